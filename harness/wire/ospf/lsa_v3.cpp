#include "wire/ospf/lsa_v3.hpp"

namespace gracecheck::wire::ospf::v3 {
namespace {

std::size_t octets_for(std::uint8_t prefix_length)
{
    return (prefix_length + 31U) / 32 * 4;
}

Prefix read_prefix(Reader& in)
{
    Prefix result{{.length = in.u8("prefix length")}};
    if (result.prefix.length > 128) {
        Reader::fail(in.offset() - 1, "the prefix length is above 128");
    }
    result.options = in.u8("prefix options");
    result.extra = in.u16("prefix metric");
    std::ranges::copy(in.bytes(octets_for(result.prefix.length), "prefix"), result.prefix.address.octets.begin());
    return result;
}

std::vector<Prefix> read_prefixes(Reader& in, std::uint32_t count)
{
    std::vector<Prefix> prefixes;
    for (; count > 0; --count) {
        prefixes.push_back(read_prefix(in));
    }
    return prefixes;
}

Writer& write(Writer& out, const std::vector<Prefix>& prefixes)
{
    for (const auto& [prefix, options, extra] : prefixes) {
        out.u8(prefix.length).u8(options).u16(extra);
        out.bytes(ByteView(prefix.address.octets).first(octets_for(prefix.length)));
    }
    return out;
}

RouterLsa::Link read_link(Reader& in)
{
    return {static_cast<LinkType>(in.u8("link type")),
            in.u8("reserved octet"),
            in.u16("metric"),
            in.u32("Interface ID"),
            in.u32("Neighbor Interface ID"),
            {in.u32("Neighbor Router ID")}};
}

} // namespace

RouterLsa RouterLsa::read(Reader& in)
{
    return {in.u8("router flags"), in.u24("options"), in.repeat(read_link)};
}

Bytes RouterLsa::encode() const
{
    Writer out;
    out.u8(flags).u24(options);
    for (const Link& link : links) {
        out.u8(static_cast<std::uint8_t>(link.type)).u8(link.reserved).u16(link.metric);
        out.u32(link.interface_id).u32(link.neighbor_interface_id).u32(link.neighbor.value);
    }
    return out.take();
}

NetworkLsa NetworkLsa::read(Reader& in)
{
    ospf::NetworkLsa same_layout = ospf::NetworkLsa::read(in);
    return {same_layout.mask.value, std::move(same_layout.attached_routers)};
}

Bytes NetworkLsa::encode() const
{
    return ospf::NetworkLsa{{options}, attached_routers}.encode();
}

RouteLsa RouteLsa::read(Reader& in)
{
    return {in.u8("flags"), in.u24("metric"), read_prefix(in), in.rest()};
}

Bytes RouteLsa::encode() const
{
    Writer out;
    return write(out.u8(flags).u24(metric), {prefix}).bytes(optional_fields).take();
}

InterAreaRouterLsa InterAreaRouterLsa::read(Reader& in)
{
    return {in.u32("options"), in.u32("metric"), {in.u32("Destination Router ID")}};
}

Bytes InterAreaRouterLsa::encode() const
{
    return Writer().u32(options).u32(metric).u32(destination.value).take();
}

LinkLsa LinkLsa::read(Reader& in)
{
    return {in.u8("router priority"),
            in.u24("options"),
            {in.octets<16>("link-local address")},
            read_prefixes(in, in.u32("number of prefixes"))};
}

Bytes LinkLsa::encode() const
{
    Writer out;
    return write(out.u8(priority).u24(options).bytes(link_local.octets).u32(prefixes.size()), prefixes).take();
}

IntraAreaPrefixLsa IntraAreaPrefixLsa::read(Reader& in)
{
    const std::uint16_t count = in.u16("number of prefixes");
    return {{v3_type(in.u16("Referenced LS Type")),
             {in.u32("Referenced Link State ID")},
             {in.u32("Referenced Advertising Router")}},
            read_prefixes(in, count)};
}

Bytes IntraAreaPrefixLsa::encode() const
{
    Writer out;
    out.u16(prefixes.size()).u16(static_cast<std::uint32_t>(referenced.type) ^ v3_mark);
    return write(out.u32(referenced.id.value).u32(referenced.advertising_router.value), prefixes).take();
}

} // namespace gracecheck::wire::ospf::v3
