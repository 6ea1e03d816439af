// Sets a scene up: the DUT's configuration, the emulated routers, and convergence.
#include "judge/field_id.hpp"
#include "testcases/ospf/controls.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

using speaker::ospf::AreaType;
using speaker::ospf::InterfaceConfig;
using speaker::ospf::NetworkType;
using speaker::ospf::Start;

/// Far from the small numbers that a DUT is likely to give its own interfaces.
constexpr std::uint32_t first_interface_id = 1001;

struct Priorities {
    std::uint8_t dut;
    std::uint8_t restarter;
    std::uint8_t third;
};

Priorities priorities_in(const Network& network, const Options& options)
{
    if (network.role == Role::only_dr) {
        return {1, 0, 0};
    }
    if (network.role == Role::dr) {
        const std::uint8_t backup = options.dut_is_outranked ? 200 : 1;
        return {100, network.third_router ? std::uint8_t{0} : backup, backup};
    }
    return {static_cast<std::uint8_t>(network.role == Role::other ? 0 : 1), 200, 100};
}

bool is_unnumbered(const Network& network, wire::LinkId link)
{
    return network.is_unnumbered && (link == test_link || (link == second_link && network.layout == Layout::parallel));
}

wire::IpAddress speaking_address(Version version, wire::LinkId link, std::uint8_t host)
{
    return version == Version::v2 ? wire::IpAddress(address_on(link, host).address) : link_local_of(host);
}

Endpoint dut_on(Version version, wire::LinkId link)
{
    return {dut_id, version == Version::v2 ? address_on(link, dut_host).address : dut_id};
}

std::string name_of(RouterId id, const Options& options)
{
    const std::map<RouterId, std::string> names{
        {options.restarter, "neighbor"}, {witness_id, "witness"}, {third_id, "third router"}};
    if (names.contains(id)) {
        return names.at(id);
    }
    return options.more_neighbors > 0 ? "router " + id.str() : "new router";
}

/// What sets the network apart, as a clause.
std::string setting_of(const Network& network)
{
    const bool multicasts = network.layout != Layout::no_multicast;
    std::string text = multicasts ? "the test link is point-to-point" : "the test link is point-to-multipoint";
    if (network.is_unnumbered) {
        text += " and unnumbered";
    } else if (network.has_dr()) {
        const std::map<Role, std::string> roles{{Role::dr, "the DUT as DR"},
                                                {Role::only_dr, "the DUT as DR and no other router eligible"},
                                                {Role::backup, "the neighbor as DR and the DUT as BDR"},
                                                {Role::other, "the neighbor as DR"}};
        text = fmt::format("the test link is {}, with {}{}", multicasts ? "broadcast" : "NBMA", roles.at(network.role),
                           network.third_is_backup() ? " and the third router as BDR" : "");
    }
    const std::map<Layout, std::string> layouts{
        {Layout::parallel, ", and a second link leads to the same neighbor"},
        {Layout::virtual_link, ", and carries a virtual link between the DUT and the neighbor"},
        {Layout::border, ", in a normal area, and the third router is in the backbone"},
        {Layout::stub, ", in a stub area, and the third router is in the backbone"},
        {Layout::nssa, ", in an NSSA, and the third router is in the backbone"}};
    if (layouts.contains(network.layout)) {
        return text + layouts.at(network.layout);
    }
    return text + (network.third_router && !network.has_dr() ? ", and the third router is on a second link" : "");
}

void tell_routers(Lab& lab, const Network& network, const Options& options)
{
    lab.step_in_setting("The emulated routers become adjacent to the DUT", setting_of(network));
    if (options.restarter != restarter_id) {
        lab.step("The neighbor has a higher router ID than the DUT, and so is master of each database exchange.");
    }
    if (options.dut_is_outranked) {
        lab.step("The BDR has a higher priority than the DUT, and the DUT is DR only because it started first.");
    }
    std::vector<std::string> forms;
    for (const auto& [applies, form] : {std::pair(options.form.reversed, "their entries in reverse order"),
                                        std::pair(options.form.tos_metrics, "TOS metrics"),
                                        std::pair(options.form.split, "one link in each router-LSA")}) {
        if (applies) {
            forms.emplace_back(form);
        }
    }
    if (!forms.empty()) {
        lab.step("The emulated routers originate their LSAs with " + in_prose(forms) + ".");
    }
}

