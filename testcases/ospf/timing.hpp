// The time windows of the OSPF cases, derived from the profile's timers and tolerance.
#pragma once

#include "judge/ospf_windows.hpp"
#include "script/lab.hpp"

namespace gracecheck::testcases::ospf {

/// The windows of the OSPF cases, from the profile's timers and its tolerance. The monitors use the same base class.
struct Timing : judge::ospf::Windows {
    explicit Timing(const script::Lab& lab)
        : Windows({.tolerance = lab.tolerance(),
                   .dead_interval = lab.timers().dead_interval,
                   .retransmit_interval = lab.timers().retransmit_interval,
                   .origination_interval = lab.timers().origination_interval}),
          hello(lab.timers().hello_interval), dead(lab.timers().dead_interval),
          min_ls_interval(lab.timers().origination_interval), adjacency(dead + 2 * hello + 2 * delivery),
          settling(aftermath + reaction),
          short_period(std::chrono::ceil<Seconds>(delivery + detection + 2 * age_step + tolerance)),
          long_period(5 * short_period)
    {
    }

    Duration hello;
    Duration dead;
    Duration min_ls_interval;
    /// From a neighbor's first hello to Full: the wait timer, the hellos, and a loss in each of exchange and loading.
    Duration adjacency;
    /// Like `aftermath`, for a result that needs a second instance of an LSA, and so a second MinLSInterval.
    Duration settling;
    /// The shortest grace period in which a case can tell whether the DUT is in helper mode.
    Seconds short_period;
    /// A grace period that outlasts any case.
    Seconds long_period;
};

} // namespace gracecheck::testcases::ospf
