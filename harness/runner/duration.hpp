// Estimates the duration of each case by running the case in virtual time.
#pragma once

#include "script/case.hpp"

namespace gracecheck::runner {

struct TimedCase {
    const script::Case* test = nullptr;
    Seconds duration{}; ///< Zero if the DUT does not support the case.
};

/// The cases with how long each takes the reference router in virtual time. Equal ones are in order of id.
std::vector<TimedCase> longest_first(const std::vector<const script::Case*>& cases, const dut::Profile& profile,
                                     const judge::Catalogue& catalogue);

} // namespace gracecheck::runner
