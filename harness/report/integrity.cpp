#include "report/integrity.hpp"

#include "report/merge.hpp"
#include "report/sha256.hpp"

#include <fmt/format.h>

#include <fstream>
#include <set>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;
using Kind = Verification::Problem::Kind;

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

Verification verify(const fs::path& folder)
{
    Verification found;
    std::set<fs::path> known{"report.json"};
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
    found.digest = digest_of_file(folder / "report.json");
    return found;
}

} // namespace gracecheck::report
