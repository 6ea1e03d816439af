// How a router that starts or restarts synchronizes its database, and what it may flood meanwhile: RFC 8706 3.4.
#include "judge/monitors/isis/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr std::size_t max_tracked_lsps = 200'000;

} // namespace

void Restarter::see_neighbors_csnp(const Port& own, const Port& neighbor, const Pdu& pdu, Mark mark)
{
    const Csnp& csnp = *pdu.as<Csnp>();
    const auto position = circuits_.find(&own);
    if (position == circuits_.end() || end_ || position->second.described.contains(csnp.level)) {
        return;
    }
    // It takes a CSNP only over an adjacency, for which it needs a hello that lists it.
    Circuit& circuit = position->second;
    if (!circuit.heard || !neighbor.last_hello.is_after(circuit.first) || !neighbor.keeps(own) ||
        (own.is_lan() && neighbor.is_restarting) ||
        (phase_ == Phase::starting && !circuit.request && !own.keeps(neighbor))) {
        return;
    }
    for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
        const LspKey key{csnp.level, entry.id};
        if (entry.remaining_lifetime > 0 && entry.sequence != 0 && !received_.contains(key) &&
            awaited_.size() < max_tracked_lsps) {
            awaited_.insert_or_assign(key, Awaited{mark, mark.time + Seconds(entry.remaining_lifetime), &own});
        }
    }
    circuit.csnps[csnp.level].add(csnp.start, csnp.end);
    if (circuit.csnps[csnp.level].is_complete()) {
        circuit.described[csnp.level] = mark;
        last_described_ = &own;
    }
}

