#pragma once

#include "lab/namespace.hpp"
#include "lab/network.hpp"

#include <memory>

struct nl_sock;

namespace gracecheck::lab {

/// Configures the network namespace that the process was in when it made this object.
class Netlink {
public:
    /// Throws std::logic_error outside `Process::isolate`.
    Netlink();

    /// Makes a veth pair with one end here and the other in `far_side`.
    void add_veth(const std::string& name, std::uint16_t mtu, const Attachment& far_end, const Namespace& far_side);
    void add_address(const std::string& name, const wire::IpPrefix& address);
    /// Brings an interface up with no IPv6 link-local address, so that the kernel sends nothing of its own accord.
    void set_up(const std::string& name);

private:
    std::unique_ptr<nl_sock, void (*)(nl_sock*)> socket_;
};

} // namespace gracecheck::lab
