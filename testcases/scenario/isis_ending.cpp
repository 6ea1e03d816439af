// The end of a round of an IS-IS scenario: every restart completes, and the network must be as it was.
#include "testcases/scenario/isis.hpp"
#include "testcases/scenario/isis_timers.hpp"

namespace gracecheck::testcases::scenario {

using namespace isis;

void IsisStage::judge_suppression()
{
    const Record* hello = std::exchange(suppression_, nullptr);
    if (hello == nullptr || !is_role("helper") || scene().is(Edition::draft_01) || scene().role() == Role::not_dis ||
        scene().watched().empty() || !bafflers.empty() || has_unknown_action || !is_heard_) {
        return;
    }
    const Time from = hello->time + timing().next_hello + timing().completion;
    if (const Time end = lab.now() - timing().tolerance; from + timing().tolerance < end) {
        lab.check("rfc8706/3.2.2/spf-excludes-suppressed", *hello)
            .from(from)
            .until(end)
            .never_forwards(scene().watched(), test_link);
    }
}

void IsisStage::judge_round()
{
    judge_suppression();
    judge_transit();
    if (std::exchange(is_judged_, true) || !bafflers.empty() || has_unknown_action) {
        return;
    }
    const Phase phase = is_role("starter") ? Phase::starting : Phase::restarting;
    Time frozen_until{};
    closing([&] {
        frozen_until = judge_timers(*restarting_, phase, *first_hello_, steady_until_);
        judge_overload_time();
    });
    if (phase == Phase::restarting && !scene().watched().empty()) {
        judge_frozen_routes(forwarding_unchanged, lab.before_launch(), std::min(frozen_until, steady_until_));
    }
}

void IsisStage::restore()
{
    end_plan();
    for (std::size_t router = 0; router < priorities_.size(); ++router) {
        release(router);
        at(router).set_overload(false);
        at(router).set_priority(priorities_[router]);
    }
    const bool is_judged = bafflers.empty() && !has_unknown_action;
    if (restarting_) {
        restarting_->reset_help();
    }
    if (is_judged && first_hello_ != nullptr && is_role("restarter") && echoed_ > 0) {
        restarting_->see_through();
        judge_sequence_numbers();
    }
    if (is_judged) {
        closing([&] { helping_ ? helping_->close(*round_began) : restarting_->close(); });
    }
    if (std::ranges::any_of(lab.closing_checks(), judge::is_broken)) {
        throw Concluded();
    }
    scene().restore_routers();
    if (calm_until != never) {
        lab.expect_loss("the network is converging", lab.now());
        scene().await_recovery();
    }
    if (is_judged) {
        await_end_of_overload();
        judge_recovery();
    } else if (const std::size_t other = bafflers.contains(the_witness) ? the_neighbor : the_witness;
               !bafflers.contains(other)) {
        judge_service(other, serves_others);
    }
    stale_lsps_.clear();
    first_hello_ = nullptr;
    steady_until_ = never;
    is_heard_ = true;
}

void IsisStage::judge_sequence_numbers()
{
    for (const Level level : scene().levels()) {
        closing([&] {
            lab.check("rfc1142/7.3.16.1/higher-sequence-number", lab.before_launch())
                .until(lab.now() + timing().recovery)
                .dut_sends(lsp({witness_link, level}, {{dut_id}}, echoed_ + 2));
        });
    }
}

void IsisStage::judge_service(std::size_t router, const char* requirement)
{
    const Record& before = last_frame();
    for (const Level level : scene().levels()) {
        if (!lab.check(requirement, before)
                 .within(timing().recovery + (first_hello_ != nullptr ? scene().t2() : 0s))
                 .reaches(advertised(router, level))) {
            throw Concluded();
        }
    }
}

void IsisStage::judge_recovery()
{
    const bool has_restarted = first_hello_ != nullptr;
    const char* normal = back_in_service;
    if (has_restarted) {
        normal = is_role("starter") ? routes_as_normal : all_spf_done;
    }
    judge_service(the_witness, normal);
    judge_service(the_neighbor, normal);
    for (const Level level : has_restarted&& is_role("restarter") ? scene().levels() : std::vector<Level>()) {
        lab.check(all_spf_done, last_frame())
            .within(timing().recovery + scene().t2())
            .reaches(!is_overloaded(level, dut_id));
    }
    for (const auto& [circuit, id, sent] : stale_lsps_) {
        const char* of_fragment = scene().is(Edition::draft_01)
                                      ? "draft-ietf-isis-restart-01/4.3.1.2/stale-lsps-should-be-purged"
                                      : "rfc8706/3.4.1.1/stale-lsps-purged";
        lab.check(id.node.pseudonode != 0 ? "rfc8706/3.4.1.1/stale-pseudonode-purged" : of_fragment, *sent)
            .until(lab.now() + timing().recovery)
            .dut_sends(purge_of(circuit, id));
    }
    if (!scene().watched().empty()) {
        judge_routes(normal, normal, timing().recovery);
    }
}

} // namespace gracecheck::testcases::scenario
