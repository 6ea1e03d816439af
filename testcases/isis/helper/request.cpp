// RFC 8706 3.2.1 (a) and (b): the adjacency, its holding time and the RA.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

using wire::isis::LanNeighbor;
using wire::isis::ThreeWay;
using wire::isis::Tlv;

constexpr const char* refreshed = "rfc8706/3.2.1/hold-time-refreshed";
constexpr const char* refreshed_once = "rfc8706/3.2.1/hold-time-refreshed-once";
constexpr const char* never_refreshed = "draft-ietf-isis-restart-01/4.2/hold-time-never-refreshed";
constexpr const char* remaining_time = "rfc8706/3.2.1/ra-remaining-time";
constexpr const char* names_restarter = "rfc8706/3.2.1/ra-names-restarter";
constexpr const char* updates_three_way = "rfc8706/3.2.1/ra-updates-three-way";
constexpr const char* mode_cleared = "rfc8706/4.1/restart-mode-cleared";
constexpr const char* no_effect = "rfc8706/3.2.1/restart-mode-has-no-effect";
constexpr const char* without_adjacency = "rfc8706/3.2.1/ra-without-adjacency";
constexpr const char* same_address = "rfc8706/3.2.1/same-lan-address";
constexpr const char* fields_ignored = "rfc8706/3.2/optional-fields-ignored";

Helping::Edit replacing(std::uint8_t code, const std::optional<Tlv>& with)
{
    return [=](Pdu& pdu) {
        std::erase_if(pdu.tlvs, [&](const Tlv& tlv) { return tlv.code == code; });
        if (with) {
            pdu.tlvs.push_back(*with);
        }
    };
}

/// The neighbor is silent for half its holding time, and then asks for a restart.
const Record& request_late(Helping& scene)
{
    scene.go_silent_for(scene.holding_time() / 2);
    return scene.request();
}

CASE("isis/helper/restart", "The DUT keeps the adjacency and keeps forwarding while a neighbor restarts",
     at_all_levels(), needs("helper"),
     covers(immediate_ra, adjacency_kept, helper_forwards, tlv_in_every_hello, remaining_time_present))
{
    Helping scene(lab, variant, {.traffic = true});
    const Flows flows = scene.probe(watched_network);
    scene.require_traffic(flows, test_link);

    const Record& last = scene.go_silent();
    const Record& request = scene.request();
    if (scene.expect_ra(request) == nullptr) {
        return;
    }
    lab.run_for(scene.timing().routing);
    scene.resume(scene.neighbor());
    const Time end = lab.now() + scene.timing().next_hello + scene.timing().reaction;
    scene.expect_kept(adjacency_kept, request, end);
    lab.check(helper_forwards, last).until(end + lab.timers().spf_delay).forwards(flows, test_link);
    scene.expect_well_formed(last);
}

CASES
{
    const auto kept = [](const std::string& name, const std::string& what, const std::vector<Role>& roles,
                         const Helping::Edit& edit) {
        add_cases("isis/helper/request-" + name, "The DUT keeps the adjacency after an RR " + what,
                  at_some_levels(roles), needs("helper"), covers(immediate_ra, adjacency_kept),
                  [=](Lab& lab, const Network& network) {
                      Helping scene(lab, network);
                      const Record& last = scene.go_silent();
                      const Record& request = scene.send(scene.neighbor(), {.rr = true}, edit);
                      if (scene.expect_ra(request) != nullptr) {
                          scene.expect_kept(adjacency_kept, request, last.time + scene.holding_time());
                      }
                  });
    };
    const std::vector p2p{Role::point_to_point};
    const std::vector lan{Role::dis, Role::not_dis};
    kept("in-state-down", "in three-way state Down", p2p, Helping::forgetting(ThreeWayState::down));
    kept("in-state-up", "in three-way state Up", p2p, Helping::forgetting(ThreeWayState::up));
    kept("naming-another-system", "whose three-way TLV names another system", p2p,
         replacing(ThreeWay::code, to_tlv(ThreeWay{ThreeWayState::initializing, 1, third_id, 77})));
    kept("without-three-way", "with no three-way TLV", p2p, replacing(ThreeWay::code, std::nullopt));
    kept("without-neighbors", "that lists no neighbors", lan, replacing(LanNeighbor::code, std::nullopt));
    kept("listing-others", "that lists only other neighbors", lan,
         replacing(LanNeighbor::code, to_tlv(LanNeighbor{mac_on(test_link, 99)})));
}

