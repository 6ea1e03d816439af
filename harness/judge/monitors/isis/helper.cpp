// The handshake and the holding time: RFC 8706 3.2.1 (a) and (b), 3.2.3.
#include "judge/monitors/isis/helper.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {

Helper::Helper(const Context& context, View& view, const Port& own, const Port& neighbor)
    : context_(context), view_(view), own_(own), neighbor_(neighbor), windows_(context.assumed)
{
    see_neighbors_hello();
    // The capture may lack earlier hellos with the same flag.
    is_sure_ = mode_ == Mode::normal;
}

Rule Helper::rule(std::string_view requirement, const std::string& expected) const
{
    const std::string name = own_.key.system.str();
    return {requirement, name, name + " " + expected};
}

void Helper::see_neighbors_hello()
{
    const Mark mark = neighbor_.last_hello;
    const Restart& flags = neighbor_.flags;
    if (neighbor_.is_odd) {
        odd_ = mark;
        is_sure_ = kept_ = false;
        pending_ = suppression_ = release_ = {};
        return;
    }
    if (flags.sa != static_cast<bool>(suppression_)) {
        (flags.sa ? suppression_ : release_) = mark;
        (flags.sa ? release_ : suppression_) = {};
        was_left_out_ = false;
    }
    // To a router that does not know the flag, it is an ordinary hello.
    const bool plans = flags.pr && own_.is_capable && view_.follows(own_.key.system, Edition::rfc8706);
    // A router that leaves the TLV out of its normal hellos may still honor a plan.
    const bool may_plan = flags.pr && (own_.is_capable ? !context_.assumed.edition : own_.was_capable);
    if (flags.rr || plans || may_plan) {
        see_request();
        return;
    }
    disowned_ = mode_ != Mode::normal && is_up_ && !neighbor_.hears(own_) ? mark : disowned_;
    disowned_ = neighbor_.hears(own_) ? Mark{} : disowned_;
    const bool is_as_before = neighbor_.hears(own_) && neighbor_.hello.lan && neighbor_.hello.lan->lan_id == lan_id_;
    resumed_ = !is_as_before ? Mark{} : resumed_;
    const bool is_in_time = mark.time < windows_.earliest_end(end_of_promise());
    resumed_ = is_as_before && mode_ == Mode::restart && is_in_time ? mark : resumed_;
    earlier_mode_ = mode_ != Mode::normal ? mode_ : earlier_mode_;
    mode_ = Mode::normal;
    pending_ = {};
    refreshed_ = mark;
    expiry_ = mark.time + Seconds(neighbor_.hello.holding_time);
    is_sure_ = true;
    neighbor_heard_it_ = neighbor_.hears(own_) || !neighbor_.is_lan();
    is_up_ &= neighbor_.hears(own_);
}

void Helper::see_bfd(bool is_up, bool is_neighbor_restarting)
{
    has_lost_bfd_ = !is_up;
    dropped_ &= is_neighbor_restarting;
    is_sure_ &= is_up || mode_ != Mode::normal;
}

void Helper::see_request()
{
    const Mark mark = neighbor_.last_hello;
    const Restart& flags = neighbor_.flags;
    // A request that went unanswered may have had the wrong key.
    if (const Mode mode = flags.rr ? Mode::restart : Mode::planned;
        mode != mode_ || (own_.is_authenticated && !promise_)) {
        begin_mode(mode);
    } else if (flags.rr && kept_ && promise_ && !owed_ && !own_.is_authenticated &&
               mark.time < windows_.earliest_end(end_of_promise())) {
        begin_synchronization(); // Each RR gets the database.
    }
    kept_ &= flags.rr || neighbor_.hears(own_); // Only RR exempts a hello from the usual handshake.
    last_ = mark;
    was_retransmitting_ =
        pending_ ? was_retransmitting_ : last_lsp_ && mark.time < last_lsp_.time + windows_.transmission / 2;
    floodings_ = pending_ ? floodings_ : 0;
    pending_ = pending_ ? pending_ : mark;
}

