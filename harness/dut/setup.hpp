// The vendor-neutral description of the DUT configuration that a case needs.
#pragma once

#include "lab/network.hpp"
#include "wire/isis/authentication.hpp"
#include "wire/isis/style.hpp"
#include "wire/ospf/authentication.hpp"

#include <optional>

namespace gracecheck::dut {

struct Interface {
    std::string link_name; ///< What the capture calls the link.
    lab::Attachment attachment;
    bool broadcast = false;
    std::uint8_t priority = 1;
    wire::ospf::AreaId area;
    /// With these, OSPF is to use no multicast: a broadcast network becomes NBMA, and any other point-to-multipoint.
    std::vector<wire::IpAddress> neighbors;
    std::uint16_t mtu = 1500; ///< The link decides it.
    bool has_bfd = false;     ///< The routing protocol is to open a BFD session with each neighbor here.
    bool is_passive = false;  ///< OSPF is to advertise the subnet, and to send no packet.
};

/// RFC 3623 3.1 (4) and Appendix B.2.
struct HelperPolicy {
    bool enabled = true;
    bool planned_only = false;
    bool strict_lsa_checking = true;
    std::optional<Seconds> max_period;
    std::optional<wire::Ipv4Address> refused_router;
    /// With `refused_router`: the other routers of the case, for a DUT that takes only a list of those to help.
    std::vector<wire::Ipv4Address> accepted_routers;
};

/// RFC 3623 Appendix B.1.
enum class RestartSupport : std::uint8_t { none, planned, unplanned };

struct OspfSetup {
    wire::Ipv4Address router_id;
    HelperPolicy helper;
    wire::ospf::Version version = wire::ospf::Version::v2;
    RestartSupport restart = RestartSupport::none;
    /// What the DUT is to ask for in its own restart. Without it, the DUT chooses.
    std::optional<Seconds> grace_period;
    // These three are about the one area beside the backbone.
    bool stub = false;
    bool nssa = false;
    std::optional<wire::ospf::RouterId> virtual_neighbor;
    std::vector<wire::IpPrefix> external_networks; ///< The DUT is to announce them in AS-external-LSAs.
    std::optional<wire::ospf::Key> key;            ///< For every interface.
    bool has_default_route = false;                ///< The DUT is to originate a default route in an AS-external-LSA.
    std::optional<wire::IpPrefix> range;           ///< An address range of the one area beside the backbone.
    bool has_segment_routing = false;
    /// If set, the DUT is to advertise MaxLinkMetric for this long after it starts (RFC 6987).
    std::optional<Seconds> max_metric_time;
};

struct IsisSetup {
    wire::isis::SystemId system_id;
    wire::isis::AreaAddress area;
    wire::isis::Levels levels = wire::isis::Levels::both;
    std::optional<wire::isis::Key> key; ///< For every PDU.
    /// If set, the DUT is to keep the overload bit set for this long after it boots (RFC 3277).
    std::optional<Seconds> overload_time;
    wire::isis::Style style;
};

/// How a case wants the DUT configured, in no vendor's terms. Link N leads to interface N.
struct Setup {
    std::vector<Interface> interfaces;
    std::variant<OspfSetup, IsisSetup> routing;
    bool forwarding = false;                    ///< The case sends probes through the DUT.
    std::vector<std::string> unused_interfaces; ///< Those of an attached DUT that the case has no use for.
    bool has_independent_bfd = false;           ///< BFD is to outlast the routing software, and to set the C bit.
};

} // namespace gracecheck::dut
