// Holds the IS-IS cases to the right verdicts on routers with other timers, a slow boot, or a fault beside the one
// under test.
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using judge::Judgement;
using judge::Verdict;
using Names = std::vector<std::string>;
using Results = std::map<std::string, Judgement>;
using testing::AnyOf;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// `prefix` follows "isis/". The router runs with `actual`, and the cases get `claimed`.
Results play(const dut::Profile& actual, const dut::Profile& claimed, const std::string& prefix)
{
    Results results;
    for (const script::Case& test : script::all_cases()) {
        if (!test.id.starts_with("isis/" + prefix)) {
            continue;
        }
        if (const auto reason = test.unsupported_by(claimed)) {
            results[test.id] = {Verdict::unsupported, *reason};
            continue;
        }
        reference::Simulation simulation(actual, test.protocol(), reference::seed_for(test.id));
        script::Lab lab(simulation, simulation, claimed, test.protocol(), catalogue());
        results[test.id] = script::play(test, lab, catalogue());
    }
    EXPECT_FALSE(results.empty()) << prefix;
    return results;
}

Results play(const Names& switches, const std::string& prefix)
{
    const dut::Profile profile = reference::Switches(switches).profile();
    return play(profile, profile, prefix);
}

template <class Matcher>
void expect_verdicts(const Results& results, const Matcher& matcher, const std::string& reason = "")
{
    for (const auto& [id, judgement] : results) {
        EXPECT_THAT(judgement.verdict, matcher) << id << ": " << judgement.reason;
        EXPECT_THAT(judgement.reason, HasSubstr(reason)) << id;
    }
}

Names violations_of(const std::vector<judge::Check>& checks)
{
    std::set<std::string> ids;
    for (const judge::Check& check : checks) {
        if (is_broken(check)) {
            ids.insert(check.requirement.id);
        }
    }
    return {ids.begin(), ids.end()};
}

Names typical_timers()
{
    return {"hello_interval=10",
            "holding_time=30",
            "retransmit_interval=5",
            "lsp_generation_interval=5",
            "csnp_interval=10",
            "psnp_interval=2",
            "t1=3",
            "t1_expirations=10",
            "t2=60"};
}

TEST(OtherIsisRouters, TypicalTimersPassEveryRestarterAndStarterCaseOfTheirEdition)
{
    const dut::Profile usual = reference::Switches().profile();
    for (const char* role : {"restarter/", "starter/"}) {
        for (const auto& [id, judgement] : play(typical_timers(), role)) {
            if (id.find("/independent-bfd-fails-in-restart/") != std::string::npos) {
                // The end of T2 could not be told from the effect of the BFD failure.
                EXPECT_THAT(judgement.reason, testing::HasSubstr("needs a T2 of at least")) << id;
            } else if (!std::ranges::find(script::all_cases(), id, &script::Case::id)->unsupported_by(usual)) {
                EXPECT_EQ(judgement.verdict, Verdict::pass) << id << ": " << judgement.reason;
            }
        }
    }
}

TEST(OtherIsisRouters, TypicalTimersDoNotHideAFaultThatT2WouldEnd)
{
    for (const auto& [fault, test] : {std::pair("zero-lifetime-not-awaited", "restarter/purged-lsp-listed/"),
                                      std::pair("restarting-synchronized", "restarter/lsp-withheld/"),
                                      std::pair("starting-synchronized", "starter/start/")}) {
        Names switches = typical_timers();
        switches.emplace_back(fault);
        expect_verdicts(play(switches, test), Verdict::fail, fault);
    }
}

TEST(OtherIsisRouters, TheBasicCasesNeedNeitherT1NorT2)
{
    for (const char* test : {"restarter/restart/", "restarter/planned-restart/", "restarter/three-way-state/",
                             "restarter/second-restart/", "starter/whole-start/"}) {
        expect_verdicts(play({"undeclared-timers"}, test), Verdict::pass);
        expect_verdicts(play({"t1_expirations=1"}, test), Verdict::pass);
    }
    expect_verdicts(play({"undeclared-timers"}, "restarter/t2-expires/"), Verdict::unsupported, "declare a T2");
    expect_verdicts(play({"t1_expirations=65535"}, "restarter/t1-gives-up/"), Verdict::unsupported, "never cancels T1");
    expect_verdicts(play({"t1_expirations=2"}, "restarter/t1-retries/"), Verdict::pass);
}

