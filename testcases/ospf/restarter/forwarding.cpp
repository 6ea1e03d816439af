// RFC 3623 2 (2), 2.1 (1) and 2.3 (3) and (4): the forwarding table of a router that restarts.
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* preserved = "rfc3623/2.1/forwarding-preserved";
constexpr const char* installs = "rfc3623/2.3/install-routes";
constexpr const char* removes = "rfc3623/2.3/remove-stale-routes";

CASE("ospf/restarter/traffic", "No traffic is lost on the way down, during the restart or at its end",
     everywhere() + on(dut_only_dr, nbma_dr, p2mp, virtual_link, normal_area), needs("restarter"),
     covers(otherwise_normal, when_adjacent, preserved, forwarding_untouched, installs))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.judges_traffic = true}));
    const Record& before = scene.prepare();
    lab.run_for(scene.timing().tolerance);
    const Record& launch = scene.relaunch();
    if (!lab.check(preserved, before).until(launch.time).forwards({scene.flow()}, test_link)) {
        return;
    }
    const Record* exit = scene.expect_completion(launch);
    if (exit != nullptr &&
        lab.check(forwarding_untouched, launch).until(exit->time).forwards({scene.flow()}, test_link)) {
        lab.check(installs, *exit).within(scene.timing().aftermath).forwards({scene.flow()}, test_link);
    }
}

CASE("ospf/restarter/routes-follow",
     "The forwarding table follows at the end, and not before, what changed during the restart", on(p2p, dut_dr),
     needs("restarter"), covers_waiting(when_adjacent, forwarding_untouched, installs, removes))
{
    constexpr std::uint8_t fresh = 11;
    Restarting scene(lab, variant, Restarting::planned(lab, {.judges_traffic = true}));
    const Timing& timing = scene.timing();
    const Record& launch = scene.begin({&scene.witness()});
    const std::size_t old_flow = scene.flow();
    const std::size_t new_flow = scene.probe(fresh);
    const auto untouched = [&] {
        const Check during = lab.check(forwarding_untouched, launch).until(lab.now() - timing.tolerance);
        return during.forwards({old_flow}, test_link) && during.never_forwards({new_flow}, test_link);
    };
    if (!scene.expect_adjacent() || !scene.expect_restarting() || !untouched()) {
        return;
    }
    const Record& change = scene.neighbor().next_hello();
    scene.set_networks({fresh});
    // Section 1 has a restart give way to a topology change, though 2.2 does not list that.
    const Record* exit = lab.await_dut(end_of_restart(lab.trace(), launch), change, timing.aftermath);
    if (exit != nullptr) {
        lab.observe(when_adjacent, "the DUT ended its restart on the change, before all adjacencies were back",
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

} // namespace
} // namespace gracecheck::testcases::ospf
