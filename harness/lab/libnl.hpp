// Ownership, error and address helpers for libnl.
#pragma once

#include "wire/address.hpp"
#include "wire/bytes.hpp"

#include <fmt/core.h>
#include <netlink/addr.h>
#include <netlink/netlink.h>

#include <memory>

namespace gracecheck::lab::libnl {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

template <class T>
Owned<T> own(T* object, void (*release)(T*))
{
    if (object == nullptr) {
        throw std::bad_alloc();
    }
    return {object, release};
}

inline void expect(int result, const std::string& what)
{
    if (result < 0) {
        throw std::runtime_error(fmt::format("cannot {}: {}", what, nl_geterror(result)));
    }
}

inline Owned<nl_sock> connect()
{
    Owned<nl_sock> socket = own(nl_socket_alloc(), nl_socket_free);
    expect(nl_connect(socket.get(), NETLINK_ROUTE), "open a netlink socket");
    return socket;
}

inline Owned<nl_addr> address_of(int family, wire::ByteView octets)
{
    return own(nl_addr_build(family, octets.data(), octets.size()), nl_addr_put);
}

inline Owned<nl_addr> address_of(wire::Ipv4Address address)
{
    return address_of(AF_INET, wire::Writer().u32(address.value).view());
}

inline Owned<nl_addr> address_of(const wire::Ipv6Address& address)
{
    return address_of(AF_INET6, address.octets);
}

inline Owned<nl_addr> prefix_of(const wire::IpPrefix& prefix)
{
    return std::visit(
        [](const auto& each) {
            Owned<nl_addr> address = address_of(each.address);
            nl_addr_set_prefixlen(address.get(), each.length);
            return address;
        },
        prefix);
}

} // namespace gracecheck::lab::libnl
