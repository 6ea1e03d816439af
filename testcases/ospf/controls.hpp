// The runs on a fresh DUT that show whether a helper's failure has a plainer cause than the case is about.
#pragma once

#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {

/// Runs a control if a failed check calls for one. If the control fails too, the earlier check becomes undecided.
void run_control_if_needed(const Proceedings& so_far, const Options& options);

} // namespace gracecheck::testcases::ospf
