#include "judge/field_id.hpp"

namespace gracecheck::judge {
namespace {

using enum FieldId;

constexpr auto fields = std::to_array<FieldInfo>({
    {none, "", ""},
    {packet_type, "packet-type", "packet type"},
    {destination_address, "destination-address", "destination address"},
    {checksum, "checksum", "checksum"},
    {authentication, "authentication", "authentication"},
    {cryptographic_sequence, "cryptographic-sequence", "cryptographic sequence number", authentication},
    {priority, "priority", "priority"},
    {neighbors, "neighbors", "neighbor list", tlvs},
    {prefixes, "prefixes", "prefix list", links},
    {metric, "metric", "metric"},
    {sequence_number, "sequence-number", "sequence number"},
    {tlvs, "tlvs", "TLVs"},
    {options, "options", "Options"},
    {interface_id, "interface-id", "Interface ID"},
    {designated_router, "designated-router", "Designated Router"},
    {backup_designated_router, "backup-designated-router", "Backup Designated Router"},
    {init_bit, "init-bit", "the I bit", none, true},
    {more_bit, "more-bit", "the M bit", none, true},
    {ls_age, "ls-age", "LS age"},
    {do_not_age, "do-not-age", "DoNotAge", ls_age, true},
    {ls_type, "ls-type", "LS type"},
    {link_state_id, "link-state-id", "Link State ID"},
    {advertising_router, "advertising-router", "Advertising Router"},
    {bit_v, "bit-v", "bit V", none, true},
    {bit_e, "bit-e", "bit E", none, true},
    {bit_b, "bit-b", "bit B", none, true},
    {links, "links", "link list", tlvs},
    {attached_routers, "attached-routers", "list of attached routers"},
    {grace_period, "grace-period", "grace period", tlvs},
    {restart_reason, "restart-reason", "restart reason", tlvs},
    {interface_address, "interface-address", "IP interface address", tlvs},
    {circuit_type, "circuit-type", "Circuit Type"},
    {holding_time, "holding-time", "holding time"},
    {lan_id, "lan-id", "LAN ID"},
    {three_way_tlv, "three-way-tlv", "three-way TLV", tlvs},
    {three_way_state, "three-way-state", "three-way state", three_way_tlv},
    {circuit_id, "circuit-id", "Extended Local Circuit ID", three_way_tlv},
    {three_way_neighbor, "three-way-neighbor", "Neighbor System ID", three_way_tlv},
    {neighbor_circuit_id, "neighbor-circuit-id", "Neighbor Extended Local Circuit ID", three_way_tlv},
    {restart_tlv, "restart-tlv", "Restart TLV", tlvs},
    {restart_tlv_length, "restart-tlv-length", "Restart TLV length", restart_tlv},
    {restart_flags, "restart-flags", "Restart TLV flags", restart_tlv},
    {rr, "rr", "RR", restart_tlv, true},
    {ra, "ra", "RA", restart_tlv, true},
    {sa, "sa", "SA", restart_tlv, true},
    {pr, "pr", "PR", restart_tlv, true},
    {pa, "pa", "PA", restart_tlv, true},
    {reserved_flags, "reserved-flags", "reserved flags", restart_tlv},
    {remaining_time, "remaining-time", "Remaining Time", restart_tlv},
    {restarting_neighbor, "restarting-neighbor", "Restarting Neighbor System ID", restart_tlv},
    {remaining_lifetime, "remaining-lifetime", "Remaining Lifetime"},
    {lsp_id, "lsp-id", "LSP ID"},
    {overload_bit, "overload-bit", "the overload bit", none, true},
    {lsp_entries, "lsp-entries", "list of LSP entries", tlvs},
    {lsp_range, "lsp-range", "End LSP ID"},
    {attached_bit, "attached-bit", "the ATT bit", none, true},
    {topologies, "topologies", "Multi-Topology TLV", tlvs},
    {bfd_tlv, "bfd-tlv", "BFD-enabled TLV", tlvs},
    {bfd_state, "bfd-state", "state"},
});

constexpr bool is_in_order()
{
    std::size_t position = 0;
    return std::ranges::all_of(fields,
                               [&](const FieldInfo& each) { return static_cast<std::size_t>(each.id) == position++; });
}
static_assert(is_in_order());

} // namespace

std::span<const FieldInfo> all_fields()
{
    return fields;
}

const FieldInfo& info_of(FieldId id)
{
    return fields.at(static_cast<std::size_t>(id));
}

} // namespace gracecheck::judge
