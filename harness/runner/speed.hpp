// Checks that a DUT's clock really runs at the rate that `--speed` asks for.
#pragma once

#include "runner/target.hpp"
#include "script/case.hpp"

namespace gracecheck::runner {

/// Times a lone DUT's hellos against the real clock, in each protocol of these cases.
/// Throws std::runtime_error unless they come as much faster as the target's speed says.
void require_speed(Target& target, const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue);

} // namespace gracecheck::runner
