// `doctor` says what it saw when an adjacency does not come up.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

class Doctor : public InFolder {
protected:
    /// Examines a built-in DUT's protocol, with one piece of the profile replaced.
    [[nodiscard]] lab::Process begin(const std::string& dut, const std::string& protocol, const std::string& piece,
                                     const std::string& replacement)
    {
        Json profile = built_in_profile(dut);
        profile["protocols"] = {{protocol, profile["protocols"][protocol]}};
        profile["protocols"][protocol]["capabilities"] = {protocol == "isis" ? "authentication.hmac-md5"
                                                                             : "authentication.md5"};
        if (!capabilities.empty()) {
            profile["protocols"][protocol]["capabilities"] = capabilities;
            profile["protocols"][protocol].erase("capabilities_since");
        }
        profile["timeout"] = 8;
        std::string text = profile.dump();
        for (std::size_t at = text.find(piece); at != std::string::npos;
             at = text.find(piece, at + replacement.size())) {
            text.replace(at, piece.size(), replacement);
        }
        const fs::path place = folder / std::to_string(++begun_);
        fs::rename(save(Json::parse(text)), place.string() + ".json");
        return lab::Process::run({GRACECHECK_PROGRAM, "doctor", "--dut", place.string() + ".json", "--out", place});
    }

    Words capabilities; ///< In place of one kind of key.

private:
    int begun_ = 0;
};

TEST_F(Doctor, FindsNothingWrongWithThisHostOrWithBird)
{
    const Outcome host = run({"env", "PATH=" + folder.string(), GRACECHECK_PROGRAM, "doctor"});
    EXPECT_EQ(host.status, 0);
    EXPECT_THAT(host.output, testing::AllOf(HasSubstr("ok      namespaces"), HasSubstr("ok      frr: version"),
                                            HasSubstr("note    container engine: ")));
    const Outcome bird = gracecheck({"doctor", "--dut", "bird", "--out", out()});
    EXPECT_EQ(bird.status, 0);
    EXPECT_THAT(bird.output, testing::AllOf(HasSubstr("ospfv2 adjacency: up"),
                                            HasSubstr("ospfv3 adjacency with hmac-sha-256 authentication: up")));
}

TEST_F(Doctor, ChecksTimersForwardingAndEachAction)
{
    struct Mistake {
        std::string dut, protocol, piece, replacement, finding;
    };
    const std::vector<Mistake> mistakes{
        {"bird", "ospfv2", "retransmit {{retransmit_interval}};", "retransmit 4;",
         R"("ospfv2": {"timers": {"retransmit_interval": 4}})"},
        {"bird", "ospfv2", "dead {{dead_interval}}", "dead 7", R"({"dead_interval": 7})"},
        {"bird", "ospfv2", "export all;", "export none;", "problem ospfv2 forwarding: "},
        {"bird", "ospfv2", R"("disable","outside")", R"("show","status")", "still advertises its external routes"},
        {"frr", "ospfv2", "graceful-restart prepare ip ospf", "show version", "did not make the DUT send a grace-LSA"},
        {"frr", "isis", R"({"kill":"isisd"},{"stop":"zebra"},{"start":"zebra"},{"start":"isisd"})",
         R"({"run":["true"],"starts":true})", "has not been restarted"},
    };
    std::vector<lab::Process> processes;
    processes.reserve(mistakes.size());
    for (const Mistake& each : mistakes) {
        capabilities = each.protocol == "isis" ? Words{"ipv6"} : Words{"restarter", "asbr"};
        processes.push_back(begin(each.dut, each.protocol, each.piece, each.replacement));
    }
    for (std::size_t i = 0; i < mistakes.size(); ++i) {
        const Outcome outcome = outcome_of(processes[i]);
        EXPECT_EQ(outcome.status, 2) << outcome.output;
        EXPECT_THAT(outcome.output, HasSubstr(mistakes[i].finding));
    }
}

TEST_F(Doctor, NamesEachKindOfMismatch)
{
    struct Mistake {
        std::string dut, protocol, piece, replacement, finding;
        int status = 2;
    };
    const std::string smaller_mtu =
        R"(["sh","-c","ip link set eth0 mtu 1400 && exec \"$@\"","sh","/usr/sbin/bird","-f")";
    const std::vector<Mistake> mistakes{
        {"bird", "ospfv2", "area {{area_id}}", "area 9", "the DUT's area is 0.0.0.9 and not 0.0.0.0"},
        {"bird", "ospfv2", "dead {{dead_interval}}", "dead 7", "the DUT's dead interval is 7 and not 4"},
        {"bird", "ospfv2", R"(["/usr/sbin/bird","-f")", smaller_mtu, "on eth0 the DUT's MTU is 1400 and not 1500"},
        {"bird", "ospfv2", "priority {{priority}};", R"(authentication simple; password \"x\";)",
         "the DUT uses authentication, but no key was configured"},
        {"bird", "ospfv2", R"(password \"{{.}}\")", R"(password \"{{.}}x\")",
         "note    ospfv2 adjacency with md5 authentication: expected: the DUT's packet verifies", 0},
        {"bird", "ospfv2", R"(interface \"{{name}}\")", R"(interface \"none\")", "it sent no ospfv2 packet on eth0"},
        {"bird", "ospfv2", "/usr/sbin/bird", "/no/bird", "problem DUT: cannot find the version of bird"},
        {"bird", "ospfv2", "/usr/sbin/birdcl", "/no/birdcl", "do not exist: /no/birdcl"},
        {"frr", "isis", "hello-multiplier {{hello_multiplier}}", "hello-multiplier 9",
         "the DUT's holding time is 9 and not 4"},
        {"frr", "isis", " isis network point-to-point", "", "the DUT's link type is LAN and not point-to-point"},
    };
    std::vector<lab::Process> processes;
    processes.reserve(mistakes.size());
    for (const Mistake& each : mistakes) {
        processes.push_back(begin(each.dut, each.protocol, each.piece, each.replacement));
    }
    for (std::size_t i = 0; i < mistakes.size(); ++i) {
        const Outcome outcome = outcome_of(processes[i]);
        EXPECT_EQ(outcome.status, mistakes[i].status) << outcome.output;
        EXPECT_THAT(outcome.output, HasSubstr(mistakes[i].finding));
    }
}

} // namespace
} // namespace gracecheck::tests
