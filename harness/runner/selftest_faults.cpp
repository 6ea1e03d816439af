#include "runner/selftest_faults.hpp"

#include "wire/dice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ostream>

namespace gracecheck::runner {
namespace {

using judge::Verdict;
using reference::Fault;
using script::Case;

/// The runs that have caught each fault. They tell the cases and the edition in which the fault shows.
std::map<std::string, std::vector<const Trial*>> catches_of(const std::vector<Trial>& played)
{
    std::map<std::string, std::vector<const Trial*>> catches;
    for (const Trial& trial : played) {
        if (trial.is_caught) {
            catches[trial.fault].push_back(&trial);
        }
    }
    return catches;
}

/// Makes the trials for routers with one or two faults, and remembers what each router may be charged with.
class Attribution {
public:
    explicit Attribution(const FaultTrials& given) : given_(given), catches_(catches_of(given.played)) {}

    void add_single_faults(std::size_t sample)
    {
        for (const Fault& fault : given_.faults) {
            if (catches_.contains(fault.name)) {
                add({&fault}, {}, sample);
            }
        }
    }

    void add_pairs(std::size_t count)
    {
        for (std::size_t i = 0; i < count; ++i) {
            const Fault& one = given_.faults[dice_.below(given_.faults.size())];
            const Fault& other = given_.faults[dice_.below(given_.faults.size())];
            if (&one != &other && catches_.contains(one.name) && catches_.contains(other.name)) {
                add({&one, &other}, {one_case_of(one), one_case_of(other)}, 1);
            }
        }
    }

    int run(std::ostream& out)
    {
        play_all(trials_, given_.catalogue);
        std::set<std::pair<std::string, std::string>> reported;
        for (const std::vector<Trial>* trials : {&given_.played, &std::as_const(trials_)}) {
            for (const Trial& trial : *trials) {
                for (const auto& [requirement, observed] : trial.violations) {
                    if (!is_allowed(trial.fault, fault_of(requirement)) &&
                        reported.emplace(trial.fault, requirement).second) {
                        out << fmt::format("PROBLEM {} charges {} with {}, which that router does not violate: {}\n",
                                           trial.test->id, trial.profile->name, requirement, observed);
                    }
                }
                if (trial.verdict == Verdict::error && trials == &trials_ && reported.emplace(trial.fault, "").second) {
                    out << fmt::format("PROBLEM {} is error on {}: {}\n", trial.test->id, trial.profile->name,
                                       trial.reason);
                }
            }
        }
        out << fmt::format("Attribution: {} runs with one or two faults, {} problems.\n",
                           given_.played.size() + trials_.size(), reported.size());
        return static_cast<int>(reported.size());
    }

private:
    const Case* one_case_of(const Fault& fault)
    {
        const std::vector<const Trial*>& caught = catches_.at(fault.name);
        return caught[dice_.below(caught.size())]->test;
    }

    void add(const std::vector<const Fault*>& faults, std::vector<const Case*> cases, std::size_t sample)
    {
        const std::string& edition = catches_.at(faults.front()->name).front()->edition;
        std::vector<std::string> names;
        for (const Fault* fault : faults) {
            // A fault of another edition may be legal in this edition, or violate something else.
            if (catches_.at(fault->name).front()->edition != edition) {
                return;
            }
            names.push_back(fault->name);
        }
        const std::string name = fmt::format("{}", fmt::join(names, ":"));
        names.push_back(edition);
        const dut::Profile& profile = profiles_.emplace_back(reference::Switches(names).profile());
        std::ranges::copy(sample_for(profile, given_.cases, sample, dice_), std::back_inserter(cases));
        for (const Case* test : cases) {
            if (!test->unsupported_by(profile)) {
                trials_.push_back({.test = test, .profile = &profile, .fault = name});
            }
        }
    }

