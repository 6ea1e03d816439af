// Generates the Markdown test plan by running each case against the simulated reference router.
#pragma once

#include "script/case.hpp"

namespace gracecheck::runner {

/// The purpose, topology, procedure and expected results of each case, in Markdown. They come from playing the case
/// against the simulated reference router. Throws std::runtime_error if a case does not pass there.
std::string test_plan(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue);

} // namespace gracecheck::runner
