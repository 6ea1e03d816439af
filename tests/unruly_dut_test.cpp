// A DUT that floods, or does not obey, costs the case in which it does so and nothing else.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

constexpr std::uintmax_t mebibyte = 1U << 20U;

/// BIRD, which misbehaves in OSPFv2 only. A case of OSPFv3 runs beside each.
class UnrulyDut : public InFolder {
protected:
    UnrulyDut() { profile["timeout"] = 5; }

    void run_beside(const std::string& script)
    {
        ospfv2()["daemons"] = {{{"name", "rogue"}, {"command", {"bash", "-c", script}}}};
    }

    Json& ospfv2() { return profile["protocols"]["ospfv2"]; }

    Json result_of(const std::string& name)
    {
        const Outcome outcome =
            run_cases(save(profile), {"ospfv2/" + name, "ospfv3/helper/reason-software-restart/p2p"});
        const Json cases = report()["cases"];
        EXPECT_EQ(cases.at(1)["verdict"], "pass") << outcome.output;
        return cases.at(0);
    }

    std::uintmax_t size_of(const Json& path) { return fs::file_size(out() / path.get<std::string>()); }

    Json profile = built_in_profile("bird");
};

TEST_F(UnrulyDut, ItFloodsItsLog)
{
    run_beside("timeout 60 yes 'one more line, which is about as long as a line of a log usually is'");
    const Json result = result_of("helper/reason-software-restart/p2p");
    EXPECT_EQ(result["verdict"], "pass");
    EXPECT_LT(size_of(result["log"]), 9 * mebibyte);
    EXPECT_THAT(read_file(out() / result["log"].get<std::string>()),
                testing::EndsWith("is truncated here, at 8 MiB.\n"));
}

TEST_F(UnrulyDut, ItFloodsItsLink)
{
    run_beside("sleep 3; "
               "timeout 30 dd if=/dev/zero bs=1400 >/dev/udp/192.0.2.2/9; sleep 60");
    const Json result = result_of("helper/reason-software-restart/p2p");
    EXPECT_EQ(result["verdict"], "inconclusive");
    EXPECT_THAT(result["reason"].get<std::string>(), testing::AnyOf(HasSubstr("floods"), HasSubstr("dropped")));
    EXPECT_LT(size_of(result["capture"]), 160 * mebibyte);
}

TEST_F(UnrulyDut, ItIgnoresSigterm)
{
    run_beside("trap '' TERM; sleep 120");
    ospfv2()["actions"]["restart"] = {{{"stop", "rogue"}}, {{"start", "rogue"}}};
    const Json result = result_of("restarter/restart/p2p");
    EXPECT_EQ(result["verdict"], "error");
    EXPECT_EQ(result["reason"], "rogue did not exit within 5 s");
}

TEST_F(UnrulyDut, ItsControlCommandHangs)
{
    ospfv2()["actions"]["prepare_restart"] = {{{"run", {"sleep", "120"}}}};
    const Json result = result_of("restarter/restart/p2p");
    EXPECT_EQ(result["verdict"], "error");
    EXPECT_EQ(result["reason"], "sleep did not exit within 5 s");
}

} // namespace
} // namespace gracecheck::tests
