#include "report/folder.hpp"

#include "report/integrity.hpp"
#include "report/markdown.hpp"
#include "report/page.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <future>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;
using Digests = std::map<std::string, std::string>;

/// All that a report has beside report.json.
constexpr std::array<std::string_view, 6> other_entries{"index.html", "summary.md", "junit.xml",
                                                        "pages",      "cases",      "runs"};

/// Null if the folder has no report.
nlohmann::json outline_of(const fs::path& folder)
{
    const auto is_shallow = [](int depth, nlohmann::json::parse_event_t /*event*/, const nlohmann::json& /*parsed*/) {
        return depth <= 2;
    };
    nlohmann::json report =
        nlohmann::json::parse(std::ifstream(folder / "report.json"), is_shallow, /*allow_exceptions=*/false);
    const bool is_report =
        report.is_object() && report.contains("format") && report.contains("dut") && report.contains("cases");
    return is_report ? std::move(report) : nlohmann::json();
}

/// A file that is no part of the report. One that has not been finished does not say what it has below the top.
std::optional<fs::path> unknown_file_in(const fs::path& folder)
{
    std::map<fs::path, nlohmann::json> reports;
    for (auto entry = fs::recursive_directory_iterator(folder); entry != fs::recursive_directory_iterator(); ++entry) {
        fs::path path = entry->path().lexically_relative(folder);
        const bool is_in_run = *path.begin() == "runs" && entry.depth() >= 2;
        const fs::path root = is_in_run ? folder / "runs" / *std::next(path.begin()) : folder;
        if (!reports.contains(root)) {
            reports[root] = outline_of(root);
        }
        const nlohmann::json& report = reports[root];
        const fs::path own = entry->path().lexically_relative(root);
        const std::string top = own.begin()->extension() == ".partial" ? own.begin()->stem() : *own.begin();
        const auto digests = report.find("sha256");
        const bool is_known =
            digests == report.end() || digests->empty() || digests->contains(own.string()) || entry->is_directory();
        if (report.is_null() || (top != "report.json" && (!is_known || std::ranges::count(other_entries, top) == 0))) {
            return path;
        }
    }
    return std::nullopt;
}

void make_directories(const fs::path& path)
{
    if (std::error_code error; !fs::create_directories(path, error) && error) {
        throw std::system_error(error, "cannot create the folder " + path.string());
    }
}

void render(const fs::path& folder, const std::string& path, std::string_view content, Digests& digests)
{
    write_file(folder / path, content);
    digests[path] = digest_of(content);
}

/// For the results that share one capture: writes their pages, and takes the digests of their files.
void finish_results(const fs::path& folder, const Report& report, const std::vector<std::size_t>& positions,
                    Digests& digests)
{
    std::vector<const CaseResult*> results(positions.size());
    std::ranges::transform(positions, results.begin(), [&](std::size_t each) { return &report.cases[each]; });
    const std::vector<Excerpt> excerpts =
        read_excerpts(folder / results.front()->capture, results, !report.captures.empty());
    for (std::size_t i = 0; i < positions.size(); ++i) {
        render(folder, path_of_page(positions[i]), to_page(report, positions[i], excerpts[i], folder), digests);
        for (const std::string& path : evidence_of(*results[i])) {
            if (!report.digests.contains(path) && !digests.contains(path) && has_plain_file(folder, path)) {
                digests[path] = digest_of_file(folder / path);
            }
        }
    }
}

Digests finish_cases(const fs::path& folder, const Report& report)
{
    std::map<std::string, std::vector<std::size_t>> by_capture;
    for (std::size_t i = 0; i < report.cases.size(); ++i) {
        by_capture[report.cases[i].capture].push_back(i);
    }
    by_capture.erase("");
    const std::vector<std::pair<std::string, std::vector<std::size_t>>> groups(by_capture.begin(), by_capture.end());
    std::atomic<std::size_t> next = 0;
    std::vector<std::future<Digests>> workers(
        std::min<std::size_t>(groups.size(), std::clamp(std::thread::hardware_concurrency(), 1U, 8U)));
    for (auto& worker : workers) {
        // Where no thread can be made, the work is done when its result is asked for.
        worker = std::async(std::launch::async | std::launch::deferred, [&] {
            Digests digests;
            for (std::size_t i = next++; i < groups.size(); i = next++) {
                finish_results(folder, report, groups[i].second, digests);
            }
            return digests;
        });
    }
    Digests all;
    for (auto& worker : workers) {
        all.merge(worker.get());
    }
    return all;
}

} // namespace

