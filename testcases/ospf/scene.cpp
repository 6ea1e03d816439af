#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

using speaker::ospf::Start;

struct Priorities {
    std::uint8_t dut;
    std::uint8_t restarter;
    std::uint8_t third;
};

Priorities priorities_in(const Network& network)
{
    if (network.role == Role::dr) {
        return {100, static_cast<std::uint8_t>(network.third_router ? 0 : 1), 1};
    }
    return {static_cast<std::uint8_t>(network.role == Role::other ? 0 : 1), 200, 100};
}

Adjacency adjacency_to(const Router& router, Adjacency::Kind kind)
{
    const speaker::Port& port = router.config().interfaces.front().port;
    return {kind, {dut_id, address_on(port.link, dut_host).address}, {router.config().id, port.address.address}};
}

} // namespace

Scene::Scene(Lab& lab, const Network& network, const Options& options) : lab_(&lab), network_(network), timing_(lab)
{
    if (2 * timing_.long_period > 1800s) {
        throw std::runtime_error("the profile's timers are so slow that a case would need a grace period above 1800 s");
    }
    const bool broadcast = network.role != Role::point_to_point;
    dut::Setup setup{{dut_interface(test_link, broadcast, priorities_in(network).dut), dut_interface(witness_link)},
                     dut::OspfSetup{dut_id, options.policy, options.dut_grace_period}};
    if (network.third_router && !broadcast) {
        setup.interfaces.push_back(dut_interface(second_link));
    }
    lab.start_dut(setup);
    add_neighbors(options);
    converge();
    if (network.third_router) {
        third().router().help(options.restarter);
    }
}

Router& Scene::add_router(RouterId id, wire::LinkId link, std::uint8_t host, std::uint8_t priority)
{
    using speaker::ospf::NetworkType;
    const bool broadcast = link == test_link && network_.role != Role::point_to_point;
    return lab_->add<Router>(speaker::ospf::Config{
        .id = id,
        .interfaces = {{port_on(link, host, lab_->mtu(link)),
                        broadcast ? NetworkType::broadcast : NetworkType::point_to_point, priority}},
        .hello_interval = timing_.hello,
        .dead_interval = timing_.dead,
        .retransmit_interval = lab_->timers().retransmit_interval,
        .min_ls_interval = timing_.min_ls_interval,
        .router_flags = static_cast<std::uint8_t>(id == witness_id ? RouterLsa::bit_b | RouterLsa::bit_e : 0)});
}

void Scene::add_neighbors(const Options& options)
{
    using Kind = Adjacency::Kind;
    const Priorities priorities = priorities_in(network_);
    const Kind on_broadcast = network_.role == Role::dr ? Kind::dut_is_dr : Kind::neighbor_is_dr;
    const Kind kind = network_.role == Role::point_to_point ? Kind::point_to_point : on_broadcast;
    const auto add = [&](Router& router, Kind its_kind, Start how) {
        router.start(how);
        neighbors_.emplace_back(*lab_, router, adjacency_to(router, its_kind));
    };

    add(add_router(options.restarter, test_link, neighbor_host, priorities.restarter), kind,
        kind == Kind::neighbor_is_dr ? Start::established : Start::cold);
    add(add_router(witness_id, witness_link, neighbor_host, 1), Kind::point_to_point, Start::cold);
    furnish(witness().router());
    if (network_.third_router) {
        add(add_router(third_id, kind == Kind::point_to_point ? second_link : test_link, third_host, priorities.third),
            kind, Start::cold);
    }
}

void Scene::converge()
{
    for (Neighbor& neighbor : neighbors_) {
        neighbor.await_full();
    }
    // A router may need a second instance of an LSA, and so a second MinLSInterval, before it says all there is to say.
    const Duration settling = 2 * timing_.reaction + timing_.delivery;
    std::vector<judge::Condition> state{restarter().advertised(), witness().advertised()};
    if (network_.third_router && network_.role != Role::other) {
        state.push_back(third().advertised());
    }
    if (network_.role != Role::point_to_point) {
        const wire::Ipv4Address dut = address_on(test_link, dut_host).address;
        const wire::Ipv4Address backup_of_two = network_.role == Role::dr ? restarter().address() : dut;
        state.push_back(names_as_dr(test_link, network_.role == Role::dr ? dut : restarter().address()));
        state.push_back(names_as_backup(test_link, network_.third_router ? third().address() : backup_of_two));
    }
    for (const judge::Condition& condition : state) {
        lab_->require(condition, settling);
    }

    // No LSA that MinLSInterval holds back, and none on a retransmission list, may be left to disturb the case.
    const Duration quiet =
        std::max<Duration>(timing_.min_ls_interval, lab_->timers().retransmit_interval) + timing_.tolerance;
    const judge::Pattern update{"an update",
                                [](const Record& record) { return record.frame.ospf<LinkStateUpdate>() != nullptr; }};
    const auto settled = [&] {
        return lab_->now() - lab_->last(update)->time >= quiet &&
               std::ranges::all_of(neighbors_,
                                   [](const Neighbor& each) { return each.is_full() && each.router().idle(); }) &&
               std::ranges::all_of(state, [&](const judge::Condition& condition) { return lab_->holds(condition); });
    };
    lab_->require("the network is converged and no more LSAs are flooded", settled, 2 * settling + quiet);
}

