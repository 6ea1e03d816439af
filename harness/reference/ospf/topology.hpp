// The graph of one OSPF area, and the reference router's shortest-path calculation on that graph.
#pragma once

#include "speaker/ospf/config.hpp"
#include "speaker/ospf/database.hpp"

namespace gracecheck::reference {

using namespace speaker::ospf;

/// The routers and transit networks of one area, each with the prefixes that belong to it.
class Topology {
public:
    explicit Topology(const Database& database);

    [[nodiscard]] const Contents* router(RouterId id) const;
    /// The network that a transit link leads to.
    [[nodiscard]] const std::pair<const LsaKey, Contents>* network(const Link& link) const;
    /// Whether the router at the far end of `from`'s link has a link back (RFC 2328 16.1, step 2b).
    [[nodiscard]] bool links_back(RouterId far_end, RouterId from, const Link& link) const;

    struct Reached {
        std::uint32_t cost = 0;
        Link first_link;    ///< The root's link that the path begins with,
        RouterId first_hop; ///< and the router there. It is zero for the root itself.
    };

    /// A router comes once for each first hop of its equal-cost paths.
    [[nodiscard]] std::multimap<RouterId, Reached> shortest_paths(RouterId root) const;

private:
    [[nodiscard]] std::vector<RouterId> far_ends(RouterId from, const Link& link) const;

    std::map<RouterId, Contents> routers_;
    std::map<LsaKey, Contents> networks_;
};

} // namespace gracecheck::reference
