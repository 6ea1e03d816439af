// The restarting router: RFC 3623 2, 2.2 and 2.3, RFC 5187 section 3, RFC 7166 4.1.
#include "judge/monitors/ospf/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

constexpr const char* when_adjacent = "rfc3623/2.2/exit-when-adjacent";

} // namespace

bool Restart::sees_link(AreaId area, const Link& link) const
{
    const auto count = [&](const auto& test) {
        return std::ranges::count_if(
            helps_, [&](const Help& each) { return each.adjacency.own->key.area == area && test(each.adjacency); });
    };
    const auto id_of = [&](const Port* port) {
        const auto before = before_.find(port);
        return view_.version() == Version::v3 && before != before_.end() ? before->second.hello.interface_id
                                                                         : port->local_id();
    };
    const auto is_here = [&](const Adjacency& each) { return id_of(each.own) == link.local; };
    if (link.type != LinkType::transit) {
        return count([&](const Adjacency& each) { return is_here(each) && each.peer->key.router == link.to; }) > 0;
    }
    if (count([&](const Adjacency& each) { return is_here(each) && each.peer_is_dr(); }) > 0) {
        return true;
    }
    const auto network = earlier_.find({router_, type_of(view_.version(), LsaKind::network), area, {link.local}});
    return network != earlier_.end() &&
           count([&](const Adjacency& each) { return is_here(each) && each.own_is_dr(); }) + 1 >=
               std::ssize(network->second.contents->attached_routers);
}

std::optional<std::string> Restart::unseen_adjacency() const
{
    const auto lsas = lsas_of(earlier_, router_, type_of(view_.version(), LsaKind::router));
    for (const Help& help : helps_) {
        if (std::ranges::none_of(lsas,
                                 [&](const auto* each) { return each->first.area == help.adjacency.own->key.area; })) {
            return "the capture does not have its router-LSA from before the restart";
        }
    }
    for (const auto* each : lsas) {
        for (const Link& link : each->second.contents->links) {
            if (!sees_link(each->first.area, link)) {
                return "the capture does not show its adjacency to " + link.to.str();
            }
        }
    }
    return helps_.empty() ? std::optional("the capture shows none of its adjacencies") : std::nullopt;
}

Proof Restart::proof_of_all_links() const
{
    // A border router may have a further area, and in OSPFv3 any router a further router-LSA, but for a database
    // exchange that would have shown it.
    const auto lsas = lsas_of(earlier_, router_, type_of(view_.version(), LsaKind::router));
    const bool borders = std::ranges::any_of(
        lsas, [](const auto* each) { return (each->second.contents->flags & RouterLsa::bit_b) != 0; });
    return borders || !shows_exchanges_ || !got_own_lsa_ ? Proof::completeness : proof();
}

void Restart::judge_exit(const char* forbidden_by, const std::string& sign)
{
    const Rule waits = rule(forbidden_by, "goes on restarting until its adjacencies are back, an LSA is inconsistent, "
                                          "or the grace period is over");
    const auto missing = std::ranges::find_if(helps_, [&](const Help& each) {
        return each.adjacency.is_listed() && each.adjacency.is_surely_not_full(back_, exit_.time - windows_.tolerance);
    });
    const bool lacks_own_lsa = std::ranges::any_of(helps_, [&](const Help& each) {
        return each.adjacency.floods(back_) && !each.adjacency.from_peer().described_router_lsa;
    });
    const bool withdrawn =
        std::ranges::any_of(helps_, [](const Help& each) { return static_cast<bool>(each.withdrawn); });
    if (exit_.time + 2 * Windows::age_step + windows_.tolerance >= first_expiry()) {
        ledger_.held(rule("rfc3623/2.2/exit-on-expiry", "ends its restart when the grace period is over"), "it " + sign,
                     {announced_, exit_});
    } else if (withdrawn) {
        ledger_.held(rule("rfc3623/2.2/exit-on-inconsistency", "ends its restart when a neighbour drops it"),
                     "it " + sign, {announced_, exit_});
    } else if (const std::optional<std::string> unseen = unseen_adjacency()) {
        ledger_.cannot_tell(waits, *unseen, {exit_});
    } else if (missing == helps_.end() && !is_adjacent()) {
        ledger_.cannot_tell(waits, "the capture does not show the end of each database exchange", {exit_});
    } else if (missing == helps_.end()) {
        ledger_.held(rule(when_adjacent, "ends its restart once its adjacencies are back"), "it " + sign,
                     {back_, exit_});
    } else if (!disturbance_ && !lacks_own_lsa) {
        // A link that has gone down is a reason too, and shows only in that nobody speaks on it.
        const Port& own = *missing->adjacency.own;
        const bool is_up = own.last_hello.is_after(back_) || missing->adjacency.peer->last_hello.is_after(back_);
        // The exchange may be unicast that the capture lacks, and the last LSA of it the one frame that is lost.
        const Contact& contact = missing->adjacency.from_own();
        const bool is_plain = is_up && contact.opened && contact.requested.empty();
        ledger_.untimely(waits, is_plain ? proof_of_all_links() : Proof::completeness,
                         fmt::format("it {} before it is adjacent to {} {}", sign,
                                     missing->adjacency.peer->key.router.str(), context_.on(own.key.link)),
                         {back_, exit_});
    }
}

