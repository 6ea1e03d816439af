// Encodes and decodes OSPFv2 and OSPFv3 packets (RFC 2328 A.3, RFC 5340 A.3).
#pragma once

#include "wire/ospf/lsa.hpp"

/// OSPF packets: RFC 2328 A.3 and RFC 5340 A.3. A field that one version lacks is ignored there.
namespace gracecheck::wire::ospf {

inline constexpr Ipv4Address all_spf_routers = ipv4(224, 0, 0, 5);
inline constexpr Ipv4Address all_d_routers = ipv4(224, 0, 0, 6);
inline constexpr Ipv6Address all_spf_routers_v3{{0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5}};
inline constexpr Ipv6Address all_d_routers_v3{{0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 6}};
inline constexpr std::uint8_t ip_protocol = 89;
inline constexpr std::uint16_t cryptographic_authentication = 2; ///< The AuType of RFC 2328 D.3.

struct Hello {
    Ipv4Address network_mask;
    std::uint16_t hello_interval = 0;
    std::uint32_t options = option_e;
    std::uint8_t priority = 0;
    std::uint32_t dead_interval = 0;
    Ipv4Address designated_router; ///< An interface address, or in OSPFv3 a Router ID.
    Ipv4Address backup_designated_router;
    std::vector<RouterId> neighbors;
    std::uint32_t interface_id = 0;

    bool operator==(const Hello&) const = default;
};

struct DatabaseDescription {
    static constexpr std::uint8_t master = 0x01;
    static constexpr std::uint8_t more = 0x02;
    static constexpr std::uint8_t initialize = 0x04;

    std::uint16_t mtu = 0;
    std::uint32_t options = option_e | option_o;
    std::uint8_t flags = 0;
    std::uint32_t sequence = 0;
    std::vector<LsaHeader> headers;
    std::array<std::uint8_t, 2> reserved{};

    [[nodiscard]] bool has(std::uint8_t bits) const { return (flags & bits) == bits; }
    bool operator==(const DatabaseDescription&) const = default;
};

struct LinkStateRequest {
    std::vector<LsaKey> keys;

    bool operator==(const LinkStateRequest&) const = default;
};

struct LinkStateUpdate {
    std::vector<Lsa> lsas;
    std::optional<std::uint32_t> count; ///< Override.
    Bytes excess;                       ///< Octets within the packet's length that follow the last LSA.

    bool operator==(const LinkStateUpdate&) const = default;
};

struct LinkStateAck {
    std::vector<LsaHeader> headers;

    bool operator==(const LinkStateAck&) const = default;
};

/// In the order of the packet types 1 to 5.
using PacketBody = std::variant<Hello, DatabaseDescription, LinkStateRequest, LinkStateUpdate, LinkStateAck>;

struct Packet {
    Version version = Version::v2;
    RouterId router_id;
    Ipv4Address area_id;
    std::uint16_t authentication_type = 0;
    std::array<std::uint8_t, 8> authentication{};
    std::uint16_t instance = 0; ///< The Instance ID, and the reserved octet after it.
    PacketBody body;
    Bytes trailer; ///< What follows the packet's own length: a message digest or link-local signalling.

    std::optional<std::uint8_t> type;    ///< Override.
    std::optional<std::uint16_t> length; ///< Override.
    /// Override. Decoding sets it only if the packet's checksum is not the right one.
    std::optional<std::uint16_t> checksum;

    bool operator==(const Packet&) const = default;
};

/// The addresses that an OSPFv3 checksum covers.
struct Envelope {
    Ipv6Address source;
    Ipv6Address destination;
};

Bytes encode(const Packet& packet, const Envelope& envelope = {});
/// The checksum that `encode` writes.
std::uint16_t checksum_of(const Packet& packet, const Envelope& envelope = {});
Decoded<Packet> decode_packet(ByteView bytes, Version version = Version::v2, const Envelope& envelope = {});

} // namespace gracecheck::wire::ospf
