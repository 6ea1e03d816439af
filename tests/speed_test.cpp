// Real daemons on a fast clock.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

using Speed = InFolder;

TEST_F(Speed, TheClockGoesOnAcrossARestart)
{
    // The router stores when its grace period ends, and the case holds it to that time after a long outage.
    const std::string id = "ospfv2/restarter/grace-period-includes-outage/p2p";
    const Outcome outcome = run_cases("reference", {id, "--speed", "5"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_EQ(report()["made"][0]["speed"], 5);
    EXPECT_THAT(report()["cases"][0]["rerun"].get<std::string>(), HasSubstr(" --speed 5 "));
}

TEST_F(Speed, FrrGetsTheVerdictsOfRealTime)
{
    const fs::path baseline = fs::path(GRACECHECK_SOURCE_DIR) / "reports/frr-8.4.4.baseline.json";
    const Outcome outcome =
        run_cases("frr", {"ospfv2/helper/grace-period-expires/p2p", "ospfv2/helper/unknown-tlv-last/p2p",
                          "ospfv3/restarter/restart/p2p", "isis/base/synchronization/p2p-l2", "--speed", "4"});
    EXPECT_EQ(report()["cases"].size(), 4) << outcome.output;
    if (report()["dut"]["version"] != "8.4.4") {
        GTEST_SKIP() << "no findings are recorded for this version";
    }
    const Outcome held = gracecheck({"report", out(), "--out", folder / "held", "--baseline", baseline});
    EXPECT_EQ(held.status, 0) << held.output;
}

TEST_F(Speed, ADutThatKeepsRealTimeIsRefused)
{
    Json profile = built_in_profile("bird");
    Json& command = profile["daemons"][0]["command"];
    command.insert(command.begin(), {"env", "-u", "LD_PRELOAD"});
    const Outcome outcome = run_cases(save(profile), {"ospfv2/helper/planned-restart/p2p", "--speed", "2"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.output, HasSubstr("cannot run ospfv2 at --speed 2: the DUT's clock did not speed up"));
    EXPECT_FALSE(fs::exists(out()));
}

} // namespace
} // namespace gracecheck::tests
