// What a production network has around a restart: other metric styles, BFD, equal-cost paths and a detour.
#include "testcases/addresses.hpp"
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {

using wire::isis::Metrics;

std::vector<Feature> features()
{
    const std::vector<Network> some{
        {Role::point_to_point, Levels::two}, {Role::dis, Levels::one}, {Role::not_dis, Levels::two}};
    return {{"narrow-metrics", "narrow metrics", {.style = {Metrics::narrow}}, needs("metrics.narrow"), some},
            {"transition-metrics",
             "both narrow and wide metrics",
             {.style = {Metrics::transition}},
             needs("metrics.transition"),
             {some.front()}},
            {"multi-topology",
             "IPv6 in a topology of its own",
             {.style = {.has_ipv6_topology = true}},
             needs("ipv6", "multi-topology"),
             some},
            {"unnumbered-link", "an unnumbered link", {.is_unnumbered = true}, needs("unnumbered"), {some.front()}}};
}

/// A case that is about a style must not pass on a DUT that uses another style.
void Scene::require_style() const
{
    const wire::isis::Style seen = witness_->config().style;
    if (options_.style.metrics != Metrics::wide && seen.metrics != options_.style.metrics) {
        throw Inconclusive("the DUT's LSPs do not have the kind of metrics that the case has configured");
    }
    if (options_.style.has_ipv6_topology && !seen.has_ipv6_topology) {
        throw Inconclusive("the DUT's hellos do not list the IPv6 topology that the case has configured");
    }
}

const BfdEnd& Scene::bfd() const
{
    if (!bfd_) {
        throw std::logic_error("the scene has no BFD");
    }
    return *bfd_;
}

Pdu Scene::in_style(Pdu lsp) const
{
    lsp.tlvs = restyled(lsp.tlvs, witness_->config().style);
    return sealed(lsp);
}

Peer& Scene::add_third_on_second_link()
{
    Peer& third = add_router(third_id, port(second_link, third_host), dut_priority);
    third.help = witness_->help;
    step(third, "comes up on a second link");
    third.start();
    for (const Level level : levels()) {
        lab_->require(lsp_lists(level, {dut_id}, {third_id}), timing_.election + timing_.reaction);
    }
    lab_->run_for(timing_.next_hello + timing_.origination);
    settle();
    return third;
}

Spread Scene::share_network(Peer& third)
{
    const wire::IpPrefix shared = remote_network(shared_network);
    lab_->step("The neighbor and the third router advertise " + to_string(shared) + " at the same cost.");
    for (Peer* router : {neighbor_, &third}) {
        std::vector<wire::IpPrefix> prefixes = router->prefixes();
        prefixes.push_back(shared);
        router->set_prefixes(std::move(prefixes));
    }
    lab_->run_for(timing_.completion);
    settle();
    return {*lab_, shared, timing_.recovery};
}

void Scene::add_detour()
{
    lab_->step("The neighbor and the witness advertise a link between them, which is a longer way around the DUT.");
    neighbor_->set_remote_neighbors({{{witness_id}, detour_cost}});
    witness_->set_remote_neighbors({{{neighbor_id}, detour_cost}});
    lab_->run_for(timing_.completion);
    settle();
}

judge::RouteQuery Scene::watched_route() const
{
    return {witness_id, remote_network(watched_network), levels().front()};
}

void Scene::report_route(const Record& since) const
{
    if (watched_.empty()) {
        throw Inconclusive("the DUT did not forward the probes before any restart");
    }
    testcases::report_route(*lab_, since, watched_route(), watched_.front());
}

void Scene::report_lost_route(const Record& since) const
{
    if (!watched_.empty()) {
        report_unintended_gaps(*lab_, since, watched_route(), watched_.front());
    }
}

const Record& Scene::set_second_link(bool is_up) const
{
    lab_->step(is_up ? "The second link comes up." : "The second link goes down.");
    lab_->baffle_monitors(); // The capture lacks what the DUT sends on a link that is down.
    lab_->set_link(second_link, is_up);
    return lab_->trace().records.back();
}

} // namespace gracecheck::testcases::isis
