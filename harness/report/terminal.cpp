#include "report/terminal.hpp"

#include "report/overview.hpp"
#include "report/problems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <map>
#include <ostream>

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
    return counted(count, "case");
}

std::string differences(const Report& report)
{
    std::map<Change, std::string> lists;
    for (const CaseResult& result : report.cases) {
        if (result.comparison && result.change() != Change::none) {
            lists[result.change()] += "  " + printable(result.id + ": " + result.comparison->detail) + "\n";
        }
    }
    std::string text;
    for (const auto& [change, list] : lists) {
        text += fmt::format("\n{}\n{}", change_headings.at(static_cast<std::size_t>(change)), list);
    }
    return text + fmt::format("\nThe results {}{} the baseline {}.",
                              report.not_run.empty() ? "" : "of the finished cases ",
                              lists.empty() ? "match" : "differ from", printable(report.baseline));
}

std::string set_up_flaws(const Report& report)
{
    std::string text;
    for (const Finding& each : set_up_flaws_of(report)) {
        text += fmt::format("{}  {} in {}, such as {}\n    {}\n",
                            text.empty() ? "\nViolations during the set-up, which do not affect the verdicts\n" : "",
                            printable(each.check->requirement.id), cases(each.cases.size()),
                            printable(report.cases[each.example].id), printable(each.check->observed));
    }
    return text;
}

std::string daemon_notes(const Report& report)
{
    constexpr std::size_t most = 20;
    const auto notes = notes_of(report);
    std::string text = notes.empty() ? "" : "\nWhat the daemons reported, which does not affect the verdicts\n";
    std::size_t shown = 0;
    for (const auto& [note, ids] : notes) {
        if (shown++ == most) {
            return text + fmt::format("  report.json has {} more notes.\n", notes.size() - most);
        }
        text +=
            fmt::format("  {}\n    in {}, such as {}\n", printable(note), cases(ids.size()), printable(ids.front()));
    }
    return text;
}

std::string unstable_cases(const Report& report)
{
    std::string list;
    for (const CaseResult& result : report.cases) {
        const std::string counts = result.instability();
        list += counts.empty() ? "" : "  " + printable(result.id + ": " + counts) + "\n";
    }
    if (list.empty() &&
        std::ranges::all_of(report.cases, [](const CaseResult& each) { return each.repeats.empty(); })) {
        return "";
    }
    return list.empty() ? "\nEvery case had the same result in all rounds.\n" : "\nUnstable cases\n" + list;
}

} // namespace

std::string roughly(Duration duration)
{
    const auto minutes = std::chrono::round<std::chrono::minutes>(duration).count();
    if (duration < 120s) {
        return fmt::format("{:.0f} s", in_seconds(duration));
    }
    return minutes < 60 ? fmt::format("{} min", minutes) : fmt::format("{} h {} min", minutes / 60, minutes % 60);
}

Terminal::Style Terminal::Style::detect()
{
    const bool live = isatty(STDOUT_FILENO) != 0 && environment("TERM") != "dumb";
    return {live, live && environment("NO_COLOR").empty()};
}

void Terminal::begin(const Report& report, std::size_t jobs, const Progress& progress)
{
    print(fmt::format("Testing {} {}: {}, {} at a time{}\n", printable(report.dut_name), printable(report.dut_version),
                      cases(progress.total), jobs == 1 ? "one" : fmt::format("up to {}", jobs),
                      progress.left ? ", in about " + roughly(*progress.left) : ""));
}

void Terminal::show(const CaseResult& result)
{
    const Verdict verdict = result.judgement.verdict;
    const std::string label = paint(verdict, fmt::format("{:<5}", name_of(verdict)));
    if (verdict == Verdict::unsupported) {
        return; // `end` has a line for each reason.
    }
    if (result.comparison && result.is_known_failure()) {
        print(fmt::format("{} {} is in the baseline: {}\n", label, printable(result.id),
                          printable(result.comparison->detail)));
    } else if (result.duration == Duration::zero() && verdict != Verdict::error) {
        // It comes from a capture, and so took no time of its own.
        print(fmt::format("{} {}\n{}", label, printable(result.id),
                          verdict == Verdict::pass ? describe(result) : explain(result, folder_)));
    } else {
        print(fmt::format("{} {} ({:.1f} s{})\n{}", label, printable(result.id), in_seconds(result.duration),
                          result.first_attempt.empty() ? "" : ", second attempt",
                          verdict == Verdict::pass ? "" : explain(result, folder_)));
    }
}

