// Formats the output of `gracecheck list` and `gracecheck coverage`.
#pragma once

#include "script/case.hpp"

namespace gracecheck::cli {

std::string list_text(const std::vector<const script::Case*>& cases);
std::string list_json(const std::vector<const script::Case*>& cases);
std::string coverage_text(const judge::Catalogue& catalogue, const std::vector<script::Case>& cases);
std::string coverage_json(const judge::Catalogue& catalogue, const std::vector<script::Case>& cases);

} // namespace gracecheck::cli
