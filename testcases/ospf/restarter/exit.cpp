// RFC 3623 2.2 (2) and (3), 2.3 and section 4: a restart that fails, and what a router does to its LSAs at the end.
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* on_inconsistency = "rfc3623/2.2/exit-on-inconsistency";
constexpr const char* without_own_lsa = "rfc3623/2.2/exit-without-own-lsa";
constexpr const char* on_expiry = "rfc3623/2.2/exit-on-expiry";
constexpr const char* falls_back = "rfc3623/4/fall-back-without-helper";
constexpr const char* flushes_stale = "rfc3623/2.3/flush-stale-lsas";

void keep_in_loading(const Neighbor& helper)
{
    helper.router().hold(NeighborState::loading);
    helper.step("keeps its own side of the adjacency in state Loading");
}

/// Restarts the DUT so that it gets the neighbor's LSAs, though the neighbor does not see the adjacency as Full and
/// another one is missing for good. Only an inconsistency can then end the restart.
const Record& begin_with_neighbor_not_full(Restarting& scene)
{
    if (scene.network().third_is_backup()) {
        return scene.begin({&scene.neighbor()}); // The LSAs come by way of the backup.
    }
    const Record& launch = scene.begin({&scene.witness()});
    keep_in_loading(scene.neighbor());
    return launch;
}

bool expect_restarting_with_neighbor_not_full(Restarting& scene)
{
    begin_with_neighbor_not_full(scene);
    return scene.expect_adjacent() && scene.expect_restarting();
}

/// The neighbor helps at first, and then drops the DUT from its LSAs. Returns the frame that shows the DUT's exit.
const Record* expect_exit_when_helper_gives_up(Restarting& scene)
{
    if (!expect_restarting_with_neighbor_not_full(scene)) {
        return nullptr;
    }
    scene.neighbor().router().stop_helping(dut_id);
    const Record& change =
        scene.lab().next_sent({"an update",
                               [](const Record& record) {
                                   return record.link == test_link && record.frame.ospf<LinkStateUpdate>() != nullptr;
                               }},
                              scene.timing().reaction);
    scene.lab().step(scene.neighbor().says("exits helper mode, and floods an LSA that no longer lists the DUT"),
                     change);
    return scene.expect_exit(on_inconsistency, change, change.time + scene.timing().aftermath);
}

CASE("ospf/restarter/helper-gives-up", "The DUT exits graceful restart when a neighbor's LSA no longer lists the DUT",
     on(p2p, p2mp, dut_drother, normal_area), needs("restarter"), covers_waiting(on_inconsistency))
{
    Restarting scene(lab, variant);
    expect_exit_when_helper_gives_up(scene);
}

CASE("ospf/restarter/helper-in-other-area-gives-up",
     "The DUT exits graceful restart in all areas when an LSA in one area no longer lists the DUT", on(normal_area),
     needs("restarter"), covers_waiting(on_inconsistency, new_router_lsas))
{
    Restarting scene(lab, variant);
    const Neighbor& third = scene.third();
    scene.begin({&scene.witness()});
    keep_in_loading(third);
    if (!scene.expect_adjacent() || !scene.expect_restarting()) {
        return;
    }
    third.router().stop_helping(dut_id);
    const Record& change =
        lab.next_sent(update_with(second_link, router_lsa_key(third_id, scene.version())), scene.timing().reaction);
    lab.step(third.says("exits helper mode, and floods an LSA that no longer lists the DUT"), change);
    // The witness is stalled, so only the neighbor shows the area in which nothing is inconsistent.
    const LsaHeader before = scene.neighbor().lsas_of(dut_id, LsaKind::router).at(0).header;
    if (scene.expect_exit(on_inconsistency, change, change.time + scene.timing().aftermath) != nullptr) {
        lab.check(new_router_lsas, change)
            .until(lab.now() + scene.timing().settling)
            .dut_sends(instance_after(before, other_area));
    }
}

