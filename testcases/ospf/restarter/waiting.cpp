// RFC 3623 sections 2 and 2.2 (1): the restart lasts until the last adjacency is back, and changes no LSA until then.
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* dr_resumed = "rfc3623/2/dr-role-resumed";
constexpr const char* calculates = "rfc3623/2/calculates-routes";

void whole_restart(Restarting& scene)
{
    if (scene.expect_completion(scene.begin()) != nullptr) {
        scene.expect_normal_life(back_to_normal);
    }
}

CASE("ospf/restarter/restart",
     "The DUT exits graceful restart when all adjacencies are re-established, and resumes normal operation",
     in_every_layout() + authenticated(), needs("restarter"), covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant);
    whole_restart(scene);
}

CASE("ospf/restarter/restart-as-slave", "The DUT completes a graceful restart as slave of the database exchange",
     on(p2p, dut_dr), needs("restarter"), covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.restarter = {dut_id.value + 1}}));
    whole_restart(scene);
}

CASE("ospf/restarter/restart-as-asbr", "The DUT completes a graceful restart as an ASBR with external routes",
     on(p2p, normal_area, nssa_area), needs("restarter", "asbr"),
     covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.dut_is_asbr = true}));
    whole_restart(scene);
}

CASE("ospf/restarter/restart-with-idle-link",
     "The DUT exits graceful restart without waiting for a link that had no neighbor", on(two_p2p_links),
     needs("restarter"), covers(otherwise_normal, when_adjacent))
{
    Restarting scene(lab, variant);
    scene.stall(scene.third(), Stall::silent);
    lab.require(!scene.third().advertised(), scene.timing().detection);
    lab.run_for(scene.timing().aftermath); // For the helpers to get the new router-LSA.
    scene.expect_completion(scene.begin());
}

/// Checks that the DUT stays in graceful restart while a helper is stalled, and exits after the helper is released.
void expect_patience(Restarting& scene)
{
    if (scene.expect_adjacent() && scene.expect_restarting() && scene.expect_completion(scene.release()) != nullptr) {
        scene.expect_normal_life(back_to_normal);
    }
}

CASE("ospf/restarter/second-restart", "The DUT completes a second graceful restart after the first", on(p2p),
     needs("restarter"), covers_waiting(when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant);
    if (scene.expect_completion(scene.begin()) != nullptr) {
        scene.settle();
        scene.begin({&scene.witness()});
        expect_patience(scene);
    }
}

using Helper = Neighbor& (Scene::*)();

void add_wait(const std::string& name, const std::string& circumstances, const Networks& networks, Helper helper,
              Stall how = Stall::exstart, const Options& options = {})
{
    add_cases(name, "The DUT stays in graceful restart " + circumstances, networks,
              options.dut_is_asbr ? needs("restarter", "asbr") : needs("restarter"),
              covers_waiting(when_adjacent, back_to_normal), [=](Lab& lab, const Network& network) {
                  Restarting scene(lab, network, Restarting::planned(lab, options));
                  scene.begin({&(scene.*helper)()}, how);
                  expect_patience(scene);
              });
}

CASES
{
    add_wait("ospf/restarter/waits-for-other-link", "until the neighbor on the other link is Full",
             everywhere() + on(nbma_dr, p2mp, parallel_links, normal_area), &Scene::witness);
    add_wait("ospf/restarter/waits-for-neighbor", "until the neighbor on the test link is Full",
             everywhere() + on(nbma_dr, p2mp, unnumbered), &Scene::restarter);
    add_wait("ospf/restarter/waits-for-silent-neighbor", "while a neighbor sends no packets", on(p2p, dut_dr, dut_bdr),
             &Scene::restarter, Stall::silent);
    add_wait("ospf/restarter/waits-for-third", "until a third neighbor is Full", on(two_p2p_links, dut_dr_of_three),
             &Scene::third);
    // In Loading, so that the DUT has its router-LSA of that area and can know what it lacks.
    add_wait("ospf/restarter/waits-for-other-area", "until the neighbor in the backbone is Full",
             on(normal_area, stub_area, nssa_area), &Scene::third, Stall::loading);
    add_wait("ospf/restarter/waits-as-asbr", "without changing its external LSAs", on(p2p, normal_area, nssa_area),
             &Scene::witness, Stall::exstart, {.dut_is_asbr = true});
}

// The witness has two links, so its LSAs show the form, and they are the first to come back.
CASES
{
    add_wait("ospf/restarter/reversed-lsas", "when its neighbors' LSAs list their entries in reverse order",
             on(p2p, dut_bdr), &Scene::restarter, Stall::exstart, {.form = {.reversed = true}});
    add_wait("ospfv2/restarter/tos-metrics", "when a neighbor's router-LSA has TOS metrics", on(p2p), &Scene::restarter,
             Stall::exstart, {.form = {.tos_metrics = true}});
    // The link to the DUT is in the first router-LSA. A DUT that has only the later ones cannot know that one is
    // missing.
    add_wait("ospfv3/restarter/split-router-lsa", "when a neighbor spreads its links over several router-LSAs", on(p2p),
             &Scene::restarter, Stall::exstart, {.form = {.reversed = true, .split = true}});
}

CASE("ospf/restarter/waits-for-parallel-link",
     "The DUT stays in graceful restart until both adjacencies with one neighbor are Full",
     on(parallel_links, parallel_unnumbered, virtual_link), needs("restarter"),
     covers_waiting(when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant);
    scene.prepare();
    scene.stall(scene.neighbor(), Stall::one_link);
    const Record& launch = scene.relaunch();
    if (lab.check(otherwise_normal, launch)
            .until(lab.now() + scene.timing().adjacency)
            .dut_sends(scene.twin().last_description())) {
        expect_patience(scene);
    }
}

