// What a restart does to equal-cost paths, and what a restart that fails costs the network beyond the DUT.
#include "testcases/addresses.hpp"
#include "testcases/isis/helping.hpp"
#include "testcases/isis/restarting.hpp"

namespace gracecheck::testcases::isis {
namespace {

std::vector<Network> networks()
{
    return {{Role::point_to_point, Levels::one}, {Role::point_to_point, Levels::two}};
}

// No RFC obliges a router to use every equal-cost path, so a flow that moves is only reported.
CASE("isis/helper/ecmp", "The DUT loses no flow while one of two equal-cost next hops restarts", networks(),
     needs("helper", "ecmp"), covers(immediate_ra, helper_forwards, flows_moved))
{
    Helping scene(lab, variant, {.second_link = true});
    const Spread spread = scene.share_network(scene.add_third_on_second_link());
    const Record& last = scene.go_silent();
    const Record& request = scene.request();
    if (scene.expect_ra(request) == nullptr) {
        return;
    }
    lab.run_until(last.time + scene.holding_time() / 2);
    scene.resume(scene.neighbor());
    lab.check(helper_forwards, request)
        .until(lab.now() + scene.timing().next_hello + scene.timing().completion)
        .forwards_on_any(spread.flows, spread.links);
    spread.report(lab, last);
}

CASE("isis/restarter/ecmp", "The DUT keeps its flows on both equal-cost next hops while it restarts", networks(),
     restarter() + needs("ecmp") + time_to_wait(),
     covers(no_lsps_early, forwarding_unchanged, routes_survive, flows_moved))
{
    Restarting scene(lab, variant, Phase::restarting, {.second_link = true});
    const Spread spread = scene.share_network(scene.add_third_on_second_link());
    scene.block();
    const Record& before = scene.next_hello();
    const Record& first = scene.begin();
    const Time end = std::min(scene.end_of_wait(), scene.horizon());
    if (!scene.expect_no_lsps(no_lsps_early, first, end) ||
        !lab.check(forwarding_unchanged, before).until(end).shares(spread.flows, spread.links) ||
        !scene.expect_graceful(routes_survive, before)) {
        return;
    }
    // A flow that moves from now on is only reported.
    scene.see_through();
    lab.check(routes_survive, before).from(end).until(lab.now()).forwards_on_any(spread.flows, spread.links);
    spread.report(lab, before);
}

CASE("isis/helper/detour",
     "The DUT helps until the holding time expires, and the case measures the detour that follows", networks(),
     needs("helper"), covers(immediate_ra, adjacency_kept, route_beyond))
{
    Helping scene(lab, variant);
    scene.add_detour();
    const Record& last = scene.go_silent();
    const Record& request = scene.request();
    if (scene.expect_ra(request) == nullptr ||
        !scene.expect_kept(adjacency_kept, request, last.time + scene.holding_time())) {
        return;
    }
    lab.run_for(scene.timing().next_hello + scene.timing().completion);
    scene.neighbor().resume();
    scene.start_neighbor();
    lab.run_for(scene.timing().recovery);
    scene.report_route(last);
}

CASES
{
    for (const bool is_helped : {true, false}) {
        add_cases(
            is_helped ? "isis/restarter/detour" : "isis/restarter/detour-without-helper",
            is_helped
                ? "The DUT restarts, and the case measures whether the witness takes a detour"
                : "The DUT restarts next to a neighbor that does not help, and the case measures the witness's detour",
            networks(), restarter(), covers("rfc8706/4.2/rr-on-restart", route_beyond),
            [=](Lab& lab, const Network& network) {
                Restarting scene(lab, network, Phase::restarting);
                scene.add_detour();
                const Record& before = scene.next_hello();
                scene.neighbor().help.capable = is_helped;
                scene.begin();
                const Record& first = lab.require_dut(any_hello({witness_link, scene.levels().front()}),
                                                      lab.before_launch(), scene.timing().next_hello);
                expect_rule(lab.check("rfc8706/4.2/rr-on-restart", before), first,
                            sets_flags(restart_of(first), restarting_hello, "its first hello on each circuit"));
                scene.see_through();
                scene.report_route(before);
            });
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
