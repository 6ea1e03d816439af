// When the DUT must help an emulated router, and when it must not: RFC 3623 3.1 and 3.2. The monitors cannot judge
// this, because they do not know the DUT's policy. Where the RFC leaves a choice, the round counts as disturbed.
#include "judge/ospf_rules.hpp"
#include "judge/sampler.hpp"
#include "testcases/scenario/ospf.hpp"

namespace gracecheck::testcases::scenario {

using namespace ospf;

namespace {

constexpr const char* pending_refresh = "rfc3623/3.1/pending-refresh-allowed";
constexpr const char* local_policy = "rfc3623/3.1/local-policy";
constexpr const char* renews = "rfc3623/3.1/renewal-updates-period";
constexpr const char* unknown_tlv = "rfc3623/A/unknown-tlv-ignored";
constexpr const char* unseen_change = "rfc3623/3.2/unseen-change-ignored";
constexpr const char* lax_checking = "rfc3623/B.2/strict-checking-parameter";

bool has_unknown_tlv(const Lsa& lsa)
{
    const auto body = decode_body<GraceLsa>(lsa);
    return body &&
           std::ranges::any_of(body->tlvs, [](const GraceTlv& tlv) { return tlv.type > GraceTlv::address_type; });
}

} // namespace

OspfStage::Help* OspfStage::help_for(std::size_t router)
{
    const auto found =
        std::ranges::find_if(helps_, [&](const Help& each) { return each.router == router && each.end == never; });
    return found != helps_.end() ? &*found : nullptr;
}

void OspfStage::catch_up()
{
    for (const Help& help : helps_) {
        if (const Time end = timing_.earliest_expiry(help.expiry); end <= std::min(help.end, lab.now())) {
            disturb("a grace period is over", std::max(end, help.grace->time));
        }
    }
    for (const State& state : states_) {
        if (state.times_out <= lab.now()) {
            disturb("a router is down and has sent no grace-LSA", state.times_out);
        }
    }
}

void OspfStage::note_request(std::size_t router, const Record& grace, const Lsa& lsa, bool was_down)
{
    const dut::HelperPolicy& policy = plan_.options.policy;
    State& state = states_.at(router);
    const Seconds period = grace_period_of(lsa).value_or(0s);
    const bool is_planned = announces_planned_restart(lsa);
    const Time expiry = at(router).expiry(grace);
    // The DUT has surely handled the grace-LSA only by the time of its acknowledgment.
    catch_up();
    state.times_out = never;

    Help* help = help_for(router);
    const bool is_first = help == nullptr && calm_until == never;
    const auto refuse = [&](const char* requirement, Time since) {
        disturb("the DUT must not help", grace.time);
        refusals_.push_back({router, requirement, &grace, since});
    };
    if (!policy.enabled || (is_first && policy.planned_only && was_down && !is_planned)) {
        refuse(local_policy, lab.now());
    } else if (policy.max_period && period > *policy.max_period) {
        refuse(local_policy, Timing::latest_expiry(
                                 std::max(lab.now() + *policy.max_period, help != nullptr ? help->expiry : Time())));
    } else if (is_first && state.has_pending_change && policy.strict_lsa_checking) {
        refuse(pending_change, lab.now());
    }
    const auto is_other = [&](const Help& each) { return each.router != router && each.end == never; };
    const bool withholds = std::ranges::any_of(states_, &State::withholds_acknowledgments);
    const bool may_have_changes = grace.time < changing_until_ || (withholds && changing_until_ > round_began->time);
    if (!claims("helper") || (!is_planned && (policy.planned_only || !claims("helper.unplanned"))) ||
        (period > timing_.long_period && !claims("helper.any-period")) || period > 1800s ||
        (std::ranges::any_of(helps_, is_other) && !claims("helper.several")) ||
        (may_have_changes && policy.strict_lsa_checking) || is_prepared_ || is_dut_restarting() ||
        (!scene_.so_far().launches.empty() && !is_adjacent(the_witness))) {
        disturb("the DUT may refuse to help", grace.time);
    }
    if (help == nullptr) {
        help = &helps_.emplace_back(Help{router, &grace});
        const char* entry = state.may_have_pending_refresh ? pending_refresh : enters;
        help->duties.emplace_back(grace.time, may_have_changes ? lax_checking : entry);
    } else if (expiry > help->expiry) {
        help->duties.emplace_back(std::max(timing_.earliest_expiry(help->expiry), grace.time), renews);
    }
    if (has_unknown_tlv(lsa)) {
        help->duties.emplace_back(grace.time, unknown_tlv);
    }
    help->expiry = expiry;
    catch_up();
}

void OspfStage::note_harmless(const char* requirement)
{
    for (Help& help : helps_) {
        // A DUT that has refused to help would look the same.
        if (const std::string_view last = help.duties.back().second; last != unknown_tlv && last != pending_refresh) {
            help.duties.emplace_back(lab.now(), requirement);
        }
    }
}

void OspfStage::note_change(std::size_t by, const Record* cause, bool is_external)
{
    const Time when = cause != nullptr ? cause->time : lab.now();
    const bool is_strict = plan_.options.policy.strict_lsa_checking;
    const bool is_stubby = plan_.network.layout >= Layout::stub;
    changing_until_ = lab.now() + 2 * timing_.settling;
    if (is_prepared_ || is_dut_restarting()) {
        disturb("the topology changed during the DUT's restart", when);
    }
    for (Help& help : helps_) {
        if (help.end != never) {
            continue;
        }
        const Adjacency& adjacency = at(help.router).adjacency();
        const bool is_same_area = adjacency.area == at(by).adjacency().area;
        if (!is_strict || (is_external && is_stubby && !is_same_area && adjacency.area != backbone)) {
            help.duties.emplace_back(when, is_strict ? unseen_change : lax_checking);
            continue;
        }
        disturb("the topology has changed", when);
        // An AS-external-LSA is not flooded over a virtual link.
        if (cause != nullptr && is_same_area && by != help.router &&
            (!is_external || adjacency.kind != Adjacency::Kind::virtual_link)) {
            refusals_.push_back({help.router, on_change, cause, lab.now()});
        }
    }
}

/// A DUT may keep a flushed LSA for long, and then puts it on the retransmission list in each database exchange.
void OspfStage::note_pending_flushes()
{
    const auto is_flush = [](const Lsa& lsa) {
        return lsa.header.is_max_age() && describes_topology(lsa.header.key) &&
               lsa.header.key.advertising_router != dut_id;
    };
    for (const Help& help : helps_) {
        const judge::Pattern flush{"", [&](const Record& each) {
                                       return each.link == help.grace->link && carried_if(each, is_flush) != nullptr;
                                   }};
        if (const Record* sent = lab.await_dut(flush, *help.grace, 0s);
            sent != nullptr && sent->time < std::min(calm_until, help.grace->time + timing_.delivery) &&
            plan_.options.policy.strict_lsa_checking) {
            disturb("a flushed LSA was on the DUT's retransmission list", help.grace->time);
        }
    }
}

/// A router that dies while the DUT helps another router changes the DUT's own LSA.
void OspfStage::note_own_changes()
{
    for (std::size_t dead = 0; dead < states_.size() && plan_.options.policy.strict_lsa_checking; ++dead) {
        const State& state = states_[dead];
        if (dead == the_witness || state.silent_since == never || state.has_announced ||
            !scene_.so_far().lists(at(dead)) || lab.holds(at(dead).advertised())) {
            continue;
        }
        for (const Help& help : helps_) {
            if (help.end == never && help.grace->time < state.silent_since &&
                at(help.router).adjacency().area == at(dead).adjacency().area &&
                at(dead).adjacency().area == scene_.witness().adjacency().area && state.was_advertised) {
                refusals_.push_back({help.router, on_change, &last_frame(), lab.now()});
            }
        }
    }
}

/// Only a router that stays silent shows whether the DUT helps, and only the witness's area shows the DUT's LSAs.
void OspfStage::judge_refusals(std::size_t router)
{
    const Time silent_since = states_.at(router).silent_since;
    const bool is_visible = router != the_witness && scene_.so_far().lists(at(router)) && is_as_built_ &&
                            at(router).adjacency().area == scene_.witness().adjacency().area && is_witness_steady_ &&
                            scene_.so_far().launches.empty() && !is_prepared_ && bafflers.empty() &&
                            !has_unknown_action;
    bool holds = true;
    for (const Refusal& each : refusals_) {
        if (each.router != router || silent_since == never || !is_visible || !holds) {
            continue;
        }
        const Duration slower = plan_.network.layout == Layout::virtual_link ? timing_.settling : 0s;
        if (const Time end = std::max(each.since, silent_since) + timing_.detection + slower; end <= lab.now()) {
            closing(
                [&] { holds = lab.check(each.requirement, *each.cause).until(end).reaches(!at(router).advertised()); });
        }
    }
    std::erase_if(refusals_, [&](const Refusal& each) { return each.router == router; });
}

/// The first time at which the DUT has withdrawn a router that the DUT had to help.
Time OspfStage::first_withdrawal()
{
    Time first = never;
    for (const Help& help : helps_) {
        if (!scene_.so_far().lists(at(help.router))) {
            continue;
        }
        for (const judge::Sample& each : sample(lab.trace(), help.grace->session, at(help.router).advertised())) {
            const Time time = each.record->time;
            if (!each.reading.holds && time > help.grace->time && time < std::min(help.end, calm_until)) {
                first = std::min(first, time);
            }
        }
    }
    return first;
}

void OspfStage::judge_help()
{
    // A withdrawal is a topology change for the other routers, and loses traffic. Only the withdrawal is reported.
    const Time withdrawal = first_withdrawal();
    const Time judged_until = withdrawal == never ? lab.now() : std::min(lab.now(), withdrawal + 1ms);
    if (withdrawal != never) {
        scene_.expect_end_of_help("the DUT has withdrawn a router that it had to help", withdrawal - timing_.reaction);
    }
    for (Help& help : helps_) {
        const Neighbor& neighbor = at(help.router);
        const Time end = std::min({help.end, calm_until, judged_until});
        if (!scene_.so_far().lists(neighbor) || end <= help.grace->time) {
            continue;
        }
        // A DUT that has outlasted its inactivity timer has entered helper mode.
        if (help.duties.size() == 1 && neighbor.went_down() >= help.grace->time) {
            help.duties.emplace_back(neighbor.went_down() + timing_.detection, keeps_advertising);
        }
        std::ranges::stable_sort(help.duties, {}, &decltype(help.duties)::value_type::first);
        bool holds = true;
        for (std::size_t i = 0; i < help.duties.size() && holds; ++i) {
            const auto& [from, requirement] = help.duties[i];
            if (const Time until = std::min(end, i + 1 < help.duties.size() ? help.duties[i + 1].first : never);
                until > from) {
                holds = lab.check(requirement, *help.grace).from(from).until(until).keeps(neighbor.advertised());
            }
        }
        if (holds && neighbor.adjacency().kind == Adjacency::Kind::neighbor_is_dr && scene_.so_far().launches.empty()) {
            lab.check(keeps_dr, *help.grace).until(end).keeps(names_as_dr(neighbor.segment(), neighbor.address()));
        }
    }
    helps_.clear();
}

} // namespace gracecheck::testcases::scenario
