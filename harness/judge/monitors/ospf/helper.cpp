// What a helper must keep up while it is in helper mode: RFC 3623 section 3 and 3.1.
#include "judge/monitors/ospf/helper.hpp"

#include "judge/field_id.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

/// What one router's router-LSAs say about virtual links.
struct VirtualLinks {
    const Instance* backbone = nullptr; ///< The last router-LSA seen in the backbone.
    const Instance* transit = nullptr;  ///< The last router-LSA seen in another area.
    const Instance* with_bit_v = nullptr;
    bool has_link = false;
};

VirtualLinks virtual_links_of(const View& view, RouterId router)
{
    VirtualLinks found;
    for (const auto* each : lsas_of(view.database(), router, type_of(view.version(), LsaKind::router))) {
        const auto& [place, lsa] = *each;
        const Instance*& last = place.area == AreaId{} ? found.backbone : found.transit;
        last = last == nullptr || lsa.seen.is_after(last->seen) ? &lsa : last;
        if (lsa.contents) {
            found.with_bit_v = (lsa.contents->flags & RouterLsa::bit_v) != 0 ? &lsa : found.with_bit_v;
            found.has_link |= std::ranges::count(lsa.contents->links, LinkType::virtual_link, &Link::type) > 0;
        }
    }
    return found;
}

} // namespace

Helper::Helper(RestartState& restart, Help& help)
    : restart_(restart), help_(help), last_update_(port().last_update),
      had_changes_(!help.adjacency.from_peer().unacknowledged.empty()), listing_(help.adjacency.listing())
{
    help.was_advertised = static_cast<bool>(listing_);
}

Rule Helper::rule(std::string_view requirement, const std::string& expected) const
{
    return rule_for(port(), requirement, expected);
}

Rule Helper::keep_advertising() const
{
    return rule("rfc3623/3/keep-advertising", fmt::format("keeps advertising {} in helper mode", restart_.name));
}

void Helper::see_acknowledgment(const LsaHeader& header, Mark mark)
{
    const Request* request = restart_.request_for(help_);
    if (request == nullptr || (header.is_max_age() ? !request->flushed : is_newer(header, request->header))) {
        restart_.view.note_gap(mark);
    } else if (!help_.acknowledged && !header.is_max_age()) {
        help_.acknowledged = mark;
        restart_.ledger.note(mark, port().key.router.str() + " acknowledges the grace-LSA");
    }
}

void Helper::follow(const LsaHeader& news, Mark mark)
{
    const Adjacency& adjacency = help_.adjacency;
    const std::optional<bool> advertised = adjacency.is_advertised();
    if (advertised == false && !help_.withdrawn && !restart_.exit) {
        help_.withdrawn = mark;
        help_.was_flooding = restart_.back && adjacency.floods(restart_.back);
        withdrawal_ = news;
        restart_.ledger.note(mark, fmt::format("{} stops advertising {} {}", port().key.router.str(), restart_.name,
                                               restart_.on(port())));
        if (help_.was_advertised) {
            Subject sign = news.is_max_age() ? about(news).is_withdrawn()
                                             : about(news).lists(listing_.field, listing_.entry, false);
            judge_withdrawal(
                std::move(sign).previously(news.is_max_age() ? "listed " + listing_.entry : "listed", listing_.frame),
                false, mark);
        }
    }
    if (advertised == true && !help_.withdrawn && !help_.was_advertised) {
        help_.was_advertised = true;
        listing_ = adjacency.listing();
    }
    if (restart_.back && !help_.full && adjacency.full_since(restart_.back)) {
        help_.full = mark;
        restart_.ledger.note(mark, fmt::format("{} and {} complete their database exchange {}", restart_.name,
                                               port().key.router.str(), restart_.on(port())));
    }
}

void Helper::see_change(const LsaKey& key, AreaId area, Mark mark)
{
    const bool is_flooded =
        scope_of(key.type) == FloodingScope::as ? (port().hello.options & option_e) != 0 : port().key.area == area;
    if (is_flooded && !help_.change) {
        help_.change = mark;
    }
}

void Helper::see_receipt(const LsaHeader& header, Mark mark)
{
    // A router discards the flush of an LSA that it does not have.
    if (restart_.back && help_.withdrawn && !help_.noticed && !header.is_max_age() && header.key == withdrawal_.key &&
        !is_newer(withdrawal_, header)) {
        help_.noticed = mark;
    }
}

void Helper::see_hello(const RestartState* own_restart, Mark now)
{
    if (own_restart != nullptr) {
        // A router that is restarting changes no LSA, whatever becomes of its neighbors.
        if (!own_restart->exit) {
            return;
        }
        if (own_restart->back && restart_.announced.is_after(own_restart->back) &&
            own_restart->exit.is_after(restart_.announced)) {
            own_exit_ = own_restart->exit;
        }
    }
    const Port& peer = port();
    const wire::Ipv4Address old_dr = help_.adjacency.own->name();
    if (help_.adjacency.own_is_dr() && !restart_.exit && !help_.dr_changed && peer.hello.designated_router != old_dr) {
        help_.dr_changed = peer.last_hello;
        restart_.ledger.note(peer.last_hello, fmt::format("{} names {} as DR {}", peer.key.router.str(),
                                                          peer.hello.designated_router.str(), restart_.on(peer)));
        judge_withdrawal(hello_names_dr(peer.hello, old_dr).subject.previously(old_dr), true, peer.last_hello);
    }
    if (const Request* request = restart_.request_for(help_)) {
        judge_end(*request, now);
    }
    judge_exchange(now);
    judge_transit_bit(now);
}

