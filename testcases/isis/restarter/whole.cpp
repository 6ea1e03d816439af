// RFC 8706 3.3.1 and 3.4.1.1: a restart as a whole leaves the adjacencies, the LSPs and the traffic as they were.
#include "testcases/isis/remote.hpp"
#include "testcases/isis/restarting.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* rr_on_restart = "rfc8706/4.2/rr-on-restart";
constexpr const char* no_incomplete_lsps = "rfc8706/3.4.1.1/no-incomplete-lsps";
constexpr const char* t3_cancelled = "rfc8706/3.4.1.1/t3-cancelled";
constexpr const char* topologies_in_hellos = "rfc5120/7.1/topologies-in-hellos";
constexpr const char* higher_sequence = "rfc1142/7.3.16.1/higher-sequence-number";

/// Restarts the DUT, and checks that it signals the restart and ends it. Returns the first hello if it does.
const Record* expect_restart(Restarting& scene)
{
    const Record& first = scene.begin();
    return scene.expect_first_hellos(rr_on_restart, restarting_hello) &&
                   scene.expect_prompt_lsps(synchronized, first, first.time)
               ? &first
               : nullptr;
}

void whole_restart(Lab& lab, const Network& network, const Options& options, int rate)
{
    Restarting scene(lab, network, Phase::restarting, options);
    scene.give_true_time();
    const Flows flows = scene.probe(watched_network, rate);
    scene.require_traffic(flows, test_link);
    const Record& before = scene.next_hello();
    lab.run_for(scene.timing().tolerance);
    if (expect_restart(scene) == nullptr) {
        return;
    }
    const Time flooded = lab.now();
    scene.expect_well_formed(before);
    if (!scene.expect_graceful(adjacencies_stay_up, before)) {
        return;
    }
    scene.see_through();
    const Time update = std::max(flooded - scene.timing().tolerance / 2, scene.began());
    lab.check(forwarding_unchanged, before).until(update).forwards(flows, test_link);
    lab.check(routes_survive, before).from(update).until(lab.now()).forwards(flows, test_link);
    if (scene.expect_by_monitors(adjacencies_stay_up, before) && scene.expect_by_monitors(same_information, before)) {
        scene.expect_by_monitors(no_incomplete_lsps, before);
    }
}

std::vector<std::string> whole()
{
    return covers(rr_on_restart, synchronized, forwarding_unchanged, tlv_in_every_hello, remaining_time_present,
                  routes_survive, adjacencies_stay_up, same_information, no_incomplete_lsps);
}

CASE("isis/restarter/restart",
     "The DUT restarts with RR, synchronizes its database and floods the same information without losing traffic",
     at_all_levels(), restarter(), whole())
{
    whole_restart(lab, variant, {}, variant.role == Role::point_to_point && variant.levels == Levels::two ? 1000 : 100);
}

CASES
{
    for (const Authentication& method : authentications()) {
        add_cases("isis/restarter/" + method.name + "-restart",
                  "The DUT restarts gracefully with " + method.name + " authentication",
                  std::vector<Network>{{Role::point_to_point, Levels::two}, {Role::dis, Levels::both}},
                  restarter() + method.needed(), whole(),
                  [=](Lab& lab, const Network& network) { whole_restart(lab, network, {.key = method.key}, 100); });
    }
}

CASES
{
    for (const Feature& each : features()) {
        add_cases("isis/restarter/restart-with-" + each.name, "The DUT restarts gracefully with " + each.words,
                  each.networks, restarter() + each.needed, whole(),
                  [=](Lab& lab, const Network& network) { whole_restart(lab, network, each.options, 100); });
    }
}

// A helper that misses a topology in a hello stops advertising the DUT in that topology (RFC 5120 2.1).
CASE("isis/restarter/topologies-in-hellos", "The DUT's hellos list the IPv6 topology throughout the restart",
     at_some_levels({Role::point_to_point}), restarter() + needs("ipv6", "multi-topology"),
     covers(rr_on_restart, synchronized, topologies_in_hellos))
{
    Restarting scene(lab, variant, Phase::restarting, {.style = {.has_ipv6_topology = true}});
    const Record& before = scene.next_hello();
    if (expect_restart(scene) != nullptr) {
        lab.check(topologies_in_hellos, before).until(lab.now()).dut_never_sends(hello_without_ipv6_topology());
    }
}

CASE("isis/restarter/timers-cancelled",
     "After a restart, nothing happens at the times when T2 and T3 would have expired", at_some_levels(), restarter(),
     covers(rr_on_restart, synchronized, t3_cancelled))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Record* first = expect_restart(scene);
    if (first == nullptr) {
        return;
    }
    scene.see_through();
    const Time end = first->time + scene.neighbor().help.remaining_time.value_or(0s) + scene.timing().slack +
                     scene.timing().completion;
    for (const Level level : scene.levels()) {
        lab.check(t3_cancelled, *first)
            .from(std::min(lab.now(), first->time + scene.t2()))
            .until(std::max(end, lab.now()))
            .dut_never_sends(own_lsp({witness_link, level}, dut_id, true));
    }
}

/// Checks a restart that follows another, and that the DUT then advertises what it did before both.
void expect_further_restart(Restarting& scene, const Record& before)
{
    if (expect_restart(scene) != nullptr) {
        scene.see_through();
        scene.expect_by_monitors(same_information, before);
    }
}

