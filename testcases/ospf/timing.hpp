// The time windows of the OSPF cases, derived from the profile's timers and tolerance.
#pragma once

#include "judge/ospf_windows.hpp"
#include "testcases/ospf/network.hpp"

namespace gracecheck::testcases::ospf {

/// The windows of the OSPF cases, from the profile's timers and its tolerance. The monitors use the same base class.
struct Timing : judge::ospf::Windows {
    explicit Timing(const script::Lab& lab)
        : Windows({.tolerance = lab.tolerance(),
                   .dead_interval = lab.timers().dead_interval,
                   .retransmit_interval = lab.timers().retransmit_interval,
                   .origination_interval = lab.timers().origination_interval,
                   .spf_delay = lab.timers().spf_delay}),
          hello(lab.timers().hello_interval), dead(lab.timers().dead_interval),
          min_ls_interval(lab.timers().origination_interval), adjacency(dead + 2 * hello + 2 * delivery),
          short_period(std::chrono::ceil<Seconds>(delivery + detection + 2 * age_step + tolerance)),
          long_period(5 * short_period + 3 * lab.timers().spf_delay)
    {
    }

    /// A virtual link waits for its transit area, and a router for the end of sequence numbers that it remembers.
    [[nodiscard]] Duration adjacency_on(const Network& network) const
    {
        const bool is_virtual = network.layout == Layout::virtual_link;
        return (is_virtual || network.authentication ? 2 : 1) * adjacency + (is_virtual ? 2 * calculation : 0s);
    }

    Duration hello;
    Duration dead;
    Duration min_ls_interval;
    /// From a neighbor's first hello to Full: the wait timer, the hellos, and a loss in each of exchange and loading.
    Duration adjacency;
    /// The shortest grace period in which a case can tell whether the DUT is in helper mode.
    Seconds short_period;
    /// A grace period that outlasts any case.
    Seconds long_period;
};

} // namespace gracecheck::testcases::ospf