void Helper::begin_mode(Mode mode)
{
    const Mark mark = neighbor_.last_hello;
    if (mode_ != Mode::normal) {
        // Without a promise, it is not known how long the adjacency has left.
        is_sure_ &= promised_ != never;
        expiry_ = promised_;
    }
    // The router may handle a new LSP before this hello, and end the planned restart for that LSP.
    is_sure_ &= mode_ != Mode::planned || view_.last_news().time + windows_.tolerance < mark.time;
    mode_ = mode;
    first_ = mark;
    kept_ = is_up_ && is_sure_ && own_.is_alive(mark.time) && mark.time + windows_.slack < expiry_;
    asked_ = mark.time +
             Seconds(mode == Mode::planned ? neighbor_.flags.remaining_time.value_or(0) : neighbor_.hello.holding_time);
    lan_id_ = own_.hello.lan ? std::optional(own_.hello.lan->lan_id) : std::nullopt;
    pending_ = promise_ = missed_ = owed_ = {};
    promised_ = never;
    has_kept_lan_id_ = false;
    const std::optional<Advertised> said = own_.key.lan_level ? advertisement(*own_.key.lan_level) : std::nullopt;
    was_in_pseudonode_ = said && said->listing != nullptr;
    const std::optional<Advertised> link = lan_id_ && own_.key.lan_level
                                               ? view_.advertised(*own_.key.lan_level, {own_.key.system}, *lan_id_)
                                               : std::nullopt;
    was_linked_to_dis_ = link && link->listing != nullptr;
    resumed_ = {};
    if (mode == Mode::restart && kept_ && own_.is_capable) {
        begin_synchronization();
    }
}

bool Helper::is_answer() const
{
    const Restart& flags = answer();
    const SystemId addressee = flags.neighbor.value_or(neighbor_.key.system);
    return (mode_ == Mode::planned ? flags.pa : flags.ra) &&
           (!own_.is_lan() || addressee == neighbor_.key.system || addressee == own_.key.system);
}

void Helper::see_own_hello(Ledger& ledger, Phase phase, Mark launch)
{
    const Mark now = own_.last_hello;
    if (launch.is_after(pending_)) {
        pending_ = {}; // The request may have come while the router was down.
    }
    if (phase != Phase::running && phase != Phase::planning && !own_.keeps(neighbor_)) {
        kept_ = is_up_ = false; // The helper has restarted too.
    }
    dropped_ |= has_lost_bfd_ && !own_.keeps(neighbor_);
    if (own_.is_odd) {
        pending_ = {};
    } else if (mode_ != Mode::normal && is_answer() && (pending_ || missed_)) {
        judge_answer(ledger, phase);
    } else if (pending_ && now.time - pending_.time > windows_.tolerance) {
        judge_silence(ledger, phase);
    } else if (odd_ && now.time - odd_.time <= windows_.tolerance && (own_.flags.ra || own_.flags.pa) &&
               mode_ == Mode::normal && own_.flags.neighbor == neighbor_.key.system && neighbor_.has_clashing_flags &&
               view_.follows(own_.key.system, Edition::rfc8706)) {
        ledger.broken(
            rule("rfc8706/3.2/invalid-flags-ignored", "ignores a Restart TLV with an invalid combination of flags"),
            Proof::completeness,
            hello_flag(own_.flags.ra ? FieldId::ra : FieldId::pa, true)
                .when(fmt::format("in answer to the invalid flags in frame {}", odd_.frame)),
            {odd_, now});
    }
    judge_early_drop(ledger);
    judge_adjacency(ledger);
    judge_expiry(ledger);
    judge_lan_id(ledger);
    // On a LAN its hello lists a neighbor in any state.
    if (disowned_ && mode_ == Mode::normal && !own_.is_lan() && !own_.is_authenticated && own_.keeps(neighbor_) &&
        neighbor_.three_way && neighbor_.three_way->state == ThreeWayState::down &&
        now.time > disowned_.time + windows_.tolerance) {
        ledger.untimely(rule("rfc8706/3.2.1/restart-mode-has-no-effect",
                             "reinitializes the adjacency when a normal hello has three-way state Down"),
                        Proof::completeness,
                        own_.adjacency_to(neighbor_, ThreeWayState::initializing)
                            .still()
                            .when(span(disowned_, now) + " after the neighbor's hello"),
                        {disowned_, now});
    }

    const bool is_up = own_.keeps(neighbor_) && (neighbor_heard_it_ || (is_up_ && mode_ != Mode::normal));
    up_since_ = is_up && !is_up_ ? now : up_since_;
    is_up_ = is_up;
    if (phase == Phase::running) {
        judge_synchronization(ledger);
        judge_suppression(ledger, false);
    }
}

