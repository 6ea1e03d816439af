// Summarizes a report's results by requirement, protocol and role.
#pragma once

#include "report/report.hpp"

/// A report's results, by requirement. Cases are given as positions in the report.
namespace gracecheck::report {

/// A requirement that was broken.
struct Finding {
    std::size_t example = 0;             ///< The case that shows it most plainly.
    const judge::Check* check = nullptr; ///< In that case.
    std::vector<std::size_t> cases;
};

/// The worst first: a crash, then each MUST, then each SHOULD, and among equals that which more cases show.
std::vector<Finding> findings_of(const Report& report);
/// The requirements that were broken while cases were being set up, less those that `findings_of` has.
std::vector<Finding> set_up_flaws_of(const Report& report);

/// What one case says about one requirement. The first in this order is what several say together.
enum class RequirementStatus : std::uint8_t {
    fail,
    warn,
    inconclusive,
    pass,
    observed,    ///< The DUT is free to choose, and its choice was recorded.
    not_reached, ///< The case ended before it came to this.
    unsupported,
};

inline constexpr std::array<std::string_view, 7> status_names{"fail",     "warn",        "inconclusive", "pass",
                                                              "observed", "not-reached", "unsupported"};

/// By requirement and case. A requirement that no case of the report is about has no entry.
std::map<std::string, std::map<std::size_t, RequirementStatus>> statuses_of(const Report& report);

using Counts = std::array<std::size_t, judge::all_verdicts.size()>;

/// By protocol and role.
std::map<std::pair<std::string, std::string>, Counts> counts_of(const Report& report);

/// Each note, with the ids of the cases that have the note.
std::map<std::string, std::vector<std::string>> notes_of(const Report& report);

/// The cases that are unsupported, by their reason. The commonest reason comes first.
std::vector<std::pair<std::string, std::vector<std::size_t>>> unsupported_of(const Report& report);

/// The report is that of test cases against one router.
bool is_conformance_run(const Report& report);
/// One sentence on the roles in which no case was judged. Empty if there is none, or for another kind of report.
std::string untested_of(const Report& report);

/// The violated requirements that no cell of a state table stands for.
std::vector<Finding> findings_outside_tables(const Report& report);

/// "IS-IS" for "isis", and "RFC 3623" for "rfc3623".
std::string protocol_name(std::string_view id);
std::string document_name(std::string_view id);

} // namespace gracecheck::report
