// Database exchange: RFC 2328 10.6 to 10.9, RFC 5250 3.2.
#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {
namespace {

using DD = DatabaseDescription;

constexpr std::uint8_t opening_flags = DD::initialize | DD::more | DD::master;
constexpr std::size_t request_size = 12;

bool is_duplicate(const std::optional<DD>& last, const DD& received)
{
    return last && last->flags == received.flags && last->options == received.options &&
           last->sequence == received.sequence;
}

} // namespace

DD Router::blank_description(const Interface& interface, const Neighbor& neighbor) const
{
    return {.mtu = interface.is(NetworkType::virtual_link) ? std::uint16_t{0} : interface.config.port.mtu,
            .options = packet_options(interface) | (config_.version == Version::v2 ? option_o : 0U),
            .sequence = neighbor.dd_sequence};
}

void Router::start_exchange(Interface& interface, Neighbor& neighbor)
{
    set_state(interface, neighbor, NeighborState::exstart);
    next_dd_sequence_ += 1000;
    neighbor.dd_sequence = next_dd_sequence_;
    neighbor.last_sent = blank_description(interface, neighbor);
    neighbor.last_sent.flags = opening_flags;
    neighbor.resend_description = now();
}

void Router::on_description(Interface& interface, Neighbor& neighbor, const DD& description)
{
    if (description.mtu > interface.config.port.mtu) {
        return;
    }
    two_way_received(interface, neighbor);
    if (neighbor.state < NeighborState::exstart || limit_ == NeighborState::exstart) {
        return;
    }
    if (neighbor.state == NeighborState::exstart) {
        if (negotiate(interface, neighbor, description)) {
            accept_description(interface, neighbor, description);
        }
        return;
    }
    if (is_duplicate(neighbor.last_received, description)) {
        if (!neighbor.we_are_master) {
            send_to(interface, &neighbor, neighbor.last_sent);
        }
        return;
    }
    const bool in_sequence = neighbor.state == NeighborState::exchange && !description.has(DD::initialize) &&
                             description.has(DD::master) != neighbor.we_are_master && neighbor.last_received &&
                             description.options == neighbor.last_received->options &&
                             description.sequence == neighbor.dd_sequence + (neighbor.we_are_master ? 0 : 1);
    if (!in_sequence) {
        start_exchange(interface, neighbor); // SeqNumberMismatch.
    } else if (limit_ > NeighborState::exchange) {
        accept_description(interface, neighbor, description);
    }
}

bool Router::negotiate(Interface& interface, Neighbor& neighbor, const DD& description)
{
    const bool opens = description.has(opening_flags) && description.headers.empty();
    const bool answers = !description.has(DD::initialize) && !description.has(DD::master) &&
                         description.sequence == neighbor.dd_sequence;
    neighbor.we_are_master = neighbor.identity.id < config_.id;
    if (neighbor.we_are_master ? !answers : !opens) {
        if (opens) {
            neighbor.resend_description = now(); // The neighbour has only just become ready for our opening packet.
        }
        return false;
    }
    neighbor.last_received = description;
    neighbor.resend_description = never;
    set_state(interface, neighbor, NeighborState::exchange);
    for (const FloodingScope scope : {FloodingScope::area, FloodingScope::as, FloodingScope::link}) {
        for (const auto& [key, stored] : database(scope, interface.index)) {
            if (!interface.carries(key.type) || !neighbor.takes(key.type)) {
                continue;
            }
            if (stored.header_at(now()).is_max_age()) {
                neighbor.retransmission_list[key] = after(config_.retransmit_interval);
            } else {
                neighbor.summary_list.push_back(key);
            }
        }
    }
    return true;
}

void Router::accept_description(Interface& interface, Neighbor& neighbor, const DD& description)
{
    neighbor.last_received = description;
    neighbor.resend_description = never;
    for (const LsaHeader& header : description.headers) {
        const StoredLsa* stored = lookup(header.key, interface);
        if (interface.carries(header.key.type) &&
            (stored == nullptr || std::is_gt(recency(header, stored->header_at(now()))))) {
            neighbor.request_list[header.key] = header;
        }
    }
    const auto both_finished = [&] { return !neighbor.last_sent.has(DD::more) && !description.has(DD::more); };
    if (neighbor.we_are_master) {
        ++neighbor.dd_sequence;
        if (!both_finished()) {
            // A master that is held in Exchange never takes its turn.
            if (limit_ > NeighborState::exchange) {
                send_next_description(interface, neighbor);
                neighbor.resend_description = after(config_.retransmit_interval);
            }
            return;
        }
    } else {
        neighbor.dd_sequence = description.sequence;
        send_next_description(interface, neighbor);
    }
    if (both_finished()) {
        set_state(interface, neighbor, NeighborState::loading);
    }
}

void Router::send_next_description(Interface& interface, Neighbor& neighbor)
{
    DD description = blank_description(interface, neighbor);
    while (!neighbor.summary_list.empty() && description.headers.size() < interface.room() / lsa_header_size) {
        if (const StoredLsa* stored = lookup(neighbor.summary_list.front(), interface)) {
            description.headers.push_back(stored->header_at(now()));
        }
        neighbor.summary_list.pop_front();
    }
    const bool more = !neighbor.summary_list.empty() || limit_ == NeighborState::exchange;
    description.flags = static_cast<std::uint8_t>((more ? DD::more : 0) | (neighbor.we_are_master ? DD::master : 0));
    neighbor.last_sent = description;
    send_to(interface, &neighbor, description);
}

void Router::on_request(Interface& interface, Neighbor& neighbor, const LinkStateRequest& request)
{
    std::vector<Lsa> lsas;
    for (const LsaKey& key : request.keys) {
        const StoredLsa* stored = lookup(key, interface);
        if (stored == nullptr) {
            start_exchange(interface, neighbor); // BadLSReq.
            return;
        }
        lsas.push_back(stored->for_transmission(now(), config_.transmit_delay));
    }
    send_updates(interface, &neighbor, lsas);
}

void Router::continue_exchange(Interface& interface, Neighbor& neighbor)
{
    if (due(neighbor.resend_description)) {
        send_to(interface, &neighbor, neighbor.last_sent);
        neighbor.resend_description = after(config_.retransmit_interval);
    }
    if (neighbor.state != NeighborState::loading || limit_ < NeighborState::full) {
        return;
    }
    if (neighbor.request_list.empty()) {
        set_state(interface, neighbor, NeighborState::full);
        return;
    }
    std::erase_if(neighbor.requested, [&](const LsaKey& key) { return !neighbor.request_list.contains(key); });
    if (neighbor.requested.empty()) {
        for (const auto& [key, header] : neighbor.request_list) {
            if (neighbor.requested.size() == interface.room() / request_size) {
                break;
            }
            neighbor.requested.push_back(key);
        }
    } else if (!due(neighbor.resend_request)) {
        return;
    }
    send_to(interface, &neighbor, LinkStateRequest{neighbor.requested});
    neighbor.resend_request = after(config_.retransmit_interval);
}

} // namespace gracecheck::speaker::ospf
