// Speeds up a DUT's clock with libfaketime, for `--speed`.
#pragma once

#include "dut/site.hpp"

namespace gracecheck::dut {

/// One DUT's clock, made to run faster than real time by libfaketime. The library lets processes share the instant at
/// which their clocks began, so time goes on evenly from one daemon to its successor.
class FastClock {
public:
    /// It has to be among the profile's private directories, since the library names its objects by process numbers.
    static constexpr const char* shared_memory = "/dev/shm";

    /// For the DUT that the site has just renewed. Throws std::runtime_error if the library cannot be had there.
    FastClock(Site& site, int speed, Duration timeout);

    /// The command that runs `command` on this clock.
    [[nodiscard]] Command around(const Command& command) const;

private:
    Command prefix_;
};

} // namespace gracecheck::dut
