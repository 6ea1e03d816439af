// The Hello protocol and the states that it drives: RFC 2328 9.3, 9.5 and 10.3 to 10.5.
#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {

void Router::send_hello(Interface& interface)
{
    Hello hello{.network_mask = interface.config.port.address.mask(),
                .hello_interval = seconds_field<std::uint16_t>(config_.hello_interval),
                .priority = interface.config.priority,
                .dead_interval = seconds_field<std::uint32_t>(config_.dead_interval),
                .designated_router = interface.designated.router,
                .backup_designated_router = interface.designated.backup};
    for (const auto& [id, neighbor] : interface.neighbors) {
        if (neighbor.state >= NeighborState::init) {
            hello.neighbors.push_back(id);
        }
    }
    transmit(packet(interface, all_spf_routers, hello));
    interface.next_hello = after(config_.hello_interval);
}

void Router::on_hello(Interface& interface, const wire::Frame& frame, const Hello& hello)
{
    if (Seconds(hello.hello_interval) != config_.hello_interval ||
        Seconds(hello.dead_interval) != config_.dead_interval || (hello.options & option_e) == 0 ||
        (interface.is_broadcast() && hello.network_mask != interface.config.port.address.mask())) {
        return;
    }
    const auto& datagram = std::get<wire::OspfDatagram>(frame.payload);
    const RouterId id = datagram.packet.router_id;
    Neighbor& neighbor = interface.neighbors[id];
    const Candidate before = neighbor.identity;
    if (!helped_.contains(id)) {
        neighbor.identity = {
            id, datagram.source, hello.priority, {hello.designated_router, hello.backup_designated_router}};
    }
    neighbor.mac = frame.source;
    neighbor.inactivity = after(config_.dead_interval);
    if (neighbor.state == NeighborState::down) {
        set_state(interface, neighbor, NeighborState::init);
    }

    // RFC 3623 2 (3): a restarting router takes its role back when a neighbour still names it.
    if (restarting_ && interface.is_waiting() && hello.designated_router == interface.address()) {
        interface.designated.router = interface.address();
        interface.wait_timer = now();
    }

    if (std::ranges::find(hello.neighbors, config_.id) == hello.neighbors.end()) {
        set_state(interface, neighbor, NeighborState::init);
        return;
    }
    two_way_received(interface, neighbor);
    note_declarations(interface, before, neighbor.identity);
}

void Router::note_declarations(Interface& interface, const Candidate& before, const Candidate& current)
{
    const bool backup_seen =
        current.declared.backup == current.address ||
        (current.declared.router == current.address && current.declared.backup == wire::Ipv4Address{});
    if (backup_seen && interface.is_waiting()) {
        interface.wait_timer = now();
    }
    if (before.priority != current.priority || before.declared != current.declared) {
        interface.neighbor_change = true;
    }
}

void Router::two_way_received(Interface& interface, Neighbor& neighbor)
{
    if (neighbor.state == NeighborState::init && limit_ >= NeighborState::two_way) {
        set_state(interface, neighbor, NeighborState::two_way);
        check_adjacency(interface, neighbor);
    }
}

/// The event AdjOK?.
void Router::check_adjacency(Interface& interface, Neighbor& neighbor)
{
    const bool wanted = limit_ >= NeighborState::exstart &&
                        (!interface.is_broadcast() || interface.is_designated(interface.address()) ||
                         interface.is_designated(neighbor.identity.address));
    if (wanted && neighbor.state == NeighborState::two_way) {
        start_exchange(interface, neighbor);
    } else if (!wanted && neighbor.state > NeighborState::two_way) {
        set_state(interface, neighbor, NeighborState::two_way);
    }
}

void Router::set_state(Interface& interface, Neighbor& neighbor, NeighborState state)
{
    if ((neighbor.state >= NeighborState::two_way) != (state >= NeighborState::two_way)) {
        interface.neighbor_change = true;
    }
    if (state <= NeighborState::exstart) {
        neighbor = {.identity = neighbor.identity,
                    .mac = neighbor.mac,
                    .inactivity = state == NeighborState::down ? never : neighbor.inactivity};
    }
    neighbor.state = state;
}

void Router::run_election(Interface& interface)
{
    interface.wait_timer = never;
    interface.neighbor_change = false;
    if (!interface.is_broadcast()) {
        return;
    }
    std::vector<Candidate> others;
    for (const auto& [id, neighbor] : interface.neighbors) {
        if (neighbor.state >= NeighborState::two_way || helped_.contains(id)) {
            others.push_back(neighbor.identity);
        }
    }
    const Designated result =
        elect({config_.id, interface.address(), interface.config.priority, interface.designated}, others);
    if (std::exchange(interface.designated, result) != result) {
        send_hello(
            interface); // Ahead of the Database Descriptions, which make sense only to those who know the result.
    }
    for (auto& [id, neighbor] : interface.neighbors) {
        check_adjacency(interface, neighbor);
    }
}

} // namespace gracecheck::speaker::ospf
