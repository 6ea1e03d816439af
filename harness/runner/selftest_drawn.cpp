#include "runner/selftest_drawn.hpp"

#include "reference/switches.hpp"
#include "runner/trial.hpp"
#include "wire/dice.hpp"

#include <fmt/format.h>

#include <ostream>

namespace gracecheck::runner {
namespace {

using judge::Verdict;
using script::Case;

} // namespace

int try_drawn_routers(const std::vector<const Case*>& cases, std::uint32_t count, const SelftestOptions& options,
                      const judge::Catalogue& catalogue, std::ostream& out)
{
    std::deque<dut::Profile> profiles;
    std::vector<Trial> trials;
    for (std::uint32_t number = options.first_router; number < options.first_router + count; ++number) {
        const dut::Profile& profile =
            profiles.emplace_back(reference::Switches({fmt::format("drawn={}", number)}).profile());
        wire::Dice dice(number);
        for (const Case* test : sample_for(profile, cases, options.sample, dice)) {
            trials.push_back({test, &profile});
        }
    }
    play_all(trials, catalogue);

    int problems = 0;
    std::map<Verdict, std::size_t> totals;
    for (const Trial& trial : trials) {
        ++totals[trial.verdict];
        if (!trial.violations.empty()) {
            ++problems;
            out << fmt::format("PROBLEM {} blames the legal router {} for {}: {}\n", trial.test->id,
                               trial.profile->name, trial.violations.begin()->first, trial.violations.begin()->second);
        } else if (trial.verdict == Verdict::error) {
            ++problems;
            out << fmt::format("PROBLEM {} is error on the legal router {}: {}\n", trial.test->id, trial.profile->name,
                               trial.reason);
        } else if (trial.verdict == Verdict::inconclusive && options.routers) {
            out << fmt::format("undecided {} on {}: {}\n", trial.test->id, trial.profile->name, trial.reason);
        }
    }
    out << fmt::format("Drawn routers: {} routers, {} runs: {} pass, {} inconclusive, {} unsupported, {} problems.\n",
                       count, trials.size(), totals[Verdict::pass], totals[Verdict::inconclusive],
                       totals[Verdict::unsupported], problems);
    return problems;
}

} // namespace gracecheck::runner
