#include "support.hpp"

namespace gracecheck::tests {
namespace {

using testing::ContainsRegex;
using testing::Not;

std::string plan(Words patterns)
{
    patterns.insert(patterns.begin(), "plan");
    const Outcome outcome = gracecheck(patterns);
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    return outcome.output;
}

TEST(Plan, HasEveryCaseOnceAndNoFrameNumber)
{
    const std::string text = plan({});
    std::multiset<std::string> planned;
    for (const std::string& line : split(text, '\n')) {
        if (line.find("[Topology ") != std::string::npos) {
            planned.insert(split(line, '`').at(1));
        }
    }
    std::multiset<std::string> listed;
    for (const Json& test : Json::parse(gracecheck({"list", "--json"}).output)) {
        listed.insert(test["id"].get<std::string>());
    }
    EXPECT_EQ(planned, listed);
    for (std::size_t at = text.find("frame "); at != std::string::npos; at = text.find("frame ", at + 1)) {
        ASSERT_EQ(std::isdigit(text.at(at + 6)), 0) << text.substr(at, 80);
    }
}

TEST(Plan, GivesPurposeClaimsRequirementsTopologyAndResultsByStep)
{
    const std::string text = plan({"ospfv2/helper/grace-period-expires/stub-area"});
    for (const char* part :
         {"**Purpose:** The DUT advertises a neighbor that stays down until the grace period expires",
          "| `ospfv2`, `helper`, `areas`, `areas.stub` |", "| `rfc3623/3.2/exit-on-expiry` | MUST |",
          "| test | point-to-point | area 0.0.0.1, stub | neighbor 198.18.0.2 |",
          "\n4. The neighbor sends a grace-LSA with a grace period of ",
          " s after step 4 (`rfc3623/3.2/exit-on-expiry`)."}) {
        EXPECT_THAT(text, HasSubstr(part));
    }
    EXPECT_THAT(text, Not(HasSubstr("## isis")));
}

TEST(Plan, LetsVariantsWithOneProcedureShareAnEntry)
{
    EXPECT_THAT(plan({"ospfv2/restarter/dr-role/*"}), ContainsRegex("#### ospfv2/restarter/dr-role \\([a-z-]+, "));
}

TEST(Plan, CoversOtherEditionsAndWhatIsOnlyRecorded)
{
    const std::string text = plan({"isis/restarter/draft-holding-time/p2p-l2", "isis/restarter/lsp-withheld/p2p-l2",
                                   "isis/base/restart-request-*/p2p-l2"});
    for (const char* part : {"edition `draft-01`", "a T2 of at least", "not `helper`", "**Recorded, not judged:**"}) {
        EXPECT_THAT(text, HasSubstr(part));
    }
}

} // namespace
} // namespace gracecheck::tests
