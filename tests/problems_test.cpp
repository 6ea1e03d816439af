// The list of problems in each output, the bug reports, and the summary of a run with a baseline.
#include "report/folder.hpp"
#include "support.hpp"

#include <fmt/core.h>

namespace gracecheck::tests {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::Not;

constexpr const char* loses_traffic = "The router stops forwarding while it restarts";
constexpr const char* refuses = "The router refuses a grace-LSA that contains an unknown TLV";

class Problems : public InFolder {
protected:
    [[nodiscard]] Words of_each(const char* member) const
    {
        Words values;
        for (const Json& problem : Json(report()["problems"])) {
            values.push_back(problem[member].is_string() ? problem[member].get<std::string>() : problem[member].dump());
        }
        return values;
    }

    /// Runs the line of `text` that has `mark`, in the test's folder.
    [[nodiscard]] Outcome run_line(const std::string& text, const std::string& mark) const
    {
        const Words lines = split(text, '\n');
        const auto line =
            std::ranges::find_if(lines, [&](const std::string& each) { return each.find(mark) != std::string::npos; });
        return line == lines.end() ? Outcome{}
                                   : run({"sh", "-c", R"(cd "$0"; PATH="$1:$PATH"; )" + *line, folder,
                                          fs::path(GRACECHECK_PROGRAM).parent_path()});
    }
};

TEST_F(Problems, AreRankedByMeasuredHarmAlikeInEachOutput)
{
    const Outcome outcome =
        run_cases("sim:forwarding-preserved:unknown-tlv-ignored:no-do-not-age:reoriginate-network-lsas",
                  {"ospfv2/helper/unknown-tlv-*", "ospfv2/restarter/traffic"});
    const Words titles = of_each("title");
    ASSERT_GE(titles.size(), 3);
    const Json problems = report()["problems"];
    EXPECT_EQ(problems[0]["harm"], "traffic");
    EXPECT_EQ(problems.back()["harm"], "form");
    EXPECT_THAT(titles, AllOf(testing::Contains(loses_traffic), testing::Contains(refuses)));
    for (std::size_t i = 1; i < problems.size() && problems[i]["harm"] == "traffic"; ++i) {
        EXPECT_GE(problems[i - 1]["traffic_lost_s"], problems[i]["traffic_lost_s"]);
    }
    for (const std::string& text :
         {outcome.output, read_file(out() / "summary.md"), read_file(out() / "statement.html")}) {
        EXPECT_THAT(text, HasSubstr(fmt::format("{} problems: ", titles.size())));
        std::size_t position = text.find("Problems, the worst first");
        for (const std::string& title : titles) {
            position = text.find(title, position);
            EXPECT_NE(position, std::string::npos) << title << " in " << text.substr(0, 200);
        }
    }
}

TEST_F(Problems, TheLossIsThatOfTheProbes)
{
    ASSERT_EQ(run_cases("sim:forwarding-preserved", {"ospfv2/restarter/traffic/p2p"}).status, 1);
    EXPECT_THAT(of_each("title"), ElementsAre(loses_traffic));
    const double gap = report()["cases"][0]["traffic"][0]["longest_gap_s"];
    EXPECT_GT(gap, 1);
    EXPECT_NEAR(report()["problems"][0]["traffic_lost_s"].get<double>(), gap, 0.2);
}

TEST_F(Problems, WhatWasNotTestedTakesOneSentenceAndALineForEachReason)
{
    const Outcome outcome = run_cases("sim:none", {"isis/*", "ospf*/*/traffic/p2p"});
    EXPECT_THAT(outcome.output,
                HasSubstr("Not tested at all: IS-IS graceful restart (the router's profile does not claim it)."));
    std::set<std::string> reasons;
    std::size_t cases = 0;
    for (const Json& result : Json(report()["cases"])) {
        if (result["verdict"] == "unsupported") {
            reasons.insert(result["reason"].get<std::string>());
            ++cases;
        }
    }
    EXPECT_GT(cases, 500);
    EXPECT_EQ(std::ranges::count_if(split(outcome.output, '\n'),
                                    [](const std::string& each) { return each.starts_with("unsupported"); }),
              reasons.size());
}

TEST_F(Problems, TheBugReportHasACaptureAndACommandThatShowTheProblem)
{
    ASSERT_EQ(run_cases("sim:unknown-tlv-ignored", {"ospfv2/helper/unknown-tlv-*"}).status, 1);
    const std::string text = read_file(out() / "problems/1/bug-report.md");
    EXPECT_THAT(text, AllOf(testing::StartsWith(std::string("# ") + refuses), HasSubstr("RFC 3623 section A"),
                            HasSubstr("Expected: "), HasSubstr("Observed: ")));
    EXPECT_THAT(run_line(text, " run --dut ").output, HasSubstr(refuses));
    const std::size_t filter = text.find("frame.number in");
    ASSERT_NE(filter, std::string::npos);
    const fs::path capture = out() / "problems/1/capture.pcapng";
    EXPECT_THAT(tshark(capture, text.substr(filter, text.find('\n', filter) - filter), {"ospf.v2.grace.period"}),
                testing::Contains(Not("")));
    for (const Json& result : Json(report()["cases"])) {
        EXPECT_LE(fs::file_size(capture), fs::file_size(out() / result["capture"].get<std::string>()));
    }
    // The next report in the folder has no problem, and keeps no bug report.
    ASSERT_EQ(run_cases("sim", {"ospfv2/helper/unknown-tlv-last/p2p"}).status, 0);
    EXPECT_FALSE(fs::exists(out() / "problems/1"));
}

TEST_F(Problems, WithABaselineTheSummaryLeadsWithWhatIsNewAndItsCommandsWork)
{
    const Words words{"ospfv2/helper/unknown-tlv-last/p2p", "ospfv2/restarter/traffic/p2p", "--baseline",
                      folder / "known.json"};
    Words update = words;
    update.emplace_back("--update-baseline");
    ASSERT_EQ(run_cases("sim:unknown-tlv-ignored", update).status, 0);
    const std::string worse = "sim:unknown-tlv-ignored:forwarding-preserved";
    ASSERT_EQ(run_cases(worse, words).status, 1);
    EXPECT_THAT(of_each("new"), testing::UnorderedElementsAre("true", "false"));
    const std::string summary = read_file(out() / "summary.md");
    EXPECT_THAT(summary, HasSubstr("**1 new problem.**"));
    EXPECT_LT(summary.find(loses_traffic), summary.find("1 known problem"));
    EXPECT_GT(summary.find(refuses), summary.find("1 known problem"));
    EXPECT_THAT(run_line(summary, " run --dut ").output, AllOf(HasSubstr(loses_traffic), Not(HasSubstr(refuses))));
    EXPECT_EQ(run_line(summary, "--update-baseline").status, 0);
    EXPECT_EQ(run_cases(worse, words).status, 0);
    EXPECT_THAT(read_file(out() / "summary.md"), HasSubstr("**No new problem.**"));
}

} // namespace
} // namespace gracecheck::tests
