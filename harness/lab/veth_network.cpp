#include "lab/veth_network.hpp"

#include "lab/netlink.hpp"

#include <fcntl.h>
#include <poll.h>

#include <map>

namespace gracecheck::lab {
namespace {

constexpr std::uint16_t veth_mtu = 1500;

} // namespace

const Namespace& VethNetwork::rebuild(const std::vector<Attachment>& attachments, bool forwarding)
{
    lost_earlier_ = lost_frames();
    ports_.clear();
    const Namespace& dut_side = dut_side_.emplace(Namespace::Kind::network);

    Netlink tester_side;
    for (const Attachment& attachment : attachments) {
        // The kernel removes the earlier links in its own time, so a name is never used twice.
        const std::string name = "tester" + std::to_string(links_made_++);
        tester_side.add_veth(name, veth_mtu, attachment, dut_side);
        tester_side.set_up(name);
        ports_.emplace_back(name, veth_mtu);
    }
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
    return dut_side;
}

std::uint16_t VethNetwork::mtu(wire::LinkId /*link*/) const
{
    return veth_mtu;
}

std::vector<Arrival> VethNetwork::receive(Time deadline)
{
    std::vector<pollfd> descriptors;
    descriptors.reserve(ports_.size());
    for (const LivePort& port : ports_) {
        descriptors.push_back({port.fd(), POLLIN, 0});
    }
    const Duration wait = std::max(deadline - now(), Duration::zero());
    const timespec timeout{wait / 1s, (wait % 1s).count()};
    checked(TEMP_FAILURE_RETRY(ppoll(descriptors.data(), descriptors.size(), &timeout, nullptr)),
            "cannot wait for frames");

    // Reading both clocks afresh each time keeps a step of the system clock out of the trace.
    const auto system_now = std::chrono::system_clock::now();
    const Time case_now = now();
    std::multimap<std::chrono::system_clock::time_point, Arrival> arrivals;
    for (std::size_t i = 0; i < ports_.size(); ++i) {
        ports_[i].drain([&](std::chrono::system_clock::time_point stamp, wire::ByteView frame) {
            arrivals.emplace(
                stamp,
                Arrival{case_now + (stamp - system_now), static_cast<wire::LinkId>(i), {frame.begin(), frame.end()}});
        });
    }
    std::vector<Arrival> in_order;
    in_order.reserve(arrivals.size());
    for (auto& [time, arrival] : arrivals) {
        in_order.push_back(std::move(arrival));
    }
    return in_order;
}

std::size_t VethNetwork::lost_frames()
{
    std::size_t lost = lost_earlier_;
    for (LivePort& port : ports_) {
        lost += port.lost_frames();
    }
    return lost;
}

} // namespace gracecheck::lab
