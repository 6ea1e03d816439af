#include "judge/query.hpp"

#include <fmt/core.h>

namespace gracecheck::judge {
namespace {

/// When a frame came, counted from the stimulus.
std::string moment(const Scope& scope, const Record& record)
{
    const double offset = in_seconds(record.time - scope.stimulus->time);
    return fmt::format("frame {}, {:.1f} s {} frame {}", record.number, std::abs(offset),
                       record.number < scope.stimulus->number ? "before" : "after", scope.stimulus->number);
}

const Record* first_match(const Scope& scope, const Pattern& pattern)
{
    for (const Record& record : scope.trace->records) {
        if (record.sender == Sender::dut && record.session == scope.stimulus->session &&
            record.number > scope.stimulus->number && scope.window.contains(record.time) && pattern.matches(record)) {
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

Finding found(const Scope& scope, Outcome outcome, std::string expected, std::string_view what, const Record& record)
{
    return {outcome,
            std::move(expected),
            fmt::format("{} ({})", what, moment(scope, record)),
            {scope.stimulus->number, record.number}};
}

std::string it_did(const Pattern& pattern, const Record& match)
{
    return pattern.detail ? "it sent " + pattern.detail(match) : "it did";
}

} // namespace

std::string describe_window(const Scope& scope, std::string_view preposition)
{
    const double begin = in_seconds(scope.window.begin - scope.stimulus->time);
    const double end = in_seconds(scope.window.end - scope.stimulus->time);
    if (scope.window.begin == scope.stimulus->time) {
        return fmt::format("{} {:.1f} s after frame {}", preposition, end, scope.stimulus->number);
    }
    return fmt::format("between {:.1f} s and {:.1f} s after frame {}", begin, end, scope.stimulus->number);
}

Finding if_alive(const Scope& scope, Finding finding)
{
    const std::size_t session = scope.stimulus->session;
    if (const std::optional<Silence> silence = find_silence(*scope.trace, session, scope.window)) {
        finding.outcome = Outcome::undecided;
        finding.observed = fmt::format("the DUT fell silent after frame {}", silence->last_frame->number);
        finding.frames.push_back(silence->last_frame->number);
        return finding;
    }
    const auto alive = std::ranges::find_if(scope.trace->records, [&](const Record& record) {
        return record.session == session && record.shows_life() && record.time >= scope.window.end;
    });
    if (alive != scope.trace->records.end()) {
        finding.observed += fmt::format("; the DUT was still talking in frame {}", alive->number);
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
                        return Reading{false, reading->text};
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
    const std::string expected =
        fmt::format("the DUT sends {} {}", pattern.description, describe_window(scope, "within"));
    if (const Record* match = first_match(scope, pattern)) {
        return found(scope, Outcome::held, expected, it_did(pattern, *match), *match);
    }
    return if_alive(scope, {Outcome::violated, expected, "it did not", {scope.stimulus->number}});
}

Finding dut_never_sends(const Scope& scope, const Pattern& pattern)
{
    const std::string expected =
        fmt::format("the DUT does not send {} {}", pattern.description, describe_window(scope, "for"));
    if (const Record* match = first_match(scope, pattern)) {
        return found(scope, Outcome::violated, expected, it_did(pattern, *match), *match);
    }
    return if_alive(scope, {Outcome::held, expected, "it did not", {scope.stimulus->number}});
}

Finding inspection(const Scope& scope, const Record& record, std::string expected, const Reading& reading)
{
    return found(scope, reading.holds ? Outcome::held : Outcome::violated, std::move(expected), reading.text, record);
}

Finding keeps(const Scope& scope, const Condition& condition)
{
    const std::string expected = fmt::format("{} {}", condition.if_true, describe_window(scope, "for"));
    const std::vector<Sample> samples = samples_in(scope, condition);
    const bool held_at_first =
        !samples.empty() && samples.front().record->time <= scope.window.begin && samples.front().reading.holds;
    if (!held_at_first) {
        const bool begun = scope.trace->sessions.at(scope.stimulus->session).end >= scope.window.begin;
        return {begun ? Outcome::undecided : Outcome::open,
                expected,
                "that was not so when the window began",
                {scope.stimulus->number}};
    }
    for (const Sample& each : samples) {
        if (!each.reading.holds) {
            return found(scope, Outcome::violated, expected, each.reading.text, *each.record);
        }
        if (each.reading.overtaken && each.record->time > scope.window.begin) {
            return found(scope, Outcome::violated, expected, *each.reading.overtaken, *each.record);
        }
    }
    return if_alive(scope, found(scope, Outcome::held, expected, samples.back().reading.text, *samples.back().record));
}

Finding reaches(const Scope& scope, const Condition& condition)
{
    const std::string expected = fmt::format("{} {}", condition.if_true, describe_window(scope, "within"));
    if (scope.trace->sessions.at(scope.stimulus->session).end < scope.window.begin) {
        return {Outcome::open, expected};
    }
    const std::vector<Sample> samples = samples_in(scope, condition);
    for (const Sample& each : samples) {
        if (each.reading.holds) {
            return found(scope, Outcome::held, expected, each.reading.text, *each.record);
        }
    }
    if (samples.empty()) {
        return if_alive(scope, {Outcome::violated, expected, "no frame shows that", {scope.stimulus->number}});
    }
    return if_alive(scope,
                    found(scope, Outcome::violated, expected,
                          "it never came to that; last seen, " + samples.back().reading.text, *samples.back().record));
}

} // namespace gracecheck::judge
