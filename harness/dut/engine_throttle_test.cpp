#include "dut/engine_throttle.hpp"
#include "lab/process.hpp"

#include <gtest/gtest.h>
#include <poll.h>
#include <unistd.h>

#include <deque>

namespace gracecheck::dut {
namespace {

class EngineThrottles : public testing::Test {
protected:
    /// Has a further process do this, and then stay.
    void in_a_case(const std::function<void()>& work)
    {
        const lab::Pipe done = lab::Pipe::create();
        cases.push_back(lab::Process::copy([&] {
            work();
            done.writer.write_all("done");
            pause();
            return std::string();
        }));
        pollfd readable{done.reader.get(), POLLIN, 0};
        ASSERT_EQ(poll(&readable, 1, 60'000), 1);
    }

    EngineThrottle throttle{2};
    std::deque<lab::Process> cases;
};

TEST_F(EngineThrottles, StartsAndCommandsCountTogetherAndEachProcessOnce)
{
    in_a_case([&] {
        throttle.enter();
        throttle.pass();
    });
    in_a_case([&] {
        throttle.pass();
        throttle.leave();
    });
    EXPECT_FALSE(throttle.is_busy());
    in_a_case([&] { throttle.pass(); });
    EXPECT_TRUE(throttle.is_busy());
    cases.pop_front();
    EXPECT_FALSE(throttle.is_busy());
}

TEST_F(EngineThrottles, CommandsNeverWaitAndABacklogOfThemKeepsItBusy)
{
    for (int i = 0; i < 3; ++i) {
        in_a_case([&] { throttle.pass(); });
    }
    cases.pop_front();
    cases.pop_front();
    EXPECT_TRUE(throttle.is_busy());
    cases.pop_front();
    EXPECT_FALSE(throttle.is_busy());
}

TEST_F(EngineThrottles, WorkThatCanWaitGivesWayToCommandsButNotForEver)
{
    for (int i = 0; i < 2; ++i) {
        in_a_case([&] { throttle.pass(); });
    }
    const std::chrono::milliseconds limit{100};
    const auto began = std::chrono::steady_clock::now();
    in_a_case([&] { throttle.give_way(limit); });
    EXPECT_GE(std::chrono::steady_clock::now() - began, limit);
    cases.pop_front();
    EXPECT_TRUE(throttle.is_busy());
}

} // namespace
} // namespace gracecheck::dut
