// RFC 8706 3.2.1: many neighbors on one LAN restart at once.
#include "judge/sampler.hpp"
#include "judge/tally.hpp"
#include "testcases/isis/helping.hpp"
#include "testcases/scale.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* complete_csnps = "rfc8706/3.2.1/complete-csnps";
constexpr const char* floods_all = "rfc8706/3.2.1/floods-all-lsps";

constexpr Circuit circuit{test_link, Level::two};
/// "A few tens of milliseconds", which a DUT may wait before each RA.
constexpr Duration ra_delay = 50ms;

using Crowd = std::vector<Peer*>;

std::vector<Network> level_2_lan()
{
    Network network(Role::dis, Levels::two);
    network.name = "broadcast";
    return {network};
}

std::vector<SystemId> ids_of(const Crowd& crowd)
{
    std::vector<SystemId> ids(crowd.size());
    std::ranges::transform(crowd, ids.begin(), [](const Peer* each) { return each->config().id; });
    return ids;
}

judge::Condition advertises_all(const Crowd& crowd)
{
    judge::Condition all = pseudonode_lists(circuit.level, dut_id, {neighbor_id});
    for (std::size_t i = 1; i < crowd.size(); ++i) {
        all = both(std::move(all), pseudonode_lists(circuit.level, dut_id, {crowd[i]->config().id}));
    }
    all.if_true = fmt::format("the DUT's pseudonode LSP lists all {} neighbors", crowd.size());
    all.if_false = fmt::format("the DUT's pseudonode LSP does not list all {} neighbors", crowd.size());
    return all;
}

/// An RA without a system ID counts for every neighbor.
judge::Condition has_answered_all(const Crowd& crowd, const Record& since)
{
    return tally(
        fmt::format("sent an RA to all {} neighbors", crowd.size()), since, ids_of(crowd),
        [all = ids_of(crowd), is_ra = hello_with(circuit, {.rr = false, .ra = true}).matches](const Record& record) {
            if (!is_ra(record)) {
                return std::vector<SystemId>();
            }
            const std::optional<SystemId> named = restart_of(record).value_or(Restart{}).neighbor;
            return named ? std::vector{*named} : all;
        });
}

/// Brings the neighbors up, the scene's own among them. Each further one has a prefix behind it.
/// They start together, since each that came later would draw hellos from all the others.
Crowd gather(Helping& scene, const Scale& scale)
{
    Lab& lab = scene.lab();
    Crowd crowd{&scene.neighbor()};
    lab.step(fmt::format("More routers join the LAN, until the DUT has {} neighbors on the LAN.", scale.size()));
    for (std::size_t number = 1; number < scale.size(); ++number) {
        const std::uint8_t host = further_host(number);
        crowd.push_back(&scene.add_router(system_id(2, host), scene.port(test_link, host), 1));
        crowd.back()->set_prefixes({bulk_prefix(number, false)});
        crowd.back()->start();
    }
    scale.require(advertises_all(crowd));
    lab.run_for(scene.timing().election);
    scene.settle();
    return crowd;
}

/// Each sends an RR in place of its normal hellos. Returns the first.
const Record& request_all(Helping& scene, const Crowd& crowd)
{
    Lab& lab = scene.lab();
    std::ranges::for_each(crowd, &Peer::greet);
    lab.step("Each neighbor sends a last normal hello.");
    lab.run_for(scene.timing().tolerance);
    scene.await_dut_hello();
    std::vector<const Record*> sent;
    for (Peer* each : crowd) {
        each->impair([](const speaker::Transmission& own) {
            return own.frame.isis<wire::isis::Hello>() != nullptr ? std::nullopt : std::optional(Duration::zero());
        });
        sent.push_back(
            &lab.send(scene.hello(*each, circuit.level, {.rr = true}, Helping::forgetting(ThreeWayState::initializing)),
                      "Each neighbor sends a hello with RR set and no neighbors listed."));
    }
    return *sent.front();
}

CASE("isis/scale/many-neighbors",
     "When many neighbors restart at once, the DUT answers each neighbor and keeps every adjacency", level_2_lan(),
     needs("helper") + at_scale(neighbor_count), covers(immediate_ra, complete_csnps, floods_all, adjacency_kept))
{
    const Timing timing(lab.timers(), lab.tolerance());
    const Scale scale(lab, neighbor_count, timing.election + timing.synchronization);
    Helping scene(lab, variant, {.traffic = true});
    scene.set_network(10);
    const Crowd crowd = gather(scene, scale);
    Flows flows = scene.probe(10);
    scene.require_traffic(flows, test_link);
    if (scale.size() > 1) {
        flows.push_back(scale.probe(bulk_prefix(scale.size() - 1, false), witness_link, test_link));
    }
    std::vector<LspId> lsps{{{dut_id}}, {{witness_id}}};
    for (const SystemId id : ids_of(crowd)) {
        lsps.push_back({{id}});
    }

    const Record& request = request_all(scene, crowd);
    const judge::Condition answered = has_answered_all(crowd, request);
    const Time ra_due = lab.now() + timing.tolerance + ra_delay * static_cast<int>(scale.size());
    judge::Sampler answers(lab.trace(), answered);
    // No holding time may run out because the tester waits.
    lab.wait_until([&] { return answers.holds(); }, std::min<Duration>(ra_due - lab.now(), scene.holding_time() / 2));
    lab.step("All neighbors send normal hellos again.");
    for (Peer* each : crowd) {
        each->impair({});
        each->greet();
    }
    if (!lab.check(immediate_ra, request).until(ra_due).reaches(answered)) {
        return;
    }
    const Record* last_csnp =
        scale.expect(complete_csnps, request, has_sent_complete_csnps(circuit, request.time, lsps));
    const Record* last_lsp = scale.expect(floods_all, request, has_flooded(circuit, request.time, lsps));
    if (last_csnp == nullptr || last_lsp == nullptr) {
        return;
    }
    const Record* last = std::ranges::max({&scale.require(answered), last_csnp, last_lsp}, {}, &Record::number);
    scale.report_time(floods_all, fmt::format("answered all {} neighbors and sent its database", scale.size()),
                      "the first RR", request, *last);
    lab.run_for(timing.reaction);
    const Check kept = lab.check(adjacency_kept, request).until(lab.now());
    scale.report_traffic(adjacency_kept, request);
    if (kept.keeps(advertises_all(crowd))) {
        kept.forwards(flows, test_link);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
