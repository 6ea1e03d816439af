// The list of scenarios that `gracecheck interop` runs for each ordered pair of DUTs.
#pragma once

#include "script/scenario.hpp"

namespace gracecheck::testcases {

/// What `interop` runs for each ordered pair of DUTs.
const std::vector<script::Scenario>& scenarios();

} // namespace gracecheck::testcases
