#include "wire/ospf/contents.hpp"

#include <bit>

namespace gracecheck::wire::ospf {
namespace {

Reach masked(Ipv4Address address, Ipv4Address mask, std::uint32_t metric)
{
    return {Ipv4Prefix{address, static_cast<std::uint8_t>(std::countl_one(mask.value))}.network(), metric};
}

Contents router_contents(const RouterLsa& body)
{
    Contents contents{.flags = body.flags};
    for (const RouterLink& link : body.links) {
        if (link.type == LinkType::stub) {
            contents.prefixes.push_back(masked(link.id, link.data, link.metric));
        } else {
            contents.links.push_back({link.type, link.id, link.data.value, 0, link.metric});
        }
    }
    return contents;
}

Contents read_v2(Reader& in, const LsaKey& key)
{
    const LsaKind kind = kind_of(key.type);
    if (kind == LsaKind::router) {
        return router_contents(RouterLsa::read(in));
    }
    if (kind == LsaKind::network) {
        const NetworkLsa body = NetworkLsa::read(in);
        return {.attached_routers = body.attached_routers, .prefixes = {masked(key.id, body.mask, 0)}};
    }
    if (kind == LsaKind::external || kind == LsaKind::nssa) {
        const ExternalLsa body = ExternalLsa::read(in);
        return {.prefixes = {masked(key.id, body.mask, body.routes.front().metric)}};
    }
    const SummaryLsa body = SummaryLsa::read(in);
    return kind == LsaKind::summary ? Contents{.prefixes = {masked(key.id, body.mask, body.metric)}}
                                    : Contents{.boundary_router = key.id, .metric = body.metric};
}

Contents read_v3(Reader& in, LsaKind kind)
{
    Contents contents;
    if (kind == LsaKind::router) {
        const auto body = v3::RouterLsa::read(in);
        contents = {body.flags, body.options};
        for (const v3::RouterLsa::Link& link : body.links) {
            contents.links.push_back(
                {link.type, link.neighbor, link.interface_id, link.neighbor_interface_id, link.metric});
        }
    } else if (kind == LsaKind::network) {
        const auto body = v3::NetworkLsa::read(in);
        contents = {.options = body.options, .attached_routers = body.attached_routers};
    } else if (kind == LsaKind::asbr_summary) {
        const auto body = v3::InterAreaRouterLsa::read(in);
        contents = {.options = body.options, .boundary_router = body.destination, .metric = body.metric};
    } else if (kind == LsaKind::prefixes) {
        const auto body = v3::IntraAreaPrefixLsa::read(in);
        contents.referenced = body.referenced;
        for (const v3::Prefix& each : body.prefixes) {
            contents.prefixes.push_back({each.prefix.network(), each.extra});
        }
    } else {
        const auto body = v3::RouteLsa::read(in);
        contents.prefixes = {{body.prefix.prefix.network(), body.metric}};
    }
    return contents;
}

Bytes encode_v2(LsaKind kind, const Contents& contents)
{
    if (kind == LsaKind::router) {
        RouterLsa body{.flags = contents.flags};
        for (const Link& link : contents.links) {
            body.links.push_back({link.type, link.to, {link.local}, link.metric});
        }
        for (const auto& [prefix, metric] : contents.prefixes) {
            const auto& stub = std::get<Ipv4Prefix>(prefix);
            body.links.push_back({LinkType::stub, stub.address, stub.mask(), static_cast<std::uint16_t>(metric)});
        }
        return body.encode();
    }
    if (kind == LsaKind::asbr_summary) {
        return SummaryLsa{.metric = contents.metric}.encode();
    }
    const Reach& reach = contents.prefixes.at(0);
    const Ipv4Address mask = std::get<Ipv4Prefix>(reach.prefix).mask();
    if (kind == LsaKind::network) {
        return NetworkLsa{mask, contents.attached_routers}.encode();
    }
    return kind == LsaKind::summary ? SummaryLsa{.mask = mask, .metric = reach.metric}.encode()
                                    : ExternalLsa{mask, {{.metric = reach.metric}}}.encode();
}

Bytes encode_v3(LsaKind kind, const Contents& contents)
{
    if (kind == LsaKind::router) {
        v3::RouterLsa body{contents.flags, contents.options};
        for (const Link& link : contents.links) {
            body.links.push_back({link.type, 0, link.metric, link.local, link.remote, link.to});
        }
        return body.encode();
    }
    if (kind == LsaKind::network) {
        return v3::NetworkLsa{contents.options, contents.attached_routers}.encode();
    }
    if (kind == LsaKind::asbr_summary) {
        return v3::InterAreaRouterLsa{contents.options, contents.metric, contents.boundary_router}.encode();
    }
    if (kind == LsaKind::prefixes) {
        v3::IntraAreaPrefixLsa body{contents.referenced};
        for (const Reach& reach : contents.prefixes) {
            const auto& prefix = std::get<Ipv6Prefix>(reach.prefix);
            body.prefixes.push_back({prefix, prefix.length == 128 ? v3::Prefix::local_address : std::uint8_t{0},
                                     static_cast<std::uint16_t>(reach.metric)});
        }
        return body.encode();
    }
    const Reach& reach = contents.prefixes.at(0);
    return v3::RouteLsa{kind == LsaKind::summary ? std::uint8_t{0} : v3::RouteLsa::type_2,
                        reach.metric,
                        {std::get<Ipv6Prefix>(reach.prefix)}}
        .encode();
}

} // namespace

std::optional<Contents> contents_of(const Lsa& lsa)
{
    const LsaKey& key = lsa.header.key;
    const LsaKind kind = kind_of(key.type);
    if (kind == LsaKind::other || kind == LsaKind::link) {
        return std::nullopt;
    }
    auto contents = decode_with(lsa.body, [&](Reader& in) {
        return version_of(key.type) == Version::v2 ? read_v2(in, key) : read_v3(in, kind);
    });
    return contents ? std::optional(*std::move(contents)) : std::nullopt;
}

Bytes encode(LsType type, const Contents& contents)
{
    return (version_of(type) == Version::v2 ? encode_v2 : encode_v3)(kind_of(type), contents);
}

} // namespace gracecheck::wire::ospf
