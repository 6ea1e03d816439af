// Verifies the files of a report folder against the SHA-256 digests in report.json.
#pragma once

#include "report/signature.hpp"
#include "wire/bytes.hpp"

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace gracecheck::report {

wire::Bytes sha_256(std::string_view text);
/// The same in hexadecimal.
std::string digest_of(std::string_view text);
/// Throws std::system_error if the file cannot be read.
std::string digest_of_file(const std::filesystem::path& path);

// A report may come from anybody, so it must not point at other files.

/// The path is relative, and does not lead upwards.
bool is_inside(const std::filesystem::path& path);
/// It is, and names a regular file with no symbolic link on the way.
bool has_plain_file(const std::filesystem::path& folder, const std::filesystem::path& path);

struct Verification {
    struct Problem {
        enum class Kind : std::uint8_t { missing, changed, no_digest };

        std::filesystem::path path;
        Kind kind{};
    };

    std::size_t intact = 0;
    std::vector<Problem> problems;
    std::vector<std::string> unknown_files; ///< Files that the report does not know.
    std::string digest;                     ///< Of report.json, which vouches for the rest.
    enum class Signature : std::uint8_t { none, valid, invalid };
    Signature signature = Signature::none;
    std::string fingerprint; ///< Of the key with which the signature was checked.
};

/// Holds each file against its digest in report.json, in a comparison those of its runs too.
/// Throws std::runtime_error if the folder has no report, or one with no digests.
/// A signature is checked with `key`, or else with the public key in the folder.
Verification verify(const std::filesystem::path& folder, const std::optional<SigningKey>& key = std::nullopt);

/// Adds the signature of report.json and the public key to a finished report.
void sign(const std::filesystem::path& folder, const SigningKey& key);

} // namespace gracecheck::report
