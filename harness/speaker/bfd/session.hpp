// The state machine of one BFD session in asynchronous mode (RFC 5880 6.8).
#pragma once

#include "wire/bfd.hpp"
#include "wire/time.hpp"

#include <optional>
#include <random>

namespace gracecheck::speaker::bfd {

using wire::bfd::Control;
using wire::bfd::State;

struct Parameters {
    /// At least one second, which is the least for a session that is not Up (6.8.3). The interval then never has to
    /// change, and the session needs no Poll Sequence of its own.
    Duration desired_min_tx = 1s;
    Duration required_min_rx = 1s;
    std::uint8_t detect_mult = 3;
    bool is_independent = false;  ///< The C bit.
    bool ignores_silence = false; ///< A fault: the Detection Time never expires.
};

/// Takes the Active role. It has no authentication, no Echo function and no Demand mode of its own.
class Session {
public:
    Session(const Parameters& parameters, std::uint32_t discriminator);

    /// Discards a packet that 6.8.6 says to discard.
    void receive(const Control& packet, Time now);
    /// Runs the timers, and returns the packets to send now.
    std::vector<Control> advance(Time now);
    [[nodiscard]] Time next_wakeup() const { return std::min(next_packet_, expiry_); }

    /// Enters or leaves state AdminDown (6.8.16).
    void set_enabled(bool is_enabled);
    /// Continues a session that was Up, from the last packet that the session received.
    void restore(const Control& packet, Time now);

    [[nodiscard]] State state() const { return state_; }
    [[nodiscard]] std::uint32_t discriminator() const { return discriminator_; }
    /// The last packet that was accepted.
    [[nodiscard]] const Control& remote() const { return remote_; }

private:
    [[nodiscard]] bool accepts(const Control& packet) const;
    void enter(State state, wire::bfd::Diagnostic diagnostic);
    [[nodiscard]] Duration interval() const;
    [[nodiscard]] Control packet() const;

    Parameters parameters_;
    std::uint32_t discriminator_;
    State state_ = State::down;
    wire::bfd::Diagnostic diagnostic_ = wire::bfd::Diagnostic::none;
    Control remote_{.required_min_rx = 1us};
    bool has_news_ = true;
    bool owes_final_ = false;
    Time last_packet_{};
    Time next_packet_{};
    Time expiry_ = never;
    std::minstd_rand jitter_;
};

} // namespace gracecheck::speaker::bfd
