// The timers T2 and T3, and when the reference router's own LSPs go out: RFC 8706 3.4, RFC 3277.
#include "reference/isis/router.hpp"

namespace gracecheck::reference {
namespace {

bool is_gapless(const std::map<LspId, LspId>& ranges)
{
    if (ranges.empty() || ranges.begin()->first != LspId{}) {
        return false;
    }
    LspId covered = ranges.begin()->second;
    for (const auto& [start, end] : ranges) {
        if (covered != last_lsp_id && start <= covered.successor()) {
            covered = std::max(covered, end);
        }
    }
    return covered == last_lsp_id;
}

} // namespace

void IsisRouter::on_lsp(Circuit& circuit, const Pdu& pdu)
{
    const auto& lsp = std::get<Lsp>(pdu.fixed);
    const Pdu* held = find(lsp.level, lsp.entry.id);
    if (held != nullptr && held->as<Lsp>()->entry.sequence > lsp.entry.sequence && on("answer-older-lsp")) {
        return;
    }
    Router::on_lsp(circuit, pdu);
    if (checksum_valid(pdu)) {
        awaited_[lsp.level].erase(lsp.entry.id);
    }
}

void IsisRouter::on_snp(Circuit& circuit, Level level, const Adjacency& sender, const Pdu& pdu)
{
    Router::on_snp(circuit, level, sender, pdu);
    const auto* csnp = pdu.as<Csnp>();
    if (csnp == nullptr || !t2_.contains(level) ||
        (circuit.is_lan() && sender.requesting && !on_in_phase("csnp-of-restarter")) ||
        (handshake(circuit, level).acknowledged && on_in_phase("csnp-after-ra"))) {
        return;
    }
    CsnpSet& set = csnp_sets_[{position(circuit), level}];
    const std::vector<LspEntry> listed = entries<LspEntry>(pdu.tlvs);
    if (set.complete) {
        if (phase_ == Phase::restarting && on("first-set-only")) {
            await(level, listed);
        }
        return;
    }
    set.ranges[csnp->start] = csnp->end;
    set.entries.insert(set.entries.end(), listed.begin(), listed.end());
    set.complete = is_gapless(set.ranges) || on_in_phase("partial-csnps");
    if (set.complete) {
        if (phase_ == Phase::restarting && on("union-of-interfaces")) {
            awaited_[level].clear();
        }
        await(level, set.entries);
    }
}

void IsisRouter::await(Level level, const std::vector<LspEntry>& listed)
{
    const auto faulty = [&](IsisSwitch name) { return phase_ == Phase::restarting && on(name); };
    for (const LspEntry& entry : listed) {
        const bool purged = entry.remaining_lifetime == 0;
        if (faulty("waits-for-listed-lsps") || (purged && !faulty("zero-lifetime-not-awaited")) ||
            (database(level).contains(entry.id) && !faulty("early-lsp-counts"))) {
            continue;
        }
        awaited_[level][entry.id] =
            purged || faulty("expired-lsp-not-awaited") ? never : after(Seconds(entry.remaining_lifetime));
    }
}

bool IsisRouter::is_synchronized(Level level)
{
    // One LSP that is still awaited decides, so the others need no look.
    std::map<LspId, Time>& awaited = awaited_[level];
    while (!awaited.empty() && due(awaited.begin()->second)) {
        awaited.erase(awaited.begin());
    }
    int begun = 0;
    int cancelled = 0;
    for (const Circuit& circuit : circuits_) {
        const Handshake& exchange = handshake(circuit, level);
        begun += exchange.t1 != never ? 1 : 0;
        cancelled += exchange.cancelled ? 1 : 0;
    }
    const bool handshaken =
        cancelled > 0 && (cancelled >= begun || (phase_ == Phase::restarting && on("waits-for-t1")));
    const bool overlooks_it =
        on_in_phase("synchronized") && (due(began_ + settings_.t1 + 2s) || database(level).size() > 500);
    return handshaken && awaited.empty() && !overlooks_it;
}

void IsisRouter::run_t2_and_t3()
{
    const auto end_handshakes = [&] {
        for (Circuit& circuit : circuits_) {
            for (const Level level : hello_levels(circuit)) {
                cancel_t1(circuit, level);
            }
            circuit.next_hello = now();
        }
    };
    if (phase_ == Phase::running) {
        return;
    }
    std::erase_if(t2_, [&](const auto& entry) { return due(entry.second) || is_synchronized(entry.first); });
    if (t2_.empty()) {
        end_handshakes();
        if (phase_ == Phase::starting && on("overload-lingers")) {
            overload_ends_ = std::max(overload_ends_, after(5s));
        }
        phase_ = Phase::running;
    } else if (due(t3_)) {
        t3_ = never;
        t3_expired_ = now();
        after(2s);
        if (!on("t3-expiry-hellos")) {
            end_handshakes();
        }
    }
}

bool IsisRouter::withholds_lsps(Level level) const
{
    return phase_ == Phase::restarting && t3_expired_ == never && !on("no-own-lsps-early") &&
           (t2_.contains(level) || !on("waits-for-other-level"));
}

bool IsisRouter::is_overloaded(Level level) const
{
    if (!due(overload_ends_)) {
        return true;
    }
    if (phase_ == Phase::starting) {
        return !on("overload-until-synchronized") ||
               std::ranges::none_of(handshakes_, [](const auto& entry) { return entry.second.cancelled; });
    }
    if (t3_expired_ == never || on("t3-expires") || (on("overload-until-t2") && due(t3_expired_ + 2s))) {
        return false;
    }
    return t2_.contains(level) || on("all-spf-done");
}

void IsisRouter::maintain_own_lsps(Level level)
{
    if (!withholds_lsps(level)) {
        Router::maintain_own_lsps(level);
    } else if (on("own-lsps-not-purged")) {
        for (const auto& [id, stored] : database(level)) {
            if (id.node.system == config_.id && id != LspId{{config_.id}}) {
                purge(level, id);
            }
        }
    }
}

std::map<LspId, Router::OwnLsp> IsisRouter::wanted_lsps(Level level) const
{
    std::map<LspId, OwnLsp> lsps = Router::wanted_lsps(level);
    OwnLsp& zeroth = lsps.at({{config_.id}});
    if (is_overloaded(level)) {
        zeroth.flags |= Lsp::overload;
        if (on("lsp-not-empty") && began_as_ == Phase::starting) {
            std::erase_if(zeroth.tlvs, [](const Tlv& tlv) { return tlv.code == Ipv4Reach::code; });
        }
    }
    if (!on("link-to-pseudonode") && !on("pseudonode-lsp") && !on("lsp-follows-adjacency")) {
        return lsps;
    }
    const auto left_out = [&](NodeId id) {
        const auto& first_circuit = circuits_.front().at(level).adjacencies;
        return (on("link-to-pseudonode") && id.pseudonode != 0) || (on("pseudonode-lsp") && id == NodeId{config_.id}) ||
               (on("lsp-follows-adjacency") &&
                std::ranges::any_of(first_circuit, [&](const auto& entry) { return entry.second.id == id.system; }));
    };
    for (auto& [id, lsp] : lsps) {
        const std::vector<IsReach> neighbors = entries<IsReach>(lsp.tlvs);
        std::erase_if(lsp.tlvs, [](const Tlv& tlv) { return tlv.code == IsReach::code; });
        for (const IsReach& neighbor : neighbors) {
            if (!left_out(neighbor.id)) {
                append(lsp.tlvs, neighbor);
            }
        }
    }
    return lsps;
}

} // namespace gracecheck::reference
