// Groups a report's violations into problems, and ranks the problems by their harm.
#pragma once

#include "report/report.hpp"

namespace gracecheck::report {

/// One thing that a router did wrong, in any number of cases. Cases are given as positions in the report.
struct Problem {
    std::string title; ///< What the router did.
    judge::Verdict verdict = judge::Verdict::warn;
    judge::Harm harm{};
    /// The most that one case lost, without the loss that the case intended. None if no case could measure it.
    std::optional<Duration> traffic_lost;
    std::vector<std::string> requirements;
    std::vector<std::size_t> cases;
    std::vector<std::size_t> new_cases;  ///< Those for which the baseline does not know the problem.
    std::string dut;                     ///< The router at fault, in an interoperability run.
    std::size_t example = 0;             ///< A new case if there is one, and one that shows the harm.
    const judge::Check* check = nullptr; ///< In that case.

    /// "Traffic lost for 6.5 s" or "Form only".
    [[nodiscard]] std::string harm_in_words() const;
    [[nodiscard]] const judge::Check& check_in(const CaseResult& result) const;
};

/// The worst first. A problem's number is its position, counted from 1.
std::vector<Problem> problems_of(const Report& report);

/// "3 problems: 1 loses traffic, and 2 are of form only." or "No problem was found."
std::string headline_of(const Report& report, const std::vector<Problem>& problems);

} // namespace gracecheck::report
