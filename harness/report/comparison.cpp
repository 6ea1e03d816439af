#include "report/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

namespace gracecheck::report {
namespace {

using judge::Verdict;

bool is_judged(const CaseResult* result)
{
    return result != nullptr && result->is_judged();
}

bool are_alike(const CaseResult* a, const CaseResult* b)
{
    return a == nullptr || b == nullptr ? a == b
                                        : a->judgement.verdict == b->judgement.verdict && a->broken() == b->broken();
}

/// A case that fails ends early, and so may never have come to the requirement. Monitors record only violations.
bool has_kept(const CaseResult& result, const std::string& requirement)
{
    const auto has = [&](Verdict verdict) {
        return std::ranges::any_of(result.judgement.checks, [&](const judge::Check& each) {
            return each.requirement.id == requirement && each.verdict == verdict;
        });
    };
    return !has(Verdict::fail) && !has(Verdict::warn) &&
           (has(Verdict::pass) || (result.judgement.verdict == Verdict::pass && !has(Verdict::inconclusive) &&
                                   std::ranges::count(result.requirements, requirement) == 0));
}

std::set<std::string> broken_only_by(const CaseResult& result, const CaseResult& other)
{
    std::set<std::string> requirements = result.broken();
    std::erase_if(requirements, [&](const std::string& each) { return !has_kept(other, each); });
    return requirements;
}

/// The switches of the reference router make no other router of it.
std::string_view router_of(const Report& run)
{
    return std::string_view(run.dut_name).substr(0, run.dut_name.find(':'));
}

Difference difference_of(const std::string& id, const std::vector<const CaseResult*>& results)
{
    Difference difference{id, Trend::coverage, results};
    if (!is_judged(results.front()) || !is_judged(results.back())) {
        return difference;
    }
    difference.newly_broken = broken_only_by(*results.back(), *results.front());
    difference.fixed = broken_only_by(*results.front(), *results.back());
    if (!difference.newly_broken.empty()) {
        difference.trend = Trend::worse;
    } else if (!difference.fixed.empty()) {
        difference.trend = Trend::better;
    } else if (std::ranges::all_of(results, is_judged) && are_alike(results.front(), results.back())) {
        difference.trend = Trend::between;
    }
    return difference;
}

} // namespace

SideBySide::SideBySide(const std::vector<Report>& all) : runs(&all)
{
    std::map<std::string, std::vector<const CaseResult*>> rows;
    for (std::size_t i = 0; i < all.size(); ++i) {
        const Report& run = all[i];
        is_one_router &= router_of(run) == router_of(all.front());
        const auto is_namesake = [&](const Report& each) {
            return each.dut_name == run.dut_name && each.dut_version == run.dut_version;
        };
        labels.push_back(printable(fmt::format("{} {}", run.dut_name, run.dut_version)) +
                         (std::ranges::count_if(all, is_namesake) > 1 ? fmt::format(" (run {})", i + 1) : ""));
        for (const CaseResult& result : run.cases) {
            rows.try_emplace(result.id, all.size(), nullptr).first->second[i] = &result;
        }
    }
    for (const auto& [id, results] : rows) {
        if (std::ranges::adjacent_find(results, std::not_fn(are_alike)) == results.end()) {
            ++alike;
        } else {
            differences.push_back(difference_of(id, results));
        }
    }
    std::ranges::stable_sort(differences, {}, &Difference::trend);
}

std::string SideBySide::heading_of(Trend trend, const std::function<std::string(std::string_view)>& quoted) const
{
    if (is_one_router || trend == Trend::coverage) {
        return std::string(trend_headings.at(static_cast<std::size_t>(trend)));
    }
    const std::string first = quoted(labels.front());
    const std::string last = quoted(labels.back());
    if (trend == Trend::between) {
        return fmt::format("{} and {} agree, and another router differs", first, last);
    }
    return fmt::format("{} violates what {} meets", trend == Trend::worse ? last : first,
                       trend == Trend::worse ? first : last);
}

} // namespace gracecheck::report
