// What every restart case does beside its own script: it sends probes, and brings the network back to normal.
#include "judge/monitor.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr int watch_rate = 5;

} // namespace

void Scene::complete_set_up()
{
    neighbor_->set_prefixes({remote_network(watched_network), remote_ipv6_network(watched_network)});
    converge();
    // Some routers show an adjacency only in their next regular hello.
    const Time shown = lab_->now() + timing_.next_hello + timing_.origination;
    settle();
    lab_->run_until(shown);
    const Flows flows = probe(watched_network, watch_rate);
    const Time began = lab_->now();
    // A DUT that does not forward can still be judged on its packets.
    const bool forwards = lab_->wait_until([&] { return arrives(flows, test_link); }, timing_.completion);
    lab_->expect_loss("the DUT did not forward the probes before any restart", began, forwards ? lab_->now() : never,
                      flows);
    watched_ = forwards ? flows : Flows();
    if (!options_.judges_set_up) {
        lab_->end_set_up();
    }
}

void Scene::restore_routers() const
{
    for (Peer* router : routers()) {
        speaker::isis::Help help{.names_addressee = !is(Edition::draft_01)};
        help.remaining_time = router->help.remaining_time;
        help.repeats_after = router->help.repeats_after;
        help.withheld = router->help.withheld;
        help.withheld_levels = router->help.withheld_levels;
        router->help = help;
        router->signal = is(Edition::draft_01) ? Restart{.remaining_time = 0} : Restart{};
        router->hold(AdjacencyState::up);
        router->edit_hellos({});
        router->impair({});
        if (!router->is_running()) {
            router->start();
        }
        if (router->is_paused()) {
            router->resume();
        }
        router->greet();
    }
    if (bfd_) {
        bfd_->resume();
    }
}

void Scene::await_recovery() const
{
    const auto is_back = [&](Level level) {
        return neighbor_->state_of(dut_id, level) == AdjacencyState::up && lab_->holds(advertised(level));
    };
    const Time deadline = lab_->now() + timing_.recovery;
    // A hello that is on its way may still take the adjacency down.
    lab_->run_for(timing_.next_hello + timing_.origination);
    for (; lab_->now() < deadline && !std::ranges::all_of(levels(), is_back);) {
        lab_->run_for(timing_.tolerance);
    }
    // The routes of an earlier SPF run may last for a while before they are lost, and then come back.
    lab_->run_for(timing_.next_hello + timing_.completion + (is_lan() ? timing_.election : 0s));
    lab_->wait_until([&] { return arrives(watched_, test_link); }, timing_.recovery);
    lab_->expect_no_more_loss(lab_->now());
}

bool Scene::expect_by_monitors(std::string_view requirement, const Record& stimulus) const
{
    const std::string dut = dut_id.str();
    std::optional<judge::Check> worst;
    for (judge::monitors::Episode& episode :
         judge::Watch(lab_->trace(), judge::monitors::Observer::Deadlines::ignored).finish(catalogue())) {
        for (judge::Check& each : episode.judgement.checks) {
            if (each.requirement.id == requirement && each.router == dut && each.frames.back() > stimulus.number &&
                (!worst || worst->verdict == judge::Verdict::pass)) {
                worst = std::move(each);
            }
        }
    }
    const Check check = lab_->check(requirement, stimulus);
    if (!worst || worst->verdict == judge::Verdict::inconclusive) {
        return check.is_undecided("the restart leaves the DUT as it was",
                                  worst ? "another violation came first"
                                        : "the network did not stay as it was before the restart");
    }
    const Record& shown =
        lab_->trace().records.at((worst->subject.frame != 0 ? worst->subject.frame : worst->frames.back()) - 1);
    return check.finds(shown, worst->expected,
                       {.holds = !is_broken(*worst), .text = worst->observed, .subject = worst->subject});
}

} // namespace gracecheck::testcases::isis
