// Computes a SHA-256 digest incrementally, with OpenSSL.
#pragma once

#include "wire/bytes.hpp"

#include <memory>

struct evp_md_ctx_st;

namespace gracecheck::report {

/// A digest of text that comes piece by piece. Throws std::runtime_error if OpenSSL does not offer it.
class Sha256 {
public:
    Sha256();

    void add(std::string_view text);
    wire::Bytes finish();
    std::string finish_in_hex();

private:
    std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

} // namespace gracecheck::report