void Terminal::progress(const Report& report, const Progress& progress)
{
    constexpr std::size_t bar_width = 20;
    const std::size_t done = progress.done;
    const std::size_t total = std::max<std::size_t>(progress.total, 1);
    std::string line =
        fmt::format("[{:<{}}] {}/{} done, {} running, {} failed, {}{}", std::string(done * bar_width / total, '#'),
                    bar_width, done, total, progress.running, report.count(Verdict::fail), roughly(report.wall),
                    progress.left ? ", " + roughly(*progress.left) + " left" : "");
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
        counts.push_back(fmt::format("{} not run ({})", report.not_run.size(),
                                     report.is_out_of_budget ? "out of budget" : "interrupted"));
    }
    const char* nothing = report.captures.empty() ? "No case was judged.\n" : "Nothing was judged.\n";
    print(unsupported(report) + to_matrix(report) + unstable_cases(report) + set_up_flaws(report) +
          daemon_notes(report));
    for (const Exploration& each : report.explorations) {
        print((&each == &report.explorations.front() ? "\n" : "") + describe(each));
    }
    print(fmt::format("{}\n{} in {:.0f} s\n{}Report: {}\nIn a browser: {}\n",
                      problems(report) + (report.baseline.empty() ? "" : differences(report)),
                      counts.empty() ? "No result" : fmt::format("{}", fmt::join(counts, ", ")),
                      in_seconds(report.wall), report.judged_anything() ? "" : nothing,
                      printable((folder_ / "report.json").string()), printable((folder_ / "index.html").string())));
}

void Terminal::end(const SideBySide& comparison)
{
    std::map<Trend, std::size_t> counts;
    for (const Difference& each : comparison.differences) {
        ++counts[each.trend];
    }
    print(fmt::format("{}{} {} {}\n", comparison.is_one_router ? "From " : "", comparison.labels.front(),
                      comparison.is_one_router ? "to" : "compared with", comparison.labels.back()));
    for (const auto& [trend, count] : counts) {
        print(fmt::format("  {}: {}\n", comparison.heading_of(trend), cases(count)));
    }
    print(fmt::format("  {}: {}\nIn a browser: {}\n", comparison.heading_of_alike(), cases(comparison.alike),
                      printable((folder_ / "index.html").string())));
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

std::string Terminal::unsupported(const Report& report) const
{
    std::string text;
    for (const auto& [reason, positions] : unsupported_of(report)) {
        const std::string first = printable(report.cases[positions.front()].id);
        text += fmt::format("{} {}: {}\n", paint(Verdict::unsupported, "unsupported"),
                            positions.size() == 1 ? first : fmt::format("{} and {} more", first, positions.size() - 1),
                            printable(reason));
    }
    return text;
}

std::string Terminal::problems(const Report& report) const
{
    const std::vector<Problem> all = problems_of(report);
    std::string list;
    std::size_t known = 0;
    for (std::size_t i = 0; i < all.size(); ++i) {
        const Problem& each = all[i];
        if (!report.baseline.empty() && each.new_cases.empty()) {
            ++known;
            continue;
        }
        const std::size_t count = report.baseline.empty() ? each.cases.size() : each.new_cases.size();
        list += fmt::format("{:>4}. {}\n      {}; {} {} in {}{}\n", i + 1, printable(each.title), each.harm_in_words(),
                            paint(each.verdict, std::string(name_of(each.verdict))),
                            printable(fmt::format("{}", fmt::join(each.requirements, ", "))),
                            count > 1 ? cases(count) + ", such as " : "", printable(report.cases[each.example].id));
    }
    std::string text = list.empty() ? ""
                                    : fmt::format("\n{}, the worst first\n{}",
                                                  report.baseline.empty() ? "Problems" : "New problems", list);
    if (known > 0) {
        text += fmt::format("\nThe baseline knows {}.\n", counted(known, list.empty() ? "problem" : "further problem"));
    } else if (all.size() > 1) {
        text += "\n" + headline_of(report, all) + "\n";
    }
    const std::string untested = untested_of(report);
    return text + (untested.empty() ? "" : (text.empty() || all.size() == 1 ? "\n" : "") + untested + "\n");
}

} // namespace gracecheck::report
