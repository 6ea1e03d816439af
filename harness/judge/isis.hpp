// Patterns and conditions on a DUT's IS-IS hellos, LSPs and sequence numbers PDUs.
#pragma once

#include "judge/query.hpp"

/// What a DUT's IS-IS PDUs reveal.
namespace gracecheck::judge::isis {

using wire::isis::Level;
using wire::isis::LspId;
using wire::isis::NodeId;

/// One level of one link. A point-to-point hello belongs to each level in its circuit type.
struct Circuit {
    wire::LinkId link{};
    Level level = Level::one;
};

/// The TLVs of a record that holds an IS-IS PDU.
const wire::isis::Tlvs& tlvs_of(const Record& record);

/// The LSPs of `node`, the DUT or one of its pseudonodes, list this neighbor.
Condition lsp_lists(Level level, NodeId node, NodeId neighbor);

/// The LSPs of any pseudonode of the DUT list this neighbor. That is false until the DUT sends a pseudonode LSP.
Condition pseudonode_lists(Level level, wire::isis::SystemId dut, NodeId neighbor);

/// Unless the state is Down, the three-way TLV must name this neighbor or no neighbor.
Condition reports_three_way(Circuit circuit, wire::isis::ThreeWayState state, wire::isis::SystemId neighbor);
/// The DUT's LAN hellos list this neighbor.
Condition hears(Circuit circuit, wire::MacAddress neighbor);
/// The LAN ID in the DUT's hellos is a pseudonode of this system.
Condition names_as_dis(Circuit circuit, wire::isis::SystemId system);

/// The DUT has sent each of these LSPs on the circuit after `since`.
Condition has_flooded(Circuit circuit, Time since, const std::vector<LspId>& ids);
/// The CSNPs that the DUT sent after `since` cover every LSP ID between them, and list each of `ids`.
Condition has_sent_complete_csnps(Circuit circuit, Time since, const std::vector<LspId>& ids);

Pattern any_hello(Circuit circuit);
Pattern hello_with_restart_tlv(wire::LinkId link);
/// On any link.
Pattern hello_without_ipv6_topology();
/// A hello that has the BFD-enabled TLV, or a hello that lacks it.
Pattern hello_with_bfd_tlv(wire::LinkId link, bool has_it);
Pattern any_csnp(Circuit circuit);
/// The LSP, with this sequence number or a later one, and not purged.
Pattern lsp(Circuit circuit, LspId id, std::uint32_t sequence = 1);
Pattern purge_of(Circuit circuit, LspId id);
/// A PSNP that lists this version of the LSP.
Pattern acknowledgment_of(Circuit circuit, LspId id, std::uint32_t sequence);

} // namespace gracecheck::judge::isis
