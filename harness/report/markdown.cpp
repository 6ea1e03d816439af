#include "report/markdown.hpp"

#include "input/quoting.hpp"
#include "report/bug_report.hpp"
#include "report/markdown_text.hpp"
#include "report/overview.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace gracecheck::report {
namespace {

using judge::Verdict;
using markdown::code;
using markdown::prose;
using Row = std::vector<std::string>;

// A summary has fifteen tables at most.
constexpr std::size_t max_table_size = 45'000;

constexpr std::size_t max_columns = 20;

std::string line(Row row)
{
    row.resize(std::min(row.size(), max_columns));
    return fmt::format("| {} |\n", fmt::join(row, " | "));
}

/// Nothing if there is no row.
std::string section(std::string_view heading, const Row& columns, const std::vector<Row>& rows)
{
    std::string text = fmt::format("\n### {}\n\n{}{}", heading, line(columns), line(Row(columns.size(), "---")));
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::string next = line(rows[i]);
        if (text.size() + next.size() > max_table_size) {
            return text + fmt::format("\n{} more rows are in `index.html`.\n", rows.size() - i);
        }
        text += next;
    }
    return rows.empty() ? "" : text;
}

std::string daemon_notes(const Report& report)
{
    std::vector<Row> rows;
    for (const auto& [note, cases] : notes_of(report)) {
        rows.push_back({code(note), std::to_string(cases.size()), code(cases.front())});
    }
    return section("What the daemons reported, which does not affect the verdicts", {"Note", "Cases", "Example"}, rows);
}

std::string explorations(const Report& report)
{
    std::vector<Row> roles;
    std::vector<Row> found;
    for (const Exploration& each : report.explorations) {
        Row walks;
        for (const auto& [verdict, count] : each.walks) {
            walks.push_back(fmt::format("{} {}", count, prose(verdict)));
        }
        roles.push_back({code(each.role), fmt::format("{}", fmt::join(walks, ", ")),
                         fmt::format("{} of {}", each.transitions, each.all_transitions),
                         fmt::format("{} of {}", each.pairs, each.all_pairs)});
        for (const Exploration::Finding& finding : each.findings) {
            found.push_back({code(finding.requirement), prose(finding.standing), std::to_string(finding.walks),
                             code(finding.scenario.empty() ? finding.case_id : finding.scenario)});
        }
    }
    return section("Explored roles", {"Role", "Walks", "Transitions", "Pairs of transitions"}, roles) +
           section("Findings of the walks", {"Requirement", "Standing", "Walks", "Example"}, found);
}

std::string tally(const Report& report)
{
    Row counts;
    for (const Verdict verdict : judge::all_verdicts) {
        if (const std::size_t count = report.count(verdict); count > 0) {
            counts.push_back(fmt::format("{} {}", count, name_of(verdict)));
        }
    }
    if (!report.not_run.empty()) {
        counts.push_back(
            fmt::format("{} not run{}", report.not_run.size(), report.is_out_of_budget ? " (out of budget)" : ""));
    }
    return counts.empty() ? "No result" : fmt::format("{}", fmt::join(counts, ", "));
}

/// The problems that `is_wanted` picks, under the numbers that they have in the whole list.
std::string problem_table(const Report& report, const std::vector<Problem>& problems, std::string_view heading,
                          const std::function<bool(const Problem&)>& is_wanted)
{
    std::vector<Row> rows;
    for (std::size_t i = 0; i < problems.size(); ++i) {
        if (const Problem& each = problems[i]; is_wanted(each)) {
            rows.push_back({std::to_string(i + 1), each.harm_in_words(),
                            fmt::format("{}<br>{}", prose(each.title),
                                        code(fmt::format("{}", fmt::join(each.requirements, ", ")))),
                            std::string(name_of(each.verdict)),
                            each.new_cases.empty() || each.new_cases == each.cases
                                ? std::to_string(each.cases.size())
                                : fmt::format("{} new of {}", each.new_cases.size(), each.cases.size()),
                            code(report.cases[each.example].id)});
        }
    }
    return section(heading, {"No.", "Harm", "Problem", "Verdict", "Cases", "Example"}, rows);
}

