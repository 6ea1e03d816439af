#include "reference/switches.hpp"

#include "reference/isis/faults.hpp"
#include "reference/ospf/faults.hpp"

#include <fmt/format.h>

namespace gracecheck::reference {
namespace {

template <class... Tables>
std::vector<Fault> faults_in(const Tables&... tables)
{
    std::vector<Fault> all;
    for (const std::span<const SwitchDeclaration> table : {std::span<const SwitchDeclaration>(tables)...}) {
        for (const SwitchDeclaration& fault : table) {
            all.push_back({std::string(fault.name), std::string(fault.description)});
        }
    }
    return all;
}

} // namespace

std::vector<Fault> faults(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::ospfv2) {
        return faults_in(ospf_base_faults, ospf_helper_faults, ospf_restarter_faults, ospfv2_faults);
    }
    if (protocol == wire::Protocol::ospfv3) {
        return faults_in(ospf_base_faults, ospf_helper_faults, ospf_restarter_faults, ospfv3_faults);
    }
    std::vector<Fault> all =
        faults_in(isis_base_faults, isis_helper_faults, isis_restarter_faults, isis_starter_faults);
    for (const std::string_view phase : {"restarting", "starting"}) {
        for (const SwitchDeclaration& fault : isis_t1_faults) {
            all.push_back(
                {fmt::format("{}-{}", phase, fault.name), fmt::format("while {}, {}", phase, fault.description)});
        }
    }
    return all;
}

std::vector<Variation> variations(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::isis) {
        return {isis_variations.begin(), isis_variations.end()};
    }
    return {ospf_variations.begin(), ospf_variations.end()};
}

std::vector<std::string_view> editions()
{
    std::vector<std::string_view> names;
    for (const auto& [name, edition] : dut::named_editions()) {
        names.push_back(name);
    }
    names.emplace_back("none");
    return names;
}

Switches::Switches(const std::vector<std::string>& names) : names_(names.begin(), names.end())
{
    const std::vector<std::string_view> known_editions = editions();
    if (std::ranges::count_if(known_editions, [&](std::string_view name) { return names_.contains(name); }) > 1) {
        throw std::runtime_error("the reference router can follow only one edition");
    }
    for (const std::string& name : names) {
        const auto declares_name = [&](wire::Protocol protocol) {
            return std::ranges::count(variations(protocol), name, &Variation::name) +
                       std::ranges::count(faults(protocol), name, &Fault::name) >
                   0;
        };
        if (std::ranges::count(known_editions, name) == 0 && std::ranges::none_of(dut::all_protocols, declares_name)) {
            throw std::runtime_error(fmt::format(
                "the reference router has no switch '{}'; 'gracecheck selftest --list' lists the switches", name));
        }
    }
    for (const auto& [name, edition] : dut::named_editions()) {
        edition_ = names_.contains(name) ? edition : edition_;
    }
    if (names_.contains("none")) {
        edition_.reset();
    }
}

bool Switches::has_in_phase(std::string_view phase, DeclaredName fault) const
{
    return !names_.empty() && names_.contains(fmt::format("{}-{}", phase, fault.str()));
}

dut::Profile Switches::profile() const
{
    dut::Profile profile = dut::parse_profile(profile_texts().at("reference"));
    dut::ProtocolProfile& isis = profile.protocols.at(wire::Protocol::isis);
    for (const std::string& name : names_) {
        for (auto& [protocol, claims] : profile.protocols) {
            std::string& text = claims.files.front().text_template;
            text.insert(text.find('\n'), " " + name);
        }
        profile.name += ":" + name;
    }
    isis.edition = edition_.value_or(isis.edition);
    if (edition_ != dut::Edition::rfc8706) {
        isis.capabilities.erase("restarter.planned");
    }
    if (!edition_) {
        std::erase_if(isis.capabilities, [](const std::string& name) {
            return name == "helper" || name == "restarter" || name == "starter";
        });
    }
    if (has(IsisSwitch("other-timers"))) {
        isis.timers = {.hello_interval = 10s,
                       .dead_interval = 30s,
                       .retransmit_interval = 5s,
                       .origination_interval = 2s,
                       .csnp_interval = 10s,
                       .psnp_interval = 2s,
                       .t1 = 5s,
                       .t1_expirations = 10,
                       .t2 = 200s};
        for (const wire::Protocol protocol : {wire::Protocol::ospfv2, wire::Protocol::ospfv3}) {
            profile.protocols.at(protocol).timers = {10s, 40s, 5s, 5s};
        }
    }
    if (has(IsisSwitch("single-try"))) {
        isis.timers.t1_expirations = 1;
    }
    return profile;
}

} // namespace gracecheck::reference
