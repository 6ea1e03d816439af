// The reference router's BFD, which may outlast its routing software.
#pragma once

#include "reference/routing.hpp"

namespace gracecheck::reference {

class BfdService {
public:
    explicit BfdService(const Settings& settings);

    /// Takes a BFD packet. The routing software learns of a change before it gets a later frame.
    /// Returns whether the routing software has been told anything.
    bool receive(wire::LinkId link, const wire::Frame& frame, Routing* routing, Time now);
    /// Opens the sessions that the routing software wants, and tells it of their changes. `routing` is null during an
    /// outage. Appends the frames to send, and returns whether the routing software has been told anything.
    bool run(Routing* routing, Time now, std::vector<speaker::Transmission>& output);
    [[nodiscard]] Time next_wakeup() const { return endpoint_ ? endpoint_->next_wakeup() : never; }
    /// The routing software ends. Only independent BFD goes on, and only if the forwarding plane does.
    void on_outage(bool keeps_forwarding);

    /// The last packet of each session that is Up, if BFD is independent. A new process continues from these packets.
    [[nodiscard]] std::string saved() const;
    void restore(const std::string& saved, Time now);

private:
    bool report_changes(Routing* routing);
    void start(Time now);

    Switches switches_;
    speaker::bfd::Endpoint::Config config_;
    std::optional<speaker::bfd::Endpoint> endpoint_;
    std::map<speaker::bfd::Peer, wire::Frame> last_frames_;
};

/// What RFC 5882 4.2 and 4.3 say about a session that has left state Up, with the faults that both protocols have.
/// `is_restarting` says that the neighbor or the router is in a graceful restart.
bool ends_adjacency(const speaker::bfd::Change& change, bool is_independent, bool is_restarting,
                    const Switches& switches);

} // namespace gracecheck::reference