CASE("ospf/restarter/restart-after-abort", "The DUT completes a graceful restart after one that it had to give up",
     on(p2p), needs("restarter"), covers_waiting(on_inconsistency, when_adjacent))
{
    Restarting scene(lab, variant);
    if (expect_exit_when_helper_gives_up(scene) == nullptr) {
        return;
    }
    scene.release();
    scene.neighbor().release();
    scene.neighbor().router().help_on_request(dut_id);
    scene.witness().await_full();
    scene.recover();
    scene.begin({&scene.witness()});
    if (scene.expect_adjacent() && scene.expect_restarting()) {
        scene.expect_completion(scene.release());
    }
}

CASE("ospf/restarter/neighbor-does-not-help",
     "The DUT exits graceful restart when a neighbor does not enter helper mode", on(p2p, dut_dr, dut_drother),
     needs("restarter"), covers_waiting(falls_back))
{
    if (Restarting control(lab, variant, Restarting::planned(lab, as_control()));
        !expect_restarting_with_neighbor_not_full(control)) {
        return;
    }
    Restarting scene(lab, variant);
    scene.neighbor().router().stop_helping(dut_id);
    scene.neighbor().step("has helper mode disabled");
    const Record& launch = begin_with_neighbor_not_full(scene);
    if (scene.expect_adjacent()) {
        scene.expect_exit(falls_back, launch, lab.now() + scene.timing().settling);
    }
}

CASE("ospf/restarter/own-router-lsa-missing",
     "The DUT exits graceful restart when a Full neighbor does not have the DUT's router-LSA", on(p2p, dut_dr, dut_bdr),
     needs("restarter"), covers_waiting(without_own_lsa))
{
    if (Restarting control(lab, variant, Restarting::planned(lab, as_control()));
        !expect_restarting_with_neighbor_not_full(control)) {
        return;
    }
    Restarting scene(lab, variant);
    scene.prepare();
    scene.stall(scene.witness(), Stall::exstart);
    scene.neighbor().step("deletes the DUT's router-LSA from its database");
    for (const Lsa& lsa : scene.neighbor().lsas_of(dut_id, LsaKind::router)) {
        scene.neighbor().router().forget(lsa.header.key);
    }
    const Record& launch = scene.relaunch();
    lab.expect_loss("the neighbor does not have the DUT's router-LSA", launch.time);
    if (!scene.expect_adjacent()) {
        return;
    }
    if (const Record* kept =
            lab.await_dut(description_of(test_link, router_lsa_key(dut_id, scene.version())), launch, 0s)) {
        lab.observe(without_own_lsa,
                    "the requirement does not apply, because the DUT has kept its router-LSA across the restart",
                    {kept->number});
    } else {
        scene.expect_exit(without_own_lsa, launch, lab.now() + scene.timing().aftermath);
    }
}

/// One helper never becomes Full. Returns the frame that shows the DUT's exit.
const Record* expect_exit_on_expiry(Restarting& scene, Neighbor& stalled, Duration outage = {})
{
    const Timing& timing = scene.timing();
    scene.prepare();
    scene.stall(stalled, Stall::exstart);
    if (outage > 0s) {
        scene.lab().step("The restart is delayed by " + in_prose(outage) + ".");
    }
    scene.lab().run_for(outage);
    const Record& launch = scene.relaunch();
    const Time expiry = scene.expiry();
    const Time earliest = timing.earliest_expiry(expiry);
    if (!scene.expect_adjacent()) {
        return nullptr;
    }
    if (scene.lab().now() >= earliest) {
        throw Inconclusive("the grace period expired before the DUT had re-established an adjacency");
    }
    if (!scene.expect_restarting(earliest)) {
        return nullptr;
    }
    return scene.expect_exit(on_expiry, launch, timing.exit_deadline(expiry, scene.transmit_delay(scene.witness())));
}

CASE("ospf/restarter/grace-period-expires", "The DUT exits graceful restart when the grace period expires",
     on(p2p, dut_dr, dut_bdr), needs("restarter"), covers_waiting(on_expiry))
{
    Restarting scene(lab, variant, Restarting::with_short_period(lab));
    expect_exit_on_expiry(scene, scene.witness());
}

