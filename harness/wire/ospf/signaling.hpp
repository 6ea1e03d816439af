// Reads the link-local signaling block of an OSPF packet (RFC 5613), which restart signaling uses (RFC 4811, 4812).
#pragma once

#include "wire/ospf/packet.hpp"

namespace gracecheck::wire::ospf {

inline constexpr std::uint32_t extended_option_rs = 0x2;   ///< Restart Signal, RFC 4812 section 2.
inline constexpr std::uint8_t resynchronization_bit = 0x8; ///< The R bit of a Database Description, RFC 4811 2.4.

/// The value of the Extended Options and Flags TLV. Zero if the packet has none, or if its block is malformed.
std::uint32_t extended_options_of(const Packet& packet);

} // namespace gracecheck::wire::ospf
