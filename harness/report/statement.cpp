// The values for page/statement.mustache.
#include "report/statement.hpp"

#include "report/overview.hpp"
#include "report/problems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <kainjow/mustache.hpp>

namespace gracecheck::report {
namespace {

using judge::Requirement;
using kainjow::mustache::data;
using List = kainjow::mustache::list;
using Values = kainjow::mustache::object;
using Status = RequirementStatus;

data text(std::string_view value)
{
    return value.empty() ? data(false) : data(printable(value));
}

/// What all cases together say about one requirement.
struct Standing {
    const Requirement* requirement = nullptr;
    std::optional<Status> status; ///< None if no case of the report is about the requirement.
    std::size_t cases = 0;        ///< Those with that status.
    std::size_t checked = 0;
    std::string reason; ///< Why the requirement has no result.

    [[nodiscard]] bool is(Status wanted) const { return status == wanted; }
    [[nodiscard]] bool has_result() const { return reason.empty(); }
};

std::string reason_for_absence(const Report& report, const Requirement& requirement)
{
    if (!requirement.untestable.empty()) {
        return "Packets cannot show it: " + requirement.untestable;
    }
    return report.not_run.empty() && !report.shard ? "No selected case tests it." : "No case that ran tests it.";
}

std::vector<Standing> standings_of(const Report& report)
{
    const auto statuses = statuses_of(report);
    std::vector<Standing> all;
    for (const Requirement& requirement : report.requirements) {
        Standing& standing = all.emplace_back(Standing{&requirement});
        const auto found = statuses.find(requirement.id);
        if (found == statuses.end()) {
            standing.reason = reason_for_absence(report, requirement);
            continue;
        }
        const auto [position, worst] =
            *std::ranges::min_element(found->second, {}, [](const auto& each) { return each.second; });
        standing.status = worst;
        for (const auto& [other, status] : found->second) {
            standing.cases += status == worst ? 1 : 0;
            standing.checked += status <= Status::observed ? 1 : 0;
        }
        if (worst == Status::unsupported) {
            standing.reason = fmt::format("Its cases are unsupported: {}.", report.cases[position].judgement.reason);
        } else if (worst == Status::not_reached) {
            standing.reason = "Its cases ended before they checked it.";
        }
    }
    return all;
}

/// What the counts of one document's requirements amount to.
Values result_of(const judge::Document& document, const std::vector<const Standing*>& standings)
{
    const auto count = [&](Status status) {
        return std::ranges::count_if(standings, [&](const Standing* each) { return each->is(status); });
    };
    const auto number = [](std::ptrdiff_t value) { return value > 0 ? std::to_string(value) : ""; };
    const auto is_open = [](const Standing* each) {
        return !each->has_result() && each->requirement->untestable.empty() &&
               each->requirement->level != judge::Level::may;
    };
    const auto untested = std::ranges::count_if(standings, std::not_fn(&Standing::has_result));
    std::pair<const char*, const char*> result{"pass", "No violation"};
    if (count(Status::fail) > 0) {
        result = {"fail", "Does not conform"};
    } else if (count(Status::warn) > 0) {
        result = {"warn", "Violates a SHOULD"};
    } else if (count(Status::pass) == 0) {
        result = {"none", count(Status::inconclusive) > 0 ? "Undecided" : "Not tested"};
    } else if (count(Status::inconclusive) > 0 || std::ranges::any_of(standings, is_open)) {
        const bool is_mostly_open = std::ranges::count_if(standings, is_open) > count(Status::pass);
        result = is_mostly_open ? std::pair("none", "Mostly not tested")
                                : std::pair("partly", "Partly tested, no violation");
    }
    return {{"name", text(document_name(document.name))},
            {"title", text(document.title)},
            {"tone", result.first},
            {"result", result.second},
            {"met", number(count(Status::pass) + count(Status::observed))},
            {"violated", number(count(Status::fail) + count(Status::warn))},
            {"undecided", number(count(Status::inconclusive))},
            {"not_tested", number(untested)}};
}

Values row_of(const Standing& standing)
{
    // In the order of RequirementStatus.
    constexpr std::array words{"Violated", "Violated", "Undecided", "Met", "Choice recorded"};
    const auto status = static_cast<std::size_t>(standing.status.value_or(Status::inconclusive));
    const std::string& id = standing.requirement->id;
    return {{"id", text(id.substr(id.find('/') + 1))},
            {"level", text(name_of(standing.requirement->level))},
            {"statement", text(standing.requirement->text)},
            {"tone", text(status_names.at(status))},
            {"result", words.at(status)},
            {"cases", standing.cases == standing.checked
                          ? counted(standing.cases, "case")
                          : fmt::format("{} of {} cases", standing.cases, standing.checked)}};
}

void add_requirements(Values& values, const Report& report)
{
    const std::vector<Standing> standings = standings_of(report);
    std::vector<std::pair<const judge::Document*, std::vector<const Standing*>>> documents;
    for (const judge::Document& document : report.documents) {
        std::vector<const Standing*>& own = documents.emplace_back(&document, 0).second;
        for (const Standing& each : standings) {
            if (each.requirement->id.starts_with(document.name + "/")) {
                own.push_back(&each);
            }
        }
    }
    std::ranges::stable_sort(documents, std::greater(), [](const auto& each) {
        return std::ranges::count_if(each.second, &Standing::has_result);
    });
    List results;
    List tested;
    List untested;
    for (const auto& [document, own] : documents) {
        Values entry = result_of(*document, own);
        results.emplace_back(entry);
        List rows;
        std::map<std::string, std::vector<std::string>> by_reason;
        for (const Standing* each : own) {
            if (each->has_result()) {
                rows.emplace_back(row_of(*each));
            } else {
                by_reason[each->reason].push_back(each->requirement->id.substr(document->name.size() + 1));
            }
        }
        for (const auto& [reason, ids] : by_reason) {
            untested.emplace_back(Values{{"name", text(document_name(document->name))},
                                         {"reason", text(reason)},
                                         {"ids", text(fmt::format("{}", fmt::join(ids, ", ")))}});
        }
        if (!rows.empty()) {
            entry.emplace("rows", rows);
            tested.emplace_back(entry);
        }
    }
    values.insert({{"results", results}, {"tested", tested}, {"untested_requirements", untested}});
}

void add_origin(Values& values, const Report& report)
{
    std::set<std::string> versions;
    std::set<std::string> dates;
    List cautions;
    for (const Origin& origin : report.origins) {
        versions.insert(origin.version);
        dates.insert(origin.date.substr(0, origin.date.find('T')));
    }
    List profiles;
    List claims;
    for (const Origin& origin : std::span(report.origins).first(std::min<std::size_t>(report.origins.size(), 1))) {
        if (origin.speed > 1) {
            cautions.push_back(
                text(fmt::format("The router ran on a clock at {} times real speed.", origin.speed.value_or(1))));
        }
        for (const ProfileSummary& profile : origin.profiles) {
            profiles.emplace_back(Values{{"name", text(profile.name)},
                                         {"reached_as", text(profile.reached_as)},
                                         {"digest", text(profile.digest)}});
            for (const ProfileSummary::Protocol& each : profile.protocols) {
                std::vector<std::string> timers;
                std::ranges::transform(each.timers, std::back_inserter(timers), [](const auto& timer) {
                    return fmt::format("{} {}", timer.first, timer.second);
                });
                claims.emplace_back(
                    Values{{"protocol", text(protocol_name(each.name))},
                           {"edition", text(each.edition)},
                           {"capabilities", text(fmt::format("{}", fmt::join(each.capabilities, ", ")))},
                           {"timers", text(fmt::format("{}", fmt::join(timers, ", ")))}});
            }
        }
    }
    if (report.shard) {
        cautions.push_back(
            text(fmt::format("This is only shard {} of {} of a run.", report.shard->index, report.shard->count)));
    }
    if (!report.not_run.empty()) {
        cautions.push_back(
            text(fmt::format("{} did not run, because the run {}.", counted(report.not_run.size(), "selected case"),
                             report.is_out_of_budget ? "reached its time budget" : "was interrupted")));
    }
    values.insert({{"gracecheck", text(fmt::format("{}", fmt::join(versions, ", ")))},
                   {"date", text(fmt::format("{}", fmt::join(dates, ", ")))},
                   {"profiles", profiles},
                   {"claims", claims},
                   {"cautions", cautions}});
}

void add_cases(Values& values, const Report& report)
{
    const std::vector<Problem> all = problems_of(report);
    List problems;
    for (const Problem& each : all) {
        problems.emplace_back(Values{{"number", std::to_string(problems.size() + 1)},
                                     {"title", text(each.title)},
                                     {"harm", each.harm_in_words()},
                                     {"requirements", text(fmt::format("{}", fmt::join(each.requirements, ", ")))}});
    }
    List without_verdict;
    for (const auto& [reason, cases] : unsupported_of(report)) {
        without_verdict.emplace_back(Values{{"count", std::to_string(cases.size())},
                                            {"reason", text("Unsupported: " + reason)},
                                            {"example", text(report.cases[cases.front()].id)}});
    }
    std::vector<std::string> counts;
    for (const judge::Verdict verdict : judge::all_verdicts) {
        if (report.count(verdict) > 0) {
            counts.push_back(fmt::format("{} {}", report.count(verdict), name_of(verdict)));
        }
    }
    for (const CaseResult& each : report.cases) {
        if (!each.is_judged() && each.judgement.verdict != judge::Verdict::unsupported) {
            without_verdict.emplace_back(Values{
                {"count", "1"}, {"reason", text("Undecided: " + each.judgement.reason)}, {"example", text(each.id)}});
        }
    }
    values.insert({{"headline", headline_of(report, all)},
                   {"untested", text(untested_of(report))},
                   {"counts", fmt::format("{}", fmt::join(counts, ", "))},
                   {"has_problems", data(!problems.empty())},
                   {"problems", problems},
                   {"has_cases_without_verdict", data(!without_verdict.empty())},
                   {"cases_without_verdict", without_verdict}});
}

} // namespace

std::string to_blank_statement(const Report& report)
{
    Values values{{"router", text(report.dut_name)},
                  {"version", text(report.dut_version)},
                  {"tester", text(report.attestation.tester)},
                  {"model", text(report.attestation.model)},
                  {"serial_number", text(report.attestation.serial_number)},
                  {"report_digest", text(blank_digest)}};
    add_origin(values, report);
    add_cases(values, report);
    add_requirements(values, report);
    return kainjow::mustache::mustache(std::string(page_templates().at("statement"))).render(data(values));
}

std::optional<std::string> with_digest_replaced(std::string statement, std::string_view from, std::string_view to)
{
    // Text from the report is escaped, and so cannot have this tag.
    constexpr std::string_view tag = R"(<code id="report-digest">)";
    const std::size_t position = statement.find(std::string(tag) + std::string(from));
    return position != std::string::npos ? std::optional(statement.replace(position + tag.size(), from.size(), to))
                                         : std::nullopt;
}

} // namespace gracecheck::report
