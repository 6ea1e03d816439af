#include "dut/configuration.hpp"

#include "dut/template_names.hpp"

#include <fmt/format.h>
#include <kainjow/mustache.hpp>

namespace gracecheck::dut {
namespace {

using kainjow::mustache::data;
using Values = kainjow::mustache::object;

data text(const std::string& value)
{
    return {value};
}

data flag(bool value)
{
    return {value ? data::type::bool_true : data::type::bool_false};
}

data seconds(std::optional<Seconds> value)
{
    return value ? text(std::to_string(value->count())) : flag(false);
}

template <class Item>
data texts(const std::vector<Item>& items)
{
    kainjow::mustache::list list;
    for (const Item& item : items) {
        list.push_back(text(wire::to_string(item)));
    }
    return list;
}

Values values_of(const Interface& interface)
{
    const wire::Ipv4Prefix address = interface.attachment.address;
    const std::vector<wire::Ipv6Prefix>& ipv6 = interface.attachment.ipv6_addresses;
    const std::optional<wire::Ipv4Address>& peer = interface.attachment.peer;
    const bool multicast = interface.neighbors.empty();
    return {{"name", text(interface.attachment.name)},
            {"address", text(address.address.str())},
            {"mtu", text(std::to_string(interface.mtu))},
            {"mac", text(interface.attachment.mac.str())},
            {"link_local", ipv6.empty() ? flag(false) : text(ipv6.front().address.str())},
            {"prefix_length", text(std::to_string(address.length))},
            {"network", text(address.network().str())},
            {"ipv6_address", ipv6.size() < 2 ? flag(false) : text(ipv6.back().address.str())},
            {"broadcast", flag(interface.broadcast && multicast)},
            {"point_to_point", flag(!interface.broadcast && multicast)},
            {"nbma", flag(interface.broadcast && !multicast)},
            {"point_to_multipoint", flag(!interface.broadcast && !multicast)},
            {"neighbors", texts(interface.neighbors)},
            {"area_id", text(interface.area.str())},
            {"bfd", flag(interface.has_bfd)},
            {"passive", flag(interface.is_passive)},
            {"unnumbered", flag(peer.has_value())},
            {"peer_address", peer ? text(peer->str()) : flag(false)},
            {"priority", text(std::to_string(interface.priority))}};
}

/// All of them, or those of one area.
data list_of(const std::vector<Interface>& interfaces, std::optional<wire::ospf::AreaId> area = std::nullopt)
{
    kainjow::mustache::list list;
    for (const Interface& interface : interfaces) {
        if (!area || interface.area == area) {
            list.emplace_back(values_of(interface));
        }
    }
    return list;
}

Values values_of(wire::ospf::AreaId area, const OspfSetup& ospf, const std::vector<Interface>& interfaces)
{
    const bool backbone = area == wire::ospf::AreaId{};
    return {{"area_id", text(area.str())},
            {"stub", flag(!backbone && ospf.stub)},
            {"nssa", flag(!backbone && ospf.nssa)},
            {"virtual_neighbor", !backbone && ospf.virtual_neighbor ? text(ospf.virtual_neighbor->str()) : flag(false)},
            {"range", !backbone && ospf.range ? text(wire::to_string(*ospf.range)) : flag(false)},
            {"interfaces", list_of(interfaces, area)}};
}

Values values_of(const OspfSetup& ospf, const Setup& setup, const Timers& /*timers*/)
{
    using wire::ospf::Algorithm;
    const HelperPolicy& helper = ospf.helper;
    const bool v2 = ospf.version == wire::ospf::Version::v2;
    const auto secret_if = [&](Algorithm algorithm) {
        return ospf.key && ospf.key->algorithm == algorithm ? text(ospf.key->secret) : flag(false);
    };
    std::set<wire::ospf::AreaId> area_ids;
    std::ranges::transform(setup.interfaces, std::inserter(area_ids, area_ids.end()), &Interface::area);
    kainjow::mustache::list areas;
    for (const wire::ospf::AreaId area : area_ids) {
        areas.emplace_back(values_of(area, ospf, setup.interfaces));
    }
    return {{"router_id", text(ospf.router_id.str())},
            {"helper", flag(helper.enabled)},
            {"helper_planned_only", flag(helper.planned_only)},
            {"helper_max_period", seconds(helper.max_period)},
            {"helper_refused_router", helper.refused_router ? text(helper.refused_router->str()) : flag(false)},
            {"helper_accepted_routers", texts(helper.accepted_routers)},
            {"strict_lsa_checking", flag(helper.strict_lsa_checking)},
            {"grace_period", seconds(ospf.grace_period)},
            {"restarter", flag(ospf.restart != RestartSupport::none)},
            {"restarter_unplanned", flag(ospf.restart == RestartSupport::unplanned)},
            {"ospf_version", text(v2 ? "2" : "3")},
            {"ip_version", text(v2 ? "4" : "6")},
            {"areas", areas},
            {"asbr", flag(!ospf.external_networks.empty())},
            {"external_networks", texts(ospf.external_networks)},
            {"default_route", flag(ospf.has_default_route)},
            {"default_prefix", text(v2 ? "0.0.0.0/0" : "::/0")},
            {"segment_routing", flag(ospf.has_segment_routing)},
            {"max_metric_time", seconds(ospf.max_metric_time)},
            {"simple_key", secret_if(Algorithm::simple)},
            {"md5_key", secret_if(Algorithm::md5)},
            {"hmac_sha_256_key", secret_if(Algorithm::hmac_sha_256)},
            {"key_id", text(std::to_string(ospf.key.value_or(wire::ospf::Key{}).id))}};
}

Values values_of(const IsisSetup& isis, const Setup& /*setup*/, const Timers& timers)
{
    using wire::isis::Algorithm;
    using wire::isis::Levels;
    const auto secret_if = [&](Algorithm algorithm) {
        return isis.key && isis.key->algorithm == algorithm ? text(isis.key->secret) : flag(false);
    };
    return {{"net", text(fmt::format("{}.{}.00", isis.area.str(), isis.system_id.str()))},
            {"area", text(isis.area.str())},
            {"system_id", text(isis.system_id.str())},
            {"level_1_only", flag(isis.levels == Levels::one)},
            {"level_2_only", flag(isis.levels == Levels::two)},
            {"both_levels", flag(isis.levels == Levels::both)},
            {"cleartext_key", secret_if(Algorithm::cleartext)},
            {"hmac_md5_key", secret_if(Algorithm::hmac_md5)},
            {"hmac_sha_256_key", secret_if(Algorithm::hmac_sha_256)},
            {"key_id", text(std::to_string(isis.key.value_or(wire::isis::Key{}).id))},
            {"overload_time", seconds(isis.overload_time)},
            {"narrow_metrics", flag(isis.style.metrics == wire::isis::Metrics::narrow)},
            {"transition_metrics", flag(isis.style.metrics == wire::isis::Metrics::transition)},
            {"multi_topology", flag(isis.style.has_ipv6_topology)},
            {"t1", seconds(timers.t1)},
            {"t1_expirations", text(std::to_string(timers.t1_expirations))},
            {"t2", seconds(timers.t2)},
            {"hello_multiplier", text(std::to_string(timers.dead_interval / timers.hello_interval))}};
}

Values values_of(const Setup& setup, const Timers& timers)
{
    Values values = std::visit([&](const auto& routing) { return values_of(routing, setup, timers); }, setup.routing);
    const bool isis = std::holds_alternative<IsisSetup>(setup.routing);
    for (const auto& [name, member] : named_timers(isis ? wire::Protocol::isis : wire::Protocol::ospfv2)) {
        values.emplace(name, seconds(timers.*member));
    }
    values.emplace("interfaces", list_of(setup.interfaces));
    values.emplace("bfd", flag(std::ranges::any_of(setup.interfaces, &Interface::has_bfd)));
    values.emplace("bfd_independent", flag(setup.has_independent_bfd));
    kainjow::mustache::list unused;
    std::ranges::transform(setup.unused_interfaces, std::back_inserter(unused), text);
    values.emplace("unused_interfaces", unused);
    return values;
}

std::string render(const std::string& text_template, Values values, const Secrets& secrets, const Secrets& group)
{
    for (const auto& [prefix, members] : {std::pair("secret", &secrets), std::pair("group", &group)}) {
        Values named;
        for (const auto& [name, value] : *members) {
            named.emplace(name, text(value));
        }
        values.emplace(prefix, named);
    }
    kainjow::mustache::mustache engine(text_template);
    engine.set_custom_escape([](const std::string& value) { return value; });
    return engine.render(data(values));
}

TemplateNames::Kinds kinds_of(const Values& values)
{
    using Kind = TemplateNames::Kind;
    TemplateNames::Kinds kinds;
    for (const auto& [name, value] : values) {
        // A set-up has only one of the keys.
        const Kind single = value.is_string() || name.ends_with("_key") ? Kind::value : Kind::flag;
        kinds[name] = value.is_list() ? Kind::list : single;
    }
    return kinds;
}

/// From a set-up in which every optional value is given.
TemplateNames names_for(wire::Protocol protocol)
{
    const Interface interface{.attachment = {.ipv6_addresses = {{}, {}}, .peer = wire::Ipv4Address()}};
    const OspfSetup ospf{.helper = {.max_period = 1s, .refused_router = wire::Ipv4Address()},
                         .grace_period = 1s,
                         .virtual_neighbor = wire::Ipv4Address(),
                         .range = wire::Ipv4Prefix(),
                         .max_metric_time = 1s};
    Setup setup{.routing = ospf};
    TemplateNames names{.sections = {{"interfaces", kinds_of(values_of(interface))}}};
    if (protocol == wire::Protocol::isis) {
        setup.routing = IsisSetup{.overload_time = 1s};
    } else {
        names.sections["areas"] = kinds_of(values_of(wire::ospf::AreaId{1}, ospf, {}));
    }
    names.top = kinds_of(values_of(setup, {.hello_interval = 1s}));
    return names;
}

} // namespace

std::string render(const std::string& text_template, const Setup& setup, const Timers& timers, const Secrets& secrets,
                   const Secrets& group)
{
    return render(text_template, values_of(setup, timers), secrets, group);
}

std::string render(const std::string& text_template, const Secrets& secrets, const Secrets& group)
{
    return render(text_template, Values(), secrets, group);
}

std::optional<std::string> template_fault(const std::string& text_template, std::optional<wire::Protocol> protocol,
                                          const Secrets& secrets, const Secrets& group)
{
    if (text_template.find("{{") == std::string::npos) {
        return std::nullopt;
    }
    if (const kainjow::mustache::mustache engine(text_template); !engine.is_valid()) {
        return engine.error_message();
    }
    TemplateNames names = protocol ? names_for(*protocol) : TemplateNames();
    for (const auto& [prefix, members] : {std::pair("secret.", &secrets), std::pair("group.", &group)}) {
        for (const auto& [name, value] : *members) {
            names.top[prefix + name] = TemplateNames::Kind::value;
        }
    }
    return names.first_misuse_in(text_template);
}

} // namespace gracecheck::dut