void Restart::judge_staying(Mark now)
{
    // Only where it floods would the end of the restart show.
    Mark visible;
    for (const Help& help : helps_) {
        if (help.full && help.adjacency.own->is_steady(help.full.time, now.time) &&
            (!visible || visible.is_after(help.full))) {
            visible = help.full;
        }
    }
    const auto demand = [&](std::string_view requirement, Proof needed, Mark cause, Time deadline,
                            const std::string& when) {
        if (visible && cause && now.time >= std::max(deadline, visible.time + windows_.aftermath)) {
            ledger_.untimely(rule(requirement, "ends its restart " + when), needed,
                             fmt::format("it has neither originated nor flushed an LSA {} after frame {}",
                                         span(cause, now), cause.frame),
                             {cause, now});
        }
    };

    const auto withdrawn = std::ranges::find_if(helps_, [](const Help& each) {
        return each.noticed && each.was_advertised && each.adjacency.is_advertised() == false;
    });
    const auto without_lsa = std::ranges::find_if(
        helps_, [&](const Help& each) { return each.full && !each.adjacency.from_peer().described_router_lsa; });
    Mark all_full = visible;
    for (const Help& help : helps_) {
        const Mark full = help.adjacency.full_since(back_);
        all_full = all_full && full && help.adjacency.peer->is_steady(full.time, now.time)
                       ? std::max(all_full, full, [](Mark a, Mark b) { return b.is_after(a); })
                       : Mark{};
    }

    if (withdrawn != helps_.end() && got_own_lsa_) {
        const Mark cause = withdrawn->was_flooding ? withdrawn->withdrawn : withdrawn->noticed;
        const std::string when = fmt::format("when {} drops it", withdrawn->adjacency.peer->key.router.str());
        demand("rfc3623/2.2/exit-on-inconsistency", proof(), cause, cause.time + windows_.aftermath, when);
        if (!withdrawn->was_flooding && !(change_ && withdrawn->withdrawn.is_after(change_))) {
            demand("rfc3623/4/fall-back-without-helper", proof(), cause, cause.time + windows_.aftermath, when);
        }
    } else if (without_lsa != helps_.end() && !got_own_lsa_) {
        demand("rfc3623/2.2/exit-without-own-lsa", Proof::completeness, without_lsa->full,
               without_lsa->full.time + windows_.aftermath, "when a Full neighbour has not had its router-LSA");
    } else if (all_full && !unseen_adjacency() && all_full.time + windows_.aftermath < expiry_) {
        demand(when_adjacent, proof_of_all_links(), all_full, all_full.time + windows_.aftermath,
               "once its adjacencies are back");
    } else {
        demand("rfc3623/2.2/exit-on-expiry", proof(), announced_, expiry_ + 2 * Windows::age_step + windows_.reaction,
               "when the grace period is over");
    }
}

