// Shows that the cases hold for a DUT that is not made afresh, and whose commands do not tell when it restarts.
#include "dut/configuration.hpp"
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using judge::Verdict;
using script::Case;

/// The reference router with MAC addresses of its own. It runs on as long as its configuration stays the same.
class Box : public reference::Simulation {
public:
    Box(const dut::Profile& profile, wire::Protocol protocol)
        : Simulation(profile, protocol), claims_(profile.protocols.at(protocol))
    {
    }

    void start(const dut::Setup& wanted) override
    {
        dut::Setup setup = wanted;
        for (dut::Interface& interface : setup.interfaces) {
            interface.attachment.mac = {{0, 0, 0x5e, 0, 0x53, interface.attachment.mac.octets[4]}};
        }
        const std::string text = render(claims_.files.front().text_template, setup, claims_.timers);
        if (std::exchange(configuration_, text) != text || is_cleaned) {
            Simulation::start(setup);
        } else {
            ++reuses;
        }
    }

    void begin(std::string_view action) override
    {
        configuration_ = action == "withdraw_external" || action == "disable_helper" ? "" : configuration_;
        if (action == "restart" || action == "crash") {
            restarts.push_back(now());
            late_ = {now() + delay, std::string(action)};
        } else {
            Simulation::begin(action);
        }
    }

    Status poll() override
    {
        if (now() >= late_.first) {
            Simulation::begin(std::exchange(late_, {never, ""}).second);
        }
        return Simulation::poll();
    }

    [[nodiscard]] std::uint32_t sequence_base() const override
    {
        return static_cast<std::uint32_t>(now().time_since_epoch() / 250ms);
    }

    int reuses = 0;
    bool is_cleaned = false; ///< Each start gives a fresh router.
    std::vector<Time> restarts;
    Duration delay{}; ///< From the request for a restart to the end of the old process.

private:
    const dut::ProtocolProfile& claims_;
    std::string configuration_;
    std::pair<Time, std::string> late_{never, ""};
};

dut::Profile attached(const std::vector<std::string>& switches = {})
{
    dut::Profile profile = reference::Switches(switches).profile();
    profile.links = {{.dut_name = "a"}, {.dut_name = "b"}, {.dut_name = "c"}};
    for (auto& [protocol, claims] : profile.protocols) {
        claims.actions["restart"] = claims.actions["crash"] = {{dut::Step::Kind::run}};
    }
    return profile;
}

judge::Judgement play_on(Box& box, const dut::Profile& profile, const Case& test)
{
    script::Lab lab(box, box, profile, test.protocol(), catalogue());
    return play(test, lab, catalogue());
}

judge::Judgement play_once(const dut::Profile& profile, std::string_view id)
{
    const Case& test = *std::ranges::find(script::all_cases(), id, &Case::id);
    Box box(profile, test.protocol());
    return play_on(box, profile, test);
}

TEST(AttachedSteps, TellTheClearingInOneSentence)
{
    for (const char* id : {"ospfv2/restarter/restart/nbma-dr", "isis/restarter/restart/p2p-l2"}) {
        const std::vector<judge::Event> steps = play_once(attached(), id).steps;
        ASSERT_GE(steps.size(), 3);
        EXPECT_THAT(steps[0].text, testing::StartsWith("The DUT is reconfigured"));
        EXPECT_EQ(steps[1].text, "The tester clears what earlier cases have left in the DUT.");
        EXPECT_THAT(steps[2].text, testing::HasSubstr("adjacent to the DUT; "));
    }
}

class Attached : public testing::TestWithParam<wire::Protocol> {};

