// An emulated IS-IS router: adjacencies, flooding and LSP origination, without restart signaling.
#pragma once

#include "speaker/node.hpp"
#include "wire/isis/authentication.hpp"
#include "wire/isis/style.hpp"

namespace gracecheck::speaker::isis {

using namespace wire::isis;

enum class CircuitType : std::uint8_t { point_to_point, lan };

enum class AdjacencyState : std::uint8_t { down, initializing, up };

struct CircuitConfig {
    Port port;
    CircuitType type = CircuitType::point_to_point;
    std::uint8_t priority = 64;
    std::uint32_t metric = 10;
    std::vector<BfdEnabled> bfd; ///< What the BFD-enabled TLV of its hellos lists. Empty for no such TLV.
};

struct Config {
    SystemId id;
    AreaAddress area;
    Levels levels = Levels::both;
    std::vector<CircuitConfig> circuits;
    Duration hello_interval = 3s;
    Duration holding_time = 30s;
    Duration csnp_interval = 10s;
    Duration retransmit_interval = 5s;
    Duration lsp_lifetime = 1200s;
    std::optional<Key> key;           ///< For every PDU.
    std::uint32_t first_sequence = 1; ///< Of its LSPs.
    Style style;
};

/// An IS-IS router (RFC 1142 7.3, 8.2 and 8.4, RFC 5303). It computes no routes, and knows nothing of restart
/// signaling.
///
/// So that it never holds a DUT up, it sends each PDU as soon as it has reason to. Only a large database is paced.
class Router : public Node {
public:
    /// Changes a hello just before it is padded and sent.
    using HelloEdit = std::function<void(Pdu&)>;

    explicit Router(Config config);

    [[nodiscard]] const Config& config() const { return config_; }

    void start();
    /// Falls silent and forgets all that it learned. Its prefixes are kept.
    void stop();

    /// Takes no adjacency beyond this state, and tells its neighbours no more than that. `up` lets go.
    void hold(AdjacencyState limit);
    /// Sends no PSNP, so that it neither acknowledges nor requests an LSP.
    void withhold_acknowledgments(bool withhold) { withhold_acknowledgments_ = withhold; }
    /// Applies to every hello from now on. An empty function ends it.
    void edit_hellos(HelloEdit edit) { hello_edit_ = std::move(edit); }
    void set_priority(std::uint8_t priority, std::size_t circuit = 0);

    void set_overload(bool overload) { overload_ = overload; }
    /// Adjacencies for its LSP to systems that lie behind it.
    void set_remote_neighbors(std::vector<IsReach> neighbors) { remote_neighbors_ = std::move(neighbors); }
    void set_prefixes(std::vector<wire::IpPrefix> prefixes) { prefixes_ = std::move(prefixes); }
    [[nodiscard]] const std::vector<wire::IpPrefix>& prefixes() const { return prefixes_; }
    /// Installs any LSP, authenticated if the router has a key, and floods it, as though it came from elsewhere in the
    /// network.
    void flood(const Pdu& lsp);
    void purge(Level level, LspId id);
    /// Purges every LSP but its own and those of this system.
    void purge_all_but(SystemId system);

    [[nodiscard]] AdjacencyState state_of(SystemId neighbor, Level level, std::size_t circuit = 0) const;
    [[nodiscard]] bool is_dis(Level level, std::size_t circuit = 0) const
    {
        return circuits_.at(circuit).at(level).is_dis;
    }
    [[nodiscard]] NodeId lan_id(Level level, std::size_t circuit = 0) const
    {
        return circuits_.at(circuit).at(level).lan_id;
    }
    [[nodiscard]] const Pdu* find(Level level, LspId id) const;
    /// No LSP is waiting to be sent or acknowledged.
    [[nodiscard]] bool idle() const;

protected:
    struct Adjacency {
        SystemId id;
        AdjacencyState state = AdjacencyState::down;
        Time expiry = never;
        std::uint8_t priority = 0;
        NodeId lan_id;
        std::optional<std::uint32_t> circuit_id;
        std::optional<wire::Ipv4Address> ipv4;
        std::optional<wire::Ipv6Address> ipv6;
        bool has_ipv6_topology = false;
        bool has_bfd_tlv = false;

        // For restart signaling, which subclasses add.
        bool capable = false;
        bool requesting = false; ///< Its last hello had RR set.
        bool restart_mode = false;
        bool planned_restart = false;
        bool suppressed = false; ///< It is left out of the router's LSPs.
    };

    /// What a circuit keeps for one level. A point-to-point adjacency stands in each level that it serves.
    struct CircuitLevel {
        std::map<wire::MacAddress, Adjacency> adjacencies;
        bool is_dis = false;
        NodeId lan_id;
        Time next_csnp = never;
        std::map<LspId, Time> srm;     ///< SRMflags, each with the time to send.
        std::map<LspId, LspEntry> ssn; ///< SSNflags, each with the entry to send.
        Time burst_ends{};
        std::size_t burst_size = 0; ///< The LSPs that were sent since the burst began.
        LspId resume_at;            ///< Where a full burst has left off.

