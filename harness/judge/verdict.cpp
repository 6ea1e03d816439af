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

Check to_check(const Requirement& requirement, Finding finding)
{
    if (requirement.level == Level::may) {
        throw std::logic_error(fmt::format("{} is a MAY: it can be observed, but not checked", requirement.id));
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
    return {requirement, verdict, std::move(finding.expected), std::move(finding.observed), std::move(frames)};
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
    Judgement judgement{.verdict = Verdict::pass, .checks = std::move(checks)};
    for (const Check& check : judgement.checks) {
        judgement.raise(check.verdict, fmt::format("{}: {}", check.requirement.id, check.observed));
    }
    return judgement;
}

} // namespace gracecheck::judge
