#include "script/story.hpp"

#include <fmt/core.h>

#include <map>

namespace gracecheck::script {
namespace {

using Clauses = std::vector<std::string>;

Clauses clauses_of(const dut::HelperPolicy& policy)
{
    Clauses clauses;
    if (!policy.enabled) {
        clauses.emplace_back("never enter helper mode");
    }
    if (policy.planned_only) {
        clauses.emplace_back("help with planned restarts only");
    }
    if (!policy.strict_lsa_checking) {
        clauses.emplace_back("help without strict LSA checking");
    }
    if (policy.max_period) {
        clauses.push_back("help for at most " + in_prose(*policy.max_period));
    }
    if (policy.refused_router) {
        clauses.push_back("help any router but " + policy.refused_router->str());
    }
    return clauses;
}

Clauses clauses_of(const dut::OspfSetup& ospf, const dut::OspfSetup* earlier)
{
    using enum dut::RestartSupport;
    Clauses clauses = clauses_of(ospf.helper);
    if (ospf.restart != none) {
        clauses.push_back(fmt::format(
            "perform {} restarts with {}", ospf.restart == planned ? "planned" : "planned and unplanned",
            ospf.grace_period ? "a grace period of " + in_prose(*ospf.grace_period) : "its default grace period"));
    } else if (earlier != nullptr && earlier->restart != none) {
        clauses.emplace_back("restart without graceful restart");
    } else if (clauses.empty()) {
        clauses.emplace_back("help restarting neighbors");
    }
    if (!ospf.external_networks.empty()) {
        clauses.emplace_back("advertise external routes");
    }
    if (ospf.has_default_route) {
        clauses.emplace_back("originate a default route");
    }
    if (ospf.range) {
        clauses.push_back("summarize the address range " + to_string(*ospf.range));
    }
    if (ospf.has_segment_routing) {
        clauses.emplace_back("run segment routing");
    }
    if (ospf.max_metric_time) {
        clauses.push_back("advertise the maximum metric for " + in_prose(*ospf.max_metric_time) + " after a start");
    }
    if (ospf.key) {
        constexpr std::array names{"a simple password", "MD5", "HMAC-SHA-256"};
        clauses.push_back(fmt::format("authenticate with {}", names.at(static_cast<std::size_t>(ospf.key->algorithm))));
    }
    return clauses;
}

Clauses clauses_of(const dut::IsisSetup& isis)
{
    Clauses clauses;
    if (isis.overload_time) {
        clauses.push_back("keep the overload bit for " + in_prose(*isis.overload_time) + " after a boot");
    }
    if (isis.style.metrics != wire::isis::Metrics::wide) {
        clauses.emplace_back(isis.style.metrics == wire::isis::Metrics::narrow ? "use narrow metrics"
                                                                               : "use both narrow and wide metrics");
    }
    if (isis.style.has_ipv6_topology) {
        clauses.emplace_back("route IPv6 in a topology of its own");
    }
    if (isis.key) {
        using enum wire::isis::Algorithm;
        const std::map<wire::isis::Algorithm, std::string> names{
            {cleartext, "a cleartext password"}, {hmac_md5, "HMAC-MD5"}, {hmac_sha_256, "HMAC-SHA-256"}};
        clauses.push_back("authenticate with " + names.at(isis.key->algorithm));
    }
    return clauses;
}

} // namespace

std::string in_prose(const std::vector<std::string>& parts)
{
    std::string text;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        const char* joint = i + 1 == parts.size() ? " and " : ", ";
        text += (i == 0 ? "" : joint) + parts[i];
    }
    return text;
}

std::string in_prose(Duration duration)
{
    return fmt::format("{:g} s", in_seconds(duration));
}

std::string in_prose(wire::isis::Levels levels)
{
    constexpr std::array names{"no level", "level 1", "level 2", "levels 1 and 2"};
    return names.at(static_cast<std::size_t>(levels));
}

std::string settings_of(const dut::Setup& setup, const dut::Setup& earlier)
{
    const auto* ospf = std::get_if<dut::OspfSetup>(&setup.routing);
    Clauses clauses = ospf != nullptr ? clauses_of(*ospf, std::get_if<dut::OspfSetup>(&earlier.routing))
                                      : clauses_of(std::get<dut::IsisSetup>(setup.routing));
    for (const dut::Interface& interface : setup.interfaces) {
        if (interface.has_bfd) {
            clauses.push_back(fmt::format("run {}BFD on the {} link",
                                          setup.has_independent_bfd ? "control-plane independent " : "",
                                          interface.link_name));
        }
        if (interface.is_passive) {
            clauses.push_back(
                fmt::format("treat the {} link as passive, in area {}", interface.link_name, interface.area.str()));
        }
        if (interface.attachment.peer) {
            clauses.push_back(fmt::format("treat the {} link as unnumbered", interface.link_name));
        }
    }
    return in_prose(clauses);
}

std::string effect_of(std::string_view action)
{
    const std::map<std::string_view, std::string> effects{
        {"prepare_restart", "is told to prepare a graceful restart"},
        {"cancel_restart", "is told to cancel its restart"},
        {"restart", "is told to restart its routing software"},
        {"planned_restart", "is told to announce a restart and to restart its routing software"},
        {"crash", "crashes: its routing software is killed and started again"},
        {"reboot", "is rebooted, and so loses its forwarding state"},
        {"disable_helper", "is told to disable helper mode"},
        {"withdraw_external", "is told to withdraw its external routes"}};
    const auto found = effects.find(action);
    return found != effects.end() ? found->second : fmt::format("is told to run the action '{}'", action);
}

} // namespace gracecheck::script
