#include "judge/query.hpp"

#include <fmt/core.h>

namespace gracecheck::judge {
namespace {

/// When a frame came, counted from the stimulus.
std::string moment(const Scope& scope, const Record& record)
{
    if (record.number == scope.stimulus->number) {
        return fmt::format("frame {}", record.number);
    }
    const double offset = in_seconds(record.time - scope.stimulus->time);
    return fmt::format("frame {}, {:.1f} s {} frame {}", record.number, std::abs(offset),
                       record.number < scope.stimulus->number ? "before" : "after", scope.stimulus->number);
}

CheckTiming timing_of(const Scope& scope, bool is_throughout)
{
    return {is_throughout, scope.window.begin - scope.stimulus->time, scope.window.end - scope.stimulus->time,
            scope.stimulus->number};
}

/// The DUT's first frame after the stimulus that is in the window and passes the test.
template <class Test>
const Record* first_in(const Scope& scope, Window window, const Test& test)
{
    for (const Record& record : scope.trace->records) {
        if (record.sender == Sender::dut && record.session == scope.stimulus->session &&
            record.number > scope.stimulus->number && window.contains(record.time) && test(record)) {
            return &record;
        }
    }
    return nullptr;
}

/// The reading that is in force as the window begins, then those within it.
std::vector<Sample> samples_in(const Scope& scope, const Condition& condition)
{
    std::vector<Sample> samples;
    for (Sample& next : sample(*scope.trace, scope.stimulus->session, condition)) {
        if (next.record->time <= scope.window.begin) {
            samples.clear();
        }
        if (next.record->time <= scope.window.end) {
            samples.push_back(std::move(next));
        }
    }
    return samples;
}

/// Completes a finding with a frame that decides it. `what` is a clause about that frame.
Finding found(const Scope& scope, Finding finding, Outcome outcome, std::string_view what, Subject subject,
              const Record& record)
{
    finding.outcome = outcome;
    finding.observed = fmt::format("{} ({})", what, moment(scope, record));
    finding.frames.push_back(record.number);
    finding.subject = std::move(subject);
    // A reading can be about an earlier frame than the one that gave it.
    if (finding.subject.frame == 0) {
        finding.subject.frame = record.number;
    } else if (finding.subject.frame != record.number) {
        finding.observed =
            fmt::format("{} ({})", what, moment(scope, scope.trace->records.at(finding.subject.frame - 1)));
        finding.frames.push_back(finding.subject.frame);
    }
    return finding;
}

Finding found(const Scope& scope, Finding finding, Outcome outcome, Subject subject, const Record& record)
{
    const std::string sentence = subject.sentence();
    return found(scope, std::move(finding), outcome, sentence, std::move(subject), record);
}

/// A case from outside the project may give a reading that has only a text.
Finding found(const Scope& scope, Finding finding, Outcome outcome, const Reading& reading, const Record& record)
{
    return found(scope, std::move(finding), outcome, reading.subject ? reading.subject.sentence() : reading.text,
                 reading.subject, record);
}

Finding found(const Scope& scope, Finding finding, Outcome outcome, const Pattern& pattern, const Record& match)
{
    if (Subject subject = pattern.subject ? pattern.subject(match) : Subject()) {
        return found(scope, std::move(finding), outcome, std::move(subject), match);
    }
    return found(scope, std::move(finding), outcome,
                 "the DUT sent " + (pattern.detail ? pattern.detail(match) : pattern.description),
                 about(match.frame).was_sent(), match);
}

/// Completes a finding for which no frame came.
Finding not_found(Finding finding, Outcome outcome, std::string what)
{
    finding.outcome = outcome;
    finding.subject = missing(std::move(what));
    finding.observed = finding.subject.sentence();
    return finding;
}

/// Says what the DUT sent in place of the expected frame: the same frame too late, or one with a wrong field.
Finding explained(const Scope& scope, Finding finding, const Pattern& pattern)
{
    if (const Record* late = first_in(scope, {scope.window.end, never}, pattern.matches)) {
        finding = found(scope, std::move(finding), Outcome::violated, pattern, *late);
        finding.subject.deviation = Deviation::late_packet;
        finding.observed.insert(0, "too late: ");
    } else if (pattern.near_miss) {
        const auto is_near = [&](const Record& each) { return static_cast<bool>(pattern.near_miss(each)); };
        if (const Record* near = first_in(scope, scope.window, is_near)) {
            const std::string absence = finding.subject.sentence();
            finding = found(scope, std::move(finding), Outcome::violated, pattern.near_miss(*near), *near);
            finding.observed = fmt::format("{}; {}", absence, finding.observed);
        }
    }
    return finding;
}

/// The reading that ended a condition, with the value that the last good one had.
Reading changed(Reading now, const Sample& before)
{
    const Subject& old = before.reading.subject;
    if (now.subject && old && now.subject.previous.empty() && old.observed != now.subject.observed &&
        (old.field == now.subject.field || now.subject.fact == Subject::Fact::withdrawn)) {
        const Value value = old.field == now.subject.field || old.entry.empty() ? old.observed : "listed " + old.entry;
        now.subject = std::move(now.subject).previously(value, old.frame != 0 ? old.frame : before.record->number);
    }
    return now;
}

} // namespace

Reading reading(bool holds, Subject subject)
{
    return {.holds = holds, .text = subject.sentence(), .subject = std::move(subject)};
}

Finding expecting(const Scope& scope, std::string expectation, bool is_throughout)
{
    const CheckTiming timing = timing_of(scope, is_throughout);
    return {.expected = fmt::format("{} {}", expectation, timing.str(fmt::format("frame {}", timing.stimulus))),
            .frames = {timing.stimulus},
            .expectation = std::move(expectation),
            .timing = timing};
}

std::string describe_window(const Scope& scope, std::string_view preposition)
{
    return timing_of(scope, preposition == "for").str(fmt::format("frame {}", scope.stimulus->number));
}

Finding if_alive(const Scope& scope, Finding finding)
{
    const std::size_t session = scope.stimulus->session;
    if (const std::optional<Silence> silence = find_silence(*scope.trace, session, scope.window)) {
        finding.outcome = Outcome::undecided;
        finding.observed = fmt::format("the DUT sent nothing after frame {}", silence->last_frame->number);
        finding.frames.push_back(silence->last_frame->number);
        return finding;
    }
    const auto alive = std::ranges::find_if(scope.trace->records, [&](const Record& record) {
        return record.session == session && record.shows_life() && record.time >= scope.window.end;
    });
    if (alive != scope.trace->records.end()) {
        finding.observed += fmt::format("; frame {} shows that the DUT was still running", alive->number);
        finding.frames.push_back(alive->number);
    } else {
        finding.outcome = Outcome::open;
    }
    return finding;
}

Condition operator!(Condition condition)
{
    return {std::move(condition.if_false), std::move(condition.if_true),
            [observe = std::move(condition.observe)](const Record& record) {
                std::optional<Reading> reading = observe(record);
                if (reading) {
                    reading->holds = !reading->holds;
                    reading->subject.expects_another = !reading->subject.expects_another;
                }
                return reading;
            }};
}

Condition both(Condition a, Condition b)
{
    return {a.if_true + " and " + b.if_true, a.if_false + " or " + b.if_false,
            [first = std::move(a.observe), second = std::move(b.observe),
             last = std::array<std::optional<Reading>, 2>()](const Record& record) mutable -> std::optional<Reading> {
                const std::array fresh{first(record), second(record)};
                auto& [one, other] = last;
                one = fresh[0] ? fresh[0] : one;
                other = fresh[1] ? fresh[1] : other;
                if (one && other && one->holds && other->holds) {
                    return !fresh[0] || (fresh[1] && fresh[1]->overtaken) ? fresh[1] : fresh[0];
                }
                for (const std::optional<Reading>& reading : fresh) {
                    if (reading && !reading->holds) {
                        return Reading{.holds = false, .text = reading->text, .subject = reading->subject};
                    }
                }
                return std::nullopt;
            }};
}

std::vector<Sample> sample(const Trace& trace, std::size_t session, const Condition& condition)
{
    std::vector<Sample> samples;
    const auto observe = condition.observe; // NOLINT(performance-unnecessary-copy-initialization): it has state.
    for (const Record& record : trace.records) {
        if (record.session == session && record.sender == Sender::dut) {
            if (std::optional<Reading> reading = observe(record)) {
                samples.push_back({&record, std::move(*reading)});
            }
        }
    }
    return samples;
}

std::optional<Silence> find_silence(const Trace& trace, std::size_t session, Window window)
{
    const Record* last = nullptr;
    const auto gap_until = [&](Time end) -> std::optional<Silence> {
        if (last == nullptr || end < window.begin || last->time > window.end) {
            return std::nullopt;
        }
        Time begin = last->time;
        for (const Window& outage : trace.outages) {
            if (outage.begin <= begin + trace.silence_limit && outage.end > begin) {
                begin = std::min(outage.end, end);
            }
        }
        return end - begin > trace.silence_limit ? std::optional(Silence{last, end - last->time}) : std::nullopt;
    };
    for (const Record& record : trace.records) {
        if (record.session == session && record.shows_life()) {
            if (const auto silence = gap_until(record.time)) {
                return silence;
            }
            last = &record;
        }
    }
    return gap_until(trace.sessions.at(session).end);
}

Finding dut_sends(const Scope& scope, const Pattern& pattern)
{
    Finding finding = expecting(scope, "the DUT sends " + pattern.description, false);
    if (const Record* match = first_in(scope, scope.window, pattern.matches)) {
        return found(scope, std::move(finding), Outcome::held, pattern, *match);
    }
    finding = not_found(std::move(finding), Outcome::violated, pattern.description);
    // The search for an explanation is worth its time only once the outcome is certain.
    const Finding alive = if_alive(scope, finding);
    return alive.outcome == Outcome::violated ? if_alive(scope, explained(scope, std::move(finding), pattern)) : alive;
}

Finding dut_never_sends(const Scope& scope, const Pattern& pattern)
{
    Finding finding = expecting(scope, "the DUT does not send " + pattern.description, true);
    if (const Record* match = first_in(scope, scope.window, pattern.matches)) {
        return found(scope, std::move(finding), Outcome::violated, pattern, *match);
    }
    return if_alive(scope, not_found(std::move(finding), Outcome::held, pattern.description));
}

Finding inspection(const Scope& scope, const Record& record, std::string expected, const Reading& reading)
{
    return found(scope, {.expected = std::move(expected), .frames = {scope.stimulus->number}},
                 reading.holds ? Outcome::held : Outcome::violated, reading, record);
}

Finding keeps(const Scope& scope, const Condition& condition)
{
    Finding finding = expecting(scope, condition.if_true, true);
    const std::vector<Sample> samples = samples_in(scope, condition);
    const bool held_at_first =
        !samples.empty() && samples.front().record->time <= scope.window.begin && samples.front().reading.holds;
    if (!held_at_first) {
        const bool begun = scope.trace->sessions.at(scope.stimulus->session).end >= scope.window.begin;
        finding.outcome = begun ? Outcome::undecided : Outcome::open;
        finding.observed = "the expected state did not hold at the start of the window";
        return finding;
    }
    const Sample* before = &samples.front();
    for (const Sample& each : samples) {
        const Reading& now = each.reading;
        if (!now.holds) {
            return found(scope, std::move(finding), Outcome::violated, changed(now, *before), *each.record);
        }
        if (now.overtaken && each.record->time > scope.window.begin) {
            const Reading passing{.text = *now.overtaken,
                                  .subject = now.overtaken_subject ? *now.overtaken_subject : Subject()};
            return found(scope, std::move(finding), Outcome::violated, changed(passing, *before), *each.record);
        }
        before = &each;
    }
    return if_alive(scope, found(scope, std::move(finding), Outcome::held, before->reading, *before->record));
}

Finding reaches(const Scope& scope, const Condition& condition)
{
    Finding finding = expecting(scope, condition.if_true, false);
    // A window at the end of a negative clause would read as if the clause had to hold throughout.
    finding.expected = fmt::format("{}, {}", describe_window(scope, "within"), condition.if_true);
    if (scope.trace->sessions.at(scope.stimulus->session).end < scope.window.begin) {
        return finding;
    }
    const std::vector<Sample> samples = samples_in(scope, condition);
    for (const Sample& each : samples) {
        if (each.reading.holds) {
            return found(scope, std::move(finding), Outcome::held, each.reading, *each.record);
        }
    }
    if (samples.empty()) {
        return if_alive(scope,
                        not_found(std::move(finding), Outcome::violated, "any packet of the kind that this needs"));
    }
    Reading last = samples.back().reading;
    last.subject.is_unchanged = true;
    last.text.insert(0, "at the end of the window, ");
    return if_alive(scope, found(scope, std::move(finding), Outcome::violated, last, *samples.back().record));
}

} // namespace gracecheck::judge
