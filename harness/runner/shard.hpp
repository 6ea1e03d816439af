// Splits a run into shards of about equal duration, for `--shard`.
#pragma once

#include "report/report.hpp"
#include "script/case.hpp"

namespace gracecheck::runner {

/// Reads "I/N". Throws std::runtime_error for anything else.
report::Shard parse_shard(const std::string& text);

/// The cases of one shard, in order. Each shard has about the same expected duration, and every machine that has this
/// program and this profile splits alike. Throws std::runtime_error if a shard would have nothing to judge.
std::vector<const script::Case*> share_of(const report::Shard& shard, const std::vector<const script::Case*>& cases,
                                          const dut::Profile& profile, const judge::Catalogue& catalogue);

} // namespace gracecheck::runner
