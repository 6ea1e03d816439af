// What OSPF makes of BFD: RFC 5882 4.2 and 4.3.
#include "reference/bfd.hpp"

#include "reference/ospf/router.hpp"

namespace gracecheck::reference {

std::vector<speaker::bfd::Peer> OspfRouter::bfd_peers() const
{
    std::vector<speaker::bfd::Peer> peers;
    for (const Interface& interface : interfaces_) {
        for (const auto& [id, neighbor] : interface.neighbors) {
            if (neighbor.state >= NeighborState::two_way && !interface.is(NetworkType::virtual_link)) {
                peers.push_back({interface.config.port.link, neighbor.peer.mac, neighbor.peer.address});
            }
        }
    }
    return peers;
}

void OspfRouter::on_bfd(const speaker::bfd::Change& change)
{
    Interface& interface = interfaces_.at(index_of(change.peer.link));
    const auto found = std::ranges::find_if(
        interface.neighbors, [&](const auto& each) { return each.second.peer.address == change.peer.address; });
    if (change.is_up || found == interface.neighbors.end()) {
        return;
    }
    const Adjacency adjacency{interface.index, found->first};
    const bool is_helping = helped_until_.contains(adjacency);
    bool ends = ends_adjacency(change, has_independent_bfd_, is_helping || restarting_ || storage_.grace_end != never,
                               switches_);
    if (is_helping && !change.is_administrative) {
        ends = (ends && !on("helper-aborts")) || on("planned-restart-continues") ||
               (on("own-c-bit-ignored") && change.is_peer_independent) ||
               (on("neighbor-c-bit-ignored") && has_independent_bfd_);
    } else if (restarting_ && !change.is_administrative) {
        ends = (ends && !on("restarter-aborts")) || on("restarter-continues");
    }
    if (ends) {
        must_abort_ = restarting_;
        found->second.inactivity = now();
        if (is_helping) {
            stop_help(adjacency);
        }
    }
}

} // namespace gracecheck::reference
