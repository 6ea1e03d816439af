// The timeline and outcome of one graceful restart, as the monitors reconstruct them.
#pragma once

#include "wire/time.hpp"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace gracecheck::judge {

/// How a restart ended.
enum class Ending : std::uint8_t {
    unknown,   ///< The frames do not show it.
    completed, ///< With every adjacency that the frames show.
    aborted,   ///< A neighbour did not help or gave up, or the router fell back to an ordinary start.
    expired,   ///< Its time ran out.
    cancelled, ///< It was announced, and then called off.
};

/// Their names in reports, in the same order.
inline constexpr std::array<std::string_view, 5> ending_names{"unknown", "completed", "aborted", "expired",
                                                              "cancelled"};

constexpr std::string_view name_of(Ending ending)
{
    return ending_names.at(static_cast<std::size_t>(ending));
}

struct Event {
    Duration time{}; ///< Since the capture began.
    std::size_t frame = 0;
    std::string text;
};

/// The story of one restart, as the frames tell it.
struct Account {
    std::string kind; ///< restart, planned-restart, unplanned-restart, start or restart-signaling
    std::string router;
    std::vector<std::string> helpers; ///< The neighbours that were seen to help.
    Ending ending = Ending::unknown;
    std::optional<Duration> duration; ///< From its first sign to its end.
    std::vector<Event> timeline;
    std::string cause;             ///< Why the restart ended as it did. A clause.
    std::optional<Duration> began; ///< Since 1970, by the capture's time stamp. Only an analysis has it.
};

} // namespace gracecheck::judge
