// The time windows of OSPF graceful restart. The cases and the monitors both use these formulas.
#pragma once

#include "wire/ospf/lsa.hpp"
#include "wire/time.hpp"

namespace gracecheck::judge::ospf {

struct Windows {
    /// A case takes these from the profile. A monitor takes them from the hellos and from its assumptions.
    struct Timers {
        Duration tolerance{};
        Duration dead_interval{};
        Duration retransmit_interval{};
        Duration origination_interval{};
    };

    explicit Windows(const Timers& timers)
        : tolerance(timers.tolerance), retransmission(timers.retransmit_interval),
          reaction(timers.origination_interval + tolerance), detection(timers.dead_interval + reaction),
          delivery(2 * retransmission + tolerance), aftermath(delivery + reaction)
    {
    }

    /// LS age counts whole seconds. RFC 3623 ends the grace period when the age reaches the period, and also when the
    /// age exceeds the period.
    static constexpr Duration age_step = 1s;

    // In each of these, `expiry` is the end of the grace period.

    /// Before this time, the grace period is no reason to leave helper mode or to end a restart.
    [[nodiscard]] Time earliest_expiry(Time expiry) const { return expiry - age_step - tolerance; }
    /// At this time, the grace period is over for every helper.
    static Time latest_expiry(Time expiry) { return expiry + age_step; }
    /// By this time, an LSA of the restarting router must show that the restart has ended. The router counts from an
    /// LS age that is one step less than the LS age in the packet.
    [[nodiscard]] Time exit_deadline(Time expiry) const { return latest_expiry(expiry) + age_step + reaction; }

    Duration tolerance;
    Duration retransmission;
    /// From an event to the LSA that reports the event. MinLSInterval may delay the LSA.
    Duration reaction;
    /// From a neighbor's last hello to the LSA that withdraws the neighbor.
    Duration detection;
    /// From an LSA to its acknowledgment, if MinLSArrival discarded the first copy.
    Duration delivery;
    /// From the end of a database exchange to the LSAs that follow: a delivery and a reaction.
    Duration aftermath;
};

inline Seconds age_of(const wire::ospf::LsaHeader& header)
{
    return Seconds(header.age & ~wire::ospf::do_not_age);
}

/// When an LSA that was sent at `sent` had LS age 0.
inline Time birth_of(const wire::ospf::LsaHeader& header, Time sent)
{
    return sent - age_of(header);
}

/// The end of the grace period, which counts from LS age 0 (RFC 3623 Appendix A).
inline Time expiry_of(const wire::ospf::LsaHeader& header, Time sent, Seconds period)
{
    return birth_of(header, sent) + period;
}

} // namespace gracecheck::judge::ospf
