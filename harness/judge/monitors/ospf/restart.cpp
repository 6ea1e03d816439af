// Works out what happened in a restart. The rules are in announcement.cpp, restarter.cpp and helpers.cpp.
#include "judge/monitors/ospf/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

/// LSRefreshTime, for a grace-LSA that gives no period.
constexpr Seconds longest_period = 1800s;
/// As good as for ever, and safe to add to a time.
constexpr Seconds a_year = 8766h;

wire::Protocol protocol_of(Version version)
{
    return version == Version::v2 ? wire::Protocol::ospfv2 : wire::Protocol::ospfv3;
}

} // namespace

Restart::Restart(Context& context, View& view, RouterId router, const Port& first_sender, Mark first)
    : context_(context), view_(view), router_(router), name_(router.str()),
      ledger_(context.begin_restart(protocol_of(view.version()), "restart", name_)),
      windows_(windows_of(context.assumed, first_sender)), announced_(first)
{
    for (Port* port : view.ports_of(router)) {
        if (port->last_hello) {
            before_[port] = {port->hello, port->last_hello, port->steady_since};
        }
        meet_neighbors(*port);
    }
    for (auto each = view.database().lower_bound({router});
         each != view.database().end() && each->first.router == router; ++each) {
        const auto& [place, instance] = *each;
        if (instance.contents || instance.prefix) {
            earlier_.insert(*each);
        }
        if (instance.prefix) {
            earlier_ids_[{place.type, place.area, *instance.prefix}] = place.id;
        }
    }
    if (first_sender.key.router != router) {
        ledger_.doubt("the capture lacks the beginning of the restart");
    }
}

void Restart::meet_neighbors(Port& port)
{
    for (const auto& [neighbor, contact] : port.contacts) {
        Port* peer = contact.peer;
        const bool is_known = std::ranges::any_of(
            helps_, [&](const Help& each) { return each.adjacency.own == &port && each.adjacency.peer == peer; });
        if (peer == nullptr || is_known || port.blended || peer->blended || !peer->lists(router_) ||
            announced_.time - peer->last_hello.time > peer->dead_interval()) {
            continue;
        }
        const Adjacency adjacency(view_, port, *peer);
        // One that was still forming gets no help.
        const bool forming = adjacency.is_advertised() == false ||
                             (adjacency.from_peer().opened && !adjacency.from_peer().finished && !back_);
        if (adjacency.is_wanted() && !forming) {
            helps_.push_back({adjacency, adjacency.is_advertised().value_or(false), peer->last_update});
            helps_.back().had_changes = !adjacency.from_peer().unacknowledged.empty();
        } else if (adjacency.is_advertised() == false && !back_ && !before_.empty()) {
            unadvertised_.push_back(adjacency);
        }
    }
}

void Restart::see_grace_lsa(Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark)
{
    const bool is_own = sender.key.router == router_;
    if (lsa.header.is_max_age()) {
        for (auto& [port, request] : requests_) {
            const auto contact = sender.contacts.find(router_);
            const bool on_its_link =
                port == &sender || (contact != sender.contacts.end() && contact->second.peer == port);
            if (on_its_link && !request.flushed && lsa.header.key == request.header.key &&
                is_newer(lsa.header, request.header)) {
                request.flushed = mark;
                ledger_.note(mark, fmt::format("the grace-LSA is flushed {}", context_.on(sender.key.link)));
            }
        }
        if (is_own && !exit_is_sure_) {
            leave(mark, "rfc3623/2/no-early-exit", "flushes its grace-LSA", true);
        }
        return;
    }

    const auto body = decode_body<GraceLsa>(lsa);
    std::optional<Seconds> period = body ? body->period() : std::nullopt;
    period = period > a_year ? a_year : period;
    const Time birth = birth_of(lsa.header, mark.time);
    const auto known = requests_.find(&sender);
    if (known != requests_.end() && mark.time - known->second.sent.time >= windows_.tolerance / 2) {
        known->second.repeated = mark;
    }
    if (!is_own && !back_) {
        see_acknowledgment(sender, lsa.header, mark); // To flood it back is to acknowledge it.
    }
    if (!is_own || exit_ || (known != requests_.end() && !is_newer(lsa.header, known->second.header))) {
        if (expiry_ == never) {
            birth_ = birth;
            expiry_ = birth + period.value_or(longest_period);
            ledger_.note(mark, fmt::format("{} passes on a grace-LSA of {}", sender.key.router.str(), name_));
        }
        return;
    }

    Request request{lsa.header, mark, birth + period.value_or(longest_period), period.value_or(0s)};
    if (known != requests_.end()) {
        request.earlier_expiry = known->second.expiry;
    }
    requests_[&sender] = request;
    birth_ = birth;
    expiry_ =
        std::ranges::max_element(requests_, {}, [](const auto& each) { return each.second.expiry; })->second.expiry;
    const std::optional<RestartReason> reason = body ? body->reason() : std::nullopt;
    ledger_.note(mark, fmt::format("{} sends a grace-LSA {}: {}, {}", name_, context_.on(sender.key.link),
                                   period ? fmt::format("{} s", period->count()) : "no period",
                                   reason ? fmt::format("reason {}", static_cast<int>(*reason)) : "no reason"));
    judge_request(sender, datagram, lsa, mark);
}

