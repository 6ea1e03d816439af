// The end of every case: the restarts run to completion, and traffic and LSAs are judged (RFC 3623 1, 2.3 and 3).
#include "testcases/ospf/proceedings.hpp"

#include "judge/ospf_restart.hpp"
#include "judge/traffic.hpp"
#include "testcases/ospf/advertisements.hpp"
#include "testcases/ospf/witness.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

using judge::Sender;

/// The last probes that have had the time to arrive have all arrived.
bool traffic_flows(const Proceedings& so_far)
{
    const Lab& lab = *so_far.lab;
    const judge::Flow& flow = lab.trace().flows.at(so_far.flow);
    const Time end = lab.now() - lab.tolerance() / 2;
    const judge::Traffic traffic = measure(flow, {end - std::max(lab.tolerance() / 2, 2 * flow.interval), end});
    return traffic.sent > 0 && traffic.lost == 0;
}

std::optional<std::uint64_t> sequence_in(const Record& record)
{
    return sequence_of(record.frame.as<wire::OspfDatagram>()->packet);
}

bool is_loss_intended(const Proceedings& so_far)
{
    return so_far.lab->trace().flows.at(so_far.flow).is_excused(so_far.lab->now());
}

class Ending {
public:
    explicit Ending(Proceedings& so_far) : so_far_(so_far), lab_(*so_far.lab), timing_(lab_) {}

    void run()
    {
        if (lab_.assumed().has_mutants) {
            lab_.expect_loss("the DUT may take a mutated grace-LSA for a reason to drop the neighbor",
                             so_far_.converged->time);
            return;
        }
        excuse_expiry();
        const bool has_failed =
            !expect_announcements() || std::ranges::any_of(lab_.checks(), [](const judge::Check& each) {
                return each.verdict != judge::Verdict::pass;
            });
        try {
            if (has_failed) {
                measure_cost();
            } else if (so_far_.launches.empty()) {
                end_as_helper();
            } else {
                end_as_restarter();
            }
        } catch (const Inconclusive&) {
            // The script has its own verdict, which does not depend on what the tester could not arrange here.
            excuse_withdrawals();
        }
        if (so_far_.traffic_since && !so_far_.is_help_over && !so_far_.network.has_areas()) {
            report_unintended_gaps(lab_, *so_far_.converged,
                                   {witness_id, remote_prefix(neighbor().router().config().version, probed_network)},
                                   so_far_.flow);
        }
    }

private:
    Neighbor& neighbor() { return so_far_.neighbors.front(); }

    /// A helper that was not asked does not help, which explains much of what follows.
    bool expect_announcements()
    {
        for (const Launch& launch : so_far_.launches) {
            const Record* first = lab_.await_dut(any_grace_lsa(), *launch.asked, 0s);
            if (launch.is_crash || first == nullptr || first->time > launch.last->time) {
                continue;
            }
            for (const Neighbor* each : launch.awaited) {
                if (const judge::Pattern grace = any_grace_lsa(each->segment());
                    lab_.await_dut(grace, *launch.asked, 0s) == nullptr) {
                    return lab_.check(per_interface, *launch.asked).until(launch.last->time + 1ms).dut_sends(grace);
                }
            }
        }
        return true;
    }

    /// Declares the loss that follows from the end of a grace period.
    void excuse_expiry()
    {
        if (const std::optional<Time> end = neighbor().end_of_help()) {
            lab_.expect_loss("the neighbor's grace period is over", *end);
        }
        for (const Launch& launch : so_far_.launches) {
            const std::optional<Time> expiry = expiry_of(so_far_, *launch.asked);
            if (const std::optional<std::string> missed = missed_deadline(so_far_, launch)) {
                lab_.expect_loss(*missed, launch.last->time);
            } else if (expiry) {
                const Time earliest = timing_.earliest_expiry(*expiry);
                const Record* exchange = lab_.await_dut(neighbor().last_description(), *launch.last, 0s);
                if (exchange == nullptr || exchange->time + timing_.delivery > earliest) {
                    lab_.expect_loss("the DUT's grace period ends before the neighbor is Full", earliest);
                }
            }
        }
    }

