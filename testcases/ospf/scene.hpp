#pragma once

#include "script/case.hpp"
#include "testcases/addresses.hpp"
#include "testcases/ospf/witness.hpp"

namespace gracecheck::testcases::ospf {

using namespace script;

/// The DUT's place on the link to the restarting router. The DUT's LSAs name a neighbour on a broadcast network only
/// if one of the two is DR, so wherever the DUT is not DR, the restarting router is.
enum class Role : std::uint8_t { point_to_point, dr, backup, other };

struct Network {
    std::string_view name;
    Role role = Role::point_to_point;
    /// A further router: the BDR of the broadcast network, or a neighbour on a second point-to-point link.
    bool third_router = false;
};

inline constexpr Network p2p{"p2p"};
inline constexpr Network two_p2p_links{"p2p", Role::point_to_point, true};
inline constexpr Network dut_dr{"broadcast-dr", Role::dr};
inline constexpr Network dut_dr_of_three{"broadcast-dr-of-three", Role::dr, true};
inline constexpr Network dut_bdr{"broadcast-bdr", Role::backup};
inline constexpr Network dut_drother{"broadcast-drother", Role::other, true};

inline std::vector<Network> everywhere()
{
    return {p2p, dut_dr, dut_dr_of_three, dut_bdr, dut_drother};
}

inline constexpr RouterId dut_id = wire::ipv4(198, 18, 0, 100);
inline constexpr RouterId restarter_id = wire::ipv4(198, 18, 0, 2);
inline constexpr RouterId third_id = wire::ipv4(198, 18, 0, 3);

struct Options {
    dut::HelperPolicy policy;
    std::optional<Seconds> dut_grace_period;
    /// Below the DUT's by default, which makes the DUT master of the database exchange.
    RouterId restarter = restarter_id;
};

///     restarter --+-- DUT ----- witness
///        (third) -+
///
/// The constructor starts a fresh DUT, and returns when the network has converged and is quiet.
class Scene {
public:
    Scene(Lab& lab, const Network& network, const Options& options = {});

    [[nodiscard]] Lab& lab() const { return *lab_; }
    [[nodiscard]] const Timing& timing() const { return timing_; }
    Neighbor& restarter() { return neighbors_.at(0); }
    Neighbor& witness() { return neighbors_.at(1); }
    /// It helps the restarter throughout, so that it never causes a topology change itself.
    Neighbor& third() { return neighbors_.at(2); }

    /// Adds a router to one of the links. It is not started.
    Router& add_router(RouterId id, wire::LinkId link, std::uint8_t host, std::uint8_t priority);

    /// Has the witness do something, and returns the frame that tells the DUT, once the DUT has acknowledged it.
    const Record& cause(const Event& event);
    /// Causes an event, which the DUT floods to the restarter, and then has the restarter restart.
    const Record& restart_after(const Event& event, bool acknowledged);
    /// Makes the DUT originate its LSAs again with no change in the topology: the witness hands them back with a higher
    /// sequence number (RFC 2328 13.4). Returns the frame that does so, once the DUT has answered.
    const Record& provoke_origination();

    /// Restarts the DUT gracefully, and returns its first frame afterwards once the restarter is Full with it again.
    /// The witness helps, but its Database Descriptions are lost until its impairment is lifted, so the restart goes
    /// on.
    const Record& restart_dut_with_witness_stalled();

    /// Checks that a condition on the DUT's LSAs holds from the stimulus to `end`. Near the end the witness asks for
    /// the DUT's router-LSA, so that the pass rests on a fresh frame and on a witness that is still served.
    bool expect_kept(std::string_view requirement, const Record& stimulus, const judge::Condition& condition, Time end);
    /// Checks that the DUT advertises the restarter for longer than it could if it were not helping.
    bool expect_help(std::string_view requirement, const Record& stimulus);
    /// Checks that the DUT advertises the restarter for the whole grace period that this frame asks for.
    bool expect_help_until_expiry(std::string_view requirement, const Record& announcement);
    /// Checks that the DUT withdraws a silent restarter that it has no cause to help from `since` on.
    /// A router may keep its inactivity timer from firing while it helps, so that timer gets its full run.
    bool expect_withdrawal(std::string_view requirement, const Record& stimulus, Time since);

private:
    void add_neighbors(const Options& options);
    void converge();

    Lab* lab_;
    Network network_;
    Timing timing_;
    std::vector<Neighbor> neighbors_;
};

inline constexpr const char* enters = "rfc3623/3.1/enter-helper-mode";
inline constexpr const char* keeps_advertising = "rfc3623/3/keep-advertising";
inline constexpr const char* keeps_dr = "rfc3623/3/keep-dr";

/// Which run of a scenario this is: the one that the DUT must help with, or the one that differs in a single point.
enum class Run : std::uint8_t { control, refused };

/// Checks that the DUT does not help. `scenario` takes the restarter down and returns the stimulus. It runs twice, each
/// time with a fresh DUT: first as the control, which checks `enters`, and then with the fault and with `options`.
void expect_refusal(Lab& lab, const Network& network, std::string_view requirement,
                    const std::function<const Record&(Scene&, Run)>& scenario,
                    const std::function<Options(Run)>& options = {});

} // namespace gracecheck::testcases::ospf
