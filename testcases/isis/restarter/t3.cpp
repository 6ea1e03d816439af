// RFC 8706 3.3.1 and 3.4.1.1: the timer T3, which ends a restart that takes longer than the helpers allow.
#include "testcases/isis/restarting.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* t3_from_ra = "rfc8706/4.2/t3-from-ra";
constexpr const char* ra_for_other = "rfc8706/3.3.1/restarting-ra-for-other";
constexpr const char* t3_expires = "rfc8706/4.2/t3-expires";
constexpr const char* t3_minimum = "rfc8706/3.3.1/t3-minimum";
constexpr const char* t3_only_if_up = "rfc8706/3.3.1/t3-only-if-up";
constexpr const char* t3_from_any_ra = "draft-ietf-isis-restart-01/4.2/t3-from-any-ra";
constexpr const char* t3_hellos = "rfc8706/3.4.1.1/t3-expiry-hellos";
constexpr const char* t3_forwarding = "rfc8706/3.4.1.1/t3-expiry-forwarding";
constexpr const char* overload_until_t2 = "rfc8706/3.4.1.1/overload-until-t2";

/// A remaining time that runs out while T1 could still be running, and long before T2 does.
Seconds short_t3(const dut::Timers& timers, Duration tolerance)
{
    constexpr Seconds typical_t1 = 3s;
    return std::chrono::ceil<Seconds>((timers.t1 > 0s ? timers.t1 : typical_t1) + Timing::rounding + 2 * tolerance);
}

Seconds short_t3(const Lab& lab)
{
    return short_t3(lab.timers(), lab.tolerance());
}

/// The LSPs that follow the expiry of T3 come before T2 expires.
Needs t3_before_t2()
{
    return time_to_wait() + t2_of_at_least([](const Timing& timing, const dut::Timers& timers) {
               return short_t3(timers, timing.tolerance) + timing.slack + timing.completion + timing.origination +
                      timing.tolerance;
           });
}

/// Restarts a DUT that cannot synchronize, beside a neighbor that gives it little time. Returns the first hello.
const Record& begin_short_of_time(Restarting& scene)
{
    scene.block();
    scene.neighbor().help.remaining_time = short_t3(scene.lab());
    return scene.begin();
}

/// Checks that T3 does not expire until `end`. An LSP without the overload bit shows no expiry, but another fault.
bool expect_t3_running(Restarting& scene, const char* requirement, const Record& stimulus, Time end)
{
    Lab& lab = scene.lab();
    const auto is_new = [&](const Record& each) {
        return std::ranges::any_of(
            scene.levels(), [&](Level level) { return scene.earlier().new_version(level, false).matches(each); });
    };
    // Under the draft, the check itself has to make the DUT show that it is running.
    const Time seen = std::min(end, scene.horizon()) - scene.timing().tolerance;
    const Record* flooded = lab.await_dut({"", is_new}, stimulus, seen - lab.now());
    const auto* lsp = flooded != nullptr ? flooded->frame.isis<wire::isis::Lsp>() : nullptr;
    if (lsp != nullptr && lsp->entry.id.number == 0 && !has_overload_bit(*lsp)) {
        return scene.expect_no_lsps(no_lsps_early, stimulus, end);
    }
    return scene.expect_no_lsps(requirement, stimulus, end) && scene.expect_no_lsps(no_lsps_early, stimulus, end);
}

CASE("isis/restarter/t3-expires",
     "When T3 expires, the DUT floods its LSPs with the overload bit set until its database is synchronized",
     at_all_levels(), restarter() + t3_before_t2(),
     covers(t3_from_ra, no_lsps_early, t3_expires, overload_until_t2, all_spf_done))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Timing& timing = scene.timing();
    const Record& first = begin_short_of_time(scene);
    const Time expiry = first.time + short_t3(lab);
    if (!expect_t3_running(scene, t3_from_ra, first, timing.earliest_end(expiry)) ||
        !scene.expect_lsps(t3_from_ra, first, expiry + Timing::rounding + timing.completion)) {
        return;
    }
    const Time flooded = lab.now();
    const auto each_level = [&](auto check) { return std::ranges::all_of(scene.levels(), check); };
    if (each_level([&](Level level) {
            const Record& lsp = lab.require_dut(scene.earlier().new_version(level, false), first, 0s);
            return expect_rule(lab.check(t3_expires, first), lsp,
                               sets_overload_bit(*lsp.frame.isis<wire::isis::Lsp>()));
        }) &&
        each_level([&](Level level) {
            return lab.check(overload_until_t2, first)
                .from(flooded)
                .until(std::min(flooded + timing.reaction, scene.horizon()))
                .keeps(is_overloaded(level, dut_id));
        })) {
        const Record& released = scene.release();
        each_level([&](Level level) {
            return lab.check(all_spf_done, released)
                .within(timing.synchronization + timing.unhindered)
                .reaches(!is_overloaded(level, dut_id));
        });
    }
}

