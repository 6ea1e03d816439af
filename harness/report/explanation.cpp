// One result, or one capture, in lines of text.
#include "report/report.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace gracecheck::report {

using judge::Verdict;

std::string outcome_of(const CaseResult& result)
{
    if (!result.restart) {
        return "";
    }
    // In the order of judge::Ending.
    constexpr std::array<std::pair<const char*, const char*>, 5> words{{{"Outcome unknown", "after"},
                                                                        {"Completed", "in"},
                                                                        {"Aborted", "after"},
                                                                        {"Expired", "after"},
                                                                        {"Canceled", "after"}}};
    const auto& [word, preposition] = words.at(static_cast<std::size_t>(result.restart->ending));
    const std::optional<Duration> duration = result.restart->duration;
    std::string text = duration ? fmt::format("{} {} {:.1f} s", word, preposition, in_seconds(*duration)) : word;
    const std::vector<judge::Check>& checks = result.judgement.checks;
    if (checks.empty()) {
        return text + "; nothing was checked";
    }
    const auto violated = std::ranges::count_if(checks, judge::is_broken);
    const auto undecided = std::ranges::count(checks, Verdict::inconclusive, &judge::Check::verdict);
    text += fmt::format("; {} held", counted(checks.size() - violated - undecided, "check"));
    text += violated > 0 ? fmt::format(", {} violated", violated) : "";
    return text + (undecided > 0 ? fmt::format(", {} undecided", undecided) : "");
}

std::string date_of(Duration since_1970)
{
    const std::time_t seconds = since_1970 / 1s;
    return fmt::format("{:%F %T}.{:03} UTC", fmt::gmtime(seconds), since_1970 % 1s / 1ms);
}

std::string cause_of_loss(const CaseResult& result)
{
    if (result.judgement.verdict != Verdict::pass || !result.restart || !result.pairing ||
        result.pairing->lost.value_or(0s) == 0s) {
        return "";
    }
    const judge::Account& restart = *result.restart;
    if (restart.ending != judge::Ending::completed && !restart.cause.empty()) {
        return fmt::format("The restart was not graceful, because {}.", restart.cause);
    }
    // The timeline has an event for each gap too.
    std::set<Duration> gaps;
    for (const judge::Loss& each : result.judgement.traffic) {
        std::ranges::for_each(each.gaps, [&](const judge::Span& gap) {
            gaps.insert(std::chrono::round<std::chrono::milliseconds>(gap.begin));
        });
    }
    const judge::Event* last = nullptr;
    for (const judge::Event& event : restart.timeline) {
        last =
            !gaps.empty() && std::chrono::round<std::chrono::milliseconds>(event.time) < *gaps.begin() ? &event : last;
    }
    return last != nullptr
               ? fmt::format("The loss began {:.1f} s after this event: {}.",
                             in_seconds(*gaps.begin() - std::chrono::round<std::chrono::milliseconds>(last->time)),
                             last->text)
               : "The loss began before the router had signaled its restart.";
}

std::string describe(const CaseResult& result)
{
    if (!result.restart) {
        return "";
    }
    const judge::Account& restart = *result.restart;
    std::string text;
    const auto line = [&](std::string_view label, const std::string& value) {
        text += fmt::format("  {:<12} {}\n", label, printable(value));
    };
    line(restart.kind == "start" ? "starting" : "restarting",
         restart.router + (restart.began ? ", at " + date_of(*restart.began) : ""));
    line("helpers", restart.helpers.empty() ? "none was seen" : fmt::format("{}", fmt::join(restart.helpers, ", ")));
    line("outcome", outcome_of(result));
    if (!restart.cause.empty()) {
        line("because", restart.cause);
    }
    for (const judge::Event& event : restart.timeline) {
        text +=
            fmt::format("  {:>10.3f} s {} (frame {})\n", in_seconds(event.time), printable(event.text), event.frame);
    }
    for (const judge::Observation& each : result.judgement.observations) {
        text += fmt::format("  {:<12} {}\n", "note", printable(each.requirement + ", " + each.observed));
    }
    return text;
}

std::string describe(const judge::CaptureStatistics& statistics)
{
    std::string text = fmt::format("{}: {} {}, {} IS-IS, {} OSPF\n", printable(statistics.capture), statistics.total,
                                   statistics.total == 1 ? "packet" : "packets", statistics.isis, statistics.ospf);
    for (const judge::CaptureStatistics::Unread& each : statistics.unread) {
        text += fmt::format("  Not decoded: {} ({}, first in frame {}).\n", printable(each.what), each.count,
                            each.first_frame);
    }
    for (const std::string& remark : statistics.remarks) {
        text += "  " + printable(remark) + "\n";
    }
    return text;
}

std::string explain(const CaseResult& result, const std::filesystem::path& folder)
{
    std::string text = describe(result);
    const auto line = [&](std::string_view label, std::string_view value) {
        text += fmt::format("  {:<12} {}\n", label, printable(value));
    };
    bool reason_shown = false;
    for (const judge::Check& check : result.judgement.checks) {
        if (is_broken(check)) {
            line("requirement", fmt::format("{} ({})", check.requirement.id, name_of(check.requirement.level)));
            line("", check.requirement.text);
            if (!check.router.empty()) {
                line("violated by", check.router);
            }
            line("expected", check.expected);
            line("observed", check.observed);
            line("frames", fmt::format("{}", fmt::join(check.frames, ", ")));
            reason_shown = reason_shown || check.verdict == result.judgement.verdict;
        }
    }
    if (!reason_shown) {
        line("reason", result.judgement.reason);
    }
    // An analysis takes no time. The reason for its inconclusive verdict is its first undecided check.
    bool is_reason = result.judgement.verdict == Verdict::inconclusive && result.duration == Duration::zero();
    for (const judge::Check& check : result.judgement.checks) {
        if (check.verdict == Verdict::inconclusive && !std::exchange(is_reason, false) && !check.router.empty()) {
            line("undecided", fmt::format("{}: {}", check.requirement.id, check.observed));
        }
    }
    if (const std::string counts = result.instability(); !counts.empty()) {
        line("unstable", counts);
    }
    for (const judge::Loss& each : result.judgement.traffic) {
        line("traffic", fmt::format("to {}: {} sent, {} lost, longest gap {:.0f} ms", each.destination, each.sent,
                                    each.lost, 1000 * in_seconds(each.longest_gap)));
        for (const judge::IntendedLoss& intended : each.intended) {
            line("", fmt::format("the loss of {} of the probes was intended: {}", intended.lost, intended.reason));
        }
    }
    if (!result.capture.empty()) {
        line("capture", (folder / result.capture).string());
    }
    if (!reason_shown && !result.log.empty()) {
        line("DUT's log", (folder / result.log).string());
    }
    for (const std::string& path : result.attachments) {
        line("saved", (folder / path).string());
    }
    for (const std::string& note : result.notes) {
        line("note", note);
    }
    line("rerun", result.rerun);
    return text;
}

} // namespace gracecheck::report
