// RFC 3623 3.2: when a router exits helper mode, and what the router does then.
// Each case first shows that the DUT was in helper mode.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* no_change = "rfc3623/3.2/refresh-is-no-change";
constexpr const char* recalculates_dr = "rfc3623/3.2/exit-recalculates-dr";
constexpr const char* new_router_lsa = "rfc3623/3.2/exit-reoriginates-router-lsa";
constexpr const char* new_network_lsa = "rfc3623/3.2/exit-reoriginates-network-lsa";

/// The restarter comes back but stays in ExStart, so the DUT has no timer to wait for when the period ends.
void expire_in_exstart(Scene& scene, const char* requirement, const judge::Condition& withdrawn)
{
    Neighbor& restarter = scene.restarter();
    const Timing& timing = scene.timing();
    const Record& grace = restarter.restart({.period = std::chrono::ceil<Seconds>(timing.short_period + timing.dead)});
    restarter.come_back_and_stall(NeighborState::exstart);
    if (scene.expect_help_until_expiry(keeps_advertising, grace)) {
        scene.lab()
            .check(requirement, grace)
            .until(Timing::latest_expiry(restarter.expiry(grace)) + timing.reaction)
            .reaches(withdrawn);
    }
}

CASE("ospf/helper/grace-period-expires",
     "The DUT advertises a neighbor that stays down until the grace period expires, and then stops",
     everywhere() + on(nbma_dr, nbma_bdr, p2mp, virtual_link, stub_area), needs("helper"),
     covers(keeps_advertising, help_expires))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart({.period = scene.timing().short_period});
    if (scene.expect_help_until_expiry(keeps_advertising, grace)) {
        scene.expect_withdrawal(help_expires, grace, Timing::latest_expiry(scene.restarter().expiry(grace)));
    }
}

CASE("ospf/helper/grace-lsa-flushed",
     "After the grace-LSA is flushed, the DUT stops advertising a neighbor that goes down", everywhere(),
     needs("helper"), covers(enters, keeps_advertising, on_flush))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart();
    if (!scene.expect_help(enters, grace)) {
        return;
    }
    restarter.come_back();
    restarter.await_full();
    if (!scene.expect_kept(keeps_advertising, grace, restarter.advertised(), lab.now() + scene.timing().tolerance)) {
        return;
    }
    // The neighbor sends no other LSA, so only the flush can end helper mode.
    const Record& flush = restarter.flush_grace_lsa();
    restarter.go_down();
    scene.expect_withdrawal(on_flush, flush, flush.time);
}

CASE("ospf/helper/grace-lsa-flushed-in-exchange",
     "When the grace-LSA is flushed, the DUT immediately stops advertising an adjacency that is not Full", everywhere(),
     needs("helper"), covers(keeps_advertising, on_flush))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart();
    restarter.come_back_and_stall(NeighborState::exchange);
    if (scene.expect_help(keeps_advertising, grace)) {
        const Record& flush = restarter.flush_grace_lsa();
        // A DUT that has not got beyond ExStart discards the flush.
        lab.require_dut(acknowledgment_of(restarter.segment(), *carried(flush, restarter.grace_key())), flush, 0s);
        lab.check(on_flush, flush).until(lab.now() + scene.timing().reaction).reaches(!restarter.advertised());
    }
}

CASES
{
    for (const Event& event : topology_changes()) {
        add_cases("ospf/helper/" + std::string(event.name),
                  "The DUT exits helper mode when it receives " + std::string(event.title),
                  event.name == new_external_route().name ? everywhere() + on(nbma_dr, p2mp, normal_area)
                                                          : on(p2p, dut_dr),
                  needs("helper"), covers(enters, on_change), [=](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      if (scene.expect_help(enters, scene.restarter().restart())) {
                          const Record& change = scene.cause(event);
                          scene.expect_withdrawal(on_change, change, lab.now());
                      }
                  });
    }
    for (const Event& event : harmless_events()) {
        add_cases("ospf/helper/" + std::string(event.name),
                  "The DUT stays in helper mode when it receives " + std::string(event.title), on(p2p, dut_dr),
                  needs("helper"), covers(enters, no_change), [=](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      if (scene.expect_help(enters, scene.restarter().restart())) {
                          scene.expect_help_despite(no_change, scene.cause(event));
                      }
                  });
    }
}

