#pragma once

#include "speaker/node.hpp"
#include "speaker/ospf/database.hpp"
#include "speaker/ospf/election.hpp"

#include <deque>

namespace gracecheck::speaker::ospf {

enum class NetworkType : std::uint8_t { point_to_point, broadcast };

enum class NeighborState : std::uint8_t { down, init, two_way, exstart, exchange, loading, full };

struct InterfaceConfig {
    Port port;
    NetworkType type = NetworkType::point_to_point;
    std::uint8_t priority = 1;
    std::uint16_t cost = 10;
};

struct Config {
    RouterId id;
    wire::Ipv4Address area;
    std::vector<InterfaceConfig> interfaces;
    Duration hello_interval = 10s;
    Duration dead_interval = 40s;
    Duration retransmit_interval = 5s;
    Duration min_ls_interval = 5s;
    std::uint8_t router_flags = 0;
};

enum class Start : std::uint8_t {
    cold,
    /// As a router that has long been alone on its links: it is Designated Router wherever it is eligible.
    established,
    /// RFC 3623 section 2: until `finish_restart` it originates nothing, and accepts its earlier LSAs as they are.
    graceful,
};

/// An OSPFv2 router in one area (RFC 2328 sections 9 to 14, RFC 5250). It computes no routes.
///
/// So that it never holds a DUT up, it acknowledges at once and does not enforce MinLSArrival.
class Router : public Node {
public:
    explicit Router(Config config);

    [[nodiscard]] const Config& config() const { return config_; }

    void start(Start how = Start::cold);
    /// Falls silent and forgets all that it learned. What it was told to originate is kept.
    void stop();
    /// Leaves graceful restart: it originates its LSAs anew and flushes the stale ones, the grace-LSAs among them.
    void finish_restart();

    /// Takes no adjacency beyond this state. `full` lets go. Held in `down`, it keeps sending the hello that it
    /// started with, as software would that dies and starts again every HelloInterval.
    void hold(NeighborState limit);
    void withhold_acknowledgments(bool withhold) { withhold_acknowledgments_ = withhold; }
    /// Acts as helper for this neighbour, come what may, until `stop_helping`.
    void help(RouterId neighbor);
    void stop_helping(RouterId neighbor);

    /// Keeps an LSA with these contents in the area, as its own. Not for link-local LSAs.
    void originate(LsType type, wire::Ipv4Address id, wire::Bytes body, std::uint8_t options = option_e);
    void withdraw(LsType type, wire::Ipv4Address id);
    /// Originates the next instance of one of its LSAs, with the same contents.
    void refresh(LsType type, wire::Ipv4Address id);
    /// Further links for its router-LSA, to networks that lie behind it.
    void set_remote_links(std::vector<RouterLink> links) { remote_links_ = std::move(links); }
    /// Installs any LSA as it stands and floods it reliably. A link-local one belongs to `interface`.
    void flood(const Lsa& lsa, std::size_t interface = 0);
    /// Sends a packet once, outside the state machines.
    void send(PacketBody body, std::size_t interface = 0);
    /// A frame from this router to AllSPFRouters, for a case to alter and send.
    [[nodiscard]] Transmission frame(PacketBody body, std::size_t interface = 0) const;

    [[nodiscard]] NeighborState state_of(RouterId neighbor, std::size_t interface = 0) const;
    [[nodiscard]] Designated designated(std::size_t interface = 0) const
    {
        return interfaces_.at(interface).designated;
    }
    [[nodiscard]] const Lsa* find(const LsaKey& key, std::size_t interface = 0) const;
    /// It has nothing left to originate, and all that it flooded has been acknowledged.
    [[nodiscard]] bool idle() const;

private:
    struct Neighbor {
        Candidate identity;
        wire::MacAddress mac;
        NeighborState state = NeighborState::down;
        Time inactivity = never;

        bool we_are_master = true;
        std::uint32_t dd_sequence = 0;
        std::optional<DatabaseDescription> last_received;
        DatabaseDescription last_sent;
        Time resend_description = never;
        std::deque<LsaKey> summary_list;

