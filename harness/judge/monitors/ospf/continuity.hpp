// Checks that a restart leaves one router's adjacencies and advertisements as they were (RFC 3623 2.3 and section 3).
#pragma once

#include "judge/monitors/ospf/restart_state.hpp"
#include "judge/ospf_advertised.hpp"

namespace gracecheck::judge::monitors::ospf {

/// Follows the restarting router or one helper. The router is held only to what no other router has disturbed.
class Continuity {
public:
    Continuity(RestartState& restart, RouterId router);

    // Each of these comes after the restart's other monitors have seen the packet.
    void see_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark);
    void see_hello(const Port& sender, Mark mark);
    void see_description(const Port& sender, const Contact& contact, Mark mark);
    /// The router begins a restart that this one does not cover.
    void retire();
    /// Reports what the router has changed for a time, or without fault.
    void close() const;

    [[nodiscard]] RouterId router() const { return router_; }

private:
    /// One neighbor that the router had on one interface when the restart was announced.
    struct Tie {
        const Port* own = nullptr;
        const Port* peer = nullptr;
        Hello own_hello;              ///< The router's last hello before the announcement.
        wire::Ipv4Address designated; ///< The DR that the neighbor named then.
        std::uint32_t local = 0;      ///< How the router's LSAs named the interface then.
        const Help* help = nullptr;   ///< Set if the restart interrupts this adjacency.
        Mark up;                      ///< Since when the adjacency has been undisturbed.
        Mark lost;                    ///< The last disturbance.
        Time heard{};                 ///< The neighbor's last hello.
        wire::Ipv4Address named;      ///< The DR in that hello,
        Time declared{};              ///< and since when the neighbor has named that DR.
    };

    [[nodiscard]] bool restarts() const { return router_ == restart_.router; }
    void meet(const Port& port);
    /// This monitor gets only the packets of nearby routers, so the view tells it of the LSAs on other links.
    void catch_up();
    void follow_restart(Mark now);
    static void lose(Tie& tie, Mark mark);
    void blame(Tie& tie, const Subject& sign, Mark mark);
    void see_peers_hello(Tie& tie, Mark mark);
    void see_own_hello(const Port& sender, Mark mark);

    /// The router has no reason to list this neighbor differently than before.
    [[nodiscard]] bool is_intact(const Tie& tie) const;
    [[nodiscard]] bool is_calm() const;
    [[nodiscard]] bool is_owed(const Item& entry) const;
    void judge_break(const Difference& difference, Mark now);
    void judge_helper(Mark now);
    void judge_result(Mark now);
    void report(const char* requirement, const Difference& difference, bool is_deadline, Mark now);

    RestartState& restart_;
    RouterId router_;
    Advertised advertised_;
    std::map<const Port*, Tie> ties_; ///< By the neighbor's interface.

    bool is_retired_ = false;
    bool has_strangers_ = false; ///< The router has, or had, a neighbor that is not among the ties.
    Mark others_changed_;        ///< The last change in the routes that another router advertises.
    bool has_seen_exit_ = false;
    bool is_clean_exit_ = false; ///< The restart ended because all adjacencies were back, and for no other reason.
    bool has_result_ = false;
    std::size_t gaps_seen_ = 0;
    std::set<std::size_t> reported_; ///< The frames that have been reported as violations.
};

} // namespace gracecheck::judge::monitors::ospf
