#include "judge/monitors/bfd.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace gracecheck::judge::monitors {

using wire::bfd::State;
using Kind = BfdEvent::Kind;

Time BfdSessions::Session::expiry_of(std::size_t side) const
{
    const Side& sender = sides.at(side);
    const Duration interval = std::max(sender.packet.desired_min_tx, sides.at(1 - side).packet.required_min_rx);
    // In Demand mode, and with an interval of zero, the receiver asks for no periodic packets.
    if (sides.at(1 - side).packet.demand || sides.at(1 - side).packet.required_min_rx == 0us) {
        return never;
    }
    // The receiver's clock may run a little faster than that of the capture.
    return sender.last.time + sender.packet.detect_mult * interval * 19 / 20;
}

std::vector<BfdEvent> BfdSessions::see(const Sighting& sighting)
{
    std::vector<BfdEvent> events;
    if (sighting.mark.time >= next_expiry_) {
        find_silence(sighting.mark, events);
    }
    const auto* datagram = sighting.frame->as<wire::BfdDatagram>();
    if (datagram == nullptr || datagram->packet.version != 1 || datagram->packet.detect_mult == 0) {
        return events;
    }
    const auto [low, high] = std::minmax(datagram->source, datagram->destination);
    const auto [position, is_new] = sessions_.try_emplace({sighting.link, low, high}, Session{sighting.link});
    if (is_new) {
        context_.neighbor_limit.take();
    }
    Session& session = position->second;
    const State state = datagram->packet.state;
    session.sides.at(datagram->source == low ? 0 : 1) = {
        {datagram->source, sighting.frame->source}, datagram->packet, sighting.mark};
    const auto& [one, other] = session.sides;
    const bool is_up = one.packet.state == State::up && other.packet.state == State::up &&
                       sighting.mark.time < std::min(session.expiry_of(0), session.expiry_of(1));
    if (is_up) {
        session.is_independent = one.packet.is_independent && other.packet.is_independent;
        next_expiry_ = std::min({next_expiry_, session.expiry_of(0), session.expiry_of(1)});
    }
    if (is_up && !session.is_up) {
        events.push_back(change(session, Kind::up, sighting.mark,
                                session.is_independent ? "is Up, and independent of both control planes" : "is Up"));
    } else if (session.is_up && state != State::up) {
        const bool is_shutdown = state == State::admin_down;
        events.push_back(change(session, is_shutdown ? Kind::shutdown : Kind::failure, sighting.mark,
                                fmt::format("{}: {} reports state {}", is_shutdown ? "is shut down" : "fails",
                                            to_string(datagram->source), name_of(state))));
    }
    return events;
}

void BfdSessions::find_silence(Mark now, std::vector<BfdEvent>& events)
{
    next_expiry_ = never;
    for (auto& [key, session] : sessions_) {
        if (!session.is_up) {
            continue;
        }
        const std::size_t side = session.expiry_of(0) < session.expiry_of(1) ? 0 : 1;
        if (const Side& silent = session.sides.at(side); now.time >= session.expiry_of(side)) {
            events.push_back(change(session, Kind::failure, now,
                                    fmt::format("fails: {} has sent no BFD packet for {}",
                                                to_string(silent.end.address), span(silent.last, now))));
        } else {
            next_expiry_ = std::min(next_expiry_, session.expiry_of(side));
        }
    }
}

BfdEvent BfdSessions::change(Session& session, Kind kind, Mark mark, const std::string& how) const
{
    const BfdEvent event{kind,
                         mark,
                         session.link,
                         {session.sides[0].end, session.sides[1].end},
                         session.is_independent,
                         fmt::format("the BFD session {} {}", context_.on(session.link), how)};
    session.is_up = kind == Kind::up;
    session.failure = session.is_up ? std::nullopt : std::optional(event);
    return event;
}

std::vector<BfdEvent> BfdSessions::failures() const
{
    std::vector<BfdEvent> all;
    for (const auto& [key, session] : sessions_) {
        if (session.failure) {
            all.push_back(*session.failure);
        }
    }
    return all;
}

} // namespace gracecheck::judge::monitors
