// The LSAs that follow from the routing table and the configuration: RFC 2328 12.4.3 and 12.4.4, RFC 7770.
#include "reference/ospf/router.hpp"

namespace gracecheck::reference {
namespace {

bool is_about_routes(LsaKind kind)
{
    return kind >= LsaKind::summary && kind <= LsaKind::nssa;
}

} // namespace

/// The fault that floods a held-back router-LSA although the neighbor is Full again.
void OspfRouter::watch_flaps()
{
    if (!on("lsa-follows-full") || has_restarted_ || !helped_until_.empty()) {
        return;
    }
    for (const auto& [id, neighbor] : interfaces_.front().neighbors) {
        if (neighbor.state == NeighborState::full) {
            full_.insert(id);
        } else if (full_.erase(id) > 0 && outbid_ != never && now() < outbid_ + 5s && once_helped_.empty()) {
            omitted_.insert(id);
        }
    }
}

OspfRouter::OwnLsas OspfRouter::wanted_lsas() const
{
    OwnLsas lsas = Router::wanted_lsas();
    add_routes(lsas);
    add_opaque_lsas(lsas);
    const auto is_deserted = [](const Interface& each) { return each.neighbors.empty(); };
    if (old_router_lsa_ && std::ranges::any_of(interfaces_, is_deserted)) {
        lsas.at(place_of(old_router_lsa_->header.key, 0)).body = old_router_lsa_->body;
    }
    if (has_old_routes_ || on("flush-stale-lsas")) {
        for_each_own_lsa([&](const Place& place, const Lsa& lsa) {
            if (on("flush-stale-lsas") || is_about_routes(kind_of(place.second.type))) {
                lsas.try_emplace(place, Lsa{{.options = lsa.header.options, .key = place.second}, lsa.body});
            }
        });
    }
    if (is_stub_router() || !omitted_.empty() ||
        (has_restarted_ ? distorts_after_restart_ : !helped_until_.empty() && on("helper-lsas-unchanged"))) {
        for (auto& [place, lsa] : lsas) {
            distort(place, lsa);
        }
    }
    return lsas;
}

/// Router Information LSAs (RFC 7770).
void OspfRouter::add_opaque_lsas(OwnLsas& lsas) const
{
    const auto inform = [&](std::uint32_t instance, wire::Bytes tlv) {
        const LsaKey key = config_.version == Version::v2
                               ? LsaKey{LsType::area_opaque, opaque_id(4, instance), config_.id}
                               : LsaKey{v3_type(0xa00c), {instance}, config_.id};
        lsas[place_of(key, 0)] = {{.key = key}, std::move(tlv)};
    };
    if (on("opaque-lsa-lost") ? !has_restarted_ : on("other-forms")) {
        inform(0,
               {0, 1, 0, 4, 0xc0, 0, 0, 0}); // The capabilities TLV, with the bits for both roles of graceful restart.
    }
    if (settings_.has_segment_routing) {
        inform(1, {0, 8, 0, 1, 0, 0, 0, 0}); // The SR-Algorithm TLV, with shortest path first.
    }
}

/// RFC 3101 3.2. The router is the only border router of its NSSA, and so always the translator.
void OspfRouter::add_translations(OwnLsas& lsas, const Interface& first) const
{
    constexpr std::uint8_t propagate = 0x08;
    constexpr std::size_t prefix_options = 5; // The position in an OSPFv3 LSA.
    for (const auto& [key, stored] : database(FloodingScope::area, first.index)) {
        if (kind_of(key.type) != LsaKind::nssa || stored.lsa.header.is_max_age() ||
            !boundary_routers_.contains(key.advertising_router) || !contents_of(stored.lsa)) {
            continue;
        }
        Lsa translated{{.key = {type_of(config_.version, LsaKind::external), key.id, config_.id}}, stored.lsa.body};
        std::uint8_t options = stored.lsa.header.options;
        if (config_.version == Version::v3) {
            options = std::exchange(translated.body.at(prefix_options), 0);
        }
        if ((options & propagate) != 0) {
            lsas[place_of(translated.header.key, 0)] = translated;
        }
    }
}

void OspfRouter::add_routes(OwnLsas& lsas) const
{
    if (has_old_routes_ || (has_restarted_ && on("same-routes-afterwards"))) {
        return;
    }
    if (!has_restarted_ || due(restart_ended_ + switches_.time(OspfSwitch("external_delay")).value_or(0s))) {
        for (const wire::IpPrefix& prefix : settings_.external_networks) {
            add_route(lsas, 0, LsaKind::external, {prefix, has_restarted_ && on("external-metrics-lost") ? 1U : 20U});
        }
    }
    const auto is_in_backbone = [&](const auto& help) {
        return interfaces_.at(help.first.first).config.area == AreaId{} &&
               state_of(help.first.second, help.first.first) != NeighborState::full;
    };
    if (on("summaries-need-full-backbone") && std::ranges::any_of(helped_until_, is_in_backbone)) {
        return;
    }
    for (std::size_t i = 0; areas_.size() > 1 && i < areas_.size(); ++i) {
        add_summaries(lsas, interfaces_.at(areas_[i]));
        if (interfaces_.at(areas_[i]).config.area_type == AreaType::nssa) {
            add_translations(lsas, interfaces_.at(areas_[i]));
        }
    }
}

/// The faults that change what a router-LSA or an intra-area-prefix-LSA says.
void OspfRouter::distort(const Place& place, Lsa& lsa) const
{
    const LsaKind kind = kind_of(place.second.type);
    std::optional<Contents> contents =
        kind == LsaKind::router || kind == LsaKind::prefixes ? contents_of(lsa) : std::nullopt;
    if (!contents) {
        return;
    }
    std::erase_if(contents->links, [&](const Link& each) {
        return each.type == LinkType::point_to_point && omitted_.contains(each.to);
    });
    for (Link& link : contents->links) {
        const Interface* interface = interface_of(link, interfaces_.at(place.first).config.area);
        const auto is_here = [&](const auto& help) {
            return interface != nullptr && help.first.first == interface->index;
        };
        if (is_stub_router() || (on("helper-lsas-unchanged") && std::ranges::any_of(helped_until_, is_here))) {
            link.metric = max_link_metric;
        } else if (on("other-metrics-afterwards")) {
            link.metric = 1;
        }
    }
    if (on("same-lsas-afterwards") && kind_of(contents->referenced.type) != LsaKind::network) {
        contents->prefixes.clear();
    } else if (on("extra-prefix-afterwards")) {
        for (const Interface& each : interfaces_) {
            const speaker::Port& port = each.config.port;
            contents->prefixes.push_back({config_.version == Version::v2
                                              ? wire::IpPrefix(wire::Ipv4Prefix{port.address.address, 32})
                                              : wire::Ipv6Prefix{port.ipv6_address.address, 128}});
        }
    } else if (on("bit-e-lost")) {
        contents->flags &= static_cast<std::uint8_t>(~RouterLsa::bit_e);
    }
    lsa.body = encode(place.second.type, *contents);
}

void OspfRouter::add_route(OwnLsas& lsas, std::size_t interface, LsaKind kind, const Reach& reach) const
{
    if (const auto* v4 = std::get_if<wire::Ipv4Prefix>(&reach.prefix)) {
        add(lsas, interface, kind, v4->address, {.prefixes = {reach}});
    } else if (reach.prefix == wire::IpPrefix(wire::Ipv6Prefix{})) {
        add(lsas, interface, kind, {}, {.prefixes = {reach}});
    } else if (const auto id = lsa_ids_.find(reach.prefix); id != lsa_ids_.end()) {
        add(lsas, interface, kind, {id->second}, {.prefixes = {reach}});
    }
}

void OspfRouter::add_summaries(OwnLsas& lsas, const Interface& first) const
{
    const AreaId area = first.config.area;
    std::optional<std::uint32_t> range_cost;
    for (const auto& [prefix, path] : paths_) {
        if (path.type == PathType::external || path.area == area) {
            continue;
        }
        const wire::IpAddress address =
            std::visit([](const auto& each) { return wire::IpAddress(each.address); }, prefix);
        if (settings_.range && path.area != AreaId{} && contains(*settings_.range, address)) {
            range_cost = std::max(range_cost.value_or(0), path.cost);
        } else {
            add_route(lsas, first.index, LsaKind::summary, {prefix, path.cost});
        }
    }
    if (settings_.range && range_cost) {
        add_route(lsas, first.index, LsaKind::summary, {*settings_.range, *range_cost});
    }
    if (first.config.area_type != AreaType::normal) {
        const Reach everything{config_.version == Version::v2 ? wire::IpPrefix(wire::Ipv4Prefix{}) : wire::Ipv6Prefix{},
                               1};
        if (!has_restarted_ || !on("default-route-lost")) {
            add_route(lsas, first.index, first.config.area_type == AreaType::stub ? LsaKind::summary : LsaKind::nssa,
                      everything);
        }
        return;
    }
    for (const auto& [id, path] : boundary_routers_) {
        if (path.area != area) {
            add(lsas, first.index, LsaKind::asbr_summary, id, {.boundary_router = id, .metric = path.cost});
        }
    }
}

} // namespace gracecheck::reference
