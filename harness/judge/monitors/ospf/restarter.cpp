// The LSAs and hellos of the restarting router: RFC 3623 section 2, RFC 5187 section 3, RFC 7166 4.1.
#include "judge/monitors/ospf/restarter.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

// Keys for `is_news`.
constexpr const char* interface_ids_preserved = "rfc5187/3.2/interface-ids-preserved";
constexpr const char* lsa_ids_preserved = "rfc5187/3.1/lsa-ids-preserved";
constexpr const char* sequence_increases = "rfc7166/4.1/sequence-increases";

} // namespace

Restarter::Restarter(RestartState& restart) : restart_(restart)
{
    const Database& database = restart.view.database();
    for (auto each = database.lower_bound({restart.router});
         each != database.end() && each->first.router == restart.router; ++each) {
        remember(each->first, each->second);
    }
}

void Restarter::remember(const Place& place, const Instance& instance)
{
    if (instance.contents || instance.prefix) {
        earlier_[place] = instance;
    }
    if (instance.prefix) {
        earlier_ids_[{place.type, place.area, *instance.prefix}] = place.id;
    }
}

std::vector<const Database::value_type*> Restarter::earlier_router_lsas() const
{
    return lsas_of(earlier_, restart_.router, type_of(restart_.view.version(), LsaKind::router));
}

bool Restarter::is_news(std::string_view requirement, bool holds)
{
    return !holds || passed_.insert(requirement).second;
}

void Restarter::see_own_lsa(const Port& sender, const LsaHeader& header, View::News news, Mark mark)
{
    const bool is_router_lsa = kind_of(header.key.type) == LsaKind::router;
    got_own_lsa_ |= restart_.back && sender.key.router != restart_.router && is_router_lsa;
    if (describes_topology(header.key)) {
        follow_own_lsa(sender, header, news, mark);
    }
    if (restart_.back && restart_.exit && news != View::News::none && is_router_lsa) {
        judge_router_lsa(header, sender.key.area, mark);
    }
}

void Restarter::follow_own_lsa(const Port& sender, const LsaHeader& header, View::News news, Mark mark)
{
    const bool is_own = sender.key.router == restart_.router;
    const bool is_router_lsa = kind_of(header.key.type) == LsaKind::router;
    const Mark back = restart_.back;
    const Place place = place_of(header.key, sender.key.area);
    const Instance& newest = restart_.view.database().at(place);
    // A new LSA is sent at once. An old LSA that the router floods has aged on the way out and on the way back.
    const Seconds least_age = restart_.context.assumed.complete ? sender.transmit_delay() : 1s;
    const bool is_fresh =
        is_own && age_of(header) <= least_age && back && (news != View::News::none || is_newer(newest.header, header));
    const bool is_new =
        is_fresh || (news >= View::News::refresh && back && (is_own || birth_of(header, mark.time) >= back.time));
    if (is_own && header.is_max_age() && !back) {
        if (is_router_lsa && news != View::News::none) {
            shutdown_ = {header, mark};
        }
    } else if (is_own && header.is_max_age() && news != View::News::none && !restart_.exit) {
        leave({header, mark}, "rfc3623/2/own-lsas-accepted", false);
    } else if (is_new && !header.is_max_age()) {
        if (!restart_.exit || (is_router_lsa && !restart_.exit_is_sure)) {
            leave({header, mark}, "rfc3623/2/no-origination", is_router_lsa);
        }
        // The router and its neighbors may have been switched off and on.
        if (is_newer(newest.header, header) && restart_.exit.frame == mark.frame &&
            !restart_.context.assumed.complete) {
            restart_.ledger.doubt(restart_.name + " may have made a cold start");
        }
        judge_numbering(header.key, sender.key.area, mark);
    } else if (news != View::News::none && !restart_.exit) {
        remember(place, newest);
    }
}

void Restarter::see_grace_lsa_flush(const LsaHeader& header, Mark mark)
{
    if (!restart_.exit_is_sure) {
        leave({header, mark}, "rfc3623/2/no-early-exit", true);
    }
}

void Restarter::see_own_hello(const Port& sender, Mark mark)
{
    if (!restart_.back) {
        return;
    }
    judge_own_hello(sender, mark);
    if (!restart_.exit) {
        judge_staying(mark);
        judge_virtual_links(mark);
    } else if (restart_.exit_is_sure) {
        judge_aftermath(mark);
    }
}

void Restarter::see_sequence_number(const Port& sender, std::uint64_t sequence, Mark mark)
{
    // A router may keep one counter for all packet types, or one for each type, so only hellos are compared.
    if (restart_.view.version() != Version::v3 || !sender.sequence || sender.blended || restart_.exit) {
        return;
    }
    // A capture may hold one hello twice, and a router may send one hello to each of several neighbors.
    const bool may_be_copy = !restart_.context.assumed.complete ||
                             mark.time - sender.last_hello.time <= Duration(Seconds(sender.hello.hello_interval)) / 2;
    if ((sequence != *sender.sequence || !may_be_copy) && is_news(sequence_increases, sequence > *sender.sequence)) {
        restart_.enter(check_sequence_number(sequence, *sender.sequence, sender.last_hello.frame), Proof::frames,
                       {sender.last_hello, mark});
    }
}

