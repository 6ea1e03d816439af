// RFC 3277: the overload bit after a boot, from the side of the router that sets it and of its neighbor.
#include "testcases/isis/remote.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* set_after_boot = "rfc3277/2/bit-set-after-boot";
constexpr const char* at_each_adjacency = "rfc3277/2/lsp-at-each-adjacency";
constexpr const char* not_empty = "rfc3277/2/lsp-not-empty";
constexpr const char* cleared = "rfc3277/2/bit-cleared-on-trigger";
constexpr const char* own_prefixes = "rfc3277/2/own-prefixes-reachable";
constexpr const char* no_black_hole = "rfc3277/2/no-black-hole";
constexpr const char* no_transit = "rfc3277/3/no-transit";

constexpr const char* helper_no_transit = "rfc8706/3.4.1.1/no-transit-through-overloaded";

constexpr std::uint8_t attached_network = 10;

Seconds overload_time(const Lab& lab)
{
    const Timing timing(lab.timers(), lab.tolerance());
    return std::max(std::chrono::ceil<Seconds>(2 * (timing.election + timing.reaction)),
                    lab.timers().min_overload_time);
}

const Record& reboot(const Scene& scene)
{
    return scene.lab().restart_dut("reboot", any_hello({witness_link, scene.levels().front()}));
}

CASE("isis/overload/after-boot",
     "After a boot, the DUT sets the overload bit for the configured time and still advertises its links",
     at_some_levels(), needs("overload-on-boot"), covers(set_after_boot, not_empty, cleared))
{
    const bool signals_start = lab.claims().capabilities.contains("starter");
    Scene scene(lab, variant, {.capable = signals_start, .overload_time = overload_time(lab)});
    const Timing& timing = scene.timing();
    scene.converge();
    const Record& first = reboot(scene);
    const Time earliest_end = timing.earliest_end(lab.launched() + overload_time(lab));
    for (const Level level : scene.levels()) {
        const Circuit circuit{witness_link, level};
        if (!lab.check(set_after_boot, first).until(earliest_end).dut_sends(own_lsp(circuit, dut_id, true)) ||
            !lab.check(set_after_boot, first).until(earliest_end).dut_never_sends(own_lsp(circuit, dut_id, false))) {
            return;
        }
    }
    for (const Level level : scene.levels()) {
        lab.check(not_empty, first)
            .from(earliest_end - timing.tolerance)
            .until(earliest_end)
            .reaches(both(lsp_has_prefix(level, dut_id, address_on(test_link, dut_host).network()),
                          lsp_lists(level, {dut_id}, {witness_id})));
        // A starting router also keeps the bit set until it is synchronized, and may keep it a little longer.
        Time end = first.time + overload_time(lab) + Timing::rounding;
        if (signals_start && lab.holds(is_starting({test_link, level}))) {
            lab.wait_until([&] { return !lab.holds(is_starting({test_link, level})); }, scene.t2());
        }
        if (const Record* last = signals_start ? lab.last(hello_with({test_link, level}, {.sa = true})) : nullptr) {
            end = std::max(end, last->time + timing.next_hello + timing.retry + timing.reaction);
        }
        lab.check(cleared, first).until(end + timing.reaction).dut_sends(own_lsp({witness_link, level}, dut_id, false));
    }
}

CASE("isis/overload/new-adjacency", "On a new adjacency, the DUT sends its LSP with the overload bit before any CSNP",
     at_some_levels(), needs("overload-on-boot"), covers(at_each_adjacency))
{
    Scene scene(lab, variant, {.overload_time = overload_time(lab)});
    reboot(scene);
    lab.run_for(scene.timing().next_hello);
    const Record& hello = scene.start_neighbor();
    for (const Level level : scene.levels()) {
        scene.expect_overloaded_lsp_first(at_each_adjacency, hello, {test_link, level},
                                          hello.time + scene.timing().election + scene.timing().reaction);
    }
}

/// Sets or clears the neighbor's overload bit, and returns the LSP that says so.
const Record& set_overload(const Scene& scene, bool set)
{
    scene.neighbor().set_overload(set);
    const Record& sent =
        scene.lab().next_sent(lsp({test_link, scene.levels().front()}, {{neighbor_id}}), scene.timing().tolerance);
    scene.lab().step(
        Scene::says(scene.neighbor(), set ? "sets the overload bit in its LSP" : "clears the overload bit in its LSP"),
        sent);
    return sent;
}

