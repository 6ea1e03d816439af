#pragma once

#include "judge/verdict.hpp"
#include "wire/time.hpp"

#include <filesystem>

/// The one result model. Every format is rendered from it.
namespace gracecheck::report {

struct CaseResult {
    std::string id;
    std::string title;
    judge::Judgement judgement;
    Duration duration{};
    // Paths from the report's folder. They are empty where the case did not run.
    std::string capture;
    std::string log;
    std::vector<std::string> configuration;
    std::string rerun;         ///< The command that runs this case alone.
    std::string first_attempt; ///< If this is a second attempt, why the first was inconclusive.
};

struct Report {
    std::string dut_name;
    std::string dut_version;
    Duration wall{};
    std::vector<CaseResult> cases;
    std::vector<std::string> not_run; ///< The selected cases that had not finished when the report was written.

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

// How a result gets from its case's process to the runner.
std::string to_json(const CaseResult& result);
CaseResult case_from_json(std::string_view json);

/// Each check that did not hold, with expected above observed, then the evidence and the command to run it again.
/// Paths are given from `folder`.
std::string explain(const CaseResult& result, const std::filesystem::path& folder);

/// `text` with each control character and each octet that is not valid UTF-8 written as \xNN.
std::string printable(std::string_view text);

} // namespace gracecheck::report