TEST(OtherIsisRouters, AShortHoldingTimeDoesNotMakeT3Expire)
{
    expect_verdicts(play({"holding_time=9", "retransmit_interval=5", "lsp_generation_interval=5", "t2=90"},
                         "restarter/own-lsps-held-back/"),
                    Verdict::pass);
}

TEST(OtherIsisRouters, WaitingForALongT1IsNoHang)
{
    expect_verdicts(play({"hello_interval=1", "holding_time=4", "t1=5", "t2=60"}, "restarter/t3-expiry-hellos/"),
                    Verdict::pass);
}

TEST(OtherIsisRouters, ThePhaseOfTheHellosDoesNotMatter)
{
    Names switches = typical_timers();
    switches.emplace_back("outage=4");
    expect_verdicts(play(switches, "restarter/csnps-then-ra/"), Verdict::pass);
}

TEST(OtherIsisRouters, TimersCountFromTheLaunch)
{
    for (const char* test : {"restarter/t2-expires/", "starter/t2-expires/", "overload/after-boot/"}) {
        expect_verdicts(play({"outage=60"}, test), Verdict::pass);
    }
}

TEST(OtherIsisRouters, AMissingRestartTlvIsChargedToItsOwnRequirementOnly)
{
    const dut::Profile profile = reference::Switches({"tlv-in-every-hello"}).profile();
    for (const char* id :
         {"isis/starter/start/p2p-l2", "isis/starter/t2-expires/p2p-l2", "isis/helper/planned-restart/lan-dis-l1",
          "isis/helper/repeated-plan-keeps-deadline/p2p-l2"}) {
        const script::Case& test = *std::ranges::find(script::all_cases(), id, &script::Case::id);
        reference::Simulation simulation(profile, test.protocol());
        script::Lab lab(simulation, simulation, profile, test.protocol(), catalogue());
        for (const judge::Check& check : play(test, lab, catalogue()).checks) {
            EXPECT_TRUE(!is_broken(check) || check.requirement.id == "rfc8706/3.2/tlv-in-every-hello")
                << id << ": " << check.requirement.id;
        }
    }
}

TEST(OtherIsisRouters, ARestartThatOutlastsTheHoldingTimeIsNotGraceful)
{
    expect_verdicts(play({"outage=60"}, "restarter/restart/"), Verdict::inconclusive, "as a real helper would");
    expect_verdicts(play({"outage=60"}, "restarter/planned-restart/"), Verdict::pass);
}

TEST(OtherIsisRouters, ASlowBootDoesNotHideAFault)
{
    expect_verdicts(play({"outage=65", "zero-lifetime-not-awaited"}, "restarter/purged-lsp-listed/"), Verdict::fail,
                    "zero-lifetime-not-awaited");
}

TEST(OtherIsisRouters, ARegularHelloIsNotTakenForTheImmediateAnswer)
{
    for (const char* test : {"helper/restart/", "helper/acknowledgment/"}) {
        expect_verdicts(play({"hello_interval=1", "holding_time=4", "immediate-ra"}, test),
                        AnyOf(Verdict::fail, Verdict::inconclusive), "immediate-ra");
        expect_verdicts(play({"hello_interval=1", "holding_time=4"}, test), Verdict::pass);
    }
}

TEST(OtherIsisRouters, AFlawInTheFirstStartIsKeptApartFromTheHelperCases)
{
    const char* flaw = "rfc8706/4.3/starting-adjacency-up";
    for (const auto& [id, judgement] : play({"starting-adjacency-up"}, "helper/restart/")) {
        EXPECT_EQ(judgement.verdict, Verdict::pass) << id << ": " << judgement.reason;
        EXPECT_THAT(violations_of(judgement.set_up_flaws), ElementsAre(flaw)) << id;
    }
    expect_verdicts(play({"starting-adjacency-up"}, "base/first-start/"), Verdict::fail, flaw);
}

