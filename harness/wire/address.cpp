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

} // namespace gracecheck::wire
