// RFC 3623 section 3: what a helper advertises while it helps.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* strict_parameter = "rfc3623/B.2/strict-checking-parameter";
constexpr const char* normal_after_help = "gracecheck/robustness/normal-after-help";

void whole_restart(Scene& scene)
{
    const Record& grace = scene.restarter().restart();
    if (scene.expect_help(enters, grace) && scene.complete_restart(scene.restarter()) &&
        scene.expect_kept(keeps_advertising, grace, scene.restarter().advertised(),
                          scene.lab().now() + scene.timing().reaction)) {
        scene.expect_normal_life(normal_after_help);
    }
}

CASE("ospf/helper/planned-restart", "The DUT keeps advertising the adjacency throughout a neighbor's planned restart",
     in_every_layout() + authenticated(), needs("helper"),
     covers(enters, reforms, keeps_advertising, normal_after_help))
{
    Scene scene(lab, variant);
    whole_restart(scene);
}

CASE("ospf/helper/planned-restart-of-master",
     "The DUT keeps advertising the adjacency when the restarting router is master of the database exchange",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(enters, reforms, keeps_advertising, normal_after_help))
{
    Scene scene(lab, variant, {.restarter = {dut_id.value + 1}});
    whole_restart(scene);
}

CASE("ospf/helper/traffic", "The DUT keeps forwarding traffic to the restarting router throughout the restart",
     everywhere() + on(nbma_dr, nbma_bdr, p2mp, virtual_link, normal_area), needs("helper"),
     covers(enters, reforms, keeps_advertising, forwarding_path))
{
    Scene scene(lab, variant, {.judges_traffic = true});
    const Record& grace = scene.restarter().restart();
    if (scene.expect_help(enters, grace) && scene.complete_restart(scene.restarter()) &&
        scene.expect_kept(keeps_advertising, grace, scene.restarter().advertised(),
                          lab.now() + scene.timing().reaction)) {
        lab.check(forwarding_path, grace).until(lab.now()).forwards({scene.flow()}, test_link);
    }
}

CASE("ospf/helper/traffic-after-calculation",
     "A routing calculation in helper mode keeps the routes through the restarting router", on(p2p, dut_dr, dut_bdr),
     needs("helper", "helper.lax-lsa-checking"), covers(enters, strict_parameter, forwarding_path))
{
    Scene scene(lab, variant, {.policy = {.strict_lsa_checking = false}, .judges_traffic = true});
    if (!scene.expect_help(enters, scene.restarter().restart())) {
        return;
    }
    const Record& change = scene.cause(changed_metric());
    if (scene.expect_help_despite(strict_parameter, change)) {
        lab.check(forwarding_path, change).within(scene.timing().aftermath).forwards({scene.flow()}, test_link);
    }
}

CASE("ospf/helper/one-way-hellos",
     "The DUT keeps advertising the adjacency when the restarting router's hellos do not list the DUT", everywhere(),
     needs("helper"), covers(keeps_advertising))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart();
    restarter.come_back(NeighborState::down);
    scene.expect_help(keeps_advertising, grace);
}

CASES
{
    for (const auto& [name, title, state] : {std::tuple("exstart", "ExStart", NeighborState::exstart),
                                             std::tuple("exchange", "Exchange", NeighborState::exchange)}) {
        add_cases(std::string("ospf/helper/stalled-in-") + name,
                  std::string("The DUT keeps advertising the restarting router while the adjacency is in state ") +
                      title,
                  everywhere(), needs("helper"), covers(keeps_advertising),
                  [limit = state](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      const Record& grace = scene.restarter().restart();
                      scene.restarter().come_back_and_stall(limit);
                      scene.expect_help(keeps_advertising, grace);
                  });
    }
}

CASE("ospf/helper/stalled-in-loading",
     "The DUT keeps advertising the restarting router while the adjacency is in state Loading",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(keeps_advertising))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart();

    // A restarting router may originate an opaque LSA. The neighbor describes such an LSA, but its updates are lost.
    const Lsa opaque = router_information(restarter.router(), FloodingScope::area);
    restarter.router().impair(speaker::dropping<LinkStateUpdate>);
    const Record& hello = restarter.come_back();
    restarter.router().flood(opaque);
    restarter.step(
        "lists a new LSA in its Database Descriptions but sends no updates, so the DUT stays in state Loading");
    lab.require_dut(request_for(test_link, opaque.header.key), hello, scene.timing().adjacency);

    scene.expect_help(keeps_advertising, grace);
}

CASE("ospf/helper/own-lsas-reoriginated", "LSAs that the DUT re-originates in helper mode still list the adjacency",
     everywhere() + on(nbma_dr, p2mp, virtual_link), needs("helper"), covers(enters, keeps_advertising))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    if (!scene.expect_help(enters, grace)) {
        return;
    }
    const Record& provocation = scene.provoke_origination();
    scene.expect_help(keeps_advertising, provocation);
}

CASE("ospf/helper/own-lsas-reoriginated-in-exstart",
     "LSAs that the DUT re-originates in helper mode still list an adjacency that is in state ExStart",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(keeps_advertising))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    scene.restarter().come_back_and_stall(NeighborState::exstart);
    scene.provoke_origination();
    scene.expect_help(keeps_advertising, grace);
}

CASE("ospf/helper/dr-kept",
     "The DUT keeps the restarting router as DR while that router is down and after it comes back",
     on(dut_bdr, dut_drother, nbma_bdr), needs("helper"), covers(keeps_dr))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart();
    lab.run_for(scene.timing().detection);
    restarter.come_back();

    lab.check(keeps_dr, grace)
        .until(lab.now() + scene.timing().adjacency)
        .keeps(names_as_dr(test_link, restarter.address()));
}

CASE("ospf/helper/dr-kept-in-election",
     "The DUT keeps the restarting router as DR when a new router causes a DR election", on(dut_bdr, dut_drother),
     needs("helper"), covers(keeps_dr))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    lab.run_for(scene.timing().detection);

    // The new router forms no adjacency, so no LSA changes.
    Router& newcomer = scene.add_router(wire::ipv4(198, 18, 0, 4), test_link, 4, 0);
    newcomer.hold(NeighborState::two_way);
    lab.step("A new router with priority 0 sends hellos on the test link, but forms no adjacency.");
    newcomer.start();
    lab.require(hears(test_link, newcomer.config().id), scene.timing().dead);

    lab.check(keeps_dr, grace)
        .until(lab.now() + scene.timing().detection)
        .keeps(names_as_dr(test_link, scene.restarter().address()));
}

} // namespace
} // namespace gracecheck::testcases::ospf
