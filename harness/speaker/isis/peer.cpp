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
    if (const auto* pdu = frame.as<Pdu>()) {
        learn_style(circuits_.at(port), *pdu);
    }
    if (!paused_) {
        Router::on_frame(port, frame);
    }
}

void Peer::speak_as(const Peer& other)
{
    config_.style = other.config_.style;
    has_seen_narrow_ = other.has_seen_narrow_;
    has_seen_wide_ = other.has_seen_wide_;
}

/// The peer never unlearns a style, because one fragment or one hello may show only a part of it.
void Peer::learn_style(Circuit& circuit, const Pdu& pdu)
{
    if (const auto* hello = pdu.as<Hello>(); hello != nullptr && hello->source == leader_) {
        config_.style.has_ipv6_topology |= lists_ipv6_topology(pdu.tlvs);
        if (repeats_bfd_tlv_ && has_tlv(pdu.tlvs, BfdEnabled::code)) {
            circuit.config.bfd = entries<BfdEnabled>(pdu.tlvs);
        }
    } else if (const auto* lsp = pdu.as<Lsp>(); lsp != nullptr && lsp->entry.id.node.system == leader_) {
        has_seen_narrow_ |= has_tlv(pdu.tlvs, NarrowIsReach::code) || has_tlv(pdu.tlvs, NarrowIpReach::code);
        has_seen_wide_ |= has_tlv(pdu.tlvs, IsReach::code) || has_tlv(pdu.tlvs, Ipv4Reach::code);
        if (has_seen_narrow_) {
            config_.style.metrics = has_seen_wide_ ? Metrics::transition : Metrics::narrow;
        }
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
                if (due(adjacency.expiry) && keeps_adjacencies_) {
                    adjacency.expiry = after(config_.holding_time);
                } else if (due(adjacency.expiry) && adjacency.state == AdjacencyState::up) {
                    last_timeout_ = now();
                }
            }
        }
    }
    for (const Level level : each_of(config_.levels)) {
        if (const auto repeat = repeats_.find(level); repeat != repeats_.end() && due(repeat->second)) {
            repeats_.erase(repeat);
            resynchronize(circuits_.front(), level);
        }
        // A withheld purge stays fresh, however long the neighbor is away.
        for (const LspId id : help.withheld) {
            if (const auto found = database(level).find(id);
                found != database(level).end() && found->second.is_purge()) {
                found->second.expiry = now();
            }
        }
    }
    Router::on_tick();
}

/// RFC 8706 3.2.1 to 3.2.3. It is always the one to send CSNPs.
void Peer::accept_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu)
{
    const Restart received = help.capable ? first<Restart>(pdu.tlvs).value_or(Restart{}) : Restart{};
    const bool was_up = adjacency.state == AdjacencyState::up;
    const Time expiry = adjacency.expiry;
    if (received.rr && was_up) {
        adjacency.circuit_id = first<ThreeWay>(pdu.tlvs).value_or(ThreeWay{}).circuit_id;
        resynchronize(circuit, level);
    } else {
        Router::accept_hello(circuit, level, adjacency, pdu);
    }
    if ((received.rr || (received.sa && !was_up && !circuit.is_lan())) && help.repeats_after &&
        adjacency.state == AdjacencyState::up) {
        repeats_[level] = after(*help.repeats_after);
    } else if (!received.ra && !received.sa) {
        repeats_.erase(level);
    }
    adjacency.expiry = was_up && received.pr && adjacency.planned_restart ? expiry : adjacency.expiry;
    hold_for_restart(adjacency, pdu, received);
    if (!received.ra) {
        adjacency.suppressed = received.sa;
    }
    if (received.rr && signal.rr) {
        circuit.next_hello = now(); // The neighbor accepts CSNPs only from a router that it has heard.
    }
    if ((received.rr || received.pr) && help.acknowledges &&
        (circuit.is_lan() || level == each_of(config_.levels).back())) {
        acknowledge(circuit, level, adjacency, received.pr);
    }
}

/// Only the first RR and the first PR refresh the holding time, unless the case has it promise a time of its own.
void Peer::hold_for_restart(Adjacency& adjacency, const Pdu& hello, const Restart& received)
{
    const Seconds holding_time(std::get<Hello>(hello.fixed).holding_time);
    const bool was_restarting = std::exchange(adjacency.restart_mode, received.rr);
    const bool was_planning = std::exchange(adjacency.planned_restart, received.pr);
    if (received.rr && help.remaining_time) {
        adjacency.expiry = after(std::max(holding_time, *help.remaining_time));
    } else if (received.rr && !was_restarting) {
        adjacency.expiry = after(holding_time);
    } else if (received.pr && !was_planning && received.remaining_time) {
        // With a time of 0, the adjacency would fall and rise again without any pause.
        adjacency.expiry = after(std::max<Duration>(Seconds(*received.remaining_time), 1s));
    }
}

void Peer::acknowledge(const Circuit& circuit, Level level, const Adjacency& adjacency, bool plan)
{
    if (circuit.is_lan() && !includes(help.ra_levels, level)) {
        return;
    }
    Restart reply{
        .ra = !plan,
        .pa = plan,
        .remaining_time = seconds_field<std::uint16_t>(
            help.remaining_time && !plan ? *help.remaining_time : std::max<Duration>(adjacency.expiry - now(), 0s))};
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
    // Before the neighbor has restarted, a wrong circuit ID would end the adjacency.
    const bool is_helping = std::ranges::any_of(each_of(config_.levels), [&](Level level) {
        return std::ranges::any_of(circuit.at(level).adjacencies,
                                   [](const auto& entry) { return entry.second.restart_mode; });
    });
    if (option.neighbor_circuit_id && !help.echoes_circuit_id && is_helping) {
        *option.neighbor_circuit_id += 100;
    }
    return option;
}

/// The first piece has the first entry, the second piece has the second entry, and the third piece has the rest.
void Peer::send_pieces(const Circuit& circuit, Level level, const Pdu& csnp)
{
    const std::vector<LspEntry> listed = entries<LspEntry>(csnp.tlvs);
    std::vector<Pdu> pieces;
    Csnp range = std::get<Csnp>(csnp.fixed);
    for (const LspEntry& entry : listed) {
        if (pieces.size() < 3) {
            range.end = pieces.size() == 2 || entry == listed.back() ? std::get<Csnp>(csnp.fixed).end : entry.id;
            pieces.push_back({range});
            range.start = range.end.successor();
        }
        append(pieces.back().tlvs, entry);
    }
    if (help.pieces == Help::Pieces::reversed) {
        std::ranges::reverse(pieces);
    } else if (help.pieces == Help::Pieces::middle_lost && pieces.size() > 1) {
        pieces.erase(pieces.begin() + 1);
    }
    for (Pdu& piece : pieces) {
        Router::send(circuit, level, std::move(piece));
    }
}

void Peer::send(const Circuit& circuit, Level level, Pdu pdu)
{
    if (const auto* lsp = pdu.as<Lsp>();
        lsp != nullptr && help.withheld.contains(lsp->entry.id) && includes(help.withheld_levels, level)) {
        return;
    }
    if (auto* csnp = std::get_if<Csnp>(&pdu.fixed)) {
        if (!includes(help.csnp_levels, level)) {
            return;
        }
        if (!help.completes_csnps) {
            csnp->end = entries<LspEntry>(pdu.tlvs).back().id;
        }
        if (help.pieces != Help::Pieces::none) {
            send_pieces(circuit, level, pdu);
            return;
        }
    }
    Router::send(circuit, level, std::move(pdu));
}

} // namespace gracecheck::speaker::isis
