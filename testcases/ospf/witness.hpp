#pragma once

#include "testcases/ospf/neighbor.hpp"

/// The network behind the witness: one LSA of each type that a normal area has, and ways to change them.
namespace gracecheck::testcases::ospf {

inline constexpr RouterId witness_id = wire::ipv4(198, 18, 0, 200);

/// An opaque LSA that means nothing to routing: Router Information (RFC 7770) with no capability set.
inline constexpr wire::Ipv4Address router_information_id = opaque_id(4, 0);
inline wire::Bytes router_information()
{
    return {0, 1, 0, 4, 0, 0, 0, 0};
}

/// Has the witness originate its LSAs.
void furnish(Router& witness);

/// Something that the witness can do to its LSAs.
struct Event {
    std::string_view name;
    std::string_view title; ///< A noun phrase.
    /// Does it, and returns the LSA that shows it.
    LsaKey (*cause)(Router& witness);
};

/// Changes of contents to LSAs of types 1 to 5 (RFC 1793 3.3).
std::vector<Event> topology_changes();
/// New instances that are no topology change.
std::vector<Event> harmless_events();
/// The one of the topology changes that stands for all.
Event new_external_route();

} // namespace gracecheck::testcases::ospf
