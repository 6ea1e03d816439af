#include "runner/trial.hpp"

#include "reference/simulation.hpp"
#include "runner/in_parallel.hpp"

namespace gracecheck::runner {
namespace {

void play(Trial& trial, const judge::Catalogue& catalogue)
{
    const script::Case& test = *trial.test;
    reference::Simulation simulation(*trial.profile, test.protocol(), reference::seed_for(test.id));
    script::Lab lab(simulation, simulation, *trial.profile, test.protocol(), catalogue,
                    {.size = test.needs.selftest_size});
    const judge::Judgement judgement = script::play(test, lab, catalogue);
    trial.verdict = judgement.verdict;
    trial.reason = judgement.reason;
    trial.is_caught =
        trial.verdict != judge::Verdict::error && std::ranges::any_of(judgement.checks, [&](const judge::Check& check) {
            return (trial.is_further || !check.from_monitor) && check.requirement.id == trial.requirement &&
                   is_broken(check);
        });
    for (const std::vector<judge::Check>* checks : {&judgement.checks, &judgement.set_up_flaws}) {
        for (const judge::Check& check : *checks) {
            if (is_broken(check)) {
                trial.violations.emplace(check.requirement.id, check.observed);
            }
        }
    }
}

} // namespace

void play_all(std::vector<Trial>& trials, const judge::Catalogue& catalogue)
{
    in_parallel(trials, [&](Trial& trial) { play(trial, catalogue); });
}

std::vector<const script::Case*> sample_for(const dut::Profile& profile, std::vector<const script::Case*> cases,
                                            std::size_t size, wire::Dice& dice)
{
    std::vector<const script::Case*> chosen;
    while (chosen.size() < size && !cases.empty()) {
        std::swap(cases[dice.below(cases.size())], cases.back());
        if (cases.back()->needs.keyword.empty() && !cases.back()->unsupported_by(profile)) {
            chosen.push_back(cases.back());
        }
        cases.pop_back();
    }
    return chosen;
}

std::string fault_of(const std::string& requirement)
{
    return requirement.substr(requirement.rfind('/') + 1);
}

} // namespace gracecheck::runner