CASE("isis/helper/acknowledgment", "The DUT sends the RA immediately, with the true Remaining Time of the adjacency",
     at_all_levels(), needs("helper"), covers(immediate_ra, remaining_time))
{
    Helping scene(lab, variant);
    const Record& last = scene.go_silent();
    const Record& request = scene.request();
    if (const Record* answer = scene.expect_ra(request)) {
        const Time expiry = (scene.is(Edition::draft_01) ? last : request).time + scene.holding_time();
        if (scene.expect_remaining_time(remaining_time, request, *answer, expiry) &&
            scene.expect_kept(remaining_time, request, expiry)) {
            scene.expect_gone(remaining_time, request, expiry);
        }
    }
}

CASE("isis/helper/acknowledgment-names-restarter", "The DUT's RA carries the system ID of the restarting router",
     at_some_levels(), needs("helper") + since_rfc3847(), covers(immediate_ra, names_restarter))
{
    Helping scene(lab, variant);
    scene.go_silent();
    const Record& request = scene.request();
    if (const Record* answer = scene.expect_ra(request)) {
        scene.expect_addressee(names_restarter, request, *answer);
    }
}

CASE("isis/helper/new-circuit-id", "The DUT's RA echoes the new circuit ID of the restarting router",
     at_some_levels({Role::point_to_point}), needs("helper"), covers(immediate_ra, updates_three_way))
{
    constexpr std::uint32_t new_id = 77;
    Helping scene(lab, variant);
    scene.require_circuit_id();
    scene.go_silent();
    const Record& request =
        scene.send(scene.neighbor(), {.rr = true},
                   replacing(ThreeWay::code, to_tlv(ThreeWay{ThreeWayState::initializing, new_id})));
    if (const Record* answer = scene.expect_ra(request)) {
        expect_rule(lab.check(updates_three_way, request), *answer, echoes_circuit_id(three_way_of(*answer), new_id));
    }
}

CASE("isis/helper/first-request-refreshes", "The first RR refreshes the holding time of the adjacency",
     at_some_levels(), needs("helper") + since_rfc3847(), covers(immediate_ra, refreshed))
{
    Helping scene(lab, variant);
    const Record& request = request_late(scene);
    if (lab.check(immediate_ra, request)
            .within(scene.timing().tolerance)
            .dut_sends(hello_with(scene.circuits().front(), {.ra = true}))) {
        scene.expect_kept(refreshed, request, request.time + scene.holding_time());
    }
}

CASE("isis/helper/repeated-request-keeps-deadline", "Only the first restart request refreshes the holding time",
     at_some_levels(), needs("helper") + since_rfc3847(), covers(immediate_ra, refreshed_once))
{
    Helping scene(lab, variant);
    scene.go_silent();
    const Time expiry = scene.request().time + scene.holding_time();
    lab.step("Half of the holding time passes.");
    lab.run_for(scene.holding_time() / 2);
    const Record& second = scene.request();
    const Record* answer = scene.expect_ra(second);
    if (answer != nullptr && scene.expect_remaining_time(refreshed_once, second, *answer, expiry)) {
        scene.expect_gone(refreshed_once, second, expiry);
    }
}

CASE("isis/helper/request-never-refreshes", "Under the draft, not even the first RR refreshes the holding time",
     at_some_levels(), needs("helper") + only_the_draft(), covers(immediate_ra, never_refreshed))
{
    Helping scene(lab, variant);
    const Record& request = request_late(scene);
    if (scene.expect_ra(request) != nullptr) {
        scene.expect_gone(never_refreshed, request, request.time + scene.holding_time() / 2);
    }
}

CASE("isis/helper/second-restart", "After a normal hello, the next RR refreshes the holding time again",
     at_some_levels(), needs("helper") + since_rfc3847(), covers(immediate_ra, mode_cleared))
{
    Helping scene(lab, variant);
    scene.go_silent();
    if (scene.expect_ra(scene.request()) == nullptr) {
        return;
    }
    scene.resume(scene.neighbor());
    const Record& request = request_late(scene);
    scene.expect_kept(mode_cleared, request, request.time + scene.holding_time());
}

