// Monitors an IS-IS router whose neighbor restarts (RFC 8706, table 1).
#pragma once

#include "judge/monitors/isis/view.hpp"

namespace gracecheck::judge::monitors::isis {

/// What a router is doing itself, which decides the state table that applies to it.
enum class Phase : std::uint8_t { running, planning, restarting, starting };

/// One router's adjacency to one neighbor, followed through table 1 of RFC 8706.
class Helper {
public:
    Helper(const Context& context, View& view, const Port& own, const Port& neighbor);

    // `ledger` is that of the neighbor's restart, or else of the link.
    void see_neighbors_hello();
    /// `launch` is the first hello of the router's own restart, if there is one.
    void see_own_hello(Ledger& ledger, Phase phase, Mark launch);
    void see_own_csnp(Ledger& ledger, const Pdu& pdu, Mark mark);
    /// The neighbor has the LSP, or it has been sent on the link.
    void see_delivery(const LspKey& key);
    /// `is_recent` means that the LSP is new since the neighbor's last hello.
    void see_own_flooding(Mark mark, bool is_recent);
    /// A new version of one of the router's own LSPs.
    void see_own_lsp(Ledger& ledger);

    /// The BFD session of the adjacency has entered or left state Up.
    void see_bfd(bool is_up, bool is_neighbor_restarting);

    /// The router has acknowledged the present request with the adjacency up.
    [[nodiscard]] bool has_helped() const { return helped_; }
    /// The router has dropped the adjacency since the neighbor asked for help.
    [[nodiscard]] bool has_dropped() const { return dropped_; }
    void forget_restart() { helped_ = dropped_ = false; }

private:
    enum class Mode : std::uint8_t { normal, planned, restart };

    struct EarlyDrop {
        Rule rule;
        Subject subject;
        std::vector<Mark> marks;
        bool is_planned = false;
    };

    // helper.cpp: the handshake and the holding time.
    /// Without a promise, the earlier of the time that the neighbor asked for and the time that the adjacency had left.
    [[nodiscard]] Time end_of_promise() const { return promised_ != never ? promised_ : std::min(asked_, expiry_); }
    /// The neighbor's last hello has RR or PR set.
    void see_request();
    void begin_mode(Mode mode);
    [[nodiscard]] bool is_answer() const;
    [[nodiscard]] const Restart& answer() const { return own_.flags_for(neighbor_.key.system); }
    void judge_answer(Ledger& ledger, Phase phase);
    void judge_answer_fields(Ledger& ledger, Mark request);
    void judge_silence(Ledger& ledger, Phase phase);
    void judge_first_promise(Ledger& ledger, Time promised);
    void judge_later_promise(Ledger& ledger, Time promised);
    void judge_adjacency(Ledger& ledger);
    void judge_early_drop(Ledger& ledger);
    void judge_expiry(Ledger& ledger);
    [[nodiscard]] const char* answering_requirement(Phase phase) const;
    /// Whether a promised end of the adjacency agrees with the true end.
    [[nodiscard]] bool is_near(Time promised, Time actual) const { return windows_.agree(promised - actual, 0s); }
    [[nodiscard]] FieldId answer_flag() const { return mode_ == Mode::planned ? FieldId::pa : FieldId::ra; }
    [[nodiscard]] Rule answering_rule(Phase phase) const;
    [[nodiscard]] Rule rule(std::string_view requirement, const std::string& expected) const;

    // helper_dis.cpp: the DIS and the pseudonode.
    void judge_pseudonode(Ledger& ledger);
    void judge_planning_dis(Ledger& ledger);
    void judge_lan_id(Ledger& ledger);
    void judge_link_to_dis(Ledger& ledger);
    /// The neighbor was DIS when it asked for a restart, and no hello gives the router a reason to elect another.
    [[nodiscard]] bool owes_dis_role() const;

    // helper_database.cpp: CSNPs, flooding and suppression.
    void begin_synchronization();
    [[nodiscard]] bool is_responsible() const;
    [[nodiscard]] std::vector<Level> levels() const;
    void judge_synchronization(Ledger& ledger);
    /// What the router's LSPs say about the neighbor. Nothing on a LAN where the router is not DIS.
    [[nodiscard]] std::optional<Advertised> advertisement(Level level) const;
    void judge_missing_csnps(Ledger& ledger, const Rule& describes, Level level);
    void judge_suppression(Ledger& ledger, bool is_new_lsp);

    const Context& context_;
    View& view_;
    const Port& own_;
    const Port& neighbor_;
    Windows windows_;

    Mode mode_ = Mode::normal;
    Mode earlier_mode_ = Mode::normal; ///< The last mode that has ended.
    bool is_up_ = false;
    Mark up_since_;
    bool neighbor_heard_it_ = false;
    Mark refreshed_;      ///< The neighbor's last ordinary hello.
    Time expiry_ = never; ///< When the adjacency is due to end, by that hello.
    bool is_sure_ = true; ///< No hello has come that the router may or may not have accepted.
    Mark odd_;
    Mark disowned_; ///< An ordinary hello that has ended a request, and does not have the adjacency.

    // The present request:
    Mark first_;
    Mark last_;
    Mark pending_;       ///< The first request that awaits its answer.
    Mark missed_;        ///< The last request that got no answer.
    int floodings_ = 0;  ///< LSPs and sets of CSNPs since the pending request.
    Mark flooded_;       ///< The first new LSP that the router has sent since the last request.
    bool kept_ = false;  ///< The adjacency was up when the first request came.
    Time asked_ = never; ///< When the adjacency ends if the first request refreshes the holding time.
    std::optional<NodeId> lan_id_;
    bool has_kept_lan_id_ = false;
    bool was_in_pseudonode_ = false;
    bool was_linked_to_dis_ = false;
    Mark resumed_; ///< The normal hello that has ended a request, if it has the adjacency and the old LAN ID.
    Mark promise_;
    Time promised_ = never;
    bool helped_ = false;
    bool dropped_ = false;
    bool has_lost_bfd_ = false; ///< The router may drop the adjacency for that reason at any time.
    std::optional<EarlyDrop> early_drop_;

    Mark owed_; ///< The request that obliges the router to send its database.
    std::map<Level, Coverage> csnps_;
    std::map<Level, std::pair<Csnp, Mark>> last_ranges_; ///< The last CSNP of each level since the request.
    Mark last_csnp_;
    Mark last_lsp_;
    bool was_retransmitting_ = false; ///< The router sent an LSP shortly before the pending request.
    std::set<LspKey> unflooded_;
    std::size_t listed_ = 0;
    std::set<LspKey> delivered_;

    Mark suppression_; ///< The first of the present hellos with SA.
    Mark release_;     ///< The first hello without SA, after those hellos.
    bool was_left_out_ = false;
};

} // namespace gracecheck::judge::monitors::isis
