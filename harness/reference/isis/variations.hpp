// The IS-IS variations of the reference router: behavior that differs from the default, and is equally legal.
#pragma once

#include "reference/switch_name.hpp"

#include <array>

namespace gracecheck::reference {

inline constexpr auto isis_variations = std::to_array<SwitchDeclaration>({
    {"slow", "sends every packet 400 ms late"},
    {"jitter", "shortens hello intervals and T1 by up to a quarter"},
    {"other-timers", "runs with other hello, holding, CSNP, T1 and T2 times"},
    {"undeclared-timers", "has a profile that declares neither T1 nor T2"},
    {"single-try", "cancels T1 when T1 first expires"},
    {"no-ra-delay", "answers on a LAN without a random delay"},
    {"periodic-csnps", "also sends CSNPs regularly on point-to-point circuits"},
    {"csnps-without-own-lsps", "leaves its own LSPs out of its CSNPs while it restarts"},
    {"rr-in-every-hello", "keeps RR set between the expirations of T1 while it starts"},
    {"overload-lingers", "keeps the overload bit for a while after it has started"},
    {"needs-ra-addressee", "ignores an RA without a Restarting Neighbor System ID on a LAN"},
    {"drops-planned-on-change", "ends an adjacency in Planned Restart State on any new LSP"},
    {"no-flooding-to-planned", "sends no LSP or SNP to a point-to-point neighbor in Planned Restart State"},
    {"short-three-way", "sends the three-way TLV with the state alone"},
    {"lazy-hellos", "reports a change of an adjacency only in its next regular hello"},
    {"long-request", "gives a holding time of 300 s in each RR"},
    {"fragments", "has its neighbors and its prefixes in two further fragments, which change places in a restart"},
    {"stored-database", "keeps its LSP database across a restart"},
    {"joint-answers", "answers several RRs on a LAN in one hello, with a Restart TLV for each"},
    {"repeats-answers", "has a Restart TLV for every neighbor in restart mode in each RA on a LAN"},
    {"impatient", "does not wait for a circuit that has no adjacency"},
    {"eager-request", "sends one more RR as soon as it has an adjacency, while it restarts"},
    {"avoids-restarter", "moves its flows from a restarting neighbor to another equal-cost next hop"},
    {"narrow-metrics", "uses narrow metrics unless it is configured for both kinds"},
    {"multi-topology", "routes IPv6 in a topology of its own"},
    {"long-tlv", "always sends a remaining time in its Restart TLV", "rfc5306"},
    {"quiet", "sends no normal hello until its restart is over", "draft-01"},
});

/// Switches that take a number, which is in seconds unless it is a count.
inline constexpr auto isis_quantities = std::to_array<SwitchDeclaration>({
    {"holding_time", "has this holding time"},
    {"lsp_generation_interval", "leaves this time between two versions of an LSP"},
    {"csnp_interval", "has this CSNP interval"},
    {"psnp_interval", "collects its acknowledgments and requests for this long"},
    {"lsp_lifetime", "gives its LSPs this lifetime, and refreshes them after three quarters of it"},
    {"t1", "has this T1"},
    {"t1_expirations", "cancels T1 after this many expirations"},
    {"t2", "has this T2"},
});

} // namespace gracecheck::reference
