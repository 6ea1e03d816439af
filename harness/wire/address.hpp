// Value types for link numbers, MAC addresses, and IPv4 and IPv6 addresses and prefixes.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string>
#include <variant>

namespace gracecheck::wire {

/// One link of a case's topology: its position in the set-up, and its interface number in the capture.
enum class LinkId : std::uint8_t {};

constexpr std::size_t index_of(LinkId link)
{
    return static_cast<std::size_t>(link);
}

struct MacAddress {
    std::array<std::uint8_t, 6> octets{};

    [[nodiscard]] bool is_multicast() const { return (octets[0] & 1U) != 0; }
    [[nodiscard]] std::string str() const;
    auto operator<=>(const MacAddress&) const = default;
};

struct Ipv4Address {
    std::uint32_t value = 0;

    [[nodiscard]] bool is_multicast() const { return value >> 28U == 0xe; }
    [[nodiscard]] std::string str() const;
    auto operator<=>(const Ipv4Address&) const = default;
};

constexpr Ipv4Address ipv4(std::uint32_t a, std::uint32_t b, std::uint32_t c, std::uint32_t d)
{
    return {a << 24U | b << 16U | c << 8U | d};
}

/// An address with a prefix length. The host bits are kept, so that it can also describe an interface.
struct Ipv4Prefix {
    Ipv4Address address;
    std::uint8_t length = 0;

    [[nodiscard]] constexpr Ipv4Address mask() const { return {length == 0 ? 0 : ~0U << (32U - length)}; }
    [[nodiscard]] constexpr Ipv4Prefix network() const { return {{address.value & mask().value}, length}; }
    [[nodiscard]] std::string str() const;
    auto operator<=>(const Ipv4Prefix&) const = default;
};

struct Ipv6Address {
    std::array<std::uint8_t, 16> octets{};

    [[nodiscard]] std::string str() const;
    auto operator<=>(const Ipv6Address&) const = default;
};

struct Ipv6Prefix {
    Ipv6Address address;
    std::uint8_t length = 0;

    [[nodiscard]] Ipv6Prefix network() const;

    [[nodiscard]] std::string str() const;
    auto operator<=>(const Ipv6Prefix&) const = default;
};

using IpAddress = std::variant<Ipv4Address, Ipv6Address>;
using IpPrefix = std::variant<Ipv4Prefix, Ipv6Prefix>;

std::string to_string(const IpAddress& address);
std::string to_string(const IpPrefix& prefix);
/// The Ethernet group of a multicast address.
MacAddress multicast_mac(const IpAddress& group);
bool contains(const IpPrefix& prefix, const IpAddress& address);

} // namespace gracecheck::wire