CASE("isis/restarter/second-restart", "The DUT restarts gracefully a second time", at_some_levels(), restarter(),
     covers(rr_on_restart, synchronized, same_information))
{
    Restarting scene(lab, variant, Phase::restarting);
    if (expect_restart(scene) != nullptr) {
        scene.see_through();
        expect_further_restart(scene, scene.next_hello());
    }
}

CASE("isis/restarter/restart-after-t2-expiry", "The DUT restarts gracefully after a restart in which T2 expired",
     at_some_levels({Role::point_to_point}), restarter() + time_to_wait(),
     covers(rr_on_restart, synchronized, same_information))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    lab.step("T2 expires.");
    lab.run_until(first.time + lab.timers().t2 + scene.timing().completion);
    scene.release();
    scene.see_through();
    expect_further_restart(scene, scene.next_hello());
}

CASE("isis/restarter/restart-during-restart", "The DUT restarts again while it still waits for an LSP",
     at_some_levels(), restarter() + time_to_wait(), covers(rr_on_restart, synchronized, same_information))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Record& before = scene.next_hello();
    scene.block();
    scene.begin();
    lab.run_for(scene.timing().retry);
    const Record& first = scene.begin();
    if (scene.expect_first_hellos(rr_on_restart, restarting_hello) &&
        scene.expect_prompt_lsps(synchronized, first, scene.release().time)) {
        scene.see_through();
        scene.expect_by_monitors(same_information, before);
    }
}

CASE("isis/restarter/two-helpers-on-lan", "The DUT keeps its adjacencies to two helpers on one LAN",
     at_some_levels({Role::dis, Role::not_dis}), restarter(),
     covers(rr_on_restart, synchronized, adjacencies_stay_up, same_information))
{
    Restarting scene(lab, variant, Phase::restarting);
    Peer& third = scene.add_helper(third_id, scene.port(test_link, third_host), 1);
    scene.step(third, "joins the LAN");
    third.start();
    lab.run_for(scene.timing().election);
    scene.settle();
    const Record& before = scene.next_hello();
    if (expect_restart(scene) != nullptr && scene.expect_graceful(adjacencies_stay_up, before)) {
        scene.see_through();
        if (scene.expect_by_monitors(adjacencies_stay_up, before)) {
            scene.expect_by_monitors(same_information, before);
        }
    }
}

CASE("isis/restarter/circuit-without-neighbor", "A circuit that has no neighbor does not make the DUT wait for T2",
     at_some_levels({Role::point_to_point}), restarter() + gives_up_in_time(), covers(synchronized))
{
    Restarting scene(lab, variant, Phase::restarting, {.second_link = true});
    const Record& first = scene.begin();
    const dut::Timers& timers = lab.timers();
    scene.expect_prompt_lsps(synchronized, first, first.time + timers.t1_expirations * timers.t1);
}

CASE("isis/restarter/other-area",
     "A DUT that reaches another area has the same ATT bit and level 2 prefixes after a restart",
     on(Network(Role::point_to_point, Levels::both)), restarter(),
     covers(rr_on_restart, synchronized, same_information))
{
    Restarting scene(lab, variant, Phase::restarting);
    attach_other_area(scene);
    expect_further_restart(scene, scene.next_hello());
}

/// Makes the DUT number its LSPs from `sequence` on, as if it had been running for a long time.
void age_sequence_numbers(Restarting& scene, std::uint32_t sequence)
{
    Lab& lab = scene.lab();
    const Record& before = lab.trace().records.back();
    flood_duts_lsp(scene, scene.witness(), sequence);
    for (const Level level : scene.levels()) {
        lab.require_dut(lsp({witness_link, level}, {{dut_id}}, sequence + 1), before, scene.timing().reaction);
    }
    scene.settle();
}

CASES
{
    for (const auto& [name, what, sequence] : {std::tuple("above-16-bits", "above 16 bits", 0x00012345U),
                                               std::tuple("across-top-bit", "that cross 0x80000000", 0x7ffffffeU),
                                               std::tuple("near-wrap", "near the highest number", 0xffffff00U)}) {
        const auto is_started_anew = [high = sequence > 0xffffffU](const dut::Profile& profile) {
            return high && profile.is_attached()
                       ? std::optional<std::string>("the case would leave an attached DUT with few sequence numbers")
                       : std::nullopt;
        };
        add_cases(std::string("isis/restarter/sequence-") + name,
                  std::string("The DUT replaces its old LSPs with sequence numbers ") + what,
                  at_some_levels({Role::point_to_point}), restarter() + Needs{.conditions = {is_started_anew}},
                  covers(higher_sequence), [first_number = sequence](Lab& lab, const Network& network) {
                      Restarting scene(lab, network, Phase::restarting);
                      const std::uint32_t number = first_number + (lab.dut_is_attached() ? lab.sequence_base() : 0);
                      age_sequence_numbers(scene, number);
                      const Record& first = scene.begin();
                      const Time end = first.time + scene.t2() + scene.timing().completion + scene.timing().reaction;
                      for (const Level level : scene.levels()) {
                          lab.check(higher_sequence, first)
                              .until(end)
                              .dut_sends(lsp({witness_link, level}, {{dut_id}}, number + 2));
                      }
                  });
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
