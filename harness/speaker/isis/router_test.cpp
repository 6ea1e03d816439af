#include "speaker/hub_test.hpp"
#include "speaker/isis/router.hpp"

#include <gtest/gtest.h>

namespace gracecheck::speaker::isis {
namespace {

constexpr SystemId id(std::uint8_t host, std::uint8_t group = 0)
{
    return {{0, 0, 0, 0, group, host}};
}

Pdu remote_lsp(std::uint8_t host, std::uint16_t lifetime = 1200)
{
    return sealed({Lsp{Level::two, {lifetime, {{id(host, 1)}}, 1}}});
}

class IsisSpeaker : public testing::Test {
protected:
    Router& add(std::uint8_t host, CircuitType type = CircuitType::point_to_point, std::uint8_t area = 1)
    {
        auto& router =
            hub.add<Router>(Config{.id = id(host), .area = {{0x49, area}}, .circuits = {{Hub::port(0, host), type}}});
        router.start();
        return router;
    }

    Hub hub;
};

TEST_F(IsisSpeaker, LevelOneNeedsACommonArea)
{
    const Router& router = add(1, CircuitType::lan);
    add(2, CircuitType::lan);
    add(3, CircuitType::lan, 2);
    hub.run_for(10s);
    EXPECT_EQ(router.state_of(id(2), Level::one), AdjacencyState::up);
    EXPECT_EQ(router.state_of(id(3), Level::one), AdjacencyState::down);
    EXPECT_EQ(router.state_of(id(3), Level::two), AdjacencyState::up);
}

TEST_F(IsisSpeaker, TheHandshakeWaitsForBothDirectionsAndTheHoldingTimeEndsIt)
{
    const Router& router = add(1);
    Router& held = add(2);
    held.hold(AdjacencyState::down);
    hub.run_for(20s);
    EXPECT_EQ(router.state_of(id(2), Level::two), AdjacencyState::initializing);
    held.hold(AdjacencyState::up);
    hub.run_for(4s);
    EXPECT_EQ(router.state_of(id(2), Level::two), AdjacencyState::up);
    held.stop();
    hub.run_for(31s);
    EXPECT_EQ(router.state_of(id(2), Level::two), AdjacencyState::down);
}

TEST_F(IsisSpeaker, SynchronizesDatabasesOfManyCsnps)
{
    for (const CircuitType type : {CircuitType::point_to_point, CircuitType::lan}) {
        hub = {};
        const std::array routers{&add(1, type), &add(2, type)};
        for (std::uint8_t host = 0; host < 250; ++host) {
            routers.at(host % 2)->flood(remote_lsp(host));
        }
        routers[0]->impair([](const Transmission& t) {
            return t.frame.isis<Lsp>() != nullptr ? std::nullopt : std::optional(Duration{});
        });
        hub.run_for(8s);
        routers[0]->impair({});
        hub.run_for(30s);
        for (std::uint8_t host = 0; host < 250; ++host) {
            ASSERT_NE(routers.at(1 - host % 2)->find(Level::two, {{id(host, 1)}}), nullptr);
        }
        EXPECT_TRUE(routers[0]->idle() && routers[1]->idle());
    }
}

TEST_F(IsisSpeaker, TheDisSpeaksForTheLanAndGivesWayToAHigherPriority)
{
    Router& low = add(1, CircuitType::lan);
    const Router& middle = add(2, CircuitType::lan);
    const Router& high = add(3, CircuitType::lan);
    hub.run_for(30s);
    EXPECT_TRUE(high.is_dis(Level::one));
    const LspId pseudonode{middle.lan_id(Level::one)};
    EXPECT_EQ(pseudonode.node.system, id(3));
    EXPECT_EQ(is_neighbors(middle.find(Level::one, pseudonode)->tlvs).size(), 3);

    low.set_priority(100);
    hub.run_for(10s);
    EXPECT_EQ(middle.lan_id(Level::one).system, id(1));
    EXPECT_EQ(middle.find(Level::one, pseudonode)->as<Lsp>()->entry.remaining_lifetime, 0);
}

TEST_F(IsisSpeaker, RetransmitsUntilAcknowledged)
{
    Router& sender = add(1);
    Router& receiver = add(2);
    hub.run_for(10s);
    receiver.withhold_acknowledgments(true);
    hub.sent.clear();
    sender.flood(remote_lsp(1));
    hub.run_for(12s);
    EXPECT_EQ(std::ranges::count_if(hub.sent, [](const Transmission& t) { return t.frame.isis<Lsp>() != nullptr; }), 3);
    receiver.withhold_acknowledgments(false);
    hub.run_for(5s);
    EXPECT_TRUE(sender.idle());
}

TEST_F(IsisSpeaker, RefreshesItsOwnLspsAndAgesOthersOut)
{
    Router& router = add(1);
    const Router& neighbor = add(2);
    router.flood(remote_lsp(1, 100));
    hub.run_for(50s);
    ASSERT_NE(neighbor.find(Level::two, {{id(1, 1)}}), nullptr);
    hub.run_for(1300s);
    EXPECT_EQ(neighbor.find(Level::two, {{id(1, 1)}}), nullptr);
    EXPECT_GT(neighbor.find(Level::two, {{id(1)}})->as<Lsp>()->entry.remaining_lifetime, 0);
}

TEST_F(IsisSpeaker, AfterARestartItOvertakesItsOldLspAndPurgesSpareFragments)
{
    Router& router = add(1);
    const Router& neighbor = add(2);
    router.set_prefixes(std::vector<wire::IpPrefix>(200, wire::Ipv4Prefix{wire::ipv4(198, 19, 0, 1), 32}));
    hub.run_for(10s);
    const std::uint32_t before = neighbor.find(Level::one, {{id(1)}})->as<Lsp>()->entry.sequence;
    ASSERT_NE(neighbor.find(Level::one, {{id(1)}, 1}), nullptr);
    router.set_prefixes({});
    router.start();
    hub.run_for(20s);
    EXPECT_GT(neighbor.find(Level::one, {{id(1)}})->as<Lsp>()->entry.sequence, before);
    EXPECT_EQ(entries<Ipv4Reach>(neighbor.find(Level::one, {{id(1)}})->tlvs).size(), 1);
    EXPECT_EQ(neighbor.find(Level::one, {{id(1)}, 1})->as<Lsp>()->entry.remaining_lifetime, 0);
}

} // namespace
} // namespace gracecheck::speaker::isis
