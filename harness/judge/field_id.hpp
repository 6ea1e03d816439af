// The fields of OSPF, IS-IS and BFD packets that a check can be about.
#pragma once

#include "judge/subject.hpp"

namespace gracecheck::judge {

/// Each has a row in field_id.cpp, and dissect/ tags the decoded field with it.
enum class FieldId : std::uint8_t {
    none,
    // Both protocols.
    packet_type,
    destination_address,
    checksum,
    authentication,
    cryptographic_sequence,
    priority,
    neighbors, ///< The list in a hello, or in an LSP.
    prefixes,
    metric,
    sequence_number, ///< Of an LSA or an LSP.
    tlvs,
    // OSPF packets.
    options,
    interface_id,
    designated_router,
    backup_designated_router,
    init_bit,
    more_bit,
    // LSAs.
    ls_age,
    do_not_age,
    ls_type,
    link_state_id,
    advertising_router,
    bit_v,
    bit_e,
    bit_b,
    links,
    attached_routers,
    grace_period,
    restart_reason,
    interface_address,
    // IS-IS hellos.
    circuit_type,
    holding_time,
    lan_id,
    three_way_tlv,
    three_way_state,
    circuit_id,
    three_way_neighbor,
    neighbor_circuit_id,
    restart_tlv,
    restart_tlv_length,
    restart_flags,
    rr,
    ra,
    sa,
    pr,
    pa,
    reserved_flags,
    remaining_time,
    restarting_neighbor,
    // LSPs and sequence numbers PDUs.
    remaining_lifetime,
    lsp_id,
    overload_bit,
    lsp_entries,
    lsp_range, ///< The Start LSP ID and End LSP ID of a CSNP.
    attached_bit,
    topologies, ///< The Multi-Topology TLV.
    bfd_tlv,
    // BFD packets.
    bfd_state,
};

struct FieldInfo {
    FieldId id;
    std::string_view key;   ///< Its name in report.json.
    std::string_view label; ///< Its name in a sentence.
    /// Where a reader looks for the field if a packet lacks it.
    FieldId container = FieldId::none;
    bool is_flag = false;
};

/// In the order of FieldId.
std::span<const FieldInfo> all_fields();
const FieldInfo& info_of(FieldId id);

} // namespace gracecheck::judge
