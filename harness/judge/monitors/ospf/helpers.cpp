// The neighbours of a restarting router: RFC 3623 section 3.
#include "judge/monitors/ospf/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

constexpr const char* keep_advertising = "rfc3623/3/keep-advertising";

Rule rule_for(const Adjacency& adjacency, std::string_view requirement, const std::string& expected)
{
    const std::string helper = adjacency.peer->key.router.str();
    return {requirement, helper, helper + " " + expected};
}

} // namespace

bool would_show(View& view, const Port& port, RouterId absent, Time since, Time now)
{
    return std::ranges::any_of(view.ports_of(port.key.router), [&](const Port* each) {
        const auto takes_lsas = [&](const auto& entry) {
            const auto& [neighbor, contact] = entry;
            return neighbor != absent && contact.peer != nullptr && contact.peer->is_steady(since, now) &&
                   each->lists(neighbor) &&
                   (contact.opened
                        ? contact.finished
                        : each->hello.designated_router.value == 0 || each->is_dr() || contact.peer->is_dr());
        };
        return each->key.area == port.key.area && each->last_update && each->is_steady(since, now) &&
               std::ranges::any_of(each->contacts, takes_lsas);
    });
}

void Restart::judge_help(Help& help, Mark now)
{
    const Adjacency& adjacency = help.adjacency;
    const Port& peer = *adjacency.peer;
    if (adjacency.own_is_dr() && !exit_ && !help.dr_changed && peer.hello.designated_router != adjacency.own->name()) {
        help.dr_changed = peer.last_hello;
        ledger_.note(peer.last_hello, fmt::format("{} names {} as DR {}", peer.key.router.str(),
                                                  peer.hello.designated_router.str(), context_.on(peer.key.link)));
        judge_withdrawal(help, true, peer.last_hello);
    }
    if (const Request* request = request_for(help)) {
        judge_end_of_help(help, *request, now);
    }
    judge_exchange(help, now);
    judge_transit_bit(help, now);
}

void Restart::judge_withdrawal(const Help& help, bool is_dr_change, Mark mark)
{
    const Adjacency& adjacency = help.adjacency;
    const Request* request = request_for(help);
    const Rule keeps = is_dr_change
                           ? rule_for(adjacency, "rfc3623/3/keep-dr", "keeps " + name_ + " as DR while it helps")
                           : rule_for(adjacency, keep_advertising, "goes on advertising " + name_ + " while it helps");
    const bool all_sound = std::ranges::all_of(requests_, [](const auto& each) { return each.second.is_sound; });
    // An LSA that it flooded just before may still have been on its retransmission list.
    const bool had_pending = announced_.time - help.last_update.time < windows_.retransmission + windows_.tolerance;
    // A helper may end the help on all its links at once.
    const auto has_seen_change = [&](const Help& each) {
        return each.adjacency.peer->key.router == adjacency.peer->key.router && each.change;
    };
    const bool has_cause = request == nullptr || !all_sound || request->flushed ||
                           std::ranges::any_of(helps_, has_seen_change) || had_pending ||
                           mark.time + 2 * Windows::age_step + windows_.tolerance >= first_expiry() ||
                           (back_ && announced_.is_after(back_));
    if (has_cause || (!is_dr_change && !help.was_advertised)) {
        return;
    }
    if (change_) {
        if (context_.assumed.willing_helpers) {
            ledger_.untimely(rule_for(adjacency, "rfc3623/3.2/unseen-change-ignored",
                                      "helps on after a change that " + name_ + " would not get"),
                             Proof::completeness, "it stops " + span(change_, mark) + " after such a change",
                             {change_, mark});
        }
        return;
    }
    const std::string observed =
        fmt::format("it stops {} after the grace-LSA, with no change of the topology", span(request->sent, mark));
    if (!context_.assumed.willing_helpers) {
        ledger_.cannot_tell(keeps, observed + "; its policy may call for that", {request->sent, mark});
        return;
    }
    // If it acts just as the inactivity timer fires, it has not begun to help.
    const Port& own = *adjacency.own;
    const Duration silence = mark.time - own.last_hello.time;
    const bool never_helped =
        !back_ && silence + windows_.tolerance >= own.dead_interval() && silence <= windows_.detection;
    ledger_.broken(never_helped ? rule_for(adjacency, "rfc3623/3.1/enter-helper-mode", "helps " + name_) : keeps,
                   Proof::completeness, observed, {request->sent, mark});
}

