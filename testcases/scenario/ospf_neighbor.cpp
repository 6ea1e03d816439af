// The verbs with which an emulated OSPF router restarts: RFC 3623 section 2.
#include "judge/ospf_rules.hpp"
#include "testcases/scenario/ospf.hpp"

#include <fmt/format.h>

namespace gracecheck::testcases::scenario {

using namespace ospf;

namespace {

NeighborState state_in(const Argument& name)
{
    return name ? static_cast<NeighborState>(
                      name.one_of({"down", "init", "2-way", "exstart", "exchange", "loading", "full"}))
                : NeighborState::full;
}

} // namespace

void OspfStage::add_neighbor_verbs()
{
    add_event("router", "announce", {},
              {"period", "reason", "age", "address", "tlvs", "link", "lsa", "packet", "forgery"},
              [this](std::size_t router, const Argument& given) { announce(router, given); });
    add_event("router", "stop", {}, {}, [this](std::size_t router, const Argument& /*given*/) { stop(router); });
    add_event("router", "start", {}, {"state"},
              [this](std::size_t router, const Argument& given) { start(router, state_in(given["state"])); });
    add_event("router", "finish", {}, {}, [this](std::size_t router, const Argument& /*given*/) { finish(router); });
    add_event("router", "restart", {}, {"outage", "planned", "period", "reason", "age", "tlvs"},
              [this](std::size_t router, const Argument& given) { restart(router, given); });
    add_event("router", "flush", {}, {}, [this](std::size_t router, const Argument& /*given*/) {
        disturb("a router flushed its grace-LSA before the end of its restart");
        for (Neighbor* each : adjacencies_of(router)) {
            // MinLSArrival may discard the flush, so only an acknowledged flush counts.
            const Record* flush = each->end_of_help() ? deliver(*each, each->flushed_grace_lsa()) : nullptr;
            if (flush != nullptr && adjacencies_of(router).size() == 1) {
                refusals_.push_back({router, "rfc3623/3.2/exit-on-flush", flush, lab.now()});
            }
        }
    });
    add_event("router", "hold", {"state"}, {}, [this](std::size_t router, const Argument& given) {
        const NeighborState limit = state_in(given["state"]);
        lab.step(says(router, "takes no adjacency beyond state " + given["state"].text()));
        disturb("a router held its adjacency back");
        on_unsteady();
        at(router).router().hold(limit);
    });
    add_event("router", "help", {"helps"}, {}, [this](std::size_t router, const Argument& given) {
        const bool helps = given["helps"].flag(true);
        lab.step(says(router, helps ? "has helper mode enabled" : "exits helper mode, and has helper mode disabled"));
        if (helps) {
            at(router).router().help_on_request(dut_id);
        } else {
            disturb("a router did not help the DUT");
            at(router).router().stop_helping(dut_id);
        }
    });
    add_event("router", "withhold", {"what"}, {}, [this](std::size_t router, const Argument& given) {
        const std::size_t what = given["what"].one_of({"acknowledgments", "router-lsa", "grace-lsa"});
        if (what == 2) {
            lab.step(says(router, "deletes the DUT's grace-LSA from its database, and stays in helper mode"));
            std::ranges::for_each(adjacencies_of(router), &Neighbor::forget_grace_lsas);
            return;
        }
        if (what == 0) {
            lab.step(says(router, "stops acknowledging LSAs"));
            at(router).router().withhold_acknowledgments(true);
            states_.at(router).withholds_acknowledgments = true;
            return;
        }
        lab.step(says(router, "deletes the DUT's router-LSA from its database"));
        disturb("a router did not have the DUT's router-LSA");
        if (!peers_of(router).empty()) {
            lab.baffle_monitors(); // The DUT may or may not have got that LSA from another router first.
        }
        for (const Lsa& lsa : at(router).lsas_of(dut_id, LsaKind::router)) {
            at(router).router().forget(lsa.header.key);
        }
    });
}

const Record* OspfStage::deliver(Neighbor& from, const Lsa& lsa)
{
    const Record* sent = nullptr;
    if (from.router().is_running()) {
        const Record& before = last_frame();
        from.flood(lsa);
        const judge::Pattern update{"", [&](const Record& each) {
                                        const LsaHeader* header =
                                            from.segment().has(each) ? carried(each, lsa.header.key) : nullptr;
                                        return header != nullptr && header->sequence == lsa.header.sequence &&
                                               header->is_max_age() == lsa.header.is_max_age();
                                    }};
        sent = await_sent(update, before, timing_.delivery);
        lab.step(from.says(from.act_of(lsa)), sent != nullptr ? *sent : before);
    } else {
        Lsa aged = lsa;
        aged.header.age = std::min<std::uint16_t>(lsa.header.age + 1, max_age); // As flooding would.
        sent = send(from.frame(LinkStateUpdate{{aged}}), from.says(from.act_of(lsa)), false);
    }
    if (sent == nullptr) {
        return nullptr;
    }
    happened(*sent);
    return lab.await_dut(acknowledgment_of(from.segment(), lsa.header), *sent, timing_.delivery) != nullptr ? sent
                                                                                                            : nullptr;
}

void OspfStage::announce(std::size_t router, const Argument& given)
{
    std::vector<Neighbor*> links = adjacencies_of(router);
    if (given["link"]) {
        std::erase_if(links, [link = link_in(given["link"])](const Neighbor* each) { return each->link() != link; });
        if (links.empty()) {
            given["link"].refuse("is not a link of this router");
        }
    }
    if (given["forgery"]) {
        send_forged(router, given);
        return;
    }
    if (send_if_corrupt(router, given)) {
        return;
    }
    if (is_malformed(given)) {
        const Lsa lsa = grace_lsa(*links.front(), given);
        send_once(router, LinkStateUpdate{{lsa}}, given["packet"], "a malformed grace-LSA");
        return;
    }
    const bool was_down = !at(router).router().is_running();
    // The monitors know neither the DUT's policy for a renewal, nor what the DUT advertised before an unfinished start.
    if (const State& state = states_.at(router);
        (state.has_announced && (plan_.options.policy.planned_only || plan_.options.policy.max_period)) ||
        (!state.has_announced && lab.now() < std::ranges::max(states_, {}, &State::settles).settles) ||
        (calm_until != never && !was_down && !is_adjacent(router))) {
        lab.baffle_monitors();
    }
    // The other routers on the link help in any case, so that they cause no topology change.
    for (const Neighbor* peer : peers_of(router)) {
        peer->router().help(at(router).id());
    }
    states_.at(router).has_announced = true;
    std::erase_if(refusals_, [&](const Refusal& each) { return each.router == router; });
    bool is_whole = links.size() == adjacencies_of(router).size();
    const Record* grace = nullptr;
    Lsa lsa;
    for (Neighbor* each : std::vector(links.rbegin(), links.rend())) {
        lsa = grace_lsa(*each, given);
        grace = deliver(*each, lsa);
        is_whole = is_whole && grace != nullptr;
    }
    if (is_whole) {
        note_request(router, *grace, lsa, was_down);
    } else {
        disturb("the DUT did not acknowledge a grace-LSA on every link",
                std::max(round_began->time, lab.now() - 2 * timing_.delivery * std::ssize(links)));
        if (was_down) {
            lab.baffle_monitors(); // A router that is down does not retransmit.
        }
    }
}

void OspfStage::stop(std::size_t router)
{
    Neighbor& neighbor = at(router);
    if (!neighbor.router().is_running()) {
        return;
    }
    const Record* hello = lab.last({"", [&](const Record& each) {
                                        return each.frame.ospf<Hello>() != nullptr &&
                                               each.frame.as<wire::OspfDatagram>()->packet.router_id == neighbor.id();
                                    }});
    neighbor.go_down();
    State& state = states_.at(router);
    state.silent_since = lab.now();
    state.was_advertised = calm_until == never && scene_.so_far().lists(neighbor) && lab.holds(neighbor.advertised());
    state.has_pending_change = false;
    if (help_for(router) == nullptr) {
        state.times_out =
            hello->time + timing_.dead - timing_.tolerance - (adjacencies_of(router).size() > 1 ? timing_.hello : 0s);
    }
    is_witness_steady_ = is_witness_steady_ && router != the_witness;
    if (router == the_witness || is_prepared_ || is_dut_restarting()) {
        disturb("a router that the DUT needs went down");
    }
    if (is_prepared_ || is_dut_restarting()) {
        lab.baffle_monitors(); // RFC 3623 does not say how two neighbors restart at once.
    }
}

void OspfStage::start(std::size_t router, NeighborState limit)
{
    const Neighbor& neighbor = at(router);
    State& state = states_.at(router);
    judge_refusals(router);
    if (help_for(router) == nullptr) {
        disturb("a router started again without help");
        state.settles = lab.now() + timing_.adjacency_on(plan_.network) + timing_.settling;
    }
    // A DR that has restarted leaves out every router that is not back.
    const auto is_down = [](const Neighbor* peer) { return !peer->router().is_running(); };
    if (std::ranges::any_of(peers_of(router), is_down) && !plan_.network.dut_is_dr()) {
        disturb("several routers restarted on a network where the DUT is not DR");
        lab.baffle_monitors();
    }
    state.silent_since = state.times_out = never;
    neighbor.router().hold(limit);
    neighbor.router().start(state.has_announced ? speaker::ospf::Start::graceful : speaker::ospf::Start::cold);
    lab.step(says(router, state.has_announced ? "comes back in graceful restart" : "starts, without graceful restart"));
    for (std::size_t other = 0; other < states_.size(); ++other) {
        if (other != router && states_[other].has_announced && link_of(other) == link_of(router)) {
            neighbor.router().help(at(other).id());
        }
    }
    if (const Record* hello = await_sent(any_hello(neighbor.segment()), last_frame(), 0s)) {
        happened(*hello);
    }
}

bool OspfStage::is_adjacent(std::size_t router)
{
    // Two routers stay in state 2-Way if neither is DR or BDR.
    const auto is_done = [&](const Neighbor* adjacency, RouterId id) {
        const speaker::ospf::Interface& interface = adjacency->interface();
        const auto found = interface.neighbors.find(id);
        return found != interface.neighbors.end() &&
               (found->second.state == NeighborState::full ||
                (found->second.state == NeighborState::two_way && interface.elects() && !interface.is_waiting() &&
                 interface.designated.router.value != 0 && !interface.is_designated(interface.name) &&
                 !interface.is_designated(found->second.identity.address)));
    };
    return std::ranges::all_of(adjacencies_of(router), [&](const Neighbor* each) { return is_done(each, dut_id); }) &&
           std::ranges::all_of(peers_of(router), [&](const Neighbor* peer) {
               return !peer->router().is_running() || is_done(&at(router), peer->id());
           });
}

void OspfStage::finish(std::size_t router)
{
    Neighbor& neighbor = at(router);
    State& state = states_.at(router);
    if (!neighbor.router().is_running()) {
        start(router, NeighborState::full);
    }
    release(router);
    const Time began = lab.now();
    if (!lab.wait_until([&] { return is_adjacent(router); }, timing_.adjacency_on(plan_.network))) {
        catch_up();
        disturb("a router finished its restart before its adjacencies were Full");
    }
    if (!std::exchange(state.has_announced, false)) {
        return;
    }
    const auto is_away = [&](const Neighbor* peer) { return peer->end_of_help().has_value(); };
    if (std::ranges::any_of(peers_of(router), is_away) && !plan_.network.dut_is_dr()) {
        disturb("several routers restarted on a network where the DUT is not DR", began);
    }
    lab.run_for(timing_.delivery); // The DUT needs this time to reach Full too.
    try {
        happened(neighbor.finish_restart());
    } catch (const Inconclusive&) {
        disturb("the flush of a grace-LSA was lost", began);
        state.has_announced = !neighbor.is_full(); // The end of the round tries again.
    }
    catch_up();
    judge_refusals(router);
    if (Help* help = help_for(router)) {
        help->end = lab.now();
    }
    for (const Neighbor* peer : peers_of(router)) {
        peer->router().stop_helping(neighbor.id());
    }
}

void OspfStage::restart(std::size_t router, const Argument& given)
{
    const Duration outage = given["outage"] ? given["outage"].seconds() : timing_.hello;
    const bool is_planned = given["planned"].flag(true);
    if (is_planned) {
        announce(router, given);
    }
    stop(router);
    lab.step(fmt::format("The outage lasts for {}.", in_prose(outage)));
    pass(outage);
    if (!is_planned) {
        announce(router, given);
    }
    finish(router);
}

} // namespace gracecheck::testcases::scenario
