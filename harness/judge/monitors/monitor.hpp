// The interface of a protocol's monitor, and the state that the monitors of one capture share.
#pragma once

#include "judge/monitors/ledger.hpp"

#include <deque>
#include <memory>

namespace gracecheck::judge::monitors {

/// One frame of a routing protocol or of BFD. Where the link has no MAC addresses, they are zero or stand for the
/// tunnel's ends.
struct Sighting {
    Mark mark;
    std::size_t link = 0; ///< As far as the capture tells links apart.
    const wire::Frame* frame = nullptr;
    bool is_repeat = false; ///< A hello that is the same as its sender's last hello on this link.
};

/// How much the monitors keep of one capture, which bounds their memory.
struct Limit {
    const char* what;
    std::size_t most;
    std::size_t used = 0;

    /// Throws std::length_error beyond the limit.
    void take();
};

/// What the monitors of one capture share.
struct Context {
    Ledger& begin_restart(wire::Protocol protocol, std::string kind, std::string router);
    Ledger& ledger_of(wire::Protocol protocol, std::size_t link);
    /// "on eth0"
    [[nodiscard]] std::string on(std::size_t link) const { return "on " + link_names.at(link); }

    Assumptions assumed;
    bool judges_deadlines = true;
    std::vector<std::string> link_names;
    std::deque<Ledger> restarts;
    std::map<std::pair<wire::Protocol, std::size_t>, Ledger> links;

    Limit restart_limit{"restarts", 10'000};
    Limit port_limit{"interfaces of routers", 50'000};
    Limit neighbor_limit{"neighbours of those interfaces", 500'000};
    Limit record_limit{"LSAs and LSPs", 2'000'000};
};

struct BfdEvent;
class BfdSessions;

/// Follows one instance of one protocol.
class Monitor {
public:
    Monitor() = default;
    Monitor(const Monitor&) = delete;
    Monitor& operator=(const Monitor&) = delete;
    virtual ~Monitor() = default;

    virtual void see(const Sighting& sighting) = 0;
    virtual void see_bfd(const BfdEvent& event) = 0;
    /// Casts doubt on the restarts that are under way. `why` is a clause.
    virtual void doubt(const std::string& why) = 0;
    /// No more frames come.
    virtual void finish() = 0;
};

std::unique_ptr<Monitor> ospf_monitor(Context& context, const BfdSessions& bfd, wire::ospf::Version version);
std::unique_ptr<Monitor> isis_monitor(Context& context, const BfdSessions& bfd);

} // namespace gracecheck::judge::monitors
