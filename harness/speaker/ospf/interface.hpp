// The interface and neighbor data structures of an emulated OSPF router (RFC 2328 9 and 10).
#pragma once

#include "speaker/ospf/config.hpp"
#include "speaker/ospf/database.hpp"
#include "speaker/ospf/election.hpp"

#include <deque>

namespace gracecheck::speaker::ospf {

enum class NeighborState : std::uint8_t { down, init, two_way, exstart, exchange, loading, full };

/// RFC 2328 section 10.
struct Neighbor {
    Candidate identity; ///< It stays as it is while the neighbour is helped.
    Candidate latest;   ///< As its last hello has it.
    Peer peer;
    std::uint32_t interface_id = 0;
    /// The last cryptographic sequence number: OSPFv3 keeps one for each packet type.
    std::array<std::optional<std::uint64_t>, std::variant_size_v<PacketBody>> sequences;
    NeighborState state = NeighborState::down;
    Time inactivity = never;
    Time two_way_due = never; ///< The event 2-WayReceived has been put off until then.

    bool we_are_master = true;
    std::uint32_t dd_sequence = 0;
    std::optional<DatabaseDescription> last_received;
    DatabaseDescription last_sent;
    Time resend_description = never;
    std::deque<LsaKey> summary_list;

    std::map<LsaKey, LsaHeader> request_list;
    std::vector<LsaKey> requested;
    Time resend_request = never;

    std::map<LsaKey, Time> retransmission_list;

    /// Only a neighbour that knows opaque LSAs gets them (RFC 5250 3.1).
    [[nodiscard]] bool takes(LsType type) const
    {
        return type < LsType::link_opaque || type > LsType::as_opaque ||
               (last_received && (last_received->options & option_o) != 0);
    }
};

/// RFC 2328 section 9.
struct Interface {
    InterfaceConfig config;
    std::size_t index = 0;
    /// How hellos name this router here: by its address, or in OSPFv3 by its Router ID.
    wire::Ipv4Address name;
    /// How LSAs name the interface: by its address or its index, or in OSPFv3 by its Interface ID.
    std::uint32_t id = 0;
    wire::IpAddress address;

    Time next_hello = never;
    Time adjacent_from{};    ///< See `Config::hello_lead`.
    Time wait_timer = never; ///< Runs only in state Waiting.
    bool neighbor_change = false;
    Designated designated;
    std::map<RouterId, Neighbor> neighbors;
    Database link_database;
    bool has_lost_neighbors = false; ///< Some were in state Down at the last tick.

    [[nodiscard]] bool is(NetworkType type) const { return config.type == type; }
    [[nodiscard]] bool elects() const { return is(NetworkType::broadcast) || is(NetworkType::nbma); }
    [[nodiscard]] bool multicasts() const { return is(NetworkType::broadcast) || is(NetworkType::point_to_point); }
    [[nodiscard]] bool is_waiting() const { return wait_timer != never; }
    [[nodiscard]] bool is_dr() const { return designated.router == name; }
    [[nodiscard]] bool is_backup() const { return designated.backup == name; }
    [[nodiscard]] bool is_designated(wire::Ipv4Address router) const
    {
        return router == designated.router || router == designated.backup;
    }
    /// Whether LSAs of this type belong on it (RFC 2328 13.3, RFC 3101 2.2).
    [[nodiscard]] bool carries(LsType type) const
    {
        if (scope_of(type) == FloodingScope::as) {
            return config.area_type == AreaType::normal && !is(NetworkType::virtual_link);
        }
        return kind_of(type) != LsaKind::nssa || config.area_type == AreaType::nssa;
    }
    /// The octets that a packet has for its list, after the most that headers, fixed fields and a digest can take.
    [[nodiscard]] std::size_t room() const { return config.port.mtu - 120U; }
};

} // namespace gracecheck::speaker::ospf
