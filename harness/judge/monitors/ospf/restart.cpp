#include "judge/monitors/ospf/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

/// LSRefreshTime, for a grace-LSA that has no grace period.
constexpr Seconds longest_period = 1800s;
/// Longer than any capture, and safe to add to a time.
constexpr Seconds a_year = 8766h;

} // namespace

Restart::Restart(Context& context, View& view, RouterId router, const Port& first_sender, Mark first)
    : state_(context, view, router, first_sender, first), announcement_(state_), restarter_(state_)
{
    for (Port* port : view.ports_of(router)) {
        if (port->last_hello) {
            state_.before[port] = {port->hello, port->last_hello, port->steady_since};
        }
        meet_neighbors(*port);
    }
    if (first_sender.key.router != router) {
        ledger().doubt("the capture lacks the beginning of the restart");
    }
    for (const RouterId each : routers()) {
        continuities_.emplace_back(state_, each);
    }
}

std::vector<RouterId> Restart::routers() const
{
    std::set<RouterId> all{state_.router};
    for (const Help& help : state_.helps) {
        all.insert(help.adjacency.peer->key.router);
    }
    return {all.begin(), all.end()};
}

bool Restart::awaits_change() const
{
    return !state_.exit && (!state_.change || !state_.disturbance ||
                            std::ranges::any_of(state_.helps, [](const Help& each) { return !each.change; }));
}

void Restart::see_restart_of(RouterId router)
{
    for (Continuity& continuity : continuities_) {
        if (continuity.router() == router) {
            continuity.retire();
        }
    }
}

/// A router retransmits its Database Description for as long as the exchange is unfinished.
bool Restart::may_lack_its_end(const Adjacency& adjacency) const
{
    const Time last = std::max(adjacency.from_own().progress.time, adjacency.from_peer().progress.time);
    return !state_.context.assumed.complete &&
           (adjacency.from_own().skipped ||
            state_.announced.time - last > state_.windows.retransmission + state_.windows.tolerance);
}

void Restart::meet_neighbors(Port& port)
{
    for (const auto& [neighbor, contact] : port.contacts) {
        Port* peer = contact.peer;
        const bool is_known = std::ranges::any_of(
            state_.helps, [&](const Help& each) { return each.adjacency.own == &port && each.adjacency.peer == peer; });
        if (peer == nullptr || is_known || port.blended || peer->blended || !peer->lists(state_.router) ||
            state_.announced.time - peer->last_hello.time > peer->dead_interval()) {
            continue;
        }
        const Adjacency adjacency(state_.view, port, *peer);
        // An adjacency that was still forming gets no help.
        const bool forming =
            adjacency.is_advertised() == false || (adjacency.from_peer().opened && !adjacency.from_peer().finished &&
                                                   !state_.back && !may_lack_its_end(adjacency));
        if (adjacency.is_wanted() && !forming) {
            helpers_.emplace_back(state_, state_.helps.emplace_back(Help{adjacency}));
        } else if (adjacency.is_advertised() == false && !state_.back && !state_.before.empty()) {
            unadvertised_.push_back(adjacency);
        }
    }
}

void Restart::see_grace_lsa(const Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark)
{
    if (lsa.header.is_max_age()) {
        see_flush(sender, lsa.header, mark);
        return;
    }
    const bool is_own = sender.key.router == state_.router;
    std::optional<Seconds> period = grace_period_of(lsa);
    period = period > a_year ? a_year : period;
    const Time expiry = expiry_of(lsa.header, mark.time, period.value_or(longest_period));
    auto& requests = state_.requests;
    const auto known = requests.find(&sender);
    if (known != requests.end() && mark.time - known->second.sent.time >= state_.windows.tolerance / 2) {
        known->second.repeated = mark;
    }
    if (!is_own && !state_.back) {
        see_acknowledgment(sender, lsa.header, mark); // Flooding the LSA back is an implied acknowledgment.
    }
    if (is_own && state_.exit && birth_of(lsa.header, mark.time) + sender.transmit_delay() >= state_.exit.time) {
        see_restart_of(state_.router);
    }
    if (!is_own || state_.exit || (known != requests.end() && !is_newer(lsa.header, known->second.header))) {
        if (state_.expiry == never) {
            birth_ = birth_of(lsa.header, mark.time);
            state_.expiry = expiry;
            ledger().note(mark, fmt::format("{} floods a grace-LSA of {}", sender.key.router.str(), state_.name));
        }
        return;
    }

    Request request{lsa.header, mark, expiry, period.value_or(0s)};
    if (known != requests.end()) {
        request.earlier_expiry = known->second.expiry;
        if (mark.time < state_.end_of_min_arrival(known->second)) {
            request.may_last = std::max(known->second.expiry, known->second.may_last);
        }
    }
    request.is_planned = announces_planned_restart(lsa);
    const std::optional<RestartReason> reason = restart_reason_of(lsa);
    requests[&sender] = request;
    birth_ = birth_of(lsa.header, mark.time);
    state_.expiry =
        std::ranges::max_element(requests, {}, [](const auto& each) { return each.second.expiry; })->second.expiry;
    ledger().note(
        mark, fmt::format("{} sends a grace-LSA {}: {}, {}", state_.name, state_.on(sender),
                          period ? fmt::format("grace period {} s", period->count()) : "no grace period",
                          reason ? fmt::format("restart reason {}", static_cast<int>(*reason)) : "no restart reason"));
    announcement_.see_grace_lsa(sender, datagram, lsa, mark);
}

