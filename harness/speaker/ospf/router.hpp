// An emulated OSPFv2 or OSPFv3 router: adjacencies, flooding and LSA origination.
#pragma once

#include "speaker/ospf/interface.hpp"

namespace gracecheck::speaker::ospf {

enum class Start : std::uint8_t {
    cold,
    /// As a router that has long been alone on its links: it is Designated Router wherever it is eligible.
    established,
    /// RFC 3623 section 2: until `finish_restart` it originates nothing, and accepts its earlier LSAs as they are.
    graceful,
};

/// An OSPFv2 or OSPFv3 router (RFC 2328 sections 9 to 15, RFC 5250, RFC 5340). It computes no routes.
///
/// So that it never holds a DUT up, it acknowledges at once and by default does not enforce MinLSArrival.
/// Where a call takes no interface, it is about the area of the first.
class Router : public Node {
public:
    explicit Router(Config config);

    [[nodiscard]] const Config& config() const { return config_; }
    [[nodiscard]] bool is_running() const { return running_; }

    void start(Start how = Start::cold);
    /// Falls silent and forgets all that it learned. What it was told to originate is kept.
    void stop();
    /// Leaves graceful restart: it re-originates its LSAs and flushes the stale ones, the grace-LSAs among them.
    void finish_restart();

    /// Takes no adjacency beyond this state. `full` lets go. Held in `down`, it keeps sending the hello that it
    /// started with, as software would that dies and starts again every HelloInterval.
    void hold(NeighborState limit);
    void withhold_acknowledgments(bool withhold) { withhold_acknowledgments_ = withhold; }
    /// Leaves the LSAs that `withheld` picks out of its answers and all other updates. An empty function ends that.
    void withhold_answers(std::function<bool(const LsaKey&)> withheld) { withheld_ = std::move(withheld); }
    /// Acts as helper for this neighbour, come what may, until `stop_helping`.
    void help(RouterId neighbor);
    /// Acts as helper for this neighbor from each grace-LSA that comes while the adjacency is Full, until that
    /// grace-LSA expires or is flushed. Neither a topology change nor a flaw in the grace-LSA's format ends the help.
    void help_on_request(RouterId neighbor) { grace_ends_.try_emplace(neighbor); }
    /// Ends both kinds of help.
    void stop_helping(RouterId neighbor);
    /// Where its cryptographic sequence numbers go on from. They outlast `stop`.
    void set_sequence_number(std::uint64_t sequence) { sequence_number_ = sequence; }
    /// The Router Priority in its further hellos.
    void set_priority(std::uint8_t priority, std::size_t interface = 0)
    {
        interfaces_.at(interface).config.priority = priority;
    }

    /// Keeps an LSA with these contents, as its own. Not for link-local LSAs. By default it has the area's options.
    void originate(LsType type, wire::Ipv4Address id, wire::Bytes body, std::optional<std::uint8_t> options = {});
    void withdraw(LsType type, wire::Ipv4Address id);
    /// Originates the next instance of one of its LSAs, with the same contents.
    void refresh(LsType type, wire::Ipv4Address id);
    /// Further links and prefixes for its router-LSA, to networks that lie behind it.
    void set_remote(Contents remote) { remote_ = std::move(remote); }
    [[nodiscard]] const Contents& remote() const { return remote_; }
    /// Installs any LSA as it stands and floods it reliably.
    void flood(const Lsa& lsa, std::size_t interface = 0);
    /// Drops another router's LSA from its database, and tells nobody.
    void forget(const LsaKey& key, std::size_t interface = 0);
    /// Sends a packet once, outside the state machines.
    void send(PacketBody body, std::size_t interface = 0);
    /// A frame from this router to AllSPFRouters, or to the interface's peer, for a case to alter and send.
    [[nodiscard]] Transmission frame(PacketBody body, std::size_t interface = 0);

