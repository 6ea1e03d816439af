#include "testcases/isis/scene.hpp"

#include "script/early_end.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

/// The neighbor's circuit number, which is its pseudonode ID when it is DIS.
constexpr std::uint8_t neighbor_pseudonode = 1;
/// For a DUT that does not declare its T1: more than three times the typical value of RFC 8706 3.1.
constexpr Seconds long_t1 = 10s;
/// For a DUT that does not declare its T2: twice the typical value of RFC 8706 3.1.
constexpr Duration long_t2 = 120s;

wire::isis::AreaAddress area()
{
    return {{0x49, 0x00, 0x01}};
}

std::string name_of(SystemId id)
{
    if (id == neighbor_id) {
        return "neighbor";
    }
    if (id.octets[4] == further_routers) {
        return "router " + id.str();
    }
    return id == witness_id ? "witness" : "third router";
}

/// What sets the network apart, as a clause.
std::string setting_of(const Network& network)
{
    constexpr std::array links{"point-to-point", "a LAN on which the DUT has the highest priority",
                               "a LAN on which the neighbor has the highest priority"};
    return fmt::format("all routers run {}, and the test link is {}", in_prose(network.levels),
                       links.at(static_cast<std::size_t>(network.role)));
}

} // namespace

Network::Network(Role its_role, Levels its_levels) : role(its_role), levels(its_levels)
{
    constexpr std::array roles{"p2p", "lan-dis", "lan-non-dis"};
    constexpr std::array suffixes{"", "-l1", "-l2", "-l1l2"};
    name = std::string(roles.at(static_cast<std::size_t>(role))) + suffixes.at(static_cast<std::size_t>(levels));
}

std::vector<Network> at_all_levels(const std::vector<Role>& roles)
{
    std::vector<Network> networks;
    for (const Role role : roles) {
        networks.insert(networks.end(), {{role, Levels::one}, {role, Levels::two}, {role, Levels::both}});
    }
    return networks;
}

std::vector<Network> at_some_levels(const std::vector<Role>& roles)
{
    std::vector<Network> networks = at_all_levels(roles);
    std::erase_if(networks, [](const Network& each) {
        return each.levels == (each.role == Role::dis ? Levels::two : Levels::one);
    });
    return networks;
}

Needs editions(const std::vector<Edition>& wanted)
{
    return {.conditions = {[=](const dut::Profile& profile) {
                const bool applies = std::ranges::count(wanted, profile.protocols.at(wire::Protocol::isis).edition) > 0;
                return applies ? std::nullopt
                               : std::optional<std::string>(
                                     "the case does not apply to the edition that the profile declares");
            }}};
}

std::vector<Authentication> authentications()
{
    using enum wire::isis::Algorithm;
    return {{"cleartext", {cleartext, right_key}, "rfc1142/8.2.4.1/wrong-password-discarded"},
            {"hmac-md5", {hmac_md5, right_key}, "rfc5304/2/wrong-hmac-md5-discarded"},
            {"hmac-sha-256", {hmac_sha_256, right_key}, "rfc5310/3.5/wrong-hmac-sha-discarded"}};
}

Timing::Timing(const dut::Timers& timers, Duration its_tolerance)
    : Windows(its_tolerance, timers.retransmit_interval, timers.origination_interval, timers.spf_delay),
      next_hello(timers.hello_interval + tolerance), election(4 * timers.hello_interval + tolerance),
      synchronization(2 * (timers.csnp_interval + timers.psnp_interval + transmission)),
      retry((timers.t1 > 0s ? timers.t1 : long_t1) + tolerance), unhindered(retry + completion),
      recovery(2 * election + synchronization + completion),
      long_holding_time(std::chrono::ceil<Seconds>(2 * (reaction + next_hello) + timers.spf_delay))
{
}

