#include "testcases/interop/scenarios.hpp"

#include "judge/bfd.hpp"
#include "judge/monitor.hpp"
#include "testcases/addresses.hpp"
#include "testcases/interop/stage.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases {
namespace interop {
namespace {

using judge::Record;
using wire::Protocol;

constexpr int probes_per_second = 50;
// The networks behind the restarter's witness and the helper's, and the network that the helper's witness adds.
constexpr std::uint8_t near_network = 1;
constexpr std::uint8_t far_network = 2;
constexpr std::uint8_t new_network = 3;

struct Plan {
    Network network;
    bool planned;
    bool changes;
    bool has_bfd = false;
};

wire::IpPrefix prefix_of(const Lab& lab, std::uint8_t number)
{
    return lab.protocol() == Protocol::ospfv3 ? wire::IpPrefix(remote_ipv6_network(number)) : remote_network(number);
}

void probe(Lab& lab, Course& course, Role first, std::uint8_t network)
{
    const script::Stream stream = stream_to(lab, prefix_of(lab, network), probes_per_second, Pair::beside(first));
    course.traffic.push_back({lab.probe(stream), first});
}

/// Every probe of the last `length` has arrived, except those that may still be in transit.
bool flows(const Lab& lab, const Course& course, Duration length)
{
    const Time end = lab.now() - lab.tolerance();
    return std::ranges::all_of(course.traffic, [&](const Course::Traffic& each) {
        const std::vector<judge::Flow::Packet>& packets = lab.trace().flows.at(each.flow).packets;
        auto packet = std::ranges::lower_bound(packets, end - length, {}, &judge::Flow::Packet::sent);
        return packet != packets.begin() && std::all_of(packet, packets.end(), [&](const judge::Flow::Packet& one) {
                   return one.link || one.sent > end;
               });
    });
}

bool is_quiet(const Lab& lab, Duration length)
{
    const Record* last = lab.last({"", [](const Record& record) {
                                       return record.frame.ospf<wire::ospf::LinkStateUpdate>() != nullptr ||
                                              record.frame.isis<wire::isis::Lsp>() != nullptr;
                                   }});
    return last != nullptr && lab.now() - last->time >= length;
}

void require_bfd(Lab& lab, Duration limit)
{
    const judge::Pattern any = judge::bfd::any_packet(Pair::between);
    const judge::Pattern up = judge::bfd::packet(Pair::between, true);
    const auto reports_up = [&](std::uint8_t host) {
        const Record* last = lab.last({"", [&](const Record& each) {
                                           return each.frame.source == mac_on(Pair::between, host) && any.matches(each);
                                       }});
        return last != nullptr && up.matches(*last);
    };
    lab.require(
        "the BFD session between the DUTs is Up", [&] { return reports_up(dut_host) && reports_up(neighbor_host); },
        limit);
}

/// Leaves the helper time to answer, as an operator would.
void prepare(Lab& lab, const Stage& stage, const Record& before)
{
    lab.prepare_dut_restart();
    const judge::Pattern answer{
        "", [&](const Record& record) {
            const auto* pdu = record.frame.as<wire::isis::Pdu>();
            const auto tlv = pdu != nullptr ? wire::isis::first<wire::isis::Restart>(pdu->tlvs) : std::nullopt;
            return record.link == Pair::between &&
                   (record.frame.ospf<wire::ospf::LinkStateAck>() != nullptr || (tlv && tlv->pa));
        }};
    lab.await_dut(answer, before, stage.quiet / 2);
    lab.run_for(lab.tolerance() / 100);
}

void run(Lab& lab, Pair& pair, Course& course, const Plan& plan)
{
    const std::unique_ptr<Stage> stage = lab.protocol() == Protocol::isis
                                             ? isis_stage(lab, pair, course, plan.network, plan.has_bfd)
                                             : ospf_stage(lab, pair, course, plan.network, plan.planned, plan.has_bfd);
    constexpr std::array links{"is point-to-point", "is a LAN on which the restarting router has the higher priority",
                               "is a LAN on which the helper has the higher priority"};
    lab.step_in_setting("A witness starts next to each router, and advertises a network",
                        fmt::format("the link between the restarting router and the helper {}",
                                    links.at(static_cast<std::size_t>(plan.network))));
    stage->announce(Role::restarter, {prefix_of(lab, near_network)});
    stage->announce(Role::helper, {prefix_of(lab, far_network)});
    stage->require_roles();
    lab.require(
        "flooding has stopped", [&] { return is_quiet(lab, stage->quiet - 2 * lab.tolerance()); }, stage->convergence);
    probe(lab, course, Role::restarter, far_network);
    probe(lab, course, Role::helper, near_network);
    lab.require(
        "probes cross both DUTs in both directions, and flooding has stopped",
        [&] { return is_quiet(lab, stage->quiet) && flows(lab, course, lab.tolerance()); }, stage->convergence);
    stage->require_roles();
    if (plan.has_bfd) {
        require_bfd(lab, stage->convergence);
    }
    lab.step("Helper mode is enabled on the restarting router's witness.");
    stage->help();

    course.before = &lab.trace().records.back();
    if (plan.planned) {
        prepare(lab, *stage, *course.before);
    }
    const bool crashes = !plan.planned && lab.protocol() != Protocol::isis;
    const Record& hello = lab.restart_dut(crashes ? "crash" : "restart", stage->restarters_hello());
    if (plan.changes) {
        stage->announce(Role::helper, {prefix_of(lab, far_network), prefix_of(lab, new_network)});
        const auto is_change = [](const Record& record) {
            return record.link == Pair::beside(Role::helper) &&
                   (record.frame.ospf<wire::ospf::LinkStateUpdate>() != nullptr ||
                    record.frame.isis<wire::isis::Lsp>() != nullptr);
        };
        course.change = &lab.next_sent({"the advertisement of the new network", is_change}, stage->quiet);
        lab.step("The helper's witness advertises a new network.", *course.change);
    }

    judge::Watch watch(lab.trace(), judge::monitors::Observer::Deadlines::ignored);
    const auto has_ended = [&] {
        return std::ranges::any_of(watch.restarts(), [&](const judge::monitors::Ledger& each) {
            return each.account && each.account->router == course.ids[0] && each.account->duration &&
                   each.account->timeline.front().frame > course.before->number;
        });
    };
    lab.wait_until(has_ended, hello.time + stage->longest - lab.now());
    lab.run_for(stage->aftermath - 2 * lab.tolerance());
    if (plan.changes) {
        probe(lab, course, Role::restarter, new_network);
    }
    lab.run_for(2 * lab.tolerance());
    if (!lab.wait_until([&] { return flows(lab, course, lab.tolerance()); }, stage->aftermath)) {
        course.advertises = {stage->advertises(Role::restarter), stage->advertises(Role::helper)};
    }
    course.is_over = true;
}

script::Scenario scenario(Protocol protocol, const Plan& plan)
{
    const bool isis = protocol == Protocol::isis;
    const auto network = static_cast<std::size_t>(plan.network);
    const std::array names =
        isis ? std::array{"p2p", "lan-dis", "lan-non-dis"} : std::array{"p2p", "broadcast-dr", "broadcast-bdr"};
    const std::array places{"on a point-to-point link", isis ? "as DIS" : "as DR",
                            isis ? "on a LAN where the helper is DIS" : "as BDR"};
    const std::array capabilities{isis ? "restarter" : "restarter.unplanned", isis ? "restarter.planned" : "restarter"};
    const char* unchanged = plan.has_bfd ? "bfd" : "quiet";
    const char* calm = plan.has_bfd ? "runs BFD with the helper" : "the topology does not change";
    return {protocol,
            fmt::format("{}-{}-{}", names.at(network), plan.planned ? "planned" : "unplanned",
                        plan.changes ? "change" : unchanged),
            fmt::format("A router performs {} restart {}, and {}", plan.planned ? "a planned" : "an unplanned",
                        places.at(network),
                        plan.changes ? "a new network appears behind the helper during the restart" : calm),
            capabilities.at(plan.planned ? 1 : 0),
            [=](Lab& lab, Pair& pair, Course& course) { run(lab, pair, course, plan); },
            plan.has_bfd};
}

} // namespace

std::vector<dut::Interface> interfaces_of(Role role, Network network, bool with_ipv6, bool with_bfd)
{
    constexpr std::uint8_t high_priority = 100;
    const bool restarts = role == Role::restarter;
    const bool is_designated = (network == Network::designated) == restarts;
    std::vector<dut::Interface> interfaces;
    for (const wire::LinkId link : {Pair::between, Pair::beside(role)}) {
        const bool is_between = link == Pair::between;
        const std::uint8_t host = is_between && !restarts ? neighbor_host : dut_host;
        const char* outer_name = restarts ? "restarter-witness" : "helper-witness";
        interfaces.push_back({is_between ? "restarter-helper" : outer_name,
                              {is_between ? "eth0" : "eth1", mac_on(link, host), address_on(link, host)},
                              is_between && network != Network::point_to_point,
                              is_designated ? high_priority : std::uint8_t{1}});
        interfaces.back().has_bfd = is_between && with_bfd;
        if (with_ipv6) {
            interfaces.back().attachment.ipv6_addresses = {{link_local_of(host), 64}, ipv6_address_on(link, host)};
        }
    }
    return interfaces;
}

speaker::Port witness_port(const Lab& lab, Role beside, bool with_ipv6)
{
    const wire::LinkId link = Pair::beside(beside);
    speaker::Port port = port_on(link, neighbor_host, lab.mtu(link));
    if (with_ipv6) {
        port.link_local = link_local_on(link, neighbor_host);
        port.ipv6_address = ipv6_address_on(link, neighbor_host);
    }
    return port;
}

} // namespace interop

const std::vector<script::Scenario>& scenarios()
{
    using interop::Network;
    static const std::vector<script::Scenario> all = [] {
        std::vector<script::Scenario> list;
        for (const wire::Protocol protocol : dut::all_protocols) {
            for (const Network network : {Network::point_to_point, Network::designated, Network::not_designated}) {
                for (const bool planned : {true, false}) {
                    list.push_back(interop::scenario(protocol, {network, planned, false}));
                    list.push_back(interop::scenario(protocol, {network, planned, true}));
                }
            }
            for (const bool planned : {true, false}) {
                list.push_back(interop::scenario(protocol, {Network::point_to_point, planned, false, true}));
            }
        }
        return list;
    }();
    return all;
}

} // namespace gracecheck::testcases