TEST_P(Attached, EveryCasePassesAfterItselfAndAfterItsNeighbours)
{
    // Cases of one variant mostly have the same configuration.
    std::multimap<std::string, const Case*> by_variant;
    const dut::Profile profile = attached();
    for (const Case& test : script::all_cases()) {
        if (test.protocol() == GetParam() && !test.unsupported_by(profile)) {
            by_variant.emplace(test.id.substr(test.id.rfind('/')), &test);
        }
    }
    Box box(profile, GetParam());
    for (const auto& [variant, test] : by_variant) {
        for (const char* round : {"first", "second"}) {
            const judge::Judgement judgement = play_on(box, profile, *test);
            EXPECT_EQ(judgement.verdict,
                      test->id.find("/nothing-flushed/") == std::string::npos ? Verdict::pass : Verdict::unsupported)
                << test->id << ", " << round << ": " << judgement.reason;
        }
    }
    EXPECT_GT(box.reuses, by_variant.size());
}

TEST_P(Attached, ASlowOperatorMakesNoCaseFail)
{
    const dut::Profile profile = attached();
    for (const Case& test : script::all_cases()) {
        if (test.protocol() != GetParam() || test.id.find("/restarter/") == std::string::npos ||
            test.unsupported_by(profile)) {
            continue;
        }
        for (const Duration delay : {3s, 7s, 15s}) {
            Box box(profile, GetParam());
            box.delay = delay;
            const judge::Judgement judgement = play_on(box, profile, test);
            EXPECT_THAT(judgement.verdict, testing::AnyOf(Verdict::pass, Verdict::inconclusive, Verdict::unsupported))
                << "\n"
                << test.id << ", " << in_seconds(delay) << " s: " << judgement.reason;
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Cases, Attached, testing::ValuesIn(dut::all_protocols),
                         [](const auto& each) { return std::string(dut::name_of(each.param)); });

TEST(AttachedDut, AFaultIsStillCaught)
{
    for (const auto& [fault, id] : {std::pair("enter-helper-mode", "ospfv2/helper/planned-restart/p2p"),
                                    std::pair("no-origination", "ospfv3/restarter/waits-for-other-link/p2p"),
                                    std::pair("grace-lsa-before-hello", "ospfv2/restarter/unplanned-grace-lsa/p2p"),
                                    std::pair("packets-authenticated", "ospfv2/helper/planned-restart/p2p-md5")}) {
        const judge::Judgement judgement = play_once(attached({fault}), id);
        EXPECT_EQ(judgement.verdict, Verdict::fail) << id;
        EXPECT_THAT(judgement.reason, testing::HasSubstr(fault));
    }
}

TEST_P(Attached, ACleanRouterNeedsNoClearing)
{
    dut::Profile profile = attached();
    profile.configure_cleans = true;
    for (const Case& test : script::all_cases()) {
        if (test.protocol() == GetParam() && !test.unsupported_by(profile)) {
            Box box(profile, GetParam());
            box.is_cleaned = true;
            script::Lab lab(box, box, profile, test.protocol(), catalogue());
            const judge::Judgement judgement = play(test, lab, catalogue());
            EXPECT_EQ(judgement.verdict,
                      test.id.find("/nothing-flushed/") == std::string::npos ? Verdict::pass : Verdict::unsupported)
                << test.id << ": " << judgement.reason;
            EXPECT_THAT(lab.trace().clearings, testing::IsEmpty());
        }
    }
}

TEST(AttachedDut, AFalseClaimOfACleanRouterIsInconclusive)
{
    dut::Profile profile = attached();
    profile.configure_cleans = true;
    for (const char* id :
         {"ospfv2/helper/planned-restart/p2p", "ospfv3/restarter/restart/p2p", "isis/helper/restart/p2p-l2"}) {
        // After the pause the neighbors have timed out, and only the database is left.
        for (const auto& [pause, sign] : {std::pair(0s, "a neighbor"), std::pair(60s, "LS")}) {
            const Case& test = *std::ranges::find(script::all_cases(), id, &Case::id);
            Box box(profile, test.protocol());
            ASSERT_EQ(play_on(box, profile, test).verdict, Verdict::pass);
            for (const Time end = box.now() + pause; box.now() < end;) {
                box.receive(end);
            }
            const judge::Judgement judgement = play_on(box, profile, test);
            EXPECT_EQ(judgement.verdict, Verdict::inconclusive) << id;
            EXPECT_THAT(judgement.reason,
                        testing::AllOf(testing::HasSubstr("'configure_cleans'"), testing::HasSubstr(sign)))
                << id;
        }
    }
}

TEST(AttachedDut, NoCaseRestartsTheRouterWithinItsHoldOff)
{
    dut::Profile profile = attached();
    std::size_t refused = 0;
    for (auto& [protocol, claims] : profile.protocols) {
        claims.timers.restart_hold_off = 300s;
    }
    for (const Case& test : script::all_cases()) {
        if (test.id.find("/restarter/") == std::string::npos || test.id.find("/p2p") == std::string::npos ||
            test.unsupported_by(profile)) {
            continue;
        }
        Box box(profile, test.protocol());
        const judge::Judgement judgement = play_on(box, profile, test);
        EXPECT_THAT(judgement.verdict, testing::AnyOf(Verdict::pass, Verdict::unsupported)) << test.id;
        refused += judgement.reason.find("restart_hold_off") != std::string::npos ? 1 : 0;
        for (std::size_t i = 1; i < box.restarts.size(); ++i) {
            EXPECT_GE(box.restarts[i] - box.restarts[i - 1], 300s) << test.id;
        }
    }
    EXPECT_GT(refused, 0);
}

TEST(AttachedDut, APlannedRestartByOneCommandIsJudged)
{
    const auto by_one_command = [](const std::vector<std::string>& switches) {
        dut::Profile profile = attached(switches);
        auto& actions = profile.protocols.at(wire::Protocol::isis).actions;
        actions["planned_restart"] = {{dut::Step::Kind::run}};
        actions.erase("prepare_restart");
        actions.erase("cancel_restart");
        return profile;
    };
    for (const char* id : {"isis/restarter/planned-restart/p2p-l2", "isis/restarter/planned-restart/lan-dis-l1l2"}) {
        const judge::Judgement judgement = play_once(by_one_command({}), id);
        EXPECT_EQ(judgement.verdict, Verdict::pass) << judgement.reason;
        for (const char* fault : {"pr-sent", "pr-stays-set", "pr-needs-forwarding"}) {
            EXPECT_THAT(play_once(by_one_command({fault}), id).reason, testing::HasSubstr(fault)) << id;
        }
    }
    const Case& cancel = *std::ranges::find(script::all_cases(), "isis/restarter/plan-cancelled/p2p-l2", &Case::id);
    EXPECT_THAT(cancel.unsupported_by(by_one_command({})).value_or(""), testing::HasSubstr("'cancel_restart'"));
}

TEST(AttachedDut, NoCaseAsksForLessThanTheLeastOverloadTime)
{
    dut::Profile profile = reference::Switches(std::vector<std::string>()).profile();
    profile.protocols.at(wire::Protocol::isis).timers.min_overload_time = 60s;
    std::size_t count = 0;
    for (const Case& test : script::all_cases()) {
        if (std::ranges::count(test.needs.claimed, "overload-on-boot") > 0 && !test.unsupported_by(profile)) {
            Box box(profile, test.protocol());
            const judge::Judgement judgement = play_on(box, profile, test);
            EXPECT_EQ(judgement.verdict, Verdict::pass) << test.id << ": " << judgement.reason;
            EXPECT_THAT(box.configurations().at(0).at(0).text, testing::HasSubstr("overload 60\n"));
            ++count;
        }
    }
    EXPECT_GT(count, 0);
}

TEST(AttachedDut, ACaseThatTheSetUpCannotServeIsUnsupported)
{
    dut::Profile profile = attached();
    profile.links.pop_back();
    profile.protocols.at(wire::Protocol::isis).actions["reboot"] = {{dut::Step::Kind::run}};
    for (const auto& [id, cause] : {std::pair("ospfv2/helper/planned-restart/parallel-links", "needs 3 links"),
                                    std::pair("isis/starter/start/p2p-l2", "\"starts\"")}) {
        const judge::Judgement judgement = play_once(profile, id);
        EXPECT_EQ(judgement.verdict, Verdict::unsupported) << id;
        EXPECT_THAT(judgement.reason, testing::HasSubstr(cause));
    }
}

} // namespace
} // namespace gracecheck::testcases
