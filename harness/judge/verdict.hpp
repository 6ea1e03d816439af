// Verdicts, check results, and the judgement of a whole case.
#pragma once

#include "judge/account.hpp"
#include "judge/requirement.hpp"
#include "judge/subject.hpp"

#include <array>

namespace gracecheck::judge {

enum class Verdict : std::uint8_t { pass, fail, warn, unsupported, inconclusive, error };

inline constexpr std::array all_verdicts{Verdict::pass,        Verdict::fail,         Verdict::warn,
                                         Verdict::unsupported, Verdict::inconclusive, Verdict::error};

std::string_view name_of(Verdict verdict);
/// Throws std::invalid_argument for any other text than `name_of` gives.
Verdict parse_verdict(std::string_view name);

enum class Outcome : std::uint8_t {
    open, ///< The trace does not yet reach far enough.
    held,
    violated,
    undecided, ///< The trace reaches far enough, but proves nothing.
};

/// The window of a script's check, counted from its stimulus.
struct CheckTiming {
    bool is_throughout = false; ///< The expectation is for the whole window, and not for one moment in it.
    Duration begin{};
    Duration end{};
    std::size_t stimulus = 0; ///< Its frame number.

    /// "within 2.0 s after frame 7", where `stimulus_name` is "frame 7".
    [[nodiscard]] std::string str(std::string_view stimulus_name) const;
};

/// What a query found in a trace.
struct Finding {
    Outcome outcome = Outcome::open;
    std::string expected;
    std::string observed;
    std::vector<std::size_t> frames;
    Subject subject;
    std::string expectation; ///< `expected` without the window. Empty if there is no window.
    std::optional<CheckTiming> timing;
};

/// A stretch of time, counted from the capture's first frame.
struct Span {
    Duration begin{};
    Duration end{};
};

struct Check {
    Requirement requirement;
    Verdict verdict = Verdict::inconclusive;
    std::string expected;
    std::string observed;
    std::vector<std::size_t> frames;
    std::string router;         ///< Who is held to the requirement, where there is more than one DUT.
    std::optional<Span> window; ///< Where a script's check looked.
    Subject subject;
    std::string expectation; ///< `expected` without the window. A stored report does not keep it, nor what follows.
    std::optional<CheckTiming> timing;
    bool from_monitor = false; ///< A monitor made the check, and not the case's script.
    std::string blocked_by;    ///< The violated requirement that leaves this check undecided.
};

inline bool is_broken(const Check& check)
{
    return check.verdict == Verdict::fail || check.verdict == Verdict::warn;
}

/// What a DUT did where it is free to choose. It never affects the verdict.
struct Observation {
    std::string requirement;
    std::string observed;
    std::vector<std::size_t> frames;
};

/// A time in which the script has cut the path of the probes on purpose.
struct IntendedLoss {
    Span span;
    std::string reason; ///< A clause: "the neighbor has withdrawn the route".
    std::size_t lost = 0;
};

/// What became of one stream of probes over the whole case, whether or not a check judged it.
struct Loss {
    std::string destination;
    std::size_t sent = 0;
    std::size_t lost = 0;
    Duration longest_gap{};
    Span span;
    std::vector<Span> gaps;             ///< The longest, if there are very many, in order of time.
    std::vector<IntendedLoss> intended; ///< Their packets are part of `lost`.
};

/// Throws std::logic_error for a MAY, which nothing can violate.
Check to_check(const Requirement& requirement, Finding finding);

struct Judgement {
    Verdict verdict = Verdict::inconclusive;
    std::string reason;
    std::vector<Check> checks;
    std::vector<Observation> observations;
    std::vector<Loss> traffic;
    std::vector<Event> steps; ///< What the script did, each with the first frame from then on.
    /// Violations that happened while the case was being set up. Another case is responsible for them.
    std::vector<Check> set_up_flaws;

    /// Takes this verdict if it outranks the present one: error, fail, inconclusive, warn, pass.
    void raise(Verdict to, const std::string& why);
};

/// The verdict that the checks amount to. With no checks it is inconclusive.
/// A violation that follows the violation of a presupposed requirement becomes undecided, and does not count.
Judgement conclude(std::vector<Check> checks);

} // namespace gracecheck::judge
