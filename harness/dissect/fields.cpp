#include "dissect/field.hpp"

#include <fmt/format.h>

namespace gracecheck::dissect {
namespace {

Field ip_layer(const wire::IpAddress& source, const wire::IpAddress& destination, std::optional<std::uint8_t> hops)
{
    const bool v4 = std::holds_alternative<wire::Ipv4Address>(source);
    Field layer =
        group(v4 ? "IPv4" : "IPv6", "", text("Source Address", wire::to_string(source)),
              tagged(FieldId::destination_address, text("Destination Address", wire::to_string(destination))));
    layer.value = layer.parts[0].value + " to " + layer.parts[1].value;
    if (hops) {
        add(layer.parts, number(v4 ? "Time to Live" : "Hop Limit", *hops));
    }
    return layer;
}

void add_layers(Fields& layers, const wire::OspfDatagram& datagram)
{
    add(layers, ip_layer(datagram.source, datagram.destination, datagram.ttl), ospf_layer(datagram));
}

void add_layers(Fields& layers, const wire::isis::Pdu& pdu)
{
    add(layers, isis_layer(pdu));
}

void add_layers(Fields& layers, const wire::Undecodable& packet)
{
    add(layers, group(std::string(protocol_name(packet.protocol)), "malformed", malformed(packet.error.str())));
}

void add_layers(Fields& layers, const wire::Arp& arp)
{
    add(layers, group("ARP", arp.is_request ? "request" : "reply", shown("Sender hardware address", arp.sender_mac),
                      shown("Sender protocol address", arp.sender), shown("Target hardware address", arp.target_mac),
                      shown("Target protocol address", arp.target)));
}

void add_layers(Fields& layers, const wire::NeighborDiscovery& message)
{
    add(layers, ip_layer(message.source, message.destination, std::nullopt),
        group("ICMPv6", message.is_solicitation ? "Neighbor Solicitation" : "Neighbor Advertisement",
              shown("Target Address", message.target)));
}

void add_layers(Fields& layers, const wire::Probe& probe)
{
    add(layers, ip_layer(probe.source, probe.destination, probe.hop_limit),
        group("Probe", "UDP to the discard port", number("Flow", probe.flow), number("Number", probe.sequence)));
}

void add_layers(Fields& layers, const wire::BfdDatagram& datagram)
{
    const wire::bfd::Control& packet = datagram.packet;
    const auto interval = [](std::string name, std::chrono::microseconds time) {
        return text(std::move(name), fmt::format("{:g} ms", 1000 * in_seconds(time)));
    };
    add(layers, ip_layer(datagram.source, datagram.destination, datagram.ttl),
        group("BFD", name_of(packet.state), tagged(FieldId::packet_type, number("Version", packet.version)),
              coded("Diagnostic", static_cast<std::size_t>(packet.diagnostic),
                    {"no diagnostic", "control detection time expired", "echo function failed",
                     "neighbor signaled session down", "forwarding plane reset", "path down", "concatenated path down",
                     "administratively down", "reverse concatenated path down"}),
              tagged(FieldId::bfd_state, text("State", name_of(packet.state))), flag("Poll", packet.poll),
              flag("Final", packet.final), flag("Control Plane Independent", packet.is_independent),
              flag("Authentication Present", packet.is_authenticated), flag("Demand", packet.demand),
              flag("Multipoint", packet.multipoint), number("Detect Mult", packet.detect_mult),
              number("My Discriminator", packet.my_discriminator),
              number("Your Discriminator", packet.your_discriminator),
              interval("Desired Min TX Interval", packet.desired_min_tx),
              interval("Required Min RX Interval", packet.required_min_rx),
              interval("Required Min Echo RX Interval", packet.required_min_echo_rx)));
    if (!packet.authentication.empty()) {
        add(layers.back().parts, withheld("Authentication Section", packet.authentication.size()));
    }
}

void add_layers(Fields& /*layers*/, const wire::OtherPayload& /*other*/) {}

} // namespace

std::vector<Field> fields_of(const wire::Frame& frame)
{
    Fields layers;
    layers.reserve(3);
    // A capture of raw IP has no link layer.
    if (frame.source != wire::MacAddress{} || frame.destination != wire::MacAddress{}) {
        Field layer = group("Ethernet", "", shown("Destination", frame.destination), shown("Source", frame.source));
        layer.value = layer.parts[1].value + " to " + layer.parts[0].value;
        add(layers, std::move(layer));
    }
    std::visit([&](const auto& payload) { add_layers(layers, payload); }, frame.payload);
    return layers;
}

} // namespace gracecheck::dissect