CASE("ospf/restarter/grace-period-includes-outage",
     "The DUT counts the grace period from its grace-LSA, not from the time when its software starts again", on(p2p),
     needs("restarter"), covers_waiting(on_expiry))
{
    const Duration outage = 2 * Timing(lab).reaction;
    Restarting scene(lab, variant, Restarting::with_short_period(lab, outage));
    expect_exit_on_expiry(scene, scene.witness(), outage);
}

/// Runs a restart to its end, and checks what the DUT then does to the LSAs that these helpers hold.
void expect_actions(Restarting& scene, const std::vector<const Neighbor*>& helpers,
                    const std::function<const Record*(Restarting&)>& restart)
{
    Lab& lab = scene.lab();
    const Record& before = lab.trace().records.back();
    std::vector<std::tuple<const char*, judge::Pattern>> actions;
    std::set<AreaId> areas;
    for (const Neighbor* helper : helpers) {
        const AreaId area = helper->adjacency().area;
        if (!areas.insert(area).second) {
            continue;
        }
        actions.emplace_back(new_router_lsas,
                             instance_after(helper->lsas_of(dut_id, LsaKind::router).at(0).header, area));
        for (const Lsa& lsa : helper->lsas_of(dut_id, LsaKind::network)) {
            actions.emplace_back(new_network_lsas, instance_after(lsa.header, area));
        }
    }
    const Record* exit = restart(scene);
    if (exit == nullptr) {
        return;
    }
    for (const Neighbor* helper : helpers) {
        const Record& grace = lab.require_dut(any_grace_lsa(helper->segment()), before, 0s);
        actions.emplace_back(flushes_grace, effective_flush(helper->segment(), own_grace_lsa(grace)->header));
    }
    const Time deadline = lab.now() + scene.timing().settling;
    for (const auto& [requirement, pattern] : actions) {
        lab.check(requirement, lab.before_launch()).until(deadline).dut_sends(pattern);
    }
}

void expect_actions_on_success(Lab& lab, const Network& network)
{
    Restarting scene(lab, network);
    std::vector<const Neighbor*> helpers{&scene.neighbor(), &scene.witness()};
    if (network.has_areas()) {
        helpers.push_back(&scene.third());
    }
    expect_actions(scene, helpers,
                   [](Restarting& restarting) { return restarting.expect_completion(restarting.begin()); });
}

CASES
{
    const std::string name = "ospf/restarter/actions-on-success";
    const std::string title = "After a successful restart, the DUT re-originates its LSAs and flushes its grace-LSAs";
    add_cases(name, title, on(p2p, dut_bdr, dut_drother, normal_area), needs("restarter"),
              covers(otherwise_normal, when_adjacent, new_router_lsas, flushes_grace), expect_actions_on_success);
    add_cases(name, title, on(dut_dr, dut_dr_of_three, dut_only_dr), needs("restarter"),
              covers(otherwise_normal, when_adjacent, new_router_lsas, new_network_lsas, flushes_grace),
              expect_actions_on_success);
}

CASE("ospf/restarter/actions-on-inconsistency",
     "After an inconsistent LSA ends the restart, the DUT re-originates its LSAs and flushes its grace-LSAs", on(p2p),
     needs("restarter"), covers_waiting(on_inconsistency, new_router_lsas, flushes_grace))
{
    Restarting scene(lab, variant);
    expect_actions(scene, {&scene.neighbor()}, expect_exit_when_helper_gives_up);
}

CASE("ospf/restarter/actions-on-expiry",
     "After the grace period expires, the DUT re-originates its LSAs and flushes its grace-LSAs", on(p2p),
     needs("restarter"), covers_waiting(on_expiry, new_router_lsas, flushes_grace))
{
    Restarting scene(lab, variant, Restarting::with_short_period(lab));
    expect_actions(scene, {&scene.neighbor()},
                   [](Restarting& restarting) { return expect_exit_on_expiry(restarting, restarting.witness()); });
}

