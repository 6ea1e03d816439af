// What has happened so far in one OSPF graceful restart. The monitors of both roles share this state.
#pragma once

#include "judge/monitors/bfd.hpp"
#include "judge/monitors/ospf/adjacency.hpp"

namespace gracecheck::judge::monitors::ospf {

/// The grace-LSA of one interface of the restarting router.
struct Request {
    LsaHeader header;
    Mark sent;
    Time expiry = never;
    Duration period{};
    bool is_well_formed = true;
    std::optional<Time> earlier_expiry; ///< The expiry of the grace-LSA that this instance replaces.
    Time may_last{}; ///< That expiry, if MinLSArrival may have made the helper discard this instance.
    Mark repeated;
    Mark flushed;
    LsaHeader flush;
    bool is_planned = false; ///< By its restart reason.
};

/// One adjacency from before the restart, and what has become of the adjacency.
struct Help {
    Adjacency adjacency;
    bool was_advertised = false;
    Mark acknowledged; ///< The helper's acknowledgment of the grace-LSA.
    Mark change;       ///< The first changed LSA that the helper would flood to the restarting router on this link.
    Mark withdrawn;    ///< The helper's first LSA that does not list the restarting router.
    bool was_flooding = false; ///< The two routers were flooding to each other when that LSA came.
    Mark noticed;              ///< The restarting router has shown that it has that LSA.
    Mark full;
    std::optional<BfdEvent> bfd_loss; ///< The first time that the BFD session of the adjacency left state Up.
    Mark dr_changed;                  ///< The helper's first hello that does not name the restarting router as DR.
};

/// One interface of the restarting router, before the restart.
struct EarlierInterface {
    Hello hello;
    Mark last_hello;
    Time steady_since{};
};

struct RestartState {
    RestartState(Context& its_context, View& its_view, RouterId restarting, const Port& first_sender, Mark first);

    /// Every adjacency that the restarting router's LSAs list has been seen to reach Full again.
    [[nodiscard]] bool is_adjacent() const;
    /// Some neighbor has stopped advertising the restarting router.
    [[nodiscard]] bool has_lost_a_helper() const
    {
        return std::ranges::any_of(helps, [](const Help& each) { return static_cast<bool>(each.withdrawn); });
    }
    /// From this time on, the end of a grace period explains why a router leaves the restart or helper mode.
    [[nodiscard]] Time earliest_expiry() const;
    /// The most that the restarting router adds to an LS age when it sends an LSA.
    [[nodiscard]] Duration transmit_delay() const;
    [[nodiscard]] const Request* request_for(const Help& help) const;
    /// Until this time, MinLSArrival may make a helper discard the next instance of this grace-LSA.
    [[nodiscard]] Time end_of_min_arrival(const Request& request) const
    {
        return request.sent.time + 1s + windows.tolerance / 2;
    }
    /// The neighbor has described its database between the start of the software and the end of the restart.
    [[nodiscard]] bool has_described(const Help& help) const
    {
        const Mark described = help.adjacency.from_peer().described;
        return described.is_after(back) && exit.is_after(described);
    }
    /// What it takes to rely on the absence of an LSA during this restart.
    [[nodiscard]] Proof proof() const { return view.proof_of_absence(announced); }
    /// The same for an LSA of the restarting router, in any area or in this area.
    [[nodiscard]] Proof proof_of_silence(std::optional<AreaId> area = {}) const
    {
        return view.proof_of_absence(announced, router, area);
    }
    /// Why the restart has ended in this way, as a clause.
    [[nodiscard]] std::string cause_of(Ending ending) const;
    /// "on eth0"
    [[nodiscard]] std::string on(const Port& port) const { return context.on(port.key.link); }
    /// A rule for the restarting router. `expected` is the sentence without that router's name.
    [[nodiscard]] Rule rule(std::string_view requirement, const std::string& expected) const;
    /// Enters a check of the restarting router in the ledger.
    void enter(const RuleCheck& check, Proof needed, const std::vector<Mark>& marks) const;

    Context& context;
    View& view;
    RouterId router;
    std::string name;
    Ledger& ledger;
    Windows windows;

    Mark announced; ///< The first grace-LSA.
    Time expiry = never;
    Mark back; ///< The first sign that the router's software has started again.
    Mark exit;
    /// A flush of the grace-LSA or a new router-LSA has shown the exit. Any other LSA may have been sent by mistake.
    bool exit_is_sure = false;
    Mark change;                  ///< The first topology change since the announcement.
    Mark disturbance;             ///< The first change of any LSA, which a router might take for a topology change.
    bool shows_exchanges = false; ///< The capture has a Database Description of the restarting router.

    std::map<const Port*, Request> requests;
    std::map<const Port*, EarlierInterface> before;
    std::deque<Help> helps; ///< A reference to an element stays valid.
};

} // namespace gracecheck::judge::monitors::ospf
