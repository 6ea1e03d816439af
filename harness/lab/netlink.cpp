#include "lab/netlink.hpp"

#include "lab/libnl.hpp"

#include <fmt/core.h>
#include <net/if.h>
#include <netlink/netlink.h>
#include <netlink/route/addr.h>
#include <netlink/route/link.h>
#include <netlink/route/link/veth.h>
extern "C" {
#include <netlink/route/link/inet6.h>
}

namespace gracecheck::lab {
namespace {

using namespace libnl;

/// If both ends of a veth have the same index, Linux takes up to a second to tell the DUT that the link is running.
constexpr int first_index = 1000;

Owned<rtnl_link> find_link(nl_sock* socket, const std::string& name)
{
    rtnl_link* link = nullptr;
    expect(rtnl_link_get_kernel(socket, 0, name.c_str(), &link), "find interface " + name);
    return own(link, rtnl_link_put);
}

} // namespace

Netlink::Netlink() : socket_(libnl::connect())
{
    if (is_in_host_network()) {
        throw std::logic_error("refusing to configure the host's network");
    }
}

std::string Netlink::add_veth(const Attachment& far_end, const Namespace& far_side)
{
    std::string name = tester_end_name(veths_++);
    const auto link = own(rtnl_link_veth_alloc(), rtnl_link_put);
    const auto peer = own(rtnl_link_veth_get_peer(link.get()), rtnl_link_put);
    rtnl_link_set_name(link.get(), name.c_str());
    rtnl_link_set_ifindex(link.get(), first_index + veths_);
    rtnl_link_set_mtu(link.get(), veth_mtu);
    rtnl_link_set_name(peer.get(), far_end.name.c_str());
    rtnl_link_set_mtu(peer.get(), veth_mtu);
    rtnl_link_set_addr(peer.get(), address_of(AF_LLC, far_end.mac.octets).get());
    rtnl_link_set_ns_fd(peer.get(), far_side.fd());
    expect(rtnl_link_add(socket_.get(), link.get(), NLM_F_CREATE | NLM_F_EXCL), "create the veth " + far_end.name);
    set_up(name);
    return name;
}

void Netlink::add_address(const std::string& name, const wire::IpPrefix& address, std::optional<wire::Ipv4Address> peer)
{
    const auto request = own(rtnl_addr_alloc(), rtnl_addr_put);
    rtnl_addr_set_ifindex(request.get(), rtnl_link_get_ifindex(find_link(socket_.get(), name).get()));
    expect(rtnl_addr_set_local(request.get(), prefix_of(address).get()), "use an address");
    if (peer) {
        expect(rtnl_addr_set_peer(request.get(), prefix_of(wire::Ipv4Prefix{*peer, 32}).get()), "use a peer's address");
    }
    if (std::holds_alternative<wire::Ipv6Prefix>(address)) {
        rtnl_addr_set_flags(request.get(), IFA_F_NODAD); // It is usable at once.
    }
    expect(rtnl_addr_add(socket_.get(), request.get(), 0), fmt::format("add {} to {}", to_string(address), name));
}

void Netlink::set_up(const std::string& name)
{
    const auto link = find_link(socket_.get(), name);
    const auto no_address = own(rtnl_link_alloc(), rtnl_link_put);
    rtnl_link_inet6_set_addr_gen_mode(no_address.get(), rtnl_link_inet6_str2addrgenmode("none"));
    rtnl_link_change(socket_.get(), link.get(), no_address.get(), 0); // Fails only where there is no IPv6 to silence.

    const auto up = own(rtnl_link_alloc(), rtnl_link_put);
    rtnl_link_set_flags(up.get(), IFF_UP);
    expect(rtnl_link_change(socket_.get(), link.get(), up.get(), 0), "bring up " + name);
}

} // namespace gracecheck::lab
