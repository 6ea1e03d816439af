// RFC 3623 section 3: what a restart leaves behind in a helper, and a helper with two restarting neighbors.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* follows_full = "rfc2328/12.4/lsa-follows-full";
constexpr const char* normal_again = "gracecheck/robustness/normal-after-help";

/// A grace period that is just long enough for `Scene::complete_restart`.
Grace for_one_exchange(const Timing& timing)
{
    return {.period = std::chrono::ceil<Seconds>(timing.adjacency + 2 * timing.delivery + 2 * Timing::age_step)};
}

CASE("ospf/helper/same-lsas", "In helper mode, the DUT's LSAs say what they said before the neighbor's restart",
     on(p2p, dut_dr, dut_bdr, normal_area), needs("helper"), covers(enters, helper_unchanged))
{
    Scene scene(lab, variant);
    if (scene.expect_help(enters, scene.restarter().restart())) {
        scene.expect_same_lsas();
    }
}

CASE("ospf/helper/only-backbone-neighbor",
     "The DUT keeps its summary-LSAs while it helps its only neighbor in the backbone", on(normal_area, stub_area),
     needs("helper"), covers(helper_unchanged))
{
    // Nobody is left to receive the DUT's router-LSA of the backbone, so only the summaries show helper mode.
    Scene scene(lab, variant);
    scene.third().restart();
    lab.run_for(scene.timing().detection + scene.timing().calculation);
    scene.expect_same_lsas();
}

CASE("ospf/helper/quiet-afterwards",
     "After a neighbor's restart, the DUT keeps its adjacencies when the grace period would have expired",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(reforms, stays_up, keeps_advertising))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart(for_one_exchange(scene.timing()));
    if (!scene.complete_restart(scene.restarter())) {
        return;
    }
    const Time end = Timing::latest_expiry(scene.restarter().expiry(grace)) + scene.timing().reaction;
    if (scene.expect_adjacencies_kept(lab.trace().records.back(), end)) {
        scene.expect_kept(keeps_advertising, grace, scene.restarter().advertised(), lab.now());
    }
}

// The neighbor stands for a router that is still waiting for another adjacency when its grace period expires.
CASE("ospf/helper/grace-period-expires-while-full",
     "The DUT keeps an adjacency that is Full again when the grace period expires", on(p2p, dut_dr), needs("helper"),
     covers(keeps_advertising, stays_up))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart(for_one_exchange(scene.timing()));
    restarter.come_back();
    restarter.await_full();
    if (!scene.expect_kept(keeps_advertising, grace, restarter.advertised(), lab.now() + scene.timing().reaction)) {
        return;
    }
    const Time end = Timing::latest_expiry(restarter.expiry(grace)) + scene.timing().hello + scene.timing().tolerance;
    if (scene.expect_adjacencies_kept(lab.trace().records.back(), end)) {
        restarter.finish_restart();
    }
}

CASE("ospf/helper/second-restart", "The DUT helps with a second restart, beyond the end of the first grace period",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(reforms, enters, keeps_advertising))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& first = restarter.restart(for_one_exchange(scene.timing()));
    if (!scene.complete_restart(restarter) ||
        !scene.expect_kept(keeps_advertising, first, restarter.advertised(), lab.now() + scene.timing().reaction)) {
        return;
    }
    scene.recover();
    const Record& second = restarter.restart();
    if (scene.expect_help(enters, second)) {
        const Time end = Timing::latest_expiry(restarter.expiry(first)) + scene.timing().reaction;
        scene.expect_kept(keeps_advertising, second, restarter.advertised(), std::max(end, lab.now()));
    }
}

CASE("ospf/helper/restart-after-expiry", "The DUT helps a neighbor whose previous grace period has expired",
     on(p2p, dut_dr), needs("helper"), covers(help_expires, enters))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& first = restarter.restart({.period = std::chrono::ceil<Seconds>(scene.timing().delivery)});
    if (!scene.expect_withdrawal(help_expires, first, Timing::latest_expiry(restarter.expiry(first)))) {
        return;
    }
    restarter.step("starts again without graceful restart");
    restarter.router().start();
    restarter.await_full();
    scene.recover();
    scene.expect_help(enters, restarter.restart());
}

