// The DIS and the pseudonode of a LAN on which a neighbor restarts: RFC 8706 3.2.1, 3.2.3 and 3.3.1.
#include "judge/monitors/isis/helper.hpp"

namespace gracecheck::judge::monitors::isis {

/// A hello on a LAN lists a neighbor in any state, so only the pseudonode LSP shows that the adjacency has gone.
void Helper::judge_pseudonode(Ledger& ledger)
{
    const Mark now = view_.last_news();
    const auto outranks = [&](const Port* each) {
        return each->hello.lan && own_.hello.lan && each->hello.lan->priority >= own_.hello.lan->priority;
    };
    if (!lan_id_ || !own_.key.lan_level) {
        return;
    }
    const NodeId pseudonode = *lan_id_;
    const Level level = *own_.key.lan_level;
    if (mode_ != Mode::restart || !kept_ || !was_in_pseudonode_ || !own_.is_capable || suppression_ ||
        now.time >= windows_.earliest_end(std::min(asked_, expiry_)) || std::ranges::any_of(own_.peers, outranks)) {
        return;
    }
    const std::optional<Advertised> said = view_.advertised(level, pseudonode, {neighbor_.key.system});
    if (said && said->listing != nullptr) {
        return;
    }
    kept_ = false;
    dropped_ = true;
    owed_ = {};
    ledger.broken(rule("rfc8706/4.1/adjacency-kept", "keeps its adjacency to " + neighbor_.key.system.str()),
                  Proof::completeness,
                  (said ? said->subject() : about(level, {pseudonode}).is_withdrawn())
                      .when("although the neighbor only asked for a restart"),
                  {first_, now});
}

void Helper::judge_planning_dis(Ledger& ledger)
{
    const Mark now = own_.last_hello;
    // After a further hello of the DIS, the router lists the DIS again, in state Initializing.
    if (mode_ == Mode::planned && lan_id_ && lan_id_->system == neighbor_.key.system && promise_ &&
        flooded_.is_after(promise_) && flooded_.is_after(last_) && now.time > flooded_.time + windows_.tolerance) {
        ledger.broken(
            rule("rfc8706/3.2.3/restarting-dis-dropped",
                 "drops its adjacency to a DIS in planned restart state when a new LSP is flooded"),
            Proof::completeness,
            own_.adjacency_to(neighbor_, ThreeWayState::down).still().when(span(flooded_, now) + " after the new LSP"),
            {flooded_, now});
    }
}

bool Helper::owes_dis_role() const
{
    const auto is_newcomer = [&](const Port* each) { return each != &neighbor_ && each->hello.lan && each->is_dis(); };
    return kept_ && own_.was_capable && (promise_ || !own_.is_authenticated) && lan_id_ && own_.hello.lan &&
           neighbor_.hello.lan && lan_id_->system == neighbor_.key.system && !neighbor_.flags.sa &&
           neighbor_.hello.lan->priority > own_.hello.lan->priority && std::ranges::none_of(own_.peers, is_newcomer);
}

/// The router's LSP may show the loss of the DIS long before its next hello does.
void Helper::judge_link_to_dis(Ledger& ledger)
{
    const Mark now = view_.last_news();
    if (!lan_id_ || !own_.key.lan_level) {
        return;
    }
    const NodeId pseudonode = *lan_id_;
    const Level level = *own_.key.lan_level;
    if (mode_ != Mode::restart || !was_linked_to_dis_ || !owes_dis_role() || own_.is_restarting ||
        neighbor_.hello.lan.value_or(Hello::Lan{}).lan_id != lan_id_ ||
        now.time >= windows_.earliest_end(std::min(asked_, expiry_))) {
        return;
    }
    const std::optional<Advertised> link = view_.advertised(level, {own_.key.system}, pseudonode);
    if (link && link->listing == nullptr) {
        was_linked_to_dis_ = false;
        ledger.broken(rule("rfc8706/3.2.1/dis-unchanged", "keeps " + neighbor_.key.system.str() + " as DIS"),
                      Proof::completeness, link->subject().when("although the DIS only asked for a restart"),
                      {first_, now});
    }
}

void Helper::judge_lan_id(Ledger& ledger)
{
    // The router's first hello may cross the normal hello that ends the request.
    const bool is_due = mode_ == Mode::restart || (mode_ == Mode::normal && resumed_ &&
                                                   own_.last_hello.time <= resumed_.time + windows_.tolerance);
    if (!is_due || !lan_id_ || !own_.hello.lan || !neighbor_.hello.lan || !owes_dis_role()) {
        return;
    }
    const NodeId sent = own_.hello.lan->lan_id;
    const bool is_taken_over = sent != *lan_id_ && sent == neighbor_.hello.lan->lan_id;
    // One hello is enough to show that the rule holds.
    if (sent == *lan_id_ && (!promise_ || std::exchange(has_kept_lan_id_, true))) {
        return;
    }
    const rules::Ruling keeps = rules::keeps_lan_id(own_.hello, *lan_id_);
    ledger.judge(rule(is_taken_over ? "rfc8706/3.3.1/lan-id-ignored" : "rfc8706/3.2.1/dis-unchanged", keeps.duty),
                 keeps.holds, Proof::completeness, keeps.subject, {first_, own_.last_hello});
}

} // namespace gracecheck::judge::monitors::isis
