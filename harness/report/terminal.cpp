#include "report/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <map>
#include <ostream>
#include <set>

namespace gracecheck::report {
namespace {

using judge::Verdict;

std::string_view environment(const char* name)
{
    const char* value = std::getenv(name); // NOLINT(concurrency-mt-unsafe): there is one thread.
    return value != nullptr ? value : "";
}

std::string cases(std::size_t count)
{
    return fmt::format("{} {}", count, count == 1 ? "case" : "cases");
}

std::string differences(const Report& report)
{
    constexpr std::array<std::string_view, change_names.size()> headings{"",
                                                                         "New failures",
                                                                         "Unexpected passes",
                                                                         "Became unsupported",
                                                                         "Became supported",
                                                                         "Inconclusive, or ended in an error"};
    std::map<Change, std::string> lists;
    for (const CaseResult& result : report.cases) {
        if (result.comparison && result.change() != Change::none) {
            lists[result.change()] += "  " + printable(result.id + ": " + result.comparison->detail) + "\n";
        }
    }
    std::string text;
    for (const auto& [change, list] : lists) {
        text += fmt::format("\n{}\n{}", headings.at(static_cast<std::size_t>(change)), list);
    }
    return text + fmt::format("\nThe results {} the baseline {}.", lists.empty() ? "match" : "differ from",
                              printable(report.baseline));
}

} // namespace

Terminal::Style Terminal::Style::detect()
{
    const bool live = isatty(STDOUT_FILENO) != 0 && environment("TERM") != "dumb";
    return {live, live && environment("NO_COLOR").empty()};
}

void Terminal::begin(const Report& report, std::size_t jobs)
{
    print(fmt::format("Testing {} {}: {}, up to {} at a time\n", printable(report.dut_name),
                      printable(report.dut_version), cases(report.not_run.size()), jobs));
}

void Terminal::show(const CaseResult& result)
{
    const Verdict verdict = result.judgement.verdict;
    const std::string label = paint(verdict, fmt::format("{:<5}", name_of(verdict)));
    if (verdict == Verdict::unsupported) {
        print(fmt::format("{} {}: {}\n", label, result.id, printable(result.judgement.reason)));
    } else if (result.comparison && result.is_known_failure()) {
        print(fmt::format("{} {} is known: {}\n", label, result.id, printable(result.comparison->detail)));
    } else if (result.duration == Duration::zero() && verdict != Verdict::error) {
        // It comes from a capture, and so took no time of its own.
        print(fmt::format("{} {}\n{}", label, result.id,
                          verdict == Verdict::pass ? tell(result) : explain(result, folder_)));
    } else {
        print(fmt::format("{} {} ({:.1f} s{})\n{}", label, result.id, in_seconds(result.duration),
                          result.first_attempt.empty() ? "" : ", second attempt",
                          verdict == Verdict::pass ? "" : explain(result, folder_)));
    }
}

void Terminal::progress(const Report& report, std::size_t running)
{
    constexpr std::size_t bar_width = 20;
    const std::size_t done = report.cases.size();
    const std::size_t total = std::max<std::size_t>(done + report.not_run.size(), 1);
    std::string line =
        fmt::format("[{:<{}}] {}/{} done, {} running, {} failed, {:.0f} s", std::string(done * bar_width / total, '#'),
                    bar_width, done, total, running, report.count(Verdict::fail), in_seconds(report.wall));
    if (style_.live && line != progress_line_) {
        print(line);
        progress_line_ = std::move(line);
    }
}

void Terminal::end(const Report& report)
{
    std::vector<std::string> counts;
    for (const Verdict verdict : judge::all_verdicts) {
        if (const std::size_t count = report.count(verdict); count > 0) {
            counts.push_back(paint(verdict, fmt::format("{} {}", count, name_of(verdict))));
        }
    }
    if (!report.not_run.empty()) {
        counts.push_back(fmt::format("{} not run (interrupted)", report.not_run.size()));
    }
    const char* nothing = report.captures.empty() ? "No case was judged.\n" : "Nothing was judged.\n";
    print(to_matrix(report));
    print(fmt::format(
        "{}\n{} in {:.0f} s\n{}Report: {}\n", report.baseline.empty() ? findings(report) : differences(report),
        counts.empty() ? "No result" : fmt::format("{}", fmt::join(counts, ", ")), in_seconds(report.wall),
        report.judged_anything() ? "" : nothing, printable((folder_ / "report.json").string())));
}

void Terminal::print(const std::string& text)
{
    out_ << (progress_line_.empty() ? "" : "\r\033[K") << text << std::flush;
    progress_line_.clear();
}

std::string Terminal::paint(Verdict verdict, const std::string& text) const
{
    constexpr std::array<std::string_view, judge::all_verdicts.size()> colours{"32", "1;31", "33", "2", "36", "1;35"};
    return style_.colour ? fmt::format("\033[{}m{}\033[0m", colours.at(static_cast<std::size_t>(verdict)), text) : text;
}

std::string Terminal::findings(const Report& report) const
{
    std::map<std::pair<Verdict, std::string>, std::set<std::string>> broken;
    for (const CaseResult& result : report.cases) {
        for (const judge::Check& check : result.judgement.checks) {
            if (check.verdict == Verdict::fail || check.verdict == Verdict::warn) {
                broken[{check.verdict, check.requirement.id}].insert(result.id);
            }
        }
    }
    std::string text = broken.empty() ? "" : "\nFindings\n";
    for (const auto& [key, ids] : broken) {
        text += fmt::format("  {} {} in {}\n", paint(key.first, std::string(name_of(key.first))), printable(key.second),
                            cases(ids.size()));
    }
    return text;
}

} // namespace gracecheck::report
