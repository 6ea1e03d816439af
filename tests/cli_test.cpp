#include "report/folder.hpp"
#include "support.hpp"

namespace gracecheck::tests {
namespace {

using Cli = InFolder;

TEST_F(Cli, ListSelectsByPatternAndCoverageAgreesWithIt)
{
    const Json some =
        Json::parse(gracecheck({"list", "--json", "ospfv2/*/one-way-hellos", "--exclude", "*/broadcast-*"}).output);
    ASSERT_EQ(some.size(), 1);
    EXPECT_EQ(some[0]["id"], "ospfv2/helper/one-way-hellos/p2p");
    EXPECT_NE(some[0]["title"], "");

    std::set<std::pair<std::string, std::string>> listed;
    std::set<std::pair<std::string, std::string>> covered;
    for (const Json& test : Json::parse(gracecheck({"list", "--json", "*", "*/slow-*", "*/scale/*"}).output)) {
        for (const Json& requirement : test["requirements"]) {
            listed.emplace(test["id"], requirement);
        }
    }
    for (const Json& requirement : Json::parse(gracecheck({"coverage", "--json"}).output)) {
        for (const Json& test : requirement["cases"]) {
            covered.emplace(test, requirement["id"]);
        }
    }
    EXPECT_EQ(listed, covered);
}

TEST_F(Cli, BadUsageExitsWith2AndNamesTheCause)
{
    for (const auto& [arguments, message] : std::vector<std::pair<Words, std::string>>{
             {{}, "Usage"},
             {{"run"}, "--dut is required"},
             {{"walk"}, "walk"},
             {{"list", "ospf3/*"}, "no case matches 'ospf3/*'"},
             {{"list", "--exclude", "*"}, "excluded"},
             {{"run", "--dut", "frr", "--jobs", "0"}, "--jobs"},
             {{"run", "--dut", "nobody"}, "neither a profile file nor a built-in"},
             {{"run", "--dut", folder}, "Is a directory"}}) {
        const Outcome outcome = gracecheck(arguments);
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.output, HasSubstr(message));
    }
}

TEST_F(Cli, ARunThatJudgesNothingExitsWith2)
{
    const Outcome outcome = run_cases("bird", {"isis/*"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.output, HasSubstr("No case was judged"));
    EXPECT_EQ(report()["cases"][0]["verdict"], "unsupported");
}

TEST_F(Cli, AFolderWithOtherFilesIsLeftAlone)
{
    report::write_file(out() / "cases/mine.txt", "mine");
    EXPECT_THAT(run_cases("bird", {"isis/*"}).output, HasSubstr("not part of a gracecheck report"));
    EXPECT_EQ(read_file(out() / "cases/mine.txt"), "mine");

    fs::remove_all(out());
    EXPECT_EQ(run_cases("sim", {"isis/base/flooding"}).status, 0);
    report::write_file(out() / "notes.txt", "mine");
    EXPECT_THAT(run_cases("sim", {"isis/base/flooding"}).output, HasSubstr("not part of a gracecheck report"));
}

TEST_F(Cli, AnEarlierReportIsReplacedOnlyByARunThatBegins)
{
    EXPECT_EQ(run_cases("sim", {"ospfv2/helper/planned-restart/p2p"}).status, 0);
    Json missing = built_in_profile("bird");
    missing["version_command"] = {"/no/such/bird"};
    EXPECT_THAT(run_cases(save(missing), {}).output, HasSubstr("is it installed? cannot run /no/such/bird"));
    {
        const report::Folder elsewhere(folder / "busy");
        EXPECT_THAT(gracecheck({"run", "--dut", "bird", "--out", folder / "busy", "isis/*"}).output,
                    HasSubstr("another run"));
    }
    EXPECT_TRUE(fs::exists(out() / "cases/ospfv2"));
    EXPECT_EQ(run_cases("bird", {"isis/*"}).status, 2);
    EXPECT_FALSE(fs::exists(out() / "cases/ospfv2"));
}

} // namespace
} // namespace gracecheck::tests