void require_authentic_packets(Lab& lab, const Key& key, Version version)
{
    const Record& first = *lab.last({"", &Record::shows_life});
    const auto* datagram = first.frame.as<wire::OspfDatagram>();
    const bool authentic = datagram != nullptr && is_authentic(*datagram, key);
    const judge::Subject subject =
        authentic ? judge::about(first.frame)
                        .was_sent(judge::FieldId::authentication)
                        .when("which verifies with the configured key")
                  : judge::about(first.frame)
                        .is_malformed("it does not verify with the configured key", judge::FieldId::authentication);
    if (!lab.check(authenticates(version), first)
             .finds(first, "the DUT's packet verifies with the configured key", judge::reading(authentic, subject))) {
        throw Inconclusive("no adjacency can form, because the DUT's packets fail authentication");
    }
}

} // namespace

Scene::Scene(Lab& lab, const Network& network, const Options& options)
    : lab_(&lab), network_(network), options_(options),
      version_(lab.protocol() == wire::Protocol::ospfv2 ? Version::v2 : Version::v3), timing_(lab)
{
    if (timing_.long_period > 900s) {
        throw std::runtime_error("the profile's timers are so slow that a case would need a grace period above 1800 s");
    }
    const auto require_key = [&] {
        if (const std::optional<Key> secret = key()) {
            require_authentic_packets(lab, *secret, version_);
        }
    };
    if (options.is_control) {
        lab.as_control();
    }
    lab.start_dut(dut_setup(), [&] {
        require_key();
        clear_leftovers();
    });
    require_key();
    if (options.dut_is_outranked) {
        // Without a DR, `require_election` has the better explanation.
        lab.wait_until([&] { return lab.holds(names_as_dr(test_link, dut_on(version_, test_link).address)); },
                       timing_.adjacency);
    }
    tell_routers(lab, network, options);
    add_neighbors();
    add_features();
    if (options.skips_convergence) {
        return;
    }
    converge();
    lab.dut_is_ready();
    if (network.third_router) {
        third().router().help(options.restarter);
    }
    start_probes();
    so_far_->converged = &lab.trace().records.back();
    so_far_->designated = restarter().router().designated().router;
    so_far_->is_control = options.is_control;
    if (options.has_own_ending) {
        return;
    }
    lab.at_end([so_far = so_far_, options] {
        judge_whole_restart(*so_far);
        if (!options.is_control) {
            run_control_if_needed(*so_far, options);
        }
    });
}

void Scene::start_probes()
{
    so_far_->flow = probe(probed_network);
    if (options_.judges_traffic) {
        require_traffic(flow());
    }
    // A DUT that forwards nothing can still be tested in all other respects.
    const auto arrives = [&] {
        const auto& packets = lab_->trace().flows.at(flow()).packets;
        return !packets.empty() && packets.back().link;
    };
    if (options_.judges_traffic || lab_->wait_until(arrives, timing_.reaction)) {
        so_far_->traffic_since = lab_->now();
    } else {
        lab_->expect_loss("the DUT did not forward the probes before the restart either", Time());
    }
    if (options_.features.has_ecmp) {
        so_far_->spread.emplace(*lab_, remote_prefix(version_, shared_network), timing_.settling);
    }
}

std::optional<Key> Scene::key() const
{
    return network_.authentication ? std::optional(Key{*network_.authentication, right_key, 7}) : std::nullopt;
}

AreaId Scene::area_on(wire::LinkId link) const
{
    const wire::LinkId in_backbone = network_.layout == Layout::virtual_link ? witness_link : second_link;
    return network_.has_areas() && link != in_backbone ? other_area : backbone;
}

