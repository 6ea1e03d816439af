#pragma once

#include "report/report.hpp"
#include "runner/target.hpp"
#include "script/case.hpp"

namespace gracecheck::runner {

/// Runs one case against a fresh DUT, and leaves its evidence under the report's absolute `folder`.
/// Unless the DUT is simulated, this is only for use inside `dut::Site::fork`.
report::CaseResult run_case(const script::Case& test, Target& target, const judge::Catalogue& catalogue,
                            const std::filesystem::path& folder);

} // namespace gracecheck::runner
