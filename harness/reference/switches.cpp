#include "reference/switches.hpp"

#include "reference/draw.hpp"
#include "reference/isis/faults.hpp"
#include "reference/ospf/faults.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <sstream>

namespace gracecheck::reference {
namespace {

/// A word that begins with "-" gets the prefix in place of that character.
std::set<std::string> words_of(std::string_view text, const std::string& prefix = {})
{
    std::set<std::string> words;
    std::istringstream stream{std::string(text)};
    for (std::string word; stream >> word;) {
        words.insert(word.starts_with('-') ? prefix + word.substr(1) : word);
    }
    return words;
}

template <class... Tables>
std::vector<Fault> faults_in(const Tables&... tables)
{
    std::vector<Fault> all;
    for (const std::span<const SwitchDeclaration> table : {std::span<const SwitchDeclaration>(tables)...}) {
        for (const SwitchDeclaration& fault : table) {
            all.push_back({std::string(fault.name), std::string(fault.description), words_of(fault.also_breaks),
                           std::string(fault.violates.empty() ? fault.name : fault.violates)});
        }
    }
    return all;
}

/// Each switch's name, and whether the switch takes a number.
const std::map<std::string, bool, std::less<>>& known_switches()
{
    static const auto all = [] {
        std::map<std::string, bool, std::less<>> names{{"drawn", true}};
        std::ranges::for_each(editions(), [&](std::string_view name) { names.emplace(name, false); });
        for (const wire::Protocol protocol : dut::all_protocols) {
            std::ranges::for_each(faults(protocol), [&](const auto& each) { names.emplace(each.name, false); });
            std::ranges::for_each(variations(protocol), [&](const auto& each) { names.emplace(each.name, false); });
            std::ranges::for_each(quantities(protocol), [&](const auto& each) { names.emplace(each.name, true); });
        }
        return names;
    }();
    return all;
}

Duration value_of(std::string_view name, std::string_view text)
{
    const double highest = name == "drawn" ? 1e9 : dut::Timers::unlimited;
    double number = -1;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || end != text.end() || std::isnan(number) || number < 0 || number > highest) {
        throw std::runtime_error(
            fmt::format("the switch '{}' needs a number from 0 to {:.0f}, as in '{}=10'", name, highest, name));
    }
    return std::chrono::round<std::chrono::milliseconds>(std::chrono::duration<double>(number));
}

} // namespace

