// Renders a report or a comparison as summary.md.
#pragma once

#include "report/comparison.hpp"

/// summary.md, for a pull request or a CI step. However long the report is, it stays under 1 MiB.
namespace gracecheck::report {

/// `folder` is the report's, as the user named it.
std::string to_markdown(const Report& report, const std::string& folder = "gracecheck-report");
std::string to_markdown(const SideBySide& comparison);

} // namespace gracecheck::report
