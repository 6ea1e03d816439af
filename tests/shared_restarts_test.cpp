// Holds `analyze` against a folder of difficult captures, where that folder lies beside the checkout.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

using testing::ElementsAre;
using testing::Pair;

class SharedRestarts : public InFolder {
protected:
    void SetUp() override
    {
        InFolder::SetUp();
        if (!fs::exists(captures())) {
            GTEST_SKIP() << "there are no captures at " << captures();
        }
    }

    static fs::path captures() { return fs::path(GRACECHECK_SOURCE_DIR) / "../shared/inputs/captures"; }

    [[nodiscard]] Outcome analyze(const std::string& name) const
    {
        return gracecheck({"analyze", captures() / name, "--out", out()});
    }

    /// The verdict for each requirement that is violated.
    [[nodiscard]] std::map<std::string, std::string> violations() const
    {
        std::map<std::string, std::string> found;
        const Json all = report();
        for (const Json& result : all["cases"]) {
            for (const Json& check : result["checks"]) {
                if (check["verdict"] == "fail" || check["verdict"] == "warn") {
                    found[check["requirement"]] = check["verdict"];
                }
            }
        }
        return found;
    }
};

TEST_F(SharedRestarts, AnRrBeforeTheRouterGoesDownIsNotTheFirstHelloOfTheRestart)
{
    EXPECT_THAT(analyze("rr-before-going-down.pcapng").output, HasSubstr("has started anew"));
    EXPECT_THAT(violations(), ElementsAre(Pair("rfc8706/3.2/tlv-in-every-hello", "fail"),
                                          Pair("rfc8706/3.3.1/three-way-init", "warn")));
}

TEST_F(SharedRestarts, OneHelloMayAnswerTwoRouters)
{
    const std::string output = analyze("two-restart-tlvs.pcapng").output;
    EXPECT_THAT(output, HasSubstr("1980.1800.0002-at-frame-139"));
    EXPECT_THAT(output, HasSubstr("1980.1800.0004-at-frame-140"));
    EXPECT_THAT(output, HasSubstr("has 2 Restart TLVs"));
    // One second after its answer, the helper empties its pseudonode LSP. The two TLVs themselves violate nothing.
    EXPECT_THAT(violations(), testing::ElementsAre(testing::Pair("rfc8706/4.1/adjacency-kept", "fail")));
}

TEST_F(SharedRestarts, ALostHelloIsNoViolation)
{
    EXPECT_EQ(analyze("whole.pcapng").status, 0);
    EXPECT_THAT(analyze("one-hello-lost.pcapng").output, HasSubstr("the capture lacks a hello of 198.18.0.2"));
    EXPECT_THAT(violations(), testing::IsEmpty());
}

TEST_F(SharedRestarts, AnOffsetClockIsCorrectedAndNamed)
{
    const Outcome outcome = analyze("clock-offset.pcapng");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.output, HasSubstr("is about 0.100 s behind"));
}

TEST_F(SharedRestarts, TheTwoPortsOfATapAreOneLink)
{
    EXPECT_EQ(analyze("one-interface-per-direction.pcapng").status, 1);
    EXPECT_THAT(violations(), ElementsAre(Pair("rfc3623/2/dr-role-resumed", "fail")));
}

TEST_F(SharedRestarts, OneUndecidedCheckLeavesTheRestartJudged)
{
    const Outcome outcome = analyze("completed-restart.pcap");
    EXPECT_EQ(outcome.status, 3);
    EXPECT_THAT(outcome.output, HasSubstr("Completed in 13.1 s; 14 checks held, 1 undecided"));
    EXPECT_THAT(outcome.output, testing::Not(HasSubstr("Nothing was judged")));
}

TEST_F(SharedRestarts, AGoodRestartPassesInEachEncapsulation)
{
    for (const char* name : {"vxlan.pcapng", "vn-tag.pcapng", "macsec.pcapng"}) {
        EXPECT_EQ(analyze(name).status, 0) << name;
    }
}

} // namespace
} // namespace gracecheck::tests
