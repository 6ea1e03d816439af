// What the restarting router does when the restart ends: RFC 3623 2.3.
#include "judge/field_id.hpp"
#include "judge/monitors/ospf/restarter.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {

void Restarter::judge_aftermath(Mark now)
{
    for (const Help& help : restart_.helps) {
        const Port& own = *help.adjacency.own;
        const Mark full = help.adjacency.full_since(restart_.back);
        const Time since = std::max(full.time, restart_.exit.time);
        if (!full || !own.is_steady(since, now.time) || !help.adjacency.peer->is_steady(since, now.time)) {
            continue;
        }
        // No mark means that the deadline has not passed.
        const Mark late = now.time > since + restart_.windows.aftermath ? now : Mark{};
        // A router that has not got its old router-LSA back starts with a lower sequence number, which the view
        // ignores.
        const bool knows_sequence = std::ranges::any_of(restart_.helps, [&](const Help& each) {
            return each.adjacency.own->key.area == own.key.area && each.adjacency.from_peer().described_router_lsa &&
                   restart_.has_described(each);
        });
        judge_new_lsa(own, LsaKind::router, "rfc3623/2.3/reoriginate-router-lsas", knows_sequence ? late : Mark{});
        if (own.is_dr() && help.adjacency.own_is_dr()) {
            judge_new_lsa(own, LsaKind::network, "rfc3623/2.3/reoriginate-network-lsas", late);
        }
        // The router learns of its grace-LSA from the neighbor, and a neighbor that has started again has lost that
        // LSA.
        const Port& peer = *help.adjacency.peer;
        const bool has_kept_it = peer.is_steady(restart_.announced.time, now.time) &&
                                 (!peer.forgot.is_after(restart_.announced) ||
                                  peer.forgot.time > restart_.announced.time + peer.dead_interval() / 2);
        const Contact& exchange = help.adjacency.from_peer();
        const bool has_withheld_it = exchange.described.is_after(restart_.back) && !exchange.described_grace_lsa;
        judge_flush(help, has_kept_it && !has_withheld_it ? late : Mark{});
    }
    judge_stale_networks(now);
}

void Restarter::judge_new_lsa(const Port& port, LsaKind kind, std::string_view requirement, Mark now)
{
    const LsType type = type_of(restart_.view.version(), kind);
    const auto rule = [&] {
        return restart_.rule(requirement, fmt::format("re-originates its {} when the restart ends", name_of(type)));
    };
    const Instance* old = nullptr;
    for (const auto* each : lsas_of(restart_.view.database(), restart_.router, type)) {
        const auto& [place, instance] = *each;
        if (place.area != port.key.area || (kind == LsaKind::network && place.id.value != port.local_id())) {
            continue;
        }
        if (!restart_.exit.is_after(instance.seen)) {
            if (is_news(requirement, true)) {
                restart_.ledger.judge(rule(), true, Proof::form,
                                      about(instance.header).was_sent(FieldId::sequence_number), {instance.seen});
            }
            return;
        }
        old = &instance;
    }
    if (now && old != nullptr) {
        const Value sequence = Value::sequence(static_cast<std::uint32_t>(old->header.sequence));
        restart_.ledger.untimely(rule(), restart_.proof_of_silence(port.key.area),
                                 about(old->header.key)
                                     .has(FieldId::sequence_number, sequence)
                                     .still()
                                     .expecting("above " + sequence.text)
                                     .at(old->seen.frame)
                                     .as(Deviation::missing_packet)
                                     .when(fmt::format("{} after the end of the restart, in area {}",
                                                       span(restart_.exit, now), port.key.area.str())),
                                 {restart_.exit, old->seen, now});
    }
}

