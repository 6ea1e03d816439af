// What a script has done to one OSPF DUT, and the checks with which every case ends.
#pragma once

#include "judge/ospf_advertised.hpp"
#include "testcases/bfd.hpp"
#include "testcases/ospf/neighbor.hpp"
#include "testcases/ospf/network.hpp"
#include "testcases/paths.hpp"

namespace gracecheck::testcases::ospf {

inline constexpr RouterId dut_id = wire::ipv4(198, 18, 0, 100);
/// The number of the remote network behind the router on the test link.
inline constexpr std::uint8_t probed_network = 10;

inline constexpr const char* reforms = "rfc2328/10.3/adjacency-reforms";
inline constexpr const char* keeps_advertising = "rfc3623/3/keep-advertising";
inline constexpr const char* forwarding_path = "rfc3623/1/stays-on-forwarding-path";
inline constexpr const char* per_interface = "rfc3623/2.1/grace-lsa-per-interface";
inline constexpr const char* otherwise_normal = "rfc3623/2/otherwise-normal";
inline constexpr const char* not_early = "rfc3623/2/no-early-exit";
inline constexpr const char* no_origination = "rfc3623/2/no-origination";
inline constexpr const char* own_lsas_accepted = "rfc3623/2/own-lsas-accepted";
inline constexpr const char* when_adjacent = "rfc3623/2.2/exit-when-adjacent";
inline constexpr const char* forwarding_preserved = "rfc3623/2.1/forwarding-preserved";
inline constexpr const char* forwarding_untouched = "rfc3623/2/forwarding-untouched";
inline constexpr const char* installs = "rfc3623/2.3/install-routes";
inline constexpr const char* new_router_lsas = "rfc3623/2.3/reoriginate-router-lsas";
inline constexpr const char* new_network_lsas = "rfc3623/2.3/reoriginate-network-lsas";
inline constexpr const char* flushes_grace = "rfc3623/2.3/flush-grace-lsas";

/// One restart of the DUT.
struct Launch {
    const Record* asked = nullptr; ///< The last frame before the DUT was told anything.
    const Record* last = nullptr;  ///< The last frame before the new process.
    bool is_crash = false;
    std::vector<const Neighbor*> awaited;           ///< The neighbors that the DUT's LSAs listed before the restart.
    std::vector<std::pair<AreaId, LsaHeader>> lsas; ///< The DUT's router-LSAs and network-LSAs before the restart.
};

/// A fixture shares this with its epilogue, which outlives the fixture.
struct Proceedings {
    Lab* lab = nullptr;
    Network network;
    std::deque<Neighbor> neighbors; ///< The router on the test link, the witness, and any others.
    const Record* converged = nullptr;
    wire::Ipv4Address designated; ///< The DR of the test link at that time.
    std::size_t flow = 0;
    std::optional<Time> traffic_since; ///< Since when the DUT has forwarded the probes, if it ever has.
    std::vector<Launch> launches;
    std::optional<BfdEnd> bfd;
    std::optional<Spread> spread;
    bool is_control = false;
    bool is_help_over = false; ///< The script has given the DUT a reason to stop helping.
    bool has_newcomer = false;
    bool has_lost_externals = false;
    /// The requirement under which an event must not have ended helper mode, if the script has caused such an event.
    std::string_view despite;
    bool has_dropped_on_return = false; ///< After such an event, the DUT withdrew the neighbor that came back.

    /// Whether the DUT's LSAs depend on this adjacency. On a network with a DR, one of its ends must be the DR.
    [[nodiscard]] bool lists(const Neighbor& neighbor) const
    {
        return neighbor.adjacency().kind != Adjacency::Kind::neighbor_is_dr || neighbor.id() == neighbors.front().id();
    }
};

/// When the grace period of this restart ends, if the DUT has announced one to the witness.
std::optional<Time> expiry_of(const Proceedings& so_far, const Record& asked);
/// Why the helpers could not help with this restart, as a clause. That is no fault of the protocol.
/// Throws `Unsupported` for a DUT that can never be helped on this network.
std::optional<std::string> missed_deadline(const Proceedings& so_far, const Launch& launch);

/// Checks that the DUT shows no end of this restart until `end`.
bool expect_restarting(Lab& lab, const Record& launch, Time end);

/// Waits until the DUT has settled, and checks that its LSAs say what they said in the converged network.
/// Routes are left out as far as the script has changed them.
bool expect_same_lsas(const Proceedings& so_far);

/// Completes every restart that is still in progress, and checks what the script has not disturbed: the traffic from
/// first to last, and the LSAs afterwards. After a failed check, it only waits until the loss of traffic is known.
void judge_whole_restart(Proceedings& so_far);

} // namespace gracecheck::testcases::ospf
