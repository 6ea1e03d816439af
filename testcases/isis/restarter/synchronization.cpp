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

std::vector<Network> both_levels()
{
    return {{Role::point_to_point, Levels::both}, {Role::dis, Levels::both}, {Role::not_dis, Levels::both}};
}

/// Checks that the DUT ends its restart as soon as it can, which is well before T2 expires.
bool expect_prompt_end(Restarting& scene, const char* requirement, const Record& stimulus)
{
    return scene.expect_prompt_lsps(requirement, stimulus, scene.lab().now());
}

CASE("isis/restarter/lsp-withheld", "The DUT ends its restart only after every LSP listed in the CSNPs has arrived",
     at_all_levels(), restarter() + time_to_wait(), covers(waits, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    scene.expect_wait(waits, scene.begin());
}

CASE("isis/restarter/lsp-withheld-on-one-interface",
     "The DUT waits for an LSP that is listed in the CSNPs on only one interface", at_some_levels(),
     restarter() + retries(1) + time_to_wait(), covers(union_of_interfaces, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.withhold(scene.witness());
    scene.neighbor().help.csnp_levels = Levels::none;
    const Record& first = scene.begin();
    lab.run_for(2 * scene.timing().tolerance);
    scene.send_csnps();
    scene.expect_wait(union_of_interfaces, first);
}

CASE("isis/restarter/lsp-withheld-on-last-interface",
     "The DUT waits for an LSP that is listed only on the last interface to receive CSNPs", at_some_levels(),
     restarter() + retries(1) + time_to_wait() + since_rfc3847(), covers(union_of_interfaces, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.withhold(scene.neighbor());
    scene.neighbor().help.csnp_levels = scene.witness().help.csnp_levels = Levels::none;
    const Record& first = scene.begin();
    lab.run_for(scene.timing().tolerance);
    scene.send_witness_csnps();
    lab.run_for(scene.timing().tolerance);
    scene.send_csnps();
    scene.expect_wait(union_of_interfaces, first);
}

CASE("isis/restarter/lsp-listed-later",
     "The DUT does not wait for an LSP that the first complete set of CSNPs did not list", at_some_levels(),
     restarter() + time_to_wait(), covers(first_set_only))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    lab.run_for(scene.timing().retry);
    scene.withhold(scene.witness(), system_id(1, 2));
    scene.send_witness_csnps();
    lab.run_for(scene.timing().tolerance);
    scene.release();
    expect_prompt_end(scene, first_set_only, first);
}

CASE("isis/restarter/purged-lsp-listed", "The DUT does not wait for an LSP that is listed with zero lifetime",
     at_some_levels(), restarter() + time_to_wait(), covers(zero_lifetime))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.withhold(scene.witness(), Restarting::missing, Levels::both, 0);
    expect_prompt_end(scene, zero_lifetime, scene.begin());
}

/// The lifetime of an LSP that expires after the case has seen that the DUT waits.
Seconds short_lifetime(const Timing& timing)
{
    return std::chrono::ceil<Seconds>(timing.unhindered + timing.slack);
}

Needs time_to_expire()
{
    return t2_of_at_least([](const Timing& timing, const dut::Timers& timers) {
        return short_lifetime(timing) + timing.slack + timing.origination + timers.spf_delay + 2 * timing.tolerance;
    });
}

CASE("isis/restarter/listed-lsp-expires", "The DUT waits for a listed LSP only until the LSP's lifetime expires",
     at_some_levels(), restarter() + time_to_wait() + time_to_expire(), covers(waits, expired))
{
    Restarting scene(lab, variant, Phase::restarting);
    const Timing& timing = scene.timing();
    const Record& first = [&]() -> const Record& {
        scene.silence(scene.witness()); // The lifetime must not start before the DUT is running.
        scene.silence(scene.neighbor());
        return scene.begin();
    }();
    const Seconds lifetime = short_lifetime(timing);
    const Time expiry = lab.now() + lifetime;
    scene.block(Levels::both, seconds_field<std::uint16_t>(lifetime));
    lab.step("The neighbor and the witness resume sending, each with an RA and a complete set of CSNPs.");
    for (Peer* helper : {&scene.neighbor(), &scene.witness()}) {
        helper->resume();
        helper->acknowledge();
    }
    lab.run_for(timing.tolerance / 2); // The DUT discards a CSNP until it has handled the RA.
    scene.neighbor().synchronize();
    scene.witness().synchronize();
    if (scene.expect_no_lsps(waits, first, timing.earliest_end(expiry))) {
        scene.expect_prompt_lsps(expired, first, expiry + Timing::rounding - timing.retry);
    }
}

CASE("isis/restarter/lsp-before-csnps", "The DUT does not wait for an LSP that arrived before the CSNPs",
     at_some_levels(), restarter() + retries(2) + time_to_wait(), covers(early_lsp))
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

/// For how long T1 surely runs on a circuit. Jitter may take a quarter off each expiration.
Duration span_of_t1(const dut::Timers& timers)
{
    return Duration(timers.t1_expirations * timers.t1) * 7 / 10;
}

Needs long_t1()
{
    return {.conditions = {[](const dut::Profile& profile) {
                const dut::Timers& timers = profile.protocols.at(wire::Protocol::isis).timers;
                return span_of_t1(timers) >= timers.spf_delay + timers.origination_interval + 3 * profile.tolerance
                           ? std::nullopt
                           : std::optional<std::string>(
                                 "the case needs T1 to run for longer than the DUT takes to generate an LSP");
            }}};
}

CASE("isis/restarter/one-interface-unfinished",
     "The DUT does not end its restart while T1 runs on an interface with an adjacency", at_some_levels(),
     restarter() + retries(0) + time_to_wait() + long_t1() + since_rfc3847(), covers(waits_for_t1, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    // The witness answers only once the neighbor's RA has given the DUT an adjacency on the test link.
    scene.neighbor().help.csnp_levels = scene.witness().help.csnp_levels = Levels::none;
    const Record& first = scene.begin();
    lab.run_for(scene.timing().tolerance);
    scene.send_witness_csnps();
    if (scene.expect_no_lsps(waits_for_t1, first,
                             std::min(first.time + span_of_t1(lab.timers()), scene.end_of_wait()))) {
        scene.send_csnps();
        expect_prompt_end(scene, synchronized, first);
    }
}

CASE("isis/restarter/level-2-unfinished", "The DUT floods its level 1 LSP only after level 2 is synchronized",
     both_levels(), restarter() + time_to_wait(), covers(other_level, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block(Levels::two);
    scene.expect_wait(other_level, scene.begin());
}

CASE("isis/restarter/level-1-unfinished",
     "The DUT floods its level 2 LSP only after level 1 is synchronized, and includes the level 1 prefixes",
     both_levels(), restarter() + time_to_wait(), covers(other_level, synchronized, inter_level))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.set_network(10);
    const judge::Condition carried = lsp_has_prefix(Level::two, dut_id, remote_network(10));
    const bool carries =
        lab.wait_until([&] { return lab.holds(carried); }, scene.timing().synchronization + scene.timing().completion);
    scene.settle();
    scene.block(Levels::one);
    const Record& first = scene.begin();
    if (!scene.expect_wait(other_level, first)) {
        return;
    }
    // On a LAN, a neighbor that has lost the adjacency may not be back in the level 1 topology yet.
    if (carries && (!scene.is_lan() || scene.expect_graceful(inter_level, first))) {
        // The prefix may move to another fragment, which the DUT may generate a little later.
        const bool has_fragments =
            lab.last({"", [](const Record& each) {
                          const auto* sent = each.frame.isis<wire::isis::Lsp>();
                          return sent != nullptr && sent->entry.id.node == NodeId{dut_id} && sent->entry.id.number != 0;
                      }}) != nullptr;
        const Time from = has_fragments ? lab.now() + scene.timing().origination : first.time;
        const Time end = lab.now() + scene.timing().origination + scene.timing().reaction;
        if (!has_fragments ||
            lab.check(inter_level, first).from(from).within(scene.timing().tolerance).reaches(carried)) {
            lab.check(inter_level, first).from(has_fragments ? lab.now() : from).until(end).keeps(carried);
        }
    } else if (!carries) {
        lab.observe(inter_level, "the DUT did not advertise the level 1 prefix into level 2, even before the restart",
                    {first.number});
    }
}

CASE("isis/restarter/t2-expires", "If a listed LSP never arrives, the DUT ends its restart when T2 expires",
     at_some_levels(), restarter() + time_to_wait(), covers(waits, t2_expires, all_spf_done))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    const Seconds t2 = lab.timers().t2;
    const Time end = first.time + t2 + scene.timing().completion;
    if (scene.expect_no_lsps(waits, first, scene.horizon()) && scene.expect_lsps(t2_expires, first, end)) {
        for (const Level level : scene.levels()) {
            lab.check(all_spf_done, first)
                .from(lab.now())
                .within(scene.timing().reaction)
                .reaches(!is_overloaded(level, dut_id));
        }
    }
}

CASE("isis/restarter/t2-expires-amid-updates", "New LSPs and CSNPs do not extend T2 of a restarting DUT",
     at_some_levels({Role::point_to_point}), restarter() + time_to_wait(), covers(t2_expires))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    scene.churn();
    scene.expect_lsps(t2_expires, first, first.time + lab.timers().t2 + scene.timing().completion);
}

} // namespace
} // namespace gracecheck::testcases::isis
