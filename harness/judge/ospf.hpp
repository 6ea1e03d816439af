#pragma once

#include "judge/query.hpp"

/// What a DUT's OSPF packets reveal.
namespace gracecheck::judge::ospf {

using namespace wire::ospf;

struct Endpoint {
    RouterId id;
    wire::Ipv4Address address;
};

/// An adjacency that the DUT's own LSAs describe. On a broadcast network, that is one with the DR at either end.
struct Adjacency {
    enum class Kind : std::uint8_t { point_to_point, dut_is_dr, neighbor_is_dr };

    Kind kind = Kind::point_to_point;
    Endpoint dut;
    Endpoint neighbor;
};

/// The DUT's router-LSA has the point-to-point or transit link that this adjacency gives it (RFC 2328 12.4.1).
Condition router_lsa_has_link(const Adjacency& adjacency);
/// The DUT's network-LSA is not flushed and lists the neighbour (RFC 2328 12.4.2).
Condition network_lsa_lists(const Adjacency& adjacency);
/// Every LSA that depends on the adjacency describes it.
Condition advertises(const Adjacency& adjacency);

Condition names_as_dr(wire::LinkId link, wire::Ipv4Address address);
Condition names_as_backup(wire::LinkId link, wire::Ipv4Address address);
Condition hears(wire::LinkId link, RouterId neighbor);

/// The header of the last instance of this LSA in a Link State Update.
const LsaHeader* carried(const Record& record, const LsaKey& key);

Pattern update_with(wire::LinkId link, const LsaKey& key);
Pattern flush_of(const LsaKey& key);
/// An instance of the LSA with a higher sequence number, on any link.
Pattern instance_after(const LsaHeader& header);
/// An acknowledgment of this instance, or an update that implies one.
Pattern acknowledgment_of(wire::LinkId link, const LsaHeader& header);
Pattern any_description(wire::LinkId link);
/// A Database Description with the I and M bits clear.
Pattern last_description(wire::LinkId link);
Pattern description_of(wire::LinkId link, const LsaKey& key);
Pattern request_for(wire::LinkId link, const LsaKey& key);

} // namespace gracecheck::judge::ospf
