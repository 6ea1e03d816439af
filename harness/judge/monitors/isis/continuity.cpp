#include "judge/monitors/isis/continuity.hpp"

#include "judge/field_id.hpp"

#include <fmt/format.h>

namespace gracecheck::judge::monitors::isis {
namespace {

/// Answers that come within this time reach a router together.
constexpr Duration one_moment = 50ms;
constexpr const char* stay_up = "rfc8706/3.3.1/adjacencies-stay-up";
constexpr const char* same_information = "rfc8706/3.4.1.1/same-information";
constexpr const char* no_gap = "rfc8706/3.4.1.1/no-incomplete-lsps";

/// Twice the longest T3 that router manuals give as a default.
constexpr Duration longest_watch = 600s;

} // namespace

Continuity::Continuity(const Context& context, View& view, SystemId system, Mark begin)
    : context_(context), view_(view), system_(system), windows_(context.assumed), begin_(begin),
      last_running_(begin.time), before_(view, system), now_(before_)
{
    // The hello that begins a start has already changed the standing of its circuit.
    const auto is_first = [&](const Port* port) { return port->changed.frame == begin.frame; };
    Mark settled;
    const auto note = [&](Mark changed) { settled = changed.is_after(settled) ? changed : settled; };
    bool is_suppressing = false;
    bool is_one_way = false;
    for (const Port* port : circuits()) {
        const Port::Standing& standing = neighborhood_[port] = is_first(port) ? port->earlier_standing : port->standing;
        note(is_first(port) ? port->earlier_change : port->changed);
        last_running_ = std::min(last_running_, port->last_hello.time);
        // The router may still be in an earlier restart, whose result its LSPs do not show yet.
        if (begin.is_after(port->requested) && view.holds_lsps_back(*port, Level::two)) {
            last_running_ = {};
        }
        // The router's LSPs follow the end of a suppression before the router's own next hello shows the change.
        for (const Port* peer : port->peers) {
            note(peer->released);
            is_suppressing |= peer->is_odd;
            // The neighbor that now signals a restart may have started anew just before.
            if (peer->last_hello.frame == begin.frame) {
                note(is_first(peer) ? peer->earlier_change : peer->changed);
            }
            // An adjacency that has come up under RR is in the LSPs, and not in the standing.
            const Mark changed = is_first(port) ? port->earlier_change : port->changed;
            is_one_way |=
                peer->requested && port->keeps(*peer) &&
                (!standing.partners.contains(peer) ||
                 (changed.is_after(peer->requested) && changed.time < peer->requested.time + windows_.tolerance));
            // A hello on a LAN also lists a neighbor whose adjacency is only Initializing.
            is_one_way |= port->is_lan() && standing.neighbors.contains(peer->key.mac) &&
                          !(is_first(peer) ? peer->earlier_standing : peer->standing).neighbors.contains(port->key.mac);
        }
        for (const Port* partner : standing.partners) {
            partners_.insert(partner);
            is_suppressing |= partner->standing.suppresses && !is_first(partner);
        }
    }
    is_comparable_ = before_.is_known() && !before_.overload() && !is_suppressing && !is_one_way &&
                     begin.time > settled.time + windows_.origination;
}

void Continuity::involve(Ledger& ledger, Mark now)
{
    // The router's own restart explains more than a neighbor's does.
    if (!has_restarted_ || (ledger.account && ledger.account->router == system_.str())) {
        ledger_ = &ledger;
    }
    involved_ = now;
}

bool Continuity::is_settled(Time now) const
{
    return !is_comparable_ ||
           (now > involved_.time + windows_.tolerance && differences_.empty() && !gap_ && !now_.overload());
}

bool Continuity::is_over(Time now) const
{
    return now > involved_.time + (context_.assumed.complete ? longest_watch : 2 * windows_.completion);
}

Rule Continuity::rule(std::string_view requirement, const std::string& expected) const
{
    return {requirement, system_.str(), system_.str() + " " + expected};
}

std::vector<Port*> Continuity::circuits() const
{
    std::vector<Port*> ports = view_.ports_of(system_);
    std::erase_if(ports, [](const Port* each) { return each->peers.empty(); });
    return ports;
}

bool Continuity::has_old_neighborhood(Time now) const
{
    const std::vector<Port*> ports = circuits();
    return ports.size() == neighborhood_.size() &&
           std::ranges::all_of(ports,
                               [&](const Port* each) {
                                   return neighborhood_.contains(each) && neighborhood_.at(each) == each->standing;
                               }) &&
           std::ranges::all_of(partners_, [&](const Port* each) { return now < each->expiry && !each->is_restarting; });
}

Mark Continuity::last_change() const
{
    Mark latest;
    const auto note = [&](const Port* port) { latest = port->changed.is_after(latest) ? port->changed : latest; };
    for (const Port* port : circuits()) {
        note(port);
        std::ranges::for_each(port->peers, note);
    }
    return latest;
}

bool Continuity::is_steady(const Port& neighbor, Time now) const
{
    const auto is_since_begin = [&](Mark mark) { return mark && !begin_.is_after(mark); };
    const bool is_capable =
        std::ranges::all_of(neighborhood_, [](const auto& each) { return each.first->was_capable; });
    // A helper may end a planned restart for any change, also just after the last PR.
    const bool has_planned =
        neighbor.flags.pr ||
        (neighbor.planned && neighbor.planned.time + 2 * neighbor.interval + windows_.tolerance >= begin_.time);
    // An RR just before may have set a holding time that the later hellos do not show.
    const bool has_requested = neighbor.requested && begin_.is_after(neighbor.requested) &&
                               neighbor.requested.time + 2 * neighbor.interval + windows_.tolerance >= begin_.time;
    return partners_.contains(&neighbor) && !is_since_begin(neighbor.changed) &&
           now + Windows::rounding < neighbor.expiry && !neighbor.is_odd && !neighbor.has_clashing_flags &&
           !has_planned && !has_requested && (!is_since_begin(neighbor.requested) || (is_capable && !has_restarted_));
}

bool Continuity::is_well_helped(const Restarter& own, Time now) const
{
    return std::ranges::all_of(partners_, [&](const Port* each) { return own.was_helped_by(*each); }) &&
           !own.may_t2_have_expired(now); // The expiry of T3 shows as the overload bit.
}

bool Continuity::has_reported_since(Time time) const
{
    return std::ranges::all_of(neighborhood_, [&](const auto& each) {
        const Port& port = *each.first;
        return !port.is_restarting && port.last_hello.time > time;
    });
}

void Continuity::see_hello(const Port& port, const Before& before, const Restarter* own)
{
    const Mark now = port.last_hello;
    if (own != nullptr && (own->phase() == Phase::restarting || own->phase() == Phase::starting)) {
        launch_ = own->launch();
        has_restarted_ = true;
        has_started_ = own->phase() == Phase::starting;
        is_over_ = false;
        if (port.flags.rr || port.flags.sa) {
            helpers_.clear();
        }
        busy_ = now;
    }
    judge_adjacencies(port, before, own);
    judge_gap();
    if (busy_.frame != now.frame) {
        judge_outcome(now);
    }
}

void Continuity::judge_adjacencies(const Port& port, const Before& before, const Restarter* own)
{
    const Mark now = port.last_hello;
    const auto earlier = neighborhood_.find(&port);
    if (earlier == neighborhood_.end() || port.is_restarting || port.is_odd || !begin_.is_after(before.changed)) {
        return;
    }
    for (const Port* peer : port.peers) {
        const bool was_up = port.is_lan() ? earlier->second.neighbors.contains(peer->key.mac)
                                          : earlier->second.state == ThreeWayState::up;
        // While the neighbor signals a restart, the rules for a helper apply.
        if (!was_up || !is_steady(*peer, now.time) || peer->is_restarting || !peer->keeps(port) ||
            peer->is_capable != peer->was_capable ||
            (has_restarted_ && !helpers_.contains(peer) && (own == nullptr || !own->was_helped_by(*peer)))) {
            continue;
        }
        const bool all_have_helped = own == nullptr || std::ranges::all_of(partners_, [&](const Port* each) {
                                         return own->was_helped_by(*each, one_moment);
                                     });
        // One neighbor's answer may end T1 before the router has handled another neighbor's first hello.
        if (has_restarted_ && (port.peers.size() > 1 || !all_have_helped) && !helpers_.contains(peer) &&
            !port.hears(*peer) && now.time < peer->last_hello.time + windows_.tolerance / 2 &&
            now.time < launch_.time + windows_.tolerance) {
            continue;
        }
        helpers_.insert(peer);
        const Rule keeps = rule(stay_up, "keeps its adjacency to " + peer->key.system.str());
        // State Initializing from a restarting router leaves the neighbor's adjacency up.
        if (has_restarted_ ? !port.hears(*peer) : !port.keeps(*peer)) {
            ledger_->broken(
                keeps, Proof::completeness,
                port.lost_adjacency_to(*peer).when("although the hellos of " + peer->key.system.str() + " kept coming"),
                {begin_, peer->last_hello, now});
        } else if (now.time > involved_.time + windows_.tolerance || (has_restarted_ && busy_.frame != now.frame)) {
            ledger_->held(keeps, "the hellos show the adjacency before and after the restart", {begin_, now});
        }
    }
}

void Continuity::see_lsp(const Lsp& lsp, Mark mark, bool is_sent_by_it, const Restarter* own)
{
    const LspKey key{lsp.level, lsp.entry.id};
    const Version& newest = *view_.find(key);
    was_overloaded_ |= is_sent_by_it && rules::has_overload_bit(lsp);
    if (newest.seen.frame != mark.frame) {
        const bool is_other =
            lsp.entry.sequence != newest.entry.sequence || lsp.entry.checksum != newest.entry.checksum;
        if (is_sent_by_it && has_restarted_ && is_other && begin_.is_after(newest.seen) &&
            lsp.entry.remaining_lifetime > 0 && newest.entry.remaining_lifetime > 0) {
            outdated_.try_emplace(key, lsp.entry, mark);
        }
        return;
    }
    // A neighbor's copy from before a reboot may expire before the router refreshes an identical LSP.
    is_comparable_ &= is_sent_by_it || lsp.entry.remaining_lifetime > 0;
    outdated_.erase(key);
    reissued_ = is_sent_by_it ? mark : reissued_;
    now_ = Contents(view_, system_);
    differences_ = now_.differences_from(before_, view_);
    if (differences_.empty() || !differs_since_) {
        differs_since_ = differences_.empty() ? Mark{} : mark;
    }
    if (const auto overload = now_.overload();
        overload && is_over_ && is_sent_by_it && !has_started_ && !last_change().is_after(busy_)) {
        ledger_->broken(
            rule("rfc8706/3.4.1.1/t3-cancelled", "keeps the overload bit clear after the restart has ended"),
            Proof::completeness, Subject(overload->first).when(span(busy_, mark) + " after the restart ended"),
            {busy_, overload->second});
    }
    const auto direct = std::ranges::find(differences_, false, &Contents::Difference::is_derived);
    if (direct != differences_.end() && !gap_ && is_sent_by_it) {
        gap_ = *direct;
        gap_end_ = {};
        // Under the draft, a start looks like a restart.
        is_gap_permitted_ =
            was_overloaded_ || (has_restarted_ && !view_.follows(system_, Edition::rfc5306)) ||
            (own != nullptr && !is_over_ && own->phase() != Phase::planning && !is_well_helped(*own, mark.time));
    } else if (direct == differences_.end() && gap_ && !gap_end_) {
        gap_end_ = mark;
    }
    // Once every fragment is new, an entry that is still missing is not on its way to another fragment.
    const auto is_new = [&](const Version* each) { return each->seen.is_after(begin_); };
    if (gap_ && direct != differences_.end() && gap_->may_move &&
        std::ranges::all_of(view_.lsps_of(direct->level, system_), is_new)) {
        gap_->may_move = false;
    }
}

/// An LSP that lacked something for a while. What still differs in the end is for `judge_outcome`.
void Continuity::judge_gap()
{
    if (!gap_end_ || !has_reported_since(gap_end_.time + windows_.tolerance) || !gap_) {
        return;
    }
    const Contents::Difference gap = *gap_;
    gap_.reset();
    const bool is_undisturbed = begin_.is_after(last_change()) && std::ranges::all_of(partners_, [&](const Port* each) {
                                    return is_steady(*each, gap_end_.time);
                                });
    if (!is_comparable_ || !is_undisturbed ||
        (gap.may_move && gap_end_.time <= gap.after.time + windows_.origination)) {
        return;
    }
    const Rule complete =
        rule(no_gap, "floods no LSP that differs from what it advertised before and after the restart");
    const std::string length =
        "until frame " + std::to_string(gap_end_.frame) + ", " + span(gap.after, gap_end_) + " later";
    if (is_gap_permitted_ || !context_.assumed.complete) {
        ledger_->remark(complete, gap.subject.sentence() + ", " + length, {gap.after, gap_end_});
    } else {
        ledger_->broken(complete, Proof::completeness, Subject(gap.subject).when(length),
                        {gap.before, gap.after, gap_end_});
    }
}

Time Continuity::elected() const
{
    Time latest{};
    for (const auto& [port, standing] : neighborhood_) {
        latest = port->is_lan() && has_restarted_ ? std::max(latest, launch_.time + port->election_wait()) : latest;
    }
    return latest;
}

void Continuity::judge_outcome(Mark now)
{
    if (now_.overload()) {
        return;
    }
    is_over_ = has_restarted_ && reissued_.is_after(begin_);
    const Time settled = std::max({busy_.time, last_change().time, differs_since_.time});
    if (!has_reported_since(settled) || !has_old_neighborhood(now.time)) {
        return;
    }
    const bool is_final = now.time > std::max(settled, elected()) + windows_.completion;
    if (is_final) {
        judge_sequence_numbers(now);
    }
    if (!is_comparable_ || !outdated_.empty() ||
        (has_restarted_ ? !is_over_ : now.time <= involved_.time + windows_.reaction)) {
        return;
    }
    const Rule same =
        rule(same_information, "advertises the same neighbors, prefixes and metrics as before the restart");
    if (differences_.empty()) {
        const Mark last = reissued_ ? reissued_ : now;
        ledger_->held(same, fmt::format("the LSPs have the same {} entries as before", now_.size()), {begin_, last});
        if (!gap_ && begin_.is_after(last_change())) {
            ledger_->held(
                rule(no_gap, "floods no LSP that differs from what it advertised before and after the restart"),
                "no LSP lacked an entry", {begin_, last});
        }
    }
    // What a router derives from the other level follows the LSPs of other routers.
    const bool has_news = view_.last_change_beside(system_).time + windows_.completion > last_running_;
    for (const Contents::Difference& each : is_final ? differences_ : std::vector<Contents::Difference>()) {
        if (each.is_derived && has_news) {
            continue;
        }
        // Elsewhere, a link that the capture does not show may have changed.
        if (context_.assumed.complete) {
            ledger_->broken(same, Proof::completeness, each.subject, {each.before, each.after, now});
        } else {
            ledger_->remark(same, each.subject.sentence(), {each.before, each.after});
        }
    }
}

void Continuity::judge_sequence_numbers(Mark now)
{
    const Rule higher = rule("rfc1142/7.3.16.1/higher-sequence-number",
                             "gives its new LSPs higher sequence numbers than the old LSPs have");
    if (outdated_.empty() && is_over_) {
        ledger_->held(higher, "every new LSP has replaced the old version", {begin_, reissued_});
    }
    for (const auto& [key, version] : outdated_) {
        const auto& [entry, sent] = version;
        const Version& newest = *view_.find(key);
        if (now.time > sent.time + 2 * windows_.reaction) {
            ledger_->broken(higher, Proof::completeness,
                            about(key.first, key.second)
                                .has(FieldId::sequence_number, Value::sequence(entry.sequence))
                                .expecting("more than " + Value::sequence(newest.entry.sequence).text)
                                .previously(Value::sequence(newest.entry.sequence), newest.seen.frame)
                                .at(sent.frame),
                            {newest.seen, sent, now});
        }
    }
}

} // namespace gracecheck::judge::monitors::isis
