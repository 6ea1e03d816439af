// Works out what happened in a restart. The rules are in acquisition.cpp and synchronization.cpp.
#include "judge/monitors/isis/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {
namespace {

bool shows_no_neighbor(const Port& port)
{
    return port.three_way ? port.three_way->state != ThreeWayState::up && !port.three_way->neighbor
                          : port.is_lan() && port.lan_neighbors.empty();
}

} // namespace
namespace {

/// Twice the typical T2 of RFC 8706 3.1: how long a router may take to end a restart that it no longer signals.
constexpr Duration longest_t2 = 120s;
/// Half the typical T2, for a router whose T2 is unknown.
constexpr Duration short_t2 = 30s;

} // namespace

Restarter::Restarter(Context& context, View& view, const Port& first)
    : context_(context), view_(view), system_(first.key.system), name_(system_.str()),
      ledger_(context.begin_restart(wire::Protocol::isis, "restart", name_)), windows_(context.assumed),
      shortest_t2_(context.assumed.t2.value_or(short_t2)), announced_(first.last_hello)
{
    if (std::optional<Account>& account = ledger_.account; first.flags.pr && account) {
        account->kind = "planned-restart";
        ledger_.note(announced_, fmt::format("{} announces a restart {}: {}", name_, context_.on(first.key.link),
                                             describe(first.flags)));
        // A capture does not show when the router went down, so the shortest possible outage applies.
        const rules::Ruling asks = rules::asks_for_enough_time(first.flags, 0s);
        ledger_.judge(rule("rfc8706/3.2.3/pr-remaining-time", asks.duty), asks.holds, Proof::form, asks.subject,
                      {announced_});
    }
}

Rule Restarter::rule(std::string_view requirement, const std::string& expected) const
{
    return {requirement, name_, name_ + " " + expected};
}

void Restarter::begin_phase(const Port& port)
{
    launch_ = port.last_hello;
    phase_ = port.flags.sa ? Phase::starting : Phase::restarting;
    if (port.flags.sa && launch_.frame != announced_.frame) {
        ledger_.broken(rule("rfc8706/4.2/proceeds-after-pa", "restarts with RR set and SA clear after its PR"),
                       Proof::completeness,
                       hello_flag(FieldId::sa, true).when("although the router announced a planned restart"),
                       {announced_, launch_});
    } else if (port.flags.sa && ledger_.account) {
        ledger_.account->kind = "start";
    }
    for (const Level level : each_of(Levels::both)) {
        for (const Version* fragment : view_.fragments(level, {system_})) {
            std::ranges::copy(fragment->neighbors, std::back_inserter(earlier_neighbors_[level]));
        }
    }
}

/// A router may restart again at any moment. Its RR then lacks an adjacency that its last hello had and that is alive.
bool Restarter::is_relaunch(const Port& port, const Before& before) const
{
    // A router that has no adjacency after an RA would at least name the neighbor, if its hello has room for that.
    const auto has_had_time = [&](const Circuit& circuit) {
        return circuit.confirmed && port.last_hello.time > circuit.confirmed.time + windows_.tolerance &&
               (port.is_lan() || (port.three_way && port.three_way->circuit_id) ||
                port.last_update.is_after(circuit.confirmed));
    };
    const auto is_waiting = [&](const Port* each) { return each->keeps(port) && port.last_hello.time < each->expiry; };
    // After a long outage, no neighbor is waiting any more.
    const bool was_away = port.last_hello.time - before.last_hello.time > Seconds(port.hello.holding_time);
    return launch_ && port.flags.rr != port.flags.sa && circuits_.contains(&port) &&
           (before.showed_adjacency || has_had_time(circuits_.at(&port))) && shows_no_neighbor(port) &&
           (was_away || std::ranges::any_of(port.peers, is_waiting));
}

void Restarter::relaunch(const Port& port)
{
    ledger_.note(port.last_hello, fmt::format("{} has lost its adjacencies {}, so it has started anew", name_,
                                              context_.on(port.key.link)));
    launch_ = port.last_hello;
    has_relaunched_ = true;
    kept_adjacency_ = false;
    circuits_.clear();
    prompt_helpers_.clear();
    t3_ = least_t3_ = draft_t3_ = never;
    t3_was_outbid_ = t3_is_doubtful_ = false;
    awaited_.clear();
    received_.clear();
    overtaking_.clear();
    last_described_ = nullptr;
    last_received_ = overloaded_ = flooded_ = calm_ = {};
}

