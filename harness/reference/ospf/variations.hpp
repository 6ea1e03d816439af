// The OSPF variations of the reference router: behavior that differs from the default, and is equally legal.
#pragma once

#include "reference/switch_name.hpp"

#include <array>

namespace gracecheck::reference {

inline constexpr auto ospf_variations = std::to_array<SwitchDeclaration>({
    {"slow", "sends every packet 400 ms late"},
    {"other-timers", "runs with other hello, dead and retransmission intervals"},
    {"min-ls-arrival", "discards an LSA that arrives within a second of the previous instance"},
    {"other-forms", "reverses the lists in its LSAs, adds TOS metrics or splits its router-LSA, and has an opaque LSA"},
    {"aggregates", "helps a neighbor on all links or on none, so a pending change on one link refuses help on all"},
    {"patient-helper", "stops its inactivity timer in helper mode, and shortens a grace period that is too long"},
    {"restless", "repeats its grace-LSAs after a crash, and re-originates its LSAs whenever it exits helper mode"},
    {"forgetful", "resets its OSPFv2 cryptographic sequence numbers after a planned restart"},
    {"keeps-lsas", "keeps its whole database across a restart, and adds optional TLVs to its grace-LSAs"},
    {"avoids-restarter", "moves its flows from a restarting neighbor to another equal-cost next hop"},
    {"interface-index", "gives the interface index as the Link Data of every OSPFv2 point-to-point link"},
    {"max-metric-after-restart",
     "also advertises MaxLinkMetric after a graceful restart, if it is set to start with that metric"},
});

/// Switches that take a number of seconds.
inline constexpr auto ospf_quantities = std::to_array<SwitchDeclaration>({
    {"dead_interval", "has this dead interval"},
    {"min_ls_interval", "has this MinLSInterval"},
    {"grace_period", "always asks for this grace period"},
    {"transmit_delay", "has this InfTransDelay"},
    {"first_hello", "sends its first hello this long after it starts, or after one hello interval"},
    {"external_delay", "gets its external routes back this long after a restart has ended"},
});

} // namespace gracecheck::reference
