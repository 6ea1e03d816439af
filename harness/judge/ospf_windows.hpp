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
        Duration spf_delay{};
    };

    explicit Windows(const Timers& timers)
        : tolerance(timers.tolerance), retransmission(timers.retransmit_interval), calculation(timers.spf_delay),
          reaction(timers.origination_interval + tolerance), detection(timers.dead_interval + reaction),
          delivery(2 * retransmission + tolerance), aftermath(delivery + calculation + reaction),
          settling(aftermath + calculation + reaction)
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
    /// LS age that is InfTransDelay less than the LS age in the packet.
    [[nodiscard]] Time exit_deadline(Time expiry, Duration transmit_delay = age_step) const
    {
        return latest_expiry(expiry) + transmit_delay + reaction;
    }

    Duration tolerance;
    Duration retransmission;
    /// From a change in the database to the routing calculation.
    Duration calculation;
    /// From an event to the LSA that reports the event. MinLSInterval may delay the LSA.
    Duration reaction;
    /// From a neighbor's last hello to the LSA that withdraws the neighbor.
    Duration detection;
    /// From an LSA to its acknowledgment, if MinLSArrival discarded the first copy.
    Duration delivery;
    /// From the end of a database exchange to the LSAs and routes that follow: a delivery, a calculation and a
    /// reaction.
    Duration aftermath;
    /// Like `aftermath`, for a result that needs a second calculation and a second instance of an LSA.
    Duration settling;
};

/// More than any InfTransDelay and the rounding of LS age.
inline constexpr Seconds longest_transmit_delay = 20s;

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