std::string commands_for_differences(const Report& report, const std::vector<Problem>& problems,
                                     const std::string& folder)
{
    constexpr std::size_t max_commands = 10;
    std::vector<std::string> reruns;
    const auto add = [&](const CaseResult& result) {
        if (reruns.size() < max_commands && !result.rerun.empty() &&
            std::ranges::count(reruns, printable(result.rerun)) == 0) {
            reruns.push_back(printable(result.rerun));
        }
    };
    for (const Problem& each : problems) {
        if (!each.new_cases.empty()) {
            add(report.cases[each.example]);
        }
    }
    for (const CaseResult& result : report.cases) {
        if (result.change() != Change::none && result.change() != Change::new_failure) {
            add(result);
        }
    }
    std::string text =
        reruns.empty() ? "" : "\nTo reproduce:\n" + markdown::block(fmt::format("{}", fmt::join(reruns, "\n")));
    // A baseline does not take in walks, undecided cases, or the results of an interrupted run.
    const auto is_acceptable = [](const CaseResult& each) {
        return each.change() != Change::none && each.change() != Change::undecided;
    };
    if (report.explorations.empty() && !report.was_interrupted() && !report.shard &&
        std::ranges::any_of(report.cases, is_acceptable)) {
        text += "\nTo accept these results as the baseline:\n" +
                markdown::block(printable(
                    fmt::format("gracecheck report {} --out gracecheck-accepted --baseline {} --update-baseline",
                                input::shell_word(folder), input::shell_word(report.baseline))));
    }
    return text;
}

std::string against_baseline(const Report& report, const std::vector<Problem>& problems, const std::string& folder)
{
    std::map<Change, std::vector<Row>> lists;
    for (const CaseResult& result : report.cases) {
        if (result.comparison && result.change() != Change::none) {
            lists[result.change()].push_back({code(result.id), code(result.comparison->detail)});
        }
    }
    const auto is_new = [](const Problem& each) { return !each.new_cases.empty(); };
    const std::size_t new_count = std::ranges::count_if(problems, is_new);
    std::string text = fmt::format("\n**{}.** The results {}**{}** the baseline {}.\n",
                                   new_count > 0 ? counted(new_count, "new problem") : "No new problem",
                                   report.not_run.empty() ? "" : "of the finished cases ",
                                   lists.empty() ? "match" : "differ from", code(report.baseline));
    text += problem_table(report, problems, "New problems, the worst first", is_new) +
            commands_for_differences(report, problems, folder);
    for (const auto& [change, rows] : lists) {
        text += section(change_headings.at(static_cast<std::size_t>(change)), {"Case", "Difference"}, rows);
    }
    return text;
}

std::string known_problems(const Report& report, const std::vector<Problem>& problems)
{
    const auto is_known = [](const Problem& each) { return each.new_cases.empty(); };
    const std::size_t count = std::ranges::count_if(problems, is_known);
    return count == 0 ? ""
                      : fmt::format("\n<details><summary>{} in the baseline</summary>\n{}\n</details>\n",
                                    counted(count, "known problem"),
                                    problem_table(report, problems, "Known problems, the worst first", is_known));
}

std::string unsupported(const Report& report)
{
    std::vector<Row> rows;
    for (const auto& [reason, cases] : unsupported_of(report)) {
        rows.push_back({std::to_string(cases.size()), prose(reason), code(report.cases[cases.front()].id)});
    }
    return section("Unsupported cases", {"Cases", "Reason", "Example"}, rows);
}

std::string counts(const Report& report)
{
    Row columns{"Protocol", "Role"};
    for (const Verdict verdict : judge::all_verdicts) {
        columns.emplace_back(name_of(verdict));
    }
    std::vector<Row> rows;
    for (const auto& [group, numbers] : counts_of(report)) {
        Row& row = rows.emplace_back(Row{prose(group.first), prose(group.second)});
        for (const std::size_t number : numbers) {
            row.push_back(number > 0 ? std::to_string(number) : "");
        }
    }
    return section("Verdicts", columns, rows);
}

std::string findings(const Report& report, const std::string& heading, const std::vector<Finding>& all)
{
    std::vector<Row> rows;
    rows.reserve(all.size());
    for (const Finding& each : all) {
        rows.push_back({std::string(name_of(each.check->verdict)),
                        code(each.check->observed) + " " + code(each.check->requirement.id),
                        std::to_string(each.cases.size()), code(report.cases[each.example].id)});
    }
    return section(heading, {"Verdict", "Observed", "Cases", "Example"}, rows);
}

