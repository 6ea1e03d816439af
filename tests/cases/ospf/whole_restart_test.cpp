// Every OSPF case judges the whole restart, and holds on routers whose timers and habits differ from the default.
#include "reference/simulation.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/greeting.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using judge::Judgement;
using judge::Verdict;
using script::Case;
using testing::Contains;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using Words = std::vector<std::string>;

Judgement play(const Case& test, const Words& switches)
{
    const dut::Profile profile = reference::Switches(switches).profile();
    if (const std::optional<std::string> reason = test.unsupported_by(profile)) {
        return {Verdict::unsupported, *reason};
    }
    reference::Simulation simulation(profile, test.protocol());
    script::Lab lab(simulation, simulation, profile, test.protocol(), catalogue());
    return script::play(test, lab, catalogue());
}

Words violations_in(const Judgement& judgement)
{
    std::set<std::string> ids;
    for (const judge::Check& check : judgement.checks) {
        if (is_broken(check)) {
            ids.insert(check.requirement.id);
        }
    }
    return {ids.begin(), ids.end()};
}

class WholeOspfRestart : public testing::TestWithParam<std::string> {
protected:
    static Judgement play(const std::string& name, const Words& switches)
    {
        const auto test = std::ranges::find(script::all_cases(), GetParam() + "/" + name, &Case::id);
        if (test == script::all_cases().end()) {
            throw std::invalid_argument("there is no case " + name);
        }
        return testcases::play(*test, switches);
    }

    /// Every case of this part of the suite that applies to the router passes.
    static void expect_passes(const std::string& part, const Words& switches)
    {
        std::size_t passed = 0;
        for (const Case& test : script::all_cases()) {
            if (test.id.starts_with(GetParam() + "/" + part)) {
                const Judgement judgement = testcases::play(test, switches);
                EXPECT_THAT(judgement.verdict, testing::AnyOf(Verdict::pass, Verdict::unsupported))
                    << test.id << ": " << judgement.reason;
                passed += judgement.verdict == Verdict::pass ? 1 : 0;
            }
        }
        EXPECT_GT(passed, 100U);
    }
};

TEST_P(WholeOspfRestart, ACaseFindsFaultsThatItDoesNotName)
{
    const std::vector<std::array<std::string, 3>> rows{
        {"helper/stalled-in-exstart/p2p", "routes-need-full-neighbor", "rfc3623/1/stays-on-forwarding-path"},
        {"helper/one-way-hellos/p2p", "routes-need-full-neighbor", "rfc3623/1/stays-on-forwarding-path"},
        {"helper/reason-switchover/p2p", "adjacency-stays-up", "rfc2328/10.3/adjacency-stays-up"},
        {"helper/unknown-tlv-last/p2p", "helper-lsas-unchanged", "rfc3623/3/helper-lsas-unchanged"},
        {"restarter/grace-lsa/p2p", "adjacency-stays-up", "rfc2328/10.3/adjacency-stays-up"},
        {"restarter/grace-lsa/p2p", "route-gap-at-exit", "rfc3623/2.3/install-routes"},
        {"restarter/grace-lsa/p2p", "forwarding-preserved", "rfc3623/2.1/forwarding-preserved"},
        {"restarter/grace-lsa/p2p", "flush-grace-lsas", "rfc3623/2.3/flush-grace-lsas"},
        {"restarter/grace-lsa/stub-area", "default-route-lost", "rfc3623/2.3/same-routes-afterwards"},
        {"restarter/dr-role/broadcast-dr", "reoriginate-network-lsas", "rfc3623/2.3/reoriginate-network-lsas"},
        {"restarter/restart/p2p", "other-metrics-afterwards", "rfc3623/2.3/same-lsas-afterwards"},
        {"restarter/restart/p2p", "opaque-lsa-lost", "rfc3623/2.3/same-lsas-afterwards"},
        {"restarter/restart-as-asbr/p2p", "bit-e-lost", "rfc3623/2.3/same-lsas-afterwards"}};
    for (const auto& [name, fault, requirement] : rows) {
        EXPECT_THAT(violations_in(play(name, {fault})), ElementsAre(requirement)) << name << " with " << fault;
    }
}

