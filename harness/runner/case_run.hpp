#pragma once

#include "report/report.hpp"
#include "script/case.hpp"

namespace gracecheck::runner {

/// Runs one case against a fresh DUT on veth links, and leaves its evidence under the report's absolute `folder`.
/// Only for use inside `lab::Process::isolate`.
report::CaseResult run_case(const script::Case& test, const dut::Profile& profile, const judge::Catalogue& catalogue,
                            const std::filesystem::path& folder);

} // namespace gracecheck::runner
