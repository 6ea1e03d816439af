// RFC 3623 section 3.
#include "reference/ospf/router.hpp"

namespace gracecheck::reference {

bool OspfRouter::helps(const Interface& interface, RouterId neighbor, Duty duty) const
{
    struct DutyFaults {
        OspfSwitch neglects; ///< The fault that does not perform the duty in helper mode.
        OspfSwitch persists; ///< The fault that still performs the duty after helper mode.
    };
    static constexpr std::array<DutyFaults, 4> faults{{
        {"keep-advertising", "exit-reoriginates-router-lsa"},
        {"keep-advertising", "exit-reoriginates-network-lsa"},
        {"keep-dr", "exit-recalculates-dr"},
        {"keep-virtual-link-bit", "exit-reoriginates-transit-area"},
    }};
    const auto& [neglects, persists] = faults.at(static_cast<std::size_t>(duty));
    const Adjacency adjacency{interface.index, neighbor};
    return helped_until_.contains(adjacency) ? !on(neglects) : once_helped_.contains(adjacency) && on(persists);
}

/// The router completes the help that it has begun.
void OspfRouter::disable_helper()
{
    settings_.helper.enabled &= on("policy-change-ignored");
}

void OspfRouter::on_grace_lsa(const Lsa& lsa, const Interface& interface, const Neighbor* sender)
{
    if (const Lsa* earlier = on("unsigned-grace-sequence") ? find(lsa.header.key, interface.index) : nullptr;
        earlier != nullptr && earlier->header.sequence < 0 && lsa.header.sequence >= 0) {
        return;
    }
    if (on("link-local-scope")) {
        send(LinkStateUpdate{{lsa}}, (interface.index + 1) % interfaces_.size());
    }
    const auto grace = decode_body<GraceLsa>(lsa);
    const Neighbor* restarter = grace && understands(*grace) ? restarter_in(lsa, *grace, interface, sender) : nullptr;
    if (restarter == nullptr) {
        return;
    }
    const Adjacency adjacency{interface.index, restarter->identity.id};
    const bool helping = helped_until_.contains(adjacency);
    if (lsa.header.is_max_age()) {
        if (helping && !on("exit-on-flush")) {
            if (on("old-grace-timer-runs")) {
                uncancelled_[adjacency] = helped_until_.at(adjacency);
            }
            if (on("adjacency-stays-up")) {
                reset_due_ = after(3s);
            }
            stop_help(adjacency);
        }
        return;
    }

    const std::optional<Seconds> period = granted_period(*grace, adjacency.second);
    const Seconds age(lsa.header.age & ~do_not_age);
    const bool aggregates = (on("aggregates") && !on("per-segment")) || on("aggregated-exit");
    const std::vector<Adjacency> group = aggregates ? all_with(adjacency.second) : std::vector{adjacency};
    if (!period || (helping && on("renewal-updates-period"))) {
        return;
    }
    if (!helping && ((age >= *period && !on("refuse-expired")) ||
                     !std::ranges::all_of(group, [&](const Adjacency& each) { return may_enter(each); }))) {
        return;
    }
    for (const Adjacency& each : group) {
        database_changed_ |= on("avoids-restarter") || on("ecmp-route-lost");
        helped_until_[each] = after(on("period-counts-from-age") || on("refuse-expired") ? *period : *period - age);
    }
    if (on("one-grace-timer")) {
        for (auto& [each, end] : helped_until_) {
            end = helped_until_.at(adjacency);
        }
    }
}

bool OspfRouter::understands(const GraceLsa& grace) const
{
    const std::uint16_t last_known = config_.version == Version::v3 && on("identified-by-router-id")
                                         ? GraceTlv::reason_type
                                         : GraceTlv::address_type;
    const bool has_unknown =
        std::ranges::any_of(grace.tlvs, [&](const GraceTlv& tlv) { return tlv.type > last_known; });
    const bool balks = (has_unknown && (on("unknown-tlv-ignored") || on("identified-by-router-id"))) ||
                       (on("tlv-padding") && grace.period() && grace.tlvs.front().type != GraceTlv::period_type);
    return grace.period() && grace.reason() && !balks;
}

/// 3.1 (1), and RFC 5187 section 2.
const Neighbor* OspfRouter::restarter_in(const Lsa& lsa, const GraceLsa& grace, const Interface& interface,
                                         const Neighbor* sender) const
{
    bool by_address =
        config_.version == Version::v2 && (interface.elects() || interface.is(NetworkType::point_to_multipoint));
    if (on("identify-restarter")) {
        if (by_address || !grace.address()) {
            return sender;
        }
        by_address = true;
    }
    const auto found = std::ranges::find_if(interface.neighbors, [&](const auto& entry) {
        return by_address ? entry.second.identity.address == grace.address()
                          : entry.first == lsa.header.key.advertising_router;
    });
    return found == interface.neighbors.end() ? nullptr : &found->second;
}

/// 3.1 (4).
std::optional<Seconds> OspfRouter::granted_period(const GraceLsa& grace, RouterId neighbor) const
{
    const dut::HelperPolicy policy = on("local-policy") ? dut::HelperPolicy() : settings_.helper;
    const Seconds period = grace.period().value_or(0s);
    const Seconds limit = policy.max_period.value_or(period);
    const bool planned =
        grace.reason() == RestartReason::software_restart || grace.reason() == RestartReason::software_upgrade;
    if (on("enter-helper-mode") || !policy.enabled || (policy.planned_only && !planned) ||
        policy.refused_router == neighbor || (period > limit && !on("patient-helper"))) {
        return std::nullopt;
    }
    return std::min(period, limit);
}

/// 3.1 (1), (2) and (5).
bool OspfRouter::may_enter(const Adjacency& adjacency) const
{
    const Neighbor& neighbor = interfaces_.at(adjacency.first).neighbors.at(adjacency.second);
    const bool strict =
        (settings_.helper.strict_lsa_checking || on("strict-checking-parameter")) && !on("refuse-on-pending-change");
    const auto changes = changes_.find(adjacency);
    const bool change_pending = std::ranges::any_of(neighbor.retransmission_list, [&](const auto& entry) {
        return on("pending-refresh-allowed") || (changes != changes_.end() && changes->second.contains(entry.first));
    });
    const bool bears_grudge = (on("helps-only-once") && once_helped_.contains(adjacency)) ||
                              (on("no-help-after-abort") && once_expired_.contains(adjacency));
    const bool is_unknown_link = on("unnumbered-not-helped") && interfaces_.at(adjacency.first).config.is_unnumbered;
    return !bears_grudge && !is_unknown_link && (neighbor.state == NeighborState::full || on("only-when-full")) &&
           !(strict && change_pending) && (!restarting_ || on("not-while-restarting"));
}

std::vector<OspfRouter::Adjacency> OspfRouter::all_with(RouterId neighbor) const
{
    std::vector<Adjacency> all;
    for (const Interface& interface : interfaces_) {
        if (interface.neighbors.contains(neighbor)) {
            all.emplace_back(interface.index, neighbor);
        }
    }
    return all;
}

/// 3.2 (3), with the changes of RFC 1793 3.3.
void OspfRouter::on_topology_lsa(const Lsa& lsa, Interface& home, const Neighbor* sender)
{
    const LsaKey& key = lsa.header.key;
    const StoredLsa* old = lookup(key, home);
    const bool differs = old == nullptr || old->lsa.body != lsa.body || old->lsa.header.options != lsa.header.options ||
                         old->lsa.header.is_max_age() != lsa.header.is_max_age();
    const bool changed = differs && kind_of(key.type) != LsaKind::other && kind_of(key.type) != LsaKind::link;
    const bool strict = settings_.helper.strict_lsa_checking || on("strict-checking-parameter");
    // The fault not-while-restarting would otherwise end at once, on the LSAs that follow its own restart.
    bool ends_help = (changed || on("refresh-is-no-change")) && strict && !on("exit-on-topology-change") &&
                     !on("not-while-restarting");
    for (const Interface& interface : interfaces_) {
        for (const auto& [id, neighbor] : interface.neighbors) {
            const bool would_get_it = spreads(key.type, home, interface) && &neighbor != sender;
            const Adjacency adjacency{interface.index, id};
            if (would_get_it && changed) {
                changes_[adjacency].insert(key);
            } else if (!neighbor.retransmission_list.contains(key)) {
                changes_[adjacency].erase(key);
            }
            const bool counts = would_get_it || on("unseen-change-ignored") || on("any-area-ends-help-unseen");
            if (ends_help && counts && helped_until_.contains(adjacency) && !overlooks(key, neighbor)) {
                stop_help(adjacency);
                if (loses_inactivity_timer()) {
                    interfaces_.at(interface.index).neighbors.at(id).inactivity = never;
                }
                ends_help = !on("change-ends-one-help");
            }
        }
    }
}

/// The faults that stay in helper mode after some changes. Some would otherwise end on the LSAs that they change.
bool OspfRouter::overlooks(const LsaKey& changed, const Neighbor& helped) const
{
    const bool is_own = changed.advertising_router == config_.id;
    return (is_own && (on("own-change-ignored") || on("helper-lsas-unchanged") || on("summaries-need-full-backbone") ||
                       on("change-ends-one-help"))) ||
           (on("change-ignored-while-full") && helped.state == NeighborState::full) ||
           (on("first-router-lsa-only") && config_.version == Version::v3 && kind_of(changed.type) == LsaKind::router &&
            changed.id.value != 0);
}

bool OspfRouter::loses_inactivity_timer() const
{
    return on("no-timer-after-change") || on("any-area-ends-help-unseen");
}

void OspfRouter::stop_help(const Adjacency& adjacency)
{
    for (const Adjacency& each : (on("aggregates") && !on("aggregated-exit")) || on("per-segment")
                                     ? all_with(adjacency.second)
                                     : std::vector{adjacency}) {
        if (helped_until_.erase(each) > 0) {
            once_helped_.insert(each);
            returned_.erase(each);
            Interface& interface = interfaces_.at(each.first);
            interface.neighbor_change = true;
            if (const auto helped = interface.neighbors.find(each.second); helped != interface.neighbors.end()) {
                helped->second.identity = helped->second.latest;
            }
        }
    }
    if (on("restless")) {
        renew(place_of(router_lsa_key(config_.id, config_.version), adjacency.first));
    }
    after(1ms);
}

void OspfRouter::watch_help()
{
    // These faults strike only when the neighbor goes to state Down.
    const bool is_patient = (on("patient-helper") || loses_inactivity_timer()) && !on("second-outage-ends-help") &&
                            !on("summaries-need-full-backbone") && !on("keep-virtual-link-bit");
    for (Interface& interface : interfaces_) {
        for (auto& [id, neighbor] : interface.neighbors) {
            const Adjacency adjacency{interface.index, id};
            if (on("no-grace-lsa-no-help") && neighbor.state == NeighborState::full) {
                helped_until_[adjacency] = never;
            }
            const auto help = helped_until_.find(adjacency);
            if (help == helped_until_.end()) {
                continue;
            }
            if (is_patient && neighbor.state != NeighborState::down) {
                neighbor.inactivity = after(config_.dead_interval);
            }
            const bool is_exchanging =
                neighbor.state >= NeighborState::exstart && neighbor.state != NeighborState::full;
            if (is_exchanging && on("second-outage-ends-help")) {
                returned_.insert(adjacency);
            }
            const auto old_timer = uncancelled_.find(adjacency);
            if (due(help->second) && !on("exit-on-expiry")) {
                once_expired_.insert(adjacency);
                neighbor.inactivity = on("expiry-ends-adjacency") ? now() : neighbor.inactivity;
                stop_help(adjacency);
            } else if ((old_timer != uncancelled_.end() && due(old_timer->second)) ||
                       (returned_.contains(adjacency) && neighbor.state == NeighborState::down)) {
                uncancelled_.erase(adjacency);
                stop_help(adjacency);
            }
        }
    }
}

} // namespace gracecheck::reference
