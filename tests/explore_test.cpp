// `explore` and the selftest of its walks, against the simulated reference router.
#include "support.hpp"

#include <fstream>

namespace gracecheck::tests {
namespace {

class Explore : public InFolder {
protected:
    [[nodiscard]] Outcome explore(const std::string& dut, Words more) const
    {
        more.insert(more.begin(), {"explore", "--dut", dut, "--out", out()});
        return gracecheck(more);
    }

    [[nodiscard]] Json role() const { return report()["explored"].at(0); }

    const std::string faulty = "sim:exit-on-expiry";
    const Words few_walks{"ospfv2/helper", "--walks", "150"};
};

TEST_F(Explore, AConformingRouterPassesInEveryRole)
{
    const Outcome outcome = explore("sim", {"--walks", "240"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    const Json roles = report()["explored"];
    EXPECT_EQ(roles.size(), 7);
    for (const Json& each : roles) {
        EXPECT_GT(each["walks"]["pass"], 20) << each;
        EXPECT_GT(each["transitions"]["seen"], 0) << each;
        EXPECT_LE(each["pairs"]["seen"], each["pairs"]["all"]) << each;
    }
}

TEST_F(Explore, AFindingIsShrunkAndReplays)
{
    ASSERT_EQ(explore(faulty, few_walks).status, 1);
    const Json findings = role()["findings"];
    const auto finding = std::ranges::find_if(
        findings, [](const Json& each) { return each["requirement"] == "rfc3623/3.2/exit-on-expiry"; });
    ASSERT_NE(finding, findings.end()) << findings;
    EXPECT_EQ((*finding)["standing"], "new");
    EXPECT_GT((*finding)["walks"], 1);
    const fs::path scenario = out() / (*finding)["scenario"].get<std::string>();
    EXPECT_LE(split(read_file(scenario), '\n').size(), 16) << read_file(scenario);
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
    EXPECT_EQ(gracecheck({"run", "--dut", faulty, "--cases", scenario, "--out", folder / "again"}).status, 1);
    EXPECT_EQ(gracecheck({"run", "--dut", "sim", "--cases", scenario, "--out", folder / "again"}).status, 0);
    const fs::path schema = fs::path(GRACECHECK_SOURCE_DIR) / "schemas/report.schema.json";
    EXPECT_EQ(run({"/usr/bin/python3", "-m", "jsonschema", "-i", out() / "report.json", schema}).status, 0);
}

TEST_F(Explore, TheFindingsOfABaselineAreSetApart)
{
    const std::string known = folder / "known.json";
    ASSERT_EQ(gracecheck({"run", "--dut", faulty, "ospfv2/helper/*/p2p", "--baseline", known, "--update-baseline",
                          "--out", folder / "first"})
                  .status,
              0);
    Words arguments = few_walks;
    arguments.insert(arguments.end(), {"--baseline", known});
    const Outcome outcome = explore(faulty, arguments);
    EXPECT_THAT(outcome.output, testing::ContainsRegex("known +rfc3623/3.2/exit-on-expiry"));
    EXPECT_THAT(outcome.output, testing::Not(testing::ContainsRegex("new +rfc3623/3.2/exit-on-expiry")));
    EXPECT_THAT(outcome.output, HasSubstr("Played 150 walks"));
}

TEST_F(Explore, TheSeedChoosesTheWalks)
{
    const auto with_seed = [&](const char* seed) {
        EXPECT_EQ(explore("sim", {"isis/helper", "--walks", "20", "--seed", seed}).status, 0);
        return role().dump() +
               read_file(out() / "cases" / report()["cases"][0]["id"].get<std::string>() / "scenario.lua");
    };
    const std::string first = with_seed("5");
    EXPECT_EQ(with_seed("5"), first);
    EXPECT_NE(with_seed("6"), first);
}

TEST_F(Explore, APatternThatMatchesNoRoleIsRefused)
{
    const Outcome outcome = explore("sim", {"ospfv2/helpr"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.output, HasSubstr("ospfv2/helpr"));
}

TEST(Walks, NoLegalRouterFails)
{
    const Outcome outcome = gracecheck({"selftest", "--walks", "2000"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_THAT(outcome.output, HasSubstr(" 0 fail, 0 warn"));
}

} // namespace
} // namespace gracecheck::tests