bool Helper::may_stop(const Request& request, Time now) const
{
    const Windows& windows = restart_.windows;
    const bool all_well_formed =
        std::ranges::all_of(restart_.requests, [](const auto& each) { return each.second.is_well_formed; });
    // An LSA that the helper flooded just before the grace-LSA may still have been on its retransmission list.
    const bool had_pending = restart_.announced.time - last_update_.time < windows.retransmission + windows.tolerance;
    // A helper may exit helper mode on all its links at once.
    const auto has_seen_change = [&](const Help& each) {
        return each.adjacency.peer->key.router == port().key.router && each.change;
    };
    return !all_well_formed || request.flushed || std::ranges::any_of(restart_.helps, has_seen_change) || had_pending ||
           now >= restart_.earliest_expiry() || (restart_.back && restart_.announced.is_after(restart_.back));
}

void Helper::judge_withdrawal(const Subject& sign, bool is_dr_change, Mark mark)
{
    const Request* request = restart_.request_for(help_);
    if (request == nullptr || may_stop(*request, mark.time)) {
        return;
    }
    if (help_.bfd_loss) {
        judge_withdrawal_for_bfd(*request, *help_.bfd_loss, sign, mark);
        return;
    }
    Ledger& ledger = restart_.ledger;
    const bool is_willing = restart_.context.assumed.willing_helpers;
    if (const Mark change = restart_.change) {
        if (is_willing) {
            ledger.untimely(rule("rfc3623/3.2/unseen-change-ignored",
                                 "stays in helper mode after a change that would not be flooded to " + restart_.name),
                            Proof::completeness, Subject(sign).when(span(change, mark) + " after such a change"),
                            {change, mark});
        }
        return;
    }
    const Rule keeps = is_dr_change
                           ? rule("rfc3623/3/keep-dr", fmt::format("keeps {} as DR in helper mode", restart_.name))
                           : keep_advertising();
    const Subject observed =
        Subject(sign).when(span(request->sent, mark) + " after the grace-LSA and without a topology change");
    if (!is_willing) {
        ledger.cannot_tell(keeps, "the helper's policy may explain why " + observed.sentence(), {request->sent, mark});
        return;
    }
    // A neighbor that acts just as its inactivity timer fires has never entered helper mode.
    const Port& own = *help_.adjacency.own;
    const Duration silence = mark.time - own.last_hello.time;
    const bool never_helped = !restart_.back && silence + restart_.windows.tolerance >= own.dead_interval() &&
                              silence <= restart_.windows.detection;
    ledger.broken(never_helped ? rule("rfc3623/3.1/enter-helper-mode", "enters helper mode for " + restart_.name)
                               : keeps,
                  Proof::completeness, observed, {request->sent, mark});
}

/// RFC 5882 4.2 and 4.3.
void Helper::judge_withdrawal_for_bfd(const Request& request, const BfdEvent& loss, const Subject& sign, Mark mark)
{
    const bool is_shutdown = loss.kind == BfdEvent::Kind::shutdown;
    const bool is_planned =
        request.is_planned && restart_.ledger.account && restart_.ledger.account->kind != "unplanned-restart";
    const Duration tolerance = restart_.windows.tolerance;
    // The helper may have handled the failure before a grace-LSA that came just ahead of it.
    if (restart_.change || !help_.acknowledged || loss.mark.time < request.sent.time + tolerance / 2 ||
        (!is_shutdown && (loss.is_independent || !is_planned))) {
        return;
    }
    const Rule keeps =
        is_shutdown ? rule("rfc5882/4.2/admin-down-ignored", "stays in helper mode when the BFD session is shut down")
                    : rule("rfc5882/4.3.2.1/planned-restart-continues",
                           "stays in helper mode when a BFD session that shares fate with a control plane fails");
    const Subject observed = Subject(sign).when(span(loss.mark, mark) + " after the BFD session left state Up");
    if (restart_.context.assumed.willing_helpers) {
        restart_.ledger.broken(keeps, Proof::completeness, observed, {request.sent, loss.mark, mark});
    } else {
        restart_.ledger.cannot_tell(keeps, "the helper's policy may explain why " + observed.sentence(),
                                    {request.sent, loss.mark, mark});
    }
}