/// Every helper leaves some LSAs out of its answers, which keeps the DUT in Loading.
void add_late(const std::string& name, const std::string& what, const Networks& networks,
              bool (*is_late)(const LsaKey&))
{
    add_cases("ospf/restarter/late-" + name, "The DUT stays in graceful restart until it receives " + what, networks,
              needs("restarter"), covers_waiting(when_adjacent, back_to_normal), [=](Lab& lab, const Network& network) {
                  Restarting scene(lab, network);
                  lab.step("The emulated routers will not answer when the DUT requests " + what + ".");
                  for (const Neighbor& helper : scene.neighbors()) {
                      helper.router().withhold_answers(is_late);
                  }
                  // A DUT that keeps its database has to request at least the witness's refreshed LSA.
                  const LsaKey refreshed = scene.witness().lsas_of(witness_id, LsaKind::summary).at(0).header.key;
                  scene.witness().router().withhold_answers(
                      [=](const LsaKey& key) { return is_late(key) || key == refreshed; });
                  scene.witness().router().refresh(refreshed.type, refreshed.id);
                  const Record& launch = scene.begin();
                  const auto asks = [=](const Record& record) {
                      const auto* request = record.frame.ospf<LinkStateRequest>();
                      return request != nullptr && std::ranges::any_of(request->keys, is_late);
                  };
                  if (!scene.expect_adjacent()) {
                      return;
                  }
                  if (lab.await_dut({"", asks}, launch, scene.timing().delivery) == nullptr) {
                      lab.observe(when_adjacent,
                                  "the DUT did not request " + what + ", which it may have kept across the restart",
                                  {launch.number});
                  }
                  expect_patience(scene);
              });
}

CASES
{
    add_late("own-router-lsa", "its own router-LSA", on(p2p, dut_dr), [](const LsaKey& key) {
        return kind_of(key.type) == LsaKind::router && key.advertising_router == dut_id;
    });
    add_late("router-lsa", "the neighbor's router-LSA", on(p2p, dut_dr, dut_bdr), [](const LsaKey& key) {
        return kind_of(key.type) == LsaKind::router && key.advertising_router == restarter_id;
    });
    add_late("network-lsa", "the network-LSA", on(dut_dr, dut_bdr), [](const LsaKey& key) {
        return kind_of(key.type) == LsaKind::network && key.advertising_router != witness_id;
    });
}

CASE("ospf/restarter/floods", "During graceful restart, the DUT floods other routers' LSAs as usual", on(two_p2p_links),
     needs("restarter"), covers_waiting())
{
    Restarting scene(lab, variant);
    scene.begin({&scene.third()});
    if (scene.expect_adjacent() && scene.expect_restarting()) {
        const LsaKey key = changed_metric().cause(scene.witness().router());
        const Record& change = lab.next_sent(update_with(witness_link, key), scene.timing().reaction);
        lab.step(scene.witness().says("floods a changed router-LSA"), change);
        lab.check(otherwise_normal, change)
            .within(2 * scene.timing().delivery)
            .dut_sends(update_with(test_link, *carried(change, key)));
    }
}

CASE("ospf/restarter/virtual-link-returns", "During graceful restart, the DUT brings its virtual link up",
     on(virtual_link), needs("restarter"), covers_waiting(calculates))
{
    Restarting scene(lab, variant);
    const Record& launch = scene.begin({&scene.witness()}, Stall::loading);
    if (lab.check(otherwise_normal, launch)
            .until(lab.now() + scene.timing().adjacency)
            .dut_sends(scene.twin().last_description()) &&
        lab.check(calculates, launch)
            .until(lab.now() + scene.timing().settling)
            .dut_sends(any_hello(scene.neighbor().segment()))) {
        scene.expect_restarting(lab.now());
    }
}

void expect_dr_role(Restarting& scene)
{
    Lab& lab = scene.lab();
    const wire::Ipv4Address dut = scene.neighbor().adjacency().dut.address;
    const Record& launch = scene.begin({&scene.witness()});
    const Check check = lab.check(dr_resumed, launch).until(lab.now() + scene.timing().adjacency);
    if (check.dut_never_sends(hello_with_other_dr(test_link, dut))) {
        check.dut_sends(hello_with_dr(test_link, dut));
    }
}

CASE("ospf/restarter/dr-role", "The DUT becomes DR again if it was DR before the restart",
     on(dut_dr, dut_dr_of_three, nbma_dr), needs("restarter"), covers(dr_resumed))
{
    Restarting scene(lab, variant);
    expect_dr_role(scene);
}

CASE("ospf/restarter/dr-role-outranked",
     "The DUT becomes DR again after the restart although the BDR has a higher priority", on(dut_dr, dut_dr_of_three),
     needs("restarter"), covers(dr_resumed))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.dut_is_outranked = true}));
    expect_dr_role(scene);
}

CASE("ospf/restarter/backup-role",
     "The DUT does not become DR after the restart if it was BDR, although it outranks the DR", on(dut_bdr),
     needs("restarter"), covers(otherwise_normal))
{
    Restarting scene(lab, variant);
    scene.neighbor().step("lowers its priority to that of the DUT, which has the higher Router ID, and stays DR");
    scene.neighbor().router().set_priority(1);
    scene.neighbor().next_hello();
    lab.run_for(scene.timing().tolerance);
    scene.settle();
    const Record& launch = scene.begin({&scene.witness()});
    const Check check = lab.check(otherwise_normal, launch).until(lab.now() + scene.timing().adjacency);
    if (check.dut_never_sends(hello_with_other_dr(test_link, scene.neighbor().address()))) {
        check.dut_sends(hello_with_dr(test_link, scene.neighbor().address()));
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
