#include "lab/kernel_routes.hpp"

#include "lab/libnl.hpp"

#include <net/if.h>
#include <netlink/route/route.h>

#include <algorithm>

namespace gracecheck::lab {
namespace {

using namespace libnl;

/// Worse than any route of the kernel's own.
constexpr std::uint32_t priority = 2000;

} // namespace

KernelRoutes::KernelRoutes() : socket_(libnl::connect()) {}

void KernelRoutes::replace_all(const std::multimap<wire::IpPrefix, NextHop>& routes)
{
    std::vector<Owned<nl_addr>> wanted;
    for (auto entry = routes.begin(); entry != routes.end();) {
        const wire::IpPrefix& prefix = entry->first;
        const auto route = own(rtnl_route_alloc(), rtnl_route_put);
        expect(rtnl_route_set_dst(route.get(), wanted.emplace_back(prefix_of(prefix)).get()),
               "use a route's destination");
        rtnl_route_set_protocol(route.get(), RTPROT_STATIC);
        rtnl_route_set_priority(route.get(), priority);
        for (; entry != routes.end() && entry->first == prefix; ++entry) {
            const NextHop& next_hop = entry->second;
            auto hop = own(rtnl_route_nh_alloc(), rtnl_route_nh_free);
            rtnl_route_nh_set_ifindex(hop.get(), static_cast<int>(if_nametoindex(next_hop.interface.c_str())));
            rtnl_route_nh_set_gateway(
                hop.get(), std::visit([](const auto& address) { return address_of(address); }, next_hop.address).get());
            rtnl_route_add_nexthop(route.get(), hop.release());
        }
        expect(rtnl_route_add(socket_.get(), route.get(), NLM_F_REPLACE), "install a route to " + to_string(prefix));
    }

    const auto precedes = [](const nl_addr* one, const nl_addr* other) { return nl_addr_cmp(one, other) < 0; };
    std::ranges::sort(wanted, precedes, &Owned<nl_addr>::get);
    nl_cache* found = nullptr;
    expect(rtnl_route_alloc_cache(socket_.get(), AF_UNSPEC, 0, &found), "list the routes");
    const auto table = own(found, nl_cache_free);
    for (nl_object* object = nl_cache_get_first(found); object != nullptr; object = nl_cache_get_next(object)) {
        auto* route = static_cast<rtnl_route*>(nl_object_priv(object));
        if (rtnl_route_get_protocol(route) == RTPROT_STATIC && rtnl_route_get_priority(route) == priority &&
            !std::ranges::binary_search(wanted, rtnl_route_get_dst(route), precedes, &Owned<nl_addr>::get)) {
            expect(rtnl_route_delete(socket_.get(), route, 0), "remove a route");
        }
    }
}

} // namespace gracecheck::lab
