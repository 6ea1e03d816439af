// Adds and verifies the IS-IS Authentication TLV (RFC 1142, RFC 5304, RFC 5310).
#pragma once

#include "wire/isis/pdu.hpp"

/// The Authentication TLV: a cleartext password (RFC 1142 9.5), HMAC-MD5 (RFC 5304) or HMAC-SHA-256 (RFC 5310).
namespace gracecheck::wire::isis {

inline constexpr std::uint8_t authentication_code = 10;

/// With the values of the Authentication Type field.
enum class Algorithm : std::uint8_t { cleartext = 1, hmac_sha_256 = 3, hmac_md5 = 54 };

struct Key {
    Algorithm algorithm = Algorithm::cleartext;
    std::string secret;
    std::uint16_t id = 1; ///< Only HMAC-SHA has one.
};

/// The PDU with an Authentication TLV for this key, in place of any that it had. An LSP is sealed as well.
Pdu authenticated(Pdu pdu, const Key& key);
bool is_authentic(const Pdu& pdu, const Key& key);

} // namespace gracecheck::wire::isis
