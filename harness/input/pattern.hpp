// Matches case ids against the shell patterns that select cases.
#pragma once

#include <string>
#include <vector>

namespace gracecheck::input {

/// The case ids that a pattern selects. It is a shell pattern in which `*` also matches `/`, and it also selects all
/// that lies below it.
std::vector<std::string_view> matching(const std::string& pattern, const std::vector<std::string_view>& ids);

/// The complaint about a pattern that selects none, with the nearest one that does.
std::string no_match(const std::string& pattern, const std::vector<std::string_view>& ids);

} // namespace gracecheck::input
