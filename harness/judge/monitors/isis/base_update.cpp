// The update process: RFC 1142 7.3.15 to 7.3.17, RFC 8918 3.1.
#include "judge/monitors/isis/base.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr const char* synchronizes = "rfc1142/7.3.17/synchronize";
constexpr const char* retransmits = "rfc1142/7.3.15.5/retransmit-lsp";
/// The first set may have begun before the router was DIS, and the last set is under way.
constexpr int sets_for_a_complete_one = 3;

std::strong_ordering compare(const LspEntry& a, const LspEntry& b)
{
    return std::pair(a.sequence, a.remaining_lifetime == 0) <=> std::pair(b.sequence, b.remaining_lifetime == 0);
}

template <class Debts>
void settle(Debts& debts, const LspKey& key, const LspEntry& entry)
{
    if (const auto debt = debts.find(key); debt != debts.end() && std::is_gteq(compare(entry, debt->second.entry))) {
        debts.erase(debt);
    }
}

} // namespace

void Base::begin_synchronization(const Port& port, Circuit& circuit)
{
    circuit.to_send.clear();
    circuit.to_acknowledge.clear();
    circuit.csnps = {};
    circuit.asked = {};
    circuit.csnp_sets = 0;
    if (circuit.adjacent.size() != 1) {
        return;
    }
    const Port& peer = *circuit.adjacent.front();
    const std::map<LspKey, LspEntry>& theirs = databases_[peer.key.system];
    for (const auto& [key, entry] : databases_[port.key.system]) {
        const auto known = theirs.find(key);
        // On a LAN, the neighbor may have accepted the LSP before its hellos showed the adjacency.
        const bool may_have_come = circuit.sent.contains(key);
        const bool is_stored = confirmed_[port.key.system].contains(key);
        if (is_stored && !may_have_come && port.has(key.first) && peer.has(key.first) && port.areas == peer.areas &&
            key.second.node.system != peer.key.system && known == theirs.end() &&
            Seconds(entry.remaining_lifetime) > 10 * windows_.reaction) {
            // The exchange needs a CSNP, a PSNP and the LSPs.
            circuit.to_send[key] = {entry, circuit.stable, synchronizes, 2 * windows_.transmission};
        }
    }
}

std::strong_ordering Base::learn(SystemId system, const LspKey& key, const LspEntry& entry, Mark mark)
{
    const auto [known, is_new] = databases_[system].try_emplace(key, entry);
    if (is_new) {
        context_.record_limit.take();
    }
    const std::strong_ordering order = is_new ? std::strong_ordering::greater : compare(entry, known->second);
    // A router does not flood the purge of an LSP that it does not have.
    const bool has_it = known->second.remaining_lifetime > 0 && confirmed_[system].contains(key);
    if (std::is_gteq(order)) {
        known->second = entry;
        confirmed_[system][key] = mark;
    }
    return std::is_gt(order) && entry.remaining_lifetime == 0 && !has_it ? std::strong_ordering::equal : order;
}

void Base::doubt_receipts(const Port& port, Mark hello)
{
    const auto is_recent = [&](Mark mark) { return mark.time + windows_.tolerance >= hello.time; };
    std::erase_if(confirmed_[port.key.system], [&](const auto& each) { return is_recent(each.second); });
    for (const Port* each : view_.ports_of(port.key.system)) {
        std::erase_if(circuits_[each].to_send, [&](const auto& debt) { return is_recent(debt.second.cause); });
    }
}

void Base::see_lsp(const Port& sender, const Pdu& pdu, Mark mark)
{
    if (!applies()) {
        return;
    }
    const Lsp& lsp = *pdu.as<Lsp>();
    const LspKey key{lsp.level, lsp.entry.id};
    learn(sender.key.system, key, lsp.entry, mark);
    Circuit& circuit = circuits_[&sender];
    if (sender.is_lan()) {
        circuit.sent.insert(key);
    }
    settle(circuit.to_acknowledge, key, lsp.entry);
    const auto debt = circuit.to_send.find(key);
    const bool is_repeated = debt != circuit.to_send.end() && debt->second.requirement == std::string_view(retransmits);
    settle(circuit.to_send, key, lsp.entry);
    // A copy that has crossed this one acknowledges it.
    const auto has_just_sent = [&](const Port* peer) {
        const auto found = confirmed_[peer->key.system].find(key);
        return found != confirmed_[peer->key.system].end() && found->second.time + windows_.tolerance >= mark.time;
    };
    if (!sender.is_lan() && !circuit.adjacent.empty() && !is_repeated && !has_just_sent(circuit.adjacent.front()) &&
        lsp.entry.remaining_lifetime > 0) {
        circuit.to_send[key] = {lsp.entry, mark, retransmits};
    }
    for (const Port* peer : sender.peers) {
        settle(circuits_[peer].to_send, key, lsp.entry);
        if (key.second.node.system == sender.key.system && key.second.node.pseudonode != 0) {
            judge_one_way(sender, *peer, key.second.node, mark);
        }
        // A repeated RR does not refresh the holding time, so the adjacency may have ended since the last hello.
        if (peer->has(lsp.level) && peer->keeps(sender) && sender.keeps(*peer) &&
            (!sender.flags.rr || !sender.is_lan())) {
            // On a LAN, a hello lists a neighbor before the adjacency is up.
            if (const Circuit& theirs = circuits_[peer];
                sender.is_lan() && std::ranges::count(theirs.adjacent, &sender) == 0) {
                learn(peer->key.system, key, lsp.entry, mark);
                confirmed_[peer->key.system].erase(key);
                continue;
            }
            receive(*peer, pdu, mark);
        }
    }
}

