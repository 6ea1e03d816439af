// The IS-IS monitors must rule on one PDU as the cases do, and name the frame and the field that show a fault.
#include "judge/isis_restart.hpp"
#include "judge/monitor.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace gracecheck::judge::isis {
namespace {

using namespace wire::isis;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr wire::LinkId link{0};
constexpr SystemId dut{{0, 0, 0, 0, 0, 1}};
constexpr SystemId neighbor{{0, 0, 0, 0, 0, 2}};
constexpr SystemId stranger{{0, 0, 0, 0, 0, 3}};
constexpr std::uint16_t holding_time = 30;

Catalogue catalogue()
{
    const std::vector<std::pair<const char*, const char*>> ids{
        {"3.2", "tlv-in-every-hello"},   {"3.2", "remaining-time-present"},  {"3.2", "valid-flag-combinations"},
        {"3.2", "neighbor-id-present"},  {"3.2", "optional-fields-omitted"}, {"3.2.1", "immediate-ra"},
        {"3.2.1", "ra-names-restarter"}, {"3.2.1", "ra-updates-three-way"},  {"3.2.1", "ra-before-lsps"},
        {"4.1", "adjacency-kept"},       {"3.3.1", "three-way-init"},        {"4.2", "rr-on-restart"},
        {"4.3", "sa-on-start"}};
    std::string list;
    for (const auto& [section, name] : ids) {
        list += fmt::format(R"({}{{"section": "{}", "name": "{}", "level": "MUST", "text": ""}})",
                            list.empty() ? "" : ",", section, name);
    }
    Catalogue result;
    result.add(R"({"document": "rfc8706", "requirements": [)" + list + "]}");
    return result;
}

/// The DUT and the neighbor have a point-to-point adjacency.
class IsisRules : public testing::Test {
protected:
    IsisRules()
    {
        trace.link_names = {"test"};
        trace.assumed = {.edition = Edition::rfc8706, .complete = true};
        trace.begin_session(now);
        for (int round = 0; round < 2; ++round) {
            hello(neighbor, {}, up_with(dut));
            hello(dut, {}, up_with(neighbor));
        }
    }

    static ThreeWay up_with(SystemId system) { return {ThreeWayState::up, 1, system, 1}; }

    const Record& add(SystemId from, Pdu pdu)
    {
        trace.extend(now += 100ms);
        wire::Frame frame{.payload = std::move(pdu)};
        frame.source = {{2, 0, 0, 0, 0, from.octets.back()}};
        return trace.add(now, link, from == dut ? Sender::dut : Sender::tester, encode(frame));
    }

    const Record& hello(SystemId from, const Restart& restart, const std::optional<ThreeWay>& three_way)
    {
        Tlvs tlvs{to_tlv(restart)};
        if (three_way) {
            tlvs.push_back(to_tlv(*three_way));
        }
        return add(from, {Hello{.source = from, .holding_time = holding_time}, tlvs});
    }

    /// The neighbor asks for help, and the DUT's RA names `addressee`.
    const Record& acknowledge(std::optional<SystemId> addressee)
    {
        hello(neighbor, {.rr = true}, ThreeWay{ThreeWayState::initializing, 1});
        return hello(dut, {.ra = true, .remaining_time = holding_time, .neighbor = addressee}, up_with(neighbor));
    }

    [[nodiscard]] std::vector<Check> violations() const
    {
        std::vector<Check> checks = run_monitors(trace, with_survival(), std::nullopt);
        std::erase_if(checks, [](const Check& check) { return !is_broken(check); });
        return checks;
    }

    [[nodiscard]] std::vector<std::string> violated_ids() const
    {
        std::vector<std::string> ids;
        std::ranges::transform(violations(), std::back_inserter(ids),
                               [](const Check& check) { return check.requirement.id; });
        return ids;
    }

