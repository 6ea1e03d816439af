#include "report/signature.hpp"

#include "input/text.hpp"
#include "report/integrity.hpp"

#include <fmt/core.h>
#include <openssl/pem.h>
#include <unistd.h>

#include <cstdlib>

namespace gracecheck::report {
namespace {

using Bio = std::unique_ptr<BIO, int (*)(BIO*)>;
using Context = std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)>;

constexpr const char* passphrase_variable = "GRACECHECK_KEY_PASSPHRASE";

std::string text_of(const std::filesystem::path& path)
{
    try {
        return input::read_file(path);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("cannot read the key {}: {}", path.string(), error.what()));
    }
}

Bio reader_of(const std::string& text)
{
    return {BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free};
}

std::string written_by(int (*write)(BIO*, const EVP_PKEY*), const EVP_PKEY* key)
{
    const Bio out(BIO_new(BIO_s_mem()), BIO_free);
    if (!out || write(out.get(), key) != 1) {
        throw std::runtime_error("OpenSSL cannot write the public key");
    }
    std::string text(BIO_ctrl_pending(out.get()), '\0');
    BIO_read(out.get(), text.data(), static_cast<int>(text.size()));
    return text;
}

int give_passphrase(char* buffer, int size, int is_for_writing, void* was_asked)
{
    *static_cast<bool*>(was_asked) = true;
    char* given = std::getenv(passphrase_variable); // NOLINT(concurrency-mt-unsafe): there is one thread.
    return given != nullptr || isatty(STDIN_FILENO) != 0 ? PEM_def_callback(buffer, size, is_for_writing, given) : -1;
}

/// EdDSA has a digest of its own.
const EVP_MD* digest_for(const EVP_PKEY* key)
{
    return EVP_PKEY_is_a(key, "ED25519") == 1 || EVP_PKEY_is_a(key, "ED448") == 1 ? nullptr : EVP_sha256();
}

const unsigned char* octets_of(std::string_view text)
{
    return reinterpret_cast<const unsigned char*>(text.data()); // NOLINT(bugprone-suspicious-stringview-data-usage)
}

} // namespace

SigningKey::SigningKey(EVP_PKEY* key) : key_(key, EVP_PKEY_free) {}

SigningKey SigningKey::read_private(const std::filesystem::path& path)
{
    const std::string text = text_of(path);
    bool is_encrypted = false;
    SigningKey key(PEM_read_bio_PrivateKey(reader_of(text).get(), nullptr, give_passphrase, &is_encrypted));
    if (!key.key_) {
        throw std::runtime_error(is_encrypted ? fmt::format("the passphrase of {} is wrong or missing; set {}",
                                                            path.string(), passphrase_variable)
                                              : fmt::format("{} has no private key in PEM format", path.string()));
    }
    std::ignore = key.sign(""); // Some types of key cannot sign.
    return key;
}

SigningKey SigningKey::read_public(const std::filesystem::path& path)
{
    const std::string text = text_of(path);
    const auto no_passphrase = [](char*, int, int, void*) { return -1; };
    const std::unique_ptr<X509, void (*)(X509*)> certificate(
        PEM_read_bio_X509(reader_of(text).get(), nullptr, no_passphrase, nullptr), X509_free);
    SigningKey key(certificate ? X509_get_pubkey(certificate.get())
                               : PEM_read_bio_PUBKEY(reader_of(text).get(), nullptr, no_passphrase, nullptr));
    if (!key.key_) {
        throw std::runtime_error(fmt::format("{} has no public key or certificate in PEM format", path.string()));
    }
    return key;
}

std::string SigningKey::sign(std::string_view text) const
{
    const Context context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    std::vector<unsigned char> signature(std::max(EVP_PKEY_get_size(key_.get()), 1));
    std::size_t size = signature.size();
    if (!context || EVP_DigestSignInit(context.get(), nullptr, digest_for(key_.get()), nullptr, key_.get()) != 1 ||
        EVP_DigestSign(context.get(), signature.data(), &size, octets_of(text), text.size()) != 1) {
        throw std::runtime_error("the key cannot sign; use an RSA, ECDSA or EdDSA key");
    }
    return {signature.data(), signature.data() + size};
}

bool SigningKey::has_signed(std::string_view text, std::string_view signature) const
{
    const Context context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    return context && EVP_DigestVerifyInit(context.get(), nullptr, digest_for(key_.get()), nullptr, key_.get()) == 1 &&
           EVP_DigestVerify(context.get(), octets_of(signature), signature.size(), octets_of(text), text.size()) == 1;
}

std::string SigningKey::public_pem() const
{
    return written_by(PEM_write_bio_PUBKEY, key_.get());
}

std::string SigningKey::fingerprint() const
{
    return digest_of(written_by(i2d_PUBKEY_bio, key_.get()));
}

} // namespace gracecheck::report