    /// Declares the loss that follows from the LSAs of the emulated routers on the path.
    void excuse_withdrawals()
    {
        const Advertisements lsas(so_far_);
        const wire::IpPrefix probed = remote_prefix(neighbor().router().config().version, probed_network);
        const auto excuse = [&](const Difference& each) {
            const bool is_route = each.entry.prefix == probed && each.entry.topic == Item::Topic::prefix;
            if (each.is_loss() && (is_route || each.entry.topic == Item::Topic::adjacency)) {
                lab_.expect_loss(
                    is_route ? "the neighbor has withdrawn the route" : "the neighbor no longer lists the DUT",
                    each.since, each.until == never ? never : each.until + timing_.settling, {so_far_.flow});
            }
        };
        const Advertised& router = lsas.testers.at(neighbor().id());
        std::ranges::for_each(router.gaps(), excuse);
        for (const auto& [entry, difference] : router.differences()) {
            excuse(difference);
        }
    }

    /// Lets every emulated router that is running take part in OSPF without restraint.
    void release()
    {
        for (const Neighbor& each : so_far_.neighbors) {
            each.release();
        }
        if (so_far_.bfd) {
            so_far_.bfd->resume();
        }
    }

    bool await_adjacencies(Duration limit)
    {
        return lab_.wait_until(
            [&] {
                return std::ranges::all_of(so_far_.neighbors, [](const Neighbor& each) {
                    return each.is_full() || !each.router().is_running();
                });
            },
            limit);
    }

    /// Brings the restarting neighbors back. Returns whether all adjacencies are Full.
    bool bring_back()
    {
        release();
        for (Neighbor& each : so_far_.neighbors) {
            if (each.end_of_help() && !each.router().is_running()) {
                each.come_back();
            }
        }
        // A DR has to be Full with the other emulated routers too.
        const auto is_full = [](const auto& each) { return each.second.state == NeighborState::full; };
        const auto is_complete = [&] { return std::ranges::all_of(neighbor().interface().neighbors, is_full); };
        const bool is_back = await_adjacencies(timing_.adjacency_on(so_far_.network));
        if (is_back && so_far_.network.role == Role::other && !so_far_.has_newcomer) {
            lab_.wait_until([&] { return neighbor().interface().neighbors.size() > 1 && is_complete(); },
                            timing_.adjacency);
        }
        return is_back;
    }

    void finish_restarts()
    {
        // The DUT is Full a moment after the neighbor, or after it has repeated a request.
        const Record* request =
            lab_.last({"", [](const Record& each) {
                           return each.sender == Sender::dut && each.frame.ospf<LinkStateRequest>() != nullptr;
                       }});
        lab_.run_for(request != nullptr && request->number > so_far_.converged->number ? timing_.delivery
                                                                                       : timing_.tolerance);
        for (Neighbor& each : so_far_.neighbors) {
            if (each.end_of_help()) {
                each.finish_restart();
            }
        }
    }

    void measure_cost()
    {
        // A control that has not begun a restart only follows the failure of an earlier DUT.
        const bool is_idle = so_far_.is_control && !neighbor().end_of_help() && so_far_.launches.empty();
        if (so_far_.traffic_since && !is_idle && !is_loss_intended(so_far_)) {
            // The fault may need a routing calculation to show.
            lab_.wait_until([&] { return !traffic_flows(so_far_); }, timing_.reaction + timing_.calculation);
            if (!traffic_flows(so_far_) && !is_loss_intended(so_far_)) {
                if (bring_back()) {
                    finish_restarts();
                }
                lab_.wait_until([&] { return traffic_flows(so_far_); }, timing_.settling);
                lab_.run_for(timing_.tolerance);
            }
        }
    }