const char* Helper::answering_requirement(Phase phase) const
{
    if (mode_ == Mode::planned) {
        return "rfc8706/4.1/pa-sent";
    }
    if (phase == Phase::restarting || phase == Phase::starting) {
        return phase == Phase::restarting ? "rfc8706/4.2/restarting-answers-rr" : "rfc8706/4.3/starting-answers-rr";
    }
    return kept_ ? "rfc8706/3.2.1/immediate-ra" : "rfc8706/3.2.1/ra-without-adjacency";
}

Rule Helper::answering_rule(Phase phase) const
{
    const bool planned = mode_ == Mode::planned;
    return rule(answering_requirement(phase),
                fmt::format("answers the {} of {} with {} immediately", planned ? "PR" : "RR",
                            neighbor_.key.system.str(), planned ? "a PA" : "an RA"));
}

void Helper::judge_silence(Ledger& ledger, Phase phase)
{
    // Without its key, a request that is refused looks like any other. An unknown neighbor may be unacceptable.
    const bool must_answer = mode_ == Mode::planned
                                 ? kept_ && view_.follows(own_.key.system, Edition::rfc8706)
                                 : own_.hears(neighbor_) && (kept_ || !refreshed_.is_after(up_since_));
    // The adjacency may have expired before the answer was due, and have come back with the latest request.
    if (!kept_ && own_.last_hello.time - last_.time <= windows_.tolerance) {
        missed_ = std::exchange(pending_, last_);
        return;
    }
    if (own_.is_capable && must_answer && !own_.is_authenticated) {
        rules::Flags wanted{.neighbor = neighbor_.key.system};
        (mode_ == Mode::planned ? wanted.pa : wanted.ra) = true;
        ledger.broken(answering_rule(phase), Proof::repetition,
                      rules::flags_subject(own_.restart_tlv(), wanted)
                          .when(span(pending_, own_.last_hello) + " after the request"),
                      {pending_, own_.last_hello});
    }
    missed_ = std::exchange(pending_, {});
}

void Helper::judge_answer(Ledger& ledger, Phase phase)
{
    const Mark now = own_.last_hello;
    const Restart& flags = answer();
    const Mark request = std::exchange(pending_, {});
    missed_ = {};
    if (!promise_) {
        ledger.note(
            now, fmt::format("{} answers {}: {}", own_.key.system.str(), context_.on(own_.key.link), describe(flags)));
    }
    if (!own_.answers.empty()) {
        ledger.remark(rule("rfc8706/3.2.1/ra-names-restarter", ""),
                      fmt::format("a hello of {} has {} Restart TLVs, one for each neighbor; a neighbor that reads "
                                  "only one TLV misses its answer",
                                  own_.key.system.str(), own_.answers.size()),
                      {now});
    }
    helped_ |= own_.keeps(neighbor_) && (kept_ || !refreshed_);
    // An answer to an unknown neighbor comes in the next regular hello.
    const bool is_prompt = now.time - last_.time <= windows_.tolerance;
    if (is_prompt || (kept_ && request)) {
        ledger.judge(
            answering_rule(phase), is_prompt, Proof::repetition,
            about(PacketType::hello)
                .was_sent(answer_flag())
                .as(Deviation::late_packet)
                .when(fmt::format("with {} set, {} after the request", info_of(answer_flag()).label, span(last_, now))),
            {last_, now});
    }
    judge_answer_fields(ledger, request);

    // An RA that names nobody may be meant for another router that restarts.
    const auto restarts = [](const Port* each) { return each->flags.rr; };
    const bool is_clear = !own_.is_lan() || flags.neighbor || std::ranges::count_if(own_.peers, restarts) <= 1;
    if (flags.remaining_time && is_clear && kept_) {
        const Time promised = now.time + Seconds(*flags.remaining_time);
        promise_ ? judge_later_promise(ledger, promised) : judge_first_promise(ledger, promised);
        promised_ = promised;
    }
    promise_ = now;
}

