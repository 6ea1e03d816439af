// The verbs that restart an OSPF DUT, and the checks that need to know what the DUT was told.
#include "judge/ospf_rules.hpp"
#include "testcases/scenario/ospf.hpp"

namespace gracecheck::testcases::scenario {

using namespace ospf;

void OspfStage::add_dut_verbs()
{
    add_event("DUT", "announce", {}, {}, [this](std::size_t /*self*/, const Argument& /*given*/) {
        require_role("restarter", "announce");
        prepare_dut();
    });
    add_event("DUT", "restart", {}, {}, [this](std::size_t /*self*/, const Argument& /*given*/) {
        require_role("restarter", "restart");
        prepare_dut();
        launch_dut("restart");
    });
    add_event("DUT", "crash", {}, {}, [this](std::size_t /*self*/, const Argument& /*given*/) {
        require_role("restarter", "crash");
        require_capability("restarter.unplanned");
        if (is_prepared_) {
            throw Mistake("after dut:announce(), the next verb of the DUT must be dut:restart()");
        }
        launch_dut("crash");
    });
}

const Record* OspfStage::dut_exit()
{
    const std::vector<Launch>& launches = scene_.so_far().launches;
    return launches.empty()
               ? nullptr
               : lab.await_dut(end_of_restart(lab.trace(), *launches.back().last), *launches.back().last, 0s);
}

bool OspfStage::is_dut_restarting()
{
    return !scene_.so_far().launches.empty() &&
           (dut_exit() == nullptr || dut_exit()->time + timing_.settling > lab.now());
}

void OspfStage::leave_restart_undefined()
{
    is_restart_undefined_ = true;
    lab.baffle_monitors();
}

void OspfStage::prepare_dut()
{
    if (std::exchange(is_prepared_, true)) {
        return;
    }
    judge_dut_restart();
    // The RFC does not say how a restart goes that begins in the middle of another restart or of a change.
    const bool has_exited =
        scene_.so_far().launches.empty() ||
        (dut_exit() != nullptr && dut_exit()->time + timing_.reaction + timing_.calculation <= lab.now());
    if (!has_exited || lab.now() < changing_until_ || std::ranges::any_of(states_, &State::is_busy) ||
        !std::ranges::all_of(scene_.neighbors(), &Neighbor::is_full)) {
        disturb("the network had not converged when the DUT announced its restart");
    }
    if (!has_exited || (!scene_.so_far().launches.empty() && calm_until != never) ||
        std::ranges::any_of(states_, &State::is_busy) || !std::ranges::all_of(scene_.neighbors(), &Neighbor::is_full)) {
        leave_restart_undefined();
    }
    const Record& before = scene_.ask_to_prepare();
    happened(before);
    const Record* first = lab.await_dut(any_grace_lsa(), before, 0s);
    const std::optional<Seconds> wanted = std::get<dut::OspfSetup>(lab.setup().routing).grace_period;
    closing([&] {
        if (first == nullptr && calm_until == never) {
            lab.check(per_interface, before).until(lab.now()).dut_sends(any_grace_lsa());
        } else if (first != nullptr && calm_until == never && wanted && lab.timers().grace_period == 0s) {
            const Lsa& lsa = *own_grace_lsa(*first);
            if (const std::optional<Seconds> period = grace_period_of(lsa)) {
                lab.check("rfc3623/B.1/restart-interval-parameter", before)
                    .finds(*first, "the grace-LSA has the configured grace period of " + in_prose(*wanted),
                           judge::reading(period == wanted, about_grace_period(lsa).expecting(*wanted)));
            }
        }
    });
}

void OspfStage::launch_dut(const char* action)
{
    const bool is_crash = !std::exchange(is_prepared_, false);
    has_dut_restarted_ = true;
    if (is_crash) {
        judge_dut_restart();
        if (is_dut_restarting() || lab.now() < changing_until_ || std::ranges::any_of(states_, &State::is_busy)) {
            disturb("the network had not converged when the DUT crashed");
            leave_restart_undefined();
        }
    }
    // The monitors would blame an earlier restart for the lost adjacencies.
    if (is_crash && plan_.options.restart == dut::RestartSupport::planned) {
        lab.baffle_monitors();
    }
    const bool was_calm = calm_until == never;
    const Record& launch = scene_.relaunch_in_own_time(action);
    happened(launch);
    if (const std::optional<std::string> missed = missed_deadline(scene_.so_far(), scene_.so_far().launches.back())) {
        disturb(*missed, launch.time);
        leave_restart_undefined();
    }
    if (is_crash && plan_.options.restart == dut::RestartSupport::planned) {
        disturb("the DUT restarts without graceful restart", scene_.so_far().launches.back().asked->time);
        if (was_calm) {
            closing([&] {
                lab.check("rfc3623/B.1/restart-support-parameter", launch)
                    .until(lab.now() + 1ms)
                    .dut_never_sends(any_grace_lsa());
            });
        }
    }
}

void OspfStage::judge_dut_restart()
{
    const Proceedings& so_far = scene_.so_far();
    if (so_far.launches.empty() || !so_far.traffic_since || !bafflers.empty() || has_unknown_action) {
        return;
    }
    const Launch& launch = so_far.launches.back();
    const std::optional<Time> expiry = expiry_of(so_far, *launch.asked);
    const Record* exit = dut_exit();
    if (!expiry || missed_deadline(so_far, launch) || so_far.launches.size() > 1) {
        return;
    }
    const Time end = std::min(exit != nullptr ? exit->time : lab.now(), timing_.earliest_expiry(*expiry));
    // MinLSInterval may hold back the LSA that shows the end of the restart, and so may an adjacency that is not Full.
    judge_frozen_routes(forwarding_untouched, *launch.last, end - timing_.reaction);
    if (exit == nullptr && lab.now() > timing_.earliest_expiry(*expiry)) {
        disturb("the DUT's grace period is over", timing_.earliest_expiry(*expiry));
    }
}

} // namespace gracecheck::testcases::scenario
