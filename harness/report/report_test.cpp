#include "report/terminal.hpp"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include <sstream>

namespace gracecheck::report {
namespace {

using judge::Verdict;
using testing::HasSubstr;
using testing::Not;

CaseResult result_with(Verdict verdict)
{
    const judge::Check check{
        {"rfc0/1/rule", judge::Level::must, "The rule."}, verdict, "this", "that <\x1b\xff>", {4, 7}};
    return {.id = "ospfv2/helper/" + std::string(name_of(verdict)),
            .judgement = {verdict, check.observed, {check}, {{"rfc0/1/option", "seen", {9}}}},
            .duration = 1500ms,
            .capture = "cases/x/capture.pcapng",
            .rerun = "gracecheck run x"};
}

Report report_with(const std::vector<Verdict>& verdicts)
{
    Report report{"dut", "1.0"};
    std::ranges::transform(verdicts, std::back_inserter(report.cases), result_with);
    return report;
}

TEST(ExitStatus, FollowsTheContract)
{
    using enum Verdict;
    EXPECT_EQ(exit_status_of(report_with({pass, warn, unsupported})), 0);
    EXPECT_EQ(exit_status_of(report_with({pass, fail, inconclusive})), 1);
    EXPECT_EQ(exit_status_of(report_with({fail, error})), 2);
    EXPECT_EQ(exit_status_of(report_with({unsupported, inconclusive})), 2);
    EXPECT_EQ(exit_status_of(report_with({pass, inconclusive})), 3);
}

TEST(Json, HasTheContractsFields)
{
    const auto json = nlohmann::json::parse(to_json(report_with({Verdict::fail})));
    EXPECT_EQ(json["format"], 1);
    EXPECT_EQ(json["dut"]["version"], "1.0");
    EXPECT_EQ(json["cases"][0]["duration_s"], 1.5);
    EXPECT_EQ(json["cases"][0]["checks"][0],
              nlohmann::json::parse(R"({"requirement": "rfc0/1/rule", "level": "MUST", "statement": "The rule.",
        "verdict": "fail", "expected": "this", "observed": "that <\\x1b\\xff>", "frames": [4, 7]})"));
}

TEST(Json, CarriesAResultWhole)
{
    const std::string json = to_json(result_with(Verdict::warn));
    EXPECT_EQ(to_json(case_from_json(json)), json);
}

TEST(Junit, MapsEachVerdict)
{
    Report report = report_with({judge::all_verdicts.begin(), judge::all_verdicts.end()});
    report.not_run = {"isis/base/late"};
    pugi::xml_document xml;
    ASSERT_TRUE(xml.load_string(to_junit(report).c_str()));
    EXPECT_EQ(xml.select_nodes("//testcase[@classname='ospfv2.helper']").size(), 6);
    EXPECT_EQ(xml.select_nodes("//failure").size(), 1);
    EXPECT_EQ(xml.select_nodes("//skipped").size(), 1);
    EXPECT_EQ(xml.select_nodes("//error").size(), 3);
    EXPECT_EQ(xml.select_node("//testsuite").node().attribute("errors").as_int(), 3);
    EXPECT_THAT(xml.select_node("//failure").node().text().get(), HasSubstr(R"(that <\x1b\xff>)"));
}

TEST(Printable, KeepsUtf8AndEscapesTheRest)
{
    EXPECT_EQ(printable("é€😀"), "é€😀");
    EXPECT_EQ(printable("\n\xc2\x9b\xc0\xaf\xed\xa0\x80\xe2\x82"), R"(\x0a\xc2\x9b\xc0\xaf\xed\xa0\x80\xe2\x82)");
}

std::string shown(Terminal::Style style)
{
    std::ostringstream out;
    Terminal terminal(out, style, "out");
    const Report report = report_with({Verdict::fail});
    terminal.progress(report, 3);
    terminal.show(report.cases[0]);
    terminal.end(report);
    return out.str();
}

TEST(Terminal, AFailureShowsExpectedAboveObservedWithFramesAndRerun)
{
    EXPECT_THAT(shown({}), testing::StartsWith(R"(fail  ospfv2/helper/fail (1.5 s)
  requirement  rfc0/1/rule (MUST)
               The rule.
  expected     this
  observed     that <\x1b\xff>
  frames       4, 7
  capture      out/cases/x/capture.pcapng
  rerun        gracecheck run x
)"));
}

TEST(Terminal, ProgressAndColourAreForTerminalsOnly)
{
    EXPECT_THAT(shown({}), Not(HasSubstr("\033")));
    EXPECT_THAT(shown({.live = true}), testing::AllOf(HasSubstr("3 running"), Not(HasSubstr("\033[0m"))));
    EXPECT_THAT(shown({.live = true, .colour = true}), HasSubstr("\033[1;31mfail"));
}

} // namespace
} // namespace gracecheck::report
