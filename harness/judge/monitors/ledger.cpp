#include "judge/monitors/ledger.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors {
namespace {

constexpr std::size_t max_events = 200;

/// With its router and its frame.
Subject located(Subject subject, const Rule& rule, const std::vector<Mark>& marks)
{
    subject.router = rule.router;
    if (subject.frame == 0 && subject.fact != Subject::Fact::not_sent) {
        for (const Mark& mark : marks) {
            subject.frame = mark ? mark.frame : subject.frame;
        }
    }
    return subject;
}

} // namespace

void Ledger::note(Mark mark, std::string text)
{
    if (account && account->timeline.size() <= max_events) {
        const bool full = account->timeline.size() == max_events;
        account->timeline.push_back(
            {mark.time.time_since_epoch(), mark.frame, full ? "further events are left out" : std::move(text)});
    }
}

void Ledger::doubt(const std::string& why)
{
    if (doubt_.empty()) {
        doubt_ = why;
    }
}

void Ledger::held(const Rule& rule, std::string observed, const std::vector<Mark>& marks)
{
    enter(rule, Standing::held, std::move(observed), marks);
}

void Ledger::broken(const Rule& rule, Proof proof, const Subject& subject, const std::vector<Mark>& marks)
{
    const Subject placed = located(subject, rule, marks);
    const std::string observed = placed.sentence();
    const auto suspect = [&](std::string_view why) {
        enter(rule, Standing::suspected, fmt::format("undecided, because {}: {}", why, observed), marks, placed);
    };
    if (assumed_->has_mutants) {
        suspect("the tester sent mutated packets, or made a situation for which there is no rule");
        return;
    }
    if (proof != Proof::form && is_in_doubt()) {
        suspect(doubt_);
        return;
    }
    const auto earlier = entries_.find({rule.router, rule.requirement});
    // The first frame is the cause, and another cause is another occasion.
    const bool repeated = earlier != entries_.end() && earlier->second.standing == Standing::suspected &&
                          earlier->second.finding.frames.front() != marks.front().frame;
    if (proof <= Proof::frames || assumed_->complete || (proof == Proof::repetition && repeated)) {
        enter(rule, Standing::broken, observed, marks, placed);
    } else {
        suspect("the capture may lack a frame");
    }
}

void Ledger::untimely(const Rule& rule, Proof proof, const Subject& subject, const std::vector<Mark>& marks)
{
    if (judges_deadlines_) {
        broken(rule, proof, subject, marks);
    }
}

void Ledger::judge(const Rule& rule, bool holds, Proof proof, const Subject& subject, const std::vector<Mark>& marks)
{
    if (!holds) {
        broken(rule, proof, subject, marks);
    } else if (const auto earlier = entries_.find({rule.router, rule.requirement});
               earlier == entries_.end() || earlier->second.standing < Standing::held) {
        const Subject placed = located(subject, rule, marks);
        enter(rule, Standing::held, placed.sentence(), marks, placed);
    }
}

void Ledger::cannot_tell(const Rule& rule, const std::string& why, const std::vector<Mark>& marks)
{
    enter(rule, Standing::untold, "undecided: " + why, marks);
}

void Ledger::remark(const Rule& rule, std::string observed, const std::vector<Mark>& marks)
{
    Observation observation{std::string(rule.requirement), std::move(observed)};
    for (const Mark& mark : marks) {
        if (mark) {
            observation.frames.push_back(mark.frame);
        }
    }
    remarks_.try_emplace({rule.router, rule.requirement}, std::move(observation));
}

std::vector<Observation> Ledger::remarks(const std::function<bool(const std::string&)>& is_judged) const
{
    std::vector<Observation> all;
    for (const auto& [key, observation] : remarks_) {
        if (is_judged(key.first)) {
            all.push_back(observation);
        }
    }
    return all;
}

void Ledger::enter(const Rule& rule, Standing standing, std::string observed, const std::vector<Mark>& marks,
                   const Subject& subject)
{
    const auto [position, is_new] = entries_.try_emplace({rule.router, rule.requirement});
    if (!is_new && position->second.standing >= standing) {
        return;
    }
    constexpr std::array outcomes{Outcome::open, Outcome::held, Outcome::undecided, Outcome::violated};
    position->second = {
        standing, {outcomes.at(static_cast<std::size_t>(standing)), rule.expected, std::move(observed), {}, subject}};
    for (const Mark& mark : marks) {
        if (mark) {
            position->second.finding.frames.push_back(mark.frame);
        }
    }
    if (subject.frame != 0) {
        position->second.finding.frames.push_back(subject.frame);
    }
}

Judgement Ledger::conclude(const Catalogue& catalogue, const std::function<bool(const std::string&)>& is_judged) const
{
    std::vector<Check> checks;
    std::vector<Observation> observations = remarks(is_judged);
    for (const auto& [key, entry] : entries_) {
        const auto& [router, id] = key;
        if (!is_judged(router)) {
            continue;
        }
        const Requirement& requirement = catalogue.at(id);
        if (entry.standing == Standing::untold) {
            observations.push_back({requirement.id, router + ": " + entry.finding.observed, entry.finding.frames});
        } else {
            checks.push_back(to_check(requirement, entry.finding));
            checks.back().router = router;
            checks.back().subject.router = router;
            checks.back().from_monitor = true;
        }
    }
    const bool checked = !checks.empty();
    Judgement judgement = judge::conclude(std::move(checks));
    judgement.observations = std::move(observations);
    if (account && account->ending == Ending::unknown) {
        judgement.verdict = checked ? judgement.verdict : Verdict::pass;
        judgement.raise(Verdict::inconclusive, "the capture does not show how the restart ended: " + unfinished);
    }
    return judgement;
}

std::string span(const Mark& from, const Mark& to)
{
    return fmt::format("{:.1f} s", in_seconds(to.time - from.time));
}

} // namespace gracecheck::judge::monitors
