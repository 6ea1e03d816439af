// What a router's LSAs must keep saying while its adjacencies are undisturbed.
#include "judge/monitors/ospf/continuity.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

using Topic = Item::Topic;

/// An entry that moves from one LSA to another is missing for no longer than one burst of updates.
constexpr Duration one_burst = 100ms;

} // namespace

bool Continuity::is_intact(const Tie& tie) const
{
    if (restarts() || tie.help == nullptr) {
        return tie.up || (tie.help != nullptr && !tie.help->adjacency.is_listed());
    }
    if (restart_.exit) {
        return is_clean_exit_ && tie.up;
    }
    return !tie.help->withdrawn && !tie.help->dr_changed && tie.help->was_advertised;
}

bool Continuity::is_calm() const
{
    return !has_strangers_ && !ties_.empty() &&
           std::ranges::all_of(ties_, [&](const auto& each) { return is_intact(each.second); });
}

bool Continuity::is_owed(const Item& entry) const
{
    if (entry.is_route() || entry.link == LinkType::virtual_link) {
        return !others_changed_ && is_calm();
    }
    if (entry.topic != Topic::adjacency) {
        return is_calm();
    }
    const auto is_here = [&](const auto& each) {
        return each.second.local == entry.local && each.second.own->key.area == entry.area;
    };
    const auto names_it = [&](const auto& each) {
        return is_here(each) && (each.first->key.router == entry.to || entry.to == router_ ||
                                 (entry.kind == LsaKind::router && entry.link == LinkType::transit));
    };
    return (is_calm() || std::ranges::any_of(ties_, names_it)) &&
           std::ranges::all_of(ties_, [&](const auto& each) { return !is_here(each) || is_intact(each.second); });
}

void Continuity::report(const char* requirement, const Difference& difference, bool is_deadline, Mark now)
{
    const Item& entry = difference.entry;
    // A restart may bring a new configuration. That explains everything but a Full neighbor that is not listed.
    const bool is_proof = restart_.context.assumed.complete ||
                          (entry.topic == Topic::adjacency && difference.is_loss() && restarts() && is_deadline);
    if (!is_proof) {
        return;
    }
    reported_.insert(difference.frame);
    const std::string name = router_.str();
    const Rule rule{requirement, name,
                    restarts()
                        ? fmt::format("the LSAs of {} say after the restart what they said before", name)
                        : fmt::format("the LSAs of {} say the same throughout the restart of {}", name, restart_.name)};
    const Mark cause{difference.frame, difference.since};
    const Subject subject = difference.subject();
    const std::vector<Mark> marks{restarts() ? restart_.exit : restart_.announced, cause, now};
    if (is_deadline) {
        restart_.ledger.untimely(rule, restart_.proof_of_silence(entry.area), subject, marks);
    } else {
        restart_.ledger.broken(rule, Proof::completeness, subject, marks);
    }
}

/// After a restart that has succeeded, a link or a summary must not be missing even for a moment. The router's own
/// prefixes and external routes come from other software, which may be late.
void Continuity::judge_break(const Difference& difference, Mark now)
{
    const Item& entry = difference.entry;
    const bool is_of_ospf = entry.topic == Topic::adjacency || entry.topic == Topic::summary;
    const bool may_be_moving = advertised_.is_split() || entry.topic == Topic::summary;
    const bool was_disturbed = std::ranges::any_of(ties_, [&](const auto& each) {
        // A router that still asks for an LSA is not Full.
        const Tie& tie = each.second;
        return tie.lost.is_after(restart_.exit) ||
               tie.own->contacts.at(tie.peer->key.router).asked.is_after(restart_.exit);
    });
    if (is_clean_exit_ && is_of_ospf && difference.is_loss() && difference.since >= restart_.exit.time &&
        !was_disturbed && (!may_be_moving || now.time - difference.since > one_burst) && is_owed(entry)) {
        report(entry.topic == Topic::adjacency ? "rfc3623/2.3/back-to-normal" : same_routes, difference, false, now);
    }
}

void Continuity::judge_result(Mark now)
{
    if (!restart_.exit_is_sure || !restart_.back || has_result_) {
        return;
    }
    Time calm_since = std::max(restart_.exit.time, others_changed_.time);
    for (const auto& [peer, tie] : ties_) {
        calm_since = std::max({calm_since, tie.up.time, tie.lost.time});
    }
    if (now.time <= calm_since + restart_.windows.settling) {
        return;
    }
    has_result_ = true;
    for (const auto& [entry, difference] : advertised_.differences()) {
        // A router may be set to advertise MaxLinkMetric for a time after its software starts (RFC 6987).
        const bool is_stub_router = difference.before && difference.now && difference.now->metric == max_link_metric;
        if (is_owed(entry) && !is_stub_router) {
            report(entry.is_route() ? same_routes : same_lsas, difference, true, now);
        }
    }
    if (advertised_.differences().empty() && !advertised_.entries().empty() && is_calm()) {
        restart_.ledger.held(restart_.rule(same_lsas, "advertises after the restart what it advertised before"),
                             fmt::format("{} after the end of the restart, the LSAs of {} say what they said before",
                                         span(restart_.exit, now), restart_.name),
                             {restart_.exit, now});
    }
}

