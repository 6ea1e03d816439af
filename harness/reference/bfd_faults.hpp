// The reference router's faults in BFD, and in what its routing protocols make of BFD.
#pragma once

#include "reference/switch_name.hpp"

namespace gracecheck::reference {

inline constexpr auto bfd_faults = std::to_array<SwitchDeclaration>({
    {"detection-time-expires", "keeps a BFD session Up although no BFD packet arrives"},
    {.name = "failure-signaled",
     .description = "keeps an adjacency whose BFD session has failed",
     .also_breaks = "failure-before-restart adjacency-follows-bfd"},
    {"admin-down-ignored", "drops an adjacency when the neighbor shuts its BFD session down"},
    {"session-survives-restart", "sets the C bit, although its BFD sessions end with its routing software"},
    {"helper-aborts", "goes on helping after an independent BFD session has failed"},
    {"restarter-aborts", "goes on restarting after an independent BFD session has failed"},
});

inline constexpr auto ospf_bfd_faults = std::to_array<SwitchDeclaration>({
    {"planned-restart-continues", "exits helper mode when any BFD session with the neighbor fails"},
    {.name = "own-c-bit-ignored",
     .description = "exits helper mode after a BFD failure if only the neighbor has set the C bit",
     .violates = "planned-restart-continues"},
    {.name = "neighbor-c-bit-ignored",
     .description = "exits helper mode after a BFD failure if only the router itself has set the C bit",
     .violates = "planned-restart-continues"},
    {"restarter-continues", "exits graceful restart when any BFD session fails"},
});

inline constexpr auto isis_bfd_faults = std::to_array<SwitchDeclaration>({
    {.name = "failure-before-restart",
     .description = "ignores a BFD failure if the neighbor supports restart signaling",
     .also_breaks = "failure-signaled"},
    {"no-early-bfd-packet", "sends a BFD packet before its first RR"},
    {.name = "bfd-tlv-in-hellos", .description = "sends no BFD-enabled TLV"},
    {.name = "bfd-tlv-lost-in-restart",
     .description = "leaves the BFD-enabled TLV out of its hellos with RR",
     .violates = "bfd-tlv-in-hellos"},
    {"no-bfd-tlv-without-bfd", "sends the BFD-enabled TLV on every circuit if one circuit has BFD"},
    {"adjacency-waits-for-bfd", "brings a first adjacency up before the BFD session that both routers require"},
    {"adjacency-follows-bfd",
     "brings an adjacency up again while the BFD session that both routers require is still Down"},
});

} // namespace gracecheck::reference
