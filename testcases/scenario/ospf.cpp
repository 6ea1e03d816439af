#include "testcases/scenario/ospf.hpp"

namespace gracecheck::testcases::scenario {

using namespace ospf;

OspfStage::OspfStage(Lab& its_lab, const Outline& outline)
    : CommonStage(its_lab, outline), plan_(outline), scene_(its_lab, plan_.network, [&] {
          Options options = plan_.options;
          if (options.restart != dut::RestartSupport::none) {
              options.dut_grace_period = Restarting::planned(its_lab, options).dut_grace_period;
          }
          return options;
      }())
{
    const bool has_twin = scene_.twin().id() == scene_.restarter().id();
    states_.resize(scene_.neighbors().size() - (has_twin ? 1 : 0));
    for (const Neighbor* peer : peers_of(the_neighbor)) {
        peer->router().stop_helping(scene_.restarter().id());
    }
    if (is_role("restarter") && !plan_.network.has_areas() && scene_.so_far().traffic_since) {
        Route& external = route_to(routes_behind(scene_.witness().router()).back(), test_link, 1);
        external.router = the_witness;
        external.is_advertised = true;
    }
    spread = scene_.so_far().spread;
    lab.end_set_up();
    open(states_.size(), remote_prefix(scene_.version(), probed_network), scene_.flow());
    add_neighbor_verbs();
    add_database_verbs();
    add_packet_verbs();
    add_dut_verbs();
    add_expectations();
}

std::vector<Neighbor*> OspfStage::adjacencies_of(std::size_t router)
{
    std::vector<Neighbor*> all;
    for (Neighbor& each : scene_.neighbors()) {
        if (each.id() == at(router).id()) {
            all.push_back(&each);
        }
    }
    return all;
}

std::vector<Neighbor*> OspfStage::peers_of(std::size_t router)
{
    std::vector<Neighbor*> all;
    for (Neighbor& each : scene_.neighbors()) {
        if (each.id() != at(router).id() && each.link() == at(router).link()) {
            all.push_back(&each);
        }
    }
    return all;
}

bool OspfStage::bears_loss_of(PacketType packet, std::int64_t count) const
{
    // Without Database Descriptions, an adjacency that is forming only waits in state ExStart.
    return packet == PacketType::description ||
           (count == 1 && packet != PacketType::any && packet != PacketType::hello);
}

void OspfStage::release(std::size_t router)
{
    Router& released = at(router).router();
    released.withhold_acknowledgments(false);
    released.hold(NeighborState::full);
    // An adjacency that comes up changes the DUT's LSAs, which ends the help for every other router.
    if (!helps_.empty() && help_for(router) == nullptr && released.is_running() && !is_adjacent(router)) {
        disturb("an adjacency that was held back came up");
    }
    State& state = states_.at(router);
    if (std::exchange(state.withholds_acknowledgments, false) && changing_until_ > round_began->time) {
        changing_until_ = lab.now() + timing_.settling;
    }
    state.has_pending_change = state.may_have_pending_refresh = false;
}

void OspfStage::report_detour()
{
    if (plan_.options.features.has_detour) {
        scene_.report_route(*round_began);
    }
}

void OspfStage::add_expectations()
{
    const auto router_in = [this](const Argument& given) -> const Neighbor& {
        return at(given["router"].handle("router"));
    };
    const auto advertised = [this, router_in](const Argument& given) {
        if (!scene_.so_far().lists(router_in(given))) {
            given["router"].refuse("is not in the DUT's LSAs, because neither that router nor the DUT is DR");
        }
        return router_in(given).advertised();
    };
    add_expectation("advertises", {"router"}, {}, advertised);
    add_expectation("withdraws", {"router"}, {}, [=](const Argument& given) { return !advertised(given); });
    add_expectation("elects", {"router"}, {}, [router_in](const Argument& given) {
        const Neighbor& elected = router_in(given);
        if (!elected.interface().elects()) {
            given["router"].refuse("is on a network that has no DR");
        }
        return names_as_dr(elected.segment(), elected.address());
    });
    add_expectation("sends", {}, {"packet", "link", "lsa", "origin", "flushed"},
                    [this](const Argument& given) { return pattern_in(given); });
}

} // namespace gracecheck::testcases::scenario
