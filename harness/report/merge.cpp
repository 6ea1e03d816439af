#include "report/merge.hpp"

#include "input/text.hpp"
#include "wire/digest.hpp"

#include <fmt/format.h>

#include <map>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_report_mebibytes = 256;

void require(bool condition, const std::string& problem)
{
    if (!condition) {
        throw std::runtime_error(problem);
    }
}

/// A report may come from anybody, so it must not point at other files.
void require_evidence(const fs::path& folder, const std::string& path)
{
    const fs::path root = fs::canonical(folder);
    const fs::path file = root / path;
    std::error_code error;
    require(path.starts_with("cases/") && fs::is_regular_file(file, error) && fs::canonical(file) == file,
            fmt::format("{} is missing, or is no plain file under cases/", path));
}

void require_same_run(const Part& first, const Part& other)
{
    const auto differ = [&](std::string_view what) {
        return fmt::format("{} and {} {}", first.folder.string(), other.folder.string(), what);
    };
    const Report& a = first.report;
    const Report& b = other.report;
    require(a.dut_name == b.dut_name && a.dut_version == b.dut_version,
            differ(fmt::format("are of different DUTs: {} {} and {} {}", a.dut_name, a.dut_version, b.dut_name,
                               b.dut_version)));
    const Shard one = a.shard.value_or(Shard{});
    const Shard another = b.shard.value_or(Shard{});
    require(one.count == another.count && one.selection == another.selection,
            differ("are not shards of one run: the number of shards or the selected cases differ"));
}

void require_all_shards(const std::vector<Part>& parts, const Shard& shard, const Report& whole)
{
    std::vector<std::size_t> missing;
    for (std::size_t index = 1; index <= shard.count; ++index) {
        if (std::ranges::none_of(
                parts, [&](const Part& part) { return part.report.shard.value_or(Shard{}).index == index; })) {
            missing.push_back(index);
        }
    }
    require(missing.empty(), fmt::format("of {} shards, these are missing: {}", shard.count, fmt::join(missing, ", ")));
    std::vector<std::string_view> ids(whole.cases.size());
    std::ranges::transform(whole.cases, ids.begin(), &CaseResult::id);
    require(selection_digest(ids) == shard.selection,
            "the shards together lack some of the selected cases; were they run with different profiles?");
}

} // namespace

Part read_part(const fs::path& folder)
{
    try {
        Part part{folder, report_from_json(input::read_file(folder / "report.json", max_report_mebibytes))};
        for (const CaseResult& result : part.report.cases) {
            for (const std::string& path : evidence_of(result)) {
                require_evidence(folder, path);
            }
        }
        return part;
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("{}: {}", (folder / "report.json").string(), error.what()));
    }
}

Report merge(const std::vector<Part>& parts)
{
    const Report& first = parts.at(0).report;
    Report whole{.dut_name = first.dut_name, .dut_version = first.dut_version, .baseline = first.baseline};
    std::map<std::string, const Part*> owners;
    for (const Part& part : parts) {
        require_same_run(parts.front(), part);
        if (!part.report.not_run.empty()) {
            throw std::runtime_error(fmt::format("{} was cut short: {} of its cases did not run, such as {}",
                                                 part.folder.string(), part.report.not_run.size(),
                                                 part.report.not_run.front()));
        }
        whole.captures.insert(whole.captures.end(), part.report.captures.begin(), part.report.captures.end());
        whole.wall = std::max(whole.wall, part.report.wall);
        for (const CaseResult& result : part.report.cases) {
            const auto [owner, is_new] = owners.emplace(result.id, &part);
            require(is_new, fmt::format("{} and {} overlap: both have {}", owner->second->folder.string(),
                                        part.folder.string(), result.id));
            whole.cases.push_back(result);
        }
    }
    std::ranges::sort(whole.cases, {}, &CaseResult::id);
    if (first.shard) {
        require_all_shards(parts, *first.shard, whole);
    }
    return whole;
}

std::vector<std::string> evidence_of(const CaseResult& result)
{
    std::vector<std::string> paths = result.configuration;
    paths.insert(paths.end(), {result.capture, result.log});
    std::erase(paths, "");
    return paths;
}

std::string selection_digest(std::vector<std::string_view> ids)
{
    std::ranges::sort(ids);
    const std::string all = fmt::format("{}", fmt::join(ids, "\n"));
    return fmt::format("{:02x}",
                       fmt::join(wire::hmac_sha_256(wire::Bytes{0}, wire::Bytes(all.begin(), all.end())), ""));
}

} // namespace gracecheck::report
