#include "judge/monitors/ospf/announcement.hpp"

#include "judge/monitors/ospf/form.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

Origin origin_of(const Port& port)
{
    Origin origin{.uses_checksums = port.uses_checksums};
    if (!port.last_hello || port.blended) {
        return origin;
    }
    if (const auto* address = std::get_if<wire::Ipv4Address>(&port.key.address); address == nullptr) {
        // Until a neighbor has answered, the hello may come from another interface that looks the same.
        const auto is_paired = [](const auto& each) { return each.second.peer != nullptr; };
        const bool is_sure = std::ranges::any_of(port.contacts, is_paired) &&
                             port.last_hello.time - port.steady_since >= port.longest_pause();
        origin.interface_id = is_sure ? std::optional(port.hello.interface_id) : std::nullopt;
    } else if (port.hello.designated_router.value != 0) {
        origin.address = *address;
    }
    return origin;
}

} // namespace

void Announcement::see_grace_lsa(const Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark)
{
    judge_form(sender, datagram.packet, lsa, mark);
    judge_age(sender, lsa, mark);

    const bool is_first = !restart_.requests.at(&sender).earlier_expiry;
    const bool to_dr = datagram.destination == wire::IpAddress(all_d_routers) ||
                       datagram.destination == wire::IpAddress(all_d_routers_v3);
    // A later copy may be a retransmission, which is unicast.
    if (is_first || (to_dr && !restart_.back)) {
        // A missing restart reason is reported once, as a fault of the format.
        const bool has_reason = is_first && restart_reason_of(lsa);
        first_copies_.push_back({&sender, mark, has_reason ? std::optional(check_unplanned_reason(lsa)) : std::nullopt,
                                 check_unplanned_destination(datagram.destination), to_dr});
        judge_first_copies();
    }
    if (mark.frame == restart_.announced.frame) {
        find_earlier_crash(sender, mark);
    } else if (is_unplanned() && restart_.back && is_first && sender.last_hello.is_after(restart_.back) &&
               !sender.blended) {
        report_early_hello(sender, sender.last_hello, mark);
    }
}

void Announcement::see_return(Mark mark)
{
    // No software restarts this quickly, so the software that has just started sent the grace-LSA.
    constexpr Duration one_burst = 2ms;
    if (mark.time - restart_.announced.time <= one_burst) {
        note_outage(mark);
    }
}

void Announcement::see_own_hello(const Port& sender, Mark mark)
{
    judge_first_copies();
    judge_retransmission(sender, mark);
    judge_reach(mark, false);
}

void Announcement::judge_form(const Port& sender, const Packet& packet, const Lsa& lsa, Mark mark)
{
    Request& request = restart_.requests.at(&sender);
    for (const FormCheck& check : form_of(packet, lsa, origin_of(sender))) {
        restart_.enter(check, Proof::form, {mark});
        request.is_well_formed &= check.holds;
    }
    // RFC 3623 2.1 sets only an upper limit. The lower limit in B.1 applies to the configuration.
    if (request.period > 0s) {
        restart_.enter(check_period_limit(lsa), Proof::form, {mark});
    }
}

void Announcement::judge_age(const Port& sender, const Lsa& lsa, Mark mark)
{
    // A grace-LSA that is older than a database exchange would have been part of that exchange.
    for (const auto& [neighbor, contact] : sender.contacts) {
        if (mark.frame != restart_.announced.frame || !contact.finished ||
            mark.time - contact.progress.time <= restart_.windows.retransmission) {
            continue;
        }
        RuleCheck check = check_initial_age(
            lsa, std::chrono::floor<Seconds>(mark.time - contact.opened.time + longest_transmit_delay));
        if (!check.holds) {
            check.subject = std::move(check.subject)
                                .when(fmt::format("but the grace-LSA did not exist in a database exchange {} earlier",
                                                  span(contact.described, mark)));
            restart_.enter(check, Proof::completeness, {contact.described, mark});
        }
    }
}

void Announcement::judge_retransmission(const Port& sender, Mark now)
{
    // The router must have stayed up for long enough. One late hello may be the first of the new software.
    if (restart_.back || restart_.exit || !sender.is_steady(restart_.announced.time, now.time)) {
        return;
    }
    for (const Help& help : restart_.helps) {
        const Request* request = restart_.request_for(help);
        if (help.adjacency.own == &sender && request != nullptr && !help.acknowledged && !request->repeated &&
            help.adjacency.from_peer().takes_opaque_lsas != false &&
            now.time > request->sent.time + restart_.windows.retransmission + restart_.windows.tolerance +
                           Seconds(sender.hello.hello_interval)) {
            restart_.ledger.untimely(restart_.rule("rfc3623/2.1/grace-lsa-retransmitted",
                                                   "retransmits its grace-LSA until the grace-LSA is acknowledged"),
                                     Proof::completeness,
                                     missing("the grace-LSA again within " + span(request->sent, now))
                                         .when(fmt::format("although {} has not acknowledged the grace-LSA",
                                                           help.adjacency.peer->key.router.str())),
                                     {request->sent, now});
        }
    }
}

