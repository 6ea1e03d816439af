// How a router that starts or restarts synchronizes its database, and what it may flood meanwhile: RFC 8706 3.4.
#include "judge/monitors/isis/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr std::size_t max_tracked_lsps = 200'000;

/// The router did not flood its own LSP. `event` is a clause.
Subject no_new_lsp(std::string_view event, Duration since)
{
    return missing("a new version of its own LSP")
        .when(fmt::format("although {} {:.1f} s earlier", event, in_seconds(since)));
}

} // namespace

void Restarter::see_neighbors_csnp(const Port& own, const Port& neighbor, const Pdu& pdu, Mark mark)
{
    const Csnp& csnp = *pdu.as<Csnp>();
    const auto position = circuits_.find(&own);
    if (position != circuits_.end() && own.peers.size() > 1) {
        doubt_first_set(own, position->second, pdu, mark);
    }
    if (position == circuits_.end() || end_ || position->second.surely_described.contains(csnp.level)) {
        return;
    }
    // The router accepts a CSNP only over an adjacency, which needs a hello that lists the router.
    Circuit& circuit = position->second;
    if (!circuit.heard || !neighbor.last_hello.is_after(circuit.first) || !neighbor.keeps(own) ||
        (own.is_lan() && neighbor.is_restarting) ||
        (phase_ == Phase::starting && !circuit.request && !own.keeps(neighbor))) {
        return;
    }
    // A router may handle a CSNP before the hello that came just ahead of it, and then rightly discards the CSNP.
    const auto offered = circuit.offered.find(&neighbor);
    if ((own.keeps(neighbor) && !own.is_lan() && own.last_hello.is_after(neighbor.changed)) ||
        (offered != circuit.offered.end() && mark.time >= offered->second.time + windows_.tolerance)) {
        circuit.sure_csnps[csnp.level].add(csnp.start, csnp.end);
        if (circuit.sure_csnps[csnp.level].is_complete()) {
            circuit.surely_described[csnp.level] = mark;
        }
    }
    if (circuit.described.contains(csnp.level)) {
        return;
    }
    for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
        const LspKey key{csnp.level, entry.id};
        // A router may keep its database across the restart.
        const Version* known = view_.find(key);
        const bool may_be_stored = known != nullptr && launch_.is_after(known->seen);
        if (entry.remaining_lifetime > 0 && entry.sequence != 0 && !received_.contains(key) &&
            awaited_.size() < max_tracked_lsps) {
            awaited_.insert_or_assign(
                key, Awaited{mark, mark.time + Seconds(entry.remaining_lifetime), &own, may_be_stored});
        }
    }
    circuit.csnps[csnp.level].add(csnp.start, csnp.end);
    if (circuit.csnps[csnp.level].is_complete()) {
        circuit.described[csnp.level] = mark;
        last_described_ = &own;
    }
}

/// Two helpers on a LAN answer at once, and the router waits only for the LSPs of the set that it handles first.
void Restarter::doubt_first_set(const Port& own, const Circuit& circuit, const Pdu& pdu, Mark mark)
{
    const Csnp& csnp = *pdu.as<Csnp>();
    const auto first = circuit.described.find(csnp.level);
    if (first == circuit.described.end() || mark.time > first->second.time + windows_.tolerance / 2) {
        return;
    }
    const std::vector<LspEntry> listed = entries<LspEntry>(pdu.tlvs);
    for (auto each = awaited_.lower_bound({csnp.level, csnp.start});
         each != awaited_.end() && each->first <= LspKey{csnp.level, csnp.end}; ++each) {
        each->second.may_be_needless |=
            each->second.port == &own && std::ranges::count(listed, each->first.second, &LspEntry::id) == 0;
    }
}