Scene::Scene(Lab& lab, Network network, Options options)
    : lab_(&lab), network_(std::move(network)), options_(std::move(options)), timing_(lab.timers(), lab.tolerance())
{
    dut::Setup setup{
        {dut_interface(test_link, is_lan(), dut_priority), dut_interface(witness_link, false, dut_priority)},
        dut::IsisSetup{dut_id, area(), network_.levels, options_.key, options_.overload_time, options_.style},
        options_.traffic};
    if (options_.second_link) {
        setup.interfaces.push_back(dut_interface(second_link, false, dut_priority));
    }
    for (std::size_t i = 0; i < setup.interfaces.size() && port(test_link, dut_host).link_local; ++i) {
        setup.interfaces[i].attachment.ipv6_addresses = {{link_local_of(dut_host), 64},
                                                         ipv6_address_on(static_cast<wire::LinkId>(i), dut_host)};
    }
    if (options_.is_unnumbered) {
        make_unnumbered(setup.interfaces.front());
    }
    setup.interfaces.front().has_bfd = options_.bfd.has_value();
    setup.has_independent_bfd = options_.bfd && options_.bfd->is_dut_independent;
    lab.start_dut(setup, [&] { clear_leftovers(); });
    routers_->clear();
    neighbor_ = &add_router(neighbor_id, port(test_link, neighbor_host),
                            network_.role == Role::dis ? dut_priority - 10 : dut_priority + 10);
    witness_ = &add_router(witness_id, port(witness_link, neighbor_host), dut_priority);
    lab.step_in_setting("The witness becomes adjacent to the DUT", setting_of(network_));
    witness_->start();
    for (const Level level : levels()) {
        lab.require(lsp_lists(level, {dut_id}, {witness_id}), timing_.election + timing_.reaction);
    }
    require_declared_holding_time();
    require_style();
    neighbor_->speak_as(*witness_);
    if (options_.bfd) {
        bfd_.emplace(lab, neighbor_->config().circuits.front().port, *options_.bfd);
        neighbor_->repeat_bfd_tlv(); // Without that TLV, a router may do without BFD (RFC 6213 3.1).
    }
    lab.dut_is_ready();
    if (!options_.judges_set_up) {
        lab.end_set_up();
    }
}

/// Every window rests on the profile's timers, and the hellos show one of them.
void Scene::require_declared_holding_time() const
{
    const judge::Pattern hello = any_hello({witness_link, levels().front()});
    const Record* last = lab_->last({"", [&](const Record& each) {
                                         return each.sender == judge::Sender::dut && hello.matches(each) &&
                                                !restart_of(each).value_or(Restart{}).rr;
                                     }});
    if (last == nullptr) {
        return;
    }
    // A router that is configured with a multiplier may round the holding time down.
    const Seconds seen(last->frame.isis<wire::isis::Hello>()->holding_time);
    if (const dut::Timers& timers = lab_->timers();
        seen > timers.dead_interval || seen + timers.hello_interval <= timers.dead_interval) {
        throw Inconclusive("the DUT does not run with the timers of the profile");
    }
}

std::vector<Circuit> Scene::circuits() const
{
    std::vector<Circuit> result;
    for (const Level level : levels()) {
        if (is_lan() || result.empty()) {
            result.push_back({test_link, level});
        }
    }
    return result;
}

speaker::Port Scene::port(wire::LinkId link, std::uint8_t host) const
{
    // The links do not exist before the DUT does.
    speaker::Port result = port_on(link, host, host == dut_host ? 0 : lab_->mtu(link));
    if (options_.is_unnumbered && link == test_link) {
        result.address = borrowed_address(host);
    }
    if (options_.traffic && lab_->claims().capabilities.contains("ipv6")) {
        result.link_local = link_local_on(link, host);
    }
    return result;
}

Peer& Scene::add_router(SystemId id, const speaker::Port& port, std::uint8_t priority)
{
    using speaker::isis::CircuitType;
    const dut::Timers& timers = lab_->timers();
    const std::string name = name_of(id);
    lab_->name_router(port.link, name.ends_with(id.str()) ? name : name + " " + id.str());
    Peer& peer = lab_->add<Peer>(speaker::isis::Config{
        .id = id,
        .area = area(),
        .levels = network_.levels,
        .circuits = {{port, port.link == test_link && is_lan() ? CircuitType::lan : CircuitType::point_to_point,
                      priority}},
        .hello_interval = timers.hello_interval,
        .holding_time = options_.holding_time.value_or(timers.dead_interval),
        .csnp_interval = timers.csnp_interval,
        .retransmit_interval = timers.retransmit_interval,
        .key = options_.key,
        .first_sequence = sequence(1)});
    routers_->push_back(&peer);
    peer.follow(dut_id);
    if (witness_ != nullptr) {
        peer.speak_as(*witness_);
    }
    peer.help.capable = options_.capable;
    if (is(Edition::draft_01)) {
        // The draft's TLV always has three octets.
        peer.signal.remaining_time = 0;
        peer.help.names_addressee = false;
    }
    return peer;
}

