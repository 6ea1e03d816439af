// Value types for IS-IS levels, system IDs, LSP IDs and area addresses.
#pragma once

#include "wire/bytes.hpp"

#include <compare>

namespace gracecheck::wire::isis {

enum class Level : std::uint8_t { one = 1, two = 2 };

/// A set of levels, with the values of the Circuit Type field.
enum class Levels : std::uint8_t { none = 0, one = 1, two = 2, both = 3 };

constexpr bool includes(Levels levels, Level level)
{
    return (static_cast<unsigned>(levels) & static_cast<unsigned>(level)) != 0;
}

constexpr int number_of(Level level)
{
    return static_cast<int>(level);
}

std::vector<Level> each_of(Levels levels);

struct SystemId {
    std::array<std::uint8_t, 6> octets{};

    [[nodiscard]] std::string str() const;
    auto operator<=>(const SystemId&) const = default;
};

/// A system, or with a nonzero last octet one of its pseudonodes. A LAN ID is one of these.
struct NodeId {
    SystemId system;
    std::uint8_t pseudonode = 0;

    [[nodiscard]] std::string str() const;
    auto operator<=>(const NodeId&) const = default;
};

struct LspId {
    NodeId node;
    std::uint8_t number = 0;

    /// The next ID in the order of sequence numbers PDUs. The last one wraps to the first.
    [[nodiscard]] LspId successor() const;
    [[nodiscard]] std::string str() const;
    auto operator<=>(const LspId&) const = default;
};

inline constexpr LspId last_lsp_id{{{{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}}, 0xff}, 0xff};

struct AreaAddress {
    Bytes octets;

    /// As in a NET: 49.0001.
    [[nodiscard]] std::string str() const;
    bool operator==(const AreaAddress&) const = default;
};

SystemId read_system_id(Reader& in);
NodeId read_node_id(Reader& in);
LspId read_lsp_id(Reader& in);
void write(Writer& out, const NodeId& id);
void write(Writer& out, const LspId& id);

} // namespace gracecheck::wire::isis