void Restarter::see_own_csnp(const Port& own, const Pdu& pdu, Mark mark)
{
    const Level level = pdu.as<Csnp>()->level;
    const auto circuit = circuits_.find(&own);
    if (circuit == circuits_.end() || end_) {
        return;
    }
    // Where the router is DIS, its CSNPs go out whether or not an adjacency has just come up.
    if (phase_ == Phase::starting && !own.is_lan() && own.flags.sa) {
        const bool in_order = circuit->second.overloaded.contains(level);
        ledger_.judge(rule("rfc8706/4.3/starting-adjacency-up", "sends its LSP with the overload bit before any CSNP"),
                      in_order || circuit->second.cancelled, Proof::completeness,
                      about(PacketType::csnp)
                          .was_sent()
                          .as(Deviation::early_packet)
                          .when(fmt::format("{} its level {} LSP with the overload bit", in_order ? "after" : "before",
                                            number_of(level))),
                      {launch_, mark});
    }
    for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
        const Version* known = view_.find({level, entry.id});
        if (phase_ == Phase::restarting && entry.id.node.system == system_ && known != nullptr && !flooded_ &&
            !overloaded_ && entry.sequence != 0 && entry.sequence != known->entry.sequence &&
            !own_versions_.contains({{level, entry.id}, entry.sequence}) && awaited_lsp(level, mark.time) != nullptr) {
            ledger_.untimely(rule("rfc8706/3.4.1.1/csnp-own-entries",
                                  "lists in its CSNPs only those versions of its own LSPs that it has received"),
                             Proof::completeness,
                             about(level, entry.id)
                                 .in(PacketType::csnp)
                                 .has(FieldId::sequence_number, Value::sequence(entry.sequence))
                                 .expecting(Value::sequence(known->entry.sequence))
                                 .previously(Value::sequence(known->entry.sequence), known->seen.frame),
                             {known->seen, mark});
        }
    }
}

void Restarter::receive(const LspKey& key, const Sighting& sighting, bool from_router)
{
    const Mark mark = sighting.mark;
    last_received_ = awaited_.erase(key) > 0 ? mark : last_received_;
    const bool may_overtake = std::ranges::any_of(circuits_, [&](const auto& each) {
        return each.first->key.link == sighting.link && each.first->is_lan() && !from_router &&
               mark.time < each.second.first_answer.time + windows_.tolerance / 2;
    });
    if (received_.insert(key).second && may_overtake) {
        overtaking_.insert(key);
    } else if (!may_overtake && overtaking_.erase(key) > 0) {
        last_received_ = mark;
    }
}

void Restarter::see_lsp(const Sighting& sighting, const Port* sender, const std::optional<LspEntry>& earlier)
{
    const Lsp& lsp = *sighting.frame->isis<Lsp>();
    const Mark mark = sighting.mark;
    if (!launch_) {
        return;
    }
    const bool from_router = sender != nullptr && sender->key.system == system_;
    const bool reaches_router = sender == nullptr || std::ranges::any_of(circuits_, [&](const auto& each) {
                                    return each.first->key.link == sighting.link;
                                });
    if (const LspKey key{lsp.level, lsp.entry.id}; reaches_router && !end_ && received_.size() < max_tracked_lsps) {
        receive(key, sighting, from_router);
    }
    if (lsp.entry.id.node.system != system_) {
        return;
    }
    if (!from_router && !earlier && lsp.entry.id.node.pseudonode == 0 && !flooded_) {
        // A helper hands the LSP from before the restart back.
        std::ranges::transform(is_neighbors(sighting.frame->as<Pdu>()->tlvs),
                               std::back_inserter(earlier_neighbors_[lsp.level]), &IsReach::id);
    }
    if (!end_ && own_versions_.size() < max_tracked_lsps) {
        own_versions_.insert({{lsp.level, lsp.entry.id}, lsp.entry.sequence});
    }
    const bool is_overloaded = rules::has_overload_bit(lsp);
    for (auto& [port, circuit] : circuits_) {
        if (is_overloaded && (sender != nullptr ? port == sender : port->key.link == sighting.link)) {
            circuit.overloaded.insert(lsp.level);
        }
    }
    // Without an earlier version to compare, the router may be flooding a version that it got back.
    const bool is_newer = earlier && lsp.entry.sequence > earlier->sequence;
    const bool is_other =
        earlier && (lsp.entry.sequence != earlier->sequence || lsp.entry.checksum != earlier->checksum);
    if (lsp.entry.remaining_lifetime == 0) {
        const auto* lacking = awaited_lsp(std::nullopt, mark.time);
        if (from_router && earlier && earlier->remaining_lifetime > 0 && phase_ == Phase::restarting &&
            lacking != nullptr && !overloaded_ && !flooded_ && mark.time < windows_.earliest_end(least_t3_)) {
            ledger_.broken(
                rule("rfc8706/3.4.1.1/own-lsps-not-purged", "does not purge its own LSPs until it is synchronized"),
                Proof::completeness, about(lsp).is_withdrawn().when(before_receiving(lacking->first)),
                {lacking->second.listed, mark});
        }
    } else if (lsp.entry.id == LspId{{system_}} &&
               (is_newer || (from_router && (is_other || phase_ == Phase::starting)))) {
        judge_own_lsp(lsp, mark);
    } else if (is_newer && from_router && lsp.entry.id.node.pseudonode != 0) {
        judge_own_pseudonode(lsp, mark);
    }
}

