// The link numbers, addresses and keys that all cases use.
#pragma once

#include "script/lab.hpp"

/// The address plan of every case. It uses only the ranges for documentation and benchmarking.
namespace gracecheck::testcases {

inline constexpr wire::LinkId test_link{0};
/// Leads to the witness, which shows what the DUT tells the rest of the network.
inline constexpr wire::LinkId witness_link{1};
inline constexpr wire::LinkId second_link{2};

/// Host 1 of each link is the DUT.
inline constexpr std::uint8_t dut_host = 1;
inline constexpr std::uint8_t neighbor_host = 2;
inline constexpr std::uint8_t third_host = 3;

/// Like no other text, so that it can be struck out of configurations and logs. A simple password has eight octets.
inline constexpr const char* right_key = "gcKey7aZ";
inline constexpr const char* another_key = "gcKey7aY";

constexpr wire::Ipv4Prefix address_on(wire::LinkId link, std::uint8_t host)
{
    constexpr std::array networks{wire::ipv4(192, 0, 2, 0), wire::ipv4(198, 51, 100, 0), wire::ipv4(203, 0, 113, 0)};
    return {{networks.at(index_of(link)).value | host}, 24};
}

constexpr wire::MacAddress mac_on(wire::LinkId link, std::uint8_t host)
{
    return {{0x02, 0, 0, 0, static_cast<std::uint8_t>(link), host}};
}

/// A network somewhere behind an emulated router.
constexpr wire::Ipv4Prefix remote_network(std::uint8_t number)
{
    return {wire::ipv4(198, 19, number, 0), 24};
}

constexpr wire::Ipv6Prefix remote_ipv6_network(std::uint8_t number)
{
    return {{{0x20, 0x01, 0x0d, 0xb8, 1, number}}, 48};
}

constexpr wire::IpPrefix remote_prefix(wire::ospf::Version version, std::uint8_t number)
{
    return version == wire::ospf::Version::v2 ? wire::IpPrefix(remote_network(number)) : remote_ipv6_network(number);
}

constexpr wire::Ipv6Prefix ipv6_address_on(wire::LinkId link, std::uint8_t host)
{
    return {{{0x20, 0x01, 0x0d, 0xb8, 0, static_cast<std::uint8_t>(link), 0, 0, 0, 0, 0, 0, 0, 0, 0, host}}, 64};
}

constexpr wire::Ipv6Address link_local_of(std::uint8_t host)
{
    return {{0xfe, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, host}};
}

/// For an emulated router. Neighbors on different links have different addresses, as they do with EUI-64.
constexpr wire::Ipv6Address link_local_on(wire::LinkId link, std::uint8_t host)
{
    return {{0xfe, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, static_cast<std::uint8_t>(link), 0, host}};
}

inline speaker::Port port_on(wire::LinkId link, std::uint8_t host, std::uint16_t mtu)
{
    return {link, mac_on(link, host), address_on(link, host), mtu};
}

/// Probes from a witness to the first host of a remote network.
inline script::Stream stream_to(const script::Lab& lab, const wire::IpPrefix& network, int per_second,
                                wire::LinkId from = witness_link)
{
    script::Stream stream{
        .link = from, .from = mac_on(from, neighbor_host), .dut = lab.dut_mac(from), .per_second = per_second};
    if (const auto* v4 = std::get_if<wire::Ipv4Prefix>(&network)) {
        stream.source = address_on(from, neighbor_host).address;
        stream.destination = wire::Ipv4Address{v4->address.value + 1};
    } else {
        wire::Ipv6Address host = std::get<wire::Ipv6Prefix>(network).address;
        host.octets.back() = 1;
        stream.source = ipv6_address_on(from, neighbor_host).address;
        stream.destination = host;
    }
    return stream;
}

inline dut::Interface dut_interface(wire::LinkId link, bool broadcast = false, std::uint8_t priority = 1)
{
    constexpr std::array names{"test", "witness", "second"};
    return {names.at(index_of(link)),
            {"eth" + std::to_string(index_of(link)), mac_on(link, dut_host), address_on(link, dut_host)},
            broadcast,
            priority};
}

/// Every unnumbered interface of a router borrows the address that the router would have on the test link.
constexpr wire::Ipv4Prefix borrowed_address(std::uint8_t host)
{
    return {address_on(test_link, host).address, 32};
}

/// For a link to the neighbor.
inline void make_unnumbered(dut::Interface& interface)
{
    interface.attachment.address = borrowed_address(dut_host);
    interface.attachment.peer = borrowed_address(neighbor_host).address;
}

} // namespace gracecheck::testcases
