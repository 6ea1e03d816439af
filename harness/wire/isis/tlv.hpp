// Raw IS-IS TLVs, and typed views of the known TLVs.
#pragma once

#include "wire/address.hpp"
#include "wire/isis/id.hpp"

#include <optional>

/// IS-IS TLVs. A PDU keeps them raw, so unknown ones survive; the structs here are typed views of the known ones.
/// Each has `code`, `read` and `write`, and stands for one entry where its TLV holds a list.
namespace gracecheck::wire::isis {

struct Tlv {
    std::uint8_t code = 0;
    Bytes value;
    std::optional<std::uint8_t> length; ///< Override.

    bool operator==(const Tlv&) const = default;
};

using Tlvs = std::vector<Tlv>;

inline constexpr std::size_t max_tlv_value = 255;
inline constexpr std::uint8_t padding_code = 8;

/// RFC 1142 9.5.
struct Area {
    static constexpr std::uint8_t code = 1;
    AreaAddress address;

    static Area read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const Area&) const = default;
};

/// RFC 1142 9.8. The whole TLV, because a flag precedes its list.
struct NarrowIsReach {
    struct Neighbor {
        std::array<std::uint8_t, 4> metrics{0, 0x80, 0x80, 0x80}; ///< Default, delay, expense, error.
        NodeId id;

        bool operator==(const Neighbor&) const = default;
    };

    static constexpr std::uint8_t code = 2;
    std::uint8_t virtual_flag = 0;
    std::vector<Neighbor> neighbors;

    static NarrowIsReach read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const NarrowIsReach&) const = default;
};

/// RFC 1142 9.5: a system that has been heard on the LAN.
struct LanNeighbor {
    static constexpr std::uint8_t code = 6;
    MacAddress address;

    static LanNeighbor read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const LanNeighbor&) const = default;
};

/// RFC 1142 9.10.
struct LspEntry {
    static constexpr std::uint8_t code = 9;
    std::uint16_t remaining_lifetime = 0;
    LspId id;
    std::uint32_t sequence = 0;
    std::uint16_t checksum = 0;

    static LspEntry read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const LspEntry&) const = default;
};

/// RFC 5305 3.
struct IsReach {
    static constexpr std::uint8_t code = 22;
    NodeId id;
    std::uint32_t metric = 0;
    Bytes sub_tlvs;

    static IsReach read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const IsReach&) const = default;
};

/// RFC 1195 5.3.4.
struct NarrowIpReach {
    static constexpr std::uint8_t code = 128;
    std::array<std::uint8_t, 4> metrics{0, 0x80, 0x80, 0x80};
    Ipv4Address address;
    Ipv4Address mask;

    static NarrowIpReach read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const NarrowIpReach&) const = default;
};

/// RFC 1195 5.3.5: the same layout, for routes from outside the domain.
struct NarrowExternalIpReach : NarrowIpReach {
    static constexpr std::uint8_t code = 130;

    static NarrowExternalIpReach read(Reader& in) { return {NarrowIpReach::read(in)}; }
};

/// RFC 1195 5.3.1, RFC 5308 4.
struct ProtocolSupported {
    static constexpr std::uint8_t code = 129;
    static constexpr std::uint8_t ipv4 = 0xcc;
    static constexpr std::uint8_t ipv6 = 0x8e;
    std::uint8_t nlpid = 0;

    static ProtocolSupported read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const ProtocolSupported&) const = default;
};

/// RFC 1195 5.3.1.
struct Ipv4Interface {
    static constexpr std::uint8_t code = 132;
    Ipv4Address address;

    static Ipv4Interface read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const Ipv4Interface&) const = default;
};

/// RFC 5305 4.
struct Ipv4Reach {
    static constexpr std::uint8_t code = 135;
    Ipv4Prefix prefix;
    std::uint32_t metric = 0;
    bool down = false;
    std::optional<Bytes> sub_tlvs;

    static Ipv4Reach read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const Ipv4Reach&) const = default;
};

/// RFC 6213 6: BFD is enabled for one protocol in one topology.
struct BfdEnabled {
    static constexpr std::uint8_t code = 148;
    std::uint16_t topology = 0; ///< With the four reserved bits.
    std::uint8_t nlpid = 0;

    static BfdEnabled read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const BfdEnabled&) const = default;
};

/// RFC 8706 3.2. The fields after the flags are there as far as the TLV's length reaches.
struct Restart {
    static constexpr std::uint8_t code = 211;
    bool rr = false;
    bool ra = false;
    bool sa = false;
    bool pr = false;
    bool pa = false;
    std::uint8_t reserved = 0; ///< The top three bits of the flags.
    std::optional<std::uint16_t> remaining_time;
    std::optional<SystemId> neighbor;

    [[nodiscard]] std::uint8_t flags() const;
    static Restart from_flags(std::uint8_t flags);
    static Restart read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const Restart&) const = default;
};

