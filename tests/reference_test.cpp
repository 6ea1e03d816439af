// The reference router, in virtual time and as a process.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

using Sim = InFolder;

TEST_F(Sim, TheSelftestPasses)
{
    const Outcome outcome = gracecheck({"selftest", "--findings", fs::path(GRACECHECK_SOURCE_DIR) / "reports"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_THAT(outcome.output, HasSubstr("The selftest passed."));
    EXPECT_THAT(outcome.output, HasSubstr("Core suite: "));
}

TEST_F(Sim, ASlowCaseHasToBeAskedForByThatWord)
{
    const std::string id = "isis/helper/slow-planned-restart/p2p-l2";
    EXPECT_THAT(gracecheck({"list"}).output, testing::Not(HasSubstr(id)));
    EXPECT_THAT(gracecheck({"list", "isis/helper", "ospf*/slow-*"}).output, testing::Not(HasSubstr(id)));
    EXPECT_THAT(gracecheck({"list", "*/slow-*"}).output, HasSubstr(id));
    const Outcome outcome = gracecheck({"list", "isis/helper/s*-planned-restart"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.output, HasSubstr("use a pattern that contains 'slow'"));
}

TEST_F(Sim, EveryCellAndEveryTestableRequirementHasACase)
{
    std::set<std::string> cells;
    std::map<std::string, int> per_table;
    for (const Json& requirement : Json::parse(gracecheck({"coverage", "--json"}).output)) {
        const std::string id = requirement["id"];
        if (!requirement.contains("untestable")) {
            EXPECT_FALSE(requirement["cases"].empty()) << id;
        }
        if (requirement.contains("cell")) {
            EXPECT_TRUE(cells.insert(requirement["cell"].dump()).second) << id;
            ++per_table[requirement["cell"]["table"]];
        }
    }
    EXPECT_EQ(per_table, (std::map<std::string, int>{{"running", 6}, {"restarting", 20}, {"starting", 16}}));
}

TEST_F(Sim, TwoRunsLeaveTheSameCaptureAndProbesDoNotDrownIt)
{
    const std::string id = "isis/restarter/restart/p2p-l2";
    ASSERT_EQ(run_cases("sim:jitter", {id}).status, 0);
    const fs::path capture = out() / report()["cases"][0]["capture"].get<std::string>();
    const std::string first = read_file(capture);
    ASSERT_EQ(run_cases("sim:jitter", {id}).status, 0);
    EXPECT_EQ(read_file(capture), first);
    std::size_t sent = 0;
    const auto flows = report()["cases"][0]["traffic"];
    for (const auto& flow : flows) {
        sent += flow["sent"].get<std::size_t>();
    }
    // A capture of every probe would have two frames for each probe.
    EXPECT_LT(tshark(capture, "udp", {"frame.number"}).size(), sent / 100);
    EXPECT_THAT(report()["cases"][0]["checks"].dump(),
                testing::ContainsRegex("2001:db8:114::1: [0-9]{3,} sent, 0 lost"));
}

TEST_F(Sim, AFaultIsReportedWithItsLoss)
{
    const Outcome outcome = run_cases("sim:pr-needs-forwarding", {"isis/restarter/planned-restart/p2p-l2"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, testing::ContainsRegex("[1-9][0-9]* lost, longest gap [1-9][0-9]* ms"));
}

TEST_F(Sim, AMisspeltSwitchIsAnError)
{
    for (const char* dut : {"sim:sloow", "reference:sloow", "sim:jitter:sloow"}) {
        for (const Outcome& outcome : {run_cases(dut, {}), gracecheck({"interop", "sim", dut, "--out", out()})}) {
            EXPECT_EQ(outcome.status, 2) << dut;
            EXPECT_THAT(outcome.output, HasSubstr("no switch 'sloow'"));
        }
    }
}

TEST(Switches, TheRoutersCodeAsksForEveryDeclaredSwitch)
{
    const fs::path sources = fs::path(GRACECHECK_SOURCE_DIR) / "harness/reference";
    const auto code_in = [&](const char* folder) {
        std::string code = read_file(sources / "switches.cpp") + read_file(sources / "simulation.cpp");
        for (const fs::directory_entry& file : fs::directory_iterator(sources / folder)) {
            code += file.path().extension() == ".cpp" ? read_file(file.path()) : "";
        }
        return code;
    };
    const std::string ospf = code_in("ospf");
    const std::string isis = code_in("isis");
    std::size_t declared = 0;
    for (const char* file : {"ospf/faults.hpp", "isis/faults.hpp", "ospf/variations.hpp", "isis/variations.hpp"}) {
        const std::string* code = nullptr;
        for (const std::string& line : split(read_file(sources / file), '\n')) {
            if (line.starts_with("inline constexpr auto ")) {
                code = line.starts_with("inline constexpr auto ospf") ? &ospf : &isis;
            } else if (code != nullptr && (line.starts_with("    {\"") || line.starts_with("    {.name = \""))) {
                ++declared;
                const std::string name = split(line, '"').at(1);
                EXPECT_TRUE(code->find('"' + name + '"') != std::string::npos) << "no code asks for " << name;
            }
        }
    }
    EXPECT_GT(declared, 200);
}

TEST_F(Sim, TheSeedOptionChangesTheJitter)
{
    const auto capture_with = [&](const std::string& seed) {
        EXPECT_EQ(run_cases("sim:jitter", {"isis/restarter/restart/p2p-l2", "--seed", seed}).status, 0);
        return tshark(out() / report()["cases"][0]["capture"].get<std::string>(), "isis.hello",
                      {"frame.time_relative"});
    };
    const Words first = capture_with("7");
    EXPECT_EQ(capture_with("7"), first);
    EXPECT_NE(capture_with("8"), first);
}

TEST_F(Sim, TheMonitorsFailACaseThatIsAboutSomethingElse)
{
    const std::string id = "ospfv2/restarter/restart/p2p";
    EXPECT_THAT(gracecheck({"list", "--json", id}).output, testing::Not(HasSubstr("no-do-not-age")));
    const Outcome outcome = run_cases("sim:no-do-not-age", {id});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("fail rfc3623/A/no-do-not-age in ospfv2/restarter/restart/p2p"));
}

TEST_F(Sim, AnOspfResultGivesTheTrafficThatWasLost)
{
    const std::string id = "ospfv3/helper/planned-restart/p2p";
    ASSERT_EQ(run_cases("sim", {id}).status, 0);
    EXPECT_GT(report()["cases"][0]["traffic"][0]["sent"], 100);
    EXPECT_EQ(report()["cases"][0]["traffic"][0]["lost"], 0);
    ASSERT_EQ(run_cases("sim:stays-on-forwarding-path", {id}).status, 1);
    EXPECT_GT(report()["cases"][0]["traffic"][0]["longest_gap_s"], 5);
}

TEST_F(Sim, TsharkAgreesWithItsRestartTlvs)
{
    const auto tlvs_in = [&](const std::string& dut, const std::string& id) {
        EXPECT_EQ(run_cases(dut, {id}).status, 0);
        const fs::path capture = out() / report()["cases"][0]["capture"].get<std::string>();
        EXPECT_THAT(tshark(capture, tshark_complaint, {"frame.number"}), testing::IsEmpty());
        const Words lines = tshark(
            capture, "frame.packet_flags_direction == 1 && isis.hello",
            {"isis.hello.clv_restart_flags", "isis.hello.clv_restart.remain_time", "isis.hello.clv_restart.neighbor"});
        return std::set<std::string>(lines.begin(), lines.end());
    };
    // SA, RR with SA, normal, PA and RA. tshark shows the further fields beside an RA only.
    EXPECT_THAT(tlvs_in("sim", "isis/helper/planned-restart/p2p-l2"),
                testing::UnorderedElementsAre("0x04||", "0x05||", "0x00||", "0x10||", "0x02|20|1980.1800.0002"));
    EXPECT_THAT(tlvs_in("sim", "isis/restarter/planned-restart/lan-dis-l1"),
                testing::IsSupersetOf({"0x08||", "0x01||"}));
}

} // namespace
} // namespace gracecheck::tests