void Restarter::judge_flush(const Help& help, Mark now)
{
    constexpr const char* requirement = "rfc3623/2.3/flush-grace-lsas";
    const auto rule = [&] { return restart_.rule(requirement, "flushes its grace-LSAs when the restart ends"); };
    const Request* request = restart_.request_for(help);
    if (request == nullptr) {
        return;
    }
    if (request->flushed && is_news(requirement, true)) {
        restart_.ledger.judge(rule(), true, Proof::form, about(request->flush).is_withdrawn(), {request->flushed});
    } else if (!request->flushed && help.acknowledged && now) {
        // The capture may lack one link's flush together with its acknowledgment.
        const auto is_unflushed = [&](const auto& each) { return !each.second.flushed; };
        restart_.ledger.untimely(
            rule(), std::ranges::count_if(restart_.requests, is_unflushed) > 1 ? restart_.proof() : Proof::completeness,
            about_unflushed(request->header)
                .at(request->sent.frame)
                .as(Deviation::missing_packet)
                .when(fmt::format("and no flush followed {} within {} after the end of the restart",
                                  restart_.on(*help.adjacency.own), span(restart_.exit, now))),
            {restart_.exit, request->sent, now});
    }
}

void Restarter::judge_stale_networks(Mark now)
{
    const View& view = restart_.view;
    const auto router_lsas = lsas_of(view.database(), restart_.router, type_of(view.version(), LsaKind::router));
    for (const auto* entry : lsas_of(view.database(), restart_.router, type_of(view.version(), LsaKind::network))) {
        const Place& place = entry->first;
        const Instance& network = entry->second;
        Mark renewed;
        bool is_in_use = false;
        for (const auto* each : router_lsas) {
            const Instance& lsa = each->second;
            if (each->first.area == place.area && lsa.contents) {
                renewed = lsa.seen.is_after(renewed) ? lsa.seen : renewed;
                is_in_use |= std::ranges::any_of(lsa.contents->links, [&](const Link& link) {
                    return link.type == LinkType::transit && link.local == place.id.value;
                });
            }
        }
        // The router must have received the network-LSA, and a flush must be visible in the capture.
        const auto would_flush = [&](const Help& help) {
            return help.adjacency.own->key.area == place.area && help.full &&
                   help.adjacency.own->is_steady(restart_.exit.time, now.time) &&
                   now.time > std::max({help.full.time, renewed.time, network.seen.time}) + restart_.windows.aftermath;
        };
        if (network.contents && !is_in_use && !restart_.exit.is_after(renewed) &&
            std::ranges::any_of(restart_.helps, would_flush)) {
            restart_.ledger.untimely(
                restart_.rule("rfc3623/2.3/flush-stale-lsas",
                              "flushes the network-LSA of a network that its router-LSA does not list"),
                restart_.proof_of_silence(place.area),
                about_unflushed(network.header)
                    .at(network.seen.frame)
                    .as(Deviation::missing_packet)
                    .when(fmt::format("and no flush followed within {} after the end of the restart",
                                      span(restart_.exit, now))),
                {network.seen, renewed, now});
        }
    }
}

void Restarter::judge_router_lsa(const LsaHeader& header, AreaId area, Mark mark)
{
    const auto is_live = [&](const Database::value_type* each) {
        return each->first.area == area && each->second.contents;
    };
    const auto is_full = [&](const Help& each) {
        return each.adjacency.own->key.area == area && each.adjacency.full_since(restart_.back);
    };
    // A router that shuts down also flushes its router-LSA, so the flush is a fault only if a new instance follows.
    // The highest sequence number requires a flush.
    if (const auto found = vanished_.find(area); found != vanished_.end() && !header.is_max_age()) {
        const SeenLsa& flush = found->second;
        restart_.ledger.untimely(
            restart_.rule("rfc3623/2.3/back-to-normal", "keeps a router-LSA in each area when the restart ends"),
            Proof::frames,
            about(flush.header)
                .is_withdrawn()
                .at(flush.mark.frame)
                .when(fmt::format("and {} has no router-LSA for {}", restart_.name, span(flush.mark, mark))),
            {flush.mark, mark});
    } else if (header.is_max_age() && header.sequence != std::numeric_limits<std::int32_t>::max() &&
               mark.time <= restart_.exit.time + restart_.windows.tolerance &&
               std::ranges::any_of(restart_.helps, is_full) &&
               std::ranges::none_of(lsas_of(restart_.view.database(), restart_.router, header.key.type), is_live)) {
        vanished_[area] = {header, mark};
    }
}

} // namespace gracecheck::judge::monitors::ospf
