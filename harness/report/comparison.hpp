// Compares the reports of several DUTs or versions, case by case.
#pragma once

#include "report/report.hpp"

#include <functional>

namespace gracecheck::report {

/// How the last run stands to the first.
enum class Trend : std::uint8_t {
    worse,    ///< It breaks what the first kept.
    better,   ///< It keeps what the first broke, and breaks nothing new.
    between,  ///< They agree, but a run between them does not.
    coverage, ///< Not all runs judged it, or reached the same checks.
};

inline constexpr std::array<std::string_view, 4> trend_names{"worse", "better", "between", "coverage"};
inline constexpr std::array<std::string_view, 4> trend_headings{
    "Worse", "Better", "Different only in an intermediate run", "Not judged in every run"};

/// One case whose results are not all alike.
struct Difference {
    std::string id;
    Trend trend{};
    std::vector<const CaseResult*> results; ///< For each run. Null where it does not have the case.
    // Requirements, from the first run to the last.
    std::set<std::string> newly_broken;
    std::set<std::string> fixed;
};

struct SideBySide {
    /// It points into the runs, which have to outlive it.
    explicit SideBySide(const std::vector<Report>& all);

    const std::vector<Report>* runs;
    std::vector<std::string> labels;     ///< All different.
    std::vector<Difference> differences; ///< By trend, and then by id.
    std::size_t alike = 0;
    /// The runs are of one router, so the last run can be called better or worse than the first.
    bool is_one_router = true;

    /// `quoted` is applied to each label.
    [[nodiscard]] std::string heading_of(Trend trend,
                                         const std::function<std::string(std::string_view)>& quoted = printable) const;
    [[nodiscard]] const char* heading_of_alike() const { return is_one_router ? "Unchanged" : "The same result"; }
};

} // namespace gracecheck::report
