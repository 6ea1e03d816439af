#include "testcases/ospf/witness.hpp"

namespace gracecheck::testcases::ospf {
namespace {

using speaker::ospf::AreaType;

/// The networks behind a router, by their numbers.
enum class Remote : std::uint8_t { stub = 1, lan = 2, summarized = 3, external = 5, new_external = 6 };

constexpr RouterId lan_router = wire::ipv4(198, 18, 0, 201);
constexpr RouterId late_lan_router = wire::ipv4(198, 18, 0, 202);
constexpr RouterId boundary_router = wire::ipv4(198, 18, 0, 204);

bool is_v2(const Router& router)
{
    return router.config().version == Version::v2;
}

std::uint8_t number_of(const Router& router, Remote network)
{
    return static_cast<std::uint8_t>(static_cast<int>(network) + (router.config().id == witness_id ? 0 : 100));
}

wire::IpPrefix prefix_of(const Router& router, Remote network)
{
    return remote_prefix(router.config().version, number_of(router, network));
}

/// The Link State ID of the LSA about a network. OSPFv3 takes any number, and so this one too.
wire::Ipv4Address id_of(const Router& router, Remote network)
{
    return {remote_network(number_of(router, network)).address.value + (network == Remote::lan ? 1 : 0)};
}

LsaKey key_of(const Router& router, LsaKind kind, wire::Ipv4Address id)
{
    const bool in_nssa = kind == LsaKind::external && router.interface().config.area_type == AreaType::nssa;
    return {type_of(router.config().version, in_nssa ? LsaKind::nssa : kind), id, router.config().id};
}

LsaKey originate(Router& router, LsaKind kind, wire::Ipv4Address id, Contents contents, std::uint8_t more_options = 0)
{
    const LsaKey key = key_of(router, kind, id);
    contents.options = router.options() | more_options;
    router.originate(key.type, id, encode(key.type, contents),
                     static_cast<std::uint8_t>(contents.options & (option_e | more_options)));
    return key;
}

LsaKey refresh(Router& router, const LsaKey& key)
{
    router.refresh(key.type, key.id);
    return key;
}

LsaKey set_links(Router& router, std::uint16_t metric)
{
    const wire::Ipv4Address lan = id_of(router, Remote::lan);
    std::vector<Link> links = router.remote().links;
    links.resize(std::max<std::size_t>(links.size(), 1));
    links.front() = {LinkType::transit, is_v2(router) ? lan : router.config().id, lan.value, lan.value, metric};
    router.set_remote({.links = std::move(links), .prefixes = {{stub_behind(router), 10}}});
    return router_lsa_key(router.config().id, router.config().version);
}

LsaKey set_lan(Router& router, std::vector<RouterId> others)
{
    others.insert(others.begin(), router.config().id);
    return originate(router, LsaKind::network, id_of(router, Remote::lan),
                     {.attached_routers = std::move(others), .prefixes = {{prefix_of(router, Remote::lan)}}});
}

LsaKey set_route(Router& router, Remote network, std::uint32_t metric)
{
    return originate(router, network == Remote::summarized ? LsaKind::summary : LsaKind::external,
                     id_of(router, network), {.prefixes = {{prefix_of(router, network), metric}}});
}

LsaKey set_asbr_summary(Router& router, std::uint32_t metric, std::uint8_t more_options = 0)
{
    return originate(router, LsaKind::asbr_summary, boundary_router,
                     {.boundary_router = boundary_router, .metric = metric}, more_options);
}

LsaKey external_key(const Router& router)
{
    return key_of(router, LsaKind::external, id_of(router, Remote::external));
}

LsaKey withdraw_external(Router& router)
{
    const LsaKey key = external_key(router);
    router.withdraw(key.type, key.id);
    return key;
}

LsaKey inform(Router& router, FloodingScope scope)
{
    const Lsa lsa = router_information(router, scope);
    router.originate(lsa.header.key.type, lsa.header.key.id, lsa.body);
    return lsa.header.key;
}

} // namespace

Lsa router_information(const Router& router, FloodingScope scope)
{
    const bool area = scope == FloodingScope::area;
    const LsaKey key = is_v2(router)
                           ? LsaKey{area ? LsType::area_opaque : LsType::as_opaque, opaque_id(4, 0), router.config().id}
                           : LsaKey{v3_type(area ? 0xa00c : 0xc00c), {}, router.config().id};
    return sealed({{.key = key, .sequence = router.config().first_sequence}, {0, 1, 0, 4, 0, 0, 0, 0}});
}

void furnish(Router& router)
{
    const AreaType area = router.interface().config.area_type;
    set_links(router, 10);
    set_lan(router, {lan_router});
    set_route(router, Remote::summarized, 10);
    if (area == AreaType::normal) {
        set_asbr_summary(router, 10);
    }
    if (area != AreaType::stub) {
        set_route(router, Remote::external, 10);
    }
}

wire::IpPrefix stub_behind(const Router& router)
{
    return prefix_of(router, Remote::stub);
}

std::array<wire::IpPrefix, 2> routes_behind(const Router& router)
{
    return {prefix_of(router, Remote::summarized), prefix_of(router, Remote::external)};
}

LsaKey change_lsa(Router& router, LsaKind kind, std::uint8_t round)
{
    const auto metric = static_cast<std::uint16_t>(20 + round);
    if (kind == LsaKind::router) {
        Contents remote = router.remote();
        remote.links.at(0).metric = metric;
        router.set_remote(std::move(remote));
        return router_lsa_key(router.config().id, router.config().version);
    }
    if (kind == LsaKind::network) {
        return set_lan(router, {lan_router, wire::ipv4(198, 18, 2, round)});
    }
    return kind == LsaKind::asbr_summary
               ? set_asbr_summary(router, metric)
               : set_route(router, kind == LsaKind::summary ? Remote::summarized : Remote::external, metric);
}

LsaKey refresh_lsa(Router& router, LsaKind kind)
{
    const std::map<LsaKind, Remote> networks{
        {LsaKind::network, Remote::lan}, {LsaKind::summary, Remote::summarized}, {LsaKind::external, Remote::external}};
    return refresh(router, networks.contains(kind) ? key_of(router, kind, id_of(router, networks.at(kind)))
                                                   : router_lsa_key(router.config().id, router.config().version));
}

Event new_external_route()
{
    return {"new-external-lsa", "a new AS-external-LSA",
            [](Router& r) { return set_route(r, Remote::new_external, 10); }};
}

Event flushed_external_route()
{
    return {"flushed-external-lsa", "a flushed AS-external-LSA", withdraw_external};
}

Event changed_metric()
{
    return {"changed-router-lsa", "a changed router-LSA", [](Router& r) { return set_links(r, 20); }};
}

Event unreachable_router_joins()
{
    return {"changed-network-lsa", "a changed network-LSA",
            [](Router& r) { return set_lan(r, {lan_router, late_lan_router}); }};
}

std::vector<Event> topology_changes()
{
    return {
        changed_metric(),
        unreachable_router_joins(),
        {"changed-summary-lsa", "a changed summary-LSA",
         [](Router& r) { return set_route(r, Remote::summarized, 20); }},
        {"changed-asbr-summary-lsa", "a changed ASBR-summary-LSA", [](Router& r) { return set_asbr_summary(r, 20); }},
        {"changed-external-lsa", "a changed AS-external-LSA",
         [](Router& r) { return set_route(r, Remote::external, 20); }},
        {"changed-options", "an LSA with a changed Options field",
         [](Router& r) { return set_asbr_summary(r, 10, option_dc); }},
        flushed_external_route(),
        new_external_route(),
    };
}

std::vector<Event> harmless_events()
{
    return {
        {"refreshed-router-lsa", "a refreshed router-LSA",
         [](Router& r) { return refresh(r, router_lsa_key(r.config().id, r.config().version)); }},
        {"refreshed-external-lsa", "a refreshed AS-external-LSA",
         [](Router& r) { return refresh(r, external_key(r)); }},
        {"new-area-opaque-lsa", "a new Router Information LSA of area scope",
         [](Router& r) { return inform(r, FloodingScope::area); }},
        {"new-as-opaque-lsa", "a new Router Information LSA of AS scope",
         [](Router& r) { return inform(r, FloodingScope::as); }},
    };
}

} // namespace gracecheck::testcases::ospf