/// The moment from which a neighbour may help no longer, and why.
struct Restart::End {
    Time time;
    Mark frame;
    const char* requirement;
    const char* when;
};

Restart::End Restart::end_of(const Help& help, const Request& request, Time now) const
{
    const bool is_strict = context_.assumed.willing_helpers;
    if (request.expiry <= request.sent.time) {
        return {request.sent.time, request.sent, "rfc3623/3.1/refuse-expired",
                "if the grace-LSA has expired when it comes"};
    }
    if (help.own_exit) {
        return {help.own_exit.time, request.sent, "rfc3623/3.1/not-while-restarting",
                "if the grace-LSA came during its own restart"};
    }
    if (is_strict && help.had_changes) {
        return {request.sent.time, request.sent, "rfc3623/3.1/refuse-on-pending-change",
                "if a changed LSA is unacknowledged"};
    }
    End end{request.expiry + Windows::age_step, request.sent, "rfc3623/3.2/exit-on-expiry",
            "when the grace period is over"};
    if (request.earlier_expiry && now < *request.earlier_expiry + windows_.detection) {
        end.requirement = "rfc3623/3.1/renewal-updates-period";
    } else if (now < request.sent.time + request.period) {
        end.requirement = "rfc3623/A/period-counts-from-age";
    }
    if (request.flushed && request.flushed.time < end.time) {
        end = {request.flushed.time, request.flushed, "rfc3623/3.2/exit-on-flush", "when the grace-LSA is flushed"};
    }
    // Only a change that it has passed on to the router is sure to be one that counts.
    if (is_strict && change_ && change_.time < end.time && help.adjacency.peer->last_update.time >= change_.time) {
        end = {change_.time, change_, "rfc3623/3.2/exit-on-topology-change", "when the topology changes"};
    }
    return end;
}

void Restart::judge_end_of_help(const Help& help, const Request& request, Mark now)
{
    const Adjacency& adjacency = help.adjacency;
    const Port& own = *adjacency.own;
    const Port& peer = *adjacency.peer;
    const End end = end_of(help, request, now.time);
    const bool on_demand = (own.hello.options & peer.hello.options & option_dc) != 0;
    // After a switchover it may speak from another address.
    const auto has_moved = [&](const Port* each) {
        return !before_.contains(each) && each != &own && each->last_hello;
    };
    if (!request.is_sound || !own.last_hello || on_demand || std::ranges::any_of(view_.ports_of(router_), has_moved) ||
        now.time <= end.time) {
        return;
    }
    // Since when the adjacency cannot be Full for the helper, which may hold its inactivity timer until the help ends.
    const Contact& exchange = adjacency.from_peer();
    const bool is_alive = own.is_steady(end.time, now.time);
    const bool is_deaf = is_alive && back_ && !own.lists(peer.key.router) &&
                         !adjacency.from_own().listed.is_after(back_) && !adjacency.from_own().opened.is_after(back_) &&
                         own.last_hello.time > end.time;
    const bool is_stalled = is_alive && back_ && exchange.opened.is_after(back_) && !exchange.described;
    Time since = std::max(end.time, own.last_hello.time) + peer.dead_interval();
    since = help.own_exit ? std::max(end.time, own.last_hello.time + peer.dead_interval()) : since;
    std::string state = fmt::format("{} has been silent for {}", name_, span(own.last_hello, now));
    if (is_deaf || is_stalled) {
        since = std::max(end.time, is_deaf ? back_.time : exchange.opened.time);
        state = is_deaf ? name_ + " does not hear it" : "the adjacency is in ExStart";
    }
    const auto charge = [&](const char* requirement, const std::string& expected, const std::string& fact,
                            Mark evidence) {
        ledger_.untimely(rule_for(adjacency, requirement, expected + " " + end.when),
                         is_stalled ? Proof::completeness : proof(), fmt::format("{}, and {}", state, fact),
                         {end.frame, evidence, now});
    };
    if (!peer.is_steady(end.time, now.time)) {
        return;
    }
    if (adjacency.own_is_dr() && !is_stalled && peer.hello.designated_router == own.name() &&
        peer.last_hello.time > since + windows_.tolerance) {
        charge("rfc3623/3.2/exit-recalculates-dr", "elects another DR", "its hello still names it", peer.last_hello);
    }
    if (now.time <= since + windows_.reaction || adjacency.is_advertised() != true || !adjacency.is_on_own_link() ||
        !would_show(view_, peer, router_, end.time, now.time)) {
        return;
    }
    if (is_deaf || is_stalled) {
        charge(adjacency.peer_is_dr() ? "rfc3623/3.2/exit-reoriginates-network-lsa"
                                      : "rfc3623/3.2/exit-reoriginates-router-lsa",
               "brings its LSAs into line with the adjacency", "its LSA still lists it", adjacency.advertisement());
    } else {
        charge(end.requirement, "stops helping", "its LSA still lists it", adjacency.advertisement());
    }
}

