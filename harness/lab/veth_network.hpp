#pragma once

#include "lab/live_port.hpp"
#include "lab/namespace.hpp"
#include "lab/network.hpp"

#include <optional>

namespace gracecheck::lab {

/// Real time, and veth links into a network namespace for the DUT.
class VethNetwork : public Network {
public:
    /// Replaces the links and the DUT's namespace with fresh ones, one link for each attachment.
    const Namespace& rebuild(const std::vector<Attachment>& attachments, bool forwarding = false);

    /// The date and time of the clock's zero.
    [[nodiscard]] std::chrono::system_clock::time_point epoch() const { return epoch_; }

    [[nodiscard]] Time now() const override { return Time(std::chrono::steady_clock::now() - zero_); }
    [[nodiscard]] std::uint16_t mtu(wire::LinkId link) const override;
    void send(wire::LinkId link, wire::ByteView frame) override { ports_.at(index_of(link)).send(frame); }
    std::vector<Arrival> receive(Time deadline) override;
    std::size_t lost_frames() override;

private:
    std::chrono::steady_clock::time_point zero_ = std::chrono::steady_clock::now();
    std::chrono::system_clock::time_point epoch_ = std::chrono::system_clock::now();
    std::optional<Namespace> dut_side_;
    std::vector<LivePort> ports_;
    std::size_t links_made_ = 0;
    std::size_t lost_earlier_ = 0;
};

} // namespace gracecheck::lab
