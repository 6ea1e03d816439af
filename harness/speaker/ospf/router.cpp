#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {

Router::Router(Config config) : Node(ports_of(config.interfaces)), config_(std::move(config))
{
    if (config_.interfaces.empty()) {
        throw std::invalid_argument("an OSPF router needs an interface");
    }
    for (const InterfaceConfig& each : config_.interfaces) {
        const Port& port = each.port;
        Interface interface{each, interfaces_.size(), port.address.address, port.address.address.value,
                            port.address.address};
        if (config_.version == Version::v3) {
            if (!port.link_local) {
                throw std::invalid_argument("an OSPFv3 interface needs a link-local address");
            }
            interface.name = config_.id;
            interface.id = config_.first_interface_id + static_cast<std::uint32_t>(interface.index);
            interface.address = interface.is(NetworkType::virtual_link) ? port.ipv6_address.address : *port.link_local;
        } else if (each.is_unnumbered || (config_.names_links_by_index && interface.is(NetworkType::point_to_point))) {
            interface.id = config_.first_interface_id + static_cast<std::uint32_t>(interface.index);
        }
        interfaces_.push_back(std::move(interface));
        area_databases_.try_emplace(each.area);
    }
}

void Router::start(Start how)
{
    stop();
    running_ = true;
    restarting_ = how == Start::graceful;
    for (Interface& interface : interfaces_) {
        interface.next_hello = now();
        if (interface.elects() && interface.config.priority > 0) {
            if (how == Start::established) {
                interface.designated.router = interface.name;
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
        interface = {interface.config, interface.index, interface.name, interface.id, interface.address};
        area_databases_.at(interface.config.area).clear();
    }
    as_database_.clear();
    originated_.clear();
    pending_.clear();
    watched_.clear();
    next_refresh_ = {};
    helped_.clear();
    for (auto& [neighbor, end] : grace_ends_) {
        end.reset();
    }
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

void Router::send(PacketBody body, std::size_t interface)
{
    transmit(frame(std::move(body), interface));
}

Transmission Router::frame(PacketBody body, std::size_t interface)
{
    const Interface& from = interfaces_.at(interface);
    return packet(from, from.config.peer.value_or(group(false)), std::move(body));
}

void Router::forget(const LsaKey& key, std::size_t interface)
{
    database_for(key, interfaces_.at(interface)).erase(key);
    if (key.advertising_router == config_.id) {
        watched_.insert(place_of(key, interface));
    }
    for (Interface& each : interfaces_) {
        for (auto& [id, neighbor] : each.neighbors) {
            neighbor.retransmission_list.erase(key);
        }
    }
}

NeighborState Router::state_of(RouterId neighbor, std::size_t interface) const
{
    const auto& neighbors = interfaces_.at(interface).neighbors;
    const auto found = neighbors.find(neighbor);
    return found == neighbors.end() ? NeighborState::down : found->second.state;
}

const Database& Router::database(FloodingScope scope, std::size_t interface) const
{
    const Interface& home = interfaces_.at(interface);
    if (scope == FloodingScope::link) {
        return home.link_database;
    }
    return scope == FloodingScope::area ? area_databases_.at(home.config.area) : as_database_;
}

const Lsa* Router::find(const LsaKey& key, std::size_t interface) const
{
    const Database& lsas = database(scope_of(key.type), interface);
    const auto found = lsas.find(key);
    return found == lsas.end() ? nullptr : &found->second.lsa;
}

std::uint32_t Router::options(std::size_t interface) const
{
    constexpr std::array<std::uint32_t, 3> of_area{option_e, 0, option_n};
    return of_area.at(static_cast<std::size_t>(interfaces_.at(interface).config.area_type)) |
           (config_.version == Version::v3 ? v3::option_v6 | v3::option_r : 0);
}

std::uint32_t Router::packet_options(const Interface& interface) const
{
    return options(interface.index) | (config_.version == Version::v3 && config_.key ? v3::option_at : 0);
}

bool Router::idle() const
{
    return pending_.empty() && std::ranges::all_of(interfaces_, [](const Interface& interface) {
               return std::ranges::all_of(interface.neighbors,
                                          [](const auto& entry) { return entry.second.retransmission_list.empty(); });
           });
}

/// RFC 2328 8.2 and D.5, RFC 7166 4.6.
bool Router::accepts(Interface& interface, const wire::OspfDatagram& datagram)
{
    const Packet& received = datagram.packet;
    const bool v3 = config_.version == Version::v3;
    const bool addressed = datagram.destination == interface.address || datagram.destination == group(false).address ||
                           (datagram.destination == group(true).address && interface.is_designated(interface.name));
    if (!addressed || received.version != config_.version || received.area_id != interface.config.area) {
        return false;
    }
    if (!config_.key) {
        return !received.checksum && received.authentication_type == 0;
    }
    if ((received.checksum && !v3) || !is_authentic(datagram, *config_.key)) {
        return false;
    }
    const auto neighbor = interface.neighbors.find(received.router_id);
    const std::optional<std::uint64_t> sequence = sequence_of(received);
    // A neighbor in state Down has no sequence number (RFC 2328 D.3).
    if (neighbor == interface.neighbors.end() || neighbor->second.state == NeighborState::down || !sequence) {
        return true;
    }
    std::optional<std::uint64_t>& last = neighbor->second.sequences.at(v3 ? received.body.index() : 0);
    if (v3 ? sequence <= last : sequence < last) {
        return false;
    }
    last = sequence;
    return true;
}

bool Router::absorb(std::size_t port, const wire::Frame& frame)
{
    const auto* datagram = frame.as<wire::OspfDatagram>();
    Interface& interface = interfaces_.at(port);
    // With a key, to accept a packet is to use up its sequence number.
    if (!running_ || limit_ == NeighborState::down || datagram == nullptr || config_.key) {
        return false;
    }
    const auto* hello = frame.ospf<Hello>();
    return !accepts(interface, *datagram) || (hello != nullptr && absorb_hello(interface, frame, *hello));
}

void Router::on_frame(std::size_t port, const wire::Frame& frame)
{
    const auto* datagram = frame.as<wire::OspfDatagram>();
    Interface& interface = interfaces_.at(port);
    if (!running_ || limit_ == NeighborState::down || datagram == nullptr || !is_operational(interface) ||
        !accepts(interface, *datagram)) {
        return;
    }
    if (const auto* hello = frame.ospf<Hello>()) {
        on_hello(interface, frame, *hello);
        return;
    }
    const auto found = interface.neighbors.find(datagram->packet.router_id);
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
    end_expired_help();
    for (Interface& interface : interfaces_) {
        Time next_expiry = never;
        interface.has_lost_neighbors = false;
        for (auto& [id, neighbor] : interface.neighbors) {
            if (due(neighbor.inactivity)) {
                set_state(interface, neighbor, NeighborState::down);
            }
            if (due(neighbor.two_way_due)) {
                two_way_received(interface, neighbor);
            }
            next_expiry = std::min(next_expiry, neighbor.inactivity);
            interface.has_lost_neighbors |= neighbor.state == NeighborState::down;
        }
        // A hello that is absorbed moves a timer with no wake-up of its own.
        if (next_expiry != never) {
            wake_at(next_expiry);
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
    }
    age();
    if (!restarting_) {
        maintain_own_lsas();
    }
}

Peer Router::group(bool designated_only) const
{
    wire::IpAddress address = designated_only ? all_d_routers : all_spf_routers;
    if (config_.version == Version::v3) {
        address = designated_only ? all_d_routers_v3 : all_spf_routers_v3;
    }
    return {address, wire::multicast_mac(address)};
}

Transmission Router::packet(const Interface& interface, const Peer& to, PacketBody body)
{
    const Port& port = interface.config.port;
    wire::OspfDatagram datagram{.source = interface.address,
                                .destination = to.address,
                                .ttl = static_cast<std::uint8_t>(interface.is(NetworkType::virtual_link) ? 64 : 1),
                                .packet = {.version = config_.version,
                                           .router_id = config_.id,
                                           .area_id = interface.config.area,
                                           .body = std::move(body)}};
    if (config_.key) {
        // OSPFv2 allows a repeated number, which survives a neighbor that handles a burst of packets out of order.
        if (config_.version == Version::v3 || due(next_sequence_number_)) {
            ++sequence_number_;
            next_sequence_number_ = now() + 1s;
        }
        authenticate(datagram, *config_.key, sequence_number_);
    }
    return {port.link, {to.mac, port.mac, std::move(datagram)}};
}

void Router::send_to(const Interface& interface, const Neighbor* neighbor, PacketBody body)
{
    // On a point-to-point network everything goes to AllSPFRouters (RFC 2328 8.1).
    if (neighbor != nullptr && !interface.is(NetworkType::point_to_point)) {
        transmit(packet(interface, neighbor->peer, std::move(body)));
    } else if (interface.multicasts()) {
        const bool to_designated = interface.elects() && !interface.is_designated(interface.name);
        transmit(packet(interface, group(to_designated), std::move(body)));
    } else {
        for (const auto& [id, each] : interface.neighbors) {
            if (each.state >= NeighborState::exchange) {
                transmit(packet(interface, each.peer, body));
            }
        }
    }
}

Router::Place Router::place_of(const LsaKey& key, std::size_t interface) const
{
    const FloodingScope scope = scope_of(key.type);
    std::size_t first = 0;
    while (&database(scope, first) != &database(scope, interface)) {
        ++first;
    }
    return {first, key};
}

bool Router::spreads(LsType type, const Interface& home, const Interface& interface)
{
    const FloodingScope scope = scope_of(type);
    if (scope == FloodingScope::link) {
        return home.index == interface.index;
    }
    return interface.carries(type) && (scope == FloodingScope::as || home.config.area == interface.config.area);
}

Database& Router::database_for(const LsaKey& key, Interface& interface)
{
    return const_cast<Database&>(database(scope_of(key.type), interface.index));
}

StoredLsa* Router::lookup(const LsaKey& key, Interface& interface)
{
    Database& lsas = database_for(key, interface);
    const auto found = lsas.find(key);
    return found == lsas.end() ? nullptr : &found->second;
}

} // namespace gracecheck::speaker::ospf
