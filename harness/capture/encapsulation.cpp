#include "capture/encapsulation.hpp"

#include "wire/isis/pdu.hpp"

#include <fmt/core.h>

namespace gracecheck::capture {
namespace {

using wire::ByteView;
using wire::Reader;

constexpr std::uint16_t port_vxlan = 4789;
constexpr std::uint16_t port_geneve = 6081;
constexpr std::uint16_t port_mpls = 6635;
constexpr std::uint16_t port_linux_vxlan = 8472;
constexpr std::uint16_t port_tzsp = 37008;

std::optional<Inner> inside_vxlan(ByteView payload)
{
    constexpr unsigned has_vni = 0x08;
    Reader in(payload);
    if (in.remaining() < 8 || (in.u32("") >> 24U & has_vni) == 0) {
        return std::nullopt;
    }
    return Inner{payload.subspan(8), type_bridged, fmt::format(" vni {}", in.u24(""))};
}

std::optional<Inner> inside_geneve(ByteView payload)
{
    if (payload.size() < 8 || payload[0] >> 6U != 0) {
        return std::nullopt;
    }
    Reader in(payload);
    const std::size_t options_size = 4 * (in.u16("") >> 8U);
    const std::uint16_t type = in.u16("");
    const std::uint32_t vni = in.u32("") >> 8U;
    in.nested(options_size, "");
    return Inner{payload.subspan(in.offset()), type, fmt::format(" vni {}", vni)};
}

std::optional<Inner> inside_tzsp(ByteView payload)
{
    constexpr std::uint8_t padding_tag = 0;
    constexpr std::uint8_t end_tag = 1;
    constexpr std::uint16_t ethernet = 1;
    // Version 1, and a received or a transmitted packet.
    if (payload.size() < 4 || payload[0] != 1 || payload[1] > 1) {
        return std::nullopt;
    }
    Reader in(payload);
    const bool is_ethernet = (in.u32("") & 0xffffU) == ethernet;
    for (std::uint8_t tag = in.u8(""); tag != end_tag; tag = in.u8("")) {
        in.nested(tag == padding_tag ? 0 : in.u8(""), "");
    }
    return Inner{payload.subspan(in.offset()), is_ethernet ? std::optional(type_bridged) : std::nullopt};
}

/// A MAC address may begin with 4 or 6 too, so the packet's own length has to fit. A snap length may have cut it.
std::optional<std::uint16_t> network_type_of(ByteView bytes)
{
    constexpr std::size_t ipv6_header_size = 40;
    const auto fits = [&](std::size_t offset, std::size_t more) {
        constexpr std::size_t most_padding = 50;
        constexpr std::size_t jumbo_size = 9216;
        const std::size_t size = Reader(bytes.subspan(offset)).u16("") + more;
        return size >= 20 && size + most_padding >= bytes.size() && size <= jumbo_size;
    };
    if (bytes.size() >= 20 && bytes[0] >= 0x45 && bytes[0] <= 0x4f && fits(2, 0)) {
        return type_ipv4;
    }
    if (bytes.size() >= ipv6_header_size && bytes[0] >> 4U == 6 && fits(4, ipv6_header_size)) {
        return type_ipv6;
    }
    const bool is_isis = bytes.size() > 2 && bytes[0] == wire::isis::protocol_discriminator && bytes[2] == 1;
    return is_isis ? std::optional(type_osi) : std::nullopt;
}

/// Whether an Ethernet frame that may carry a routing packet begins here.
bool looks_like_ethernet(ByteView bytes)
{
    constexpr std::array<std::uint16_t, 7> types{type_ipv4, type_ipv6, 0x0806, 0x8100, 0x88a8, 0x8870, 0x88e5};
    if (bytes.size() < 17 || (bytes[6] & 1U) != 0) {
        return false;
    }
    Reader in(bytes.subspan(12));
    const std::uint16_t type = in.u16("");
    return std::ranges::count(types, type) > 0 || (type <= 1500 && in.u24("") == 0xfefe03);
}

} // namespace

std::optional<Inner> inside_udp(std::uint16_t port, ByteView payload)
{
    switch (port) {
    case port_vxlan:
    case port_linux_vxlan:
        return inside_vxlan(payload);
    case port_geneve:
        return inside_geneve(payload);
    case port_mpls:
        return Inner{payload, type_mpls};
    case port_tzsp:
        return inside_tzsp(payload);
    default:
        return std::nullopt;
    }
}

Inner inside_erspan_3(ByteView payload)
{
    constexpr unsigned ethernet_frame = 0;
    constexpr unsigned ip_packet = 2;
    Reader in(payload);
    in.nested(10, "");
    const unsigned flags = in.u16("");
    in.nested((flags & 1U) != 0 ? 8 : 0, ""); // The platform's own subheader.
    const ByteView inner = payload.subspan(in.offset());
    const unsigned frame_type = flags >> 10U & 0x1fU;
    if (frame_type == ethernet_frame) {
        return {inner, type_bridged};
    }
    return {inner, frame_type == ip_packet ? network_type_of(inner) : std::nullopt};
}

Inner inside_mpls(ByteView payload)
{
    constexpr std::uint32_t bottom_of_stack = 0x100;
    constexpr std::uint32_t entropy_label_indicator = 7;
    constexpr std::uint32_t first_unreserved_label = 16;
    Reader in(payload);
    std::string path;
    for (std::uint32_t entry = 0; (entry & bottom_of_stack) == 0;) {
        const bool is_entropy = entry >> 12U == entropy_label_indicator;
        entry = in.u32("");
        if (entry >> 12U >= first_unreserved_label && !is_entropy) {
            path = fmt::format(" label {}", entry >> 12U);
        }
    }
    const ByteView inner = payload.subspan(in.offset());
    if (inner.size() > 4 && inner[0] == 0 && looks_like_ethernet(inner.subspan(4))) {
        return {inner.subspan(4), type_bridged, path}; // A pseudowire with a control word.
    }
    if (const std::optional<std::uint16_t> type = network_type_of(inner)) {
        return {inner, type, path};
    }
    return {inner, looks_like_ethernet(inner) ? std::optional(type_bridged) : std::nullopt, path};
}

} // namespace gracecheck::capture