    [[nodiscard]] const Interface& interface(std::size_t index = 0) const { return interfaces_.at(index); }
    [[nodiscard]] NeighborState state_of(RouterId neighbor, std::size_t interface = 0) const;
    [[nodiscard]] Designated designated(std::size_t interface = 0) const
    {
        return interfaces_.at(interface).designated;
    }
    /// The database that holds LSAs of this scope for an interface.
    [[nodiscard]] const Database& database(FloodingScope scope, std::size_t interface = 0) const;
    [[nodiscard]] const Lsa* find(const LsaKey& key, std::size_t interface = 0) const;
    /// The options of its LSAs in the interface's area.
    [[nodiscard]] std::uint32_t options(std::size_t interface = 0) const;
    /// It has nothing left to originate, and all that it flooded has been acknowledged.
    [[nodiscard]] bool idle() const;

protected:
    /// An LSA in one database, which the first of the interfaces that share it stands for.
    using Place = std::pair<std::size_t, LsaKey>;
    using OwnLsas = std::map<Place, Lsa>;
    /// What helping a neighbour bears on (RFC 3623 section 3).
    enum class Duty : std::uint8_t { router_lsa, network_lsa, election, transit_bit };

    // What a router with a mind of its own overrides.
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    void on_tick() override;
    bool absorb(std::size_t port, const wire::Frame& frame) override;
    [[nodiscard]] virtual bool helps(const Interface& /*interface*/, RouterId neighbor, Duty /*duty*/) const
    {
        const auto request = grace_ends_.find(neighbor);
        return helped_.contains(neighbor) || (request != grace_ends_.end() && request->second);
    }
    /// An LSA is about to be installed and flooded. Without a sender, it is the router's own doing.
    virtual void on_install(const Lsa& lsa, Interface& home, const Neighbor* sender);
    /// Those that follow from its state, without what it was told to originate.
    [[nodiscard]] virtual OwnLsas wanted_lsas() const;
    virtual void adjust(Hello& /*hello*/) const {}
    [[nodiscard]] virtual bool is_operational(const Interface& interface) const { return !interface.config.is_passive; }

    // router.cpp
    [[nodiscard]] Place place_of(const LsaKey& key, std::size_t interface) const;
    /// Whether an LSA that belongs to `home` is flooded on `interface`.
    [[nodiscard]] static bool spreads(LsType type, const Interface& home, const Interface& interface);
    StoredLsa* lookup(const LsaKey& key, Interface& interface);
    /// To one neighbour, or without one to all that the interface floods to.
    void send_to(const Interface& interface, const Neighbor* neighbor, PacketBody body);

    // flooding.cpp
    void flush(const StoredLsa& stored, Interface& home);

    // origination.cpp
    void add(OwnLsas& lsas, std::size_t interface, LsaKind kind, wire::Ipv4Address id, Contents contents) const;
    /// Takes the LSA that the database holds as the last that it made, so that only a change brings a new one.
    void adopt(const Place& place);
    /// Puts an LSA into a database without flooding it.
    void restore(const Place& place, const StoredLsa& stored);
    /// Makes a new instance once MinLSInterval allows.
    void renew(const Place& place) { pending_.insert(place); }

    Config config_;
    std::vector<Interface> interfaces_;
    bool running_ = false;
    bool restarting_ = false;

private:
    // router.cpp
    [[nodiscard]] bool accepts(Interface& interface, const wire::OspfDatagram& datagram);
    [[nodiscard]] Transmission packet(const Interface& interface, const Peer& to, PacketBody body);
    [[nodiscard]] Peer group(bool designated_only) const;
    Database& database_for(const LsaKey& key, Interface& interface);
    [[nodiscard]] std::uint32_t packet_options(const Interface& interface) const;

    // helping.cpp
    void end_expired_help();

    // hello.cpp
    void send_hello(Interface& interface);
    [[nodiscard]] bool agrees_with(const Interface& interface, const Hello& hello) const;
    /// Takes a hello that only shows that a neighbour lives, and says whether this was one.
    bool absorb_hello(Interface& interface, const wire::Frame& frame, const Hello& hello);
    void on_hello(Interface& interface, const wire::Frame& frame, const Hello& hello);
    void note_declarations(Interface& interface, const Candidate& before, const Candidate& current);
    void two_way_received(Interface& interface, Neighbor& neighbor);
    void check_adjacency(Interface& interface, Neighbor& neighbor);
    static void set_state(Interface& interface, Neighbor& neighbor, NeighborState state);
    void run_election(Interface& interface);