CASE("ospf/restarter/stale-external-lsa",
     "The DUT flushes its stale AS-external-LSA when it exits graceful restart, and not before", on(p2p),
     needs("restarter"), covers_waiting(when_adjacent, flushes_stale))
{
    Restarting scene(lab, variant);
    scene.begin({&scene.witness()});
    constexpr std::uint8_t lost = 22;
    const LsaKey key{type_of(scene.version(), LsaKind::external), remote_network(lost).address, dut_id};
    scene.neighbor().step(
        "floods an old AS-external-LSA in which the DUT advertises a route that the DUT does not have");
    scene.neighbor().router().flood(
        sealed({{.age = 30, .key = key, .sequence = first_sequence(lab)},
                encode(key.type, {.prefixes = {{remote_prefix(scene.version(), lost), 20}}})}));
    if (!scene.expect_adjacent() || !scene.expect_restarting()) {
        return;
    }
    const Record& released = scene.release();
    if (scene.expect_completion(released) != nullptr) {
        lab.check(flushes_stale, released).until(lab.now() + scene.timing().settling).dut_sends(flush_of(key));
    }
}

CASE("ospf/restarter/stale-network-lsa",
     "On exit from graceful restart, the DUT flushes the network-LSA of a network that has no Full neighbor",
     on(dut_dr), needs("restarter"), covers_waiting(on_expiry, flushes_stale))
{
    Restarting scene(lab, variant, Restarting::with_short_period(lab));
    const LsaKey key = scene.witness().lsas_of(dut_id, LsaKind::network).at(0).header.key;
    if (const Record* exit = expect_exit_on_expiry(scene, scene.neighbor())) {
        lab.check(flushes_stale, lab.before_launch())
            .until(exit->time + scene.timing().settling)
            .dut_sends(flush_of(key));
    }
}

CASE("ospf/restarter/summaries-follow",
     "The DUT updates its summary-LSAs when it exits graceful restart, and not before", on(normal_area, stub_area),
     needs("restarter"), covers_waiting(when_adjacent, flushes_stale, installs))
{
    constexpr std::uint8_t fresh = 11;
    Restarting scene(lab, variant);
    scene.begin({&scene.witness()});
    scene.set_networks({fresh});
    if (!scene.expect_adjacent() || !scene.expect_restarting()) {
        return;
    }
    const Record& released = scene.release();
    if (scene.expect_completion(released) != nullptr) {
        const Time deadline = lab.now() + scene.timing().settling;
        lab.check(installs, released).until(deadline).reaches(scene.summarizes(backbone, fresh));
        lab.check(flushes_stale, released).until(deadline).reaches(!scene.summarizes(backbone, probed_network));
    }
}

CASE("ospf/restarter/no-break-at-the-end",
     "The DUT's LSAs keep listing its adjacencies while the DUT exits graceful restart", on(p2p, dut_dr, normal_area),
     needs("restarter"), covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant);
    const Record& launch = scene.begin();
    if (scene.expect_completion(launch) != nullptr) {
        const Check check = lab.check(back_to_normal, launch).until(lab.now() + scene.timing().aftermath);
        if (check.keeps(scene.neighbor().advertised())) {
            check.keeps(scene.witness().advertised());
        }
    }
}

CASE("ospf/restarter/own-change-afterwards", "After the restart, the DUT stops advertising a neighbor that goes down",
     on(p2p, dut_dr), needs("restarter"), covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Restarting scene(lab, variant);
    if (scene.expect_completion(scene.begin()) == nullptr) {
        return;
    }
    scene.settle();
    lab.require(scene.neighbor().advertised(), 0s);
    const Record& last_hello = scene.neighbor().next_hello();
    scene.expect_end_of_help("the neighbor is down", last_hello.time);
    scene.neighbor().go_down();
    lab.check(back_to_normal, last_hello).within(scene.timing().detection).reaches(!scene.neighbor().advertised());
}

} // namespace
} // namespace gracecheck::testcases::ospf
