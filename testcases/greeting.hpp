// The adjacency checks that `gracecheck doctor` runs against a DUT.
#pragma once

#include "script/case.hpp"

namespace gracecheck::testcases {

/// What `doctor` runs: one plain adjacency for each protocol, and one for each kind of key.
/// They are no conformance cases, and are not among `all_cases`. Those with a key need a capability.
std::vector<script::Case> greetings();

} // namespace gracecheck::testcases
