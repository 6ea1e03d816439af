#pragma once

#include "judge/account.hpp"
#include "judge/census.hpp"
#include "judge/verdict.hpp"
#include "wire/time.hpp"

#include <filesystem>
#include <optional>

/// The one result model. Every format is rendered from it.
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

struct Comparison {
    Change change = Change::none;
    std::string detail; ///< What differs, or else the baseline's notes on what the case breaks.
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

    [[nodiscard]] Change change() const { return comparison ? comparison->change : Change::none; }
    /// It fails or warns just as the baseline says.
    [[nodiscard]] bool is_known_failure() const;
};

struct Report {
    std::string dut_name;
    std::string dut_version;
    Duration wall{};
    std::vector<CaseResult> cases;
    std::vector<std::string> not_run; ///< The selected cases that had not finished when the report was written.
    std::string baseline;             ///< The file that the results were held against, if any.
    std::optional<Shard> shard;
    std::vector<judge::Census> captures; ///< Those that were analysed.

    [[nodiscard]] std::size_t count(judge::Verdict verdict) const;
    /// Whether any case ended as pass, fail or warn.
    [[nodiscard]] bool judged_anything() const;
};

namespace exit_status {
inline constexpr int ok = 0;
inline constexpr int failed = 1;
inline constexpr int trouble = 2; ///< Bad usage, a set-up problem, an error, or nothing judged.
inline constexpr int inconclusive = 3;
} // namespace exit_status

int exit_status_of(const Report& report);

std::string to_json(const Report& report);
std::string to_junit(const Report& report);

/// Throws std::runtime_error if the text is no report, or of a later format.
Report report_from_json(std::string_view json);

// How a result gets from its case's process to the runner.
std::string to_json(const CaseResult& result);
CaseResult case_from_json(std::string_view json);

/// How a restart went, and its timeline. Empty if the result is not that of one.
std::string tell(const CaseResult& result);
/// What a capture holds, and what of it could not be read.
std::string tell(const judge::Census& census);
/// The results of an interoperability run, as a Markdown table for each pair. Empty if there are none.
std::string to_matrix(const Report& report);

/// Each check that did not hold, with expected above observed, then the evidence and the command to run it again.
/// Paths are given from `folder`.
std::string explain(const CaseResult& result, const std::filesystem::path& folder);

/// `text` with each control character and each octet that is not valid UTF-8 written as \xNN.
std::string printable(std::string_view text);

} // namespace gracecheck::report
