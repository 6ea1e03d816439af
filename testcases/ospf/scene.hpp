// The base fixture of all OSPF cases: the DUT, its emulated neighbors and the witness.
#pragma once

#include "testcases/ospf/features.hpp"
#include "testcases/ospf/proceedings.hpp"
#include "testcases/ospf/witness.hpp"

namespace gracecheck::testcases::ospf {

inline constexpr RouterId restarter_id = wire::ipv4(198, 18, 0, 2);
inline constexpr RouterId third_id = wire::ipv4(198, 18, 0, 3);
inline constexpr AreaId backbone{};
inline constexpr AreaId other_area{1};

/// The numbers of the remote networks that the DUT brings into OSPF.
inline constexpr std::array<std::uint8_t, 2> external_networks{20, 21};

struct Options {
    dut::HelperPolicy policy;
    dut::RestartSupport restart = dut::RestartSupport::none;
    std::optional<Seconds> dut_grace_period;
    /// Below the DUT's by default, which makes the DUT master of the database exchange.
    RouterId restarter = restarter_id;
    bool dut_is_asbr = false;
    /// The DUT is DR only because it was there first: the others have higher priorities.
    bool dut_is_outranked = false;
    /// The case judges the probes, so they are dense and must be getting through before it begins.
    bool judges_traffic = false;
    speaker::ospf::Form form; ///< Of the emulated routers' LSAs.
    /// The run is the control of a case. Other cases follow the same restart to its end, so this run need not.
    bool is_control = false;
    /// The constructor returns as soon as the emulated routers have started.
    bool skips_convergence = false;
    /// Further routers on a broadcast test link, which cannot become DR. The DUT must be DR or BDR.
    std::uint8_t more_neighbors = 0;
    /// The script calls `judge_whole_restart` itself.
    bool has_own_ending = false;
    Features features;
};

inline Options as_control(Options options = {})
{
    options.is_control = true;
    return options;
}

///     restarter --+-- DUT ----- witness
///        (third) -+
///
/// The constructor starts a fresh DUT, and returns when the network has converged and is quiet. From then on probes go
/// from the witness's link to a network behind the restarter. When the script is done with the DUT,
/// `judge_whole_restart` runs. A script that lets the DUT drop the probes must say so with `expect_end_of_help`.
class Scene {
public:
    Scene(Lab& lab, const Network& network, const Options& options = {});
    Scene(const Scene&) = delete;
    Scene& operator=(const Scene&) = delete;

    [[nodiscard]] Lab& lab() const { return *lab_; }
    [[nodiscard]] const Timing& timing() const { return timing_; }
    [[nodiscard]] const Network& network() const { return network_; }
    [[nodiscard]] Version version() const { return version_; }
    /// The router on the test link. Over a virtual link, this is the virtual adjacency.
    Neighbor& restarter() { return neighbors_.at(0); }
    Neighbor& witness() { return neighbors_.at(1); }
    /// It helps the restarter throughout, so that it never causes a topology change itself.
    Neighbor& third() { return neighbors_.at(2); }
    /// The restarter's other adjacency: on the second of parallel links, or in the transit area.
    Neighbor& twin() { return neighbors_.back(); }
    std::deque<Neighbor>& neighbors() { return neighbors_; }
    [[nodiscard]] std::optional<Key> key() const;

    /// Adds a router to one of the links. It is not started.
    Router& add_router(RouterId id, wire::LinkId link, std::uint8_t host, std::uint8_t priority);
    /// Puts these remote networks behind the restarter, in place of the earlier ones.
    void set_networks(const std::vector<std::uint8_t>& numbers);
    /// Starts probes to a remote network, and returns their flow.
    std::size_t probe(std::uint8_t number) { return probe(remote_prefix(version_, number), witness_link); }
    std::size_t probe(const wire::IpPrefix& network, wire::LinkId from);
    void require_traffic(std::size_t flow, wire::LinkId to = test_link);
    [[nodiscard]] std::size_t flow() const { return so_far_->flow; }
    [[nodiscard]] judge::Condition summarizes(AreaId into, std::uint8_t number) const;
    [[nodiscard]] judge::Condition redistributes(std::uint8_t number) const;
    [[nodiscard]] static judge::Condition sets_bit_v();
    /// The DUT's router-LSA gives a link MaxLinkMetric.
    [[nodiscard]] judge::Condition has_max_metric();
    // The features must have BFD or ECMP for these.
    [[nodiscard]] const BfdEnd& bfd() const;
    [[nodiscard]] const Spread& spread() const;
    /// Reports what has become of the witness's route to the probed network since this frame.
    void report_route(const Record& since) const;
    /// The witness floods a network-LSA of the DUT that has the present sequence number and older contents. Its
    /// checksum makes it the newer instance (RFC 2328 13.1). Returns the frame.
    const Record& flood_old_network_lsa();
    /// The helpers delete the DUT's grace-LSAs from their databases, and go on helping.
    void forget_grace_lsas();
    /// Says that the DUT may stop helping from this time on, and so may drop the probes. `reason` is a clause.
    void expect_end_of_help(const std::string& reason, Time from);
    /// Says that the restart need not take its usual course. The probes must still arrive.
    void allow_early_end() { so_far_->is_help_over = true; }
    /// Takes that back, once the adjacency is Full again. Waits until the network has converged and traffic flows.
    void recover();
    /// Takes the second link down or up, and returns the last frame before that.
    const Record& set_second_link(bool is_up);
    /// Takes the second link down, and waits until the network has converged without the third router.
    void lose_third();
    /// Has the DUT withdraw its external routes.
    void withdraw_externals();
    /// Waits until no more LSAs are flooded.
    void settle();
    /// The same for a network in which not every adjacency need be Full. Returns false if the flooding goes on.
    bool await_quiet(const std::function<bool(const Neighbor&)>& is_ready = {});

