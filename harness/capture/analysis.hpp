// Runs the monitors over a capture file, for `gracecheck analyze`.
#pragma once

#include "capture/file.hpp"
#include "judge/capture_statistics.hpp"
#include "judge/monitors/observer.hpp"

namespace gracecheck::capture {

/// What the user says about a capture. It adds to what one of gracecheck's own says about itself.
struct Hints {
    std::optional<wire::isis::Edition> edition;
    bool complete = false;
    bool willing_helpers = false;
    std::set<std::string> routers; ///< If there are any, no others are judged.
};

struct Analysis {
    judge::CaptureStatistics statistics;
    std::vector<judge::monitors::Episode> episodes;
    std::set<std::string> routers; ///< All that have spoken, but for the tester's.
};

/// Reads the file to its end, and runs the monitors over it. It takes the links and the clocks as the file has them.
/// Throws std::runtime_error or std::length_error if it is beyond a limit.
Analysis analyze(File& file, const Hints& hints, const judge::Catalogue& catalogue);

/// Opens the same capture again, at its beginning.
using Reopen = std::function<std::unique_ptr<File>()>;

/// The same, but it joins the interfaces that are one link and corrects for clocks that differ. For that it reads the
/// capture again, after it has read `file` to its end.
Analysis analyze(File& file, const Reopen& reopen, const Hints& hints, const judge::Catalogue& catalogue);

} // namespace gracecheck::capture
