// `interop`, in virtual time and with real daemons.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

class Interop : public InFolder {
protected:
    [[nodiscard]] Outcome interop(Words arguments) const
    {
        arguments.insert(arguments.begin(), {"interop", "--out", out()});
        return gracecheck(arguments);
    }

    /// Runs one scenario of one pair, and returns "requirement by router" for each that is broken.
    [[nodiscard]] Words broken(const std::string& restarter, const std::string& helper, const std::string& protocol,
                               const std::string& scenario) const
    {
        const auto name_of = [](std::string dut) {
            std::ranges::replace(dut, ':', '-');
            return dut;
        };
        const Outcome outcome =
            interop({restarter, helper, "--only",
                     protocol + "/interop/" + name_of(restarter) + "/" + name_of(helper) + "/" + scenario});
        EXPECT_EQ(outcome.status, 1) << outcome.output;
        Words all;
        for (const Json& check : Json(report()["cases"].at(0)["checks"])) {
            if (check["verdict"] != "pass") {
                all.push_back(check["requirement"].get<std::string>() + " by " + split(check["router"], ' ').at(0));
            }
        }
        return all;
    }
};

TEST_F(Interop, LegalRoutersPassEveryScenarioAndLoseNothingInAQuietNetwork)
{
    const Outcome outcome = interop({"sim", "sim:jitter"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_THAT(outcome.output, HasSubstr("\n168 pass in"));
    for (const Json& result : Json(report()["cases"])) {
        const std::string id = result["id"];
        const bool aborts = id.starts_with("ospf") && id.ends_with("change");
        EXPECT_EQ(result["restart"]["outcome"], aborts ? "aborted" : "completed") << id;
        EXPECT_GT(result["traffic"].at(1)["sent"], 100) << id;
        EXPECT_TRUE(aborts || result["pair"]["lost_s"] == 0) << id;
    }
}

TEST_F(Interop, TheSideThatBreaksARequirementIsNamed)
{
    using testing::ElementsAre;
    EXPECT_THAT(broken("sim", "sim:keep-advertising", "ospfv3", "p2p-planned-quiet"),
                testing::Contains("rfc3623/3/keep-advertising by helper"));
    EXPECT_THAT(broken("sim", "sim:stays-on-forwarding-path", "ospfv2", "broadcast-bdr-planned-quiet"),
                ElementsAre("rfc3623/1/stays-on-forwarding-path by helper"));
    // Over a point-to-point link, the whole restart is shorter than the tolerance.
    for (const char* scenario : {"p2p-planned-quiet", "broadcast-bdr-planned-quiet"}) {
        EXPECT_THAT(broken("sim:forwarding-preserved", "sim", "ospfv2", scenario),
                    ElementsAre("rfc3623/2/forwarding-untouched by restarter"));
    }
    EXPECT_GT(report()["cases"][0]["pair"]["lost_s"], 3);
    EXPECT_THAT(report()["cases"][0]["restart"]["timeline"].dump(), HasSubstr("198.18.0.1 drops probes to 198.19.2.1"));
    EXPECT_THAT(broken("sim:install-routes", "sim", "ospfv2", "p2p-planned-change"),
                ElementsAre("rfc3623/2.3/back-to-normal by restarter"));
    EXPECT_THAT(broken("sim", "sim:dut-survives", "ospfv2", "p2p-planned-quiet"),
                ElementsAre("gracecheck/robustness/dut-survives by helper"));
    EXPECT_THAT(broken("sim", "sim:adjacency-kept", "isis", "p2p-unplanned-quiet"),
                ElementsAre("rfc8706/4.1/adjacency-kept by helper"));
}

TEST_F(Interop, AdjacenciesAndLsasAreJudgedAfterTheRestartToo)
{
    using testing::Contains;
    EXPECT_THAT(broken("sim:other-metrics-afterwards", "sim", "ospfv2", "p2p-planned-quiet"),
                Contains("rfc3623/2.3/same-lsas-afterwards by restarter"));
    EXPECT_THAT(broken("sim:adjacency-stays-up", "sim", "ospfv3", "p2p-planned-quiet"),
                Contains("rfc2328/10.3/adjacency-stays-up by restarter"));
    EXPECT_THAT(broken("sim", "sim:adjacency-stays-up", "ospfv2", "p2p-planned-quiet"),
                Contains("rfc2328/10.3/adjacency-stays-up by helper"));
}

TEST_F(Interop, AHelperIsNotBlamedForACrashThatOutlastsTheDeadInterval)
{
    const Outcome outcome =
        interop({"sim:outage=6", "sim", "--only", "ospfv2/interop/sim-outage*/sim/p2p-unplanned-quiet"});
    const Json result = report()["cases"].at(0);
    EXPECT_EQ(result["verdict"], "inconclusive") << outcome.output;
    EXPECT_THAT(result["reason"].get<std::string>(), HasSubstr("after the dead interval of 4 s"));
    EXPECT_GT(result["pair"]["lost_s"], 1);
    const Json timeline = result["restart"]["timeline"];
    EXPECT_THAT(timeline.at(0)["event"].get<std::string>(), HasSubstr("drops probes"));
    for (std::size_t i = 1; i < timeline.size(); ++i) {
        EXPECT_LE(timeline[i - 1]["time_s"], timeline[i]["time_s"]) << timeline.dump();
    }
}

TEST_F(Interop, RefusesWhatItCannotPair)
{
    EXPECT_THAT(interop({"sim", "reference"}).output, HasSubstr("sim is simulated and reference is a process"));
    EXPECT_THAT(interop({"sim", "--only", "ospfv4/*"}).output, HasSubstr("ospfv4/*"));
    EXPECT_THAT(interop({"sim:rfc5306", "--only", "isis/*/p2p-planned-quiet"}).output,
                HasSubstr("does not claim the isis capability 'restarter.planned'"));
}

TEST_F(Interop, FrrAndBirdMeetInOneScenario)
{
    const Outcome outcome = interop({"frr", "bird", "--only", "ospfv2/interop/frr/bird/p2p-planned-quiet"});
    EXPECT_LE(outcome.status, 1) << outcome.output;
    EXPECT_TRUE(report()["cases"].at(0).contains("restart")) << outcome.output;
}

TEST_F(Interop, RealDaemonsMeetInEveryScenario)
{
    // Their races decide many verdicts, so only what is certain is held.
    const Outcome outcome = interop({"frr", "bird", "reference"});
    EXPECT_LE(outcome.status, 1) << outcome.output;
    std::size_t judged = 0;
    for (const Json& result : Json(report()["cases"])) {
        const std::string id = result["id"];
        if (result["verdict"] == "unsupported") {
            continue;
        }
        ++judged;
        EXPECT_TRUE(result.contains("restart")) << id << ": " << result["reason"];
        if (id.find("/reference/reference/") != std::string::npos) {
            EXPECT_EQ(result["verdict"], "pass") << id << ": " << result["reason"];
        }
    }
    EXPECT_GE(judged, 168);
}

} // namespace
} // namespace gracecheck::tests
