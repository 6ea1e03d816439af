// Frame patterns, DUT conditions, and the queries that test them in a time window of a trace.
#pragma once

#include "judge/trace.hpp"
#include "judge/verdict.hpp"

#include <functional>
#include <map>
#include <memory>

namespace gracecheck::judge {

/// A kind of frame.
struct Pattern {
    std::string description; ///< A noun phrase: "a hello that names 192.0.2.2 as DR".
    std::function<bool(const Record&)> matches;
    /// Optional: what exactly matched, as a noun phrase.
    std::function<std::string(const Record&)> detail;
    /// Optional: the LSA, LSP or field that makes a matching frame match. By default that is the type of the packet.
    std::function<Subject(const Record&)> subject;
    /// Optional: for a frame that nearly matches, the field that differs. For any other frame, an empty subject.
    std::function<Subject(const Record&)> near_miss;
};

/// What one of the DUT's frames says about a condition.
struct Reading {
    bool holds = false;
    std::string text;
    /// If the same frame first said the opposite, how. An update can carry several instances of one LSA.
    std::optional<std::string> overtaken;
    Subject subject;
    /// The subject of `overtaken`.
    std::shared_ptr<const Subject> overtaken_subject;
};

/// The reading whose text is the subject's sentence.
Reading reading(bool holds, Subject subject);

/// A state of the DUT that its frames reveal, and that lasts until a later frame says otherwise.
struct Condition {
    std::string if_true;  ///< A clause: "the DUT advertises its adjacency to 198.18.0.2".
    std::string if_false; ///< The opposite clause.
    /// Sees the DUT's frames of one session in order, and may keep state. Each query runs its own copy.
    std::function<std::optional<Reading>(const Record&)> observe;
};

Condition operator!(Condition condition);
Condition both(Condition a, Condition b);

struct Sample {
    const Record* record = nullptr;
    Reading reading;
};

/// Every reading of a condition in one session.
std::vector<Sample> sample(const Trace& trace, std::size_t session, const Condition& condition);

/// A gap between the DUT's frames that is longer than the trace's limit.
struct Silence {
    const Record* last_frame = nullptr;
    Duration length{};
};

/// The first such gap that touches the window. None begins before the DUT's first frame or during an outage.
std::optional<Silence> find_silence(const Trace& trace, std::size_t session, Window window);

/// Where a query looks. The stimulus is a frame in the trace, which proves that it was sent.
struct Scope {
    const Trace* trace = nullptr;
    const Record* stimulus = nullptr;
    Window window;
    bool skips_intended_loss = false; ///< A traffic query leaves out the packets whose loss the script expects.
};

/// A finding that has only its expectation and its window so far, and cites the stimulus.
Finding expecting(const Scope& scope, std::string expectation, bool is_throughout);

/// "within 2.0 s after frame 7", where `preposition` is "within".
std::string describe_window(const Scope& scope, std::string_view preposition);

/// A finding that rests on the absence of frames needs a DUT that talked through the window and after it.
/// Until that is known it is open, and with a silent DUT it is undecided.
Finding if_alive(const Scope& scope, Finding finding);

/// The DUT sends such a frame in the window, and after the stimulus.
Finding dut_sends(const Scope& scope, const Pattern& pattern);
Finding dut_never_sends(const Scope& scope, const Pattern& pattern);
/// What a look at one of the DUT's frames found.
Finding inspection(const Scope& scope, const Record& record, std::string expected, const Reading& reading);
/// The condition holds as the window begins, and to its end.
Finding keeps(const Scope& scope, const Condition& condition);
/// The condition holds as the window begins, or comes to hold before its end.
Finding reaches(const Scope& scope, const Condition& condition);

} // namespace gracecheck::judge
