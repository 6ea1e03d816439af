// The part of the selftest that plays the cases against drawn routers.
#pragma once

#include "runner/selftest.hpp"

namespace gracecheck::runner {

/// Plays a sample of the cases, which are of one protocol, against each of `count` drawn legal routers.
/// No run may blame the router or end in an error. Returns the number of problems.
int try_drawn_routers(const std::vector<const script::Case*>& cases, std::uint32_t count,
                      const SelftestOptions& options, const judge::Catalogue& catalogue, std::ostream& out);

} // namespace gracecheck::runner
