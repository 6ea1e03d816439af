// The single-hop BFD sessions of one emulated router, over IPv4 and IPv6 (RFC 5881).
#pragma once

#include "speaker/bfd/session.hpp"
#include "speaker/node.hpp"

namespace gracecheck::speaker::bfd {

/// The far end of a session.
struct Peer {
    wire::LinkId link{};
    wire::MacAddress mac;
    wire::IpAddress address;

    auto operator<=>(const Peer&) const = default;
};

/// A session has entered or left state Up.
struct Change {
    Peer peer;
    bool is_up = false;
    bool is_administrative = false;   ///< One end is in state AdminDown.
    bool is_peer_independent = false; ///< The C bit of the peer's packets.
};

/// It shares its ports with a routing speaker, which answers the address requests.
class Endpoint : public Node {
public:
    struct Config {
        std::vector<Port> ports;
        Parameters parameters;
        bool answers_anybody = false; ///< A first packet opens a session. Otherwise only `open` does.
    };

    explicit Endpoint(Config config)
        : Node(config.ports), own_ports_(std::move(config.ports)), parameters_(config.parameters),
          answers_anybody_(config.answers_anybody)
    {
    }

    /// Does nothing if the session exists.
    void open(const Peer& peer);
    /// Continues a session that was Up, from the last frame that the session received.
    void restore(wire::LinkId link, const wire::Frame& frame);

    /// Sends and receives nothing, as if the path or the software had failed.
    void fall_silent() { is_silent_ = true; }
    /// Puts every session in state AdminDown.
    void shut_down();
    /// Every session that was silent or shut down starts again in state Down.
    void resume();

    /// There is a session, and all sessions are Up at both ends.
    [[nodiscard]] bool is_up() const;
    [[nodiscard]] const Parameters& parameters() const { return parameters_; }
    std::vector<Change> take_changes() { return std::exchange(changes_, {}); }
    /// Reports each session that is Up once more, for a client that has lost its state.
    void repeat_changes();

private:
    struct Entry {
        Session session;
        wire::IpAddress local;
        bool was_up = false;
    };

    bool absorb(std::size_t port, const wire::Frame& frame) override;
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    void on_tick() override;
    [[nodiscard]] const Port& port_on(wire::LinkId link) const;
    Session new_session() { return {parameters_, ++last_discriminator_}; }
    void note_state(const Peer& peer, Entry& entry);

    std::vector<Port> own_ports_;
    Parameters parameters_;
    bool answers_anybody_;
    bool is_silent_ = false;
    std::uint32_t last_discriminator_ = 100;
    std::map<Peer, Entry> sessions_;
    std::vector<Change> changes_;
};

} // namespace gracecheck::speaker::bfd