void Restart::judge_unadvertised(Mark mark)
{
    std::erase_if(unadvertised_, [&](const Adjacency& adjacency) {
        if (adjacency.is_advertised() != true) {
            return false;
        }
        if (adjacency.from_peer().opened && !(adjacency.from_own().finished && adjacency.from_peer().finished)) {
            ledger_.broken(
                rule_for(adjacency, "rfc3623/3.1/only-when-full", "does not help " + name_ + ", which was not Full"),
                Proof::completeness, "its LSA lists it again, with the database exchange unfinished",
                {announced_, mark});
        }
        return true;
    });
}

void Restart::judge_normal_life(const Port& port, Mark now)
{
    const bool is_own = port.key.router == router_;
    const auto has_helped = [&](const Help& each) { return each.adjacency.peer->key.router == port.key.router; };
    if (!is_own && std::ranges::none_of(helps_, has_helped)) {
        return;
    }
    for (const auto& [neighbor, contact] : port.contacts) {
        if (contact.peer == nullptr || !contact.finished || !port.lists(neighbor) ||
            port.hello.designated_router.value != 0) {
            continue;
        }
        for (const auto& [key, sent] : contact.peer->contacts.at(port.key.router).unacknowledged) {
            // The first copy may have fallen to MinLSArrival, so it has to have been sent again.
            if (sent.is_after(exit_) &&
                contact.peer->last_update.time > sent.time + windows_.retransmission + windows_.tolerance &&
                now.time > sent.time + 2 * windows_.retransmission + 2 * windows_.tolerance) {
                const std::string name = port.key.router.str();
                ledger_.untimely({is_own ? "rfc3623/2.3/back-to-normal" : "gracecheck/robustness/normal-after-help",
                                  name, name + " takes updates as usual after the restart"},
                                 Proof::completeness,
                                 fmt::format("it has not acknowledged the {} within {}", key.str(), span(sent, now)),
                                 {sent, now});
            }
        }
    }
}

