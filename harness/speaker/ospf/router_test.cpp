#include "speaker/hub_test.hpp"
#include "speaker/ospf/router.hpp"
#include "wire/ospf/grace.hpp"

#include <gtest/gtest.h>

namespace gracecheck::speaker::ospf {
namespace {

constexpr RouterId id(std::uint8_t host)
{
    return wire::ipv4(198, 18, 255, host);
}

constexpr wire::Ipv4Address network = wire::ipv4(198, 19, 0, 0);

wire::Bytes external(std::uint32_t metric)
{
    return ExternalLsa{{0xffffffff}, {{.metric = metric}}}.encode();
}

class OspfSpeaker : public testing::Test {
protected:
    Router& add(std::uint8_t host, const std::vector<std::uint8_t>& links = {0},
                NetworkType type = NetworkType::point_to_point, std::uint8_t priority = 1)
    {
        Config config{.id = id(host)};
        for (const std::uint8_t link : links) {
            config.interfaces.push_back({Hub::port(link, host), type, priority});
        }
        auto& router = hub.add<Router>(config);
        router.start();
        return router;
    }

    Router& add_to_lan(std::uint8_t host, std::uint8_t priority)
    {
        return add(host, {0}, NetworkType::broadcast, priority);
    }

    Hub hub;
};

TEST_F(OspfSpeaker, HelpsOnRequestUntilTheGracePeriodEnds)
{
    Router& helper = add(1);
    Router& restarter = add(2);
    helper.help_on_request(id(2));
    hub.run_for(30s);
    const auto links = [&] {
        return contents_of(*helper.find(router_lsa_key(id(1)))).value_or(Contents()).links.size();
    };
    restarter.flood(sealed({{.key = grace_lsa_key(id(2))}, GraceLsa{{grace_period_tlv(100s)}}.encode()}));
    hub.run_for(1s);
    restarter.stop();
    hub.run_for(95s);
    EXPECT_EQ(helper.state_of(id(2)), NeighborState::down);
    EXPECT_EQ(links(), 1);
    hub.run_for(5s);
    EXPECT_EQ(links(), 0);
}

TEST_F(OspfSpeaker, DoesNotHelpWithoutARequest)
{
    Router& helper = add(1);
    Router& restarter = add(2);
    helper.help_on_request(id(2));
    hub.run_for(30s);
    restarter.stop();
    hub.run_for(41s);
    EXPECT_TRUE(contents_of(*helper.find(router_lsa_key(id(1)))).value_or(Contents{.links = {{}}}).links.empty());
}

TEST_F(OspfSpeaker, ExchangesDatabasesOfManyPacketsInBothDirections)
{
    Router& slave = add(1);
    Router& master = add(2);
    for (std::uint32_t i = 0; i < 300; ++i) {
        (i < 200 ? slave : master).originate(LsType::as_external, {network.value + i}, external(1));
    }
    hub.run_for(30s);
    EXPECT_EQ(slave.state_of(id(2)), NeighborState::full);
    EXPECT_EQ(master.state_of(id(1)), NeighborState::full);
    for (std::uint32_t i = 0; i < 300; ++i) {
        ASSERT_NE((i < 200 ? master : slave).find({LsType::as_external, {network.value + i}, id(i < 200 ? 1 : 2)}),
                  nullptr);
    }
    EXPECT_TRUE(slave.idle() && master.idle());
}

TEST_F(OspfSpeaker, ElectsByPriorityAndFormsAdjacenciesWithTheElectedOnly)
{
    const Router& dr = add_to_lan(1, 9);
    add_to_lan(2, 5);
    const Router& other = add_to_lan(3, 1);
    add_to_lan(4, 0);
    hub.run_for(80s);
    EXPECT_EQ(other.designated(), (Designated{Hub::port(0, 1).address.address, Hub::port(0, 2).address.address}));
    EXPECT_EQ(other.state_of(id(1)), NeighborState::full);
    EXPECT_EQ(other.state_of(id(2)), NeighborState::full);
    EXPECT_EQ(other.state_of(id(4)), NeighborState::two_way);
    const Lsa* lsa = other.find({LsType::network, dr.designated().router, id(1)});
    ASSERT_NE(lsa, nullptr);
    EXPECT_EQ(decode_body<NetworkLsa>(*lsa)->attached_routers.size(), 4);
}

TEST_F(OspfSpeaker, ALatecomerDoesNotPreemptAndTheBackupSucceeds)
{
    Router& dr = add_to_lan(1, 9);
    add_to_lan(2, 5);
    hub.run_for(80s);
    const Router& late = add_to_lan(3, 200);
    hub.run_for(80s);
    EXPECT_EQ(late.designated().router, Hub::port(0, 1).address.address);
    dr.stop();
    hub.run_for(80s);
    EXPECT_EQ(late.designated(), (Designated{Hub::port(0, 2).address.address, Hub::port(0, 3).address.address}));
}

TEST_F(OspfSpeaker, AHelloThatSaysNothingNewNeedsNoTickAndStillSetsTheTimer)
{
    Router& router = add(1);
    add(2);
    hub.run_for(60s);
    const auto hello = std::ranges::find_if(hub.sent.rbegin(), hub.sent.rend(), [](const Transmission& each) {
        return each.frame.source == Hub::port(0, 2).mac && each.frame.ospf<Hello>() != nullptr;
    });
    const Time heard = Time(63s);
    router.advance(heard);
    router.receive(hello->link, wire::decode_frame(encode(hello->frame)), heard);
    EXPECT_GT(router.next_wakeup(), heard);

    Time now = heard;
    while (router.state_of(id(2)) == NeighborState::full && now < heard + 1h) {
        router.advance(now = router.next_wakeup());
    }
    EXPECT_EQ(now, heard + Config().dead_interval);
}

TEST_F(OspfSpeaker, CanBeHeldInEachStateAndLetGo)
{
    for (const std::uint8_t held_host : {std::uint8_t{1}, std::uint8_t{3}}) {
        for (const auto state : {NeighborState::down, NeighborState::init, NeighborState::two_way,
                                 NeighborState::exstart, NeighborState::exchange, NeighborState::loading}) {
            hub = {};
            Router& held = add(held_host);
            held.hold(state);
            add(2);
            hub.run_for(60s);
            EXPECT_EQ(held.state_of(id(2)), state);
            held.hold(NeighborState::full);
            hub.run_for(60s);
            EXPECT_EQ(held.state_of(id(2)), NeighborState::full);
        }
    }
}

TEST_F(OspfSpeaker, RetransmitsUntilAcknowledged)
{
    Router& sender = add(1);
    Router& receiver = add(2);
    hub.run_for(30s);
    receiver.withhold_acknowledgments(true);
    hub.sent.clear();
    sender.originate(LsType::as_external, network, external(1));
    hub.run_for(12s);
    EXPECT_EQ(std::ranges::count_if(hub.sent,
                                    [](const Transmission& t) { return t.frame.ospf<LinkStateUpdate>() != nullptr; }),
              3);
    receiver.withhold_acknowledgments(false);
    hub.run_for(5s);
    EXPECT_TRUE(sender.idle());
}

TEST_F(OspfSpeaker, DropsAndDelaysWhatItSends)
{
    Router& sender = add(1);
    const Router& receiver = add(2);
    hub.run_for(30s);
    const LsaKey key{LsType::as_external, network, id(1)};
    sender.impair(dropping<LinkStateUpdate>);
    sender.originate(key.type, key.id, external(1));
    hub.run_for(9s);
    sender.impair([](const Transmission&) { return 3s; });
    hub.run_for(3900ms);
    EXPECT_EQ(receiver.find(key), nullptr);
    hub.run_for(100ms);
    EXPECT_NE(receiver.find(key), nullptr);
}

TEST_F(OspfSpeaker, RefreshesItsOwnLsasAndAgesOthersOut)
{
    const Router& observer = add(1);
    add(2, {0, 1});
    Router& gone = add(3, {1});
    hub.run_for(60s);
    ASSERT_NE(observer.find(router_lsa_key(id(3))), nullptr);
    gone.stop();
    hub.run_for(3700s);
    EXPECT_EQ(observer.find(router_lsa_key(id(3))), nullptr);
    EXPECT_NE(observer.find(router_lsa_key(id(2))), nullptr);
}

TEST_F(OspfSpeaker, KeepsALinkLocalLsaOnItsLink)
{
    Router& origin = add(1);
    const Router& middle = add(2, {0, 1});
    const Router& far = add(3, {1});
    hub.run_for(30s);
    origin.flood(sealed({{.key = grace_lsa_key(id(1))}}));
    hub.run_for(10s);
    EXPECT_NE(middle.find(grace_lsa_key(id(1))), nullptr);
    EXPECT_EQ(far.find(grace_lsa_key(id(1))), nullptr);
}

TEST_F(OspfSpeaker, AfterAColdStartItOvertakesAndFlushesItsOldLsas)
{
    Router& restarter = add(1);
    const Router& neighbor = add(2);
    restarter.originate(LsType::as_external, network, external(1));
    hub.run_for(30s);
    const std::int32_t before = neighbor.find(router_lsa_key(id(1)))->header.sequence;
    restarter.withdraw(LsType::as_external, network);
    restarter.start();
    hub.run_for(40s);
    EXPECT_GT(neighbor.find(router_lsa_key(id(1)))->header.sequence, before);
    EXPECT_EQ(neighbor.find({LsType::as_external, network, id(1)}), nullptr);
}

TEST_F(OspfSpeaker, InAGracefulRestartItOriginatesNothingAndIsDrAgain)
{
    Router& restarter = add_to_lan(1, 9);
    Router& helper = add_to_lan(2, 1);
    hub.run_for(80s);
    const Lsa before = *helper.find(router_lsa_key(id(1)));
    const Lsa helpers_before = *helper.find(router_lsa_key(id(2)));
    restarter.flood(sealed({{.key = grace_lsa_key(id(1))}}));
    hub.run_for(1s);
    helper.help(id(1));
    restarter.stop();
    hub.run_for(60s);
    restarter.start(Start::graceful);
    hub.run_for(30s);
    EXPECT_EQ(restarter.state_of(id(2)), NeighborState::full);
    EXPECT_EQ(restarter.designated().router, Hub::port(0, 1).address.address);
    EXPECT_EQ(*helper.find(before.header.key), before);

    restarter.finish_restart();
    helper.stop_helping(id(1));
    hub.run_for(10s);
    EXPECT_EQ(helper.find(before.header.key)->header.sequence, before.header.sequence + 1);
    EXPECT_EQ(helper.find(before.header.key)->body, before.body);
    EXPECT_EQ(*helper.find(helpers_before.header.key), helpers_before);
    EXPECT_EQ(helper.find(grace_lsa_key(id(1))), nullptr);
}

} // namespace
} // namespace gracecheck::speaker::ospf
