#include "testcases/ospf/advertisements.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

using judge::Sender;

/// The first of the DUT's differences that the script has not caused.
const Difference* unexplained(const Proceedings& so_far, const Advertisements& lsas, bool among_routes)
{
    bool metrics_differ = false;
    for (const auto& [id, router] : lsas.testers) {
        for (const auto& [entry, difference] : router.differences()) {
            if (among_routes && entry.topic != Item::Topic::opaque && !(difference.before && difference.now)) {
                return nullptr;
            }
            metrics_differ = true;
        }
    }
    for (const auto& [entry, difference] : lsas.dut.differences()) {
        const bool follows_metrics = among_routes && metrics_differ && difference.before && difference.now;
        const bool follows_externals =
            so_far.has_lost_externals && (entry.topic == Item::Topic::external || entry.topic == Item::Topic::bit);
        // A router may announce a capability at any time.
        const bool is_new_opaque = entry.topic == Item::Topic::opaque && !difference.before;
        if (entry.is_route() == among_routes && !follows_metrics && !follows_externals && !is_new_opaque) {
            return &difference;
        }
    }
    return nullptr;
}

} // namespace

Advertisements::Advertisements(const Proceedings& so_far)
    : trace_(&so_far.lab->trace()), seen_(so_far.converged->number)
{
    for (const Neighbor& each : so_far.neighbors) {
        testers.try_emplace(each.id(), each.id());
    }
    while (seen_ > 0 && trace_->records[seen_ - 1].session == so_far.converged->session) {
        --seen_;
    }
    read_to(so_far.converged->number);
    dut.freeze();
    for (auto& [id, router] : testers) {
        router.freeze();
    }
    catch_up();
}

void Advertisements::read_to(std::size_t frame)
{
    for (; seen_ < frame; ++seen_) {
        const Record& record = trace_->records[seen_];
        carried_if(record, [&](const Lsa& lsa) {
            const RouterId origin = lsa.header.key.advertising_router;
            if (record.sender == Sender::dut && origin == dut_id) {
                dut.take(lsa, area_of(record), record.number, record.time);
                last_of_dut = kind_of(lsa.header.key.type) == LsaKind::router ? &record : last_of_dut;
            } else if (const auto found = testers.find(origin);
                       found != testers.end() && record.sender == Sender::tester) {
                found->second.take(lsa, area_of(record), record.number, record.time);
            }
            return false;
        });
    }
}

bool is_as_converged(const Proceedings& so_far)
{
    const Neighbor& neighbor = so_far.neighbors.front();
    const auto is_helped = [&](const Neighbor& each) {
        return !each.router().is_running() && !so_far.is_help_over && each.end_of_help() > so_far.lab->now();
    };
    return !so_far.has_newcomer &&
           (is_helped(neighbor) || neighbor.router().designated().router == so_far.designated) &&
           std::ranges::all_of(so_far.neighbors,
                               [&](const Neighbor& each) { return each.is_full() || is_helped(each); });
}

bool expect_same_lsas(const Proceedings& so_far)
{
    Lab& lab = *so_far.lab;
    const Timing timing(lab);
    const bool restarts = !so_far.launches.empty();
    // No RFC says whether the time with MaxLinkMetric applies after a graceful restart.
    if (const std::optional<Seconds> time = std::get<dut::OspfSetup>(lab.setup().routing).max_metric_time;
        time && restarts) {
        const Record* first = lab.await_dut({"", &Record::shows_life}, *so_far.launches.back().last, 0s);
        lab.run_until((first != nullptr ? first->time : lab.now()) + *time);
    }
    Advertisements lsas(so_far);
    // The DUT has settled when neither MinLSInterval nor a routing calculation can be holding anything back.
    const Record* last_cause =
        lab.last({"", [](const Record& each) {
                      return each.frame.ospf<DatabaseDescription>() != nullptr ||
                             (each.sender == Sender::tester && each.frame.ospf<LinkStateUpdate>() != nullptr);
                  }});
    const Time began = lab.now();
    const auto has_settled = [&] {
        lsas.catch_up();
        const Time last = std::max(last_cause->time, std::min(lsas.last_of_dut->time, began + timing.tolerance));
        return lab.now() >= last + timing.reaction + timing.calculation &&
               unexplained(so_far, lsas, false) == nullptr && unexplained(so_far, lsas, true) == nullptr;
    };
    lab.wait_until(has_settled, timing.reaction + timing.settling);

    const auto expect = [&](const char* requirement, bool among_routes, const std::string& expected) {
        const Check check = lab.check(requirement, *so_far.converged);
        if (!is_as_converged(so_far)) {
            return check.is_undecided(expected, "the adjacencies are not as they were before the restart");
        }
        if (const Difference* difference = unexplained(so_far, lsas, among_routes)) {
            return check.finds(lab.trace().records.at(difference->frame - 1), expected,
                               judge::reading(false, difference->subject()));
        }
        return check.finds(
            *lsas.last_of_dut, expected,
            judge::reading(true, judge::about(judge::PacketType::update)
                                     .was_sent()
                                     .when(fmt::format("and {:.0f} s later the DUT's LSAs say what they said before",
                                                       in_seconds(lab.now() - lsas.last_of_dut->time)))));
    };
    const auto is_route = [](const auto& each) { return each.first.is_route(); };
    const bool has_routes =
        std::ranges::any_of(lsas.dut.entries(), is_route) || std::ranges::any_of(lsas.dut.differences(), is_route);
    return expect(restarts ? same_lsas : helper_unchanged, false,
                  "after the restart, the DUT's LSAs have the same links, prefixes, metrics and bits as before") &&
           (!has_routes ||
            expect(restarts ? same_routes : helper_unchanged, true,
                   "after the restart, the DUT advertises the same summaries and external routes as before"));
}

} // namespace gracecheck::testcases::ospf
