// The reference router takes the neighbour's place beside FRR's isisd.
#include "dut/process_device.hpp"
#include "reference/isis/router.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/isis/scene.hpp"

#include <gtest/gtest.h>

namespace gracecheck::testcases::isis {
namespace {

std::vector<wire::IpPrefix> remote_prefixes(std::uint8_t network)
{
    return {remote_network(network), remote_ipv6_network(network)};
}

/// Throws unless each side comes to have routes to what lies behind the other.
void exchange_routes(Lab& lab, const Network& network)
{
    Scene scene(lab, network, {.traffic = true});
    scene.witness().set_prefixes(remote_prefixes(20));
    auto& router = lab.add<reference::IsisRouter>(
        reference::Settings{.isis = scene.neighbor().config(), .t1 = 3s, .t1_expirations = 2, .t2 = 10s});
    router.set_prefixes(remote_prefixes(10));
    router.begin(/*restart=*/false);

    reference::Routes routes;
    const auto routes_through_frr = [&](const wire::IpPrefix& prefix) {
        return routes.contains(prefix) && routes.at(prefix).begin()->mac == mac_on(test_link, dut_host);
    };
    lab.require(
        "the reference router has its routes",
        [&] {
            routes = router.take_routes().value_or(routes);
            return std::ranges::all_of(remote_prefixes(20), routes_through_frr);
        },
        60s);
    scene.require_traffic(scene.probe(10), test_link);
}

TEST(ReferenceRouter, ExchangesRoutesWithFrr)
{
    dut::Profile profile = dut::load_profile("frr");
    const std::unique_ptr<dut::Site> site = dut::Site::open(profile);
    adapt_to_version(profile, site->find_version());
    for (const Network& network : {Network(Role::point_to_point, Levels::both), Network(Role::dis, Levels::one),
                                   Network(Role::not_dis, Levels::two)}) {
        lab::Process process = site->fork([&] {
            lab::LiveNetwork links;
            dut::Operator nobody;
            dut::ProcessDevice frr(profile, wire::Protocol::isis, *site, links, nobody);
            Lab lab(links, frr, profile, wire::Protocol::isis, catalogue());
            exchange_routes(lab, network);
            return std::string("exchanged");
        });
        std::string outcome;
        process.finish(300s, outcome);
        EXPECT_EQ(outcome, "exchanged") << network.name;
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
