// Follows the single-hop BFD sessions of a capture (RFC 5880 6.2 and 6.8.4).
#pragma once

#include "judge/monitors/monitor.hpp"

namespace gracecheck::judge::monitors {

/// A session has entered or left state Up.
struct BfdEvent {
    enum class Kind : std::uint8_t { up, failure, shutdown };

    struct End {
        wire::IpAddress address;
        wire::MacAddress mac;
    };

    [[nodiscard]] bool has_end(std::size_t on, const wire::IpAddress& address) const
    {
        return on == link && (ends[0].address == address || ends[1].address == address);
    }
    [[nodiscard]] bool has_end(std::size_t on, wire::MacAddress mac) const
    {
        return on == link && (ends[0].mac == mac || ends[1].mac == mac);
    }

    Kind kind{};
    Mark mark;
    std::size_t link = 0;
    std::array<End, 2> ends;
    bool is_independent = false; ///< Both ends have set the C bit.
    std::string text;            ///< For a timeline.
};

class BfdSessions {
public:
    explicit BfdSessions(Context& context) : context_(context) {}

    /// Takes any frame, because a session also fails when one end falls silent.
    std::vector<BfdEvent> see(const Sighting& sighting);
    /// The failure of each session that is not Up again.
    [[nodiscard]] std::vector<BfdEvent> failures() const;
    void clear() { sessions_.clear(); }

private:
    struct Side {
        BfdEvent::End end;
        wire::bfd::Control packet{.state = wire::bfd::State::down};
        Mark last;
    };

    struct Session {
        /// When the other side stops waiting for this side's next packet.
        [[nodiscard]] Time expiry_of(std::size_t side) const;

        std::size_t link = 0;
        std::array<Side, 2> sides;
        bool is_up = false;
        bool is_independent = false;
        std::optional<BfdEvent> failure;
    };

    void find_silence(Mark now, std::vector<BfdEvent>& events);
    BfdEvent change(Session& session, BfdEvent::Kind kind, Mark mark, const std::string& how) const;

    Context& context_;
    std::map<std::tuple<std::size_t, wire::IpAddress, wire::IpAddress>, Session> sessions_;
    Time next_expiry_ = never;
};

} // namespace gracecheck::judge::monitors