// At both levels at once, a route would be left at the other level.
std::vector<Network> single_levels(const std::vector<Role>& roles)
{
    std::vector<Network> networks = at_all_levels(roles);
    std::erase_if(networks, [](const Network& network) { return network.levels == Levels::both; });
    return networks;
}

void expect_no_transit(Lab& lab, const Network& network, const char* requirement, Options options = {})
{
    options.traffic = true;
    Scene scene(lab, network, options);
    scene.converge();
    scene.set_network(attached_network);
    attach_far_router(scene, {{&scene.neighbor(), 10}});
    const Flows attached = scene.probe(attached_network);
    const Flows beyond = scene.probe(far_network);
    scene.require_traffic(attached, test_link);
    scene.require_traffic(beyond, test_link);

    const Record& overloaded = set_overload(scene, true);
    const Time settled = overloaded.time + scene.timing().routing;
    lab.expect_loss("the neighbor set the overload bit", overloaded.time, never, beyond);
    lab.check(requirement, overloaded)
        .from(settled)
        .within(scene.timing().next_hello)
        .never_forwards(beyond, test_link);
    lab.check(own_prefixes, overloaded).from(settled).within(scene.timing().next_hello).forwards(attached, test_link);
}

CASE("isis/overload/overloaded-neighbor",
     "The DUT sends no transit traffic through an overloaded neighbor, but still reaches that neighbor's networks",
     single_levels(all_roles()), needs(), covers(no_transit, own_prefixes))
{
    expect_no_transit(lab, variant, no_transit);
}

CASES
{
    for (const Feature& each : features()) {
        add_cases("isis/overload/overloaded-neighbor-with-" + each.name,
                  "With " + each.words + ", the DUT sends no transit traffic through an overloaded neighbor",
                  each.networks, each.needed, covers(no_transit, own_prefixes),
                  [=](Lab& lab, const Network& network) { expect_no_transit(lab, network, no_transit, each.options); });
    }
}

// What RFC 3277 recommends, RFC 8706 requires.
CASE("isis/overload/overloaded-restarter",
     "As helper, the DUT sends no transit traffic through a neighbor whose T3 has expired",
     single_levels({Role::point_to_point}), needs("helper") + since_rfc3847(), covers(helper_no_transit, own_prefixes))
{
    expect_no_transit(lab, variant, helper_no_transit);
}

// Figure 1: the DUT is RtrA, the neighbor RtrB, a router on the second link RtrC, and the far router RtrD.
// RtrB has no route to D.1 while it is overloaded, so whatever is sent to it then is lost.
CASE("isis/overload/four-routers",
     "Traffic stays on the alternate path until a rebooted neighbor clears the overload bit",
     single_levels({Role::point_to_point}), needs(), covers(no_black_hole))
{
    Scene scene(lab, variant, {.traffic = true, .second_link = true});
    const Timing& timing = scene.timing();
    Peer& detour = scene.add_router(third_id, scene.port(second_link, third_host), 1);
    scene.step(detour, "comes up on a second link");
    detour.start();
    scene.converge();
    attach_far_router(scene, {{&scene.neighbor(), 10}, {&detour, 50}});
    const Flows flows = scene.probe(far_network);
    scene.require_traffic(flows, test_link);

    // RtrB goes down and comes back. Its new LSP reaches the DUT by way of RtrD and RtrC ahead of its hellos.
    const Level level = scene.levels().front();
    scene.silence(scene.neighbor());
    lab.require(!scene.advertised(level), lab.timers().dead_interval + timing.reaction);
    scene.require_traffic(flows, second_link);
    Pdu overloaded = *scene.neighbor().find(level, {{neighbor_id}});
    std::get<wire::isis::Lsp>(overloaded.fixed).flags |= wire::isis::Lsp::overload;
    overload_topologies(overloaded.tlvs);
    std::get<wire::isis::Lsp>(overloaded.fixed).entry.sequence += 10;
    scene.step(detour, "floods a new version of the neighbor's LSP, with the overload bit set");
    detour.flood(sealed(overloaded));
    lab.run_for(timing.routing);
    scene.step(scene.neighbor(), "also sets the overload bit in its own copy of the LSP");
    scene.neighbor().set_overload(true);
    scene.neighbor().resume();
    const Record& hello = scene.start_neighbor();
    lab.require(scene.advertised(level), timing.election + timing.reaction);

    if (lab.check(no_black_hole, hello).until(lab.now() + timing.routing).forwards(flows, second_link)) {
        const Record& ready = set_overload(scene, false);
        scene.expect_traffic(no_black_hole, ready, ready.time + timing.routing, flows, test_link);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
