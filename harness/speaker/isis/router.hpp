#pragma once

#include "speaker/node.hpp"

namespace gracecheck::speaker::isis {

using namespace wire::isis;

enum class CircuitType : std::uint8_t { point_to_point, lan };

enum class AdjacencyState : std::uint8_t { down, initializing, up };

struct CircuitConfig {
    Port port;
    CircuitType type = CircuitType::point_to_point;
    std::uint8_t priority = 64;
    std::uint32_t metric = 10;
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
};

/// An IS-IS router with wide metrics (RFC 1142 7.3, 8.2 and 8.4, RFC 5303). It computes no routes.
///
/// So that it never holds a DUT up, it sends each PDU as soon as it has reason to.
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

    void set_prefixes(std::vector<wire::Ipv4Prefix> prefixes) { prefixes_ = std::move(prefixes); }
    /// Installs any LSP as it stands and floods it, as though it came from elsewhere in the network.
    void flood(const Pdu& lsp);
    void purge(Level level, LspId id);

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

private:
    struct Adjacency {
        SystemId id;
        AdjacencyState state = AdjacencyState::down;
        Time expiry = never;
        std::uint8_t priority = 0;
        NodeId lan_id;
        std::optional<std::uint32_t> circuit_id;
    };

    /// What a circuit keeps for one level. A point-to-point adjacency stands in each level that it serves.
    struct CircuitLevel {
        std::map<wire::MacAddress, Adjacency> adjacencies;
        bool is_dis = false;
        NodeId lan_id;
        Time next_csnp = never;
        std::map<LspId, Time> srm;     ///< SRMflags, each with the time to send.
        std::map<LspId, LspEntry> ssn; ///< SSNflags, each with the entry to send.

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

    // router.cpp
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    void on_tick() override;
    void send(const Circuit& circuit, Level level, Pdu pdu);
    Database& database(Level level) { return databases_.at(number_of(level) - 1); }

    // adjacency.cpp
    void send_hellos(Circuit& circuit);
    [[nodiscard]] Pdu hello(const Circuit& circuit, Level level) const;
    [[nodiscard]] ThreeWay three_way(const Circuit& circuit) const;
    void on_hello(Circuit& circuit, wire::MacAddress source, const Pdu& pdu);
    [[nodiscard]] std::optional<AdjacencyState> next_state(const Circuit& circuit, AdjacencyState current,
                                                           const Pdu& pdu) const;
    void set_state(Circuit& circuit, Level level, Adjacency& adjacency, AdjacencyState state);
    void expire_adjacencies(Circuit& circuit, Level level);
    void elect_dis(Circuit& circuit, Level level);

    // update.cpp
    void on_lsp(Circuit& circuit, const Pdu& pdu);
    void on_snp(Circuit& circuit, Level level, const Pdu& pdu);
    void install(const Pdu& lsp);
    void age(Level level);
    void send_lsps(Circuit& circuit, Level level);
    void send_psnps(Circuit& circuit, Level level);
    void send_csnps(Circuit& circuit, Level level);

    // origination.cpp
    void maintain_own_lsps(Level level);
    [[nodiscard]] std::map<LspId, Tlvs> wanted_lsps(Level level) const;

    Config config_;
    std::vector<Circuit> circuits_;
    std::array<Database, 2> databases_;
    std::map<std::pair<Level, LspId>, LspEntry> originated_; ///< The last version that it made of each of its LSPs.

    bool running_ = false;
    AdjacencyState limit_ = AdjacencyState::up;
    bool withhold_acknowledgments_ = false;
    HelloEdit hello_edit_;
    std::vector<wire::Ipv4Prefix> prefixes_;
};

} // namespace gracecheck::speaker::isis
