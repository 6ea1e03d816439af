#pragma once

#include "report/report.hpp"

namespace gracecheck::report {

struct Part {
    std::filesystem::path folder;
    Report report;
};

/// Throws std::runtime_error, with the folder and the cause, if it holds no report that this version reads.
Part read_part(const std::filesystem::path& folder);

/// One report of the cases of all the parts. Throws std::runtime_error if they are of different DUTs or runs, if a
/// case stands in two of them, or if a shard or a case is missing.
Report merge(const std::vector<Part>& parts);

/// The paths of a case's evidence, from its report's folder.
std::vector<std::string> evidence_of(const CaseResult& result);

/// What the shards of one run have in common: a digest of the ids of its cases.
std::string selection_digest(std::vector<std::string_view> ids);

} // namespace gracecheck::report
