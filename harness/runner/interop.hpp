// The command `gracecheck interop`, which runs scenarios between pairs of DUTs.
#pragma once

#include "runner/run.hpp"
#include "script/scenario.hpp"

namespace gracecheck::runner {

struct InteropOptions {
    std::vector<std::string> duts;
    std::vector<std::string> patterns; ///< All scenarios if there is none.
    std::vector<std::string> excluded;
};

/// Runs the scenarios for every ordered pair of the DUTs, as `run` does its cases.
int interop(const std::vector<script::Scenario>& scenarios, const InteropOptions& wanted,
            const judge::Catalogue& catalogue, const RunOptions& options, std::ostream& out);

} // namespace gracecheck::runner
