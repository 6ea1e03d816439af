#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr std::uint8_t dut_priority = 64;
/// The neighbour's circuit number, which is its pseudonode ID when it is DIS.
constexpr std::uint8_t neighbor_pseudonode = 1;

wire::isis::AreaAddress area()
{
    return {{0x49, 0x00, 0x01}};
}

} // namespace

std::vector<Network> at_all_levels(const std::vector<Role>& roles)
{
    constexpr std::array role_names{"p2p", "lan-dis", "lan-non-dis"};
    std::vector<Network> networks;
    for (const Role role : roles) {
        for (const auto& [suffix, levels] :
             {std::pair("-l1", Levels::one), std::pair("-l2", Levels::two), std::pair("-l1l2", Levels::both)}) {
            networks.push_back({std::string(role_names.at(static_cast<std::size_t>(role))) + suffix, role, levels});
        }
    }
    return networks;
}

Timing::Timing(const Lab& lab)
    : tolerance(lab.tolerance()), next_hello(lab.timers().hello_interval + tolerance),
      election(4 * lab.timers().hello_interval + tolerance),
      transmission(2 * lab.timers().retransmit_interval + tolerance),
      reaction(lab.timers().origination_interval + transmission),
      synchronization(2 * (lab.timers().csnp_interval + lab.timers().psnp_interval + transmission))
{
}

Scene::Scene(Lab& lab, Network network) : lab_(&lab), network_(std::move(network)), timing_(lab)
{
    lab.start_dut({{dut_interface(test_link, is_lan(), dut_priority), dut_interface(witness_link, false, dut_priority)},
                   dut::IsisSetup{dut_id, area(), network_.levels}});
    neighbor_ = &add_router(neighbor_id, test_link);
    witness_ = &add_router(witness_id, witness_link);
    witness_->start();
    for (const Level level : levels()) {
        lab.require(lsp_lists(level, {dut_id}, {witness_id}), timing_.election + timing_.reaction);
    }
}

Router& Scene::add_router(SystemId id, wire::LinkId link)
{
    using speaker::isis::CircuitType;
    const dut::Timers& timers = lab_->timers();
    return lab_->add<Router>(speaker::isis::Config{
        .id = id,
        .area = area(),
        .levels = network_.levels,
        .circuits = {{port_on(link, neighbor_host, lab_->mtu(link)),
                      link == test_link && is_lan() ? CircuitType::lan : CircuitType::point_to_point,
                      static_cast<std::uint8_t>(network_.role == Role::dis ? dut_priority - 1 : dut_priority + 1)}},
        .hello_interval = timers.hello_interval,
        .holding_time = timers.dead_interval,
        .csnp_interval = timers.csnp_interval,
        .retransmit_interval = timers.retransmit_interval});
}

const Record& Scene::start_neighbor()
{
    neighbor_->start();
    return next_hello();
}

void Scene::converge()
{
    start_neighbor();
    for (const Level level : levels()) {
        if (is_lan()) {
            lab_->require(names_as_dis({test_link, level}, network_.role == Role::dis ? dut_id : neighbor_id),
                          2 * timing_.election);
        }
        lab_->require(advertised(level), timing_.election + timing_.reaction);
        lab_->require(
            "the neighbour holds the witness's LSP", [&] { return neighbor_->find(level, {{witness_id}}) != nullptr; },
            timing_.synchronization);
    }
}

const Record& Scene::next_hello()
{
    return lab_->next_sent(any_hello({test_link, levels().front()}), timing_.next_hello);
}

const Record& Scene::release_neighbor()
{
    neighbor_->hold(AdjacencyState::up);
    const auto heard = [&](Level level) { return neighbor_->state_of(dut_id, level) != AdjacencyState::down; };
    lab_->require(
        "the neighbour hears the DUT", [&] { return std::ranges::all_of(levels(), heard); },
        lab_->timers().dead_interval);
    return next_hello();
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

wire::isis::Pdu remote_lsp(Level level, SystemId system, std::uint32_t sequence)
{
    using namespace wire::isis;
    return sealed({Lsp{level, {.remaining_lifetime = 1200, .id = {{system}}, .sequence = sequence}},
                   {to_tlv(Area{area()}), to_tlv(ProtocolSupported{ProtocolSupported::ipv4}),
                    to_tlv(Ipv4Reach{remote_network(system.octets.back()), sequence})}});
}

} // namespace gracecheck::testcases::isis
