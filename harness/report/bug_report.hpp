// Exports one problem as a directory that can be sent to the router's maintainer.
#pragma once

#include "report/problems.hpp"

namespace gracecheck::report {

inline constexpr std::string_view problems_folder = "problems";
inline constexpr std::string_view bug_report_name = "bug-report.md";

/// "problems/3/bug-report.md", for the problem at position 2.
std::string path_of_bug_report(std::size_t position);

/// Writes the bug report, with copies of its evidence beside it. Returns the paths of the files, from `folder`.
std::vector<std::string> write_bug_report(const Report& report, const Problem& problem, std::size_t position,
                                          const std::filesystem::path& folder);

} // namespace gracecheck::report
