// Monitors a restarting or starting IS-IS router (RFC 8706, tables 2 and 3).
#pragma once

#include "judge/monitors/isis/helper.hpp"

namespace gracecheck::judge::monitors::isis {

/// One restart or start of one router, followed through tables 2 and 3 of RFC 8706.
class Restarter {
public:
    /// `first` has just sent the first hello with PR, RR or SA.
    Restarter(Context& context, View& view, const Port& first);

    // Each comes after the view has taken the PDU in.
    void see_own_hello(const Port& port, const Before& before);
    void see_neighbors_hello(const Port& own, const Port& neighbor);
    void see_neighbors_csnp(const Port& own, const Port& neighbor, const Pdu& pdu, Mark mark);
    void see_own_csnp(const Port& own, const Pdu& pdu, Mark mark);
    /// Any LSP at all. `earlier` is the newest version until then, with no lifetime left if it has expired.
    void see_lsp(const Sighting& sighting, const Port* sender, const std::optional<LspEntry>& earlier);

    /// Whether the hello that a circuit has just sent is the beginning of another restart.
    [[nodiscard]] bool is_superseded_by(const Port& port) const;
    /// This neighbor has answered the first RR at once, with the adjacency up.
    [[nodiscard]] bool was_helped_by(const Port& neighbor, Duration within = Duration::max()) const
    {
        const auto found = prompt_helpers_.find(&neighbor);
        return found != prompt_helpers_.end() && found->second <= within;
    }
    /// The shortest T2 that the router may have has run out by this time.
    [[nodiscard]] bool may_t2_have_expired(Time now) const;
    [[nodiscard]] bool is_over(Time now) const;
    [[nodiscard]] Phase phase() const { return end_ ? Phase::running : phase_; }
    [[nodiscard]] Mark launch() const { return launch_; }
    [[nodiscard]] Ledger& ledger() const { return ledger_; }
    /// `helpers` are the neighbors' adjacencies to the router.
    void close(const std::vector<std::pair<SystemId, const Helper*>>& helpers);

private:
    /// T1 on one circuit.
    struct Circuit {
        Mark first;   ///< The first hello since the software started.
        Mark request; ///< The first hello with RR.
        Mark last_request;
        Mark cancelled;   ///< The first hello without RR, after that.
        int relapses = 0; ///< How often RR has come again after that.
        std::ptrdiff_t adjacencies = 0;
        bool has_changed = false; ///< The number of adjacencies, since the first RR.
        Mark first_answer;        ///< The first RA that the router may accept.
        Mark acknowledged;        ///< The first RA that the router must accept.
        bool is_acknowledged_by_name = false;
        Mark confirmed;  ///< The first RA that has the adjacency up.
        Mark incapable;  ///< A point-to-point hello without the TLV.
        Mark unanswered; ///< A LAN hello without the TLV, which matters to the draft.
        Mark stale;      ///< A point-to-point hello without the TLV that has the old adjacency Up.
        Mark heard;      ///< A neighbor's hello that fits the router's present state.
        Mark misled;     ///< A neighbor's hello that echoes another circuit ID.
        std::map<Level, Coverage> csnps;
        std::map<Level, Mark> described; ///< The CSNP that made the set complete.
        /// The same, for the first set that the router cannot have discarded for want of an adjacency.
        std::map<Level, Coverage> sure_csnps;
        std::map<Level, Mark> surely_described;
        std::map<const Port*, Mark> offered; ///< Each neighbor's first hello that brings the adjacency up.
        std::set<Level> overloaded;          ///< The router has sent its LSP with the bit here.
        Mark elected;                        ///< The first hello as DIS, with a neighbor that agrees.
        bool has_shown_adjacency = false;
        bool has_paused = false;      ///< An RR has followed the previous RR after more than the tolerance.
        bool has_kept_lan_id = false; ///< One hello is enough to show that the rule holds.
        std::optional<NodeId> lan_id; ///< From before, if the router was DIS.
    };

    struct Awaited {
        Mark listed;
        Time expiry;
        const Port* port = nullptr;
        bool may_be_needless = false; ///< The router may have the LSP already, or may not have seen the LSP listed.
    };