void Announcement::find_earlier_crash(const Port& sender, Mark mark)
{
    const auto forgot_neighbor = [&](const Help& help) {
        // The neighbor has sent hellos all along, so the inactivity timer has not emptied the neighbor list.
        const Mark forgot = help.adjacency.own->forgot;
        return help.adjacency.own == &sender && forgot.frame == sender.last_hello.frame &&
               !help.adjacency.from_own().described.is_after(forgot) &&
               help.adjacency.peer->is_steady(forgot.time - sender.dead_interval(), mark.time);
    };
    if (std::ranges::any_of(restart_.helps, forgot_neighbor)) {
        const Mark hello = sender.forgot;
        restart_.back = hello;
        restart_.ledger.note(hello, restart_.name + " was already running again: its hello lists no neighbors");
        report_early_hello(sender, hello, mark);
        note_outage(hello);
        return;
    }
    const auto fell_silent = [&](const Help& help) {
        const Port& own = *help.adjacency.own;
        return mark.time - own.last_hello.time > own.longest_pause() &&
               help.adjacency.peer->is_steady(own.last_hello.time, mark.time);
    };
    if (!restart_.helps.empty() && std::ranges::all_of(restart_.helps, fell_silent)) {
        const Mark last = sender.last_hello;
        restart_.ledger.note(
            mark, fmt::format("{} had sent no hello for {} before the grace-LSA", restart_.name, span(last, mark)));
        note_outage(last);
    }
}

void Announcement::report_early_hello(const Port& sender, Mark hello, Mark grace_lsa)
{
    RuleCheck check = check_first_hello(hello.frame, false);
    check.subject = std::move(check.subject)
                        .when(fmt::format("which followed {} later {}", span(hello, grace_lsa), restart_.on(sender)));
    restart_.enter(check, Proof::completeness, {hello, grace_lsa});
}

void Announcement::note_outage(Mark evidence)
{
    if (restart_.ledger.account) {
        restart_.ledger.account->kind = "unplanned-restart";
    }
    outage_ = evidence;
    judge_first_copies();
}

void Announcement::judge_first_copies()
{
    if (!outage_) {
        return;
    }
    const Mark outage = *outage_;
    for (auto copy = first_copies_.begin(); copy != first_copies_.end();) {
        const auto judge = [&](RuleCheck check) {
            check.subject.frame = copy->sent.frame;
            // The router may be repeating a grace-LSA that the capture lacks.
            restart_.enter(check, Proof::completeness, {copy->sent, outage});
        };
        if (std::optional<RuleCheck> reason = std::exchange(copy->reason, std::nullopt)) {
            judge(std::move(*reason));
        }
        // A later hello may still show that the network is a broadcast network.
        const bool is_broadcast = copy->is_to_dr || (copy->sender->is_broadcast && !copy->sender->blended);
        if (is_broadcast && !copy->destination.holds) {
            judge(copy->destination);
        }
        copy = is_broadcast || copy->destination.holds ? first_copies_.erase(copy) : std::next(copy);
    }
}

void Announcement::judge_reach(Mark mark, bool is_last_chance)
{
    // After an outage, links may come up one by one.
    if (!restart_.back || (is_unplanned() && !is_last_chance) || (restart_.exit && !is_last_chance)) {
        return;
    }
    const char* requirement =
        is_unplanned() ? "rfc3623/5/grace-lsa-on-all-interfaces" : "rfc3623/2.1/grace-lsa-per-interface";
    for (const Help& help : restart_.helps) {
        const Port& own = *help.adjacency.own;
        const auto before = restart_.before.find(&own);
        // The capture must have the interface's updates, and must have begun before the grace-LSA was due.
        const std::optional<bool> takes_it = help.adjacency.from_peer().takes_opaque_lsas;
        if (restart_.request_for(help) == nullptr && !help.bfd_loss && takes_it != false && own.last_update &&
            before != restart_.before.end() &&
            before->second.steady_since <= restart_.announced.time - restart_.windows.aftermath / 2 &&
            own.last_hello.time >= restart_.back.time + (is_unplanned() ? 0s : restart_.windows.tolerance)) {
            // The capture may lack the grace-LSA and its acknowledgment. The neighbor then helps, or describes the LSA.
            const Contact& exchange = help.adjacency.from_peer();
            const bool is_confirmed =
                is_last_chance && !is_unplanned() && takes_it && !restart_.context.assumed.complete && help.withdrawn &&
                exchange.described.is_after(restart_.back) && exchange.finished && !exchange.described_grace_lsa;
            if (is_last_chance && !is_unplanned() && !is_confirmed) {
                continue;
            }
            restart_.ledger.broken(restart_.rule(requirement, "sends a grace-LSA on each of its interfaces"),
                                   is_confirmed ? restart_.proof() : Proof::completeness,
                                   missing("a grace-LSA " + restart_.on(own)),
                                   {restart_.announced, mark ? mark : own.last_hello});
        }
    }
}

} // namespace gracecheck::judge::monitors::ospf
