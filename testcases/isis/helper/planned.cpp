// RFC 8706 3.2.3: the helper's side of PR and PA.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* pa_sent = "rfc8706/4.1/pa-sent";
constexpr const char* sets_holding_time = "rfc8706/3.2.3/pr-sets-holding-time";
constexpr const char* refreshes = "rfc8706/3.2.3/pr-refreshes";
constexpr const char* refreshes_once = "rfc8706/3.2.3/pr-refreshes-once";
constexpr const char* remaining_time = "rfc8706/3.2.3/pa-remaining-time";
constexpr const char* names_restarter = "rfc8706/3.2.3/pa-names-restarter";
constexpr const char* cancelled = "rfc8706/4.1/plan-cancelled";
constexpr const char* maintained = "rfc8706/3.2.3/planned-state-maintained";
constexpr const char* dis_dropped = "rfc8706/3.2.3/restarting-dis-dropped";
constexpr const char* may_drop = "rfc8706/3.2.3/drop-on-topology-change";
constexpr const char* may_suspend = "rfc8706/3.2.3/flooding-suspended";

Needs planning()
{
    return needs("helper") + only_rfc8706();
}

/// The neighbor announces a restart that will take twice its holding time.
struct Plan {
    explicit Plan(Helping& scene) : asked(2 * scene.holding_time())
    {
        scene.await_dut_hello();
        scene.neighbor().signal = {.pr = true, .remaining_time = seconds_field<std::uint16_t>(asked)};
        request = &scene.greet();
        answer = scene.expect_answer(pa_sent, *request, {.pr = false, .pa = true});
    }

    /// When the DUT has said that the adjacency will expire.
    [[nodiscard]] Time promised() const
    {
        return answer->time + Seconds(restart_of(*answer).value_or(Restart{}).remaining_time.value_or(0));
    }

    Seconds asked;
    const Record* request = nullptr;
    const Record* answer = nullptr; ///< Null if the DUT sent no PA.
};

CASE("isis/helper/planned-restart",
     "After a PR, the DUT keeps the adjacency beyond the usual holding time until the RR arrives", at_all_levels(),
     planning(), covers(pa_sent, sets_holding_time, names_restarter, maintained, immediate_ra))
{
    Helping scene(lab, variant);
    const Plan plan(scene);
    if (plan.answer == nullptr) {
        return;
    }
    scene.silence(scene.neighbor());
    scene.expect_addressee(names_restarter, *plan.request, *plan.answer);
    if (scene.expect_remaining_time(sets_holding_time, *plan.request, *plan.answer, plan.request->time + plan.asked) &&
        scene.expect_plan_kept(maintained, *plan.request, plan.request->time + scene.holding_time() * 3 / 2)) {
        scene.expect_ra(scene.request());
    }
}

CASE("isis/helper/planned-restart-expires", "The adjacency expires after the Remaining Time that the DUT's PA reports",
     at_some_levels(), planning(), covers(pa_sent, remaining_time))
{
    Helping scene(lab, variant);
    const Plan plan(scene);
    scene.silence(scene.neighbor());
    if (plan.answer != nullptr && scene.expect_plan_kept(remaining_time, *plan.request, plan.promised())) {
        scene.expect_gone(remaining_time, *plan.request, plan.promised());
    }
}

CASE("isis/helper/first-plan-refreshes", "The first PR refreshes the holding time of the adjacency", at_some_levels(),
     planning(), covers(pa_sent, refreshes))
{
    Helping scene(lab, variant);
    scene.go_silent_for(scene.holding_time() / 2);
    const Record& request = scene.send(
        scene.neighbor(), {.pr = true, .remaining_time = seconds_field<std::uint16_t>(scene.holding_time())});
    if (scene.expect_answer(pa_sent, request, {.pa = true}) != nullptr) {
        scene.expect_plan_kept(refreshes, request, request.time + scene.holding_time());
    }
}

CASE("isis/helper/repeated-plan-keeps-deadline", "Only the first PR refreshes the holding time", at_some_levels(),
     planning(), covers(pa_sent, maintained, refreshes_once))
{
    Helping scene(lab, variant);
    const Plan plan(scene);
    if (plan.answer == nullptr) {
        return;
    }
    lab.run_until(plan.request->time + (plan.promised() - plan.request->time) / 2);
    if (!scene.expect_plan_kept(maintained, *plan.request, lab.now() + scene.timing().slack)) {
        return;
    }
    const Record& later = scene.greet("sends another PR after half of the PA's Remaining Time has passed");
    scene.silence(scene.neighbor());
    const Record* answer = scene.expect_answer(pa_sent, later, {.pa = true});
    if (answer != nullptr && scene.expect_remaining_time(refreshes_once, later, *answer, plan.promised())) {
        scene.expect_gone(refreshes_once, later, plan.promised());
    }
}

CASE("isis/helper/plan-cancelled", "When the neighbor clears PR, the usual holding time applies again",
     at_some_levels(), planning(), covers(pa_sent, cancelled))
{
    Helping scene(lab, variant);
    if (const Plan plan(scene); plan.answer == nullptr) {
        return;
    }
    scene.neighbor().signal = {};
    const Record& hello = scene.go_silent();
    // The RFC's "locally configured value" may be the DUT's own holding time or the one in the hello.
    const Time shorter = hello.time + std::min(scene.holding_time(), lab.timers().dead_interval);
    const Time longer = hello.time + std::max(scene.holding_time(), lab.timers().dead_interval);
    if (scene.expect_kept(cancelled, hello, shorter)) {
        scene.expect_gone(cancelled, hello, longer);
    }
}

