// Renders the conformance statement: a document of its own, to print and to sign.
#pragma once

#include "report/report.hpp"

namespace gracecheck::report {

inline constexpr std::string_view statement_name = "statement.html";

/// The statement and report.json each have the other's digest. The statement's digest is therefore taken with zeros
/// in the place of the digest of report.json, and this is the text with those zeros.
std::string to_blank_statement(const Report& report);
/// Returns nothing if the text does not have `from` in that place.
std::optional<std::string> with_digest_replaced(std::string statement, std::string_view from, std::string_view to);
inline constexpr std::string_view blank_digest = "0000000000000000000000000000000000000000000000000000000000000000";

/// The text of the templates in page/, by name.
std::map<std::string_view, std::string_view> page_templates();

} // namespace gracecheck::report
