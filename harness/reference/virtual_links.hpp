// The virtual-time implementation of a case's clock and links.
#pragma once

#include "lab/network.hpp"
#include "speaker/node.hpp"

namespace gracecheck::reference {

/// Virtual time, and links to a DUT in this process. Time passes only while the tester waits, and a frame takes 1 ms.
class VirtualLinks : public lab::Network {
public:
    [[nodiscard]] Time now() const override { return now_; }
    [[nodiscard]] std::uint16_t mtu(wire::LinkId /*link*/) const override { return 1500; }
    void send(wire::LinkId link, wire::ByteView frame) override { inbox_.push_back({link, wire::decode_frame(frame)}); }
    std::vector<lab::Arrival> receive(Time deadline) override;
    std::size_t lost_frames() override { return 0; }

protected:
    /// When the DUT next does something of its own accord.
    [[nodiscard]] virtual Time dut_wakeup() const = 0;
    /// Gives the DUT the frames that have reached it, and returns what it sends now.
    virtual std::vector<speaker::Transmission> run_dut(const std::vector<speaker::Transmission>& frames) = 0;

    Time now_{};

private:
    std::vector<speaker::Transmission> inbox_;
};

} // namespace gracecheck::reference