/// The draft allows pseudonode LSPs during the restart.
void Restarter::judge_own_pseudonode(const Lsp& lsp, Mark mark)
{
    const auto* lacking = awaited_lsp(lsp.level, mark.time);
    if (lacking != nullptr && phase_ == Phase::restarting && view_.follows(system_, Edition::rfc5306) && !end_ &&
        !overloaded_ && !flooded_ && mark.time < windows_.earliest_end(least_t3_)) {
        ledger_.broken(rule("rfc8706/3.4.1.1/no-own-lsps-early", "floods no LSP of its own while T3 runs"),
                       Proof::completeness,
                       about(lsp).was_sent().as(Deviation::early_packet).when(before_receiving(lacking->first)),
                       {lacking->second.listed, mark});
    }
}

std::string Restarter::before_receiving(const LspKey& key) const
{
    return fmt::format("before {} had received level {} LSP {}", name_, number_of(key.first), key.second.str());
}

bool Restarter::sees_all_links() const
{
    const auto is_seen = [&](const NodeId& node) {
        return std::ranges::any_of(circuits_, [&](const auto& each) {
            return std::ranges::any_of(each.first->peers, [&](const Port* peer) {
                return node.pseudonode == 0 ? peer->key.system == node.system
                                            : peer->hello.lan && peer->hello.lan->lan_id == node;
            });
        });
    };
    // A router that starts has no LSP from before that says which links it has.
    return phase_ == Phase::starting ||
           (!earlier_neighbors_.empty() && std::ranges::all_of(earlier_neighbors_, [&](const auto& each) {
               return std::ranges::all_of(each.second, is_seen);
           }));
}

const std::pair<const LspKey, Restarter::Awaited>* Restarter::awaited_lsp(std::optional<Level> level, Time now) const
{
    if (now + windows_.tolerance > launch_.time + shortest_t2_ || !sees_all_links()) {
        return nullptr;
    }
    // A hello without the Restart TLV on one circuit may end the whole restart, and so clear RR everywhere.
    const bool has_other_cause = std::ranges::any_of(
        circuits_, [](const auto& each) { return each.second.incapable || each.second.unanswered; });
    const auto found = std::ranges::find_if(awaited_, [&](const auto& each) {
        const auto& [key, awaited] = each;
        const Circuit& circuit = circuits_.at(awaited.port);
        const auto complete = circuit.described.find(key.first);
        if (complete == circuit.described.end() || awaited.may_be_needless) {
            return false;
        }
        // The router has the set if it could not discard it while T1 ran, or if it cleared RR in answer to the set.
        const auto sure = circuit.surely_described.find(key.first);
        const Time handled = complete->second.time + windows_.tolerance / 2;
        const bool has_set =
            (sure != circuit.surely_described.end() &&
             (!circuit.cancelled || sure->second.time + windows_.tolerance / 4 <= circuit.cancelled.time)) ||
            (!has_other_cause && circuit.cancelled.is_after(complete->second) && circuit.cancelled.time <= handled &&
             complete->second.time <= circuit.last_request.time + windows_.tolerance / 4);
        const bool counts = has_set && circuit.acknowledged && circuit.first.time + windows_.tolerance >= launch_.time;
        return counts && level.value_or(key.first) == key.first && key.second.node.system != system_ &&
               now < windows_.earliest_end(awaited.expiry);
    });
    return found != awaited_.end() ? &*found : nullptr;
}

