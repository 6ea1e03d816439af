// Which adjacencies of a router are undisturbed, and who disturbed the others.
#include "judge/monitors/ospf/continuity.hpp"

#include "judge/field_id.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

/// The field that makes a neighbor discard the hello (RFC 2328 10.5), if that field has changed.
const char* changed_parameter(const Hello& before, const Hello& now)
{
    if (before.hello_interval != now.hello_interval || before.dead_interval != now.dead_interval) {
        return "other timers";
    }
    return ((before.options ^ now.options) & (option_e | option_n)) != 0 ? "another area type" : nullptr;
}

} // namespace

Continuity::Continuity(RestartState& restart, RouterId router) : restart_(restart), router_(router), advertised_(router)
{
    for (const Database* database : {&restart.view.database(), &restart.view.other_lsas()}) {
        for (auto each = database->lower_bound({router}); each != database->end() && each->first.router == router;
             ++each) {
            const auto& [place, instance] = *each;
            advertised_.take({instance.header, instance.body}, place.area, instance.seen.frame, instance.seen.time);
            // MinLSInterval may still hold back the successor of a router-LSA that is only just out.
            is_retired_ |=
                !restarts() && kind_of(place.type) == LsaKind::router &&
                restart.announced.time - instance.seen.time < restart.windows.reaction - restart.windows.tolerance;
        }
    }
    advertised_.freeze();
    // A helper may have accepted an older change only now, which its flooding shows.
    Mark last = restart.view.last_change();
    for (const Port* port : restart.view.ports_of(router)) {
        meet(*port);
        last = !restarts() && port->last_update.is_after(last) ? port->last_update : last;
    }
    // The router may not have finished with a change that came just before.
    if (last && restart.announced.time - last.time < restart.windows.reaction + restart.windows.calculation) {
        others_changed_ = last;
    }
    for (const auto& each : advertised_.entries()) {
        const Item& entry = each.first;
        if (entry.topic != Item::Topic::adjacency) {
            break;
        }
        has_strangers_ |= std::ranges::none_of(ties_, [&](const auto& tie) {
            return tie.second.local == entry.local && tie.second.own->key.area == entry.area;
        });
    }
}

void Continuity::meet(const Port& port)
{
    const Time now = restart_.announced.time;
    for (const auto& [neighbor, contact] : port.contacts) {
        const Port* peer = contact.peer;
        const auto help = std::ranges::find_if(restart_.helps, [&](const Help& each) {
            return std::minmax<const Port*>(each.adjacency.own, each.adjacency.peer) == std::minmax(&port, peer);
        });
        const bool is_helped = help != restart_.helps.end();
        if (!is_helped && !port.lists(neighbor)) {
            continue;
        }
        if (peer == nullptr || port.blended || peer->blended ||
            (!is_helped && (!peer->lists(router_) || !peer->is_steady(now, now) || neighbor == restart_.router ||
                            restarts() || peer->hello.designated_router != port.hello.designated_router ||
                            (contact.opened && !contact.finished)))) {
            // Two routers that stay in 2-Way have no bearing on each other's LSAs.
            has_strangers_ |= peer == nullptr || contact.opened || port.hello.designated_router.value == 0;
            continue;
        }
        // After a crash, the hello of the restarting router may already be that of its new software.
        const Port& knows_dr = neighbor == restart_.router ? port : *peer;
        ties_[peer] = {.own = &port,
                       .peer = peer,
                       .own_hello = port.hello,
                       .designated = knows_dr.hello.designated_router,
                       .local = port.local_id(),
                       .help = is_helped ? &*help : nullptr,
                       .up = is_helped ? Mark{} : restart_.announced,
                       .heard = peer->last_hello.time,
                       .named = peer->hello.designated_router};
    }
}

void Continuity::catch_up()
{
    const Mark news = restart_.view.last_news_beside(router_);
    others_changed_ = news.is_after(restart_.announced) ? news : others_changed_;
}

void Continuity::retire()
{
    is_retired_ = true;
}

void Continuity::lose(Tie& tie, Mark mark)
{
    tie.up = {};
    tie.lost = mark;
}

