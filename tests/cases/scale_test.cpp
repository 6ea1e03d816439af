#include "reference/simulation.hpp"
#include "testcases/addresses.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/scale.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using judge::Verdict;
using script::Case;
using testing::Contains;
using testing::Field;
using testing::HasSubstr;
using testing::StartsWith;

std::vector<Case> cases_with(std::string_view part, const std::vector<Case>& among = script::known_cases())
{
    std::vector<Case> cases;
    std::ranges::copy_if(among, std::back_inserter(cases),
                         [&](const Case& test) { return test.id.find(part) != std::string::npos; });
    return cases;
}

struct Played {
    Played(const Case& test, std::size_t size, const std::vector<std::string>& switches = {})
        : profile(reference::Switches(switches).profile()), simulation(profile, test.protocol()),
          lab(simulation, simulation, profile, test.protocol(), catalogue(), {.size = size}),
          judgement(play(test, lab, catalogue()))
    {
    }

    dut::Profile profile;
    reference::Simulation simulation;
    script::Lab lab;
    judge::Judgement judgement;
};

auto reports(const std::string& beginning)
{
    return Contains(Field(&judge::Observation::observed, StartsWith(beginning)));
}

TEST(Scale, TheCasesStayOutsideTheDefaultSelection)
{
    EXPECT_EQ(cases_with("/scale/").size(), 9);
    EXPECT_TRUE(cases_with("/scale/", script::all_cases()).empty());
}

TEST(Scale, EveryCaseReportsItsTimeAndItsLoss)
{
    for (const Case& test : cases_with("/scale/")) {
        for (const std::size_t size : {1, 12}) {
            const judge::Judgement judgement = Played(test, size).judgement;
            EXPECT_EQ(judgement.verdict, Verdict::pass) << test.id << ": " << judgement.reason;
            EXPECT_THAT(judgement.observations, reports("time to resynchronize: ")) << test.id;
            EXPECT_THAT(judgement.observations, reports("traffic lost: 0 of ")) << test.id;
        }
    }
}

TEST(Scale, ASizeBeyondACaseIsUnsupported)
{
    for (const Case& test : cases_with("/scale/")) {
        const judge::Judgement judgement = Played(test, 100'001).judgement;
        EXPECT_EQ(judgement.verdict, Verdict::unsupported) << test.id;
        EXPECT_THAT(judgement.reason, HasSubstr("--size is 100001"));
    }
}

TEST(Scale, ADutMayTakeLongerThanAnyOneWindow)
{
    const Played slow(cases_with("ospfv2/scale/restarter").at(0), 6000, {"slow"});
    ASSERT_EQ(slow.judgement.verdict, Verdict::pass) << slow.judgement.reason;
    const std::vector<std::size_t>& frames = slow.judgement.observations.at(0).frames;
    const auto time_of = [&](std::size_t number) { return slow.lab.trace().records.at(number - 1).time; };
    EXPECT_GT(time_of(frames.at(1)) - time_of(frames.at(0)), 50s);
}

TEST(Scale, ADutThatKeepsPartOfTheDatabaseToItselfDoesNotPass)
{
    for (const Case& test : {cases_with("isis/scale/helper").at(0), cases_with("isis/scale/restarter").at(0)}) {
        const judge::Judgement judgement = Played(test, 100, {"synchronize"}).judgement;
        EXPECT_EQ(judgement.verdict, Verdict::inconclusive) << test.id;
        EXPECT_THAT(judgement.reason, HasSubstr("has not flooded all 100 level 2 LSPs"));
    }
}

TEST(Scale, LostTrafficIsCounted)
{
    const judge::Judgement judgement =
        Played(cases_with("ospfv2/scale/helper").at(0), 100, {"stays-on-forwarding-path"}).judgement;
    EXPECT_EQ(judgement.verdict, Verdict::fail);
    EXPECT_THAT(judgement.observations, reports("traffic lost: "));
    EXPECT_THAT(judgement.observations, testing::Not(reports("traffic lost: 0 of ")));
}

TEST(Scale, TheTesterSendsLspsInBurstsThatABufferCanHold)
{
    const Played run(cases_with("isis/scale/helper").at(0), 1000);
    std::map<Time, std::size_t> bursts;
    for (const judge::Record& record : run.lab.trace().records) {
        if (record.sender == judge::Sender::tester && record.link == witness_link &&
            record.frame.isis<wire::isis::Lsp>() != nullptr) {
            ++bursts[record.time];
        }
    }
    EXPECT_THAT(bursts, Contains(testing::Pair(testing::_, 256)));
    EXPECT_THAT(bursts, testing::Each(testing::Pair(testing::_, testing::Le(256))));
}

TEST(Scale, BulkPrefixesAreDistinctAndInTheRangesForTests)
{
    for (const bool ipv6 : {false, true}) {
        const wire::IpPrefix range = ipv6 ? wire::IpPrefix(wire::Ipv6Prefix{{{0x20, 0x01, 0x0d, 0xb8}}, 32})
                                          : wire::Ipv4Prefix{wire::ipv4(198, 18, 0, 0), 15};
        const wire::IpPrefix probed = ipv6 ? wire::IpPrefix(remote_ipv6_network(10)) : remote_network(10);
        for (std::size_t number = 0; number < database_size.most; ++number) {
            const wire::IpPrefix prefix = bulk_prefix(number, ipv6);
            const auto address = std::visit([](const auto& each) { return wire::IpAddress(each.address); }, prefix);
            ASSERT_TRUE(contains(range, address) && !contains(probed, address)) << number;
            ASSERT_TRUE(number == 0 || bulk_prefix(number - 1, ipv6) < prefix) << number;
        }
    }
}

} // namespace
} // namespace gracecheck::testcases
