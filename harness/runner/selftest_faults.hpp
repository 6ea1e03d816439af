// The parts of the selftest that play the faults of the reference router beyond their own cases and the default timers.
#pragma once

#include "reference/switches.hpp"
#include "runner/selftest.hpp"
#include "runner/trial.hpp"

namespace gracecheck::runner {

/// The faults of one protocol, and the runs in which a case has met the fault of one of its own requirements.
struct FaultTrials {
    const std::vector<const script::Case*>& cases;
    const std::vector<reference::Fault>& faults;
    const std::vector<Trial>& played;
    const judge::Catalogue& catalogue;
};

/// Each fault, and seeded pairs of faults, may be charged only to the requirements that they really violate.
/// Returns the number of problems.
int try_attribution(const FaultTrials& given, const SelftestOptions& options, std::ostream& out);

/// Each fault must also be caught, or be reported as undecided, on `routers` drawn routers.
/// Returns the number of problems.
int try_faults_on_drawn_routers(const FaultTrials& given, std::uint32_t routers, const SelftestOptions& options,
                                std::ostream& out);

} // namespace gracecheck::runner
