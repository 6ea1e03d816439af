// RFC 8706 3.2.1 and 3.4 with a large database: a restart in each role.
#include "judge/sampler.hpp"
#include "judge/tally.hpp"
#include "testcases/isis/helping.hpp"
#include "testcases/isis/restarting.hpp"
#include "testcases/scale.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

using namespace wire::isis;

constexpr const char* complete_csnps = "rfc8706/3.2.1/complete-csnps";
constexpr const char* floods_all = "rfc8706/3.2.1/floods-all-lsps";

constexpr Circuit circuit{test_link, Level::two};
constexpr Seconds lifetime = 1200s;
/// The remote systems form a tree. It is flat enough for the shortest MaxPathMetric.
constexpr std::size_t branches = 16;

/// At level 2 alone, since the LSPs of one router could not pass so many prefixes on from level 1.
std::vector<Network> level_2_link()
{
    Network network(Role::point_to_point, Levels::two);
    network.name = "p2p";
    return {network};
}

SystemId remote_system(std::size_t number)
{
    const auto octet = [&](unsigned shift) { return static_cast<std::uint8_t>(number >> shift); };
    return {{0x19, 0x80, 0x19, octet(16), octet(8), octet(0)}};
}

Pdu lsp_of(const Scene& scene, std::size_t number, std::size_t size)
{
    Tlvs tlvs{to_tlv(Area{scene.witness().config().area}), to_tlv(ProtocolSupported{ProtocolSupported::ipv4})};
    append(tlvs, IsReach{{number == 0 ? witness_id : remote_system((number - 1) / branches)}, 1});
    for (std::size_t child = (number * branches) + 1; child <= (number + 1) * branches && child < size; ++child) {
        append(tlvs, IsReach{{remote_system(child)}, 1});
    }
    append(tlvs, Ipv4Reach{std::get<wire::Ipv4Prefix>(bulk_prefix(number, false)), 1});
    const LspEntry entry{seconds_field<std::uint16_t>(lifetime), {{remote_system(number)}}, scene.sequence(1)};
    return scene.in_style({Lsp{circuit.level, entry}, tlvs});
}

/// To flood an LSP or to list it in a CSNP shows as well as an acknowledgment that the DUT has it.
judge::Condition has_taken_in(const std::vector<LspId>& ids, const Record& since)
{
    return tally(fmt::format("acknowledged, listed or flooded all {} LSPs", ids.size()), since, ids,
                 [](const Record& record) {
                     std::vector<LspEntry> named;
                     if (const auto* sent = record.frame.isis<Lsp>()) {
                         named = {sent->entry};
                     } else if (record.frame.as<Pdu>() != nullptr) {
                         named = entries<LspEntry>(tlvs_of(record));
                     }
                     std::vector<LspId> held;
                     for (const LspEntry& entry : named) {
                         if (entry.sequence != 0 && entry.remaining_lifetime != 0) {
                             held.push_back(entry.id);
                         }
                     }
                     return held;
                 });
}

struct Database {
    std::vector<LspId> ids;
    Flows to_neighbor;
    Flows to_witness; ///< To the first and the last of the remote systems.
};

/// Puts the systems behind the witness, and waits until the DUT has passed all LSPs on and forwards by them.
Database fill(Scene& scene, Scale& scale)
{
    Lab& lab = scene.lab();
    Database database;
    scene.set_network(10);
    const Time began = lab.now();
    scale.set_deadline(began + lifetime - 3 * scale.patience(), "the LSPs came to the end of their lifetime");
    scene.step(scene.witness(), fmt::format("floods the LSPs of {} remote systems", scale.size()));
    scale.for_each([&](std::size_t number) {
        scene.witness().flood(lsp_of(scene, number, scale.size()));
        database.ids.push_back({{remote_system(number)}});
    });
    scene.witness().set_remote_neighbors({{{remote_system(0)}, 1}});
    scale.require(has_flooded(circuit, began, database.ids));
    lab.require(
        "the DUT has acknowledged the witness's LSPs", [&] { return scene.witness().idle(); }, scale.patience());
    scene.settle();
    database.to_neighbor = scene.probe(10);
    scene.require_traffic(database.to_neighbor, test_link);
    for (const std::size_t number : std::set{std::size_t{0}, scale.size() - 1}) {
        database.to_witness.push_back(scale.probe(bulk_prefix(number, false), test_link, witness_link));
    }
    return database;
}

