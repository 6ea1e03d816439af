#include "wire/isis/style.hpp"

namespace gracecheck::wire::isis {
namespace {

std::array<std::uint8_t, 4> narrow_metrics(std::uint32_t metric)
{
    constexpr std::uint32_t highest = 63;
    constexpr std::uint8_t unsupported = 0x80;
    return {static_cast<std::uint8_t>(std::min(metric, highest)), unsupported, unsupported, unsupported};
}

/// `whole` is a TLV with a fixed head of `head_size` octets and one entry. The entry joins the last TLV if it can.
void append_behind_head(Tlvs& tlvs, Tlv whole, std::size_t head_size)
{
    if (tlvs.empty() || tlvs.back().code != whole.code ||
        tlvs.back().value.size() + whole.value.size() - head_size > max_tlv_value) {
        tlvs.push_back(std::move(whole));
        return;
    }
    Bytes& value = tlvs.back().value;
    value.insert(value.end(), whole.value.begin() + static_cast<std::ptrdiff_t>(head_size), whole.value.end());
}

void append_narrow(Tlvs& result, const Tlvs& wide)
{
    for (const IsReach& each : entries<IsReach>(wide)) {
        append_behind_head(result, to_tlv(NarrowIsReach{0, {{narrow_metrics(each.metric), each.id}}}), 1);
    }
    for (const Ipv4Reach& each : entries<Ipv4Reach>(wide)) {
        append(result, NarrowIpReach{narrow_metrics(each.metric), each.prefix.address, each.prefix.mask()});
    }
}

void append_ipv6_topology(Tlvs& result, const Tlvs& single)
{
    // The Multi-Topology TLV must be in LSP number zero, as the area addresses and the protocols must.
    const auto is_head = [](const Tlv& tlv) { return tlv.code == Area::code || tlv.code == ProtocolSupported::code; };
    result.insert(std::ranges::find_if_not(result, is_head), both_topologies());
    for (const IsReach& each : entries<IsReach>(single)) {
        append_behind_head(result, to_tlv(MtIsReach{Topology::ipv6, {each}}), 2);
    }
    for (const Ipv6Reach& each : entries<Ipv6Reach>(single)) {
        append_behind_head(result, to_tlv(MtIpv6Reach{Topology::ipv6, {each}}), 2);
    }
}

} // namespace

Tlv both_topologies()
{
    Tlvs tlvs{to_tlv(Topology{Topology::standard})};
    append(tlvs, Topology{Topology::ipv6});
    return tlvs.front();
}

bool lists_ipv6_topology(const Tlvs& tlvs)
{
    return std::ranges::count(entries<Topology>(tlvs), Topology::ipv6, &Topology::id) > 0;
}

Tlvs restyled(const Tlvs& tlvs, Style style, bool is_pseudonode)
{
    const bool has_topologies = style.has_ipv6_topology && !is_pseudonode;
    Tlvs result = tlvs;
    std::erase_if(result, [&](const Tlv& tlv) {
        return (style.metrics == Metrics::narrow && (tlv.code == IsReach::code || tlv.code == Ipv4Reach::code)) ||
               (has_topologies && tlv.code == Ipv6Reach::code);
    });
    if (style.metrics != Metrics::wide) {
        append_narrow(result, tlvs);
    }
    if (has_topologies) {
        append_ipv6_topology(result, tlvs);
    }
    return result;
}

void overload_topologies(Tlvs& tlvs)
{
    for (Tlv& tlv : tlvs) {
        if (tlv.code != Topology::code) {
            continue;
        }
        Writer out;
        for (Topology each : entries<Topology>({tlv})) {
            each.overloaded = each.id != Topology::standard;
            each.write(out);
        }
        tlv.value = out.take();
    }
}

} // namespace gracecheck::wire::isis
