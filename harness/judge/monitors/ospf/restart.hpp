// Monitors one OSPF graceful restart, from the first grace-LSA to the end.
#pragma once

#include "judge/monitors/ospf/adjacency.hpp"
#include "wire/ospf/grace.hpp"

namespace gracecheck::judge::monitors::ospf {

/// One graceful restart of one router, from its first grace-LSA on.
class Restart {
public:
    Restart(Context& context, View& view, RouterId router, const Port& first_sender, Mark first);

    // Each comes after the view has taken the packet in.
    void see_grace_lsa(Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark);
    void see_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark);
    void see_acknowledgment(const Port& sender, const LsaHeader& header, Mark mark);
    /// The router has acknowledged an LSA, or passed it on.
    void see_receipt(const LsaHeader& header, Mark mark);
    /// `senders` is the sender's own restart, if it has one.
    void see_hello(Port& sender, const Restart* senders, Mark mark);
    void see_description(const Port& sender, const Contact& contact, Mark mark);
    /// Before the view does, for a packet of the router's own.
    void see_sequence_number(const Port& sender, std::uint64_t sequence, Mark mark);

    /// Whether a grace-LSA that the router made at that time is the beginning of another restart.
    [[nodiscard]] bool is_superseded_at(Time birth) const;
    /// Nothing that comes now has to do with it any more.
    [[nodiscard]] bool is_over(Time now) const;
    [[nodiscard]] bool is_under_way() const { return !exit_; }
    [[nodiscard]] Time last_birth() const { return birth_; }
    [[nodiscard]] Ledger& ledger() const { return ledger_; }
    void close(Time now);

private:
    /// The grace-LSA of one of the router's interfaces.
    struct Request {
        LsaHeader header;
        Mark sent;
        Time expiry = never;
        Duration period{};
        bool is_sound = true;
        std::optional<Time> earlier_expiry; ///< That of the one that it renews.
        Mark repeated;
        Mark flushed;
    };

    /// One adjacency from before the restart.
    struct Help {
        Adjacency adjacency;
        bool was_advertised = false;
        Mark last_update; ///< What the neighbour last flooded before the restart.
        Mark acknowledged;
        Mark change;   ///< The first that would have been flooded to the router here.
        Mark own_exit; ///< The end of a restart of its own, which was under way at the announcement.
        Mark withdrawn;
        LsaHeader withdrawal;
        bool was_flooding = false; ///< When the withdrawal came.
        Mark noticed;              ///< The router has shown that it has the withdrawal.
        bool had_changes = false;  ///< The router had not acknowledged a changed LSA when it announced the restart.
        Mark full;
        Mark dr_changed; ///< Its first hello that names another DR than the router.
    };

    /// One of the router's interfaces before the restart.
    struct Before {
        Hello hello;
        Mark last_hello;
        Time steady_since{};
    };

    /// A grace-LSA to which RFC 3623 section 5 applies if the restart turns out to be unplanned.
    struct FirstCopy {
        const Port* sender = nullptr;
        Mark sent;
        std::optional<RuleCheck> reason;
        RuleCheck destination;
        bool is_to_dr = false;
    };

    // restart.cpp: what happened.
    void meet_neighbors(Port& port);
    void come_back(Mark mark, const std::string& sign);
    void see_own_lsa(const Port& sender, const Lsa& lsa, View::News news, Mark mark);
    void leave(Mark mark, const char* forbidden_by, const std::string& sign, bool is_sure);
    void follow_helpers(Mark mark, const LsaHeader& news);
    void follow_links(const LsaKey& key, AreaId area, Mark mark);
    [[nodiscard]] Ending ending() const;
    /// Every adjacency that its LSAs name has been seen to come back.
    [[nodiscard]] bool is_adjacent() const;
    [[nodiscard]] Time first_expiry() const;
    [[nodiscard]] const Request* request_for(const Help& help) const;
    [[nodiscard]] Rule rule(std::string_view requirement, std::string expected) const;
    [[nodiscard]] Proof proof() const { return view_.proof_of_absence(announced_); }

