// RFC 3623 sections 2 and 5.
#include "reference/ospf/router.hpp"

namespace gracecheck::reference {

using dut::RestartSupport;

void OspfRouter::begin(bool restart)
{
    if (on("restart-interval-parameter")) {
        settings_.grace_period = 200s;
    } else if (on("period-limit")) {
        settings_.grace_period = 3600s;
    } else if (const std::optional<Duration> fixed = switches_.time(OspfSwitch("grace_period"))) {
        settings_.grace_period = std::chrono::ceil<Seconds>(*fixed);
    }
    const bool announced = storage_.grace_end != never;
    must_announce_crash_ =
        restart && !announced && (settings_.restart == RestartSupport::unplanned || on("unplanned-can-be-disabled"));
    if (must_announce_crash_) {
        storage_.grace_end = now() + settings_.grace_period;
    }
    if (must_announce_crash_ || (restart && announced && !due(storage_.grace_end))) {
        wake_at(storage_.grace_end);
        start(Start::graceful);
        restore_database();
        ++storage_.starts_in_restart;
    } else {
        storage_.grace_end = never;
        start();
    }
    if (settings_.max_metric_time > 0s && (!restarting_ || on("max-metric-after-restart") || on("max-metric-stays"))) {
        max_metric_until_ = restarting_ && on("max-metric-stays") ? never : after(settings_.max_metric_time);
    }
    if (on("grace-lsa-before-hello")) {
        return;
    }
    for (Interface& interface : interfaces_) {
        interface.next_hello =
            after(std::min(switches_.time(OspfSwitch("first_hello")).value_or(0s), config_.hello_interval));
    }
}

void OspfRouter::shut_down()
{
    storage_.lsas.clear();
    storage_.was_helping = !helped_until_.empty();
    if (!on("keeps-lsas") || on("exit-without-own-lsa") || on("waits-for-grace-lsa") || on("waits-for-passive-area")) {
        return;
    }
    for (const Interface& interface : interfaces_) {
        for (const FloodingScope scope : {FloodingScope::link, FloodingScope::area, FloodingScope::as}) {
            for (const auto& [key, stored] : database(scope, interface.index)) {
                if (!stored.lsa.header.is_max_age()) {
                    storage_.lsas[place_of(key, interface.index)] = stored;
                }
            }
        }
    }
}

void OspfRouter::restore_database()
{
    for (const auto& [place, stored] : storage_.lsas) {
        restore(place, stored);
    }
}

void OspfRouter::prepare()
{
    if (settings_.restart == RestartSupport::none && !on("restart-support-parameter")) {
        return;
    }
    storage_.grace_end = now() + settings_.grace_period;
    for (const Interface& interface : interfaces_) {
        if (interface.config.is_passive) {
            continue;
        }
        const Lsa lsa = grace_lsa(interface, RestartReason::software_restart);
        if (on("grace-lsa-retransmitted")) {
            send(LinkStateUpdate{{lsa}}, interface.index);
        } else if (!on("grace-lsa-per-interface") || interface.index > 0) {
            flood(lsa, interface.index);
        }
    }
    if (on("no-flush-on-shutdown")) {
        flush(*lookup(router_lsa_key(config_.id, config_.version), interfaces_.front()), interfaces_.front());
    }
    if (on("one-path-in-restart") && installed_) {
        new_routes_ = installed_;
        for (auto& [prefix, hops] : *new_routes_) {
            hops = {*hops.begin()};
        }
    }
    if (on("forwarding-preserved")) {
        new_routes_ = Routes();
    }
}

void OspfRouter::announce_crash()
{
    if (!std::exchange(must_announce_crash_, false)) {
        return;
    }
    for (const Interface& interface : interfaces_) {
        if (interface.config.is_passive || (on("grace-lsa-on-all-interfaces") && interface.index > 0)) {
            continue;
        }
        Lsa lsa =
            grace_lsa(interface, on("unplanned-reason") ? RestartReason::software_restart : RestartReason::unknown);
        if (on("packet-checksum")) {
            speaker::Transmission spoilt = frame(LinkStateUpdate{{lsa}}, interface.index);
            auto& datagram = std::get<wire::OspfDatagram>(spoilt.frame.payload);
            datagram.packet.checksum = checksum_of(datagram.packet, datagram.envelope()) ^ 1U;
            transmit(spoilt);
        }
        flood(lsa, interface.index);
        lsa.header.age += static_cast<std::uint16_t>(config_.transmit_delay / 1s);
        for (int copies = on("restless") ? 3 : 1; copies > 0; --copies) {
            if (on("grace-lsa-to-all-spf-routers")) {
                send_to(interface, nullptr, LinkStateUpdate{{lsa}});
            } else {
                send(LinkStateUpdate{{lsa}}, interface.index);
            }
        }
    }
}

/// Appendix A, and RFC 5187 2.2.
Lsa OspfRouter::grace_lsa(const Interface& interface, RestartReason reason) const
{
    GraceLsa body;
    if (!on("period-tlv-present")) {
        body.tlvs.push_back(grace_period_tlv(settings_.grace_period));
    }
    if (!on("reason-tlv-present")) {
        body.tlvs.push_back(restart_reason_tlv(reason));
    }
    if (on("keeps-lsas")) {
        constexpr std::uint16_t experimental = 0x8001;
        body.tlvs.insert(body.tlvs.begin(), {experimental, {1, 2, 3}});
    }
    if (on("tlv-padding")) {
        body.tlvs.back().padding = wire::Bytes();
    }
    if (config_.version == Version::v2 && (interface.elects() || interface.is(NetworkType::point_to_multipoint)) &&
        !on("address-tlv-present")) {
        body.tlvs.push_back(interface_address_tlv(interface.name));
    }
    LsaHeader header{.key = grace_lsa_key(config_.id, config_.version, interface.id)};
    if (config_.version == Version::v2 ? on("grace-lsa-identity") : on("link-state-id")) {
        ++header.key.id.value;
    }
    if (on("grace-lsa-type")) {
        header.key.type = v3_type(0x800b);
    }
    if (const Lsa* earlier = find(header.key, interface.index)) {
        header.sequence = earlier->header.sequence + 1;
    }
    header.age = on("grace-lsa-contents") ? 60 : 0;
    if (on("no-do-not-age")) {
        header.age = do_not_age;
    }
    return sealed({header, body.encode()});
}

/// 2.2 (1) and (2).
OspfRouter::Progress OspfRouter::progress() const
{
    Progress worst = Progress::complete;
    for (const auto& [area, topology] : topologies_) {
        if (const Contents* own = topology.router(config_.id)) {
            for (const Link& link : own->links) {
                const bool is_blind = on("consistency-in-one-area") && area != interfaces_.front().config.area;
                worst = std::max(
                    worst, std::min(progress_over(link, area), is_blind ? Progress::waiting : Progress::inconsistent));
            }
            continue;
        }
        // Nobody can return the router-LSA of an area that has only passive interfaces.
        const auto is_active = [&, id = area](const Interface& each) {
            return each.config.area == id && !each.config.is_passive;
        };
        if (std::ranges::none_of(interfaces_, is_active) && !on("waits-for-passive-area")) {
            continue;
        }
        worst = std::max(worst, Progress::waiting);
        for (const Interface& interface : interfaces_) {
            for (const auto& [id, neighbor] : interface.neighbors) {
                if (interface.config.area == area && neighbor.state == NeighborState::full) {
                    worst = std::max(worst, Progress::own_lsa_missing);
                }
            }
        }
    }
    return worst;
}

OspfRouter::Progress OspfRouter::progress_over(const Link& link, AreaId area) const
{
    const Topology& topology = topologies_.at(area);
    const Interface* interface = interface_of(link, area);
    if (interface == nullptr) {
        return Progress::inconsistent;
    }
    if (interface->config.is_unnumbered && on("unnumbered-not-awaited")) {
        return Progress::complete;
    }
    std::vector<RouterId> neighbors{link.to};
    if (link.type == LinkType::transit) {
        const auto* network = topology.network(link);
        if (network == nullptr) {
            return Progress::waiting;
        }
        const RouterId dr = network->first.advertising_router;
        neighbors = network->second.attached_routers;
        if (std::erase(neighbors, config_.id) == 0) {
            return Progress::inconsistent;
        }
        neighbors = dr == config_.id ? neighbors : std::vector{dr};
    }
    Progress worst = Progress::complete;
    for (const RouterId id : neighbors) {
        if (topology.router(id) != nullptr && !topology.links_back(id, config_.id, link)) {
            return Progress::inconsistent;
        }
        worst = state_of(id, interface->index) == NeighborState::full ? worst : Progress::waiting;
    }
    return worst;
}

bool OspfRouter::is_stuck() const
{
    return on("exit-when-adjacent") || (on("stuck-after-second-start") && storage_.starts_in_restart > 1) ||
           (on("stuck-after-helping") && storage_.was_helping);
}

void OspfRouter::watch_restart()
{
    if (!restarting_) {
        // A neighbor that comes back late brings its copy of the grace-LSA.
        if (has_restarted_ && storage_.grace_end == never && !on("flush-grace-lsas")) {
            finish_restart();
        }
        return;
    }
    mishandle_own_lsa();
    const Progress state = progress();
    const auto has_grace_lsa = [&](const Interface& each) {
        return find(grace_lsa_key(config_.id, config_.version, each.id), each.index) != nullptr;
    };
    const bool is_waiting =
        is_stuck() || (on("waits-for-grace-lsa") && std::ranges::none_of(interfaces_, has_grace_lsa));
    const bool is_hasty = on("no-early-exit") || (on("restarts-only-once") && storage_.boots > 2) ||
                          (on("no-restart-after-abort") && storage_.was_aborted);
    if (must_abort_ || (state == Progress::complete && !is_waiting) ||
        (state == Progress::own_lsa_missing && !on("exit-without-own-lsa")) ||
        (state == Progress::inconsistent && !on("exit-on-inconsistency") && !on("fall-back-without-helper")) ||
        (due(storage_.grace_end) && !on("exit-on-expiry")) ||
        (is_hasty && std::ranges::any_of(interfaces_, has_grace_lsa))) {
        end_restart();
    }
}

bool OspfRouter::mishandles(const Lsa& lsa) const
{
    const LsaKind kind = kind_of(lsa.header.key.type);
    if (kind == LsaKind::router || kind == LsaKind::other) {
        return kind == LsaKind::other ? on("opaque-lsas-flushed") && settings_.has_segment_routing
                                      : (on("no-origination") || on("own-lsas-accepted")) &&
                                            &lsa == find(router_lsa_key(config_.id, config_.version));
    }
    const std::optional<Contents> contents =
        kind == LsaKind::summary || kind == LsaKind::external ? contents_of(lsa) : std::nullopt;
    if (!contents) {
        return false;
    }
    const wire::IpPrefix& prefix = contents->prefixes.front().prefix;
    if (kind == LsaKind::summary) {
        return on("range-flushed") && prefix == settings_.range;
    }
    return std::ranges::count(settings_.external_networks, prefix) == 0
               ? on("translation-flushed")
               : on("default-route-originated-early") &&
                     std::visit([](const auto& each) { return each.length == 0; }, prefix);
}

/// The faults that do not leave an LSA from before the restart as it is.
void OspfRouter::mishandle_own_lsa()
{
    const bool originates = on("no-origination") || on("default-route-originated-early");
    const bool flushes =
        on("own-lsas-accepted") || on("range-flushed") || on("translation-flushed") || on("opaque-lsas-flushed");
    // A router that has kept its database has the LSA before it has a neighbor to tell.
    const auto has_neighbor = [](const Interface& interface) {
        return std::ranges::any_of(interface.neighbors,
                                   [](const auto& each) { return each.second.state >= NeighborState::exchange; });
    };
    if ((!originates && !flushes) || has_misbehaved_ || std::ranges::none_of(interfaces_, has_neighbor)) {
        return;
    }
    std::optional<std::pair<std::size_t, Lsa>> victim;
    for_each_own_lsa([&](const Place& place, const Lsa& lsa) {
        if (mishandles(lsa)) {
            victim = {place.first, lsa};
        }
    });
    if (!victim) {
        return;
    }
    auto& [interface, changed] = *victim;
    if (originates) {
        ++changed.header.sequence;
    } else {
        changed.header.age = max_age;
    }
    has_misbehaved_ = true;
    flood(sealed(changed), interface);
}

/// 2.3.
void OspfRouter::end_restart()
{
    restarting_ = false;
    has_restarted_ = true;
    restart_ended_ = now();
    after(switches_.time(OspfSwitch("external_delay")).value_or(0s));
    if (on("route-gap-at-exit") || on("old-restart-timer-runs")) {
        routeless_from_ = wake_at(on("route-gap-at-exit") ? now() : std::max(storage_.grace_end, now()));
        routeless_until_ = wake_at(routeless_from_ + 5s);
    }
    if (on("adjacency-stays-up")) {
        reset_due_ = after(3s);
    }
    storage_.was_aborted = progress() != Progress::complete;
    if (const Lsa* own = find(router_lsa_key(config_.id, config_.version));
        own != nullptr && on("dead-link-advertised") && progress() == Progress::waiting) {
        old_router_lsa_ = *own;
    }
    storage_.starts_in_restart = 0;
    storage_.grace_end = never;
    for_each_own_lsa([&](const Place& place, const Lsa& lsa) {
        const LsaKind kind = kind_of(lsa.header.key.type);
        const bool is_too_long =
            on("short-sequence-numbers") && lsa.header.sequence >= initial_sequence_number + 0xfffe;
        if ((kind == LsaKind::router && (on("reoriginate-router-lsas") || is_too_long)) ||
            (kind == LsaKind::network && on("reoriginate-network-lsas"))) {
            adopt(place);
        }
    });
    has_old_routes_ = true;
    plan_calculation();
    if (const StoredLsa* own = lookup(router_lsa_key(config_.id, config_.version), interfaces_.front());
        own != nullptr && on("back-to-normal")) {
        flush(*own, interfaces_.front());
    }
    after(1ms);
}

} // namespace gracecheck::reference
