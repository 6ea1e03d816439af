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
    // These faults take a high sequence number of the router's own LSP for a low one.
    const std::uint32_t limit = on("sequence-is-signed") ? 0x7fffffff : 0xffff;
    if (lsp.entry.id.node.system == config_.id && lsp.entry.sequence > limit && began_as_ == Phase::restarting &&
        (on("higher-sequence-number") || on("sequence-is-signed"))) {
        awaited_[lsp.level].erase(lsp.entry.id);
        circuit.at(lsp.level).ssn[lsp.entry.id] = lsp.entry;
        return;
    }
    if (t2_.contains(lsp.level) && on_in_phase("t2-starts-again") &&
        (held == nullptr || held->as<Lsp>()->entry.sequence < lsp.entry.sequence)) {
        t2_[lsp.level] = after(settings_.t2);
    }
    if (phase_ == Phase::restarting && lsp.entry.id.node == NodeId{config_.id}) {
        std::ranges::transform(is_neighbors(pdu.tlvs), std::inserter(old_neighbors_, old_neighbors_.end()),
                               &IsReach::id);
    }
    Router::on_lsp(circuit, pdu);
    if ((!checksum_valid(pdu) && !on("corrupt-lsp-counts")) ||
        (lsp.entry.remaining_lifetime == 0 && on("purge-does-not-count"))) {
        return;
    }
    for (auto& [level, awaited] : awaited_) {
        if (level == lsp.level || on("levels-share-list")) {
            awaited.erase(lsp.entry.id);
        }
    }
}

void IsisRouter::on_snp(Circuit& circuit, Level level, const Adjacency& sender, const Pdu& pdu)
{
    Router::on_snp(circuit, level, sender, pdu);
    const auto* csnp = pdu.as<Csnp>();
    // T1 may still run on a circuit although the level is synchronized.
    if (csnp == nullptr || t2_.empty() ||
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
    if (on_in_phase("csnps-only-in-order")) {
        if (csnp->start == LspId{}) {
            set.ranges.clear();
        } else if (set.ranges.empty() || set.ranges.rbegin()->second.successor() != csnp->start) {
            return;
        }
    }
    set.ranges[csnp->start] = csnp->end;
    if (phase_ == Phase::restarting && on("awaits-only-last-csnp")) {
        set.entries.clear();
    }
    set.entries.insert(set.entries.end(), listed.begin(), listed.end());
    const bool has_both_ends = set.ranges.begin()->first == LspId{} && csnp->end == last_lsp_id;
    set.complete =
        is_gapless(set.ranges) || (has_both_ends && on_in_phase("gap-in-csnps-missed")) || on_in_phase("partial-csnps");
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
        if (faulty("waits-for-listed-lsps") || (entry.id.number != 0 && faulty("awaits-only-zeroth")) ||
            (entry.id.node.pseudonode != 0 && faulty("awaits-no-pseudonode")) ||
            (purged && !faulty("zero-lifetime-not-awaited")) ||
            (database(level).contains(entry.id) && !faulty("early-lsp-counts")) ||
            (database(level == Level::one ? Level::two : Level::one).contains(entry.id) &&
             faulty("levels-share-list"))) {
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
        begun += exchange.t1 != never && (exchange.cancelled || circuit.at(level).any_up() || !on("impatient")) ? 1 : 0;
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
    has_t2_expired_ |= std::ranges::any_of(t2_, [&](const auto& entry) { return due(entry.second); });
    std::erase_if(t2_, [&](const auto& entry) { return due(entry.second) || is_synchronized(entry.first); });
    if (t2_.empty() && ends_at_ == never) {
        end_handshakes();
        old_t3_ = std::exchange(t3_, never);
        // Only a restarting router waits for its SPF runs.
        ends_at_ = after(phase_ == Phase::restarting && t3_expired_ == never ? time("spf_delay") : 0s);
    }
    if (due(ends_at_)) {
        if (phase_ == Phase::starting && on("overload-lingers")) {
            overload_ends_ = std::max(overload_ends_, after(5s));
        }
        phase_ = Phase::running;
        ended_ = now();
        spf_due_ = now();
        after(2s); // For the faults that end soon after the restart.
        after(5s);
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
    if (!due(overload_ends_) || (due(old_t3_) && t3_expired_ == never && on("t3-cancelled"))) {
        return true;
    }
    if (phase_ == Phase::starting && !t2_.contains(level) && on("overload-ends-by-level")) {
        return false;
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

} // namespace gracecheck::reference
