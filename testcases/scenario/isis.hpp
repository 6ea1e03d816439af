// The stage of IS-IS scenarios.
#pragma once

#include "testcases/isis/helping.hpp"
#include "testcases/isis/restarting.hpp"
#include "testcases/scenario/common.hpp"
#include "testcases/scenario/isis_plan.hpp"

namespace gracecheck::testcases::scenario {

class IsisStage final : public CommonStage {
public:
    IsisStage(Lab& its_lab, const Outline& outline);

private:
    /// An LSP with the DUT's system ID that the DUT does not originate.
    struct Stale {
        isis::Circuit circuit;
        isis::LspId id;
        const Record* sent = nullptr;
    };

    // isis.cpp
    speaker::Node& node(std::size_t router) override { return at(router); }
    wire::LinkId link_of(std::size_t router) override { return at(router).config().circuits.front().port.link; }
    std::string says(std::size_t router, const std::string& act) override { return isis::Scene::says(at(router), act); }
    [[nodiscard]] bool bears_loss_of(PacketType packet, std::int64_t count) const override;
    const BfdEnd* bfd_end() override { return scene().has_bfd() ? &scene().bfd() : nullptr; }
    void report_detour() override;
    void on_unsteady() override
    {
        steady_until_ = std::min(steady_until_, lab.now());
        is_heard_ = false;
    }
    isis::Peer& at(std::size_t router) { return *scene().routers().at(router); }
    isis::Scene& scene() { return helping_ ? static_cast<isis::Scene&>(*helping_) : *restarting_; }
    [[nodiscard]] const isis::Timing& timing() { return scene().timing(); }
    /// The circuits of the router's link that have hellos of their own.
    std::vector<isis::Circuit> circuits_of(std::size_t router);
    /// The levels that the option names. By default, all levels of the network.
    [[nodiscard]] isis::Levels levels_in(const Argument& given) const;
    void add_neighbors();
    void add_expectations();
    judge::Condition advertised(std::size_t router, isis::Level level);

    // isis_neighbor.cpp: the restarts of the emulated routers, and their help for the DUT.
    void add_neighbor_verbs();
    void add_helper_verbs();
    /// Call this before a router changes its part in restart signaling.
    void before_signal(std::size_t router);
    void signal(std::size_t router, isis::Restart flags);
    void start(std::size_t router, const Argument& given);
    void stop(std::size_t router);
    void restart(std::size_t router, const Argument& given);
    void set_help(std::size_t router, const Argument& given);
    /// Checks that a DUT which is restarting or starting itself answers the RR in this frame.
    void judge_mutual_restart(std::size_t router, const Record& request);

    // isis_database.cpp: the LSPs of the emulated routers.
    void add_database_verbs();
    void set_prefix(std::size_t router, const wire::IpPrefix& prefix, bool is_advertised) override;
    void release(std::size_t router) override;
    void withhold_lsp(std::size_t router, const Argument& given);
    void flood_stale(std::size_t router, const Argument& given);
    void change(std::size_t router, const Argument& given);
    void echo(std::size_t router, const Argument& given);

    // isis_overload.cpp: the overload bit of the neighbor, and of the DUT after a boot.
    void add_remote_router();
    void set_overload(std::size_t router, bool is_set);
    void judge_transit();
    void await_end_of_overload();
    void judge_overload_time();

    // isis_packets.cpp: packets with any field overridden.
    void add_packet_verbs();
    void send_hello(std::size_t router, const Argument& given, bool is_request);
    void send_lsp(std::size_t router, const Argument& given);
    void send_forged_request(std::size_t router, const Argument& given);
    static void add_tlvs(isis::Pdu& pdu, const Argument& list);
    [[nodiscard]] judge::Pattern pattern_in(const Argument& given);

    // isis_dut.cpp: the DUT's restarts.
    void add_dut_verbs();
    void plan_restart();
    void end_plan();
    void launch(const char* action);

    // isis_ending.cpp
    void judge_round() override;
    void restore() override;
    void judge_suppression();
    void judge_sequence_numbers();
    void judge_service(std::size_t router, const char* requirement);
    void judge_recovery();

    IsisPlan plan_;
    // One of these two is the scene.
    std::unique_ptr<isis::Helping> helping_;
    std::unique_ptr<isis::Restarting> restarting_;
    std::vector<std::uint8_t> priorities_;
    Time steady_until_ = never;           ///< In this round, the emulated routers have talked as usual until then.
    const Record* first_hello_ = nullptr; ///< Of the DUT's last restart in this round.
    bool is_judged_ = true;               ///< That restart has been judged.
    const Record* plan_hello_ = nullptr;  ///< The DUT's first hello with PR, until its restart or the cancellation.
    const Record* suppression_ = nullptr; ///< The last frame before the neighbor set SA.
    std::uint8_t remote_systems_ = 0;
    bool is_heard_ = true; ///< In this round, nothing has kept the routers' hellos from the DUT.
    std::vector<Stale> stale_lsps_;
    isis::Flows transit_;              ///< The probes to the remote router, if the DUT has forwarded them.
    const Record* overload_ = nullptr; ///< The last frame before the neighbor set the overload bit.
    std::uint32_t echoed_ = 0;         ///< The highest sequence number that the DUT has answered.
};

} // namespace gracecheck::testcases::scenario
