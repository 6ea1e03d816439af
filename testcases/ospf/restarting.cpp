#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {

Restarting::Restarting(Lab& lab, const Network& network, const Options& options) : Scene(lab, network, options)
{
    lab.step("Helper mode is enabled on the emulated routers.");
    for (const Neighbor& helper : neighbors()) {
        helper.router().help(dut_id);
    }
}

Options Restarting::planned(const Lab& lab, Options options)
{
    options.restart = dut::RestartSupport::planned;
    options.dut_grace_period = options.dut_grace_period.value_or(2 * Timing(lab).long_period);
    return options;
}

const Record& Restarting::prepare()
{
    lab().require_dut(any_grace_lsa(), ask_to_prepare(), 0s);
    return *before_;
}

const Record& Restarting::ask_to_prepare()
{
    before_ = &witness().next_hello();
    lab().prepare_dut_restart();
    const auto announced = [&](const Neighbor& helper) { return announcement(helper) != nullptr; };
    lab().wait_until([&] { return std::ranges::all_of(neighbors(), announced); }, timing().delivery);
    return *before_;
}

const Record& Restarting::relaunch(std::string_view action)
{
    const auto advertised = [&] {
        return std::ranges::count_if(neighbors(), [&](const Neighbor& each) { return lab().holds(each.advertised()); });
    };
    const Time asked = lab().now();
    const std::ptrdiff_t at_first = lab().dut_is_attached() ? advertised() : 0;
    lab().restart_dut(action);
    launch_ = &lab().before_launch();
    // A slow command or operator must not make the DUT look as though it had given up early.
    if (lab().dut_is_attached() && lab().now() - asked > timing().tolerance) {
        if (period_ends_by(lab().now() + timing().adjacency + timing().settling)) {
            throw Inconclusive("the restart took so long that too little of the grace period is left");
        }
        if (!stalled_.empty() && advertised() < at_first) {
            throw Inconclusive("the restart came so late that the DUT had already timed out a silent neighbor");
        }
    }
    return *launch_;
}

const Record& Restarting::begin(const std::vector<Neighbor*>& stalled, Stall how)
{
    prepare();
    for (Neighbor* helper : stalled) {
        stall(*helper, how);
    }
    return relaunch();
}

const Record* Restarting::announcement(const Neighbor& to)
{
    return lab().await_dut(any_grace_lsa(to.segment()), *before_, 0s);
}

Time Restarting::expiry()
{
    const Record& record = lab().require_dut(any_grace_lsa(witness().segment()), *before_, 0s);
    if (const std::optional<Time> end = end_of_period(record, *own_grace_lsa(record))) {
        return *end;
    }
    throw Inconclusive("the DUT's grace-LSA in frame " + std::to_string(record.number) + " has no grace period");
}

void Restarting::stall(Neighbor& helper, Stall how)
{
    stalled_.insert(&helper.router());
    if (how == Stall::one_link) {
        helper.mute();
        return;
    }
    if (how == Stall::loading) {
        helper.step("withholds one LSA, so that its next adjacency stays in state Loading");
        helper.router().withhold_answers([id = helper.id()](const LsaKey& key) {
            return kind_of(key.type) == LsaKind::network && key.advertising_router == id;
        });
        return;
    }
    helper.step(how == Stall::silent
                    ? "stops sending packets"
                    : "withholds its Database Descriptions, so that its next adjacency stays in state ExStart");
    helper.router().impair([how](const speaker::Transmission& sent) {
        return how == Stall::silent && sent.frame.protocol() ? std::nullopt
                                                             : speaker::dropping<DatabaseDescription>(sent);
    });
}

const Record& Restarting::release()
{
    stalled_.clear();
    for (const Neighbor& helper : neighbors()) {
        helper.router().impair({});
        helper.router().withhold_answers({});
    }
    const Record& next =
        lab().next_sent({"a packet", [](const Record& record) { return record.frame.protocol().has_value(); }},
                        timing().hello + timing().tolerance);
    lab().step("The emulated routers stop withholding packets.", next);
    return next;
}

bool Restarting::expect_adjacent()
{
    // A virtual link waits for its transit area, and a helper for the end of sequence numbers that it remembers.
    const bool slow = network().layout == Layout::virtual_link || network().authentication;
    const Time deadline = lab().now() + (slow ? 2 : 1) * timing().adjacency;
    for (Neighbor& helper : neighbors()) {
        if (stalled_.contains(&helper.router())) {
            continue;
        }
        if (!lab().check(otherwise_normal, *launch_).until(deadline).dut_sends(helper.last_description())) {
            return false;
        }
        helper.await(NeighborState::loading);
    }
    return true;
}

bool Restarting::expect_restarting(Time end)
{
    const auto never = [&](const char* requirement, const judge::Pattern& pattern) {
        return lab().check(requirement, *launch_).until(end).dut_never_sends(pattern);
    };
    return never(not_early, flush_of_any_grace_lsa()) && never(no_origination, origination(lab().trace(), *launch_)) &&
           never(own_lsas_accepted, flush_of_own_lsa());
}

const Record* Restarting::expect_exit(std::string_view requirement, const Record& stimulus, Time deadline)
{
    const judge::Pattern sign = end_of_restart(lab().trace(), *launch_);
    return lab().check(requirement, stimulus).until(deadline).dut_sends(sign) ? lab().await_dut(sign, stimulus, 0s)
                                                                              : nullptr;
}

const Record* Restarting::expect_completion(const Record& stimulus)
{
    const Record* exit =
        expect_adjacent() ? expect_exit(when_adjacent, stimulus, lab().now() + timing().aftermath) : nullptr;
    if (exit != nullptr && period_ends_by(exit->time + Timing::age_step)) {
        throw Inconclusive("the DUT's grace period is shorter than the case configured, and expired before the restart "
                           "could complete");
    }
    return exit;
}

bool Restarting::period_ends_by(Time time)
{
    return before_ != nullptr && announcement(witness()) != nullptr && expiry() <= time;
}

} // namespace gracecheck::testcases::ospf