TEST(OtherIsisRouters, TimersThatContradictTheProfileBlameNobody)
{
    expect_verdicts(play(reference::Switches({"hello_interval=10", "holding_time=30"}).profile(),
                         reference::Switches().profile(), "base/adjacency/"),
                    Verdict::inconclusive, "holding time is 30 and not 10");
}

TEST(OtherIsisRouters, ACsnpJustBehindTheRaMayBeDiscarded)
{
    for (const char* test : {"restarter/restart/", "restarter/lsp-withheld/"}) {
        expect_verdicts(play({"hello_handling=0.02"}, test), Verdict::pass);
        expect_verdicts(play({"hello_handling=0.02", "t1_expirations=1"}, test), Verdict::pass);
    }
}

TEST(OtherIsisRouters, AThreeWayTlvOfOneOctetHasNoCircuitId)
{
    for (const char* test : {"restarter/wrong-circuit-id/", "restarter/forced-reinitialization/"}) {
        expect_verdicts(play({"short-three-way"}, test), Verdict::unsupported, "Extended Local Circuit ID");
    }
}

TEST(OtherIsisRouters, ADeclaredSpfDelayIsAllowedFor)
{
    expect_verdicts(play({"spf_delay=15"}, "overload/overloaded-neighbor/"), Verdict::pass);
    expect_verdicts(play({"spf_delay=15", "no-transit"}, "overload/overloaded-neighbor/"), Verdict::warn, "no-transit");
}

TEST(OtherIsisRouters, AHelperMayDropAPlannedDisForItsOwnRefresh)
{
    const Results results = play({"lsp_lifetime=40"}, "helper/planned-restart-expires/lan-non-dis");
    expect_verdicts(results, Verdict::inconclusive, "refreshed its own LSP");
    for (const auto& [id, judgement] : results) {
        EXPECT_THAT(violations_of(judgement.checks), IsEmpty()) << id;
    }
}

TEST(OtherIsisRouters, AnLspThatIsDueWhenARestartBeginsIsNoChange)
{
    // The router takes the malformed hello for SA, and lists the neighbor again only after its LSP generation interval.
    expect_verdicts(play({"drawn=128"}, "malformed/flags-0f/lan-dis-l1"), Verdict::pass);
}

TEST(OtherIsisRouters, ASecondRestartAfterALongOutageIsJudgedByItself)
{
    expect_verdicts(play({"drawn=465"}, "restarter/restart-during-restart/lan-dis-l1l2"),
                    AnyOf(Verdict::pass, Verdict::inconclusive));
}

TEST(OtherIsisRouters, AnAdjacencyThatExpiresAsAnRrArrivesOwesNoRa)
{
    expect_verdicts(play({"drawn=528"}, "restarter/csnps-of-a-restarting-neighbor/lan-non-dis-l1l2"), Verdict::pass);
}

TEST(OtherIsisRouters, ADisThatResumesTooLateMayBeReplaced)
{
    expect_verdicts(play({"drawn=797"}, "helper/request-with-spare-fields/lan-non-dis-l1l2"), Verdict::pass);
}

TEST(OtherIsisRouters, AStoredDatabaseIsLegal)
{
    for (const char* test : {"restarter/restart/", "restarter/lsp-withheld/", "restarter/csnps/"}) {
        expect_verdicts(play({"stored-database"}, test), Verdict::pass);
    }
}

TEST(WholeIsisRestart, IsJudgedInACaseThatIsAboutSomethingElse)
{
    for (const char* fault : {"same-information", "adjacencies-stay-up", "routes-survive-update"}) {
        expect_verdicts(play({fault}, "restarter/lsp-withheld/"), Verdict::fail, fault);
    }
    expect_verdicts(play({"helper-forwards"}, "helper/acknowledgment/"), Verdict::fail, "helper-forwards");
}

TEST(WholeIsisRestart, ProbesGoOnAfterAFailedCheck)
{
    const Judgement judgement =
        play({"routes-survive-update", "rr-on-restart"}, "restarter/restart/p2p-l2").begin()->second;
    EXPECT_THAT(judgement.traffic, Each(testing::Field(&judge::Loss::longest_gap, testing::Gt(4s))));
    EXPECT_THAT(judgement.traffic, testing::Not(IsEmpty()));
}

