// Detects from frames that a DUT's routing software has restarted.
#pragma once

#include "judge/trace.hpp"

namespace gracecheck::judge {

/// Whether this frame shows that the DUT's routing software has started anew, for a DUT whose commands do not tell
/// when it does. Without an announcement beforehand, a grace-LSA shows it too.
bool begins_anew(const Trace& trace, const Record& record, bool announced);

/// Whether this is a hello that shows some neighbour or adjacency, as far as its kind of hello can.
bool shows_neighbor(const Record& record);
bool is_hello(const Record& record);

} // namespace gracecheck::judge
