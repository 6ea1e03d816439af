// One run of one case against the simulated reference router, for the selftest.
#pragma once

#include "script/case.hpp"
#include "wire/dice.hpp"

namespace gracecheck::runner {

struct Trial {
    const script::Case* test;
    const dut::Profile* profile;
    std::string requirement; ///< The requirement that the router violates, if any.

    judge::Verdict verdict = judge::Verdict::error;
    std::string reason;
    bool is_further = false; ///< The fault is not the one that has the requirement's name. Any check may catch it.
    std::string fault;
    std::string edition;
    /// A check of the case's own script found the violation. The monitors run in every case, so they prove no case.
    bool is_caught = false;
    /// Each requirement that the case or its set-up charges to the router, with what was observed.
    std::map<std::string, std::string> violations;
};

/// Plays the trials side by side, and fills in their results.
void play_all(std::vector<Trial>& trials, const judge::Catalogue& catalogue);

/// Up to `size` of the default cases that apply to the router.
std::vector<const script::Case*> sample_for(const dut::Profile& profile, std::vector<const script::Case*> cases,
                                            std::size_t size, wire::Dice& dice);

/// The name of the fault that violates a requirement: the last part of the id.
std::string fault_of(const std::string& requirement);

} // namespace gracecheck::runner
