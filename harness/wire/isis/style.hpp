// The ways in which an LSP can list the same neighbors and prefixes: narrow or wide metrics, and one topology or two.
#pragma once

#include "wire/isis/tlv.hpp"

namespace gracecheck::wire::isis {

/// `transition` has each entry with a narrow metric (RFC 1195) and with a wide metric (RFC 5305).
enum class Metrics : std::uint8_t { wide, narrow, transition };

struct Style {
    Metrics metrics = Metrics::wide;
    bool has_ipv6_topology = false; ///< IPv6 has a topology of its own (RFC 5120).

    bool operator==(const Style&) const = default;
};

/// The Multi-Topology TLV of a router that has the standard topology and the IPv6 topology.
Tlv both_topologies();
bool lists_ipv6_topology(const Tlvs& tlvs);

/// Rewrites the TLVs of a router's LSPs, which have wide metrics and one topology, in another style.
/// A narrow metric is at most 63. A pseudonode has no topologies (RFC 5120 3).
Tlvs restyled(const Tlvs& tlvs, Style style, bool is_pseudonode = false);
/// Sets the overload bit of each further topology. The bit in the LSP's header is for the standard topology only.
void overload_topologies(Tlvs& tlvs);

} // namespace gracecheck::wire::isis