void Base::receive(const Port& port, const Pdu& pdu, Mark mark)
{
    const Lsp& lsp = *pdu.as<Lsp>();
    const LspKey key{lsp.level, lsp.entry.id};
    Circuit& circuit = circuits_[&port];
    const std::strong_ordering order = learn(port.key.system, key, lsp.entry, mark);
    // A router answers a version of its own LSP with a newer version, and need not keep an LSP that is about to expire.
    if (circuit.adjacent.empty() || key.second.node.system == port.key.system ||
        (lsp.entry.remaining_lifetime > 0 && Seconds(lsp.entry.remaining_lifetime) < 10 * windows_.reaction)) {
        return;
    }
    if (const LspEntry& stored = databases_[port.key.system].at(key);
        std::is_lt(order) && stored.remaining_lifetime > 0 && confirmed_[port.key.system].contains(key)) {
        circuit.to_send.try_emplace(key, Debt{stored, mark, "rfc1142/7.3.15.1/answer-older-lsp"});
    }
    if (!std::is_gt(order)) {
        return;
    }
    if (!port.is_lan()) {
        // The acknowledgment is due before the LSP is retransmitted, unless the router's PSNP interval is longer.
        const Duration due =
            std::max(windows_.transmission / 2, context_.assumed.psnp_interval.value_or(0s) + windows_.tolerance);
        circuit.to_acknowledge[key] = {lsp.entry, mark, "rfc1142/7.3.17/acknowledge-lsp", due - windows_.transmission};
    }
    for (const Port* other : view_.ports_of(port.key.system)) {
        Circuit& onward = circuits_[other];
        const auto lacks_it = [&](const Port* each) {
            const auto known = databases_[each->key.system].find(key);
            return each->has(lsp.level) && (lsp.level == Level::two || each->areas == other->areas) &&
                   (known == databases_[each->key.system].end() || std::is_lt(compare(known->second, lsp.entry)));
        };
        if (other->key.link != port.key.link && other->has(lsp.level) &&
            std::ranges::any_of(onward.adjacent, lacks_it)) {
            onward.to_send[key] = {lsp.entry, mark,
                                   has_tlv(pdu.tlvs, Restart::code) ? "rfc8918/3.1/disallowed-tlv-ignored"
                                                                    : "rfc1142/7.3.15.1/flood-new-lsp"};
        }
    }
}

void Base::see_snp(const Port& sender, const Pdu& pdu, Level level, Mark mark)
{
    if (!applies()) {
        return;
    }
    Circuit& circuit = circuits_[&sender];
    for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
        settle(circuit.to_acknowledge, {level, entry.id}, entry);
        // The sender may have accepted the LSP before the hellos showed the adjacency as up.
        if (entry.sequence != 0 && !databases_[sender.key.system].contains({level, entry.id})) {
            learn(sender.key.system, {level, entry.id}, entry, mark);
        }
        for (const Port* peer : sender.peers) {
            settle(circuits_[peer].to_send, {level, entry.id}, entry);
        }
    }
    for (const Port* peer : sender.peers) {
        Mark& asked = circuits_[peer].asked;
        asked = asked ? asked : mark;
    }
    const auto* csnp = pdu.as<Csnp>();
    if (csnp == nullptr || !sender.is_dis() || circuit.adjacent.empty()) {
        return;
    }
    circuit.csnps.add(csnp->start, csnp->end);
    circuit.csnp_sets += csnp->start == LspId{} ? 1 : 0;
    if (circuit.csnp_sets >= sets_for_a_complete_one && !circuit.csnps.is_complete()) {
        charge(sender, "rfc1142/7.3.15.3/dis-sends-csnps", "covers every LSP ID in its CSNPs",
               circuit.csnps.gap_subject(*csnp)
                   .at(mark.frame)
                   .when(fmt::format("after {} sets of CSNPs", circuit.csnp_sets)),
               mark);
    }
}

void Base::judge_debts(const Port& port, Circuit& circuit)
{
    const Mark now = port.last_hello;
    const Duration window = windows_.flooding(circuit.to_send.size());
    for (const bool sends : {true, false}) {
        std::erase_if(sends ? circuit.to_send : circuit.to_acknowledge, [&](const auto& each) {
            const auto& [key, debt] = each;
            // On a LAN, a router sends an old LSP only when a CSNP or PSNP shows that the neighbor lacks the LSP.
            const bool awaits_request = port.is_lan() && debt.requirement == std::string_view(synchronizes) &&
                                        (!circuit.asked || now.time <= circuit.asked.time + window);
            if (awaits_request || now.time <= debt.cause.time + window + debt.delay) {
                return false;
            }
            charge(port, debt.requirement,
                   fmt::format("{} level {} LSP {}", sends ? "sends" : "acknowledges", number_of(key.first),
                               key.second.str()),
                   missing_lsp(key.first, key.second, sends ? "" : "an acknowledgment of ")
                       .when(fmt::format("although {} had passed since frame {}", span(debt.cause, now),
                                         debt.cause.frame)),
                   debt.cause);
            return true;
        });
    }
}

} // namespace gracecheck::judge::monitors::isis