CASE("ospf/helper/own-lsa-changes",
     "The DUT exits helper mode when its own LSA changes because another neighbor goes down",
     on(two_p2p_links, dut_dr_of_three), needs("helper"), covers(enters, on_change))
{
    Scene scene(lab, variant);
    if (scene.expect_help(enters, scene.restarter().restart())) {
        const Record& last_hello = scene.third().next_hello();
        scene.third().go_down();
        scene.expect_withdrawal(on_change, last_hello, last_hello.time + scene.timing().detection);
    }
}

CASE("ospf/helper/topology-change-in-exstart",
     "When the topology changes, the DUT immediately stops advertising an adjacency that is not Full",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(keeps_advertising, on_change))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    scene.restarter().come_back_and_stall(NeighborState::exstart);
    if (scene.expect_help(keeps_advertising, grace)) {
        const Record& change = scene.cause(new_external_route());
        scene.expect_end_of_help("the topology has changed", change.time);
        lab.check(on_change, change)
            .until(lab.now() + scene.timing().reaction)
            .reaches(!scene.restarter().advertised());
    }
}

// The DUT may overlook the change, but nothing lets it keep a dead neighbor beyond the grace period.
CASE("ospf/helper/change-then-expiry",
     "After a topology change, the DUT stops advertising a neighbor that stays down, at the latest when the grace "
     "period expires",
     on(p2p, dut_dr), needs("helper"), covers(enters, help_expires))
{
    Scene scene(lab, variant);
    const Timing& timing = scene.timing();
    const Record& grace =
        scene.restarter().restart({.period = std::chrono::ceil<Seconds>(timing.short_period + timing.delivery)});
    if (scene.expect_help(enters, grace)) {
        scene.expect_withdrawal(help_expires, scene.cause(new_external_route()),
                                Timing::latest_expiry(scene.restarter().expiry(grace)));
    }
}

/// The restarting router stays DR until the grace period expires. Within `delay` after that, the BDR becomes DR.
void expect_succession(Scene& scene, const Network& network, const Record& grace, Duration delay)
{
    const Neighbor& restarter = scene.restarter();
    const Timing& timing = scene.timing();
    const Time expiry = restarter.expiry(grace);
    const wire::Ipv4Address backup = network.third_router ? scene.third().address() : restarter.adjacency().dut.address;
    if (scene.lab()
            .check(keeps_dr, grace)
            .until(timing.earliest_expiry(expiry))
            .keeps(names_as_dr(test_link, restarter.address()))) {
        scene.lab()
            .check(recalculates_dr, grace)
            .until(Timing::latest_expiry(expiry) + delay + timing.hello + timing.tolerance)
            .reaches(names_as_dr(test_link, backup));
    }
}

CASE("ospf/helper/exit-recalculates-dr",
     "On exit from helper mode, the DUT elects a new DR if the restarting DR is still down", on(dut_bdr, dut_drother),
     needs("helper"), covers(keeps_dr, recalculates_dr))
{
    Scene scene(lab, variant);
    expect_succession(scene, variant, scene.restarter().restart({.period = scene.timing().short_period}),
                      scene.timing().dead);
}

// No inactivity timer fires here, so only the exit from helper mode can cause the election.
CASE("ospf/helper/exit-recalculates-dr-one-way",
     "On exit from helper mode, the DUT elects a new DR if the restarting DR's hellos list no neighbors",
     on(dut_bdr, dut_drother), needs("helper"), covers(keeps_dr, recalculates_dr))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart({.period = scene.timing().short_period});
    scene.restarter().come_back(NeighborState::down);
    expect_succession(scene, variant, grace, scene.timing().hello);
}

CASE("ospf/helper/exit-reoriginates-router-lsa",
     "On exit from helper mode, the DUT removes an adjacency that is not Full from its router-LSA",
     on(p2p, dut_dr, dut_bdr, dut_drother), needs("helper"), covers(keeps_advertising, new_router_lsa))
{
    Scene scene(lab, variant);
    expire_in_exstart(scene, new_router_lsa, !router_lsa_has_link(scene.restarter().adjacency()));
}

CASE("ospf/helper/exit-reoriginates-network-lsa",
     "On exit from helper mode, the DUT removes a neighbor that is not Full from its network-LSA",
     on(dut_dr, dut_dr_of_three), needs("helper"), covers(keeps_advertising, new_network_lsa))
{
    Scene scene(lab, variant);
    expire_in_exstart(scene, new_network_lsa, !network_lsa_lists(scene.restarter().adjacency()));
}

} // namespace
} // namespace gracecheck::testcases::ospf
