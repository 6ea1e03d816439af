// RFC 8706 3.4: when a restarting router is synchronized. The router then floods its own LSPs again.
#include "testcases/isis/restarting.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* waits = "rfc8706/3.4/waits-for-listed-lsps";
constexpr const char* union_of_interfaces = "rfc8706/3.4/union-of-interfaces";
constexpr const char* first_set_only = "rfc8706/3.4/first-set-only";
constexpr const char* zero_lifetime = "rfc8706/3.4/zero-lifetime-not-awaited";
constexpr const char* expired = "rfc8706/3.4/expired-lsp-not-awaited";
constexpr const char* early_lsp = "rfc8706/3.4/early-lsp-counts";
constexpr const char* waits_for_t1 = "rfc8706/3.4/waits-for-t1";
constexpr const char* other_level = "rfc8706/3.4.1.1/waits-for-other-level";
constexpr const char* inter_level = "rfc8706/3.4.1.1/inter-level-information";
constexpr const char* t2_expires = "rfc8706/4.2/restarting-t2-expires";
constexpr const char* t3_from_ra = "rfc8706/4.2/t3-from-ra";
constexpr const char* t3_expires = "rfc8706/4.2/t3-expires";
constexpr const char* t3_minimum = "rfc8706/3.3.1/t3-minimum";
constexpr const char* t3_only_if_up = "rfc8706/3.3.1/t3-only-if-up";
constexpr const char* t3_from_any_ra = "draft-ietf-isis-restart-01/4.2/t3-from-any-ra";
constexpr const char* t3_hellos = "rfc8706/3.4.1.1/t3-expiry-hellos";
constexpr const char* t3_forwarding = "rfc8706/3.4.1.1/t3-expiry-forwarding";
constexpr const char* overload_until_t2 = "rfc8706/3.4.1.1/overload-until-t2";

std::vector<Network> both_levels()
{
    return {{Role::point_to_point, Levels::both}, {Role::dis, Levels::both}, {Role::not_dis, Levels::both}};
}

/// Checks that the DUT waits for the withheld LSP, and as the control that it stops waiting once that has come.
void expect_wait(Restarting& scene, const char* requirement, const Record& stimulus)
{
    if (scene.expect_no_lsps(requirement, stimulus,
                             scene.lab().now() + scene.timing().retry + scene.timing().reaction)) {
        const Record& released = scene.release();
        scene.expect_lsps(synchronized, stimulus, released.time + scene.timing().synchronization);
    }
}

/// Checks that the DUT ends its restart as soon as it can, which is well before T2 expires.
bool expect_prompt_end(Restarting& scene, const char* requirement, const Record& stimulus)
{
    return scene.expect_lsps(requirement, stimulus,
                             scene.lab().now() + scene.timing().retry + scene.timing().synchronization);
}

CASE("isis/restarter/lsp-withheld", "The DUT ends its restart only after every LSP listed in the CSNPs has arrived",
     at_all_levels(), restarter(), covers(waits, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    expect_wait(scene, waits, scene.begin());
}

CASE("isis/restarter/lsp-withheld-on-one-interface",
     "The DUT waits for an LSP that is listed in the CSNPs on only one interface", at_some_levels(),
     restarter() + retries(), covers(union_of_interfaces, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.withhold(scene.witness());
    scene.neighbor().help.csnp_levels = Levels::none;
    const Record& first = scene.begin();
    lab.run_for(scene.timing().retry);
    scene.send_csnps();
    expect_wait(scene, union_of_interfaces, first);
}

CASE("isis/restarter/lsp-withheld-on-last-interface",
     "The DUT waits for an LSP that is listed only on the last interface to receive CSNPs", at_some_levels(),
     restarter() + retries() + since_rfc3847(), covers(union_of_interfaces, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.withhold(scene.neighbor());
    scene.neighbor().help.csnp_levels = scene.witness().help.csnp_levels = Levels::none;
    const Record& first = scene.begin();
    lab.run_for(scene.timing().tolerance);
    scene.send_witness_csnps();
    lab.run_for(scene.timing().tolerance);
    scene.send_csnps();
    expect_wait(scene, union_of_interfaces, first);
}

CASE("isis/restarter/lsp-listed-later",
     "The DUT does not wait for an LSP that the first complete set of CSNPs did not list", at_some_levels(),
     restarter(), covers(first_set_only))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    lab.run_for(2 * scene.timing().retry);
    scene.withhold(scene.witness(), system_id(1, 2));
    scene.send_witness_csnps();
    lab.run_for(scene.timing().tolerance);
    scene.release();
    scene.expect_lsps(first_set_only, first, lab.now() + scene.timing().synchronization);
}

CASE("isis/restarter/purged-lsp-listed", "The DUT does not wait for an LSP that is listed with zero lifetime",
     at_some_levels(), restarter(), covers(zero_lifetime))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.withhold(scene.witness(), Restarting::missing, Levels::both, 0);
    expect_prompt_end(scene, zero_lifetime, scene.begin());
}

CASE("isis/restarter/listed-lsp-expires", "The DUT waits for a listed LSP only until the LSP's lifetime expires",
     at_some_levels(), restarter(), covers(waits, expired))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Timing& timing = scene.timing();
    const Record& first = [&]() -> const Record& {
        scene.silence(scene.witness()); // The lifetime must not start before the DUT is running.
        scene.silence(scene.neighbor());
        return scene.begin();
    }();
    const auto lifetime = std::chrono::ceil<Seconds>(timing.retry + timing.reaction + timing.slack);
    const Time expiry = lab.now() + lifetime;
    scene.block(Levels::both, seconds_field<std::uint16_t>(lifetime));
    lab.step("The neighbor and the witness resume sending, each with an RA and a complete set of CSNPs.");
    for (Peer* helper : {&scene.neighbor(), &scene.witness()}) {
        helper->resume();
        helper->acknowledge();
        helper->synchronize();
    }
    if (scene.expect_no_lsps(waits, first, timing.earliest_end(expiry))) {
        scene.expect_lsps(expired, first, expiry + Timing::rounding + timing.reaction);
    }
}