bool Scene::has_second_link() const
{
    return network_.layout == Layout::parallel || (network_.third_router && !network_.third_is_backup());
}

dut::Setup Scene::dut_setup() const
{
    dut::OspfSetup ospf{.router_id = dut_id,
                        .helper = options_.policy,
                        .version = version_,
                        .restart = options_.restart,
                        .grace_period = options_.dut_grace_period,
                        .stub = network_.layout == Layout::stub,
                        .nssa = network_.layout == Layout::nssa,
                        .key = key()};
    if (const Seconds fixed = lab_->timers().grace_period; fixed > 0s && ospf.grace_period) {
        ospf.grace_period = fixed;
    }
    if (network_.layout == Layout::virtual_link) {
        ospf.virtual_neighbor = options_.restarter;
    }
    for (const std::uint8_t number : external_networks) {
        if (options_.dut_is_asbr) {
            ospf.external_networks.push_back(remote_prefix(version_, number));
        }
    }
    std::vector interfaces{dut_interface(test_link, network_.has_dr(), priorities_in(network_, options_).dut),
                           dut_interface(witness_link), dut_interface(second_link)};
    if (!has_second_link() && !options_.features.has_passive_area) {
        interfaces.pop_back();
    }
    for (std::size_t i = 0; i < interfaces.size(); ++i) {
        const auto link = static_cast<wire::LinkId>(i);
        interfaces[i].area = area_on(link);
        if (is_unnumbered(network_, link)) {
            make_unnumbered(interfaces[i]);
        }
        if (version_ == Version::v3) {
            interfaces[i].attachment.ipv6_addresses = {{link_local_of(dut_host), 64}, ipv6_address_on(link, dut_host)};
        }
    }
    if (network_.layout == Layout::no_multicast) {
        interfaces.front().neighbors = {speaking_address(version_, test_link, neighbor_host)};
    }
    dut::Setup setup{interfaces, ospf, true};
    configure_features(setup);
    return setup;
}

InterfaceConfig Scene::interface_on(wire::LinkId link, std::uint8_t host, std::uint8_t priority) const
{
    InterfaceConfig interface{
        .port = port_on(link, host, lab_->mtu(link)), .priority = priority, .area = area_on(link)};
    if (version_ == Version::v3) {
        interface.port.link_local = link_local_on(link, host);
        interface.port.ipv6_address = ipv6_address_on(link, host);
    }
    if (is_unnumbered(network_, link)) {
        interface.port.address = borrowed_address(host);
        interface.is_unnumbered = true;
    }
    if (link == test_link && network_.layout == Layout::no_multicast) {
        interface.type = network_.has_dr() ? NetworkType::nbma : NetworkType::point_to_multipoint;
        interface.peer = {speaking_address(version_, link, dut_host), lab_->dut_mac(link)};
    } else if (link == test_link && network_.has_dr()) {
        interface.type = NetworkType::broadcast;
    }
    if (interface.area != backbone && network_.layout >= Layout::stub) {
        interface.area_type = network_.layout == Layout::stub ? AreaType::stub : AreaType::nssa;
    }
    return interface;
}

Router& Scene::add_router(RouterId id, wire::LinkId link, std::uint8_t host, std::uint8_t priority)
{
    so_far_->has_newcomer = so_far_->converged != nullptr;
    return add_router(id, {interface_on(link, host, priority)});
}

Router& Scene::add_router(RouterId id, std::vector<InterfaceConfig> interfaces)
{
    for (const InterfaceConfig& interface : interfaces) {
        const std::string name = name_of(id, options_);
        lab_->name_router(interface.port.link, name.ends_with(id.str()) ? name : name + " " + id.str());
    }
    const bool furnished = id == witness_id || (id == third_id && network_.layout >= Layout::border);
    // A border router with a higher Router ID would be the translator in place of the DUT (RFC 3101 3.1).
    const std::uint8_t bit_b = id == witness_id && options_.features.has_translation ? 0 : RouterLsa::bit_b;
    auto& router = lab_->add<Router>(
        speaker::ospf::Config{.id = id,
                              .version = version_,
                              .interfaces = std::move(interfaces),
                              .hello_interval = timing_.hello,
                              .dead_interval = timing_.dead,
                              .retransmit_interval = lab_->timers().retransmit_interval,
                              .min_ls_interval = timing_.min_ls_interval,
                              .hello_lead = std::min(timing_.tolerance, timing_.hello) / 2,
                              .router_flags = static_cast<std::uint8_t>(furnished ? bit_b | RouterLsa::bit_e : 0),
                              .key = key(),
                              .form = options_.form,
                              .first_interface_id = first_interface_id,
                              .first_sequence = first_sequence(*lab_)});
    if (furnished) {
        furnish(router);
    }
    return router;
}