void Restart::judge_virtual_links(Mark now)
{
    for (const auto* each : lsas_of(earlier_, router_, type_of(view_.version(), LsaKind::router))) {
        for (const Link& link : each->second.contents->links) {
            Mark transit;
            Mark hello;
            for (const Help& help : helps_) {
                const Port& own = *help.adjacency.own;
                if (link.type == LinkType::virtual_link && help.adjacency.peer->key.router == link.to) {
                    hello = own.key.area == AreaId{} ? own.last_hello : hello;
                    transit = own.key.area != AreaId{} && !help.withdrawn ? help.full : transit;
                }
            }
            if (transit && hello && !hello.is_after(back_) && now.time > transit.time + windows_.aftermath) {
                ledger_.untimely(rule("rfc3623/2/calculates-routes",
                                      "brings its virtual link to " + link.to.str() + " up while it restarts"),
                                 Proof::completeness,
                                 "it has said no hello there, " + span(transit, now) +
                                     " after the transit area's exchange",
                                 {transit, now});
            }
        }
    }
}

void Restart::judge_aftermath(Mark now)
{
    for (const Help& help : helps_) {
        const Port& own = *help.adjacency.own;
        const Mark full = help.adjacency.full_since(back_);
        const Time since = std::max(full.time, exit_.time);
        if (!full || !own.is_steady(since, now.time) || !help.adjacency.peer->is_steady(since, now.time)) {
            continue;
        }
        const bool is_late = now.time > since + windows_.aftermath;
        judge_new_lsa(own, LsaKind::router, "rfc3623/2.3/reoriginate-router-lsas", is_late ? now : Mark{});
        if (own.is_dr() && help.adjacency.own_is_dr()) {
            judge_new_lsa(own, LsaKind::network, "rfc3623/2.3/reoriginate-network-lsas", is_late ? now : Mark{});
        }

        const Request* request = request_for(help);
        const Rule flushes = rule("rfc3623/2.3/flush-grace-lsas", "flushes its grace-LSAs when the restart ends");
        if (request != nullptr && request->flushed) {
            ledger_.held(flushes, "it does", {request->flushed});
        } else if (request != nullptr && help.acknowledged && is_late) {
            ledger_.untimely(
                flushes, proof(),
                fmt::format("the one {} is still in place {} later", context_.on(own.key.link), span(exit_, now)),
                {exit_, request->sent, now});
        }
    }
    judge_stale_networks(now);
}

void Restart::judge_router_lsa(const LsaHeader& header, AreaId area, Mark mark)
{
    const auto is_live = [&](const Database::value_type* each) {
        return each->first.area == area && each->second.contents;
    };
    const auto is_full = [&](const Help& each) {
        return each.adjacency.own->key.area == area && each.adjacency.full_since(back_);
    };
    // A router that shuts down flushes it too, so it has to come back. The last sequence number calls for a flush.
    if (const auto flush = vanished_.find(area); flush != vanished_.end() && !header.is_max_age()) {
        ledger_.untimely(rule("rfc3623/2.3/back-to-normal", "stays in the topology as it ends its restart"),
                         Proof::frames,
                         fmt::format("it flushes its router-LSA, and has none for {}", span(flush->second, mark)),
                         {flush->second, mark});
    } else if (header.is_max_age() && header.sequence != std::numeric_limits<std::int32_t>::max() &&
               mark.time <= exit_.time + windows_.tolerance && std::ranges::any_of(helps_, is_full) &&
               std::ranges::none_of(lsas_of(view_.database(), router_, header.key.type), is_live)) {
        vanished_[area] = mark;
    }
}

void Restart::judge_stale_networks(Mark now)
{
    const auto router_lsas = lsas_of(view_.database(), router_, type_of(view_.version(), LsaKind::router));
    for (const auto* network : lsas_of(view_.database(), router_, type_of(view_.version(), LsaKind::network))) {
        const Place& place = network->first;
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
        // It has to have got the LSA back, and its flush has to show.
        const auto would_flush = [&](const Help& help) {
            return help.adjacency.own->key.area == place.area && help.full &&
                   help.adjacency.own->is_steady(exit_.time, now.time) &&
                   now.time > std::max({help.full.time, renewed.time, network->second.seen.time}) + windows_.aftermath;
        };
        if (network->second.contents && !is_in_use && !exit_.is_after(renewed) &&
            std::ranges::any_of(helps_, would_flush)) {
            ledger_.untimely(rule("rfc3623/2.3/flush-stale-lsas",
                                  "flushes the network-LSA of a network that its router-LSA has dropped"),
                             proof(), fmt::format("it is still in place {} after the restart", span(exit_, now)),
                             {network->second.seen, renewed, now});
        }
    }
}

