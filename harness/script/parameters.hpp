// The command-line options that reach the cases: `--seed` and `--size`.
#pragma once

#include <cstdint>
#include <optional>

namespace gracecheck::script {

/// What the command line tells the cases.
struct Parameters {
    /// Whatever a case leaves to chance follows from it, so that the same seed gives the same packets.
    std::uint32_t seed = 1;
    /// How many LSAs, LSPs, neighbours or mutations a case uses, where it has such a number and not its own is wanted.
    std::optional<std::size_t> size;
};

} // namespace gracecheck::script
