#include "report/sha256.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/evp.h>

namespace gracecheck::report {
namespace {

void require(bool worked)
{
    if (!worked) {
        throw std::runtime_error("OpenSSL does not offer SHA-256");
    }
}

} // namespace

Sha256::Sha256() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free)
{
    require(context_ && EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) == 1);
}

void Sha256::add(std::string_view text)
{
    require(EVP_DigestUpdate(context_.get(), text.data(), text.size()) == 1);
}

wire::Bytes Sha256::finish()
{
    wire::Bytes digest(EVP_MD_get_size(EVP_sha256()));
    require(EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr) == 1);
    return digest;
}

std::string Sha256::finish_in_hex()
{
    return fmt::format("{:02x}", fmt::join(finish(), ""));
}

} // namespace gracecheck::report
