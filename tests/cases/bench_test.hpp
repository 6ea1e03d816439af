// Test fixture that runs a case in virtual time, with an emulated router as the DUT.
#pragma once

#include "reference/virtual_links.hpp"
#include "script/case.hpp"
#include "speaker/isis/router.hpp"
#include "speaker/ospf/router.hpp"
#include "testcases/catalogue.hpp"

namespace gracecheck::testcases {

/// A lab in virtual time whose DUT is one of the speakers. Left alone, it knows nothing of graceful restart.
class Bench : public reference::VirtualLinks, public dut::Device {
public:
    /// Called at every turn of the loop, with the time since the DUT started.
    std::function<void(Duration)> meddle = [](Duration) {};
    std::unique_ptr<speaker::Node> dut;
    dut::Setup setup;
    std::optional<std::string> death;
    std::size_t lost = 0;

    static dut::Profile profile()
    {
        dut::Profile result = dut::load_profile("frr");
        std::erase_if(result.protocols.at(wire::Protocol::ospfv2).capabilities,
                      [](const std::string& name) { return !name.starts_with("helper"); });
        return result;
    }

    judge::Judgement play(const script::Case& test)
    {
        script::Lab lab(*this, *this, profile_, test.protocol(), catalogue());
        return script::play(test, lab, catalogue());
    }

    void stall(Duration duration) { now_ += duration; }

    void start(const dut::Setup& wanted) override
    {
        setup = wanted;
        started_ = now_;
        std::visit([&](const auto& routing) { start_router(routing); }, setup.routing);
    }

    void begin(std::string_view /*action*/) override { throw std::logic_error("the bench has no actions"); }
    Status poll() override { return {.death = death}; }
    std::size_t lost_frames() override { return lost; }

private:
    [[nodiscard]] Time dut_wakeup() const override { return dut->next_wakeup(); }

    std::vector<speaker::Transmission> run_dut(const std::vector<speaker::Transmission>& frames) override
    {
        meddle(now_ - started_);
        for (const auto& [link, frame] : frames) {
            dut->receive(link, frame, now_);
        }
        return dut->advance(now_);
    }

    template <class Attachment, class Type>
    [[nodiscard]] std::vector<Attachment> attachments(Type broadcast) const
    {
        std::vector<Attachment> result;
        result.reserve(setup.interfaces.size());
        for (const dut::Interface& each : setup.interfaces) {
            result.push_back({{static_cast<wire::LinkId>(result.size()), each.attachment.mac, each.attachment.address},
                              each.broadcast ? broadcast : Type::point_to_point,
                              each.priority});
        }
        return result;
    }

    template <class Router, class Config>
    void start_router(Config config)
    {
        auto router = std::make_unique<Router>(std::move(config));
        router->advance(now_);
        router->start();
        dut = std::move(router);
    }

    void start_router(const dut::OspfSetup& ospf)
    {
        using namespace speaker::ospf;
        const dut::Timers& timers = profile_.protocols.at(wire::Protocol::ospfv2).timers;
        start_router<Router>(Config{ospf.router_id, Version::v2, attachments<InterfaceConfig>(NetworkType::broadcast),
                                    timers.hello_interval, timers.dead_interval, timers.retransmit_interval,
                                    timers.origination_interval});
    }

    void start_router(const dut::IsisSetup& isis)
    {
        using namespace speaker::isis;
        const dut::Timers& timers = profile_.protocols.at(wire::Protocol::isis).timers;
        start_router<Router>(Config{
            isis.system_id, isis.area, isis.levels, attachments<CircuitConfig>(CircuitType::lan), timers.hello_interval,
            timers.dead_interval, timers.csnp_interval, timers.retransmit_interval, 1200s, isis.key});
    }

    dut::Profile profile_ = profile();
    Time started_{};
};

} // namespace gracecheck::testcases
