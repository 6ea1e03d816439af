// The result model from which every report format is rendered.
#pragma once

#include "judge/account.hpp"
#include "judge/capture_statistics.hpp"
#include "judge/verdict.hpp"
#include "wire/time.hpp"

#include <filesystem>
#include <map>
#include <optional>
#include <set>

namespace gracecheck::report {

/// How a case's result differs from the baseline.
enum class Change : std::uint8_t {
    none,
    new_failure,
    unexpected_pass,
    became_unsupported,
    became_supported,
    undecided
};

/// Their names in report.json, in the same order.
inline constexpr std::array<std::string_view, 6> change_names{
    "none", "new-failure", "unexpected-pass", "became-unsupported", "became-supported", "undecided"};

inline constexpr std::array<std::string_view, 6> change_headings{"",
                                                                 "New failures",
                                                                 "Unexpected passes",
                                                                 "Became unsupported",
                                                                 "Became supported",
                                                                 "Inconclusive, or ended in an error"};

struct Comparison {
    Change change = Change::none;
    std::string detail;                   ///< What differs, or else the baseline's notes on what the case breaks.
    std::set<std::string> new_violations; ///< The requirements, for a new failure.
};

/// One of `count` parts of a run, counted from 1.
struct Shard {
    static constexpr std::size_t max_count = 1000;

    std::size_t index = 0;
    std::size_t count = 0;
    std::string selection; ///< A digest of the cases of all the parts.
};

/// Where a result stands in the matrix of an interoperability run.
struct Pairing {
    std::string restarter;
    std::string helper;
    std::optional<Duration> lost; ///< Traffic, in the direction that lost more.
};

/// One way in which a repeated case ended.
struct Repeat {
    judge::Verdict verdict{};
    std::set<std::string> broken; ///< Requirements.
    std::size_t count = 0;
};

/// A result that a later attempt has replaced.
struct EarlierAttempt {
    judge::Verdict verdict{};
    std::string reason;
    std::vector<judge::Check> checks;
    std::vector<std::string> evidence; ///< The capture first.
};

struct CaseResult {
    std::string id;
    std::string title;
    judge::Judgement judgement;
    Duration duration{};
    // Paths from the report's folder. They are empty where the case did not run.
    std::string capture;
    std::string log;
    std::vector<std::string> configuration;
    std::string rerun;                     ///< The command that runs this case alone.
    std::string first_attempt;             ///< If this is a second attempt, why the first was inconclusive.
    std::optional<Comparison> comparison;  ///< If there is a baseline.
    std::optional<judge::Account> restart; ///< If the monitors' account of one is the result.
    std::optional<Pairing> pairing;
    std::vector<std::string> requirements; ///< Those that the case is there to test.
    std::vector<Repeat> repeats;           ///< If it was run more than once, the commonest first.
    /// The evidence could not be written because the disk is full. The run stops, so no report stores this flag.
    bool disk_full = false;
    std::vector<std::string> attachments; ///< Further evidence, such as the output of `on_failure` and core dumps.
    std::vector<std::string> notes;       ///< What a daemon has reported about itself. A note decides no verdict.
    std::map<std::string, double> measurements;   ///< What a check of `doctor` has measured.
    std::vector<EarlierAttempt> earlier_attempts; ///< The results that `--rerun-failed` has replaced, the oldest first.

    // The first two parts of its id, after any "user/".
    [[nodiscard]] std::string_view protocol() const;
    [[nodiscard]] std::string_view role() const;
    /// The requirements of its checks that fail or warn.
    [[nodiscard]] std::set<std::string> broken() const;
    /// How its repeats or attempts ended, if not all alike: "9 pass, 1 fail (ID)". Otherwise empty.
    [[nodiscard]] std::string instability() const;
    /// Whether it ended as pass, fail or warn.
    [[nodiscard]] bool is_judged() const;
    /// It is an interoperability scenario that passes and loses no traffic.
    [[nodiscard]] bool is_clean() const;
    [[nodiscard]] Change change() const { return comparison ? comparison->change : Change::none; }
    /// It fails or warns just as the baseline says.
    [[nodiscard]] bool is_known_failure() const;
};

/// What of a profile decides verdicts. Its commands and files may hold keys, and are left out.
struct ProfileSummary {
    struct Protocol {
        std::string name;
        std::string edition; ///< Of IS-IS.
        std::vector<std::string> capabilities;
        std::map<std::string, std::int64_t> timers;
    };

    std::string name;
    std::string reached_as;
    Duration tolerance{};
    std::vector<Protocol> protocols;
    std::string digest; ///< Of the whole profile, except for its secrets.
};

/// How a report, or one shard of it, was made.
struct Origin {
    std::string version; ///< gracecheck's.
    std::string command;
    std::string kernel;
    std::string date;
    std::optional<std::uint64_t> seed; ///< None if nothing was left to chance.
    std::optional<double> speed;       ///< Of the clock against real time. None if no real clock was used.
    std::vector<ProfileSummary> profiles;
    std::string program_digest; ///< Tells two builds of one version apart.
    std::optional<std::size_t> size;
    std::size_t repeat = 1;
};

/// What `explore` did in one role.
struct Exploration {
    /// Walks that violate one requirement in the same way.
    struct Finding {
        std::string requirement;
        std::size_t walks = 0;
        std::string standing; ///< "new", "known" if the baseline has the requirement, or "unconfirmed".
        std::string case_id;  ///< The case in the report that shows the finding.
        std::string scenario; ///< The path of the shrunk walk, for a new finding.
    };

