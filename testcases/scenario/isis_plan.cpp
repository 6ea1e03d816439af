#include "testcases/scenario/isis_plan.hpp"

#include "testcases/scenario/common.hpp"

namespace gracecheck::testcases::scenario {

using isis::Levels;
using isis::Role;

IsisPlan::IsisPlan(const Outline& outline)
{
    const Value role{outline.role};
    if (Argument("role", &role).one_of({"base", "helper", "restarter", "starter"}) > 0) {
        needed = needs(outline.role);
    }
    read_dut({"dut", &outline.dut}, outline.role);
    const Argument topology("topology", &outline.topology);
    topology.allow_only({"network", "dut", "neighbors", "levels", "authentication", "remote_router", "other_area",
                         "equal_priority", "metrics", "multi_topology", "unnumbered", "bfd", "ecmp", "detour"});

    const bool is_lan = topology["network"] && topology["network"].one_of({"point-to-point", "broadcast"}) == 1;
    if (topology["dut"] && !is_lan) {
        topology["dut"].refuse("applies only to a broadcast network");
    }
    const Role on_lan = topology["dut"] && topology["dut"].one_of({"dis", "non-dis"}) == 1 ? Role::not_dis : Role::dis;
    auto levels = Levels::two;
    if (const Argument given = topology["levels"]; given.as<double>() != nullptr) {
        levels = static_cast<Levels>(given.integer(1, 2));
    } else if (given) {
        levels = static_cast<Levels>(given.one_of({"1", "2", "1-2"}) + 1);
    }
    network = {is_lan ? on_lan : Role::point_to_point, levels};

    neighbors = topology["neighbors"] ? topology["neighbors"].integer(1, most_neighbors) : 1;
    if (neighbors > 2 && !is_lan) {
        topology["neighbors"].refuse("can be above 2 only on a broadcast network");
    }
    if (const Argument tie = topology["equal_priority"]) {
        is_rival_lower = tie.one_of({"lower-mac", "higher-mac"}) == 0;
        if (network.role != Role::not_dis || neighbors < 2) {
            tie.refuse(R"(needs dut = "non-dis" and at least 2 neighbors)");
        }
    }
    options.second_link = neighbors == 2 && !is_lan;
    if (const Argument name = topology["authentication"]) {
        const isis::Authentication method =
            isis::authentications().at(name.one_of({"cleartext", "hmac-md5", "hmac-sha-256"}));
        options.key = method.key;
        key_requirement = method.requirement;
        needed = needed + method.needed();
    }
    read_remote(topology);
    read_features(topology);
}

void IsisPlan::read_features(const Argument& topology)
{
    const auto asks = [&](const char* key, bool is_possible, const char* otherwise, const Needs& more) {
        const bool is_wanted = topology[key].flag(false);
        if (is_wanted && !is_possible) {
            topology[key].refuse(otherwise);
        }
        needed = is_wanted ? needed + more : needed;
        return is_wanted;
    };
    const bool is_p2p = network.role == Role::point_to_point;
    if (const std::size_t style =
            topology["metrics"] ? topology["metrics"].one_of({"wide", "narrow", "transition"}) : 0;
        style > 0) {
        options.style.metrics = static_cast<wire::isis::Metrics>(style);
        needed = needed + needs(style == 1 ? "metrics.narrow" : "metrics.transition");
    }
    options.style.has_ipv6_topology = asks("multi_topology", true, "", needs("ipv6", "multi-topology"));
    options.is_unnumbered = asks("unnumbered", is_p2p, "needs a point-to-point network", needs("unnumbered"));
    has_ecmp = asks("ecmp", is_p2p && neighbors == 2, "needs neighbors = 2 on point-to-point links", needs("ecmp"));
    has_detour = asks("detour", !has_remote_router && !has_other_area,
                      "cannot be combined with remote_router or other_area", {});
    options.bfd = bfd_in(topology["bfd"]);
    if (options.bfd) {
        needed = needed + options.bfd->needed();
    }
}

void IsisPlan::read_remote(const Argument& topology)
{
    has_remote_router = topology["remote_router"].flag(false);
    has_other_area = topology["other_area"].flag(false);
    // At both levels at once, a route would be left at the other level.
    if (has_remote_router && network.levels == Levels::both) {
        topology["remote_router"].refuse("needs a topology with one level");
    }
    if (has_other_area && network.levels != Levels::both) {
        topology["other_area"].refuse(R"(needs levels = "1-2")");
    }
}

void IsisPlan::read_dut(const Argument& dut, std::string_view role)
{
    dut.allow_only({"overload_time", "judge_set_up"});
    options.judges_set_up = dut["judge_set_up"].flag(false);
    if (const Argument time = dut["overload_time"]) {
        if (role != "restarter" && role != "starter") {
            time.refuse(R"(needs role = "restarter" or "starter")");
        }
        const Seconds given(time.integer(1, 1800));
        options.overload_time = given;
        const auto is_settable = [given](const dut::Profile& profile) -> std::optional<std::string> {
            const auto claims = profile.protocols.find(wire::Protocol::isis);
            if (claims == profile.protocols.end() || given >= claims->second.timers.min_overload_time) {
                return std::nullopt;
            }
            return "the DUT's overload time cannot be as short as " + in_prose(given);
        };
        needed = needed + needs("overload-on-boot") + Needs{.conditions = {is_settable}};
    }
}

} // namespace gracecheck::testcases::scenario