    Time now{};
    Trace trace{.silence_limit = 10s};

private:
    static Catalogue with_survival()
    {
        Catalogue result = catalogue();
        result.add(R"({"document": "gracecheck", "requirements": [)"
                   R"({"section": "robustness", "name": "dut-survives", "level": "MUST", "text": ""}]})");
        return result;
    }
};

TEST_F(IsisRules, APointToPointRaMustNotNameAnotherSystem)
{
    const Record& ra = acknowledge(stranger);
    ASSERT_THAT(violated_ids(), ElementsAre("rfc8706/3.2.1/ra-names-restarter"));
    const Subject subject = violations().front().subject;
    EXPECT_EQ(subject.field, FieldId::restarting_neighbor);
    EXPECT_EQ(subject.observed, stranger.str());
    EXPECT_EQ(subject.expected, neighbor.str());
    EXPECT_EQ(subject.frame, ra.number);
}

TEST_F(IsisRules, OnlyRfc8706RequiresTheSystemIdInAPointToPointRa)
{
    acknowledge(std::nullopt);
    EXPECT_THAT(violated_ids(),
                testing::UnorderedElementsAre("rfc8706/3.2.1/ra-names-restarter", "rfc8706/3.2/neighbor-id-present"));
    trace.assumed.edition = Edition::rfc5306;
    EXPECT_THAT(violated_ids(), IsEmpty());
    EXPECT_TRUE(names_restarter({.ra = true}, neighbor, false, Edition::rfc5306).holds);
    EXPECT_FALSE(names_restarter({.ra = true}, neighbor, true, Edition::rfc5306).holds);
}

TEST_F(IsisRules, TheFirstHelloOfAStartHasRrClear)
{
    hello(dut, {.rr = true, .sa = true}, ThreeWay{ThreeWayState::down, 1});
    ASSERT_THAT(violated_ids(), ElementsAre("rfc8706/4.3/sa-on-start"));
    EXPECT_EQ(violations().front().subject.field, FieldId::rr);
}

TEST_F(IsisRules, TheFirstHelloOfARestartHasAThreeWayState)
{
    hello(dut, {.rr = true}, std::nullopt);
    ASSERT_THAT(violated_ids(), ElementsAre("rfc8706/3.3.1/three-way-init"));
    EXPECT_EQ(violations().front().observed, "the hello has no three-way TLV");
}

TEST_F(IsisRules, AListedNeighborIsShownInTheFragmentThatListsIt)
{
    const auto fragment = [&](std::uint8_t number, std::uint32_t sequence, const Tlvs& tlvs) {
        return add(dut, sealed({Lsp{wire::isis::Level::one, {1200, {{dut}, number}, sequence}}, tlvs})).number;
    };
    const Condition listed = lsp_lists(wire::isis::Level::one, {dut}, {neighbor});
    const std::size_t listing = fragment(1, 1, {to_tlv(IsReach{{neighbor}})});
    fragment(0, 1, {});
    EXPECT_TRUE(sample(trace, 0, listed).back().reading.holds);
    EXPECT_EQ(sample(trace, 0, listed).back().reading.subject.frame, listing);

    fragment(1, 2, {});
    const Reading last = sample(trace, 0, listed).back().reading;
    EXPECT_FALSE(last.holds);
    EXPECT_EQ(last.subject.fact, Subject::Fact::not_listed);
    EXPECT_EQ(last.subject.entry, NodeId{neighbor}.str());
}

TEST(IsisFlags, TheSubjectIsTheFlagThatDiffers)
{
    constexpr Flags answer{.rr = false, .ra = true, .neighbor = neighbor};
    EXPECT_EQ(describe(answer), "RA set and RR clear, for 0000.0000.0002");
    EXPECT_EQ(flags_subject(Restart{.rr = true}, answer).sentence(), "the hello has RA clear");
    EXPECT_EQ(flags_subject(Restart{.rr = true, .ra = true}, answer).sentence(), "the hello has RR set");
    EXPECT_EQ(flags_subject(Restart{.ra = true, .neighbor = dut}, answer).field, FieldId::restarting_neighbor);
    EXPECT_EQ(flags_subject(std::nullopt, answer).sentence(), "the hello has no Restart TLV");
}

TEST(IsisWindows, ARemainingTimeMayBeOffByTheRoundingAndTheTolerance)
{
    const Windows windows(2s, 5s, 30s);
    const Restart ra{.ra = true, .remaining_time = 20};
    EXPECT_TRUE(gives_remaining_time(ra, 17s, windows).holds);
    EXPECT_TRUE(gives_remaining_time(ra, 23s, windows).holds);
    EXPECT_FALSE(gives_remaining_time(ra, 16900ms, windows).holds);
    EXPECT_FALSE(gives_remaining_time(ra, 23100ms, windows).holds);
    EXPECT_FALSE(gives_remaining_time({.ra = true}, 0s, windows).holds);
}

} // namespace
} // namespace gracecheck::judge::isis