void Restart::judge_new_lsa(const Port& port, LsaKind kind, std::string_view requirement, Mark now)
{
    const LsType type = type_of(view_.version(), kind);
    const Rule renews = rule(requirement, fmt::format("originates its {} anew when the restart ends", name_of(type)));
    Mark old;
    for (const auto* each : lsas_of(view_.database(), router_, type)) {
        const auto& [place, instance] = *each;
        if (place.area != port.key.area || (kind == LsaKind::network && place.id.value != port.local_id())) {
            continue;
        }
        if (!exit_.is_after(instance.seen)) {
            ledger_.held(renews, "it does", {instance.seen});
            return;
        }
        old = instance.seen;
    }
    if (now && old) {
        ledger_.untimely(renews, proof(),
                         fmt::format("the one from before is still the newest in area {}, {} later",
                                     port.key.area.str(), span(exit_, now)),
                         {exit_, old, now});
    }
}

void Restart::judge_own_hello(const Port& port, Mark now)
{
    const auto before = before_.find(&port);
    if (!back_ || before == before_.end() || port.blended) {
        return;
    }
    const Hello& old = before->second.hello;
    // Another interface that looks the same would have spoken in that time.
    if (view_.version() == Version::v3 && !old.neighbors.empty() &&
        before->second.last_hello.time - before->second.steady_since >= port.longest_pause()) {
        ledger_.judge(
            rule("rfc5187/3.2/interface-ids-preserved", fmt::format("keeps the Interface ID {}", old.interface_id)),
            port.hello.interface_id == old.interface_id, Proof::frames,
            fmt::format("its hello has {}", port.hello.interface_id), {before->second.last_hello, now});
    }

    const auto names_it = [&](const Help& each) {
        const Port& peer = *each.adjacency.peer;
        return each.adjacency.own != &port || (peer.hello.designated_router == port.name() && !each.dr_changed &&
                                               port.lists(peer.key.router) && peer.is_steady(back_.time, now.time));
    };
    const bool has_neighbors =
        std::ranges::any_of(helps_, [&](const Help& each) { return each.adjacency.own == &port; });
    if (old.designated_router == port.name() && port.hello.designated_router.value != 0 && !exit_ && has_neighbors &&
        old.priority == port.hello.priority && std::ranges::all_of(helps_, names_it)) {
        ledger_.judge(rule("rfc3623/2/dr-role-resumed", "becomes DR again, as its neighbours' hellos have it"),
                      port.is_dr(), unseen_adjacency() ? Proof::completeness : Proof::frames,
                      "its hello names " + port.hello.designated_router.str(), {before->second.last_hello, now});
    }
}

void Restart::judge_numbering(const Lsa& lsa, AreaId area, Mark mark)
{
    const Place place = place_of(lsa.header.key, area);
    const Instance& now = view_.database().at(place);
    if (!now.prefix || now.seen.frame != mark.frame || mark.time > exit_.time + windows_.aftermath) {
        return;
    }
    // An ID that has fallen free may go to a new prefix, so only a prefix that has moved is held against it.
    if (const auto id = earlier_ids_.find({place.type, place.area, *now.prefix}); id != earlier_ids_.end()) {
        const Mark old = earlier_.at({router_, place.type, place.area, id->second}).seen;
        ledger_.judge(rule("rfc5187/3.1/lsa-ids-preserved",
                           fmt::format("keeps the Link State ID {} for {}", id->second.str(), to_string(*now.prefix))),
                      id->second == place.id, proof(), "it has " + place.id.str(), {old, mark});
    }
}

void Restart::see_sequence_number(const Port& sender, std::uint64_t sequence, Mark mark)
{
    // A router may keep one number for all types of packet, or one for each, so only hellos are compared.
    if (view_.version() != Version::v3 || !sender.sequence || sender.blended || exit_) {
        return;
    }
    // A capture may hold one hello twice, and a router may send one hello to each of several neighbors.
    const bool may_be_copy = !context_.assumed.complete ||
                             mark.time - sender.last_hello.time <= Duration(Seconds(sender.hello.hello_interval)) / 2;
    if (sequence != *sender.sequence || !may_be_copy) {
        const RuleCheck check = check_sequence_number(sequence, *sender.sequence, sender.last_hello.frame);
        ledger_.judge({check.requirement, name_, check.expected}, check.holds, Proof::frames, check.subject,
                      {sender.last_hello, mark});
    }
}

} // namespace gracecheck::judge::monitors::ospf
