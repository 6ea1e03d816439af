#pragma once

#include "dut/profile.hpp"

namespace gracecheck::runner {

/// What `--dut` names.
struct Target {
    dut::Profile profile;
    bool simulated = false; ///< It runs in this process and in virtual time, and needs no lab.
};

/// A profile's path or built-in name, or `reference` or `sim` with any switches after colons.
Target find_target(const std::string& name);

} // namespace gracecheck::runner
