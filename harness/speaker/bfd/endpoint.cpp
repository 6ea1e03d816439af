#include "speaker/bfd/endpoint.hpp"

namespace gracecheck::speaker::bfd {
namespace {

bool has_address(const Port& port, const wire::IpAddress& address)
{
    return address == wire::IpAddress(port.address.address) ||
           (port.link_local &&
            (address == wire::IpAddress(*port.link_local) || address == wire::IpAddress(port.ipv6_address.address)));
}

} // namespace

const Port& Endpoint::port_on(wire::LinkId link) const
{
    return own_ports_.at(std::ranges::find(own_ports_, link, &Port::link) - own_ports_.begin());
}

void Endpoint::open(const Peer& peer)
{
    if (sessions_.contains(peer)) {
        return;
    }
    const Port& port = port_on(peer.link);
    const bool is_ipv4 = std::holds_alternative<wire::Ipv4Address>(peer.address);
    sessions_.emplace(peer, Entry{new_session(), is_ipv4 ? wire::IpAddress(port.address.address)
                                                         : port.link_local.value_or(port.ipv6_address.address)});
    wake_at(now());
}

void Endpoint::restore(wire::LinkId link, const wire::Frame& frame)
{
    const auto& datagram = std::get<wire::BfdDatagram>(frame.payload);
    Session session(parameters_, datagram.packet.your_discriminator);
    session.restore(datagram.packet, now());
    last_discriminator_ = std::max(last_discriminator_, session.discriminator());
    sessions_.insert_or_assign({link, frame.source, datagram.source}, Entry{session, datagram.destination});
    wake_at(now());
}

void Endpoint::shut_down()
{
    resume();
    for (auto& [peer, entry] : sessions_) {
        entry.session.set_enabled(false);
    }
}

void Endpoint::resume()
{
    const bool was_silent = std::exchange(is_silent_, false);
    for (auto& [peer, entry] : sessions_) {
        if (was_silent) {
            entry.session = new_session();
        }
        entry.session.set_enabled(true);
    }
}

void Endpoint::repeat_changes()
{
    for (auto& [peer, entry] : sessions_) {
        entry.was_up = false;
        note_state(peer, entry);
    }
}

bool Endpoint::is_up() const
{
    return !is_silent_ && !sessions_.empty() && std::ranges::all_of(sessions_, [](const auto& each) {
        return each.second.session.state() == State::up && each.second.session.remote().state == State::up;
    });
}

bool Endpoint::absorb(std::size_t port, const wire::Frame& frame)
{
    const auto* datagram = frame.as<wire::BfdDatagram>();
    return is_silent_ || datagram == nullptr || datagram->ttl != wire::bfd::single_hop_ttl ||
           !has_address(own_ports_.at(port), datagram->destination);
}

void Endpoint::on_frame(std::size_t port, const wire::Frame& frame)
{
    const auto& datagram = std::get<wire::BfdDatagram>(frame.payload);
    const Peer sender{own_ports_.at(port).link, frame.source, datagram.source};
    // Once the discriminator is known, the source address does not select the session (RFC 5881 6).
    auto found = std::ranges::find_if(sessions_, [&](const auto& each) {
        return each.second.session.discriminator() == datagram.packet.your_discriminator;
    });
    found = found != sessions_.end() ? found : sessions_.find(sender);
    if (found == sessions_.end() && answers_anybody_) {
        found = sessions_.emplace(sender, Entry{new_session(), datagram.destination}).first;
    }
    if (found != sessions_.end()) {
        found->second.session.receive(datagram.packet, now());
        note_state(found->first, found->second);
    }
}

void Endpoint::on_tick()
{
    if (is_silent_) {
        return;
    }
    for (auto& [peer, entry] : sessions_) {
        // A session keeps its source port (RFC 5881 4).
        constexpr std::uint32_t ports = 16384;
        const auto source_port =
            static_cast<std::uint16_t>(wire::bfd::first_source_port + entry.session.discriminator() % ports);
        for (const Control& packet : entry.session.advance(now())) {
            transmit({peer.link,
                      {peer.mac, port_on(peer.link).mac,
                       wire::BfdDatagram{entry.local, peer.address, wire::bfd::single_hop_ttl, source_port, packet}}});
        }
        note_state(peer, entry);
        wake_at(entry.session.next_wakeup());
    }
}

void Endpoint::note_state(const Peer& peer, Entry& entry)
{
    const Session& session = entry.session;
    if (const bool is_up = session.state() == State::up; std::exchange(entry.was_up, is_up) != is_up) {
        changes_.push_back({peer, is_up,
                            session.state() == State::admin_down || session.remote().state == State::admin_down,
                            session.remote().is_independent});
    }
}

} // namespace gracecheck::speaker::bfd
