#include "speaker/bfd/session.hpp"

#include <utility>

namespace gracecheck::speaker::bfd {

using wire::bfd::Diagnostic;

Session::Session(const Parameters& parameters, std::uint32_t discriminator)
    : parameters_(parameters), discriminator_(discriminator), jitter_(discriminator)
{
    if (parameters.desired_min_tx < 1s || parameters.detect_mult == 0 || discriminator == 0) {
        throw std::invalid_argument(
            "a BFD session needs an interval of at least 1 s, a multiplier and a discriminator");
    }
}

bool Session::accepts(const Control& packet) const
{
    const bool is_addressed =
        packet.your_discriminator == discriminator_ || (packet.your_discriminator == 0 && packet.state <= State::down);
    return packet.version == 1 && packet.detect_mult != 0 && !packet.multipoint && packet.my_discriminator != 0 &&
           is_addressed && !packet.is_authenticated;
}

void Session::receive(const Control& packet, Time now)
{
    if (!accepts(packet)) {
        return;
    }
    remote_ = packet;
    // A shorter interval applies at once (6.8.3).
    next_packet_ = std::min(next_packet_, last_packet_ + interval());
    if (state_ == State::admin_down) {
        return;
    }
    expiry_ = parameters_.ignores_silence
                  ? never
                  : now + packet.detect_mult * std::max<Duration>(parameters_.required_min_rx, packet.desired_min_tx);
    owes_final_ |= packet.poll;
    if (packet.state == State::admin_down || (state_ == State::up && packet.state == State::down)) {
        enter(State::down, Diagnostic::neighbor_signaled_down);
    } else if (state_ == State::down && packet.state == State::down) {
        enter(State::init, diagnostic_);
    } else if (packet.state == State::init || (state_ == State::init && packet.state == State::up)) {
        enter(State::up, Diagnostic::none);
    }
}

std::vector<Control> Session::advance(Time now)
{
    if (expiry_ <= now) {
        expiry_ = never;
        remote_.my_discriminator = 0;
        if (state_ >= State::init) {
            enter(State::down, Diagnostic::detection_time_expired);
        }
    }
    std::vector<Control> packets;
    if (std::exchange(owes_final_, false)) {
        packets.emplace_back(packet()).final = true;
    }
    const bool is_due = next_packet_ <= now;
    const bool is_unwanted =
        remote_.required_min_rx == 0us || (remote_.demand && state_ == State::up && remote_.state == State::up);
    const bool has_news = std::exchange(has_news_, false);
    if (has_news || (is_due && !is_unwanted)) {
        packets.push_back(packet());
    }
    if (has_news || is_due) {
        // 75 to 90 percent suits every Detect Mult (6.8.7).
        last_packet_ = now;
        next_packet_ = now + interval() * static_cast<int>(75 + jitter_() % 16) / 100;
    }
    return packets;
}

void Session::set_enabled(bool is_enabled)
{
    if (is_enabled != (state_ != State::admin_down)) {
        enter(is_enabled ? State::down : State::admin_down, Diagnostic::administratively_down);
    }
}

void Session::restore(const Control& packet, Time now)
{
    state_ = State::up;
    receive(packet, now);
}

void Session::enter(State state, Diagnostic diagnostic)
{
    if (std::exchange(state_, state) != state) {
        diagnostic_ = diagnostic;
        has_news_ = true;
    }
}

Duration Session::interval() const
{
    return std::max<Duration>(parameters_.desired_min_tx, remote_.required_min_rx);
}

Control Session::packet() const
{
    using std::chrono::duration_cast;
    using std::chrono::microseconds;
    return {.diagnostic = diagnostic_,
            .state = state_,
            .is_independent = parameters_.is_independent,
            .detect_mult = parameters_.detect_mult,
            .my_discriminator = discriminator_,
            .your_discriminator = remote_.my_discriminator,
            .desired_min_tx = duration_cast<microseconds>(parameters_.desired_min_tx),
            .required_min_rx = duration_cast<microseconds>(parameters_.required_min_rx)};
}

} // namespace gracecheck::speaker::bfd
