// The Internet checksum, and the Fletcher checksum of LSAs and LSPs.
#pragma once

#include "wire/bytes.hpp"

namespace gracecheck::wire {

/// The one's complement checksum of IP and of OSPF packets.
std::uint16_t internet_checksum(ByteView bytes);
/// Each but the last must be of even length.
std::uint16_t internet_checksum_of_pieces(std::initializer_list<ByteView> pieces);

/// The ISO 8473 checksum of LSAs and LSPs. The two octets at `position` hold it, and are taken as zero.
std::uint16_t fletcher_checksum(ByteView bytes, std::size_t position);

/// Whether `bytes` and `more` after them, checksum included, sum to zero.
bool fletcher_valid(ByteView bytes, ByteView more = {});

} // namespace gracecheck::wire
