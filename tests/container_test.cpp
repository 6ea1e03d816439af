// Real cases against FRR in containers, through podman.
#include "box.hpp"
#include "podman.hpp"

#include <csignal>
#include <thread>

namespace gracecheck::tests {
namespace {

const fs::path source = GRACECHECK_SOURCE_DIR;

Words containers(const std::string& filter = "label=gracecheck.dut")
{
    return split(run({"podman", "ps", "--all", "--filter", filter, "--format", "{{.Names}}"}).output, '\n');
}

class Containers : public OnOwnHost {
protected:
    void SetUp() override
    {
        // Building an image needs the real host's network.
        if (can_use_podman()) {
            image = image_of("frr");
        }
        profile["container"] = {{"engine", "podman"}, {"image", image}};
        OnOwnHost::SetUp();
    }

    /// Signals a run while some of its containers are at work and the next is being made.
    Outcome interrupt(int signal)
    {
        lab::Process process =
            lab::Process::run({GRACECHECK_PROGRAM, "run", "--dut", save(profile), "--out", out(), "ospfv2/helper/*"});
        for (int attempt = 0; attempt < 300 && containers().size() < 4; ++attempt) {
            std::this_thread::sleep_for(100ms);
        }
        EXPECT_GE(containers().size(), 4);
        process.signal(signal);
        return outcome_of(process);
    }

