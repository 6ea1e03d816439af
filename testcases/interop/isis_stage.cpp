#include "testcases/interop/stage.hpp"
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::interop {
namespace {

using isis::system_id;
using speaker::isis::Peer;
using wire::isis::Level;

constexpr std::array dut_ids{system_id(0, 1), system_id(0, 2)};
constexpr std::array witness_ids{system_id(0, 3), system_id(0, 4)};

class IsisStage : public Stage {
public:
    IsisStage(Lab& lab, Pair& pair, Course& course, Network network, bool with_bfd) : lab_(lab), network_(network)
    {
        const dut::Timers& timers = lab.timers();
        const isis::Timing timing(timers, lab.tolerance());
        longest = timers.t2 + timing.reaction;
        convergence = 2 * timing.election + timing.synchronization + longest;
        quiet =
            timers.origination_interval + std::max(timers.retransmit_interval, timers.csnp_interval) + lab.tolerance();
        aftermath = timing.reaction + timing.next_hello;

        course.ids = {dut_ids[0].str(), dut_ids[1].str()};
        const wire::isis::AreaAddress area{{0x49, 0x00, 0x01}};
        const auto setup = [&](Role role) {
            return dut::Setup{interfaces_of(role, network, false, with_bfd),
                              dut::IsisSetup{dut_ids.at(static_cast<std::size_t>(role)), area, wire::isis::Levels::two},
                              true};
        };
        pair.start_in(lab, setup(Role::restarter), setup(Role::helper));
        for (const Role role : {Role::restarter, Role::helper}) {
            const auto side = static_cast<std::size_t>(role);
            Peer& witness = lab.add<Peer>(speaker::isis::Config{
                .id = witness_ids.at(side),
                .area = area,
                .levels = wire::isis::Levels::two,
                .circuits = {{witness_port(lab, role, false), speaker::isis::CircuitType::point_to_point}},
                .hello_interval = timers.hello_interval,
                .holding_time = timers.dead_interval,
                .csnp_interval = timers.csnp_interval,
                .retransmit_interval = timers.retransmit_interval});
            witness.follow(dut_ids.at(side));
            witness.start();
            witnesses_.at(side) = &witness;
        }
    }

    void announce(Role beside, const std::vector<wire::IpPrefix>& networks) override
    {
        witnesses_.at(static_cast<std::size_t>(beside))->set_prefixes(networks);
    }

    void require_roles() override
    {
        const judge::isis::Circuit between{Pair::between, Level::two};
        if (network_ != Network::point_to_point) {
            lab_.require(names_as_dis(between, dut_ids.at(network_ == Network::designated ? 0 : 1)), convergence);
        }
        for (const Role role : {Role::restarter, Role::helper}) {
            lab_.require(!is_starting(judge::isis::Circuit{Pair::beside(role), Level::two}), convergence);
        }
    }

    void help() override { witnesses_[0]->keep_adjacencies(true); }

    [[nodiscard]] judge::Pattern restarters_hello() const override
    {
        return {"a hello", [](const judge::Record& record) {
                    const auto* hello = record.frame.isis<wire::isis::Hello>();
                    return record.link == Pair::between && hello != nullptr && hello->source == dut_ids[0];
                }};
    }

private:
    Lab& lab_;
    Network network_;
    std::array<Peer*, 2> witnesses_{};
};

} // namespace

std::unique_ptr<Stage> isis_stage(Lab& lab, Pair& pair, Course& course, Network network, bool with_bfd)
{
    return std::make_unique<IsisStage>(lab, pair, course, network, with_bfd);
}

} // namespace gracecheck::testcases::interop
