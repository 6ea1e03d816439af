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

CASE("ospf/restarter/restart", "The restart ends when all adjacencies are back, and normal life resumes",
     in_every_layout() + authenticated(), needs("restarter"), covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant);
    whole_restart(scene);
}

CASE("ospf/restarter/restart-as-slave", "The same holds when the DUT is slave in the database exchange",
     on(p2p, dut_dr), needs("restarter"), covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.restarter = {dut_id.value + 1}}));
    whole_restart(scene);
}

CASE("ospf/restarter/restart-as-asbr", "The same holds when the DUT has external routes to announce",
     on(p2p, normal_area, nssa_area), needs("restarter", "asbr"),
     covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.dut_is_asbr = true}));
    whole_restart(scene);
}

CASE("ospf/restarter/restart-with-idle-link", "The restart does not wait for a link that had no neighbour",
     on(two_p2p_links), needs("restarter"), covers(otherwise_normal, when_adjacent))
{
    Restarting scene(lab, variant);
    scene.stall(scene.third(), Stall::silent);
    lab.require(!scene.third().advertised(), scene.timing().detection);
    lab.run_for(scene.timing().aftermath); // For the helpers to get the new router-LSA.
    scene.expect_completion(scene.begin());
}

/// The DUT, which has been restarted, waits for what it still lacks, and ends its restart when it gets that.
void expect_patience(Restarting& scene)
{
    if (scene.expect_adjacent() && scene.expect_restarting() && scene.expect_completion(scene.release()) != nullptr) {
        scene.expect_normal_life(back_to_normal);
    }
}

CASE("ospf/restarter/second-restart", "A second restart is as graceful as the first", on(p2p), needs("restarter"),
     covers_waiting(when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant);
    if (scene.expect_completion(scene.begin()) != nullptr) {
        scene.settle();
        scene.begin({&scene.witness()});
        expect_patience(scene);
    }
}

using Helper = Neighbor& (Scene::*)();

void add_wait(const std::string& name, const std::string& whom, const Networks& networks, Helper helper,
              Stall how = Stall::exstart, const Options& options = {})
{
    add_cases(name, "The restart goes on " + whom, networks,
              options.dut_is_asbr ? needs("restarter", "asbr") : needs("restarter"),
              covers_waiting(when_adjacent, back_to_normal), [=](Lab& lab, const Network& network) {
                  Restarting scene(lab, network, Restarting::planned(lab, options));
                  scene.begin({&(scene.*helper)()}, how);
                  expect_patience(scene);
              });
}

CASES
{
    add_wait("ospf/restarter/waits-for-other-link", "until the neighbour on the other link is Full",
             everywhere() + on(nbma_dr, p2mp, parallel_links, normal_area), &Scene::witness);
    add_wait("ospf/restarter/waits-for-neighbor", "until the neighbour on the test link is Full",
             everywhere() + on(nbma_dr, p2mp), &Scene::restarter);
    add_wait("ospf/restarter/waits-for-silent-neighbor", "while a neighbour has not been heard at all",
             on(p2p, dut_dr, dut_bdr), &Scene::restarter, Stall::silent);
    add_wait("ospf/restarter/waits-for-third", "until a third neighbour is Full", on(two_p2p_links, dut_dr_of_three),
             &Scene::third);
    // In Loading, so that the DUT has its router-LSA of that area and can know what it lacks.
    add_wait("ospf/restarter/waits-for-other-area", "until the neighbour in the backbone is Full",
             on(normal_area, stub_area, nssa_area), &Scene::third, Stall::loading);
    add_wait("ospf/restarter/waits-as-asbr", "with the DUT's external LSAs left as they are",
             on(p2p, normal_area, nssa_area), &Scene::witness, Stall::exstart, {.dut_is_asbr = true});
}

