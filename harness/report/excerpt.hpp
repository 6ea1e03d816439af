// Reads from a capture the frames that the report page shows for each result.
#pragma once

#include "report/report.hpp"
#include "wire/frame.hpp"

#include <memory>

namespace gracecheck::report {

/// A frame, as a capture has it.
struct CapturedFrame {
    std::size_t number = 0;
    Duration time{}; ///< Since the first frame.
    std::string link;
    wire::Frame frame;
    // Only gracecheck's own captures tell these.
    bool is_testers = false;
    bool is_duts = false;
    bool is_malformed_on_purpose = false;
};

/// The frames that tell the story of one result.
struct Excerpt {
    std::vector<std::shared_ptr<const CapturedFrame>> frames;
    bool is_abridged = false; ///< From some frame on, it has only those that are cited.
    std::string problem;      ///< Why the capture could not be read to the end, if so.
    Duration start{};         ///< The time stamp of the first frame, since 1970.
};

/// Every frame that a result's checks, notes, steps or timeline name, in order.
std::vector<std::size_t> cited_frames(const CaseResult& result);

/// One for each result, in one pass and in bounded memory. A case's excerpt is its whole capture. One from an
/// analysis has its protocol's packets from a little before the first cited frame to a little after the last.
std::vector<Excerpt> read_excerpts(const std::filesystem::path& capture, const std::vector<const CaseResult*>& results,
                                   bool is_analysis);

} // namespace gracecheck::report
