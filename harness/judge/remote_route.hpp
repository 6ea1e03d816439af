// The route that a router beyond the DUT calculates from the LSAs or LSPs of a trace.
#pragma once

#include "judge/trace.hpp"

namespace gracecheck::judge {

/// A time in which the route was worse than at first.
struct RouteGap {
    Window window;          ///< It ends with the trace if the route has not come back.
    std::size_t frame = 0;  ///< The LSA or LSP that began the gap.
    bool has_route = false; ///< There was a route, at a higher cost.
};

/// Where the calculation runs, and what it looks for.
struct RouteQuery {
    std::variant<wire::ospf::RouterId, wire::isis::SystemId> router;
    wire::IpPrefix prefix;
    wire::isis::Level level = wire::isis::Level::two;
};

/// The gaps after `since`, in the session of that frame. The router knows each LSA or LSP from the moment at which it
/// crosses any link, and calculates at once. The network must be one area, and have a few hundred routers at most.
/// Without a value, there was no route at `since`, or the network is too large.
std::optional<std::vector<RouteGap>> route_gaps(const Trace& trace, const Record& since, const RouteQuery& query);

} // namespace gracecheck::judge