bool Restarter::may_t2_have_expired(Time now) const
{
    return now >= windows_.earliest_end(launch_.time + shortest_t2_);
}

void Restarter::see_own_hello(const Port& port, const Before& before)
{
    const Mark now = port.last_hello;
    const Restart& flags = port.flags;
    if (port.is_odd) {
        ledger_.doubt(fmt::format("the Restart TLV in frame {} is malformed", now.frame));
    }
    const auto is_kept_waiting = [&](const Port* each) { return each->asks_for_bfd && !port.keeps(*each); };
    if (port.asks_for_bfd && circuits_.contains(&port) && std::ranges::any_of(port.peers, is_kept_waiting)) {
        ledger_.doubt(
            fmt::format("in frame {}, an adjacency may be waiting for its BFD session (RFC 6213 3.2)", now.frame));
    }
    if (is_relaunch(port, before)) {
        relaunch(port);
    } else if (!launch_ && (flags.rr || flags.sa)) {
        begin_phase(port);
        kept_adjacency_ = !flags.sa && before.showed_adjacency && !shows_no_neighbor(port);
        // An earlier start may be almost over where the capture begins.
        if (!before.last_hello && port.three_way && port.three_way->state == ThreeWayState::up) {
            ledger_.doubt("the capture lacks the beginning of the restart");
        }
    }
    // A hello that answers another router says nothing about the sender's own state.
    if (flags.ra || flags.pa) {
        return;
    }
    if (!launch_) {
        if (!is_signaling() && !end_) {
            end(now, Ending::cancelled, "clears PR");
        }
        return;
    }
    Circuit& circuit = circuits_[&port];
    if (!circuit.first) {
        circuit.first = now;
        circuit.lan_id = before.lan_id;
        judge_first_hello(port, before);
    }
    // If the old software sent the first RRs, the new software has had none of the answers to them.
    if (kept_adjacency_ && flags.rr && circuit.last_request &&
        now.time > circuit.last_request.time + windows_.tolerance && !std::exchange(circuit.has_paused, true)) {
        circuit.acknowledged = {};
        circuit.sure_csnps.clear();
        circuit.surely_described.clear();
    }
    judge_three_way(port, circuit);
    judge_t1(port, circuit);
    follow_hellos(port, circuit);
    judge_progress(port);
    judge_pseudonodes(port, circuit);
    // The three-way state counts too: where links share one interface of a capture, the neighbor may not be known yet.
    circuit.has_shown_adjacency |=
        circuit.adjacencies > 0 || (port.three_way && port.three_way->state == ThreeWayState::up);
}

void Restarter::follow_hellos(const Port& port, Circuit& circuit)
{
    const Mark now = port.last_hello;
    const std::string where = context_.on(port.key.link) +
                              (port.key.lan_level ? fmt::format(" at level {}", number_of(*port.key.lan_level)) : "");
    // A router that starts restarts T1 for each adjacency that comes up.
    const auto adjacencies = std::ranges::count_if(port.peers, [&](const Port* each) { return port.keeps(*each); });
    circuit.has_changed |= circuit.request && adjacencies != circuit.adjacencies;
    circuit.adjacencies = adjacencies;
    if (port.flags.rr) {
        if (!circuit.request) {
            circuit.request = now;
            ledger_.note(now, fmt::format("{} sends {} {}", name_, port.flags.sa ? "RR and SA" : "RR", where));
        }
        circuit.relapses += std::exchange(circuit.cancelled, {}) ? 1 : 0;
        circuit.last_request = now;
    } else if (circuit.request && !circuit.cancelled) {
        circuit.cancelled = now;
        if (circuit.relapses == 0 && !port.flags.sa) {
            ledger_.note(now, fmt::format("{} clears RR {}", name_, where));
        }
    } else if (circuit.first.frame == now.frame && port.flags.sa) {
        ledger_.note(now, fmt::format("{} sends SA {}", name_, where));
    }
    if (is_signaling()) {
        calm_ = {};
    } else if (!calm_) {
        calm_ = now;
    }
    if (calm_ && !end_ && (phase_ == Phase::starting || flooded_)) {
        end(now, ending_by_t3(), phase_ == Phase::starting ? "clears SA" : "has cleared RR on every circuit");
    }
}