void Helper::judge_answer_fields(Ledger& ledger, Mark request)
{
    const Mark now = own_.last_hello;
    const bool planned = mode_ == Mode::planned;
    const rules::Ruling names =
        rules::names_restarter(answer(), neighbor_.key.system, own_.is_lan(), view_.edition_of(own_.key.system));
    // A point-to-point answer counts whichever system it names, so the neighbor must be the only possible addressee.
    if (own_.is_lan() ? answer().neighbor || !names.holds
                      : !names.holds && own_.peers.size() == 1 && own_.hears(neighbor_)) {
        ledger.judge(
            rule(planned ? "rfc8706/3.2.3/pa-names-restarter" : "rfc8706/3.2.1/ra-names-restarter", names.duty),
            names.holds, Proof::frames, names.subject, {last_, now});
    }
    if (planned || !kept_ || !request || own_.is_lan()) {
        return;
    }
    const auto asked = neighbor_.three_way ? neighbor_.three_way->circuit_id : std::nullopt;
    if (asked && own_.three_way && own_.three_way->neighbor_circuit_id) {
        const rules::Ruling echoes = rules::echoes_circuit_id(own_.three_way, *asked);
        ledger.judge(rule("rfc8706/3.2.1/ra-updates-three-way", echoes.duty), echoes.holds, Proof::repetition,
                     echoes.subject, {last_, now});
    }
    // The regular CSNPs of two levels, or a retransmission, may have been due anyway.
    ledger.judge(rule("rfc8706/3.2.1/ra-before-lsps", "sends its RA before its LSPs and CSNPs"),
                 floodings_ < 3 || !last_csnp_.is_after(request) || was_retransmitting_, Proof::completeness,
                 about(PacketType::hello)
                     .was_sent(FieldId::ra)
                     .as(Deviation::late_packet)
                     .when(fmt::format("with RA set, after {} {}", floodings_,
                                       floodings_ == 1 ? "LSP or CSNP" : "LSPs or CSNPs")),
                 {request, now});
}

void Helper::judge_first_promise(Ledger& ledger, Time promised)
{
    const Mark now = own_.last_hello;
    const auto expect = [&](const char* requirement, Time expiry) {
        rules::Ruling gives = rules::gives_remaining_time(answer(), expiry - now.time, windows_);
        ledger.judge(rule(requirement, gives.duty), gives.holds, Proof::completeness,
                     std::move(gives.subject)
                         .when(fmt::format("and without the request {} s would be left",
                                           std::chrono::round<Seconds>(expiry_ - now.time).count()))
                         .at(now.frame),
                     {first_, refreshed_, now});
    };
    const bool as_asked = is_near(promised, asked_);
    const bool as_before = is_near(promised, expiry_);
    if (mode_ == Mode::planned) {
        const bool unrefreshed =
            !as_asked && as_before && !is_near(promised, first_.time + Seconds(neighbor_.hello.holding_time));
        expect(unrefreshed ? "rfc8706/3.2.3/pr-refreshes" : "rfc8706/3.2.3/pr-sets-holding-time", asked_);
    } else if (promised < windows_.earliest_end(std::min(asked_, expiry_))) {
        expect("rfc8706/3.2.1/ra-remaining-time", std::min(asked_, expiry_));
    } else if (as_asked != as_before && context_.assumed.edition == Edition::draft_01) {
        expect("draft-ietf-isis-restart-01/4.2/hold-time-never-refreshed", expiry_);
    } else if (as_asked != as_before && view_.follows(own_.key.system, Edition::rfc5306)) {
        const bool again = earlier_mode_ == Mode::restart && !as_asked;
        expect(again ? "rfc8706/4.1/restart-mode-cleared" : "rfc8706/3.2.1/hold-time-refreshed", asked_);
    }
}

void Helper::judge_later_promise(Ledger& ledger, Time promised)
{
    const Mark now = own_.last_hello;
    if (promised_ == never || now.time - promise_.time <= windows_.slack || now.time > promised_) {
        return;
    }
    const char* requirement =
        mode_ == Mode::planned ? "rfc8706/3.2.3/pr-refreshes-once" : "rfc8706/3.2.1/hold-time-refreshed-once";
    if (mode_ == Mode::restart && context_.assumed.edition == Edition::draft_01) {
        requirement = "draft-ietf-isis-restart-01/4.2/hold-time-never-refreshed";
    }
    ledger.judge(rule(requirement, "does not refresh the holding time on a repeated request"),
                 promised <= windows_.latest_end(promised_), Proof::repetition,
                 rules::gives_remaining_time(answer(), promised_ - now.time, windows_)
                     .subject.previously(promised_ - promise_.time, promise_.frame)
                     .when(span(promise_, now) + " after the previous answer"),
                 {promise_, now});
}