        std::map<LsaKey, LsaHeader> request_list;
        std::vector<LsaKey> requested;
        Time resend_request = never;

        std::map<LsaKey, Time> retransmission_list;

        [[nodiscard]] bool is_opaque_capable() const
        {
            return last_received && (last_received->options & option_o) != 0;
        }
    };

    struct Interface {
        InterfaceConfig config;
        Time next_hello = never;
        Time wait_timer = never; ///< Runs only in state Waiting.
        bool neighbor_change = false;
        Designated designated;
        std::map<RouterId, Neighbor> neighbors;
        Database link_database;

        [[nodiscard]] wire::Ipv4Address address() const { return config.port.address.address; }
        [[nodiscard]] bool is_broadcast() const { return config.type == NetworkType::broadcast; }
        [[nodiscard]] bool is_waiting() const { return wait_timer != never; }
        [[nodiscard]] bool is_dr() const { return designated.router == address(); }
        [[nodiscard]] bool is_backup() const { return designated.backup == address(); }
        [[nodiscard]] bool is_designated(wire::Ipv4Address a) const
        {
            return a == designated.router || a == designated.backup;
        }
        [[nodiscard]] wire::Ipv4Address flooding_group() const
        {
            return !is_broadcast() || is_designated(address()) ? all_spf_routers : all_d_routers;
        }
        /// The octets that a packet has for its list, after the IP and OSPF headers and its own fixed fields.
        [[nodiscard]] std::size_t room() const { return config.port.mtu - 20 - packet_header_size - 8; }
    };

    // router.cpp
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    void on_tick() override;
    [[nodiscard]] Transmission packet(const Interface& interface, wire::Ipv4Address group, PacketBody body) const;
    /// To one neighbour, or without one to the interface's flooding group.
    void send_to(const Interface& interface, const Neighbor* neighbor, PacketBody body);
    Database& database_for(const LsaKey& key, Interface& interface);
    StoredLsa* lookup(const LsaKey& key, Interface& interface);
    [[nodiscard]] bool counts_as_full(const Neighbor& neighbor) const;

    // hello.cpp
    void send_hello(Interface& interface);
    void on_hello(Interface& interface, const wire::Frame& frame, const Hello& hello);
    void note_declarations(Interface& interface, const Candidate& before, const Candidate& current);
    void two_way_received(Interface& interface, Neighbor& neighbor);
    void check_adjacency(Interface& interface, Neighbor& neighbor);
    static void set_state(Interface& interface, Neighbor& neighbor, NeighborState state);
    void run_election(Interface& interface);

    // exchange.cpp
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
    void send_updates(const Interface& interface, const Neighbor* neighbor, const std::vector<Lsa>& lsas);
    void send_acknowledgments(const Interface& interface, const Neighbor* neighbor,
                              const std::vector<LsaHeader>& headers);
    void retransmit(Interface& interface, Neighbor& neighbor);
    void flush(const StoredLsa& stored, Interface& home);
    void age(Database& database, Interface& home);
    [[nodiscard]] bool is_synchronizing() const;
    [[nodiscard]] bool awaits_acknowledgment(const LsaKey& key) const;

    // origination.cpp
    void maintain_own_lsas();
    void maintain(const Lsa& wanted);
    [[nodiscard]] std::map<LsaKey, Lsa> wanted_lsas() const;
    void describe(const Interface& interface, std::vector<RouterLink>& links, std::map<LsaKey, Lsa>& lsas) const;

    Config config_;
    std::vector<Interface> interfaces_;
    Database database_;

    bool running_ = false;
    bool restarting_ = false;
    NeighborState limit_ = NeighborState::full;
    bool withhold_acknowledgments_ = false;
    std::set<RouterId> helped_;
    std::uint32_t next_dd_sequence_ = 1000;

    std::vector<RouterLink> remote_links_;
    std::map<LsaKey, Lsa> configured_;
    std::map<LsaKey, StoredLsa> originated_; ///< The last instance that this router made of each of its LSAs.
    std::set<LsaKey> pending_;               ///< Instances that are to be made once MinLSInterval allows.
};

} // namespace gracecheck::speaker::ospf
