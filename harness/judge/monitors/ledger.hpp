// Collects the monitors' findings for one restart or link, and keeps the worst for each rule.
#pragma once

#include "judge/account.hpp"
#include "judge/assumptions.hpp"
#include "judge/verdict.hpp"
#include "wire/frame.hpp"

#include <functional>
#include <map>
#include <set>

namespace gracecheck::judge::monitors {

/// A frame that has been seen, or none.
struct Mark {
    std::size_t frame = 0;
    Time time{};

    explicit operator bool() const { return frame != 0; }
    /// By the order in which they were seen, as far as their times and numbers tell it. None comes before any.
    [[nodiscard]] bool is_after(const Mark& other) const
    {
        return frame != 0 && std::pair(time, frame) > std::pair(other.time, other.frame);
    }
};

/// What it takes for the evidence of a violation to be beyond doubt. Short of that, the check is undecided.
enum class Proof : std::uint8_t {
    form,         ///< Nothing: one frame shows it.
    frames,       ///< That the time stamps are sound, and that the frames decode.
    repetition,   ///< Also that it happens twice or no frame is missing, since one lost frame would explain it.
    completeness, ///< Also that no frame is missing.
};

/// One requirement, held against one router.
struct Rule {
    std::string_view requirement; ///< It has to last as long as the program.
    std::string router;
    std::string expected;
};

/// A router, and a requirement that the router has violated.
using Violation = std::pair<std::string, std::string_view>;

/// What the monitors have found about one restart or one link. Of each rule it keeps the worst finding.
class Ledger {
public:
    Ledger(const Assumptions& assumed, wire::Protocol its_protocol, bool judges_deadlines)
        : protocol(its_protocol), assumed_(&assumed), judges_deadlines_(judges_deadlines)
    {
    }

    void note(Mark mark, std::string text);
    /// From now on only the form of a frame proves a violation. `why` is a clause.
    void doubt(const std::string& why);
    [[nodiscard]] bool is_in_doubt() const { return !doubt_.empty(); }
    /// The capture lacks a frame between these two. Unless the capture is known to be complete, the result is then no
    /// pass, and a violation whose evidence spans that time is undecided. `what` is a noun phrase.
    void note_gap(Mark from, Mark to, const std::string& what);

    /// The violations whose evidence is more than the form of one frame.
    [[nodiscard]] std::set<Violation> timed_violations() const;
    /// Makes those of them undecided that are in `violations`. `why` is a clause.
    void suspect(const std::set<Violation>& violations, const std::string& why);

    void held(const Rule& rule, std::string observed, const std::vector<Mark>& marks);
    // The observed text is the subject's sentence. The subject's frame is the last of the marks unless it names one.
    void broken(const Rule& rule, Proof proof, const Subject& subject, const std::vector<Mark>& marks);
    /// Like `broken`, for something that came too late, or too early for a race to be ruled out.
    void untimely(const Rule& rule, Proof proof, const Subject& subject, const std::vector<Mark>& marks);
    void judge(const Rule& rule, bool holds, Proof proof, const Subject& subject, const std::vector<Mark>& marks);
    /// Records that the rule could not be checked. This does not affect the verdict, and any other result replaces it.
    void cannot_tell(const Rule& rule, const std::string& why, const std::vector<Mark>& marks = {});

    /// Reports a gap or a change that the RFC permits. Only a rule's first remark is kept.
    void remark(const Rule& rule, std::string observed, const std::vector<Mark>& marks);
    [[nodiscard]] std::vector<Observation> remarks(const std::function<bool(const std::string&)>& is_judged) const;

    /// With the checks on the routers that `is_judged` picks.
    [[nodiscard]] Judgement conclude(const Catalogue& catalogue,
                                     const std::function<bool(const std::string&)>& is_judged) const;

    wire::Protocol protocol;
    std::optional<Account> account; ///< For a restart.
    std::size_t link = 0;           ///< For a link.
    std::string unfinished;         ///< Why the ending is unknown.

private:
    /// From the best to the worst.
    enum class Standing : std::uint8_t { untold, held, suspected, broken };

    struct Entry {
        Standing standing = Standing::untold;
        Finding finding;
        /// For a violation that is more than the form of one frame, the times of its first and its last frame.
        std::optional<std::pair<Time, Time>> evidence;
    };

    struct Gap {
        Time from;
        Time to;
        std::string what;
    };

    static void suspect(Entry& entry, const std::string& why);

    void enter(const Rule& rule, Standing standing, std::string observed, const std::vector<Mark>& marks,
               const Subject& subject = {});

    const Assumptions* assumed_;
    bool judges_deadlines_;
    std::string doubt_;
    std::vector<Gap> gaps_;
    std::map<std::pair<std::string, std::string_view>, Entry> entries_;
    std::map<std::pair<std::string, std::string_view>, Observation> remarks_;
};

/// "1.5 s", for the time from one frame to another.
std::string span(const Mark& from, const Mark& to);

} // namespace gracecheck::judge::monitors