    // restart.cpp: what happened.
    void begin_phase(const Port& port);
    [[nodiscard]] bool is_relaunch(const Port& port, const Before& before) const;
    void shorten_t3(Time expiry, Mark now, bool is_stray);
    void relaunch(const Port& port);
    void end(Mark mark, Ending ending, const std::string& sign);
    void follow_hellos(const Port& port, Circuit& circuit);
    /// A router may also set the overload bit because it is configured to.
    [[nodiscard]] Ending ending_by_t3() const
    {
        return overloaded_ && overloaded_.time + windows_.slack >= t3_ ? Ending::expired : Ending::completed;
    }
    [[nodiscard]] bool is_signaling() const;
    [[nodiscard]] std::string cause_of(Ending ending) const;
    [[nodiscard]] Rule rule(std::string_view requirement, const std::string& expected) const;
    [[nodiscard]] const char* by_phase(const char* restarting, const char* starting) const
    {
        return phase_ == Phase::starting ? starting : restarting;
    }

    // acquisition.cpp: RFC 8706 3.3.
    void judge_first_hello(const Port& port, const Before& before);
    void judge_three_way(const Port& port, Circuit& circuit);
    void judge_t1(const Port& port, const Circuit& circuit);
    /// The CSNP that completes the last of the levels of a circuit.
    [[nodiscard]] static Mark last_of(const Port& port, const std::map<Level, Mark>& sets);

    // synchronization.cpp: RFC 8706 3.4.
    void receive(const LspKey& key, const Sighting& sighting, bool from_router);
    void doubt_first_set(const Port& own, const Circuit& circuit, const Pdu& pdu, Mark mark);
    [[nodiscard]] bool sees_all_links() const;
    /// An LSP that the router still has to wait for, if that is sure.
    [[nodiscard]] const std::pair<const LspKey, Awaited>* awaited_lsp(std::optional<Level> level, Time now) const;
    [[nodiscard]] Mark synchronized(Time now) const;
    void judge_own_lsp(const Lsp& lsp, Mark mark);
    void judge_own_pseudonode(const Lsp& lsp, Mark mark);
    void judge_pseudonodes(const Port& port, Circuit& circuit);
    void judge_progress(const Port& port);
    void judge_start(const Port& port);
    /// Ends a sentence: "before the router had received level 2 LSP X".
    [[nodiscard]] std::string before_receiving(const LspKey& key) const;

    Context& context_;
    View& view_;
    SystemId system_;
    std::string name_;
    Ledger& ledger_;
    Windows windows_;
    Duration shortest_t2_;

    Phase phase_ = Phase::planning;
    Mark announced_;
    Mark launch_; ///< The first hello with RR or SA.
    Mark calm_;   ///< Since when no circuit has had a flag set.
    Mark end_;
    /// The first RR still showed the adjacency. The router may have sent it before it went down, or while it started.
    bool kept_adjacency_ = false;
    bool has_relaunched_ = false;
    Ending ending_ = Ending::unknown;
    std::map<const Port*, Circuit> circuits_;
    std::map<const Port*, Duration> prompt_helpers_; ///< With the time from the first RR to the RA.
    std::map<Level, std::vector<NodeId>> earlier_neighbors_;

    Time t3_ = never;
    Time least_t3_ = never; ///< Also from the RAs that the router is free to accept or to ignore.
    Mark t3_set_;
    Time draft_t3_ = never; ///< From any RA, whether or not it has the adjacency up.
    Mark draft_t3_set_;
    bool t3_was_outbid_ = false;  ///< A later RA gave more time.
    bool t3_is_doubtful_ = false; ///< An RA that came after the end of T1 has set T3. The router may ignore such an RA.
    std::map<LspKey, Awaited> awaited_;
    std::set<LspKey> received_;
    std::set<LspKey> overtaking_; ///< Received only on a LAN, and just behind the RA that brings the adjacency up.
    std::set<std::pair<LspKey, std::uint32_t>> own_versions_; ///< The versions sent since the launch.
    Mark last_received_;
    const Port* last_described_ = nullptr;
    Mark overloaded_; ///< The first new LSP with the overload bit.
    Mark flooded_;    ///< The first new LSP without the overload bit.
};

} // namespace gracecheck::judge::monitors::isis
