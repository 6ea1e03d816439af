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
        if (std::exchange(configuration_, text) != text) {
            Simulation::start(setup);
        } else {
            ++reuses;
        }
    }

    void begin(std::string_view action) override
    {
        configuration_ = action == "withdraw_external" ? "" : configuration_;
        if (action == "restart" || action == "crash") {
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