    void judge_traffic(const char* requirement, const Record& since, Time end)
    {
        const Time begin = std::max(since.time, so_far_.traffic_since.value_or(never));
        if (begin >= end || measure(lab_.trace().flows.at(so_far_.flow), {begin, end}, true).sent == 0) {
            return;
        }
        wire::LinkId link = test_link;
        if (so_far_.network.layout == Layout::parallel) {
            // The DUT may use either link, and may change from one to the other.
            lab_.run_until(end + timing_.tolerance);
            const judge::Traffic traffic = measure(lab_.trace().flows.at(so_far_.flow), {begin, end}, true);
            if (traffic.lost == 0 && traffic.delivered.size() > 1 && !traffic.delivered.contains(witness_link)) {
                return;
            }
            link = traffic.delivered.contains(second_link) ? second_link : test_link;
        }
        lab_.check(requirement, since).from(begin).until(end).forwards({so_far_.flow}, link);
    }

    void end_as_helper()
    {
        const Duration needed = timing_.adjacency_on(so_far_.network) + timing_.delivery;
        const auto has_time = [&](const Neighbor& each) {
            return each.end_of_help().value_or(never) > lab_.now() + needed;
        };
        const auto is_restarting = [](const Neighbor& each) { return each.end_of_help().has_value(); };
        if (!so_far_.is_control && !so_far_.is_help_over && std::ranges::all_of(so_far_.neighbors, has_time)) {
            if (std::ranges::any_of(so_far_.neighbors, is_restarting) && !complete_restarts()) {
                return;
            }
            if (is_as_converged(so_far_)) {
                expect_same_lsas(so_far_);
            }
        }
        excuse_withdrawals();
        judge_traffic(forwarding_path, *so_far_.converged, lab_.now());
    }

    bool complete_restarts()
    {
        const Record& start = lab_.trace().records.back();
        const bool is_returning = !neighbor().router().is_running();
        const bool is_helped = is_returning || (neighbor().end_of_help() && lab_.holds(neighbor().advertised()));
        if (!bring_back()) {
            if (is_returning && neighbor().end_of_help()) {
                return lab_.check(reforms, start).until(lab_.now()).dut_sends(neighbor().last_description());
            }
            return true;
        }
        finish_restarts();
        const Time end = lab_.now() + timing_.reaction;
        if (is_returning && !so_far_.despite.empty()) {
            so_far_.has_dropped_on_return =
                !lab_.check(so_far_.despite, start).until(end).keeps(neighbor().advertised());
            return !so_far_.has_dropped_on_return;
        }
        return !is_helped || lab_.check(keeps_advertising, start).until(end).keeps(neighbor().advertised());
    }

    void end_as_restarter()
    {
        const Launch& launch = so_far_.launches.back();
        const bool is_announced =
            lab_.await_dut(any_grace_lsa(), *launch.asked, launch.is_crash ? timing_.delivery : 0s) != nullptr;
        if (!is_announced) {
            lab_.expect_loss("the DUT restarts without graceful restart", launch.asked->time);
            return;
        }
        if (!so_far_.is_control && !so_far_.is_help_over && !missed_deadline(so_far_, launch) && !complete(launch)) {
            measure_cost();
            return;
        }
        excuse_withdrawals();
        const Time end = lab_.now();
        for (std::size_t i = 0; i < so_far_.launches.size(); ++i) {
            const Launch& each = so_far_.launches[i];
            const Time next = i + 1 < so_far_.launches.size() ? so_far_.launches[i + 1].asked->time : end;
            const Record* exit = lab_.await_dut(end_of_restart(lab_.trace(), *each.last), *each.last, 0s);
            // The DUT may change its routes a little before its first LSA shows the end of the restart, and the
            // grace period may end a little early.
            const Time expired = timing_.earliest_expiry(expiry_of(so_far_, *each.asked).value_or(never));
            const Time exit_time =
                exit != nullptr ? std::max(std::min(exit->time - timing_.tolerance / 10, expired), each.last->time)
                                : next;
            judge_traffic(forwarding_preserved, *each.asked, each.last->time);
            judge_traffic(forwarding_untouched, *each.last, std::min(exit_time, next));
            if (exit != nullptr) {
                const auto before_exit = [&](const Record& record) { return record.time <= exit_time; };
                judge_traffic(installs, *lab_.trace().last(before_exit), next);
            }
        }
    }