    /// Has a router do something, and returns the frame that tells the DUT, once the DUT has acknowledged it.
    const Record& cause(const Event& event, Neighbor& by);
    const Record& cause(const Event& event) { return cause(event, witness()); }
    /// Causes an event, which the DUT floods to the restarter, and then has the restarter restart.
    const Record& restart_after(const Event& event, bool acknowledged);
    /// Makes the DUT originate its LSAs again with no change in the topology: a neighbor hands them back with a higher
    /// sequence number (RFC 2328 13.4). Returns the frame that does so, once the DUT has answered. By default the
    /// sequence number is the next.
    const Record& provoke_origination(Neighbor& by, std::optional<std::int32_t> sequence = {});
    const Record& provoke_origination() { return provoke_origination(witness()); }

    /// Checks that a condition on the DUT's LSAs holds from the stimulus to `end`. Near the end the witness asks for
    /// the DUT's router-LSA, so that the pass rests on a fresh frame and on a witness that is still served.
    bool expect_kept(std::string_view requirement, const Record& stimulus, const judge::Condition& condition, Time end);
    /// Checks that the DUT advertises the restarter for longer than it could if it were not helping.
    bool expect_help(std::string_view requirement, const Record& stimulus);
    /// The same after an event that must not end helper mode. An exit may show only when the restarter is back, so
    /// the requirement also covers the end of the restart.
    bool expect_help_despite(const char* requirement, const Record& event);
    /// Checks that the DUT advertises the restarter for the whole grace period that this frame asks for.
    bool expect_help_until_expiry(std::string_view requirement, const Record& announcement);
    /// Checks that the DUT stops advertising a silent restarter. From `since` on, the DUT must not be in helper mode.
    /// A router may keep its inactivity timer from firing while it helps, so that timer gets its full run.
    bool expect_withdrawal(std::string_view requirement, const Record& stimulus, Time since);
    /// After a restart: checks that the DUT advertises all that it did at first, floods a change, and holds the
    /// restarter's latest router-LSA.
    bool expect_normal_life(std::string_view requirement);
    /// After a restart: checks that the DUT's LSAs say what they said before.
    bool expect_same_lsas() { return ospf::expect_same_lsas(*so_far_); }
    /// Checks that the DUT keeps every adjacency until `end`, and begins no database exchange.
    bool expect_adjacencies_kept(const Record& stimulus, Time end);
    /// The neighbor comes back and completes its restart. Returns whether the DUT formed the adjacency again.
    bool complete_restart(Neighbor& neighbor);

protected:
    [[nodiscard]] Proceedings& so_far() const { return *so_far_; }

private:
    // set_up.cpp
    [[nodiscard]] AreaId area_on(wire::LinkId link) const;
    [[nodiscard]] bool has_second_link() const;
    [[nodiscard]] Duration quiet_time() const;
    [[nodiscard]] dut::Setup dut_setup() const;
    [[nodiscard]] speaker::ospf::InterfaceConfig interface_on(wire::LinkId link, std::uint8_t host,
                                                              std::uint8_t priority) const;
    Router& add_router(RouterId id, std::vector<speaker::ospf::InterfaceConfig> interfaces);
    Neighbor& add_neighbor(Router& router, std::size_t interface);
    void add_neighbors();
    void require_election();
    void converge();
    void start_probes();

    // features.cpp
    void configure_features(dut::Setup& setup) const;
    void add_features();
    void await_features();
    void tell_parallel_links_apart();

    // leftovers.cpp
    void clear_leftovers();

    Lab* lab_;
    Network network_;
    Options options_;
    Version version_;
    Timing timing_;
    std::shared_ptr<Proceedings> so_far_ = std::make_shared<Proceedings>(Proceedings{lab_, network_});
    std::deque<Neighbor>& neighbors_ = so_far_->neighbors;
    Time helped_until_{};                      ///< The end of the last window in which the DUT had to help.
    std::vector<judge::Condition> advertised_; ///< What the DUT's LSAs say in the converged network.
    std::size_t adjacency_count_ = 0;          ///< How many of those conditions, from the first, are about adjacencies.
};

inline constexpr const char* enters = "rfc3623/3.1/enter-helper-mode";
inline constexpr const char* dr_elected = "rfc2328/9.4/dr-elected";
inline constexpr const char* keeps_dr = "rfc3623/3/keep-dr";
inline constexpr const char* on_flush = "rfc3623/3.2/exit-on-flush";
inline constexpr const char* help_expires = "rfc3623/3.2/exit-on-expiry";
inline constexpr const char* on_change = "rfc3623/3.2/exit-on-topology-change";
inline constexpr const char* pending_change = "rfc3623/3.1/refuse-on-pending-change";

/// The two runs of a refusal case. The DUT must help in the control. The refused run differs in a single point.
enum class Run : std::uint8_t { control, refused };

/// Checks that the DUT does not help. `scenario` takes the restarter down and returns the stimulus. It runs twice, each
/// time with a fresh DUT: first as the control, which checks `enters`, and then with the fault and with `options`.
/// Returns whether both runs went as they should.
bool expect_refusal(Lab& lab, const Network& network, std::string_view requirement,
                    const std::function<const Record&(Scene&, Run)>& scenario,
                    const std::function<Options(Run)>& options = {});

} // namespace gracecheck::testcases::ospf
