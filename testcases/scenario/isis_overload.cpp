// The overload bit in IS-IS scenarios: RFC 3277 sections 2 and 3.
#include "testcases/isis/remote.hpp"
#include "testcases/scenario/isis.hpp"

namespace gracecheck::testcases::scenario {

using namespace isis;

void IsisStage::add_remote_router()
{
    attach_far_router(scene(), {{&scene().neighbor(), 10}});
    const Time began = lab.now();
    const Flows flows = scene().probe(far_network, 2);
    lab.expect_loss("the scenario may cut the remote router off", began, never, flows);
    if (lab.wait_until([&] { return scene().arrives(flows, test_link); }, timing().completion)) {
        transit_ = flows;
    }
    scene().settle();
}

void IsisStage::set_overload(std::size_t router, bool is_set)
{
    if (router == the_neighbor) {
        judge_transit();
        overload_ = is_set ? &last_frame() : nullptr;
    }
    // The networks of an overloaded router stay reachable, but a restarting DUT may get the LSP at any time.
    if (restarting_) {
        disturb("a router changed its overload bit");
    }
    lab.step(says(router, is_set ? "sets the overload bit in its LSP" : "clears the overload bit in its LSP"));
    at(router).set_overload(is_set);
}

void IsisStage::judge_transit()
{
    const Record* before = std::exchange(overload_, nullptr);
    if (before == nullptr || transit_.empty() || first_hello_ != nullptr || !bafflers.empty() || has_unknown_action) {
        return;
    }
    // The DUT shows that it has the LSP by flooding the LSP.
    const Record* flooded =
        lab.await_dut(own_lsp({witness_link, scene().levels().front()}, neighbor_id, true), *before, 0s);
    const Time end = lab.now() - timing().tolerance;
    if (flooded == nullptr || flooded->time + timing().routing + timing().tolerance >= end) {
        return;
    }
    const auto check = [&](const char* requirement) {
        return lab.check(requirement, *flooded).from(flooded->time + timing().routing).until(end);
    };
    const bool is_required = is_role("helper") && !scene().is(Edition::draft_01);
    check(is_required ? "rfc8706/3.4.1.1/no-transit-through-overloaded" : "rfc3277/3/no-transit")
        .never_forwards(transit_, test_link);
    if (calm_until == never && steady_until_ == never &&
        !check("rfc3277/2/own-prefixes-reachable").forwards(scene().watched(), test_link)) {
        disturb("the DUT has no route to the networks of an overloaded router", flooded->time);
    }
}

void IsisStage::await_end_of_overload()
{
    if (!plan_.options.overload_time) {
        return;
    }
    // A starting router also keeps the bit set until it is synchronized.
    const Duration limit = *plan_.options.overload_time + scene().t2() + timing().recovery;
    for (const Level level : scene().levels()) {
        if (lab.holds(is_overloaded(level, dut_id)) && !lab.check("rfc3277/2/bit-cleared-on-trigger", last_frame())
                                                            .within(limit)
                                                            .reaches(!is_overloaded(level, dut_id))) {
            throw Concluded();
        }
    }
    scene().settle();
}

void IsisStage::judge_overload_time()
{
    if (!plan_.options.overload_time || !is_role("starter")) {
        return;
    }
    const Time end = std::min(timing().earliest_end(lab.launched() + *plan_.options.overload_time), lab.now());
    for (const Level level : scene().levels()) {
        const Circuit circuit{witness_link, level};
        if (end <= first_hello_->time || !lab.check("rfc3277/2/bit-set-after-boot", *first_hello_)
                                              .until(end)
                                              .dut_never_sends(own_lsp(circuit, dut_id, false))) {
            return;
        }
        if (const Record* first = lab.await_dut(own_lsp(circuit, dut_id, true), *first_hello_, 0s);
            first != nullptr && first->time + timing().completion + timing().tolerance < std::min(end, steady_until_)) {
            const Time until = std::min(end, steady_until_);
            lab.check("rfc3277/2/lsp-not-empty", *first)
                .from(until - timing().tolerance)
                .until(until)
                .reaches(lsp_has_prefix(level, dut_id, address_on(witness_link, dut_host).network()));
        }
    }
}

} // namespace gracecheck::testcases::scenario