bool Restarter::is_signaling() const
{
    const std::vector<Port*> ports = view_.ports_of(system_);
    return std::ranges::any_of(ports, [&](const Port* each) {
        // A router may send a hello of the wrong kind while it applies its configuration.
        const auto replaces = [&](const Port* other) {
            return other->key.link == each->key.link && other->key.mac == each->key.mac &&
                   other->is_lan() != each->is_lan() && other->last_hello.is_after(each->last_hello);
        };
        return !(each->peers.empty() && std::ranges::any_of(ports, replaces)) &&
               !announced_.is_after(each->last_hello) && (each->is_restarting || (each->flags.pr && !launch_));
    });
}

void Restarter::see_neighbors_hello(const Port& own, const Port& neighbor)
{
    const auto position = circuits_.find(&own);
    if (position == circuits_.end()) {
        return;
    }
    Circuit& circuit = position->second;
    const Mark now = neighbor.last_hello;
    const Restart& flags = neighbor.flags_for(system_);
    const auto own_id = own.three_way ? own.three_way->circuit_id : std::nullopt;
    const auto echoed = neighbor.three_way ? neighbor.three_way->neighbor_circuit_id : std::nullopt;
    const bool fits = !own_id || !echoed || own_id == echoed;
    Mark& heard = fits ? circuit.heard : circuit.misled;
    heard = heard ? heard : now;
    if (!fits || neighbor.changed.frame == now.frame) {
        circuit.offered.erase(&neighbor);
    }
    if (fits && neighbor.hears(own)) {
        circuit.offered.try_emplace(&neighbor, now);
    }
    if (neighbor.is_odd) {
        ledger_.doubt(fmt::format("the Restart TLV in frame {} is malformed", now.frame));
    }
    if (!own.is_lan() && !neighbor.is_capable && fits && circuit.request && !circuit.incapable) {
        circuit.incapable = now;
        circuit.stale = neighbor.keeps(own) && echoed && !own.keeps(neighbor) && own.flags.rr && !own.flags.sa &&
                                circuit.heard.frame == now.frame
                            ? now
                            : Mark{};
        ledger_.note(now, fmt::format("{} answers without a Restart TLV", neighbor.key.system.str()));
    }
    const bool is_draft = context_.assumed.edition == Edition::draft_01;
    if (own.is_lan() && is_draft && !neighbor.is_capable && circuit.request && !circuit.unanswered) {
        circuit.unanswered = now;
    }
    const bool is_stray =
        circuit.acknowledged && circuit.cancelled && now.time > circuit.cancelled.time + windows_.tolerance;
    if (!flags.ra || !fits || !circuit.request || flags.neighbor.value_or(system_) != system_) {
        return;
    }
    circuit.first_answer = circuit.first_answer ? circuit.first_answer : now;
    // On a LAN, RFC 8706 lets the router ignore an RA that names no system.
    const bool must_accept = context_.assumed.edition.value_or(Edition::rfc8706) != Edition::rfc8706;
    const bool may_ignore = own.is_lan() && !flags.neighbor && !must_accept;
    if (!circuit.acknowledged && !may_ignore) {
        circuit.acknowledged = now;
        circuit.is_acknowledged_by_name = flags.neighbor || !own.is_lan();
    }
    if (const Time expiry = now.time + Seconds(flags.remaining_time.value_or(0xffff)); is_draft && expiry < draft_t3_) {
        draft_t3_ = expiry;
        draft_t3_set_ = now;
        t3_is_doubtful_ = is_stray;
    }
    if (neighbor.keeps(own)) {
        least_t3_ = std::min(least_t3_, now.time + Seconds(flags.remaining_time.value_or(0xffff)));
    }
    if (!neighbor.keeps(own) || !circuit.acknowledged || phase_ != Phase::restarting) {
        return;
    }
    if (now.time <= circuit.request.time + windows_.tolerance / 2) {
        prompt_helpers_.try_emplace(&neighbor, now.time - circuit.request.time);
    }
    circuit.confirmed = circuit.confirmed ? circuit.confirmed : now;
    if (!may_ignore) {
        shorten_t3(now.time + Seconds(flags.remaining_time.value_or(0xffff)), now, is_stray);
    }
}

