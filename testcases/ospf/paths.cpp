// What a restart does to equal-cost paths, and what a restart that fails costs the network beyond the DUT.
#include "testcases/addresses.hpp"
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

// RFC 2328 16.8 does not oblige a router to use every equal-cost path, so a flow that moves is only reported.
CASE("ospf/helper/ecmp", "The DUT loses no flow while one of two equal-cost next hops restarts", on(two_p2p_links),
     needs("helper", "ecmp"), covers(enters, reforms, forwarding_path, flows_moved))
{
    Scene scene(lab, variant, {.features = {.has_ecmp = true}});
    const Spread& spread = scene.spread();
    const Record& grace = scene.restarter().restart();
    if (!scene.expect_help(enters, grace) ||

        !scene.complete_restart(scene.restarter())) {
        return;
    }
    lab.check(forwarding_path, grace)
        .until(lab.now() + scene.timing().aftermath)
        .forwards_on_any(spread.flows, spread.links);
    spread.report(lab, grace);
}

CASE("ospf/restarter/ecmp", "The DUT keeps its flows on both equal-cost next hops while it restarts", on(two_p2p_links),
     needs("restarter", "ecmp"), covers_waiting(when_adjacent, forwarding_untouched, installs, flows_moved))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.features = {.has_ecmp = true}}));
    const Spread& spread = scene.spread();
    const Record& before = lab.trace().records.back();
    const Record& launch = scene.begin({&scene.witness()});
    if (!scene.expect_adjacent() || !scene.expect_restarting() ||
        !lab.check(forwarding_untouched, launch).until(lab.now()).shares(spread.flows, spread.links)) {
        return;
    }
    // A flow that moves from now on is only reported.
    const Record& release = scene.release();
    if (scene.expect_completion(release) != nullptr) {
        lab.check(installs, release)
            .until(lab.now() + scene.timing().aftermath)
            .forwards_on_any(spread.flows, spread.links);
        spread.report(lab, before);
    }
}

CASE("ospf/helper/detour",
     "The DUT helps until the grace period expires, and the case measures the detour that follows", on(p2p),
     needs("helper"), covers(keeps_advertising, help_expires, route_beyond))
{
    Scene scene(lab, variant, {.features = {.has_detour = true}});
    const Record& grace = scene.restarter().restart({.period = scene.timing().short_period});
    if (scene.expect_help_until_expiry(keeps_advertising, grace)) {
        scene.expect_withdrawal(help_expires, grace, Timing::latest_expiry(scene.restarter().expiry(grace)));
    }
    lab.run_for(scene.timing().calculation + scene.timing().tolerance);
    scene.restarter().step("starts again without graceful restart");
    scene.restarter().router().start();
    lab.wait_until([&] { return scene.restarter().is_full(); }, scene.timing().adjacency);
    lab.run_for(scene.timing().settling);
    scene.report_route(grace);
}

CASE("ospf/restarter/detour", "The DUT completes its restart, and the case measures whether the witness takes a detour",
     on(p2p, dut_dr), needs("restarter"), covers(otherwise_normal, when_adjacent, route_beyond))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.features = {.has_detour = true}}));
    const Record& before = scene.prepare();
    if (scene.expect_completion(scene.relaunch()) != nullptr) {
        lab.run_for(scene.timing().settling);
    }
    scene.report_route(before);
}

CASE("ospf/restarter/detour-without-helper",
     "The DUT restarts next to a neighbor that does not help, and the case measures the witness's detour",
     on(p2p, dut_dr), needs("restarter"), covers(otherwise_normal, route_beyond))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.features = {.has_detour = true}}));
    scene.neighbor().step("has helper mode disabled");
    scene.neighbor().router().stop_helping(dut_id);
    scene.expect_end_of_help("the neighbor does not help the DUT", lab.now());
    const Record& before = scene.prepare();
    scene.relaunch();
    if (scene.expect_adjacent()) {
        lab.run_for(scene.timing().adjacency + scene.timing().settling);
    }
    scene.report_route(before);
}

} // namespace
} // namespace gracecheck::testcases::ospf
