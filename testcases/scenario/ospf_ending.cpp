// The end of a round of an OSPF scenario: every restart completes, and the network must be as it was.
#include "testcases/ospf/advertisements.hpp"
#include "testcases/scenario/ospf.hpp"

namespace gracecheck::testcases::scenario {

using namespace ospf;

namespace {

/// The router's own database has a router-LSA of the DUT with a link to the router.
bool has_link_from_dut(const Neighbor& router)
{
    return std::ranges::any_of(router.lsas_of(dut_id, LsaKind::router), [&](const Lsa& lsa) {
        const std::optional<Contents> contents = contents_of(lsa);
        return !lsa.header.is_max_age() && contents && std::ranges::count(contents->links, router.id(), &Link::to) > 0;
    });
}

} // namespace

void OspfStage::judge_round()
{
    if (is_prepared_) {
        launch_dut("restart");
    }
    // Whether the DUT helps a router that is down shows only when the inactivity timer would have fired.
    Time shown = lab.now();
    for (const State& state : states_) {
        shown = state.silent_since != never ? std::max(shown, state.silent_since + timing_.detection) : shown;
    }
    lab.run_until(shown);
    note_pending_flushes();
    note_own_changes();
    for (const Refusal& each : refusals_) {
        if (states_.at(each.router).silent_since != never && each.since <= lab.now()) {
            shown = std::max(shown, each.since + timing_.detection);
        }
    }
    lab.run_until(shown);
    catch_up();
    for (std::size_t router = 0; router < states_.size(); ++router) {
        judge_refusals(router);
    }
    judge_dut_restart();
}

void OspfStage::restore()
{
    Proceedings& so_far = scene_.so_far();
    for (std::size_t router = 0; router < states_.size(); ++router) {
        release(router);
        at(router).router().help_on_request(dut_id);
    }
    const bool is_back = heal();
    so_far.is_help_over = calm_until != never;
    const bool has_restarted = !so_far.launches.empty();
    if (!bafflers.empty()) {
        const std::size_t other = bafflers.contains(the_witness) ? the_neighbor : the_witness;
        if (!bafflers.contains(other)) {
            judge_service(other, serves_others);
        }
    } else if (is_back || !has_unknown_action) {
        closing([&] {
            judge_help();
            if (!is_restart_undefined_) {
                judge_whole_restart(so_far);
            }
        });
        judge_recovery(has_restarted);
    }
    helps_.clear();
    stale_lsas_.clear();
    is_restart_undefined_ = false;
    is_witness_steady_ = true;
    changing_until_ = {};
    so_far.launches.clear();
    so_far.converged = &last_frame();
    is_as_built_ = is_as_built_ && is_back && is_as_converged(so_far);
    is_out_of_shape = !is_as_built_;
}

bool OspfStage::heal()
{
    for (std::size_t router = 0; router < states_.size(); ++router) {
        if (!at(router).router().is_running()) {
            start(router, NeighborState::full);
        }
    }
    for (std::size_t router = 0; router < states_.size(); ++router) {
        if (states_[router].has_announced) {
            finish(router);
        }
    }
    const auto are_adjacent = [&] {
        for (std::size_t router = 0; router < states_.size(); ++router) {
            if (!is_adjacent(router)) {
                return false;
            }
        }
        return true;
    };
    // `judge_whole_restart` sees an undisturbed restart of the DUT through.
    if (calm_until == never) {
        return true;
    }
    // An adjacency that looks Full may still be about to fall, and to form again.
    const Duration limit = 2 * timing_.adjacency_on(plan_.network) + timing_.settling;
    // The neighbors discard the packets of a DUT that has lost its cryptographic sequence number, until they drop the
    // DUT.
    if (const std::vector<Launch>& launches = scene_.so_far().launches;
        plan_.network.authentication && !launches.empty()) {
        lab.run_until(std::max(lab.now(), launches.back().last->time + timing_.detection));
    }
    lab.wait_until(are_adjacent, limit);
    lab.run_for(timing_.hello + timing_.tolerance);
    return lab.wait_until(are_adjacent, limit);
}

/// The DUT advertises the router, and acknowledges a new LSA of the router.
void OspfStage::judge_service(std::size_t router, const char* requirement)
{
    const Neighbor& served = at(router);
    const Record& before = last_frame();
    const LsaKey key = refresh_lsa(served.router(), LsaKind::router);
    const Record* sent = await_sent(update_with(served.segment(), key), before, timing_.reaction);
    lab.step(served.says("refreshes its router-LSA"), sent != nullptr ? *sent : before);
    const Check check = lab.check(requirement, sent != nullptr ? *sent : before);
    // After an undefined restart, the instance with the highest sequence number may be one that every router has lost.
    const bool is_advertised = (is_restart_undefined_ && has_link_from_dut(served)) ||
                               check.within(timing_.reaction + timing_.settling).reaches(served.advertised());
    if (is_advertised && sent != nullptr) {
        check.within(timing_.delivery).dut_sends(acknowledgment_of(served.segment(), *carried(*sent, key)));
    }
}

void OspfStage::judge_recovery(bool has_restarted)
{
    const char* normal = has_restarted ? back_to_normal : back_in_service;
    if (std::ranges::any_of(lab.closing_checks(), judge::is_broken)) {
        throw Concluded();
    }
    for (std::size_t router = 0; router < states_.size(); ++router) {
        // A virtual link follows its transit area, and so may go down late.
        if (!lab.wait_until([&] { return is_adjacent(router); },
                            2 * timing_.adjacency_on(plan_.network) + timing_.settling)) {
            const Time since = lab.now() - 2 * timing_.adjacency_on(plan_.network);
            if (!lab.check(has_restarted ? otherwise_normal : reforms, *round_began)
                     .from(since)
                     .until(lab.now())
                     .dut_sends(at(router).last_description())) {
                throw Concluded();
            }
            throw Inconclusive("the adjacency with " + at(router).id().str() + " did not come back");
        }
    }
    if (has_restarted && is_restart_undefined_) {
        // An old LSA that a neighbor did not have yet looks like the end of the restart.
        const Seconds period = plan_.options.dut_grace_period.value_or(1800s);
        lab.wait_until([&] { return has_link_from_dut(at(the_witness)); },
                       scene_.so_far().launches.back().last->time + period + timing_.settling - lab.now());
    }
    if (has_restarted && dut_exit() == nullptr) {
        const Record& launch = *scene_.so_far().launches.back().last;
        const Time expiry = expiry_of(scene_.so_far(), *scene_.so_far().launches.back().asked).value_or(lab.now());
        // After a disturbance, the DUT may still miss an adjacency that its LSAs listed before the restart.
        lab.await_dut(end_of_restart(lab.trace(), launch), launch,
                      std::max(timing_.exit_deadline(expiry, longest_transmit_delay), lab.now() + timing_.settling) -
                          lab.now());
    }
    if (calm_until != never || changing_until_ > lab.now()) {
        lab.wait_until([&] { return lab.holds(at(the_witness).advertised()); }, timing_.settling);
        lab.run_for(timing_.hello + timing_.tolerance + timing_.calculation);
        scene_.await_quiet();
    }
    judge_service(the_witness, normal);
    // A router installs no routes while it restarts, and only the flush shows that an undefined restart is over.
    const bool may_be_restarting =
        has_restarted && is_restart_undefined_ &&
        lab.await_dut(judge::ospf::flush_of_any_grace_lsa(), *scene_.so_far().launches.back().last, 0s) == nullptr;
    if (scene_.so_far().traffic_since && !has_unknown_action && !may_be_restarting) {
        if (plan_.network.layout != Layout::parallel) {
            expect_traffic(has_dut_restarted_ ? installs : normal, scene_.flow(), test_link, 2 * timing_.settling);
        }
        lab.expect_no_more_loss(lab.now());
        judge_routes(has_dut_restarted_ ? installs : normal,
                     has_dut_restarted_ ? "rfc3623/2.3/remove-stale-routes" : normal, timing_.settling);
    }
    for (const auto& [key, since] : stale_lsas_) {
        const judge::Pattern is_own{"", [its_key = key](const Record& each) {
                                        return each.sender == judge::Sender::tester &&
                                               carried(each, its_key) != nullptr;
                                    }};
        if (lab.last(is_own) != nullptr && lab.trace().first_baffling_frame == 0) {
            lab.check("rfc3623/2.3/flush-stale-lsas", *since)
                .until(lab.now() + timing_.settling)
                .dut_sends(flush_of(key));
        }
    }
}

} // namespace gracecheck::testcases::scenario