void Restart::see_flush(const Port& sender, const LsaHeader& header, Mark mark)
{
    const auto contact = sender.contacts.find(state_.router);
    for (auto& [port, request] : state_.requests) {
        const bool on_its_link = port == &sender || (contact != sender.contacts.end() && contact->second.peer == port);
        if (on_its_link && !request.flushed && is_flush_of(header, request.header)) {
            request.flushed = mark;
            request.flush = header;
            ledger().note(mark, "the grace-LSA is flushed " + state_.on(sender));
        }
    }
    if (sender.key.router == state_.router) {
        restarter_.see_grace_lsa_flush(header, mark);
    }
}

void Restart::see_acknowledgment(const Port& sender, const LsaHeader& header, Mark mark)
{
    for (Helper& helper : helpers_) {
        if (&helper.port() == &sender) {
            helper.see_acknowledgment(header, mark);
        }
    }
}

void Restart::see_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark)
{
    const LsaHeader& header = lsa.header;
    const LsaKey& key = header.key;
    if (key.advertising_router == state_.router) {
        restarter_.see_own_lsa(sender, header, news, mark);
    }
    // An LSA that the capture has not shown before may be old, and part of the database exchange.
    const bool is_recent = birth_of(header, mark.time) > oldest_change();
    const bool is_change =
        news == View::News::change || (news == View::News::first_seen && (is_recent || header.is_max_age()));
    if (is_change && !state_.exit && !state_.disturbance) {
        state_.disturbance = mark;
    }
    const bool is_topology_change = is_change && describes_topology(key);
    // The timeline reports a helper's withdrawal in other words.
    const bool is_withdrawal = is_topology_change && std::ranges::any_of(state_.helps, [&](const Help& each) {
                                   return !each.withdrawn &&
                                          each.adjacency.peer->key.router == key.advertising_router &&
                                          each.adjacency.is_advertised() == false;
                               });
    for (Helper& helper : helpers_) {
        helper.follow(header, mark);
    }
    std::erase_if(unadvertised_, [&](const Adjacency& adjacency) {
        const bool is_advertised = adjacency.is_advertised() == true;
        if (is_advertised) {
            judge_help_without_full(state_, adjacency, mark);
        }
        return is_advertised;
    });
    if (news == View::News::change) {
        follow_links(key, sender.key.area, mark);
    }
    if (sender.key.router == state_.router) {
        see_receipt(header, mark);
    }
    if (is_topology_change) {
        see_change(sender, header, is_withdrawal, mark);
    }
    for (Continuity& continuity : continuities_) {
        continuity.see_lsa(sender, lsa, news, mark);
    }
}

void Restart::see_change(const Port& sender, const LsaHeader& header, bool is_noted, Mark mark)
{
    for (Helper& helper : helpers_) {
        helper.see_change(header.key, sender.key.area, mark);
    }
    if (!state_.exit && !state_.change) {
        state_.change = mark;
        if (!is_noted) {
            ledger().note(mark, fmt::format("the topology changes: the {} is {}", header.key.str(),
                                            header.is_max_age() ? "flushed" : "new or changed"));
        }
    }
}

void Restart::see_receipt(const LsaHeader& header, Mark mark)
{
    for (Helper& helper : helpers_) {
        helper.see_receipt(header, mark);
    }
}