// A router that is not DIS shows nowhere whether a LAN adjacency is Up or Initializing.
CASE("isis/helper/ordinary-hello-in-restart-mode",
     "In restart mode, a hello without RR still reinitializes the adjacency",
     at_some_levels({Role::point_to_point, Role::dis}), needs("helper") + since_rfc3847(),
     covers(immediate_ra, no_effect))
{
    Helping scene(lab, variant);
    scene.go_silent();
    if (scene.expect_ra(scene.request()) == nullptr) {
        return;
    }
    const Record& hello = scene.send(scene.neighbor(), {}, Helping::forgetting(ThreeWayState::down));
    for (const Level level : scene.levels()) {
        lab.check(no_effect, hello)
            .within(scene.timing().next_hello + scene.timing().reaction)
            .reaches(!scene.up(level));
    }
}

CASE("isis/helper/request-without-adjacency",
     "The DUT treats an RR from a router with no adjacency as an ordinary hello, and answers with an RA",
     at_some_levels({Role::point_to_point, Role::dis}), needs("helper"), covers(without_adjacency))
{
    Helping scene(lab, variant);
    scene.go_silent_for(scene.holding_time());
    for (const Level level : scene.levels()) {
        lab.require(!scene.advertised(level), scene.timing().reaction + Timing::rounding);
    }
    const Record& request = scene.send(scene.neighbor(), {.rr = true}, Helping::forgetting(ThreeWayState::down));
    for (const Circuit& circuit : scene.circuits()) {
        if (!lab.check(without_adjacency, request)
                 .within(scene.timing().next_hello)
                 .dut_sends(hello_with(circuit, {.ra = true}))) {
            return;
        }
    }
    for (const Level level : scene.levels()) {
        lab.check(without_adjacency, request)
            .within(scene.timing().election + scene.timing().reaction)
            .keeps(!scene.advertised(level));
    }
}

CASE("isis/helper/request-from-another-address", "An RR from another MAC address does not maintain the adjacency",
     at_some_levels({Role::dis, Role::not_dis}), needs("helper") + since_rfc3847(),
     covers(immediate_ra, refreshed, same_address))
{
    Helping scene(lab, variant);
    const Record& control = request_late(scene);
    if (scene.expect_ra(control) == nullptr ||
        !scene.expect_kept(refreshed, control, control.time + scene.holding_time() - scene.timing().next_hello)) {
        return;
    }
    scene.resume(scene.neighbor());

    const Record& last = scene.go_silent_for(scene.holding_time() / 2);
    for (const Circuit& circuit : scene.circuits()) {
        speaker::Transmission stray =
            scene.hello(scene.neighbor(), circuit.level, {.rr = true}, Helping::forgetting(ThreeWayState::down));
        stray.frame.source = mac_on(test_link, 99);
        lab.send(stray, "The tester sends a hello with RR set and the neighbor's system ID from another MAC address.");
    }
    const Record& request = lab.trace().records.back();
    const Time expiry = last.time + scene.holding_time();
    if (scene.expect_gone(same_address, request, expiry) && scene.role() == Role::dis) {
        // The DUT must not have moved the adjacency over to the other address either.
        lab.check(same_address, request)
            .until(expiry + Timing::rounding + scene.timing().reaction)
            .reaches(!scene.advertised(scene.levels().front()));
    }
}

CASE("isis/helper/simultaneous-restarters",
     "When two neighbors restart together, the DUT sends an RA to each and keeps both adjacencies",
     at_some_levels({Role::dis}), needs("helper") + since_rfc3847(),
     covers(immediate_ra, names_restarter, adjacency_kept))
{
    Helping scene(lab, variant);
    Peer& third = scene.add_third(1);
    scene.go_silent();
    scene.silence(third);
    const Record& request = scene.request();
    scene.request(third);
    if (scene.expect_ra(request) == nullptr) {
        return;
    }
    for (const SystemId id : {neighbor_id, third_id}) {
        scene.expect_answer(names_restarter, request, {.ra = true, .neighbor = id});
    }
    for (const Level level : scene.levels()) {
        lab.check(adjacency_kept, request)
            .within(scene.timing().next_hello + scene.timing().reaction)
            .keeps(both(scene.up(level), pseudonode_lists(level, dut_id, {third_id})));
    }
}

CASE("isis/helper/request-with-spare-fields", "The DUT ignores a Remaining Time and a system ID in an RR",
     at_some_levels(), needs("helper") + only_rfc8706(), covers(fields_ignored))
{
    Helping scene(lab, variant);
    scene.go_silent();
    const Record& request = scene.send(scene.neighbor(), {.rr = true, .remaining_time = 1, .neighbor = third_id},
                                       Helping::forgetting(ThreeWayState::down));
    if (scene.expect_answer(fields_ignored, request, {.ra = true}) != nullptr) {
        scene.expect_kept(fields_ignored, request, request.time + scene.holding_time());
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
