// Writes the trace of a case as a pcapng file, with steps and checks as frame comments.
#pragma once

#include "judge/trace.hpp"
#include "report/report.hpp"

namespace gracecheck::report {

inline constexpr std::string_view malformed_comment = "malformed on purpose";

/// The trace as a pcapng file, with one named interface for each link and frames in the trace's own numbering.
/// Directions are the tester's: the DUT's frames are inbound. `epoch` is the date of the trace's time zero.
/// The result's steps and checks become comments on their frames.
std::string to_pcapng(const judge::Trace& trace, std::chrono::system_clock::time_point epoch,
                      const CaseResult& result = {});

} // namespace gracecheck::report