Mark Restarter::synchronized(Time now) const
{
    Mark latest = last_received_;
    for (const auto& [port, circuit] : circuits_) {
        const Mark csnps = last_of(*port, circuit.described);
        // Between two expiries of T1, the hellos of a starting router have RR clear.
        const bool may_retry =
            phase_ == Phase::starting && !circuit.acknowledged && std::ranges::any_of(port->peers, &Port::is_capable);
        // An LSP may have crossed the LAN before the adjacency with its sender was up.
        const bool may_have_missed =
            port->is_lan() && (port->peers.size() > 1 || !std::ranges::all_of(port->peers, &Port::is_capable));
        // The router may have discarded an LSP that failed authentication.
        if (!circuit.cancelled || (!csnps && !port->peers.empty()) || port->is_authenticated ||
            (circuit.relapses > 0 && phase_ != Phase::starting) || may_retry || may_have_missed) {
            return {};
        }
        for (const Mark& mark : {circuit.cancelled, csnps}) {
            latest = mark.is_after(latest) ? mark : latest;
        }
    }
    for (const auto& [key, awaited] : awaited_) {
        // A router that starts has its own LSP already.
        if (awaited.expiry > now && (phase_ == Phase::restarting || key.second != LspId{{system_}})) {
            return {};
        }
        latest.time = awaited.expiry <= now ? std::max(latest.time, awaited.expiry + windows_.slack) : latest.time;
    }
    return sees_all_links() && overtaking_.empty() ? latest : Mark{};
}

void Restarter::judge_own_lsp(const Lsp& lsp, Mark mark)
{
    const bool is_overloaded = rules::has_overload_bit(lsp);
    if (Mark& first = is_overloaded ? overloaded_ : flooded_; !first && (!end_ || !is_overloaded)) {
        first = mark;
        ledger_.note(mark, fmt::format("{} floods its level {} LSP {} the overload bit", name_, number_of(lsp.level),
                                       is_overloaded ? "with" : "without"));
    }
    if (is_overloaded || end_) {
        return;
    }
    const auto* lacking = awaited_lsp(lsp.level, mark.time);
    const auto charge = [&](const char* requirement, const std::string& expected, Subject subject) {
        ledger_.broken(rule(requirement, expected), Proof::completeness,
                       std::move(subject).when(before_receiving(lacking->first)), {lacking->second.listed, mark});
    };
    const auto bit_clear = [&] { return about(lsp).has(FieldId::overload_bit, false); };
    const auto too_early = [&] {
        return about(lsp).was_sent().as(Deviation::early_packet).when("with the overload bit clear");
    };
    if (lacking == nullptr && phase_ == Phase::restarting && view_.follows(system_, Edition::rfc5306) && !overloaded_ &&
        mark.time < windows_.earliest_end(least_t3_)) {
        lacking = awaited_lsp(std::nullopt, mark.time);
    }
    if (lacking == nullptr) {
        // The router waits for no LSP.
    } else if (phase_ == Phase::starting) {
        charge("rfc8706/3.4.1.2/overload-until-synchronized", "keeps the overload bit set until it is synchronized",
               bit_clear());
    } else if (overloaded_) {
        charge("rfc8706/3.4.1.1/overload-until-t2", "keeps the overload bit set until it is synchronized", bit_clear());
    } else if (mark.time >= windows_.earliest_end(t3_)) {
        const rules::Ruling sets = rules::sets_overload_bit(lsp);
        charge("rfc8706/4.2/t3-expires", sets.duty, sets.subject);
    } else if (lacking->first.first != lsp.level) {
        charge("rfc8706/3.4.1.1/waits-for-other-level", "floods no LSP of its own until both levels are synchronized",
               too_early());
    } else {
        charge("rfc8706/3.4.1.1/no-own-lsps-early", "floods no LSP of its own while T3 runs", too_early());
    }
    if (lacking == nullptr && phase_ == Phase::restarting && !overloaded_ && awaited_.empty() && !received_.empty() &&
        last_described_ != nullptr) {
        ledger_.held(rule("rfc8706/3.4/waits-for-listed-lsps", "waits for every LSP that the CSNPs list"),
                     "every listed LSP came before the router's own LSP", {last_received_, mark});
    }
    if (phase_ == Phase::restarting && calm_) {
        end(mark, ending_by_t3(), "has flooded its LSP");
    }
}

