#pragma once

#include "dut/device.hpp"
#include "reference/isis_router.hpp"
#include "reference/virtual_links.hpp"

#include <memory>

namespace gracecheck::reference {

/// The DUT `sim`: the reference router in virtual time, with a forwarding plane that outlives it.
/// It is configured through the same profile as the real process.
class Simulation : public VirtualLinks, public dut::Device {
public:
    explicit Simulation(const dut::Profile& profile) : profile_(profile.protocols.at(wire::Protocol::isis)) {}

    void start(const dut::Setup& setup) override;
    void begin(std::string_view action) override;
    Status poll() override;

private:
    [[nodiscard]] Time dut_wakeup() const override { return router_ ? router_->next_wakeup() : boot_at_; }
    std::vector<speaker::Transmission> run_dut(const std::vector<speaker::Transmission>& frames) override;
    void shut_down(IsisRouter::Phase next);
    [[nodiscard]] std::optional<speaker::Transmission> forward(wire::Probe probe) const;
    void note(std::string_view event);

    const dut::ProtocolProfile& profile_;
    Settings settings_;
    std::unique_ptr<IsisRouter> router_;
    IsisRouter::Phase next_phase_ = IsisRouter::Phase::starting;
    Time boot_at_ = never;
    bool touched_ = false;
    Routes routes_;
    Status status_;
};

} // namespace gracecheck::reference
