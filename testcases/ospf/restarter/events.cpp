// RFC 3623 section 2: what may happen in the network while the DUT restarts.
#include "testcases/addresses.hpp"
#include "testcases/ospf/restarting.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* expires = "rfc3623/2.2/exit-on-expiry";
constexpr const char* follows_full = "rfc2328/12.4/lsa-follows-full";
constexpr const char* own_lsa_replaced = "rfc2328/13.4/newer-own-lsa-replaced";
constexpr const char* end_measured = "gracecheck/measurement/end-of-restart";

void report_end(Lab& lab, const Record& launch, const Record& exit)
{
    lab.observe(end_measured,
                fmt::format("the DUT exited graceful restart {:.1f} s after its software started",
                            in_seconds(exit.time - launch.time)),
                {exit.number});
}

// The DUT may wait for the lost neighbor until the grace period expires, or may give up when it sees the link down.
CASE("ospf/restarter/link-goes-down",
     "After a restart in which a link has gone down, the DUT no longer advertises that link's neighbor",
     on(two_p2p_links), needs("restarter"), covers(expires, follows_full, end_measured))
{
    Restarting scene(lab, variant, Restarting::with_short_period(lab, Timing(lab).settling));
    scene.prepare();
    scene.allow_early_end();
    scene.set_second_link(false);
    const Record& launch = scene.relaunch();
    const Record* exit = scene.expect_exit(
        expires, launch, scene.timing().exit_deadline(scene.expiry(), scene.transmit_delay(scene.witness())));
    if (exit != nullptr) {
        report_end(lab, launch, *exit);
        lab.check(follows_full, *exit).within(scene.timing().settling).reaches(!scene.third().advertised());
    }
}

// The new neighbor's LSA is a topology change, which may end the restart (RFC 3623 section 1).
CASE("ospf/restarter/link-comes-up", "During its restart, the DUT forms an adjacency on a link that has come up",
     on(two_p2p_links), needs("restarter"), covers(otherwise_normal, when_adjacent, follows_full))
{
    Restarting scene(lab, variant);
    scene.lose_third();
    scene.allow_early_end();
    const Record& launch = scene.begin({&scene.witness()});
    const Timing& timing = scene.timing();
    if (!lab.check(otherwise_normal, launch)
             .until(lab.now() + timing.adjacency)
             .dut_sends(scene.neighbor().last_description())) {
        return;
    }
    lab.run_for(timing.delivery);
    const Record& before = scene.set_second_link(true);
    if (!lab.check(otherwise_normal, before)
             .until(lab.now() + timing.adjacency)
             .dut_sends(scene.third().last_description())) {
        return;
    }
    scene.release();
    if (scene.expect_completion(launch) != nullptr) {
        lab.check(follows_full, before).until(lab.now() + timing.settling).reaches(scene.third().advertised());
    }
}

CASE("ospf/restarter/new-neighbor",
     "A DR forms an adjacency with a router that joins the network during the DR's restart", on(dut_dr),
     needs("restarter"), covers(otherwise_normal, when_adjacent, follows_full))
{
    Restarting scene(lab, variant);
    scene.allow_early_end();
    const Record& launch = scene.begin({&scene.witness()});
    if (!scene.expect_adjacent()) {
        return;
    }
    lab.step("A new router joins the network, with priority 0.");
    scene.add_router(third_id, test_link, third_host, 0).start();
    if (!lab.check(otherwise_normal, launch)
             .until(lab.now() + scene.timing().adjacency)
             .dut_sends(last_description(test_link, mac_on(test_link, third_host)))) {
        return;
    }
    scene.release();
    if (scene.expect_completion(launch) != nullptr) {
        lab.check(follows_full, launch)
            .until(lab.now() + scene.timing().settling)
            .reaches(network_lsa_lists_all(dut_id, backbone, {restarter_id, third_id}));
    }
}

// Neither router can help the other (3.1, check 5), and RFC 3623 promises nothing about the traffic.
CASE("ospf/restarter/both-restart",
     "The DUT returns to normal operation when it restarts at the same time as its neighbor", on(p2p),
     needs("restarter", "helper"), covers(otherwise_normal, when_adjacent, back_to_normal, route_beyond))
{
    Restarting scene(lab, variant);
    const Record& before = scene.prepare();
    scene.expect_end_of_help("both routers restart at once", before.time);
    lab.baffle_monitors();
    scene.neighbor().restart();
    const Record& launch = scene.relaunch();
    scene.neighbor().come_back();
    if (!scene.expect_adjacent()) {
        return;
    }
    scene.neighbor().await_full();
    lab.run_for(scene.timing().delivery);
    scene.neighbor().finish_restart();
    if (scene.expect_exit(when_adjacent, launch, lab.now() + scene.timing().aftermath) != nullptr &&
        scene.expect_normal_life(back_to_normal)) {
        lab.run_for(scene.timing().settling);
        scene.report_route(before);
    }
}

// The router need not know the sequence number of its grace-LSA, and so may be unable to flush that LSA.
CASE("ospf/restarter/grace-lsa-not-returned", "The DUT completes its restart although no helper returns its grace-LSA",
     on(p2p, dut_dr), needs("restarter"), covers(otherwise_normal, when_adjacent, end_measured))
{
    Restarting scene(lab, variant);
    scene.prepare();
    scene.forget_grace_lsas();
    const Record& launch = scene.relaunch();
    if (const Record* exit = scene.expect_completion(launch)) {
        const Record* flush = lab.await_dut(flush_of_any_grace_lsa(), launch, scene.timing().aftermath);
        lab.observe(
            end_measured,
            flush != nullptr
                ? "the DUT flushed a grace-LSA that no helper had returned"
                : "the DUT flushed no grace-LSA, so its helpers stay in helper mode until the grace period expires",
            {(flush != nullptr ? flush : exit)->number});
    }
}

CASE("ospf/restarter/old-network-lsa",
     "The DUT replaces an old network-LSA that comes back with the sequence number of its new network-LSA",
     on(dut_dr, dut_only_dr), needs("restarter"),
     covers(otherwise_normal, when_adjacent, new_network_lsas, own_lsa_replaced))
{
    Restarting scene(lab, variant);
    const LsaHeader before = scene.witness().lsas_of(dut_id, LsaKind::network).at(0).header;
    const Record& launch = scene.begin();
    if (scene.expect_completion(launch) == nullptr || !lab.check(new_network_lsas, launch)
                                                           .until(lab.now() + scene.timing().aftermath)
                                                           .dut_sends(instance_after(before))) {
        return;
    }
    // Any later instance of the DUT would replace the old one by chance.
    scene.settle();
    const Record& old = scene.flood_old_network_lsa();
    lab.check(own_lsa_replaced, old)
        .within(scene.timing().aftermath)
        .dut_sends(instance_after(*carried(old, before.key)));
}

} // namespace
} // namespace gracecheck::testcases::ospf
