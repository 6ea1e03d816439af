// Presents two connected DUTs to a lab as one device, for interoperability scenarios.
#pragma once

#include "script/lab.hpp"

namespace gracecheck::script {

///     witness ----- restarter ----- helper ----- witness
///
/// Two DUTs, which a `Lab` treats as one DUT with three links. The tester acts as the cable between the two DUTs, and
/// so sees every frame between them. Actions go to the restarter.
class Pair : public lab::Network, public dut::Device {
public:
    enum class Role : std::uint8_t { restarter, helper };

    /// A DUT's first link leads to the other DUT, and its second link leads to its witness.
    struct Side {
        lab::Network* network;
        dut::Device* device;
    };

    static constexpr wire::LinkId between{0};
    static constexpr wire::LinkId beside(Role role) { return wire::LinkId(role == Role::restarter ? 1 : 2); }

    /// `wait` returns when either DUT has sent a frame, or at the given time. Without `wait` the clocks are virtual.
    Pair(Side restarter, Side helper, std::function<void(Time)> wait)
        : sides_{restarter, helper}, wait_(std::move(wait))
    {
    }

    /// Starts both DUTs, and waits until they have sent a packet on every link.
    void start_in(Lab& lab, const dut::Setup& restarter, const dut::Setup& helper);
    /// Whether a probe has got through the first DUT on its way.
    [[nodiscard]] bool has_crossed(std::size_t flow, std::size_t sequence) const
    {
        return crossed_.contains({flow, sequence});
    }
    /// The DUT whose process has died, if any.
    [[nodiscard]] std::optional<Role> dead() const { return dead_; }

    [[nodiscard]] Time now() const override { return sides_[0].network->now(); }
    [[nodiscard]] std::uint16_t mtu(wire::LinkId link) const override;
    void send(wire::LinkId link, wire::ByteView frame) override;
    std::vector<lab::Arrival> receive(Time deadline) override;
    std::size_t lost_frames() override { return sides_[0].network->lost_frames() + sides_[1].network->lost_frames(); }

    void start(const dut::Setup& setup) override;
    void begin(std::string_view action) override { sides_[0].device->begin(action); }
    Status poll() override;

private:
    void take_in(std::size_t side, Time deadline, std::vector<lab::Arrival>& arrivals);

    std::array<Side, 2> sides_;
    std::function<void(Time)> wait_;
    std::array<dut::Setup, 2> setups_;
    std::set<std::pair<std::size_t, std::size_t>> crossed_;
    std::optional<Role> dead_;
};

} // namespace gracecheck::script
