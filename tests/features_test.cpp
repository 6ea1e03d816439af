// What gracecheck measures where no RFC gives a rule, and BFD in `analyze`, `interop` and scenario files.
#include "support.hpp"

#include <fmt/core.h>

#include <fstream>

namespace gracecheck::tests {
namespace {

using testing::ContainsRegex;
using testing::Not;

class Features : public InFolder {
protected:
    /// The observations of one case, which must have this verdict.
    [[nodiscard]] std::string measured(const std::string& dut, const Words& selection,
                                       const std::string& verdict = "pass") const
    {
        const Outcome outcome = run_cases(dut, selection);
        const Json result = report()["cases"].at(0);
        EXPECT_EQ(result["verdict"], verdict) << outcome.output;
        return result["observations"].dump();
    }

    [[nodiscard]] Words scenario(const std::string& head, const std::string& events) const
    {
        std::ofstream(folder / "one.lua") << fmt::format("scenario {{ {}, run = function() {} end }}", head, events);
        return {"--cases", folder / "one.lua"};
    }

    /// What `analyze` says about the capture of a case.
    [[nodiscard]] Outcome analyzed(const std::string& dut, const std::string& id, const Words& options = {}) const
    {
        EXPECT_LE(run_cases(dut, {id}).status, 1);
        Words arguments{"analyze", out() / report()["cases"].at(0)["capture"].get<std::string>(), "--out",
                        folder / "analysis"};
        arguments.insert(arguments.end(), options.begin(), options.end());
        Outcome outcome = gracecheck(arguments);
        outcome.output = read_file(folder / "analysis" / "report.json");
        return outcome;
    }
};

TEST_F(Features, FlowsThatMoveWithoutLossAreCountedAndNotBlamed)
{
    for (const char* id : {"ospfv2/helper/ecmp/p2p", "ospfv3/helper/ecmp/p2p", "isis/helper/ecmp/p2p-l2"}) {
        EXPECT_THAT(measured("sim", {id}), HasSubstr("0 moved to the other next hop and 0 lost")) << id;
        EXPECT_THAT(measured("sim:avoids-restarter", {id}), HasSubstr("12 moved to the other next hop and 0 lost"))
            << id;
    }
}

TEST_F(Features, OnlyARestartThatFailsMovesTheWitnessToTheDetour)
{
    for (const std::string pattern : {"ospfv2/restarter/detour{}/p2p", "ospfv3/restarter/detour{}/broadcast-dr"}) {
        EXPECT_THAT(measured("sim", {fmt::format(fmt::runtime(pattern), "")}), HasSubstr("the same route throughout"));
        EXPECT_THAT(measured("sim", {fmt::format(fmt::runtime(pattern), "-without-helper")}),
                    HasSubstr("had a longer route for"));
    }
    EXPECT_THAT(measured("sim", {"isis/restarter/detour/p2p-l2"}), HasSubstr("the same route throughout"));
    EXPECT_THAT(measured("sim:narrow-metrics", {"isis/helper/detour/p2p-l1"}), HasSubstr("had a longer route for"));
}

TEST_F(Features, AnyCaseReportsARouteThatAFaultCostsTheWitness)
{
    const Words id{"ospfv2/restarter/traffic/p2p"};
    EXPECT_THAT(measured("sim", id), Not(HasSubstr("the witness had")));
    EXPECT_THAT(measured("sim:no-flush-on-shutdown", id, "fail"), HasSubstr("the witness had no route for"));
}

TEST_F(Features, TheMaximumMetricAfterARestartIsTimed)
{
    const Words id{"ospfv2/restarter/restart-with-max-metric/p2p"};
    EXPECT_THAT(measured("sim", id), HasSubstr("with its usual metrics"));
    EXPECT_THAT(measured("sim:max-metric-after-restart", id), ContainsRegex("with metric 65535, for 2[0-2]"));
}

TEST_F(Features, TheTimelineHasTheBfdSession)
{
    const Outcome ospf = analyzed("sim", "ospfv3/helper/bfd-fails-in-restart/p2p");
    EXPECT_THAT(ospf.output, Not(HasSubstr(R"("verdict": "fail")")));
    const std::string ospf_restart = analyzed("sim:outage=10", "ospfv2/restarter/restart-with-bfd/p2p").output;
    EXPECT_THAT(ospf_restart, ContainsRegex("the BFD session on test fails: .*the BFD session on test is Up"));
    EXPECT_THAT(analyzed("sim", "isis/restarter/restart-with-bfd/p2p-l2").output,
                HasSubstr("the BFD session on test fails: 192.0.2.1 reports state Down"));
}

TEST_F(Features, InteropNamesTheHelperThatGivesUpForBfd)
{
    const Outcome outcome = gracecheck({"interop", "sim:outage=10", "sim:planned-restart-continues", "--out", out(),
                                        "--only", "ospfv2/interop/sim-outage*/sim-planned*/p2p-planned-bfd"});
    const Json result = report()["cases"].at(0);
    EXPECT_EQ(result["verdict"], "warn") << outcome.output;
    EXPECT_THAT(result["reason"], HasSubstr("rfc5882/4.3.2.1/planned-restart-continues"));
}

TEST_F(Features, InteropWatchesTheHelpersTrafficAfterBfdHasFailed)
{
    const Outcome outcome = gracecheck({"interop", "sim:outage=10", "sim:stays-on-forwarding-path", "--out", out(),
                                        "--only", "ospfv2/interop/sim-outage*/sim-stays*/p2p-planned-bfd"});
    EXPECT_THAT(outcome.output, HasSubstr("forwards every probe after the BFD session has failed"));
}

TEST_F(Features, AScenarioCanCombineThem)
{
    const std::string ospf = measured(
        "sim",
        scenario("protocol = 'ospfv2', role = 'restarter', topology = { neighbors = 2, ecmp = true, detour = true, "
                 "unnumbered = true, bfd = 'shared-fate' }, dut = { default_route = true, segment_routing = true }",
                 "dut:restart()"));
    EXPECT_THAT(ospf, HasSubstr("0 moved"));
    EXPECT_THAT(ospf, HasSubstr("the same route throughout"));
    const Words isis = scenario("protocol = 'isis', role = 'helper', topology = { metrics = 'transition', "
                                "multi_topology = true, bfd = 'independent' }",
                                "neighbor:request() neighbor:bfd('silent') within(7, dut:withdraws(neighbor))");
    EXPECT_THAT(run_cases("sim", isis).output, HasSubstr("\n1 pass"));
    EXPECT_THAT(run_cases("sim:detection-time-expires", isis).output, HasSubstr("\n1 fail"));
}

TEST_F(Features, AScenarioWithAnImpossibleFeatureIsToldWhy)
{
    EXPECT_THAT(
        run_cases("sim", scenario("protocol = 'ospfv3', role = 'helper', topology = { unnumbered = true }", "wait(1)"))
            .output,
        HasSubstr("needs OSPFv2"));
    EXPECT_THAT(run_cases("sim", scenario("protocol = 'isis', role = 'helper'", "neighbor:bfd('silent')")).output,
                HasSubstr("only in a topology with the key 'bfd'"));
}

} // namespace
} // namespace gracecheck::tests
