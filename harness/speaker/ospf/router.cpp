#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {

Router::Router(Config config) : Node(ports_of(config.interfaces)), config_(std::move(config))
{
    if (config_.interfaces.empty()) {
        throw std::invalid_argument("an OSPF router needs an interface");
    }
    for (const InterfaceConfig& interface : config_.interfaces) {
        interfaces_.push_back({interface});
    }
}

void Router::start(Start how)
{
    stop();
    running_ = true;
    restarting_ = how == Start::graceful;
    for (Interface& interface : interfaces_) {
        interface.next_hello = now();
        if (interface.is_broadcast() && interface.config.priority > 0) {
            if (how == Start::established) {
                interface.designated.router = interface.address();
            } else {
                interface.wait_timer = after(config_.dead_interval);
            }
        }
    }
}

void Router::stop()
{
    running_ = false;
    for (Interface& interface : interfaces_) {
        interface = {interface.config};
    }
    database_.clear();
    originated_.clear();
    pending_.clear();
    helped_.clear();
}

void Router::hold(NeighborState limit)
{
    const NeighborState previous = std::exchange(limit_, limit);
    for (Interface& interface : interfaces_) {
        for (auto& [id, neighbor] : interface.neighbors) {
            const bool left_in_mid_exchange =
                previous == NeighborState::exchange && neighbor.state == previous && limit > previous;
            if (neighbor.state > limit || left_in_mid_exchange) {
                set_state(interface, neighbor, std::min(limit, NeighborState::two_way));
            }
            check_adjacency(interface, neighbor);
        }
    }
}

void Router::help(RouterId neighbor)
{
    helped_.insert(neighbor);
}

void Router::stop_helping(RouterId neighbor)
{
    helped_.erase(neighbor);
    for (Interface& interface : interfaces_) {
        interface.neighbor_change = true;
    }
}

void Router::send(PacketBody body, std::size_t interface)
{
    transmit(frame(std::move(body), interface));
}

Transmission Router::frame(PacketBody body, std::size_t interface) const
{
    return packet(interfaces_.at(interface), all_spf_routers, std::move(body));
}

NeighborState Router::state_of(RouterId neighbor, std::size_t interface) const
{
    const auto& neighbors = interfaces_.at(interface).neighbors;
    const auto found = neighbors.find(neighbor);
    return found == neighbors.end() ? NeighborState::down : found->second.state;
}

const Lsa* Router::find(const LsaKey& key, std::size_t interface) const
{
    const Database& database = key.type == LsType::link_opaque ? interfaces_.at(interface).link_database : database_;
    const auto found = database.find(key);
    return found == database.end() ? nullptr : &found->second.lsa;
}

bool Router::idle() const
{
    return pending_.empty() && std::ranges::all_of(interfaces_, [](const Interface& interface) {
               return std::ranges::all_of(interface.neighbors,
                                          [](const auto& entry) { return entry.second.retransmission_list.empty(); });
           });
}

void Router::on_frame(std::size_t port, const wire::Frame& frame)
{
    const auto* datagram = frame.as<wire::OspfDatagram>();
    if (!running_ || limit_ == NeighborState::down || datagram == nullptr) {
        return;
    }
    // RFC 2328 8.2.
    Interface& interface = interfaces_.at(port);
    const Packet& received = datagram->packet;
    const bool addressed = datagram->destination == interface.address() || datagram->destination == all_spf_routers ||
                           (datagram->destination == all_d_routers && interface.is_designated(interface.address()));
    if (!addressed || received.checksum || received.area_id != config_.area || received.authentication_type != 0) {
        return;
    }
    if (const auto* hello = frame.ospf<Hello>()) {
        on_hello(interface, frame, *hello);
        return;
    }
    const auto found = interface.neighbors.find(received.router_id);
    if (found == interface.neighbors.end()) {
        return;
    }
    Neighbor& neighbor = found->second;
    if (const auto* description = frame.ospf<DatabaseDescription>()) {
        on_description(interface, neighbor, *description);
    } else if (neighbor.state < NeighborState::exchange) {
        return;
    } else if (const auto* request = frame.ospf<LinkStateRequest>()) {
        on_request(interface, neighbor, *request);
    } else if (const auto* update = frame.ospf<LinkStateUpdate>()) {
        on_update(interface, neighbor, *update);
    } else if (const auto* ack = frame.ospf<LinkStateAck>()) {
        on_acknowledgment(interface, neighbor, *ack);
    }
}

void Router::on_tick()
{
    if (!running_) {
        return;
    }
    for (Interface& interface : interfaces_) {
        for (auto& [id, neighbor] : interface.neighbors) {
            if (due(neighbor.inactivity)) {
                set_state(interface, neighbor, NeighborState::down);
            }
        }
        if ((due(interface.wait_timer) && limit_ != NeighborState::down) ||
            (interface.neighbor_change && !interface.is_waiting())) {
            run_election(interface);
        }
        if (due(interface.next_hello)) {
            send_hello(interface);
        }
        for (auto& [id, neighbor] : interface.neighbors) {
            continue_exchange(interface, neighbor);
            retransmit(interface, neighbor);
        }
        age(interface.link_database, interface);
    }
    age(database_, interfaces_.front());
    if (!restarting_) {
        maintain_own_lsas();
    }
}

Transmission Router::packet(const Interface& interface, wire::Ipv4Address group, PacketBody body) const
{
    const Port& port = interface.config.port;
    const wire::OspfDatagram datagram{
        .source = interface.address(),
        .destination = group,
        .packet = {.router_id = config_.id, .area_id = config_.area, .body = std::move(body)}};
    return {port.link, {wire::multicast_mac(group), port.mac, datagram}};
}

void Router::send_to(const Interface& interface, const Neighbor* neighbor, PacketBody body)
{
    Transmission transmission = packet(interface, interface.flooding_group(), std::move(body));
    // On a point-to-point network everything goes to AllSPFRouters (RFC 2328 8.1).
    if (neighbor != nullptr && interface.is_broadcast()) {
        transmission.frame.destination = neighbor->mac;
        std::get<wire::OspfDatagram>(transmission.frame.payload).destination = neighbor->identity.address;
    }
    transmit(std::move(transmission));
}

Database& Router::database_for(const LsaKey& key, Interface& interface)
{
    return key.type == LsType::link_opaque ? interface.link_database : database_;
}

StoredLsa* Router::lookup(const LsaKey& key, Interface& interface)
{
    Database& database = database_for(key, interface);
    const auto found = database.find(key);
    return found == database.end() ? nullptr : &found->second;
}

bool Router::counts_as_full(const Neighbor& neighbor) const
{
    return neighbor.state == NeighborState::full || helped_.contains(neighbor.identity.id);
}

} // namespace gracecheck::speaker::ospf
