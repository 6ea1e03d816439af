// The router's own LSPs: RFC 1142 7.3.4 to 7.3.10 and 7.3.16.1.
#include "speaker/batches.hpp"
#include "speaker/isis/router.hpp"

namespace gracecheck::speaker::isis {
namespace {

constexpr std::size_t tlv_space = 1492 - 27; // The default LSP buffer size, less the fixed header.

void add_fragments(std::map<LspId, Tlvs>& lsps, NodeId node, const Tlvs& tlvs)
{
    LspId id{node};
    for (Tlvs& fragment : batches(tlvs, tlv_space, [](const Tlv& tlv) { return 2 + tlv.value.size(); })) {
        if (id.node != node) {
            throw std::length_error("the TLVs do not fit 256 LSPs");
        }
        lsps[id] = std::move(fragment);
        id = id.successor();
    }
}

} // namespace

void Router::maintain_own_lsps(Level level)
{
    const std::map<LspId, Tlvs> wanted = wanted_lsps(level);
    const Database& lsps = database(level);
    const Duration refresh_margin = config_.lsp_lifetime / 4;
    for (const auto& [id, tlvs] : wanted) {
        LspEntry& last = originated_[{level, id}];
        if (const auto found = lsps.find(id); found != lsps.end()) {
            const StoredLsp& current = found->second;
            if (current.fixed().entry == last && current.pdu.tlvs == tlvs && !due(current.expiry - refresh_margin)) {
                continue;
            }
            last.sequence = std::max(last.sequence, current.fixed().entry.sequence);
        }
        const LspEntry entry{seconds_field<std::uint16_t>(config_.lsp_lifetime), id, last.sequence + 1};
        const Pdu lsp =
            sealed({Lsp{level, entry, config_.levels == Levels::one ? Lsp::level_1_is : Lsp::level_2_is}, tlvs});
        last = std::get<Lsp>(lsp.fixed).entry;
        install(lsp);
        after(config_.lsp_lifetime - refresh_margin);
    }
    for (auto it = lsps.lower_bound({{config_.id}}); it != lsps.end() && it->first.node.system == config_.id; ++it) {
        if (!wanted.contains(it->first)) {
            purge(level, it->first);
        }
    }
}

std::map<LspId, Tlvs> Router::wanted_lsps(Level level) const
{
    std::map<LspId, Tlvs> lsps;
    Tlvs own{to_tlv(Area{config_.area}), to_tlv(ProtocolSupported{ProtocolSupported::ipv4})};
    for (const Circuit& circuit : circuits_) {
        const CircuitLevel& state = circuit.at(level);
        Tlvs pseudonode{to_tlv(IsReach{{config_.id}})};
        for (const auto& [mac, adjacency] : state.adjacencies) {
            if (adjacency.state == AdjacencyState::up) {
                append(circuit.is_lan() ? pseudonode : own,
                       IsReach{{adjacency.id}, circuit.is_lan() ? 0 : circuit.config.metric});
            }
        }
        const bool dis_known = state.is_dis || (state.lan_id.system != config_.id && state.lan_id.pseudonode != 0);
        if (circuit.is_lan() && state.any_up() && dis_known) {
            append(own, IsReach{state.lan_id, circuit.config.metric});
        }
        if (state.is_dis) {
            add_fragments(lsps, state.lan_id, pseudonode);
        }
    }
    for (const Circuit& circuit : circuits_) {
        append(own, Ipv4Interface{circuit.config.port.address.address});
    }
    for (const Circuit& circuit : circuits_) {
        append(own, Ipv4Reach{circuit.config.port.address.network(), circuit.config.metric});
    }
    for (const wire::Ipv4Prefix prefix : prefixes_) {
        append(own, Ipv4Reach{prefix, 1});
    }
    add_fragments(lsps, {config_.id}, own);
    return lsps;
}

} // namespace gracecheck::speaker::isis
