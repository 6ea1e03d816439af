// Creates veth pairs and assigns addresses inside a lab's network namespace.
#pragma once

#include "lab/namespace.hpp"
#include "lab/network.hpp"

#include <memory>

struct nl_sock;

namespace gracecheck::lab {

inline constexpr std::uint16_t veth_mtu = 1500;

/// What `add_veth` calls the near end of a veth pair. The pairs are counted from 0.
inline std::string tester_end_name(std::size_t number)
{
    return "tester" + std::to_string(number);
}

/// Configures the network namespace that the process was in when it made this object.
class Netlink {
public:
    /// Throws std::logic_error in the namespace that the program was started in.
    Netlink();

    /// Makes a veth pair with its far end in `far_side`, brings up the end that is here, and returns that end's name.
    std::string add_veth(const Attachment& far_end, const Namespace& far_side);
    /// With a `peer`, the kernel gets a host route to the peer in place of a route to a subnet.
    void add_address(const std::string& name, const wire::IpPrefix& address,
                     std::optional<wire::Ipv4Address> peer = {});
    /// Brings an interface up with no IPv6 link-local address, so that the kernel sends nothing of its own accord.
    void set_up(const std::string& name);

private:
    std::unique_ptr<nl_sock, void (*)(nl_sock*)> socket_;
    int veths_ = 0;
};

} // namespace gracecheck::lab
