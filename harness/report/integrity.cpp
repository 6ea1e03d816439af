#include "report/integrity.hpp"

#include "input/text.hpp"
#include "report/folder.hpp"
#include "report/merge.hpp"
#include "report/sha256.hpp"
#include "report/statement.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;
using Kind = Verification::Problem::Kind;

constexpr std::size_t max_mebibytes = 256;

bool is_statement_intact(const fs::path& folder, const Report& report)
{
    const std::optional<std::string> blank = with_digest_replaced(
        input::read_file(folder / statement_name, max_mebibytes), digest_of_file(folder / "report.json"), blank_digest);
    return blank && digest_of(*blank) == report.statement_digest;
}

void verify_signature(const fs::path& folder, std::optional<SigningKey> key, Verification& found)
{
    if (!fs::exists(fs::symlink_status(folder / signature_name))) {
        return;
    }
    found.signature = Verification::Signature::invalid;
    try {
        key = key || !has_plain_file(folder, signer_name) ? key : SigningKey::read_public(folder / signer_name);
    } catch (const std::runtime_error&) {
        found.problems.push_back({signer_name, Kind::changed});
    }
    found.fingerprint = key ? key->fingerprint() : "";
    if (key && has_plain_file(folder, signature_name) &&
        key->has_signed(input::read_file(folder / "report.json", max_mebibytes),
                        input::read_file(folder / signature_name))) {
        found.signature = Verification::Signature::valid;
    }
}

/// Returns the report that lies at `prefix` in the folder.
Report verify_files(const fs::path& folder, const fs::path& prefix, Verification& found, std::set<fs::path>& known)
{
    Report report = read_part(folder / prefix).report;
    if (report.digests.empty()) {
        throw std::runtime_error(fmt::format("{} has no digests; the run that wrote it did not finish",
                                             (folder / prefix / "report.json").string()));
    }
    for (const auto& [name, digest] : report.digests) {
        const fs::path path = prefix / name;
        known.insert(path);
        if (!has_plain_file(folder, path)) {
            found.problems.push_back({path, Kind::missing});
        } else if (digest_of_file(folder / path) != digest) {
            found.problems.push_back({path, Kind::changed});
        } else {
            ++found.intact;
        }
    }
    if (const fs::path path = prefix / statement_name; !report.statement_digest.empty()) {
        known.insert(path);
        if (!has_plain_file(folder, path)) {
            found.problems.push_back({path, Kind::missing});
        } else if (!is_statement_intact(folder / prefix, report)) {
            found.problems.push_back({path, Kind::changed});
        } else {
            ++found.intact;
        }
    }
    for (const CaseResult& result : report.cases) {
        for (const std::string& name : evidence_of(result)) {
            if (known.insert(prefix / name).second) {
                found.problems.push_back({prefix / name, Kind::no_digest});
            }
        }
    }
    return report;
}

} // namespace

wire::Bytes sha_256(std::string_view text)
{
    Sha256 hash;
    hash.add(text);
    return hash.finish();
}

std::string digest_of(std::string_view text)
{
    Sha256 hash;
    hash.add(text);
    return hash.finish_in_hex();
}

std::string digest_of_file(const fs::path& path)
{
    Sha256 hash;
    std::ifstream file(path, std::ios::binary);
    std::string buffer(1U << 16U, '\0');
    while (file.read(buffer.data(), std::ssize(buffer)) || file.gcount() > 0) {
        hash.add(std::string_view(buffer).substr(0, file.gcount()));
    }
    if (!file.eof() || file.bad()) {
        throw std::system_error(errno, std::generic_category(), "cannot read " + path.string());
    }
    return hash.finish_in_hex();
}

bool is_inside(const fs::path& path)
{
    return !path.empty() && path.is_relative() && path.native().find('\0') == std::string::npos &&
           std::ranges::none_of(path, [](const fs::path& each) { return each == ".." || each == "."; });
}

bool has_plain_file(const fs::path& folder, const fs::path& path)
{
    std::error_code error;
    const fs::path file = fs::canonical(folder, error) / path;
    return !error && is_inside(path) && fs::is_regular_file(file, error) && fs::canonical(file, error) == file;
}

Verification verify(const fs::path& folder, const std::optional<SigningKey>& key)
{
    Verification found;
    std::set<fs::path> known{"report.json", signature_name, signer_name};
    for (const std::string& run : verify_files(folder, "", found, known).compared) {
        // One that has been changed is a problem already, and its digests prove nothing.
        if (const fs::path path = fs::path(run) / "report.json";
            has_plain_file(folder, path) &&
            std::ranges::none_of(found.problems, [&](const auto& each) { return each.path == path; })) {
            verify_files(folder, run, found, known);
        }
    }
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
        if (const fs::path path = entry.path().lexically_relative(folder);
            !entry.is_directory() && !known.contains(path)) {
            found.unknown_files.push_back(path.string());
        }
    }
    std::ranges::sort(found.unknown_files);
    verify_signature(folder, key, found);
    found.digest = digest_of_file(folder / "report.json");
    return found;
}

void sign(const fs::path& folder, const SigningKey& key)
{
    write_file(folder / signature_name, key.sign(input::read_file(folder / "report.json", max_mebibytes)));
    write_file(folder / signer_name, key.public_pem());
}

} // namespace gracecheck::report
