// RFC 8706 3.2.2: the SA bit. On a LAN it is the DIS's pseudonode LSP that advertises an adjacency.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* suppresses = "rfc8706/4.1/suppress-adjacency";
constexpr const char* unsuppresses = "rfc8706/4.1/unsuppress-adjacency";
constexpr const char* lasts = "rfc8706/3.2.2/suppression-lasts";
constexpr const char* new_adjacency = "rfc8706/3.2.2/new-adjacency-suppressed";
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
        .from(hello.time + scene.timing().reaction)
        .within(scene.timing().next_hello)
        .never_forwards(flows, test_link);
    if (signal_sa(scene, false)) {
        const Record& cleared = scene.next_hello();
        scene.expect_traffic(unsuppresses, cleared, cleared.time + scene.timing().reaction, flows, test_link);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