void write_atomically(const fs::path& path, const std::function<void(const fs::path&)>& write)
{
    make_directories(path.parent_path());
    const fs::path partial = path.string() + ".partial";
    try {
        write(partial);
        fs::rename(partial, path);
    } catch (const std::exception&) {
        std::error_code ignored;
        fs::remove(partial, ignored);
        throw;
    }
}

void write_file(const fs::path& path, std::string_view content)
{
    write_atomically(path, [&](const fs::path& partial) {
        std::ofstream file(partial, std::ios::binary);
        file << content;
        file.close();
        if (!file) {
            throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
        }
    });
}

bool is_disk_full(const std::system_error& error)
{
    return error.code() == std::errc::no_space_on_device ||
           error.code() == std::error_condition(EDQUOT, std::generic_category());
}

Folder::Folder(const fs::path& path) : path_(fs::absolute(path))
{
    make_directories(path_);
    lock_ = {std::fopen(path_.c_str(), "re"), std::fclose};
    if (!lock_) {
        throw std::system_error(errno, std::generic_category(), "cannot open the folder " + path.string());
    }
    // Some file systems have no locks; only a lock that is held counts.
    if (flock(fileno(lock_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw std::runtime_error(fmt::format("another run is writing to {}; choose another --out", path.string()));
    }
    if (const std::optional<fs::path> unknown = unknown_file_in(path_)) {
        throw std::runtime_error(
            fmt::format("{} contains files that are not part of a gracecheck report, such as {}; choose another --out",
                        path.string(), unknown->string()));
    }
    for (const std::string_view name : other_entries) {
        fs::remove_all(path_ / name);
    }
    fs::remove_all(path_ / scratch_folder);
}

void Folder::reserve(std::size_t cases)
{
    constexpr std::size_t for_a_case = 12'000;
    constexpr std::size_t for_the_rest = 200'000;
    // It has no name, so nothing is left of it however the run ends.
    const fs::path name = path_ / "report.json.partial";
    reserve_ = {std::fopen(name.c_str(), "we"), std::fclose};
    if (reserve_) {
        fs::remove(name);
        if (fallocate(fileno(reserve_.get()), 0, 0, static_cast<off_t>(for_the_rest + cases * for_a_case)) != 0) {
            reserve_.reset();
        }
    }
}

void Folder::release_reserve() const
{
    // The cases' processes have it open too, so closing would not free it.
    if (reserve_) {
        std::ignore = ftruncate(fileno(reserve_.get()), 0);
    }
}

void Folder::give_up(const Report& report, std::string_view cause) const
{
    release_reserve();
    std::string kept = fmt::format(
        "{} has the {} finished results; free some space, then run `gracecheck report` to write the other formats",
        (path_ / "report.json").string(), report.cases.size());
    try {
        write_file(path_ / "report.json", to_json(report));
    } catch (const std::system_error&) {
        kept = "the files that were written earlier are kept";
    }
    throw std::runtime_error(fmt::format("the disk is full ({}); {}", cause, kept));
}

void Folder::guarded(const Report& report, const std::function<void()>& work) const
{
    try {
        work();
    } catch (const std::system_error& error) {
        if (!is_disk_full(error)) {
            throw;
        }
        give_up(report, error.what());
    }
}

void Folder::write(const Report& report) const
{
    guarded(report, [&] {
        write_file(path_ / "report.json", to_json(report));
        write_file(path_ / "junit.xml", to_junit(report));
    });
}

void Folder::finish(Report& report) const
{
    guarded(report, [&] {
        report.digests.merge(finish_cases(path_, report));
        render(path_, "junit.xml", to_junit(report), report.digests);
        render(path_, "summary.md", to_markdown(report), report.digests);
        render(path_, "index.html", to_html(report), report.digests);
        write_file(path_ / "report.json", to_json(report));
    });
}

void Folder::finish(Report& report, const SideBySide& comparison) const
{
    for (const std::string& run : report.compared) {
        report.digests[run + "/report.json"] = digest_of_file(path_ / run / "report.json");
    }
    render(path_, "summary.md", to_markdown(comparison), report.digests);
    render(path_, "index.html", to_html(comparison, report.compared), report.digests);
    fs::remove(path_ / "junit.xml");
    write_file(path_ / "report.json", to_json(report));
}

} // namespace gracecheck::report
