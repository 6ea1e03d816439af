#include "wire/address.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::wire {

std::string MacAddress::str() const
{
    return fmt::format("{:02x}", fmt::join(octets, ":"));
}

std::string Ipv4Address::str() const
{
    return fmt::format("{}.{}.{}.{}", value >> 24U, value >> 16U & 0xffU, value >> 8U & 0xffU, value & 0xffU);
}

std::string Ipv4Prefix::str() const
{
    return fmt::format("{}/{}", address.str(), length);
}

std::string Ipv6Address::str() const
{
    std::array<char, INET6_ADDRSTRLEN> text{};
    return inet_ntop(AF_INET6, octets.data(), text.data(), text.size());
}

std::string Ipv6Prefix::str() const
{
    return fmt::format("{}/{}", address.str(), length);
}

Ipv6Prefix Ipv6Prefix::network() const
{
    Ipv6Prefix result = *this;
    for (std::size_t i = length / 8; i < address.octets.size(); ++i) {
        result.address.octets.at(i) &= static_cast<std::uint8_t>(i == length / 8U ? 0xff00U >> length % 8U : 0);
    }
    return result;
}

std::string to_string(const IpAddress& address)
{
    return std::visit([](const auto& each) { return each.str(); }, address);
}

std::string to_string(const IpPrefix& prefix)
{
    return std::visit([](const auto& each) { return each.str(); }, prefix);
}

MacAddress multicast_mac(const IpAddress& group)
{
    if (const auto* v6 = std::get_if<Ipv6Address>(&group)) {
        return {{0x33, 0x33, v6->octets[12], v6->octets[13], v6->octets[14], v6->octets[15]}};
    }
    const std::uint32_t value = std::get<Ipv4Address>(group).value;
    return {{0x01, 0x00, 0x5e, static_cast<std::uint8_t>(value >> 16U & 0x7fU), static_cast<std::uint8_t>(value >> 8U),
             static_cast<std::uint8_t>(value)}};
}

bool contains(const IpPrefix& prefix, const IpAddress& address)
{
    return std::visit(
        [&]<class Prefix>(const Prefix& each) {
            const auto* host = std::get_if<decltype(Prefix::address)>(&address);
            return host != nullptr && Prefix{*host, each.length}.network() == each.network();
        },
        prefix);
}

} // namespace gracecheck::wire
