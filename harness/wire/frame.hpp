// Encodes and decodes the Ethernet frames that carry OSPF, IS-IS, BFD, ARP, neighbor discovery and probes.
#pragma once

#include "wire/bfd.hpp"
#include "wire/isis/pdu.hpp"
#include "wire/ospf/packet.hpp"

namespace gracecheck::wire {

enum class Protocol : std::uint8_t { ospfv2, isis, ospfv3 };

/// A frame that is none of the kinds below.
struct OtherPayload {
    bool operator==(const OtherPayload&) const = default;
};

struct Arp {
    bool is_request = true;
    MacAddress sender_mac;
    Ipv4Address sender;
    MacAddress target_mac;
    Ipv4Address target;

    bool operator==(const Arp&) const = default;
};

/// An IPv6 neighbour solicitation or advertisement. The link-layer address in it is the frame's source.
struct NeighborDiscovery {
    bool is_solicitation = true;
    Ipv6Address source;
    Ipv6Address destination;
    Ipv6Address target;

    bool operator==(const NeighborDiscovery&) const = default;
};

/// A numbered UDP packet to the discard port. Both addresses are of one family.
struct Probe {
    IpAddress source;
    IpAddress destination;
    std::uint16_t flow = 0;
    std::uint32_t sequence = 0;
    std::uint8_t hop_limit = 64;

    bool operator==(const Probe&) const = default;
};

/// OSPFv2 in IPv4, or OSPFv3 in IPv6.
struct OspfDatagram {
    IpAddress source;
    IpAddress destination;
    std::uint8_t ttl = 1;
    ospf::Packet packet;

    [[nodiscard]] ospf::Envelope envelope() const;
    bool operator==(const OspfDatagram&) const = default;
};

/// A single-hop BFD Control packet in UDP (RFC 5881). Both addresses are of one family.
struct BfdDatagram {
    IpAddress source;
    IpAddress destination;
    std::uint8_t ttl = bfd::single_hop_ttl;
    std::uint16_t source_port = bfd::first_source_port;
    bfd::Control packet;

    bool operator==(const BfdDatagram&) const = default;
};

/// A routing protocol's packet that does not decode.
struct Undecodable {
    Protocol protocol{};
    DecodeError error;

    bool operator==(const Undecodable&) const = default;
};

/// An Ethernet frame.
struct Frame {
    MacAddress destination;
    MacAddress source;
    std::variant<OtherPayload, Arp, OspfDatagram, isis::Pdu, Undecodable, NeighborDiscovery, Probe, BfdDatagram>
        payload;

    template <class Payload>
    [[nodiscard]] const Payload* as() const
    {
        return std::get_if<Payload>(&payload);
    }

    /// The body, if the frame holds an OSPF packet of this type.
    template <class Body>
    [[nodiscard]] const Body* ospf() const
    {
        const auto* datagram = as<OspfDatagram>();
        return datagram != nullptr ? std::get_if<Body>(&datagram->packet.body) : nullptr;
    }

    /// The fixed header, if the frame holds an IS-IS PDU of this type.
    template <class Fixed>
    [[nodiscard]] const Fixed* isis() const
    {
        const auto* pdu = as<isis::Pdu>();
        return pdu != nullptr ? pdu->as<Fixed>() : nullptr;
    }

    /// The routing protocol that the frame belongs to, whether or not it decodes. BFD is no routing protocol.
    [[nodiscard]] std::optional<Protocol> protocol() const;
    bool operator==(const Frame&) const = default;
};

/// Throws std::invalid_argument for OtherPayload and Undecodable, which keep no content.
Bytes encode(const Frame& frame);
Frame decode_frame(ByteView bytes);

} // namespace gracecheck::wire