std::string Scene::says(const Peer& router, const std::string& act)
{
    return fmt::format("The {} {}.", name_of(router.config().id), act);
}

void Scene::silence(Peer& router) const
{
    step(router, "goes silent");
    router.pause();
}

void Scene::resume(Peer& router) const
{
    step(router, "resumes sending hellos");
    router.resume();
}

void Scene::stop_neighbor() const
{
    step(*neighbor_, "goes down");
    neighbor_->stop();
}

void Scene::set_network(std::uint8_t number)
{
    step(*neighbor_, fmt::format("advertises {}{}", remote_network(number).str(),
                                 std::exchange(has_network_, true) ? " in place of its earlier network" : ""));
    std::vector<wire::IpPrefix> prefixes{remote_network(number), remote_ipv6_network(number)};
    if (!watched_.empty()) {
        prefixes.insert(prefixes.end(), {remote_network(watched_network), remote_ipv6_network(watched_network)});
    }
    neighbor_->set_prefixes(std::move(prefixes));
}

const Record& Scene::start_neighbor()
{
    neighbor_->start();
    const Record& hello = next_hello();
    std::string act = "comes up";
    if (const std::optional<Restart> restart = restart_of(hello); restart && restart->flags() != 0) {
        act += " " + signal_of(restart);
    }
    if (options_.holding_time) {
        act += ", with a holding time of " + in_prose(*options_.holding_time);
    }
    lab_->step(says(*neighbor_, act), hello);
    return hello;
}

void Scene::converge()
{
    start_neighbor();
    // A DUT that is still starting may send hellos only as often as T1 expires.
    const Duration starting = 3 * timing_.retry;
    for (const Level level : levels()) {
        if (is_lan()) {
            lab_->require(names_as_dis({test_link, level}, network_.role == Role::dis ? dut_id : neighbor_id),
                          2 * timing_.election + starting);
        }
        lab_->require(advertised(level), timing_.election + timing_.reaction + starting);
        lab_->require(
            "the neighbor has received the witness's LSP",
            [&] { return neighbor_->find(level, {{witness_id}}) != nullptr; }, timing_.synchronization + starting);
    }
    if (bfd_) {
        bfd_->require_up(timing_.election);
    }
}

Duration Scene::t2() const
{
    return lab_->timers().t2 > 0s ? lab_->timers().t2 : long_t2;
}

void Scene::settle()
{
    for (const Level level : levels()) {
        lab_->require(!is_starting({test_link, level}), t2() + timing_.next_hello);
        // The DUT may keep the overload bit set, but the bit must not change in the middle of the case.
        lab_->wait_until([&] { return !lab_->holds(is_overloaded(level, dut_id)); }, t2());
    }
    await_quiet(2 * timing_.synchronization + timing_.completion);
}

void Scene::await_quiet(Duration limit)
{
    const judge::Pattern any_lsp{"an LSP",
                                 [](const Record& record) { return record.frame.isis<wire::isis::Lsp>() != nullptr; }};
    const Duration quiet = lab_->timers().origination_interval + lab_->timers().spf_delay +
                           std::max(lab_->timers().retransmit_interval, lab_->timers().csnp_interval) +
                           timing_.tolerance;
    if (!lab_->wait_until([&] { return lab_->now() - lab_->last(any_lsp)->time >= quiet; }, limit + quiet)) {
        const Record& last = *lab_->last(any_lsp);
        throw Inconclusive(
            fmt::format("the network did not become quiet: after {:.0f} s, the {} still floods LSP {} (frame {})",
                        in_seconds(limit + quiet), last.sender == judge::Sender::dut ? "DUT" : "tester",
                        last.frame.isis<wire::isis::Lsp>()->entry.id.str(), last.number));
    }
}

const Record& Scene::next_hello()
{
    const judge::Pattern hello = any_hello(circuits().front());
    return lab_->next_sent({hello.description,
                            [&](const Record& record) {
                                return hello.matches(record) && record.frame.source == mac_on(test_link, neighbor_host);
                            }},
                           timing_.next_hello);
}

