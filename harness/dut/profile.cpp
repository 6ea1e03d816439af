#include "dut/profile.hpp"

#include "input/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>

namespace gracecheck::dut {

bool ProtocolProfile::marks_launch(std::string_view action) const
{
    const auto found = actions.find(action);
    return found != actions.end() && std::ranges::any_of(found->second, [](const Step& step) {
               return step.starts || step.kind == Step::Kind::start;
           });
}

Profile Profile::for_group(std::size_t index) const
{
    Profile own = *this;
    own.links = groups.at(index).links;
    own.group_values = groups.at(index).values;
    return own;
}

bool Profile::needs_operator() const
{
    for (const auto& [protocol, claims] : protocols) {
        for (const auto& [action, steps] : claims.actions) {
            if (std::ranges::count(steps, Step::Kind::ask, &Step::kind) > 0) {
                return true;
            }
        }
    }
    return false;
}

std::string_view name_of(wire::Protocol protocol)
{
    constexpr std::array names{"ospfv2", "isis", "ospfv3"};
    return names.at(static_cast<std::size_t>(protocol));
}

std::optional<wire::Protocol> protocol_named(std::string_view name)
{
    for (const wire::Protocol protocol : all_protocols) {
        if (name_of(protocol) == name) {
            return protocol;
        }
    }
    return std::nullopt;
}

std::vector<std::pair<std::string_view, Edition>> named_editions()
{
    return {wire::isis::edition_names.begin(), wire::isis::edition_names.end()};
}

std::vector<std::string_view> known_capabilities(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::isis) {
        return {"helper",
                "restarter",
                "restarter.planned",
                "starter",
                "overload-on-boot",
                "ipv6",
                "bfd",
                "bfd.independent",
                "bfd.tlv",
                "ecmp",
                "unnumbered",
                "metrics.narrow",
                "metrics.transition",
                "multi-topology",
                "authentication.cleartext",
                "authentication.hmac-md5",
                "authentication.hmac-sha-256"};
    }
    std::vector<std::string_view> names{"helper",
                                        "helper.unplanned",
                                        "helper.several",
                                        "helper.any-period",
                                        "helper.lax-lsa-checking",
                                        "helper.policy.never",
                                        "helper.policy.planned-only",
                                        "helper.policy.max-period",
                                        "helper.policy.router-id",
                                        "restarter",
                                        "restarter.unplanned",
                                        "restarter.default-period",
                                        "restarter.off",
                                        "areas",
                                        "areas.stub",
                                        "areas.nssa",
                                        "asbr",
                                        "virtual-link",
                                        "nbma",
                                        "point-to-multipoint",
                                        "helper.policy.change",
                                        "areas.range",
                                        "areas.nssa.translator",
                                        "passive-interface",
                                        "default-route",
                                        "segment-routing",
                                        "max-metric-on-startup",
                                        "bfd",
                                        "bfd.independent",
                                        "ecmp",
                                        "authentication.hmac-sha-256"};
    if (protocol == wire::Protocol::ospfv2) {
        names.insert(names.end(), {"authentication.simple", "authentication.md5", "unnumbered"});
    }
    return names;
}

std::map<std::string_view, std::string_view> switched_capabilities()
{
    return {{"bfd", "bfd"},
            {"areas.range", "range"},
            {"passive-interface", "passive"},
            {"default-route", "default_route"},
            {"segment-routing", "segment_routing"},
            {"max-metric-on-startup", "max_metric_time"},
            {"metrics.narrow", "narrow_metrics"},
            {"metrics.transition", "transition_metrics"},
            {"multi-topology", "multi_topology"}};
}

std::vector<std::pair<std::string_view, Seconds Timers::*>> named_timers(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::isis) {
        return {{"hello_interval", &Timers::hello_interval},
                {"holding_time", &Timers::dead_interval},
                {"retransmit_interval", &Timers::retransmit_interval},
                {"lsp_generation_interval", &Timers::origination_interval},
                {"csnp_interval", &Timers::csnp_interval},
                {"psnp_interval", &Timers::psnp_interval}};
    }
    return {{"hello_interval", &Timers::hello_interval},
            {"dead_interval", &Timers::dead_interval},
            {"retransmit_interval", &Timers::retransmit_interval},
            {"min_ls_interval", &Timers::origination_interval}};
}

std::vector<std::pair<std::string_view, Seconds Timers::*>> optional_timers(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::isis) {
        return {{"t1", &Timers::t1},
                {"t2", &Timers::t2},
                {"spf_delay", &Timers::spf_delay},
                {"restart_hold_off", &Timers::restart_hold_off},
                {"restart_time", &Timers::restart_time},
                {"min_overload_time", &Timers::min_overload_time}};
    }
    return {{"spf_delay", &Timers::spf_delay},
            {"grace_period", &Timers::grace_period},
            {"restart_hold_off", &Timers::restart_hold_off},
            {"restart_time", &Timers::restart_time}};
}

VersionNumber version_number(std::string_view text)
{
    VersionNumber numbers;
    text.remove_prefix(std::min(text.find_first_of("0123456789"), text.size()));
    for (int number = 0;; text.remove_prefix(1)) {
        const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
        if (error != std::errc()) {
            return numbers;
        }
        numbers.push_back(number);
        text = {end, text.end()};
        if (!text.starts_with('.')) {
            return numbers;
        }
    }
}

void adapt_to_version(Profile& profile, std::string_view version)
{
    const auto has_reached = [&](const VersionNumber& since) {
        VersionNumber found = version_number(version);
        if (found.empty() && !since.empty()) {
            throw std::runtime_error(
                fmt::format("the profile depends on the DUT's version, but '{}' is not a version number", version));
        }
        found.resize(since.size());
        return found >= since;
    };
    for (auto& [protocol, claims] : profile.protocols) {
        for (const auto& [capability, since] : std::exchange(claims.capabilities_since, {})) {
            if (has_reached(since)) {
                claims.capabilities.insert(capability);
            }
        }
        std::erase_if(claims.daemons, [&](const Daemon& daemon) { return !has_reached(daemon.since); });
    }
}

Profile load_profile(const std::string& name_or_path)
{
    const auto built_in = built_in_profiles();
    if (const auto found = built_in.find(name_or_path); found != built_in.end()) {
        return parse_profile(found->second);
    }
    const std::filesystem::path path = std::filesystem::absolute(name_or_path.empty() ? "." : name_or_path);
    if (std::error_code error; !std::filesystem::exists(path, error) && !error) {
        std::vector<std::string> names;
        std::ranges::transform(built_in, std::back_inserter(names),
                               [](const auto& entry) { return std::string(entry.first); });
        names.insert(names.end(), {"reference", "sim"});
        const std::string listed = fmt::format("{}", fmt::join(names, ", "));
        for (const auto& entry : std::filesystem::directory_iterator(path.parent_path(), error)) {
            if (entry.path().extension() == ".json") {
                names.push_back(std::filesystem::path(name_or_path).replace_filename(entry.path().filename()));
            }
        }
        throw std::runtime_error(fmt::format("'{}' is neither a profile file nor a built-in DUT ({}){}", name_or_path,
                                             listed, input::suggestion(name_or_path, {names.begin(), names.end()})));
    }
    try {
        return parse_profile(input::read_file(path), path.parent_path());
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("profile {}: {}", name_or_path, error.what()));
    }
}

} // namespace gracecheck::dut
