// Shows that the cases can fail, and can pass, with DUTs whose behaviour is known.
#include "testcases/ospf/scene.hpp"
#include "tests/cases/bench_test.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using judge::Verdict;
using script::Case;
using testing::HasSubstr;
using testing::MatchesRegex;

std::vector<Case> supported(std::string_view prefix)
{
    const dut::Profile profile = Bench::profile();
    std::vector<Case> cases;
    std::ranges::copy_if(script::all_cases(), std::back_inserter(cases), [&](const Case& test) {
        return test.id.starts_with(prefix) && !test.unsupported_by(profile);
    });
    return cases;
}

bool names_any(const Case& test, const std::vector<std::string>& endings)
{
    return std::ranges::any_of(test.requirements, [&](const std::string& id) {
        return std::ranges::any_of(endings, [&](const std::string& ending) { return id.ends_with(ending); });
    });
}

bool is_broken(const judge::Judgement& judgement)
{
    return judgement.verdict == Verdict::fail || judgement.verdict == Verdict::warn;
}

/// Makes the DUT help its neighbour from shortly after convergence, whatever they do.
void always_help(Bench& bench)
{
    bench.meddle = [&](Duration age) {
        if (age > 9s) {
            dynamic_cast<ospf::Router&>(*bench.dut).help(ospf::restarter_id);
        }
    };
}

const Case& planned_restart()
{
    return *std::ranges::find(script::all_cases(), "ospfv2/helper/planned-restart/p2p", &Case::id);
}

TEST(Cases, HaveUniqueWellFormedIdsAndKnownRequirementsAndCapabilities)
{
    std::set<std::string> ids;
    for (const Case& test : script::known_cases()) {
        EXPECT_THAT(
            test.id,
            MatchesRegex(
                "(isis|ospfv2|ospfv3)/(base|helper|restarter|starter|overload|malformed|scale)(/[a-z0-9-]+){2}"));
        EXPECT_TRUE(ids.insert(test.id).second) << test.id;
        for (const std::string& id : test.requirements) {
            EXPECT_EQ(catalogue().at(id).untestable, "");
        }
        EXPECT_THAT(test.needs.claimed, testing::IsSubsetOf(dut::known_capabilities(test.protocol())));
    }
    EXPECT_FALSE(ids.empty());
}

TEST(Cases, NoHelperCasePassesARouterThatNeverHelps)
{
    for (const Case& test : supported("ospfv2/")) {
        if (names_any(test, {"stays-on-forwarding-path"})) {
            continue; // The bench does not forward.
        }
        const judge::Judgement judgement = Bench().play(test);
        if (names_any(test, {"link-local-scope", "serves-other-neighbors", "dr-elected", "loading-done",
                             "lsa-follows-full"})) {
            EXPECT_EQ(judgement.verdict, Verdict::pass) << test.id << ": " << judgement.reason;
        } else {
            EXPECT_TRUE(is_broken(judgement)) << test.id << ": " << judgement.reason;
        }
    }
}

TEST(Cases, TheIsisSpeakerPassesTheBaseCases)
{
    for (const Case& test : supported("isis/base/")) {
        if (names_any(test, {"routes-follow-lsps", "detection-time-expires", "admin-down-ignored"})) {
            continue; // The bench does not forward, and runs no BFD.
        }
        const judge::Judgement judgement = Bench().play(test);
        EXPECT_EQ(judgement.verdict, Verdict::pass) << test.id << ": " << judgement.reason;
    }
}

