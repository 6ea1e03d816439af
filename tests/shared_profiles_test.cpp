// Real daemons that are configured otherwise than by the built-in profiles.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

class SharedProfiles : public InFolder {
protected:
    void SetUp() override
    {
        InFolder::SetUp();
        if (!fs::exists(input("ospf"))) {
            GTEST_SKIP() << "the shared inputs are not at " << input("");
        }
    }

    static fs::path input(const std::string& name)
    {
        return fs::path(GRACECHECK_SOURCE_DIR) / "../shared/inputs" / name;
    }
};

TEST_F(SharedProfiles, TheTesterFollowsNarrowMetricsAndASecondTopology)
{
    for (const char* name : {"isis/narrow-metrics.json", "isis/multi-topology.json"}) {
        EXPECT_THAT(run_cases(input(name), {"isis/overload/overloaded-neighbor/p2p-l2"}).output, HasSubstr("\n1 pass"))
            << name;
    }
}

TEST_F(SharedProfiles, ParallelLinksWithAnInterfaceIndexGetAVerdict)
{
    const Outcome outcome = run_cases(input("ospf/interface-index-links.json"),
                                      {"ospfv2/restarter/waits-for-parallel-link/parallel-links"});
    EXPECT_THAT(report()["cases"].at(0)["verdict"], testing::AnyOf("pass", "fail")) << outcome.output;
}

TEST_F(SharedProfiles, BfdComesUpAcrossTheInteropCable)
{
    const Outcome outcome =
        gracecheck({"interop", input("ospf/bfd.json"), "--out", out(), "--only", "ospfv2/*/p2p-planned-quiet"});
    const Words senders =
        tshark(out() / report()["cases"].at(0)["capture"].get<std::string>(), "bfd.sta == 3", {"ip.src"});
    EXPECT_THAT(senders, testing::IsSupersetOf({"192.0.2.1", "192.0.2.2"})) << outcome.output;
}

} // namespace
} // namespace gracecheck::tests
