#include "speaker/bfd/session.hpp"

#include <gtest/gtest.h>

namespace gracecheck::speaker::bfd {
namespace {

using wire::bfd::Diagnostic;

/// Two sessions on a link without delay.
struct Link {
    void run_for(Duration length, bool far_end_sends = true)
    {
        for (const Time end = now + length; now < end; now += 10ms) {
            for (const Control& packet : near.advance(now)) {
                sent.emplace_back(now, packet);
                far.receive(packet, now);
            }
            for (const Control& packet : far.advance(now)) {
                if (far_end_sends) {
                    near.receive(packet, now);
                    last_heard = now;
                }
            }
        }
    }

    Session near{{.is_independent = true}, 1};
    Session far{{.desired_min_tx = 2s, .detect_mult = 4}, 2};
    Time now{};
    Time last_heard{};
    std::vector<std::pair<Time, Control>> sent;
};

TEST(BfdSession, ComesUpInThreeStepsAndLearnsTheCBit)
{
    Link link;
    link.run_for(100ms);
    EXPECT_EQ(link.sent.front().second.state, State::down);
    EXPECT_EQ(link.near.state(), State::up);
    EXPECT_EQ(link.far.state(), State::up);
    EXPECT_TRUE(link.far.remote().is_independent);
    EXPECT_EQ(link.sent.back().second.your_discriminator, 2U);
}

TEST(BfdSession, FailsAfterThePeersMultiplierTimesTheLongerInterval)
{
    Link link;
    link.run_for(5s);
    link.run_for(link.last_heard + 8s - link.now, false);
    EXPECT_EQ(link.near.state(), State::up);
    link.run_for(20ms, false);
    EXPECT_EQ(link.near.state(), State::down);
    EXPECT_EQ(link.sent.back().second.diagnostic, Diagnostic::detection_time_expired);
    EXPECT_EQ(link.sent.back().second.your_discriminator, 0U);
}

TEST(BfdSession, ShortensEachIntervalByUpToAQuarter)
{
    Link link;
    link.run_for(1s);
    link.sent.clear();
    link.run_for(60s);
    ASSERT_GT(link.sent.size(), 60U);
    for (std::size_t i = 1; i < link.sent.size(); ++i) {
        EXPECT_GE(link.sent[i].first - link.sent[i - 1].first, 750ms);
        EXPECT_LE(link.sent[i].first - link.sent[i - 1].first, 1s);
    }
}

TEST(BfdSession, AnswersAPollAtOnce)
{
    Link link;
    link.run_for(100ms);
    Control poll = link.near.remote();
    poll.poll = true;
    link.near.receive(poll, link.now);
    const std::vector<Control> answer = link.near.advance(link.now);
    ASSERT_EQ(answer.size(), 1U);
    EXPECT_TRUE(answer.front().final);
    EXPECT_FALSE(answer.front().poll);
}

TEST(BfdSession, StaysDownWhileThePeerIsShutDown)
{
    Link link;
    link.run_for(1s);
    link.far.set_enabled(false);
    link.run_for(20s);
    EXPECT_EQ(link.near.state(), State::down);
    EXPECT_EQ(link.near.remote().state, State::admin_down);
    link.far.set_enabled(true);
    link.run_for(3s);
    EXPECT_EQ(link.near.state(), State::up);
}

TEST(BfdSession, DiscardsWhatTheRfcSaysToDiscard)
{
    const Control down{.my_discriminator = 2, .your_discriminator = 1};
    std::vector<Control> flawed(6, down);
    flawed[0].version = 0;
    flawed[1].detect_mult = 0;
    flawed[2].multipoint = true;
    flawed[3].my_discriminator = 0;
    flawed[4].your_discriminator = 9;
    flawed[5].is_authenticated = true;
    Link link;
    link.run_for(1s);
    for (const Control& each : flawed) {
        link.near.receive(each, link.now);
        EXPECT_EQ(link.near.state(), State::up);
    }
    link.near.receive(down, link.now);
    EXPECT_EQ(link.near.state(), State::down);
}

} // namespace
} // namespace gracecheck::speaker::bfd
