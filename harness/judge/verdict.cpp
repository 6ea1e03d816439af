#include "judge/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace gracecheck::judge {
namespace {

std::ptrdiff_t rank(Verdict verdict)
{
    constexpr std::array order{Verdict::unsupported,  Verdict::pass, Verdict::warn,
                               Verdict::inconclusive, Verdict::fail, Verdict::error};
    return std::ranges::find(order, verdict) - order.begin();
}

/// The frame that shows a violation. For a missing packet that is the first or the last of the frames.
std::size_t evidence_of(const Check& check, bool is_earliest)
{
    if (check.subject.frame != 0 || check.frames.empty()) {
        return check.subject.frame;
    }
    return is_earliest ? check.frames.front() : check.frames.back();
}

bool presupposes(const Check& dependent, const Check& basis)
{
    return std::ranges::count(dependent.requirement.presupposes, basis.requirement.id) > 0;
}

const Check* cause_of(const Check& check, const std::vector<Check>& checks)
{
    const auto is_cause = [&](const Check& each) {
        if (!is_broken(each) || each.router != check.router || each.frames.empty() || check.frames.empty() ||
            !presupposes(check, each)) {
            return false;
        }
        // The frames of a traffic check are only samples.
        if (check.subject.fact == Subject::Fact::traffic && !presupposes(each, check)) {
            return true;
        }
        // Of two requirements that presuppose each other, the one that was violated first is the cause.
        return presupposes(each, check) ? evidence_of(each, false) < evidence_of(check, false)
                                        : evidence_of(each, true) <= check.frames.back();
    };
    const Check* earliest = nullptr;
    for (const Check& each : checks) {
        if (is_cause(each) && (earliest == nullptr || evidence_of(each, false) < evidence_of(*earliest, false))) {
            earliest = &each;
        }
    }
    return earliest;
}

/// The violation that has no cause itself, and that has led to this one. Null if there is none, as in a circle.
const Check* root_of(const Check& check, const std::vector<Check>& checks)
{
    const Check* root = cause_of(check, checks);
    for (std::size_t depth = 0; root != nullptr && depth < checks.size(); ++depth) {
        const Check* deeper = cause_of(*root, checks);
        if (deeper == nullptr) {
            return root;
        }
        root = deeper;
    }
    return nullptr;
}

void set_aside_consequences(std::vector<Check>& checks)
{
    for (Check& check : checks) {
        if (const Check* root = is_broken(check) ? root_of(check, checks) : nullptr) {
            check.blocked_by = root->requirement.id;
        }
    }
    for (Check& check : checks) {
        if (is_broken(check) && !check.blocked_by.empty()) {
            check.verdict = Verdict::inconclusive;
            check.subject.deviation = Deviation::none;
            check.observed =
                fmt::format("undecided, because the router had violated {}: {}", check.blocked_by, check.observed);
        }
    }
}

} // namespace

std::string_view name_of(Verdict verdict)
{
    constexpr std::array<std::string_view, all_verdicts.size()> names{"pass",        "fail",         "warn",
                                                                      "unsupported", "inconclusive", "error"};
    return names.at(static_cast<std::size_t>(verdict));
}

Verdict parse_verdict(std::string_view name)
{
    for (const Verdict verdict : all_verdicts) {
        if (name_of(verdict) == name) {
            return verdict;
        }
    }
    throw std::invalid_argument(fmt::format("unknown verdict '{}'", name));
}

std::string CheckTiming::str(std::string_view stimulus_name) const
{
    if (begin == 0s) {
        return fmt::format("{} {:.1f} s after {}", is_throughout ? "for" : "within", in_seconds(end), stimulus_name);
    }
    return fmt::format("between {:.1f} s and {:.1f} s after {}", in_seconds(begin), in_seconds(end), stimulus_name);
}

Check to_check(const Requirement& requirement, Finding finding)
{
    if (requirement.level == Level::may) {
        throw std::logic_error(
            fmt::format("{} is a MAY. A case can observe a MAY, but cannot check it.", requirement.id));
    }
    Verdict verdict = Verdict::inconclusive;
    if (finding.outcome == Outcome::held) {
        verdict = Verdict::pass;
    } else if (finding.outcome == Outcome::violated) {
        verdict = requirement.level == Level::must ? Verdict::fail : Verdict::warn;
    }
    std::vector<std::size_t>& frames = finding.frames;
    std::ranges::sort(frames);
    frames.erase(std::ranges::unique(frames).begin(), frames.end());
    finding.subject.conclude(finding.outcome == Outcome::violated);
    return {.requirement = requirement,
            .verdict = verdict,
            .expected = std::move(finding.expected),
            .observed = std::move(finding.observed),
            .frames = std::move(frames),
            .subject = std::move(finding.subject),
            .expectation = std::move(finding.expectation),
            .timing = finding.timing};
}

void Judgement::raise(Verdict to, const std::string& why)
{
    if (rank(to) > rank(verdict)) {
        verdict = to;
        reason = why;
    }
}

Judgement conclude(std::vector<Check> checks)
{
    if (checks.empty()) {
        return {Verdict::inconclusive, "nothing was checked"};
    }
    set_aside_consequences(checks);
    Judgement judgement{.verdict = Verdict::pass, .checks = std::move(checks)};
    // Of two violations of the same level, the reason names the one that the case is about.
    for (const bool from_monitor : {false, true}) {
        for (const Check& check : judgement.checks) {
            if (check.blocked_by.empty() && check.from_monitor == from_monitor) {
                judgement.raise(check.verdict, fmt::format("{}: {}", check.requirement.id, check.observed));
            }
        }
    }
    return judgement;
}

} // namespace gracecheck::judge