TEST(WholeIsisRestart, ALossThatTheScriptCausesIsCalledIntended)
{
    const Judgement judgement = play({}, "helper/acknowledgment/p2p-l2").begin()->second;
    EXPECT_EQ(judgement.verdict, Verdict::pass);
    ASSERT_THAT(judgement.traffic, testing::Not(IsEmpty()));
    const judge::Loss& loss = judgement.traffic.front();
    ASSERT_EQ(loss.intended.size(), 1);
    EXPECT_GT(loss.lost, 0);
    EXPECT_EQ(loss.intended.front().lost, loss.lost);
    EXPECT_EQ(loss.intended.front().reason, "the neighbor's holding time ran out");
}

TEST(OneIsisFault, LeavesTheChecksThatItHindersUndecided)
{
    const Judgement judgement = play({"adjacency-kept"}, "helper/restart/lan-dis-l1").begin()->second;
    EXPECT_THAT(violations_of(judgement.checks), ElementsAre("rfc8706/4.1/adjacency-kept"));
    const auto traffic = std::ranges::find(judgement.checks, "rfc8706/4.1/adjacency-kept", &judge::Check::blocked_by);
    ASSERT_NE(traffic, judgement.checks.end());
    EXPECT_EQ(traffic->verdict, Verdict::inconclusive);
    EXPECT_THAT(traffic->observed, HasSubstr("had violated rfc8706/4.1/adjacency-kept"));
}

TEST(OneIsisFault, AHelloWithoutTheRestartTlvIsChargedOnlyAsThat)
{
    for (const auto& [id, judgement] : play({"rfc5306", "tlv-in-every-hello"}, "restarter/ra-without-system-id/")) {
        EXPECT_THAT(violations_of(judgement.checks), Each("rfc8706/3.2/tlv-in-every-hello")) << id;
    }
}

TEST(OneIsisFault, AMissingRestartTlvDoesNotBuryTheOtherCases)
{
    for (const auto& [id, judgement] : play({"tlv-in-every-hello"}, "helper/database/")) {
        EXPECT_EQ(judgement.verdict, Verdict::pass) << id << ": " << judgement.reason;
        EXPECT_THAT(violations_of(judgement.set_up_flaws), ElementsAre("rfc8706/3.2/tlv-in-every-hello")) << id;
    }
    expect_verdicts(play({"tlv-in-every-hello"}, "restarter/lan-id/"), Verdict::pass);
    expect_verdicts(play({"tlv-in-every-hello"}, "helper/restart/"), Verdict::fail, "tlv-in-every-hello");
}

TEST(OneIsisFault, ADroppedDisIsChargedOnlyAsThat)
{
    for (const char* test : {"helper/acknowledgment/lan-non-dis", "helper/lan-id-ignored/",
                             "helper/request-with-longer-holding-time/lan-non-dis"}) {
        for (const auto& [id, judgement] : play({"dis-unchanged"}, test)) {
            EXPECT_THAT(violations_of(judgement.checks), ElementsAre("rfc8706/3.2.1/dis-unchanged")) << id;
        }
    }
}

TEST(OneIsisFault, AnEarlyLspWithoutTheOverloadBitIsNoExpiryOfT3)
{
    for (const char* test : {"restarter/t3-expires/", "restarter/t3-of-many-hours/"}) {
        for (const auto& [id, judgement] : play({"waits-for-listed-lsps"}, test)) {
            EXPECT_THAT(violations_of(judgement.checks), ElementsAre("rfc8706/3.4.1.1/no-own-lsps-early")) << id;
        }
    }
}

TEST(OneIsisFault, APromiseOfNoTimeIsNoError)
{
    expect_verdicts(play({"pa-remaining-time", "pr-refreshes"}, "helper/planned-restart-expires/"), Verdict::fail);
}

TEST(Catalogue, EveryPresupposedRequirementExists)
{
    std::size_t count = 0;
    for (const judge::Requirement& requirement : catalogue().all()) {
        for (const std::string& id : requirement.presupposes) {
            EXPECT_NE(catalogue().at(id).level, judge::Level::may) << requirement.id;
            ++count;
        }
    }
    EXPECT_GT(count, 0);
}

} // namespace
} // namespace gracecheck::testcases
