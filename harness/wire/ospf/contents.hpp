// The links and prefixes of an LSA, in one form for OSPFv2 and OSPFv3.
#pragma once

#include "wire/ospf/lsa_v3.hpp"

namespace gracecheck::wire::ospf {

inline constexpr std::uint16_t max_link_metric = 0xffff; ///< RFC 6987 section 3.

/// A link of a router-LSA to a router or a transit network.
struct Link {
    LinkType type{};
    Ipv4Address to;           ///< The neighbour's Router ID, or the Designated Router as hellos name it.
    std::uint32_t local = 0;  ///< The interface's address, or in OSPFv3 its Interface ID.
    std::uint32_t remote = 0; ///< The same for the far end. OSPFv2 does not carry it.
    std::uint16_t metric = 0;
};

struct Reach {
    IpPrefix prefix;
    std::uint32_t metric = 0;
};

/// Each kind of LSA has some of these.
struct Contents {
    std::uint8_t flags = 0;                                          ///< Those of RouterLsa.
    std::uint32_t options = v3::option_v6 | option_e | v3::option_r; ///< In OSPFv2 they are in the header.
    std::vector<Link> links;
    std::vector<RouterId> attached_routers;
    std::vector<Reach> prefixes;
    RouterId boundary_router; ///< The one that an ASBR-summary describes,
    std::uint32_t metric = 0; ///< and the cost to it.
    LsaKey referenced;        ///< The router or network that an intra-area-prefix-LSA belongs to.
};

/// Nothing for a link-LSA, one of kind `other`, or one that does not decode.
std::optional<Contents> contents_of(const Lsa& lsa);
/// The body of an LSA of this type. What the type has no place for is left out.
Bytes encode(LsType type, const Contents& contents);

} // namespace gracecheck::wire::ospf
