// Patterns and conditions on a DUT's OSPF hellos, adjacencies and LSAs.
#pragma once

#include "judge/query.hpp"
#include "wire/ospf/contents.hpp"

#include <set>

/// What a DUT's OSPF packets reveal.
namespace gracecheck::judge::ospf {

using namespace wire::ospf;

/// The packets of one link, or of one area on that link. A virtual link shares the link of its transit area.
struct Segment {
    Segment(wire::LinkId on, std::optional<AreaId> in = std::nullopt) : link(on), area(in) {}

    [[nodiscard]] bool has(const Record& record) const;
    /// "on link 0 in area 0.0.0.1", by the link's number in the capture.
    [[nodiscard]] std::string str() const;

    wire::LinkId link;
    std::optional<AreaId> area;
};

struct Endpoint {
    RouterId id;
    wire::Ipv4Address address; ///< How hellos name the router as DR. In OSPFv3 this is the Router ID.
};

/// An adjacency that the DUT's own LSAs describe. On a network with a DR, one end of the adjacency is the DR.
struct Adjacency {
    enum class Kind : std::uint8_t { point_to_point, dut_is_dr, neighbor_is_dr, virtual_link };

    Kind kind = Kind::point_to_point;
    Endpoint dut;
    Endpoint neighbor;
    AreaId area;
    /// Tells parallel links apart: by the DUT's address in OSPFv2, and by the neighbor's Interface ID in OSPFv3.
    std::optional<std::uint32_t> parallel;
};

/// A test of the contents of an LSA.
using Test = std::function<bool(const Contents&)>;

/// One of the DUT's LSAs of this kind in the area is not flushed and passes the test. `content` names the list entry
/// that the test looks for. The condition reads the newest instances that the DUT has sent.
Condition has_lsa(RouterId dut, AreaId area, LsaKind kind, const std::string& content, const Test& test);
/// The DUT's router-LSA in the area has bit V set.
Condition router_lsa_has_bit_v(RouterId dut, AreaId area);
/// The DUT's network-LSA lists all of these routers. A reading names the first router that is missing.
Condition network_lsa_lists_all(RouterId dut, AreaId area, const std::set<RouterId>& routers);
/// The DUT has a summary, external or NSSA LSA for this prefix.
Condition announces(RouterId dut, AreaId area, LsaKind kind, const wire::IpPrefix& prefix);

/// The DUT's router-LSA has the point-to-point or transit link that this adjacency gives it (RFC 2328 12.4.1).
Condition router_lsa_has_link(const Adjacency& adjacency);
/// The DUT's network-LSA is not flushed and lists the neighbor (RFC 2328 12.4.2).
Condition network_lsa_lists(const Adjacency& adjacency);
/// Every LSA that depends on the adjacency describes it.
Condition advertises(const Adjacency& adjacency);

Condition names_as_dr(const Segment& segment, wire::Ipv4Address address);
Condition names_as_backup(const Segment& segment, wire::Ipv4Address address);
/// The DUT's hellos list the neighbor.
Condition hears(const Segment& segment, RouterId neighbor);

/// The area of the OSPF packet in this frame, which must have one.
AreaId area_of(const Record& record);
/// The header of the last instance of this LSA in a Link State Update.
const LsaHeader* carried(const Record& record, const LsaKey& key);

/// The first LSA in a Link State Update that passes the test.
const Lsa* carried_if(const Record& record, const std::function<bool(const Lsa&)>& test);

Pattern any_hello(const Segment& segment);
/// A hello that names `address` as DR.
Pattern hello_with_dr(const Segment& segment, wire::Ipv4Address address);
/// A hello that names a DR, and the DR is not `address`.
Pattern hello_with_other_dr(const Segment& segment, wire::Ipv4Address address);
Pattern update_with(const Segment& segment, const LsaKey& key);
/// An update with this instance of an LSA, or a newer instance.
Pattern update_with(const Segment& segment, const LsaHeader& header);
Pattern flush_of(const LsaKey& key);
/// An instance of the LSA with a higher sequence number, on any link.
Pattern instance_after(const LsaHeader& header);
/// An instance of the LSA with a higher sequence number, in one area.
Pattern instance_after(const LsaHeader& header, AreaId area);
/// An acknowledgment of this instance, or an update that is an implied acknowledgment.
Pattern acknowledgment_of(const Segment& segment, const LsaHeader& header);
Pattern any_description(const Segment& segment);
/// A Database Description with the I and M bits clear. Where there are several neighbors, `to` selects the neighbor.
Pattern last_description(const Segment& segment, std::optional<wire::MacAddress> to = std::nullopt);
Pattern description_of(const Segment& segment, const LsaKey& key);
Pattern request_for(const Segment& segment, const LsaKey& key);

} // namespace gracecheck::judge::ospf
