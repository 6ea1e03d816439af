// Adjacencies, the DIS, and what LSPs say of them: RFC 1142 7.2.3, 7.3.6, 8.2 and 8.4, RFC 5303 3.2.
#include "judge/monitors/isis/base.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {
namespace {

bool is_plain(const Port& port)
{
    return !port.is_restarting && !port.flags.pr && !port.is_odd && !port.is_authenticated;
}

} // namespace

bool Base::applies() const
{
    return context_.judges_deadlines && context_.assumed.complete && context_.assumed.retransmit_interval;
}

void Base::charge(const Port& port, std::string_view requirement, const std::string& expected, const Subject& subject,
                  Mark cause, Mark shown)
{
    const std::string name = port.key.system.str();
    const std::vector marks{cause, port.last_hello};
    context_.ledger_of(wire::Protocol::isis, port.key.link)
        .untimely({requirement, name, name + " " + expected}, Proof::completeness, subject,
                  shown ? citing(marks, shown) : marks);
}

void Base::note_interruptions(const Port& port)
{
    const Mark now = port.last_hello;
    // The adjacency may be up again by the time of the neighbor's next hello.
    for (const Port* peer : port.peers) {
        Circuit& theirs = circuits_[peer];
        const bool is_interrupted =
            std::ranges::count(theirs.adjacent, &port) > 0 && (!is_plain(port) || !port.keeps(*peer));
        if (is_interrupted) {
            theirs.stable = {};
            theirs.since.erase(&port);
        }
        if (is_interrupted || (!port.is_restarting && port.changed.frame == now.frame && !port.keeps(*peer))) {
            doubt_receipts(*peer, now);
        }
    }
}

void Base::see_hello(const Port& port, bool is_restarting)
{
    if (!applies()) {
        return;
    }
    const Mark now = port.last_hello;
    Circuit& circuit = circuits_[&port];
    // A router that restarts on one circuit holds its LSPs back on all.
    const bool is_running = !is_restarting && std::ranges::all_of(view_.ports_of(port.key.system),
                                                                  [](const Port* each) { return is_plain(*each); });
    if (is_restarting || port.is_restarting) {
        confirmed_.erase(port.key.system);
        circuit.started = now.time;
    }
    note_interruptions(port);
    std::vector<const Port*> adjacent;
    for (const Port* peer : port.peers) {
        judge_neighbor(port, circuit, *peer);
        circuit.has_heard |= port.hears(*peer);
        if (is_running && is_plain(*peer) && port.keeps(*peer) && peer->keeps(port) && peer->is_alive(now.time)) {
            adjacent.push_back(peer);
        }
    }
    const std::optional<NodeId> lan_id = port.hello.lan ? std::optional(port.hello.lan->lan_id) : std::nullopt;
    if (adjacent != circuit.adjacent || lan_id != circuit.lan_id || !circuit.stable) {
        const bool was_dis = !circuit.adjacent.empty() && circuit.lan_id && circuit.lan_id->system == port.key.system;
        circuit.resigned = was_dis && is_running && !port.is_dis() ? circuit.lan_id : std::nullopt;
        std::erase_if(circuit.since, [&](const auto& each) {
            return lan_id != circuit.lan_id || std::ranges::count(adjacent, each.first) == 0;
        });
        for (const Port* peer : adjacent) {
            circuit.since.try_emplace(peer, now);
        }
        circuit.adjacent = adjacent;
        circuit.lan_id = lan_id;
        circuit.stable = now;
        begin_synchronization(port, circuit);
    }
    if (adjacent.empty()) {
        return;
    }
    judge_debts(port, circuit);
    const Time elects = circuit.started != Time{} ? circuit.started + port.election_wait() : Time{};
    for (const Level level : port.levels()) {
        if (now.time > std::max(circuit.stable.time, port.is_lan() ? elects : Time{}) + windows_.reaction) {
            judge_lsps(port, circuit, level);
        } else if (port.is_dis() && now.time > elects + windows_.reaction) {
            judge_bystanders(port, circuit, level);
        }
    }
}

