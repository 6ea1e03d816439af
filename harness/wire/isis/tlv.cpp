#include "wire/isis/tlv.hpp"

#include <fmt/core.h>

namespace gracecheck::wire::isis {
namespace {

constexpr unsigned bit(bool set, unsigned mask)
{
    return set ? mask : 0U;
}

constexpr std::size_t packed_size(std::size_t prefix_length)
{
    return (prefix_length + 7) / 8;
}

/// Reads a prefix that takes only as many octets as its length needs. The length is the octet before it.
template <std::size_t N>
std::array<std::uint8_t, N> read_packed(Reader& in, std::size_t length)
{
    if (length > N * 8) {
        Reader::fail(in.offset() - 1, fmt::format("prefix length {} is more than {}", length, N * 8));
    }
    std::array<std::uint8_t, N> octets{};
    std::ranges::copy(in.bytes(packed_size(length), "prefix"), octets.begin());
    return octets;
}

void write_packed(Writer& out, ByteView address, std::size_t length)
{
    out.bytes(address.first(std::min(packed_size(length), address.size())));
}

Bytes read_sub_tlvs(Reader& in)
{
    return in.bytes(in.u8("length of sub-TLVs"), "sub-TLVs");
}

} // namespace

Area Area::read(Reader& in)
{
    return {{in.bytes(in.u8("address length"), "area address")}};
}

void Area::write(Writer& out) const
{
    out.u8(address.octets.size()).bytes(address.octets);
}

NarrowIsReach NarrowIsReach::read(Reader& in)
{
    return {in.u8("virtual flag"),
            in.repeat([](Reader& r) { return Neighbor{r.octets<4>("metrics"), read_node_id(r)}; })};
}

void NarrowIsReach::write(Writer& out) const
{
    out.u8(virtual_flag);
    for (const Neighbor& neighbor : neighbors) {
        isis::write(out.bytes(neighbor.metrics), neighbor.id);
    }
}

LanNeighbor LanNeighbor::read(Reader& in)
{
    return {{in.octets<6>("LAN address")}};
}

void LanNeighbor::write(Writer& out) const
{
    out.bytes(address.octets);
}

LspEntry LspEntry::read(Reader& in)
{
    return {in.u16("remaining lifetime"), read_lsp_id(in), in.u32("sequence number"), in.u16("checksum")};
}

void LspEntry::write(Writer& out) const
{
    isis::write(out.u16(remaining_lifetime), id);
    out.u32(sequence).u16(checksum);
}

IsReach IsReach::read(Reader& in)
{
    return {read_node_id(in), in.u24("metric"), read_sub_tlvs(in)};
}

void IsReach::write(Writer& out) const
{
    isis::write(out, id);
    out.u24(metric).u8(sub_tlvs.size()).bytes(sub_tlvs);
}

NarrowIpReach NarrowIpReach::read(Reader& in)
{
    return {in.octets<4>("metrics"), {in.u32("IP address")}, {in.u32("subnet mask")}};
}

void NarrowIpReach::write(Writer& out) const
{
    out.bytes(metrics).u32(address.value).u32(mask.value);
}

ProtocolSupported ProtocolSupported::read(Reader& in)
{
    return {in.u8("NLPID")};
}

void ProtocolSupported::write(Writer& out) const
{
    out.u8(nlpid);
}

Ipv4Interface Ipv4Interface::read(Reader& in)
{
    return {{in.u32("IP address")}};
}

void Ipv4Interface::write(Writer& out) const
{
    out.u32(address.value);
}

Ipv4Reach Ipv4Reach::read(Reader& in)
{
    Ipv4Reach reach{.metric = in.u32("metric")};
    const std::uint8_t control = in.u8("control octet");
    reach.down = (control & 0x80U) != 0;
    reach.prefix.length = control & 0x3fU;
    const auto octets = read_packed<4>(in, reach.prefix.length);
    reach.prefix.address = ipv4(octets[0], octets[1], octets[2], octets[3]);
    if ((control & 0x40U) != 0) {
        reach.sub_tlvs = read_sub_tlvs(in);
    }
    return reach;
}

void Ipv4Reach::write(Writer& out) const
{
    out.u32(metric).u8(bit(down, 0x80) | bit(sub_tlvs.has_value(), 0x40) | prefix.length);
    write_packed(out, Writer().u32(prefix.address.value).view(), prefix.length);
    if (sub_tlvs) {
        out.u8(sub_tlvs->size()).bytes(*sub_tlvs);
    }
}

BfdEnabled BfdEnabled::read(Reader& in)
{
    return {in.u16("MT ID"), in.u8("NLPID")};
}

void BfdEnabled::write(Writer& out) const
{
    out.u16(topology).u8(nlpid);
}

Topology Topology::read(Reader& in)
{
    const unsigned field = in.u16("MT ID");
    return {static_cast<std::uint16_t>(field & id_bits), (field & 0x8000U) != 0, (field & 0x4000U) != 0,
            static_cast<std::uint8_t>(field >> 12U & 3U)};
}

void Topology::write(Writer& out) const
{
    out.u16(bit(overloaded, 0x8000) | bit(attached, 0x4000) | static_cast<unsigned>(reserved) << 12U | id);
}

std::uint8_t Restart::flags() const
{
    return static_cast<std::uint8_t>(bit(rr, 0x01) | bit(ra, 0x02) | bit(sa, 0x04) | bit(pr, 0x08) | bit(pa, 0x10) |
                                     static_cast<unsigned>(reserved) << 5U);
}

Restart Restart::from_flags(std::uint8_t flags)
{
    const auto set = [&](unsigned mask) { return (flags & mask) != 0; };
    return {.rr = set(0x01),
            .ra = set(0x02),
            .sa = set(0x04),
            .pr = set(0x08),
            .pa = set(0x10),
            .reserved = static_cast<std::uint8_t>(flags >> 5U)};
}

Restart Restart::read(Reader& in)
{
    Restart restart = from_flags(in.u8("flags"));
    if (!in.empty()) {
        restart.remaining_time = in.u16("remaining time");
    }
    if (!in.empty()) {
        restart.neighbor = read_system_id(in);
    }
    in.expect_end();
    return restart;
}

void Restart::write(Writer& out) const
{
    out.u8(flags());
    if (remaining_time || neighbor) {
        out.u16(remaining_time.value_or(0));
    }
    if (neighbor) {
        out.bytes(neighbor->octets);
    }
}

Ipv6Interface Ipv6Interface::read(Reader& in)
{
    return {{in.octets<16>("IPv6 address")}};
}

void Ipv6Interface::write(Writer& out) const
{
    out.bytes(address.octets);
}

Ipv6Reach Ipv6Reach::read(Reader& in)
{
    Ipv6Reach reach{.metric = in.u32("metric")};
    const std::uint8_t control = in.u8("control octet");
    reach.down = (control & 0x80U) != 0;
    reach.external = (control & 0x40U) != 0;
    reach.reserved = control & 0x1fU;
    reach.prefix.length = in.u8("prefix length");
    reach.prefix.address = {read_packed<16>(in, reach.prefix.length)};
    if ((control & 0x20U) != 0) {
        reach.sub_tlvs = read_sub_tlvs(in);
    }
    return reach;
}

void Ipv6Reach::write(Writer& out) const
{
    out.u32(metric).u8(bit(down, 0x80) | bit(external, 0x40) | bit(sub_tlvs.has_value(), 0x20) | reserved);
    write_packed(out.u8(prefix.length), prefix.address.octets, prefix.length);
    if (sub_tlvs) {
        out.u8(sub_tlvs->size()).bytes(*sub_tlvs);
    }
}

ThreeWay ThreeWay::read(Reader& in)
{
    ThreeWay option{.state = static_cast<ThreeWayState>(in.u8("three-way state"))};
    if (!in.empty()) {
        option.circuit_id = in.u32("extended local circuit ID");
    }
    if (!in.empty()) {
        option.neighbor = read_system_id(in);
    }
    if (!in.empty()) {
        option.neighbor_circuit_id = in.u32("neighbor extended local circuit ID");
    }
    in.expect_end();
    return option;
}

void ThreeWay::write(Writer& out) const
{
    out.u8(static_cast<std::uint8_t>(state));
    if (circuit_id) {
        out.u32(*circuit_id);
    }
    if (neighbor) {
        out.bytes(neighbor->octets);
    }
    if (neighbor_circuit_id) {
        out.u32(*neighbor_circuit_id);
    }
}

bool has_tlv(const Tlvs& tlvs, std::uint8_t code)
{
    return std::ranges::find(tlvs, code, &Tlv::code) != tlvs.end();
}

std::vector<IsReach> is_neighbors(const Tlvs& tlvs)
{
    std::vector<IsReach> all = entries<IsReach>(tlvs);
    for (const NarrowIsReach& narrow : entries<NarrowIsReach>(tlvs)) {
        for (const NarrowIsReach::Neighbor& neighbor : narrow.neighbors) {
            all.push_back({neighbor.id, neighbor.metrics[0] & 0x3fU});
        }
    }
    return all;
}

std::vector<IsReach> neighbors_in_any_topology(const Tlvs& tlvs)
{
    std::vector<IsReach> all = is_neighbors(tlvs);
    for (const MtIsReach& each : entries<MtIsReach>(tlvs)) {
        if (each.id() != Topology::standard) {
            all.insert(all.end(), each.list.begin(), each.list.end());
        }
    }
    return all;
}

} // namespace gracecheck::wire::isis