void Restarter::close()
{
    if (shutdown_.mark && (!restart_.exit || restart_.back)) {
        restart_.ledger.broken(
            restart_.rule("rfc3623/2.1/no-flush-on-shutdown", "does not flush its LSAs when its software stops"),
            Proof::frames, about(shutdown_.header).is_withdrawn().when("before the software has restarted"),
            {restart_.announced, shutdown_.mark});
    }
}

void Restarter::judge_own_hello(const Port& port, Mark now)
{
    const auto found = restart_.before.find(&port);
    if (found == restart_.before.end() || port.blended) {
        return;
    }
    const auto& [old, last_hello, steady_since] = found->second;
    // Another interface that looks the same would have sent a hello in that time.
    if (restart_.view.version() == Version::v3 && !old.neighbors.empty() &&
        last_hello.time - steady_since >= port.longest_pause() &&
        is_news(interface_ids_preserved, port.hello.interface_id == old.interface_id)) {
        restart_.enter(check_interface_id(port.hello, old.interface_id, last_hello.frame), Proof::frames,
                       {last_hello, now});
    }

    constexpr const char* dr_role_resumed = "rfc3623/2/dr-role-resumed";
    const auto is_here = [&](const Help& each) { return each.adjacency.own == &port; };
    const auto names_it = [&](const Help& each) {
        const Port& peer = *each.adjacency.peer;
        return !is_here(each) || (peer.hello.designated_router == port.name() && !each.dr_changed &&
                                  port.lists(peer.key.router) && peer.is_steady(restart_.back.time, now.time));
    };
    // A quick restart may end before the router's next hello is due. A router that had no adjacency here by
    // then takes part in an ordinary election.
    const auto was_back = [&](const Help& each) {
        return is_here(each) && each.full && restart_.exit.is_after(each.full);
    };
    const bool is_of_restart = !restart_.exit || (std::ranges::any_of(restart_.helps, was_back) &&
                                                  now.time <= restart_.exit.time + port.longest_pause());
    if (old.designated_router == port.name() && port.hello.designated_router.value != 0 && is_of_restart &&
        std::ranges::any_of(restart_.helps, is_here) && old.priority == port.hello.priority &&
        std::ranges::all_of(restart_.helps, names_it) && is_news(dr_role_resumed, port.is_dr())) {
        Reading named = hello_names_dr(port.hello, port.name());
        if (!named.holds) {
            named.subject = std::move(named.subject).previously(old.designated_router, last_hello.frame);
        }
        restart_.ledger.judge(
            restart_.rule(dr_role_resumed, "becomes DR again, because its neighbors' hellos name it as DR"),
            named.holds, unseen_adjacency() ? Proof::completeness : Proof::frames, named.subject, {last_hello, now});
    }
}

void Restarter::judge_numbering(const LsaKey& key, AreaId area, Mark mark)
{
    const Place place = place_of(key, area);
    const Instance& now = restart_.view.database().at(place);
    if (!now.prefix || now.seen.frame != mark.frame || mark.time > restart_.exit.time + restart_.windows.aftermath) {
        return;
    }
    // A router whose restart has failed may not have got its old LSAs back.
    const bool has_failed = restart_.has_lost_a_helper();
    const auto has_described = [&](const Help& each) {
        return each.adjacency.own->key.area == area && restart_.has_described(each) &&
               (!has_failed || (each.full && each.full.time + restart_.windows.tolerance <= restart_.exit.time));
    };
    if (restart_.shows_exchanges && std::ranges::none_of(restart_.helps, has_described)) {
        return;
    }
    // A Link State ID that has become free may go to a new prefix, so only a prefix with a new ID is a fault.
    const auto id = earlier_ids_.find({place.type, place.area, *now.prefix});
    if (id != earlier_ids_.end() && is_news(lsa_ids_preserved, id->second == place.id)) {
        const Mark old = earlier_.at({restart_.router, place.type, place.area, id->second}).seen;
        restart_.enter(check_link_state_id(now.header, *now.prefix, id->second, old.frame), restart_.proof(),
                       {old, mark});
    }
}

void Restarter::judge_virtual_links(Mark now)
{
    const auto judge = [&](RouterId far_end) {
        Mark transit;
        Mark hello;
        for (const Help& help : restart_.helps) {
            const Port& own = *help.adjacency.own;
            if (help.adjacency.peer->key.router == far_end) {
                hello = own.key.area == AreaId{} ? own.last_hello : hello;
                transit = own.key.area != AreaId{} && !help.withdrawn ? help.full : transit;
            }
        }
        // A topology change may have cut the path through the transit area.
        if (transit && hello && !restart_.change && !hello.is_after(restart_.back) &&
            now.time > transit.time + restart_.windows.aftermath) {
            restart_.ledger.untimely(
                restart_.rule("rfc3623/2/calculates-routes",
                              fmt::format("brings up its virtual link to {} during the restart", far_end.str())),
                Proof::completeness,
                missing(
                    fmt::format("a hello on the virtual link within {} after the database exchange in the transit area",
                                span(transit, now))),
                {transit, now});
        }
    };
    for (const auto* each : earlier_router_lsas()) {
        for (const Link& link : each->second.contents->links) {
            if (link.type == LinkType::virtual_link) {
                judge(link.to);
            }
        }
    }
}

} // namespace gracecheck::judge::monitors::ospf
