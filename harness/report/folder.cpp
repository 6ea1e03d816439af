#include "report/folder.hpp"

#include "report/bug_report.hpp"
#include "report/folder_contents.hpp"
#include "report/integrity.hpp"
#include "report/markdown.hpp"
#include "report/overview.hpp"
#include "report/page.hpp"
#include "report/statement.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <future>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;
using Digests = std::map<std::string, std::string>;

void make_directories(const fs::path& path)
{
    if (std::error_code error; !fs::create_directories(path, error) && error) {
        throw std::system_error(error, "cannot create the folder " + path.string());
    }
}

/// Leaves each directory that has a file in it.
void remove_empty_directories(const fs::path& top)
{
    std::error_code error;
    if (!fs::is_directory(fs::symlink_status(top, error))) {
        return;
    }
    std::vector directories{top};
    for (const fs::directory_entry& entry :
         fs::recursive_directory_iterator(top, fs::directory_options::skip_permission_denied)) {
        if (fs::is_directory(entry.symlink_status())) {
            directories.push_back(entry);
        }
    }
    std::ranges::reverse(directories);
    std::ranges::for_each(directories, [&](const fs::path& each) { fs::remove(each, error); });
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

Folder::Folder(const fs::path& path, Earlier earlier) : path_(fs::absolute(path)), name_(path)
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
    if (earlier != Earlier::amend) {
        if (const FolderContents contents = contents_of(path_); !contents.foreign.empty()) {
            throw std::runtime_error(fmt::format(
                "{} contains files that are not part of a gracecheck report, such as {}; choose another --out",
                path.string(), contents.foreign.front().string()));
        }
    }
    fs::remove_all(path_ / scratch_folder);
    if (earlier == Earlier::replace) {
        clear();
    }
}

std::optional<std::string> Folder::clear(std::string_view spared) const
{
    const FolderContents contents = contents_of(path_);
    std::optional<std::string> kept;
    for (int number = 1; contents.has_interrupted_results && !kept; ++number) {
        const std::string name = fmt::format("{}{}", interrupted_prefix, number);
        kept = fs::exists(fs::symlink_status(path_ / name)) ? std::nullopt : std::optional(name);
    }
    // report.json says which files are part of the report, so it must be the last to go.
    std::vector<fs::path> files = contents.own;
    std::ranges::stable_partition(files, [](const fs::path& each) { return each != "report.json"; });
    for (const fs::path& file : files) {
        const fs::path top = *file.begin();
        if (kept && top != not_judged_folder && top != scratch_folder) {
            make_directories((path_ / *kept / file).parent_path());
            fs::rename(path_ / file, path_ / *kept / file);
        } else if (top != spared && top != scratch_folder) {
            fs::remove(path_ / file);
        }
    }
    for (const std::string_view name : {std::string_view("cases"), std::string_view("pages"), std::string_view("runs"),
                                        problems_folder, not_judged_folder}) {
        remove_empty_directories(path_ / name);
    }
    return kept;
}

void Folder::remove_renderings() const
{
    for (const fs::path& file : contents_of(path_).own) {
        if (*file.begin() == "pages" || *file.begin() == problems_folder || file == "index.html" ||
            file == "summary.md" || file == statement_name || file == signature_name || file == signer_name) {
            fs::remove(path_ / file);
        }
    }
    remove_empty_directories(path_ / problems_folder);
}

void Folder::reserve(const Report& report, std::size_t size)
{
    constexpr std::size_t step = 1U << 18U;
    if (size + step / 2 <= reserved_) {
        return;
    }
    guarded(report, [&] {
        make_directories(path_ / scratch_folder);
        const File file{std::fopen(reserve_path().c_str(), "ae"), std::fclose};
        const int error = file ? posix_fallocate(fileno(file.get()), 0, static_cast<off_t>(size + step)) : errno;
        if (const std::system_error problem(error, std::generic_category(), "cannot reserve space for report.json");
            is_disk_full(problem)) {
            throw std::system_error(problem);
        }
        reserved_ = size + step;
    });
}

fs::path Folder::reserve_path() const
{
    return path_ / scratch_folder / "reserve";
}

void Folder::give_up(const Report& report, std::string_view cause) const
{
    Report results = report;
    results.statement_digest.clear();
    std::erase_if(results.digests, [](const auto& each) { return !each.first.starts_with("cases/"); });
    std::string kept = "the files that were written earlier are kept";
    for (const bool is_indented : {true, false}) {
        // The file is overwritten in place, so that no other writer can take its space.
        const std::string text = to_json(results, is_indented);
        std::error_code error;
        fs::create_directories(path_ / scratch_folder, error);
        std::ofstream(reserve_path(), std::ios::app).close();
        if (std::ofstream(reserve_path(), std::ios::in | std::ios::binary) << text << std::flush) {
            fs::resize_file(reserve_path(), text.size());
            fs::rename(reserve_path(), path_ / "report.json");
            kept = fmt::format("{} has the {} finished results; free some space, then {}",
                               (path_ / "report.json").string(), report.cases.size(),
                               report.not_run.empty() ? "run `gracecheck report` to write the other formats"
                                                      : "continue the run with --resume");
            break;
        }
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

void Folder::finish(Report& report, bool is_indented) const
{
    guarded(report, [&] {
        report.digests.merge(finish_cases(path_, report));
        const std::vector<Problem> problems = problems_of(report);
        for (std::size_t i = 0; i < problems.size(); ++i) {
            for (const std::string& path : write_bug_report(report, problems[i], i, path_)) {
                report.digests[path] = digest_of_file(path_ / path);
            }
        }
        render(path_, "junit.xml", to_junit(report), report.digests);
        render(path_, "summary.md", to_markdown(report, name_), report.digests);
        render(path_, "index.html", to_html(report), report.digests);
        const std::string statement = is_conformance_run(report) ? to_blank_statement(report) : "";
        report.statement_digest = statement.empty() ? "" : digest_of(statement);
        const std::string json = to_json(report, is_indented);
        if (const std::optional<std::string> whole = with_digest_replaced(statement, blank_digest, digest_of(json))) {
            write_file(path_ / statement_name, *whole);
        }
        write_file(path_ / "report.json", json);
    });
    fs::remove_all(path_ / scratch_folder);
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
