// The matrix of an interoperability run.
#include "report/report.hpp"
#include "report/router_label.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

namespace gracecheck::report {
namespace {

using judge::Verdict;
using Row = std::vector<std::string>;

std::string table(const std::vector<Row>& rows)
{
    std::vector<std::size_t> widths(rows.front().size());
    for (const Row& row : rows) {
        std::ranges::transform(row, widths, widths.begin(),
                               [](const std::string& cell, std::size_t width) { return std::max(cell.size(), width); });
    }
    widths.back() = rows.front().back().size(); // The last is long, and needs no padding.
    std::string text;
    for (const Row& row : rows) {
        std::string rule;
        for (std::size_t i = 0; i < row.size(); ++i) {
            text += fmt::format("| {:<{}} ", printable(row[i]), widths[i]);
            rule += "|" + std::string(widths[i] + 2, '-');
        }
        text += "|\n" + (&row == &rows.front() ? rule + "|\n" : "");
    }
    return text;
}

Row row_of(const CaseResult& result, const Pairing& pairing)
{
    std::set<std::string> broken;
    for (const judge::Check& check : result.judgement.checks) {
        if (is_broken(check)) {
            broken.insert(fmt::format("{}: {}", RouterLabel::decode(check.router).role, check.requirement.id));
        }
    }
    const std::optional<Duration> duration = result.restart ? result.restart->duration : std::nullopt;
    return {result.id.substr(0, result.id.find('/')) + result.id.substr(result.id.rfind('/')),
            std::string(name_of(result.judgement.verdict)),
            result.restart ? std::string(name_of(result.restart->ending)) : "",
            duration ? fmt::format("{:.1f} s", in_seconds(*duration)) : "",
            pairing.lost ? fmt::format("{} ms", *pairing.lost / 1ms) : "",
            fmt::format("{}", fmt::join(broken, ", "))};
}

} // namespace

std::vector<Row> matrix_overview(const Report& report)
{
    std::map<std::string, std::map<std::string, std::pair<int, int>>> cells;
    std::set<std::string> helpers;
    for (const CaseResult& result : report.cases) {
        if (result.pairing && result.judgement.verdict != Verdict::unsupported) {
            auto& [clean, all] = cells[result.pairing->restarter][result.pairing->helper];
            clean += result.is_clean() ? 1 : 0;
            ++all;
            helpers.insert(result.pairing->helper);
        }
    }
    std::vector<Row> rows{{"Restarter \\ helper"}};
    rows.front().insert(rows.front().end(), helpers.begin(), helpers.end());
    for (const auto& [restarter, row] : cells) {
        rows.push_back({restarter});
        for (const std::string& helper : helpers) {
            const auto cell = row.find(helper);
            rows.back().push_back(cell == row.end() ? ""
                                                    : fmt::format("{} of {}", cell->second.first, cell->second.second));
        }
    }
    return rows;
}

std::string to_matrix(const Report& report)
{
    const Row headings{"Scenario", "Verdict", "Restart", "Duration", "Traffic lost", "Violated by"};
    std::map<std::pair<std::string, std::string>, std::vector<Row>> pairs;
    for (const CaseResult& result : report.cases) {
        if (result.pairing && result.judgement.verdict != Verdict::unsupported) {
            pairs.try_emplace({result.pairing->restarter, result.pairing->helper}, 1, headings)
                .first->second.push_back(row_of(result, *result.pairing));
        }
    }
    std::string text;
    for (const auto& [pair, rows] : pairs) {
        text +=
            fmt::format("\n{} restarts, {} helps\n\n{}", printable(pair.first), printable(pair.second), table(rows));
    }
    return text.empty() ? "" : text + "\nScenarios that pass and lose no traffic\n\n" + table(matrix_overview(report));
}

} // namespace gracecheck::report
