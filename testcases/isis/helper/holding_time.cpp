// RFC 8706 3.2.1 (a): the holding time beyond a first, plain restart.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* refreshed = "rfc8706/3.2.1/hold-time-refreshed";
constexpr const char* remaining_time = "rfc8706/3.2.1/ra-remaining-time";
constexpr const char* mode_cleared = "rfc8706/4.1/restart-mode-cleared";
constexpr const char* stays_up = "rfc8706/3.3.1/adjacencies-stay-up";

Helping::Edit with_holding_time(Seconds time)
{
    return [=](Pdu& pdu) {
        Helping::forgetting(ThreeWayState::initializing)(pdu);
        std::get<wire::isis::Hello>(pdu.fixed).holding_time = seconds_field<std::uint16_t>(time);
    };
}

CASE("isis/helper/request-with-longer-holding-time",
     "The first RR refreshes the adjacency with the holding time in that RR", at_some_levels(),
     needs("helper") + since_rfc3847(), covers(immediate_ra, refreshed))
{
    Helping scene(lab, variant);
    scene.go_silent();
    const Seconds longer = 2 * scene.holding_time();
    scene.step(scene.neighbor(), "raises its holding time to " + in_prose(longer));
    const Record& request = scene.send(scene.neighbor(), {.rr = true}, with_holding_time(longer));
    const Record* answer = scene.expect_ra(request);
    if (answer != nullptr && scene.expect_remaining_time(refreshed, request, *answer, request.time + longer)) {
        scene.expect_kept(refreshed, request, request.time + longer);
    }
}

CASE("isis/helper/restarters-with-different-times",
     "Each of two restarting neighbors gets the Remaining Time of its own adjacency", at_some_levels({Role::dis}),
     needs("helper") + since_rfc3847(), covers(immediate_ra, remaining_time))
{
    Helping scene(lab, variant);
    Peer& third = scene.add_third(1);
    scene.go_silent();
    scene.silence(third);
    if (scene.expect_ra(scene.request()) == nullptr) {
        return;
    }
    const Seconds longer = 2 * scene.holding_time();
    scene.step(third, "raises its holding time to " + in_prose(longer));
    const Record& request = scene.send(third, {.rr = true}, with_holding_time(longer));
    if (const Record* answer = scene.expect_answer(immediate_ra, request, {.ra = true, .neighbor = third_id})) {
        scene.expect_remaining_time(remaining_time, request, *answer, request.time + longer);
    }
}

CASE("isis/helper/restart-after-expiry", "The DUT helps a neighbor whose earlier restart outlasted the holding time",
     at_some_levels(), needs("helper") + since_rfc3847(), covers(immediate_ra, mode_cleared))
{
    Helping scene(lab, variant);
    scene.go_silent();
    if (scene.expect_ra(scene.request()) == nullptr) {
        return;
    }
    lab.step("The holding time runs out.");
    lab.run_for(scene.holding_time() + scene.timing().slack);
    scene.stop_neighbor();
    scene.neighbor().resume();
    scene.converge();
    scene.settle();
    scene.go_silent_for(scene.holding_time() / 2);
    const Record& request = scene.request();
    if (scene.expect_ra(request) != nullptr) {
        scene.expect_kept(mode_cleared, request, request.time + scene.holding_time());
    }
}

CASE("isis/helper/timers-cancelled", "After a restart, the adjacency outlasts the Remaining Time of the RA",
     at_some_levels(), needs("helper"), covers(immediate_ra, stays_up))
{
    Helping scene(lab, variant);
    scene.go_silent();
    const Record& request = scene.request();
    if (scene.expect_ra(request) != nullptr) {
        scene.resume(scene.neighbor());
        scene.expect_kept(stays_up, request, request.time + 2 * scene.holding_time());
    }
}

CASE("isis/helper/request-with-longest-holding-time", "The DUT's RA gives a Remaining Time that needs both octets",
     at_some_levels({Role::point_to_point}), needs("helper") + since_rfc3847(), covers(immediate_ra, remaining_time))
{
    Helping scene(lab, variant);
    scene.go_silent();
    constexpr Seconds longest = 65535s;
    scene.step(scene.neighbor(), "raises its holding time to " + in_prose(longest));
    scene.send(scene.neighbor(), {}, [&](Pdu& pdu) {
        std::get<wire::isis::Hello>(pdu.fixed).holding_time = seconds_field<std::uint16_t>(longest);
    });
    const Record& request = scene.send(scene.neighbor(), {.rr = true}, with_holding_time(longest));
    if (const Record* answer = scene.expect_ra(request)) {
        scene.expect_remaining_time(remaining_time, request, *answer, request.time + longest);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
