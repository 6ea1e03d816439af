// Builds the data from which the report page draws a result's topology, ladder diagram and packets.
#pragma once

#include "report/excerpt.hpp"
#include "report/json.hpp"

namespace gracecheck::report {

/// What the page draws a result's topology, ladder and packets from. page/types.d.ts gives its shape, as Ladder.
Json ladder_of(const CaseResult& result, const Excerpt& excerpt);

} // namespace gracecheck::report
