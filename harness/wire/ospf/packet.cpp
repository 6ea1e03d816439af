#include "wire/ospf/packet.hpp"

#include "wire/checksum.hpp"

#include <fmt/core.h>

namespace gracecheck::wire::ospf {
namespace {

constexpr std::size_t type_offset = 1;
constexpr std::size_t length_offset = 2;
constexpr std::size_t checksum_offset = 12;
constexpr std::size_t authentication_offset = 16;
constexpr std::uint16_t cryptographic_authentication = 2;

/// RFC 2328 D.4: the sum leaves out the authentication field, and a message digest replaces it altogether.
std::uint16_t compute_checksum(ByteView packet, std::uint16_t authentication_type)
{
    if (authentication_type == cryptographic_authentication) {
        return 0;
    }
    Bytes covered(packet.begin(), packet.end());
    std::fill_n(&covered.at(checksum_offset), 2, 0);
    std::fill_n(&covered.at(authentication_offset), 8, 0);
    return internet_checksum(covered);
}

void write_body(Writer& out, const Hello& hello)
{
    out.u32(hello.network_mask.value).u16(hello.hello_interval).u8(hello.options).u8(hello.priority);
    out.u32(hello.dead_interval).u32(hello.designated_router.value).u32(hello.backup_designated_router.value);
    for (const RouterId neighbor : hello.neighbors) {
        out.u32(neighbor.value);
    }
}

void write_body(Writer& out, const DatabaseDescription& description)
{
    out.u16(description.mtu).u8(description.options).u8(description.flags).u32(description.sequence);
    for (const LsaHeader& header : description.headers) {
        write(out, header);
    }
}

void write_body(Writer& out, const LinkStateRequest& request)
{
    for (const LsaKey& key : request.keys) {
        out.u32(static_cast<std::uint32_t>(key.type)).u32(key.id.value).u32(key.advertising_router.value);
    }
}

void write_body(Writer& out, const LinkStateUpdate& update)
{
    out.u32(update.count ? *update.count : update.lsas.size());
    for (const Lsa& lsa : update.lsas) {
        write(out, lsa);
    }
    out.bytes(update.excess);
}

void write_body(Writer& out, const LinkStateAck& ack)
{
    for (const LsaHeader& header : ack.headers) {
        write(out, header);
    }
}

Hello read_hello(Reader& in)
{
    return {.network_mask = {in.u32("network mask")},
            .hello_interval = in.u16("HelloInterval"),
            .options = in.u8("options"),
            .priority = in.u8("router priority"),
            .dead_interval = in.u32("RouterDeadInterval"),
            .designated_router = {in.u32("Designated Router")},
            .backup_designated_router = {in.u32("Backup Designated Router")},
            .neighbors = in.repeat([](Reader& r) { return RouterId{r.u32("neighbor")}; })};
}

DatabaseDescription read_description(Reader& in)
{
    return {.mtu = in.u16("interface MTU"),
            .options = in.u8("options"),
            .flags = in.u8("I, M and MS bits"),
            .sequence = in.u32("DD sequence number"),
            .headers = in.repeat(read_lsa_header)};
}

LsaKey read_request(Reader& in)
{
    return {static_cast<LsType>(in.u32("LS type")), {in.u32("Link State ID")}, {in.u32("Advertising Router")}};
}

LinkStateUpdate read_update(Reader& in)
{
    LinkStateUpdate update;
    for (std::uint32_t count = in.u32("number of LSAs"); count > 0; --count) {
        update.lsas.push_back(read_lsa(in));
    }
    update.excess = in.rest();
    return update;
}

PacketBody read_body(std::uint8_t type, Reader in)
{
    switch (type) {
    case 1:
        return read_hello(in);
    case 2:
        return read_description(in);
    case 3:
        return LinkStateRequest{in.repeat(read_request)};
    case 4:
        return read_update(in);
    case 5:
        return LinkStateAck{in.repeat(read_lsa_header)};
    default:
        Reader::fail(type_offset, fmt::format("unknown packet type {}", type));
    }
}

} // namespace

Bytes encode(const Packet& packet)
{
    Writer out;
    out.u8(packet.version).u8(packet.type ? *packet.type : packet.body.index() + 1).u16(0);
    out.u32(packet.router_id.value).u32(packet.area_id.value);
    out.u16(0).u16(packet.authentication_type).bytes(packet.authentication);
    std::visit([&](const auto& body) { write_body(out, body); }, packet.body);
    out.set_u16(length_offset, packet.length ? *packet.length : out.size());
    out.set_u16(checksum_offset, packet.checksum.value_or(compute_checksum(out.view(), packet.authentication_type)));
    return out.bytes(packet.trailer).take();
}

std::uint16_t checksum_of(const Packet& packet)
{
    const Bytes bytes = encode(packet);
    return Reader(ByteView(bytes).subspan(checksum_offset)).u16("checksum");
}

Decoded<Packet> decode_packet(ByteView bytes)
{
    return decode_with(bytes, [&](Reader& in) {
        Packet packet{.version = in.u8("version")};
        if (packet.version != 2) {
            Reader::fail(0, fmt::format("OSPF version {} is not 2", packet.version));
        }
        const std::uint8_t type = in.u8("packet type");
        const std::uint16_t length = in.u16("packet length");
        if (length < packet_header_size || length > bytes.size()) {
            Reader::fail(length_offset,
                         fmt::format("packet length {} is outside {} to {}", length, packet_header_size, bytes.size()));
        }
        packet.router_id = {in.u32("Router ID")};
        packet.area_id = {in.u32("Area ID")};
        const std::uint16_t checksum = in.u16("checksum");
        packet.authentication_type = in.u16("AuType");
        packet.authentication = in.octets<8>("authentication");
        packet.body = read_body(type, in.nested(length - packet_header_size, "packet body"));
        packet.trailer = in.rest();
        if (checksum != compute_checksum(bytes.first(length), packet.authentication_type)) {
            packet.checksum = checksum;
        }
        return packet;
    });
}

} // namespace gracecheck::wire::ospf
