// The IS-IS deadlines that both the cases and the monitors apply.
#pragma once

#include "judge/assumptions.hpp"

namespace gracecheck::judge::isis {

/// The windows of RFC 1142 and RFC 8706.
struct Windows {
    Windows(Duration its_tolerance, Duration retransmit_interval, Duration origination_interval,
            Duration spf_delay = {});
    /// Where a router's timers are unknown, the windows are wider than any timer in common use needs.
    explicit Windows(const Assumptions& assumed);

    /// A Remaining Time, a holding time and a lifetime count whole seconds.
    static constexpr Duration rounding = 1s;
    /// RFC 1142's default time between two LSPs on a LAN.
    static constexpr Duration pacing = 33ms;

    /// The time to send this many LSPs on one circuit. Each level's LSPs count.
    [[nodiscard]] Duration flooding(std::size_t lsps) const;
    /// Whether a time that a router gives in whole seconds agrees with the true time.
    [[nodiscard]] bool agree(Duration given, Duration actual) const;
    /// A timer that is due at `expiry` must still be running before this time.
    [[nodiscard]] Time earliest_end(Time expiry) const { return expiry - slack; }
    /// A timer that is due at `expiry` must have run out after this time.
    [[nodiscard]] Time latest_end(Time expiry) const { return expiry + slack; }

    Duration tolerance;
    /// The rounding and the tolerance.
    Duration slack;
    /// The time to send an LSP, which may wait twice the minimum LSP transmission interval (RFC 1142 7.3.15.5).
    Duration transmission;
    /// From an event to the generation of the LSP that reports the event.
    Duration origination;
    /// From an event to the LSP that reports the event.
    Duration reaction;
    /// From an event to the routes that follow from the event.
    Duration routing;
    /// From the end of the synchronization to the new LSPs and routes. Each level has an SPF run (RFC 8706 3.4.1.1).
    Duration completion;
};

} // namespace gracecheck::judge::isis
