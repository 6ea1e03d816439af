// The router's own LSAs: RFC 2328 12.4 and 13.4, RFC 5340 4.4.3, RFC 3623 2.3.
#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {
namespace {

constexpr std::uint16_t ls_refresh_time = 1800;

} // namespace

void Router::originate(LsType type, wire::Ipv4Address id, wire::Bytes body, std::optional<std::uint8_t> options)
{
    const LsaKey key{type, id, config_.id};
    const auto of_area = static_cast<std::uint8_t>(this->options() & option_e);
    configured_[{0, key}] = {{.options = options.value_or(of_area), .key = key}, std::move(body)};
    renew({0, key});
}

void Router::withdraw(LsType type, wire::Ipv4Address id)
{
    const Place place{0, {type, id, config_.id}};
    configured_.erase(place);
    watched_.insert(place);
}

void Router::refresh(LsType type, wire::Ipv4Address id)
{
    renew({0, {type, id, config_.id}});
}

void Router::finish_restart()
{
    restarting_ = false;
    maintain_own_lsas();
    for (Interface& interface : interfaces_) {
        for (const auto& [key, stored] : interface.link_database) {
            if (key.advertising_router == config_.id && kind_of(key.type) == LsaKind::other &&
                !stored.lsa.header.is_max_age()) {
                flush(stored, interface);
            }
        }
    }
}

void Router::adopt(const Place& place)
{
    if (const StoredLsa* stored = lookup(place.second, interfaces_.at(place.first))) {
        originated_[place] = *stored;
    }
}

void Router::restore(const Place& place, const StoredLsa& stored)
{
    database_for(place.second, interfaces_.at(place.first))[place.second] = stored;
    watch_age(stored);
    if (place.second.advertising_router == config_.id) {
        watched_.insert(place);
    }
}

void Router::maintain_own_lsas()
{
    OwnLsas wanted = wanted_lsas();
    if (due(next_refresh_)) {
        next_refresh_ = never;
        wanted.insert(configured_.begin(), configured_.end());
    }
    for (const std::set<Place>* places : {&watched_, &pending_}) {
        for (const Place& place : *places) {
            if (const auto found = configured_.find(place); found != configured_.end()) {
                wanted.insert(*found);
            }
        }
    }
    std::erase_if(pending_, [&](const Place& place) { return !wanted.contains(place); });
    for (const auto& [place, lsa] : wanted) {
        maintain(place, lsa);
    }
    std::erase_if(watched_, [&](const Place& place) { return configured_.contains(place); });
    flush_unwanted(wanted);
}

void Router::flush_unwanted(const OwnLsas& wanted)
{
    std::vector<Place> unwanted;
    std::ranges::copy_if(watched_, std::back_inserter(unwanted), [&](const Place& place) {
        // A grace-LSA is for whoever flooded it to flush.
        const LsType type = place.second.type;
        return (scope_of(type) != FloodingScope::link || kind_of(type) == LsaKind::link) && !wanted.contains(place);
    });
    if (unwanted.empty()) {
        return;
    }
    for_each_database([&](const Database& database, Interface& home) {
        for (const auto& [first, key] : unwanted) {
            const auto found = first == home.index ? database.find(key) : database.end();
            if (found != database.end() && !found->second.lsa.header.is_max_age()) {
                flush(found->second, home);
            }
        }
    });
    for (const Place& place : unwanted) {
        watched_.erase(place);
    }
}

/// Makes a new instance unless the database holds this router's last one, with these contents and not yet old.
void Router::maintain(const Place& place, const Lsa& wanted)
{
    Interface& home = interfaces_.at(place.first);
    const StoredLsa* current = lookup(place.second, home);
    const auto last = originated_.find(place);
    const bool made_before = last != originated_.end();
    if (made_before && !pending_.contains(place) && current != nullptr && current->lsa == last->second.lsa &&
        current->lsa.body == wanted.body && !due(current->reaches_age(ls_refresh_time))) {
        next_refresh_ = std::min(next_refresh_, current->reaches_age(ls_refresh_time));
        return;
    }
    if (made_before && !due(wake_at(last->second.installed + config_.min_ls_interval))) {
        renew(place);
        return;
    }

    Lsa lsa = wanted;
    lsa.header.sequence = config_.first_sequence;
    for (const StoredLsa* earlier : {current, made_before ? &std::as_const(last->second) : nullptr}) {
        if (earlier != nullptr && earlier->lsa.header.sequence < std::numeric_limits<std::int32_t>::max()) {
            lsa.header.sequence = std::max(lsa.header.sequence, earlier->lsa.header.sequence + 1);
        }
    }
    const StoredLsa& made = originated_[place] = {sealed(lsa), now()};
    pending_.erase(place);
    next_refresh_ = std::min(next_refresh_, wake_at(made.reaches_age(ls_refresh_time)));
    install_and_flood(made.lsa, home, nullptr);
}

Router::OwnLsas Router::wanted_lsas() const
{
    OwnLsas lsas;
    for (const Interface& interface : interfaces_) {
        if (place_of(router_lsa_key(config_.id), interface.index).first == interface.index) {
            describe_area(interface, lsas);
        }
        describe_network(interface, lsas);
    }
    return lsas;
}

void Router::add(OwnLsas& lsas, std::size_t interface, LsaKind kind, wire::Ipv4Address id, Contents contents) const
{
    const LsaKey key{type_of(config_.version, kind), id, config_.id};
    contents.options = options(interface);
    const bool with_e = config_.version == Version::v3 || (contents.options & option_e) != 0;
    lsas[place_of(key, interface)] = {{.options = with_e ? option_e : std::uint8_t{0}, .key = key},
                                      encode(key.type, contents)};
}