void Base::judge_neighbor(const Port& port, Circuit& circuit, const Port& neighbor)
{
    const Mark now = port.last_hello;
    const std::string name = neighbor.key.system.str();
    if (has_never_heard(neighbor, port) && !port.is_lan() && port.keeps(neighbor) && neighbor.three_way) {
        charge(port, "rfc5303/3.2/three-way-handshake",
               "keeps the adjacency Initializing until a hello of " + name + " shows the adjacency",
               port.adjacency_to(neighbor, ThreeWayState::initializing)
                   .when("although no hello of " + name + " has shown the adjacency"),
               neighbor.last_hello);
    }

    // A router that has rebooted loses every neighbor, so another adjacency must show that it has not rebooted.
    const auto keeps_others = [&](const Port* each) {
        return each->key.link != port.key.link &&
               std::ranges::any_of(each->peers, [&](const Port* peer) { return each->keeps(*peer); }) &&
               !circuits_[each].adjacent.empty() && neighbor.last_hello.is_after(circuits_[each].stable);
    };
    const Duration silence = now.time - neighbor.last_hello.time;
    if (std::ranges::count(circuit.adjacent, &neighbor) > 0 && !port.hears(neighbor) && is_plain(port) &&
        is_plain(neighbor) && silence >= Seconds(port.hello.holding_time) &&
        silence + windows_.slack < Seconds(neighbor.hello.holding_time) &&
        std::ranges::any_of(view_.ports_of(port.key.system), keeps_others)) {
        charge(
            port, port.is_lan() ? "rfc1142/8.4.1.5/lan-holding-time" : "rfc1142/8.2.5/p2p-holding-time",
            fmt::format("keeps its adjacency to {} for {} s", name, neighbor.hello.holding_time),
            port.lost_adjacency_to(neighbor).when(span(neighbor.last_hello, now) + " after the last hello of " + name),
            neighbor.last_hello);
    }

    Mark& unheard = circuit.unheard[&neighbor];
    const bool ignores = !port.is_capable && neighbor.is_capable && circuit.has_heard && !port.hears(neighbor) &&
                         silence < Duration(Seconds(neighbor.hello.holding_time)) / 2 && !port.is_authenticated;
    if (!ignores || !unheard) {
        unheard = ignores ? now : Mark{};
    } else if (neighbor.last_hello.time > unheard.time && now.time > neighbor.last_hello.time + windows_.tolerance) {
        charge(port, "rfc8706/3.3.1/ordinary-hello-without-capability",
               "processes the hellos of " + name + " as normal hellos",
               port.adjacency_to(neighbor, ThreeWayState::up).when("although " + name + " sends hellos"),
               neighbor.last_hello);
    }
}

bool Base::has_never_heard(const Port& neighbor, const Port& port)
{
    return !circuits_[&neighbor].has_heard && !neighbor.hears(port) && is_plain(neighbor) && is_plain(port);
}

void Base::judge_one_way(const Port& port, const Port& neighbor, NodeId pseudonode, Mark lsp)
{
    // With several LANs, the pseudonode may be that of another.
    const auto is_lan = [&](const Port* each) { return each->is_lan() && each->key.link != port.key.link; };
    if (!port.key.lan_level || !has_never_heard(neighbor, port) ||
        std::ranges::any_of(view_.ports_of(port.key.system), is_lan)) {
        return;
    }
    if (const auto said = view_.advertised(*port.key.lan_level, pseudonode, {neighbor.key.system});
        said && said->listing != nullptr) {
        const std::string name = neighbor.key.system.str();
        charge(port, "rfc1142/8.4.1.5/lan-adjacency",
               "advertises no adjacency to " + name + " until a hello of " + name + " lists the router",
               said->subject().when("although no hello of " + name + " has listed " + port.key.mac.str()), lsp,
               said->shown().seen);
    }
}

