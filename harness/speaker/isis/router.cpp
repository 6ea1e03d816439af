#include "speaker/isis/router.hpp"

namespace gracecheck::speaker::isis {

Router::Router(Config config) : Node(ports_of(config.circuits)), config_(std::move(config))
{
    for (const CircuitConfig& circuit : config_.circuits) {
        circuits_.push_back({circuit, static_cast<std::uint8_t>(circuits_.size() + 1)});
    }
}

void Router::start()
{
    stop();
    running_ = true;
    for (Circuit& circuit : circuits_) {
        circuit.next_hello = now();
        circuit.elections_begin = after(2 * config_.hello_interval); // RFC 1142 8.4.4.
        for (CircuitLevel& level : circuit.levels) {
            level.lan_id = {config_.id, circuit.id};
        }
    }
}

void Router::stop()
{
    running_ = false;
    for (Circuit& circuit : circuits_) {
        circuit = {circuit.config, circuit.id};
    }
    databases_ = {};
    originated_.clear();
}

void Router::hold(AdjacencyState limit)
{
    limit_ = limit;
    for (Circuit& circuit : circuits_) {
        for (const Level level : each_of(config_.levels)) {
            for (auto& [mac, adjacency] : circuit.at(level).adjacencies) {
                set_state(circuit, level, adjacency, adjacency.state);
            }
        }
    }
}

void Router::set_priority(std::uint8_t priority, std::size_t circuit)
{
    config_.circuits.at(circuit).priority = priority;
    circuits_.at(circuit).config.priority = priority;
    circuits_.at(circuit).next_hello = now();
}

AdjacencyState Router::state_of(SystemId neighbor, Level level, std::size_t circuit) const
{
    for (const auto& [mac, adjacency] : circuits_.at(circuit).at(level).adjacencies) {
        if (adjacency.id == neighbor) {
            return adjacency.state;
        }
    }
    return AdjacencyState::down;
}

const Pdu* Router::find(Level level, LspId id) const
{
    const Database& lsps = databases_.at(number_of(level) - 1);
    const auto found = lsps.find(id);
    return found == lsps.end() ? nullptr : &found->second.pdu;
}

bool Router::idle() const
{
    return std::ranges::all_of(circuits_, [](const Circuit& circuit) {
        return std::ranges::all_of(circuit.levels, [](const CircuitLevel& level) { return level.srm.empty(); });
    });
}

void Router::on_frame(std::size_t port, const wire::Frame& frame)
{
    const auto* pdu = frame.as<Pdu>();
    if (!running_ || pdu == nullptr || !accepts(*pdu)) {
        return;
    }
    Circuit& circuit = circuits_.at(port);
    const auto adjacent_at = [&](Level level) {
        const auto& adjacencies = circuit.at(level).adjacencies;
        const auto found = adjacencies.find(frame.source);
        return found != adjacencies.end() && found->second.state == AdjacencyState::up;
    };
    if (pdu->as<Hello>() != nullptr) {
        on_hello(circuit, frame.source, *pdu);
    } else if (const auto* lsp = pdu->as<Lsp>(); lsp != nullptr && adjacent_at(lsp->level)) {
        on_lsp(circuit, *pdu);
    } else if (const auto* csnp = pdu->as<Csnp>(); csnp != nullptr && adjacent_at(csnp->level)) {
        on_snp(circuit, csnp->level, circuit.at(csnp->level).adjacencies.at(frame.source), *pdu);
    } else if (const auto* psnp = pdu->as<Psnp>(); psnp != nullptr && adjacent_at(psnp->level)) {
        // On a LAN only the DIS answers a PSNP (RFC 1142 7.3.17).
        if (!circuit.is_lan() || circuit.at(psnp->level).is_dis) {
            on_snp(circuit, psnp->level, circuit.at(psnp->level).adjacencies.at(frame.source), *pdu);
        }
    }
}

void Router::on_tick()
{
    if (!running_) {
        return;
    }
    const std::vector<Level> levels = each_of(config_.levels);
    for (Circuit& circuit : circuits_) {
        for (const Level level : levels) {
            expire_adjacencies(circuit, level);
            elect_dis(circuit, level);
        }
        if (due(circuit.next_hello)) {
            for (const Level level : hello_levels(circuit)) {
                send_regular_hello(circuit, level);
            }
            circuit.next_hello = after(config_.hello_interval);
        }
    }
    for (const Level level : levels) {
        maintain_own_lsps(level);
        age(level);
        for (Circuit& circuit : circuits_) {
            send_lsps(circuit, level);
            send_psnps(circuit, level);
            send_csnps(circuit, level);
        }
    }
}

void Router::send(const Circuit& circuit, Level level, Pdu pdu)
{
    transmit(framed(circuit, level, std::move(pdu)));
}

Transmission Router::framed(const Circuit& circuit, Level level, Pdu pdu) const
{
    const auto authenticate = [&] {
        // An LSP keeps its originator's authentication.
        if (config_.key && pdu.as<Lsp>() == nullptr) {
            pdu = authenticated(pdu, *config_.key);
        }
    };
    // A point-to-point hello needs its padding only until the adjacency is up (RFC 1142 8.2.3).
    if (pdu.as<Hello>() != nullptr && (circuit.is_lan() || !circuit.at(level).any_up())) {
        authenticate(); // For the room that it takes.
        pad(pdu, circuit.pdu_size());
    }
    authenticate();
    const wire::MacAddress lan_group = level == Level::one ? all_l1_iss : all_l2_iss;
    const Port& port = circuit.config.port;
    return {port.link, {circuit.is_lan() ? lan_group : all_iss, port.mac, std::move(pdu)}}; // RFC 5309 4.1.
}

} // namespace gracecheck::speaker::isis