CASE("isis/restarter/lsp-before-csnps", "The DUT does not wait for an LSP that arrived before the CSNPs",
     at_some_levels(), restarter() + retries(), covers(early_lsp))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    scene.neighbor().help.csnp_levels = Levels::none;
    const Record& first = scene.begin();
    lab.run_for(scene.timing().retry);
    scene.release();
    lab.run_for(scene.timing().tolerance);
    scene.block(); // So that it never comes a second time.
    scene.send_csnps();
    expect_prompt_end(scene, early_lsp, first);
}

CASE("isis/restarter/one-interface-unfinished",
     "The DUT does not end its restart while T1 runs on an interface with an adjacency", at_some_levels(),
     restarter() + retries() + since_rfc3847(), covers(waits_for_t1, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    // The witness answers only once the neighbor's RA has given the DUT an adjacency on the test link.
    scene.neighbor().help.csnp_levels = scene.witness().help.csnp_levels = Levels::none;
    const Record& first = scene.begin();
    lab.run_for(scene.timing().tolerance);
    scene.send_witness_csnps();
    if (scene.expect_no_lsps(waits_for_t1, first, first.time + 3 * lab.timers().t1)) {
        scene.send_csnps();
        expect_prompt_end(scene, synchronized, first);
    }
}

CASE("isis/restarter/level-2-unfinished", "The DUT floods its level 1 LSP only after level 2 is synchronized",
     both_levels(), restarter(), covers(other_level, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block(Levels::two);
    expect_wait(scene, other_level, scene.begin());
}

CASE("isis/restarter/level-1-unfinished",
     "The DUT floods its level 2 LSP only after level 1 is synchronized, and includes the level 1 prefixes",
     both_levels(), restarter(), covers(other_level, synchronized, inter_level))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.set_network(10);
    const judge::Condition carried = lsp_has_prefix(Level::two, dut_id, remote_network(10));
    const bool carries = lab.wait_until([&] { return lab.holds(carried); }, scene.timing().synchronization);
    scene.settle();
    scene.block(Levels::one);
    const Record& first = scene.begin();
    expect_wait(scene, other_level, first);
    if (carries) {
        lab.check(inter_level, first).until(lab.now() + scene.timing().reaction).keeps(carried);
    } else {
        lab.observe(inter_level, "the DUT did not advertise the level 1 prefix into level 2, even before the restart",
                    {first.number});
    }
}

CASE("isis/restarter/t2-expires", "If a listed LSP never arrives, the DUT ends its restart when T2 expires",
     at_some_levels(), restarter(), covers(waits, t2_expires, all_spf_done))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    const Seconds t2 = lab.timers().t2;
    const Time end = first.time + t2 + scene.timing().reaction;
    if (scene.expect_no_lsps(waits, first, scene.began() + t2 - scene.timing().tolerance) &&
        scene.expect_lsps(t2_expires, first, end)) {
        for (const Level level : scene.levels()) {
            lab.check(all_spf_done, first)
                .from(lab.now())
                .within(scene.timing().reaction)
                .reaches(!is_overloaded(level, dut_id));
        }
    }
}

/// A remaining time that runs out while T1 could still be running, and long before T2 does.
Seconds short_t3(const Lab& lab)
{
    return std::chrono::ceil<Seconds>(lab.timers().t1 + Timing::rounding + 2 * lab.tolerance());
}