const Record& Scene::greet(const std::string& act)
{
    neighbor_->greet();
    const Record& hello = next_hello();
    lab_->step(says(*neighbor_, act.empty() ? "starts sending hellos " + signal_of(restart_of(hello)) : act), hello);
    return hello;
}

const Record& Scene::release_neighbor()
{
    neighbor_->hold(AdjacencyState::up);
    const auto heard = [&](Level level) { return neighbor_->state_of(dut_id, level) != AdjacencyState::down; };
    lab_->require(
        "the neighbor has received a hello from the DUT", [&] { return std::ranges::all_of(levels(), heard); },
        lab_->timers().dead_interval);
    return greet("starts listing the DUT in its hellos");
}

void Scene::require_circuit_id() const
{
    const judge::Pattern hello = any_hello(circuits().front());
    const Record* last =
        lab().last({"", [&](const Record& each) { return each.sender == judge::Sender::dut && hello.matches(each); }});
    if (!three_way_of(*last).value_or(wire::isis::ThreeWay{}).circuit_id) {
        throw Unsupported("the case needs an Extended Local Circuit ID, and the DUT's three-way TLV has none");
    }
}

NodeId Scene::lan_id(Level level) const
{
    const judge::Pattern hello = any_hello({test_link, level});
    const Record* last = lab_->last(
        {"", [&](const Record& record) { return record.sender == judge::Sender::dut && hello.matches(record); }});
    return last != nullptr ? last->frame.isis<wire::isis::Hello>()->lan.value_or(wire::isis::Hello::Lan{}).lan_id
                           : NodeId{};
}

judge::Condition Scene::advertised(Level level) const
{
    if (network_.role == Role::dis) {
        return pseudonode_lists(level, dut_id, {neighbor_id});
    }
    return lsp_lists(level, {dut_id}, {neighbor_id, is_lan() ? neighbor_pseudonode : std::uint8_t{0}});
}

std::vector<LspId> Scene::fill(Peer& router, std::uint8_t group) const
{
    step(router, fmt::format("floods the LSPs of {} remote systems", Timing::many));
    std::vector<LspId> ids;
    for (std::uint8_t number = 1; number <= Timing::many; ++number) {
        ids.push_back({{system_id(group, number)}});
        for (const Level level : levels()) {
            router.flood(remote_lsp(level, ids.back().node.system));
        }
    }
    return ids;
}

std::vector<LspId> Scene::fill_dut()
{
    std::vector<LspId> ids = fill(*witness_, 1);
    lab_->require(
        "the DUT has acknowledged the witness's LSPs", [&] { return witness_->idle(); }, timing_.synchronization);
    return ids;
}

const Record& Scene::flood(Peer& from, Level level, SystemId system, std::uint32_t version)
{
    from.flood(remote_lsp(level, system, version));
    const Record& sent = lab_->next_sent(
        lsp({from.config().circuits.front().port.link, level}, {{system}}, sequence(version)), timing_.tolerance);
    lab_->step(
        says(from, fmt::format("floods version {} of a remote system's level {} LSP", version, number_of(level))),
        sent);
    return sent;
}

Flows Scene::probe(std::uint8_t network, int per_second)
{
    Flows flows{lab_->probe(stream_to(*lab_, remote_network(network), per_second))};
    // Some routers calculate IPv6 routes only from wide metrics.
    if (port(test_link, dut_host).link_local && witness_->config().style.metrics != wire::isis::Metrics::narrow) {
        flows.push_back(lab_->probe(stream_to(*lab_, remote_ipv6_network(network), per_second)));
    }
    return flows;
}

bool Scene::arrives(const Flows& flows, wire::LinkId link) const
{
    // The last probe may still be in transit.
    return std::ranges::all_of(flows, [&](std::size_t flow) {
        const std::vector<judge::Flow::Packet>& packets = lab_->trace().flows.at(flow).packets;
        return packets.size() > 1 && packets[packets.size() - 2].link == link;
    });
}

void Scene::require_traffic(const Flows& flows, wire::LinkId link)
{
    lab_->require(
        "the DUT forwards the probes", [&] { return arrives(flows, link); },
        timing_.synchronization + timing_.completion);
    for (const std::size_t flow : flows) {
        const judge::Flow& probes = lab_->trace().flows.at(flow);
        const auto first = std::ranges::find_if(probes.packets, [](const auto& each) { return each.link.has_value(); });
        if (first != probes.packets.begin() && !probes.is_excused(probes.packets.front().sent)) {
            lab_->expect_loss("the DUT had no route yet", probes.packets.front().sent, first->sent, {flow});
        }
    }
}

