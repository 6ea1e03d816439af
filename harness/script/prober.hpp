// Sends numbered probe packets through the DUT, and records where each probe comes out.
#pragma once

#include "judge/trace.hpp"
#include "lab/network.hpp"

namespace gracecheck::script {

/// Numbered packets that are to cross the DUT.
struct Stream {
    wire::LinkId link{};
    wire::MacAddress from;
    wire::MacAddress dut;
    wire::IpAddress source;
    wire::IpAddress destination;
    int per_second = 100; ///< 1 to 1000.
};

/// Sends streams, and notes in the trace where each packet comes out.
///
/// So that they do not drown the capture, only some probes become records: one a second of each stream, on its way in
/// and out, and each that comes out after a loss or on another link than the one before.
class Prober {
public:
    Prober(lab::Network& network, judge::Trace& trace) : network_(network), trace_(trace) {}

    /// Starts a stream, and returns the position of its flow in the trace.
    std::size_t start(const Stream& stream);
    void stop_all() { running_.clear(); }

    [[nodiscard]] Time next_due() const;
    void send_due();
    /// Notes a frame from the DUT if it is a probe, and returns whether it was.
    bool take(const lab::Arrival& arrival);

private:
    struct Running {
        Stream stream;
        std::size_t flow;
        Time next;
    };

    lab::Network& network_;
    judge::Trace& trace_;
    std::vector<Running> running_;
};

} // namespace gracecheck::script
