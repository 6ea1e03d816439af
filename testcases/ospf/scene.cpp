#include "testcases/ospf/scene.hpp"

#include "judge/field_id.hpp"
#include "judge/sampler.hpp"

namespace gracecheck::testcases::ospf {

void Scene::set_networks(const std::vector<std::uint8_t>& numbers)
{
    Contents remote{.links = restarter().router().remote().links};
    std::vector<std::string> names;
    for (const std::uint8_t number : numbers) {
        remote.prefixes.push_back({remote_prefix(version_, number), 10});
        names.push_back(std::visit([](const auto& prefix) { return prefix.str(); }, remote_prefix(version_, number)));
    }
    // The first networks belong to the set-up, which has a step of its own.
    if (!advertised_.empty()) {
        restarter().step("advertises " + in_prose(names) + " instead of its previous network");
    }
    restarter().router().set_remote(std::move(remote));
}

std::size_t Scene::probe(const wire::IpPrefix& network, wire::LinkId from)
{
    const int per_hello = options_.judges_traffic ? 100 : 10;
    const int per_second = std::max(per_hello / seconds_field<int>(timing_.hello), 1);
    return lab_->probe(stream_to(*lab_, network, per_second, from));
}

void Scene::require_traffic(std::size_t flow, wire::LinkId to)
{
    const auto arrives = [&] {
        const auto& packets = lab_->trace().flows.at(flow).packets;
        return packets.size() > 1 && packets[packets.size() - 2].link == to;
    };
    lab_->require("the DUT forwards probes to " + lab_->trace().flows.at(flow).destination, arrives, timing_.settling);
}

judge::Condition Scene::summarizes(AreaId into, std::uint8_t number) const
{
    return announces(dut_id, into, LsaKind::summary, remote_prefix(version_, number));
}

judge::Condition Scene::redistributes(std::uint8_t number) const
{
    return announces(dut_id, backbone, LsaKind::external, remote_prefix(version_, number));
}

judge::Condition Scene::sets_bit_v()
{
    return router_lsa_has_bit_v(dut_id, other_area);
}

const BfdEnd& Scene::bfd() const
{
    if (!so_far_->bfd) {
        throw std::logic_error("the scene has no BFD");
    }
    return *so_far_->bfd;
}

const Spread& Scene::spread() const
{
    if (!so_far_->spread) {
        throw std::logic_error("the scene has no equal-cost paths");
    }
    return *so_far_->spread;
}

void Scene::report_route(const Record& since) const
{
    testcases::report_route(*lab_, since, {witness_id, remote_prefix(version_, probed_network)}, flow());
}

const Record& Scene::flood_old_network_lsa()
{
    const std::vector<Lsa> held = witness().lsas_of(dut_id, LsaKind::network);
    const std::optional<Contents> contents = held.empty() ? std::nullopt : contents_of(held.front());
    // A router that has long left the network makes the difference.
    for (std::uint32_t former = wire::ipv4(198, 18, 3, 0).value; contents && former < wire::ipv4(198, 19, 0, 0).value;
         ++former) {
        Contents older = *contents;
        older.attached_routers.push_back({former});
        const Lsa lsa = sealed({held.front().header, encode(held.front().header.key.type, older)});
        if (lsa.header.checksum > held.front().header.checksum) {
            witness().flood(lsa);
            const Record& sent = lab_->next_sent(update_with(witness_link, lsa.header.key), timing_.tolerance);
            lab_->step(
                witness().says(
                    "floods an old network-LSA of the DUT, with the present sequence number and a higher checksum"),
                sent);
            return sent;
        }
    }
    throw Inconclusive("the DUT has no network-LSA that an instance with the same sequence number could replace");
}

void Scene::forget_grace_lsas()
{
    lab_->step("The emulated routers delete the DUT's grace-LSAs from their databases, and stay in helper mode.");
    std::ranges::for_each(neighbors_, &Neighbor::forget_grace_lsas);
}

void Scene::expect_end_of_help(const std::string& reason, Time from)
{
    so_far_->is_help_over = true;
    lab_->expect_loss(reason, std::max(from, helped_until_));
}

void Scene::recover()
{
    lab_->require(restarter().advertised(), timing_.settling);
    settle();
    if (so_far_->traffic_since) {
        require_traffic(flow());
        lab_->expect_no_more_loss(lab_->now());
    }
    so_far_->is_help_over = false;
}

const Record& Scene::set_second_link(bool is_up)
{
    lab_->step(is_up ? "The second link comes up." : "The second link goes down.");
    lab_->baffle_monitors(); // The capture lacks what the DUT sends on a link that is down.
    lab_->set_link(second_link, is_up);
    return lab_->trace().records.back();
}

void Scene::lose_third()
{
    set_second_link(false);
    lab_->require(!third().advertised(), timing_.detection);
    lab_->require(
        "the third router has dropped the DUT", [&] { return third().state() == NeighborState::down; },
        timing_.detection);
    if (!await_quiet()) {
        throw Inconclusive("the case could not be set up: flooding does not stop after the second link has gone down");
    }
}

void Scene::withdraw_externals()
{
    so_far_->has_lost_externals = true;
    lab_->act("withdraw_external");
}

const Record& Scene::cause(const Event& event, Neighbor& by)
{
    const LsaKey key = event.cause(by.router());
    const Record& sent = lab_->next_sent(update_with(by.segment(), key), timing_.reaction);
    lab_->step(by.says("floods " + std::string(kind_of(key.type) == LsaKind::nssa ? "a new NSSA-LSA" : event.title)),
               sent);
    lab_->require_dut(acknowledgment_of(by.segment(), *carried(sent, key)), sent, timing_.delivery);
    return sent;
}

const Record& Scene::restart_after(const Event& event, bool acknowledged)
{
    restarter().step(acknowledged ? "keeps acknowledging LSAs" : "stops acknowledging LSAs");
    restarter().router().withhold_acknowledgments(!acknowledged);
    const Record& caused = cause(event);
    const LsaKey key = caused.frame.ospf<LinkStateUpdate>()->lsas.at(0).header.key;
    lab_->require_dut(update_with(test_link, key), caused, timing_.delivery);
    lab_->run_for(timing_.tolerance); // For the DUT to take in the acknowledgment, if there is one.
    return restarter().restart();
}

const Record& Scene::provoke_origination(Neighbor& by, std::optional<std::int32_t> sequence)
{
    const bool was_advertised = lab_->holds(restarter().advertised());
    std::vector<LsaHeader> returned;
    for (const LsaKind kind : {LsaKind::router, LsaKind::network}) {
        for (Lsa newer : by.lsas_of(dut_id, kind)) {
            newer.header.sequence = sequence.value_or(newer.header.sequence + 1);
            returned.push_back(newer.header);
            by.router().flood(sealed(newer));
        }
    }
    if (returned.empty()) {
        throw Inconclusive("the DUT has flushed its router-LSA");
    }
    const Record& sent = lab_->next_sent(update_with(by.segment(), returned.front().key), timing_.tolerance);
    lab_->step(by.says("floods the DUT's LSAs with higher sequence numbers, so that the DUT re-originates them"), sent);
    const auto answered = [&](const LsaHeader& header) {
        return lab_->await_dut(instance_after(header, by.adjacency().area), sent, 0s) != nullptr ||
               lab_->await_dut(flush_of(header.key), sent, 0s) != nullptr;
    };
    // An answer that changes what the DUT advertises has already shown what the case looks for.
    lab_->require(
        "the DUT re-originates the LSAs that it received with higher sequence numbers",
        [&] {
            return std::ranges::all_of(returned, answered) || lab_->holds(restarter().advertised()) != was_advertised;
        },
        timing_.aftermath);
    return sent;
}

bool Scene::expect_kept(std::string_view requirement, const Record& stimulus, const judge::Condition& condition,
                        Time end)
{
    judge::Sampler sampler(lab_->trace(), condition);
    lab_->wait_until([&] { return !sampler.holds(); }, end - timing_.tolerance - lab_->now());
    const std::vector<Lsa> held = witness().lsas_of(dut_id, LsaKind::router);
    const LsaKey key = held.empty() ? router_lsa_key(dut_id, version_) : held.front().header.key;
    const Record& request =
        lab_->send(witness().frame(LinkStateRequest{{key}}), witness().says("requests the DUT's router-LSA"));
    const bool answered = lab_->await_dut(update_with(witness_link, key), request, timing_.delivery) != nullptr;
    if (!answered && lab_->holds(condition)) {
        throw Inconclusive("the DUT did not answer the witness's request in frame " + std::to_string(request.number) +
                           ", so the DUT's current LSAs are unknown");
    }
    helped_until_ = std::min(end, lab_->now());
    return lab_->check(requirement, stimulus).until(end).keeps(condition);
}

bool Scene::expect_help(std::string_view requirement, const Record& stimulus)
{
    return expect_kept(requirement, stimulus, restarter().advertised(), lab_->now() + timing_.detection);
}

bool Scene::expect_help_despite(const char* requirement, const Record& event)
{
    so_far_->despite = requirement;
    return expect_help(requirement, event);
}

bool Scene::expect_help_until_expiry(std::string_view requirement, const Record& announcement)
{
    return expect_kept(requirement, announcement, restarter().advertised(),
                       timing_.earliest_expiry(restarter().expiry(announcement)));
}

bool Scene::expect_withdrawal(std::string_view requirement, const Record& stimulus, Time since)
{
    expect_end_of_help("the DUT must not help the neighbor, which is down", stimulus.time);
    return lab_->check(requirement, stimulus)
        .until(std::max(since, restarter().went_down()) + timing_.detection)
        .reaches(!restarter().advertised());
}

bool Scene::expect_normal_life(std::string_view requirement)
{
    const Record& hello = witness().next_hello();
    // The routes of a DUT that has restarted have a requirement of their own.
    const std::size_t owed = so_far_->launches.empty() ? advertised_.size() : adjacency_count_;
    for (const judge::Condition& condition : std::span(advertised_).first(owed)) {
        if (!lab_->check(requirement, hello).within(timing_.settling).reaches(condition)) {
            return false;
        }
    }
    changed_metric().cause(witness().router());
    // Where the witness splits its router-LSA, the change may be in any of the parts.
    const auto changed = [](const Record& record) {
        return carried_if(record, [](const Lsa& lsa) {
            return lsa.header.key.advertising_router == witness_id && kind_of(lsa.header.key.type) == LsaKind::router;
        });
    };
    const Record& change = lab_->next_sent(
        {"the witness's changed router-LSA",
         [&](const Record& record) { return record.link == witness_link && changed(record) != nullptr; }},
        timing_.reaction);
    lab_->step(witness().says("floods a changed router-LSA"), change);
    if (!lab_->check(requirement, change)
             .within(2 * timing_.delivery)
             .dut_sends(update_with(restarter().segment(), changed(change)->header))) {
        return false;
    }
    lab_->wait_until([&] { return restarter().router().idle(); }, timing_.aftermath);
    const LsaHeader latest = restarter().lsas_of(restarter().id(), LsaKind::router).at(0).header;
    const Record& request = lab_->send(witness().frame(LinkStateRequest{{latest.key}}),
                                       witness().says("requests the neighbor's router-LSA"));
    return lab_->check(requirement, request).within(timing_.delivery).dut_sends(update_with(witness_link, latest));
}

bool Scene::expect_adjacencies_kept(const Record& stimulus, Time end)
{
    const judge::Pattern exchange{
        .description = "a Database Description with the I bit set",
        .matches =
            [](const Record& each) {
                const auto* description = each.frame.ospf<DatabaseDescription>();
                return description != nullptr && description->has(DatabaseDescription::initialize);
            },
        .subject =
            [](const Record&) {
                return judge::about(judge::PacketType::description).has(judge::FieldId::init_bit, true);
            }};
    // The first hellos of a router that has just started may have been sent before the adjacency formed.
    const Check check = lab_->check(stays_up, stimulus).until(end);
    const Check hellos = check.from(std::min(stimulus.time + timing_.hello + timing_.tolerance, end - 1ms));
    return check.dut_never_sends(exchange) && std::ranges::all_of(neighbors_, [&](const Neighbor& each) {
               return hellos.keeps(hears(each.segment(), each.id()));
           });
}

bool Scene::complete_restart(Neighbor& neighbor)
{
    const Record& hello = neighbor.come_back();
    if (!lab_->check(reforms, hello)
             .within(timing_.adjacency + 2 * timing_.calculation)
             .dut_sends(neighbor.last_description())) {
        return false;
    }
    neighbor.await_full();
    lab_->run_for(timing_.delivery); // The DUT needs this time to reach Full too.
    neighbor.finish_restart();
    return true;
}

bool expect_refusal(Lab& lab, const Network& network, std::string_view requirement,
                    const std::function<const Record&(Scene&, Run)>& scenario,
                    const std::function<Options(Run)>& options)
{
    Scene control(lab, network, as_control(options ? options(Run::control) : Options{}));
    if (!control.expect_help(enters, scenario(control, Run::control))) {
        return false;
    }
    Scene scene(lab, network, options ? options(Run::refused) : Options{});
    const Record& stimulus = scenario(scene, Run::refused);
    return scene.expect_withdrawal(requirement, stimulus, stimulus.time);
}

} // namespace gracecheck::testcases::ospf
