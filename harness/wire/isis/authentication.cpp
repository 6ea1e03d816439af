#include "wire/isis/authentication.hpp"

#include <openssl/evp.h>
#include <openssl/hmac.h>

namespace gracecheck::wire::isis {
namespace {

constexpr std::uint32_t apad = 0x878fe1f3;

/// The TLV's value for `pdu`, whose Authentication TLV stands at `position`.
Bytes value_for(Pdu pdu, std::size_t position, const Key& key)
{
    Bytes secret(key.secret.begin(), key.secret.end());
    Writer value;
    value.u8(static_cast<std::uint8_t>(key.algorithm));
    if (key.algorithm == Algorithm::cleartext) {
        return value.bytes(secret).take();
    }

    const bool sha = key.algorithm == Algorithm::hmac_sha_256;
    const EVP_MD* hash = sha ? EVP_sha256() : EVP_md5();
    Bytes digest(EVP_MD_get_size(hash));
    if (sha) {
        value.u16(key.id);
    }
    // RFC 5310 3.3 hashes a key that is longer than the digest, where plain HMAC goes by the block size.
    if (sha && secret.size() > digest.size() &&
        EVP_Digest(secret.data(), secret.size(), digest.data(), nullptr, hash, nullptr) == 1) {
        secret = digest;
    }
    Writer blank = value;
    for (std::size_t filled = 0; filled < digest.size(); filled += 4) {
        blank.u32(sha ? apad : 0);
    }
    pdu.tlvs.at(position).value = blank.take();
    pdu.trailer.clear();
    if (auto* lsp = std::get_if<Lsp>(&pdu.fixed)) {
        lsp->entry.checksum = 0;
        lsp->entry.remaining_lifetime = 0;
    }
    const Bytes text = encode(pdu);
    if (HMAC(hash, secret.data(), static_cast<int>(secret.size()), text.data(), text.size(), digest.data(), nullptr) ==
        nullptr) {
        throw std::runtime_error("OpenSSL cannot compute this HMAC");
    }
    return value.bytes(digest).take();
}

std::size_t position_in(const Pdu& pdu)
{
    return std::ranges::find(pdu.tlvs, authentication_code, &Tlv::code) - pdu.tlvs.begin();
}

} // namespace

Pdu authenticated(Pdu pdu, const Key& key)
{
    if (!has_tlv(pdu.tlvs, authentication_code)) {
        pdu.tlvs.insert(pdu.tlvs.begin(), {authentication_code});
    }
    const std::size_t position = position_in(pdu);
    pdu.tlvs[position].value = value_for(pdu, position, key);
    return pdu.as<Lsp>() != nullptr ? sealed(pdu) : pdu;
}

bool is_authentic(const Pdu& pdu, const Key& key)
{
    const std::size_t position = position_in(pdu);
    return position < pdu.tlvs.size() && pdu.tlvs[position].value == value_for(pdu, position, key);
}

} // namespace gracecheck::wire::isis
