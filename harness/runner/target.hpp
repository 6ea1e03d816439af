// Opens the DUT that `--dut` names: its profile, version and backend.
#pragma once

#include "dut/operator.hpp"
#include "dut/site.hpp"
#include "lab/lag_gauge.hpp"

namespace gracecheck::runner {

/// What `--dut` names.
struct Target {
    dut::Profile profile;
    std::string version;
    /// Null if it is simulated: it then runs in this process and in virtual time.
    std::unique_ptr<dut::Site> site;
    dut::Operator person;
    int speed = 1; ///< Of its clock and the tester's, against real time.
    lab::LagGauge lag;
};

/// A profile's path or built-in name, or `reference` or `sim` with any switches after colons.
/// Throws std::runtime_error if the DUT cannot be reached from this host, or not at this speed.
std::unique_ptr<Target> open_target(const std::string& name, int speed = 1);

/// How many cases it can take side by side, of those that are wanted.
std::size_t jobs_for(const Target& target, std::size_t wanted);

} // namespace gracecheck::runner
