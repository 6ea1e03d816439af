#include "wire/address.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

namespace gracecheck::wire {

std::string MacAddress::str() const
{
    return fmt::format("{:02x}", fmt::join(octets, ":"));
}

std::string Ipv4Address::str() const
{
    return fmt::format("{}.{}.{}.{}", value >> 24U, value >> 16U & 0xffU, value >> 8U & 0xffU, value & 0xffU);
}

MacAddress multicast_mac(Ipv4Address group)
{
    return {{0x01, 0x00, 0x5e, static_cast<std::uint8_t>(group.value >> 16U & 0x7fU),
             static_cast<std::uint8_t>(group.value >> 8U), static_cast<std::uint8_t>(group.value)}};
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

bool contains(const IpPrefix& prefix, const IpAddress& address)
{
    if (prefix.index() != address.index()) {
        return false;
    }
    if (const auto* v4 = std::get_if<Ipv4Prefix>(&prefix)) {
        return Ipv4Prefix{std::get<Ipv4Address>(address), v4->length}.network() == v4->network();
    }
    const auto& v6 = std::get<Ipv6Prefix>(prefix);
    for (std::size_t bit = 0; bit < v6.length; ++bit) {
        if (((v6.address.octets.at(bit / 8) ^ std::get<Ipv6Address>(address).octets.at(bit / 8)) & 0x80U >> bit % 8) !=
            0) {
            return false;
        }
    }
    return true;
}

} // namespace gracecheck::wire
