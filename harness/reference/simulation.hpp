// The DUT `sim`: the reference router and a forwarding plane, in virtual time.
#pragma once

#include "dut/device.hpp"
#include "reference/bfd.hpp"
#include "reference/routing.hpp"
#include "reference/virtual_links.hpp"

#include <memory>

namespace gracecheck::reference {

/// The router's seed in one case. Each case has a different seed, so that together the cases try many timings.
/// `run_seed` is the value of `--seed`. The result is the same on every platform.
std::uint32_t seed_for(std::string_view case_id, std::uint32_t run_seed = 1);

/// The DUT `sim`: the reference router in virtual time, with a forwarding plane that outlives it.
/// It is configured through the same profile as the real process.
class Simulation : public VirtualLinks, public dut::Device {
public:
    /// The router's random delays and jitter come from `seed`.
    Simulation(const dut::Profile& profile, wire::Protocol protocol, std::uint32_t seed = 1)
        : profile_(profile.protocols.at(protocol)), seed_(seed)
    {
    }

    void start(const dut::Setup& setup) override;
    void begin(std::string_view action) override;
    Status poll() override;

private:
    [[nodiscard]] Time dut_wakeup() const override;
    std::vector<speaker::Transmission> run_dut(const std::vector<speaker::Transmission>& frames) override;
    void hand_over(wire::LinkId link, const wire::Frame& frame);
    void shut_down(bool restart, Duration outage);
    [[nodiscard]] Duration handling_of(const wire::Frame& frame) const;
    [[nodiscard]] std::optional<speaker::Transmission> forward(wire::Probe probe);
    void note(std::string_view event);

    const dut::ProtocolProfile& profile_;
    std::uint32_t seed_;
    Settings settings_;
    Storage storage_;
    std::unique_ptr<Routing> router_;
    std::unique_ptr<BfdService> bfd_ = std::make_unique<BfdService>(settings_);
    bool restarts_ = false;
    Time boot_at_ = never;
    Time planned_restart_at_ = never;
    bool touched_ = false;
    std::multimap<Time, speaker::Transmission> unhandled_; ///< Each frame with the time at which the router handles it.
    std::multimap<Time, Routes> uninstalled_;
    Routes routes_;
    std::map<wire::IpAddress, const std::set<Route>*> route_cache_;
    Status status_;
};

} // namespace gracecheck::reference
