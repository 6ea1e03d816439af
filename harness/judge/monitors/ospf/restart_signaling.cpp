#include "judge/monitors/ospf/restart_signaling.hpp"

#include "wire/ospf/signaling.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

bool has_rs_bit(const Packet& packet)
{
    return std::holds_alternative<Hello>(packet.body) && (extended_options_of(packet) & extended_option_rs) != 0;
}

/// Both routers have described their databases since then, and neither waits for an LSA.
bool has_resynchronized(const Port& own, const Port& peer, Mark since)
{
    const Contact& one = own.contacts.at(peer.key.router);
    const Contact& other = peer.contacts.at(own.key.router);
    return one.described.is_after(since) && other.described.is_after(since) && one.finished && other.finished &&
           one.sequence == other.sequence && one.requested.empty() && other.requested.empty();
}

} // namespace

void RestartSignaling::see(Port& sender, const Packet& packet, Mark mark)
{
    if (has_rs_bit(packet)) {
        see_signal(sender, mark);
    }
    if (restarts_.empty()) {
        return;
    }
    const auto own = restarts_.find(sender.key.router);
    if (own != restarts_.end() && std::holds_alternative<Hello>(packet.body) && !has_rs_bit(packet) &&
        own->second.signaling.erase(&sender) > 0) {
        own->second.ledger->note(
            mark, fmt::format("{} clears the RS bit {}", sender.key.router.str(), context_.on(sender.key.link)));
    }
    for (const auto& [router, contact] : sender.contacts) {
        if (contact.peer == nullptr) {
            continue;
        }
        if (own != restarts_.end() && own->second.signaling.contains(&sender)) {
            own->second.neighbors.try_emplace(contact.peer, Neighbor{&sender});
        }
        if (own != restarts_.end() && own->second.neighbors.contains(contact.peer)) {
            follow(own->second, *contact.peer, sender, packet, mark);
        }
        if (const auto other = restarts_.find(router);
            other != restarts_.end() && other->second.neighbors.contains(&sender)) {
            follow(other->second, sender, sender, packet, mark);
        }
    }
}

void RestartSignaling::see_signal(Port& sender, Mark mark)
{
    const RouterId router = sender.key.router;
    // One restart sets the RS bit for at most RouterDeadInterval (RFC 4812 2.1).
    if (const auto found = restarts_.find(router); found != restarts_.end() &&
                                                   !found->second.signaling.contains(&sender) &&
                                                   mark.time > found->second.first.time + found->second.dead_interval) {
        close(router, mark.time);
    }
    const auto [position, is_new] = restarts_.try_emplace(router);
    Signaled& restart = position->second;
    if (is_new) {
        restart = {&context_.begin_restart(protocol_, "restart-signaling", router.str()), mark, mark,
                   sender.dead_interval()};
    }
    if (restart.signaling.insert(&sender).second) {
        restart.ledger->note(
            mark, fmt::format("{} sends a hello with the RS bit {}", router.str(), context_.on(sender.key.link)));
    }
}

void RestartSignaling::follow(Signaled& restart, Port& peer, const Port& sender, const Packet& packet, Mark mark) const
{
    Neighbor& neighbor = restart.neighbors.at(&peer);
    if (neighbor.is_done) {
        return;
    }
    const std::string name = peer.key.router.str();
    const std::string restarting = neighbor.own->key.router.str();
    const auto note = [&](const std::string& text) {
        restart.ledger->note(mark, text + " " + context_.on(peer.key.link));
        restart.last = mark;
    };
    const auto fail = [&](const std::string& text) {
        note(text);
        neighbor.is_done = true;
        restart.failure = restart.failure.empty() ? text : restart.failure;
    };
    const Contact& contact = sender.contacts.at(&sender == &peer ? neighbor.own->key.router : peer.key.router);
    const auto* description = std::get_if<DatabaseDescription>(&packet.body);
    const bool is_peers_hello = &sender == &peer && std::holds_alternative<Hello>(packet.body);
    if (is_peers_hello && !peer.lists(neighbor.own->key.router)) {
        fail(fmt::format("{} dropped its adjacency to {}", name, restarting));
    } else if (is_peers_hello && !std::exchange(neighbor.has_answered, true)) {
        note(fmt::format("{} still lists {} in its hello", name, restarting));
    } else if (description != nullptr && contact.progress.frame == mark.frame &&
               !description->has(resynchronization_bit)) {
        fail(fmt::format("{} began a normal database exchange, which resets the adjacency", sender.key.router.str()));
    } else if (description != nullptr && contact.progress.frame == mark.frame && !neighbor.resynchronizing) {
        neighbor.resynchronizing = mark;
        note(fmt::format("{} begins an out-of-band resynchronization", sender.key.router.str()));
    } else if (neighbor.resynchronizing && has_resynchronized(*neighbor.own, peer, neighbor.resynchronizing)) {
        neighbor.is_done = true;
        note(fmt::format("{} and {} complete their resynchronization", restarting, name));
        if (std::optional<Account>& account = restart.ledger->account;
            account && std::ranges::count(account->helpers, name) == 0) {
            account->helpers.push_back(name);
        }
    }
}

void RestartSignaling::close(RouterId router, Time now)
{
    const auto node = restarts_.extract(router);
    const Signaled& restart = node.mapped();
    restart.ledger->unfinished = "the capture does not show a resynchronization with each neighbor";
    std::optional<Account>& account = restart.ledger->account;
    // Two routers that stay in 2-Way have nothing to resynchronize.
    const auto is_pending = [](const auto& each) {
        const Port& peer = *each.first;
        const wire::Ipv4Address own = each.second.own->name();
        const Hello& said = peer.hello;
        const bool is_adjacent = said.designated_router.value == 0 || said.designated_router == own || peer.is_dr() ||
                                 said.backup_designated_router == own || said.backup_designated_router == peer.name();
        return !each.second.is_done && is_adjacent;
    };
    const bool is_open = std::ranges::any_of(restart.neighbors, is_pending);
    const auto has_begun = [](const auto& each) { return static_cast<bool>(each.second.resynchronizing); };
    if (!account) {
        return;
    }
    account->duration = restart.last.time - restart.first.time;
    if (!restart.failure.empty()) {
        account->ending = Ending::aborted;
        account->cause = restart.failure;
    } else if (!is_open && !account->helpers.empty()) {
        account->ending = Ending::completed;
        account->cause = "every neighbor in the capture resynchronized its database";
    } else if (is_open && context_.assumed.complete && std::ranges::none_of(restart.neighbors, has_begun) &&
               now > restart.first.time + restart.dead_interval) {
        account->ending = Ending::expired;
        account->cause = "no resynchronization began within RouterDeadInterval";
        account->duration = restart.dead_interval;
    } else {
        account->duration.reset();
    }
}

void RestartSignaling::finish(Time now)
{
    while (!restarts_.empty()) {
        close(restarts_.begin()->first, now);
    }
}

} // namespace gracecheck::judge::monitors::ospf