/// RFC 5308 3.
struct Ipv6Interface {
    static constexpr std::uint8_t code = 232;
    Ipv6Address address;

    static Ipv6Interface read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const Ipv6Interface&) const = default;
};

/// RFC 5308 2.
struct Ipv6Reach {
    static constexpr std::uint8_t code = 236;
    Ipv6Prefix prefix;
    std::uint32_t metric = 0;
    bool down = false;
    bool external = false;
    std::uint8_t reserved = 0;
    std::optional<Bytes> sub_tlvs;

    static Ipv6Reach read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const Ipv6Reach&) const = default;
};

/// RFC 5120 7.1: a topology in which the router takes part.
struct Topology {
    static constexpr std::uint8_t code = 229;
    static constexpr std::uint16_t id_bits = 0x0fff;
    static constexpr std::uint16_t standard = 0;
    static constexpr std::uint16_t ipv6 = 2;
    std::uint16_t id = standard;
    bool overloaded = false;
    bool attached = false;
    std::uint8_t reserved = 0;

    static Topology read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const Topology&) const = default;
};

/// RFC 5120 7.2 to 7.4. The whole TLV, because the topology precedes its list.
template <class Reach, std::uint8_t its_code>
struct InTopology {
    static constexpr std::uint8_t code = its_code;
    std::uint16_t topology = 0; ///< With the four reserved bits.
    std::vector<Reach> list;

    [[nodiscard]] std::uint16_t id() const { return topology & Topology::id_bits; }
    static InTopology read(Reader& in) { return {in.u16("MT ID"), in.repeat(Reach::read)}; }
    void write(Writer& out) const
    {
        out.u16(topology);
        for (const Reach& each : list) {
            each.write(out);
        }
    }
    bool operator==(const InTopology&) const = default;
};

using MtIsReach = InTopology<IsReach, 222>;
using MtIpv4Reach = InTopology<Ipv4Reach, 235>;
using MtIpv6Reach = InTopology<Ipv6Reach, 237>;

enum class ThreeWayState : std::uint8_t { up = 0, initializing = 1, down = 2 };

/// RFC 5303 3.1. The fields after the state are there as far as the TLV's length reaches.
struct ThreeWay {
    static constexpr std::uint8_t code = 240;
    ThreeWayState state = ThreeWayState::down;
    std::optional<std::uint32_t> circuit_id;
    std::optional<SystemId> neighbor;
    std::optional<std::uint32_t> neighbor_circuit_id;

    static ThreeWay read(Reader& in);
    void write(Writer& out) const;
    bool operator==(const ThreeWay&) const = default;
};

/// A TLV of its own for `entry`.
template <class Entry>
Tlv to_tlv(const Entry& entry)
{
    Writer out;
    entry.write(out);
    return {Entry::code, out.take()};
}

/// Adds a list entry to the last TLV if that is of its kind and has room, and otherwise starts a new TLV.
template <class Entry>
void append(Tlvs& tlvs, const Entry& entry)
{
    Tlv tlv = to_tlv(entry);
    if (tlvs.empty() || tlvs.back().code != tlv.code || tlvs.back().value.size() + tlv.value.size() > max_tlv_value) {
        tlvs.push_back(std::move(tlv));
    } else {
        tlvs.back().value.insert(tlvs.back().value.end(), tlv.value.begin(), tlv.value.end());
    }
}

/// The entries of one TLV. Offsets count from the start of the TLV.
template <class Entry>
Decoded<std::vector<Entry>> decode_entries(const Tlv& tlv)
{
    return decode_with(tlv.value, [](Reader& in) { return in.repeat(Entry::read); }, 2);
}

/// The entries of all TLVs of this kind. A malformed TLV contributes none (RFC 8918 4).
template <class Entry>
std::vector<Entry> entries(const Tlvs& tlvs)
{
    std::vector<Entry> all;
    for (const Tlv& tlv : tlvs) {
        if (tlv.code == Entry::code) {
            if (const auto decoded = decode_entries<Entry>(tlv)) {
                all.insert(all.end(), decoded->begin(), decoded->end());
            }
        }
    }
    return all;
}

template <class Entry>
std::optional<Entry> first(const Tlvs& tlvs)
{
    const std::vector<Entry> all = entries<Entry>(tlvs);
    return all.empty() ? std::nullopt : std::optional(all.front());
}

bool has_tlv(const Tlvs& tlvs, std::uint8_t code);

/// The neighbors in an LSP's standard topology, from TLVs of either metric style.
std::vector<IsReach> is_neighbors(const Tlvs& tlvs);
/// The neighbors in all topologies of an LSP. A neighbor comes once for each topology.
std::vector<IsReach> neighbors_in_any_topology(const Tlvs& tlvs);

} // namespace gracecheck::wire::isis
