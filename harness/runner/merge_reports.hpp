// The commands `gracecheck report` and `gracecheck verify`.
#pragma once

#include "runner/baseline_gate.hpp"

namespace gracecheck::runner {

/// Writes every format of the reports in these folders to `target`: as one report if they are of one run, and else side
/// by side. Returns the exit status. Throws std::runtime_error, before it writes, if they do not fit together.
int merge_reports(const std::vector<std::string>& folders, const std::string& target, BaselineGate gate,
                  const judge::Catalogue& catalogue, std::ostream& out);

/// Says which files of a report have changed, and returns the exit status.
int verify_report(const std::string& folder, std::ostream& out);

} // namespace gracecheck::runner
