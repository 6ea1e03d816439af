#include "reference/switches.hpp"

#include <fmt/format.h>

namespace gracecheck::reference {

std::vector<Fault> faults(wire::Protocol protocol)
{
    return protocol == wire::Protocol::isis ? isis_faults() : ospf_faults(protocol);
}

std::vector<Variation> variations(wire::Protocol protocol)
{
    const Variation slow{"slow", "sends everything 400 ms late"};
    if (protocol != wire::Protocol::isis) {
        return {
            slow,
            {"other-timers", "runs with other hello, dead and retransmission intervals"},
            {"min-ls-arrival", "discards an LSA that follows its last instance within a second"},
            {"other-forms", "reverses the lists in its LSAs, and adds TOS metrics or splits its router-LSA"},
            {"aggregates",
             "helps a neighbour on all of its links or on none, and refuses it on all for a pending change"},
            {"patient-helper", "stops its inactivity timer while it helps, and cuts a period that is too long short"},
            {"restless", "repeats its grace-LSAs after a crash, and originates its LSAs again whenever help ends"},
            {"forgetful", "begins its OSPFv2 cryptographic sequence numbers anew after a restart"},
        };
    }
    return {
        slow,
        {"jitter", "shortens hello intervals and T1 by up to a quarter"},
        {"other-timers", "runs with other hello, holding, CSNP, T1 and T2 times"},
        {"single-try", "cancels T1 when it first expires"},
        {"no-ra-delay", "answers on a LAN without a random delay"},
        {"periodic-csnps", "also sends CSNPs regularly on point-to-point circuits"},
        {"csnps-without-own-lsps", "leaves its own LSPs out of its CSNPs while it restarts"},
        {"rr-in-every-hello", "keeps RR set between the expirations of T1 while it starts"},
        {"overload-lingers", "keeps the overload bit for a while after it has started"},
        {"needs-ra-addressee", "ignores an RA that names nobody on a LAN"},
        {"drops-planned-on-change", "ends an adjacency in Planned Restart State on any new LSP"},
        {"no-flooding-to-planned", "sends no LSP or SNP to a point-to-point neighbour in Planned Restart State"},
        {"long-tlv", "always sends a remaining time in its Restart TLV", "rfc5306"},
        {"quiet", "sends no normal hello until its restart is over", "draft-01"},
    };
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
    if (std::ranges::count_if(known_editions, [&](std::string_view name) { return has(name); }) > 1) {
        throw std::runtime_error("the reference router can follow only one edition");
    }
    for (const std::string& name : names) {
        const auto knows_it = [&](wire::Protocol protocol) {
            return std::ranges::count(variations(protocol), name, &Variation::name) +
                       std::ranges::count(faults(protocol), name, &Fault::name) >
                   0;
        };
        if (std::ranges::count(known_editions, name) == 0 && std::ranges::none_of(dut::all_protocols, knows_it)) {
            throw std::runtime_error(
                fmt::format("the reference router has no switch '{}'; 'gracecheck selftest --list' shows them", name));
        }
    }
    for (const auto& [name, edition] : dut::named_editions()) {
        edition_ = has(name) ? edition : edition_;
    }
    if (has("none")) {
        edition_.reset();
    }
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
    if (has("other-timers")) {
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
    if (has("single-try")) {
        isis.timers.t1_expirations = 1;
    }
    return profile;
}

} // namespace gracecheck::reference
