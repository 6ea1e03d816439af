// The commands `gracecheck report` and `gracecheck verify`.
#pragma once

#include "runner/baseline_gate.hpp"

namespace gracecheck::runner {

struct ReportOptions {
    report::Attestation attestation; ///< A value replaces that of the stored report.
    std::string signing_key;         ///< The file of a private key, or nothing.
    bool keeps_all_evidence = false; ///< In a comparison.
};

/// Writes every format of the reports in these folders to `target`: as one report if they are of one run, and else side
/// by side. Returns the exit status. Throws std::runtime_error, before it writes, if they do not fit together.
int merge_reports(const std::vector<std::string>& folders, const std::string& target, BaselineGate gate,
                  const judge::Catalogue& catalogue, std::ostream& out,
                  const ReportOptions& options = {.keeps_all_evidence = true});

/// Says which files of a report have changed, and returns the exit status. With the file of a public key or a
/// certificate, the report must be signed with that key.
int verify_report(const std::string& folder, std::ostream& out, const std::string& key = "");

} // namespace gracecheck::runner