// Some routers compare their routes with the forwarding table once a minute. Most cases are over before that.
CASE("ospf/helper/late-return",
     "The DUT forwards again to a neighbor that returns after a grace period of a minute has expired", on(p2p),
     needs("helper"), covers(keeps_advertising, help_expires, normal_again))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart({.period = std::max(scene.timing().short_period, 60s)});
    if (!scene.expect_help_until_expiry(keeps_advertising, grace)) {
        return;
    }
    scene.require_traffic(scene.flow());
    if (!scene.expect_withdrawal(help_expires, grace, Timing::latest_expiry(restarter.expiry(grace)))) {
        return;
    }
    lab.run_for(scene.timing().calculation + scene.timing().tolerance);
    restarter.step("starts again without graceful restart");
    restarter.router().start();
    restarter.await_full();
    const Record& full = lab.trace().records.back();
    lab.run_for(scene.timing().settling);
    lab.expect_no_more_loss(lab.now());
    lab.check(normal_again, full).from(lab.now()).within(scene.timing().tolerance).forwards({scene.flow()}, test_link);
}

CASE("ospf/helper/quick-return",
     "The DUT advertises a neighbor that starts again and is Full before MinLSInterval lets the DUT withdraw it",
     on(p2p), needs("helper"), covers(follows_full))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    scene.expect_end_of_help("the neighbor starts again without graceful restart", lab.now());
    scene.provoke_origination(); // MinLSInterval now holds the DUT's next router-LSA back.
    restarter.step("starts again without graceful restart");
    restarter.router().start();
    restarter.await_full();
    const Record& full = lab.trace().records.back();
    lab.run_for(scene.timing().settling);
    lab.check(follows_full, full).from(lab.now()).within(scene.timing().tolerance).reaches(restarter.advertised());
}

CASE("ospf/helper/second-outage",
     "The DUT stays in helper mode when the restarting router goes down again during the database exchange",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(keeps_advertising))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart();
    restarter.come_back_and_stall(NeighborState::exchange);
    restarter.go_down();
    scene.expect_help(keeps_advertising, grace);
}

// The end of one neighbor's help changes the DUT's LSAs, so the DUT may then stop helping the other neighbor too.
CASES
{
    for (const bool is_first : {true, false}) {
        add_cases(
            is_first ? "ospf/helper/shorter-period-first" : "ospf/helper/shorter-period-last",
            std::string("The DUT helps two neighbors until the shorter grace period expires, which it received ") +
                (is_first ? "first" : "last"),
            on(two_p2p_links), needs("helper", "helper.several"), covers(keeps_advertising, help_expires),
            [=](Lab& lab, const Network& network) {
                Scene scene(lab, network);
                const Timing& timing = scene.timing();
                if (!is_first) {
                    scene.third().restart();
                }
                const Record& grace = scene.restarter().restart(
                    {.period = std::chrono::ceil<Seconds>(timing.short_period + timing.delivery)});
                if (is_first) {
                    scene.third().restart();
                }
                const Time expiry = scene.restarter().expiry(grace);
                if (scene.expect_kept(keeps_advertising, grace,
                                      both(scene.restarter().advertised(), scene.third().advertised()),
                                      timing.earliest_expiry(expiry))) {
                    scene.expect_withdrawal(help_expires, grace, Timing::latest_expiry(expiry));
                }
            });
    }
}

CASE("ospf/helper/change-for-two", "One topology change ends helper mode for both of two restarting neighbors",
     on(two_p2p_links), needs("helper", "helper.several"), covers(enters, on_change))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    scene.third().restart();
    if (!scene.expect_kept(enters, grace, both(scene.restarter().advertised(), scene.third().advertised()),
                           lab.now() + scene.timing().detection)) {
        return;
    }
    const Record& change = scene.cause(new_external_route());
    if (scene.expect_withdrawal(on_change, change, lab.now())) {
        // The second withdrawal may need an instance of its own.
        lab.check(on_change, change).until(lab.now() + scene.timing().detection).reaches(!scene.third().advertised());
    }
}

CASE("ospf/helper/change-while-full",
     "The DUT exits helper mode when the topology changes after the grace-LSA and before the neighbor goes down",
     on(p2p, dut_dr), needs("helper"), covers(enters, on_change))
{
    expect_refusal(lab, variant, on_change, [&](Scene& scene, Run run) -> const Record& {
        const Record& grace = scene.restarter().announce();
        lab.run_for(scene.timing().tolerance);
        const Record& last = run == Run::control ? grace : scene.cause(new_external_route());
        lab.run_for(scene.timing().tolerance);
        scene.restarter().go_down();
        return last;
    });
}

CASE("ospfv3/helper/changed-second-router-lsa",
     "The DUT exits helper mode when the second of another router's router-LSAs changes", on(p2p), needs("helper"),
     covers(enters, on_change))
{
    Scene scene(lab, variant, {.form = {.reversed = true, .split = true}});
    const Event event{"", "a changed second router-LSA", [](Router& router) {
                          LsaKey key = changed_metric().cause(router);
                          key.id = {1};
                          return key;
                      }};
    if (scene.expect_help(enters, scene.restarter().restart())) {
        const Record& change = scene.cause(event);
        scene.expect_withdrawal(on_change, change, lab.now());
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
