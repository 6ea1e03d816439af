// Checks one neighbor of a restarting OSPF router, on one link (RFC 3623 section 3).
#pragma once

#include "judge/monitors/ospf/restart_state.hpp"

namespace gracecheck::judge::monitors::ospf {

class Helper {
public:
    /// `help` is an element of `restart.helps`. The helper keeps that element up to date.
    Helper(RestartState& restart, Help& help);

    /// The helper's interface.
    [[nodiscard]] const Port& port() const { return *help_.adjacency.peer; }

    /// The helper acknowledges a grace-LSA of the restarting router.
    void see_acknowledgment(const LsaHeader& header, Mark mark);
    /// Comes after each LSA and each Database Description of any router. `news` is that LSA, if there is one.
    void follow(const LsaHeader& news, Mark mark);
    /// An LSA that describes the topology has changed.
    void see_change(const LsaKey& key, AreaId area, Mark mark);
    /// The restarting router has acknowledged or flooded an LSA.
    void see_receipt(const LsaHeader& header, Mark mark);
    /// A hello of the helper, on any link. `own_restart` is the helper's own restart, if it has one.
    void see_hello(const RestartState* own_restart, Mark now);
    void close();

private:
    /// When the helper must exit helper mode, and why.
    struct End {
        Time time;
        Mark frame;
        const char* requirement;
        const char* when;
    };

    // helper.cpp: what the helper must keep up in helper mode.
    /// `sign` is the LSA or the hello that shows that the helper has left helper mode.
    void judge_withdrawal(const Subject& sign, bool is_dr_change, Mark mark);
    void judge_withdrawal_for_bfd(const Request& request, const BfdEvent& loss, const Subject& sign, Mark mark);
    [[nodiscard]] bool may_stop(const Request& request, Time now) const;
    void judge_exchange(Mark now);
    void judge_transit_bit(Mark now);
    [[nodiscard]] Rule rule(std::string_view requirement, const std::string& expected) const;
    [[nodiscard]] Rule keep_advertising() const;

    // helper_exit.cpp: when the helper must exit helper mode.
    [[nodiscard]] End end_of(const Request& request, Time now) const;
    void judge_end(const Request& request, Mark now);

    RestartState& restart_;
    Help& help_;
    Mark last_update_;         ///< The helper's last update before the restart.
    bool had_changes_ = false; ///< The restarting router had not acknowledged a changed LSA when it sent the grace-LSA.
    Mark own_exit_;            ///< The end of the helper's own restart, which was in progress at the announcement.
    Subject listing_;          ///< How the helper's LSA listed the restarting router.
    LsaHeader withdrawal_;
};

/// For a neighbor whose adjacency was not Full at the announcement, and whose LSAs list the restarting router since
/// `mark`.
void judge_help_without_full(const RestartState& restart, const Adjacency& adjacency, Mark mark);

} // namespace gracecheck::judge::monitors::ospf