void Restart::judge_exchange(const Help& help, Mark now)
{
    // The router with the lower ID has to answer the other's offer to be master (RFC 2328 10.6).
    constexpr int offers_in_vain = 3;
    const Adjacency& adjacency = help.adjacency;
    const bool own_is_master = router_ > adjacency.peer->key.router;
    const Contact& master = own_is_master ? adjacency.from_own() : adjacency.from_peer();
    const Contact& slave = own_is_master ? adjacency.from_peer() : adjacency.from_own();
    const bool answered = slave.described.is_after(back_) && slave.described.is_after(master.opened);
    const Contact& idle = answered ? master : slave;
    if (!back_ || exit_ || !master.opened.is_after(back_) || master.offers < offers_in_vain + (answered ? 1 : 0) ||
        master.described || !adjacency.peer->lists(router_) || !adjacency.own->lists(adjacency.peer->key.router) ||
        now.time < std::max(answered ? slave.answered.time : Time{}, master.opened.time) + windows_.aftermath) {
        return;
    }
    const std::string expected = "takes part in the database exchange";
    ledger_.untimely(
        &idle == &adjacency.from_own() ? rule("rfc3623/2/otherwise-normal", expected)
                                       : rule_for(adjacency, "rfc2328/10.3/adjacency-reforms", expected),
        Proof::completeness,
        fmt::format("it has not got beyond ExStart {} after frame {}", span(master.opened, now), master.opened.frame),
        {master.opened, now});
}

void Restart::judge_transit_bit(const Help& help, Mark now)
{
    // Bit V goes with a virtual link in the backbone's LSA, but the two LSAs may change one after the other.
    const Port& peer = *help.adjacency.peer;
    const auto lsas = lsas_of(view_.database(), peer.key.router, type_of(view_.version(), LsaKind::router));
    Mark backbone;
    Mark transit;
    bool has_link = false;
    bool has_bit = false;
    for (const auto* each : lsas) {
        const auto& [place, lsa] = *each;
        backbone = place.area == AreaId{} && lsa.seen.is_after(backbone) ? lsa.seen : backbone;
        transit = place.area != AreaId{} && lsa.seen.is_after(transit) ? lsa.seen : transit;
        has_bit |= lsa.contents && (lsa.contents->flags & RouterLsa::bit_v) != 0;
        has_link |= lsa.contents && std::ranges::count(lsa.contents->links, LinkType::virtual_link, &Link::type) > 0;
    }
    const Mark latest = backbone.is_after(transit) ? backbone : transit;
    if (peer.key.area != AreaId{} || !backbone || !transit || !latest.is_after(announced_) || has_link == has_bit ||
        now.time < latest.time + windows_.reaction) {
        return;
    }
    if (has_link) {
        ledger_.untimely(rule_for(help.adjacency, "rfc3623/3/keep-virtual-link-bit",
                                  "keeps bit V set while it advertises a virtual link"),
                         Proof::completeness, "none of its router-LSAs has the bit", {transit, backbone, now});
    } else {
        ledger_.untimely(rule_for(help.adjacency, "rfc3623/3.2/exit-reoriginates-transit-area",
                                  "clears bit V when its virtual link has gone"),
                         Proof::completeness, "the bit is still set", {backbone, transit, now});
    }
}

void Restart::conclude_help(const Help& help)
{
    const Adjacency& adjacency = help.adjacency;
    const Rule keeps = rule_for(adjacency, keep_advertising, "goes on advertising " + name_ + " while it helps");
    const Mark stopped = help.withdrawn ? help.withdrawn : help.dr_changed;
    if ((stopped && stopped.time + 2 * Windows::age_step < expiry_) || !adjacency.is_listed()) {
        return;
    }
    // The exchange hands its present LSAs to the router, so none can have been missed.
    if (help.full && help.was_advertised) {
        ledger_.held(keeps,
                     fmt::format("no LSA of its own drops {} up to frame {}", name_, (exit_ ? exit_ : help.full).frame),
                     {announced_, help.full, exit_});
        const std::string helper = adjacency.peer->key.router.str();
        if (ledger_.account && std::ranges::count(ledger_.account->helpers, helper) == 0) {
            ledger_.account->helpers.push_back(helper);
        }
    } else {
        ledger_.cannot_tell(keeps, "the capture does not show it hand its LSAs to " + name_ + " after the restart");
    }
}

} // namespace gracecheck::judge::monitors::ospf
