#include "judge/field_id.hpp"
#include "report/markdown.hpp"
#include "report/overview.hpp"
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

/// A report whose one check has this subject.
std::string json_with(judge::Subject subject)
{
    Report report = report_with({Verdict::fail});
    subject.conclude(true);
    report.cases[0].judgement.checks[0].subject = std::move(subject);
    return to_json(report);
}

TEST(Json, HasTheSubjectOfACheck)
{
    const wire::Ipv4Address router = wire::ipv4(198, 18, 0, 1);
    const judge::Value link = judge::Value::link(wire::ospf::LinkType::point_to_point, wire::ipv4(198, 18, 0, 2));
    const std::string text = json_with(judge::about(wire::ospf::LsaHeader{.key = wire::ospf::router_lsa_key(router)})
                                           .lists(judge::FieldId::links, link, false)
                                           .previously("listed", 4)
                                           .at(7));
    EXPECT_EQ(nlohmann::json::parse(text)["cases"][0]["checks"][0]["subject"], nlohmann::json::parse(R"({
        "kind": "wrong-field", "fact": "not-listed", "packet": "ls-update", "field": "links",
        "lsa": {"version": 2, "type": 1, "id": "198.18.0.1", "advertising_router": "198.18.0.1", "sequence": 2147483649},
        "entry": "a point-to-point link to 198.18.0.2", "expected": "listed", "observed": "not listed",
        "previous": "listed", "frame": 7, "previous_frame": 4})"));
}

TEST(Json, ASubjectIsReadBackWhole)
{
    using judge::FieldId;
    const wire::isis::LspId id{{{{0x19, 0x80, 0xab, 0, 0xff, 1}}, 2}, 0xfe};
    const wire::ospf::LsaKey key{wire::ospf::v3_type(0x2001), {7}, wire::ipv4(198, 18, 255, 1)};
    for (const judge::Subject& subject :
         {judge::about(wire::isis::Level::one, id, 9).has(FieldId::overload_bit, true).still().when("too soon").at(3),
          judge::about(key).in(judge::PacketType::request).was_sent(), judge::missing("a hello"),
          judge::probes("192.0.2.1", "1 lost"), judge::stopped(judge::Deviation::hang, "the DUT hung")}) {
        const std::string text = json_with(subject);
        const judge::Subject read = report_from_json(text).cases.at(0).judgement.checks.at(0).subject;
        EXPECT_EQ(read.advertisement, subject.advertisement);
        EXPECT_EQ(read.sentence(), subject.sentence());
        EXPECT_EQ(json_with(read), text);
    }
}

TEST(Json, RefusesASubjectWithAnUnknownNameOrAnInvalidId)
{
    const auto valid = nlohmann::json::parse(json_with(judge::about(wire::isis::Level::two, {}).is_withdrawn()));
    for (const char* path : {"kind", "field", "lsp/id"}) {
        auto json = valid;
        json[nlohmann::json::json_pointer(std::string("/cases/0/checks/0/subject/") + path)] = "1.nonsense";
        EXPECT_THAT([&] { report_from_json(json.dump()); },
                    testing::ThrowsMessage<std::runtime_error>(HasSubstr("'1.nonsense'")));
    }
}

