// Monitors the base IS-IS rules that a restart depends on (RFC 1142, RFC 5303).
#pragma once

#include "judge/monitors/isis/view.hpp"

namespace gracecheck::judge::monitors::isis {

/// The duties of RFC 1142 and RFC 5303 that a restart builds on. Too much else can excuse a router from them, such as a
/// mesh group, so they are judged only where the capture is complete and the routers' timers are known.
class Base {
public:
    Base(Context& context, View& view) : context_(context), view_(view), windows_(context.assumed) {}

    [[nodiscard]] bool applies() const;

    // Each comes after the view has taken the PDU in.
    void see_hello(const Port& port, bool is_restarting);
    void see_lsp(const Port& sender, const Pdu& pdu, Mark mark);
    void see_snp(const Port& sender, const Pdu& pdu, Level level, Mark mark);

private:
    /// An LSP that has to be sent on a circuit, or acknowledged there.
    struct Debt {
        LspEntry entry;
        Mark cause;
        const char* requirement = nullptr;
        Duration delay{}; ///< Beyond the time for a transmission.
    };

    struct Circuit {
        std::vector<const Port*> adjacent; ///< The adjacencies that are Up on both sides, with no router restarting.
        std::optional<NodeId> lan_id;
        Mark stable;                       ///< Since when `adjacent` and `lan_id` have not changed.
        std::map<const Port*, Mark> since; ///< Since when each of `adjacent` has been there, under this LAN ID.
        std::optional<NodeId> resigned;
        bool has_heard = false; ///< The circuit has shown some neighbor at some time.
        std::map<const Port*, Mark> unheard;
        std::map<LspKey, Debt> to_send;
        std::map<LspKey, Debt> to_acknowledge;
        std::set<LspKey> sent; ///< On a LAN, the LSPs that this circuit has sent.
        Time started{};        ///< The last hello of a start or restart.
        Coverage csnps;
        Mark asked; ///< The first CSNP or PSNP of a neighbor since `stable`.
        int csnp_sets = 0;
    };

    // base.cpp: adjacencies, the DIS, and what LSPs say of them.

    /// Cites `cause`, the last hello of `port`, and the frame that shows the subject if that is a third frame.
    void charge(const Port& port, std::string_view requirement, const std::string& expected, const Subject& subject,
                Mark cause, Mark shown = {});
    void note_interruptions(const Port& port);
    void judge_neighbor(const Port& port, Circuit& circuit, const Port& neighbor);
    [[nodiscard]] bool has_never_heard(const Port& neighbor, const Port& port);
    void judge_one_way(const Port& port, const Port& neighbor, NodeId pseudonode, Mark lsp);
    void judge_lsps(const Port& port, const Circuit& circuit, Level level);
    /// A change of one adjacency on a LAN leaves the other neighbors in the pseudonode LSP.
    void judge_bystanders(const Port& port, const Circuit& circuit, Level level);

    // base_update.cpp: the update process.
    void begin_synchronization(const Port& port, Circuit& circuit);
    void receive(const Port& port, const Pdu& pdu, Mark mark);
    /// The router of `port` may have handled the neighbor's hello before the LSPs that came just ahead of that hello.
    void doubt_receipts(const Port& port, Mark hello);
    /// Returns how the entry compares with the newest version that the router was known to have.
    std::strong_ordering learn(SystemId system, const LspKey& key, const LspEntry& entry, Mark mark);
    void judge_debts(const Port& port, Circuit& circuit);

    Context& context_;
    View& view_;
    Windows windows_;
    std::map<const Port*, Circuit> circuits_;
    std::map<SystemId, std::map<LspKey, LspEntry>> databases_;
    /// When each router last got or sent its newest version of each LSP. A router that restarts may lose them all.
    std::map<SystemId, std::map<LspKey, Mark>> confirmed_;
};

} // namespace gracecheck::judge::monitors::isis
