#include "report/overview.hpp"

#include "judge/monitor.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace gracecheck::report {
namespace {

using judge::Verdict;

/// Less is plainer: a case that is about the requirement, where nothing else goes wrong, and that is short.
auto obscurity(const CaseResult& result, const judge::Check& check)
{
    return std::tuple(std::ranges::count(result.requirements, check.requirement.id) == 0,
                      std::ranges::count_if(result.judgement.checks, judge::is_broken), result.duration);
}

RequirementStatus status_of(Verdict verdict)
{
    switch (verdict) {
    case Verdict::pass:
        return RequirementStatus::pass;
    case Verdict::fail:
        return RequirementStatus::fail;
    case Verdict::warn:
        return RequirementStatus::warn;
    default:
        return RequirementStatus::inconclusive;
    }
}

} // namespace

std::vector<Finding> findings_of(const Report& report)
{
    std::map<std::string, Finding> found;
    for (std::size_t i = 0; i < report.cases.size(); ++i) {
        for (const judge::Check& check : report.cases[i].judgement.checks) {
            if (!is_broken(check)) {
                continue;
            }
            Finding& finding = found.try_emplace(check.requirement.id, Finding{i, &check}).first->second;
            if (obscurity(report.cases[i], check) < obscurity(report.cases[finding.example], *finding.check)) {
                finding.example = i;
                finding.check = &check;
            }
            if (finding.cases.empty() || finding.cases.back() != i) {
                finding.cases.push_back(i);
            }
        }
    }
    std::vector<Finding> findings(found.size());
    std::ranges::transform(found, findings.begin(), [](const auto& each) { return each.second; });
    std::ranges::stable_sort(findings, {}, [](const Finding& each) {
        return std::tuple(each.check->requirement.id != judge::survival_requirement, each.check->verdict,
                          -std::ssize(each.cases));
    });
    return findings;
}

std::vector<Finding> set_up_flaws_of(const Report& report)
{
    std::map<std::string, Finding> found;
    for (std::size_t i = 0; i < report.cases.size(); ++i) {
        for (const judge::Check& check : report.cases[i].judgement.set_up_flaws) {
            found.try_emplace(check.requirement.id, Finding{i, &check}).first->second.cases.push_back(i);
        }
    }
    for (const Finding& each : found.empty() ? std::vector<Finding>() : findings_of(report)) {
        found.erase(each.check->requirement.id);
    }
    std::vector<Finding> flaws(found.size());
    std::ranges::transform(found, flaws.begin(), [](const auto& each) { return each.second; });
    return flaws;
}

std::map<std::string, std::map<std::size_t, RequirementStatus>> statuses_of(const Report& report)
{
    std::map<std::string, std::map<std::size_t, RequirementStatus>> all;
    for (std::size_t i = 0; i < report.cases.size(); ++i) {
        const CaseResult& result = report.cases[i];
        const auto note = [&](const std::string& requirement, RequirementStatus status) {
            RequirementStatus& known = all[requirement].try_emplace(i, status).first->second;
            known = std::min(known, status);
        };
        for (const std::string& id : result.requirements) {
            note(id, result.judgement.verdict == Verdict::unsupported ? RequirementStatus::unsupported
                                                                      : RequirementStatus::not_reached);
        }
        for (const judge::Observation& each : result.judgement.observations) {
            note(each.requirement, RequirementStatus::observed);
        }
        for (const judge::Check& check : result.judgement.checks) {
            note(check.requirement.id, status_of(check.verdict));
        }
    }
    return all;
}

std::map<std::pair<std::string, std::string>, Counts> counts_of(const Report& report)
{
    std::map<std::pair<std::string, std::string>, Counts> counts;
    for (const CaseResult& result : report.cases) {
        ++counts[{std::string(result.protocol()), std::string(result.role())}].at(
            static_cast<std::size_t>(result.judgement.verdict));
    }
    return counts;
}

std::map<std::string, std::vector<std::string>> notes_of(const Report& report)
{
    std::map<std::string, std::vector<std::string>> notes;
    for (const CaseResult& result : report.cases) {
        for (const std::string& note : std::set(result.notes.begin(), result.notes.end())) {
            notes[note].push_back(result.id);
        }
    }
    return notes;
}

