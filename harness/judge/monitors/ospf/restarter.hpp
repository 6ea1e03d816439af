// Checks the restarting OSPF router (RFC 3623 2, 2.2 and 2.3, RFC 5187 section 3, RFC 7166 4.1).
#pragma once

#include "judge/monitors/ospf/restart_state.hpp"

namespace gracecheck::judge::monitors::ospf {

class Restarter {
public:
    explicit Restarter(RestartState& restart);

    /// An LSA that the restarting router originated. Any router may have sent this copy.
    void see_own_lsa(const Port& sender, const LsaHeader& header, View::News news, Mark mark);
    /// The restarting router flushes one of its grace-LSAs.
    void see_grace_lsa_flush(const LsaHeader& header, Mark mark);
    void see_own_hello(const Port& sender, Mark mark);
    void see_own_description(const Contact& contact);
    /// Comes before the view takes the hello.
    void see_sequence_number(const Port& sender, std::uint64_t sequence, Mark mark);
    void close();

private:
    /// An LSA as one frame carried it.
    struct SeenLsa {
        LsaHeader header;
        Mark mark;
    };

    // restarter.cpp: the router's LSAs and hellos.
    void follow_own_lsa(const Port& sender, const LsaHeader& header, View::News news, Mark mark);
    void remember(const Place& place, const Instance& instance);
    void judge_own_hello(const Port& port, Mark now);
    void judge_numbering(const LsaKey& key, AreaId area, Mark mark);
    void judge_virtual_links(Mark now);
    /// The ledger keeps only the first pass of a requirement, so no later pass needs to be put into words.
    [[nodiscard]] bool is_news(std::string_view requirement, bool holds);
    [[nodiscard]] std::vector<const Database::value_type*> earlier_router_lsas() const;

    // restarter_exit.cpp: when the router ends the restart (RFC 3623 2.2).
    void leave(const SeenLsa& sign, const char* forbidden_by, bool is_sure);
    [[nodiscard]] Ending ending() const;
    [[nodiscard]] bool sees_link(AreaId area, const Link& link) const;
    /// Why the capture may lack one of the router's adjacencies, or nothing.
    [[nodiscard]] std::optional<std::string> unseen_adjacency() const;
    [[nodiscard]] Proof proof_of_all_links() const;
    void judge_exit(const char* forbidden_by, const Subject& sign);
    void judge_staying(Mark now);

    // restarter_aftermath.cpp: what the router does when the restart ends (RFC 3623 2.3).
    void judge_aftermath(Mark now);
    void judge_new_lsa(const Port& port, LsaKind kind, std::string_view requirement, Mark now);
    void judge_flush(const Help& help, Mark now);
    void judge_stale_networks(Mark now);
    void judge_router_lsa(const LsaHeader& header, AreaId area, Mark mark);

    RestartState& restart_;
    SeenLsa shutdown_;                   ///< A flush of the router-LSA before the software stopped.
    std::map<AreaId, SeenLsa> vanished_; ///< A flush of the last router-LSA in an area, at the end of the restart.
    bool got_own_lsa_ = false;           ///< A neighbor has sent the router-LSA back since the software started.
    Database earlier_; ///< The router-LSAs, network-LSAs and numbered prefixes from before the restart.
    std::map<std::tuple<LsType, AreaId, wire::IpPrefix>, wire::Ipv4Address> earlier_ids_;
    std::set<std::string_view> passed_;
    /// An early exit that one lost LSA could explain, until the router describes its database.
    struct EarlyExit {
        Rule rule;
        Subject subject;
        Mark exit;
    };
    std::optional<EarlyExit> early_exit_;
};

} // namespace gracecheck::judge::monitors::ospf
