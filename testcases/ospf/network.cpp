#include "testcases/ospf/network.hpp"

namespace gracecheck::testcases::ospf {
using wire::ospf::Version;

Needs needs_of(const Network& network)
{
    Needs needed;
    if (network.layout == Layout::no_multicast) {
        needed = needs(network.has_dr() ? "nbma" : "point-to-multipoint");
    } else if (network.has_areas()) {
        const std::map<Layout, Needs> further{{Layout::virtual_link, needs("virtual-link")},
                                              {Layout::border, {}},
                                              {Layout::stub, needs("areas.stub")},
                                              {Layout::nssa, needs("areas.nssa")}};
        needed = needs("areas") + further.at(network.layout);
    }
    if (network.authentication) {
        constexpr std::array names{"authentication.simple", "authentication.md5", "authentication.hmac-sha-256"};
        needed = needed + needs(names.at(static_cast<std::size_t>(*network.authentication)));
    }
    return network.is_unnumbered ? needed + needs("unnumbered") : needed;
}

Networks operator+(Networks some, const Networks& more)
{
    some.insert(some.end(), more.begin(), more.end());
    return some;
}

Networks everywhere()
{
    return {p2p, dut_dr, dut_dr_of_three, dut_bdr, dut_drother};
}

Networks in_every_layout()
{
    return everywhere() + on(dut_only_dr, nbma_dr, nbma_bdr, p2mp, parallel_links, virtual_link, normal_area, stub_area,
                             nssa_area, unnumbered, parallel_unnumbered);
}

Networks authenticated()
{
    return {with_password, with_md5, with_hmac_sha};
}

const char* authenticates(Version version)
{
    return version == Version::v2 ? "rfc2328/D.4/packets-authenticated" : "rfc7166/4.5/packets-authenticated";
}

void add_ospf_cases(const std::string& name, const std::string& title, const Networks& networks, const Needs& needed,
                    const std::vector<std::string>& requirements,
                    const std::function<void(Lab&, const Network&)>& script)
{
    for (const Version version : {Version::v2, Version::v3}) {
        const std::string protocol = version == Version::v2 ? "ospfv2" : "ospfv3";
        if (!name.starts_with("ospf/") && !name.starts_with(protocol)) {
            continue;
        }
        for (const Network& network : networks) {
            if (version == Version::v3 && network.is_unnumbered) {
                continue;
            }
            std::vector<std::string> checked = requirements;
            if (network.authentication) {
                if (version == Version::v3 && network.authentication != Algorithm::hmac_sha_256) {
                    continue;
                }
                checked.emplace_back(authenticates(version));
            }
            script::add_cases(protocol + name.substr(name.find('/')), title, on(network), needed + needs_of(network),
                              checked, script);
        }
    }
}

} // namespace gracecheck::testcases::ospf
