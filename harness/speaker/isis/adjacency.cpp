// Hellos, adjacencies and the DIS: RFC 1142 8.2 and 8.4, RFC 5303 3.2.
#include "speaker/isis/router.hpp"

namespace gracecheck::speaker::isis {

bool Router::CircuitLevel::any_up() const
{
    return std::ranges::any_of(adjacencies, [](const auto& entry) { return entry.second.state == AdjacencyState::up; });
}

std::vector<Level> Router::hello_levels(const Circuit& circuit) const
{
    std::vector<Level> levels = each_of(config_.levels);
    levels.resize(circuit.is_lan() ? levels.size() : 1);
    return levels;
}

void Router::send_regular_hello(Circuit& circuit, Level level)
{
    Pdu pdu = hello(circuit, level);
    if (hello_edit_) {
        hello_edit_(pdu);
    }
    send(circuit, level, std::move(pdu));
}

Pdu Router::hello(const Circuit& circuit, Level level) const
{
    Hello fixed{.circuit_type = config_.levels,
                .source = config_.id,
                .holding_time = seconds_field<std::uint16_t>(config_.holding_time)};
    Tlvs tlvs{to_tlv(ProtocolSupported{ProtocolSupported::ipv4}), to_tlv(Area{config_.area}),
              to_tlv(Ipv4Interface{circuit.config.port.address.address})};
    if (const std::optional<wire::Ipv6Address> link_local = circuit.config.port.link_local) {
        tlvs.front().value.push_back(ProtocolSupported::ipv6);
        tlvs.push_back(to_tlv(Ipv6Interface{*link_local}));
        if (config_.style.has_ipv6_topology) {
            tlvs.push_back(both_topologies());
        }
    }
    for (const BfdEnabled& each : circuit.config.bfd) {
        append(tlvs, each);
    }
    if (circuit.is_lan()) {
        fixed.lan = {level, circuit.config.priority, circuit.at(level).lan_id};
        for (const auto& [mac, adjacency] : circuit.at(level).adjacencies) {
            if (adjacency.state != AdjacencyState::down) {
                append(tlvs, LanNeighbor{mac});
            }
        }
    } else {
        fixed.local_circuit_id = circuit.id;
        tlvs.push_back(to_tlv(three_way(circuit)));
    }
    return {fixed, tlvs};
}

ThreeWay Router::three_way(const Circuit& circuit) const
{
    for (const Level level : each_of(config_.levels)) {
        for (const auto& [mac, adjacency] : circuit.at(level).adjacencies) {
            if (adjacency.state != AdjacencyState::down) {
                const auto state =
                    adjacency.state == AdjacencyState::up ? ThreeWayState::up : ThreeWayState::initializing;
                return {state, circuit.id, adjacency.id, adjacency.circuit_id};
            }
        }
    }
    return {ThreeWayState::down, circuit.id};
}

void Router::on_hello(Circuit& circuit, wire::MacAddress source, const Pdu& pdu)
{
    const auto& received = std::get<Hello>(pdu.fixed);
    if (received.lan.has_value() != circuit.is_lan()) {
        return;
    }
    const std::vector<Area> areas = entries<Area>(pdu.tlvs);
    const bool same_area = std::ranges::find(areas, config_.area, &Area::address) != areas.end();
    for (const Level level : each_of(config_.levels)) {
        const bool offered = includes(received.circuit_type, level) && (!received.lan || received.lan->level == level);
        if (!offered || (level == Level::one && !same_area)) {
            continue;
        }
        Adjacency& adjacency = circuit.at(level).adjacencies[source];
        if (adjacency.id != received.source) {
            set_state(circuit, level, adjacency, AdjacencyState::down);
            adjacency.id = received.source;
        }
        accept_hello(circuit, level, adjacency, pdu);
    }
}

void Router::accept_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu)
{
    const std::optional<AdjacencyState> state = next_state(circuit, adjacency.state, pdu);
    if (!state) {
        return;
    }
    const auto& received = std::get<Hello>(pdu.fixed);
    adjacency.expiry = after(Seconds(received.holding_time));
    if (received.lan) {
        adjacency.priority = received.lan->priority & 0x7fU;
        adjacency.lan_id = received.lan->lan_id;
    } else if (const auto option = first<ThreeWay>(pdu.tlvs)) {
        adjacency.circuit_id = option->circuit_id;
    }
    if (const auto address = first<Ipv4Interface>(pdu.tlvs)) {
        adjacency.ipv4 = address->address;
    }
    if (const auto address = first<Ipv6Interface>(pdu.tlvs)) {
        adjacency.ipv6 = address->address;
    }
    if (const bool has_it = lists_ipv6_topology(pdu.tlvs);
        std::exchange(adjacency.has_ipv6_topology, has_it) != has_it) {
        ++changes_;
    }
    adjacency.has_bfd_tlv = has_tlv(pdu.tlvs, BfdEnabled::code);
    set_state(circuit, level, adjacency, *state);
}

