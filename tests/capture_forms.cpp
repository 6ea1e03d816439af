#include "capture_forms.hpp"

#include "capture/file.hpp"

namespace gracecheck::tests {
namespace {

using wire::Bytes;
using wire::ByteView;
using wire::Writer;

constexpr std::uint16_t ethernet = 1;
constexpr std::uint16_t type_ipv4 = 0x0800;
constexpr std::uint16_t type_ipv6 = 0x86dd;

/// An Ethernet frame, taken apart.
struct Parts {
    explicit Parts(const Captured& packet)
        : interface(packet.interface), addresses(ByteView(packet.bytes).first(12)),
          type(wire::Reader(ByteView(packet.bytes).subspan(12)).u16("")), payload(ByteView(packet.bytes).subspan(14))
    {
    }

    [[nodiscard]] bool is_isis() const { return type <= 1500; }
    [[nodiscard]] bool is_ip() const { return type == type_ipv4 || type == type_ipv6; }
    [[nodiscard]] bool is_ospf() const { return is_ip() && payload[type == type_ipv4 ? 9 : 6] == 89; }
    [[nodiscard]] std::size_t ip_header_size() const { return type == type_ipv4 ? 20 : 40; }
    /// From the IP or IS-IS header on.
    [[nodiscard]] ByteView network() const { return is_isis() ? payload.subspan(3) : payload; }
    [[nodiscard]] ByteView source() const { return addresses.subspan(6); }

