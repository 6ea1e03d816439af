// Follows the restarts that use restart signaling (RFC 4812) and out-of-band resynchronization (RFC 4811).
#pragma once

#include "judge/monitors/ospf/view.hpp"

namespace gracecheck::judge::monitors::ospf {

/// It gives the timeline and the outcome of such a restart, and checks no requirement.
class RestartSignaling {
public:
    RestartSignaling(Context& context, wire::Protocol protocol) : context_(context), protocol_(protocol) {}

    /// Comes after the view has taken the packet.
    void see(Port& sender, const Packet& packet, Mark mark);
    void finish(Time now);

private:
    /// A neighbor whose hellos listed the restarting router.
    struct Neighbor {
        Port* own = nullptr;
        bool has_answered = false;
        Mark resynchronizing; ///< The first Database Description with the R bit.
        bool is_done = false; ///< The neighbor has resynchronized, or has reset the adjacency.
    };

    struct Signaled {
        Ledger* ledger = nullptr;
        Mark first;
        Mark last; ///< The last step.
        Duration dead_interval{};
        std::set<const Port*> signaling;
        std::map<Port*, Neighbor> neighbors;
        std::string failure; ///< Why the first neighbor did not resynchronize.
    };

    void see_signal(Port& sender, Mark mark);
    void follow(Signaled& restart, Port& peer, const Port& sender, const Packet& packet, Mark mark) const;
    void close(RouterId router, Time now);

    Context& context_;
    wire::Protocol protocol_;
    std::map<RouterId, Signaled> restarts_;
};

} // namespace gracecheck::judge::monitors::ospf
