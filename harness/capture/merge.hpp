// Merges the captures of one event into one pcapng file, for `analyze --merge`.
#pragma once

#include "capture/writer.hpp"

namespace gracecheck::capture {

struct MergedFile {
    std::string name; ///< For messages and for the names of its interfaces.
    std::function<std::unique_ptr<File>()> open;
};

/// Writes every packet of the files in order of time, after it has corrected for the files' clocks. It reads each file
/// twice. Returns sentences on the clocks and on damaged files. Throws std::runtime_error as File does.
std::vector<std::string> merge(const std::vector<MergedFile>& files, const Writer::Sink& sink);

} // namespace gracecheck::capture
