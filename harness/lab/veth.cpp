#include "lab/veth.hpp"

#include "lab/netlink.hpp"

#include <fcntl.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

namespace gracecheck::lab {
namespace {

/// By default, a veth leaves UDP and TCP checksums unfinished, and tells the far end to trust them. The tester would
/// record such a frame as it is, and another DUT would discard it.
void finish_checksums(const std::string& interface)
{
    const Descriptor control(checked(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0), "cannot open a socket"));
    ethtool_value offload{ETHTOOL_STXCSUM, 0};
    ifreq request{};
    interface.copy(&request.ifr_name[0], IFNAMSIZ - 1);
    request.ifr_data = reinterpret_cast<char*>(&offload);
    checked(ioctl(control.get(), SIOCETHTOOL, &request), "cannot disable checksum offload on " + interface);
}

/// Parallel unnumbered links have one peer, so the route back to the peer may lead over the other link.
void accept_any_reverse_path(const std::string& interface)
{
    for (const std::string& name : {std::string("all"), interface}) {
        Descriptor::open("/proc/sys/net/ipv4/conf/" + name + "/rp_filter", O_WRONLY).write_all("0");
    }
}

} // namespace

std::vector<LivePort> lay_veths(const Namespace& tester_side, const Namespace& dut_side,
                                const std::vector<Attachment>& attachments, bool forwarding)
{
    // Docker before version 26 disables IPv6 in a container that has no network.
    dut_side.visit([] {
        if (const char* path = "/proc/sys/net/ipv6/conf/all/disable_ipv6"; access(path, W_OK) == 0) {
            Descriptor::open(path, O_WRONLY).write_all("0");
        }
    });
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
            if (attachment.address.length != 0) {
                netlink.add_address(attachment.name, attachment.address, attachment.peer);
            }
            if (attachment.peer) {
                accept_any_reverse_path(attachment.name);
            }
            finish_checksums(attachment.name);
            netlink.set_up(attachment.name);
            for (const wire::Ipv6Prefix& address : attachment.ipv6_addresses) {
                netlink.add_address(attachment.name, address);
            }
        }
        if (forwarding) {
            // These are the namespace's own: a file under /proc/sys/net belongs to the namespace that opens it.
            Descriptor::open("/proc/sys/net/ipv4/ip_forward", O_WRONLY).write_all("1");
            const Attachment& first = attachments.front();
            if (const char* path = "/proc/sys/net/ipv6/conf/all/forwarding";
                !first.ipv6_addresses.empty() || (first.address.length == 0 && access(path, W_OK) == 0)) {
                Descriptor::open(path, O_WRONLY).write_all("1");
            }
        }
    });
    return ports;
}

} // namespace gracecheck::lab