CASE("isis/restarter/t3-is-the-minimum", "A later RA with a longer Remaining Time does not extend T3", at_some_levels(),
     restarter() + t3_before_t2(), covers(t3_minimum))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Record& first = begin_short_of_time(scene);
    lab.run_for(scene.timing().tolerance);
    scene.neighbor().help.acknowledges = false;
    scene.step(scene.witness(), "sends another RA, with a Remaining Time of " +
                                    in_prose(scene.witness().help.remaining_time.value_or(0s)));
    scene.witness().acknowledge();
    scene.expect_lsps(t3_minimum, first, first.time + short_t3(lab) + Timing::rounding + scene.timing().completion);
}

CASE("isis/restarter/t3-shortened-by-later-ra", "A later RA with a shorter Remaining Time shortens T3",
     at_some_levels(), restarter() + t3_before_t2(), covers(t3_minimum))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    scene.witness().help.remaining_time = short_t3(lab);
    scene.witness().help.acknowledges = false;
    const Record& first = scene.begin();
    lab.run_for(scene.timing().tolerance / 2);
    scene.step(scene.witness(), "sends its first RA, after the neighbor's RA");
    scene.witness().help.acknowledges = true;
    scene.witness().acknowledge();
    scene.expect_lsps(t3_minimum, first, lab.now() + short_t3(lab) + Timing::rounding + scene.timing().completion);
}

CASE("isis/restarter/t3-from-ra-for-another-router", "An RA that names another router does not set T3",
     at_some_levels({Role::dis, Role::not_dis}), restarter() + since_rfc3847() + t3_before_t2(),
     covers(ra_for_other, no_lsps_early, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    lab.run_for(scene.timing().tolerance);
    const Restart ra{.ra = true, .remaining_time = seconds_field<std::uint16_t>(short_t3(lab)), .neighbor = third_id};
    for (const Circuit& circuit : scene.circuits()) {
        lab.send(scene.neighbor().frame(circuit.level, scene.neighbor().hello_with(circuit.level, ra)),
                 Scene::says(scene.neighbor(), "sends a hello " + signal_of(ra)));
    }
    if (expect_t3_running(scene, ra_for_other, first,
                          lab.now() + short_t3(lab) + Timing::rounding + scene.timing().completion)) {
        scene.expect_prompt_lsps(synchronized, first, scene.release().time);
    }
}

CASE("isis/restarter/t3-of-many-hours", "A Remaining Time of 65535 s does not make T3 expire",
     at_some_levels({Role::point_to_point}), restarter() + time_to_wait(),
     covers(t3_from_ra, no_lsps_early, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    scene.neighbor().help.remaining_time = scene.witness().help.remaining_time = 65535s;
    const Record& first = scene.begin();
    if (expect_t3_running(scene, t3_from_ra, first, scene.end_of_wait())) {
        scene.expect_prompt_lsps(synchronized, first, scene.release().time);
    }
}

CASES
{
    for (const Level unfinished : {Level::one, Level::two}) {
        const std::string number = std::to_string(number_of(unfinished));
        add_cases("isis/restarter/t3-expires-at-level-" + number,
                  "When T3 expires, the DUT sets the overload bit at level " + number +
                      " if only that level is not synchronized",
                  on(Network(Role::point_to_point, Levels::both)), restarter() + t3_before_t2(),
                  covers(t3_from_ra, t3_expires), [=](Lab& lab, const Network& network) {
                      Restarting scene(lab, network, Phase::restarting);
                      scene.block(unfinished == Level::one ? Levels::one : Levels::two);
                      scene.neighbor().help.remaining_time = short_t3(lab);
                      const Record& first = scene.begin();
                      const judge::Pattern flooded = scene.earlier().new_version(unfinished, false);
                      if (scene.expect_before_t2(
                              t3_from_ra, first,
                              first.time + short_t3(lab) + Timing::rounding + scene.timing().completion, flooded)) {
                          const Record& lsp = lab.require_dut(flooded, first, 0s);
                          expect_rule(lab.check(t3_expires, first), lsp,
                                      sets_overload_bit(*lsp.frame.isis<wire::isis::Lsp>()));
                      }
                  });
    }
}

/// The only short remaining time comes from a neighbor that has no adjacency. Returns when its effect would show.
Time hear_from_a_stranger(Restarting& scene)
{
    scene.silence(scene.neighbor());
    begin_short_of_time(scene);
    scene.neighbor().hold(AdjacencyState::down);
    scene.neighbor().resume();
    return scene.send_ra("an RA with the short Remaining Time, in a hello that does not list the DUT").time +
           short_t3(scene.lab()) + Timing::rounding + scene.timing().completion;
}

CASE("isis/restarter/t3-from-helper-without-adjacency", "The RA of a helper that has no adjacency does not set T3",
     at_some_levels({Role::point_to_point, Role::not_dis}), restarter() + t3_before_t2() + since_rfc3847(),
     covers(t3_only_if_up, no_lsps_early))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Time end = hear_from_a_stranger(scene);
    expect_t3_running(scene, t3_only_if_up, lab.before_launch(), end);
}

CASE("isis/restarter/draft-t3-from-any-helper",
     "Under the draft, even the RA of a helper that has no adjacency sets T3",
     at_some_levels({Role::point_to_point, Role::not_dis}), restarter() + t3_before_t2() + only_the_draft(),
     covers(t3_from_any_ra))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Time end = hear_from_a_stranger(scene);
    scene.expect_lsps(t3_from_any_ra, lab.before_launch(), end);
}