Neighbor& Scene::add_neighbor(Router& router, std::size_t interface)
{
    const speaker::ospf::Interface& own = router.interface(interface);
    const wire::LinkId link = own.config.port.link;
    Adjacency adjacency{
        Adjacency::Kind::point_to_point, dut_on(version_, link), {router.config().id, own.name}, own.config.area};
    if (own.elects()) {
        adjacency.kind = network_.dut_is_dr() ? Adjacency::Kind::dut_is_dr : Adjacency::Kind::neighbor_is_dr;
    } else if (own.is(NetworkType::virtual_link)) {
        adjacency.kind = Adjacency::Kind::virtual_link;
    } else if (network_.layout == Layout::parallel && link != witness_link) {
        adjacency.parallel = version_ == Version::v2 ? adjacency.dut.address.value : own.id;
    }
    return neighbors_.emplace_back(*lab_, name_of(router.config().id, options_), router, interface, adjacency);
}

void Scene::add_neighbors()
{
    const Priorities priorities = priorities_in(network_, options_);
    const bool is_virtual = network_.layout == Layout::virtual_link;
    std::vector interfaces{interface_on(test_link, neighbor_host, priorities.restarter)};
    if (network_.layout == Layout::parallel) {
        interfaces.push_back(interface_on(second_link, neighbor_host, 1));
    } else if (is_virtual) {
        const wire::IpAddress dut = version_ == Version::v2 ? speaking_address(version_, test_link, dut_host)
                                                            : ipv6_address_on(test_link, dut_host).address;
        interfaces.push_back({.port = interfaces.front().port,
                              .type = NetworkType::virtual_link,
                              .transit_area = other_area,
                              .peer = {{dut, lab_->dut_mac(test_link)}}});
    }
    Router& first = add_router(options_.restarter, interfaces);
    first.start(network_.dut_is_dr() ? Start::cold : Start::established);
    add_neighbor(first, is_virtual ? 1 : 0);
    set_networks({probed_network});

    add_neighbor(add_router(witness_id, witness_link, neighbor_host, 1), 0).router().start();
    if (network_.third_router) {
        add_neighbor(add_router(third_id, has_second_link() ? second_link : test_link, third_host, priorities.third), 0)
            .router()
            .start();
    }
    for (std::uint8_t i = 1; i <= options_.more_neighbors; ++i) {
        const auto host = static_cast<std::uint8_t>(third_host + i);
        add_neighbor(add_router(wire::ipv4(198, 18, 1, host), test_link, host, 0), 0).router().start();
    }
    if (interfaces.size() > 1) {
        restarter().set_twin(add_neighbor(first, is_virtual ? 0 : 1));
    }
    // The routers have been listening since the DUT's last hello, and so need not wait a hello interval for the next.
    for (const Neighbor& neighbor : neighbors_) {
        const judge::Pattern hello{"", [is_hello = any_hello(neighbor.segment()).matches](const Record& each) {
                                       return each.sender == judge::Sender::dut && is_hello(each);
                                   }};
        if (const Record* last = lab_->last(hello)) {
            neighbor.router().receive(last->link, last->frame, lab_->now());
        }
    }
}

