// The fields of OSPF packets: RFC 2328 A.3 and D.3, RFC 5340 A.3, RFC 7166 4.1.
#include "dissect/field.hpp"
#include "wire/ospf/lsa_v3.hpp"

namespace gracecheck::dissect {
namespace {

using namespace wire::ospf;
using wire::Reader;

constexpr std::uint16_t simple_password = 1;
constexpr std::uint16_t cryptographic = 2;
constexpr std::size_t trailer_header_size = 16;

void add_body(Fields& fields, const Hello& hello, Version version)
{
    const bool v2 = version == Version::v2;
    if (v2) {
        add(fields, shown("Network Mask", hello.network_mask), seconds("HelloInterval", hello.hello_interval),
            options_field(hello.options, version), tagged(FieldId::priority, number("Rtr Pri", hello.priority)));
    } else {
        add(fields, tagged(FieldId::interface_id, number("Interface ID", hello.interface_id)),
            tagged(FieldId::priority, number("Rtr Priority", hello.priority)), options_field(hello.options, version),
            seconds("HelloInterval", hello.hello_interval));
    }
    Field neighbors = text("Neighbors", hello.neighbors.empty() ? "none" : std::to_string(hello.neighbors.size()));
    for (const RouterId neighbor : hello.neighbors) {
        add(neighbors.parts, entry(neighbor, shown(v2 ? "Neighbor" : "Neighbor ID", neighbor)));
    }
    add(fields, seconds("RouterDeadInterval", hello.dead_interval),
        tagged(FieldId::designated_router,
               shown(v2 ? "Designated Router" : "Designated Router ID", hello.designated_router)),
        tagged(FieldId::backup_designated_router,
               shown(v2 ? "Backup Designated Router" : "Backup Designated Router ID", hello.backup_designated_router)),
        tagged(FieldId::neighbors, std::move(neighbors)));
}

void add_body(Fields& fields, const DatabaseDescription& description, Version version)
{
    add(fields, number("Interface MTU", description.mtu), options_field(description.options, version),
        flags("Flags", description.flags, description_bits), number("DD sequence number", description.sequence));
    std::ranges::transform(description.headers, std::back_inserter(fields), lsa_header_field);
}

void add_body(Fields& fields, const LinkStateRequest& request, Version /*version*/)
{
    std::ranges::transform(request.keys, std::back_inserter(fields), lsa_key_field);
}

void add_body(Fields& fields, const LinkStateUpdate& update, Version /*version*/)
{
    add(fields, number("# LSAs", update.count ? *update.count : update.lsas.size()));
    std::ranges::transform(update.lsas, std::back_inserter(fields), lsa_field);
    if (!update.excess.empty()) {
        add(fields, octets("After the last LSA", update.excess));
    }
}

void add_body(Fields& fields, const LinkStateAck& ack, Version /*version*/)
{
    std::ranges::transform(ack.headers, std::back_inserter(fields), lsa_header_field);
}

/// What an unknown type holds may be a password too.
Field authentication_field(const Packet& packet)
{
    Field field = group("Authentication", "",
                        coded("AuType", packet.authentication_type, {"null", "simple password", "cryptographic"}));
    field.value = field.parts[0].value;
    if (packet.authentication_type == simple_password) {
        add(field.parts, text("Password", "not shown"));
    } else if (packet.authentication_type == cryptographic) {
        Reader in(wire::ByteView(packet.authentication).subspan(2));
        add(field.parts, number("Key ID", in.u8("")));
        add(field.parts, withheld("Auth Data Len", in.u8("")));
        add(field.parts, tagged(FieldId::cryptographic_sequence, number("Cryptographic sequence number", in.u32(""))));
    }
    return field;
}

Field read_trailer(Reader& in)
{
    Field field = text("Authentication Trailer", "");
    add(field.parts, coded("Authentication Type", in.u16("Authentication Type"), {"", "HMAC"}));
    add(field.parts, number("Auth Data Len", in.u16("Auth Data Len")));
    in.u16("Reserved");
    add(field.parts, number("Security Association ID", in.u16("Security Association ID")));
    const std::uint64_t high = in.u32("sequence number");
    add(field.parts, tagged(FieldId::cryptographic_sequence,
                            number("Cryptographic Sequence Number", high << 32U | in.u32("sequence number"))));
    add(field.parts, withheld("Authentication Data", in.remaining()));
    return field;
}

bool has_signaling(const Packet& packet)
{
    const std::uint32_t l_bit = packet.version == Version::v2 ? 0x10 : v3::option_l;
    const auto* hello = std::get_if<Hello>(&packet.body);
    const auto* description = std::get_if<DatabaseDescription>(&packet.body);
    return (hello != nullptr && (hello->options & l_bit) != 0) ||
           (description != nullptr && (description->options & l_bit) != 0);
}

/// Link-local signalling comes after the digest of OSPFv2, but ahead of that of OSPFv3 (RFC 7166 4.6).
void add_trailer(Fields& fields, const Packet& packet)
{
    wire::ByteView rest = packet.trailer;
    const auto take = [&](std::size_t count) {
        const wire::ByteView taken = rest.first(std::min(count, rest.size()));
        rest = rest.subspan(taken.size());
        return taken;
    };
    if (packet.version == Version::v2 && packet.authentication_type == cryptographic) {
        add(fields, withheld("Message digest", take(packet.authentication[3]).size()));
    }
    if (has_signaling(packet) && rest.size() >= 4) {
        add(fields, octets("LLS Data Block", take(4 * Reader(rest.subspan(2)).u16(""))));
    }
    if (packet.version == Version::v3 && rest.size() >= trailer_header_size) {
        Reader in(rest);
        add(fields, tagged(FieldId::authentication, read_trailer(in)));
    } else if (!rest.empty()) {
        add(fields, octets("Trailing octets", rest));
    }
}

/// Decoding keeps neither the length nor a right checksum, so they come from encoding again.
void add_header(Fields& fields, const wire::OspfDatagram& datagram)
{
    const Packet& packet = datagram.packet;
    const wire::Bytes bytes = encode(packet, datagram.envelope());
    const auto at = [&](std::size_t offset) { return Reader(wire::ByteView(bytes).subspan(offset)).u16(""); };
    // A sender that appends a digest need not compute it (RFC 2328 D.4.3, RFC 7166 4.2).
    const bool has_digest = packet.version == Version::v2 ? packet.authentication_type == cryptographic
                                                          : packet.trailer.size() > trailer_header_size;
    add(fields, number("Version #", bytes[0]),
        tagged(FieldId::packet_type, coded("Type", bytes[1],
                                           {"", "Hello", "Database Description", "Link State Request",
                                            "Link State Update", "Link State Acknowledgment"})),
        number("Packet length", at(2)), shown("Router ID", packet.router_id), shown("Area ID", packet.area_id),
        tagged(FieldId::checksum,
               checksum("Checksum", at(12), !packet.checksum || (has_digest && packet.checksum == 0))),
        packet.version == Version::v2 ? tagged(FieldId::authentication, authentication_field(packet))
                                      : number("Instance ID", packet.instance >> 8U));
}

} // namespace

Field options_field(std::uint32_t options, Version version)
{
    constexpr std::array<Bit, 7> of_v2{
        {{0x02, "E"}, {0x04, "MC"}, {0x08, "N/P"}, {0x10, "L"}, {0x20, "DC"}, {0x40, "O"}, {0x80, "DN"}}};
    constexpr std::array<Bit, 8> of_v3{{{0x01, "V6"},
                                        {0x02, "E"},
                                        {0x08, "N"},
                                        {0x10, "R"},
                                        {0x20, "DC"},
                                        {0x100, "AF"},
                                        {0x200, "L"},
                                        {0x400, "AT"}}};
    return tagged(FieldId::options,
                  version == Version::v2 ? bits("Options", options, 2, of_v2) : bits("Options", options, 6, of_v3));
}

Field ospf_layer(const wire::OspfDatagram& datagram)
{
    const Packet& packet = datagram.packet;
    Field layer = text(packet.version == Version::v2 ? "OSPFv2" : "OSPFv3", std::string(packet_name(packet)));
    layer.parts.reserve(16);
    try {
        add_header(layer.parts, datagram);
    } catch (const std::exception& error) {
        // Only a packet that was built, and never was on a wire, can fail to encode.
        add(layer.parts, malformed(error.what()));
    }
    std::visit([&](const auto& body) { add_body(layer.parts, body, packet.version); }, packet.body);
    add_trailer(layer.parts, packet);
    return layer;
}

} // namespace gracecheck::dissect