void Restart::see_acknowledgment(const Port& sender, const LsaHeader& header, Mark mark)
{
    for (Help& help : helps_) {
        if (help.adjacency.peer != &sender) {
            continue;
        }
        const Request* request = request_for(help);
        if (request == nullptr || (header.is_max_age() ? !request->flushed : is_newer(header, request->header))) {
            view_.note_gap(mark);
        } else if (!help.acknowledged && !header.is_max_age()) {
            help.acknowledged = mark;
            ledger_.note(mark, sender.key.router.str() + " acknowledges the grace-LSA");
        }
    }
}

void Restart::see_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark)
{
    const LsaKey& key = lsa.header.key;
    if (key.advertising_router == router_) {
        see_own_lsa(sender, lsa, news, mark);
        if (back_ && exit_ && news != View::News::none && kind_of(key.type) == LsaKind::router) {
            judge_router_lsa(lsa.header, sender.key.area, mark);
        }
    }
    // One that the capture has not shown before may be old, and part of the database exchange.
    const bool is_recent = birth_of(lsa.header, mark.time) > announced_.time - windows_.aftermath;
    const bool is_change =
        news == View::News::change || (news == View::News::first_seen && (is_recent || lsa.header.is_max_age()));
    if (is_change && !exit_) {
        disturbance_ = disturbance_ ? disturbance_ : mark;
    }
    const Mark earlier_change = change_;
    const bool is_told = std::ranges::any_of(helps_, [&](const Help& each) {
        return !each.withdrawn && each.adjacency.peer->key.router == key.advertising_router &&
               each.adjacency.is_advertised() == false;
    });
    follow_helpers(mark, lsa.header);
    judge_unadvertised(mark);
    if (news == View::News::change) {
        follow_links(key, sender.key.area, mark);
    }
    if (sender.key.router == router_) {
        see_receipt(lsa.header, mark);
    }
    for (Help& help : helps_) {
        const Port& peer = *help.adjacency.peer;
        const bool is_flooded = scope_of(key.type) == FloodingScope::as ? (peer.hello.options & option_e) != 0
                                                                        : peer.key.area == sender.key.area;
        help.change = is_change && is_flooded && describes_topology(key) && !help.change ? mark : help.change;
    }
    if (is_change && !exit_ && !earlier_change && describes_topology(key)) {
        change_ = mark;
        if (!is_told) {
            ledger_.note(mark, fmt::format("the topology changes: the {} is {}", key.str(),
                                           lsa.header.is_max_age() ? "flushed" : "new or different"));
        }
    }
}

void Restart::see_own_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark)
{
    const LsaHeader& header = lsa.header;
    const bool is_own = sender.key.router == router_;
    const Place place = place_of(header.key, sender.key.area);
    got_own_lsa_ |= back_ && !is_own && kind_of(header.key.type) == LsaKind::router;
    if (!describes_topology(header.key)) {
        return;
    }
    const Instance& newest = view_.database().at(place);
    // What it sends at once is new. What it passes on has aged on the way out and on the way back.
    const bool is_fresh = is_own && (header.age & ~do_not_age) <= 1 && back_ &&
                          (news != View::News::none || is_newer(newest.header, header));
    const bool is_new =
        is_fresh || (news >= View::News::refresh && back_ && (is_own || birth_of(header, mark.time) >= back_.time));
    if (is_own && header.is_max_age() && !back_) {
        shutdown_ = kind_of(header.key.type) == LsaKind::router && news != View::News::none ? mark : shutdown_;
    } else if (is_own && header.is_max_age() && news != View::News::none && !exit_) {
        leave(mark, "rfc3623/2/own-lsas-accepted", "flushes its " + name_of(header.key.type), false);
    } else if (is_new && !header.is_max_age()) {
        if (const bool is_sure = kind_of(header.key.type) == LsaKind::router; !exit_ || (is_sure && !exit_is_sure_)) {
            leave(mark, "rfc3623/2/no-origination", "originates its " + name_of(header.key.type), is_sure);
        }
        // It may have been switched off and on, and its neighbours with it.
        if (is_newer(newest.header, header) && exit_.frame == mark.frame && !context_.assumed.complete) {
            ledger_.doubt(name_ + " has started afresh");
        }
        judge_numbering(lsa, sender.key.area, mark);
    } else if (news != View::News::none && !exit_ && (newest.contents || newest.prefix)) {
        earlier_[place] = newest;
        if (newest.prefix) {
            earlier_ids_[{place.type, place.area, *newest.prefix}] = place.id;
        }
    }
}

