// The Hello protocol and the states that it drives: RFC 2328 9.3, 9.5 and 10.3 to 10.5.
#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {
namespace {

Candidate candidate_of(const wire::OspfDatagram& datagram, const Hello& hello)
{
    const RouterId id = datagram.packet.router_id;
    return {id,
            datagram.packet.version == Version::v2 ? std::get<wire::Ipv4Address>(datagram.source) : id,
            hello.priority,
            {hello.designated_router, hello.backup_designated_router}};
}

} // namespace

void Router::send_hello(Interface& interface)
{
    Hello hello{.network_mask =
                    interface.config.is_unnumbered ? wire::Ipv4Address() : interface.config.port.address.mask(),
                .hello_interval = seconds_field<std::uint16_t>(config_.hello_interval),
                .options = packet_options(interface),
                .priority = interface.config.priority,
                .dead_interval = seconds_field<std::uint32_t>(config_.dead_interval),
                .designated_router = interface.designated.router,
                .backup_designated_router = interface.designated.backup,
                .interface_id = interface.id};
    for (const auto& [id, neighbor] : interface.neighbors) {
        if (neighbor.state >= NeighborState::init) {
            hello.neighbors.push_back(id);
        }
    }
    adjust(hello);
    if (hello.neighbors.empty()) {
        interface.adjacent_from = now() + config_.hello_lead;
    }
    interface.next_hello = after(config_.hello_interval);
    if (!is_operational(interface)) {
        return;
    }
    if (interface.multicasts()) {
        transmit(packet(interface, group(false), hello));
    } else if (interface.neighbors.empty() && interface.config.peer) {
        transmit(packet(interface, *interface.config.peer, hello));
    } else {
        for (const auto& [id, neighbor] : interface.neighbors) {
            send_to(interface, &neighbor, hello);
        }
    }
}

bool Router::agrees_with(const Interface& interface, const Hello& hello) const
{
    return Seconds(hello.hello_interval) == config_.hello_interval &&
           Seconds(hello.dead_interval) == config_.dead_interval &&
           ((hello.options ^ options(interface.index)) & (option_e | option_n)) == 0 &&
           (config_.version == Version::v3 || !interface.elects() ||
            hello.network_mask == interface.config.port.address.mask());
}

bool Router::absorb_hello(Interface& interface, const wire::Frame& frame, const Hello& hello)
{
    const auto& datagram = std::get<wire::OspfDatagram>(frame.payload);
    const auto found = interface.neighbors.find(datagram.packet.router_id);
    if (found == interface.neighbors.end() || interface.is_waiting() || interface.has_lost_neighbors ||
        !agrees_with(interface, hello)) {
        return false;
    }
    Neighbor& neighbor = found->second;
    const Candidate candidate = candidate_of(datagram, hello);
    const bool is_as_before = neighbor.state >= NeighborState::two_way && neighbor.latest == candidate &&
                              neighbor.identity == candidate && neighbor.interface_id == hello.interface_id &&
                              neighbor.peer.address == datagram.source && neighbor.peer.mac == frame.source &&
                              std::ranges::find(hello.neighbors, config_.id) != hello.neighbors.end();
    if (is_as_before) {
        neighbor.inactivity = now() + config_.dead_interval;
    }
    return is_as_before;
}

void Router::on_hello(Interface& interface, const wire::Frame& frame, const Hello& hello)
{
    const bool v2 = config_.version == Version::v2;
    if (!agrees_with(interface, hello)) {
        return;
    }
    const auto& datagram = std::get<wire::OspfDatagram>(frame.payload);
    const RouterId id = datagram.packet.router_id;
    // 10.5: here a neighbour is known by its address, so a new router takes the place of one that has gone.
    if (v2) {
        std::erase_if(interface.neighbors, [&](const auto& each) {
            return each.first != id && each.second.state == NeighborState::down &&
                   each.second.peer.address == datagram.source && !helps(interface, each.first, Duty::election);
        });
    }
    const auto [entry, is_new] = interface.neighbors.try_emplace(id);
    Neighbor& neighbor = entry->second;
    const Candidate before = neighbor.identity;
    neighbor.latest = candidate_of(datagram, hello);
    if (is_new || !helps(interface, id, Duty::election)) {
        neighbor.identity = neighbor.latest;
        neighbor.interface_id = hello.interface_id;
    }
    neighbor.peer = {datagram.source, frame.source};
    neighbor.inactivity = after(config_.dead_interval);
    if (neighbor.state == NeighborState::down) {
        set_state(interface, neighbor, NeighborState::init);
    }

    // RFC 3623 2 (3): a restarting router takes its role back when a neighbour still names it.
    if (restarting_ && interface.is_waiting() && hello.designated_router == interface.name) {
        interface.designated.router = interface.name;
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
    neighbor.two_way_due = never;
    if (neighbor.state != NeighborState::init || limit_ < NeighborState::two_way) {
        return;
    }
    if (!due(interface.adjacent_from)) {
        neighbor.two_way_due = wake_at(interface.adjacent_from);
    } else {
        set_state(interface, neighbor, NeighborState::two_way);
        check_adjacency(interface, neighbor);
    }
}

/// The event AdjOK?.
void Router::check_adjacency(Interface& interface, Neighbor& neighbor)
{
    const bool wanted =
        limit_ >= NeighborState::exstart && (!interface.elects() || interface.is_designated(interface.name) ||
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
                    .latest = neighbor.latest,
                    .peer = neighbor.peer,
                    .interface_id = neighbor.interface_id,
                    .sequences = state == NeighborState::down ? decltype(neighbor.sequences)() : neighbor.sequences,
                    .inactivity = state == NeighborState::down ? never : neighbor.inactivity};
    }
    neighbor.state = state;
}

void Router::run_election(Interface& interface)
{
    interface.wait_timer = never;
    interface.neighbor_change = false;
    if (!interface.elects()) {
        return;
    }
    std::vector<Candidate> others;
    for (const auto& [id, neighbor] : interface.neighbors) {
        if (neighbor.state >= NeighborState::two_way || neighbor.two_way_due != never ||
            helps(interface, id, Duty::election)) {
            others.push_back(neighbor.identity);
        }
    }
    const Designated result =
        elect({config_.id, interface.name, interface.config.priority, interface.designated}, others);
    if (std::exchange(interface.designated, result) != result) {
        // Ahead of the Database Descriptions, which make sense only to those who know the result.
        send_hello(interface);
    }
    for (auto& [id, neighbor] : interface.neighbors) {
        check_adjacency(interface, neighbor);
    }
}

} // namespace gracecheck::speaker::ospf