    // announcement.cpp: RFC 3623 2.1 and section 5.
    void judge_request(const Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark);
    void judge_retransmission(const Port& sender, Mark now);
    void judge_age(const Port& sender, const Lsa& lsa, Mark mark);
    void find_earlier_crash(const Port& sender, Mark mark);
    void judge_unplanned(Mark evidence);
    void judge_first_copies();
    void judge_reach(Mark mark, bool is_last_chance);
    [[nodiscard]] bool is_unplanned() const { return ledger_.account && ledger_.account->kind == "unplanned-restart"; }

    // restarter.cpp: RFC 3623 2, 2.2 and 2.3, RFC 5187 section 3.
    [[nodiscard]] std::optional<std::string> unseen_adjacency() const;
    [[nodiscard]] bool sees_link(AreaId area, const Link& link) const;
    [[nodiscard]] Proof proof_of_all_links() const;
    void judge_exit(const char* forbidden_by, const std::string& sign);
    void judge_staying(Mark now);
    void judge_virtual_links(Mark now);
    void judge_aftermath(Mark now);
    void judge_router_lsa(const LsaHeader& header, AreaId area, Mark mark);
    void judge_stale_networks(Mark now);
    void judge_new_lsa(const Port& port, LsaKind kind, std::string_view requirement, Mark now);
    void judge_own_hello(const Port& port, Mark now);
    void judge_numbering(const Lsa& lsa, AreaId area, Mark mark);

    // helpers.cpp: RFC 3623 section 3.
    void judge_help(Help& help, Mark now);
    struct End;
    [[nodiscard]] End end_of(const Help& help, const Request& request, Time now) const;
    void judge_unadvertised(Mark mark);
    void judge_end_of_help(const Help& help, const Request& request, Mark now);
    void judge_withdrawal(const Help& help, bool is_dr_change, Mark mark);
    void judge_normal_life(const Port& port, Mark now);
    void judge_exchange(const Help& help, Mark now);
    void judge_transit_bit(const Help& help, Mark now);
    void conclude_help(const Help& help);

    Context& context_;
    View& view_;
    RouterId router_;
    std::string name_;
    Ledger& ledger_;
    Windows windows_;

    Mark announced_;
    Time birth_{};
    Time expiry_ = never;
    Mark outage_; ///< The frame that shows that the restart is unplanned.
    Mark back_;   ///< The first sign that its software has started again.
    Mark exit_;
    Mark shutdown_;                   ///< A flush of its router-LSA before that.
    std::map<AreaId, Mark> vanished_; ///< A flush of its last router-LSA in an area, as it left the restart.
    Mark change_;                     ///< The first change of the topology since the announcement.
    Mark disturbance_;                ///< The same, or anything else that a router might take for one.
    /// A flush of its grace-LSA or a new router-LSA has shown the exit. Another LSA may have been a mere slip.
    bool exit_is_sure_ = false;
    bool got_own_lsa_ = false;
    bool shows_exchanges_ = false;
    bool noted_expiry_ = false;

    std::map<const Port*, Request> requests_;
    std::map<const Port*, Before> before_;
    std::vector<FirstCopy> first_copies_;
    std::vector<Help> helps_;
    std::vector<Adjacency> unadvertised_; ///< Those that were not Full, and so get no help.
    /// Each interface whose link is missing from its router-LSA, or from its network-LSA, since the restart.
    std::set<std::pair<const Port*, LsaKind>> missing_links_;
    Database earlier_; ///< Its router-LSAs, network-LSAs and numbered prefixes from before.
    std::map<std::tuple<LsType, AreaId, wire::IpPrefix>, wire::Ipv4Address> earlier_ids_;
};

/// Whether a change to the LSAs of the router that owns `port` would show in the capture, though `absent` is down.
bool would_show(View& view, const Port& port, RouterId absent, Time since, Time now);

} // namespace gracecheck::judge::monitors::ospf