void Restart::see_hello(Port& sender, const Restart* senders, Mark mark)
{
    if (!exit_ && mark.time > expiry_ && !std::exchange(noted_expiry_, true)) {
        ledger_.note(mark, "the grace period is over");
    }
    if (sender.key.router == router_) {
        const auto before = before_.find(&sender);
        if (!back_ && !exit_ && !sender.blended && sender.hello.neighbors.empty() &&
            (before == before_.end() || !before->second.hello.neighbors.empty())) {
            come_back(mark, "its hello lists no neighbour");
        }
        judge_first_copies();
        judge_retransmission(sender, mark);
        judge_own_hello(sender, mark);
        judge_reach(mark, false);
        if (back_ && !exit_) {
            judge_staying(mark);
            judge_virtual_links(mark);
        } else if (back_ && exit_is_sure_) {
            judge_aftermath(mark);
        }
    }
    if (exit_is_sure_ && (senders == nullptr || senders == this)) {
        judge_normal_life(sender, mark);
    }
    // A capture that begins with the grace-LSA shows the neighbours only later.
    if (const auto contact = sender.contacts.find(router_);
        before_.empty() && !exit_ && contact != sender.contacts.end() && contact->second.peer != nullptr) {
        meet_neighbors(*contact->second.peer);
    }
    for (Help& help : helps_) {
        // A router that restarts itself changes no LSA, whatever becomes of its neighbours.
        if (help.adjacency.peer->key.router == sender.key.router && (senders == nullptr || senders->exit_)) {
            if (senders != nullptr && senders->back_ && announced_.is_after(senders->back_) &&
                senders->exit_.is_after(announced_)) {
                help.own_exit = senders->exit_;
            }
            judge_help(help, mark);
        }
    }
}

void Restart::see_description(const Port& sender, const Contact& contact, Mark mark)
{
    if (sender.key.router == router_ && !back_ && !exit_ && !contact.described) {
        come_back(mark, "it opens a database exchange");
    }
    shows_exchanges_ |= sender.key.router == router_;
    follow_helpers(mark, {});
}

void Restart::come_back(Mark mark, const std::string& sign)
{
    // The packet itself is to count as one that came after the return.
    back_ = {mark.frame, mark.time - Duration(1)};
    ledger_.note(mark, fmt::format("{} is back: {}", name_, sign));
    // No software restarts as quickly as this, so the one that is back has sent the grace-LSA.
    constexpr Duration one_burst = 2ms;
    if (mark.time - announced_.time <= one_burst) {
        judge_unplanned(mark);
    }
}

void Restart::see_receipt(const LsaHeader& header, Mark mark)
{
    for (Help& help : helps_) {
        if (back_ && help.withdrawn && !help.noticed && header.key == help.withdrawal.key &&
            !is_newer(help.withdrawal, header)) {
            help.noticed = mark;
        }
    }
}

void Restart::follow_helpers(Mark mark, const LsaHeader& news)
{
    for (Help& help : helps_) {
        const Adjacency& adjacency = help.adjacency;
        const std::optional<bool> advertised = adjacency.is_advertised();
        const std::string neighbor = adjacency.peer->key.router.str();
        if (advertised == false && !help.withdrawn && !exit_) {
            help.withdrawn = mark;
            help.withdrawal = news;
            help.was_flooding = back_ && adjacency.floods(back_);
            ledger_.note(mark, fmt::format("{} no longer advertises {} {}", neighbor, name_,
                                           context_.on(adjacency.peer->key.link)));
            judge_withdrawal(help, false, mark);
        }
        help.was_advertised |= advertised == true && !help.withdrawn;
        if (back_ && !help.full && adjacency.full_since(back_)) {
            help.full = mark;
            ledger_.note(mark, fmt::format("{} and {} have exchanged their databases {}", name_, neighbor,
                                           context_.on(adjacency.peer->key.link)));
        }
    }
}