void Continuity::blame(Tie& tie, const Subject& sign, Mark mark)
{
    const Mark since = tie.up;
    // A virtual link goes down with the path through its transit area.
    const auto is_virtual = [](const auto& each) { return each.first.link == LinkType::virtual_link; };
    const bool is_virtual_link_in_doubt =
        tie.own->key.area == AreaId{} &&
        (!is_calm() || others_changed_ || !advertised_.differences().empty() || !advertised_.gaps().empty()) &&
        (std::ranges::any_of(advertised_.entries(), is_virtual) || restart_.view.may_be_virtual(*tie.own));
    lose(tie, mark);
    // Software that is still restarting may restart once more.
    // A helper elects a DR when help ends, by whichever hello it has handled last.
    const bool has_just_ended = restart_.exit
                                    ? !is_clean_exit_ && mark.time - restart_.exit.time < tie.own->dead_interval()
                                    : tie.designated == tie.peer->name() && mark.time >= restart_.earliest_expiry() &&
                                          mark.time < restart_.expiry + tie.own->dead_interval();
    const bool is_electing = !restarts() && tie.help != nullptr && has_just_ended;
    // Only a hello tells this monitor that the helper is in a restart of its own.
    const bool may_be_restarting = !restarts() && restart_.announced.is_after(tie.own->last_hello);
    if ((restarts() && !restart_.exit) || is_electing || may_be_restarting || is_virtual_link_in_doubt) {
        return;
    }
    const std::string neighbor = tie.peer->key.router.str();
    const Rule rule = rule_for(*tie.own, stays_up, "keeps its adjacency with " + neighbor);
    const Subject subject =
        Subject(sign).when(fmt::format("{}{}although {} had kept the adjacency up {}", sign.context,
                                       sign.context.empty() ? "" : ", ", neighbor, restart_.on(*tie.own)));
    if (restart_.context.assumed.complete) {
        restart_.ledger.broken(rule, Proof::completeness, subject, {since, mark});
    } else {
        restart_.ledger.cannot_tell(rule, "a lost packet or a command may explain why " + subject.sentence(), {mark});
    }
    restart_.ledger.note(mark, fmt::format("{} drops its adjacency with {}", router_.str(), neighbor));
    retire();
}

/// Takes up the adjacencies that the restart has interrupted, once they are Full again.
void Continuity::follow_restart(Mark now)
{
    const bool is_exit = restart_.exit && !std::exchange(has_seen_exit_, true);
    bool all_are_back = true;
    for (auto& [peer, tie] : ties_) {
        if (tie.help == nullptr || tie.up || !restart_.back) {
            continue;
        }
        const Adjacency& adjacency = tie.help->adjacency;
        const Mark full = adjacency.full_since(restart_.back);
        const Port& helper = *adjacency.peer;
        // A hello that lists no neighbor may be handled after the exchange, and then ends the adjacency again.
        const bool is_two_way = peer->lists(router_) || full.time - peer->last_hello.time >= restart_.windows.tolerance;
        const bool is_back =
            is_two_way && full.is_after(tie.lost) && helper.hello.designated_router == tie.designated &&
            (restarts() || adjacency.from_peer().requested.empty()) && peer->is_steady(now.time, now.time);
        if (is_back) {
            tie.up = full;
            tie.heard = peer->last_hello.time;
        }
        all_are_back &= is_back || !adjacency.is_listed();
    }
    for (const Help& help : restart_.helps) {
        all_are_back &= !is_exit || !help.adjacency.from_own().asked.is_after(help.adjacency.peer->last_lsa);
    }
    if (!is_exit) {
        return;
    }
    is_clean_exit_ =
        restart_.back && all_are_back && !restart_.change && restart_.exit.time < restart_.earliest_expiry() &&
        std::ranges::none_of(restart_.helps, [](const Help& each) { return each.withdrawn || each.dr_changed; });
    // A helper that has not yet handled the end of the exchange rightly withdraws the neighbor for a moment.
    for (const auto& [peer, tie] : ties_) {
        is_clean_exit_ &=
            restarts() || tie.help == nullptr ||
            (tie.up && restart_.exit.time - tie.up.time >= restart_.windows.tolerance &&
             peer->hello.designated_router == tie.designated &&
             (tie.designated.value == 0 || restart_.exit.time - tie.declared >= restart_.windows.tolerance / 2));
    }
}

void Continuity::see_description(const Port& sender, const Contact& contact, Mark mark)
{
    catch_up();
    const bool is_own = sender.key.router == router_;
    const auto found = ties_.find(is_own ? contact.peer : &sender);
    if (is_retired_ || (found == ties_.end() && !is_own)) {
        return;
    }
    if (found == ties_.end()) {
        has_strangers_ = true;
        return;
    }
    Tie& tie = found->second;
    if (tie.up && contact.opened.frame == mark.frame && (is_own || contact.peer == tie.own)) {
        // A stray Database Description or a bad request or answer makes a router start over (RFC 2328 10.6, 13).
        const Contact& other = tie.peer->contacts.at(router_);
        const auto is_recent = [&](Mark each) { return each && mark.time - each.time <= restart_.windows.tolerance; };
        if (is_own && !is_recent(other.asked) && !is_recent(other.progress) && !is_recent(contact.asked)) {
            blame(tie, about(PacketType::description).has(FieldId::init_bit, true), mark);
        } else {
            lose(tie, mark);
        }
    }
    follow_restart(mark);
}

