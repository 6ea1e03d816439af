// The IS-IS reference router, with SPF and all roles of RFC 8706.
#pragma once

#include "reference/isis/faults.hpp"
#include "reference/routing.hpp"

#include <random>

namespace gracecheck::reference {

using namespace speaker::isis;

/// An IS-IS router with SPF and the three roles of RFC 8706, in any edition.
class IsisRouter : public Router, public Routing {
public:
    enum class Phase : std::uint8_t { running, restarting, starting };

    /// Without `storage`, the router remembers nothing of an earlier run.
    explicit IsisRouter(Settings settings, Storage* storage = nullptr);

    speaker::Node& node() override { return *this; }
    void begin(bool restart) override;
    void plan_restart(bool planned) override;
    void shut_down() override;
    [[nodiscard]] std::vector<speaker::bfd::Peer> bfd_peers() const override;
    void on_bfd(const speaker::bfd::Change& change) override;

private:
    /// The exchange that T1 times. A point-to-point circuit has one for both levels.
    struct Handshake {
        Time t1 = never;
        int expirations = 0;
        bool acknowledged = false;
        bool cancelled = false;
        int skipped = 0; ///< For the faults that repeat the RR late.
    };

    /// The first complete set of CSNPs on a circuit, at one level.
    struct CsnpSet {
        std::map<LspId, LspId> ranges;
        std::vector<LspEntry> entries;
        bool complete = false;
    };

    struct Reply {
        std::size_t circuit;
        Level level;
        SystemId to;
        bool to_plan;
        bool resynchronizes;
    };

    template <class Value>
    using ByCircuit = std::map<std::pair<std::size_t, Level>, Value>;

    [[nodiscard]] bool on(IsisSwitch name) const { return settings_.switches.has(name); }
    /// For the faults that the restarting and the starting router have in common.
    [[nodiscard]] bool on_in_phase(IsisT1Fault name) const;
    [[nodiscard]] bool is(dut::Edition edition) const { return settings_.switches.edition() == edition; }
    [[nodiscard]] bool is_capable() const { return settings_.switches.edition().has_value(); }
    [[nodiscard]] static std::size_t position(const Circuit& circuit) { return index_of(circuit.config.port.link); }
    [[nodiscard]] Duration time(IsisSwitch name) const { return settings_.switches.time(name).value_or(0s); }
    Duration jittered(Duration interval);

