#include "report/merge.hpp"

#include "input/text.hpp"
#include "report/integrity.hpp"
#include "wire/digest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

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

void require_same_run(const StoredReport& first, const StoredReport& other)
{
    const Report& a = first.report;
    const Report& b = other.report;
    const Shard one = a.shard.value_or(Shard{});
    const Shard another = b.shard.value_or(Shard{});
    require(one.count == another.count && one.selection == another.selection,
            fmt::format("{} and {} are not shards of one run: the number of shards or the selected cases differ",
                        first.folder.string(), other.folder.string()));
}

void require_all_shards(const std::vector<StoredReport>& parts, const Shard& shard, const Report& whole)
{
    std::vector<std::size_t> missing;
    for (std::size_t index = 1; index <= shard.count; ++index) {
        if (std::ranges::none_of(
                parts, [&](const StoredReport& part) { return part.report.shard.value_or(Shard{}).index == index; })) {
            missing.push_back(index);
        }
    }
    require(missing.empty(), fmt::format("the run has {} shards, and these shards are missing: {}", shard.count,
                                         fmt::join(missing, ", ")));
    std::vector<std::string_view> ids(whole.cases.size());
    std::ranges::transform(whole.cases, ids.begin(), &CaseResult::id);
    ids.insert(ids.end(), whole.not_run.begin(), whole.not_run.end());
    require(selection_digest(ids) == shard.selection,
            "some selected cases are in none of the shards; were the shards run with different profiles?");
}

} // namespace

StoredReport read_part(const fs::path& folder)
{
    try {
        StoredReport part{folder, report_from_json(input::read_file(folder / "report.json", max_report_mebibytes))};
        for (const CaseResult& result : part.report.cases) {
            require(!result.is_judged() || judge::conclude(result.judgement.checks).verdict == result.judgement.verdict,
                    fmt::format("the verdict of {} does not match its checks", result.id));
        }
        return part;
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("{}: {}", (folder / "report.json").string(), error.what()));
    }
}

void require_evidence(const StoredReport& part)
{
    std::set<std::string> seen;
    for (const CaseResult& result : part.report.cases) {
        for (const std::string& path : evidence_of(result)) {
            if (!seen.insert(path).second) {
                continue;
            }
            const std::string where = fmt::format("{}: {}", (part.folder / "report.json").string(), path);
            // Every format can be made without the logs and configurations.
            const bool may_lack = path != result.capture && is_inside(path) && !fs::exists(part.folder / path);
            require(path.starts_with("cases/") && (may_lack || has_plain_file(part.folder, path)),
                    where + " is missing, or is not a regular file under cases/");
            const auto digest = part.report.digests.find(path);
            require(may_lack || digest == part.report.digests.end() ||
                        digest->second == digest_of_file(part.folder / path),
                    where + " has been changed since the report was made");
        }
    }
}

Report merge(const std::vector<StoredReport>& parts)
{
    const Report& first = parts.at(0).report;
    Report whole{.dut_name = first.dut_name,
                 .dut_version = first.dut_version,
                 .baseline = first.baseline,
                 .requirements = first.requirements,
                 .documents = first.documents,
                 .attestation = first.attestation};
    std::map<std::string, const StoredReport*> owners;
    for (const StoredReport& part : parts) {
        require_same_run(parts.front(), part);
        whole.captures.insert(whole.captures.end(), part.report.captures.begin(), part.report.captures.end());
        whole.not_run.insert(whole.not_run.end(), part.report.not_run.begin(), part.report.not_run.end());
        whole.is_out_of_budget |= part.report.is_out_of_budget;
        whole.origins.insert(whole.origins.end(), part.report.origins.begin(), part.report.origins.end());
        std::ranges::copy_if(part.report.digests, std::inserter(whole.digests, whole.digests.end()),
                             [](const auto& each) { return each.first.starts_with("cases/"); });
        whole.wall = std::max(whole.wall, part.report.wall);
        for (const CaseResult& result : part.report.cases) {
            const auto [owner, is_new] = owners.emplace(result.id, &part);
            require(is_new, fmt::format("{} and {} overlap: both have {}", owner->second->folder.string(),
                                        part.folder.string(), result.id));
            whole.cases.push_back(result);
        }
    }
    if (parts.size() > 1) {
        std::ranges::sort(whole.cases, {}, &CaseResult::id);
        std::ranges::sort(whole.not_run);
    }
    // Another part may be the remainder of an interrupted run.
    std::erase_if(whole.not_run, [&](const std::string& id) { return owners.contains(id); });
    whole.not_run.erase(std::ranges::unique(whole.not_run).begin(), whole.not_run.end());
    for (const StoredReport& part : parts) {
        const auto is_open = [&](const std::string& id) { return !owners.contains(id); };
        const auto open = std::ranges::count_if(part.report.not_run, is_open);
        if (open > 0 && part.report.was_interrupted()) {
            whole.is_out_of_budget = false;
            require(parts.size() == 1 && !first.shard,
                    fmt::format(
                        "{} was interrupted: {} of its cases did not run, such as {}; finish that run with --resume",
                        part.folder.string(), open, *std::ranges::find_if(part.report.not_run, is_open)));
        }
    }
    whole.is_out_of_budget &= !whole.not_run.empty();
    if (first.shard) {
        require_all_shards(parts, *first.shard, whole);
    }
    return whole;
}

std::vector<std::vector<StoredReport>> group(std::vector<StoredReport> parts)
{
    std::vector<std::vector<StoredReport>> runs;
    for (StoredReport& part : parts) {
        std::set<std::string_view> ids;
        for (const CaseResult& result : part.report.cases) {
            ids.insert(result.id);
        }
        const auto goes_with = [&](const StoredReport& other) {
            const Report& a = part.report;
            const Report& b = other.report;
            const auto is_shared = [&](const CaseResult& each) { return ids.contains(each.id); };
            return a.dut_name == b.dut_name && a.dut_version == b.dut_version &&
                   a.shard.has_value() == b.shard.has_value() &&
                   (a.shard || fs::equivalent(part.folder, other.folder) || std::ranges::none_of(b.cases, is_shared));
        };
        auto run = std::ranges::find_if(runs, [&](const auto& each) { return std::ranges::all_of(each, goes_with); });
        (run != runs.end() ? *run : runs.emplace_back()).push_back(std::move(part));
    }
    return runs;
}

std::string selection_digest(std::vector<std::string_view> ids)
{
    std::ranges::sort(ids);
    const std::string all = fmt::format("{}", fmt::join(ids, "\n"));
    return fmt::format("{:02x}",
                       fmt::join(wire::hmac_sha_256(wire::Bytes{0}, wire::Bytes(all.begin(), all.end())), ""));
}

} // namespace gracecheck::report
