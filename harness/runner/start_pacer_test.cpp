#include "lab/lag_gauge.hpp"
#include "lab/process.hpp"
#include "runner/start_pacer.hpp"

#include <gtest/gtest.h>

namespace gracecheck::runner {
namespace {

constexpr StartPacer::Clock::time_point start(100s);

TEST(StartPacer, SpacesStartsEvenlyHoweverSeldomItIsAsked)
{
    StartPacer pacer(100ms);
    int admitted = 0;
    for (auto now = start; now < start + 15s; now += 70ms) {
        if (pacer.is_open(now, 1)) {
            pacer.admit(now, 1);
            ++admitted;
        }
    }
    EXPECT_NEAR(admitted, 100, 1);
}

TEST(StartPacer, WaitsWhileCasesRunLateUnlessNoneIsLeft)
{
    StartPacer pacer(100ms);
    pacer.watch(start, 100ms);
    EXPECT_TRUE(pacer.is_open(start, 5));
    pacer.watch(start, 101ms);
    EXPECT_FALSE(pacer.is_open(start + 400ms, 5));
    EXPECT_TRUE(pacer.is_open(start + 400ms, 0));
    EXPECT_TRUE(pacer.is_open(start + 1s, 5));
}

TEST(LagGauge, TellsTheWorstLagOfAnotherProcessOnce)
{
    lab::LagGauge gauge;
    std::string output;
    lab::Process::copy([&] {
        gauge.note(30ms);
        gauge.note(20ms);
        return std::string();
    }).finish(60s, output);
    EXPECT_EQ(gauge.take(), 30ms);
    EXPECT_EQ(gauge.take(), 0ms);
}

} // namespace
} // namespace gracecheck::runner
