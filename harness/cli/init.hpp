// Writes a starter profile, for `gracecheck init`.
#pragma once

#include <string>
#include <vector>

namespace gracecheck::cli {

/// The names that `init --from` takes.
std::vector<std::string_view> profile_models();

/// Writes a profile to begin from. Throws std::runtime_error if there is no such model, or the file exists.
void write_profile(const std::string& path, const std::string& model);

} // namespace gracecheck::cli
