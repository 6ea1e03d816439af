// Whole runs against the real daemons.
#include "report/folder.hpp"
#include "support.hpp"

#include <grp.h>

#include <iostream>
#include <map>

namespace gracecheck::tests {
namespace {

constexpr uid_t nobody = 65534;

void become_ordinary_user()
{
    if (geteuid() == 0 && (setgroups(0, nullptr) != 0 || setgid(nobody) != 0 || setuid(nobody) != 0)) {
        throw std::runtime_error("cannot give up root");
    }
}

class Daemons : public InFolder {
protected:
    void expect_recorded_verdicts(const std::string& dut)
    {
        const Outcome outcome = run_cases(dut, {});
        EXPECT_LE(outcome.status, 1);
        const Json result = report();
        expect_sound_evidence(result["cases"]);

        const fs::path baseline = fs::path(GRACECHECK_SOURCE_DIR) / "reports" /
                                  (dut + "-" + result["dut"]["version"].get<std::string>() + ".baseline.json");
        if (!fs::exists(baseline)) {
            GTEST_SKIP() << "no findings are recorded for this version, at " << baseline;
        }
        const Outcome held = gracecheck({"report", out(), "--out", folder / "held", "--baseline", baseline});
        if (held.status != 0) {
            expect_no_difference_twice(dut, baseline, held);
        }
    }

private:
    /// The daemons have races that show once in a hundred runs, and a run has a thousand cases. A few cases may
    /// therefore differ from the baseline, if they match the baseline in each of two further runs.
    void expect_no_difference_twice(const std::string& dut, const fs::path& baseline, const Outcome& held)
    {
        constexpr std::size_t most_races = 4;
        ASSERT_EQ(held.status, 1) << held.output;
        Words differing;
        const Json compared = Json::parse(read_file(folder / "held" / "report.json"));
        for (const Json& test : compared["cases"]) {
            if (test["baseline"]["change"] != "none") {
                differing.push_back(test["id"]);
            }
        }
        ASSERT_THAT(differing, testing::SizeIs(testing::AllOf(testing::Gt(0), testing::Le(most_races)))) << held.output;
        std::cout << held.output;
        differing.insert(differing.begin(),
                         {"run", "--dut", dut, "--out", folder / "again", "--baseline", baseline, "--repeat", "2"});
        const Outcome again = gracecheck(differing);
        EXPECT_EQ(again.status, 0) << again.output;
    }

    /// Every case that ran has its files, and tshark has nothing against the frames that were meant to be valid.
    void expect_sound_evidence(const Json& cases)
    {
        std::string all_captures; // A pcapng file may have any number of sections.
        for (const Json& test : cases) {
            if (test["verdict"] == "unsupported") {
                continue;
            }
            all_captures += read_file(out() / test["capture"].get<std::string>());
            EXPECT_NE(read_file(out() / test["log"].get<std::string>()), "");
            EXPECT_TRUE(fs::exists(out() / test["configuration"].at(0).get<std::string>()));
            for (const Json& check : test["checks"]) {
                EXPECT_FALSE(check["frames"].empty()) << test["id"];
            }
        }
        const fs::path capture = folder / "all.pcapng";
        report::write_file(capture, all_captures);
        const std::string valid = R"(frame.packet_flags_direction == 2 && !(frame.comment contains "malformed"))";
        for (const std::string& line : tshark(capture, valid + " && " + tshark_complaint,
                                              {"_ws.expert.severity", "frame.number", "_ws.expert.message"})) {
            // tshark 4.0 does not know the OSPFv3 grace-LSA, and says so. Its other messages must be our own comments.
            constexpr std::string_view unknown = "Unknown LSA Type 11";
            constexpr std::string_view comment_level = "1048576";
            Words levels = split(split(line, '|').at(0), ',');
            std::erase(levels, comment_level);
            std::size_t excused = 0;
            for (auto at = line.find(unknown); at != std::string::npos; at = line.find(unknown, at + 1)) {
                ++excused;
            }
            EXPECT_EQ(levels.size(), excused) << line;
        }
        EXPECT_THAT(tshark(capture, valid + " && ospf.v2.grace.period", {"frame.number"}),
                    testing::Not(testing::IsEmpty()));
        expect_no_duplicate_address_on_a_link(capture);
    }

