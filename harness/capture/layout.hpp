// Which of a capture's links are one real link, and which clock has stamped each sender's packets.
#pragma once

#include "capture/clocks.hpp"
#include "wire/address.hpp"

#include <set>

namespace gracecheck::capture {

/// Links are numbered in the order in which the capture first shows them.
struct Layout {
    /// The same for each link: the link itself, or an earlier link that is the same real link.
    [[nodiscard]] std::size_t real_link(std::size_t link) const
    {
        const auto found = joined.find(link);
        return found != joined.end() ? found->second : link;
    }

    [[nodiscard]] std::optional<std::size_t> clock_of(std::size_t link, wire::MacAddress sender) const
    {
        // A sender that sends no hello most likely has the clock of the link's other senders.
        auto found = clocks.find({link, sender});
        found = found != clocks.end() ? found : clocks.lower_bound({link, {}});
        return found != clocks.end() && found->first.first == link ? std::optional(found->second) : std::nullopt;
    }

    std::map<std::size_t, std::size_t> joined;
    /// The real links of which several links have the same packets. Other joined links have one direction each.
    std::set<std::size_t> duplicated;
    std::map<std::pair<std::size_t, wire::MacAddress>, std::size_t> clocks;
    /// For each clock, one of its links and the routers there.
    std::vector<std::pair<std::size_t, std::set<std::string>>> places;
    ClockEstimate estimate;
};

} // namespace gracecheck::capture