void Base::judge_bystanders(const Port& port, const Circuit& circuit, Level level)
{
    const NodeId pseudonode = circuit.lan_id.value_or(NodeId{});
    const auto agrees = [&](const Port* each) { return each->hello.lan && each->hello.lan->lan_id == pseudonode; };
    if (view_.fragments(level, pseudonode).size() != 1 || !std::ranges::all_of(circuit.adjacent, agrees)) {
        return;
    }
    for (const auto& [peer, since] : circuit.since) {
        const auto said = view_.advertised(level, pseudonode, {peer->key.system});
        if (said && said->listing == nullptr && said->shown().seen.time > since.time + windows_.reaction) {
            charge(
                port, "rfc1142/7.2.3/pseudonode-lsp",
                fmt::format("lists {} in level {} LSP {}", peer->key.system.str(), number_of(level), pseudonode.str()),
                said->subject().when("although that adjacency has not changed"), since, said->shown().seen);
        }
    }
}

void Base::judge_lsps(const Port& port, const Circuit& circuit, Level level)
{
    const NodeId own{port.key.system};
    const auto elapsed = [&] { return span(circuit.stable, port.last_hello); };
    const auto demand = [&](const char* requirement, NodeId node, NodeId neighbor) {
        // An LSP that the capture lacks may never have crossed the captured link.
        if (const auto said = view_.advertised(level, node, neighbor); said && said->listing == nullptr) {
            charge(port, requirement,
                   fmt::format("lists {} in level {} LSP {}", neighbor.str(), number_of(level), node.str()),
                   said->subject().still().when(elapsed() + " after the adjacency or the DIS changed"), circuit.stable,
                   said->shown().seen);
        }
    };
    if (!circuit.lan_id) {
        const Port& peer = *circuit.adjacent.front();
        if (peer.has(level) && (level == Level::two || peer.areas == port.areas)) {
            demand("rfc1142/7.3.6/lsp-follows-adjacency", own, {peer.key.system});
        }
        return;
    }
    const auto rank = [](const Port* each) {
        return std::pair(each->hello.lan.value_or(Hello::Lan{}).priority, each->key.mac);
    };
    const Port* best = std::max(&port, *std::ranges::max_element(circuit.adjacent, {}, rank),
                                [&](const Port* a, const Port* b) { return rank(a) < rank(b); });
    if (best != &port && port.is_dis() && best->is_dis() && best->hello.lan) {
        const Circuit& theirs = circuits_[best];
        if (theirs.stable && theirs.lan_id == best->hello.lan->lan_id &&
            port.last_hello.time > theirs.stable.time + windows_.reaction) {
            charge(port, "rfc1142/8.4.4/dis-election", "accepts " + best->key.system.str() + " as DIS",
                   about(PacketType::hello)
                       .has(FieldId::lan_id, *circuit.lan_id)
                       .expecting(best->hello.lan->lan_id)
                       .still()
                       .when(fmt::format("{} after {} became DIS", span(theirs.stable, port.last_hello),
                                         best->key.system.str())),
                   theirs.stable);
        }
    }
    if (best->key.system != circuit.lan_id->system || !best->is_dis() || circuit.lan_id->pseudonode == 0) {
        return;
    }
    demand("rfc1142/7.2.3/link-to-pseudonode", own, *circuit.lan_id);
    if (port.is_dis()) {
        demand("rfc1142/7.2.3/pseudonode-lsp", *circuit.lan_id, own);
        for (const Port* peer : circuit.adjacent) {
            demand("rfc1142/7.2.3/pseudonode-lsp", *circuit.lan_id, {peer->key.system});
        }
    }
    if (circuit.resigned && !view_.fragments(level, *circuit.resigned).empty()) {
        charge(port, "rfc1142/7.2.3/purge-on-resigning",
               "purges its pseudonode LSP " + circuit.resigned->str() + " when it resigns as DIS",
               missing_lsp(level, view_.fragments(level, *circuit.resigned).front()->entry.id, "a purge of ")
                   .when("although it resigned as DIS " + elapsed() + " earlier"),
               circuit.stable);
    }
}

} // namespace gracecheck::judge::monitors::isis
