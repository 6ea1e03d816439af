// CSNPs, flooding and suppression: RFC 8706 3.2.1 (c) and 3.2.2.
#include "judge/monitors/isis/helper.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr std::size_t max_tracked_lsps = 200'000;

} // namespace

std::vector<Level> Helper::levels() const
{
    std::vector<Level> shared = own_.levels();
    // Routers of different areas are adjacent at level 2 only.
    std::erase_if(shared, [&](Level level) {
        return !neighbor_.has(level) || (level == Level::one && !own_.is_lan() && own_.areas != neighbor_.areas);
    });
    return shared;
}

bool Helper::is_responsible() const
{
    const auto rank = [](const Port& port) {
        return std::pair(port.hello.lan.value_or(Hello::Lan{}).priority, port.key.mac);
    };
    return !own_.is_lan() || std::ranges::none_of(own_.peers, [&](const Port* each) {
        return each != &neighbor_ && each->is_capable && !each->flags.rr && rank(*each) > rank(own_) &&
               own_.hears(*each);
    });
}

void Helper::begin_synchronization()
{
    owed_ = neighbor_.last_hello;
    csnps_.clear();
    last_ranges_.clear();
    unflooded_.clear();
    delivered_.clear();
    listed_ = 0;
}

void Helper::see_own_flooding(Mark mark, bool is_recent)
{
    ++floodings_;
    last_lsp_ = mark;
    flooded_ = is_recent && !flooded_.is_after(last_) ? mark : flooded_;
}

void Helper::see_delivery(const LspKey& key)
{
    if (owed_ && unflooded_.erase(key) == 0 && delivered_.size() < max_tracked_lsps) {
        delivered_.insert(key);
    }
}

void Helper::see_own_csnp(Ledger& ledger, const Pdu& pdu, Mark mark)
{
    const Csnp& csnp = *pdu.as<Csnp>();
    last_csnp_ = mark;
    floodings_ += csnp.start == LspId{} ? 1 : 0;
    if (!owed_ || csnps_[csnp.level].is_complete()) {
        return;
    }
    csnps_[csnp.level].add(csnp.start, csnp.end);
    last_ranges_[csnp.level] = {csnp, mark};
    const bool holds_back = view_.holds_lsps_back(own_, csnp.level);
    for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
        const LspKey key{csnp.level, entry.id};
        // A router that is restarting itself does not flood its own LSPs (RFC 8706 3.4.1.1).
        if (entry.id.node.system == own_.key.system && holds_back) {
            continue;
        }
        if (Seconds(entry.remaining_lifetime) > windows_.reaction && entry.sequence != 0 && !delivered_.contains(key) &&
            ++listed_ < max_tracked_lsps) {
            unflooded_.insert(key);
        }
    }
    if (csnps_[csnp.level].is_complete()) {
        ledger.note(mark, fmt::format("{} has sent a complete set of level {} CSNPs {}", own_.key.system.str(),
                                      number_of(csnp.level), context_.on(own_.key.link)));
    }
}

void Helper::judge_missing_csnps(Ledger& ledger, const Rule& describes, Level level)
{
    const Mark now = own_.last_hello;
    const std::string late = fmt::format("although {} had passed since the request", span(owed_, now));
    if (const auto last = last_ranges_.find(level); last != last_ranges_.end()) {
        const auto& [csnp, mark] = last->second;
        ledger.untimely(describes, Proof::completeness, csnps_[level].gap_subject(csnp).at(mark.frame).when(late),
                        {owed_, mark, now});
    } else {
        ledger.untimely(describes, Proof::completeness,
                        missing(fmt::format("a complete set of level {} CSNPs", number_of(level))).when(late),
                        {owed_, now});
    }
}

