// RFC 3623 sections 2 and 3 with a large database: a restart in each role.
#include "judge/sampler.hpp"
#include "judge/tally.hpp"
#include "testcases/ospf/restarting.hpp"
#include "testcases/scale.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

using Keys = std::vector<LsaKey>;

template <class Body>
Keys headers_in(const Record& record)
{
    Keys keys;
    if (const auto* body = record.frame.ospf<Body>()) {
        std::ranges::transform(body->headers, std::back_inserter(keys), &LsaHeader::key);
    }
    return keys;
}

Keys lsas_in(const Record& record)
{
    Keys keys;
    if (const auto* update = record.frame.ospf<LinkStateUpdate>()) {
        for (const Lsa& lsa : update->lsas) {
            if (!lsa.header.is_max_age()) {
                keys.push_back(lsa.header.key);
            }
        }
    }
    return keys;
}

judge::Condition has_described(const Keys& keys, const Record& since)
{
    return tally(
        fmt::format("described all {} LSAs to the neighbor", keys.size()), since, keys,
        [](const Record& each) { return each.link == test_link ? headers_in<DatabaseDescription>(each) : Keys(); });
}

judge::Condition has_sent(const Keys& keys, const Record& since)
{
    return tally(fmt::format("sent all {} LSAs to the neighbor", keys.size()), since, keys,
                 [](const Record& each) { return each.link == test_link ? lsas_in(each) : Keys(); });
}

/// The DUT shows that it has an LSA by acknowledging, describing or flooding the LSA.
judge::Condition has_taken_in(const Keys& keys, const Record& since)
{
    return tally(fmt::format("acknowledged, described or flooded all {} LSAs", keys.size()), since, keys,
                 [](const Record& each) {
                     if (each.frame.ospf<LinkStateUpdate>() != nullptr) {
                         return lsas_in(each);
                     }
                     return each.frame.ospf<LinkStateAck>() != nullptr ? headers_in<LinkStateAck>(each)
                                                                       : headers_in<DatabaseDescription>(each);
                 });
}

/// Measures progress only, and never holds. Each new Database Description or request gives a reading.
judge::Condition exchanges(const Record& since)
{
    using Packet = std::pair<wire::LinkId, std::variant<std::uint32_t, LsaKey>>;
    return {"the DUT has exchanged databases", "the DUT has not exchanged databases",
            [after = since.number, seen = std::set<Packet>()](const Record& record) mutable {
                const auto* description = record.frame.ospf<DatabaseDescription>();
                const auto* request = record.frame.ospf<LinkStateRequest>();
                const bool is_new = record.number > after &&
                                    ((description != nullptr && !description->has(DatabaseDescription::initialize) &&
                                      seen.emplace(record.link, description->sequence).second) ||
                                     (request != nullptr && !request->keys.empty() &&
                                      seen.emplace(record.link, request->keys.front()).second));
                return is_new ? std::optional(judge::Reading()) : std::nullopt;
            }};
}

struct Database {
    Keys keys;
    std::vector<std::size_t> flows; ///< From the test link to the first and the last of its prefixes.
};

/// Puts external routes behind the witness, and waits until the DUT has passed them all on and forwards by them.
Database fill(Scene& scene, const Scale& scale)
{
    Lab& lab = scene.lab();
    Router& witness = scene.witness().router();
    const bool ipv6 = scene.version() == Version::v3;
    const LsType type = type_of(scene.version(), LsaKind::external);
    const Record& before = scene.witness().next_hello();
    scene.witness().step(
        fmt::format("originates {} AS-external-LSAs, and exchanges databases with the DUT again", scale.size()));
    // An exchange goes at the DUT's pace, where a flood would overrun it.
    witness.hold(NeighborState::two_way);
    Database database;
    scale.for_each([&](std::size_t number) {
        const wire::Ipv4Address id = std::get<wire::Ipv4Prefix>(bulk_prefix(number, false)).address;
        witness.originate(type, id, encode(type, {.prefixes = {{bulk_prefix(number, ipv6), 10}}}));
        database.keys.push_back({type, id, witness_id});
    });
    witness.hold(NeighborState::full);
    const judge::Condition sent = has_sent(database.keys, before);
    judge::Sampler passed_on(lab.trace(), sent);
    scale.wait_until([&] { return passed_on.holds(); }, exchanges(before));
    scale.require(sent);
    lab.require(scene.witness().advertised(), scale.patience());
    scene.settle();
    for (const std::size_t number : std::set{std::size_t{0}, scale.size() - 1}) {
        database.flows.push_back(scale.probe(bulk_prefix(number, ipv6), test_link, witness_link));
    }
    return database;
}