TEST_P(WholeOspfRestart, ProbesGoOnAfterAFailedCheckUntilTrafficIsBack)
{
    const Judgement judgement = play("helper/planned-restart/p2p", {"enter-helper-mode"});
    EXPECT_THAT(violations_in(judgement), ElementsAre("rfc3623/3.1/enter-helper-mode"));
    const judge::Loss& loss = judgement.traffic.at(0);
    ASSERT_EQ(loss.gaps.size(), 1U);
    EXPECT_GT(loss.longest_gap, 1s);
    EXPECT_LT(loss.gaps[0].end, loss.span.end);
    EXPECT_THAT(loss.intended, testing::IsEmpty());
}

TEST_P(WholeOspfRestart, ARouterThatNeverHelpsIsNotChargedWithTheUnknownTlv)
{
    EXPECT_THAT(violations_in(play("helper/unknown-tlv-last/p2p", {"enter-helper-mode"})),
                ElementsAre("rfc3623/3.1/enter-helper-mode"));
    EXPECT_THAT(violations_in(play("helper/unknown-tlv-last/p2p", {"unknown-tlv-ignored"})),
                ElementsAre("rfc3623/A/unknown-tlv-ignored"));
}

TEST_P(WholeOspfRestart, EveryLossAtALegalRouterIsCalledIntended)
{
    std::size_t with_loss = 0;
    for (const Case& test : script::all_cases()) {
        if (!test.id.starts_with(GetParam()) || !test.id.ends_with("/p2p")) {
            continue;
        }
        for (const judge::Loss& loss : testcases::play(test, {}).traffic) {
            std::size_t intended = 0;
            for (const judge::IntendedLoss& each : loss.intended) {
                intended += each.lost;
            }
            EXPECT_EQ(intended, loss.lost) << test.id;
            with_loss += loss.lost > 0 ? 1 : 0;
        }
    }
    EXPECT_GT(with_loss, 20U);
}

TEST_P(WholeOspfRestart, LateExternalRoutesAreReportedAndPass)
{
    const Judgement judgement = play("restarter/restart-as-asbr/p2p", {"external_delay=5"});
    EXPECT_EQ(judgement.verdict, Verdict::pass) << judgement.reason;
    EXPECT_THAT(judgement.observations,
                Contains(Field(&judge::Observation::observed,
                               testing::AllOf(HasSubstr("for 5.0 s, AS-external-LSA"), HasSubstr("is flushed")))));
    EXPECT_THAT(play("restarter/restart-as-asbr/p2p", {}).observations, testing::IsEmpty());
}

TEST_P(WholeOspfRestart, ACrashThatOutlastsTheDeadIntervalDoesNotPass)
{
    EXPECT_EQ(play("restarter/unplanned-restart/p2p", {"outage=2"}).verdict, Verdict::pass);
    const Judgement late = play("restarter/unplanned-restart/p2p", {"outage=6"});
    EXPECT_EQ(late.verdict, Verdict::inconclusive);
    EXPECT_THAT(late.reason, HasSubstr("after the dead interval of 4 s"));
}

TEST_P(WholeOspfRestart, ARestartThatOutlastsItsGracePeriodDoesNotPass)
{
    EXPECT_EQ(play("restarter/restart/p2p", {"outage=60"}).verdict, Verdict::pass);
    const Judgement late = play("restarter/restart/p2p", {"outage=60", "grace_period=40"});
    EXPECT_EQ(late.verdict, Verdict::inconclusive);
    EXPECT_THAT(late.reason, HasSubstr("grace period ended before the DUT was running again"));
}

TEST_P(WholeOspfRestart, ARestartMayEndBeforeTheFirstHello)
{
    const Judgement judgement =
        play("restarter/same-lsas/p2mp", {"hello_interval=2", "dead_interval=8", "outage=6", "first_hello=2"});
    EXPECT_EQ(judgement.verdict, Verdict::pass) << judgement.reason;
}

