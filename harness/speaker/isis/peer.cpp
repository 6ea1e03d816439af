#include "speaker/isis/peer.hpp"

namespace gracecheck::speaker::isis {

void Peer::resume()
{
    paused_ = false;
    greet();
    for (Circuit& circuit : circuits_) {
        for (CircuitLevel& level : circuit.levels) {
            for (auto& [mac, adjacency] : level.adjacencies) {
                adjacency.expiry = after(config_.holding_time);
            }
        }
    }
}

Pdu Peer::hello_with(Level level, const Restart& restart) const
{
    Pdu pdu = Router::hello(circuits_.front(), level);
    pdu.tlvs.push_back(to_tlv(restart));
    return pdu;
}

void Peer::greet()
{
    for (Circuit& circuit : circuits_) {
        circuit.next_hello = now();
    }
}

void Peer::acknowledge()
{
    for (const Circuit& circuit : circuits_) {
        for (const Level level : hello_levels(circuit)) {
            for (const auto& [mac, adjacency] : circuit.at(level).adjacencies) {
                acknowledge(circuit, level, adjacency, false);
            }
        }
    }
}

void Peer::synchronize()
{
    for (Circuit& circuit : circuits_) {
        for (const Level level : each_of(config_.levels)) {
            resynchronize(circuit, level);
        }
    }
}

void Peer::on_frame(std::size_t port, const wire::Frame& frame)
{
    if (!paused_) {
        Router::on_frame(port, frame);
    }
}

void Peer::on_tick()
{
    if (paused_) {
        return;
    }
    for (Circuit& circuit : circuits_) {
        for (CircuitLevel& level : circuit.levels) {
            for (auto& [mac, adjacency] : level.adjacencies) {
                if (keeps_adjacencies_ && due(adjacency.expiry)) {
                    adjacency.expiry = after(config_.holding_time);
                }
            }
        }
    }
    Router::on_tick();
}

/// RFC 8706 3.2.1 to 3.2.3. It leaves the holding time to the case, and is always the one to send CSNPs.
void Peer::accept_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu)
{
    const Restart received = help.capable ? first<Restart>(pdu.tlvs).value_or(Restart{}) : Restart{};
    if (received.rr && adjacency.state == AdjacencyState::up) {
        adjacency.expiry = after(Seconds(std::get<Hello>(pdu.fixed).holding_time));
        adjacency.circuit_id = first<ThreeWay>(pdu.tlvs).value_or(ThreeWay{}).circuit_id;
        resynchronize(circuit, level);
    } else {
        Router::accept_hello(circuit, level, adjacency, pdu);
    }
    if (!received.ra) {
        adjacency.suppressed = received.sa;
    }
    if ((received.rr || received.pr) && help.acknowledges &&
        (circuit.is_lan() || level == each_of(config_.levels).back())) {
        acknowledge(circuit, level, adjacency, received.pr);
    }
}

void Peer::acknowledge(const Circuit& circuit, Level level, const Adjacency& adjacency, bool plan)
{
    Restart reply{.ra = !plan,
                  .pa = plan,
                  .remaining_time = seconds_field<std::uint16_t>(
                      help.remaining_time ? *help.remaining_time : std::max<Duration>(adjacency.expiry - now(), 0s))};
    if (help.names_addressee) {
        reply.neighbor = help.addressee.value_or(adjacency.id);
    }
    Pdu pdu = Router::hello(circuit, level);
    pdu.tlvs.push_back(to_tlv(reply));
    send(circuit, level, std::move(pdu));
}

Pdu Peer::hello(const Circuit& circuit, Level level) const
{
    Pdu pdu = Router::hello(circuit, level);
    if (help.capable) {
        pdu.tlvs.push_back(to_tlv(signal));
    }
    return pdu;
}

ThreeWay Peer::three_way(const Circuit& circuit) const
{
    ThreeWay option = Router::three_way(circuit);
    if (option.neighbor_circuit_id && !help.echoes_circuit_id) {
        *option.neighbor_circuit_id += 100;
    }
    return option;
}

void Peer::send(const Circuit& circuit, Level level, Pdu pdu)
{
    if (const auto* lsp = pdu.as<Lsp>(); lsp != nullptr && help.withheld.contains(lsp->entry.id)) {
        return;
    }
    if (auto* csnp = std::get_if<Csnp>(&pdu.fixed)) {
        if (!includes(help.csnp_levels, level)) {
            return;
        }
        if (!help.completes_csnps) {
            csnp->end = entries<LspEntry>(pdu.tlvs).back().id;
        }
    }
    Router::send(circuit, level, std::move(pdu));
}

} // namespace gracecheck::speaker::isis