    /// Lets the restart end, and judges its result. Returns false if a check has failed.
    bool complete(const Launch& launch)
    {
        const judge::Pattern sign = end_of_restart(lab_.trace(), *launch.last);
        const bool had_ended = lab_.await_dut(sign, *launch.last, 0s) != nullptr;
        release();
        // A helper that has not noticed the restart yet is still Full from before.
        const Time deadline = lab_.now() + timing_.adjacency_on(so_far_.network);
        for (const Neighbor& each : so_far_.neighbors) {
            if (each.router().is_running() &&
                lab_.await_dut(each.last_description(), *launch.last, deadline - lab_.now()) == nullptr) {
                return lab_.check(otherwise_normal, *launch.last).until(deadline).dut_sends(each.last_description());
            }
        }
        if (!await_adjacencies(timing_.adjacency_on(so_far_.network)) ||
            !std::ranges::all_of(so_far_.neighbors, &Neighbor::is_full)) {
            return true;
        }
        if (!expect_patience(launch)) {
            return false;
        }
        if (!had_ended &&
            !lab_.check(when_adjacent, *launch.last).until(lab_.now() + timing_.aftermath).dut_sends(sign)) {
            return false;
        }
        if (!is_as_converged(so_far_)) {
            return true;
        }
        expect_same_lsas(so_far_);
        expect_new_instances(launch);
        await_traffic();
        return true;
    }

    /// Unless the script has given the DUT a reason, the restart lasts until the last database exchange.
    bool expect_patience(const Launch& launch)
    {
        Time end = launch.last->time;
        for (const Neighbor* each : launch.awaited) {
            const Record* exchange = lab_.await_dut(each->last_description(), *launch.last, 0s);
            end = exchange != nullptr ? std::max(end, exchange->time - 1ms) : end;
        }
        const Advertisements lsas(so_far_);
        // The helpers may change their LSAs in answer to an early exit.
        const Record* exit = lab_.await_dut(end_of_restart(lab_.trace(), *launch.last), *launch.last, 0s);
        const auto is_earlier = [&](const Difference& each) { return exit == nullptr || each.since < exit->time; };
        const auto has_changed = [&](const auto& each) {
            return std::ranges::any_of(each.second.gaps(), is_earlier) ||
                   std::ranges::any_of(each.second.differences(),
                                       [&](const auto& open) { return is_earlier(open.second); });
        };
        const auto is_judged = [](const judge::Check& each) { return each.requirement.id == not_early; };
        // The LSA of a router that the DUT had dropped may still list the DUT, which counts as an inconsistency.
        const bool had_all =
            std::ssize(launch.awaited) ==
            std::ranges::count_if(so_far_.neighbors, [&](const Neighbor& each) { return so_far_.lists(each); });
        const bool has_reason = !had_all || is_loss_intended(so_far_) ||
                                std::ranges::any_of(lsas.testers, has_changed) ||
                                end >= timing_.earliest_expiry(expiry_of(so_far_, *launch.asked).value_or(never));
        return has_reason || end <= launch.last->time || std::ranges::any_of(lab_.checks(), is_judged) ||
               expect_restarting(lab_, *launch.last, end);
    }

