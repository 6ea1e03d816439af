// Timers of many minutes. These cases are meant for a fast clock.
#include "testcases/isis/helping.hpp"
#include "testcases/isis/restarting.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* pa_sent = "rfc8706/4.1/pa-sent";
constexpr const char* sets_holding_time = "rfc8706/3.2.3/pr-sets-holding-time";
constexpr const char* maintained = "rfc8706/3.2.3/planned-state-maintained";
constexpr const char* refreshed = "rfc1142/7.3.5/lsps-refreshed";
constexpr const char* counts_down = "rfc1142/7.3.16.3/lifetime-counts-down";

/// The outage ends before the tester refreshes an LSP, because a helper may drop the adjacency on any new LSP.
constexpr Seconds long_outage = 800s;
constexpr Seconds between_requests = 600s;
constexpr Seconds hour = 3600s;
constexpr SystemId remote = system_id(1, 2);

std::vector<Network> at_level_two()
{
    return {{Role::point_to_point, Levels::two}, {Role::dis, Levels::two}};
}

CASE("isis/helper/slow-planned-restart", "After a PR, the DUT keeps the adjacency through an outage of 800 s",
     at_level_two(), needs("helper") + only_rfc8706() + on_request("slow", long_outage),
     covers(pa_sent, sets_holding_time, maintained, immediate_ra))
{
    Helping scene(lab, variant);
    const Seconds asked = long_outage + scene.holding_time();
    scene.await_dut_hello();
    scene.neighbor().signal = {.pr = true, .remaining_time = seconds_field<std::uint16_t>(asked)};
    const Record& request = scene.greet();
    const Record* answer = scene.expect_answer(pa_sent, request, {.pr = false, .pa = true});
    if (answer == nullptr || !scene.expect_remaining_time(sets_holding_time, request, *answer, request.time + asked)) {
        return;
    }
    scene.silence(scene.neighbor());
    lab.run_until(request.time + long_outage);
    if (scene.expect_plan_kept(maintained, request, request.time + long_outage)) {
        scene.expect_ra(scene.request());
    }
}

const wire::isis::LspEntry& entry_of(const Record& lsp)
{
    return lsp.frame.isis<wire::isis::Lsp>()->entry;
}

/// An older version makes the DUT send its stored version. Returns the two frames.
std::pair<const Record*, const Record*> draw_out(Scene& scene)
{
    const Record& older = scene.flood(scene.witness(), Level::two, remote, 1);
    return {&older, &scene.lab().require_dut(lsp({witness_link, Level::two}, {{remote}}, scene.sequence(2)), older,
                                             scene.timing().transmission)};
}

/// Only the rate of aging is judged, because RFC 7987 lets a router raise the lifetime of an LSP on receipt.
void expect_ageing(Scene& scene)
{
    const Record& earlier = *draw_out(scene).second;
    const Seconds before(entry_of(earlier).remaining_lifetime);
    scene.lab().run_for(between_requests);
    const auto [older, answer] = draw_out(scene);
    const Seconds after(entry_of(*answer).remaining_lifetime);
    const Seconds least_drop = between_requests / 2;
    scene.lab()
        .check(counts_down, *older)
        .finds(
            *answer,
            fmt::format("the Remaining Lifetime of the stored LSP decreases by at least {} in {}", in_prose(least_drop),
                        in_prose(between_requests)),
            judge::reading(before - after >= least_drop, judge::about(answer->frame)
                                                             .has(judge::FieldId::remaining_lifetime, after)
                                                             .previously(before, earlier.number)
                                                             .expecting("at most " + in_prose(before - least_drop))));
}

/// Follows the DUT's first LSP from version to version, until one would outlive the hour.
void expect_refreshes(Scene& scene, const Record* version, Time end)
{
    const Circuit circuit{witness_link, Level::two};
    do {
        const Time expiry = version->time + Seconds(entry_of(*version).remaining_lifetime);
        const judge::Pattern newer = lsp(circuit, {{dut_id}}, entry_of(*version).sequence + 1);
        const Record* next = scene.lab().await_dut(newer, *version, expiry - scene.lab().now());
        if (!scene.lab().check(refreshed, *version).until(expiry).dut_sends(newer)) {
            return;
        }
        version = next;
    } while (version != nullptr && version->time + Seconds(entry_of(*version).remaining_lifetime) < end);
}

CASE("isis/restarter/slow-refresh-and-ageing",
     "In the hour after a restart, the DUT ages stored LSPs and refreshes its own LSPs", at_level_two(),
     restarter() + on_request("slow", hour), covers(synchronized, counts_down, refreshed))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.flood(scene.neighbor(), Level::two, remote, 2);
    scene.settle();
    const Record& first = scene.begin();
    if (!scene.expect_prompt_lsps(synchronized, first, first.time)) {
        return;
    }
    const Record& version =
        lab.require_dut(lsp({witness_link, Level::two}, {{dut_id}}), first, scene.timing().transmission);
    if (Seconds(entry_of(version).remaining_lifetime) > hour) {
        throw Unsupported("the lifetime of the DUT's LSPs is longer than the hour that the case runs");
    }
    scene.settle();
    expect_ageing(scene);
    expect_refreshes(scene, &version, first.time + hour);
}

} // namespace
} // namespace gracecheck::testcases::isis