TEST(Cases, NoIsisCasePassesARouterThatKeepsItsLspsToItself)
{
    for (const Case& test : supported("isis/base/")) {
        if (names_any(test, {"routes-follow-lsps"})) {
            continue; // The bench does not forward.
        }
        Bench bench;
        bench.meddle = [&](Duration) {
            bench.dut->impair([](const speaker::Transmission& sent) {
                return sent.frame.isis<wire::isis::Hello>() != nullptr || sent.link == witness_link
                           ? std::optional(Duration{})
                           : std::nullopt;
            });
        };
        // These cases may read the DUT's LSPs on the witness link.
        if (std::ranges::none_of(std::array{"/adjacency/", "/first-start/", "/dis-elected/"},
                                 [&](const char* name) { return test.id.find(name) != std::string::npos; })) {
            // Without the DUT's LSPs, some cases cannot reach the state that they need.
            const judge::Judgement judgement = bench.play(test);
            EXPECT_THAT(judgement.verdict, testing::AnyOf(Verdict::fail, Verdict::inconclusive))
                << test.id << ": " << judgement.reason;
        }
    }
}

TEST(Play, ALateTesterBlamesNobody)
{
    Bench bench;
    bool stalled = false;
    bench.meddle = [&](Duration age) {
        if (age > 8s && !std::exchange(stalled, true)) {
            bench.stall(800ms);
        }
    };
    const judge::Judgement judgement = bench.play(planned_restart());
    EXPECT_EQ(judgement.verdict, Verdict::inconclusive);
    EXPECT_THAT(judgement.reason, HasSubstr("late"));
    EXPECT_THAT(judgement.checks, testing::Each(testing::Field(&judge::Check::verdict, Verdict::inconclusive)));
}

TEST(Play, LostFramesRuleOutAPass)
{
    Bench bench;
    always_help(bench);
    bench.lost = 3;
    EXPECT_EQ(bench.play(planned_restart()).reason, "the kernel dropped 3 of the tester's frames");
}

TEST(Play, ACrashFailsEvenIfTheTesterWasHandicapped)
{
    Bench bench;
    bench.lost = 1;
    bench.meddle = [&](Duration age) { bench.death = age > 8s ? std::optional("it was killed") : std::nullopt; };
    const judge::Judgement judgement = bench.play(planned_restart());
    EXPECT_EQ(judgement.verdict, Verdict::fail);
    EXPECT_THAT(judgement.reason, HasSubstr("it was killed"));
}

TEST(Play, WhatTheDutSendsJustAfterTheScriptsEndIsRecorded)
{
    Bench bench;
    always_help(bench);
    Case test = planned_restart();
    std::size_t at_the_end = 0;
    test.script = [&, script = test.script](script::Lab& lab) {
        script(lab);
        at_the_end = lab.trace().records.size();
        auto& router = dynamic_cast<speaker::ospf::Router&>(*bench.dut);
        router.impair([](const speaker::Transmission&) { return std::optional<Duration>(20ms); });
        router.send(wire::ospf::LinkStateAck{});
    };
    const dut::Profile profile = Bench::profile();
    script::Lab lab(bench, bench, profile, test.protocol(), catalogue());
    EXPECT_EQ(script::play(test, lab, catalogue()).verdict, Verdict::pass);
    const judge::Record* last = lab.trace().last([](const judge::Record& each) {
        return each.sender == judge::Sender::dut && each.frame.ospf<wire::ospf::LinkStateAck>() != nullptr;
    });
    ASSERT_NE(last, nullptr);
    EXPECT_GT(last->number, at_the_end);
}

TEST(Play, AScriptMustCheckWhatItDeclaresAndNothingElse)
{
    Case empty = planned_restart();
    empty.requirements.clear();
    empty.script = [](script::Lab& lab) { const ospf::Scene scene(lab, ospf::p2p); };
    EXPECT_EQ(Bench().play(empty).reason, "the case checked nothing");

    Case boastful = planned_restart();
    boastful.requirements.emplace_back("rfc3623/3/keep-dr");
    Bench bench;
    always_help(bench);
    EXPECT_THAT(bench.play(boastful).reason, HasSubstr("declares rfc3623/3/keep-dr"));

    Case secretive = planned_restart();
    secretive.requirements.clear();
    EXPECT_EQ(Bench().play(secretive).verdict, Verdict::error);
}

} // namespace
} // namespace gracecheck::testcases