void Restart::see_hello(const Port& sender, const Restart* senders, Mark mark)
{
    find_missing_hello(sender, mark);
    if (!state_.exit && mark.time > state_.expiry && !std::exchange(noted_expiry_, true)) {
        ledger().note(mark, "the grace period has expired");
    }
    if (sender.key.router == state_.router) {
        const auto before = state_.before.find(&sender);
        if (!state_.back && !state_.exit && !sender.blended && sender.hello.neighbors.empty() &&
            (before == state_.before.end() || !before->second.hello.neighbors.empty())) {
            come_back(mark, "its hello lists no neighbors");
        }
        announcement_.see_own_hello(sender, mark);
        restarter_.see_own_hello(sender, mark);
    }
    if (state_.exit_is_sure && (senders == nullptr || senders == this)) {
        judge_acknowledgments(sender, mark);
    }
    // A capture that begins with the grace-LSA shows the neighbors only later.
    if (const auto contact = sender.contacts.find(state_.router);
        state_.before.empty() && !state_.exit && contact != sender.contacts.end() && contact->second.peer != nullptr) {
        meet_neighbors(*contact->second.peer);
    }
    for (Helper& helper : helpers_) {
        if (helper.port().key.router == sender.key.router) {
            helper.see_hello(senders != nullptr ? &senders->state_ : nullptr, mark);
        }
    }
    if (senders != nullptr && senders != this && !senders->state_.exit) {
        see_restart_of(sender.key.router);
    }
    for (Continuity& continuity : continuities_) {
        continuity.see_hello(sender, mark);
    }
}

void Restart::find_missing_hello(const Port& sender, Mark mark)
{
    const auto is_its = [&](const Help& each) { return each.adjacency.peer == &sender; };
    const bool is_due = sender.key.router == state_.router ? state_.back && sender.paused.is_after(state_.back)
                                                           : std::ranges::any_of(state_.helps, is_its);
    if (sender.paused && is_due) {
        ledger().note_gap(sender.paused, mark,
                          fmt::format("a hello of {} between frames {} and {}", sender.key.router.str(),
                                      sender.paused.frame, mark.frame));
    }
}

void Restart::find_missing_neighbors()
{
    for (const auto& [port, earlier] : state_.before) {
        for (const RouterId neighbor : earlier.hello.neighbors) {
            if (port->contacts.at(neighbor).peer == nullptr && !port->blended) {
                ledger().note_gap({}, {}, fmt::format("the packets of {} {}", neighbor.str(), state_.on(*port)));
            }
        }
    }
}

void Restart::see_description(const Port& sender, const Contact& contact, Mark mark)
{
    if (contact.skipped.frame == mark.frame && contact.peer != nullptr &&
        (sender.key.router == state_.router || contact.peer->key.router == state_.router)) {
        ledger().note_gap(mark, mark, fmt::format("the Database Description that frame {} answers", mark.frame));
    }
    if (sender.key.router == state_.router && !state_.back && !state_.exit && !contact.described) {
        come_back(mark, "it starts a database exchange");
    }
    // A slave need not send a Database Description with the I bit.
    if (const Port* peer = contact.peer;
        sender.key.router == state_.router && !state_.back && !state_.exit && peer != nullptr) {
        if (const Mark opened = peer->contacts.at(state_.router).opened; opened.is_after(state_.announced)) {
            come_back(opened, "it answers a database exchange");
        }
    }
    state_.shows_exchanges |= sender.key.router == state_.router;
    if (sender.key.router == state_.router) {
        restarter_.see_own_description(contact);
    }
    for (Helper& helper : helpers_) {
        helper.follow({}, mark);
    }
    for (Continuity& continuity : continuities_) {
        continuity.see_description(sender, contact, mark);
    }
}

void Restart::see_bfd(const BfdEvent& event)
{
    const auto is_end = [&](const Port* port) { return event.has_end(port->key.link, port->key.address); };
    const bool is_own = std::ranges::any_of(state_.view.ports_of(state_.router), is_end);
    const bool is_earlier = state_.announced.is_after(event.mark);
    if (is_own) {
        ledger().note(is_earlier ? state_.announced : event.mark,
                      is_earlier ? fmt::format("{} earlier, in frame {}, {}", span(event.mark, state_.announced),
                                               event.mark.frame, event.text)
                                 : event.text);
    }
    if (event.kind == BfdEvent::Kind::up) {
        return;
    }
    for (Help& help : state_.helps) {
        if (!help.bfd_loss && is_end(help.adjacency.own) && is_end(help.adjacency.peer)) {
            help.bfd_loss = event;
        }
    }
    // RFC 5882 decides what the restarting router does about a failure that it can have seen.
    if (is_own && (event.is_independent || state_.back) && !state_.exit && !state_.disturbance) {
        state_.disturbance = event.mark;
    }
    // A failure during the outage is gone from the new software's memory, and explains nothing that this software does.
    const bool is_side_effect =
        is_own && !is_earlier && !event.is_independent && !state_.exit &&
        std::ranges::none_of(state_.helps, [](const Help& each) { return static_cast<bool>(each.full); });
    for (Continuity& continuity : continuities_) {
        if (!(is_side_effect && continuity.router() == state_.router) &&
            std::ranges::any_of(state_.view.ports_of(continuity.router()), is_end)) {
            continuity.retire();
        }
    }
}

