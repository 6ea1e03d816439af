#include "judge/monitors/ledger.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors {
namespace {

constexpr std::size_t max_events = 200;
constexpr std::size_t max_gaps = 50;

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

std::pair<Time, Time> times_of(const std::vector<Mark>& marks)
{
    std::pair times{never, Time{}};
    for (const Mark& mark : marks) {
        times = mark ? std::pair(std::min(times.first, mark.time), std::max(times.second, mark.time)) : times;
    }
    return times;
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

void Ledger::note_gap(Mark from, Mark to, const std::string& what)
{
    if (assumed_->complete) {
        return;
    }
    if (gaps_.size() < max_gaps) {
        gaps_.push_back({from.time, to.time, what});
    } else {
        gaps_.back().to = to.time;
    }
}

std::set<Violation> Ledger::timed_violations() const
{
    std::set<Violation> found;
    for (const auto& [violation, entry] : entries_) {
        if (entry.evidence) {
            found.insert(violation);
        }
    }
    return found;
}

void Ledger::suspect(const std::set<Violation>& violations, const std::string& why)
{
    for (auto& [violation, entry] : entries_) {
        if (entry.evidence && violations.contains(violation)) {
            suspect(entry, why);
        }
    }
}

void Ledger::suspect(Entry& entry, const std::string& why)
{
    entry.standing = Standing::suspected;
    entry.evidence.reset();
    entry.finding.outcome = Outcome::undecided;
    entry.finding.observed = fmt::format("undecided, because {}: {}", why, entry.finding.observed);
}

void Ledger::held(const Rule& rule, std::string observed, const std::vector<Mark>& marks)
{
    enter(rule, Standing::held, std::move(observed), marks);
}

void Ledger::broken(const Rule& rule, Proof proof, const Subject& subject, const std::vector<Mark>& marks)
{
    const Subject placed = located(subject, rule, marks);
    const std::string observed = placed.sentence();
    const auto leave_undecided = [&](std::string_view why) {
        enter(rule, Standing::suspected, fmt::format("undecided, because {}: {}", why, observed), marks, placed);
    };
    if (assumed_->has_mutants) {
        leave_undecided("the tester sent mutated packets, or made a situation for which there is no rule");
        return;
    }
    if (proof != Proof::form && is_in_doubt()) {
        leave_undecided(doubt_);
        return;
    }
    const auto earlier = entries_.find({rule.router, rule.requirement});
    // The first frame is the cause, and another cause is another occasion.
    const bool repeated = earlier != entries_.end() && earlier->second.standing == Standing::suspected &&
                          earlier->second.finding.frames.front() != marks.front().frame;
    if (proof <= Proof::frames || assumed_->complete || (proof == Proof::repetition && repeated)) {
        const bool is_first = earlier == entries_.end() || earlier->second.standing != Standing::broken;
        enter(rule, Standing::broken, observed, marks, placed);
        if (is_first && proof != Proof::form) {
            entries_.at({rule.router, rule.requirement}).evidence = times_of(marks);
        }
    } else {
        leave_undecided("the capture may lack a frame");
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
    for (auto [key, entry] : entries_) {
        const auto& [router, id] = key;
        if (!is_judged(router)) {
            continue;
        }
        for (const Gap& gap : gaps_) {
            if (entry.evidence && gap.from <= entry.evidence->second && gap.to >= entry.evidence->first) {
                suspect(entry, "the capture lacks " + gap.what);
            }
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
    if (!gaps_.empty() && judgement.verdict == Verdict::pass) {
        judgement.raise(Verdict::inconclusive, "no violation is visible, but the capture lacks " + gaps_.front().what);
    }
    return judgement;
}

std::string span(const Mark& from, const Mark& to)
{
    return fmt::format("{:.1f} s", in_seconds(to.time - from.time));
}

} // namespace gracecheck::judge::monitors