void Restarter::judge_pseudonodes(const Port& port, Circuit& circuit)
{
    const Mark now = port.last_hello;
    const NodeId lan_id = port.hello.lan.value_or(Hello::Lan{}).lan_id;
    const auto agrees = [&](const Port* each) {
        return each->keeps(port) && each->is_alive(now.time) && each->last_hello.is_after(launch_) && each->hello.lan &&
               each->hello.lan->lan_id == lan_id;
    };
    const bool is_elected = port.is_dis() && std::ranges::any_of(port.peers, agrees);
    if (!is_elected || !circuit.elected) {
        circuit.elected = is_elected ? now : Mark{};
    }
    const Time first_election = launch_.time + port.election_wait();
    for (const Level level : port.levels()) {
        const auto is_new = [&](const Version* each) { return each->seen.is_after(launch_); };
        if (phase_ == Phase::starting && port.flags.sa && circuit.elected &&
            now.time > std::max(circuit.elected.time, first_election) + windows_.reaction &&
            std::ranges::none_of(view_.fragments(level, lan_id), is_new)) {
            ledger_.untimely(rule("rfc8706/3.4.1.2/pseudonodes-as-normal", "floods its pseudonode LSP while it starts"),
                             Proof::completeness,
                             missing_lsp(level, {lan_id}, "a new version of ")
                                 .when("although it had been DIS for " + span(circuit.elected, now)),
                             {circuit.elected, now});
        }
        if (phase_ != Phase::restarting || !flooded_ || now.time <= flooded_.time + windows_.reaction ||
            !sees_all_links()) {
            continue;
        }
        for (const auto& [key, sequence] : own_versions_) {
            const Version* old = view_.find(key);
            const auto is_in_use = [&](const Port* each) {
                return each->hello.lan && each->hello.lan->lan_id == old->entry.id.node;
            };
            if (key.first == level && old->entry.id.node.pseudonode != 0 && old->entry.remaining_lifetime > 0 &&
                flooded_.is_after(old->seen) && std::ranges::none_of(view_.ports_of(system_), is_in_use)) {
                ledger_.untimely(rule("rfc8706/3.4.1.1/stale-pseudonode-purged",
                                      "purges the pseudonode LSPs that it no longer originates"),
                                 Proof::completeness,
                                 missing_lsp(level, key.second, "a purge of ")
                                     .when("although the restart ended " + span(flooded_, now) + " earlier"),
                                 {old->seen, flooded_, now});
            }
        }
    }
}

