// Measures what a restart does to equal-cost paths, and to the routes of the network beyond the DUT.
#pragma once

#include "judge/remote_route.hpp"
#include "script/lab.hpp"

namespace gracecheck::testcases {

inline constexpr const char* flows_moved = "gracecheck/measurement/flows-moved";
inline constexpr const char* route_beyond = "gracecheck/measurement/route-beyond-dut";

/// The number of the remote network that both the neighbor and the third router advertise.
inline constexpr std::uint8_t shared_network = 40;
/// The cost of a link between the neighbor and the witness, which is a way around the DUT. A narrow metric can hold it.
inline constexpr std::uint16_t detour_cost = 60;

/// Flows to many hosts of a network that lies behind both the test link and the second link.
struct Spread {
    /// Starts the flows, and waits until the DUT has spread them over both links.
    Spread(script::Lab& lab, const wire::IpPrefix& network, Duration limit);

    /// Reports how many flows have moved to another link since this frame, and how many have lost probes.
    void report(script::Lab& lab, const judge::Record& since) const;

    std::vector<std::size_t> flows;
    std::vector<wire::LinkId> links;
};

/// Reports for how long after `since` the witness had no route to the probed network, or a longer route than before.
/// `flow` has the probes to that network.
void report_route(script::Lab& lab, const judge::Record& since, const judge::RouteQuery& query, std::size_t flow);
/// The same, but only if there was a gap that the script has neither caused nor reported.
void report_unintended_gaps(script::Lab& lab, const judge::Record& since, const judge::RouteQuery& query,
                            std::size_t flow);

} // namespace gracecheck::testcases