void Restarter::see_own_csnp(const Port& own, const Pdu& pdu, Mark mark)
{
    const Level level = pdu.as<Csnp>()->level;
    const auto circuit = circuits_.find(&own);
    if (circuit == circuits_.end() || end_) {
        return;
    }
    // Where it is DIS, its CSNPs go out whether or not an adjacency has just come up.
    if (phase_ == Phase::starting && !own.is_lan() && own.flags.sa) {
        const bool in_order = circuit->second.overloaded.contains(level);
        ledger_.judge(
            rule("rfc8706/4.3/starting-adjacency-up", "sends its LSP with the overload bit ahead of any CSNP"),
            in_order || circuit->second.cancelled, Proof::completeness, in_order ? "it does" : "the CSNP comes first",
            {launch_, mark});
    }
    for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
        const Version* known = view_.find({level, entry.id});
        if (phase_ == Phase::restarting && entry.id.node.system == system_ && known != nullptr && !flooded_ &&
            !overloaded_ && entry.sequence != 0 && entry.sequence != known->entry.sequence &&
            !own_versions_.contains({{level, entry.id}, entry.sequence}) && missing(level, mark.time) != nullptr) {
            ledger_.untimely(
                rule("rfc8706/3.4.1.1/csnp-own-entries", "lists only versions of its LSPs that it has received"),
                Proof::completeness, fmt::format("it lists {} with sequence number {}", entry.id.str(), entry.sequence),
                {known->seen, mark});
        }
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
        last_received_ = awaited_.erase(key) > 0 ? mark : last_received_;
        received_.insert(key);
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
    const bool is_overloaded = (lsp.flags & Lsp::overload) != 0;
    for (auto& [port, circuit] : circuits_) {
        if (is_overloaded && (sender != nullptr ? port == sender : port->key.link == sighting.link)) {
            circuit.overloaded.insert(lsp.level);
        }
    }
    // With no earlier version to go by, it may be passing one on that it has got back.
    const bool is_newer = earlier && lsp.entry.sequence > earlier->sequence;
    const bool is_other =
        earlier && (lsp.entry.sequence != earlier->sequence || lsp.entry.checksum != earlier->checksum);
    if (lsp.entry.remaining_lifetime == 0) {
        const auto* lacking = missing(std::nullopt, mark.time);
        if (from_router && earlier && earlier->remaining_lifetime > 0 && phase_ == Phase::restarting &&
            lacking != nullptr && !overloaded_ && !flooded_ && mark.time + windows_.slack < t3_) {
            ledger_.broken(
                rule("rfc8706/3.4.1.1/own-lsps-not-purged", "purges none of its LSPs while it waits for others"),
                Proof::completeness,
                fmt::format("it purges {} before it has {}", lsp.entry.id.str(), lacking->first.second.str()),
                {lacking->second.listed, mark});
        }
    } else if (lsp.entry.id == LspId{{system_}} &&
               (is_newer || (from_router && (is_other || phase_ == Phase::starting)))) {
        judge_own_lsp(lsp, mark);
    }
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

const std::pair<const LspKey, Restarter::Awaited>* Restarter::missing(std::optional<Level> level, Time now) const
{
    if (now + windows_.tolerance > launch_.time + windows_.shortest_t2 || !sees_all_links()) {
        return nullptr;
    }
    const auto found = std::ranges::find_if(awaited_, [&](const auto& each) {
        const auto& [key, awaited] = each;
        const Circuit& circuit = circuits_.at(awaited.port);
        const auto complete = circuit.described.find(key.first);
        // A set that came after it had stopped asking need not count.
        const bool counts =
            complete != circuit.described.end() && circuit.acknowledged &&
            (!circuit.cancelled || complete->second.time <= circuit.cancelled.time + windows_.tolerance) &&
            circuit.first.time + windows_.tolerance >= launch_.time;
        return counts && level.value_or(key.first) == key.first && key.second.node.system != system_ &&
               now + windows_.slack < awaited.expiry;
    });
    return found != awaited_.end() ? &*found : nullptr;
}

Mark Restarter::synchronized(Time now) const
{
    Mark latest = last_received_;
    for (const auto& [port, circuit] : circuits_) {
        const Mark csnps = described(*port, circuit);
        if (!circuit.cancelled || (!csnps && !port->peers.empty()) ||
            (circuit.relapses > 0 && phase_ != Phase::starting)) {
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
    return sees_all_links() ? latest : Mark{};
}

void Restarter::judge_own_lsp(const Lsp& lsp, Mark mark)
{
    const bool is_overloaded = (lsp.flags & Lsp::overload) != 0;
    if (Mark& first = is_overloaded ? overloaded_ : flooded_; !first && (!end_ || !is_overloaded)) {
        first = mark;
        ledger_.note(mark, fmt::format("{} floods its level {} LSP {} the overload bit", name_, number_of(lsp.level),
                                       is_overloaded ? "with" : "without"));
    }
    if (is_overloaded || end_) {
        return;
    }
    const auto* lacking = missing(lsp.level, mark.time);
    const auto charge = [&](const char* requirement, const std::string& expected) {
        ledger_.broken(rule(requirement, expected), Proof::completeness,
                       fmt::format("it floods its LSP without the overload bit before it has the level {} LSP {}",
                                   number_of(lacking->first.first), lacking->first.second.str()),
                       {lacking->second.listed, mark});
    };
    if (lacking == nullptr && phase_ == Phase::restarting && view_.follows(system_, Edition::rfc5306) && !overloaded_ &&
        mark.time + windows_.slack < t3_) {
        lacking = missing(std::nullopt, mark.time);
    }
    if (lacking == nullptr) {
        // Nothing is held against it.
    } else if (phase_ == Phase::starting) {
        charge("rfc8706/3.4.1.2/overload-until-synchronized", "keeps the overload bit set until it is synchronized");
    } else if (overloaded_) {
        charge("rfc8706/3.4.1.1/overload-until-t2", "keeps the overload bit set until it is synchronized");
    } else if (mark.time + windows_.slack >= t3_) {
        charge("rfc8706/4.2/t3-expires", "sets the overload bit when T3 expires");
    } else if (lacking->first.first != lsp.level) {
        charge("rfc8706/3.4.1.1/waits-for-other-level", "waits until both levels are synchronized");
    } else {
        charge("rfc8706/3.4.1.1/no-own-lsps-early", "floods no LSP of its own while T3 runs");
        charge(lacking->second.port == last_described_ ? "rfc8706/3.4/waits-for-listed-lsps"
                                                       : "rfc8706/3.4/union-of-interfaces",
               "waits for every LSP that the CSNPs list");
    }
    if (lacking == nullptr && phase_ == Phase::restarting && !overloaded_ && awaited_.empty() && !received_.empty() &&
        last_described_ != nullptr) {
        ledger_.held(rule("rfc8706/3.4/waits-for-listed-lsps", "waits for every LSP that the CSNPs list"),
                     "they have all come before its own", {last_received_, mark});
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
    for (const Level level : port.levels()) {
        const auto is_new = [&](const Version* each) { return each->seen.is_after(launch_); };
        if (phase_ == Phase::starting && port.flags.sa && circuit.elected &&
            now.time > circuit.elected.time + windows_.reaction &&
            std::ranges::none_of(view_.fragments(level, lan_id), is_new)) {
            ledger_.untimely(rule("rfc8706/3.4.1.2/pseudonodes-as-normal", "floods its pseudonode LSP while it starts"),
                             Proof::completeness, "it has been DIS for " + span(circuit.elected, now) + " without one",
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
                ledger_.untimely(
                    rule("rfc8706/3.4.1.1/stale-pseudonode-purged",
                         "purges the pseudonode LSPs that it no longer originates"),
                    Proof::completeness,
                    fmt::format("{} is still in place {} after the restart", key.second.str(), span(flooded_, now)),
                    {old->seen, flooded_, now});
            }
        }
    }
}

void Restarter::judge_progress(const Port& port)
{
    const Mark now = port.last_hello;
    const Circuit& circuit = circuits_.at(&port);
    const bool is_adjacent =
        std::ranges::any_of(port.peers, [&](const Port* each) { return port.keeps(*each) && each->keeps(port); });
    if (phase_ == Phase::starting) {
        if (const auto* lacking = missing(std::nullopt, now.time);
            lacking != nullptr && !port.flags.sa && (!end_ || end_.frame == now.frame)) {
            ledger_.broken(rule("rfc8706/3.4.1.2/sa-until-synchronized", "keeps SA set until it is synchronized"),
                           Proof::completeness, "it clears SA before it has " + lacking->first.second.str(),
                           {lacking->second.listed, now});
        }
        if (const Mark ready = synchronized(now.time);
            ready && port.flags.sa && now.time > ready.time + windows_.reaction) {
            ledger_.untimely(rule("rfc8706/4.3/starting-synchronized", "clears SA once it is synchronized"),
                             Proof::completeness, fmt::format("SA is still set {} later", span(ready, now)),
                             {ready, now});
        }
        return;
    }
    if (port.flags.rr && flooded_ && now.time > flooded_.time + windows_.tolerance && is_adjacent &&
        circuit.relapses == 0 && now.time < launch_.time + windows_.shortest_t2 &&
        flooded_.time + windows_.slack < t3_) {
        ledger_.broken(
            rule("rfc8706/3.4/waits-for-t1", "floods no LSP of its own while T1 runs on a circuit with an adjacency"),
            Proof::completeness, fmt::format("it still sends RR {} after that", span(flooded_, now)), {flooded_, now});
    }
    if (draft_t3_ < t3_ && !flooded_ && !overloaded_ && now.time > draft_t3_ + windows_.slack + windows_.reaction) {
        ledger_.untimely(rule("draft-ietf-isis-restart-01/4.2/t3-from-any-ra",
                              "floods its LSP when the time that any RA gave is over"),
                         Proof::completeness,
                         fmt::format("none has come {:.0f} s later", in_seconds(now.time - draft_t3_)),
                         {draft_t3_set_, now});
    }
    if (t3_ == never || end_) {
        return;
    }
    if (port.flags.rr && now.time > t3_ + windows_.slack && circuit.relapses == 0) {
        ledger_.broken(rule("rfc8706/3.4.1.1/t3-expiry-hellos", "sends normal hellos once T3 has expired"),
                       Proof::completeness, fmt::format("it still sends RR {:.0f} s later", in_seconds(now.time - t3_)),
                       {t3_set_, now});
    }
    if (flooded_ || overloaded_ || !is_adjacent) {
        return;
    }
    if (now.time > t3_ + windows_.slack + windows_.reaction) {
        const std::string observed = fmt::format("none has come {:.0f} s later", in_seconds(now.time - t3_));
        ledger_.untimely(rule("rfc8706/4.2/t3-from-ra", "floods its LSP when the time that an RA gave is over"),
                         Proof::completeness, observed, {t3_set_, now});
        if (t3_was_outbid_) {
            ledger_.untimely(
                rule("rfc8706/3.3.1/t3-minimum", "floods its LSP when the shortest time that an RA gave is over"),
                Proof::completeness, observed, {t3_set_, now});
        }
    } else if (const Mark ready = synchronized(now.time); ready && now.time > ready.time + windows_.reaction) {
        ledger_.untimely(rule("rfc8706/4.2/restarting-synchronized", "floods its LSP once it is synchronized"),
                         Proof::completeness, fmt::format("none has come {} later", span(ready, now)), {ready, now});
    }
}

} // namespace gracecheck::judge::monitors::isis
