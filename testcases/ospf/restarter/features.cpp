// RFC 3623 2 and 2.3: the restart of a router that originates more than its own links.
#include "testcases/ospf/restarting.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* max_metric_measured = "gracecheck/measurement/max-metric";

struct Feature {
    const char* name;
    const char* words; ///< To follow "a DUT that".
    Networks networks;
    Features features;
};

std::vector<Feature> all_features()
{
    return {{"default-route", "originates a default route", on(p2p), {.has_default_route = true}},
            {"range", "summarizes an address range", on(normal_area), {.has_range = true}},
            {"translation", "translates an NSSA route", on(nssa_area), {.has_translation = true}},
            {"segment-routing", "runs segment routing", on(p2p), {.has_segment_routing = true}},
            {"passive-area", "has an area with only a passive interface", on(p2p), {.has_passive_area = true}}};
}

CASES
{
    for (const Feature& each : all_features()) {
        const Options options{.judges_traffic = true, .features = each.features};
        const Needs needed = needs("restarter") + each.features.needed();
        add_cases(std::string("ospf/restarter/restart-with-") + each.name,
                  fmt::format("A DUT that {} advertises the same after its restart", each.words), each.networks, needed,
                  each.features.has_segment_routing ? covers(otherwise_normal, when_adjacent, same_lsas)
                                                    : covers(otherwise_normal, when_adjacent, same_lsas, same_routes),
                  [=](Lab& lab, const Network& network) {
                      Restarting scene(lab, network, Restarting::planned(lab, options));
                      if (scene.expect_completion(scene.begin()) != nullptr) {
                          scene.expect_same_lsas();
                      }
                  });
        add_cases(std::string("ospf/restarter/waits-with-") + each.name,
                  fmt::format("A DUT that {} changes no LSA until its last adjacency is back", each.words),
                  each.networks, needed, covers_waiting(when_adjacent), [=](Lab& lab, const Network& network) {
                      Restarting scene(lab, network, Restarting::planned(lab, options));
                      // In Loading, the witness returns the DUT's LSAs and shows the DUT its own routes.
                      scene.begin({&scene.witness()}, Stall::loading);
                      if (scene.expect_adjacent() && scene.expect_restarting()) {
                          scene.expect_completion(scene.release());
                      }
                  });
    }
}

CASE("ospf/restarter/restart-with-max-metric",
     "A DUT that starts with the maximum metric has its usual metrics again after a graceful restart", on(p2p),
     needs("restarter", "max-metric-on-startup"),
     covers(otherwise_normal, when_adjacent, same_lsas, max_metric_measured, route_beyond))
{
    Restarting scene(
        lab, variant,
        Restarting::planned(lab, {.judges_traffic = true, .features = {.has_detour = true, .has_max_metric = true}}));
    const Record& launch = scene.begin();
    if (scene.expect_completion(launch) == nullptr || !scene.expect_same_lsas()) {
        return;
    }
    const std::vector<judge::Sample> samples = sample(lab.trace(), launch.session, scene.has_max_metric());
    const auto raised = std::ranges::find_if(
        samples, [&](const judge::Sample& each) { return each.record->number > launch.number && each.reading.holds; });
    const auto lowered =
        std::find_if(raised, samples.end(), [](const judge::Sample& each) { return !each.reading.holds; });
    if (lowered == samples.end()) {
        lab.observe(max_metric_measured, "the DUT left its graceful restart with its usual metrics", {launch.number});
    } else {
        lab.observe(max_metric_measured,
                    fmt::format("the DUT left its graceful restart with metric 65535, for {:.1f} s",
                                in_seconds(lowered->record->time - raised->record->time)),
                    {raised->record->number, lowered->record->number});
    }
    scene.report_route(launch);
}

} // namespace
} // namespace gracecheck::testcases::ospf