void Continuity::see_peers_hello(Tie& tie, Mark mark)
{
    const Port& own = *tie.own;
    const Port& peer = *tie.peer;
    const Duration tolerance = restart_.windows.tolerance;
    const bool was_late = mark.time - std::exchange(tie.heard, mark.time) + tolerance >= own.dead_interval();
    if (std::exchange(tie.named, peer.hello.designated_router) != peer.hello.designated_router) {
        tie.declared = mark.time;
    }
    // The router discards such hellos for as long as it remembers the higher number.
    if (peer.number_fell.frame == mark.frame && peer.key.router != restart_.router) {
        retire();
    }
    if (!tie.up || is_retired_) {
        return;
    }
    // A router that has just come back may need one more hello to learn the DR, or to list its neighbor.
    const bool is_settled = tie.help == nullptr || mark.time - tie.up.time > tolerance;
    if (was_late || (is_settled && peer.hello.designated_router != tie.designated)) {
        lose(tie, mark);
    } else if (is_settled && !peer.lists(router_)) {
        const auto is_running = [&](const Port* each) {
            return mark.time - each->last_hello.time <= each->longest_pause();
        };
        // Software that has just started has a hello interval for its first hello.
        const Time since =
            restarts() && restart_.back ? std::max(own.last_hello.time, restart_.back.time) : own.last_hello.time;
        if (mark.time - since >= own.dead_interval() &&
            std::ranges::any_of(restart_.view.ports_of(router_), is_running)) {
            blame(tie, missing("a hello for " + span(own.last_hello, mark)), mark);
        } else {
            lose(tie, mark);
        }
    }
}

void Continuity::see_own_hello(const Port& sender, Mark mark)
{
    std::size_t known = 0;
    for (auto& [peer, tie] : ties_) {
        const bool is_listed = tie.own == &sender && sender.lists(peer->key.router);
        known += is_listed ? 1 : 0;
        if (!tie.up || is_retired_) {
            continue;
        }
        if (mark.time - tie.heard + restart_.windows.tolerance >= tie.own->dead_interval()) {
            lose(tie, mark);
        } else if (tie.own != &sender) {
            continue;
        } else if (!is_listed) {
            blame(tie, about(PacketType::hello).lists(FieldId::neighbors, peer->key.router, false), mark);
        } else if (const char* what = changed_parameter(tie.own_hello, sender.hello)) {
            blame(tie, about(PacketType::hello).was_sent().when(fmt::format("with {} than before", what)), mark);
        }
    }
    // Only the DR is adjacent to every neighbor on a network that has a DR.
    has_strangers_ |=
        sender.hello.neighbors.size() > known && (sender.is_dr() || sender.hello.designated_router.value == 0);
}

void Continuity::see_hello(const Port& sender, Mark mark)
{
    if (is_retired_) {
        return;
    }
    catch_up();
    if (const auto found = ties_.find(&sender); found != ties_.end()) {
        see_peers_hello(found->second, mark);
    }
    if (sender.key.router != router_ || is_retired_) {
        return;
    }
    follow_restart(mark);
    see_own_hello(sender, mark);
    if (is_retired_) {
        return;
    }
    if (!restarts()) {
        judge_helper(mark);
        return;
    }
    for (const auto& [entry, difference] : advertised_.differences()) {
        judge_break(difference, mark);
    }
    judge_result(mark);
}

void Continuity::see_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark)
{
    if (is_retired_) {
        return;
    }
    catch_up();
    const LsaKey& key = lsa.header.key;
    const bool is_news = news == View::News::change || news == View::News::first_seen;
    if (key.advertising_router != router_) {
        others_changed_ =
            is_news && (news == View::News::change || restart_.context.assumed.complete) ? mark : others_changed_;
    } else if (news == View::News::first_seen ? sender.key.router == router_
                                              : news != View::News::none || kind_of(key.type) == LsaKind::other ||
                                                    kind_of(key.type) == LsaKind::link) {
        // An LSA that only a neighbor has sent may be stale, and another rule covers that.
        advertised_.take(lsa, sender.key.area, mark.frame, mark.time);
    }
    if (key.advertising_router == router_ || key.advertising_router == restart_.router || restarts()) {
        follow_restart(mark);
    }
    for (; restarts() && gaps_seen_ < advertised_.gaps().size(); ++gaps_seen_) {
        judge_break(advertised_.gaps()[gaps_seen_], mark);
    }
}

} // namespace gracecheck::judge::monitors::ospf