// The witness has two links, so its LSAs show the form, and they are the first to come back.
CASES
{
    add_wait("ospf/restarter/reversed-lsas", "whatever the order within its neighbours' LSAs", on(p2p, dut_bdr),
             &Scene::restarter, Stall::exstart, {.form = {.reversed = true}});
    add_wait("ospfv2/restarter/tos-metrics", "although a neighbour's router-LSA has TOS metrics", on(p2p),
             &Scene::restarter, Stall::exstart, {.form = {.tos_metrics = true}});
    // The link to the DUT is in the first of them: a router that has only the others cannot know that more is to come.
    add_wait("ospfv3/restarter/split-router-lsa", "although a neighbour spreads its links over several router-LSAs",
             on(p2p), &Scene::restarter, Stall::exstart, {.form = {.reversed = true, .split = true}});
}

CASE("ospf/restarter/waits-for-parallel-link", "The restart goes on until both links to one neighbour are Full",
     on(parallel_links, virtual_link), needs("restarter"), covers_waiting(when_adjacent, back_to_normal))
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
    add_cases("ospf/restarter/late-" + name, "The restart goes on while " + what + " is the one LSA still to come",
              networks, needs("restarter"), covers_waiting(when_adjacent, back_to_normal),
              [=](Lab& lab, const Network& network) {
                  Restarting scene(lab, network);
                  lab.step("The DUT is to get no answer when it asks for " + what + ".");
                  for (const Neighbor& helper : scene.neighbors()) {
                      helper.router().withhold_answers(is_late);
                  }
                  const Record& launch = scene.begin();
                  const auto asks = [=](const Record& record) {
                      const auto* request = record.frame.ospf<LinkStateRequest>();
                      return request != nullptr && std::ranges::any_of(request->keys, is_late);
                  };
                  if (scene.expect_adjacent()) {
                      lab.require_dut({"a request for " + what, asks}, launch, scene.timing().delivery);
                      expect_patience(scene);
                  }
              });
}

CASES
{
    add_late("own-router-lsa", "its own router-LSA", on(p2p, dut_dr), [](const LsaKey& key) {
        return kind_of(key.type) == LsaKind::router && key.advertising_router == dut_id;
    });
    add_late("router-lsa", "the neighbour's router-LSA", on(p2p, dut_dr, dut_bdr), [](const LsaKey& key) {
        return kind_of(key.type) == LsaKind::router && key.advertising_router == restarter_id;
    });
    add_late("network-lsa", "the network-LSA", on(dut_dr, dut_bdr), [](const LsaKey& key) {
        return kind_of(key.type) == LsaKind::network && key.advertising_router != witness_id;
    });
}

CASE("ospf/restarter/floods", "While it restarts, the DUT floods other routers' LSAs as usual", on(two_p2p_links),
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

CASE("ospf/restarter/virtual-link-returns", "While it restarts, the DUT brings its virtual link up", on(virtual_link),
     needs("restarter"), covers_waiting(calculates))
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
    const auto naming = [&](const std::string& whom, const std::function<bool(wire::Ipv4Address)>& is_it) {
        return judge::Pattern{"a hello that names " + whom + " as DR", [=](const Record& record) {
                                  const auto* hello = record.frame.ospf<Hello>();
                                  return record.link == test_link && hello != nullptr &&
                                         is_it(hello->designated_router);
                              }};
    };
    const Record& launch = scene.begin({&scene.witness()});
    const Check check = lab.check(dr_resumed, launch).until(lab.now() + scene.timing().adjacency);
    if (check.dut_never_sends(
            naming("another router", [=](wire::Ipv4Address dr) { return dr != dut && dr.value != 0; }))) {
        check.dut_sends(naming("itself", [=](wire::Ipv4Address dr) { return dr == dut; }));
    }
}

CASE("ospf/restarter/dr-role", "A DR takes its role back", on(dut_dr, dut_dr_of_three, nbma_dr), needs("restarter"),
     covers(dr_resumed))
{
    Restarting scene(lab, variant);
    expect_dr_role(scene);
}

CASE("ospf/restarter/dr-role-outranked", "It does so too when the backup has a higher priority",
     on(dut_dr, dut_dr_of_three), needs("restarter"), covers(dr_resumed))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.dut_is_outranked = true}));
    expect_dr_role(scene);
}

} // namespace
} // namespace gracecheck::testcases::ospf