void Helper::judge_synchronization(Ledger& ledger)
{
    const Mark now = own_.last_hello;
    if (!owed_) {
        return;
    }
    // A request whose key is wrong gets no answer either.
    if (!promise_ || !is_responsible() || !is_up_) {
        owed_ = is_responsible() && is_up_ ? owed_ : Mark{};
        return;
    }
    const bool has_rivals = own_.is_lan() && own_.peers.size() > 1;
    const Rule describes = rule(has_rivals ? "rfc8706/3.2.1/csnp-sender-on-lan" : "rfc8706/3.2.1/complete-csnps",
                                "answers the request with a complete set of CSNPs");
    for (const Level level : levels()) {
        if (!csnps_[level].is_complete()) {
            if (now.time > owed_.time + windows_.transmission) {
                judge_missing_csnps(ledger, describes, level);
                owed_ = {};
            }
            return;
        }
    }
    ledger.held(describes, "the CSNPs cover every LSP ID", {owed_, last_csnp_});
    const Rule floods = rule("rfc8706/3.2.1/floods-all-lsps", "floods every LSP that its CSNPs list");
    if (unflooded_.empty()) {
        ledger.held(floods, "every listed LSP was flooded", {owed_, last_csnp_, now});
        owed_ = {};
    } else if (now.time > owed_.time + windows_.flooding(listed_)) {
        ledger.untimely(floods, Proof::completeness,
                        missing_lsp(unflooded_.begin()->first, unflooded_.begin()->second)
                            .when(fmt::format("and had not flooded {} of the listed LSPs {} after the request",
                                              unflooded_.size(), span(owed_, now))),
                        {owed_, last_csnp_, now});
        owed_ = {};
    }
}

std::optional<Advertised> Helper::advertisement(Level level) const
{
    if (own_.is_lan() && !own_.is_dis()) {
        return std::nullopt;
    }
    const NodeId node = own_.hello.lan ? own_.hello.lan->lan_id : NodeId{own_.key.system};
    return view_.advertised(level, node, {neighbor_.key.system});
}

void Helper::see_own_lsp(Ledger& ledger)
{
    judge_pseudonode(ledger);
    judge_link_to_dis(ledger);
    judge_suppression(ledger, true);
}

void Helper::judge_suppression(Ledger& ledger, bool is_new_lsp)
{
    const auto is_parallel = [&](const Port* each) {
        return each != &own_ && !each->is_lan() && !own_.is_lan() &&
               std::ranges::count(each->peers, neighbor_.key.system,
                                  [](const Port* peer) { return peer->key.system; }) > 0;
    };
    // The router's LSP may come before the hello that shows the adjacency.
    if ((!suppression_ && !release_) || (!is_up_ && release_) || !own_.is_capable ||
        !view_.follows(own_.key.system, Edition::rfc5306) ||
        std::ranges::any_of(view_.ports_of(own_.key.system), is_parallel)) {
        return;
    }
    const std::string name = neighbor_.key.system.str();
    const Rule follows_sa =
        release_ ? rule("rfc8706/4.1/unsuppress-adjacency", "lists " + name + " in its LSPs when SA is cleared")
                 : rule("rfc8706/4.1/suppress-adjacency", "does not list " + name + " in its LSPs while SA is set");
    bool all_left_out = true;
    for (const Level level : levels()) {
        const auto said = advertisement(level);
        if (!said) {
            return;
        }
        const Mark lsp = said->newest->seen;
        const bool lists = said->listing != nullptr;
        const Mark now = is_new_lsp ? view_.last_news() : own_.last_hello;
        const Mark cause = suppression_ ? suppression_ : release_;
        const bool is_late = now.time > std::max(cause.time, up_since_.time) + windows_.reaction;
        all_left_out &= !lists;
        if (release_ && lists) {
            ledger.held(follows_sa, "the LSPs list the neighbor", {release_, lsp});
        } else if (release_ && is_late && neighbor_.is_alive(now.time) && neighbor_.hears(own_) &&
                   !own_.is_authenticated) {
            ledger.untimely(follows_sa, Proof::completeness,
                            said->subject().still().when(span(release_, now) + " after SA was cleared"),
                            {release_, lsp, now});
        } else if (suppression_ && !lists && is_up_) {
            ledger.held(follows_sa, "the LSPs do not list the neighbor", {suppression_, lsp});
        } else if (suppression_ && lists && was_left_out_ && lsp.is_after(suppression_)) {
            const bool is_new =
                !is_up_ || (up_since_.is_after(suppression_) && lsp.time < up_since_.time + windows_.reaction);
            ledger.broken(rule(is_new ? "rfc8706/3.2.2/new-adjacency-suppressed" : "rfc8706/3.2.2/suppression-lasts",
                               "does not list " + name + " in its LSPs until SA is cleared"),
                          Proof::completeness, said->subject().when("although SA is set"),
                          citing({suppression_, lsp}, said->shown().seen));
        } else if (suppression_ && lists && is_up_ && is_late && !own_.is_authenticated) {
            ledger.untimely(follows_sa, Proof::completeness,
                            said->subject().still().when(span(suppression_, now) + " after SA was set"),
                            citing({suppression_, lsp, now}, said->shown().seen));
        }
    }
    was_left_out_ |= all_left_out;
    release_ = all_left_out ? release_ : Mark{};
}

} // namespace gracecheck::judge::monitors::isis