Duration patience(const Lab& lab)
{
    return Timing(lab).adjacency + Timing(lab).aftermath;
}

CASE("ospf/scale/helper-large-database",
     "The DUT stays in helper mode while the restarting router loads a large database", on(p2p),
     needs("helper") + at_scale(database_size), covers(reforms, keeps_advertising, forwarding_path))
{
    Scale scale(lab, database_size, patience(lab));
    Scene scene(lab, variant, {.judges_traffic = true});
    const Timing& timing = scene.timing();
    const Database database = fill(scene, scale);

    Neighbor& restarter = scene.restarter();
    const Record& grace = restarter.restart({.period = scale.grace_period(timing.long_period)});
    scale.set_deadline(restarter.expiry(grace) - timing.settling, "the grace period expired");
    if (!scene.expect_help(keeps_advertising, grace)) {
        return;
    }
    const Record& hello = restarter.come_back();
    const judge::Condition sent = has_sent(database.keys, hello);
    const bool described = scale.expect(reforms, hello, has_described(database.keys, hello)) != nullptr;
    const Record* last = described ? scale.expect(reforms, hello, sent) : nullptr;
    if (last == nullptr) {
        return;
    }
    scale.report_time(reforms, fmt::format("sent all {} LSAs", scale.size()), "the neighbor's first hello", hello,
                      *last);
    restarter.await_full();
    lab.run_for(timing.delivery); // The DUT needs this time to reach Full too.
    restarter.finish_restart();
    scene.expect_kept(keeps_advertising, grace, restarter.advertised(), lab.now() + timing.reaction);
    const Check traffic = lab.check(forwarding_path, grace).until(lab.now());
    scale.report_traffic(forwarding_path, grace);
    if (traffic.forwards({scene.flow()}, test_link)) {
        traffic.forwards(database.flows, witness_link);
    }
}

CASE("ospf/scale/restarter-large-database",
     "The DUT keeps forwarding while it reloads a large database after a restart", on(p2p),
     needs("restarter") + at_scale(database_size), covers(otherwise_normal, when_adjacent, forwarding_untouched))
{
    Scale scale(lab, database_size, patience(lab));
    Restarting scene(lab, variant,
                     Restarting::planned(lab, {.dut_grace_period = scale.grace_period(2 * Timing(lab).long_period),
                                               .judges_traffic = true}));
    const Database database = fill(scene, scale);

    const Record& before = scene.prepare();
    scale.set_deadline(scene.timing().earliest_expiry(scene.expiry()), "the grace period expired");
    const Record& launch = scene.relaunch();
    const Record& first = lab.require_dut({"a packet", &Record::shows_life}, launch, 0s);
    const judge::Pattern sign = end_of_restart(lab.trace(), launch);
    const Record* searched = &launch;
    const Time end = scale.wait_until(
        [&] { return lab.await_dut(sign, *std::exchange(searched, &lab.trace().records.back()), 0s) != nullptr; },
        exchanges(launch));
    if (scale.expect(otherwise_normal, launch, has_taken_in(database.keys, launch)) == nullptr ||
        !scene.expect_adjacent()) {
        return;
    }
    const Record* exit = scene.expect_exit(when_adjacent, launch, end);
    if (exit == nullptr) {
        return;
    }
    scale.report_time(when_adjacent, fmt::format("exited graceful restart with {} LSAs", scale.size()),
                      "the DUT's first packet", first, *exit);
    lab.run_for(scale.patience()); // The DUT installs its routes after the exit.
    scale.report_traffic(forwarding_untouched, before);
    const Check traffic = lab.check(forwarding_untouched, launch).until(exit->time);
    if (traffic.forwards({scene.flow()}, test_link)) {
        traffic.forwards(database.flows, witness_link);
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
