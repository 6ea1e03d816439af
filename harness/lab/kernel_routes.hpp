// Installs a routing daemon's routes in the kernel's main table.
#pragma once

#include "wire/address.hpp"

#include <map>
#include <memory>

struct nl_sock;

namespace gracecheck::lab {

/// One routing daemon's routes in the kernel's main table.
class KernelRoutes {
public:
    struct NextHop {
        std::string interface;
        wire::IpAddress address;
    };

    KernelRoutes();

    /// Makes these the only ones, also in place of those that an earlier process left. A route that stays is never
    /// absent. A prefix has one entry for each of its equal-cost next hops.
    void replace_all(const std::multimap<wire::IpPrefix, NextHop>& routes);

private:
    std::unique_ptr<nl_sock, void (*)(nl_sock*)> socket_;
};

} // namespace gracecheck::lab