void expect_forwarding(const Check& check, const Database& database)
{
    if (check.forwards(database.to_neighbor, test_link)) {
        check.forwards(database.to_witness, witness_link);
    }
}

Duration patience(const Lab& lab)
{
    return Timing(lab.timers(), lab.tolerance()).synchronization;
}

CASE("isis/scale/helper-large-database", "The DUT answers an RR with every LSP of a large database", level_2_link(),
     needs("helper") + at_scale(database_size), covers(immediate_ra, complete_csnps, floods_all, adjacency_kept))
{
    Scale scale(lab, database_size, patience(lab));
    Helping scene(lab, variant, {.traffic = true});
    const Database database = fill(scene, scale);

    // The neighbor requests no LSP, so the RR alone causes all that the DUT sends. The neighbor does acknowledge LSPs,
    // because a DUT may limit the number of unacknowledged LSPs.
    Peer& neighbor = scene.neighbor();
    scene.await_dut_hello();
    scene.greet("sends a last normal hello");
    neighbor.impair([](const speaker::Transmission& sent) {
        return sent.frame.isis<Hello>() != nullptr ? std::nullopt : std::optional(Duration::zero());
    });
    const Record& request = scene.request();
    if (scene.expect_ra(request) == nullptr) {
        return;
    }
    // 3.3.1: with the RA and the CSNPs, T1 is cancelled and normal hellos go out again.
    const judge::Condition listed = has_sent_complete_csnps(circuit, request.time, database.ids);
    judge::Sampler csnps(lab.trace(), listed);
    lab.wait_until([&] { return csnps.holds(); }, scene.holding_time() / 2);
    neighbor.impair({});
    scene.greet("sends normal hellos again");
    const Record* last_csnp = scale.expect(complete_csnps, request, listed);
    const Record* last_lsp = scale.expect(floods_all, request, has_flooded(circuit, request.time, database.ids));
    if (last_csnp == nullptr || last_lsp == nullptr) {
        return;
    }
    scale.report_time(floods_all, fmt::format("listed and sent all {} LSPs", scale.size()), "the RR", request,
                      last_csnp->number > last_lsp->number ? *last_csnp : *last_lsp);
    lab.run_for(scene.timing().reaction);
    const Check kept = lab.check(adjacency_kept, request).until(lab.now());
    scale.report_traffic(adjacency_kept, request);
    if (kept.keeps(scene.up(circuit.level))) {
        expect_forwarding(kept, database);
    }
}

CASE("isis/scale/restarter-large-database",
     "The DUT resynchronizes a large database and keeps forwarding during the restart", level_2_link(),
     restarter() + at_scale(database_size), covers(synchronized, forwarding_unchanged))
{
    Scale scale(lab, database_size, patience(lab));
    Restarting scene(lab, variant, Phase::restarting, {.traffic = true});
    const Timing& timing = scene.timing();
    const Database database = fill(scene, scale);

    const Record& before = scene.next_hello();
    const Record& first = scene.begin();
    const Record& last = scale.require(has_taken_in(database.ids, lab.before_launch()));
    // If CSNPs were lost, T1 may have to run its whole course.
    const Time t1_over =
        first.time + std::min((lab.timers().t1_expirations + 1) * timing.retry, scene.t2()) + timing.completion;
    if (!scene.expect_lsps(synchronized, lab.before_launch(), std::max(last.time + scale.patience(), t1_over))) {
        return;
    }
    const Record& exit = lab.require_dut(scene.earlier().new_version(circuit.level, false), lab.before_launch(), 0s);
    // A DUT whose T2 expires first ends its restart without the whole database, and may then forward as it can.
    const Time t2_over = scene.horizon();
    const bool in_time = exit.time < t2_over;
    scale.report_time(
        synchronized,
        in_time ? fmt::format("ended its restart with {} LSPs", scale.size())
                : fmt::format("received all {} LSPs and ended its restart (T2 had expired by then)", scale.size()),
        "the DUT's first hello", first, in_time || exit.number > last.number ? exit : last);
    lab.run_for(scale.patience()); // The DUT installs its routes only after the restart.
    scale.report_traffic(forwarding_unchanged, before);
    expect_forwarding(lab.check(forwarding_unchanged, before).until(std::min(exit.time, t2_over)), database);
}

} // namespace
} // namespace gracecheck::testcases::isis