void Restarter::shorten_t3(Time expiry, Mark now, bool is_stray)
{
    if (expiry < t3_) {
        t3_ = expiry;
        t3_set_ = now;
        t3_was_outbid_ = false;
        t3_is_doubtful_ = is_stray;
    } else {
        t3_was_outbid_ |= expiry > t3_ + windows_.slack;
    }
}

void Restarter::end(Mark mark, Ending ending, const std::string& sign)
{
    end_ = mark;
    ending_ = ending;
    if (ledger_.account) {
        ledger_.account->duration = mark.time - announced_.time;
    }
    ledger_.note(mark,
                 fmt::format("{} {}, which ends the {}", name_, sign, phase_ == Phase::starting ? "start" : "restart"));
}

bool Restarter::is_superseded_by(const Port& port) const
{
    const Restart& flags = port.flags;
    if (!flags.rr && !flags.sa && !flags.pr) {
        return false;
    }
    if (!launch_) {
        return static_cast<bool>(end_);
    }
    const auto circuit = circuits_.find(&port);
    if (circuit == circuits_.end()) {
        return end_ && port.last_hello.time > end_.time + windows_.reaction;
    }
    // The restart has ended, or the router signals another kind of restart.
    return end_ || flags.pr || flags.sa != (phase_ == Phase::starting);
}

bool Restarter::is_over(Time now) const
{
    if (end_) {
        return now > end_.time + 2 * windows_.reaction;
    }
    const Duration patience = std::max(longest_t2, 2 * shortest_t2_);
    return calm_ && now > calm_.time + patience;
}

std::string Restarter::cause_of(Ending ending) const
{
    if (ending == Ending::cancelled) {
        return name_ + " cleared PR without restarting";
    }
    if (ending == Ending::expired) {
        return fmt::format("T3 expired, and {} set the overload bit", name_);
    }
    return name_ + (phase_ == Phase::starting ? " cleared SA" : " cleared RR and flooded its new LSP");
}

void Restarter::close(const std::vector<std::pair<SystemId, const Helper*>>& helpers)
{
    if (!ledger_.account) {
        return;
    }
    Account& account = *ledger_.account;
    const bool has_met_incapable =
        std::ranges::any_of(circuits_, [](const auto& each) { return static_cast<bool>(each.second.incapable); });
    std::string failure = has_met_incapable ? "a neighbor answered without a Restart TLV" : "";
    for (const auto& [system, helper] : helpers) {
        failure = helper->has_dropped() ? fmt::format("{} dropped its adjacency to {}", system.str(), name_) : failure;
        if (helper->has_helped() && std::ranges::count(account.helpers, system.str()) == 0) {
            account.helpers.push_back(system.str());
        }
    }
    if (!end_ && overloaded_ && phase_ == Phase::restarting && calm_) {
        end_ = overloaded_.is_after(calm_) ? overloaded_ : calm_;
        ending_ = ending_by_t3();
    }
    account.ending = ending_;
    account.cause = cause_of(ending_);
    if (phase_ != Phase::starting && ending_ != Ending::cancelled && !failure.empty() && (end_ || calm_)) {
        account.ending = Ending::aborted;
        account.cause = failure;
    } else if (phase_ == Phase::restarting && ending_ == Ending::completed && account.helpers.empty()) {
        account.ending = Ending::unknown;
        ledger_.unfinished = "the capture shows no neighbor that acts as a helper";
        return;
    }
    if (end_) {
        account.duration = end_.time - announced_.time;
    }
    ledger_.unfinished = calm_ ? "the capture shows no new LSP from the restarting router"
                               : "the capture ends while the router still signals the restart";
}

} // namespace gracecheck::judge::monitors::isis
