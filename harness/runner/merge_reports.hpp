#pragma once

#include "runner/gate.hpp"

namespace gracecheck::runner {

/// Writes one report, with all the evidence, of the reports in `folders`. Returns the exit status of a run with these
/// results. Throws std::runtime_error, before it writes anything, if they do not make a whole.
int merge_reports(const std::vector<std::string>& folders, const std::string& target, Gate gate, std::ostream& out);

} // namespace gracecheck::runner
