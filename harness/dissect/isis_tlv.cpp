// The fields of IS-IS TLVs. wire/isis/tlv.hpp says where each is defined.
#include "dissect/field.hpp"
#include "wire/isis/authentication.hpp"

#include <fmt/core.h>

#include <bit>

namespace gracecheck::dissect {
namespace {

using namespace wire::isis;

constexpr std::uint8_t hostname_code = 137;

Field reach(std::string name, const std::string& what, std::uint32_t metric)
{
    return entry(what, group(std::move(name), fmt::format("{}, metric {}", what, metric),
                             tagged(FieldId::metric, number("Metric", metric))));
}

/// The other three metrics are left out where the top bit says that they are not supported.
Field narrow_reach(std::string name, const std::string& what, const std::array<std::uint8_t, 4>& metrics)
{
    constexpr std::array names{"Default Metric", "Delay Metric", "Expense Metric", "Error Metric"};
    Field field = entry(judge::Value::narrow(what),
                        entry(what, text(std::move(name), fmt::format("{}, metric {}", what, metrics[0] & 0x3fU))));
    for (std::size_t i = 0; i < metrics.size(); ++i) {
        if (i == 0 || (metrics.at(i) & 0x80U) == 0) {
            add(field.parts, number(names.at(i), metrics.at(i) & 0x3fU));
        }
    }
    add(field.parts, text("I/E", (metrics[0] & 0x40U) != 0 ? "external" : "internal"));
    return field;
}

void add_sub_tlvs(Field& field, const std::optional<wire::Bytes>& sub_tlvs)
{
    if (sub_tlvs && !sub_tlvs->empty()) {
        add(field.parts, octets("Sub-TLVs", *sub_tlvs));
    }
}

void add_entry(Fields& fields, const Area& area)
{
    add(fields, shown("Area Address", area.address));
}

void add_entry(Fields& fields, const NarrowIsReach& all)
{
    add(fields, number("Virtual Flag", all.virtual_flag));
    for (const NarrowIsReach::Neighbor& neighbor : all.neighbors) {
        add(fields, narrow_reach("Neighbor", neighbor.id.str(), neighbor.metrics));
    }
}

void add_entry(Fields& fields, const LanNeighbor& neighbor)
{
    add(fields, entry(neighbor.address, shown("LAN Address", neighbor.address)));
}

void add_entry(Fields& fields, const LspEntry& lsp)
{
    const std::string id = lsp.id.str();
    add(fields,
        entry(id, group("LSP Entry", id + ", " + sequence_text(lsp.sequence),
                        tagged(FieldId::remaining_lifetime, seconds("Remaining Lifetime", lsp.remaining_lifetime)),
                        tagged(FieldId::lsp_id, text("LSP ID", id)),
                        tagged(FieldId::sequence_number, hex("LSP Sequence Number", lsp.sequence, 8)),
                        hex("Checksum", lsp.checksum, 4))));
    fields.back().advertisement = {judge::LspKey{{}, lsp.id}, lsp.sequence};
}

void add_entry(Fields& fields, const IsReach& neighbor)
{
    add(fields, reach("Neighbor", neighbor.id.str(), neighbor.metric));
    add_sub_tlvs(fields.back(), neighbor.sub_tlvs);
}

void add_entry(Fields& fields, const NarrowIpReach& prefix)
{
    const wire::Ipv4Prefix usual{prefix.address, static_cast<std::uint8_t>(std::countl_one(prefix.mask.value))};
    add(fields,
        narrow_reach("Prefix", usual.mask() == prefix.mask ? usual.str() : prefix.address.str(), prefix.metrics));
    add(fields.back().parts, shown("IP Address", prefix.address), shown("Subnet Mask", prefix.mask));
}

void add_entry(Fields& fields, const ProtocolSupported& protocol)
{
    add(fields, hex("NLPID", protocol.nlpid, 2));
    fields.back().value += protocol.nlpid == ProtocolSupported::ipv4 ? " (IPv4)" : "";
    fields.back().value += protocol.nlpid == ProtocolSupported::ipv6 ? " (IPv6)" : "";
}

void add_entry(Fields& fields, const Ipv4Interface& interface)
{
    add(fields, shown("IP Address", interface.address));
}

void add_entry(Fields& fields, const Ipv6Interface& interface)
{
    add(fields, shown("Interface Address", interface.address));
}

void add_entry(Fields& fields, const Ipv4Reach& prefix)
{
    add(fields, reach("Prefix", prefix.prefix.str(), prefix.metric));
    add(fields.back().parts, flag("Up/down", prefix.down));
    add_sub_tlvs(fields.back(), prefix.sub_tlvs);
}

void add_entry(Fields& fields, const Ipv6Reach& prefix)
{
    add(fields, reach("Prefix", prefix.prefix.str(), prefix.metric));
    add(fields.back().parts, flag("Up/down", prefix.down), flag("External", prefix.external));
    add_sub_tlvs(fields.back(), prefix.sub_tlvs);
}

void add_entry(Fields& fields, const BfdEnabled& enabled)
{
    add_entry(fields, ProtocolSupported{enabled.nlpid});
    add(fields.back().parts, number("MT ID", enabled.topology & Topology::id_bits));
}

void add_entry(Fields& fields, const Topology& topology)
{
    add(fields, entry(topology.id, group("MT ID", std::to_string(topology.id), flag("Overload", topology.overloaded),
                                         flag("Attached", topology.attached))));
}

template <class Reach, std::uint8_t code>
void add_entry(Fields& fields, const InTopology<Reach, code>& all)
{
    add(fields, number("Topology", all.id()));
    for (const Reach& each : all.list) {
        add_entry(fields, each);
        Field& added = fields.back();
        added.entries.push_back(judge::Value::in_topology(added.entries.front(), all.id()).text);
    }
}

void add_entry(Fields& fields, const Restart& restart)
{
    add(fields, tagged(FieldId::restart_flags, flags("Flags", restart.flags(), restart_bits)));
    add(fields.back().parts, tagged(FieldId::reserved_flags, number("Reserved", restart.reserved)));
    if (restart.remaining_time) {
        add(fields, tagged(FieldId::remaining_time, seconds("Remaining Time", *restart.remaining_time)));
    }
    if (restart.neighbor) {
        add(fields, tagged(FieldId::restarting_neighbor, shown("Restarting Neighbor System ID", *restart.neighbor)));
    }
}

void add_entry(Fields& fields, const ThreeWay& option)
{
    add(fields, tagged(FieldId::three_way_state, text("Adjacency Three-Way State", state_name(option.state))));
    if (option.circuit_id) {
        add(fields, tagged(FieldId::circuit_id, number("Extended Local Circuit ID", *option.circuit_id)));
    }
    if (option.neighbor) {
        add(fields, tagged(FieldId::three_way_neighbor, shown("Neighbor System ID", *option.neighbor)));
    }
    if (option.neighbor_circuit_id) {
        add(fields, tagged(FieldId::neighbor_circuit_id,
                           number("Neighbor Extended Local Circuit ID", *option.neighbor_circuit_id)));
    }
}

template <class Entry>
void add_entries(Fields& fields, const Tlv& tlv)
{
    const auto decoded = decode_entries<Entry>(tlv);
    constexpr bool is_list = !std::same_as<Entry, Restart> && !std::same_as<Entry, ThreeWay>;
    if (!decoded) {
        add(fields, malformed(decoded.error().str()), octets("Value", tlv.value));
    } else if (decoded->empty() && !is_list) {
        add(fields, malformed("the TLV is empty"));
    } else {
        for (const Entry& each : *decoded) {
            add_entry(fields, each);
        }
    }
}

/// The value is never shown, since that of an unknown type may be a password too.
void add_authentication(Fields& fields, const Tlv& tlv)
{
    wire::Reader in(tlv.value);
    if (in.empty()) {
        add(fields, malformed("the TLV is empty"));
        return;
    }
    const auto algorithm = static_cast<Algorithm>(in.u8(""));
    if (algorithm == Algorithm::cleartext) {
        add(fields, text("Authentication Type", "1 (cleartext password)"), text("Password", "not shown"));
        return;
    }
    add(fields, algorithm == Algorithm::hmac_md5
                    ? text("Authentication Type", "54 (HMAC-MD5)")
                    : coded("Authentication Type", tlv.value[0], {"", "", "", "cryptographic"}));
    if (algorithm == Algorithm::hmac_sha_256 && in.remaining() >= 2) {
        add(fields, number("Key ID", in.u16("")));
    }
    add(fields, withheld("Authentication Data", in.remaining()));
}

void add_hostname(Fields& fields, const Tlv& tlv)
{
    add(fields, text("Hostname", {tlv.value.begin(), tlv.value.end()}));
}

struct Kind {
    std::uint8_t code;
    const char* name;
    void (*add_value)(Fields&, const Tlv&);
    FieldId id = FieldId::none;
};

template <class Entry>
constexpr Kind kind(const char* name, FieldId id = FieldId::none)
{
    return {Entry::code, name, add_entries<Entry>, id};
}

constexpr std::array kinds{kind<Area>("Area Addresses"),
                           kind<NarrowIsReach>("IS Neighbors", FieldId::neighbors),
                           kind<LanNeighbor>("IS Neighbors", FieldId::neighbors),
                           kind<LspEntry>("LSP Entries", FieldId::lsp_entries),
                           Kind{authentication_code, "Authentication", add_authentication, FieldId::authentication},
                           kind<IsReach>("Extended IS Reachability", FieldId::neighbors),
                           kind<NarrowIpReach>("IP Internal Reachability", FieldId::prefixes),
                           kind<ProtocolSupported>("Protocols Supported"),
                           kind<NarrowExternalIpReach>("IP External Reachability", FieldId::prefixes),
                           kind<Ipv4Interface>("IP Interface Address"),
                           kind<Ipv4Reach>("Extended IP Reachability", FieldId::prefixes),
                           Kind{hostname_code, "Dynamic Hostname", add_hostname},
                           kind<Restart>("Restart TLV", FieldId::restart_tlv),
                           kind<Ipv6Interface>("IPv6 Interface Address"),
                           kind<Ipv6Reach>("IPv6 Reachability", FieldId::prefixes),
                           kind<ThreeWay>("Point-to-Point Three-Way Adjacency", FieldId::three_way_tlv),
                           kind<BfdEnabled>("BFD-Enabled", FieldId::bfd_tlv),
                           kind<Topology>("Multi-Topology", FieldId::topologies),
                           kind<MtIsReach>("MT IS Reachability", FieldId::neighbors),
                           kind<MtIpv4Reach>("MT IP Reachability", FieldId::prefixes),
                           kind<MtIpv6Reach>("MT IPv6 Reachability", FieldId::prefixes)};

/// What a TLV shows while it is folded: its first part after the type and the length.
std::string gist_of(const Fields& parts)
{
    if (parts.size() < 3) {
        return "empty";
    }
    const std::size_t lead =
        parts.size() > 3 && (parts[2].name == "Virtual Flag" || parts[2].name == "Topology") ? 3 : 2;
    const auto more = std::ranges::count(parts, parts[lead].name, &Field::name) - 1;
    if (parts[lead].is_fault) {
        return "malformed";
    }
    return more > 0 ? fmt::format("{} and {} more", parts[lead].value, more) : parts[lead].value;
}

} // namespace

Field tlv_field(const Tlv& tlv)
{
    const auto* known = std::ranges::find(kinds, tlv.code, &Kind::code);
    Field field = text(known != kinds.end() ? known->name : "Unknown TLV", "");
    field.parts.reserve(4);
    add(field.parts, number("Type", tlv.code), number("Length", tlv.length ? *tlv.length : tlv.value.size()));
    if (known != kinds.end()) {
        field.id = known->id;
        field.parts.back().id = tlv.code == Restart::code ? FieldId::restart_tlv_length : FieldId::none;
        known->add_value(field.parts, tlv);
        field.value = gist_of(field.parts);
    } else {
        add(field.parts, octets("Value", tlv.value));
        field.value = fmt::format("type {}", tlv.code);
    }
    return field;
}

} // namespace gracecheck::dissect
