// RFC 3623 3 and 3.2: a helper at the border of an area or of the AS, and over a virtual link.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* unseen = "rfc3623/3.2/unseen-change-ignored";
constexpr const char* keeps_bit_v = "rfc3623/3/keep-virtual-link-bit";
constexpr const char* new_transit_lsa = "rfc3623/3.2/exit-reoriginates-transit-area";

void expect_help_despite(Scene& scene, const Event& in_backbone)
{
    if (scene.expect_help(enters, scene.restarter().restart())) {
        scene.expect_help_despite(unseen, scene.cause(in_backbone, scene.third()));
    }
}

CASE("ospf/helper/change-in-backbone",
     "The DUT stays in helper mode after a change in another area that changes no summary-LSA",
     on(normal_area, stub_area, nssa_area), needs("helper"), covers(enters, unseen))
{
    Scene scene(lab, variant);
    expect_help_despite(scene, unreachable_router_joins());
}

CASE("ospf/helper/traffic-after-calculation",
     "A routing calculation for another area keeps the routes through the restarting router", on(normal_area),
     needs("helper"), covers(enters, unseen, forwarding_path))
{
    Scene scene(lab, variant, {.judges_traffic = true});
    if (!scene.expect_help(enters, scene.restarter().restart())) {
        return;
    }
    const Record& change = scene.cause(unreachable_router_joins(), scene.third());
    if (scene.expect_help_despite(unseen, change)) {
        lab.check(forwarding_path, change).until(lab.now()).forwards({scene.flow()}, test_link);
    }
}

// The neighbor stays Full at first, so that the end of its help changes no summary-LSA for the backbone.
CASE("ospf/helper/change-in-one-of-two-areas",
     "A change in one area ends helper mode for the neighbor in that area, and not for the neighbor in the backbone",
     on(normal_area), needs("helper", "helper.several"), covers(helper_unchanged, unseen, on_change))
{
    Scene scene(lab, variant);
    const Timing& timing = scene.timing();
    const judge::Condition summarized =
        announces(dut_id, other_area, LsaKind::summary, stub_behind(scene.third().router()));
    const Record& grace = scene.third().restart();
    scene.third().come_back(NeighborState::down); // The end of helper mode then shows without any timer.
    const Duration window = timing.reaction + timing.calculation + timing.reaction;
    if (!scene.expect_kept(helper_unchanged, grace, summarized, lab.now() + window)) {
        return;
    }
    scene.restarter().announce();
    lab.run_for(timing.tolerance);
    const Record& change = scene.cause(unreachable_router_joins());
    if (scene.expect_kept(unseen, change, summarized, lab.now() + window)) {
        scene.restarter().go_down();
        scene.expect_withdrawal(on_change, change, lab.now());
    }
}

CASE("ospf/helper/external-lsa-in-backbone",
     "The DUT stays in helper mode after a new AS-external-LSA that is not flooded into the restarting router's area",
     on(stub_area, nssa_area), needs("helper"), covers(enters, unseen))
{
    Scene scene(lab, variant);
    expect_help_despite(scene, new_external_route());
}

CASE("ospf/helper/external-lsa-in-backbone",
     "The DUT exits helper mode when a new AS-external-LSA arrives from another area", on(normal_area), needs("helper"),
     covers(enters, on_change))
{
    Scene scene(lab, variant);
    if (scene.expect_help(enters, scene.restarter().restart())) {
        const Record& change = scene.cause(new_external_route(), scene.third());
        scene.expect_withdrawal(on_change, change, lab.now());
    }
}

CASE("ospf/helper/new-nssa-lsa", "The DUT exits helper mode when it receives a new NSSA-LSA", on(nssa_area),
     needs("helper"), covers(enters, on_change))
{
    Scene scene(lab, variant);
    if (scene.expect_help(enters, scene.restarter().restart())) {
        const Record& change = scene.cause(new_external_route());
        scene.expect_withdrawal(on_change, change, lab.now());
    }
}

CASE("ospf/helper/pending-new-nssa-lsa",
     "The DUT does not enter helper mode while the neighbor has not acknowledged a new NSSA-LSA", on(nssa_area),
     needs("helper"), covers(enters, pending_change))
{
    expect_refusal(lab, variant, pending_change, [](Scene& scene, Run run) -> const Record& {
        return scene.restart_after(new_external_route(), run == Run::control);
    });
}

/// Waits for the DUT to change an LSA of its own, and checks that the DUT then exits helper mode.
void expect_end_on_own_change(Scene& scene, const Record& cause, const judge::Condition& changed)
{
    scene.lab().require(changed, scene.timing().settling);
    scene.expect_withdrawal(on_change, cause, scene.lab().now());
}

CASE("ospf/helper/own-summary-lsa",
     "The DUT exits helper mode when it originates a summary-LSA for a new network in another area",
     on(normal_area, stub_area, nssa_area), needs("helper"), covers(enters, on_change))
{
    Scene scene(lab, variant);
    if (scene.expect_help(enters, scene.restarter().restart())) {
        constexpr std::uint8_t network = 30;
        const Record& hello = scene.third().next_hello();
        scene.third().step("advertises a new network in the backbone");
        scene.third().router().set_remote({.prefixes = {{remote_prefix(scene.version(), network), 10}}});
        expect_end_on_own_change(scene, hello, scene.summarizes(other_area, network));
    }
}

CASE("ospf/helper/own-external-lsa", "The DUT exits helper mode when it withdraws its external routes", on(p2p, dut_dr),
     needs("helper", "asbr"), covers(enters, on_change))
{
    Scene scene(lab, variant, {.dut_is_asbr = true});
    if (scene.expect_help(enters, scene.restarter().restart())) {
        const Record& hello = scene.witness().next_hello();
        scene.withdraw_externals();
        expect_end_on_own_change(scene, hello, !scene.redistributes(external_networks.front()));
    }
}

// The transit adjacency stays Full, so only the virtual adjacency can change the transit area's router-LSA.
CASE("ospf/helper/transit-area",
     "The DUT keeps bit V set in the transit area until it exits helper mode, and then clears the bit",
     on(virtual_link), needs("helper"), covers(enters, keeps_bit_v, new_transit_lsa))
{
    Scene scene(lab, variant);
    const Timing& timing = scene.timing();
    const Record& grace =
        scene.restarter().announce({.period = std::chrono::ceil<Seconds>(timing.short_period + timing.settling)});
    scene.restarter().mute();
    if (!scene.expect_help(enters, grace)) {
        return;
    }
    scene.provoke_origination(scene.third());
    const Time expiry = scene.restarter().expiry(grace);
    if (lab.check(keeps_bit_v, grace).until(timing.earliest_expiry(expiry)).keeps(Scene::sets_bit_v())) {
        lab.check(new_transit_lsa, grace)
            .until(Timing::latest_expiry(expiry) + timing.detection)
            .reaches(!Scene::sets_bit_v());
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
