// RFC 3623 section 3: what a helper advertises while it helps.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* reforms = "rfc2328/10.3/adjacency-reforms";
constexpr const char* normal_after_help = "gracecheck/robustness/normal-after-help";

/// The restarter, which is down, comes back and completes its restart. Returns whether the DUT let it.
bool complete_restart(Scene& scene)
{
    Neighbor& restarter = scene.restarter();
    const Record& hello = restarter.come_back();
    if (!scene.lab().check(reforms, hello).within(scene.timing().adjacency).dut_sends(restarter.last_description())) {
        return false;
    }
    restarter.await_full();
    scene.lab().run_for(scene.timing().delivery); // For the DUT to load what it lacks, and so to be Full as well.
    restarter.finish_restart();
    return true;
}

void whole_restart(Scene& scene)
{
    const Record& grace = scene.restarter().restart();
    if (scene.expect_help(enters, grace) && complete_restart(scene) &&
        scene.expect_kept(keeps_advertising, grace, scene.restarter().advertised(),
                          scene.lab().now() + scene.timing().reaction)) {
        scene.expect_normal_life(normal_after_help);
    }
}

CASE("ospf/helper/planned-restart", "The adjacency is advertised without a break through a whole restart",
     in_every_layout() + authenticated(), needs("helper"),
     covers(enters, reforms, keeps_advertising, normal_after_help))
{
    Scene scene(lab, variant);
    whole_restart(scene);
}

CASE("ospf/helper/planned-restart-of-master", "The same holds when the restarting router is master of the exchange",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(enters, reforms, keeps_advertising, normal_after_help))
{
    Scene scene(lab, variant, {.restarter = {dut_id.value + 1}});
    whole_restart(scene);
}

CASE("ospf/helper/traffic", "Traffic goes on to the restarting router before, while and after it comes back",
     everywhere() + on(nbma_dr, nbma_bdr, p2mp, virtual_link, normal_area), needs("helper"),
     covers(enters, reforms, forwarding_path))
{
    Scene scene(lab, variant, {.judges_traffic = true});
    const Record& grace = scene.restarter().restart();
    if (scene.expect_help(enters, grace) && complete_restart(scene)) {
        lab.check(forwarding_path, grace)
            .until(lab.now() + scene.timing().reaction)
            .forwards({scene.flow()}, test_link);
    }
}

CASE("ospf/helper/traffic-after-calculation",
     "A routing calculation during the help keeps the routes through the restarting router", on(p2p, dut_dr, dut_bdr),
     needs("helper", "helper.lax-lsa-checking"), covers(enters, forwarding_path))
{
    Scene scene(lab, variant, {.policy = {.strict_lsa_checking = false}, .judges_traffic = true});
    if (scene.expect_help(enters, scene.restarter().restart())) {
        lab.check(forwarding_path, scene.cause(changed_metric()))
            .within(scene.timing().aftermath)
            .forwards({scene.flow()}, test_link);
    }
}

CASE("ospf/helper/one-way-hellos", "Hellos that do not list the helper leave the adjacency advertised", everywhere(),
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
                  std::string("The adjacency stays advertised while it is in ") + title, everywhere(), needs("helper"),
                  covers(keeps_advertising), [limit = state](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      const Record& grace = scene.restarter().restart();
                      scene.restarter().come_back_and_stall(limit);
                      scene.expect_help(keeps_advertising, grace);
                  });
    }
}

CASE("ospf/helper/stalled-in-loading", "The adjacency stays advertised while it is in Loading",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(keeps_advertising))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart();

    // It describes an opaque LSA, which a restarting router may originate, but its updates are lost.
    const Lsa opaque = router_information(restarter.router(), FloodingScope::area);
    restarter.router().impair(speaker::dropping<LinkStateUpdate>);
    const Record& hello = restarter.come_back();
    restarter.router().flood(opaque);
    restarter.step("describes a new LSA but sends no updates, which keeps the DUT in Loading");
    lab.require_dut(request_for(test_link, opaque.header.key), hello, scene.timing().adjacency);

    scene.expect_help(keeps_advertising, grace);
}

CASE("ospf/helper/own-lsas-reoriginated", "LSAs that the helper originates while it helps still list the adjacency",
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

CASE("ospf/helper/own-lsas-reoriginated-in-exstart", "They do so too while the adjacency is being formed again",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(keeps_advertising))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    scene.restarter().come_back_and_stall(NeighborState::exstart);
    scene.provoke_origination();
    scene.expect_help(keeps_advertising, grace);
}

CASE("ospf/helper/dr-kept", "The restarting DR stays DR while it is silent and when it comes back",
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

CASE("ospf/helper/dr-kept-in-election", "The restarting DR stays DR when a newcomer sets off an election",
     on(dut_bdr, dut_drother), needs("helper"), covers(keeps_dr))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    lab.run_for(scene.timing().detection);

    // It forms no adjacency, so it changes no LSA.
    Router& newcomer = scene.add_router(wire::ipv4(198, 18, 0, 4), test_link, 4, 0);
    newcomer.hold(NeighborState::two_way);
    lab.step("A newcomer of priority 0 says hello on the test link, and forms no adjacency.");
    newcomer.start();
    lab.require(hears(test_link, newcomer.config().id), scene.timing().dead);

    lab.check(keeps_dr, grace)
        .until(lab.now() + scene.timing().detection)
        .keeps(names_as_dr(test_link, scene.restarter().address()));
}

} // namespace
} // namespace gracecheck::testcases::ospf
