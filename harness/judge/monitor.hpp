#pragma once

#include "judge/trace.hpp"
#include "judge/verdict.hpp"

/// Monitors judge any trace, with no script.
namespace gracecheck::judge {

inline constexpr std::string_view survival_requirement = "gracecheck/robustness/dut-survives";

/// The checks of every monitor that has something to judge in this trace.
/// `death` says how the DUT's process ended, if it did.
std::vector<Check> run_monitors(const Trace& trace, const Catalogue& catalogue,
                                const std::optional<std::string>& death);

} // namespace gracecheck::judge
