// RFC 3623 2.3: what a router advertises after its restart, and what the restart leaves behind in the router.
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

void expect_same_afterwards(Lab& lab, const Network& network, bool is_asbr)
{
    Restarting scene(lab, network, Restarting::planned(lab, {.dut_is_asbr = is_asbr}));
    if (scene.expect_completion(scene.begin()) != nullptr) {
        scene.expect_same_lsas();
    }
}

CASE("ospf/restarter/same-lsas",
     "After the restart, the DUT's LSAs have the same links, prefixes and metrics as before",
     on(p2p, dut_dr_of_three, dut_bdr, p2mp), needs("restarter"), covers(otherwise_normal, when_adjacent, same_lsas))
{
    expect_same_afterwards(lab, variant, false);
}

CASE("ospf/restarter/same-summaries", "After the restart, the DUT advertises the same summaries and default route",
     on(normal_area, stub_area, nssa_area, virtual_link), needs("restarter"),
     covers(otherwise_normal, when_adjacent, same_lsas, same_routes))
{
    expect_same_afterwards(lab, variant, false);
}

CASE("ospf/restarter/same-external-routes", "After the restart, the DUT advertises the same external routes",
     on(p2p, nssa_area), needs("restarter", "asbr"), covers(otherwise_normal, when_adjacent, same_lsas, same_routes))
{
    expect_same_afterwards(lab, variant, true);
}

CASE("ospf/restarter/quiet-afterwards",
     "After the restart, the DUT keeps its adjacencies and routes when the grace period would have expired",
     on(p2p, dut_dr), needs("restarter"), covers(otherwise_normal, when_adjacent, stays_up, installs))
{
    Options options = Restarting::with_short_period(lab);
    options.judges_traffic = true;
    Restarting scene(lab, variant, options);
    const Record* exit = scene.expect_completion(scene.begin());
    if (exit == nullptr) {
        return;
    }
    const Time end = scene.timing().exit_deadline(scene.expiry(), scene.transmit_delay(scene.witness()));
    if (scene.expect_adjacencies_kept(*exit, end)) {
        lab.check(installs, *exit).until(end).forwards({scene.flow()}, test_link);
    }
}

// The RFC leaves open whether the software resumes the restart, announces a new one, or starts as usual.
CASE("ospf/restarter/crash-in-restart", "The DUT returns to normal operation after a crash in the middle of a restart",
     on(p2p, dut_dr), needs("restarter", "restarter.unplanned"),
     covers(otherwise_normal, when_adjacent, back_to_normal))
{
    Options options = Restarting::planned(lab);
    options.restart = dut::RestartSupport::unplanned;
    Restarting scene(lab, variant, options);
    scene.begin({&scene.witness()});
    if (!scene.expect_adjacent()) {
        return;
    }
    lab.run_for(scene.timing().delivery);
    lab.expect_loss("the DUT may give up its graceful restart", lab.now());
    const Record& launch = scene.relaunch("crash");
    scene.release();
    if (scene.expect_completion(launch) != nullptr) {
        scene.expect_normal_life(back_to_normal);
    }
}

/// Gives the DUT's router-LSA this sequence number, as a long life would, and restarts the DUT.
void restart_at(Lab& lab, const Network& network, std::int32_t sequence)
{
    Restarting scene(lab, network);
    scene.provoke_origination(scene.witness(), sequence - 1);
    scene.settle();
    const LsaHeader before = scene.witness().lsas_of(dut_id, LsaKind::router).at(0).header;
    const Record& launch = scene.begin();
    if (scene.expect_completion(launch) != nullptr) {
        lab.check(new_router_lsas, launch).until(lab.now() + scene.timing().settling).dut_sends(instance_after(before));
    }
}

CASES
{
    // An attached DUT would carry the sequence number into every later case.
    const Needs fresh{.conditions = {[](const dut::Profile& profile) -> std::optional<std::string> {
                          return profile.is_attached()
                                     ? std::optional("the case needs a DUT that gracecheck starts anew")
                                     : std::nullopt;
                      }}};
    for (const auto& [name, what, number] : {std::tuple("above-16-bits", "outgrows 16 bits", 0x8000ffffU),
                                             std::tuple("across-zero", "passes zero", 0xffffffffU),
                                             std::tuple("near-wrap", "is near its maximum", 0x7ffffff0U)}) {
        add_cases(std::string("ospf/restarter/sequence-") + name,
                  std::string("The DUT re-originates its router-LSA after a restart in which the LS sequence number ") +
                      what,
                  on(p2p), needs("restarter") + fresh, covers(otherwise_normal, when_adjacent, new_router_lsas),
                  [sequence = static_cast<std::int32_t>(number)](Lab& lab, const Network& network) {
                      restart_at(lab, network, sequence);
                  });
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
