#include "report/report.hpp"

#include "input/quoting.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace gracecheck::report {

using judge::Verdict;

std::string_view CaseResult::protocol() const
{
    const std::string_view rest = judge::without_user_prefix(id);
    return rest.substr(0, rest.find('/'));
}

std::string_view CaseResult::role() const
{
    std::string_view rest = judge::without_user_prefix(id);
    rest.remove_prefix(std::min(protocol().size() + 1, rest.size()));
    return rest.substr(0, rest.find('/'));
}

std::set<std::string> CaseResult::broken() const
{
    std::set<std::string> ids;
    for (const judge::Check& check : judgement.checks) {
        if (is_broken(check)) {
            ids.insert(check.requirement.id);
        }
    }
    return ids;
}

std::string CaseResult::instability() const
{
    std::string text;
    for (const Repeat& each : repeats) {
        text += fmt::format("{}{} {}", text.empty() ? "" : ", ", each.count, name_of(each.verdict));
        text += each.broken.empty() ? "" : fmt::format(" ({})", fmt::join(each.broken, " "));
    }
    text = repeats.size() > 1 ? text : "";
    // An attempt that was undecided contradicts no later verdict.
    for (const EarlierAttempt& each : earlier_attempts) {
        if ((each.verdict == Verdict::fail || each.verdict == Verdict::warn) && each.verdict != judgement.verdict) {
            text += fmt::format("{}{} now, but {} in an earlier attempt ({})", text.empty() ? "" : "; ",
                                name_of(judgement.verdict), name_of(each.verdict), each.reason);
        }
    }
    return text;
}

bool CaseResult::is_judged() const
{
    return judgement.verdict == Verdict::pass || judgement.verdict == Verdict::fail ||
           judgement.verdict == Verdict::warn;
}

bool CaseResult::is_clean() const
{
    return judgement.verdict == Verdict::pass && pairing && pairing->lost == Duration::zero();
}

bool CaseResult::is_known_failure() const
{
    return comparison && comparison->change == Change::none &&
           (judgement.verdict == Verdict::fail || judgement.verdict == Verdict::warn);
}

std::size_t Report::count(Verdict verdict) const
{
    return std::ranges::count(cases, verdict, [](const CaseResult& result) { return result.judgement.verdict; });
}

bool Report::judged_anything() const
{
    return std::ranges::any_of(cases, [&](const CaseResult& each) {
        return each.is_judged() || (!captures.empty() && std::ranges::count(each.judgement.checks, Verdict::pass,
                                                                            &judge::Check::verdict) > 0);
    });
}

void Report::adopt(const judge::Catalogue& catalogue)
{
    requirements = catalogue.all();
    documents = catalogue.documents();
}

void Report::supplement(const judge::Catalogue& catalogue)
{
    for (judge::Requirement& each : requirements) {
        const auto known = std::ranges::find(catalogue.all(), each.id, &judge::Requirement::id);
        if (each.violation.empty() && known != catalogue.all().end()) {
            each.violation = known->violation;
            each.harm = known->harm;
        }
    }
}

int exit_status_of(const Report& report)
{
    if (report.count(Verdict::error) > 0 || !report.judged_anything() || report.was_interrupted()) {
        return exit_status::trouble;
    }
    if (!report.baseline.empty()) {
        const bool matches =
            std::ranges::all_of(report.cases, [](const CaseResult& each) { return each.change() == Change::none; });
        return matches ? exit_status::ok : exit_status::failed;
    }
    if (report.count(Verdict::fail) > 0) {
        return exit_status::failed;
    }
    return report.count(Verdict::inconclusive) > 0 ? exit_status::inconclusive : exit_status::ok;
}

int bisect_status_of(const Report& report)
{
    const auto is_new_violation = [](const CaseResult& each) {
        return !each.broken().empty() && (!each.comparison || each.change() == Change::new_failure);
    };
    if (std::ranges::any_of(report.cases, is_new_violation)) {
        return exit_status::failed;
    }
    // A case that was not decided may be the case that would have failed.
    const bool is_decided = report.judged_anything() && report.not_run.empty() &&
                            report.count(Verdict::error) + report.count(Verdict::inconclusive) == 0;
    return is_decided ? exit_status::ok : exit_status::cannot_be_tested;
}

std::vector<std::string> evidence_of(const CaseResult& result)
{
    std::vector<std::string> paths = result.configuration;
    paths.insert(paths.end(), {result.capture, result.log});
    paths.insert(paths.end(), result.attachments.begin(), result.attachments.end());
    for (const EarlierAttempt& each : result.earlier_attempts) {
        paths.insert(paths.end(), each.evidence.begin(), each.evidence.end());
    }
    std::erase(paths, "");
    return paths;
}

std::string counted(std::size_t count, std::string_view noun)
{
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string printable(std::string_view text)
{
    return input::printable(text);
}

} // namespace gracecheck::report
