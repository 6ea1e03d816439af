// The fixture for OSPF cases in which the DUT is the restarting router.
#pragma once

#include "judge/ospf_restart.hpp"
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {

inline constexpr const char* back_to_normal = "rfc3623/2.3/back-to-normal";

/// `more`, and what `Restarting::expect_adjacent` and `expect_restarting` check.
template <class... Ids>
std::vector<std::string> covers_waiting(const Ids&... more)
{
    return covers(otherwise_normal, not_early, no_origination, own_lsas_accepted, more...);
}

/// For a case that sets the DUT's grace period to a certain value.
Needs settable_period();

/// How a helper is kept from becoming Full with the DUT.
enum class Stall : std::uint8_t {
    silent,
    one_link, ///< It is silent on this adjacency alone, so that its other one forms.
    exstart,
    /// It refreshes the network-LSA that it was furnished with, and withholds the new instance.
    loading
};

/// A scene in which the DUT restarts, and the tester's routers help it until its grace period ends.
/// By default the DUT supports planned restarts, and asks for a grace period that outlasts the case.
class Restarting : public Scene {
public:
    Restarting(Lab& lab, const Network& network, const Options& options);
    Restarting(Lab& lab, const Network& network) : Restarting(lab, network, planned(lab)) {}

    /// Those defaults, on top of other options.
    static Options planned(const Lab& lab, Options options = {});

    /// Those defaults, with a grace period that leaves room for a start and one adjacency after a further delay.
    static Options with_short_period(const Lab& lab, Duration delay = {});
    /// A grace period for a neighbor that lasts well beyond the end of the DUT's own.
    static Seconds outlasting(const Lab& lab, Time expiry);

    Neighbor& neighbor() { return restarter(); }

    /// Asks the DUT to announce its restart, and gives its grace-LSAs time to come. Returns the last frame before that.
    const Record& ask_to_prepare();
    /// The same for a case that is about nothing but a restart that was announced.
    const Record& prepare();
    /// Restarts the DUT, and waits for its first packet. The result is the last frame before its launch.
    const Record& relaunch(std::string_view action = "restart");
    /// The same for a case that does not mind how little of the grace period is left afterwards.
    const Record& relaunch_in_own_time(std::string_view action = "restart");
    /// `prepare` and `relaunch`, with some helpers stalled in between.
    const Record& begin(const std::vector<Neighbor*>& stalled = {}, Stall how = Stall::exstart);
    /// The DUT's first grace-LSA to this neighbor since it was asked, if it sent one.
    const Record* announcement(const Neighbor& to);
    /// When the period that the DUT announced to the witness ends.
    Time expiry();
    /// What the DUT adds to the LS age of an LSA that it sends to this neighbor, as its new LSAs have shown.
    [[nodiscard]] Seconds transmit_delay(const Neighbor& to) const;

    void stall(Neighbor& helper, Stall how);
    /// Ends all stalls and all withholding, and returns the tester's next packet.
    const Record& release();

    /// Checks that the DUT goes through the database exchange with each helper that is not stalled, and waits for that.
    bool expect_adjacent();
    /// Checks that the DUT is still restarting at `end`: by default, when it has had the time to show that it is not.
    bool expect_restarting(Time end);
    bool expect_restarting() { return expect_restarting(lab().now() + timing().aftermath); }
    /// Checks that the DUT shows by `deadline` that its restart is over, and returns the frame that does.
    const Record* expect_exit(std::string_view requirement, const Record& stimulus, Time deadline);
    /// Checks that the adjacencies come back, and that the restart then ends.
    const Record* expect_completion(const Record& stimulus);

private:
    /// Whether the DUT has announced a grace period that is over by then.
    bool period_ends_by(Time time);
    void require_restart();
    /// Ends the case as inconclusive if the helpers had given up before the DUT was back.
    void require_help() const;

    const Record* before_ = nullptr;
    const Record* launch_ = nullptr;
    std::set<const Router*> stalled_;
};

} // namespace gracecheck::testcases::ospf