/// The retry limit of T1 would also bring normal hellos.
std::optional<std::string> t1_outlasts_t3(const dut::Profile& profile)
{
    const dut::Timers& timers = profile.protocols.at(wire::Protocol::isis).timers;
    const Duration needed = timers.t1 + timers.hello_interval + 2 * Timing::rounding + 3 * profile.tolerance;
    return Duration(timers.t1_expirations * timers.t1) * 3 / 4 > needed
               ? std::nullopt
               : std::optional<std::string>("the case needs a longer T1 or more T1 expirations");
}

Seconds holding_time_of(const Record& hello)
{
    return Seconds(hello.frame.isis<wire::isis::Hello>()->holding_time);
}

/// A hello that matches `normal` and has this holding time.
judge::Pattern with_holding_time(const judge::Pattern& normal, Seconds usual)
{
    const auto time_of = [=](const Record& hello) {
        return judge::about(hello.frame).has(judge::FieldId::holding_time, holding_time_of(hello)).expecting(usual);
    };
    return {
        .description = "a normal hello with the usual holding time of " + in_prose(usual),
        .matches = [=](const Record& record) { return normal.matches(record) && holding_time_of(record) == usual; },
        .subject = time_of,
        .near_miss = [=](const Record& record) { return normal.matches(record) ? time_of(record) : judge::Subject(); }};
}

CASE("isis/restarter/t3-expiry-hellos", "When T3 expires, the DUT sends normal hellos even where T1 is still running",
     at_some_levels(), restarter() + t3_before_t2() + Needs{.conditions = {t1_outlasts_t3}}, covers(t3_hellos))
{
    Restarting scene(lab, variant, Phase::restarting);
    const judge::Pattern on_witness_link = hello_without({witness_link, scene.levels().front()}, normal_hello);
    const Seconds usual =
        holding_time_of(lab.require_dut(on_witness_link, scene.next_hello(), scene.timing().next_hello));
    scene.neighbor().help.csnp_levels = scene.witness().help.csnp_levels = Levels::none;
    const Record& first = begin_short_of_time(scene);
    const Duration window = short_t3(lab) + Timing::rounding + scene.timing().next_hello;
    for (const Circuit& circuit : scene.circuits()) {
        lab.check(t3_hellos, first).within(window).dut_sends(hello_without(circuit, normal_hello));
    }
    lab.check(t3_hellos, first).within(window).dut_sends(with_holding_time(on_witness_link, usual));
}

CASE("isis/restarter/t3-expiry-forwarding",
     "When T3 expires, the DUT updates its forwarding table from the LSPs received so far", at_some_levels(),
     restarter() + t3_before_t2() + since_rfc3847(), covers(t3_forwarding))
{
    Restarting scene(lab, variant, Phase::restarting, {.traffic = true});
    const Record& first = begin_short_of_time(scene);
    scene.set_network(11);
    const Flows flows = scene.probe(11);
    lab.expect_loss("the DUT had no route yet", lab.now(), never, flows);
    const Timing& timing = scene.timing();
    const Time deadline = first.time + short_t3(lab) + timing.synchronization + timing.completion +
                          (scene.has_outlasted_helpers() ? timing.recovery : 0s);
    lab.wait_until([&] { return scene.arrives(flows, test_link); },
                   std::min(deadline, scene.horizon() - timing.tolerance - timing.tolerance / 2) - lab.now());
    // With the adjacency up, the DUT has had the new LSP for longer than T3, and the usual time for its routes.
    if (!scene.has_outlasted_helpers() || scene.is_before_t2(t3_forwarding, first, lab.now() + timing.tolerance)) {
        scene.expect_traffic(t3_forwarding, first, lab.now(), flows, test_link);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
