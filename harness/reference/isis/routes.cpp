// The reference router's decision process: RFC 1142 7.2, RFC 1195.
#include "reference/isis/router.hpp"

#include <bit>

namespace gracecheck::reference {
namespace {

/// What the LSPs of one system or pseudonode say.
struct Vertex {
    bool overloaded = false;
    std::vector<Area> areas;
    std::vector<IsReach> neighbors;
    std::vector<std::pair<wire::IpPrefix, std::uint32_t>> prefixes;

    /// Reads the metrics that the style has, and no others.
    void add(Tlvs tlvs, Style style)
    {
        std::erase_if(tlvs, [&](const Tlv& tlv) {
            const bool is_narrow = tlv.code == NarrowIsReach::code || tlv.code == NarrowIpReach::code;
            const bool is_wide = tlv.code == IsReach::code || tlv.code == Ipv4Reach::code;
            return (style.metrics == Metrics::wide && is_narrow) || (style.metrics == Metrics::narrow && is_wide) ||
                   (style.has_ipv6_topology && tlv.code == Ipv6Reach::code);
        });
        std::ranges::copy(entries<Area>(tlvs), std::back_inserter(areas));
        std::ranges::copy(is_neighbors(tlvs), std::back_inserter(neighbors));
        for (const Ipv4Reach& reach : entries<Ipv4Reach>(tlvs)) {
            prefixes.emplace_back(reach.prefix.network(), reach.metric);
        }
        for (const NarrowIpReach& reach : entries<NarrowIpReach>(tlvs)) {
            prefixes.emplace_back(
                wire::Ipv4Prefix{reach.address, static_cast<std::uint8_t>(std::popcount(reach.mask.value))},
                reach.metrics.front() & 0x3fU);
        }
        for (const Ipv6Reach& reach : entries<Ipv6Reach>(tlvs)) {
            prefixes.emplace_back(reach.prefix, reach.metric);
        }
    }

    void add_topology(const Tlvs& tlvs, std::uint16_t topology)
    {
        for (const Topology& each : entries<Topology>(tlvs)) {
            overloaded |= each.id == topology && each.overloaded;
        }
        for (const MtIsReach& tlv : entries<MtIsReach>(tlvs)) {
            std::ranges::copy_if(tlv.list, std::back_inserter(neighbors),
                                 [&](const IsReach&) { return tlv.id() == topology; });
        }
        for (const MtIpv6Reach& tlv : entries<MtIpv6Reach>(tlvs)) {
            for (const Ipv6Reach& reach : tlv.id() == topology ? tlv.list : std::vector<Ipv6Reach>()) {
                prefixes.emplace_back(reach.prefix, reach.metric);
            }
        }
    }
};

using Graph = std::map<NodeId, Vertex>;

/// The two-way check of RFC 1142 7.2.8.2.
bool links_back(const Graph& graph, NodeId from, NodeId to)
{
    const auto found = graph.find(from);
    return found != graph.end() && std::ranges::count(found->second.neighbors, to, &IsReach::id) > 0;
}

struct Path {
    NodeId to;
    wire::LinkId link{};
    wire::MacAddress mac;
    std::optional<wire::Ipv4Address> ipv4;
    std::optional<wire::Ipv6Address> ipv6;

    [[nodiscard]] std::optional<Route> route_for(const wire::IpPrefix& prefix) const
    {
        if (std::holds_alternative<wire::Ipv4Prefix>(prefix)) {
            return ipv4 ? std::optional(Route{link, mac, *ipv4}) : std::nullopt;
        }
        return ipv6 ? std::optional(Route{link, mac, *ipv6}) : std::nullopt;
    }
};

/// The nodes that the calculation has reached, each with its cost and the first hops of its equal-cost paths.
class Reached {
public:
    void exclude(NodeId node) { costs_[node] = 0; }

