// No violation can leave the state tables looking green, and each has a title that says what the router did.
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "report/overview.hpp"
#include "report/problems.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

/// The report of the first case that is about the fault and catches it.
report::Report report_on(const reference::Fault& fault, wire::Protocol protocol)
{
    report::Report report;
    report.adopt(catalogue());
    const auto is_its = [&](const std::string& id) { return id.ends_with("/" + fault.violates); };
    for (const std::string_view edition : reference::editions()) {
        for (const script::Case& test : script::known_cases()) {
            if (test.protocol() != protocol || std::ranges::none_of(test.requirements, is_its)) {
                continue;
            }
            const dut::Profile profile = reference::Switches({std::string(edition), fault.name}).profile();
            if (test.unsupported_by(profile)) {
                continue;
            }
            reference::Simulation simulation(profile, protocol);
            script::Lab lab(simulation, simulation, profile, protocol, catalogue());
            const report::CaseResult result{.id = test.id, .judgement = script::play(test, lab, catalogue())};
            if (!result.broken().empty()) {
                report.cases.push_back(result);
                return report;
            }
        }
    }
    return report;
}

/// The requirements of the cells that the page colors for a case of this protocol.
std::set<std::string> in_cells(const report::Report& report, std::string_view protocol)
{
    std::set<std::string> ids;
    for (const judge::Document& document : report.documents) {
        for (const judge::Table& table : document.tables) {
            for (const auto& entry : table.entries) {
                if (std::ranges::count(table.protocols, protocol) > 0) {
                    ids.insert(entry.requirements.begin(), entry.requirements.end());
                }
            }
        }
    }
    return ids;
}

class StateTables : public testing::TestWithParam<wire::Protocol> {};

TEST_P(StateTables, EachFaultTurnsACellRedOrIsNamedBesideThem)
{
    std::size_t red = 0;
    std::vector<std::string> uncaught;
    for (const reference::Fault& fault : reference::faults(GetParam())) {
        const report::Report report = report_on(fault, GetParam());
        if (report.cases.empty()) {
            uncaught.push_back(fault.name);
            continue;
        }
        std::set<std::string> shown = in_cells(report, dut::name_of(GetParam()));
        const std::set<std::string> broken = report.cases.front().broken();
        red += std::ranges::find_first_of(broken, shown) != broken.end() ? 1 : 0;
        for (const report::Finding& each : report::findings_outside_tables(report)) {
            shown.insert(each.check->requirement.id);
        }
        EXPECT_THAT(broken, testing::IsSubsetOf(shown)) << fault.name;
        for (const report::Problem& each : report::problems_of(report)) {
            EXPECT_THAT(each.title, testing::StartsWith("The router")) << fault.name;
        }
    }
    EXPECT_THAT(uncaught, testing::IsEmpty());
    EXPECT_GT(2 * red, reference::faults(GetParam()).size());
}

INSTANTIATE_TEST_SUITE_P(Of, StateTables, testing::ValuesIn(dut::all_protocols),
                         [](const auto& each) { return std::string(dut::name_of(each.param)); });

TEST(Violations, EachRequirementThatCanBeViolatedSaysHow)
{
    report::Report report;
    report.adopt(catalogue());
    for (const judge::Requirement& each : report.requirements) {
        if (each.untestable.empty() && each.level != judge::Level::may) {
            EXPECT_THAT(each.violation, testing::StartsWith("The router")) << each.id;
        }
    }
}

} // namespace
} // namespace gracecheck::testcases
