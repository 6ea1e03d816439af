// Encodes and decodes the OSPFv3 LSA bodies (RFC 5340 A.4).
#pragma once

#include "wire/ospf/lsa.hpp"

/// The bodies of OSPFv3 LSAs: RFC 5340 A.4. A reserved octet ahead of a 24-bit field is kept as that field's top octet.
namespace gracecheck::wire::ospf::v3 {

inline constexpr std::uint32_t option_v6 = 0x001;
inline constexpr std::uint32_t option_r = 0x010;
inline constexpr std::uint32_t option_l = 0x200;
inline constexpr std::uint32_t option_at = 0x400;

struct Prefix {
    static constexpr std::uint8_t local_address = 0x02;

    Ipv6Prefix prefix;
    std::uint8_t options = 0;
    std::uint16_t extra = 0; ///< The metric, a referenced LS type or zero, depending on the LSA.
};

struct RouterLsa {
    struct Link {
        LinkType type{};
        std::uint8_t reserved = 0;
        std::uint16_t metric = 0;
        std::uint32_t interface_id = 0;
        std::uint32_t neighbor_interface_id = 0;
        RouterId neighbor;
    };

    std::uint8_t flags = 0;
    std::uint32_t options = 0;
    std::vector<Link> links;

    static RouterLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
};

struct NetworkLsa {
    std::uint32_t options = 0;
    std::vector<RouterId> attached_routers;

    static NetworkLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
};

/// An inter-area-prefix-LSA, an AS-external-LSA or an NSSA-LSA.
struct RouteLsa {
    static constexpr std::uint8_t type_2 = 0x04;

    std::uint8_t flags = 0;
    std::uint32_t metric = 0;
    Prefix prefix;
    Bytes optional_fields; ///< The forwarding address, tag and referenced Link State ID, as far as present.

    static RouteLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
};

struct InterAreaRouterLsa {
    std::uint32_t options = 0;
    std::uint32_t metric = 0;
    RouterId destination;

    static InterAreaRouterLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
};

struct LinkLsa {
    std::uint8_t priority = 0;
    std::uint32_t options = 0;
    Ipv6Address link_local;
    std::vector<Prefix> prefixes;

    static LinkLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
};

struct IntraAreaPrefixLsa {
    LsaKey referenced{v3_type(0)};
    std::vector<Prefix> prefixes;

    static IntraAreaPrefixLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
};

} // namespace gracecheck::wire::ospf::v3
