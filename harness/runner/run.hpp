#pragma once

#include "runner/gate.hpp"
#include "runner/target.hpp"

namespace gracecheck::runner {

struct RunOptions {
    std::string program; ///< How gracecheck was called, for the commands that rerun a case.
    std::string dut;
    std::string out;
    std::size_t jobs = 1;
    BaselineOptions baseline;
    std::optional<report::Shard> shard;
};

/// A case mostly waits, so there are many to a core.
std::size_t default_jobs();

/// Runs the cases side by side, shows them on `out`, writes the report and returns the exit status.
/// Throws std::runtime_error if the run cannot begin.
int run(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue, const RunOptions& options,
        std::ostream& out);

/// The same for `doctor`: it shows nothing, and tries nothing twice.
report::Report run_quietly(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue,
                           const RunOptions& options, Target& target);

} // namespace gracecheck::runner
