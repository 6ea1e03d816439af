#include "dut/turnstile.hpp"
#include "lab/process.hpp"

#include <gtest/gtest.h>
#include <poll.h>
#include <unistd.h>

#include <deque>

namespace gracecheck::dut {
namespace {

class Turnstiles : public testing::Test {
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

    Turnstile turnstile{2};
    std::deque<lab::Process> cases;
};

TEST_F(Turnstiles, StartsAndCommandsCountTogetherAndEachProcessOnce)
{
    in_a_case([&] {
        turnstile.enter();
        turnstile.pass();
    });
    in_a_case([&] {
        turnstile.pass();
        turnstile.leave();
    });
    EXPECT_FALSE(turnstile.is_busy());
    in_a_case([&] { turnstile.pass(); });
    EXPECT_TRUE(turnstile.is_busy());
    cases.pop_front();
    EXPECT_FALSE(turnstile.is_busy());
}

TEST_F(Turnstiles, CommandsNeverWaitAndABacklogOfThemKeepsItBusy)
{
    for (int i = 0; i < 3; ++i) {
        in_a_case([&] { turnstile.pass(); });
    }
    cases.pop_front();
    cases.pop_front();
    EXPECT_TRUE(turnstile.is_busy());
    cases.pop_front();
    EXPECT_FALSE(turnstile.is_busy());
}

TEST_F(Turnstiles, WorkThatCanWaitGivesWayToCommandsButNotForEver)
{
    for (int i = 0; i < 2; ++i) {
        in_a_case([&] { turnstile.pass(); });
    }
    const std::chrono::milliseconds limit{100};
    const auto began = std::chrono::steady_clock::now();
    in_a_case([&] { turnstile.give_way(limit); });
    EXPECT_GE(std::chrono::steady_clock::now() - began, limit);
    cases.pop_front();
    EXPECT_TRUE(turnstile.is_busy());
}

} // namespace
} // namespace gracecheck::dut