TEST_P(WholeOspfRestart, ALongInfTransDelayPasses)
{
    expect_passes("restarter/", {"transmit_delay=4"});
    EXPECT_EQ(play("restarter/grace-lsa/p2p", {"transmit_delay=4", "grace-lsa-contents"}).verdict, Verdict::fail);
}

TEST_P(WholeOspfRestart, ALongSpfDelayPasses)
{
    expect_passes("", {"spf_delay=15"});
}

TEST_P(WholeOspfRestart, AFixedGracePeriodPasses)
{
    expect_passes("restarter/", {"grace_period=120"});
    EXPECT_EQ(play("helper/dut-is-restarting/p2p", {"grace_period=120"}).verdict, Verdict::pass);
    EXPECT_THAT(play("restarter/period-1800/p2p", {"grace_period=120"}).reason, HasSubstr("fixed grace period"));
}

TEST_P(WholeOspfRestart, HellosWithoutADrAreReportedOnce)
{
    const std::string requirement = "rfc2328/9.4/dr-elected";
    EXPECT_THAT(violations_in(play("base/dr-election/broadcast-dr", {"dr-elected"})), ElementsAre(requirement));
    EXPECT_EQ(play("helper/planned-restart/p2p", {"dr-elected"}).verdict, Verdict::pass);

    const std::vector<Case> greetings = testcases::greetings();
    const auto greeting = std::ranges::find(greetings, GetParam() + "/base/adjacency/broadcast", &Case::id);
    ASSERT_NE(greeting, greetings.end());
    for (const Judgement& blocked : {play("helper/planned-restart/broadcast-drother", {"dr-elected"}),
                                     play("restarter/dr-role-outranked/broadcast-dr", {"dr-elected"}),
                                     testcases::play(*greeting, {"dr-elected"})}) {
        EXPECT_EQ(blocked.verdict, Verdict::inconclusive);
        EXPECT_THAT(blocked.reason, HasSubstr(requirement));
        EXPECT_THAT(blocked.checks, Contains(Field(&judge::Check::blocked_by, requirement)));
    }
}

TEST_P(WholeOspfRestart, AControlTellsWhichRequirementIsViolated)
{
    const std::vector<std::array<std::string, 3>> rows{
        {"helper/change-in-backbone/normal-area", "any-area-ends-help-unseen", "rfc3623/3.2/unseen-change-ignored"},
        {"helper/aged-grace-lsa/p2p", "exit-on-expiry", "rfc3623/3.2/exit-on-expiry"},
        {"helper/aged-grace-lsa/p2p", "period-counts-from-age", "rfc3623/A/period-counts-from-age"},
        {"helper/renewal-shortens-period/p2p", "exit-on-expiry", "rfc3623/3.2/exit-on-expiry"}};
    for (const auto& [name, fault, requirement] : rows) {
        EXPECT_THAT(violations_in(play(name, {fault})), ElementsAre(requirement)) << name << " with " << fault;
    }
}

TEST(OspfEvidence, NamesTheFlushedLsaThatHadThePrefix)
{
    const auto test =
        std::ranges::find(script::all_cases(), "ospfv2/helper/change-in-one-of-two-areas/normal-area", &Case::id);
    ASSERT_NE(test, script::all_cases().end());
    EXPECT_THAT(play(*test, {"unseen-change-ignored"}).reason, HasSubstr("summary-LSA 198.19.101.0 "));
}

TEST_P(WholeOspfRestart, TheReasonNamesTheRequirementOfTheCase)
{
    const Judgement judgement = play("helper/grace-period-expires/p2p", {"link-local-scope", "exit-on-expiry"});
    EXPECT_THAT(violations_in(judgement), Contains("rfc3623/A/link-local-scope"));
    EXPECT_THAT(judgement.reason, testing::StartsWith("rfc3623/3.2/exit-on-expiry"));
}

INSTANTIATE_TEST_SUITE_P(In, WholeOspfRestart, testing::Values("ospfv2", "ospfv3"),
                         [](const auto& each) { return each.param; });

} // namespace
} // namespace gracecheck::testcases
