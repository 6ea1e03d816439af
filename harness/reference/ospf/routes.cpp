// The routing table: RFC 2328 15 and 16, RFC 5187 3.1.
#include "reference/ospf/router.hpp"

namespace gracecheck::reference {
namespace {

template <class Destination, class Path>
void offer(std::map<Destination, Path>& table, const Destination& destination, const Path& path)
{
    Path& best = table.try_emplace(destination, path).first->second;
    if (std::pair(path.type, path.cost) < std::pair(best.type, best.cost)) {
        best = path;
    } else if (std::tie(path.type, path.cost, path.area) == std::tie(best.type, best.cost, best.area) &&
               !best.hops.empty()) {
        // A network of its own needs no next hop.
        if (path.hops.empty()) {
            best.hops.clear();
        }
        best.hops.insert(path.hops.begin(), path.hops.end());
    }
}

} // namespace

void OspfRouter::survey()
{
    topologies_.clear();
    for (const std::size_t first : areas_) {
        topologies_.emplace(interfaces_.at(first).config.area, database(FloodingScope::area, first));
    }
}

void OspfRouter::plan_calculation()
{
    if (spf_delay_ == 0s) {
        calculate();
        return;
    }
    survey();
    calculation_due_ = calculation_due_ == never ? after(spf_delay_) : calculation_due_;
}

void OspfRouter::calculate()
{
    calculation_due_ = never;
    has_old_routes_ = false;
    after(1ms); // Its own LSAs may have to follow.
    survey();
    paths_.clear();
    boundary_routers_.clear();
    for (Interface& interface : interfaces_) {
        interface.config.peer.reset();
        // During a restart, the router has no router-LSA for an area without neighbors.
        if (const speaker::Port& port = interface.config.port; interface.config.is_passive) {
            const wire::IpPrefix subnet =
                config_.version == Version::v2 ? wire::IpPrefix(port.address.network()) : port.ipv6_address.network();
            offer(paths_, subnet, {PathType::intra_area, interface.config.cost, interface.config.area});
        }
    }
    for (const std::size_t first : areas_) {
        add_paths(interfaces_.at(first));
    }
    for (const std::size_t first : areas_) {
        add_external_paths(database(FloodingScope::area, first), LsaKind::nssa);
    }
    add_external_paths(database(FloodingScope::as), LsaKind::external);
    if (!restarting_) {
        number_prefixes();
    }
    install_routes();
}

void OspfRouter::add_paths(const Interface& first)
{
    const AreaId area = first.config.area;
    const Database& lsas = database(FloodingScope::area, first.index);
    const Topology& topology = topologies_.at(area);
    std::map<RouterId, Path> borders;
    for (const auto& [id, reached] : topology.shortest_paths(config_.id)) {
        const std::optional<Route> route = route_by(reached, area);
        const Path path{PathType::intra_area, reached.cost, area, route ? std::set{*route} : std::set<Route>()};
        if (!route && id != config_.id) {
            continue;
        }
        const auto offer_all = [&](const Contents& vertex, std::uint32_t cost) {
            for (const auto& [prefix, metric] : vertex.prefixes) {
                offer(paths_, prefix, {path.type, cost + metric, area, path.hops});
            }
        };
        const Contents& router = *topology.router(id);
        offer_all(router, path.cost);
        for (const Link& link : router.links) {
            if (const auto* network = topology.network(link)) {
                offer_all(network->second, path.cost + link.metric);
            }
        }
        if (!route) {
            continue;
        }
        offer(borders, id, path);
        if ((router.flags & RouterLsa::bit_e) != 0) {
            offer(boundary_routers_, id, path);
        }
        if (id == settings_.virtual_neighbor && !(restarting_ && on("calculates-routes"))) {
            find_virtual_neighbor(first, router, *route);
        }
    }
    // 16.2: a border router goes by the backbone's summaries only.
    for (const auto& [key, stored] : lsas) {
        const std::optional<Contents> summary =
            kind_of(key.type) == LsaKind::summary ? contents_of(stored.lsa) : std::nullopt;
        const auto border = borders.find(key.advertising_router);
        if (summary && !stored.lsa.header.is_max_age() && border != borders.end() &&
            (areas_.size() == 1 || area == AreaId{})) {
            const Reach& reach = summary->prefixes.front();
            offer(paths_, reach.prefix,
                  {PathType::inter_area, border->second.cost + reach.metric, area, border->second.hops});
        }
    }
}

/// It takes every metric as type 2, and knows no forwarding addresses.
void OspfRouter::add_external_paths(const Database& database, LsaKind kind)
{
    for (const auto& [key, stored] : database) {
        const std::optional<Contents> external = kind_of(key.type) == kind ? contents_of(stored.lsa) : std::nullopt;
        const auto boundary = boundary_routers_.find(key.advertising_router);
        if (external && !stored.lsa.header.is_max_age() && boundary != boundary_routers_.end()) {
            const Reach& reach = external->prefixes.front();
            offer(paths_, reach.prefix, {PathType::external, reach.metric, {}, boundary->second.hops});
        }
    }
}

const Interface* OspfRouter::interface_of(const Link& link, AreaId area) const
{
    const auto found = std::ranges::find_if(
        interfaces_, [&](const Interface& each) { return each.id == link.local && each.config.area == area; });
    return found == interfaces_.end() ? nullptr : &*found;
}

std::optional<Route> OspfRouter::route_by(const Topology::Reached& reached, AreaId area) const
{
    const Interface* interface = interface_of(reached.first_link, area);
    if (interface == nullptr || !interface->neighbors.contains(reached.first_hop)) {
        return std::nullopt;
    }
    const Peer& peer = interface->neighbors.at(reached.first_hop).peer;
    return Route{interface->config.port.link, peer.mac, peer.address};
}

void OspfRouter::find_virtual_neighbor(const Interface& transit, const Contents& router, const Route& route)
{
    Interface& link = interfaces_.back();
    if (link.config.transit_area != transit.config.area || !link.is(NetworkType::virtual_link)) {
        return;
    }
    if (config_.version == Version::v2) {
        link.config.peer = {route.next_hop, route.mac};
    }
    // RFC 5340 4.7: the far end announces a global address of its own.
    for (const Reach& reach : router.prefixes) {
        if (const auto* prefix = std::get_if<wire::Ipv6Prefix>(&reach.prefix);
            prefix != nullptr && prefix->length == 128) {
            link.config.peer = {prefix->address, route.mac};
        }
    }
}

bool OspfRouter::is_operational(const Interface& interface) const
{
    return Router::is_operational(interface) && (!interface.is(NetworkType::virtual_link) || interface.config.peer);
}

void OspfRouter::install_routes()
{
    Routes routes;
    for (const auto& [prefix, path] : paths_) {
        if (!path.hops.empty() && (path.type != PathType::external || !has_restarted_ || !on("external-routes-lost"))) {
            routes[prefix] = ever_known_[prefix] = path.hops;
        }
    }
    if (on("avoids-restarter") && !helped_until_.empty()) {
        const auto is_helped = [&](const Route& hop) {
            return index_of(hop.link) == helped_until_.begin()->first.first;
        };
        for (auto& [prefix, hops] : routes) {
            std::erase_if(hops, [&, is_shared = !std::ranges::all_of(hops, is_helped)](const Route& hop) {
                return is_shared && is_helped(hop);
            });
        }
    }
    if (on("ecmp-route-lost") && !helped_until_.empty()) {
        std::erase_if(routes, [](const auto& each) { return each.second.size() > 1; });
    }
    if (on("remove-stale-routes")) {
        routes = ever_known_;
    }
    if (is_routeless_ || (on("stays-on-forwarding-path") && !helped_until_.empty())) {
        routes.clear();
    }
    first_installed_ = std::min(first_installed_, now());
    if (on("late-route-not-reinstalled") && installed_ && now() > first_installed_ + 60s) {
        for (const auto& [prefix, route] : *installed_) {
            if (!routes.contains(prefix)) {
                removed_late_.insert(prefix);
            }
        }
        std::erase_if(routes, [&](const auto& each) { return removed_late_.contains(each.first); });
    }
    const bool frozen = restarting_ ? !on("forwarding-untouched") : has_restarted_ && on("install-routes");
    if (!frozen && routes != installed_) {
        new_routes_ = installed_ = routes;
    }
}

void OspfRouter::for_each_own_lsa(const std::function<void(const Place&, const Lsa&)>& visit) const
{
    const auto search = [&](FloodingScope scope, std::size_t first) {
        for (const auto& [key, stored] : database(scope, first)) {
            if (key.advertising_router == config_.id && !stored.lsa.header.is_max_age()) {
                visit({first, key}, stored.lsa);
            }
        }
    };
    search(FloodingScope::as, 0);
    for (const std::size_t first : areas_) {
        search(FloodingScope::area, first);
    }
}

/// A prefix keeps the Link State ID that the LSAs from before a restart give it.
void OspfRouter::number_prefixes()
{
    std::uint32_t last = 0;
    for_each_own_lsa([&](const Place& place, const Lsa& lsa) {
        const LsaKind kind = kind_of(place.second.type);
        const std::optional<Contents> contents =
            kind == LsaKind::summary || kind == LsaKind::external ? contents_of(lsa) : std::nullopt;
        if (contents) {
            last = std::max(last, place.second.id.value);
            if (!on("lsa-ids-preserved")) {
                lsa_ids_.emplace(contents->prefixes.front().prefix, place.second.id.value);
            }
        }
    });
    for (const auto& [prefix, id] : lsa_ids_) {
        last = std::max(last, id);
    }
    for (const wire::IpPrefix& prefix : settings_.external_networks) {
        lsa_ids_.emplace(prefix, ++last);
    }
    if (settings_.range) {
        lsa_ids_.emplace(*settings_.range, ++last);
    }
    for (const auto& [prefix, path] : paths_) {
        lsa_ids_.emplace(prefix, ++last);
    }
}

} // namespace gracecheck::reference
