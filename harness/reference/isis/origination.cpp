// The contents of the reference router's own LSPs, and the faults that spoil them.
#include "reference/isis/router.hpp"

namespace gracecheck::reference {
namespace {

constexpr std::uint8_t attached_flag = 0x08;

/// Applies `edit` to each entry of one kind, and drops the entry if `edit` returns false.
template <class Entry, class Edit>
void rewrite(Tlvs& tlvs, const Edit& edit)
{
    const std::vector<Entry> all = entries<Entry>(tlvs);
    std::erase_if(tlvs, [](const Tlv& tlv) { return tlv.code == Entry::code; });
    // NOLINTNEXTLINE(misc-const-correctness,performance-for-range-copy): only some edits change the entry.
    for (Entry entry : all) {
        if (edit(entry)) {
            append(tlvs, entry);
        }
    }
}

} // namespace

void IsisRouter::maintain_own_lsps(Level level)
{
    if (!withholds_lsps(level)) {
        // A version from before the restart is answered at once (RFC 1142 7.3.16.1).
        const auto is_foreign = [&](const auto& each) {
            const Pdu* held = each.first.first == level ? find(level, each.first.second) : nullptr;
            return held != nullptr && held->as<Lsp>()->entry.remaining_lifetime > 0 &&
                   held->as<Lsp>()->entry != each.second.first;
        };
        if (Time& next = next_generation_[level]; due(next) || std::ranges::any_of(originated_, is_foreign)) {
            const std::size_t installed = lsps_installed_;
            Router::maintain_own_lsps(level);
            lsps_seen_ += on("own-lsp-keeps-planned-dis") ? lsps_installed_ - installed : 0;
            next = lsps_installed_ != installed ? after(time("lsp_generation_interval")) : next;
        }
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
    const bool has_restarted = began_as_ == Phase::restarting;
    if (level == Level::one && is_attached_ && !(has_restarted && on("attached-bit-lost"))) {
        zeroth.flags |= attached_flag;
    }
    if (is_overloaded(level)) {
        zeroth.flags |= Lsp::overload;
        overload_topologies(zeroth.tlvs);
        if (on("lsp-not-empty") && began_as_ == Phase::starting) {
            std::erase_if(zeroth.tlvs, [](const Tlv& tlv) { return tlv.code == Ipv4Reach::code; });
        }
    }
    spoil(lsps);
    if (on("fragments") && !lsps.contains({{config_.id}, 1})) {
        // The area addresses, the protocols and the topologies must be in LSP number zero.
        const int head = has_tlv(zeroth.tlvs, Topology::code) ? 3 : 2;
        Tlvs rest(zeroth.tlvs.begin() + head, zeroth.tlvs.end());
        zeroth.tlvs.resize(head);
        for (Tlv& tlv : rest) {
            const bool is_first = (tlv.code == IsReach::code) != has_restarted;
            OwnLsp& fragment = lsps[{{config_.id}, static_cast<std::uint8_t>(is_first ? 1 : 2)}];
            fragment.flags = zeroth.flags & Lsp::level_2_is;
            fragment.tlvs.push_back(std::move(tlv));
        }
    }
    return lsps;
}

Style IsisRouter::style_of_lsps() const
{
    const bool has_restarted = began_as_ == Phase::restarting;
    return {has_restarted && on("metric-style-lost") ? Metrics::wide : config_.style.metrics,
            config_.style.has_ipv6_topology && !(has_restarted && on("topology-lost"))};
}

void IsisRouter::spoil(std::map<LspId, OwnLsp>& lsps) const
{
    const bool has_restarted = began_as_ == Phase::restarting;
    const bool leaves_out = !newcomers_.empty() || on("suppresses-both-levels") || on("link-to-pseudonode") ||
                            on("pseudonode-lsp") || on("lsp-follows-adjacency") || on("suppresses-whole-circuit") ||
                            on("same-information") || on("no-incomplete-lsps");
    const auto is_left_out = [&](NodeId id) {
        const auto is_it = [&](const auto& entry) { return entry.second.id == id.system; };
        const auto is_suppressed = [](const auto& entry) { return entry.second.suppressed; };
        const auto on_first_circuit = [&](const auto& test) {
            return std::ranges::any_of(circuits_.front().levels, [&](const CircuitLevel& each) {
                return std::ranges::any_of(each.adjacencies, test);
            });
        };
        const auto is_it_suppressed = [&](const auto& entry) { return is_it(entry) && is_suppressed(entry); };
        return newcomers_.contains(id.system) || (on("suppresses-both-levels") && on_first_circuit(is_it_suppressed)) ||
               (on("link-to-pseudonode") && id.pseudonode != 0) || (on("pseudonode-lsp") && id == NodeId{config_.id}) ||
               (on("lsp-follows-adjacency") && on_first_circuit(is_it)) ||
               (on("suppresses-whole-circuit") && on_first_circuit(is_it) && on_first_circuit(is_suppressed)) ||
               (has_restarted &&
                (on("same-information") || (on("no-incomplete-lsps") && ended_ != never && !due(ended_ + 2s))));
    };
    for (auto& [id, lsp] : lsps) {
        if (leaves_out) {
            rewrite<IsReach>(lsp.tlvs, [&](const IsReach& each) { return !is_left_out(each.id); });
        }
        if (has_restarted && on("metric-lost")) {
            rewrite<Ipv4Reach>(lsp.tlvs, [](Ipv4Reach& each) { return ++each.metric > 0; });
        }
    }
    for (const NodeId id : on("dead-link-advertised") ? old_neighbors_ : std::set<NodeId>()) {
        if (id.pseudonode == 0 && std::ranges::none_of(circuits_, [&](const Circuit& each) {
                return state_of(id.system, each_of(config_.levels).front(), position(each)) == AdjacencyState::up;
            })) {
            append(lsps.at({{config_.id}}).tlvs, IsReach{id, circuits_.front().config.metric});
        }
    }
    if (has_restarted && on("prefix-invented")) {
        append(lsps.at({{config_.id}}).tlvs, Ipv4Reach{{}, 1});
    }
}

} // namespace gracecheck::reference