    std::string image;
    Json profile{{"format", 1}, {"extends", "frr"}};
};

TEST_F(Containers, FrrGetsTheVerdictsThatItHasAsAProcess)
{
    const std::string version = debian_release() == "trixie" ? "10.3" : "8.4.4";
    const Outcome outcome =
        run_cases(save(profile), {"--baseline", source / ("reports/frr-" + version + ".baseline.json"),
                                  "ospf*/helper/planned-restart", "ospf*/restarter/restart", "ospf*/traffic/p2p",
                                  "ospf*/own-external-lsa/p2p", "ospf*/unknown-tlv-last/p2p", "isis/base/*/p2p-l2"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_THAT(outcome.output, HasSubstr("fail  ospfv2/helper/unknown-tlv-last/p2p is in the baseline"));
    EXPECT_THAT(containers(), testing::IsEmpty());
}

TEST_F(Containers, FrrRestartsInOne)
{
    const Outcome outcome = run_cases(save(profile), {"ospfv2/restarter/restart/p2p"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_THAT(verdicts(), testing::ElementsAre(testing::Pair("ospfv2/restarter/restart/p2p", "pass")));
    EXPECT_THAT(containers(), testing::IsEmpty());
}

TEST_F(Containers, OneRestartsOnAFastClockWithTheHostsLibrary)
{
    const Outcome outcome = run_cases(save(profile), {"ospfv2/restarter/restart/p2p", "--speed", "2"});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    EXPECT_EQ(report()["made"][0]["speed"], 2);
}

TEST_F(Containers, TwoOfThemRestartBesideEachOther)
{
    const Outcome outcome =
        gracecheck({"interop", save(profile), "--out", out(), "--only", "ospfv3/*/p2p-planned-quiet"});
    EXPECT_LE(outcome.status, 1) << outcome.output;
    EXPECT_EQ(report()["cases"].at(0)["restart"]["outcome"], "completed");
    EXPECT_THAT(containers(), testing::IsEmpty());
}

TEST_F(Containers, ADaemonThatDiesInOneFailsItsCase)
{
    profile["protocols"]["ospfv2"]["daemons"] = {
        {{"name", "ospfd"},
         {"command", {"timeout", "-s", "KILL", "12", "/usr/lib/frr/ospfd", "-f", "/etc/frr/ospfd.conf"}}}};
    const Outcome outcome = run_cases(save(profile), {"ospfv2/helper/planned-restart/p2p"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("the DUT died: ospfd"));
}

TEST_F(Containers, NoneIsLeftAfterCtrlCOrAfterTheRunThatFollowsSigkill)
{
    EXPECT_EQ(interrupt(SIGINT).status, 130);
    EXPECT_THAT(containers(), testing::IsEmpty());

    interrupt(SIGKILL);
    EXPECT_THAT(containers(), testing::Not(testing::IsEmpty()));
    EXPECT_EQ(run_cases(save(profile), {"isis/base/flooding/p2p-l2"}).status, 0);
    EXPECT_THAT(containers(), testing::IsEmpty());
}

TEST_F(Containers, ASetUpProblemNamesItsCause)
{
    const auto output_with = [&](const std::string& key, const Json& value) {
        Json changed = profile;
        changed["container"][key] = value;
        const Outcome outcome = run_cases(save(changed), {"isis/base/flooding/p2p-l2"});
        EXPECT_EQ(outcome.status, 2);
        return outcome.output;
    };
    EXPECT_THAT(output_with("image", "no-such-image"), HasSubstr("pull or build it first"));
    EXPECT_THAT(output_with("engine", "no-such-engine"), HasSubstr("cannot run no-such-engine"));
    EXPECT_THAT(output_with("options", {"--no-such-option"}), HasSubstr("no-such-option"));
    EXPECT_THAT(output_with("options", {"--pid=host"}), HasSubstr("its own network and PID namespaces"));
    EXPECT_THAT(containers(), testing::IsEmpty());
}

TEST_F(Containers, ARunningOneIsTestedInPlace)
{
    // As containerlab would make it, but for the third link.
    const std::string node = "clab-gracecheck-r1";
    must({"podman", "run", "--detach", "--rm", "--replace", "--name", node, "--network=none", "--stop-signal=KILL",
          "--cap-add=NET_ADMIN,NET_RAW,SYS_ADMIN", "--sysctl=net.ipv4.ip_forward=1",
          "--sysctl=net.ipv6.conf.all.forwarding=1", image, "sh", "-c", "sleep 1500 & wait"});
    const std::string process =
        split(run({"podman", "inspect", "--format", "{{.State.Pid}}", node}).output, '\n').at(0);
    for (const std::string name : {"eth1", "eth2"}) {
        must({"ip", "link", "add", "name", "gc-" + name, "up", "mtu", "9500", "type", "veth", "peer", "name", name,
              "mtu", "9500", "netns", process});
        must({"podman", "exec", node, "ip", "link", "set", name, "up"});
    }
    Json example = Json::parse(read_file(source / "docker/containerlab/frr-node.json"), nullptr, true, true);
    example["container"] = {{"engine", "podman"}};
    const Outcome outcome =
        run_cases(save(example), {"ospfv2/restarter/traffic/p2p", "ospfv3/helper/planned-restart/parallel-links",
                                  "isis/base/flooding/lan-dis-l2"});
    EXPECT_THAT(outcome.output, HasSubstr("\n3 pass in"));
    EXPECT_EQ(containers("name=" + node), Words{node});
    must({"podman", "rm", "--force", node});
}

TEST_F(Containers, AnImagesFilesServeAsAnotherRoot)
{
    const std::string mounted = split(run({"podman", "image", "mount", image}).output, '\n').at(0);
    profile.erase("container");
    profile["root"] = mounted;
    profile["version_command"] = {"sh", "-c", "[ ! -e \"$0\" ] && /usr/lib/frr/zebra --version", GRACECHECK_PROGRAM};
    const Outcome outcome = run_cases(save(profile), {"ospfv2/restarter/restart/p2p", "isis/base/flooding/p2p-l2"});
    must({"podman", "image", "unmount", image});
    EXPECT_THAT(outcome.output, HasSubstr("\n2 pass in"));

    profile["root"] = folder;
    EXPECT_THAT(run_cases(save(profile), {}).output, HasSubstr("is not a root file system"));
}

} // namespace
} // namespace gracecheck::tests
