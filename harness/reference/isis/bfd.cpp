// What IS-IS makes of BFD: RFC 5882 4.2 and 4.3, RFC 6213 and RFC 8706 3.2.3.
#include "reference/bfd.hpp"

#include "reference/isis/router.hpp"

namespace gracecheck::reference {

void IsisRouter::enable_bfd_tlvs()
{
    for (Circuit& circuit : circuits_) {
        const bool has_bfd =
            std::ranges::count(settings_.bfd_ports, circuit.config.port.link, &speaker::Port::link) > 0;
        if ((has_bfd && !on("bfd-tlv-in-hellos")) ||
            (!has_bfd && !settings_.bfd_ports.empty() && on("no-bfd-tlv-without-bfd"))) {
            circuit.config.bfd = {{Topology::standard, ProtocolSupported::ipv4}};
        }
    }
}

std::vector<speaker::bfd::Peer> IsisRouter::bfd_peers() const
{
    std::vector<speaker::bfd::Peer> peers;
    for (const Circuit& circuit : circuits_) {
        // RFC 5882 4.3.2.2: the first packet of a new session waits until the neighbor knows of the restart.
        const auto exchange = handshakes_.find({position(circuit), each_of(config_.levels).front()});
        if (phase_ == Phase::restarting && exchange != handshakes_.end() && !exchange->second.acknowledged &&
            !exchange->second.cancelled) {
            continue;
        }
        for (const CircuitLevel& level : circuit.levels) {
            for (const auto& [mac, adjacency] : level.adjacencies) {
                if (adjacency.ipv4 && (adjacency.state == AdjacencyState::up || adjacency.has_bfd_tlv)) {
                    peers.push_back({circuit.config.port.link, mac, *adjacency.ipv4});
                }
            }
        }
    }
    return peers;
}

bool IsisRouter::lacks_bfd(const Circuit& circuit, const Pdu& hello) const
{
    const std::optional<Ipv4Interface> neighbor = first<Ipv4Interface>(hello.tlvs);
    // RFC 6213 section 5 leaves a restart to the implementation.
    if (circuit.config.bfd.empty() || !has_tlv(hello.tlvs, BfdEnabled::code) || !neighbor ||
        phase_ == Phase::restarting) {
        return false;
    }
    const auto session = bfd_sessions_.find({circuit.config.port.link, neighbor->address});
    return session == bfd_sessions_.end() ? !on("adjacency-waits-for-bfd")
                                          : !session->second && !on("adjacency-follows-bfd");
}

void IsisRouter::on_bfd(const speaker::bfd::Change& change)
{
    bfd_sessions_[{change.peer.link, change.peer.address}] = change.is_up || change.is_administrative;
    for (CircuitLevel& level : circuits_.at(index_of(change.peer.link)).levels) {
        const auto found = level.adjacencies.find(change.peer.mac);
        if (change.is_up || found == level.adjacencies.end()) {
            continue;
        }
        Adjacency& adjacency = found->second;
        const bool is_helping = adjacency.restart_mode || adjacency.planned_restart;
        const bool is_restarting = phase_ == Phase::restarting;
        const bool is_overlooked = (is_helping && on("helper-aborts")) || (is_restarting && on("restarter-aborts")) ||
                                   (!is_helping && adjacency.capable && on("failure-before-restart"));
        if (is_overlooked ||
            !ends_adjacency(change, settings_.has_independent_bfd, is_helping || is_restarting, settings_.switches)) {
            continue;
        }
        adjacency.expiry = now();
        for (auto& [each, expiry] : t2_) {
            expiry = is_restarting ? now() : expiry;
        }
    }
}

} // namespace gracecheck::reference