    std::string role;                         ///< protocol/role
    std::map<std::string, std::size_t> walks; ///< By verdict.
    std::size_t transitions = 0;
    std::size_t all_transitions = 0;
    std::size_t pairs = 0;
    std::size_t all_pairs = 0;
    std::vector<Finding> findings;
};

/// What only the user knows, for the conformance statement. Each may be empty.
struct Attestation {
    std::string tester;
    std::string model;
    std::string serial_number;

    bool operator==(const Attestation&) const = default;
};

struct Report {
    std::string dut_name;
    std::string dut_version;
    Duration wall{};
    std::vector<CaseResult> cases;
    std::vector<std::string> not_run; ///< The selected cases that had not finished when the report was written.
    std::string baseline;             ///< The file that the results were held against, if any.
    std::optional<Shard> shard;
    std::vector<judge::CaptureStatistics> captures; ///< Those that were analysed.
    std::vector<Origin> origins;
    // The catalogue as it was when the results were reached.
    std::vector<judge::Requirement> requirements;
    std::vector<judge::Document> documents;
    /// If this report only puts others side by side, their folders.
    std::vector<std::string> compared;
    std::map<std::string, std::string> digests; ///< The SHA-256 of each file, by its path.
    /// The cases in `not_run` did not fit into `--budget`. The run then has the exit status of its results.
    bool is_out_of_budget = false;
    std::vector<Exploration> explorations;
    Attestation attestation;
    /// The statement shows the digest of report.json. This is the statement's digest with zeros in that place.
    std::string statement_digest;

    void adopt(const judge::Catalogue& catalogue);
    /// Gives a report from an earlier version the titles and harms of violations, which that version did not store.
    void supplement(const judge::Catalogue& catalogue);

    [[nodiscard]] std::size_t count(judge::Verdict verdict) const;
    /// Whether any case ended as pass, fail or warn, or any check of a captured restart held.
    [[nodiscard]] bool judged_anything() const;
    [[nodiscard]] bool was_interrupted() const { return !not_run.empty() && !is_out_of_budget; }
};

namespace exit_status {
inline constexpr int ok = 0;
inline constexpr int failed = 1;
inline constexpr int trouble = 2; ///< Bad usage, a set-up problem, an error, or nothing judged.
inline constexpr int inconclusive = 3;
inline constexpr int cannot_be_tested = 125; ///< `git bisect run` skips the commit.
} // namespace exit_status

int exit_status_of(const Report& report);
/// The exit status for `git bisect run`: 1 for any violation that the baseline does not know, even a warning.
int bisect_status_of(const Report& report);

std::string to_json(const Report& report, bool is_indented = true);
std::string to_junit(const Report& report);

/// Throws std::runtime_error if the text is no report, or of a later format.
Report report_from_json(std::string_view json);

// How a result gets from its case's process to the runner.
std::string to_json(const CaseResult& result);
CaseResult case_from_json(std::string_view json);

/// "Completed in 13.1 s; 13 checks held, 1 undecided". Empty if the result is not that of a restart.
std::string outcome_of(const CaseResult& result);
/// "2026-03-01 14:22:07.123 UTC"
std::string date_of(Duration since_1970);
/// Why an interoperability scenario loses traffic although it passes. Empty for any other result.
std::string cause_of_loss(const CaseResult& result);
/// "1 case" or "3 cases".
std::string counted(std::size_t count, std::string_view noun);
/// How a restart went, and its timeline. Empty if the result is not that of one.
std::string describe(const CaseResult& result);
/// What a capture holds, and what of it could not be read.
std::string describe(const judge::CaptureStatistics& statistics);
/// The walks, the coverage and the findings of one role, in lines of text.
std::string describe(const Exploration& exploration);
/// The results of an interoperability run, as a Markdown table for each pair. Empty if there are none.
std::string to_matrix(const Report& report);
/// Restarters against helpers, each with its count of clean scenarios. The first row has the headings.
std::vector<std::vector<std::string>> matrix_overview(const Report& report);

/// Each check that did not hold, with expected above observed, then the evidence and the command to run it again.
/// Paths are given from `folder`.
std::string explain(const CaseResult& result, const std::filesystem::path& folder);

/// The paths of a case's evidence, from its report's folder.
std::vector<std::string> evidence_of(const CaseResult& result);

/// `text` with each control character and each octet that is not valid UTF-8 written as \xNN.
std::string printable(std::string_view text);

} // namespace gracecheck::report