std::vector<Fault> faults(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::ospfv2) {
        return faults_in(ospf_base_faults, ospf_helper_faults, ospf_restarter_faults, ospf_feature_faults, bfd_faults,
                         ospf_bfd_faults, ospfv2_faults);
    }
    if (protocol == wire::Protocol::ospfv3) {
        return faults_in(ospf_base_faults, ospf_helper_faults, ospf_restarter_faults, ospf_feature_faults, bfd_faults,
                         ospf_bfd_faults, ospfv3_faults);
    }
    std::vector<Fault> all = faults_in(isis_base_faults, isis_helper_faults, isis_restarter_faults, isis_starter_faults,
                                       isis_feature_faults, bfd_faults, isis_bfd_faults);
    for (const std::string_view phase : {"restarting", "starting"}) {
        for (const SwitchDeclaration& fault : isis_t1_faults) {
            all.push_back({fmt::format("{}-{}", phase, fault.name),
                           fmt::format("while {}, {}", phase, fault.description),
                           words_of(fault.also_breaks, fmt::format("{}-", phase)),
                           fmt::format("{}-{}", phase, fault.violates.empty() ? fault.name : fault.violates)});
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

std::vector<SwitchDeclaration> quantities(wire::Protocol protocol)
{
    std::vector<SwitchDeclaration> all(common_quantities.begin(), common_quantities.end());
    if (protocol == wire::Protocol::isis) {
        all.insert(all.end(), isis_quantities.begin(), isis_quantities.end());
    } else {
        all.insert(all.end(), ospf_quantities.begin(), ospf_quantities.end());
    }
    all.insert(all.end(), simulated_quantities.begin(), simulated_quantities.end());
    return all;
}

Switches::Switches(const std::vector<std::string>& names) : given_(names)
{
    std::ranges::sort(given_);
    std::ranges::for_each(given_, [&](const std::string& word) { add(word); });
    const std::vector<std::string_view> known_editions = editions();
    const auto editions_given =
        std::ranges::count_if(known_editions, [&](std::string_view name) { return names_.contains(name); });
    if (editions_given > 1) {
        throw std::runtime_error("the reference router can follow only one edition");
    }
    if (const auto number = values_.extract("drawn")) {
        for (const std::string& word : draw_router(static_cast<std::uint32_t>(number.mapped() / 1s))) {
            if (editions_given == 0 || std::ranges::count(known_editions, word) == 0) {
                add(word);
            }
        }
    }
    for (const auto& [name, edition] : dut::named_editions()) {
        edition_ = names_.contains(name) ? edition : edition_;
    }
    if (names_.contains("none")) {
        edition_.reset();
    }
}

/// The first value of a numeric switch counts.
void Switches::add(const std::string& word)
{
    const std::string name = word.substr(0, word.find('='));
    const auto known = known_switches().find(name);
    if (known == known_switches().end() || (!known->second && name != word)) {
        throw std::runtime_error(fmt::format(
            "the reference router has no switch '{}'; 'gracecheck selftest --list' lists the switches", word));
    }
    if (known->second) {
        values_.emplace(name, value_of(name, std::string_view(word).substr(std::min(name.size() + 1, word.size()))));
    } else {
        names_.insert(name);
    }
}

std::optional<Duration> Switches::time_named(std::string_view name) const
{
    const auto found = values_.find(name);
    return found != values_.end() ? std::optional(found->second) : std::nullopt;
}

bool Switches::needs_simulation() const
{
    return std::ranges::any_of(simulated_quantities, [&](const auto& each) { return values_.contains(each.name); });
}

std::vector<std::string> Switches::spelled_out() const
{
    std::vector<std::string> words(names_.begin(), names_.end());
    for (const auto& [name, value] : values_) {
        words.push_back(fmt::format("{}={:g}", name, in_seconds(value)));
    }
    return words;
}

void Switches::set_timers(dut::Profile& profile) const
{
    for (auto& [protocol, claims] : profile.protocols) {
        for (const auto& table : {dut::named_timers(protocol), dut::optional_timers(protocol)}) {
            for (const auto& [name, member] : table) {
                if (const std::optional<Duration> value = time_named(name)) {
                    claims.timers.*member = std::max<Seconds>(std::chrono::ceil<Seconds>(*value), 1s);
                }
            }
        }
        // A longer hello interval brings the other timer with it.
        claims.timers.dead_interval = std::max(claims.timers.dead_interval, 3 * claims.timers.hello_interval);
    }
    dut::ProtocolProfile& isis = profile.protocols.at(wire::Protocol::isis);
    if (const std::optional<Duration> count = time(IsisSwitch("t1_expirations"))) {
        isis.timers.t1_expirations = std::max(static_cast<int>(*count / 1s), 1);
    }
    if (has(IsisSwitch("undeclared-timers"))) {
        constexpr std::string_view names = "{{t1}} {{t1_expirations}} {{t2}}";
        std::string& text = isis.files.front().text_template;
        text.replace(text.find(names), names.size(),
                     fmt::format("{} {} {}", std::exchange(isis.timers.t1, 0s).count(),
                                 std::exchange(isis.timers.t1_expirations, 0),
                                 std::exchange(isis.timers.t2, 0s).count()));
    }
    profile.timeout += time(Quantity("outage")).value_or(0s);
}

bool Switches::has_in_phase(std::string_view phase, DeclaredName fault) const
{
    return !names_.empty() && names_.contains(fmt::format("{}-{}", phase, fault.str()));
}

dut::Profile Switches::profile() const
{
    dut::Profile profile = dut::parse_profile(profile_texts().at("reference"));
    dut::ProtocolProfile& isis = profile.protocols.at(wire::Protocol::isis);
    for (const std::string& name : spelled_out()) {
        for (auto& [protocol, claims] : profile.protocols) {
            std::string& text = claims.files.front().text_template;
            text.insert(text.find('\n'), " " + name);
        }
    }
    for (const std::string& name : given_) {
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
    set_timers(profile);
    return profile;
}

} // namespace gracecheck::reference
