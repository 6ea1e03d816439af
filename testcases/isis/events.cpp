// A link goes down or comes up in the middle of a restart.
#include "testcases/addresses.hpp"
#include "testcases/isis/helping.hpp"
#include "testcases/isis/restarting.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* follows_adjacency = "rfc1142/7.3.6/lsp-follows-adjacency";

std::vector<Network> networks()
{
    return at_some_levels({Role::point_to_point});
}

// Unlike OSPF, IS-IS does not end its help for a topology change.
CASE("isis/helper/link-goes-down", "The DUT keeps a neighbor in restart mode when another of its links goes down",
     networks(), needs("helper"), covers(immediate_ra, adjacency_kept))
{
    Helping scene(lab, variant, {.second_link = true});
    // A DUT that sees no loss of carrier must drop the third router well before the neighbor.
    const Seconds brief = std::chrono::ceil<Seconds>(scene.timing().next_hello);
    Peer& third = scene.add_third_on_second_link();
    third.edit_hellos([=](Pdu& hello) {
        std::get<wire::isis::Hello>(hello.fixed).holding_time = seconds_field<std::uint16_t>(brief);
    });
    third.greet();
    const Record& last = scene.go_silent();
    const Record& request = scene.request();
    if (scene.expect_ra(request) != nullptr) {
        scene.set_second_link(false);
        lab.require(!lsp_lists(scene.levels().front(), {dut_id}, {third_id}), brief + scene.timing().reaction);
        scene.expect_kept(adjacency_kept, request, last.time + scene.holding_time());
    }
}

CASE("isis/restarter/link-goes-down",
     "After a restart in which a link has gone down, the DUT no longer advertises that link's neighbor", networks(),
     restarter(), covers(follows_adjacency))
{
    Restarting scene(lab, variant, Phase::restarting, {.second_link = true});
    scene.add_third_on_second_link();
    scene.block();
    scene.begin();
    const Record& before = scene.set_second_link(false);
    scene.see_through();
    for (const Level level : scene.levels()) {
        lab.check(follows_adjacency, before)
            .from(lab.now())
            .within(lab.timers().dead_interval + scene.timing().reaction)
            .reaches(!lsp_lists(level, {dut_id}, {third_id}));
    }
}

CASE("isis/restarter/new-neighbor", "After its restart, the DUT advertises a neighbor that appeared during the restart",
     networks(), restarter() + time_to_wait(), covers(follows_adjacency))
{
    Restarting scene(lab, variant, Phase::restarting, {.second_link = true});
    scene.block();
    const Record& first = scene.begin();
    lab.run_for(scene.timing().retry);
    Peer& third = scene.add_helper(third_id, scene.port(second_link, third_host), dut_priority);
    scene.step(third, "comes up on a second link");
    third.start();
    lab.wait_until([&] { return third.state_of(dut_id, scene.levels().front()) == AdjacencyState::up; },
                   scene.timing().election);
    lab.run_for(scene.timing().tolerance);
    scene.see_through();
    for (const Level level : scene.levels()) {
        lab.check(follows_adjacency, first)
            .from(lab.now())
            .within(scene.timing().recovery)
            .reaches(lsp_lists(level, {dut_id}, {third_id}));
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
