#include "runner/analyze.hpp"

#include "capture/merge.hpp"
#include "dut/profile.hpp"
#include "report/background_file.hpp"
#include "report/folder.hpp"
#include "report/terminal.hpp"
#include "runner/interruption.hpp"
#include "runner/origin.hpp"
#include "runner/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::runner {
namespace {

namespace fs = std::filesystem;

constexpr int killed_by_signal = 128;

std::string name_of(const std::string& path)
{
    return path == "-" ? "standard input" : path;
}

template <class Body>
auto naming(const std::string& path, Body body)
{
    const auto refusal = [&](const std::exception& error) {
        return std::runtime_error(fmt::format("cannot analyze {}: {}", name_of(path), error.what()));
    };
    try {
        return body();
    } catch (const std::length_error& error) {
        throw refusal(std::runtime_error(std::string(error.what()) + "; split the capture, for example with editcap"));
    } catch (const std::runtime_error& error) {
        throw refusal(error);
    }
}

/// Looks at every capture before an earlier report is given up. Those that cannot be read twice stay open.
std::vector<std::unique_ptr<capture::File>> open_all(const AnalyzeOptions& options)
{
    if (std::ranges::count(options.captures, "-") > 1) {
        throw std::runtime_error("standard input can be read only once");
    }
    std::vector<std::unique_ptr<capture::File>> files;
    for (const std::string& path : options.captures) {
        auto file = naming(path, [&] { return std::make_unique<capture::File>(path); });
        // What standard input is redirected from shows there too.
        std::error_code error;
        const fs::path real = fs::canonical(path == "-" ? "/proc/self/fd/0" : path, error);
        const bool is_regular = !error && fs::is_regular_file(real, error);
        if (is_regular && *fs::relative(real, fs::absolute(options.out)).begin() != "..") {
            throw std::runtime_error(
                fmt::format("writing to {} would replace {}; choose another --out", options.out, name_of(path)));
        }
        if (options.merges && (!is_regular || path == "-")) {
            throw std::runtime_error(
                fmt::format("--merge reads each file twice, and {} is not a regular file", name_of(path)));
        }
        files.push_back(is_regular && path != "-" ? nullptr : std::move(file));
    }
    return files;
}

std::string rerun_command(const AnalyzeOptions& options, const std::vector<std::string>& paths)
{
    const capture::Hints& hints = options.hints;
    std::string command = fmt::format("{} analyze {}{}", shell_word(options.program), options.merges ? "--merge " : "",
                                      input::shell_line(paths));
    if (hints.edition) {
        const auto* named = std::ranges::find_if(wire::isis::edition_names,
                                                 [&](const auto& each) { return each.second == hints.edition; });
        command += fmt::format(" --edition {}", named->first);
    }
    for (const std::string& router : hints.routers) {
        command += " --router " + shell_word(router);
    }
    return command + (hints.complete ? " --complete" : "") + (hints.willing_helpers ? " --willing-helpers" : "") +
           " --out gracecheck-rerun";
}

report::CaseResult result_of(judge::monitors::Episode episode, const std::string& capture, std::set<std::string>& taken)
{
    const std::string_view protocol = dut::name_of(episode.protocol);
    report::CaseResult result{.judgement = std::move(episode.judgement), .restart = std::move(episode.account)};
    if (result.restart) {
        const judge::Account& restart = *result.restart;
        const std::size_t frame = restart.timeline.empty() ? 0 : restart.timeline.front().frame;
        result.id = fmt::format("{}/{}/{}/{}", protocol, restart.kind, capture,
                                unique_slug(fmt::format("{}-at-frame-{}", restart.router, frame), taken));
        result.title = fmt::format("{} {}", restart.router, restart.kind == "start" ? "starts" : "restarts");
        if (restart.kind == "restart-signaling") {
            result.title += " with restart signaling (RFC 4811 and 4812)";
            result.judgement.reason =
                "this is restart signaling by RFC 4811 and 4812, whose requirements gracecheck does not check";
        }
    } else {
        result.id = fmt::format("{}/link/{}/{}", protocol, capture, unique_slug(episode.link, taken));
        result.title = fmt::format("Packets on {} that belong to no restart", episode.link);
    }
    return result;
}

/// "outage" for "dir/outage.pcap.gz".
std::string stem_of(const std::string& path)
{
    const fs::path name = fs::path(name_of(path)).filename();
    const std::set<fs::path> compressions{".gz", ".zst", ".lz4", ".xz"};
    return (compressions.contains(name.extension()) ? name.stem() : name).stem();
}

class Session {
public:
    Session(const AnalyzeOptions& options, const judge::Catalogue& catalogue, std::ostream& out)
        : options_(options), catalogue_(catalogue), out_(out), folder_(options.out),
          terminal_(out, report::Terminal::Style::detect(), options.out),
          report_{.dut_name = "captured routers", .dut_version = "unknown", .origins = {origin_of(options.command, {})}}
    {
        report_.adopt(catalogue);
        folder_.write(report_);
    }

    /// `files` has those of the captures that are open already.
    int run(std::vector<std::unique_ptr<capture::File>> files)
    {
        std::size_t done = 0;
        try {
            for (; done < (options_.merges ? 1 : files.size()) && interruption_.signal() == 0; ++done) {
                options_.merges ? analyze_merged() : analyze_one(options_.captures[done], std::move(files[done]));
            }
        } catch (const std::runtime_error&) {
            save(); // What the earlier captures gave is kept.
            throw;
        }
        for (; !options_.merges && done < files.size(); ++done) {
            report_.captures.push_back({.capture = name_of(options_.captures[done]),
                                        .remarks = {"The analysis was interrupted before this capture."}});
        }
        save();
        if (interruption_.signal() == 0) {
            require_named_routers();
        }
        terminal_.end(report_);
        return interruption_.signal() != 0 ? killed_by_signal + interruption_.signal()
                                           : report::exit_status_of(report_);
    }

private:
    /// A capture in the report's folder. The report keeps it, since its frame numbers mean nothing without it.
    struct Copy {
        std::string slug;
        std::string path;
        std::string digest;
    };

