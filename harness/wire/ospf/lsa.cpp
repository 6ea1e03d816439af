#include "wire/ospf/lsa.hpp"

#include "wire/checksum.hpp"
#include "wire/ospf/grace.hpp"

#include <fmt/core.h>

namespace gracecheck::wire::ospf {
namespace {

constexpr std::size_t age_size = 2; // The checksum covers all but the age (RFC 2328 12.1.7).
constexpr std::size_t checksum_offset = 16;

RouterLink read_link(Reader& in)
{
    RouterLink link;
    link.id = {in.u32("Link ID")};
    link.data = {in.u32("Link Data")};
    link.type = static_cast<LinkType>(in.u8("link type"));
    const std::uint8_t tos_count = in.u8("number of TOS metrics");
    link.metric = in.u16("metric");
    for (std::size_t i = 0; i < tos_count; ++i) {
        link.tos_metrics.push_back(in.u32("TOS metric"));
    }
    return link;
}

ExternalLsa::Route read_route(Reader& in)
{
    const std::uint8_t first = in.u8("E bit and TOS");
    return {.type_2 = (first & 0x80U) != 0,
            .tos = static_cast<std::uint8_t>(first & 0x7fU),
            .metric = in.u24("metric"),
            .forwarding_address = {in.u32("forwarding address")},
            .tag = in.u32("external route tag")};
}

} // namespace

std::string name_of(LsType type)
{
    using Names = std::array<const char*, 12>;
    constexpr Names v2{nullptr,           "router-LSA",   "network-LSA", "summary-LSA", "ASBR-summary-LSA",
                       "AS-external-LSA", nullptr,        "NSSA-LSA",    nullptr,       "link-local opaque LSA",
                       "area opaque LSA", "AS opaque LSA"};
    constexpr Names v3{
        nullptr, "router-LSA", "network-LSA", "inter-area-prefix-LSA", "inter-area-router-LSA", "AS-external-LSA",
        nullptr, "NSSA-LSA",   "link-LSA",    "intra-area-prefix-LSA"};
    const auto number = static_cast<std::uint32_t>(type);
    if (version_of(type) == Version::v2) {
        return number < v2.size() && v2.at(number) != nullptr ? v2.at(number) : fmt::format("type {} LSA", number);
    }
    if (const char* name = v3.at(static_cast<std::size_t>(kind_of(type)))) {
        return name;
    }
    return type == v3_grace_type ? "grace-LSA" : fmt::format("type {:#06x} LSA", number ^ v3_mark);
}

LsaKind kind_of(LsType type)
{
    using enum LsaKind;
    const Version version = version_of(type);
    for (const LsaKind kind : {router, network, summary, asbr_summary, external, nssa, link, prefixes}) {
        if (type == type_of(version, kind) && (version == Version::v3 || kind <= nssa)) {
            return kind;
        }
    }
    return other;
}

FloodingScope scope_of(LsType type)
{
    using enum FloodingScope;
    if (version_of(type) == Version::v2) {
        const FloodingScope wider = type == LsType::as_external || type == LsType::as_opaque ? as : area;
        return type == LsType::link_opaque ? link : wider;
    }
    const auto bits = static_cast<std::uint32_t>(type);
    const bool flooded_if_unknown = (bits & 0x8000U) != 0;
    if ((bits & 0x6000U) == 0 || (kind_of(type) == LsaKind::other && !flooded_if_unknown)) {
        return link;
    }
    return (bits & 0x4000U) != 0 ? as : area;
}

std::string LsaKey::str() const
{
    if (*this == router_lsa_key(advertising_router, version_of(type))) {
        return fmt::format("router-LSA of {}", advertising_router.str());
    }
    return fmt::format("{} {} of {}", name_of(type), id.str(), advertising_router.str());
}

Lsa sealed(Lsa lsa)
{
    if (lsa.body.size() > 0xffff - lsa_header_size) {
        throw std::length_error(fmt::format("an LSA cannot hold a body of {} octets", lsa.body.size()));
    }
    lsa.header.length = static_cast<std::uint16_t>(lsa_header_size + lsa.body.size());
    Writer out;
    write(out, lsa);
    lsa.header.checksum = fletcher_checksum(out.view().subspan(age_size), checksum_offset - age_size);
    return lsa;
}

bool checksum_valid(const Lsa& lsa)
{
    Writer out;
    write(out, lsa.header);
    return lsa.header.checksum != 0 && fletcher_valid(out.view().subspan(age_size), lsa.body);
}

LsaHeader read_lsa_header(Reader& in, Version version)
{
    const bool v2 = version == Version::v2;
    return {.age = in.u16("LS age"),
            .options = v2 ? in.u8("LSA options") : option_e,
            .key = {.type = v2 ? static_cast<LsType>(in.u8("LS type")) : v3_type(in.u16("LS type")),
                    .id = {in.u32("Link State ID")},
                    .advertising_router = {in.u32("Advertising Router")}},
            .sequence = static_cast<std::int32_t>(in.u32("LS sequence number")),
            .checksum = in.u16("LS checksum"),
            .length = in.u16("LSA length")};
}

Lsa read_lsa(Reader& in, Version version)
{
    const LsaHeader header = read_lsa_header(in, version);
    if (header.length < lsa_header_size) {
        Reader::fail(in.offset() - 2, fmt::format("LSA length {} is less than its header", header.length));
    }
    return {header, in.bytes(header.length - lsa_header_size, "LSA body")};
}

void write(Writer& out, const LsaHeader& header)
{
    const auto type = static_cast<std::uint32_t>(header.key.type);
    out.u16(header.age);
    if (version_of(header.key.type) == Version::v2) {
        out.u8(header.options).u8(type);
    } else {
        out.u16(type ^ v3_mark);
    }
    out.u32(header.key.id.value).u32(header.key.advertising_router.value);
    out.u32(static_cast<std::uint32_t>(header.sequence)).u16(header.checksum).u16(header.length);
}

void write(Writer& out, const Lsa& lsa)
{
    write(out, lsa.header);
    out.bytes(lsa.body);
}

RouterLsa RouterLsa::read(Reader& in)
{
    RouterLsa lsa{.flags = in.u8("router flags"), .reserved = in.u8("reserved octet")};
    for (int count = in.u16("number of links"); count > 0; --count) {
        lsa.links.push_back(read_link(in));
    }
    return lsa;
}

Bytes RouterLsa::encode() const
{
    Writer out;
    out.u8(flags).u8(reserved).u16(link_count ? *link_count : links.size());
    for (const RouterLink& link : links) {
        out.u32(link.id.value).u32(link.data.value).u8(static_cast<std::uint8_t>(link.type));
        out.u8(link.tos_count ? *link.tos_count : link.tos_metrics.size()).u16(link.metric);
        for (const std::uint32_t tos_metric : link.tos_metrics) {
            out.u32(tos_metric);
        }
    }
    return out.take();
}

NetworkLsa NetworkLsa::read(Reader& in)
{
    return {{in.u32("network mask")}, in.repeat([](Reader& r) { return RouterId{r.u32("attached router")}; })};
}

Bytes NetworkLsa::encode() const
{
    Writer out;
    out.u32(mask.value);
    for (const RouterId router : attached_routers) {
        out.u32(router.value);
    }
    return out.take();
}

SummaryLsa SummaryLsa::read(Reader& in)
{
    return {.mask = {in.u32("network mask")},
            .reserved = in.u8("reserved octet"),
            .metric = in.u24("metric"),
            .tos_metrics = in.repeat([](Reader& r) { return r.u32("TOS metric"); })};
}

Bytes SummaryLsa::encode() const
{
    Writer out;
    out.u32(mask.value).u8(reserved).u24(metric);
    for (const std::uint32_t tos_metric : tos_metrics) {
        out.u32(tos_metric);
    }
    return out.take();
}

ExternalLsa ExternalLsa::read(Reader& in)
{
    ExternalLsa lsa{.mask = {in.u32("network mask")}, .routes = {read_route(in)}};
    while (!in.empty()) {
        lsa.routes.push_back(read_route(in));
    }
    return lsa;
}

Bytes ExternalLsa::encode() const
{
    Writer out;
    out.u32(mask.value);
    for (const Route& route : routes) {
        out.u8((route.type_2 ? 0x80U : 0U) | route.tos).u24(route.metric);
        out.u32(route.forwarding_address.value).u32(route.tag);
    }
    return out.take();
}

} // namespace gracecheck::wire::ospf