const Record& Scene::cause(const Event& event)
{
    const LsaKey key = event.cause(witness().router());
    const Record& sent = lab_->next_sent(update_with(witness_link, key), timing_.reaction);
    lab_->require_dut(acknowledgment_of(witness_link, *carried(sent, key)), sent, timing_.delivery);
    return sent;
}

const Record& Scene::restart_after(const Event& event, bool acknowledged)
{
    restarter().router().withhold_acknowledgments(!acknowledged);
    const Record& caused = cause(event);
    const LsaKey key = caused.frame.ospf<LinkStateUpdate>()->lsas.at(0).header.key;
    lab_->require_dut(update_with(test_link, key), caused, timing_.delivery);
    lab_->run_for(timing_.tolerance); // For the DUT to take in the acknowledgment, if there is one.
    return restarter().restart();
}

const Record& Scene::provoke_origination()
{
    const bool was_advertised = lab_->holds(restarter().advertised());
    std::vector<LsaHeader> returned;
    for (const LsaKey& key :
         {router_lsa_key(dut_id), LsaKey{LsType::network, address_on(test_link, dut_host).address, dut_id}}) {
        if (const Lsa* held = witness().router().find(key); held != nullptr && !held->header.is_max_age()) {
            Lsa newer = *held;
            ++newer.header.sequence;
            returned.push_back(newer.header);
            witness().router().flood(sealed(newer));
        }
    }
    const Record& sent = lab_->next_sent(update_with(witness_link, router_lsa_key(dut_id)), timing_.tolerance);
    const auto answered = [&](const LsaHeader& header) {
        return lab_->await_dut(instance_after(header), sent, 0s) != nullptr ||
               lab_->await_dut(flush_of(header.key), sent, 0s) != nullptr;
    };
    // An answer that changes what the DUT advertises has already shown what the case looks for.
    lab_->require(
        "the DUT originates anew the LSAs that were handed back to it",
        [&] {
            return std::ranges::all_of(returned, answered) || lab_->holds(restarter().advertised()) != was_advertised;
        },
        timing_.delivery + timing_.reaction);
    return sent;
}

const Record& Scene::restart_dut_with_witness_stalled()
{
    const Record& before = restarter().next_hello();
    for (const Neighbor& neighbor : neighbors_) {
        neighbor.router().help(dut_id);
    }
    witness().router().impair(speaker::dropping<DatabaseDescription>);
    lab_->prepare_dut_restart();
    for (const Neighbor& neighbor : neighbors_) {
        lab_->require_dut(update_with(neighbor.link(), grace_lsa_key(dut_id)), before, timing_.delivery);
    }
    const Record& first = lab_->restart_dut();
    lab_->require_dut(last_description(test_link), first, timing_.adjacency);
    restarter().await_full();
    lab_->run_for(timing_.delivery); // For the DUT to load what it lacks, and so to be Full as well.
    return first;
}

bool Scene::expect_kept(std::string_view requirement, const Record& stimulus, const judge::Condition& condition,
                        Time end)
{
    const LsaKey key = router_lsa_key(dut_id);
    lab_->wait_until([&] { return !lab_->holds(condition); }, end - timing_.tolerance - lab_->now());
    const Record& request = lab_->send(witness().router().frame(LinkStateRequest{{key}}));
    const bool answered = lab_->await_dut(update_with(witness_link, key), request, timing_.delivery) != nullptr;
    if (!answered && lab_->holds(condition)) {
        throw Inconclusive("the DUT did not answer the witness's request in frame " + std::to_string(request.number) +
                           ", so the witness cannot vouch for its LSAs");
    }
    return lab_->check(requirement, stimulus).until(end).keeps(condition);
}

bool Scene::expect_help(std::string_view requirement, const Record& stimulus)
{
    return expect_kept(requirement, stimulus, restarter().advertised(), lab_->now() + timing_.detection);
}

bool Scene::expect_help_until_expiry(std::string_view requirement, const Record& announcement)
{
    return expect_kept(requirement, announcement, restarter().advertised(),
                       restarter().expiry(announcement) - Timing::age_step - timing_.tolerance);
}

bool Scene::expect_withdrawal(std::string_view requirement, const Record& stimulus, Time since)
{
    return lab_->check(requirement, stimulus)
        .until(std::max(since, restarter().went_down()) + timing_.detection)
        .reaches(!restarter().advertised());
}

void expect_refusal(Lab& lab, const Network& network, std::string_view requirement,
                    const std::function<const Record&(Scene&, Run)>& scenario,
                    const std::function<Options(Run)>& options)
{
    Scene control(lab, network, options ? options(Run::control) : Options{});
    if (!control.expect_help(enters, scenario(control, Run::control))) {
        return;
    }
    Scene scene(lab, network, options ? options(Run::refused) : Options{});
    const Record& stimulus = scenario(scene, Run::refused);
    scene.expect_withdrawal(requirement, stimulus, stimulus.time);
}

} // namespace gracecheck::testcases::ospf