void Restarter::judge_start(const Port& port)
{
    const Mark now = port.last_hello;
    const auto sa = [&] { return rules::flags_subject(port.restart_tlv(), {.sa = true}); };
    if (const auto* lacking = awaited_lsp(std::nullopt, now.time);
        lacking != nullptr && !port.flags.sa && (!end_ || end_.frame == now.frame)) {
        ledger_.broken(rule("rfc8706/3.4.1.2/sa-until-synchronized", "keeps SA set until it is synchronized"),
                       Proof::completeness, sa().when(before_receiving(lacking->first)), {lacking->second.listed, now});
    }
    if (const Mark ready = synchronized(now.time);
        ready && port.flags.sa && now.time > ready.time + windows_.reaction) {
        ledger_.untimely(rule("rfc8706/4.3/starting-synchronized", "clears SA once it is synchronized"),
                         Proof::completeness,
                         sa().still().when(span(ready, now) + " after the router was synchronized"), {ready, now});
    }
}

void Restarter::judge_progress(const Port& port)
{
    if (phase_ == Phase::starting) {
        judge_start(port);
        return;
    }
    const Mark now = port.last_hello;
    const Circuit& circuit = circuits_.at(&port);
    const bool is_adjacent =
        std::ranges::any_of(port.peers, [&](const Port* each) { return port.keeps(*each) && each->keeps(port); });
    if (port.flags.rr && flooded_ && now.time > flooded_.time + windows_.tolerance && is_adjacent &&
        circuit.relapses == 0 && now.time < launch_.time + shortest_t2_ &&
        flooded_.time < windows_.earliest_end(least_t3_)) {
        ledger_.broken(
            rule("rfc8706/3.4/waits-for-t1", "floods no LSP of its own while T1 runs on a circuit with an adjacency"),
            Proof::completeness,
            hello_flag(FieldId::rr, true).still().when(span(flooded_, now) + " after the router flooded its own LSP"),
            {flooded_, now});
    }
    if (t3_is_doubtful_) {
        return;
    }
    if (draft_t3_ < t3_ && !flooded_ && !overloaded_ && now.time > windows_.latest_end(draft_t3_) + windows_.reaction) {
        ledger_.untimely(rule("draft-ietf-isis-restart-01/4.2/t3-from-any-ra",
                              "floods its LSP when the Remaining Time of any RA expires"),
                         Proof::completeness, no_new_lsp("T3 expired", now.time - draft_t3_), {draft_t3_set_, now});
    }
    if (t3_ == never || end_) {
        return;
    }
    if (port.flags.rr && now.time > windows_.latest_end(t3_) && circuit.relapses == 0) {
        ledger_.broken(rule("rfc8706/3.4.1.1/t3-expiry-hellos", "sends normal hellos once T3 has expired"),
                       Proof::completeness,
                       hello_flag(FieldId::rr, true)
                           .still()
                           .when(fmt::format("{:.0f} s after T3 expired", in_seconds(now.time - t3_))),
                       {t3_set_, now});
    }
    if (flooded_ || overloaded_ || !is_adjacent) {
        return;
    }
    if (now.time > windows_.latest_end(t3_) + windows_.completion) {
        const Subject observed = no_new_lsp("T3 expired", now.time - t3_);
        ledger_.untimely(rule("rfc8706/4.2/t3-from-ra", "floods its LSP when the Remaining Time of an RA expires"),
                         Proof::completeness, observed, {t3_set_, now});
        if (t3_was_outbid_) {
            ledger_.untimely(
                rule("rfc8706/3.3.1/t3-minimum", "floods its LSP when the shortest Remaining Time of all RAs expires"),
                Proof::completeness, observed, {t3_set_, now});
        }
    } else if (const Mark ready = synchronized(now.time); ready && now.time > ready.time + windows_.completion) {
        ledger_.untimely(rule("rfc8706/4.2/restarting-synchronized", "floods its LSP once it is synchronized"),
                         Proof::completeness, no_new_lsp("it was synchronized", now.time - ready.time), {ready, now});
    }
}

} // namespace gracecheck::judge::monitors::isis