void Continuity::judge_helper(Mark now)
{
    if (advertised_.differences().empty() && advertised_.gaps().empty()) {
        return;
    }
    // A helper that exits helper mode changes several LSAs, and MinLSInterval may hold the router-LSA back.
    const Duration patience = restart_.windows.reaction;
    const auto is_withdrawal = [&](const Difference& each) {
        const auto is_helped_here = [&](const auto& tie) {
            return tie.second.help != nullptr && tie.second.local == each.entry.local;
        };
        return each.entry.topic == Topic::adjacency && each.is_loss() &&
               (!is_owed(each.entry) || (!is_clean_exit_ && std::ranges::any_of(ties_, is_helped_here)));
    };
    if ((!is_clean_exit_ && (restart_.exit || now.time >= restart_.earliest_expiry())) ||
        std::ranges::any_of(advertised_.gaps(), is_withdrawal) ||
        std::ranges::any_of(advertised_.differences(), [&](const auto& each) { return is_withdrawal(each.second); })) {
        return;
    }
    // The restarting router has ended the adjacency again.
    if (restart_.exit && std::ranges::any_of(ties_, [&](const auto& each) {
            return each.second.help != nullptr && each.second.lost.is_after(restart_.exit);
        })) {
        return;
    }
    // A helper with no other neighbor in the area has nobody to tell that it has exited helper mode.
    const auto is_hidden = [&](const auto& each) {
        const Tie& tie = each.second;
        return tie.help != nullptr &&
               !would_show(restart_.view, *tie.own, restart_.router, restart_.announced.time, now.time);
    };
    if (!is_clean_exit_ && std::ranges::any_of(ties_, is_hidden)) {
        return;
    }
    // When one adjacency goes, the others may move between several router-LSAs, and MinLSInterval holds each LSA back.
    if (advertised_.is_split() && (others_changed_ || std::ranges::any_of(ties_, [](const auto& each) {
                                       return each.second.help == nullptr && each.second.lost;
                                   }))) {
        return;
    }
    const auto is_external = [](const Difference& each) { return each.entry.topic == Topic::external; };
    const bool have_externals_changed =
        std::ranges::any_of(advertised_.gaps(), is_external) ||
        std::ranges::any_of(advertised_.differences(), [&](const auto& each) { return is_external(each.second); });
    const auto judge = [&](const Difference& difference) {
        // External routes come from outside OSPF, at any time, and bit E follows them.
        const bool is_bit_e = difference.entry.topic == Topic::bit && difference.entry.to.value == RouterLsa::bit_e;
        if (!is_external(difference) && !(is_bit_e && have_externals_changed) &&
            difference.entry.topic != Topic::opaque && now.time > difference.since + patience &&
            is_owed(difference.entry)) {
            report(helper_unchanged, difference, false, now);
        }
    };
    for (const auto& [entry, difference] : advertised_.differences()) {
        judge(difference);
    }
    for (const Difference& gap : advertised_.gaps()) {
        if (gap.until - gap.since > one_burst) {
            judge(gap);
        }
    }
}

void Continuity::close() const
{
    if (!restarts() || !restart_.back) {
        return;
    }
    // The longest gap of each kind stands for the others.
    std::vector<const Difference*> gaps;
    for (const Difference& gap : advertised_.gaps()) {
        if (gap.before && gap.until - gap.since > one_burst && !reported_.contains(gap.frame)) {
            gaps.push_back(&gap);
        }
    }
    std::ranges::stable_sort(gaps, std::greater(), [](const Difference* gap) { return gap->until - gap->since; });
    const auto rule_of = [&](const Item& entry) {
        return restart_.rule(entry.is_route() ? same_routes : same_lsas, "advertises the same as before");
    };
    for (const Difference* gap : gaps) {
        restart_.ledger.remark(rule_of(gap->entry), gap->as_gap(), {{gap->frame}, {gap->last_frame}});
    }
    for (const auto& [entry, difference] : advertised_.differences()) {
        if (difference.before && !restart_.context.assumed.complete && !reported_.contains(difference.frame)) {
            restart_.ledger.remark(rule_of(entry), "after the restart, " + difference.subject().sentence(),
                                   {{difference.frame}});
        }
    }
}

} // namespace gracecheck::judge::monitors::ospf
