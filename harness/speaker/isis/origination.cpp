// The router's own LSPs: RFC 1142 7.3.4 to 7.3.10 and 7.3.16.1.
#include "speaker/batches.hpp"
#include "speaker/isis/router.hpp"

namespace gracecheck::speaker::isis {
namespace {

constexpr std::size_t tlv_space = 1492 - 27 - 37; // The default LSP buffer size, less the header and authentication.

void restyle(Tlvs& tlvs, const Style& style, NodeId node)
{
    if (style != Style()) {
        tlvs = restyled(tlvs, style, node.pseudonode != 0);
    }
}

void append_prefix(Tlvs& tlvs, const wire::IpPrefix& prefix, std::uint32_t metric)
{
    if (const auto* v4 = std::get_if<wire::Ipv4Prefix>(&prefix)) {
        append(tlvs, Ipv4Reach{*v4, metric});
    } else {
        append(tlvs, Ipv6Reach{std::get<wire::Ipv6Prefix>(prefix), metric});
    }
}

} // namespace

void Router::maintain_own_lsps(Level level)
{
    const std::map<LspId, OwnLsp> wanted = wanted_lsps(level);
    const Database& lsps = database(level);
    const Duration refresh_margin = config_.lsp_lifetime / 4;
    for (const auto& [id, content] : wanted) {
        auto& [last, last_content] = originated_[{level, id}];
        if (const auto found = lsps.find(id); found != lsps.end()) {
            const StoredLsp& current = found->second;
            if (current.fixed().entry == last && content == last_content && !due(current.expiry - refresh_margin)) {
                continue;
            }
            last.sequence = std::max(last.sequence, current.fixed().entry.sequence);
        }
        const LspEntry entry{seconds_field<std::uint16_t>(config_.lsp_lifetime), id,
                             std::max(last.sequence + 1, config_.first_sequence)};
        const Pdu lsp = finished({Lsp{level, entry, content.flags}, content.tlvs});
        last = std::get<Lsp>(lsp.fixed).entry;
        last_content = content;
        install(lsp);
        after(config_.lsp_lifetime - refresh_margin);
    }
    for (auto it = lsps.lower_bound({{config_.id}}); it != lsps.end() && it->first.node.system == config_.id; ++it) {
        if (!wanted.contains(it->first)) {
            purge(level, it->first);
        }
    }
}

std::map<LspId, Router::OwnLsp> Router::wanted_lsps(Level level) const
{
    std::map<LspId, OwnLsp> lsps;
    const auto add_fragments = [&](NodeId node, Tlvs& tlvs) {
        restyle(tlvs, style_of_lsps(), node);
        LspId id{node};
        for (Tlvs& fragment : batches(tlvs, tlv_space, [](const Tlv& tlv) { return 2 + tlv.value.size(); })) {
            if (id.node != node) {
                throw std::length_error("the TLVs do not fit in 256 LSPs");
            }
            lsps[id] = {config_.levels == Levels::one ? Lsp::level_1_is : Lsp::level_2_is, std::move(fragment)};
            id = id.successor();
        }
    };

    Tlvs own{to_tlv(Area{config_.area}), to_tlv(ProtocolSupported{ProtocolSupported::ipv4})};
    if (std::ranges::any_of(circuits_,
                            [](const Circuit& circuit) { return circuit.config.port.link_local.has_value(); })) {
        append(own, ProtocolSupported{ProtocolSupported::ipv6});
    }
    for (const Circuit& circuit : circuits_) {
        const CircuitLevel& state = circuit.at(level);
        Tlvs pseudonode{to_tlv(IsReach{{config_.id}})};
        for (const auto& [mac, adjacency] : state.adjacencies) {
            if (adjacency.state == AdjacencyState::up && !adjacency.suppressed) {
                append(circuit.is_lan() ? pseudonode : own,
                       IsReach{{adjacency.id}, circuit.is_lan() ? 0 : circuit.config.metric});
            }
        }
        const bool dis_known = state.is_dis || (state.lan_id.system != config_.id && state.lan_id.pseudonode != 0);
        if (circuit.is_lan() && state.any_up() && dis_known) {
            append(own, IsReach{state.lan_id, circuit.config.metric});
        }
        if (state.is_dis) {
            add_fragments(state.lan_id, pseudonode);
        }
    }
    std::ranges::transform(remote_neighbors_, std::back_inserter(own), to_tlv<IsReach>);
    for (const Circuit& circuit : circuits_) {
        append(own, Ipv4Interface{circuit.config.port.address.address});
        append_prefix(own, circuit.config.port.address.network(), circuit.config.metric);
    }
    for (const wire::IpPrefix& prefix : prefixes_at(level)) {
        append_prefix(own, prefix, 1);
    }
    add_fragments({config_.id}, own);
    if (overload_) {
        lsps.at({{config_.id}}).flags |= Lsp::overload;
        overload_topologies(lsps.at({{config_.id}}).tlvs);
    }
    return lsps;
}

} // namespace gracecheck::speaker::isis