std::string undecided(const Report& report)
{
    std::vector<Row> rows;
    for (const CaseResult& result : report.cases) {
        if (!result.is_judged() && result.judgement.verdict != Verdict::unsupported) {
            rows.push_back(
                {std::string(name_of(result.judgement.verdict)), code(result.id), code(result.judgement.reason)});
        }
    }
    return section("Inconclusive cases and errors", {"Verdict", "Case", "Reason"}, rows);
}

std::string unstable(const Report& report)
{
    std::vector<Row> rows;
    for (const CaseResult& result : report.cases) {
        if (const std::string rounds = result.instability(); !rounds.empty()) {
            rows.push_back({code(result.id), code(rounds)});
        }
    }
    return section("Unstable cases", {"Case", "Rounds"}, rows);
}

std::string matrix(const Report& report)
{
    std::vector<Row> rows = matrix_overview(report);
    for (Row& row : rows) {
        std::ranges::transform(row, row.begin(), prose);
    }
    rows.front().front() = "Restarting router (row), helper (column)";
    return section("Scenarios that pass and lose no traffic", rows.front(), {rows.begin() + 1, rows.end()});
}

Row row_of(const Difference& difference)
{
    Row row{code(difference.id)};
    for (const CaseResult* result : difference.results) {
        row.emplace_back(result != nullptr ? name_of(result->judgement.verdict) : "not run");
    }
    const std::set<std::string>& at_issue =
        difference.trend == Trend::worse ? difference.newly_broken : difference.fixed;
    row.push_back(code(fmt::format("{}", fmt::join(at_issue, ", "))));
    return row;
}

} // namespace

std::string to_markdown(const Report& report, const std::string& folder)
{
    const std::vector<Problem> problems = problems_of(report);
    const std::string untested = untested_of(report);
    const std::string scope =
        fmt::format("\n{}Cases: {}.{}\n", untested.empty() ? "" : untested + " ", tally(report),
                    report.judged_anything() || report.baseline.empty() ? "" : " Nothing was judged.");
    std::string text =
        fmt::format("## gracecheck: {}{}\n", code(report.dut_name + " " + report.dut_version),
                    report.shard ? fmt::format(", only shard {} of {}", report.shard->index, report.shard->count) : "");
    if (report.baseline.empty()) {
        text += fmt::format("\n**{}**\n", headline_of(report, problems)) + scope +
                problem_table(report, problems, "Problems, the worst first", [](const Problem&) { return true; });
    } else {
        text += against_baseline(report, problems, folder) + scope + known_problems(report, problems);
    }
    text += problems.empty()
                ? ""
                : fmt::format("\nThe directory `{}` has a bug report for each problem.\n", problems_folder);
    return text + (report.baseline.empty() ? undecided(report) : "") + unstable(report) + matrix(report) +
           findings(report, "Violations during the set-up, which do not affect the verdicts", set_up_flaws_of(report)) +
           daemon_notes(report) + explorations(report) + unsupported(report) + counts(report);
}

std::string to_markdown(const SideBySide& comparison)
{
    Row columns{"Case"};
    std::vector<Row> runs;
    for (std::size_t i = 0; i < comparison.labels.size(); ++i) {
        columns.push_back(code(comparison.labels[i]));
        runs.push_back({columns.back(), tally(comparison.runs->at(i))});
    }
    std::string text = fmt::format("## gracecheck: {}{} {} {}\n\n**Cases that differ: {}.** {}: {}.\n",
                                   comparison.is_one_router ? "from " : "", columns[1],
                                   comparison.is_one_router ? "to" : "compared with", columns.back(),
                                   comparison.differences.size(), comparison.heading_of_alike(), comparison.alike);
    columns.emplace_back("Requirements");
    std::map<Trend, std::vector<Row>> lists;
    for (const Difference& each : comparison.differences) {
        lists[each.trend].push_back(row_of(each));
    }
    for (const auto& [trend, rows] : lists) {
        text += section(fmt::format("{}: {}", comparison.heading_of(trend, code), rows.size()), columns, rows);
    }
    return text + section("Verdicts", {"DUT", "Cases"}, runs);
}

} // namespace gracecheck::report