void Helper::judge_exchange(Mark now)
{
    // The router with the lower Router ID must answer the other router's offer to be master (RFC 2328 10.6).
    constexpr int offers_in_vain = 3;
    const Adjacency& adjacency = help_.adjacency;
    const Mark back = restart_.back;
    const bool own_is_master = restart_.router > port().key.router;
    const Contact& master = own_is_master ? adjacency.from_own() : adjacency.from_peer();
    const Contact& slave = own_is_master ? adjacency.from_peer() : adjacency.from_own();
    const bool answered = slave.described.is_after(back) && slave.described.is_after(master.opened);
    if (!back || restart_.exit || !master.opened.is_after(back) ||
        master.offers < offers_in_vain + (answered ? 1 : 0) || master.described || !port().lists(restart_.router) ||
        !adjacency.own->lists(port().key.router) ||
        now.time < std::max(answered ? slave.answered.time : Time{}, master.opened.time) + restart_.windows.aftermath) {
        return;
    }
    // A restarting router that was not DR forms no adjacency until its wait timer fires (RFC 2328 9.3).
    if (port().hello.designated_router.value != 0 && !adjacency.own_is_dr() && !own_is_master && !answered &&
        now.time < back.time + adjacency.own->dead_interval() + restart_.windows.aftermath) {
        return;
    }
    // A topology change may take a virtual link down until the next routing calculation.
    if (restart_.change && restart_.view.may_be_virtual(port())) {
        return;
    }
    // If the slave has answered, the master is at fault.
    const std::string expected = "takes part in the database exchange";
    Subject subject =
        answered ? about(PacketType::description)
                       .has(FieldId::init_bit, true)
                       .at(master.opened.frame)
                       .as(Deviation::missing_packet)
                 : missing(fmt::format("an answer to the Database Description in frame {}", master.opened.frame));
    restart_.ledger.untimely(answered == own_is_master ? restart_.rule("rfc3623/2/otherwise-normal", expected)
                                                       : rule("rfc2328/10.3/adjacency-reforms", expected),
                             Proof::completeness,
                             std::move(subject).when(fmt::format("and the adjacency is still in ExStart {} later",
                                                                 span(master.opened, now))),
                             {master.opened, now});
}

void Helper::judge_transit_bit(Mark now)
{
    if (port().key.area != AreaId{}) {
        return;
    }
    const auto [backbone, transit, with_bit_v, has_link] = virtual_links_of(restart_.view, port().key.router);
    if (backbone == nullptr || transit == nullptr || has_link == (with_bit_v != nullptr)) {
        return;
    }
    // Bit V goes with a virtual link in the backbone's router-LSA, but the two LSAs may change one after the other.
    const Mark latest = backbone->seen.is_after(transit->seen) ? backbone->seen : transit->seen;
    if (!latest.is_after(restart_.announced) || now.time < latest.time + restart_.windows.reaction) {
        return;
    }
    if (with_bit_v == nullptr) {
        Subject sign = transit->header.is_max_age() ? about(transit->header).is_withdrawn()
                                                    : about(transit->header).has(FieldId::bit_v, false);
        restart_.ledger.untimely(
            rule("rfc3623/3/keep-virtual-link-bit", "keeps bit V set while it advertises a virtual link"),
            Proof::completeness,
            std::move(sign).at(transit->seen.frame).when("and no other router-LSA of the helper has bit V set"),
            {transit->seen, backbone->seen, now});
        return;
    }
    const bool is_cited = with_bit_v == backbone || with_bit_v == transit;
    restart_.ledger.untimely(
        rule("rfc3623/3.2/exit-reoriginates-transit-area", "clears bit V when its last virtual link goes down"),
        Proof::completeness, about(with_bit_v->header).has(FieldId::bit_v, true).still().at(with_bit_v->seen.frame),
        {backbone->seen, transit->seen, is_cited ? Mark{} : with_bit_v->seen, now});
}

void Helper::close()
{
    const Mark stopped = help_.withdrawn ? help_.withdrawn : help_.dr_changed;
    if ((stopped && stopped.time + 2 * Windows::age_step < restart_.expiry) || !help_.adjacency.is_listed()) {
        return;
    }
    Ledger& ledger = restart_.ledger;
    const std::string name = port().key.router.str();
    // The database exchange shows the helper's current LSAs, so the capture cannot have missed a change.
    if (help_.full && help_.was_advertised) {
        ledger.held(keep_advertising(),
                    fmt::format("{} advertises {} without a break up to frame {}", name, restart_.name,
                                (restart_.exit ? restart_.exit : help_.full).frame),
                    {restart_.announced, help_.full, restart_.exit});
        if (ledger.account && std::ranges::count(ledger.account->helpers, name) == 0) {
            ledger.account->helpers.push_back(name);
        }
    } else {
        ledger.cannot_tell(
            keep_advertising(),
            fmt::format("the capture does not show {} sending its LSAs to {} after the restart", name, restart_.name));
    }
}

void judge_help_without_full(const RestartState& restart, const Adjacency& adjacency, Mark mark)
{
    if (adjacency.from_peer().opened && !(adjacency.from_own().finished && adjacency.from_peer().finished)) {
        restart.ledger.broken(
            rule_for(
                *adjacency.peer, "rfc3623/3.1/only-when-full",
                fmt::format("does not enter helper mode for {}, because the adjacency was not Full", restart.name)),
            Proof::completeness, adjacency.listing().when("although the database exchange is not finished"),
            {restart.announced, mark});
    }
}

} // namespace gracecheck::judge::monitors::ospf
