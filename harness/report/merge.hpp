// Reads stored reports, and merges the shards of one run into one report.
#pragma once

#include "report/report.hpp"

namespace gracecheck::report {

struct StoredReport {
    std::filesystem::path folder;
    Report report;
};

/// Throws std::runtime_error, with the folder and the cause, if it holds no report that this version reads.
StoredReport read_part(const std::filesystem::path& folder);
/// Throws std::runtime_error if a capture is missing, or if any evidence is not what the report has recorded.
void require_evidence(const StoredReport& part);

/// One report of the cases of all the parts of one group. Throws std::runtime_error if they are of different runs, if a
/// case stands in two of them, or if a shard or a case is missing.
Report merge(const std::vector<StoredReport>& parts);

/// The parts by the run that they belong to: all shards of one DUT's run, or whole runs of it that share no case.
std::vector<std::vector<StoredReport>> group(std::vector<StoredReport> parts);

/// What the shards of one run have in common: a digest of the ids of its cases.
std::string selection_digest(std::vector<std::string_view> ids);

} // namespace gracecheck::report