/// The state that a hello leads to. Without a value, the hello is discarded.
std::optional<AdjacencyState> Router::next_state(const Circuit& circuit, AdjacencyState current, const Pdu& pdu) const
{
    if (circuit.is_lan()) {
        const std::vector<LanNeighbor> heard = entries<LanNeighbor>(pdu.tlvs);
        const bool two_way = std::ranges::find(heard, circuit.config.port.mac, &LanNeighbor::address) != heard.end();
        return two_way ? AdjacencyState::up : AdjacencyState::initializing;
    }
    const std::optional<ThreeWay> option = first<ThreeWay>(pdu.tlvs);
    if (!option) {
        return AdjacencyState::up;
    }
    if (option->neighbor.value_or(config_.id) != config_.id ||
        option->neighbor_circuit_id.value_or(circuit.id) != circuit.id) {
        return std::nullopt;
    }
    switch (option->state) {
    case ThreeWayState::down:
        return AdjacencyState::initializing;
    case ThreeWayState::initializing:
        return AdjacencyState::up;
    case ThreeWayState::up:
        return current == AdjacencyState::down ? AdjacencyState::down : AdjacencyState::up;
    }
    return std::nullopt;
}

void Router::set_state(Circuit& circuit, Level level, Adjacency& adjacency, AdjacencyState state)
{
    state = std::min(state, limit_);
    if (std::exchange(adjacency.state, state) == state) {
        return;
    }
    ++changes_;
    circuit.next_hello = now();
    // RFC 1142 7.3.17: a point-to-point circuit that comes up gets every LSP and a complete set of CSNPs.
    if (state == AdjacencyState::up && !circuit.is_lan()) {
        resynchronize(circuit, level);
    }
}

void Router::expire_adjacencies(Circuit& circuit, Level level)
{
    if (std::erase_if(circuit.at(level).adjacencies, [&](const auto& entry) { return due(entry.second.expiry); }) > 0) {
        ++changes_;
        circuit.next_hello = now();
    }
}

void Router::elect_dis(Circuit& circuit, Level level)
{
    if (!circuit.is_lan() || !due(circuit.elections_begin)) {
        return;
    }
    CircuitLevel& state = circuit.at(level);
    auto best = std::pair(circuit.config.priority, circuit.config.port.mac);
    const Adjacency* winner = nullptr;
    for (const auto& [mac, adjacency] : state.adjacencies) {
        if (adjacency.state == AdjacencyState::up && std::pair(adjacency.priority, mac) > best) {
            best = {adjacency.priority, mac};
            winner = &adjacency;
        }
    }
    const bool is_dis = winner == nullptr && state.any_up();
    const NodeId lan_id = winner != nullptr ? winner->lan_id : NodeId{config_.id, circuit.id};
    if (is_dis != state.is_dis) {
        state.next_csnp = is_dis ? now() : never;
    }
    if (is_dis && state.lan_id != lan_id && state.lan_id.pseudonode != 0) {
        purge(level, {state.lan_id}); // The pseudonode of the DIS before.
    }
    if (state.lan_id != lan_id) {
        ++changes_;
        circuit.next_hello = now();
    }
    state.is_dis = is_dis;
    state.lan_id = lan_id;
}

} // namespace gracecheck::speaker::isis
