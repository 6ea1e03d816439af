// Sets the features of a scene up, and waits until the DUT shows each of them.
#include "testcases/addresses.hpp"
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr std::uint8_t translated_network = 7;

/// It contains the networks 8 to 15, and so the probed network.
wire::IpPrefix range_in(Version version)
{
    constexpr std::uint8_t first = 8;
    return version == Version::v2 ? wire::IpPrefix(wire::Ipv4Prefix{remote_network(first).address, 21})
                                  : wire::Ipv6Prefix{remote_ipv6_network(first).address, 45};
}

/// An NSSA-LSA is translated only if it has the P-bit and a forwarding address (RFC 3101 3.2, RFC 5340 A.4.1.1).
void originate_for_translation(Router& router)
{
    constexpr std::uint8_t propagate = 0x08;
    constexpr std::uint8_t has_forwarding_address = 0x02;
    constexpr std::uint32_t metric = 10;
    const speaker::Port& port = router.interface().config.port;
    const wire::Ipv4Prefix v4 = remote_network(translated_network);
    const LsType type = type_of(router.config().version, LsaKind::nssa);
    if (router.config().version == Version::v2) {
        router.originate(
            type, v4.address,
            ExternalLsa{v4.mask(), {{.metric = metric, .forwarding_address = port.address.address}}}.encode(),
            propagate);
        return;
    }
    wire::Bytes body = v3::RouteLsa{
        v3::RouteLsa::type_2 | has_forwarding_address,
        metric,
        {remote_ipv6_network(translated_network),
         propagate}}.encode();
    body.insert(body.end(), port.ipv6_address.address.octets.begin(), port.ipv6_address.address.octets.end());
    router.originate(type, v4.address, std::move(body));
}

void add_remote(Router& router, const Contents& more)
{
    Contents remote = router.remote();
    remote.links.insert(remote.links.end(), more.links.begin(), more.links.end());
    remote.prefixes.insert(remote.prefixes.end(), more.prefixes.begin(), more.prefixes.end());
    router.set_remote(std::move(remote));
}

} // namespace

Needs Features::needed() const
{
    Needs all = bfd ? bfd->needed() : Needs();
    for (const auto& [is_wanted, capability] :
         {std::pair(has_ecmp, "ecmp"), std::pair(has_default_route, "default-route"),
          std::pair(has_range, "areas.range"), std::pair(has_translation, "areas.nssa.translator"),
          std::pair(has_segment_routing, "segment-routing"), std::pair(has_max_metric, "max-metric-on-startup"),
          std::pair(has_passive_area, "areas"), std::pair(has_passive_area, "passive-interface")}) {
        all = is_wanted ? all + needs(capability) : all;
    }
    return all;
}

void Scene::configure_features(dut::Setup& setup) const
{
    const Features& features = options_.features;
    auto& ospf = std::get<dut::OspfSetup>(setup.routing);
    ospf.has_default_route = features.has_default_route;
    ospf.has_segment_routing = features.has_segment_routing;
    ospf.range = features.has_range ? std::optional(range_in(version_)) : std::nullopt;
    if (features.has_max_metric) {
        // Long enough to outlast a database exchange, and so to show in an LSA.
        ospf.max_metric_time = std::chrono::ceil<Seconds>(timing_.adjacency + timing_.reaction);
    }
    setup.interfaces.front().has_bfd = features.bfd.has_value();
    setup.has_independent_bfd = features.bfd && features.bfd->is_dut_independent;
    if (features.has_passive_area) {
        setup.interfaces.back().is_passive = true;
        setup.interfaces.back().area = other_area;
    }
}

void Scene::add_features()
{
    const Features& features = options_.features;
    if (features.bfd) {
        so_far_->bfd.emplace(*lab_, restarter().interface().config.port, *features.bfd);
    }
    if (features.has_ecmp) {
        const Reach shared{remote_prefix(version_, shared_network), 10};
        lab_->step("The neighbor and the third router advertise " + to_string(shared.prefix) + " at the same cost.");
        add_remote(restarter().router(), {.prefixes = {shared}});
        add_remote(third().router(), {.prefixes = {shared}});
    }
    if (features.has_detour) {
        constexpr std::uint32_t interface = 2000;
        lab_->step("The neighbor and the witness advertise a link between them, which is a longer way around the DUT.");
        add_remote(restarter().router(),
                   {.links = {{LinkType::point_to_point, witness_id, interface, interface, detour_cost}}});
        add_remote(witness().router(),
                   {.links = {{LinkType::point_to_point, restarter().id(), interface, interface, detour_cost}}});
    }
    if (features.has_translation) {
        witness().step("originates an NSSA-LSA with the P-bit set, which the DUT translates");
        originate_for_translation(witness().router());
    }
}

