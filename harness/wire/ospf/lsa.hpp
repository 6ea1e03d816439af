// Encodes and decodes the LSA header of both OSPF versions, and the OSPFv2 LSA bodies.
#pragma once

#include "wire/address.hpp"
#include "wire/bytes.hpp"

#include <optional>

/// Link state advertisements: the header of both versions, and the OSPFv2 bodies of RFC 2328 A.4 and RFC 3101.
namespace gracecheck::wire::ospf {

using RouterId = Ipv4Address;
using AreaId = Ipv4Address;

enum class Version : std::uint8_t { v2 = 2, v3 = 3 };

inline constexpr std::uint16_t max_age = 3600;
inline constexpr std::uint16_t do_not_age = 0x8000; ///< RFC 1793: the top bit of the LS age.
inline constexpr std::int32_t initial_sequence_number = -0x7fffffff;
inline constexpr std::size_t lsa_header_size = 20;

inline constexpr std::uint8_t option_e = 0x02;
inline constexpr std::uint8_t option_n = 0x08;
inline constexpr std::uint8_t option_dc = 0x20;
inline constexpr std::uint8_t option_o = 0x40;

/// Any other value is kept as it came. A Link State Request has 32 bits for it. For OSPFv3, see `v3_type`.
enum class LsType : std::uint32_t { // NOLINT(performance-enum-size)
    router = 1,
    network = 2,
    summary = 3,
    asbr_summary = 4,
    as_external = 5,
    nssa = 7,
    link_opaque = 9,
    area_opaque = 10,
    as_opaque = 11,
};

/// The two versions give the same numbers other meanings, so an OSPFv3 type carries a mark that is not on the wire.
inline constexpr std::uint32_t v3_mark = 0x10000;

constexpr LsType v3_type(std::uint16_t on_the_wire)
{
    return static_cast<LsType>(v3_mark | on_the_wire);
}

constexpr Version version_of(LsType type)
{
    return (static_cast<std::uint32_t>(type) & v3_mark) != 0 ? Version::v3 : Version::v2;
}

/// What an LSA describes, in either version. The last two exist in OSPFv3 only.
enum class LsaKind : std::uint8_t {
    other = 0,
    router = 1,
    network = 2,
    summary = 3,
    asbr_summary = 4,
    external = 5,
    nssa = 7,
    link = 8,
    prefixes = 9,
};

constexpr LsType type_of(Version version, LsaKind kind)
{
    const auto code = static_cast<std::uint16_t>(kind);
    const std::uint16_t area_or_as = kind == LsaKind::external ? 0x4000 : 0x2000;
    return version == Version::v2 ? static_cast<LsType>(code)
                                  : v3_type(kind == LsaKind::link ? code : area_or_as | code);
}

LsaKind kind_of(LsType type);
std::string name_of(LsType type);

enum class FloodingScope : std::uint8_t { link, area, as };

/// RFC 5250 3 and RFC 5340 A.4.2.1.
FloodingScope scope_of(LsType type);

struct LsaKey {
    LsType type{};
    Ipv4Address id;
    RouterId advertising_router;

    [[nodiscard]] std::string str() const;
    auto operator<=>(const LsaKey&) const = default;
};

/// In OSPFv3, the first of what may be several.
constexpr LsaKey router_lsa_key(RouterId router, Version version = Version::v2)
{
    return {type_of(version, LsaKind::router), version == Version::v2 ? router : Ipv4Address{}, router};
}

/// The Link State ID of an opaque LSA.
constexpr Ipv4Address opaque_id(std::uint8_t opaque_type, std::uint32_t id)
{
    return {static_cast<std::uint32_t>(opaque_type) << 24U | id};
}

struct LsaHeader {
    std::uint16_t age = 0;
    std::uint8_t options = option_e; ///< Not in OSPFv3.
    LsaKey key;
    std::int32_t sequence = initial_sequence_number;
    std::uint16_t checksum = 0;
    std::uint16_t length = 0;

    [[nodiscard]] bool is_max_age() const { return (age & ~do_not_age) >= max_age; }
    bool operator==(const LsaHeader&) const = default;
};

/// An LSA of any type. It is written exactly as it stands: to craft a bad length or checksum, change it after `sealed`.
struct Lsa {
    LsaHeader header;
    Bytes body;

    bool operator==(const Lsa&) const = default;
};

/// `lsa` with the length and checksum that belong to it.
Lsa sealed(Lsa lsa);
bool checksum_valid(const Lsa& lsa);

LsaHeader read_lsa_header(Reader& in, Version version);
Lsa read_lsa(Reader& in, Version version);
void write(Writer& out, const LsaHeader& header);
void write(Writer& out, const Lsa& lsa);

enum class LinkType : std::uint8_t { point_to_point = 1, transit = 2, stub = 3, virtual_link = 4 };

struct RouterLink {
    LinkType type{};
    Ipv4Address id;
    Ipv4Address data;
    std::uint16_t metric = 0;
    std::vector<std::uint32_t> tos_metrics;
    std::optional<std::uint8_t> tos_count; ///< Override.

    bool operator==(const RouterLink&) const = default;
};

struct RouterLsa {
    static constexpr std::uint8_t bit_b = 0x01;
    static constexpr std::uint8_t bit_e = 0x02;
    static constexpr std::uint8_t bit_v = 0x04;

    std::uint8_t flags = 0;
    std::uint8_t reserved = 0;
    std::vector<RouterLink> links;
    std::optional<std::uint16_t> link_count; ///< Override.

    static RouterLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
    bool operator==(const RouterLsa&) const = default;
};

struct NetworkLsa {
    Ipv4Address mask;
    std::vector<RouterId> attached_routers;

    static NetworkLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
    bool operator==(const NetworkLsa&) const = default;
};

/// Types 3 and 4.
struct SummaryLsa {
    Ipv4Address mask;
    std::uint8_t reserved = 0;
    std::uint32_t metric = 0;
    std::vector<std::uint32_t> tos_metrics;

    static SummaryLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
    bool operator==(const SummaryLsa&) const = default;
};

/// Types 5 and 7.
struct ExternalLsa {
    struct Route {
        bool type_2 = true;
        std::uint8_t tos = 0;
        std::uint32_t metric = 0;
        Ipv4Address forwarding_address;
        std::uint32_t tag = 0;

        bool operator==(const Route&) const = default;
    };

    Ipv4Address mask;
    std::vector<Route> routes;

    static ExternalLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
    bool operator==(const ExternalLsa&) const = default;
};

/// Reads the body as one of the types above, one of OSPFv3, or a GraceLsa. Offsets count from the start of the LSA.
template <class Body>
Decoded<Body> decode_body(const Lsa& lsa)
{
    return decode_with(lsa.body, Body::read, lsa_header_size);
}

} // namespace gracecheck::wire::ospf
