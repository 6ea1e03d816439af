#include "judge/isis.hpp"
#include "judge/monitor.hpp"
#include "judge/ospf.hpp"
#include "wire/ospf/grace.hpp"

#include <gmock/gmock.h>

namespace gracecheck::judge {
namespace {

using namespace ospf;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr wire::LinkId link{0};
constexpr Adjacency adjacency{Adjacency::Kind::dut_is_dr,
                              {wire::ipv4(198, 18, 0, 1), wire::ipv4(192, 0, 2, 1)},
                              {wire::ipv4(198, 18, 0, 2), wire::ipv4(192, 0, 2, 2)}};

Lsa router_lsa(bool transit, std::int32_t sequence)
{
    const RouterLsa body{.links = {{transit ? LinkType::transit : LinkType::stub, adjacency.dut.address}}};
    return sealed({{.key = router_lsa_key(adjacency.dut.id), .sequence = sequence}, body.encode()});
}

Lsa network_lsa(std::uint16_t age)
{
    return sealed({{.age = age, .key = {LsType::network, adjacency.dut.address, adjacency.dut.id}},
                   NetworkLsa{{}, {adjacency.neighbor.id}}.encode()});
}

/// A DUT that advertises the adjacency, a stimulus one second later, and a window of ten seconds.
class Query : public testing::Test {
protected:
    Query()
    {
        trace.link_names = {"test", "witness"};
        trace.silence_limit = 4s;
        trace.begin_session(now);
        dut(LinkStateUpdate{{router_lsa(true, 1), network_lsa(1)}});
        now += 1s;
        const Record& stimulus = add(Sender::tester, Hello{});
        scope = {&trace, &stimulus, {now, now + 10s}};
    }

    const Record& add(Sender sender, decltype(wire::Frame::payload) payload, wire::LinkId on = link)
    {
        trace.extend(now);
        return trace.add(now, on, sender, encode(wire::Frame{{}, {}, std::move(payload)}));
    }

    const Record& add(Sender sender, PacketBody body, wire::LinkId on = link)
    {
        return add(sender, wire::OspfDatagram{adjacency.dut.address, all_spf_routers, 1, {.body = std::move(body)}},
                   on);
    }

    void dut(PacketBody body) { add(Sender::dut, std::move(body)); }

    void talk(int seconds)
    {
        for (; seconds > 0; --seconds) {
            now += 1s;
            dut(Hello{});
        }
    }

    void stay_silent(Duration duration) { trace.extend(now += duration); }

    [[nodiscard]] Check survival() const
    {
        Catalogue catalogue;
        catalogue.add(
            R"({"document": "gracecheck", "requirements": [{"section": "robustness", "name": "dut-survives", "level": "MUST", "text": ""}]})");
        return run_monitors(trace, catalogue, std::nullopt).at(0);
    }

