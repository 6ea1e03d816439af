// Gives access to the built-in requirements and state tables.
#pragma once

#include "judge/requirement.hpp"

#include <map>

namespace gracecheck::testcases {

/// The text of each file in requirements/, by name.
std::map<std::string_view, std::string_view> requirement_documents();
/// The same for the state tables in tables/.
std::map<std::string_view, std::string_view> table_documents();

/// The requirements of every document in requirements/.
const judge::Catalogue& catalogue();

} // namespace gracecheck::testcases
