// The command `gracecheck analyze`, which judges capture files.
#pragma once

#include "capture/analysis.hpp"

#include <iosfwd>

namespace gracecheck::runner {

struct AnalyzeOptions {
    std::string program; ///< How gracecheck was called.
    std::vector<std::string> captures;
    std::string out;
    capture::Hints hints;
    std::string command; ///< The whole command line.
    bool merges = false; ///< The captures are of one event.
};

/// Judges each capture by itself or all as one, shows the results on `out`, writes the report and returns the exit
/// status. Throws std::runtime_error if one is no capture, or is beyond a limit.
int analyze(const AnalyzeOptions& options, const judge::Catalogue& catalogue, std::ostream& out);

} // namespace gracecheck::runner