    Time now{};
    Trace trace;
    Scope scope;
};

TEST_F(Query, KeepsIsOpenUntilTheDutIsHeardAfterTheWindow)
{
    talk(9);
    stay_silent(2s);
    EXPECT_EQ(keeps(scope, advertises(adjacency)).outcome, Outcome::open);
    talk(1);
    const Finding finding = keeps(scope, advertises(adjacency));
    EXPECT_EQ(finding.outcome, Outcome::held);
    EXPECT_THAT(finding.frames, ElementsAre(2, 1, 12));
}

TEST_F(Query, ASilentDutNeitherPassesNorBreaksARequirement)
{
    talk(2);
    stay_silent(5s);
    talk(10);
    EXPECT_EQ(keeps(scope, advertises(adjacency)).outcome, Outcome::undecided);
    EXPECT_EQ(reaches(scope, !advertises(adjacency)).outcome, Outcome::undecided);
    EXPECT_EQ(dut_never_sends(scope, any_description(link)).outcome, Outcome::undecided);
    EXPECT_EQ(dut_sends(scope, any_description(link)).outcome, Outcome::undecided);
    EXPECT_THAT(survival().observed, HasSubstr("hung"));
}

TEST_F(Query, ArpIsNoSignOfLife)
{
    for (int i = 0; i < 20; ++i) {
        now += 1s;
        add(Sender::dut, wire::Arp{});
    }
    EXPECT_EQ(keeps(scope, advertises(adjacency)).outcome, Outcome::undecided);
}

TEST_F(Query, AnOutageExcusesSilenceWhileItLasts)
{
    trace.outages.push_back({now + 1s, now + 20s});
    stay_silent(22s);
    EXPECT_EQ(survival().verdict, Verdict::pass);
    stay_silent(3s);
    EXPECT_EQ(survival().verdict, Verdict::fail);
}

TEST_F(Query, AFlushedNetworkLsaWithdrawsTheAdjacency)
{
    talk(3);
    dut(LinkStateUpdate{{network_lsa(max_age)}});
    const Finding finding = keeps(scope, advertises(adjacency));
    EXPECT_EQ(finding.outcome, Outcome::violated);
    EXPECT_EQ(
        finding.observed,
        "network-LSA 192.0.2.1 of 198.18.0.1 (sequence number 0x80000001) is flushed (frame 6, 3.0 s after frame 2)");
    EXPECT_EQ(reaches(scope, !advertises(adjacency)).outcome, Outcome::held);
}

TEST_F(Query, WhatComesAfterTheWindowDoesNotCount)
{
    talk(11);
    dut(LinkStateUpdate{{router_lsa(false, 2)}});
    dut(DatabaseDescription{});
    EXPECT_EQ(keeps(scope, advertises(adjacency)).outcome, Outcome::held);
    EXPECT_EQ(reaches(scope, !advertises(adjacency)).outcome, Outcome::violated);
    EXPECT_EQ(dut_sends(scope, any_description(link)).outcome, Outcome::violated);
    EXPECT_EQ(dut_never_sends(scope, any_description(link)).outcome, Outcome::held);
}

TEST_F(Query, AFlapWithinOneUpdateIsSeen)
{
    talk(1);
    dut(LinkStateUpdate{{router_lsa(false, 2), router_lsa(true, 3)}});
    talk(10);
    EXPECT_THAT(keeps(scope, advertises(adjacency)).observed, HasSubstr("0x00000002) does not list"));
    EXPECT_TRUE(sample(trace, 0, advertises(adjacency)).back().reading.holds);
}

TEST_F(Query, OnlyTheDutsNewestInstanceSpeaksForIt)
{
    talk(1);
    add(Sender::tester, LinkStateUpdate{{router_lsa(false, 5)}});
    dut(LinkStateUpdate{{router_lsa(false, 0)}});
    talk(10);
    EXPECT_EQ(keeps(scope, advertises(adjacency)).outcome, Outcome::held);
}

TEST_F(Query, AFreshDutInheritsNothing)
{
    trace.begin_session(now);
    scope.stimulus = &add(Sender::tester, Hello{});
    talk(11);
    EXPECT_EQ(keeps(scope, advertises(adjacency)).outcome, Outcome::undecided);
}

TEST_F(Query, CsnpsAreCompleteOnlyWithoutAGap)
{
    using namespace wire::isis;
    const LspId middle{{{{1, 0, 0, 0, 0, 0}}}};
    const Condition complete = isis::has_sent_complete_csnps({link, wire::isis::Level::one}, now, {});
    add(Sender::dut, Pdu{Csnp{.end = middle}});
    add(Sender::dut, Pdu{Csnp{.start = middle.successor().successor()}});
    EXPECT_FALSE(sample(trace, 0, complete).back().reading.holds);
    add(Sender::dut, Pdu{Csnp{.start = middle.successor(), .end = middle.successor()}});
    EXPECT_TRUE(sample(trace, 0, complete).back().reading.holds);
}

TEST(Verdict, FollowsTheLevelAndTheWorstCheck)
{
    const Check warn = to_check({"a", Level::should}, {Outcome::violated});
    const Check fail = to_check({"b", Level::must}, {Outcome::violated, "x", "y"});
    const Check undecided = to_check({"c", Level::must}, {Outcome::undecided});
    const Check pass = to_check({"d", Level::must}, {Outcome::held});
    EXPECT_EQ(conclude({pass}).verdict, Verdict::pass);
    EXPECT_EQ(conclude({pass, warn}).verdict, Verdict::warn);
    EXPECT_EQ(conclude({warn, undecided}).verdict, Verdict::inconclusive);
    EXPECT_EQ(conclude({undecided, fail, warn}).reason, "b: y");
    EXPECT_EQ(conclude({}).verdict, Verdict::inconclusive);
    EXPECT_THROW(to_check({"e", Level::may}, {Outcome::violated}), std::logic_error);
}

} // namespace
} // namespace gracecheck::judge
