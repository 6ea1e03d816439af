// Records how a report was made: version, command line, kernel, date and profiles.
#pragma once

#include "report/report.hpp"
#include "runner/target.hpp"

namespace gracecheck::runner {

/// How a report is being made: now, on this host, by this command line, and with these DUTs.
report::Origin origin_of(const std::string& command, const std::vector<const Target*>& targets);

} // namespace gracecheck::runner
