#include "dut/profile.hpp"

#include <fmt/format.h>

#include <charconv>
#include <filesystem>
#include <fstream>

namespace gracecheck::dut {

namespace {

constexpr std::size_t max_profile_size = 1U << 20U;

std::string read_profile(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    std::string text(max_profile_size + 1, '\0');
    file.read(text.data(), static_cast<std::streamsize>(text.size()));
    if (!file.is_open() || file.bad()) {
        throw std::system_error(errno, std::generic_category(), "cannot read it");
    }
    text.resize(file.gcount());
    if (text.size() > max_profile_size) {
        throw std::runtime_error("it is larger than 1 MiB");
    }
    return text;
}

} // namespace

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
    return {{"rfc8706", Edition::rfc8706},
            {"rfc5306", Edition::rfc5306},
            {"rfc3847", Edition::rfc5306},
            {"draft-01", Edition::draft_01}};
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
                                        "authentication.hmac-sha-256"};
    if (protocol == wire::Protocol::ospfv2) {
        names.insert(names.end(), {"authentication.simple", "authentication.md5"});
    }
    return names;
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
    for (auto& [protocol, claims] : profile.protocols) {
        for (const auto& [capability, since] : std::exchange(claims.capabilities_since, {})) {
            VersionNumber found = version_number(version);
            if (found.empty()) {
                throw std::runtime_error(fmt::format(
                    "the profile's capabilities depend on the version, and '{}' is no version number", version));
            }
            found.resize(since.size());
            if (found >= since) {
                claims.capabilities.insert(capability);
            }
        }
    }
}

Profile load_profile(const std::string& name_or_path)
{
    const auto built_in = built_in_profiles();
    if (const auto found = built_in.find(name_or_path); found != built_in.end()) {
        return parse_profile(found->second);
    }
    if (std::error_code error; !std::filesystem::exists(name_or_path, error) && !error) {
        std::vector<std::string_view> names(built_in.size());
        std::ranges::transform(built_in, names.begin(), [](const auto& entry) { return entry.first; });
        throw std::runtime_error(fmt::format("'{}' is neither a profile file nor a built-in DUT ({}, reference, sim)",
                                             name_or_path, fmt::join(names, ", ")));
    }
    try {
        return parse_profile(read_profile(name_or_path));
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("profile {}: {}", name_or_path, error.what()));
    }
}

} // namespace gracecheck::dut
