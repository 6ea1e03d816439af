// The headers of the tunnels, mirror sessions and tags that may stand in front of a routing packet.
#pragma once

#include "wire/bytes.hpp"

#include <optional>

namespace gracecheck::capture {

inline constexpr std::uint16_t type_osi = 0x00fe;
inline constexpr std::uint16_t type_ipv4 = 0x0800;
inline constexpr std::uint16_t type_bridged = 0x6558; ///< An Ethernet frame.
inline constexpr std::uint16_t type_ipv6 = 0x86dd;
inline constexpr std::uint16_t type_mpls = 0x8847;

/// What follows a header.
struct Inner {
    wire::ByteView bytes;
    std::optional<std::uint16_t> type; ///< An EtherType. None if the payload is of an unknown kind.
    std::string path;                  ///< What sets its link apart: " vni 10".
};

// Each of these throws wire::Reader::Failure if the header is cut short.

/// VXLAN (RFC 7348), Geneve (RFC 8926), MPLS in UDP (RFC 7510) or TZSP. Nothing for any other UDP payload.
std::optional<Inner> inside_udp(std::uint16_t port, wire::ByteView payload);
Inner inside_erspan_3(wire::ByteView payload);
/// No header says what an MPLS packet carries, so this goes by the payload's first octets (RFC 4385, RFC 4928).
Inner inside_mpls(wire::ByteView payload);

} // namespace gracecheck::capture