void Restart::come_back(Mark mark, const char* sign)
{
    // The packet itself counts as a packet after the return.
    state_.back = {mark.frame, mark.time - Duration(1)};
    ledger().note(mark, fmt::format("{} is running again: {}", state_.name, sign));
    announcement_.see_return(mark);
}

void Restart::follow_links(const LsaKey& key, AreaId area, Mark mark)
{
    const LsaKind kind = kind_of(key.type);
    const auto follow = [&](const Port& port, const Port& other, bool is_noted) {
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
        const bool is_there = std::ranges::any_of(lsas_of(state_.view.database(), port.key.router, key.type), has_link);
        const bool is_news =
            is_there ? missing_links_.erase({&port, kind}) > 0 : missing_links_.insert({&port, kind}).second;
        if (is_news && !is_noted) {
            ledger().note(mark, fmt::format("the {} of {} {} the link {}", name_of(key.type), port.key.router.str(),
                                            is_there ? "again lists" : "does not list", state_.on(port)));
        }
    };
    for (const Help& help : state_.helps) {
        follow(*help.adjacency.own, *help.adjacency.peer, false);
        follow(*help.adjacency.peer, *help.adjacency.own, help.withdrawn.frame == mark.frame);
    }
}

void Restart::judge_acknowledgments(const Port& port, Mark now)
{
    const bool is_own = port.key.router == state_.router;
    const auto has_helped = [&](const Helper& each) { return each.port().key.router == port.key.router; };
    if (!is_own && std::ranges::none_of(helpers_, has_helped)) {
        return;
    }
    const Duration resent = state_.windows.retransmission + state_.windows.tolerance;
    for (const auto& [neighbor, contact] : port.contacts) {
        // Over parallel links, an LSA may cross the same LSA, and each then acknowledges the other (RFC 2328 13.5).
        const auto is_parallel = [&, id = neighbor](const Port* each) { return each != &port && each->lists(id); };
        if (contact.peer == nullptr || !contact.finished || !port.lists(neighbor) ||
            std::ranges::any_of(state_.view.ports_of(port.key.router), is_parallel) ||
            port.hello.designated_router.value != 0) {
            continue;
        }
        for (const auto& [key, sent] : contact.peer->contacts.at(port.key.router).unacknowledged) {
            // A router discards updates before the database exchange. MinLSArrival may have discarded the first copy,
            // so the LSA must have been retransmitted.
            if (sent.is_after(state_.exit) && sent.is_after(contact.answered) &&
                contact.peer->last_update.time > sent.time + resent && now.time > sent.time + 2 * resent) {
                ledger().untimely(
                    rule_for(port, is_own ? "rfc3623/2.3/back-to-normal" : "gracecheck/robustness/normal-after-help",
                             "acknowledges updates as usual after the restart"),
                    Proof::completeness,
                    missing(fmt::format("an acknowledgment of the {} within {}", key.str(), span(sent, now))),
                    {sent, now});
            }
        }
    }
}

bool Restart::is_superseded_by(const Port& port, const LsaHeader& header, Time birth) const
{
    // The same instance again, where the flush is due, announces nothing.
    if (const auto found = state_.requests.find(&port);
        found != state_.requests.end() && !found->second.flushed && state_.exit &&
        birth < state_.exit.time + state_.windows.tolerance && found->second.header.sequence == header.sequence &&
        found->second.header.checksum == header.checksum) {
        return false;
    }
    // A newer instance after the flush is a new request, whatever its age.
    if (const auto found = state_.requests.find(&port);
        found != state_.requests.end() && found->second.flushed && header.sequence > found->second.flush.sequence) {
        return true;
    }
    return birth > birth_ + 2 * Windows::age_step &&
           birth + Windows::age_step + state_.transmit_delay() >= (state_.exit ? state_.exit.time : state_.expiry);
}

bool Restart::is_over(Time now) const
{
    const Time end = state_.exit ? state_.exit.time : state_.expiry;
    return end != never && now > end + state_.windows.detection + 2 * state_.windows.aftermath;
}

void Restart::close(Time now)
{
    restarter_.close();
    announcement_.close();
    find_missing_neighbors();
    for (Helper& helper : helpers_) {
        helper.close();
    }
    for (const Continuity& continuity : continuities_) {
        continuity.close();
    }
    std::optional<Account>& account = ledger().account;
    if (!account) {
        return;
    }
    if (!state_.exit && now > Windows::latest_expiry(state_.expiry)) {
        account->ending = Ending::expired;
        account->duration = std::max(state_.expiry - state_.announced.time, Duration::zero());
    }
    account->cause = state_.cause_of(account->ending);
    ledger().unfinished = state_.exit ? "the capture does not show the router's hellos and database exchanges"
                                      : "the capture ends during the grace period, before the end of the restart";
}

} // namespace gracecheck::judge::monitors::ospf