    void expect_new_instances(const Launch& launch)
    {
        const Time deadline = lab_.now() + timing_.aftermath;
        for (const auto& [area, header] : launch.lsas) {
            judge::Pattern renewed = instance_after(header, area);
            renewed.matches = [newer = renewed.matches, flushed = flush_of(header.key).matches](const Record& each) {
                return newer(each) || flushed(each);
            };
            lab_.check(kind_of(header.key.type) == LsaKind::router ? new_router_lsas : new_network_lsas, *launch.last)
                .until(deadline)
                .dut_sends(renewed);
        }
        for (const Neighbor& helper : so_far_.neighbors) {
            for (const Lsa& lsa : helper.grace_lsas_of(dut_id)) {
                lab_.check(flushes_grace, *launch.last)
                    .until(deadline)
                    .dut_sends(effective_flush(helper.segment(), lsa.header));
            }
        }
    }

    /// With the network as it was, an intended loss must come to an end.
    void await_traffic()
    {
        if (so_far_.traffic_since) {
            const bool was_intended = is_loss_intended(so_far_);
            lab_.wait_until([&] { return traffic_flows(so_far_) || was_intended; }, timing_.settling);
            if (was_intended) {
                lab_.run_for(timing_.aftermath);
            }
            lab_.expect_no_more_loss(lab_.now());
            lab_.run_for(was_intended ? timing_.tolerance : 0s);
        }
    }

    Proceedings& so_far_;
    Lab& lab_;
    Timing timing_;
};

} // namespace

std::optional<Time> expiry_of(const Proceedings& so_far, const Record& asked)
{
    const Record* record = so_far.lab->await_dut(any_grace_lsa(so_far.neighbors.at(1).segment()), asked, 0s);
    return record != nullptr ? end_of_period(*record, *own_grace_lsa(*record)) : std::nullopt;
}

std::optional<std::string> missed_deadline(const Proceedings& so_far, const Launch& launch)
{
    Lab& lab = *so_far.lab;
    const Timing timing(lab);
    if (!launch.is_crash) {
        const Record* first = lab.await_dut({"", &Record::shows_life}, *launch.last, 0s);
        const std::optional<Time> expiry = expiry_of(so_far, *launch.asked);
        if (first == nullptr || !expiry || first->time < timing.earliest_expiry(*expiry)) {
            return std::nullopt;
        }
        return "the DUT's grace period ended before the DUT was running again";
    }
    for (const Neighbor& helper : so_far.neighbors) {
        const judge::Pattern hello = any_hello(helper.segment());
        const Record* last = lab.last({"", [&](const Record& each) {
                                           return each.number <= launch.last->number && each.sender == Sender::dut &&
                                                  hello.matches(each);
                                       }});
        const Record* grace = lab.await_dut(any_grace_lsa(helper.segment()), *launch.last, 0s);
        if (last != nullptr && grace != nullptr && sequence_in(*grace) < sequence_in(*last)) {
            // RFC 3623 2.1 (2) lets a router lose these numbers.
            throw Unsupported(
                "the DUT's cryptographic sequence number is lower after a crash, so a helper discards the grace-LSA");
        }
        if (last != nullptr && grace != nullptr && grace->time - last->time >= timing.dead - timing.tolerance / 10) {
            return fmt::format(
                "the DUT's grace-LSA came {:.1f} s after its last hello, and a helper drops the adjacency "
                "after the dead interval of {:g} s",
                in_seconds(grace->time - last->time), in_seconds(timing.dead));
        }
    }
    return std::nullopt;
}

bool expect_restarting(Lab& lab, const Record& launch, Time end)
{
    const auto lacks = [&](const char* requirement, const judge::Pattern& pattern) {
        return lab.check(requirement, launch).until(end).dut_never_sends(pattern);
    };
    return lacks(not_early, flush_of_any_grace_lsa()) && lacks(no_origination, origination(lab.trace(), launch)) &&
           lacks(own_lsas_accepted, flush_of_own_lsa());
}

void judge_whole_restart(Proceedings& so_far)
{
    Ending(so_far).run();
}

} // namespace gracecheck::testcases::ospf
