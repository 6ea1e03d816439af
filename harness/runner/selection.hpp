// Selects cases by the patterns on the command line.
#pragma once

#include "script/case.hpp"

namespace gracecheck::runner {

/// The cases that match one of `patterns` (or all, if there is none) and none of `excluded`.
/// A case outside the default selection needs a pattern that has its keyword.
/// Throws std::runtime_error for a pattern that matches no case, which is most likely misspelt.
std::vector<const script::Case*> select(const std::vector<script::Case>& cases,
                                        const std::vector<std::string>& patterns,
                                        const std::vector<std::string>& excluded);
/// The same for any ids, by their positions.
std::vector<std::size_t> select(const std::vector<std::string_view>& ids, const std::vector<std::string>& patterns,
                                const std::vector<std::string>& excluded);

} // namespace gracecheck::runner
