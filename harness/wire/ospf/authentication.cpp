#include "wire/ospf/authentication.hpp"

#include "wire/digest.hpp"
#include "wire/ospf/lsa_v3.hpp"

namespace gracecheck::wire::ospf {
namespace {

constexpr std::uint16_t simple_type = 1;
constexpr std::uint16_t trailer_hmac_type = 1;
constexpr std::uint16_t v3_protocol_id = 1;
constexpr std::size_t trailer_header_size = 16;

template <std::size_t N>
std::array<std::uint8_t, N> padded(ByteView bytes)
{
    std::array<std::uint8_t, N> field{};
    std::ranges::copy(bytes.first(std::min(N, bytes.size())), field.begin());
    return field;
}

/// The octets of link-local signalling that come ahead of an OSPFv3 trailer (RFC 7166 4.6).
std::size_t signalling_size(const Packet& packet)
{
    const auto* hello = std::get_if<Hello>(&packet.body);
    const auto* description = std::get_if<DatabaseDescription>(&packet.body);
    const bool signals = (hello != nullptr && (hello->options & v3::option_l) != 0) ||
                         (description != nullptr && (description->options & v3::option_l) != 0);
    if (!signals || packet.trailer.size() < 4) {
        return 0;
    }
    return std::min<std::size_t>(4 * Reader(ByteView(packet.trailer).subspan(2)).u16("LLS length"),
                                 packet.trailer.size());
}

/// Leaves the checksum as it is, since the digest of OSPFv3 covers whichever one the sender chose.
void sign(OspfDatagram& datagram, const Key& key, std::uint64_t sequence)
{
    Packet& packet = datagram.packet;
    const Bytes secret(key.secret.begin(), key.secret.end());
    if (packet.version == Version::v3) {
        Writer header;
        header.bytes(ByteView(packet.trailer).first(signalling_size(packet)));
        header.u16(trailer_hmac_type).u16(trailer_header_size + sha_256_size).u16(0).u16(key.id);
        header.u32(sequence >> 32U).u32(sequence & 0xffffffffU);
        packet.trailer = Writer(header).bytes(apad(datagram.envelope().source.octets)).take();
        const Bytes text = encode(packet, datagram.envelope());
        packet.trailer = header.bytes(hmac_sha_256(Writer().bytes(secret).u16(v3_protocol_id).view(), text)).take();
    } else if (key.algorithm == Algorithm::simple) {
        packet.authentication_type = simple_type;
        packet.authentication = padded<8>(secret);
    } else {
        const bool sha = key.algorithm == Algorithm::hmac_sha_256;
        packet.authentication_type = cryptographic_authentication;
        packet.authentication =
            padded<8>(Writer().u16(0).u8(key.id).u8(sha ? sha_256_size : md5_size).u32(sequence).view());
        packet.trailer = sha ? apad() : Writer().bytes(padded<md5_size>(secret)).take();
        packet.trailer = sha ? hmac_sha_256(secret, encode(packet)) : md5(encode(packet));
    }
}

} // namespace

void authenticate(OspfDatagram& datagram, const Key& key, std::uint64_t sequence)
{
    if (datagram.packet.version == Version::v3) {
        datagram.packet.checksum = 0;
    }
    sign(datagram, key, sequence);
}

bool is_authentic(const OspfDatagram& datagram, const Key& key)
{
    OspfDatagram expected = datagram;
    sign(expected, key, sequence_of(datagram.packet).value_or(0));
    // In OSPFv2, link-local signalling follows the digest and has its own.
    if (datagram.packet.version == Version::v2 && datagram.packet.trailer.size() > expected.packet.trailer.size()) {
        expected.packet.trailer.insert(expected.packet.trailer.end(),
                                       datagram.packet.trailer.begin() + std::ssize(expected.packet.trailer),
                                       datagram.packet.trailer.end());
    }
    return expected == datagram;
}

std::optional<std::uint64_t> sequence_of(const Packet& packet)
{
    if (packet.version == Version::v2) {
        return packet.authentication_type == cryptographic_authentication
                   ? std::optional(Reader(ByteView(packet.authentication).subspan(4)).u32("sequence number"))
                   : std::nullopt;
    }
    if (packet.trailer.empty()) {
        return std::nullopt;
    }
    const auto sequence = decode_with(packet.trailer, [&](Reader& in) {
        in.bytes(signalling_size(packet) + 8, "trailer header");
        const std::uint64_t high = in.u32("sequence number");
        const std::uint64_t low = in.u32("sequence number");
        in.rest();
        return high << 32U | low;
    });
    return sequence ? std::optional(*sequence) : std::nullopt;
}

} // namespace gracecheck::wire::ospf
