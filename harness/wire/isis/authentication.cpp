#include "wire/isis/authentication.hpp"

#include "wire/digest.hpp"

namespace gracecheck::wire::isis {
namespace {

/// The TLV's value for `pdu`, whose Authentication TLV stands at `position`.
Bytes value_for(Pdu pdu, std::size_t position, const Key& key)
{
    const Bytes secret(key.secret.begin(), key.secret.end());
    Writer value;
    value.u8(static_cast<std::uint8_t>(key.algorithm));
    if (key.algorithm == Algorithm::cleartext) {
        return value.bytes(secret).take();
    }

    const bool sha = key.algorithm == Algorithm::hmac_sha_256;
    if (sha) {
        value.u16(key.id);
    }
    Writer blank = value;
    blank.bytes(sha ? apad() : Bytes(md5_size));
    pdu.tlvs.at(position).value = blank.take();
    pdu.trailer.clear();
    if (auto* lsp = std::get_if<Lsp>(&pdu.fixed)) {
        lsp->entry.checksum = 0;
        lsp->entry.remaining_lifetime = 0;
    }
    const Bytes text = encode(pdu);
    return value.bytes(sha ? hmac_sha_256(secret, text) : hmac_md5(secret, text)).take();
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
