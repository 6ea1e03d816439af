// Estimates how far the clocks of a capture differ, from the packets that two clocks have both stamped.
#pragma once

#include "wire/time.hpp"

#include <map>
#include <optional>
#include <vector>

namespace gracecheck::capture {

/// One LSA, LSP or restart signal, stamped by two clocks.
struct SharedPacket {
    enum class Order : std::uint8_t { together, first_is_cause, second_is_cause };

    Duration difference{}; ///< The second clock's time stamp less the first clock's.
    Order order{};
};

/// What has to be added to the time stamps of each clock.
using Shifts = std::vector<Duration>;

struct ClockEstimate {
    Shifts shifts;                    ///< All zero unless the packets contradict the time stamps. The least is zero.
    std::vector<Shifts> alternatives; ///< Other shifts that fit the packets nearly as well.
    std::vector<bool> is_measured;    ///< The clock shares packets with another clock.
};

/// The keys are pairs of clocks, the lower number first. A pair with no packets stands for two links of one router.
using SharedPackets = std::map<std::pair<std::size_t, std::size_t>, std::vector<SharedPacket>>;

ClockEstimate estimate_clocks(std::size_t count, const SharedPackets& shared);

} // namespace gracecheck::capture