    std::unique_ptr<capture::File> open(const fs::path& path)
    {
        auto file = std::make_unique<capture::File>(path);
        file->source().stop_on(interruption_.fd());
        return file;
    }

    /// After one signal, the analysis of what has been read goes on. A further signal ends that too.
    std::unique_ptr<capture::File> reopen(const fs::path& path)
    {
        interruption_.signal();
        return open(path);
    }

    void analyze_one(const std::string& path, std::unique_ptr<capture::File> file)
    {
        Copy copy{unique_slug(stem_of(path), slugs_)};
        capture::Analysis analysis = naming(path, [&] {
            file = file ? std::move(file) : open(path);
            file->source().stop_on(interruption_.fd());
            copy.path = fmt::format("cases/{}.{}", copy.slug, file->extension());
            capture::Analysis found;
            report::write_atomically(folder_.path() / copy.path, [&](const fs::path& partial) {
                report::BackgroundFile written(partial, (folder_.path() / copy.path).string());
                file->source().copy_to([&](wire::ByteView bytes) { written.add(bytes); });
                const auto finish_copy = [&] {
                    if (copy.digest.empty()) {
                        file->source().drain();
                        copy.digest = written.finish();
                    }
                };
                found = capture::analyze(
                    *file,
                    [&] {
                        finish_copy();
                        return reopen(partial);
                    },
                    options_.hints, catalogue_);
                if (!found.episodes.empty()) {
                    finish_copy();
                }
            });
            return found;
        });
        analysis.statistics.capture = name_of(path);
        add(std::move(analysis), copy,
            rerun_command(options_, {path == "-" ? (fs::path(options_.out) / copy.path).string() : path}));
    }

    void analyze_merged()
    {
        Copy copy{"merged", "cases/merged.pcapng"};
        const fs::path place = folder_.path() / copy.path;
        std::vector<capture::MergedFile> files;
        for (const std::string& path : options_.captures) {
            const auto is_namesake = [&](const fs::path& each) { return each.filename() == fs::path(path).filename(); };
            files.push_back(
                {std::ranges::count_if(options_.captures, is_namesake) > 1 ? path : fs::path(path).filename().string(),
                 [this, path] { return naming(path, [&] { return open(path); }); }});
        }
        std::vector<std::string> remarks;
        report::write_atomically(place, [&](const fs::path& partial) {
            report::BackgroundFile written(partial, place.string());
            remarks = capture::merge(files, [&](wire::ByteView bytes) { written.add(bytes); });
            copy.digest = written.finish();
        });
        capture::Analysis analysis = naming("the merged capture", [&] {
            return capture::analyze(*reopen(place), [&] { return reopen(place); }, options_.hints, catalogue_);
        });
        analysis.statistics.capture = report::counted(files.size(), "merged capture");
        analysis.statistics.remarks.insert(analysis.statistics.remarks.begin(), remarks.begin(), remarks.end());
        add(std::move(analysis), copy, rerun_command(options_, options_.captures));
    }

    void add(capture::Analysis analysis, const Copy& copy, const std::string& rerun)
    {
        routers_.merge(analysis.routers);
        judge::CaptureStatistics& statistics = report_.captures.emplace_back(std::move(analysis.statistics));
        if (statistics.isis + statistics.ospf == 0) {
            statistics.remarks.emplace_back("The capture has no IS-IS or OSPF packets.");
        } else if (std::ranges::none_of(analysis.episodes, [](const auto& each) { return each.account.has_value(); })) {
            statistics.remarks.emplace_back("The capture shows no graceful restart.");
        }
        out_ << (report_.captures.size() > 1 ? "\n" : "") << report::describe(statistics);
        if (analysis.episodes.empty()) {
            fs::remove(folder_.path() / copy.path);
        }
        std::set<std::string> taken;
        for (judge::monitors::Episode& episode : analysis.episodes) {
            report::CaseResult& result = report_.cases.emplace_back(result_of(std::move(episode), copy.slug, taken));
            result.capture = copy.path;
            report_.digests[copy.path] = copy.digest;
            result.rerun = rerun;
            terminal_.show(result);
        }
    }

    void save()
    {
        report_.wall = std::chrono::steady_clock::now() - began_;
        folder_.finish(report_);
    }

    void require_named_routers() const
    {
        for (const std::string& router : options_.hints.routers) {
            if (!routers_.contains(router)) {
                throw std::runtime_error(fmt::format("router {} sends no packets in {}; these routers do: {}", router,
                                                     options_.captures.size() == 1 ? "the capture" : "the captures",
                                                     fmt::join(routers_, ", ")));
            }
        }
    }

    Interruption interruption_;
    std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
    const AnalyzeOptions& options_;
    const judge::Catalogue& catalogue_;
    std::ostream& out_;
    report::Folder folder_;
    report::Terminal terminal_;
    report::Report report_;
    std::set<std::string> slugs_;
    std::set<std::string> routers_;
};

} // namespace

int analyze(const AnalyzeOptions& options, const judge::Catalogue& catalogue, std::ostream& out)
{
    std::vector<std::unique_ptr<capture::File>> files = open_all(options);
    return Session(options, catalogue, out).run(std::move(files));
}

} // namespace gracecheck::runner
