// Checks the grace-LSAs with which an OSPF router announces a restart (RFC 3623 2.1, section 5 and Appendix A).
#pragma once

#include "judge/monitors/ospf/restart_state.hpp"

namespace gracecheck::judge::monitors::ospf {

class Announcement {
public:
    explicit Announcement(RestartState& restart) : restart_(restart) {}

    /// A new instance of one of the router's grace-LSAs. The state already has its request.
    void see_grace_lsa(const Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark);
    /// The first sign that the router's software has started again.
    void see_return(Mark mark);
    void see_own_hello(const Port& sender, Mark mark);
    void close() { judge_reach({}, true); }

private:
    /// A grace-LSA to which RFC 3623 section 5 applies if the restart turns out to be unplanned.
    struct FirstCopy {
        const Port* sender = nullptr;
        Mark sent;
        std::optional<RuleCheck> reason;
        RuleCheck destination;
        bool is_to_dr = false;
    };

    void judge_form(const Port& sender, const Packet& packet, const Lsa& lsa, Mark mark);
    void judge_age(const Port& sender, const Lsa& lsa, Mark mark);
    void judge_retransmission(const Port& sender, Mark now);
    void find_earlier_crash(const Port& sender, Mark mark);
    void report_early_hello(const Port& sender, Mark hello, Mark grace_lsa);
    void note_outage(Mark evidence);
    void judge_first_copies();
    void judge_reach(Mark mark, bool is_last_chance);
    [[nodiscard]] bool is_unplanned() const { return outage_.has_value(); }

    RestartState& restart_;
    std::optional<Mark> outage_; ///< The frame that shows that the restart is unplanned.
    std::vector<FirstCopy> first_copies_;
};

} // namespace gracecheck::judge::monitors::ospf
