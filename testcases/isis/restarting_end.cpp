// How a case ends in which the DUT restarts or starts: the restart runs to its end, and the traffic is judged.
#include "judge/sampler.hpp"
#include "testcases/isis/restarting.hpp"

namespace gracecheck::testcases::isis {

void Restarting::release_all() const
{
    Attempt& attempt = course_->restarts.back();
    attempt.held_until = std::min(attempt.held_until, lab().now());
    restore_routers();
    for (Peer* helper : routers()) {
        if (!std::exchange(helper->help.withheld, {}).empty()) {
            helper->synchronize();
        }
    }
}

/// Waits for normal hellos and, from a restarting DUT, for new LSPs without the overload bit.
void Restarting::await_end() const
{
    const Record& before = *course_->restarts.back().before_launch;
    const Time deadline = std::max(lab().now(), lab().launched() + t2()) + timing().next_hello + timing().completion;
    const auto await = [&](const judge::Condition& condition) {
        judge::Sampler sampler(lab().trace(), condition);
        lab().wait_until([&] { return sampler.holds(); }, deadline - lab().now());
    };
    for (const Circuit& circuit : circuits()) {
        await(!is_starting(circuit));
    }
    for (const Level level : phase_ == Phase::restarting ? levels() : std::vector<Level>()) {
        lab().await_dut(earlier().new_version(level, false), before, deadline - lab().now());
        await(!is_overloaded(level, dut_id));
    }
}

void Restarting::see_through() const
{
    if (course_->restarts.empty() || std::exchange(course_->restarts.back().is_seen_through, true)) {
        return;
    }
    release_all();
    await_end();
    const Attempt& attempt = course_->restarts.back();
    if (phase_ == Phase::restarting && (attempt.lacks_help || attempt.has_outlasted_helpers)) {
        // While T3 runs, the DUT forwards as before, whatever has become of the adjacency.
        const Record* flooded =
            lab().await_dut(earlier().new_version(levels().front(), false), *attempt.before_launch, 0s);
        const Time earliest =
            std::min({attempt.held_until, horizon(), flooded != nullptr ? flooded->time - timing().reaction : never});
        lab().expect_loss(attempt.lacks_help ? "the neighbor did not help the DUT"
                                             : "the DUT's holding time ran out before the DUT was back",
                          std::max(earliest, lab().launched()));
    }
    if (phase_ == Phase::starting || attempt.lacks_help || attempt.has_outlasted_helpers) {
        await_recovery();
    }
    // The monitors need a hello on each circuit after the last LSP may have come.
    lab().run_for(timing().completion + 2 * timing().next_hello);
}

void Restarting::close() const
{
    see_through();
    judge_first_hellos();
    judge_end();
    judge_traffic();
    if (!course_->restarts.empty()) {
        report_lost_route(*course_->restarts.front().before_launch);
    }
    course_->restarts.clear();
}

/// The monitors cannot know whether the DUT kept its forwarding state, and so which flags its first hello needs.
void Restarting::judge_first_hellos() const
{
    const bool opens_with_sa = phase_ == Phase::starting && !is(Edition::draft_01);
    for (const Attempt& attempt : course_->restarts) {
        const Record* first = lab().await_dut(any_hello(circuits().front()), *attempt.before_launch, 0s);
        if (first == nullptr || restart_of(*first).value_or(Restart{}).ra ||
            (!opens_with_sa && phase_ == Phase::starting)) {
            continue;
        }
        // A hello without the Restart TLV may have cancelled T1 before the DUT's first hello.
        const judge::Pattern cancels{"", [&](const Record& each) {
                                         return each.sender == judge::Sender::tester && each.link == first->link &&
                                                each.number < first->number &&
                                                each.time + timing().tolerance >= first->time &&
                                                each.frame.isis<wire::isis::Hello>() != nullptr && !restart_of(each);
                                     }};
        if (!opens_with_sa && (is(Edition::draft_01) || !is_lan()) && lab().last(cancels) != nullptr) {
            continue;
        }
        const Ruling sets = sets_flags(restart_of(*first), opens_with_sa ? starting_hello : restarting_hello,
                                       "its first hello on each circuit");
        if (!sets.holds) {
            expect_rule(lab().check(opens_with_sa ? "rfc8706/4.3/sa-on-start" : "rfc8706/4.2/rr-on-restart",
                                    *attempt.before_launch),
                        *first, sets);
        }
    }
}

/// By now T2 has expired, unless the DUT has ended its restart or start.
void Restarting::judge_end() const
{
    if (course_->restarts.empty() || lab().timers().t2 == 0s) {
        return;
    }
    const Record& before = *course_->restarts.back().before_launch;
    const auto now = [&](const char* requirement) {
        return lab().check(requirement, before).from(lab().now()).within(timing().tolerance);
    };
    for (const Level level : phase_ == Phase::restarting ? levels() : std::vector<Level>()) {
        const judge::Pattern flooded = earlier().new_version(level, false);
        if (lab().await_dut(flooded, before, 0s) == nullptr) {
            lab().check("rfc8706/4.2/restarting-t2-expires", before).until(lab().now()).dut_sends(flooded);
        } else if (lab().holds(is_overloaded(level, dut_id)) && lab().now() > horizon() + timing().completion) {
            now(all_spf_done).reaches(!is_overloaded(level, dut_id));
        }
    }
    for (const Circuit& circuit : circuits()) {
        if (phase_ == Phase::starting && lab().holds(is_starting(circuit))) {
            now("rfc8706/4.3/starting-t2-expires").reaches(!is_starting(circuit));
        }
    }
}

void Restarting::judge_traffic() const
{
    for (std::size_t i = 0; i < course_->restarts.size() && !watched().empty(); ++i) {
        const Attempt& attempt = course_->restarts[i];
        const Time end = i + 1 < course_->restarts.size() ? course_->restarts[i + 1].began : lab().now();
        const auto expect = [&](const char* requirement, Time from, Time until) {
            if (until > from + timing().tolerance / 2) {
                lab().check(requirement, *attempt.before_launch).from(from).until(until).forwards(watched(), test_link);
            }
        };
        if (phase_ == Phase::starting) {
            expect(routes_as_normal, attempt.began, end);
            continue;
        }
        // The DUT updates its forwarding table at about the time of its first LSP.
        const Record* flooded =
            lab().await_dut(attempt.earlier.new_version(levels().front(), false), *attempt.before_launch, 0s);
        const Time update =
            flooded != nullptr ? std::clamp(flooded->time - timing().tolerance / 2, attempt.began, end) : end;
        const Time split = update > attempt.began + timing().tolerance / 2 ? update : attempt.began;
        expect(forwarding_unchanged, attempt.began, split);
        expect(routes_survive, split, end);
    }
}

} // namespace gracecheck::testcases::isis
