// The variations of the reference router: behavior that differs from the default, and is equally legal.
#pragma once

#include "reference/switch_name.hpp"

#include <array>

namespace gracecheck::reference {

inline constexpr auto ospf_variations = std::to_array<SwitchDeclaration>({
    {"slow", "sends every packet 400 ms late"},
    {"other-timers", "runs with other hello, dead and retransmission intervals"},
    {"min-ls-arrival", "discards an LSA that arrives within a second of the previous instance"},
    {"other-forms", "reverses the lists in its LSAs, and adds TOS metrics or splits its router-LSA"},
    {"aggregates", "helps a neighbor on all links or on none, so a pending change on one link refuses help on all"},
    {"patient-helper", "stops its inactivity timer in helper mode, and shortens a grace period that is too long"},
    {"restless", "repeats its grace-LSAs after a crash, and re-originates its LSAs whenever it exits helper mode"},
    {"forgetful", "resets its OSPFv2 cryptographic sequence numbers after a restart"},
});

inline constexpr auto isis_variations = std::to_array<SwitchDeclaration>({
    {"slow", "sends every packet 400 ms late"},
    {"jitter", "shortens hello intervals and T1 by up to a quarter"},
    {"other-timers", "runs with other hello, holding, CSNP, T1 and T2 times"},
    {"single-try", "cancels T1 when T1 first expires"},
    {"no-ra-delay", "answers on a LAN without a random delay"},
    {"periodic-csnps", "also sends CSNPs regularly on point-to-point circuits"},
    {"csnps-without-own-lsps", "leaves its own LSPs out of its CSNPs while it restarts"},
    {"rr-in-every-hello", "keeps RR set between the expirations of T1 while it starts"},
    {"overload-lingers", "keeps the overload bit for a while after it has started"},
    {"needs-ra-addressee", "ignores an RA without a Restarting Neighbor System ID on a LAN"},
    {"drops-planned-on-change", "ends an adjacency in Planned Restart State on any new LSP"},
    {"no-flooding-to-planned", "sends no LSP or SNP to a point-to-point neighbor in Planned Restart State"},
    {"long-tlv", "always sends a remaining time in its Restart TLV", "rfc5306"},
    {"quiet", "sends no normal hello until its restart is over", "draft-01"},
});

} // namespace gracecheck::reference
