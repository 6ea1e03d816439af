#include "testcases/scenario/isis.hpp"

#include "testcases/isis/remote.hpp"

namespace gracecheck::testcases::scenario {

using namespace isis;

IsisStage::IsisStage(Lab& its_lab, const Outline& outline) : CommonStage(its_lab, outline), plan_(outline)
{
    if (is_role("restarter") || is_role("starter")) {
        restarting_ = std::make_unique<Restarting>(
            lab, plan_.network, is_role("starter") ? Phase::starting : Phase::restarting, plan_.options);
    } else {
        helping_ = std::make_unique<Helping>(lab, plan_.network, plan_.options);
    }
    add_neighbors();
    await_end_of_overload();
    if (plan_.has_other_area) {
        attach_other_area(scene());
    }
    const std::size_t flow = scene().watched().empty() ? lab.trace().flows.size() - 1 : scene().watched().front();
    if (plan_.has_remote_router) {
        add_remote_router();
    }
    if (plan_.has_detour) {
        scene().add_detour();
    }
    if (plan_.has_ecmp) {
        spread = scene().share_network(*scene().routers().back());
    }
    for (const Peer* router : scene().routers()) {
        priorities_.push_back(router->config().circuits.front().priority);
    }
    if (!plan_.options.judges_set_up) {
        lab.end_set_up();
    }
    open(scene().routers().size(), remote_network(watched_network), flow);
    add_neighbor_verbs();
    add_helper_verbs();
    add_database_verbs();
    add_packet_verbs();
    add_dut_verbs();
    add_expectations();
}

void IsisStage::add_neighbors()
{
    if (plan_.neighbors == 1) {
        return;
    }
    lab.step(plan_.neighbors == 2
                 ? "A second neighbor becomes adjacent to the DUT."
                 : std::to_string(plan_.neighbors - 1) + " more neighbors become adjacent to the DUT.");
    for (std::size_t i = 0; i + 1 < plan_.neighbors; ++i) {
        const auto host = static_cast<std::uint8_t>(third_host + i);
        speaker::Port port = scene().port(scene().is_lan() ? test_link : second_link, host);
        const bool is_rival = i == 0 && plan_.is_rival_lower.has_value();
        if (is_rival) {
            port.mac = plan_.is_rival_lower == true ? wire::MacAddress{{0, 0, 0, 0, 0, 1}}
                                                    : wire::MacAddress{{0xfe, 0xff, 0xff, 0xff, 0xff, 0xfe}};
        }
        scene()
            .add_router(i == 0 ? third_id : system_id(further_routers, host), port, is_rival ? dut_priority : 1)
            .start();
    }
    if (restarting_) {
        restarting_->reset_help();
    }
    const auto is_in_step = [&](const Peer* router) {
        return std::ranges::all_of(scene().levels(), [&](Level level) {
            return router->state_of(dut_id, level) == AdjacencyState::up &&
                   router->find(level, {{witness_id}}) != nullptr;
        });
    };
    lab.require(
        "every neighbor is adjacent to the DUT and has received the witness's LSP",
        [&] { return std::ranges::all_of(scene().routers(), is_in_step); },
        timing().election + timing().synchronization);
    lab.run_for(timing().election);
    scene().settle();
}

void IsisStage::report_detour()
{
    if (plan_.has_detour && !scene().watched().empty()) {
        scene().report_route(*round_began);
    }
}

bool IsisStage::bears_loss_of(PacketType packet, std::int64_t count) const
{
    return count == 1 && packet == PacketType::psnp;
}

std::vector<Circuit> IsisStage::circuits_of(std::size_t router)
{
    return link_of(router) == test_link ? scene().circuits()
                                        : std::vector<Circuit>{{link_of(router), scene().levels().front()}};
}

Levels IsisStage::levels_in(const Argument& given) const
{
    const Levels levels = given ? static_cast<Levels>(given.integer(1, 2)) : plan_.network.levels;
    if (given && plan_.network.levels != Levels::both && levels != plan_.network.levels) {
        given.refuse("is not a level of this topology");
    }
    return levels;
}

judge::Condition IsisStage::advertised(std::size_t router, Level level)
{
    if (router == the_neighbor) {
        return scene().advertised(level);
    }
    if (link_of(router) != test_link) {
        return lsp_lists(level, {dut_id}, {at(router).config().id});
    }
    if (scene().role() != Role::dis) {
        throw Mistake("the DUT's LSPs do not list this router, because neither the router nor the DUT is DIS");
    }
    return pseudonode_lists(level, dut_id, {at(router).config().id});
}

void IsisStage::add_expectations()
{
    const auto level_in = [this](const Argument& given) { return each_of(levels_in(given["level"])).back(); };
    const auto listed = [this, level_in](const Argument& given) {
        return advertised(given["router"].handle("router"), level_in(given));
    };
    add_expectation("advertises", {"router"}, {"level"}, listed);
    add_expectation("withdraws", {"router"}, {"level"}, [=](const Argument& given) { return !listed(given); });
    add_expectation("elects", {"router"}, {"level"}, [this, level_in](const Argument& given) {
        const std::size_t router = given["router"].handle("router");
        if (!scene().is_lan() || link_of(router) != test_link) {
            given["router"].refuse("is on a network that has no DIS");
        }
        return names_as_dis({test_link, level_in(given)}, at(router).config().id);
    });
    add_expectation("is_overloaded", {}, {"level"},
                    [=](const Argument& given) { return is_overloaded(level_in(given), dut_id); });
    add_expectation("sends", {}, {"packet", "link", "rr", "ra", "sa", "pr", "pa", "origin", "purged"},
                    [this](const Argument& given) { return pattern_in(given); });
}

} // namespace gracecheck::testcases::scenario
