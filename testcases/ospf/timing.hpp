// The time windows of the OSPF cases, derived from the profile's timers and tolerance.
#pragma once

#include "script/lab.hpp"

namespace gracecheck::testcases::ospf {

/// The windows of the OSPF cases, from the profile's timers and its tolerance.
struct Timing {
    explicit Timing(const script::Lab& lab)
        : tolerance(lab.tolerance()), hello(lab.timers().hello_interval), dead(lab.timers().dead_interval),
          min_ls_interval(lab.timers().origination_interval), reaction(min_ls_interval + tolerance),
          detection(dead + reaction), delivery(2 * lab.timers().retransmit_interval + tolerance),
          adjacency(dead + 2 * hello + 2 * delivery), aftermath(delivery + reaction), settling(aftermath + reaction),
          short_period(std::chrono::ceil<Seconds>(delivery + detection + 2 * age_step + tolerance)),
          long_period(5 * short_period)
    {
    }

    /// LS age counts whole seconds, and the RFC ends the period both when the age reaches it and when it exceeds it.
    static constexpr Duration age_step = 1s;

    Duration tolerance;
    Duration hello;
    Duration dead;
    Duration min_ls_interval;
    /// From an event to the LSA that reports it, which MinLSInterval may delay.
    Duration reaction;
    /// From a neighbor's last hello to the LSA that withdraws it.
    Duration detection;
    /// From an LSA to its acknowledgment, if the first copy fell to MinLSArrival.
    Duration delivery;
    /// From a neighbor's first hello to Full: the wait timer, the hellos, and a loss in each of exchange and loading.
    Duration adjacency;
    /// From the end of a database exchange to the LSAs that follow from it: the loading, and a reaction.
    Duration aftermath;
    /// The same if it takes a second instance of an LSA, and so a second MinLSInterval.
    Duration settling;
    /// The shortest grace period within which help can be told from no help.
    Seconds short_period;
    /// A grace period that outlasts any case.
    Seconds long_period;
};

} // namespace gracecheck::testcases::ospf
