// Timers of half an hour and more. These cases are meant for a fast clock.
#include "judge/field_id.hpp"
#include "testcases/ospf/restarting.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* helper_expiry = "rfc3623/3.2/exit-on-expiry";
constexpr const char* restarter_expiry = "rfc3623/2.2/exit-on-expiry";
constexpr const char* refreshed = "rfc2328/12.4/lsas-refreshed";
constexpr const char* aged = "rfc2328/14/lsas-aged";

/// LSRefreshTime, which RFC 3623 B.1 makes the longest grace period.
constexpr Seconds longest_period = 1800s;
constexpr Seconds between_requests = 1200s;

CASE("ospf/helper/slow-grace-period",
     "The DUT advertises a restarting router for a grace period of 1800 s, and then stops", on(p2p, dut_dr),
     needs("helper", "helper.any-period") + script::on_request("slow", longest_period),
     covers(keeps_advertising, helper_expiry))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart({.period = longest_period});
    const Time expiry = scene.restarter().expiry(grace);
    lab.run_until(expiry - scene.timing().detection);
    if (scene.expect_help_until_expiry(keeps_advertising, grace)) {
        scene.expect_withdrawal(helper_expiry, grace, Timing::latest_expiry(expiry));
    }
}

CASE("ospf/restarter/slow-grace-period",
     "The DUT stays in graceful restart for a grace period of 1800 s, and refreshes no LSA during that time", on(p2p),
     needs("restarter") + settable_period() + script::on_request("slow", longest_period),
     covers_waiting(restarter_expiry))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.dut_grace_period = longest_period}));
    const Timing& timing = scene.timing();
    const Record& launch = scene.begin({&scene.witness()});
    const Time expiry = scene.expiry();
    const Time earliest = timing.earliest_expiry(expiry);
    if (earliest < launch.time + longest_period / 2) {
        throw Inconclusive("the DUT requested a much shorter grace period than the case configured");
    }
    if (!scene.expect_adjacent()) {
        return;
    }
    lab.run_until(earliest);
    if (scene.expect_restarting(earliest)) {
        scene.expect_exit(restarter_expiry, launch,
                          timing.exit_deadline(expiry, scene.transmit_delay(scene.witness())));
    }
}

/// Has the witness ask for an LSA, and returns the request and the answer.
std::pair<const Record*, const Record*> ask_for(Scene& scene, const LsaKey& key)
{
    const Record& request = scene.lab().send(scene.witness().frame(LinkStateRequest{{key}}),
                                             scene.witness().says("requests the neighbor's router-LSA"));
    return {&request, &scene.lab().require_dut(update_with(witness_link, key), request, scene.timing().delivery)};
}

/// OSPF tolerates inexact clocks (see MaxAgeDiff), so the LS age needs to increase by only half of the elapsed time.
void expect_ageing(Restarting& scene)
{
    const LsaKey key = scene.neighbor().lsas_of(scene.neighbor().id(), LsaKind::router).at(0).header.key;
    const Record& first = *ask_for(scene, key).second;
    const LsaHeader before = *carried(first, key);
    scene.lab().run_for(between_requests);
    const auto [request, answer] = ask_for(scene, key);
    const LsaHeader after = *carried(*answer, key);
    if (after.sequence != before.sequence) {
        throw Inconclusive("the neighbor's router-LSA changed while the case was measuring its LS age");
    }
    const Seconds least = Seconds(before.age) + between_requests / 2;
    scene.lab()
        .check(aged, *request)
        .finds(*answer,
               fmt::format("the LS age of the neighbor's router-LSA increases by at least {} s in {} s",
                           (between_requests / 2).count(), between_requests.count()),
               judge::reading(Seconds(after.age) >= least, judge::about(after)
                                                               .has(judge::FieldId::ls_age, age_of(after))
                                                               .expecting(fmt::format("at least {} s", least.count()))
                                                               .previously(age_of(before), first.number)));
}

void expect_refresh(Lab& lab, const Network& network, bool is_asbr)
{
    Restarting scene(lab, network, Restarting::planned(lab, {.dut_is_asbr = is_asbr}));
    if (scene.expect_completion(scene.begin()) == nullptr) {
        return;
    }
    lab.run_for(scene.timing().settling);
    const Record& hello = scene.witness().next_hello();
    std::vector<std::pair<LsaHeader, Time>> due;
    for (const LsaKind kind : {LsaKind::router, LsaKind::network, LsaKind::prefixes, LsaKind::external}) {
        for (const Lsa& lsa : scene.witness().lsas_of(dut_id, kind)) {
            const Record* last =
                lab.last({"", [&](const Record& each) {
                              return each.sender == judge::Sender::dut && carried(each, lsa.header.key) != nullptr;
                          }});
            if (last != nullptr) {
                const LsaHeader& header = *carried(*last, lsa.header.key);
                due.emplace_back(header, last->time + Seconds(max_age - header.age));
            }
        }
    }
    if (due.empty()) {
        throw Inconclusive("the witness has none of the DUT's LSAs after the restart");
    }
    expect_ageing(scene);
    // Routers pace their refreshes around LSRefreshTime. A refresh is too late only after MaxAge.
    lab.run_until(hello.time + Seconds(max_age));
    for (const auto& [header, expiry] : due) {
        lab.check(refreshed, hello).until(expiry - scene.timing().delivery).dut_sends(instance_after(header));
    }
}

CASE("ospf/restarter/slow-refresh-and-ageing",
     "In the hour after a restart, the DUT ages the LSAs in its database and refreshes its own LSAs", on(p2p, dut_dr),
     needs("restarter") + script::on_request("slow", Seconds(max_age)),
     covers(otherwise_normal, when_adjacent, aged, refreshed))
{
    expect_refresh(lab, variant, false);
}

CASE("ospf/restarter/slow-refresh-as-asbr", "In the hour after a restart, the DUT refreshes its AS-external-LSAs",
     on(p2p), needs("restarter", "asbr") + script::on_request("slow", Seconds(max_age)),
     covers(otherwise_normal, when_adjacent, aged, refreshed))
{
    expect_refresh(lab, variant, true);
}

} // namespace
} // namespace gracecheck::testcases::ospf