    static void expect_no_duplicate_address_on_a_link(const fs::path& capture)
    {
        std::map<std::string, std::string> owners;
        for (const std::string& line :
             tshark(capture, "arp",
                    {"frame.section_number", "frame.interface_id", "arp.src.proto_ipv4", "arp.src.hw_mac"})) {
            const std::size_t last = line.rfind('|');
            const std::string mac = line.substr(last + 1);
            EXPECT_EQ(owners.emplace(line.substr(0, last), mac).first->second, mac) << line;
        }
        EXPECT_THAT(owners, testing::Not(testing::IsEmpty()));
    }
};

TEST_F(Daemons, FrrGetsTheRecordedVerdicts)
{
    expect_recorded_verdicts("frr");
}

TEST_F(Daemons, BirdGetsTheRecordedVerdicts)
{
    expect_recorded_verdicts("bird");
}

TEST_F(Daemons, TheReferenceRouterPassesAsAProcess)
{
    // One variant of each IS-IS case, and the OSPF cases that use the kernel or an action: virtual time has them all.
    const Outcome outcome =
        run_cases("reference",
                  {"isis/*/p2p-l2", "isis/*/restart/*", "isis/*/start/*", "ospf*/planned-restart",
                   "ospf*/restarter/restart", "ospf*/traffic/p2p", "ospf*/routes-follow/p2p",
                   "ospf*/unplanned-restart/p2p", "ospf*/own-external-lsa/p2p", "--exclude", "isis/malformed/flags-*"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_THAT(outcome.output, testing::Not(HasSubstr("\nwarn ")));
}

TEST_F(Daemons, TheReferenceRouterPassesASampleAsAProcess)
{
    const Outcome outcome =
        run_cases("reference", {"isis/helper/restart/p2p-l2", "isis/restarter/restart/p2p-l2",
                                "ospfv2/restarter/traffic/p2p", "ospfv3/helper/planned-restart/p2p"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    const Json cases = report()["cases"];
    EXPECT_EQ(cases.size(), 4);
    for (const Json& test : cases) {
        EXPECT_EQ(test["verdict"], "pass") << test["id"] << test["reason"];
    }
}

TEST_F(Daemons, FrrFailsTheHelperCasesIfItsProfileClaimsRestart)
{
    Json profile = built_in_profile("frr");
    profile["protocols"]["isis"]["capabilities"].push_back("helper");
    EXPECT_EQ(run_cases(save(profile), {"isis/helper/*/p2p-l2", "isis/helper/*/lan-non-dis-l2"}).status, 1);
    const Json cases = report()["cases"];
    for (const Json& test : cases) {
        EXPECT_THAT(test["verdict"].get<std::string>(), testing::AnyOf("fail", "unsupported"))
            << test["id"] << test["reason"];
    }
}

TEST_F(Daemons, BothRunForAnOrdinaryUser)
{
    if (run({"unshare", "--user", "--map-root-user", "--net", "true"}, become_ordinary_user).status != 0) {
        GTEST_SKIP() << "this host allows ordinary users no user namespaces";
    }
    fs::permissions(folder, fs::perms::all);
    const fs::path program = folder / "gracecheck";
    fs::copy_file(GRACECHECK_PROGRAM, program);
    const std::string id = "ospfv2/helper/reason-software-restart/p2p";
    lab::Process bird =
        lab::Process::run({program, "run", "--dut", "bird", "--out", folder / "bird", id}, become_ordinary_user);
    const Outcome frr =
        run({program, "run", "--dut", "frr", "--out", out(), id, "isis/base/flooding/p2p-l2"}, become_ordinary_user);
    ASSERT_EQ(frr.status, 0) << frr.output;
    EXPECT_EQ(outcome_of(bird).status, 0);

    // The frames that a check cites are those that Wireshark shows under these numbers.
    const Json result = report()["cases"].at(1);
    const Words grace_lsas =
        tshark(out() / result["capture"].get<std::string>(), "ospf.v2.grace.reason == 1", {"frame.number"});
    const auto enters = std::ranges::find_if(
        result["checks"], [](const Json& check) { return check["requirement"] == "rfc3623/3.1/enter-helper-mode"; });
    ASSERT_NE(enters, result["checks"].end());
    EXPECT_EQ((*enters)["frames"].at(0).dump(), grace_lsas.at(0));
}

} // namespace
} // namespace gracecheck::tests
