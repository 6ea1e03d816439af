// The configuration of an emulated OSPF router and of its interfaces.
#pragma once

#include "speaker/node.hpp"
#include "wire/ospf/authentication.hpp"
#include "wire/ospf/contents.hpp"

namespace gracecheck::speaker::ospf {

using namespace wire::ospf;

enum class NetworkType : std::uint8_t { point_to_point, broadcast, nbma, point_to_multipoint, virtual_link };

enum class AreaType : std::uint8_t { normal, stub, nssa };

/// A router on the same link, as far as it takes to send to it.
struct Peer {
    wire::IpAddress address;
    wire::MacAddress mac;
};

struct InterfaceConfig {
    Port port; ///< A virtual link has that of an interface to its transit area, and reaches one hop only.
    NetworkType type = NetworkType::point_to_point;
    std::uint8_t priority = 1;
    std::uint16_t cost = 10;
    AreaId area;
    AreaType area_type = AreaType::normal;
    AreaId transit_area;
    /// Where there is no multicast: who gets hellos until it has heard a neighbour.
    std::optional<Peer> peer;
    /// OSPFv2, point-to-point: the interface borrows its address, and has no subnet to advertise (RFC 2328 12.4.1.1).
    bool is_unnumbered = false;
    bool is_passive = false; ///< The router advertises the subnet, and sends and receives nothing.
};

/// Legal ways to write the same router-LSA and network-LSA.
struct Form {
    bool reversed = false;    ///< Links and attached routers come in the opposite order.
    bool tos_metrics = false; ///< OSPFv2: each link has a TOS metric (RFC 2328 A.4.2).
    bool split = false;       ///< OSPFv3: each link has a router-LSA of its own (RFC 5340 4.4.3.2).
};

struct Config {
    RouterId id;
    Version version = Version::v2;
    std::vector<InterfaceConfig> interfaces;
    Duration hello_interval = 10s;
    Duration dead_interval = 40s;
    Duration retransmit_interval = 5s;
    Duration min_ls_interval = 5s;
    Duration min_ls_arrival{};
    /// How long it puts off an adjacency after a hello that lists no neighbor. A neighbor that handled the hello after
    /// the database exchange would drop the adjacency again.
    Duration hello_lead{};
    Duration transmit_delay = 1s;  ///< InfTransDelay.
    std::uint8_t router_flags = 0; ///< Beyond bits B and V, which follow from its interfaces.
    std::optional<Key> key;
    Form form;
    std::uint32_t first_interface_id = 11;                 ///< OSPFv3: the others follow on.
    std::int32_t first_sequence = initial_sequence_number; ///< Of its LSAs.
    /// OSPFv2: the Link Data of a numbered point-to-point link is the interface's index too.
    bool names_links_by_index = false;
};

} // namespace gracecheck::speaker::ospf