std::vector<std::pair<std::string, std::vector<std::size_t>>> unsupported_of(const Report& report)
{
    std::map<std::string, std::vector<std::size_t>> by_reason;
    for (std::size_t i = 0; i < report.cases.size(); ++i) {
        if (report.cases[i].judgement.verdict == Verdict::unsupported) {
            by_reason[report.cases[i].judgement.reason].push_back(i);
        }
    }
    std::vector<std::pair<std::string, std::vector<std::size_t>>> reasons(by_reason.begin(), by_reason.end());
    std::ranges::stable_sort(reasons, std::greater(), [](const auto& each) { return each.second.size(); });
    return reasons;
}

bool is_conformance_run(const Report& report)
{
    // Only `doctor` has measurements.
    const auto is_other = [](const CaseResult& each) { return each.pairing || !each.measurements.empty(); };
    return !report.cases.empty() && report.captures.empty() && report.explorations.empty() &&
           std::ranges::none_of(report.cases, is_other);
}

std::string untested_of(const Report& report)
{
    if (!is_conformance_run(report)) {
        return "";
    }
    const auto counts = counts_of(report);
    const auto why_untested = [&](const std::string& protocol, const std::string& role) -> std::string {
        const auto found = counts.find({protocol, role});
        if (found == counts.end()) {
            return report.not_run.empty() && !report.shard ? "not selected" : "not run";
        }
        const auto count = [&](Verdict verdict) { return found->second.at(static_cast<std::size_t>(verdict)); };
        if (count(Verdict::pass) + count(Verdict::fail) + count(Verdict::warn) > 0) {
            return "";
        }
        return count(Verdict::inconclusive) + count(Verdict::error) > 0 ? "no case could be decided"
                                                                        : "the router's profile does not claim it";
    };
    std::vector<std::string> parts;
    for (const std::string protocol : {"isis", "ospfv2", "ospfv3"}) {
        std::map<std::string, std::vector<std::string>> roles_by_reason;
        std::size_t roles = 0;
        for (const auto& [role, noun] :
             {std::pair{"helper", "helper"}, {"restarter", "restarting router"}, {"starter", "starting router"}}) {
            if (protocol == "isis" || role != std::string_view("starter")) {
                roles_by_reason[why_untested(protocol, role)].emplace_back(noun);
                ++roles;
            }
        }
        roles_by_reason.erase("");
        for (const auto& [reason, nouns] : roles_by_reason) {
            parts.push_back(
                nouns.size() == roles
                    ? fmt::format("{} graceful restart ({})", protocol_name(protocol), reason)
                    : fmt::format("the {} {} ({})", protocol_name(protocol), fmt::join(nouns, " and "), reason));
        }
    }
    return parts.empty() ? "" : fmt::format("Not tested at all: {}.", fmt::join(parts, ", "));
}

std::vector<Finding> findings_outside_tables(const Report& report)
{
    // A requirement that both protocols have may be in the tables of only one.
    std::set<std::pair<std::string_view, std::string_view>> in_tables;
    for (const judge::Document& document : report.documents) {
        for (const judge::Table& table : document.tables) {
            for (const judge::Table::Entry& entry : table.entries) {
                for (const std::string& id : entry.requirements) {
                    std::ranges::for_each(table.protocols,
                                          [&](const std::string& protocol) { in_tables.emplace(protocol, id); });
                }
            }
        }
    }
    std::vector<Finding> findings = findings_of(report);
    for (Finding& each : findings) {
        std::erase_if(each.cases, [&](std::size_t position) {
            return in_tables.contains({report.cases[position].protocol(), each.check->requirement.id});
        });
    }
    std::erase_if(findings, [](const Finding& each) { return each.cases.empty(); });
    return findings;
}

std::string protocol_name(std::string_view id)
{
    if (id.starts_with("ospf")) {
        return "OSPF" + std::string(id.substr(4));
    }
    return id == "isis" ? "IS-IS" : std::string(id);
}

std::string document_name(std::string_view id)
{
    return id.starts_with("rfc") ? "RFC " + std::string(id.substr(3)) : std::string(id);
}

} // namespace gracecheck::report
