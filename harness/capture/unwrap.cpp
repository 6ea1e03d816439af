// Not by libtins, which knows few of these link types, and throws a packet away that a snap length has cut short.
#include "capture/unwrap.hpp"

#include "capture/encapsulation.hpp"

#include <fmt/core.h>

namespace gracecheck::capture {
namespace {

using Kind = Obstacle::Kind;
using wire::ByteView;
using wire::Protocol;
using wire::Reader;

// The link types of the tcpdump project's list. NOLINTNEXTLINE(performance-enum-size)
enum class LinkType : std::uint16_t {
    null = 0,
    ethernet = 1,
    ppp = 9,
    raw_old = 12,
    raw_openbsd = 14,
    ppp_hdlc = 50,
    raw = 101,
    cisco_hdlc = 104,
    frame_relay = 107,
    loop = 108,
    cooked = 113,
    juniper_ethernet = 178,
    ipv4 = 228,
    ipv6 = 229,
    cooked_v2 = 276,
};

constexpr std::uint16_t max_802_3_length = 1500;
constexpr std::uint16_t type_erspan_3 = 0x22eb;
constexpr std::uint16_t type_mpls_multicast = 0x8848;
constexpr std::uint16_t type_pppoe = 0x8864;
constexpr std::uint16_t type_jumbo_llc = 0x8870;
constexpr std::uint16_t type_erspan = 0x88be;
constexpr std::uint16_t type_macsec = 0x88e5;
constexpr std::uint16_t type_cisco_metadata = 0x8909;
constexpr std::uint16_t type_vn_tag = 0x8926;
constexpr std::uint16_t type_cisco_osi = 0xfefe;
constexpr std::array<std::uint16_t, 3> vlan_types{0x8100, 0x88a8, 0x9100};

constexpr std::uint8_t protocol_ipv4 = 4;
constexpr std::uint8_t protocol_udp = 17;
constexpr std::uint8_t protocol_ipv6 = 41;
constexpr std::uint8_t protocol_fragment = 44;
constexpr std::uint8_t protocol_gre = 47;
constexpr std::uint8_t protocol_esp = 50;
constexpr std::uint8_t protocol_ah = 51;
constexpr std::array<std::uint8_t, 3> ipv6_option_headers{0, 43, 60};

constexpr int max_layers = 16;

/// Takes one layer off at a time.
class Unwrapper {
public:
    Unwrapper(const Packet& packet, Fragments& fragments, HelloCache* hellos, Unwrapped& result)
        : packet_(packet), fragments_(fragments), hellos_(hellos), rest_(packet.bytes), result_(result)
    {
    }

    void run(std::uint16_t link_type)
    {
        try {
            link_layer(link_type);
            for (int layers = 0; next_ != nullptr; ++layers) {
                if (layers == max_layers) {
                    result_.obstacle = Obstacle{Kind::too_many_tunnels};
                    break;
                }
                (this->*std::exchange(next_, nullptr))();
            }
        } catch (const Reader::Failure&) {
            result_.obstacle = Obstacle{packet_.is_cut_short ? Kind::truncated_header : Kind::malformed_header};
        }
    }

    [[nodiscard]] bool has_reassembled() const { return !reassembled_.empty(); }

