// When a helper must exit helper mode, and what the helper must do then: RFC 3623 3.1 and 3.2.
#include "judge/field_id.hpp"
#include "judge/monitors/ospf/helper.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {

Helper::End Helper::end_of(const Request& request, Time now) const
{
    const bool is_strict = restart_.context.assumed.willing_helpers;
    const Time expiry = std::max(request.expiry, request.may_last);
    if (expiry <= request.sent.time) {
        return {request.sent.time, request.sent, "rfc3623/3.1/refuse-expired", "if the grace-LSA has already expired"};
    }
    if (own_exit_) {
        return {own_exit_.time, request.sent, "rfc3623/3.1/not-while-restarting",
                "if the grace-LSA came during the helper's own restart"};
    }
    if (is_strict && had_changes_) {
        return {request.sent.time, request.sent, "rfc3623/3.1/refuse-on-pending-change",
                "if a changed LSA is unacknowledged"};
    }
    End end{Windows::latest_expiry(expiry), request.sent, "rfc3623/3.2/exit-on-expiry",
            "when the grace period expires"};
    if (request.earlier_expiry && now < *request.earlier_expiry + restart_.windows.detection) {
        end.requirement = "rfc3623/3.1/renewal-updates-period";
    } else if (now < request.sent.time + request.period) {
        end.requirement = "rfc3623/A/period-counts-from-age";
    }
    // A helper discards a flush that comes between a hello that does not list the helper and the database exchange.
    const Mark forgot = help_.adjacency.own->forgot;
    const Mark exchange = help_.adjacency.from_peer().answered;
    const bool is_discarded = forgot.is_after(request.sent) && request.flushed.is_after(forgot) &&
                              !(exchange.is_after(forgot) && request.flushed.is_after(exchange));
    // MinLSArrival may have discarded a flush that came right after the grace-LSA.
    if (request.flushed && !is_discarded && request.flushed.time < end.time &&
        request.flushed.time > restart_.end_of_min_arrival(request)) {
        end = {request.flushed.time, request.flushed, "rfc3623/3.2/exit-on-flush", "when the grace-LSA is flushed"};
    }
    // A change counts for certain only if the helper has flooded the change to the restarting router.
    const Mark change = restart_.change;
    if (is_strict && change && change.time < end.time && port().last_update.time >= change.time) {
        end = {change.time, change, "rfc3623/3.2/exit-on-topology-change", "when the topology changes"};
    }
    return end;
}

void Helper::judge_end(const Request& request, Mark now)
{
    const Adjacency& adjacency = help_.adjacency;
    const Port& own = *adjacency.own;
    const Port& peer = port();
    const Mark back = restart_.back;
    const End end = end_of(request, now.time);
    const bool on_demand = (own.hello.options & peer.hello.options & option_dc) != 0;
    // After a switchover, the restarting router may send from another address.
    const auto has_moved = [&](const Port* each) {
        return !restart_.before.contains(each) && each != &own && each->last_hello;
    };
    if (!request.is_well_formed || !own.last_hello || on_demand || now.time <= end.time ||
        !peer.is_steady(end.time, now.time) ||
        std::ranges::any_of(restart_.view.ports_of(restart_.router), has_moved)) {
        return;
    }
    const Contact& exchange = adjacency.from_peer();
    const bool is_alive = back && own.is_steady(end.time, now.time);
    // A helper does not get the hellos of a virtual link that is down.
    const bool is_one_way = is_alive && own.last_hello.time > end.time && adjacency.is_one_way_since(back) &&
                            !restart_.view.may_be_virtual(peer);
    const bool is_stalled = is_alive && exchange.opened.is_after(back) && !exchange.described;
    // Since when the adjacency cannot be Full. The helper may hold its inactivity timer until it exits helper mode.
    Time since = own_exit_ ? std::max(end.time, own.last_hello.time + peer.dead_interval())
                           : std::max(end.time, own.last_hello.time) + peer.dead_interval();
    if (is_one_way || is_stalled) {
        since = std::max(end.time, is_one_way ? back.time : exchange.opened.time);
    }
    // On one link, the capture may lack a renewed grace-LSA together with its acknowledgment.
    const bool may_be_renewed = end.frame.frame == request.sent.frame && restart_.requests.size() < 2;
    const auto report = [&](const char* requirement, const std::string& expected, Subject sign, Mark evidence,
                            Proof proof) {
        std::string state = "although the adjacency is in ExStart";
        if (is_one_way) {
            state = fmt::format("although the hellos of {} do not list {}", restart_.name, peer.key.router.str());
        } else if (!is_stalled) {
            state = fmt::format("although {} has sent no hello for {}", restart_.name, span(own.last_hello, now));
        }
        restart_.ledger.untimely(rule(requirement, expected + " " + end.when),
                                 is_stalled || may_be_renewed ? Proof::completeness : proof,
                                 std::move(sign).still().at(evidence.frame).when(state), {end.frame, evidence, now});
    };
    if (adjacency.own_is_dr() && !is_stalled && peer.hello.designated_router == own.name() &&
        peer.last_hello.time > since + restart_.windows.tolerance) {
        report(
            "rfc3623/3.2/exit-recalculates-dr", "elects another DR",
            about(PacketType::hello).has(FieldId::designated_router, own.name()).expecting("not " + own.name().str()),
            peer.last_hello, restart_.proof());
    }
    if (now.time <= since + restart_.windows.reaction || adjacency.is_advertised() != true ||
        !adjacency.is_on_own_link() || !would_show(restart_.view, peer, restart_.router, end.time, now.time)) {
        return;
    }
    const Proof proof =
        restart_.view.proof_of_absence(restart_.announced, peer.key.router, peer.key.area, restart_.router);
    if (is_one_way || is_stalled) {
        report(adjacency.peer_is_dr() ? "rfc3623/3.2/exit-reoriginates-network-lsa"
                                      : "rfc3623/3.2/exit-reoriginates-router-lsa",
               "re-originates its LSAs without an adjacency that is not Full", adjacency.listing(),
               adjacency.advertisement(), proof);
    } else {
        report(end.requirement, "stops advertising " + restart_.name, adjacency.listing(), adjacency.advertisement(),
               proof);
    }
}

} // namespace gracecheck::judge::monitors::ospf
