// The stage of OSPF scenarios.
#pragma once

#include "testcases/ospf/restarting.hpp"
#include "testcases/scenario/common.hpp"
#include "testcases/scenario/ospf_plan.hpp"

namespace gracecheck::testcases::scenario {

class OspfStage final : public CommonStage {
public:
    OspfStage(Lab& its_lab, const Outline& outline);

private:
    struct Scene : ospf::Restarting {
        using Restarting::Restarting;
        using Restarting::so_far;
    };

    /// A time in which the DUT must help a router, unless a disturbance ends that time early.
    struct Help {
        std::size_t router = 0;
        const Record* grace = nullptr;
        Time expiry = never;
        Time end = never; ///< When the router finished its restart.
        /// From each of these times, the DUT violates this requirement if it stops helping.
        std::vector<std::pair<Time, const char*>> duties;
    };

    /// A reason for which the DUT must not help a router.
    struct Refusal {
        std::size_t router = 0;
        const char* requirement = nullptr;
        const Record* cause = nullptr;
        Time since;
    };

    /// What the script has done with one emulated router.
    struct State {
        [[nodiscard]] bool is_busy() const { return has_announced || silent_since != never; }

        bool has_announced = false;
        Time silent_since = never;
        bool was_advertised = false; ///< The DUT listed the router, in a calm round, when the router went down.
        Time times_out = never;      ///< The DUT may drop a router that has stopped with no grace-LSA at this time.
        bool withholds_acknowledgments = false;
        bool has_flushed_external = false;
        Time settles{};                  ///< After a start without help, the LSAs may change until then.
        bool has_pending_change = false; ///< The DUT has sent a changed LSA that the router has not acknowledged.
        bool may_have_pending_refresh = false;
    };

    // ospf.cpp
    speaker::Node& node(std::size_t router) override { return at(router).router(); }
    wire::LinkId link_of(std::size_t router) override { return at(router).link(); }
    std::string says(std::size_t router, const std::string& act) override { return at(router).says(act); }
    [[nodiscard]] bool bears_loss_of(PacketType packet, std::int64_t count) const override;
    void release(std::size_t router) override;
    const BfdEnd* bfd_end() override { return plan_.options.features.bfd ? &scene_.bfd() : nullptr; }
    void report_detour() override;
    void on_unsteady() override { is_witness_steady_ = false; }
    ospf::Neighbor& at(std::size_t router) { return scene_.neighbors().at(router); }
    /// The router's adjacencies with the DUT.
    std::vector<ospf::Neighbor*> adjacencies_of(std::size_t router);
    /// The other emulated routers on its link.
    std::vector<ospf::Neighbor*> peers_of(std::size_t router);
    void add_expectations();

    // ospf_neighbor.cpp: the restarts of the emulated routers.
    void add_neighbor_verbs();
    void announce(std::size_t router, const Argument& given);
    /// Returns the frame with the grace-LSA, if the DUT has acknowledged the grace-LSA.
    const Record* deliver(ospf::Neighbor& from, const ospf::Lsa& lsa);
    void stop(std::size_t router);
    void start(std::size_t router, ospf::NeighborState limit);
    void finish(std::size_t router);
    void restart(std::size_t router, const Argument& given);
    [[nodiscard]] bool is_adjacent(std::size_t router);

    // ospf_database.cpp: changes to the LSAs of the emulated routers.
    void add_database_verbs();
    void set_prefix(std::size_t router, const wire::IpPrefix& prefix, bool is_advertised) override;
    void change(std::size_t router, const Argument& given, bool is_refresh);
    /// Makes the router originate, refresh or flush the LSA, and returns its key.
    ospf::LsaKey originate(std::size_t router, ospf::LsaKind kind, bool is_refresh, const Argument& flush);
    void flood_stale(std::size_t router);
    void flood_old_network_lsa(std::size_t router);

    // ospf_packets.cpp: packets with any field overridden.
    void add_packet_verbs();
    /// Whether the options make a grace-LSA that the RFCs do not define.
    [[nodiscard]] static bool is_malformed(const Argument& given);
    [[nodiscard]] static ospf::Lsa grace_lsa(ospf::Neighbor& from, const Argument& given);
    void send_once(std::size_t router, ospf::PacketBody body, const Argument& overrides, const std::string& what);
    void send_hello(std::size_t router, const Argument& given);
    /// Sends the grace-LSA if its only flaw is a checksum, for which the DUT must discard it. Returns whether it was
    /// so.
    bool send_if_corrupt(std::size_t router, const Argument& given);
    void send_forged(std::size_t router, const Argument& given);
    [[nodiscard]] judge::Pattern pattern_in(const Argument& given);

    // ospf_help.cpp: when the DUT must help, and when it must not.
    void catch_up() override;
    [[nodiscard]] Help* help_for(std::size_t router);
    void note_request(std::size_t router, const Record& grace, const ospf::Lsa& lsa, bool was_down);
    /// `cause` is the frame with the LSA, if the DUT has acknowledged an LSA that surely is a topology change.
    void note_change(std::size_t by, const Record* cause, bool is_external);
    void note_harmless(const char* requirement);
    void note_pending_flushes();
    void note_own_changes();
    void judge_refusals(std::size_t router);
    [[nodiscard]] Time first_withdrawal();
    void judge_help();

    // ospf_dut.cpp: the DUT's restarts.
    void add_dut_verbs();
    void prepare_dut();
    void launch_dut(const char* action);
    /// The first sign that the DUT's last restart has ended.
    [[nodiscard]] const Record* dut_exit();
    [[nodiscard]] bool is_dut_restarting();
    void judge_dut_restart();
    void leave_restart_undefined();

    // ospf_ending.cpp
    void judge_round() override;
    void restore() override;
    /// Returns whether every adjacency has come back.
    bool heal();
    void judge_service(std::size_t router, const char* requirement);
    void judge_recovery(bool has_restarted);

    OspfPlan plan_;
    Scene scene_;
    const ospf::Timing& timing_ = scene_.timing();
    std::vector<State> states_;
    std::deque<Help> helps_;
    std::vector<Refusal> refusals_;
    Time changing_until_{}; ///< A changed LSA may be on a retransmission list of the DUT until then.
    std::uint8_t changes_ = 0;
    bool is_prepared_ = false;
    bool has_dut_restarted_ = false;    ///< In this round or an earlier round.
    bool is_restart_undefined_ = false; ///< In this round, the DUT has restarted in a way that the RFC does not define.
    bool is_witness_steady_ = true;     ///< In this round, the witness has surely seen the DUT's LSAs.
    bool is_as_built_ = true;           ///< The DR is still the first DR.
    std::vector<std::pair<ospf::LsaKey, const Record*>> stale_lsas_;
};

} // namespace gracecheck::testcases::scenario
