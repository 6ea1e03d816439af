// The OSPF restarts that are under way, and which of them a packet concerns.
#pragma once

#include "judge/monitors/ospf/restart.hpp"

namespace gracecheck::judge::monitors::ospf {

/// The cost of a packet does not grow with the number of restarts elsewhere in the capture.
class Restarts {
public:
    /// By the restarting router.
    using Selection = std::map<RouterId, Restart*>;

    Restart& begin(Context& context, View& view, RouterId router, const Port& first_sender, Mark first);
    void close(RouterId router, Time now);
    void close_all(Time now);
    /// Call this for each packet. It closes each restart that is over, at the latest when a packet concerns it.
    void close_those_over(const Port& sender, Time now);
    /// The restart has found further helpers.
    void follow(RouterId router);

    [[nodiscard]] Restart* find(RouterId router);
    /// When the router originated the grace-LSA of its last finished restart.
    [[nodiscard]] std::optional<Time> last_birth(RouterId router) const;
    [[nodiscard]] bool has_restarted(RouterId router) const
    {
        return all_.contains(router) || last_births_.contains(router);
    }

    [[nodiscard]] Selection all();
    /// Those in which the router restarts or helps.
    [[nodiscard]] Selection involving(RouterId router);
    /// Those that involve the sender or one of its neighbors on this link.
    [[nodiscard]] Selection near(const Port& sender);
    /// The same, with those that involve the LSA's router, and those for which the LSA may be a topology change.
    [[nodiscard]] Selection concerned_by(const Port& sender, const LsaHeader& header, View::News news, Time now);

private:
    void add_involving(RouterId router, Selection& found);

    std::map<RouterId, Restart> all_;
    std::map<RouterId, Selection> by_router_;
    Selection awaiting_change_;
    Time oldest_change_ = never; ///< Among `awaiting_change_`.
    std::map<RouterId, Time> last_births_;
    std::size_t packets_since_sweep_ = 0;
};

} // namespace gracecheck::judge::monitors::ospf