    // exchange.cpp
    [[nodiscard]] DatabaseDescription blank_description(const Interface& interface, const Neighbor& neighbor) const;
    void start_exchange(Interface& interface, Neighbor& neighbor);
    void on_description(Interface& interface, Neighbor& neighbor, const DatabaseDescription& description);
    bool negotiate(Interface& interface, Neighbor& neighbor, const DatabaseDescription& description);
    void accept_description(Interface& interface, Neighbor& neighbor, const DatabaseDescription& description);
    void send_next_description(Interface& interface, Neighbor& neighbor);
    void on_request(Interface& interface, Neighbor& neighbor, const LinkStateRequest& request);
    void continue_exchange(Interface& interface, Neighbor& neighbor);

    // flooding.cpp
    void on_update(Interface& interface, Neighbor& neighbor, const LinkStateUpdate& update);
    void on_acknowledgment(Interface& interface, Neighbor& neighbor, const LinkStateAck& ack);
    /// Returns whether the LSA went back out of `home`, the interface that it arrived on or belongs to.
    bool install_and_flood(const Lsa& lsa, Interface& home, const Neighbor* sender);
    bool enlist(const LsaHeader& header, Neighbor& neighbor, const Neighbor* sender);
    void send_updates(const Interface& interface, const Neighbor* neighbor, std::vector<Lsa> lsas);
    void send_acknowledgments(const Interface& interface, const Neighbor* neighbor,
                              const std::vector<LsaHeader>& headers);
    void retransmit(Interface& interface, Neighbor& neighbor);
    /// Calls `visit` once for each database, with the first interface that has it.
    void for_each_database(const std::function<void(Database&, Interface&)>& visit);
    void age();
    void age(Database& database, Interface& home);
    /// Has `age` look at the databases when this LSA needs it.
    void watch_age(const StoredLsa& stored);
    [[nodiscard]] bool is_synchronizing() const;
    [[nodiscard]] bool awaits_acknowledgment(const LsaKey& key) const;

    // origination.cpp
    void maintain_own_lsas();
    void maintain(const Place& place, const Lsa& wanted);
    void flush_unwanted(const OwnLsas& wanted);
    [[nodiscard]] bool counts_as_full(const Interface& interface, const Neighbor& neighbor, Duty duty) const;
    void describe_area(const Interface& first, OwnLsas& lsas) const;
    void describe(const Interface& interface, Contents& router) const;
    void describe_network(const Interface& interface, OwnLsas& lsas) const;
    void add_router_lsas(OwnLsas& lsas, std::size_t interface, Contents router) const;
    [[nodiscard]] Reach subnet_of(const Interface& interface, std::uint16_t metric, bool host = false) const;

    std::map<AreaId, Database> area_databases_;
    Database as_database_;

    NeighborState limit_ = NeighborState::full;
    bool withhold_acknowledgments_ = false;
    std::function<bool(const LsaKey&)> withheld_;
    std::set<RouterId> helped_;
    /// The neighbors that get help on request, each with the end of its grace period while that period runs.
    std::map<RouterId, std::optional<Time>> grace_ends_;
    std::uint32_t next_dd_sequence_ = 1000;
    std::uint64_t sequence_number_ = 1000;
    Time next_sequence_number_{};

    Contents remote_;
    OwnLsas configured_;
    std::map<Place, StoredLsa> originated_; ///< The last instance that this router made of each of its LSAs.
    std::set<Place> pending_;               ///< Instances that are to be made once MinLSInterval allows.

    // So that a tick does not cost more with a large database.
    std::set<Place> watched_; ///< Its own LSAs, less the configured ones that are known to be as they should.
    Time next_refresh_{};     ///< When all configured LSAs need a look.
    Time next_ageing_{};      ///< Until then, no LSA has MaxAge.
};

} // namespace gracecheck::speaker::ospf
