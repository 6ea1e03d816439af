#pragma once

#include "judge/trace.hpp"

namespace gracecheck::report {

/// The trace as a pcapng file, with one named interface for each link and frames in the trace's own numbering.
/// Directions are the tester's: the DUT's frames are inbound. `epoch` is the date of the trace's time zero.
std::string to_pcapng(const judge::Trace& trace, std::chrono::system_clock::time_point epoch);

} // namespace gracecheck::report
