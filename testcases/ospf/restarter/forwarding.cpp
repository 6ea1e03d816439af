// RFC 3623 2 (2), 2.1 (1) and 2.3 (3) and (4): the forwarding table of a router that restarts.
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* removes = "rfc3623/2.3/remove-stale-routes";

/// Restarts the DUT, and checks the flows until its software stops. Returns the last frame before the launch if they
/// hold.
const Record* begin_forwarding(Restarting& scene, const std::vector<std::size_t>& flows, wire::LinkId link,
                               Neighbor* stalled = nullptr)
{
    Lab& lab = scene.lab();
    const Record& before = scene.prepare();
    lab.run_for(scene.timing().tolerance);
    if (stalled != nullptr) {
        scene.stall(*stalled, Stall::exstart);
    }
    const Record& launch = scene.relaunch();
    return lab.check(forwarding_preserved, before).until(launch.time).forwards(flows, link) ? &launch : nullptr;
}

/// Checks the flows through a whole restart.
void expect_no_loss(Restarting& scene, const std::vector<std::size_t>& flows, wire::LinkId link)
{
    Lab& lab = scene.lab();
    const Record* launch = begin_forwarding(scene, flows, link);
    const Record* exit = launch != nullptr ? scene.expect_completion(*launch) : nullptr;
    if (exit != nullptr && lab.check(forwarding_untouched, *launch).until(exit->time).forwards(flows, link)) {
        lab.check(installs, *exit).within(scene.timing().aftermath).forwards(flows, link);
    }
}

CASE("ospf/restarter/traffic",
     "The DUT loses no traffic when it shuts down, while it restarts or when it exits graceful restart",
     everywhere() + on(dut_only_dr, nbma_dr, p2mp, virtual_link, normal_area, unnumbered), needs("restarter"),
     covers(otherwise_normal, when_adjacent, forwarding_preserved, forwarding_untouched, installs))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.judges_traffic = true}));
    expect_no_loss(scene, {scene.flow()}, test_link);
}

CASE("ospf/restarter/traffic-on-other-routes",
     "The DUT loses no traffic on inter-area and external routes when it restarts", on(p2p), needs("restarter"),
     covers(otherwise_normal, when_adjacent, forwarding_preserved, forwarding_untouched, installs))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.judges_traffic = true}));
    std::vector<std::size_t> flows;
    for (const wire::IpPrefix& prefix : routes_behind(scene.witness().router())) {
        flows.push_back(scene.probe(prefix, test_link));
        scene.require_traffic(flows.back(), witness_link);
    }
    expect_no_loss(scene, flows, witness_link);
}

CASE("ospf/restarter/routes-follow",
     "The DUT updates its forwarding table when it exits graceful restart, and not before", on(p2p, dut_dr),
     needs("restarter"), covers_waiting(when_adjacent, forwarding_preserved, forwarding_untouched, installs, removes))
{
    constexpr std::uint8_t fresh = 11;
    Restarting scene(lab, variant, Restarting::planned(lab, {.judges_traffic = true}));
    const Timing& timing = scene.timing();
    const std::size_t old_flow = scene.flow();
    const Record* begun = begin_forwarding(scene, {old_flow}, test_link, &scene.witness());
    if (begun == nullptr) {
        return;
    }
    const Record& launch = *begun;
    const std::size_t new_flow = scene.probe(fresh);
    lab.expect_loss("the DUT has no route to this network yet", lab.now(), never, {new_flow});
    const auto untouched = [&] {
        const Check during = lab.check(forwarding_untouched, launch).until(lab.now() - timing.tolerance);
        return during.forwards({old_flow}, test_link) && during.never_forwards({new_flow}, test_link);
    };
    if (!scene.expect_adjacent() || !scene.expect_restarting() || !untouched()) {
        return;
    }
    const Record& change = scene.neighbor().next_hello();
    scene.set_networks({fresh});
    // Section 1 lets a topology change end the restart, although 2.2 does not list that reason.
    const Record* exit = lab.await_dut(end_of_restart(lab.trace(), launch), change, timing.aftermath);
    if (exit != nullptr) {
        lab.observe(
            when_adjacent,
            "the DUT exited graceful restart after the topology change, before all adjacencies were re-established",
            {exit->number});
    } else if (untouched()) {
        exit = scene.expect_completion(scene.release());
    }
    if (exit != nullptr) {
        const Time done = lab.now() + timing.aftermath;
        lab.check(installs, *exit).from(done).within(timing.hello).forwards({new_flow}, test_link);
        lab.check(removes, *exit).from(done).within(timing.hello).never_forwards({old_flow}, test_link);
    }
}

CASE("ospf/restarter/flush-during-restart",
     "After the restart, the DUT has no route for an AS-external-LSA that was flushed while the DUT waited",
     on(two_p2p_links), needs("restarter"), covers_waiting(when_adjacent, removes))
{
    Restarting scene(lab, variant);
    const std::size_t flow = scene.probe(routes_behind(scene.witness().router()).back(), test_link);
    scene.require_traffic(flow, witness_link);
    const Record& launch = scene.begin({&scene.third()});
    if (!scene.expect_adjacent() || !scene.expect_restarting()) {
        return;
    }
    // The end of the restart closes every intended loss that has no end, but this loss outlasts the case.
    lab.expect_loss("the witness has withdrawn the route", lab.now(), lab.now() + Seconds(max_age), {flow});
    scene.cause(flushed_external_route());
    // Section 1 lets a topology change end the restart, so the exit may have come before the release.
    scene.release();
    if (const Record* exit = scene.expect_completion(launch)) {
        lab.check(removes, *exit)
            .from(lab.now() + scene.timing().aftermath)
            .within(scene.timing().hello + scene.timing().tolerance)
            .never_forwards({flow}, witness_link);
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
