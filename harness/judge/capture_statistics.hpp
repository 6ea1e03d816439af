// Counts of the packets in a capture, and of the packets that could not be read.
#pragma once

#include <string>
#include <vector>

namespace gracecheck::judge {

/// What a capture holds, and what of it could not be read.
struct CaptureStatistics {
    struct Unread {
        std::string what; ///< A plural noun phrase.
        std::size_t count = 0;
        std::size_t first_frame = 0;
    };

    std::string capture; ///< As the user named it.
    std::size_t total = 0;
    std::size_t isis = 0;
    std::size_t ospf = 0;
    std::size_t malformed = 0; ///< Those of either that do not decode, also for a snap length.
    std::vector<Unread> unread;
    std::vector<std::string> remarks; ///< Sentences on the file as a whole.
};

} // namespace gracecheck::judge