void Restart::follow_links(const LsaKey& key, AreaId area, Mark mark)
{
    const LsaKind kind = kind_of(key.type);
    const auto follow = [&](const Port& port, const Port& other, bool is_told) {
        if (port.key.router != key.advertising_router || port.key.area != area ||
            (kind != LsaKind::router && (kind != LsaKind::network || key.id.value != port.local_id()))) {
            return;
        }
        const auto has_link = [&](const Database::value_type* each) {
            const std::shared_ptr<const Contents>& contents = each->second.contents;
            const auto is_it = [&](const Link& link) {
                return link.local == port.local_id() || link.to == other.key.router;
            };
            return each->first.area == area && contents &&
                   (std::ranges::any_of(contents->links, is_it) ||
                    (each->first.id == key.id && std::ranges::count(contents->attached_routers, other.key.router) > 0));
        };
        const bool is_there = std::ranges::any_of(lsas_of(view_.database(), port.key.router, key.type), has_link);
        const bool is_news =
            is_there ? missing_links_.erase({&port, kind}) > 0 : missing_links_.insert({&port, kind}).second;
        if (is_news && !is_told) {
            ledger_.note(mark,
                         fmt::format("the {} of {} {} {}", name_of(key.type), port.key.router.str(),
                                     is_there ? "again has the link" : "lacks the link", context_.on(port.key.link)));
        }
    };
    for (const Help& help : helps_) {
        follow(*help.adjacency.own, *help.adjacency.peer, false);
        follow(*help.adjacency.peer, *help.adjacency.own, help.withdrawn.frame == mark.frame);
    }
}

void Restart::leave(Mark mark, const char* forbidden_by, const std::string& sign, bool is_sure)
{
    exit_is_sure_ = is_sure;
    if (exit_ && mark.time - exit_.time <= windows_.tolerance) {
        return;
    }
    exit_ = mark;
    ledger_.note(mark,
                 fmt::format("{} {}, {} the restart", name_, sign, is_sure ? "which ends" : "as it may only after"));
    if (back_) {
        judge_exit(forbidden_by, sign);
    }
    if (ledger_.account) {
        ledger_.account->ending = ending();
        ledger_.account->duration = mark.time - announced_.time;
    }
}

Ending Restart::ending() const
{
    if (exit_.time + Windows::age_step >= expiry_) {
        return Ending::expired;
    }
    if (std::ranges::any_of(helps_, [](const Help& each) { return each.withdrawn || each.dr_changed; })) {
        return Ending::aborted;
    }
    if (!back_) {
        const auto stayed = [&](const auto& each) {
            // Where there is a DR, a database exchange is unicast, which the capture may lack.
            return (context_.assumed.complete || each.first->hello.designated_router.value == 0) &&
                   each.first->last_hello.is_after(announced_) && each.first->is_steady(announced_.time, exit_.time);
        };
        return std::ranges::any_of(before_, stayed) ? Ending::cancelled : Ending::unknown;
    }
    const auto is_missing = [&](const Help& each) {
        return each.adjacency.is_listed() && each.adjacency.is_surely_not_full(back_, Time::min()) &&
               each.adjacency.from_own().opened;
    };
    if (is_adjacent()) {
        return helps_.empty() ? Ending::unknown : Ending::completed;
    }
    const bool is_sure = context_.assumed.complete || (shows_exchanges_ && std::ranges::any_of(helps_, is_missing));
    return is_sure && !ledger_.is_in_doubt() ? Ending::aborted : Ending::unknown;
}

bool Restart::is_adjacent() const
{
    return std::ranges::all_of(
        helps_, [&](const Help& each) { return !each.adjacency.is_listed() || each.adjacency.full_since(back_); });
}

Time Restart::first_expiry() const
{
    Time first = expiry_;
    for (const auto& [port, request] : requests_) {
        first = std::min(first, request.expiry);
    }
    return first;
}

bool Restart::is_superseded_at(Time birth) const
{
    return birth > birth_ + 2 * Windows::age_step && birth + 2 * Windows::age_step >= (exit_ ? exit_.time : expiry_);
}

bool Restart::is_over(Time now) const
{
    const Time end = exit_ ? exit_.time : expiry_;
    return end != never && now > end + windows_.detection + 2 * windows_.aftermath;
}

void Restart::close(Time now)
{
    if (shutdown_ && (!exit_ || back_)) {
        ledger_.broken(rule("rfc3623/2.1/no-flush-on-shutdown", "leaves its LSAs in place as it goes down"),
                       Proof::frames, "it flushes its router-LSA", {announced_, shutdown_});
    }
    judge_reach({}, true);
    std::ranges::for_each(helps_, [&](const Help& each) { conclude_help(each); });
    if (!ledger_.account) {
        return;
    }
    if (!exit_ && now > expiry_ + Windows::age_step) {
        ledger_.account->ending = Ending::expired;
        ledger_.account->duration = std::max(expiry_ - announced_.time, Duration::zero());
    }
    if (!exit_) {
        ledger_.unfinished = "the capture shows no end of it, and ends before the grace period does";
    } else {
        ledger_.unfinished = "the capture does not show the router's hellos and database exchanges";
    }
}

const Restart::Request* Restart::request_for(const Help& help) const
{
    const auto found = requests_.find(help.adjacency.own);
    return found != requests_.end() ? &found->second : nullptr;
}

Rule Restart::rule(std::string_view requirement, std::string expected) const
{
    return {requirement, name_, name_ + " " + std::move(expected)};
}

} // namespace gracecheck::judge::monitors::ospf