bool Scene::expect_traffic(std::string_view requirement, const Record& stimulus, Time deadline, const Flows& flows,
                           wire::LinkId link)
{
    lab_->wait_until([&] { return arrives(flows, link); }, deadline - lab_->now());
    return lab_->check(requirement, stimulus).from(lab_->now()).within(timing_.tolerance).forwards(flows, link);
}

bool Scene::expect_overloaded_lsp_first(std::string_view requirement, const Record& stimulus, const Circuit& circuit,
                                        Time end)
{
    const judge::Pattern overloaded = own_lsp(circuit, dut_id, true);
    if (!lab_->check(requirement, stimulus).until(end).dut_sends(overloaded)) {
        return false;
    }
    const Record& sent = lab_->require_dut(overloaded, stimulus, 0s);
    const Record* csnp = lab_->await_dut(any_csnp(circuit), stimulus, 0s);
    const bool in_order = csnp == nullptr || csnp->number > sent.number;
    judge::Subject first = in_order ? judge::about(sent.frame).was_sent().when("before any CSNP")
                                    : judge::about(csnp->frame)
                                          .was_sent()
                                          .at(csnp->number)
                                          .as(judge::Deviation::early_packet)
                                          .when(fmt::format("before the LSP in frame {}", sent.number));
    return lab_->check(requirement, stimulus)
        .finds(sent, "the DUT sends its LSP with the overload bit set before its first CSNP",
               judge::reading(in_order, std::move(first)));
}

void Scene::expect_well_formed(const Record& since)
{
    lab_->check(tlv_in_every_hello, since).until(lab_->now()).dut_never_sends(hello_without_restart_tlv());
    lab_->check(remaining_time_present, since).until(lab_->now()).dut_never_sends(hello_lacking_remaining_time());
}

bool expect_rule(const Check& check, const Record& record, const Ruling& ruling)
{
    return check.finds(record, ruling.expected(), ruling.observed());
}

std::optional<wire::isis::ThreeWay> three_way_of(const Record& hello)
{
    return wire::isis::first<wire::isis::ThreeWay>(tlvs_of(hello));
}

judge::Pattern hello_without(const Circuit& circuit, const Flags& clear)
{
    judge::Pattern pattern = hello_with(circuit, clear);
    pattern.matches = [has_tlv = pattern.matches, is_hello = any_hello(circuit).matches](const Record& each) {
        return has_tlv(each) || (is_hello(each) && !restart_of(each));
    };
    return pattern;
}

std::string signal_of(const std::optional<Restart>& restart)
{
    if (!restart) {
        return "with no Restart TLV";
    }
    std::vector<std::string> flags;
    for (const auto& [is_set, name] :
         {std::pair(restart->rr, "RR"), std::pair(restart->ra, "RA"), std::pair(restart->sa, "SA"),
          std::pair(restart->pr, "PR"), std::pair(restart->pa, "PA")}) {
        if (is_set) {
            flags.emplace_back(name);
        }
    }
    std::vector parts{flags.empty() ? "no restart flag set" : in_prose(flags) + " set"};
    // The draft's TLV always has a Remaining Time, even where the value has no meaning.
    if (const Seconds remaining(restart->remaining_time.value_or(0)); remaining > 0s) {
        parts.push_back("Remaining Time " + in_prose(remaining));
    }
    if (restart->neighbor) {
        parts.push_back("Restarting Neighbor System ID " + restart->neighbor->str());
    }
    return "with " + in_prose(parts);
}

Pdu Scene::remote_lsp(Level level, SystemId system, std::uint32_t version, std::uint16_t lifetime) const
{
    using namespace wire::isis;
    return sealed({Lsp{level, {.remaining_lifetime = lifetime, .id = {{system}}, .sequence = sequence(version)}},
                   {to_tlv(Area{area()}),
                    {ProtocolSupported::code, {ProtocolSupported::ipv4, ProtocolSupported::ipv6}},
                    to_tlv(Ipv4Reach{remote_network(system.octets.back()), version})}});
}

} // namespace gracecheck::testcases::isis
