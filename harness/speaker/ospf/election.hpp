// The election of the Designated Router and its backup (RFC 2328 9.4).
#pragma once

#include "wire/ospf/lsa.hpp"

namespace gracecheck::speaker::ospf {

/// The Designated Router and its backup, as hellos name them. Zero means none.
struct Designated {
    wire::Ipv4Address router;
    wire::Ipv4Address backup;

    bool operator==(const Designated&) const = default;
};

struct Candidate {
    wire::ospf::RouterId id;
    wire::Ipv4Address address; ///< In OSPFv3, the Router ID again.
    std::uint8_t priority = 0;
    Designated declared;

    bool operator==(const Candidate&) const = default;
};

/// RFC 2328 9.4, steps 1 to 4, as `self` runs it. `others` are its neighbours in state 2-Way or above.
Designated elect(Candidate self, std::vector<Candidate> others);

} // namespace gracecheck::speaker::ospf