/// Restarts a DUT that cannot synchronize, beside a neighbor that gives it little time. Returns the first hello.
const Record& begin_short_of_time(Restarting& scene)
{
    scene.block();
    scene.neighbor().help.remaining_time = short_t3(scene.lab());
    return scene.begin();
}

CASE("isis/restarter/t3-expires",
     "When T3 expires, the DUT floods its LSPs with the overload bit set until its database is synchronized",
     at_all_levels(), restarter(), covers(t3_from_ra, t3_expires, overload_until_t2, all_spf_done))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Timing& timing = scene.timing();
    const Record& first = begin_short_of_time(scene);
    const Time expiry = first.time + short_t3(lab);
    if (!scene.expect_no_lsps(t3_from_ra, first, timing.earliest_end(expiry)) ||
        !scene.expect_lsps(t3_from_ra, first, expiry + Timing::rounding + timing.reaction)) {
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
                .within(timing.reaction)
                .keeps(is_overloaded(level, dut_id));
        })) {
        const Record& released = scene.release();
        each_level([&](Level level) {
            return lab.check(all_spf_done, released)
                .within(timing.synchronization)
                .reaches(!is_overloaded(level, dut_id));
        });
    }
}

CASE("isis/restarter/t3-is-the-minimum", "A later RA with a longer Remaining Time does not extend T3", at_some_levels(),
     restarter(), covers(t3_minimum))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Record& first = begin_short_of_time(scene);
    lab.run_for(scene.timing().tolerance);
    scene.neighbor().help.acknowledges = false;
    scene.step(scene.witness(), "sends another RA, with a Remaining Time of " + in_prose(2 * lab.timers().t2));
    scene.witness().acknowledge();
    scene.expect_lsps(t3_minimum, first, first.time + short_t3(lab) + Timing::rounding + scene.timing().reaction);
}

/// The only short remaining time comes from a neighbor that has no adjacency. Returns when its effect would show.
Time hear_from_a_stranger(Restarting& scene)
{
    scene.silence(scene.neighbor());
    begin_short_of_time(scene);
    scene.neighbor().hold(AdjacencyState::down);
    scene.neighbor().resume();
    return scene.send_ra("an RA with the short Remaining Time, in a hello that does not list the DUT").time +
           short_t3(scene.lab()) + Timing::rounding + scene.timing().reaction;
}

CASE("isis/restarter/t3-from-helper-without-adjacency", "The RA of a helper that has no adjacency does not set T3",
     at_some_levels({Role::point_to_point, Role::not_dis}), restarter() + since_rfc3847(), covers(t3_only_if_up))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Time end = hear_from_a_stranger(scene);
    scene.expect_no_lsps(t3_only_if_up, lab.before_launch(), end);
}

CASE("isis/restarter/draft-t3-from-any-helper",
     "Under the draft, even the RA of a helper that has no adjacency sets T3",
     at_some_levels({Role::point_to_point, Role::not_dis}), restarter() + only_the_draft(), covers(t3_from_any_ra))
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
    return timers.t1_expirations * timers.t1 > needed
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
     at_some_levels(), restarter() + Needs{.conditions = {t1_outlasts_t3}}, covers(t3_hellos))
{
    Restarting scene(lab, variant, Phase::restarting);
    const judge::Pattern on_witness_link = hello_with({witness_link, scene.levels().front()}, normal_hello);
    const Seconds usual =
        holding_time_of(lab.require_dut(on_witness_link, scene.next_hello(), scene.timing().next_hello));
    scene.neighbor().help.csnp_levels = scene.witness().help.csnp_levels = Levels::none;
    const Record& first = begin_short_of_time(scene);
    const Duration window = short_t3(lab) + Timing::rounding + scene.timing().next_hello;
    for (const Circuit& circuit : scene.circuits()) {
        lab.check(t3_hellos, first).within(window).dut_sends(hello_with(circuit, normal_hello));
    }
    lab.check(t3_hellos, first).within(window).dut_sends(with_holding_time(on_witness_link, usual));
}

CASE("isis/restarter/t3-expiry-forwarding",
     "When T3 expires, the DUT updates its forwarding table from the LSPs received so far", at_some_levels(),
     restarter() + since_rfc3847(), covers(t3_forwarding))
{
    Restarting scene(lab, variant, Phase::restarting, {.traffic = true});
    const Record& first = begin_short_of_time(scene);
    scene.set_network(11);
    scene.expect_traffic(t3_forwarding, first, first.time + short_t3(lab) + scene.timing().synchronization,
                         scene.probe(11), test_link);
}

} // namespace
} // namespace gracecheck::testcases::isis