void Helper::judge_adjacency(Ledger& ledger)
{
    const Mark now = own_.last_hello;
    if (mode_ == Mode::normal || !kept_ || (!own_.is_lan() && !own_.three_way)) {
        return;
    }
    const bool planned = mode_ == Mode::planned;
    const auto keeps = [&] {
        return rule(planned ? "rfc8706/3.2.3/planned-state-maintained" : "rfc8706/4.1/adjacency-kept",
                    "keeps its adjacency to " + neighbor_.key.system.str());
    };
    if (own_.keeps(neighbor_)) {
        if (promise_.frame == now.frame && !own_.is_lan()) {
            ledger.held(keeps(), "the answer has three-way state Up", {first_, now});
        }
        judge_planning_dis(ledger);
        return;
    }
    kept_ = false;
    dropped_ = true;
    owed_ = {};
    ledger.note(now, fmt::format("{} drops its adjacency {}", own_.key.system.str(), context_.on(own_.key.link)));
    const Time due = end_of_promise();
    if (!own_.is_capable || has_lost_bfd_ || now.time >= windows_.earliest_end(due) ||
        (!promise_ && (planned || own_.is_authenticated))) {
        return;
    }
    // The router may have ended a planned restart just before the RR, and shows that only now.
    const bool was_planned =
        neighbor_.planned &&
        neighbor_.planned.time + neighbor_.interval + own_.interval + windows_.tolerance >= now.time;
    early_drop_ = {keeps(),
                   own_.lost_adjacency_to(neighbor_).when(
                       fmt::format("{:.0f} s before the adjacency is due to expire", in_seconds(due - now.time))),
                   {first_, promise_, now},
                   planned || was_planned};
    judge_early_drop(ledger);
}

/// A helper may end a planned restart for any new LSP, even for its own refresh, which may follow its hello.
void Helper::judge_early_drop(Ledger& ledger)
{
    if (!early_drop_ ||
        (early_drop_->is_planned && own_.last_hello.time <= early_drop_->marks.back().time + windows_.transmission)) {
        return;
    }
    // A change of another adjacency makes the router generate an LSP.
    const Mark since = early_drop_->marks.front();
    const auto has_changed = [&](const Port* each) {
        if (each->key.link == own_.key.link) {
            return each->key.system != own_.key.system && each->key.system != neighbor_.key.system &&
                   (each->changed.is_after(since) || each->requested.is_after(since) ||
                    each->expiry < own_.last_hello.time);
        }
        return each->changed.is_after(since);
    };
    const auto is_disturbed = [&](const Port* each) {
        return has_changed(each) || std::ranges::any_of(each->peers, has_changed);
    };
    const bool has_cleared_sa = neighbor_.released && !since.is_after(neighbor_.released);
    if (!early_drop_->is_planned ||
        (!has_cleared_sa && view_.last_update_beside(own_.key.system).time + windows_.completion < since.time &&
         std::ranges::none_of(view_.ports_of(own_.key.system), is_disturbed))) {
        ledger.broken(early_drop_->rule, Proof::completeness, early_drop_->subject, early_drop_->marks);
    }
    early_drop_.reset();
}

void Helper::judge_expiry(Ledger& ledger)
{
    const Mark now = own_.last_hello;
    const Time due = mode_ == Mode::normal ? expiry_ : promised_;
    // On a LAN, the router lists the neighbor again after any later hello.
    if (!is_sure_ || !is_up_ || due == never || now.time <= windows_.latest_end(due) || !own_.keeps(neighbor_) ||
        neighbor_.last_hello.time > windows_.earliest_end(due) || (mode_ != Mode::normal && !kept_)) {
        return;
    }
    const char* requirement = own_.is_lan() ? "rfc1142/8.4.1.5/lan-holding-time" : "rfc1142/8.2.5/p2p-holding-time";
    if (mode_ != Mode::normal) {
        requirement = mode_ == Mode::planned ? "rfc8706/3.2.3/pa-remaining-time" : "rfc8706/3.2.1/ra-remaining-time";
    } else if (earlier_mode_ == Mode::planned && now.time < promised_) {
        requirement = "rfc8706/4.1/plan-cancelled";
    }
    ledger.broken(
        rule(requirement, "drops its adjacency to " + neighbor_.key.system.str() + " when the holding time expires"),
        Proof::completeness,
        own_.adjacency_to(neighbor_, ThreeWayState::down)
            .still()
            .when(fmt::format("{:.0f} s after the holding time expired", in_seconds(now.time - due))),
        {mode_ == Mode::normal ? refreshed_ : promise_, now});
}

} // namespace gracecheck::judge::monitors::isis