TEST(Json, RefusesAnyOtherNumberInPlaceOfAWholeOne)
{
    Report report = report_with({Verdict::fail});
    report.shard = {1, 2, "digest"};
    report.cases[0].judgement.steps = {{1s, 3, "a step"}};
    report.origins = {{.seed = 1, .profiles = {{.protocols = {{.timers = {{"t1", 3}}}}}}}};
    for (const char* place : {"/cases/0/checks/0/frames/0", "/cases/0/steps/0/frame", "/shard/index", "/shard/count",
                              "/made/0/seed", "/made/0/profiles/0/protocols/0/timers/t1"}) {
        auto json = nlohmann::json::parse(to_json(report));
        json.at(nlohmann::json::json_pointer(place)) = 1e300;
        EXPECT_THAT([&] { report_from_json(json.dump()); },
                    testing::ThrowsMessage<std::runtime_error>(HasSubstr("1e+300 in place of a whole number")))
            << place;
    }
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

TEST(Findings, ACrashComesFirstThenEachMustThenEachShould)
{
    Report report =
        report_with({Verdict::warn, Verdict::warn, Verdict::fail, Verdict::fail, Verdict::fail, Verdict::fail});
    const std::array ids{"a/1/should", "a/1/should", "b/1/rare",
                         "c/1/common", "c/1/common", "gracecheck/robustness/dut-survives"};
    for (std::size_t i = 0; i < ids.size(); ++i) {
        report.cases[i].judgement.checks[0].requirement.id = ids.at(i);
    }
    report.cases[4].requirements = {"c/1/common"};
    std::vector<std::size_t> examples;
    std::ranges::transform(findings_of(report), std::back_inserter(examples), &Finding::example);
    EXPECT_THAT(examples, testing::ElementsAre(5, 4, 2, 0));
}

TEST(Standings, ARequirementThatWasNotCheckedHasNotPassed)
{
    Report report = report_with({Verdict::fail, Verdict::unsupported});
    report.cases[0].requirements = report.cases[1].requirements = {"rfc0/1/rule", "rfc0/1/later"};
    report.cases[1].judgement = {Verdict::unsupported};
    auto standings = statuses_of(report);
    EXPECT_EQ(standings["rfc0/1/rule"].at(0), RequirementStatus::fail);
    EXPECT_EQ(standings["rfc0/1/option"].at(0), RequirementStatus::observed);
    EXPECT_EQ(standings["rfc0/1/later"].at(0), RequirementStatus::not_reached);
    EXPECT_EQ(standings["rfc0/1/later"].at(1), RequirementStatus::unsupported);
}

Trend trend_of(const std::vector<Verdict>& verdicts)
{
    std::vector<Report> runs;
    for (const Verdict verdict : verdicts) {
        runs.push_back(report_with({verdict}));
        runs.back().cases[0].id = "same";
    }
    return SideBySide(runs).differences.at(0).trend;
}

TEST(SideBySide, AFailureThatIsNoLongerJudgedHasNotBeenMended)
{
    using enum Verdict;
    EXPECT_EQ(trend_of({pass, fail}), Trend::worse);
    EXPECT_EQ(trend_of({fail, pass}), Trend::better);
    EXPECT_EQ(trend_of({pass, fail, pass}), Trend::between);
    EXPECT_EQ(trend_of({fail, unsupported}), Trend::coverage);
    EXPECT_EQ(trend_of({fail, inconclusive}), Trend::coverage);
}

TEST(Markdown, ForeignTextStaysInCodeSpans)
{
    Report report = report_with({Verdict::fail, Verdict::warn, Verdict::error});
    report.cases[1].judgement.checks[0].requirement.id = "rfc0/2/without-a-title";
    report.dut_version = "` <b>@all | \n";
    report.requirements = {{.id = "rfc0/1/rule"}};
    report.requirements[0].violation = "See www.example.com";
    EXPECT_THAT(to_markdown(report),
                testing::AllOf(HasSubstr(R"(`dut \x60 <b>@all \x7c \x0a`)"), HasSubstr("`See www.example.com`"),
                               HasSubstr(R"(`Observed: that <\x1b\xff>`)")));
}

TEST(Markdown, StaysUnderAMebibyteAndSaysWhatItLeavesOut)
{
    Report report{std::string(2'000'000, '\1'), "1"};
    report.baseline = "known.json";
    for (std::size_t i = 0; i < 3000; ++i) {
        CaseResult& result = report.cases.emplace_back(result_with(Verdict::fail));
        result.id = result.judgement.checks[0].requirement.id = std::to_string(i) + std::string(1000, '\1');
        result.comparison = {static_cast<Change>(i % change_names.size()), result.id};
        result.pairing = {result.id.substr(0, 2), result.id.substr(1, 2)};
    }
    const std::string text = to_markdown(report);
    EXPECT_LT(text.size(), 1U << 20U);
    EXPECT_THAT(text, HasSubstr(" more rows are in `index.html`"));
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
    terminal.progress(
        report, {.done = report.cases.size(), .total = report.cases.size() + report.not_run.size(), .running = 3});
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
