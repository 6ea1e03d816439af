// Follows one OSPF graceful restart, and passes each packet to the monitors of the restarting router and the helpers.
#pragma once

#include "judge/monitors/ospf/announcement.hpp"
#include "judge/monitors/ospf/continuity.hpp"
#include "judge/monitors/ospf/helper.hpp"
#include "judge/monitors/ospf/restarter.hpp"

namespace gracecheck::judge::monitors::ospf {

/// One graceful restart of one router, from its first grace-LSA on.
class Restart {
public:
    Restart(Context& context, View& view, RouterId router, const Port& first_sender, Mark first);
    // The monitors refer to the state.
    Restart(const Restart&) = delete;
    Restart& operator=(const Restart&) = delete;
    ~Restart() = default;

    // Each of these comes after the view has taken the packet.
    void see_grace_lsa(const Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark);
    void see_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark);
    /// An acknowledgment of a grace-LSA.
    void see_acknowledgment(const Port& sender, const LsaHeader& header, Mark mark);
    /// The restarting router has acknowledged or flooded an LSA.
    void see_receipt(const LsaHeader& header, Mark mark);
    /// `senders` is the sender's own restart, if the sender has one.
    void see_hello(const Port& sender, const Restart* senders, Mark mark);
    void see_description(const Port& sender, const Contact& contact, Mark mark);

    /// Any session, and also a failure from before the restart.
    void see_bfd(const BfdEvent& event);
    /// For a hello of the restarting router. This comes before the view takes the hello.
    void see_sequence_number(const Port& sender, std::uint64_t sequence, Mark mark)
    {
        restarter_.see_sequence_number(sender, sequence, mark);
    }

    /// Another restart has begun. This restart cannot explain what that router does from now on.
    void see_restart_of(RouterId router);
    /// Whether a grace-LSA that the router originated at that time begins another restart.
    [[nodiscard]] bool is_superseded_by(const Port& port, const LsaHeader& header, Time birth) const;
    /// No packet from now on belongs to this restart.
    [[nodiscard]] bool is_over(Time now) const;
    /// The restarting router, and the neighbors that may help it.
    [[nodiscard]] std::vector<RouterId> routers() const;
    [[nodiscard]] std::size_t helper_count() const { return helpers_.size(); }
    /// A changed LSA anywhere in the network may still matter.
    [[nodiscard]] bool awaits_change() const;
    /// An LSA that the capture shows for the first time is a change only if it was originated after this time.
    [[nodiscard]] Time oldest_change() const { return state_.announced.time - state_.windows.aftermath; }
    /// When the router originated its last grace-LSA.
    [[nodiscard]] Time last_birth() const { return birth_; }
    [[nodiscard]] Ledger& ledger() const { return state_.ledger; }
    void close(Time now);

private:
    void meet_neighbors(Port& port);
    [[nodiscard]] bool may_lack_its_end(const Adjacency& adjacency) const;
    void find_missing_hello(const Port& sender, Mark mark);
    void find_missing_neighbors();
    void see_flush(const Port& sender, const LsaHeader& header, Mark mark);
    void see_change(const Port& sender, const LsaHeader& header, bool is_noted, Mark mark);
    void come_back(Mark mark, const char* sign);
    /// Notes in the timeline when a changed LSA drops a link between the restarting router and a helper, or lists
    /// the link again.
    void follow_links(const LsaKey& key, AreaId area, Mark mark);
    /// After the restart, the restarting router and the helpers must acknowledge updates as usual.
    void judge_acknowledgments(const Port& port, Mark now);

    RestartState state_;
    Announcement announcement_;
    Restarter restarter_;
    std::vector<Helper> helpers_;         ///< One for each element of `state_.helps`.
    std::deque<Continuity> continuities_; ///< For the restarting router and for each router that may help it.

    Time birth_{};
    bool noted_expiry_ = false;
    std::vector<Adjacency> unadvertised_; ///< The adjacencies that were not Full, and so get no help.
    /// Each interface whose link has gone from its router-LSA or network-LSA since the restart began.
    std::set<std::pair<const Port*, LsaKind>> missing_links_;
};

} // namespace gracecheck::judge::monitors::ospf