    /// Returns false for a path that is longer than an earlier path, or has the same first hop.
    bool add(const Path& path, std::uint64_t cost)
    {
        return costs_.try_emplace(path.to, cost).first->second == cost &&
               hops_.emplace(path.to, path.link, path.mac).second;
    }

private:
    std::map<NodeId, std::uint64_t> costs_;
    std::set<std::tuple<NodeId, wire::LinkId, wire::MacAddress>> hops_;
};

template <class Database>
Graph graph_of(const Database& database, Style style, std::uint16_t topology)
{
    Graph graph;
    for (const auto& [id, stored] : database) {
        // Without its LSP number zero, a system's other LSPs do not count.
        if (stored.is_purge() || (id.number != 0 && !graph.contains(id.node))) {
            continue;
        }
        // All topologies share the pseudonodes (RFC 5120 section 3).
        if (topology != Topology::standard && id.node.pseudonode == 0) {
            graph[id.node].add_topology(stored.pdu.tlvs, topology);
        } else {
            graph[id.node].overloaded |=
                id.number == 0 && id.node.pseudonode == 0 && (stored.fixed().flags & Lsp::overload) != 0;
            graph[id.node].add(stored.pdu.tlvs, style);
        }
    }
    return graph;
}

/// Keeps the next hops of least cost.
void offer(std::set<Route>& hops, std::uint64_t& least, const Route& hop, std::uint64_t cost)
{
    if (cost < least) {
        hops.clear();
        least = cost;
    }
    if (cost == least) {
        hops.insert(hop);
    }
}

} // namespace

/// What it has learned at level 1, it advertises at level 2.
std::vector<wire::IpPrefix> IsisRouter::prefixes_at(Level level) const
{
    std::vector<wire::IpPrefix> prefixes = prefixes_;
    const bool forgets = began_as_ == Phase::restarting && on("inter-level-information");
    if (level == Level::two && !forgets) {
        std::ranges::transform(level_1_routes_, std::back_inserter(prefixes),
                               [](const auto& route) { return route.first; });
    }
    return prefixes;
}

bool IsisRouter::ignores_overload_of(SystemId system) const
{
    const bool came_back = times_up_.contains(system) && times_up_.at(system) > 1;
    return on("no-transit") || on("no-transit-through-overloaded") || (came_back && on("no-black-hole"));
}

Routes IsisRouter::shortest_paths(Level level)
{
    Routes routes = shortest_paths(level, Topology::standard);
    if (config_.style.has_ipv6_topology) {
        routes.merge(shortest_paths(level, Topology::ipv6));
    }
    return routes;
}

Routes IsisRouter::shortest_paths(Level level, std::uint16_t topology)
{
    const bool is_standard = topology == Topology::standard;
    const Graph graph = graph_of(database(level), config_.style, topology);
    std::multimap<std::uint64_t, Path> tentative;
    Reached reached;
    reached.exclude({config_.id});
    for (const Circuit& circuit : circuits_) {
        const NodeId local = circuit.is_lan() ? circuit.at(level).lan_id : NodeId{config_.id};
        reached.exclude(local);
        for (const auto& [mac, adjacency] : circuit.at(level).adjacencies) {
            if (adjacency.state == AdjacencyState::up && (!adjacency.suppressed || on("spf-excludes-suppressed")) &&
                !(adjacency.restart_mode && on("helper-forwards")) && (is_standard || adjacency.has_ipv6_topology) &&
                links_back(graph, {adjacency.id}, local)) {
                tentative.emplace(circuit.config.metric,
                                  Path{{adjacency.id}, circuit.config.port.link, mac, adjacency.ipv4, adjacency.ipv6});
            }
        }
    }

    Routes routes;
    bool reaches_other_area = false;
    std::map<wire::IpPrefix, std::uint64_t> costs;
    while (!tentative.empty()) {
        const auto [cost, path] = *tentative.begin();
        tentative.erase(tentative.begin());
        if (!reached.add(path, cost)) {
            continue;
        }
        const Vertex& vertex = graph.at(path.to);
        reaches_other_area |=
            !vertex.areas.empty() && std::ranges::count(vertex.areas, config_.area, &Area::address) == 0;
        for (const auto& [prefix, metric] : vertex.prefixes) {
            const std::optional<Route> route = path.route_for(prefix);
            if (route && !(vertex.overloaded && on("own-prefixes-reachable"))) {
                offer(routes[prefix], costs.try_emplace(prefix, cost + metric).first->second, *route, cost + metric);
            }
        }
        if (vertex.overloaded && !ignores_overload_of(path.to.system) &&
            (is_standard || !on("topology-overload-ignored"))) {
            continue;
        }
        for (const IsReach& neighbor : vertex.neighbors) {
            if (links_back(graph, neighbor.id, path.to)) {
                tentative.emplace(cost + neighbor.metric, path)->second.to = neighbor.id;
            }
        }
    }
    if (level == Level::two && is_standard && std::exchange(is_attached_, reaches_other_area) != reaches_other_area) {
        after(1ms); // For the level 1 LSP to follow (RFC 1142 7.2.9.2).
    }
    for (const Circuit& circuit : circuits_) {
        routes.erase(circuit.config.port.address.network());
    }
    return routes;
}

bool IsisRouter::updates_forwarding() const
{
    if (phase_ == Phase::restarting) {
        const bool is_early = on("forwarding-unchanged") ||
                              (on("forwards-after-first-level") && t2_.size() < each_of(config_.levels).size());
        return t3_expired_ != never ? !on("t3-expiry-forwarding") : is_early;
    }
    const bool stuck =
        began_as_ == Phase::restarting && (on("all-spf-done") || (has_t2_expired_ && on("no-routes-after-t2")));
    return phase_ == Phase::starting ? !on("routes-as-normal") : !stuck;
}

void IsisRouter::spoil(Routes& routes) const
{
    if (on("routes-follow-lsps") && installed_) {
        const auto is_used = [&](const std::set<Route>& route) {
            return std::ranges::any_of(routes, [&](const auto& each) { return each.second == route; });
        };
        std::ranges::copy_if(*installed_, std::inserter(routes, routes.end()),
                             [&](const auto& each) { return is_used(each.second); });
    }
    const auto is_helped = [&](const Route& hop) {
        return std::ranges::any_of(circuits_.at(index_of(hop.link)).levels, [&](const CircuitLevel& each) {
            return each.adjacencies.contains(hop.mac) && each.adjacencies.at(hop.mac).restart_mode;
        });
    };
    for (auto& [prefix, hops] : routes) {
        if (on("avoids-restarter") && !std::ranges::all_of(hops, is_helped)) {
            std::erase_if(hops, is_helped);
        }
    }
    if (on("ecmp-route-lost")) {
        std::erase_if(routes, [&](const auto& each) {
            return each.second.size() > 1 && std::ranges::any_of(each.second, is_helped);
        });
    }
    if (on("unnumbered-route-lost") && began_as_ == Phase::restarting) {
        std::erase_if(routes, [&](const auto& each) {
            return circuits_.at(index_of(each.second.begin()->link)).config.port.address.length == 32;
        });
    }
}

void IsisRouter::update_routes()
{
    // These faults lose routes for a while as the restart ends.
    const bool is_losing = began_as_ == Phase::restarting && ended_ != never && !due(ended_ + 5s) &&
                           (on("routes-survive-update") || on("ipv6-routes-lost"));
    const auto state = std::pair(changes_ + (is_losing ? 1 : 0), updates_forwarding());
    if (routed_for_ == state) {
        return;
    }
    spf_due_ = std::min(spf_due_, now() + time("spf_delay"));
    if (const Time start = std::max(next_calculation_, spf_due_); !due(start)) {
        wake_at(start);
        return;
    }
    spf_due_ = never;
    routed_for_ = state;
    next_calculation_ = now() + calculation_hold(database(Level::one).size() + database(Level::two).size());
    Routes routes = shortest_paths(Level::one);
    if (std::exchange(level_1_routes_, routes) != routes) {
        after(1ms); // For the level 2 LSP to follow.
    }
    routes.merge(shortest_paths(Level::two)); // Level 1 has precedence.
    std::erase_if(routes, [&](const auto& route) {
        return is_losing && (on("routes-survive-update") || std::holds_alternative<wire::Ipv6Prefix>(route.first));
    });
    spoil(routes);
    if (updates_forwarding() && installed_ != routes) {
        new_routes_ = installed_ = routes;
    }
}

} // namespace gracecheck::reference