/// A DUT whose hellos name no DR would make every case on such a network time out in its own way.
void Scene::require_election()
{
    const Segment lan(test_link, area_on(test_link));
    const judge::Pattern hello{"", [is_hello = any_hello(lan).matches](const Record& each) {
                                   return each.sender == judge::Sender::dut && is_hello(each);
                               }};
    const auto names_dr = [&] {
        const Record* last = lab_->last(hello);
        return last != nullptr && last->frame.ospf<Hello>()->designated_router.value != 0;
    };
    if (!lab_->wait_until(names_dr, timing_.adjacency) && lab_->holds(hears(lan, restarter().id()))) {
        throw Blocked(dr_elected, "the DUT's hellos list its neighbor but name no DR");
    }
}

void Scene::converge()
{
    if (network_.has_dr()) {
        require_election();
    }
    witness().await_full();
    if (version_ == Version::v2 && !witness().interface().neighbors.at(dut_id).takes(LsType::link_opaque)) {
        throw Inconclusive("the case could not be set up: a grace-LSA is an opaque LSA");
    }
    if (version_ == Version::v2 && network_.layout == Layout::parallel) {
        restarter().await_full();
        tell_parallel_links_apart();
    }
    for (Neighbor& neighbor : neighbors_) {
        neighbor.await_full();
        if (so_far_->lists(neighbor)) {
            advertised_.push_back(neighbor.advertised());
        }
    }
    adjacency_count_ = advertised_.size();
    await_features();
    if (network_.has_areas() && !options_.features.has_range) {
        advertised_.push_back(summarizes(backbone, probed_network));
    }
    if (network_.has_areas()) {

        advertised_.push_back(network_.layout == Layout::virtual_link
                                  ? sets_bit_v()
                                  : announces(dut_id, other_area, LsaKind::summary, stub_behind(third().router())));
    }
    for (const std::uint8_t number : external_networks) {
        if (options_.dut_is_asbr) {
            advertised_.push_back(redistributes(number));
        }
    }
    std::vector<judge::Condition> state = advertised_;
    if (network_.has_dr()) {
        const Segment lan(test_link, area_on(test_link));
        const wire::Ipv4Address dut = restarter().adjacency().dut.address;
        const wire::Ipv4Address backup_of_two = network_.dut_is_dr() ? restarter().address() : dut;
        state.push_back(names_as_dr(lan, network_.dut_is_dr() ? dut : restarter().address()));
        if (network_.role != Role::only_dr) {
            state.push_back(names_as_backup(lan, network_.third_is_backup() ? third().address() : backup_of_two));
        }
    }
    for (const judge::Condition& condition : state) {
        lab_->require(condition, timing_.settling);
    }
    settle();
    for (const judge::Condition& condition : state) {
        lab_->require(condition, 0s);
    }
}

bool Scene::await_quiet(const std::function<bool(const Neighbor&)>& is_ready)
{
    const Duration quiet = quiet_time();
    const judge::Pattern update{"an update",
                                [](const Record& record) { return record.frame.ospf<LinkStateUpdate>() != nullptr; }};
    const auto settled = [&] {
        return lab_->now() - lab_->last(update)->time >= quiet &&
               std::ranges::all_of(neighbors_, [&](const Neighbor& each) {
                   return (!is_ready || is_ready(each)) && each.router().idle();
               });
    };
    return lab_->wait_until(settled, 2 * timing_.settling + quiet);
}

/// No LSA that MinLSInterval holds back, and none on a retransmission list, may be left to disturb the case.
/// A border router's LSAs follow from others, so they can be held back twice.
Duration Scene::quiet_time() const
{
    return (network_.has_areas() || options_.features.has_passive_area ? 2 : 1) *
               (std::max<Duration>(timing_.min_ls_interval, lab_->timers().retransmit_interval) + timing_.calculation) +
           timing_.tolerance;
}

void Scene::settle()
{
    if (!await_quiet(&Neighbor::is_full)) {
        throw Inconclusive(fmt::format("the case could not be set up: timed out after {:.0f} s while waiting until the "
                                       "network has converged and flooding has stopped",
                                       in_seconds(2 * timing_.settling + quiet_time())));
    }
}

} // namespace gracecheck::testcases::ospf