    std::size_t interface;
    ByteView addresses;
    std::uint16_t type;
    ByteView payload;
};

using Frames = std::vector<Bytes>;

Packets converted(const Packets& packets, const std::function<Frames(const Parts&)>& convert)
{
    Packets result;
    for (const Captured& packet : packets) {
        for (Bytes& bytes : convert(Parts(packet))) {
            result.push_back({packet.interface, packet.time, std::move(bytes)});
        }
    }
    return result;
}

/// On a link that has no ARP, with an interface for each of the capture's.
Form framed(const std::string& name, std::uint16_t link_type, bool carries_isis,
            const std::function<Bytes(const Parts&)>& header)
{
    return {name, carries_isis, [=](const Packets& packets) {
                const auto convert = [&](const Parts& parts) {
                    return parts.is_ip() || parts.is_isis()
                               ? Frames{Writer().bytes(header(parts)).bytes(parts.network()).take()}
                               : Frames{};
                };
                return as_pcapng(converted(packets, convert), link_type);
            }};
}

/// In classic pcap, where all links look like one.
Form blended(const std::string& name, std::uint16_t link_type, const std::function<Frames(const Parts&)>& convert,
             bool carries_isis = true)
{
    return {name, carries_isis,
            [=](const Packets& packets) { return as_pcap(converted(packets, convert), link_type); }};
}

Bytes frame_with(const Parts& parts, ByteView tags, std::uint16_t type, ByteView payload)
{
    return Writer().bytes(parts.addresses).bytes(tags).u16(type).bytes(payload).take();
}

/// The frame's IP header before another payload.
Bytes with_ip_payload(const Parts& parts, std::uint8_t protocol, ByteView payload, std::uint16_t fragment = 0)
{
    Bytes header(parts.payload.begin(), parts.payload.begin() + static_cast<std::ptrdiff_t>(parts.ip_header_size()));
    const bool is_v4 = parts.type == type_ipv4;
    header[is_v4 ? 9 : 6] = protocol;
    Writer out;
    out.bytes(header).bytes(payload).set_u16(is_v4 ? 2 : 4, payload.size() + (is_v4 ? header.size() : 0));
    if (is_v4) {
        out.set_u16(6, fragment);
    }
    return frame_with(parts, {}, parts.type, out.view());
}

Frames fragmented(const Parts& parts)
{
    static std::uint16_t identification = 0;
    if (!parts.is_ospf()) {
        return {frame_with(parts, {}, parts.type, parts.payload)};
    }
    constexpr std::size_t size = 16;
    ++identification;
    const ByteView whole = parts.payload.subspan(parts.ip_header_size());
    Frames frames;
    for (std::size_t offset = 0; offset < whole.size(); offset += size) {
        const ByteView piece = whole.subspan(offset, std::min(size, whole.size() - offset));
        const unsigned more = offset + size < whole.size() ? 1 : 0;
        if (parts.type == type_ipv4) {
            Writer out;
            out.bytes(with_ip_payload(parts, 89, piece, static_cast<std::uint16_t>(more << 13U | offset / 8)))
                .set_u16(18, identification);
            frames.push_back(out.take());
        } else {
            frames.push_back(with_ip_payload(
                parts, 44, Writer().u8(89).u8(0).u16(offset | more).u32(identification).bytes(piece).view()));
        }
    }
    std::ranges::reverse(frames);
    return frames;
}

Frames with_authentication_header(const Parts& parts)
{
    return {
        parts.is_ospf()
            ? with_ip_payload(
                  parts, 51,
                  Writer().u8(89).u8(4).bytes(Bytes(22, 1)).bytes(parts.payload.subspan(parts.ip_header_size())).view())
            : frame_with(parts, {}, parts.type, parts.payload)};
}

/// A tunnel for each link, whose two ends are the link's hosts 1 and 2.
Frames in_gre(const Parts& parts)
{
    const std::uint32_t network = 0xc6130000U | static_cast<std::uint32_t>(parts.interface) << 8U;
    const std::uint8_t host = parts.source().back();
    Writer out;
    out.u32(0x45000000U | (28 + parts.network().size()))
        .u32(0)
        .u32(0x402f0000)
        .u32(network | host)
        .u32(network | (3U - host));
    out.u16(0x2000).u16(parts.is_isis() ? 0x00fe : parts.type).u32(7).bytes(parts.network());
    return {frame_with(parts, {}, type_ipv4, out.view())};
}

/// From a switch to a collector. The direction of the outer packet says nothing about the inner frame.
Frames mirrored(const Parts& parts, std::uint8_t protocol, const Writer& header)
{
    const Bytes inner = frame_with(parts, {}, parts.type, parts.payload);
    Writer out;
    out.bytes(Bytes{2, 0, 0, 0, 9, 2, 2, 0, 0, 0, 9, 1}).u16(type_ipv4);
    out.u16(0x4500).u16(20 + header.view().size() + inner.size()).u32(0).u8(64).u8(protocol).u16(0);
    return {out.u32(0xcb007101).u32(0xcb007102).bytes(header.view()).bytes(inner).take()};
}

Frames in_udp(const Parts& parts, std::uint16_t port, const Writer& header)
{
    const std::size_t size = 8 + header.view().size() + 14 + parts.payload.size();
    return mirrored(parts, 17, Writer().u16(50'000).u16(port).u16(size).u16(0).bytes(header.view()));
}

std::vector<Form> mirror_forms()
{
    const auto tagged = [](const std::string& name, const Bytes& tag, const Bytes& trailer = {}) {
        return blended(name, ethernet, [=](const Parts& parts) {
            return Frames{frame_with(parts, tag, parts.type, Writer().bytes(parts.payload).bytes(trailer).view())};
        });
    };
    const auto labels = [](const Parts& parts) {
        return Writer().u32(0x00064040).u32((200 + parts.interface) << 12U | 0x140U);
    };
    return {
        blended("VXLAN", ethernet,
                [](const Parts& parts) {
                    return in_udp(parts, 4789, Writer().u32(0x08000000).u24(100 + parts.interface).u8(0));
                }),
        blended("Geneve with an option", ethernet,
                [](const Parts& parts) {
                    return in_udp(parts, 6081,
                                  Writer().u32(0x02006558).u24(100 + parts.interface).u8(0).u32(0xff000101).u32(7));
                }),
        blended("TZSP with tags", ethernet,
                [](const Parts& parts) {
                    return in_udp(parts, 37008, Writer().u32(0x01000001).bytes(Bytes{0, 10, 1, 200, 1}));
                }),
        blended("ERSPAN III", ethernet,
                [](const Parts& parts) {
                    return mirrored(parts, 47,
                                    Writer().u32(0x100022eb).u32(1).u32(0x20000001 + parts.interface).u32(0).u32(0));
                }),
        blended("ERSPAN III with a platform header", ethernet,
                [](const Parts& parts) {
                    return mirrored(parts, 47,
                                    Writer()
                                        .u32(0x100022eb)
                                        .u32(1)
                                        .u32(0x20000001 + parts.interface)
                                        .u32(0)
                                        .u32(1)
                                        .u32(0x04000000)
                                        .u32(0));
                }),
        blended("MPLS pseudowire", ethernet,
                [=](const Parts& parts) {
                    return Frames{frame_with(
                        parts, {}, 0x8847,
                        labels(parts).u32(0).bytes(frame_with(parts, {}, parts.type, parts.payload)).view())};
                }),
        blended(
            "IP in MPLS", ethernet,
            [=](const Parts& parts) {
                return parts.is_ip() ? Frames{frame_with(parts, {}, 0x8847, labels(parts).bytes(parts.payload).view())}
                                     : Frames{};
            },
            false),
        tagged("VN-Tag", {0x89, 0x26, 0x80, 1, 0, 2}),
        tagged("Cisco MetaData", {0x89, 0x09, 1, 1, 0, 1, 0, 9}),
        tagged("MACsec without encryption", {0x88, 0xe5, 0x20, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 1, 0, 1}, Bytes(16, 0xaa)),
    };
}

Bytes cooked(const Parts& parts, std::optional<std::uint32_t> index)
{
    const std::uint16_t type = parts.is_isis() ? 4 : parts.type;
    Writer out;
    if (index) {
        out.u16(type).u16(0).u32(*index).u16(ethernet).u8(2).u8(6).bytes(parts.source()).u16(0);
    } else {
        out.u16(2).u16(ethernet).u16(6).bytes(parts.source()).u16(0).u16(type);
    }
    return out.bytes(parts.payload).take();
}

std::vector<Form> ethernet_forms()
{
    const auto tagged = [](const Bytes& outer) {
        return [=](const Parts& parts) {
            return Frames{frame_with(parts, Writer().bytes(outer).u16(0x8100).u16(10 + parts.interface).view(),
                                     parts.type, parts.payload)};
        };
    };
    return {
        {"pcap", true, [](const Packets& packets) { return as_pcap(packets, ethernet); }},
        {"pcap, big-endian, in nanoseconds", true,
         [](const Packets& packets) { return as_pcap(packets, ethernet, false, true); }},
        blended("VLAN", ethernet, tagged({})),
        blended("QinQ", ethernet, tagged({0x88, 0xa8, 0, 5})),
        blended("frame check sequence", ethernet,
                [](const Parts& parts) {
                    return Frames{
                        frame_with(parts, {}, parts.type, Writer().bytes(parts.payload).u32(0xdeadbeef).view())};
                }),
        blended("jumbo LLC", ethernet,
                [](const Parts& parts) {
                    return Frames{frame_with(parts, {}, parts.is_isis() ? 0x8870 : parts.type, parts.payload)};
                }),
        blended("IP fragments in reverse order", ethernet, fragmented, false),
        blended("AH", ethernet, with_authentication_header, false),
        blended("GRE", ethernet, in_gre),
        {"a snap length of 700", true,
         [](Packets packets) {
             for (Captured& packet : packets) {
                 packet.cut = packet.bytes.size() - std::min<std::size_t>(packet.bytes.size(), 700);
                 packet.bytes.resize(packet.bytes.size() - packet.cut);
             }
             return as_pcap(packets, ethernet);
         }},
        {"interfaces written in batches", true,
         [](Packets packets) {
             std::multimap<std::pair<Duration::rep, std::size_t>, Captured> batches;
             for (const Captured& each : packets) {
                 batches.emplace(std::pair(each.time / 1s, each.interface), each);
             }
             std::ranges::transform(batches, packets.begin(), [](const auto& each) { return each.second; });
             return as_pcapng(packets, ethernet);
         }},
        {"a clock that is set back early on", true,
         [](Packets packets) {
             std::ranges::for_each(std::span(packets).first(10), [](Captured& each) { each.time += 1h; });
             return as_pcap(packets, ethernet);
         }},
    };
}

void put(Writer& out, std::uint64_t value, std::size_t size, bool is_little_endian)
{
    for (std::size_t i = 0; i < size; ++i) {
        out.u8(value >> 8 * (is_little_endian ? i : size - 1 - i) & 0xffU);
    }
}

} // namespace

Packets read_packets(const fs::path& path)
{
    Packets packets;
    capture::File file(path);
    while (const capture::Packet* packet = file.next()) {
        packets.push_back({packet->interface, packet->time.value_or(0s), {packet->bytes.begin(), packet->bytes.end()}});
    }
    return packets;
}

std::string as_pcap(const Packets& packets, std::uint16_t link_type, bool is_little_endian, bool has_nanoseconds)
{
    Writer out;
    const auto words = [&](std::initializer_list<std::uint64_t> values, std::size_t size = 4) {
        for (const std::uint64_t value : values) {
            put(out, value, size, is_little_endian);
        }
    };
    words({has_nanoseconds ? 0xa1b23c4dU : 0xa1b2c3d4U});
    words({2, 4}, 2);
    words({0, 0, 65535, link_type});
    for (const Captured& packet : packets) {
        const auto fraction = static_cast<std::uint64_t>(packet.time % 1s / (has_nanoseconds ? 1ns : 1us));
        words({static_cast<std::uint64_t>(packet.time / 1s), fraction, packet.bytes.size(),
               packet.bytes.size() + packet.cut});
        out.bytes(packet.bytes);
    }
    return {out.view().begin(), out.view().end()};
}

std::string as_pcapng(const Packets& packets, std::uint16_t link_type)
{
    Writer out;
    const auto block = [&](std::uint32_t type, std::initializer_list<std::uint64_t> words, const Bytes& data = {}) {
        const std::size_t size = 12 + 4 * words.size() + data.size() + -data.size() % 4;
        put(out, type | size << 32U, 8, true);
        for (const std::uint64_t word : words) {
            put(out, word, 4, true);
        }
        put(out.bytes(data).bytes(Bytes(-data.size() % 4)), size, 4, true);
    };
    block(0x0a0d0d0a, {0x1a2b3c4d, 1, 0xffffffff, 0xffffffff});
    for (std::size_t i = 0; i <= std::ranges::max_element(packets, {}, &Captured::interface)->interface; ++i) {
        block(1, {link_type, 0});
    }
    for (const Captured& packet : packets) {
        const auto stamp = static_cast<std::uint64_t>(packet.time / 1us);
        block(6, {packet.interface, stamp >> 32U, stamp, packet.bytes.size(), packet.bytes.size()}, packet.bytes);
    }
    return {out.view().begin(), out.view().end()};
}

std::vector<Form> capture_forms()
{
    const auto by_type = [](const Bytes& ipv4, const Bytes& ipv6, const Bytes& isis) {
        return [=](const Parts& parts) {
            if (parts.is_isis()) {
                return isis;
            }
            return parts.type == type_ipv4 ? ipv4 : ipv6;
        };
    };
    std::vector<Form> forms = ethernet_forms();
    std::ranges::copy(mirror_forms(), std::back_inserter(forms));
    forms.insert(
        forms.end(),
        {blended("Linux cooked, each frame twice", 113,
                 [](const Parts& parts) { return Frames(2, cooked(parts, std::nullopt)); }),
         blended("Linux cooked v2, on a bridge and its port", 276,
                 [](const Parts& parts) {
                     return Frames{cooked(parts, parts.interface + 10), cooked(parts, parts.interface + 20)};
                 }),
         blended("Juniper Ethernet", 178,
                 [](const Parts& parts) {
                     return Frames{Writer()
                                       .bytes(Bytes{'M', 'G', 'C', 0x80, 0, 3, 3, 1, 1})
                                       .bytes(frame_with(parts, {}, parts.type, parts.payload))
                                       .take()};
                 }),
         framed("raw IP", 101, false, by_type({}, {}, {})),
         framed("loopback", 0, true, by_type({2, 0, 0, 0}, {30, 0, 0, 0}, {7, 0, 0, 0})),
         framed("PPP", 9, true, by_type({0xff, 3, 0, 0x21}, {0xff, 3, 0, 0x57}, {0xff, 3, 0, 0x23})),
         framed("Cisco HDLC", 104, true, by_type({0x0f, 0, 8, 0}, {0x0f, 0, 0x86, 0xdd}, {0x8f, 0, 0xfe, 0xfe, 0x35})),
         framed("Frame Relay", 107, true, by_type({0x18, 0x41, 3, 0xcc}, {0x18, 0x41, 3, 0x8e}, {0x18, 0x41, 3})),
         framed("Cisco's Frame Relay", 107, false, by_type({0x18, 0x41, 8, 0}, {0x18, 0x41, 0x86, 0xdd}, {}))});
    return forms;
}

} // namespace gracecheck::tests