    void take_digest()
    {
        const wire::Frame& frame = result_.content();
        if (!frame.protocol() || frame.as<wire::Undecodable>() != nullptr) {
            return;
        }
        const auto hash = [](ByteView bytes) {
            return std::hash<std::string_view>{}({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
        };
        // The same packet to another neighbour is no copy.
        const auto* datagram = frame.as<wire::OspfDatagram>();
        const auto* v4 = datagram != nullptr ? std::get_if<wire::Ipv4Address>(&datagram->destination) : nullptr;
        const auto* v6 = datagram != nullptr ? std::get_if<wire::Ipv6Address>(&datagram->destination) : nullptr;
        result_.digest = hash(rest_) ^ hash(frame.source.octets) ^ (v4 != nullptr ? v4->value : 0) ^
                         (v6 != nullptr ? hash(v6->octets) : 0);
    }

private:
    ByteView take(std::size_t count)
    {
        if (count > rest_.size()) {
            Reader::fail(0, "a header is cut short");
        }
        return std::exchange(rest_, rest_.subspan(count)).first(count);
    }

    Reader header(std::size_t size) { return Reader(take(size)); }
    std::uint16_t u16() { return header(2).u16(""); }
    [[nodiscard]] bool begins_with(std::initializer_list<std::uint8_t> octets) const
    {
        return std::ranges::equal(octets, rest_.first(std::min(octets.size(), rest_.size())));
    }
    void trim(std::size_t size) { rest_ = rest_.first(std::min(size, rest_.size())); }

    void link_layer(std::uint16_t link_type)
    {
        // Where the link has no addresses, the direction is all that tells its two ends apart.
        result_.frame.source.octets.back() = static_cast<std::uint8_t>(packet_.direction);
        switch (static_cast<LinkType>(link_type)) {
        case LinkType::ethernet:
            ethernet();
            return;
        case LinkType::null:
        case LinkType::loop:
            take(4);
            by_first_octet();
            return;
        case LinkType::raw:
        case LinkType::raw_old:
        case LinkType::raw_openbsd:
        case LinkType::ipv4:
        case LinkType::ipv6:
            by_first_octet();
            return;
        case LinkType::ppp:
        case LinkType::ppp_hdlc:
            begins_with({0x0f}) || begins_with({0x8f}) ? cisco_hdlc() : ppp();
            return;
        case LinkType::cisco_hdlc:
            cisco_hdlc();
            return;
        case LinkType::frame_relay:
            frame_relay();
            return;
        case LinkType::cooked:
        case LinkType::cooked_v2:
            cooked(static_cast<LinkType>(link_type) == LinkType::cooked_v2);
            return;
        case LinkType::juniper_ethernet:
            juniper();
            return;
        }
        result_.obstacle = Obstacle{Kind::link_type, link_type};
    }

    void ethernet()
    {
        Reader in = header(12);
        result_.frame.destination = {in.octets<6>("")};
        result_.frame.source = {in.octets<6>("")};
        by_type(u16(), true);
    }

    void by_type(std::uint16_t type, bool may_be_length = false)
    {
        for (int tags = 0; tags < max_layers && take_tag(type); ++tags) {
            type = u16();
            may_be_length = !result_.is_cooked;
        }
        if (type <= max_802_3_length && may_be_length) {
            trim(type);
        }
        if (type == type_ipv4 || type == type_ipv6) {
            next_ = type == type_ipv4 ? &Unwrapper::ipv4 : &Unwrapper::ipv6;
        } else if ((type <= max_802_3_length || type == type_jumbo_llc) && begins_with({0xfe, 0xfe, 0x03})) {
            take(3);
            next_ = &Unwrapper::osi;
        } else if ((type <= max_802_3_length || type == type_jumbo_llc) && begins_with({0xaa, 0xaa, 0x03, 0, 0, 0})) {
            take(6);
            next_ = &Unwrapper::typed;
        } else if (type == type_osi && !may_be_length) {
            next_ = &Unwrapper::osi;
        } else if (type == type_mpls || type == type_mpls_multicast) {
            next_ = &Unwrapper::mpls;
        } else if (type == type_bridged) {
            next_ = &Unwrapper::ethernet;
        } else if (type == type_pppoe || type == type_macsec) {
            result_.obstacle = Obstacle{type == type_pppoe ? Kind::pppoe : Kind::encrypted_macsec};
        }
    }

    /// Returns whether the type is that of a tag, which another type follows.
    bool take_tag(std::uint16_t type)
    {
        constexpr unsigned has_channel_id = 0x20;
        constexpr unsigned is_encrypted_or_changed = 0x0c;
        if (std::ranges::count(vlan_types, type) > 0) {
            // A tag with no number gives a priority only.
            if (const unsigned vlan = u16() & 0xfffU; vlan != 0) {
                result_.path += fmt::format(" vlan {}", vlan);
            }
        } else if (type == type_vn_tag || type == type_cisco_metadata) {
            take(type == type_vn_tag ? 4 : 6);
        } else if (type == type_macsec && !rest_.empty() && (rest_[0] & is_encrypted_or_changed) == 0) {
            take((rest_[0] & has_channel_id) != 0 ? 14 : 6);
        } else {
            return false;
        }
        return true;
    }

    void enter(const Inner& inner, Kind if_unknown)
    {
        rest_ = inner.bytes;
        result_.path += inner.path;
        if (inner.type) {
            by_type(*inner.type);
        } else {
            result_.obstacle = Obstacle{if_unknown};
        }
    }

    void mpls() { enter(inside_mpls(rest_), Kind::mpls); }

    void typed() { by_type(u16()); }

    void by_first_octet()
    {
        const unsigned version = rest_.empty() ? 0 : rest_.front() >> 4U;
        if (version == 4 || version == 6) {
            by_type(version == 4 ? type_ipv4 : type_ipv6);
        } else {
            next_ = &Unwrapper::osi;
        }
    }

    void cisco_hdlc()
    {
        take(2);
        const std::uint16_t type = u16();
        // An octet of padding may come first, with any value. An IS-IS header's second octet is its length.
        if (type == type_cisco_osi && rest_.size() > 1 && rest_[1] == wire::isis::protocol_discriminator) {
            take(1);
        }
        by_type(type == type_cisco_osi ? type_osi : type);
    }

    void ppp()
    {
        take(begins_with({0xff, 0x03}) ? 2 : 0);
        take(begins_with({0}) ? 1 : 0);
        if (const std::uint8_t protocol = take(1).front(); protocol == 0x21 || protocol == 0x57 || protocol == 0x23) {
            by_first_octet();
        }
    }

    void frame_relay()
    {
        const ByteView address = take(2);
        result_.path += fmt::format(" dlci {}", (address[0] >> 2U << 4U) | (address[1] >> 4U));
        for (std::uint8_t last = address[1]; (last & 1U) == 0;) {
            last = take(1).front();
        }
        // Cisco has a type here. RFC 2427 has a control octet, perhaps padding, and a protocol identifier.
        if (!begins_with({0x03})) {
            const std::uint16_t type = u16();
            by_type(type == type_cisco_osi ? type_osi : type);
            return;
        }
        take(begins_with({0x03, 0}) ? 2 : 1);
        if (begins_with({0x80, 0, 0, 0})) {
            take(4);
            typed();
            return;
        }
        take(begins_with({0xcc}) || begins_with({0x8e}) ? 1 : 0);
        by_first_octet();
    }

    void cooked(bool is_second_version)
    {
        result_.is_cooked = true;
        Reader in = header(is_second_version ? 20 : 16);
        std::uint16_t type = in.u16("");
        if (is_second_version) {
            in.u16("");
            result_.path += fmt::format(" index {}", in.u32(""));
        }
        in.u16("");
        const bool has_mac = (in.u16("") & 0xffU) == 6;
        const wire::MacAddress source{in.octets<6>("")};
        result_.frame.source = has_mac ? source : result_.frame.source;
        in.u16("");
        type = is_second_version ? type : in.u16("");
        by_type(type);
    }

    void juniper()
    {
        constexpr unsigned has_no_link_layer = 0x02;
        constexpr unsigned has_extensions = 0x80;
        if (!begins_with({'M', 'G', 'C'})) {
            Reader::fail(0, "no magic number");
        }
        const unsigned flags = take(4).back();
        take((flags & has_extensions) != 0 ? u16() : 0);
        if ((flags & has_no_link_layer) == 0) {
            ethernet();
            return;
        }
        take(4);
        by_first_octet();
    }

    void ipv4()
    {
        Reader in = header(20);
        const std::size_t header_size = 4 * (in.u8("") & 0xfU);
        in.u8("");
        const std::size_t size = in.u16("");
        const std::uint16_t identification = in.u16("");
        const unsigned fragment = in.u16("");
        ttl_ = in.u8("");
        protocol_ = in.u8("");
        in.u16("");
        source_ = wire::Ipv4Address{in.u32("")};
        destination_ = wire::Ipv4Address{in.u32("")};
        if (header_size < 20 || (size != 0 && size < header_size)) {
            Reader::fail(0, "a length is too small");
        }
        take(header_size - 20);
        trim(size != 0 ? size - header_size : rest_.size()); // Segmentation offload leaves it zero.
        next_ = &Unwrapper::ip_payload;
        reassemble(identification, 8 * (fragment & 0x1fffU), (fragment & 0x2000U) == 0);
    }

    void ipv6()
    {
        Reader in = header(40);
        in.u32("");
        const std::size_t size = in.u16("");
        protocol_ = in.u8("");
        ttl_ = in.u8("");
        source_ = wire::Ipv6Address{in.octets<16>("")};
        destination_ = wire::Ipv6Address{in.octets<16>("")};
        trim(size != 0 ? size : rest_.size());
        next_ = &Unwrapper::ip_payload;
    }

    void reassemble(std::uint32_t identification, std::size_t offset, bool is_last)
    {
        constexpr std::array wanted{wire::ospf::ip_protocol, protocol_gre, protocol_ah, protocol_ipv4, protocol_ipv6};
        if (offset == 0 && is_last) {
            return;
        }
        std::optional<wire::Bytes> whole;
        const bool is_wanted = std::ranges::count(wanted, protocol_) > 0;
        if (is_wanted && packet_.is_cut_short) {
            result_.obstacle = Obstacle{Kind::truncated_fragment};
        } else if (is_wanted || (protocol_ == protocol_udp && !packet_.is_cut_short)) {
            whole = fragments_.add(
                {fmt::format("{}{}", packet_.interface, result_.path), source_, destination_, identification},
                {packet_.number, offset, is_last, rest_, !is_wanted});
        }
        next_ = whole ? next_ : nullptr;
        reassembled_ = std::move(whole).value_or(wire::Bytes());
        rest_ = reassembled_;
    }

    void ip_payload()
    {
        const bool is_v6 = std::holds_alternative<wire::Ipv6Address>(source_);
        if (protocol_ == wire::ospf::ip_protocol) {
            ospf();
        } else if (protocol_ == protocol_ah || (is_v6 && std::ranges::count(ipv6_option_headers, protocol_) > 0)) {
            const ByteView start = take(2);
            take(protocol_ == protocol_ah ? 4 * start[1] + 6 : 8 * start[1] + 6);
            protocol_ = start[0];
            next_ = &Unwrapper::ip_payload;
        } else if (is_v6 && protocol_ == protocol_fragment) {
            Reader in = header(8);
            protocol_ = static_cast<std::uint8_t>(in.u16("") >> 8U);
            const unsigned fragment = in.u16("");
            next_ = &Unwrapper::ip_payload;
            reassemble(in.u32(""), fragment & ~7U, (fragment & 1U) == 0);
        } else if (protocol_ == protocol_udp) {
            udp();
        } else if (protocol_ == protocol_gre) {
            gre();
        } else if (protocol_ == protocol_ipv4 || protocol_ == protocol_ipv6) {
            enter_tunnel("");
            by_first_octet();
        } else if (protocol_ == protocol_esp) {
            result_.obstacle = Obstacle{Kind::esp};
        }
    }

    /// Only BFD and tunnels are of interest. A BFD packet that does not decode says nothing about the routing
    /// protocols.
    void udp()
    {
        constexpr std::size_t header_size = 8;
        if (rest_.size() < header_size) {
            return;
        }
        Reader in = header(header_size);
        const std::uint16_t source_port = in.u16("");
        if (const std::uint16_t port = in.u16(""); port != wire::bfd::control_port) {
            if (const std::optional<Inner> inner = inside_udp(port, rest_)) {
                enter(*inner, Kind::other_tunnel);
            }
        } else if (const auto packet = wire::bfd::decode_control(rest_)) {
            result_.frame.payload = wire::BfdDatagram{source_, destination_, ttl_, source_port, *packet};
        }
    }

    void enter_tunnel(const std::string& key)
    {
        const auto [low, high] = std::minmax(source_, destination_);
        result_.path += fmt::format(" tunnel {}-{}{}", to_string(low), to_string(high), key);
        result_.frame.source = {{0, 0, 0, 0, 0, static_cast<std::uint8_t>(source_ == low ? 1 : 2)}};
    }

    void gre()
    {
        const unsigned flags = u16();
        const std::uint16_t type = u16();
        const bool has_sequence = (flags & 0x1000U) != 0;
        take((flags & 0x8000U) != 0 ? 4 : 0);
        enter_tunnel((flags & 0x2000U) != 0 ? fmt::format(" key {}", header(4).u32("")) : "");
        take(has_sequence ? 4 : 0);
        if (type == type_erspan_3) {
            enter(inside_erspan_3(rest_), Kind::other_tunnel);
            return;
        }
        if (type == type_erspan) {
            take(has_sequence ? 8 : 0);
            next_ = &Unwrapper::ethernet;
            return;
        }
        by_type(type);
        if (next_ == nullptr && type != 0 && !result_.obstacle) {
            result_.obstacle = Obstacle{Kind::other_gre};
        }
    }

    /// Takes a hello from the cache if it is a repeat, and otherwise decodes the hello and puts it there.
    void hello(std::uint8_t type, void (Unwrapper::*decode)())
    {
        HelloCache::Entry& entry = (*hellos_)[{packet_.interface, result_.path, result_.frame.source, source_, type}];
        result_.is_repeat = entry.frame && entry.destination == destination_ && std::ranges::equal(entry.bytes, rest_);
        if (!result_.is_repeat) {
            entry.frame.reset();
            (this->*decode)();
            if (result_.obstacle) {
                return;
            }
            entry.bytes.assign(rest_.begin(), rest_.end());
            entry.destination = destination_;
            entry.frame = std::make_shared<const wire::Frame>(std::exchange(result_.frame, {}));
        }
        result_.hello = &entry;
    }

    void ospf()
    {
        constexpr std::uint8_t hello_type = 1;
        if (hellos_ != nullptr && rest_.size() > 1 && rest_[1] == hello_type) {
            hello(hello_type, &Unwrapper::decode_ospf);
        } else {
            decode_ospf();
        }
    }

    void decode_ospf()
    {
        const auto* from = std::get_if<wire::Ipv6Address>(&source_);
        auto packet = from != nullptr ? wire::ospf::decode_packet(rest_, wire::ospf::Version::v3,
                                                                  {*from, std::get<wire::Ipv6Address>(destination_)})
                                      : wire::ospf::decode_packet(rest_);
        if (!packet) {
            give_up(from != nullptr ? Protocol::ospfv3 : Protocol::ospfv2, packet.error());
            return;
        }
        result_.frame.payload = wire::OspfDatagram{source_, destination_, ttl_, std::move(*packet)};
    }

    void osi()
    {
        if (!begins_with({wire::isis::protocol_discriminator})) {
            return;
        }
        const bool is_hello = rest_.size() > 4 && rest_[4] >= 15 && rest_[4] <= 17;
        if (hellos_ != nullptr && is_hello) {
            hello(rest_[4], &Unwrapper::decode_isis);
        } else {
            decode_isis();
        }
    }

    void decode_isis()
    {
        auto pdu = wire::isis::decode_pdu(rest_);
        if (pdu) {
            result_.frame.payload = std::move(*pdu);
            return;
        }
        if (const auto padded = wire::isis::decode_padded_hello(rest_); padded && packet_.is_cut_short) {
            result_.frame.payload = *padded;
            return;
        }
        give_up(Protocol::isis, pdu.error());
    }

    void give_up(Protocol protocol, const wire::DecodeError& error)
    {
        const Kind truncated = protocol == Protocol::isis ? Kind::truncated_isis : Kind::truncated_ospf;
        const Kind malformed = protocol == Protocol::isis ? Kind::malformed_isis : Kind::malformed_ospf;
        result_.obstacle = Obstacle{packet_.is_cut_short ? truncated : malformed};
        result_.frame.payload = wire::Undecodable{protocol, error};
    }

    const Packet& packet_;
    Fragments& fragments_;
    HelloCache* hellos_;
    ByteView rest_;
    void (Unwrapper::*next_)() = nullptr;
    std::uint8_t protocol_ = 0;
    wire::IpAddress source_;
    wire::IpAddress destination_;
    std::uint8_t ttl_ = 0;
    wire::Bytes reassembled_;
    Unwrapped& result_;
};

} // namespace

std::string Obstacle::str() const
{
    // In the order of Kind.
    static constexpr std::array descriptions{"packets in too many nested tunnels",
                                             "packets whose headers are truncated by the snap length",
                                             "packets with a malformed link-layer or IP header",
                                             "packets of link type ",
                                             "MPLS packets that carry neither IP, OSI nor Ethernet",
                                             "PPPoE packets",
                                             "IP fragments truncated by the snap length",
                                             "ESP packets",
                                             "GRE packets that carry a protocol other than IP, OSI or Ethernet",
                                             "IS-IS packets truncated by the snap length",
                                             "OSPF packets truncated by the snap length",
                                             "malformed IS-IS packets",
                                             "malformed OSPF packets",
                                             "encrypted MACsec frames",
                                             "mirrored packets that are neither IP nor Ethernet"};
    return descriptions.at(static_cast<std::size_t>(kind)) + (kind == Kind::link_type ? std::to_string(link_type) : "");
}

bool is_cooked(const Interface& interface)
{
    const auto type = static_cast<LinkType>(interface.link_type);
    return type == LinkType::cooked || type == LinkType::cooked_v2;
}

Unwrapped unwrap(const Packet& packet, const Interface& interface, Fragments& fragments, bool takes_digest,
                 HelloCache* hellos)
{
    Unwrapped result;
    const bool is_plain = hellos != nullptr && !takes_digest && !packet.is_cut_short &&
                          static_cast<LinkType>(interface.link_type) == LinkType::ethernet &&
                          packet.bytes.size() >= HelloCache::shortest_frame;
    HelloCache::Shortcut* shortcut = is_plain ? &hellos->shortcut_for(packet.interface, packet.bytes) : nullptr;
    if (shortcut != nullptr && shortcut->fits(packet.interface, packet.bytes)) {
        result.path = shortcut->path;
        result.hello = shortcut->entry;
        result.is_repeat = true;
        return result;
    }
    Unwrapper unwrapper(packet, fragments, hellos, result);
    unwrapper.run(interface.link_type);
    if (shortcut != nullptr && result.is_repeat && !unwrapper.has_reassembled()) {
        shortcut->interface = packet.interface;
        shortcut->bytes.assign(packet.bytes.begin(), packet.bytes.end());
        shortcut->path = result.path;
        shortcut->entry = result.hello;
        shortcut->frame = result.hello->frame;
    }

    if (takes_digest) {
        unwrapper.take_digest();
    }
    return result;
}

} // namespace gracecheck::capture
