#include "wire/frame.hpp"

#include <tins/arp.h>
#include <tins/ethernetII.h>
#include <tins/exceptions.h>
#include <tins/icmpv6.h>
#include <tins/ip.h>
#include <tins/ipv6.h>
#include <tins/llc.h>
#include <tins/rawpdu.h>
#include <tins/udp.h>

namespace gracecheck::wire {
namespace {

using Payload = decltype(Frame::payload);

constexpr std::uint16_t max_802_3_length = 1500;
constexpr std::uint16_t ethertype_ipv4 = 0x0800;
constexpr std::uint16_t ethertype_arp = 0x0806;
constexpr std::uint16_t ethertype_vlan = 0x8100;
constexpr std::uint16_t ethertype_ipv6 = 0x86dd;
constexpr std::uint16_t ethertype_jumbo_llc = 0x8870; // Stands in for a length that the field cannot give.
constexpr std::uint8_t ip_protocol_udp = 17;
constexpr std::uint8_t ip_protocol_icmpv6 = 58;
constexpr std::size_t next_header_offset = 6;
constexpr std::size_t ipv6_header_size = 40;
constexpr std::uint16_t discard_port = 9;
constexpr std::uint8_t iso_sap = 0xfe;
constexpr std::uint8_t ip_protocol_ah = 51;
constexpr std::size_t ip_protocol_offset = 9;
constexpr std::uint8_t internetwork_control = 0xc0; // The IP precedence of OSPF packets (RFC 2328 A.1).

Tins::HWAddress<6> to_tins(const MacAddress& address)
{
    return {address.octets.data()};
}

Tins::IPv4Address to_tins(Ipv4Address address)
{
    return Tins::IPv4Address(Tins::Endian::host_to_be(address.value));
}

MacAddress from_tins(const Tins::HWAddress<6>& address)
{
    MacAddress result;
    std::ranges::copy(address, result.octets.begin());
    return result;
}

Ipv4Address from_tins(Tins::IPv4Address address)
{
    return {Tins::Endian::be_to_host<std::uint32_t>(address)};
}

Tins::IPv6Address to_tins(const Ipv6Address& address)
{
    return {address.octets.data()};
}

Ipv6Address from_tins(const Tins::IPv6Address& address)
{
    Ipv6Address result;
    std::ranges::copy(address, result.octets.begin());
    return result;
}

/// It appends in place, since libtins's operator/ copies all the layers to its left.
template <class... Layers>
Bytes in_ethernet(const Frame& frame, const Layers&... layers)
{
    Tins::EthernetII ethernet(to_tins(frame.destination), to_tins(frame.source));
    ((ethernet /= layers), ...);
    return ethernet.serialize();
}

Bytes encode_discovery(const Frame& frame, const NeighborDiscovery& message)
{
    Tins::IPv6 ip(to_tins(message.destination), to_tins(message.source));
    ip.hop_limit(255);
    Tins::ICMPv6 icmp(message.is_solicitation ? Tins::ICMPv6::NEIGHBOUR_SOLICIT : Tins::ICMPv6::NEIGHBOUR_ADVERT);
    icmp.target_addr(to_tins(message.target));
    if (message.is_solicitation) {
        icmp.source_link_layer_addr(to_tins(frame.source));
    } else {
        icmp.router(1);
        icmp.solicited(1);
        icmp.override(1);
        icmp.target_link_layer_addr(to_tins(frame.source));
    }
    return in_ethernet(frame, ip, icmp);
}

Bytes encode_probe(const Frame& frame, const Probe& probe)
{
    const Tins::UDP udp(discard_port, discard_port);
    const Tins::RawPDU numbers(Writer().u16(probe.flow).u32(probe.sequence).take());
    if (const auto* destination = std::get_if<Ipv4Address>(&probe.destination)) {
        Tins::IP ip(to_tins(*destination), to_tins(std::get<Ipv4Address>(probe.source)));
        ip.ttl(probe.hop_limit);
        return in_ethernet(frame, ip, udp, numbers);
    }
    Tins::IPv6 ip(to_tins(std::get<Ipv6Address>(probe.destination)), to_tins(std::get<Ipv6Address>(probe.source)));
    ip.hop_limit(probe.hop_limit);
    return in_ethernet(frame, ip, udp, numbers);
}

Bytes encode_bfd(const Frame& frame, const BfdDatagram& datagram)
{
    const Tins::UDP udp(bfd::control_port, datagram.source_port);
    const Tins::RawPDU packet(bfd::encode(datagram.packet));
    if (const auto* destination = std::get_if<Ipv4Address>(&datagram.destination)) {
        Tins::IP ip(to_tins(*destination), to_tins(std::get<Ipv4Address>(datagram.source)));
        ip.ttl(datagram.ttl);
        ip.tos(internetwork_control);
        return in_ethernet(frame, ip, udp, packet);
    }
    Tins::IPv6 ip(to_tins(std::get<Ipv6Address>(datagram.destination)),
                  to_tins(std::get<Ipv6Address>(datagram.source)));
    ip.hop_limit(datagram.ttl);
    ip.traffic_class(internetwork_control);
    return in_ethernet(frame, ip, udp, packet);
}

Bytes encode_arp(const Frame& frame, const Arp& arp)
{
    Tins::ARP pdu(to_tins(arp.target), to_tins(arp.sender), to_tins(arp.target_mac), to_tins(arp.sender_mac));
    pdu.opcode(arp.is_request ? Tins::ARP::REQUEST : Tins::ARP::REPLY);
    return in_ethernet(frame, pdu);
}

Bytes encode_ospf(const Frame& frame, const OspfDatagram& datagram)
{
    const ospf::Envelope envelope = datagram.envelope();
    const Tins::RawPDU packet(ospf::encode(datagram.packet, envelope));
    if (std::holds_alternative<Ipv6Address>(datagram.source)) {
        Tins::IPv6 ip(to_tins(envelope.destination), to_tins(envelope.source));
        ip.hop_limit(datagram.ttl);
        ip.traffic_class(internetwork_control);
        ip.next_header(ospf::ip_protocol);
        return in_ethernet(frame, ip, packet);
    }
    Tins::IP ip(to_tins(std::get<Ipv4Address>(datagram.destination)), to_tins(std::get<Ipv4Address>(datagram.source)));
    ip.ttl(datagram.ttl);
    ip.tos(internetwork_control);
    ip.protocol(ospf::ip_protocol);
    return in_ethernet(frame, ip, packet);
}

Bytes encode_isis(const Frame& frame, const isis::Pdu& pdu)
{
    Tins::LLC llc(iso_sap, iso_sap);
    llc.type(Tins::LLC::UNNUMBERED);
    llc.modifier_function(Tins::LLC::UI);
    llc /= Tins::RawPDU(isis::encode(pdu));
    const Bytes payload = llc.serialize();
    Writer out;
    out.bytes(frame.destination.octets).bytes(frame.source.octets);
    return out.u16(payload.size() <= max_802_3_length ? payload.size() : ethertype_jumbo_llc).bytes(payload).take();
}

ByteView raw_payload(const Tins::PDU& pdu)
{
    const auto* raw = pdu.find_pdu<Tins::RawPDU>();
    return raw != nullptr ? ByteView(raw->payload()) : ByteView();
}

Payload decode_arp(ByteView bytes)
{
    const Tins::ARP arp(bytes.data(), static_cast<std::uint32_t>(bytes.size()));
    return Arp{arp.opcode() == Tins::ARP::REQUEST, from_tins(arp.sender_hw_addr()), from_tins(arp.sender_ip_addr()),
               from_tins(arp.target_hw_addr()), from_tins(arp.target_ip_addr())};
}

template <class Ip>
Payload decode_udp(const Ip& ip, std::uint8_t hop_limit)
{
    const auto* udp = ip.template find_pdu<Tins::UDP>();
    if (udp != nullptr && udp->dport() == bfd::control_port) {
        const auto packet = bfd::decode_control(raw_payload(ip));
        return packet ? Payload(BfdDatagram{from_tins(ip.src_addr()), from_tins(ip.dst_addr()), hop_limit, udp->sport(),
                                            *packet})
                      : OtherPayload{};
    }
    const auto probe = decode_with(raw_payload(ip), [&](Reader& in) {
        return Probe{from_tins(ip.src_addr()), from_tins(ip.dst_addr()), in.u16("flow"), in.u32("sequence number"),
                     hop_limit};
    });
    return udp != nullptr && udp->dport() == discard_port && probe ? Payload(*probe) : OtherPayload{};
}

/// Not by libtins, which takes the length of an Authentication Header in the wrong unit.
Payload decode_ospfv3(ByteView bytes)
{
    const auto payload = decode_with(bytes, [](Reader& in) -> Payload {
        in.u32("version, class and flow label");
        const std::uint16_t length = in.u16("payload length");
        const std::uint8_t next_header = in.u8("next header");
        const std::uint8_t hop_limit = in.u8("hop limit");
        const ospf::Envelope envelope{{in.octets<16>("source")}, {in.octets<16>("destination")}};
        Reader rest = in.nested(length, "IPv6 payload");
        in.rest();
        if (next_header == ip_protocol_ah) {
            rest.u8("next header");
            rest.bytes(4 * (rest.u8("AH length") + 2) - 2, "Authentication Header");
        }

        auto packet = ospf::decode_packet(rest.rest(), ospf::Version::v3, envelope);
        if (!packet) {
            return Undecodable{Protocol::ospfv3, packet.error()};
        }
        return OspfDatagram{envelope.source, envelope.destination, hop_limit, *std::move(packet)};
    });
    return payload ? *payload : Undecodable{Protocol::ospfv3, payload.error()};
}

Payload decode_ipv6(ByteView bytes)
{
    if (bytes.size() <= ipv6_header_size) {
        return OtherPayload{};
    }
    if (bytes[next_header_offset] == ospf::ip_protocol ||
        (bytes[next_header_offset] == ip_protocol_ah && bytes[ipv6_header_size] == ospf::ip_protocol)) {
        return decode_ospfv3(bytes);
    }
    const std::uint8_t icmp_type = bytes[next_header_offset] == ip_protocol_icmpv6 ? bytes[ipv6_header_size] : 0;
    const bool solicits = icmp_type == Tins::ICMPv6::NEIGHBOUR_SOLICIT;
    if (bytes[next_header_offset] != ip_protocol_udp && !solicits && icmp_type != Tins::ICMPv6::NEIGHBOUR_ADVERT) {
        return OtherPayload{};
    }
    const Tins::IPv6 ip(bytes.data(), static_cast<std::uint32_t>(bytes.size()));
    if (const auto* icmp = ip.find_pdu<Tins::ICMPv6>()) {
        return NeighborDiscovery{solicits, from_tins(ip.src_addr()), from_tins(ip.dst_addr()),
                                 from_tins(icmp->target_addr())};
    }
    return decode_udp(ip, ip.hop_limit());
}

Payload decode_ipv4(ByteView bytes)
{
    const std::uint8_t protocol = bytes.size() > ip_protocol_offset ? bytes[ip_protocol_offset] : 0;
    if (protocol != ospf::ip_protocol && protocol != ip_protocol_udp) {
        return OtherPayload{};
    }
    const Tins::IP ip(bytes.data(), static_cast<std::uint32_t>(bytes.size()));
    if (protocol == ip_protocol_udp) {
        return decode_udp(ip, ip.ttl());
    }
    if (ip.is_fragmented()) {
        return Undecodable{Protocol::ospfv2, {0, "IP fragments are not reassembled"}};
    }
    auto packet = ospf::decode_packet(raw_payload(ip));
    if (!packet) {
        return Undecodable{Protocol::ospfv2, packet.error()};
    }
    return OspfDatagram{from_tins(ip.src_addr()), from_tins(ip.dst_addr()), ip.ttl(), *std::move(packet)};
}

Payload decode_llc(ByteView bytes)
{
    if (bytes.size() < 2 || bytes[0] != iso_sap || bytes[1] != iso_sap) {
        return OtherPayload{};
    }
    const Tins::LLC llc(bytes.data(), static_cast<std::uint32_t>(bytes.size()));
    const ByteView payload = raw_payload(llc);
    if (payload.empty() || payload[0] != isis::protocol_discriminator) {
        return OtherPayload{};
    }
    auto pdu = isis::decode_pdu(payload);
    if (!pdu) {
        return Undecodable{Protocol::isis, pdu.error()};
    }
    return *std::move(pdu);
}

/// libtins is handed only the layers that matter, so that it never parses the foreign traffic on a link.
Payload decode_payload(std::uint16_t type_or_length, ByteView bytes)
{
    try {
        if (type_or_length <= max_802_3_length) {
            return decode_llc(bytes.first(std::min<std::size_t>(type_or_length, bytes.size())));
        }
        if (type_or_length == ethertype_jumbo_llc) {
            return decode_llc(bytes);
        }
        if (type_or_length == ethertype_ipv4) {
            return decode_ipv4(bytes);
        }
        if (type_or_length == ethertype_ipv6) {
            return decode_ipv6(bytes);
        }
        if (type_or_length == ethertype_arp) {
            return decode_arp(bytes);
        }
    } catch (const Tins::exception_base&) {
        return OtherPayload{};
    }
    return OtherPayload{};
}

} // namespace

ospf::Envelope OspfDatagram::envelope() const
{
    const auto* from = std::get_if<Ipv6Address>(&source);
    return from != nullptr ? ospf::Envelope{*from, std::get<Ipv6Address>(destination)} : ospf::Envelope{};
}

std::optional<Protocol> Frame::protocol() const
{
    if (const auto* datagram = as<OspfDatagram>()) {
        return datagram->packet.version == ospf::Version::v2 ? Protocol::ospfv2 : Protocol::ospfv3;
    }
    if (as<isis::Pdu>() != nullptr) {
        return Protocol::isis;
    }
    const auto* undecodable = as<Undecodable>();
    return undecodable != nullptr ? std::optional(undecodable->protocol) : std::nullopt;
}

Bytes encode(const Frame& frame)
{
    if (const auto* arp = frame.as<Arp>()) {
        return encode_arp(frame, *arp);
    }
    if (const auto* datagram = frame.as<OspfDatagram>()) {
        return encode_ospf(frame, *datagram);
    }
    if (const auto* pdu = frame.as<isis::Pdu>()) {
        return encode_isis(frame, *pdu);
    }
    if (const auto* message = frame.as<NeighborDiscovery>()) {
        return encode_discovery(frame, *message);
    }
    if (const auto* probe = frame.as<Probe>()) {
        return encode_probe(frame, *probe);
    }
    if (const auto* datagram = frame.as<BfdDatagram>()) {
        return encode_bfd(frame, *datagram);
    }
    throw std::invalid_argument("the frame has no payload to encode");
}

Frame decode_frame(ByteView bytes)
{
    auto frame = decode_with(bytes, [](Reader& in) {
        Frame result{{in.octets<6>("destination")}, {in.octets<6>("source")}};
        std::uint16_t type_or_length = in.u16("type or length");
        while (type_or_length == ethertype_vlan) {
            in.u16("VLAN tag");
            type_or_length = in.u16("type or length");
        }
        result.payload = decode_payload(type_or_length, in.rest());
        return result;
    });
    return frame ? *std::move(frame) : Frame{};
}

} // namespace gracecheck::wire
