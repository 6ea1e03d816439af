#include "testcases/scenario/ospf_plan.hpp"

#include "testcases/ospf/restarting.hpp"
#include "testcases/scenario/common.hpp"

namespace gracecheck::testcases::scenario {

using ospf::Layout;
using ospf::Role;

OspfPlan::OspfPlan(const Outline& outline)
{
    const Value role{outline.role};
    const bool restarts = Argument("role", &role).one_of({"helper", "restarter"}) == 1;
    const Argument topology("topology", &outline.topology);
    topology.allow_only({"network", "dut", "neighbors", "area", "parallel_links", "authentication", "split_lsas",
                         "unnumbered", "bfd", "ecmp", "detour", "passive_area"});
    read_link(topology);
    read_areas(topology);
    if (const Argument method = topology["authentication"]) {
        network.authentication = static_cast<wire::ospf::Algorithm>(method.one_of({"simple", "md5", "hmac-sha-256"}));
        if (outline.protocol == wire::Protocol::ospfv3 &&
            network.authentication != wire::ospf::Algorithm::hmac_sha_256) {
            method.refuse("must be hmac-sha-256 in OSPFv3");
        }
    }
    options.form.split = topology["split_lsas"].flag(false);
    options.restart = restarts ? dut::RestartSupport::planned : dut::RestartSupport::none;
    read_features(topology, {"dut", &outline.dut}, outline.protocol);
    needed = needs(outline.role) + ospf::needs_of(network) + options.features.needed();
    read_dut({"dut", &outline.dut});
}

void OspfPlan::read_link(const Argument& topology)
{
    const std::size_t type =
        topology["network"] ? topology["network"].one_of({"point-to-point", "broadcast", "point-to-multipoint", "nbma"})
                            : 0;
    const std::int64_t count = topology["neighbors"] ? topology["neighbors"].integer(1, most_neighbors) : 1;
    const bool has_dr = type % 2 == 1;
    network.layout = type >= 2 ? Layout::no_multicast : Layout::plain;
    if (topology["dut"] && !has_dr) {
        topology["dut"].refuse("applies only to a broadcast or NBMA network");
    }
    if (has_dr) {
        network.role = std::array{Role::dr, Role::backup, Role::other}.at(
            topology["dut"] ? topology["dut"].one_of({"dr", "bdr", "drother"}) : 0);
    }
    if (network.layout == Layout::no_multicast && (count > 1 || network.role == Role::other)) {
        topology["network"].refuse("can have only one neighbor on the test link; use a broadcast network for more");
    }
    if (count > 2 && (!has_dr || network.role == Role::other)) {
        topology["neighbors"].refuse("can be above 2 only on a broadcast network where the DUT is DR or BDR");
    }
    network.third_router = network.role == Role::other || (count > 1 && network.role != Role::backup);
    options.more_neighbors =
        static_cast<std::uint8_t>(std::max<std::int64_t>(count - (network.third_router ? 2 : 1), 0));
}

void OspfPlan::read_areas(const Argument& topology)
{
    const Argument area = topology["area"];
    const std::size_t kind = area ? area.one_of({"backbone", "normal", "stub", "nssa", "transit"}) : 0;
    const bool is_parallel = topology["parallel_links"].flag(false);
    if (kind == 0 && !is_parallel) {
        return;
    }
    if (network.has_dr() || network.third_router || network.layout != Layout::plain || (kind != 0 && is_parallel)) {
        (kind != 0 ? area : topology["parallel_links"])
            .refuse("decides the links by itself, and cannot be combined with another key that does");
    }
    network =
        std::array{ospf::parallel_links, ospf::normal_area, ospf::stub_area, ospf::nssa_area, ospf::virtual_link}.at(
            kind);
}

void OspfPlan::read_features(const Argument& topology, const Argument& dut, wire::Protocol protocol)
{
    const auto asks = [](const Argument& key, bool is_possible, const char* otherwise) {
        if (key.flag(false) && !is_possible) {
            key.refuse(otherwise);
        }
        return key.flag(false);
    };
    const bool is_plain = network.layout == Layout::plain;
    const bool is_p2p = !network.has_dr() && (is_plain || network.layout == Layout::parallel);
    network.is_unnumbered = asks(topology["unnumbered"], is_p2p && protocol == wire::Protocol::ospfv2,
                                 "needs OSPFv2 and point-to-point links in the backbone");
    if (topology["bfd"] &&
        (options.more_neighbors > 0 || network.third_is_backup() || network.layout == Layout::virtual_link)) {
        topology["bfd"].refuse("needs a test link with one neighbor and no virtual link");
    }
    options.features = {
        .bfd = bfd_in(topology["bfd"]),
        .has_ecmp = asks(topology["ecmp"], is_p2p && is_plain && network.third_router,
                         "needs neighbors = 2 on point-to-point links in the backbone"),
        .has_detour = asks(topology["detour"], !network.has_areas(), "needs a topology with only the backbone"),
        .has_default_route =
            asks(dut["default_route"], !network.has_areas(), "needs a topology with only the backbone"),
        .has_range = asks(dut["range"], network.layout == Layout::border, R"(needs area = "normal")"),
        .has_translation = asks(dut["translator"], network.layout == Layout::nssa, R"(needs area = "nssa")"),
        .has_segment_routing = dut["segment_routing"].flag(false),
        .has_max_metric = asks(dut["max_metric"], !network.has_areas(), "needs a topology with only the backbone"),
        .has_passive_area =
            asks(topology["passive_area"], is_plain && (!network.third_router || network.third_is_backup()),
                 "needs a topology that leaves the second link free")};
}

void OspfPlan::read_dut(const Argument& dut)
{
    dut.allow_only({"grace_period", "unplanned", "asbr", "helper", "planned_only", "max_period", "strict_lsa_checking",
                    "default_route", "range", "translator", "segment_routing", "max_metric"});
    const auto asks = [&](bool is_wanted, const char* capability) {
        needed = is_wanted ? needed + needs(capability) : needed;
        return is_wanted;
    };
    for (const Argument& each : {dut["grace_period"], dut["unplanned"]}) {
        if (each && options.restart == dut::RestartSupport::none) {
            each.refuse(R"(needs role = "restarter")");
        }
    }
    if (dut["grace_period"]) {
        options.dut_grace_period = Seconds(dut["grace_period"].integer(1, 1800));
        needed = needed + ospf::settable_period();
    }
    if (asks(dut["unplanned"].flag(false), "restarter.unplanned")) {
        options.restart = dut::RestartSupport::unplanned;
    }
    options.dut_is_asbr = asks(dut["asbr"].flag(false), "asbr");
    options.policy.enabled = !asks(!dut["helper"].flag(true), "helper.policy.never");
    options.policy.planned_only = asks(dut["planned_only"].flag(false), "helper.policy.planned-only");
    options.policy.strict_lsa_checking = !asks(!dut["strict_lsa_checking"].flag(true), "helper.lax-lsa-checking");
    if (asks(static_cast<bool>(dut["max_period"]), "helper.policy.max-period")) {
        options.policy.max_period = Seconds(dut["max_period"].integer(1, 1800));
    }
}

} // namespace gracecheck::testcases::scenario
