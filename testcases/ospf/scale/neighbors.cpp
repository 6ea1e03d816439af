// RFC 3623 3.1: many neighbors on one network restart at once.
#include "judge/tally.hpp"
#include "testcases/ospf/scene.hpp"
#include "testcases/scale.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

constexpr Network broadcast{"broadcast", Role::only_dr};
/// The pause between two routers' LSAs. Every router acknowledges every LSA, so a burst would overload DUT and tester.
constexpr Duration spacing = 75ms;

using Crowd = std::deque<Neighbor>;

judge::Condition advertises_all(const Crowd& crowd)
{
    std::set<RouterId> ids;
    for (const Neighbor& each : crowd) {
        ids.insert(each.id());
    }
    return both(router_lsa_has_link(crowd.front().adjacency()), network_lsa_lists_all(dut_id, backbone, ids));
}

judge::Condition has_described_to_all(const Crowd& crowd, const Record& since)
{
    std::vector<wire::MacAddress> macs;
    for (const Neighbor& each : crowd) {
        macs.push_back(each.interface().config.port.mac);
    }
    return tally(fmt::format("described its database to all {} neighbors", macs.size()), since, macs,
                 [is_last = last_description(test_link).matches](const Record& record) {
                     return is_last(record) ? std::vector{record.frame.destination} : std::vector<wire::MacAddress>();
                 });
}

bool is_settled(const Crowd& crowd)
{
    return std::ranges::all_of(crowd, [](const Neighbor& each) { return each.is_full() && each.router().idle(); });
}

/// Brings the neighbors up, the scene's own among them. Each further one has a prefix behind it.
Crowd gather(Scene& scene, const Scale& scale)
{
    Lab& lab = scene.lab();
    Crowd crowd{scene.restarter()};
    lab.step(fmt::format("More routers join the test link, until the DUT has {} neighbors there.", scale.size()));
    for (std::size_t number = 1; number < scale.size(); ++number) {
        const std::uint8_t host = further_host(number);
        Router& router = scene.add_router(wire::ipv4(198, 18, 1, host), test_link, host, 0);
        router.set_remote({.prefixes = {{bulk_prefix(number, scene.version() == Version::v3), 10}}});
        router.start();
        Adjacency adjacency = scene.restarter().adjacency();
        adjacency.neighbor = {router.config().id, router.interface().name};
        crowd.emplace_back(lab, "neighbor", router, 0, adjacency);
        lab.run_for(spacing);
    }
    scale.require(advertises_all(crowd));
    lab.require(
        "all neighbors are Full and have stopped flooding", [&] { return is_settled(crowd); }, scale.patience());
    scene.settle();
    return crowd;
}

/// Returns the frame with the first grace-LSA, once all of them are acknowledged and all routers are down.
const Record& restart_all(Scene& scene, Crowd& crowd, std::vector<Lsa>& grace_lsas, const Scale& scale)
{
    Lab& lab = scene.lab();
    const Seconds period = scale.grace_period(scene.timing().long_period);
    const auto announce = [&](Neighbor& each) {
        each.router().flood(grace_lsas.emplace_back(each.grace_lsa({.period = period})));
    };
    announce(crowd.front());
    const Record& first = lab.next_sent(update_with(test_link, crowd.front().grace_key()), scene.timing().tolerance);
    lab.step("Each neighbor sends a grace-LSA with a grace period of " + in_prose(period) + ".", first);
    for (std::size_t i = 1; i < crowd.size(); ++i) {
        lab.run_for(spacing);
        announce(crowd[i]);
    }
    lab.require("the DUT has acknowledged all grace-LSAs", [&] { return is_settled(crowd); }, scale.patience());
    lab.step("All neighbors stop sending packets.");
    for (const Neighbor& each : crowd) {
        each.router().stop();
    }
    return first;
}

void finish_all(Lab& lab, const Crowd& crowd, const std::vector<Lsa>& grace_lsas)
{
    lab.step("All neighbors exit graceful restart: they re-originate their LSAs and flush their grace-LSAs.");
    for (std::size_t i = 0; i < crowd.size(); ++i) {
        Router& router = crowd[i].router();
        // A helper need not hand a grace-LSA back.
        if (Lsa flushed = grace_lsas[i]; router.find(flushed.header.key) == nullptr) {
            flushed.header.age = max_age;
            router.flood(flushed);
        }
        router.finish_restart();
        lab.run_for(spacing);
    }
}

CASE("ospf/scale/many-neighbors", "The DUT helps many neighbors that restart at the same time", on(broadcast),
     needs("helper", "helper.several") + at_scale(neighbor_count), covers(reforms, keeps_advertising, forwarding_path))
{
    const Timing timing(lab);
    Scale scale(lab, neighbor_count, timing.adjacency + timing.aftermath);
    Scene scene(lab, variant, {.judges_traffic = true});
    Crowd crowd = gather(scene, scale);
    std::vector flows{scene.flow()};
    if (scale.size() > 1) {
        flows.push_back(
            scale.probe(bulk_prefix(scale.size() - 1, scene.version() == Version::v3), witness_link, test_link));
    }

    std::vector<Lsa> grace_lsas;
    const Record& grace = restart_all(scene, crowd, grace_lsas, scale);
    scale.set_deadline(crowd.front().expiry(grace) - timing.settling, "the grace period expired");
    const judge::Condition advertised = advertises_all(crowd);
    if (!scene.expect_kept(keeps_advertising, grace, advertised, lab.now() + timing.detection)) {
        return;
    }
    for (const Neighbor& each : crowd) {
        each.router().start(speaker::ospf::Start::graceful);
    }
    const Record& hello = crowd.front().next_hello();
    lab.step("All neighbors come back, and form their adjacencies again.", hello);
    if (scale.expect(reforms, hello, has_described_to_all(crowd, hello)) == nullptr) {
        return;
    }
    lab.require("all neighbors are Full", [&] { return is_settled(crowd); }, scale.patience());
    const Record& last = *lab.last({"", [](const Record& each) {
                                        return each.shows_life() && each.link == test_link &&
                                               each.frame.ospf<LinkStateUpdate>() != nullptr;
                                    }});
    scale.report_time(reforms, fmt::format("brought all {} neighbors to Full", scale.size()), "the first hello", hello,
                      last);
    lab.run_for(timing.delivery); // For the DUT to be Full as well.
    finish_all(lab, crowd, grace_lsas);
    lab.wait_until([&] { return is_settled(crowd); }, scale.patience());
    scene.expect_kept(keeps_advertising, grace, advertised, lab.now() + timing.reaction);
    const Check traffic = lab.check(forwarding_path, grace).until(lab.now());
    scale.report_traffic(forwarding_path, grace);
    traffic.forwards(flows, test_link);
}

} // namespace
} // namespace gracecheck::testcases::ospf