    /// `faults` has a colon between two names.
    [[nodiscard]] bool is_allowed(const std::string& faults, const std::string& requirement) const
    {
        return std::ranges::any_of(given_.faults, [&](const Fault& each) {
            return (":" + faults + ":").find(":" + each.name + ":") != std::string::npos &&
                   (each.violates == requirement || each.also_breaks.contains(requirement));
        });
    }

    const FaultTrials& given_;
    std::map<std::string, std::vector<const Trial*>> catches_;
    wire::Dice dice_{1};
    std::deque<dut::Profile> profiles_;
    std::vector<Trial> trials_;
};

/// One fault on one drawn router, with the cases that have not yet been tried.
struct Hunt {
    std::vector<const Trial*> untried;
    const dut::Profile* profile = nullptr;
    bool is_caught = false;
    bool is_undecided = false;
    std::size_t passes = 0;
};

/// Plays up to `batch` more cases of each hunt that is still open. Returns whether any was left.
bool play_round(std::vector<Hunt>& hunts, std::size_t batch, const judge::Catalogue& catalogue)
{
    std::vector<Trial> trials;
    std::vector<Hunt*> owners;
    for (Hunt& hunt : hunts) {
        for (std::size_t i = 0; i < batch && !hunt.is_caught && !hunt.untried.empty(); ++i) {
            const Trial& model = *hunt.untried.back();
            hunt.untried.pop_back();
            trials.push_back({.test = model.test, .profile = hunt.profile, .requirement = model.requirement});
            owners.push_back(&hunt);
        }
    }
    play_all(trials, catalogue);
    for (std::size_t i = 0; i < trials.size(); ++i) {
        owners[i]->is_caught |= !trials[i].violations.empty();
        owners[i]->is_undecided |= trials[i].verdict == Verdict::inconclusive;
        owners[i]->passes += trials[i].verdict == Verdict::pass ? 1 : 0;
    }
    return !trials.empty();
}

} // namespace

int try_attribution(const FaultTrials& given, const SelftestOptions& options, std::ostream& out)
{
    constexpr std::size_t thorough_factor = 10;
    const std::size_t sample = options.sample * (options.is_thorough ? thorough_factor : 1) / 2;
    Attribution attribution(given);
    attribution.add_single_faults(sample);
    attribution.add_pairs(sample * given.faults.size() / thorough_factor);
    return attribution.run(out);
}

int try_faults_on_drawn_routers(const FaultTrials& given, std::uint32_t routers, const SelftestOptions& options,
                                std::ostream& out)
{
    std::deque<dut::Profile> profiles;
    std::vector<Hunt> hunts;
    std::uint32_t number = options.first_router;
    for (const auto& [fault, catches] : catches_of(given.played)) {
        for (std::uint32_t i = 0; i < routers; ++i) {
            const dut::Profile& profile = profiles.emplace_back(
                reference::Switches({fmt::format("drawn={}", number++), catches.front()->edition, fault}).profile());
            Hunt& hunt = hunts.emplace_back(Hunt{.profile = &profile});
            std::ranges::copy_if(catches, std::back_inserter(hunt.untried), [&](const Trial* each) {
                return each->edition == catches.front()->edition && each->test->needs.keyword.empty() &&
                       !each->test->unsupported_by(profile);
            });
        }
    }
    for (std::size_t batch = 1; play_round(hunts, batch, given.catalogue); batch *= 2) {
    }
    std::size_t caught = 0;
    std::size_t undecided = 0;
    int missed = 0;
    for (const Hunt& hunt : hunts) {
        if (hunt.is_caught) {
            ++caught;
        } else if (hunt.is_undecided || hunt.passes == 0) {
            ++undecided;
        } else {
            ++missed;
            out << fmt::format("PROBLEM the cases of the fault all pass {}\n", hunt.profile->name);
        }
    }
    out << fmt::format("Faults on drawn routers: {} caught, {} unsupported or undecided, {} missed.\n", caught,
                       undecided, missed);
    return missed;
}

} // namespace gracecheck::runner
