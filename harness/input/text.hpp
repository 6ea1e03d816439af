// Reads text files that users write, and suggests the nearest name for a misspelled name.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace gracecheck::input {

inline constexpr std::size_t mebibyte = 1U << 20U;

/// A file's content. Throws std::runtime_error, with the cause but not the path, also if it is over the limit.
std::string read_file(const std::filesystem::path& path, std::size_t limit_in_mebibytes = 1);

/// UTF-8 with no byte-order mark, from UTF-8 or UTF-16 with or without one.
/// Throws std::runtime_error for what is no such text.
std::string to_utf8(std::string_view content);

/// "; did you mean 'x'?" with the known name that is nearest to a misspelt one, or nothing if none is known.
std::string suggestion(std::string_view name, const std::vector<std::string_view>& known);

} // namespace gracecheck::input