        [[nodiscard]] bool any_up() const;
    };

    struct Circuit {
        CircuitConfig config;
        std::uint8_t id = 0;
        Time next_hello = never;
        Time elections_begin = never;
        std::array<CircuitLevel, 2> levels;

        [[nodiscard]] bool is_lan() const { return config.type == CircuitType::lan; }
        CircuitLevel& at(Level level) { return levels.at(number_of(level) - 1); }
        [[nodiscard]] const CircuitLevel& at(Level level) const { return levels.at(number_of(level) - 1); }
        /// The largest PDU: an 802.3 frame holds 1500 octets at most, and LLC takes three.
        [[nodiscard]] std::size_t pdu_size() const { return std::min<std::size_t>(config.port.mtu, 1500) - 3; }
    };

    struct StoredLsp {
        Pdu pdu;
        Time expiry; ///< When its lifetime runs out, or ran out.

        [[nodiscard]] const Lsp& fixed() const { return std::get<Lsp>(pdu.fixed); }
        [[nodiscard]] bool is_purge() const { return fixed().entry.remaining_lifetime == 0; }
        [[nodiscard]] LspEntry entry_at(Time now) const;
    };

    using Database = std::map<LspId, StoredLsp>;

    struct OwnLsp {
        std::uint8_t flags = 0;
        Tlvs tlvs;

        bool operator==(const OwnLsp&) const = default;
    };

    // router.cpp
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    void on_tick() override;
    [[nodiscard]] virtual bool accepts(const Pdu& pdu) const { return !config_.key || is_authentic(pdu, *config_.key); }
    virtual void send(const Circuit& circuit, Level level, Pdu pdu);
    [[nodiscard]] Transmission framed(const Circuit& circuit, Level level, Pdu pdu) const;
    /// The LSP with its authentication and checksum.
    [[nodiscard]] Pdu finished(const Pdu& lsp) const
    {
        return config_.key ? authenticated(lsp, *config_.key) : sealed(lsp);
    }
    Database& database(Level level) { return databases_.at(number_of(level) - 1); }
    [[nodiscard]] const Database& database(Level level) const { return databases_.at(number_of(level) - 1); }

    // adjacency.cpp
    /// The levels that have a hello of their own. On a point-to-point circuit, the first stands for both.
    [[nodiscard]] std::vector<Level> hello_levels(const Circuit& circuit) const;
    virtual void send_regular_hello(Circuit& circuit, Level level);
    [[nodiscard]] virtual Pdu hello(const Circuit& circuit, Level level) const;
    [[nodiscard]] virtual ThreeWay three_way(const Circuit& circuit) const;
    void on_hello(Circuit& circuit, wire::MacAddress source, const Pdu& pdu);
    /// Takes a hello at one of the levels that it serves.
    virtual void accept_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu);
    [[nodiscard]] virtual std::optional<AdjacencyState> next_state(const Circuit& circuit, AdjacencyState current,
                                                                   const Pdu& pdu) const;
    virtual void set_state(Circuit& circuit, Level level, Adjacency& adjacency, AdjacencyState state);
    void expire_adjacencies(Circuit& circuit, Level level);
    void elect_dis(Circuit& circuit, Level level);

    // update.cpp
    virtual void on_lsp(Circuit& circuit, const Pdu& pdu);
    virtual void on_snp(Circuit& circuit, Level level, const Adjacency& sender, const Pdu& pdu);
    void install(const Pdu& lsp);
    /// Has every LSP and a complete set of CSNPs sent.
    void resynchronize(Circuit& circuit, Level level);
    void age(Level level);
    void send_lsps(Circuit& circuit, Level level);
    void send_psnps(Circuit& circuit, Level level);
    void send_csnps(Circuit& circuit, Level level);

    // origination.cpp
    virtual void maintain_own_lsps(Level level);
    [[nodiscard]] virtual std::map<LspId, OwnLsp> wanted_lsps(Level level) const;
    [[nodiscard]] virtual std::vector<wire::IpPrefix> prefixes_at(Level /*level*/) const { return prefixes_; }
    [[nodiscard]] virtual Style style_of_lsps() const { return config_.style; }

    Config config_;
    std::vector<Circuit> circuits_;
    std::array<Database, 2> databases_;
    std::array<Time, 2> next_ageing_{}; ///< Until then, no LSP of the level is to be purged or dropped.
    /// The last version that it made of each of its LSPs.
    std::map<std::pair<Level, LspId>, std::pair<LspEntry, OwnLsp>> originated_;

    bool running_ = false;
    AdjacencyState limit_ = AdjacencyState::up;
    bool withhold_acknowledgments_ = false;
    HelloEdit hello_edit_;
    bool overload_ = false;
    std::vector<IsReach> remote_neighbors_;
    std::vector<wire::IpPrefix> prefixes_;
    std::size_t lsps_installed_ = 0;
    std::size_t changes_ = 0; ///< Counts the changes to databases and adjacencies.
};

} // namespace gracecheck::speaker::isis
