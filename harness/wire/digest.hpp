// The MD5 and HMAC digests that authenticate routing packets.
#pragma once

#include "wire/bytes.hpp"

/// The digests that authenticate routing packets. Each throws std::runtime_error if OpenSSL does not offer it.
namespace gracecheck::wire {

inline constexpr std::size_t md5_size = 16;
inline constexpr std::size_t sha_256_size = 32;

Bytes md5(ByteView text);
Bytes hmac_md5(ByteView key, ByteView text);
/// As RFC 5310, 5709 and 7166 have it: a key longer than the digest is hashed, where plain HMAC goes by the block size.
Bytes hmac_sha_256(ByteView key, ByteView text);
/// What stands in for that digest while it is computed: `start`, filled up with a constant.
Bytes apad(ByteView start = {});

} // namespace gracecheck::wire
