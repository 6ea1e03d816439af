#include "wire/ospf/packet.hpp"

#include "wire/checksum.hpp"

#include <fmt/core.h>

namespace gracecheck::wire::ospf {
namespace {

constexpr std::size_t type_offset = 1;
constexpr std::size_t length_offset = 2;
constexpr std::size_t checksum_offset = 12;
constexpr std::size_t v2_header_size = 24;

/// RFC 2328 D.4: the sum leaves out the authentication field, and a message digest replaces it altogether.
/// RFC 5340 A.3.1: it takes in a pseudo-header.
std::uint16_t compute_checksum(ByteView bytes, const Packet& packet, const Envelope& envelope)
{
    const ByteView before = bytes.first(checksum_offset);
    const ByteView after = bytes.subspan(checksum_offset + 2);
    if (packet.version == Version::v3) {
        const std::array<std::uint8_t, 4> length_and_protocol{static_cast<std::uint8_t>(bytes.size() >> 8U),
                                                              static_cast<std::uint8_t>(bytes.size()), 0, ip_protocol};
        return internet_checksum_of_pieces(
            {envelope.source.octets, envelope.destination.octets, length_and_protocol, before, after});
    }
    return packet.authentication_type == cryptographic_authentication
               ? 0
               : internet_checksum_of_pieces({before, after.first(2), bytes.subspan(v2_header_size)});
}

/// What turns the type in a Link State Request into an LsType, and back.
std::uint32_t mark_of(Version version)
{
    return version == Version::v3 ? v3_mark : 0;
}

void write_body(Writer& out, const Hello& hello, Version version)
{
    if (version == Version::v2) {
        out.u32(hello.network_mask.value).u16(hello.hello_interval).u8(hello.options).u8(hello.priority);
        out.u32(hello.dead_interval);
    } else {
        out.u32(hello.interface_id).u8(hello.priority).u24(hello.options);
        out.u16(hello.hello_interval).u16(hello.dead_interval);
    }
    out.u32(hello.designated_router.value).u32(hello.backup_designated_router.value);
    for (const RouterId neighbor : hello.neighbors) {
        out.u32(neighbor.value);
    }
}

void write_body(Writer& out, const DatabaseDescription& description, Version version)
{
    if (version == Version::v2) {
        out.u16(description.mtu).u8(description.options);
    } else {
        out.u8(description.reserved[0]).u24(description.options).u16(description.mtu).u8(description.reserved[1]);
    }
    out.u8(description.flags).u32(description.sequence);
    for (const LsaHeader& header : description.headers) {
        write(out, header);
    }
}

void write_body(Writer& out, const LinkStateRequest& request, Version version)
{
    for (const LsaKey& key : request.keys) {
        out.u32(static_cast<std::uint32_t>(key.type) ^ mark_of(version))
            .u32(key.id.value)
            .u32(key.advertising_router.value);
    }
}

void write_body(Writer& out, const LinkStateUpdate& update, Version /*version*/)
{
    out.u32(update.count ? *update.count : update.lsas.size());
    for (const Lsa& lsa : update.lsas) {
        write(out, lsa);
    }
    out.bytes(update.excess);
}

void write_body(Writer& out, const LinkStateAck& ack, Version /*version*/)
{
    for (const LsaHeader& header : ack.headers) {
        write(out, header);
    }
}

Hello read_hello(Reader& in, Version version)
{
    Hello hello;
    if (version == Version::v2) {
        hello = {.network_mask = {in.u32("network mask")},
                 .hello_interval = in.u16("HelloInterval"),
                 .options = in.u8("options"),
                 .priority = in.u8("router priority"),
                 .dead_interval = in.u32("RouterDeadInterval")};
    } else {
        hello.interface_id = in.u32("Interface ID");
        hello.priority = in.u8("router priority");
        hello.options = in.u24("options");
        hello.hello_interval = in.u16("HelloInterval");
        hello.dead_interval = in.u16("RouterDeadInterval");
    }
    hello.designated_router = {in.u32("Designated Router")};
    hello.backup_designated_router = {in.u32("Backup Designated Router")};
    hello.neighbors = in.repeat([](Reader& r) { return RouterId{r.u32("neighbor")}; }, 4);
    return hello;
}

std::vector<LsaHeader> read_headers(Reader& in, Version version)
{
    return in.repeat([&](Reader& r) { return read_lsa_header(r, version); }, lsa_header_size);
}

DatabaseDescription read_description(Reader& in, Version version)
{
    DatabaseDescription description;
    if (version == Version::v2) {
        description = {.mtu = in.u16("interface MTU"), .options = in.u8("options")};
    } else {
        description.reserved[0] = in.u8("reserved octet");
        description.options = in.u24("options");
        description.mtu = in.u16("interface MTU");
        description.reserved[1] = in.u8("reserved octet");
    }
    description.flags = in.u8("I, M and MS bits");
    description.sequence = in.u32("DD sequence number");
    description.headers = read_headers(in, version);
    return description;
}

LinkStateRequest read_request(Reader& in, Version version)
{
    return {in.repeat([&](Reader& r) {
        return LsaKey{static_cast<LsType>(r.u32("LS type") ^ mark_of(version)),
                      {r.u32("Link State ID")},
                      {r.u32("Advertising Router")}};
    })};
}

LinkStateUpdate read_update(Reader& in, Version version)
{
    LinkStateUpdate update;
    for (std::uint32_t count = in.u32("number of LSAs"); count > 0; --count) {
        update.lsas.push_back(read_lsa(in, version));
    }
    update.excess = in.rest();
    return update;
}

PacketBody read_body(std::uint8_t type, Reader in, Version version)
{
    switch (type) {
    case 1:
        return read_hello(in, version);
    case 2:
        return read_description(in, version);
    case 3:
        return read_request(in, version);
    case 4:
        return read_update(in, version);
    case 5:
        return LinkStateAck{read_headers(in, version)};
    default:
        Reader::fail(type_offset, fmt::format("unknown packet type {}", type));
    }
}

} // namespace

Bytes encode(const Packet& packet, const Envelope& envelope)
{
    Writer out;
    out.u8(static_cast<std::uint8_t>(packet.version)).u8(packet.type ? *packet.type : packet.body.index() + 1).u16(0);
    out.u32(packet.router_id.value).u32(packet.area_id.value).u16(0);
    if (packet.version == Version::v2) {
        out.u16(packet.authentication_type).bytes(packet.authentication);
    } else {
        out.u16(packet.instance);
    }
    std::visit([&](const auto& body) { write_body(out, body, packet.version); }, packet.body);
    out.set_u16(length_offset, packet.length ? *packet.length : out.size());
    out.set_u16(checksum_offset, packet.checksum.value_or(compute_checksum(out.view(), packet, envelope)));
    return out.bytes(packet.trailer).take();
}

std::uint16_t checksum_of(const Packet& packet, const Envelope& envelope)
{
    const Bytes bytes = encode(packet, envelope);
    return Reader(ByteView(bytes).subspan(checksum_offset)).u16("checksum");
}

Decoded<Packet> decode_packet(ByteView bytes, Version version, const Envelope& envelope)
{
    return decode_with(bytes, [&](Reader& in) {
        if (const std::uint8_t number = in.u8("version"); number != static_cast<std::uint8_t>(version)) {
            Reader::fail(0, fmt::format("OSPF version {} is not {}", number, static_cast<int>(version)));
        }
        const std::uint8_t type = in.u8("packet type");
        const std::uint16_t length = in.u16("packet length");
        const std::size_t header_size = version == Version::v2 ? v2_header_size : 16;
        if (length < header_size || length > bytes.size()) {
            Reader::fail(length_offset,
                         fmt::format("packet length {} is outside {} to {}", length, header_size, bytes.size()));
        }
        const RouterId router_id{in.u32("Router ID")};
        const AreaId area_id{in.u32("Area ID")};
        const std::uint16_t checksum = in.u16("checksum");
        const bool v2 = version == Version::v2;
        Packet packet{.version = version,
                      .router_id = router_id,
                      .area_id = area_id,
                      .authentication_type = v2 ? in.u16("AuType") : std::uint16_t{},
                      .authentication = v2 ? in.octets<8>("authentication") : std::array<std::uint8_t, 8>{},
                      .instance = v2 ? std::uint16_t{} : in.u16("Instance ID"),
                      .body = read_body(type, in.nested(length - header_size, "packet body"), version),
                      .trailer = in.rest()};
        if (checksum != compute_checksum(bytes.first(length), packet, envelope)) {
            packet.checksum = checksum;
        }
        return packet;
    });
}

} // namespace gracecheck::wire::ospf
