#include "wire/digest.hpp"

#include <openssl/evp.h>
#include <openssl/hmac.h>

namespace gracecheck::wire {
namespace {

Bytes hash(const EVP_MD* function, ByteView text)
{
    Bytes digest(EVP_MD_get_size(function));
    if (EVP_Digest(text.data(), text.size(), digest.data(), nullptr, function, nullptr) != 1) {
        throw std::runtime_error("OpenSSL cannot compute this digest");
    }
    return digest;
}

Bytes hmac(const EVP_MD* function, ByteView key, ByteView text)
{
    Bytes digest(EVP_MD_get_size(function));
    if (HMAC(function, key.data(), static_cast<int>(key.size()), text.data(), text.size(), digest.data(), nullptr) ==
        nullptr) {
        throw std::runtime_error("OpenSSL cannot compute this HMAC");
    }
    return digest;
}

} // namespace

Bytes md5(ByteView text)
{
    return hash(EVP_md5(), text);
}

Bytes hmac_md5(ByteView key, ByteView text)
{
    return hmac(EVP_md5(), key, text);
}

Bytes hmac_sha_256(ByteView key, ByteView text)
{
    return key.size() > sha_256_size ? hmac(EVP_sha256(), hash(EVP_sha256(), key), text)
                                     : hmac(EVP_sha256(), key, text);
}

Bytes apad(ByteView start)
{
    Writer out;
    for (out.bytes(start); out.size() < sha_256_size;) {
        out.u32(0x878fe1f3);
    }
    return out.take();
}

} // namespace gracecheck::wire
