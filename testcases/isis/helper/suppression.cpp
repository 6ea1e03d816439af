// RFC 8706 3.2.2: the SA bit. On a LAN it is the DIS's pseudonode LSP that advertises an adjacency.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* suppresses = "rfc8706/4.1/suppress-adjacency";
constexpr const char* unsuppresses = "rfc8706/4.1/unsuppress-adjacency";
constexpr const char* lasts = "rfc8706/3.2.2/suppression-lasts";
constexpr const char* new_adjacency = "rfc8706/3.2.2/new-adjacency-suppressed";
constexpr const char* complete_csnps = "rfc8706/3.2.1/complete-csnps";
constexpr const char* lists_adjacencies = "rfc1142/7.2.3/pseudonode-lsp";
constexpr const char* spf_excludes = "rfc8706/3.2.2/spf-excludes-suppressed";

std::vector<Network> advertising()
{
    return at_all_levels({Role::point_to_point, Role::dis});
}

/// Sets or clears SA, and checks that the DUT's LSPs follow.
bool signal_sa(Helping& scene, bool set)
{
    scene.neighbor().signal.sa = set;
    const Record& hello = scene.greet();
    return std::ranges::all_of(scene.levels(), [&](Level level) {
        return scene.lab()
            .check(set ? suppresses : unsuppresses, hello)
            .within(scene.timing().reaction)
            .reaches(set ? !scene.advertised(level) : scene.advertised(level));
    });
}

CASE("isis/helper/suppression", "The DUT leaves an adjacency out of its LSPs while the neighbor sets SA", advertising(),
     needs("helper") + since_rfc3847(), covers(suppresses, lasts, unsuppresses))
{
    Helping scene(lab, variant);
    if (!signal_sa(scene, true)) {
        return;
    }
    const Record& hello = scene.next_hello();
    for (const Level level : scene.levels()) {
        lab.check(lasts, hello).within(scene.holding_time()).keeps(!scene.advertised(level));
    }
    signal_sa(scene, false);
}

CASE("isis/helper/suppression-of-new-adjacency",
     "The DUT does not advertise a new adjacency until the neighbor clears SA", advertising(),
     needs("helper") + since_rfc3847(), covers(new_adjacency, unsuppresses))
{
    Helping scene(lab, variant);
    scene.stop_neighbor();
    for (const Level level : scene.levels()) {
        lab.require(!scene.advertised(level), scene.holding_time() + scene.timing().reaction);
    }
    scene.neighbor().signal.sa = true;
    const Record& hello = scene.start_neighbor();
    for (const Level level : scene.levels()) {
        lab.require(
            "the neighbor's adjacency with the DUT is up",
            [&] { return scene.neighbor().state_of(dut_id, level) == AdjacencyState::up; }, scene.timing().election);
    }
    const Time end = lab.now() + scene.timing().election + scene.timing().reaction;
    if (std::ranges::all_of(scene.levels(), [&](Level level) {
            return lab.check(new_adjacency, hello).until(end).keeps(!scene.advertised(level));
        })) {
        signal_sa(scene, false);
    }
}

CASE("isis/helper/suppression-in-spf", "The DUT forwards no traffic over a suppressed adjacency",
     at_some_levels({Role::point_to_point, Role::dis}), needs("helper") + since_rfc3847(),
     covers(suppresses, spf_excludes, unsuppresses))
{
    Helping scene(lab, variant, {.traffic = true});
    scene.set_network(10);
    const Flows flows = scene.probe(10);
    scene.require_traffic(flows, test_link);
    if (!signal_sa(scene, true)) {
        return;
    }
    const Record& hello = scene.next_hello();
    lab.check(spf_excludes, hello)
        .from(hello.time + scene.timing().routing)
        .within(scene.timing().next_hello)
        .never_forwards(flows, test_link);
    if (signal_sa(scene, false)) {
        const Record& cleared = scene.next_hello();
        scene.expect_traffic(unsuppresses, cleared, cleared.time + scene.timing().routing, flows, test_link);
    }
}

CASE("isis/helper/starting-neighbor",
     "The DUT suppresses the adjacency through a starter's SA, RR with SA, and SA again",
     at_some_levels({Role::point_to_point, Role::dis}), needs("helper") + since_rfc3847(),
     covers(suppresses, immediate_ra, complete_csnps, lasts, unsuppresses))
{
    Helping scene(lab, variant);
    if (!signal_sa(scene, true)) {
        return;
    }
    const Timing& timing = scene.timing();
    scene.await_dut_hello();
    scene.neighbor().signal.rr = true;
    const Record& request = scene.greet();
    if (scene.expect_ra(request) == nullptr) {
        return;
    }
    for (const Level level : scene.levels()) {
        lab.check(complete_csnps, request)
            .within(timing.transmission)
            .reaches(has_sent_complete_csnps({test_link, level}, request.time, {{{witness_id}}}));
    }
    lab.run_until(request.time + timing.origination + timing.tolerance);
    scene.neighbor().signal.rr = false;
    const Record& hello = scene.greet();
    if (std::ranges::all_of(scene.levels(), [&](Level level) {
            return lab.check(lasts, request).until(hello.time + timing.reaction).keeps(!scene.advertised(level));
        })) {
        signal_sa(scene, false);
    }
}

CASES
{
    for (const Level level : {Level::one, Level::two}) {
        const std::string number = std::to_string(number_of(level));
        add_cases("isis/helper/suppression-at-level-" + number,
                  "On a LAN, SA at level " + number + " leaves the adjacency of the other level advertised",
                  on(Network(Role::dis, Levels::both)), needs("helper") + since_rfc3847(),
                  covers(suppresses, lists_adjacencies), [=](Lab& lab, const Network& network) {
                      Helping scene(lab, network);
                      scene.go_silent();
                      const Record& hello =
                          lab.send(scene.hello(scene.neighbor(), level, {.sa = true}),
                                   Scene::says(scene.neighbor(), "sends a level " + number + " hello with SA set"));
                      const Duration window = scene.timing().reaction;
                      lab.check(suppresses, hello).within(window).reaches(!scene.advertised(level));
                      lab.check(lists_adjacencies, hello)
                          .within(window)
                          .keeps(scene.advertised(level == Level::one ? Level::two : Level::one));
                  });
    }
}

CASE("isis/helper/bystander-beside-starter",
     "SA from one neighbor on a LAN leaves the other neighbor in the pseudonode LSP", at_some_levels({Role::dis}),
     needs("helper") + since_rfc3847(), covers(suppresses, lists_adjacencies, unsuppresses))
{
    Helping scene(lab, variant);
    scene.add_third(1);
    const Record& before = scene.next_hello();
    if (signal_sa(scene, true)) {
        const Time end = lab.now() + scene.timing().reaction;
        for (const Level level : scene.levels()) {
            lab.check(lists_adjacencies, before).until(end).keeps(pseudonode_lists(level, dut_id, {third_id}));
        }
        signal_sa(scene, false);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
