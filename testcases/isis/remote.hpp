// What the tester's IS-IS routers can advertise about the network behind them, and about the DUT's past.
#pragma once

#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {

/// The network of the router that `attach_far_router` adds.
inline constexpr std::uint8_t far_network = 12;

/// Puts a far router behind these routers, each at its own cost.
void attach_far_router(const Scene& scene, const std::vector<std::pair<Peer*, std::uint32_t>>& routers);
/// Puts a level 2 router of another area behind the witness, and waits for the DUT's new LSPs.
void attach_other_area(Scene& scene);
/// The router floods a copy of the DUT's first LSP of each level, with this sequence number.
void flood_duts_lsp(const Scene& scene, Peer& router, std::uint32_t sequence);
/// The frame has the same PDU with another key, or without authentication.
void forge(speaker::Transmission& sent, const std::optional<wire::isis::Key>& key);

} // namespace gracecheck::testcases::isis