CASES
{
    for (const bool is_completed : {false, true}) {
        add_cases(is_completed ? "isis/helper/plan-after-restart" : "isis/helper/plan-after-cancellation",
                  std::string("The DUT accepts a second PR after the first planned restart was ") +
                      (is_completed ? "completed" : "canceled"),
                  at_some_levels(), planning(), covers(pa_sent, sets_holding_time, maintained),
                  [=](Lab& lab, const Network& network) {
                      Helping scene(lab, network);
                      if (const Plan first(scene); first.answer == nullptr) {
                          return;
                      }
                      if (is_completed) {
                          scene.request();
                          lab.run_for(scene.timing().tolerance);
                      }
                      scene.neighbor().signal = {};
                      scene.greet();
                      scene.settle();
                      const Plan plan(scene);
                      scene.silence(scene.neighbor());
                      if (plan.answer != nullptr &&
                          scene.expect_remaining_time(sets_holding_time, *plan.request, *plan.answer,
                                                      plan.request->time + plan.asked)) {
                          scene.expect_plan_kept(maintained, *plan.request,
                                                 plan.request->time + scene.holding_time() * 3 / 2);
                      }
                  });
    }
}

CASE("isis/helper/longest-plan", "The DUT accepts a PR with a Remaining Time of 65535 s",
     at_some_levels({Role::point_to_point}), planning(), covers(pa_sent, sets_holding_time, maintained))
{
    Helping scene(lab, variant);
    scene.go_silent();
    const Record& request = scene.send(scene.neighbor(), {.pr = true, .remaining_time = 0xffff});
    const Record* answer = scene.expect_answer(pa_sent, request, {.pa = true});
    if (answer != nullptr && scene.expect_remaining_time(sets_holding_time, request, *answer, request.time + 65535s)) {
        scene.expect_plan_kept(maintained, request, request.time + scene.holding_time() * 3 / 2);
    }
}

CASE("isis/helper/request-ends-plan", "An RR ends Planned Restart State, so a new LSP no longer ends the adjacency",
     at_some_levels({Role::point_to_point, Role::not_dis}), planning(), covers(pa_sent, immediate_ra, adjacency_kept))
{
    Helping scene(lab, variant);
    if (const Plan plan(scene); plan.answer == nullptr) {
        return;
    }
    scene.silence(scene.neighbor());
    const Record& request = scene.request();
    if (scene.expect_ra(request) != nullptr) {
        scene.flood(scene.witness(), scene.levels().front(), system_id(1, 1));
        scene.expect_kept(adjacency_kept, request, request.time + scene.holding_time());
    }
}

CASE("isis/helper/planned-dis-and-update", "A new LSP makes the DUT drop its adjacency with a DIS that plans a restart",
     at_some_levels({Role::not_dis}), planning(), covers(pa_sent, maintained, dis_dropped))
{
    Helping scene(lab, variant);
    const Plan plan(scene);
    scene.silence(scene.neighbor());
    if (plan.answer == nullptr ||
        !scene.expect_plan_kept(maintained, *plan.request, lab.now() + scene.timing().reaction)) {
        return;
    }
    const Level level = scene.levels().front();
    const Record& update = scene.flood(scene.witness(), level, system_id(1, 1));
    lab.check(dis_dropped, update)
        .within(scene.timing().next_hello + scene.timing().reaction)
        .reaches(!scene.up(level));
}

// SA on another circuit changes the DUT's own LSP, and brings no LSP from any neighbor.
CASE("isis/helper/planned-dis-and-own-update",
     "The DUT drops its adjacency with a DIS that plans a restart when the DUT's own LSP changes",
     at_some_levels({Role::not_dis}), planning(), covers(pa_sent, dis_dropped))
{
    Helping scene(lab, variant);
    const Plan plan(scene);
    scene.silence(scene.neighbor());
    if (plan.answer == nullptr) {
        return;
    }
    const Level level = scene.levels().front();
    lab.require(scene.up(level), 0s);
    scene.step(scene.witness(), "starts sending hellos with SA set");
    scene.witness().signal.sa = true;
    scene.witness().greet();
    const Record& hello = lab.next_sent(hello_with({witness_link, level}, {.sa = true}), scene.timing().tolerance);
    lab.require(!lsp_lists(level, {dut_id}, {witness_id}), scene.timing().reaction);
    lab.check(dis_dropped, hello)
        .until(lab.now() + scene.timing().next_hello + scene.timing().reaction)
        .reaches(!scene.up(level));
}

CASE("isis/helper/planned-restart-and-update",
     "After a new LSP, the DUT may keep or drop its adjacency with a neighbor that plans a restart",
     at_some_levels({Role::point_to_point}), planning(), covers(pa_sent, may_drop, may_suspend))
{
    Helping scene(lab, variant);
    if (const Plan plan(scene); plan.answer == nullptr) {
        return;
    }
    scene.silence(scene.neighbor());
    const Level level = scene.levels().front();
    const Record& update = scene.flood(scene.witness(), level, system_id(1, 1));
    lab.run_for(scene.timing().next_hello + scene.timing().reaction);
    const bool flooded = lab.await_dut(lsp({test_link, level}, {{system_id(1, 1)}}), update, 0s) != nullptr;
    lab.observe(may_drop, lab.holds(scene.up(level)) ? "the DUT kept the adjacency" : "the DUT dropped the adjacency",
                {update.number});
    lab.observe(may_suspend,
                flooded ? "the DUT flooded the LSP to the neighbor" : "the DUT did not flood the LSP to the neighbor",
                {update.number});
}

} // namespace
} // namespace gracecheck::testcases::isis