bool Router::counts_as_full(const Interface& interface, const Neighbor& neighbor, Duty duty) const
{
    return neighbor.state == NeighborState::full || helps(interface, neighbor.identity.id, duty);
}

void Router::describe_area(const Interface& first, OwnLsas& lsas) const
{
    const AreaId area = first.config.area;
    Contents router = first.index == 0 ? remote_ : Contents();
    router.flags = config_.router_flags;
    if (first.config.area_type == AreaType::stub) {
        router.flags &= static_cast<std::uint8_t>(~RouterLsa::bit_e);
    }
    for (const Interface& interface : interfaces_) {
        if (interface.config.area == area) {
            describe(interface, router);
            continue;
        }
        router.flags |= RouterLsa::bit_b;
        if (!interface.is(NetworkType::virtual_link) || interface.config.transit_area != area) {
            continue;
        }
        if (config_.version == Version::v3) {
            router.prefixes.push_back(subnet_of(interface, 0, true));
        }
        for (const auto& [id, neighbor] : interface.neighbors) {
            if (counts_as_full(interface, neighbor, Duty::transit_bit)) {
                router.flags |= RouterLsa::bit_v;
            }
        }
    }
    add_router_lsas(lsas, first.index, std::move(router));
}

/// RFC 2328 12.4.1.1 to 12.4.1.4.
void Router::describe(const Interface& interface, Contents& router) const
{

    const std::uint16_t cost = interface.config.cost;
    const bool is_virtual = interface.is(NetworkType::virtual_link);
    std::optional<Link> transit;
    for (const auto& [id, neighbor] : interface.neighbors) {
        if (!counts_as_full(interface, neighbor, Duty::router_lsa)) {
            continue;
        }
        if (!interface.elects()) {
            router.links.push_back({is_virtual ? LinkType::virtual_link : LinkType::point_to_point, id, interface.id,
                                    neighbor.interface_id, cost});
        } else if (interface.is_dr() || neighbor.identity.address == interface.designated.router) {
            transit = {LinkType::transit, interface.designated.router, interface.id,
                       interface.is_dr() ? interface.id : neighbor.interface_id, cost};
        }
    }
    if (transit) {
        router.links.push_back(*transit);
    } else if (!is_virtual && !interface.config.is_unnumbered) {
        const bool host = interface.is(NetworkType::point_to_multipoint);
        router.prefixes.push_back(subnet_of(interface, host ? 0 : cost, host));
    }
}

/// The network-LSA, and what OSPFv3 says about a link in LSAs of their own.
void Router::describe_network(const Interface& interface, OwnLsas& lsas) const
{
    const bool v3 = config_.version == Version::v3;
    if (v3 && !interface.is(NetworkType::virtual_link)) {
        const LsaKey key{type_of(Version::v3, LsaKind::link), {interface.id}, config_.id};
        lsas[{interface.index, key}] = {{.key = key},
                                        v3::LinkLsa{interface.config.priority,
                                                    options(interface.index),
                                                    std::get<wire::Ipv6Address>(interface.address),
                                                    {{std::get<wire::Ipv6Prefix>(subnet_of(interface, 0).prefix)}}}
                                            .encode()};
    }
    Contents network{.attached_routers = {config_.id},
                     .prefixes = {subnet_of(interface, 0)},
                     .referenced = {type_of(config_.version, LsaKind::network), {interface.id}, config_.id}};
    for (const auto& [id, neighbor] : interface.neighbors) {
        if (counts_as_full(interface, neighbor, Duty::network_lsa)) {
            network.attached_routers.push_back(id);
        }
    }
    if (!interface.is_dr() || network.attached_routers.size() < 2) {
        return;
    }
    if (config_.form.reversed) {
        std::ranges::reverse(network.attached_routers);
    }
    add(lsas, interface.index, LsaKind::network, {interface.id}, network);
    if (v3) {
        add(lsas, interface.index, LsaKind::prefixes, {interface.id}, network);
    }
}

void Router::add_router_lsas(OwnLsas& lsas, std::size_t interface, Contents router) const
{
    const Form& form = config_.form;
    const LsaKey key = router_lsa_key(config_.id, config_.version);
    if (config_.version == Version::v2) {
        add(lsas, interface, LsaKind::router, key.id, std::move(router));
        if (form.reversed || form.tos_metrics) {
            Lsa& lsa = lsas.at({interface, key});
            RouterLsa body = *decode_body<RouterLsa>(lsa);
            for (RouterLink& link : body.links) {
                link.tos_metrics.assign(form.tos_metrics ? 1 : 0, 0x02000000U | link.metric);
            }
            if (form.reversed) {
                std::ranges::reverse(body.links);
            }
            lsa.body = body.encode();
        }
        return;
    }
    if (form.reversed) {
        std::ranges::reverse(router.links);
    }
    for (; form.split && router.links.size() > 1; router.links.pop_back()) {
        add(lsas, interface, LsaKind::router, {static_cast<std::uint32_t>(router.links.size() - 1)},
            {.flags = router.flags, .links = {router.links.back()}});
    }
    router.referenced = key;
    if (!router.prefixes.empty()) {
        add(lsas, interface, LsaKind::prefixes, {}, router);
    }
    add(lsas, interface, LsaKind::router, key.id, std::move(router));
}

Reach Router::subnet_of(const Interface& interface, std::uint16_t metric, bool host) const
{
    const Port& port = interface.config.port;
    if (config_.version == Version::v2) {
        return {host ? wire::Ipv4Prefix{port.address.address, 32} : port.address.network(), metric};
    }
    return {host ? wire::Ipv6Prefix{port.ipv6_address.address, 128} : port.ipv6_address.network(), metric};
}

} // namespace gracecheck::speaker::ospf
