// Adds and verifies OSPF authentication (RFC 2328 Appendix D, RFC 5709, RFC 7166).
#pragma once

#include "wire/frame.hpp"

namespace gracecheck::wire::ospf {

/// OSPFv3 has the last one only.
enum class Algorithm : std::uint8_t { simple, md5, hmac_sha_256 };

struct Key {
    Algorithm algorithm = Algorithm::simple;
    std::string secret;
    std::uint8_t id = 1;
};

/// Puts the password or the digest into the packet, in place of any earlier one.
void authenticate(OspfDatagram& datagram, const Key& key, std::uint64_t sequence);
/// Whether the packet has this key's password or digest.
bool is_authentic(const OspfDatagram& datagram, const Key& key);
/// The cryptographic sequence number, if the packet has one.
std::optional<std::uint64_t> sequence_of(const Packet& packet);

} // namespace gracecheck::wire::ospf
