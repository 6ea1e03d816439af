// The tester's IS-IS router, whose restart signaling a case controls.
#pragma once

#include "speaker/isis/router.hpp"

namespace gracecheck::speaker::isis {

/// How a peer answers a restarting or starting neighbour. The defaults are those of a correct helper.
struct Help {
    bool capable = true; ///< If not, it neither sends nor reads the Restart TLV.
    bool acknowledges = true;
    Levels ra_levels = Levels::both; ///< On a LAN, it acknowledges at these levels only.
    std::optional<Seconds>
        remaining_time;                ///< What its RA says and it keeps to, in place of the neighbour's holding time.
    std::optional<SystemId> addressee; ///< Whom its RA names, in place of the neighbour.
    bool names_addressee = true;
    bool echoes_circuit_id = true;     ///< If not, its three-way option has a wrong one for the neighbour.
    Levels csnp_levels = Levels::both; ///< It sends CSNPs of any kind at these levels only.
    bool completes_csnps = true;       ///< If not, its CSNPs stop short of the last LSP ID.
    std::set<LspId> withheld;          ///< LSPs that it lists but does not send.
    Levels withheld_levels = Levels::both;

    /// How it divides each CSNP into three, each for a part of the LSP IDs.
    enum class Pieces : std::uint8_t { none, in_order, reversed, middle_lost };
    Pieces pieces = Pieces::none;
    /// A neighbor may discard what comes just behind the RA that brings its adjacency up. If the neighbor has sent no
    /// normal hello after this time, the peer sends its CSNPs and LSPs once more.
    std::optional<Duration> repeats_after;
};

/// The tester's IS-IS router: a Router whose part in restart signaling a case directs.
class Peer : public Router {
public:
    using Router::Router;

    Help help;
    /// The Restart TLV of its regular hellos.
    Restart signal;

    /// From now on, the peer uses the metrics and the topologies that this system's PDUs show.
    void follow(SystemId system) { leader_ = system; }
    /// Takes over the style that another peer has learned.
    void speak_as(const Peer& other);
    /// The peer's hellos also repeat that system's BFD-enabled TLV.
    void repeat_bfd_tlv() { repeats_bfd_tlv_ = true; }

    /// While set, no adjacency times out.
    void keep_adjacencies(bool keep) { keeps_adjacencies_ = keep; }
    /// Neither sends nor receives, but forgets nothing: as though it restarted and lost no state.
    void pause() { paused_ = true; }
    void resume();

    /// When an adjacency last ended because its holding time ran out, or `never`.
    [[nodiscard]] Time last_timeout() const { return last_timeout_; }
    [[nodiscard]] bool is_paused() const { return paused_; }
    [[nodiscard]] bool is_running() const { return running_; }

    /// Its present hello with another Restart TLV, for a case to alter and pass to `frame`.
    [[nodiscard]] Pdu hello_with(Level level, const Restart& restart) const;
    /// A PDU, padded and authenticated, in a frame from this router.
    [[nodiscard]] Transmission frame(Level level, Pdu pdu) const
    {
        return framed(circuits_.front(), level, std::move(pdu));
    }

    /// Sends its regular hellos now.
    void greet();
    /// Sends an RA to each neighbour now, as `help` describes it.
    void acknowledge();
    /// Sends a set of CSNPs and then every LSP now, as far as `help` allows.
    void synchronize();

private:
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    void on_tick() override;
    void accept_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu) override;
    [[nodiscard]] Pdu hello(const Circuit& circuit, Level level) const override;
    [[nodiscard]] ThreeWay three_way(const Circuit& circuit) const override;
    void send(const Circuit& circuit, Level level, Pdu pdu) override;
    void acknowledge(const Circuit& circuit, Level level, const Adjacency& adjacency, bool plan);

    void learn_style(Circuit& circuit, const Pdu& pdu);
    void hold_for_restart(Adjacency& adjacency, const Pdu& hello, const Restart& received);
    void send_pieces(const Circuit& circuit, Level level, const Pdu& csnp);

    std::optional<SystemId> leader_;
    bool repeats_bfd_tlv_ = false;
    bool has_seen_narrow_ = false;
    bool has_seen_wide_ = false;
    std::map<Level, Time> repeats_;
    Time last_timeout_ = never;
    bool keeps_adjacencies_ = false;
    bool paused_ = false;
};

} // namespace gracecheck::speaker::isis
