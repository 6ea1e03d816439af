#pragma once

#include "judge/requirement.hpp"

namespace gracecheck::testcases {

/// The requirements of every document in requirements/.
const judge::Catalogue& catalogue();

} // namespace gracecheck::testcases
