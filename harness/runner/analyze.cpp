#include "runner/analyze.hpp"

#include "dut/profile.hpp"
#include "report/background_file.hpp"
#include "report/folder.hpp"
#include "report/terminal.hpp"
#include "runner/origin.hpp"
#include "runner/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::runner {
namespace {

namespace fs = std::filesystem;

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
        files.push_back(is_regular && path != "-" ? nullptr : std::move(file));
    }
    return files;
}

std::string rerun_command(const AnalyzeOptions& options, const std::string& path)
{
    const capture::Hints& hints = options.hints;
    std::string command = fmt::format("{} analyze {}", shell_word(options.program), shell_word(path));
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
    } else {
        result.id = fmt::format("{}/link/{}/{}", protocol, capture, unique_slug(episode.link, taken));
        result.title = fmt::format("Packets on {} that belong to no restart", episode.link);
    }
    return result;
}

/// The report keeps the capture, since its frame numbers mean nothing without it.
capture::Analysis analyze_and_copy(capture::File& file, const capture::Hints& hints, const judge::Catalogue& catalogue,
                                   const fs::path& copy, std::string& digest)
{
    capture::Analysis analysis;
    report::write_atomically(copy, [&](const fs::path& partial) {
        report::BackgroundFile written(partial, copy.string());
        file.source().copy_to([&](wire::ByteView bytes) { written.add(bytes); });
        analysis = capture::analyze(file, hints, catalogue);
        if (!analysis.episodes.empty()) {
            file.source().drain();
        }
        digest = written.finish();
    });
    if (analysis.episodes.empty()) {
        fs::remove(copy);
    }
    return analysis;
}

} // namespace

int analyze(const AnalyzeOptions& options, const judge::Catalogue& catalogue, std::ostream& out)
{
    const auto began = std::chrono::steady_clock::now();
    std::vector<std::unique_ptr<capture::File>> files = open_all(options);
    const report::Folder folder(options.out);
    report::Terminal terminal(out, report::Terminal::Style::detect(), options.out);
    report::Report report{
        .dut_name = "captured routers", .dut_version = "unknown", .origins = {origin_of(options.command, {})}};
    report.adopt(catalogue);
    const auto save = [&] {
        report.wall = std::chrono::steady_clock::now() - began;
        folder.finish(report);
    };
    folder.write(report);

    std::set<std::string> slugs;
    std::set<std::string> routers;
    for (std::size_t i = 0; i < files.size(); ++i) {
        const std::string& path = options.captures[i];
        const fs::path name = fs::path(name_of(path)).filename();
        const std::string slug = unique_slug((name.extension() == ".gz" ? name.stem() : name).stem().string(), slugs);
        std::string copy;
        std::string digest;
        capture::Analysis analysis;
        try {
            analysis = naming(path, [&] {
                const auto file = files[i] ? std::move(files[i]) : std::make_unique<capture::File>(path);
                copy = fmt::format("cases/{}.{}", slug, file->extension());
                return analyze_and_copy(*file, options.hints, catalogue, folder.path() / copy, digest);
            });
        } catch (const std::runtime_error&) {
            save(); // What the earlier captures gave is kept.
            throw;
        }
        routers.merge(analysis.routers);
        judge::CaptureStatistics& statistics = report.captures.emplace_back(std::move(analysis.statistics));
        statistics.capture = name_of(path);
        if (statistics.isis + statistics.ospf == 0) {
            statistics.remarks.emplace_back("The capture has no IS-IS or OSPF packets.");
        } else if (std::ranges::none_of(analysis.episodes, [](const auto& each) { return each.account.has_value(); })) {
            statistics.remarks.emplace_back("The capture shows no graceful restart.");
        }
        out << (i > 0 ? "\n" : "") << report::describe(statistics);

        std::set<std::string> taken;
        for (judge::monitors::Episode& episode : analysis.episodes) {
            report::CaseResult& result = report.cases.emplace_back(result_of(std::move(episode), slug, taken));
            result.capture = copy;
            report.digests[copy] = digest;
            result.rerun = rerun_command(options, path == "-" ? (fs::path(options.out) / copy).string() : path);
            terminal.show(result);
        }
    }
    save();
    for (const std::string& router : options.hints.routers) {
        if (!routers.contains(router)) {
            throw std::runtime_error(fmt::format("router {} sends no packets in {}; these routers do: {}", router,
                                                 files.size() == 1 ? "the capture" : "the captures",
                                                 fmt::join(routers, ", ")));
        }
    }
    terminal.end(report);
    return report::exit_status_of(report);
}

} // namespace gracecheck::runner
