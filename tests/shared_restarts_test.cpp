// Holds `analyze` against the IS-IS restarts of another router, where a folder of such captures lies beside the
// checkout.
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

} // namespace
} // namespace gracecheck::tests
