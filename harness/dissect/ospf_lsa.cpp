// The fields of LSAs: RFC 2328 A.4, RFC 5340 A.4, RFC 3623 Appendix A, RFC 5187 2.
#include "dissect/field.hpp"
#include "wire/ospf/grace.hpp"
#include "wire/ospf/lsa_v3.hpp"

#include <fmt/core.h>

#include <bit>

namespace gracecheck::dissect {
namespace {

using namespace wire::ospf;
using wire::Reader;

constexpr std::array<Bit, 4> router_bits{
    {{0x10, "Nt"}, {0x04, "V", FieldId::bit_v}, {0x02, "E", FieldId::bit_e}, {0x01, "B", FieldId::bit_b}}};
constexpr std::array<Bit, 3> external_bits{{{0x04, "E"}, {0x02, "F"}, {0x01, "T"}}};
constexpr std::array<Bit, 4> prefix_bits{{{0x10, "DN"}, {0x08, "P"}, {0x02, "LA"}, {0x01, "NU"}}};

bool is_v2(const LsaKey& key)
{
    return version_of(key.type) == Version::v2;
}

Field type_field(std::string name, const LsaKey& key)
{
    const auto type = static_cast<std::uint32_t>(key.type);
    return text(std::move(name), is_v2(key) ? fmt::format("{} ({})", type, name_of(key.type))
                                            : fmt::format("{:#06x} ({})", type ^ v3_mark, name_of(key.type)));
}

void add_key(Fields& fields, const LsaKey& key)
{
    Field id = shown("Link State ID", key.id);
    if (key.type >= LsType::link_opaque && key.type <= LsType::as_opaque) {
        add(id.parts, number("Opaque Type", key.id.value >> 24U), number("Opaque ID", key.id.value & 0xffffffU));
    }
    add(fields, tagged(FieldId::ls_type, type_field("LS type", key)), tagged(FieldId::link_state_id, std::move(id)),
        tagged(FieldId::advertising_router, shown("Advertising Router", key.advertising_router)));
}

std::string title_of(const LsaKey& key)
{
    return is_grace_lsa(key) ? fmt::format("grace-LSA {} of {}", key.id.str(), key.advertising_router.str())
                             : key.str();
}

Field header_field(std::string name, const LsaHeader& header, bool is_intact)
{
    const std::string sequence = sequence_text(header.sequence);
    Field field = text(std::move(name), joined({title_of(header.key), sequence, header.is_max_age() ? "MaxAge" : ""}));
    field.advertisement = {header.key, static_cast<std::uint32_t>(header.sequence)};
    field.parts.reserve(12);
    add(field.parts,
        tagged(FieldId::ls_age, text("LS age", joined({fmt::format("{} s", header.age & ~do_not_age),
                                                       header.is_max_age() ? "MaxAge" : "",
                                                       (header.age & do_not_age) != 0 ? "DoNotAge" : ""}))));
    if (is_v2(header.key)) {
        add(field.parts, options_field(header.options, Version::v2));
    }
    add_key(field.parts, header.key);
    add(field.parts, tagged(FieldId::sequence_number, text("LS sequence number", sequence)),
        checksum("LS checksum", header.checksum, is_intact), number("Length", header.length));
    return field;
}

/// The prefix that an address and a mask of OSPFv2 stand for.
wire::Ipv4Prefix prefix_of(wire::Ipv4Address address, wire::Ipv4Address mask)
{
    return wire::Ipv4Prefix{address, static_cast<std::uint8_t>(std::popcount(mask.value))}.network();
}

/// With its Type as the first part. `interfaces` are what tells the link from a parallel link.
Field link_field(LinkType type, wire::Ipv4Address to, std::uint16_t metric,
                 std::initializer_list<std::uint32_t> interfaces)
{
    constexpr std::array names{"undefined", "point-to-point", "transit", "stub", "virtual"};
    const auto code = static_cast<std::size_t>(type);
    const char* name = names.at(code < names.size() ? code : 0);
    Field field = group("Link", fmt::format("{} link to {}, metric {}", name, to.str(), metric),
                        text("Type", fmt::format("{} ({})", code, name)));
    for (const std::uint32_t interface : interfaces) {
        field = entry(judge::Value::link(type, to, interface), std::move(field));
    }
    return entry(judge::Value::link(type, to), std::move(field));
}

void add_tos_metrics(Fields& fields, const std::vector<std::uint32_t>& metrics)
{
    for (const std::uint32_t each : metrics) {
        add(fields, text("TOS metric", fmt::format("{} for TOS {}", each & 0xffffffU, each >> 24U)));
    }
}

Field attached_field(const std::vector<RouterId>& routers)
{
    Field field = tagged(FieldId::attached_routers, number("Attached Routers", routers.size()));
    for (const RouterId router : routers) {
        add(field.parts, entry(router, shown("Attached Router", router)));
    }
    return field;
}

Field prefix_field(const v3::Prefix& prefix)
{
    return entry(prefix.prefix, group("Prefix", prefix.prefix.str(), number("PrefixLength", prefix.prefix.length),
                                      bits("PrefixOptions", prefix.options, 2, prefix_bits),
                                      shown("Address Prefix", prefix.prefix.address)));
}

void add_body(Fields& fields, const RouterLsa& lsa)
{
    Field links = tagged(FieldId::links, number("Links", lsa.links.size()));
    for (const RouterLink& link : lsa.links) {
        Field field = link_field(link.type, link.id, link.metric, {link.data.value});
        if (link.type == LinkType::stub) {
            field = entry(prefix_of(link.id, link.data), std::move(field));
        }
        add(field.parts, shown("Link ID", link.id), shown("Link Data", link.data),
            tagged(FieldId::metric, number("Metric", link.metric)));
        add_tos_metrics(field.parts, link.tos_metrics);
        add(links.parts, std::move(field));
    }
    add(fields, flags("Flags", lsa.flags, router_bits), std::move(links));
}

void add_body(Fields& fields, const NetworkLsa& lsa)
{
    add(fields, shown("Network Mask", lsa.mask), attached_field(lsa.attached_routers));
}

void add_body(Fields& fields, const SummaryLsa& lsa)
{
    add(fields, shown("Network Mask", lsa.mask), tagged(FieldId::metric, number("Metric", lsa.metric)));
    add_tos_metrics(fields, lsa.tos_metrics);
}

void add_body(Fields& fields, const ExternalLsa& lsa)
{
    add(fields, shown("Network Mask", lsa.mask));
    for (const ExternalLsa::Route& route : lsa.routes) {
        add(fields,
            group("Route", fmt::format("type {}, metric {}", route.type_2 ? 2 : 1, route.metric),
                  flag("E", route.type_2), number("TOS", route.tos),
                  tagged(FieldId::metric, number("Metric", route.metric)),
                  shown("Forwarding address", route.forwarding_address), number("External Route Tag", route.tag)));
    }
}

void add_body(Fields& fields, const v3::RouterLsa& lsa)
{
    Field links = tagged(FieldId::links, number("Links", lsa.links.size()));
    for (const v3::RouterLsa::Link& link : lsa.links) {
        Field field =
            link_field(link.type, link.neighbor, link.metric, {link.interface_id, link.neighbor_interface_id});
        add(field.parts, tagged(FieldId::metric, number("Metric", link.metric)),
            number("Interface ID", link.interface_id), number("Neighbor Interface ID", link.neighbor_interface_id),
            shown("Neighbor Router ID", link.neighbor));
        add(links.parts, std::move(field));
    }
    add(fields, flags("Flags", lsa.flags, router_bits), options_field(lsa.options, Version::v3), std::move(links));
}

void add_body(Fields& fields, const v3::NetworkLsa& lsa)
{
    add(fields, options_field(lsa.options, Version::v3), attached_field(lsa.attached_routers));
}

void add_body(Fields& fields, const v3::RouteLsa& lsa)
{
    add(fields, bits("Flags", lsa.flags, 2, external_bits), tagged(FieldId::metric, number("Metric", lsa.metric)),
        prefix_field(lsa.prefix));
    Reader in(lsa.optional_fields);
    if ((lsa.flags & 0x02U) != 0 && in.remaining() >= 16) {
        add(fields, shown("Forwarding Address", wire::Ipv6Address{in.octets<16>("")}));
    }
    if ((lsa.flags & 0x01U) != 0 && in.remaining() >= 4) {
        add(fields, number("External Route Tag", in.u32("")));
    }
    if (lsa.prefix.extra != 0 && in.remaining() >= 4) {
        add(fields, hex("Referenced LS Type", lsa.prefix.extra, 4),
            shown("Referenced Link State ID", wire::Ipv4Address{in.u32("")}));
    }
    if (!in.empty()) {
        add(fields, octets("Trailing octets", in.rest()));
    }
}

void add_body(Fields& fields, const v3::InterAreaRouterLsa& lsa)
{
    add(fields, options_field(lsa.options, Version::v3), tagged(FieldId::metric, number("Metric", lsa.metric)),
        shown("Destination Router ID", lsa.destination));
}

void add_body(Fields& fields, const v3::LinkLsa& lsa)
{
    add(fields, number("Rtr Priority", lsa.priority), options_field(lsa.options, Version::v3),
        shown("Link-local Interface Address", lsa.link_local),
        tagged(FieldId::prefixes, number("# prefixes", lsa.prefixes.size())));
    std::ranges::transform(lsa.prefixes, std::back_inserter(fields), prefix_field);
}

void add_body(Fields& fields, const v3::IntraAreaPrefixLsa& lsa)
{
    add(fields, tagged(FieldId::prefixes, number("# Prefixes", lsa.prefixes.size())),
        type_field("Referenced LS Type", lsa.referenced), shown("Referenced Link State ID", lsa.referenced.id),
        shown("Referenced Advertising Router", lsa.referenced.advertising_router));
    for (const v3::Prefix& prefix : lsa.prefixes) {
        add(fields, prefix_field(prefix));
        add(fields.back().parts, number("Metric", prefix.extra));
    }
}

template <class Body>
void add_decoded(Fields& fields, const Lsa& lsa)
{
    if (const auto body = decode_body<Body>(lsa)) {
        add_body(fields, *body);
    } else {
        add(fields, malformed(body.error().str()), octets("Body", lsa.body));
    }
}

template <class V2, class V3>
void add_either(Fields& fields, const Lsa& lsa)
{
    (is_v2(lsa.header.key) ? add_decoded<V2> : add_decoded<V3>)(fields, lsa);
}

/// Nothing if the value is not as long as its type requires.
std::optional<Field> grace_value(std::uint16_t type, const wire::Bytes& value)
{
    Reader in(value);
    if (type == GraceTlv::reason_type && value.size() == 1) {
        return coded(
            "Value", in.u8(""),
            {"unknown", "software restart", "software reload/upgrade", "switch to redundant control processor"});
    }
    if (type == GraceTlv::period_type && value.size() == 4) {
        return seconds("Value", in.u32(""));
    }
    if (type == GraceTlv::address_type && value.size() == 4) {
        return shown("Value", wire::Ipv4Address{in.u32("")});
    }
    return std::nullopt;
}

/// Reads on as far as the octets go, where `GraceLsa::read` gives up the whole body.
Field read_grace_tlv(Reader& in)
{
    constexpr std::array names{"Unknown TLV", "Grace Period", "Graceful restart reason", "IP interface address"};
    const std::uint16_t type = in.u16("");
    const std::size_t length = in.u16("");
    const bool is_known = type > 0 && type < names.size();
    const wire::Bytes value = in.bytes(std::min(length, in.remaining()), "");
    const std::size_t due = (4 - length % 4) % 4;
    const std::size_t padding = in.nested(std::min(due, in.remaining()), "").remaining();
    std::optional<Field> decoded = grace_value(type, value);
    const bool is_decoded = decoded.has_value();

    constexpr std::array ids{FieldId::none, FieldId::grace_period, FieldId::restart_reason, FieldId::interface_address};
    Field field = group(names.at(is_known ? type : 0), decoded ? decoded->value : fmt::format("type {}", type),
                        number("Type", type), number("Length", length));
    field.id = ids.at(is_known ? type : 0);
    add(field.parts, decoded ? *std::move(decoded) : octets("Value", value));
    if (value.size() < length) {
        add(field.parts, malformed(fmt::format("the length is {}, but the LSA ends after {}", length,
                                               counted(value.size(), "octet"))));
    } else if (is_known && !is_decoded) {
        add(field.parts,
            malformed(fmt::format("the length is {}, not {}", length, type == GraceTlv::reason_type ? 1 : 4)));
    } else if (padding < due) {
        add(field.parts, malformed("the TLV is not padded to four octets"));
    }
    if (field.parts.size() > 3) {
        field.value = "malformed";
    }
    return field;
}

void add_grace_tlvs(Fields& fields, const Lsa& lsa)
{
    Field tlvs = tagged(FieldId::tlvs, text("TLVs", ""));
    Reader in(lsa.body);
    while (in.remaining() >= 4) {
        add(tlvs.parts, read_grace_tlv(in));
    }
    tlvs.value = std::to_string(tlvs.parts.size());
    if (!in.empty()) {
        add(tlvs.parts, malformed("too few octets are left for a TLV: " + octets("", in.rest()).value));
    }
    add(fields, std::move(tlvs));
}

void add_contents(Fields& fields, const Lsa& lsa)
{
    switch (kind_of(lsa.header.key.type)) {
    case LsaKind::router:
        add_either<RouterLsa, v3::RouterLsa>(fields, lsa);
        break;
    case LsaKind::network:
        add_either<NetworkLsa, v3::NetworkLsa>(fields, lsa);
        break;
    case LsaKind::summary:
        add_either<SummaryLsa, v3::RouteLsa>(fields, lsa);
        break;
    case LsaKind::asbr_summary:
        add_either<SummaryLsa, v3::InterAreaRouterLsa>(fields, lsa);
        break;
    case LsaKind::external:
    case LsaKind::nssa:
        add_either<ExternalLsa, v3::RouteLsa>(fields, lsa);
        break;
    case LsaKind::link:
        add_decoded<v3::LinkLsa>(fields, lsa);
        break;
    case LsaKind::prefixes:
        add_decoded<v3::IntraAreaPrefixLsa>(fields, lsa);
        break;
    case LsaKind::other:
        add(fields, octets("Body", lsa.body));
        break;
    }
}

bool has_right_checksum(const Lsa& lsa)
{
    // A type that does not fit its field cannot be written, and so has no checksum.
    const auto type = static_cast<std::uint32_t>(lsa.header.key.type);
    return (is_v2(lsa.header.key) ? type <= 0xff : (type ^ v3_mark) <= 0xffff) && checksum_valid(lsa);
}

} // namespace

Field lsa_field(const Lsa& lsa)
{
    Field field = header_field("LSA", lsa.header, has_right_checksum(lsa));
    (has_grace_body(lsa.header.key) ? add_grace_tlvs : add_contents)(field.parts, lsa);
    // In OSPFv2, a summary or external LSA names its prefix by its Link State ID and its mask together.
    const LsaKind kind = kind_of(lsa.header.key.type);
    const bool is_route = kind == LsaKind::summary || kind == LsaKind::external || kind == LsaKind::nssa;
    if (is_route && is_v2(lsa.header.key) && lsa.body.size() >= 4) {
        return entry(prefix_of(lsa.header.key.id, {Reader(lsa.body).u32("")}), std::move(field));
    }
    return field;
}

Field lsa_header_field(const LsaHeader& header)
{
    return header_field("LSA header", header, true);
}

Field lsa_key_field(const LsaKey& key)
{
    Field field = text("Request", title_of(key));
    field.advertisement.key = key;
    add_key(field.parts, key);
    return field;
}

} // namespace gracecheck::dissect
