// Patterns on BFD Control packets.
#pragma once

#include "judge/query.hpp"

namespace gracecheck::judge::bfd {

Pattern any_packet(wire::LinkId link);
/// A packet in state Up, or a packet in any other state.
Pattern packet(wire::LinkId link, bool is_up);

} // namespace gracecheck::judge::bfd
