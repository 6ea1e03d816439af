// Signs report.json with a private key, and checks that signature, with OpenSSL.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

struct evp_pkey_st;

namespace gracecheck::report {

inline constexpr std::string_view signature_name = "report.json.sig";
inline constexpr std::string_view signer_name = "signer.pem";

/// An RSA, ECDSA or EdDSA key. The first two sign a SHA-256 digest, as `openssl dgst -sha256 -sign` does.
class SigningKey {
public:
    /// Reads a private key in PEM. A passphrase comes from GRACECHECK_KEY_PASSPHRASE, or else from the terminal.
    /// Throws std::runtime_error with the file and the cause.
    static SigningKey read_private(const std::filesystem::path& path);
    /// The same for a public key or a certificate.
    static SigningKey read_public(const std::filesystem::path& path);

    [[nodiscard]] std::string sign(std::string_view text) const;
    [[nodiscard]] bool has_signed(std::string_view text, std::string_view signature) const;
    [[nodiscard]] std::string public_pem() const;
    /// The SHA-256 digest of the public key in DER.
    [[nodiscard]] std::string fingerprint() const;

private:
    explicit SigningKey(evp_pkey_st* key);

    std::shared_ptr<evp_pkey_st> key_;
};

} // namespace gracecheck::report