    // router.cpp: what comes in and goes out.
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    void on_tick() override;
    [[nodiscard]] bool accepts(const Pdu& pdu) const override;
    void accept_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu) override;
    void accept_ordinary_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu);
    [[nodiscard]] std::optional<Restart> restart_in(const Pdu& pdu) const;
    void send_hello(const Circuit& circuit, Level level, Restart restart, const std::vector<Restart>& more = {});
    void delay_psnps();
    void load_database();
    void send(const Circuit& circuit, Level level, Pdu pdu) override;
    [[nodiscard]] bool holds_back(const Circuit& circuit, Level level, const Lsp& lsp);
    void edit_csnp(Level level, Pdu& csnp) const;

    // bfd.cpp: RFC 5882 and RFC 6213.
    void enable_bfd_tlvs();
    /// Both routers require BFD, and the session is not Up.
    [[nodiscard]] bool lacks_bfd(const Circuit& circuit, const Pdu& hello) const;

    // helper.cpp: RFC 8706 3.2.1 to 3.2.3.
    void on_restart_request(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu);
    void on_other_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu, const Restart& restart);
    void note_suppression(Adjacency& adjacency, bool was_up, const Restart& restart);
    void schedule_reply(const Circuit& circuit, Level level, const Adjacency& adjacency, bool to_plan,
                        bool resynchronizes);
    void send_replies();
    [[nodiscard]] std::optional<Restart> answer_for(const Reply& reply);
    void resynchronize_neighbor(Circuit& circuit, Level level);
    [[nodiscard]] bool is_csnp_sender(const Circuit& circuit, Level level) const;
    void on_lsp_update();

    // handshake.cpp: T1, RFC 8706 3.3.
    Handshake& handshake(const Circuit& circuit, Level level)
    {
        return handshakes_[{position(circuit), circuit.is_lan() ? level : each_of(config_.levels).front()}];
    }
    /// Whether its first hello has RR set, with no normal hellos until T1 is cancelled.
    [[nodiscard]] bool opens_with_rr() const;
    [[nodiscard]] Restart own_flags() const;
    void send_regular_hello(Circuit& circuit, Level level) override;
    [[nodiscard]] ThreeWay three_way(const Circuit& circuit) const override;
    [[nodiscard]] std::optional<AdjacencyState> next_state(const Circuit& circuit, AdjacencyState current,
                                                           const Pdu& pdu) const override;
    void set_state(Circuit& circuit, Level level, Adjacency& adjacency, AdjacencyState state) override;
    void on_acknowledgment(Circuit& circuit, Level level, const Pdu& pdu, const Restart& restart);
    void set_t3(const Circuit& circuit, const Pdu& pdu, const Restart& restart);
    void start_timers();
    void on_incapable_hello(Circuit& circuit, Level level, const Pdu& pdu);
    [[nodiscard]] bool has_csnps(const Circuit& circuit, Level level);
    void run_t1(Circuit& circuit, Level level);
    void cancel_t1(Circuit& circuit, Level level);

    // synchronization.cpp: T2, T3 and the router's own LSPs, RFC 8706 3.4 and RFC 3277.
    void on_lsp(Circuit& circuit, const Pdu& pdu) override;
    void on_snp(Circuit& circuit, Level level, const Adjacency& sender, const Pdu& pdu) override;
    void await(Level level, const std::vector<LspEntry>& listed);
    [[nodiscard]] bool is_synchronized(Level level);
    void run_t2_and_t3();
    [[nodiscard]] bool withholds_lsps(Level level) const;
    [[nodiscard]] bool is_overloaded(Level level) const;

    // origination.cpp: the contents of the router's own LSPs.
    void maintain_own_lsps(Level level) override;
    void spoil(std::map<LspId, OwnLsp>& lsps) const;
    [[nodiscard]] Style style_of_lsps() const override;
    [[nodiscard]] std::map<LspId, OwnLsp> wanted_lsps(Level level) const override;

    // routes.cpp: the decision process.
    [[nodiscard]] std::vector<wire::IpPrefix> prefixes_at(Level level) const override;
    [[nodiscard]] bool ignores_overload_of(SystemId system) const;
    [[nodiscard]] Routes shortest_paths(Level level);
    [[nodiscard]] Routes shortest_paths(Level level, std::uint16_t topology);
    void spoil(Routes& routes) const;
    [[nodiscard]] bool updates_forwarding() const;
    void stop_ageing();
    void update_routes();

    Settings settings_;
    Storage own_storage_;
    Storage& storage_;
    std::minstd_rand random_;
    Duration hello_interval_;
    Phase phase_ = Phase::running;
    Phase began_as_ = Phase::running;
    bool planned_ = false;

    std::multimap<Time, Reply> replies_;
    ByCircuit<Handshake> handshakes_;
    ByCircuit<CsnpSet> csnp_sets_;
    std::map<Level, Time> t2_;                       ///< The levels that are not yet synchronized.
    std::map<Level, std::map<LspId, Time>> awaited_; ///< Each until its lifetime runs out.
    Time began_{};
    Time t3_ = never;
    Time t3_expired_ = never;
    Time overload_ends_{};

    Routes level_1_routes_;
    std::optional<Routes> installed_;

    std::optional<std::pair<std::size_t, bool>>
        routed_for_; ///< The changes and the permission that the routes reflect.
    Time next_calculation_{};
    std::size_t lsps_seen_ = 0;
    bool is_attached_ = false;
    Time spf_due_ = never;
    Time ends_at_ = never; ///< When the last SPF run of the restart is done.
    Time ended_ = never;
    std::map<Level, Time> next_generation_;
    Time next_psnp_{};
    std::set<std::pair<std::size_t, Level>>
        to_announce_; ///< Where LSP number zero goes out next, whatever the neighbor has.
    std::multimap<std::pair<std::size_t, Level>, Pdu> psnps_;

    std::map<std::pair<wire::LinkId, wire::IpAddress>, bool> bfd_sessions_; ///< Whether each session is usable.

    // Only faults need these.
    bool deaf_ = false;
    Time old_t3_ = never;
    Time old_expiry_ = never;
    std::set<SystemId> helped_;
    std::set<SystemId> newcomers_;
    std::set<NodeId> old_neighbors_;
    std::set<std::pair<Level, SystemId>> has_planned_;
    bool has_t2_expired_ = false;
    std::map<SystemId, Seconds> old_holding_times_;
    bool pr_sent_ = false;
    Time last_adjacency_{};
    std::map<SystemId, int> sa_hellos_;
    std::map<SystemId, int> times_up_;
    std::map<SystemId, Time> promised_;
    std::set<std::tuple<std::size_t, Level, LspId, std::uint32_t>> sent_once_;
};

} // namespace gracecheck::reference
