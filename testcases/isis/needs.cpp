// What the restarter and starter cases need of a DUT's timers.
#include "testcases/isis/restarting.hpp"

#include <fmt/core.h>

#include <cmath>

namespace gracecheck::testcases::isis {
namespace {

using Reason = std::optional<std::string>;

template <class Test>
Needs of_timers(const Test& test)
{
    return {.conditions = {[=](const dut::Profile& profile) -> Reason {
                const dut::Timers& timers = profile.protocols.at(wire::Protocol::isis).timers;
                return test(Timing(timers, profile.tolerance), timers);
            }}};
}

} // namespace

Needs able_to(Phase phase)
{
    return needs(phase == Phase::restarting ? "restarter" : "starter");
}

Needs t2_of_at_least(const std::function<Duration(const Timing&, const dut::Timers&)>& time)
{
    return of_timers([=](const Timing& timing, const dut::Timers& timers) {
        const Duration needed = time(timing, timers);
        return timers.t2 >= needed
                   ? Reason()
                   : fmt::format("the case needs {}T2 of at least {:.0f} s",
                                 timers.t2 > 0s ? "a " : "the profile to declare a ", std::ceil(in_seconds(needed)));
    });
}

Needs time_to_wait(int times)
{
    // The DUT must not give up before it has had the time to take the CSNPs in.
    const Needs listens = of_timers([](const Timing& timing, const dut::Timers& timers) {
        return timers.t1 == 0s || std::max(timers.t1_expirations, 1) * timers.t1 >= 2 * timing.tolerance
                   ? Reason()
                   : "the case needs a T1 that runs for at least twice the tolerance";
    });
    return listens + t2_of_at_least([=](const Timing& timing, const dut::Timers& timers) {
               return times * timing.unhindered + timing.origination + timers.spf_delay + 2 * timing.tolerance;
           });
}

Needs retries(int repeats, Phase phase)
{
    // A starting router sends its first RR only when T1 first expires.
    const int expirations = repeats + (phase == Phase::starting ? 2 : 1);
    const Needs repeated = of_timers([=](const Timing& timing, const dut::Timers& timers) {
        return timers.t1_expirations >= expirations && timers.t1 >= 2 * timing.tolerance
                   ? Reason()
                   : fmt::format("the case needs the profile to declare a T1 of at least twice the tolerance, and at "
                                 "least {} {}",
                                 expirations, expirations == 1 ? "expiration" : "expirations");
    });
    return repeated + t2_of_at_least([=](const Timing& timing, const dut::Timers&) {
               return expirations * timing.retry + timing.next_hello + 2 * timing.tolerance;
           });
}

Needs gives_up_in_time()
{
    const auto is_limited = [](const dut::Profile& profile) {
        return profile.protocols.at(wire::Protocol::isis).timers.t1_expirations != dut::Timers::unlimited
                   ? std::nullopt
                   : std::optional<std::string>("the profile declares that the DUT never cancels T1");
    };
    return Needs{.conditions = {is_limited}} + retries(0) +
           t2_of_at_least([](const Timing& timing, const dut::Timers& timers) {
               return (timers.t1_expirations + 1) * timers.t1 + std::max(timing.retry, timing.next_hello) +
                      3 * timing.tolerance;
           });
}

Needs starts_with_requests()
{
    return since_rfc3847() + of_timers([](const Timing&, const dut::Timers& timers) {
               return timers.t1_expirations > 1 ? Reason()
                                                : "the case needs the profile to declare at least 2 expirations of T1";
           });
}

} // namespace gracecheck::testcases::isis
