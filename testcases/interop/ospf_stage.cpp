#include "judge/ospf.hpp"
#include "speaker/ospf/router.hpp"
#include "testcases/addresses.hpp"
#include "testcases/interop/stage.hpp"
#include "testcases/ospf/timing.hpp"

namespace gracecheck::testcases::interop {
namespace {

using namespace wire::ospf;
using speaker::ospf::Router;

constexpr std::array dut_ids{wire::ipv4(198, 18, 0, 1), wire::ipv4(198, 18, 0, 2)};
constexpr std::array witness_ids{wire::ipv4(198, 18, 0, 3), wire::ipv4(198, 18, 0, 4)};
constexpr std::uint32_t first_interface_id = 1001;

class OspfStage : public Stage {
public:
    OspfStage(Lab& lab, Pair& pair, Course& course, Network network, bool planned, bool with_bfd)
        : lab_(lab), network_(network), version_(lab.protocol() == wire::Protocol::ospfv2 ? Version::v2 : Version::v3)
    {
        const ospf::Timing timing(lab);
        const Seconds fixed = lab.timers().grace_period;
        const Seconds period =
            fixed > 0s ? fixed
                       : std::chrono::ceil<Seconds>(timing.adjacency + std::max(timing.settling, lab.timeout()));
        convergence = 2 * (timing.adjacency + timing.settling);
        quiet = std::max<Duration>(timing.min_ls_interval, lab.timers().retransmit_interval) + timing.calculation +
                timing.tolerance;
        longest = timing.exit_deadline(Time() + period) - Time();
        // The monitors compare the LSAs at the first hello after the restarting router has settled.
        aftermath = timing.settling + timing.hello + timing.tolerance;

        course.ids = {dut_ids[0].str(), dut_ids[1].str()};
        const bool v3 = version_ == Version::v3;
        const dut::OspfSetup restarter{.router_id = dut_ids[0],
                                       .version = version_,
                                       .restart =
                                           planned ? dut::RestartSupport::planned : dut::RestartSupport::unplanned,
                                       .grace_period = period};
        pair.start_in(lab, {interfaces_of(Role::restarter, network, v3, with_bfd), restarter, true},
                      {interfaces_of(Role::helper, network, v3, with_bfd),
                       dut::OspfSetup{.router_id = dut_ids[1], .version = version_}, true});
        for (const Role role : {Role::restarter, Role::helper}) {
            const auto side = static_cast<std::size_t>(role);
            witnesses_.at(side) =
                &lab.add<Router>(speaker::ospf::Config{.id = witness_ids.at(side),
                                                       .version = version_,
                                                       .interfaces = {{witness_port(lab, role, v3)}},
                                                       .hello_interval = timing.hello,
                                                       .dead_interval = timing.dead,
                                                       .retransmit_interval = lab.timers().retransmit_interval,
                                                       .min_ls_interval = timing.min_ls_interval,
                                                       .hello_lead = std::min(timing.tolerance, timing.hello) / 2,
                                                       .router_flags = RouterLsa::bit_e,
                                                       .first_interface_id = first_interface_id});
            witnesses_.at(side)->start();
        }
    }

    void announce(Role beside, const std::vector<wire::IpPrefix>& networks) override
    {
        // Each network after the first is an external route. In OSPFv3, a new intra-area prefix would not count as a
        // topology change.
        Contents remote;
        Router& witness = *witnesses_.at(static_cast<std::size_t>(beside));
        remote.prefixes.push_back({networks.front(), 10});
        witness.set_remote(std::move(remote));
        const LsType type = type_of(version_, LsaKind::external);
        for (std::size_t i = 1; i < networks.size(); ++i) {
            const auto* v4 = std::get_if<wire::Ipv4Prefix>(&networks[i]);
            witness.originate(type, v4 != nullptr ? v4->address : wire::Ipv4Address{static_cast<std::uint32_t>(i)},
                              encode(type, {.prefixes = {{networks[i], 10}}}));
        }
    }

    void require_roles() override
    {
        for (const std::size_t side : {0, 1}) {
            judge::Condition condition = advertised(side, network_ == Network::designated ? 0 : 1);
            condition.if_true = side == 0 ? "the restarting router advertises its adjacency to the helper, with the "
                                            "expected DR if the link has one"
                                          : "the helper advertises its adjacency to the restarting router, with the "
                                            "expected DR if the link has one";
            lab_.require(condition, convergence);
        }
    }

    [[nodiscard]] bool advertises(Role role) const override
    {
        const auto side = static_cast<std::size_t>(role);
        const judge::Record* hello = lab_.last(hello_of(side));
        const bool names_restarter = hello != nullptr && hello->frame.ospf<Hello>()->designated_router == name_of(0);
        return lab_.holds(advertised(side, names_restarter ? 0 : 1));
    }

    void help() override { witnesses_[0]->help_on_request(dut_ids[0]); }

    [[nodiscard]] judge::Pattern restarters_hello() const override { return hello_of(0); }

private:
    static judge::Pattern hello_of(std::size_t side)
    {
        return {"a hello", [=](const judge::Record& record) {
                    return record.link == Pair::between && record.frame.ospf<Hello>() != nullptr &&
                           record.frame.as<wire::OspfDatagram>()->packet.router_id == dut_ids.at(side);
                }};
    }

    /// How hellos name a DUT as DR.
    [[nodiscard]] wire::Ipv4Address name_of(std::size_t side) const
    {
        return version_ == Version::v2 ? address_on(Pair::between, side == 0 ? dut_host : neighbor_host).address
                                       : dut_ids.at(side);
    }

    [[nodiscard]] judge::Condition advertised(std::size_t side, std::size_t dr) const
    {
        using Kind = judge::ospf::Adjacency::Kind;
        const Kind on_lan = side == dr ? Kind::dut_is_dr : Kind::neighbor_is_dr;
        return judge::ospf::advertises({network_ == Network::point_to_point ? Kind::point_to_point : on_lan,
                                        {dut_ids.at(side), name_of(side)},
                                        {dut_ids.at(1 - side), name_of(1 - side)}});
    }

    Lab& lab_;
    Network network_;
    Version version_;
    std::array<Router*, 2> witnesses_{};
};

} // namespace

std::unique_ptr<Stage> ospf_stage(Lab& lab, Pair& pair, Course& course, Network network, bool planned, bool with_bfd)
{
    return std::make_unique<OspfStage>(lab, pair, course, network, planned, with_bfd);
}

} // namespace gracecheck::testcases::interop
