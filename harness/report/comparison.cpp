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

Difference difference_of(const std::string& id, const std::vector<const CaseResult*>& results)
{
    Difference difference{id, Trend::coverage, results};
    if (!is_judged(results.front()) || !is_judged(results.back())) {
        return difference;
    }
    const std::set<std::string> before = results.front()->broken();
    const std::set<std::string> after = results.back()->broken();
    std::ranges::set_difference(after, before, std::inserter(difference.newly_broken, difference.newly_broken.end()));
    // A case that fails early never reaches its later checks, which does not count as a fix.
    for (const std::string& requirement : before) {
        const auto holds = [&](const judge::Check& each) {
            return each.requirement.id == requirement && each.verdict == Verdict::pass;
        };
        if (!after.contains(requirement) &&
            (difference.newly_broken.empty() || std::ranges::any_of(results.back()->judgement.checks, holds))) {
            difference.fixed.insert(requirement);
        }
    }
    if (!difference.newly_broken.empty()) {
        difference.trend = Trend::worse;
    } else if (!difference.fixed.empty()) {
        difference.trend = Trend::better;
    } else if (std::ranges::all_of(results, is_judged)) {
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

} // namespace gracecheck::report
