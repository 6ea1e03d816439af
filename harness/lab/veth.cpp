#include "lab/veth.hpp"

#include "lab/netlink.hpp"

#include <fcntl.h>

namespace gracecheck::lab {

std::vector<LivePort> lay_veths(const Namespace& tester_side, const Namespace& dut_side,
                                const std::vector<Attachment>& attachments, bool forwarding)
{
    std::vector<LivePort> ports;
    tester_side.visit([&] {
        Netlink netlink;
        for (const Attachment& attachment : attachments) {
            ports.emplace_back(netlink.add_veth(attachment, dut_side), veth_mtu);
        }
    });
    dut_side.visit([&] {
        Netlink netlink;
        netlink.set_up("lo");
        for (const Attachment& attachment : attachments) {
            netlink.add_address(attachment.name, attachment.address);
            netlink.set_up(attachment.name);
            for (const wire::Ipv6Prefix& address : attachment.ipv6_addresses) {
                netlink.add_address(attachment.name, address);
            }
        }
        if (forwarding) {
            // These are the namespace's own: a file under /proc/sys/net belongs to the namespace that opens it.
            Descriptor::open("/proc/sys/net/ipv4/ip_forward", O_WRONLY).write_all("1");
            if (!attachments.front().ipv6_addresses.empty()) {
                Descriptor::open("/proc/sys/net/ipv6/conf/all/forwarding", O_WRONLY).write_all("1");
            }
        }
    });
    return ports;
}

} // namespace gracecheck::lab