judge::Condition Scene::has_max_metric()
{
    return has_lsa(
        dut_id, witness().adjacency().area, LsaKind::router, "a link with metric 65535",
        [](const Contents& lsa) { return std::ranges::count(lsa.links, max_link_metric, &Link::metric) > 0; });
}

void Scene::await_features()
{
    const Features& features = options_.features;
    const bool is_v2 = version_ == Version::v2;
    if (features.has_max_metric) {
        if (lab_->dut_is_attached()) {
            lab_->run_for(timing_.reaction); // The router may have started long ago.
        } else {
            lab_->require(has_max_metric(), timing_.reaction);
        }
        lab_->require(!has_max_metric(),
                      std::get<dut::OspfSetup>(lab_->setup().routing).max_metric_time.value_or(0s) + timing_.settling);
    }
    if (features.has_default_route) {
        advertised_.push_back(announces(dut_id, backbone, LsaKind::external,
                                        is_v2 ? wire::IpPrefix(wire::Ipv4Prefix{}) : wire::Ipv6Prefix{}));
    }
    if (features.has_range) {
        advertised_.push_back(announces(dut_id, backbone, LsaKind::summary, range_in(version_)));
    }
    if (features.has_translation) {
        advertised_.push_back(
            announces(dut_id, backbone, LsaKind::external, remote_prefix(version_, translated_network)));
    }
    if (features.has_passive_area) {
        advertised_.push_back(announces(dut_id, backbone, LsaKind::summary,
                                        is_v2 ? wire::IpPrefix(address_on(second_link, dut_host).network())
                                              : ipv6_address_on(second_link, dut_host).network()));
    }
    if (features.has_segment_routing) {
        const auto is_opaque = [](const auto& each) {
            return each.first.advertising_router == dut_id && kind_of(each.first.type) == LsaKind::other;
        };
        lab_->require(
            "the DUT originates an LSA for segment routing",
            [&] { return std::ranges::any_of(witness().router().database(FloodingScope::area), is_opaque); },
            timing_.settling);
    }
    if (so_far_->bfd) {
        so_far_->bfd->require_up(timing_.adjacency);
    }
}

/// The Link Data of an unnumbered link is an interface index, and some routers give that index for every link.
/// No other packet has the index, so the second link goes silent until the DUT advertises only the test link.
void Scene::tell_parallel_links_apart()
{
    const auto link_data = [&] {
        std::vector<std::uint32_t> found;
        for (const Lsa& lsa : witness().lsas_of(dut_id, LsaKind::router)) {
            for (const Link& link : contents_of(lsa).value_or(Contents()).links) {
                if (link.to == restarter().id()) {
                    found.push_back(link.local);
                }
            }
        }
        return found;
    };
    lab_->require(
        "the DUT advertises two links to the neighbor", [&] { return link_data().size() == 2; }, timing_.settling);
    const std::vector<std::uint32_t> both = link_data();
    if (both.front() == both.back()) {
        throw Unsupported("the case needs a DUT whose router-LSA has different Link Data for two parallel links");
    }
    if (!network_.is_unnumbered && std::ranges::count(both, address_on(test_link, dut_host).address.value) > 0) {
        return;
    }
    restarter().step("is silent on the second link for a time, which shows the DUT's Link Data for each link");
    restarter().router().impair([](const speaker::Transmission& sent) {
        return sent.link == second_link ? std::nullopt : std::optional(Duration::zero());
    });
    lab_->require(
        "the DUT advertises only the test link", [&] { return link_data().size() == 1; },
        timing_.detection + timing_.delivery);
    const std::uint32_t first = link_data().front();
    restarter().set_link_data(first);
    twin().set_link_data(first == both.front() ? both.back() : both.front());
    lab_->require(
        "the neighbor has dropped the adjacency on the second link", [&] { return !twin().is_full(); },
        timing_.adjacency);
    restarter().router().impair({});
    restarter().await_full();
}

} // namespace gracecheck::testcases::ospf
