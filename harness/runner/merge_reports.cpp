#include "runner/merge_reports.hpp"

#include "report/folder.hpp"
#include "report/integrity.hpp"
#include "report/merge.hpp"
#include "report/overview.hpp"
#include "report/problems.hpp"
#include "report/terminal.hpp"
#include "runner/words.hpp"

#include <fmt/format.h>

#include <ostream>

namespace gracecheck::runner {
namespace {

namespace fs = std::filesystem;
using report::StoredReport;

/// The shards of one run, and what they are together.
struct Whole {
    report::Report report;
    std::map<std::string, fs::path> evidence; ///< Each file, and the folder that has it.
};

/// A comparison stands for its runs.
std::vector<StoredReport> read_parts(const std::vector<std::string>& folders, const std::string& target,
                                     bool& is_comparison)
{
    std::vector<StoredReport> parts;
    for (const std::string& folder : folders) {
        StoredReport part = report::read_part(folder);
        is_comparison = folders.size() == 1 && !part.report.compared.empty();
        const auto holds = [](const fs::path& outer, const fs::path& inner) {
            return *fs::relative(fs::absolute(inner), fs::absolute(outer)).begin() != "..";
        };
        if (holds(target, folder)) {
            throw std::runtime_error(
                fmt::format("writing to {} would replace {}; choose another --out", target, folder));
        }
        for (const std::string& run : part.report.compared) {
            if (!report::has_plain_file(folder, fs::path(run) / "report.json") ||
                holds(target, fs::path(folder) / run)) {
                throw std::runtime_error(fmt::format(
                    "{} does not contain its run {}, or writing to {} would replace that run", folder, run, target));
            }
            parts.push_back(report::read_part(fs::path(folder) / run));
        }
        if (part.report.compared.empty()) {
            parts.push_back(std::move(part));
        }
    }
    return parts;
}

Whole whole_of(const std::vector<StoredReport>& parts, const BaselineGate& gate, const judge::Catalogue& catalogue)
{
    Whole whole{merge(parts)};
    if (whole.report.requirements.empty()) {
        whole.report.adopt(catalogue);
    }
    whole.report.supplement(catalogue);
    for (const StoredReport& part : parts) {
        if (gate.path().empty() && part.report.baseline != parts.front().report.baseline) {
            throw std::runtime_error(
                fmt::format("{} and {} were not compared with the same baseline; choose a baseline with --baseline",
                            parts.front().folder.string(), part.folder.string()));
        }
        require_evidence(part);
        for (const report::CaseResult& result : part.report.cases) {
            // The results of an analysis share its capture.
            for (const std::string& path : evidence_of(result)) {
                if (const fs::path& owner = whole.evidence.emplace(path, part.folder).first->second;
                    owner != part.folder) {
                    throw std::runtime_error(
                        fmt::format("{} and {} overlap: both have {}", owner.string(), part.folder.string(), path));
                }
            }
        }
    }
    return whole;
}

void leave_out_what_is_missing(Whole& whole, std::ostream& out)
{
    const auto is_missing = [&](const std::string& path) { return !whole.evidence.contains(path); };
    if (const std::size_t count =
            std::erase_if(whole.evidence, [](const auto& each) { return !fs::exists(each.second / each.first); });
        count > 0) {
        out << fmt::format("Log and configuration files that are missing and were left out: {}.\n", count);
    }
    for (report::CaseResult& result : whole.report.cases) {
        std::erase_if(result.configuration, is_missing);
        std::erase_if(result.attachments, is_missing);
        for (report::EarlierAttempt& attempt : result.earlier_attempts) {
            std::erase_if(attempt.evidence, is_missing);
        }
        result.log = is_missing(result.log) ? "" : result.log;
    }
    std::erase_if(whole.report.digests, [&](const auto& each) { return is_missing(each.first); });
}

void copy_evidence(const Whole& whole, const report::Folder& folder)
{
    // Until the evidence is there, the report says that no case has finished.
    report::Report unfinished{whole.report.dut_name, whole.report.dut_version};
    std::ranges::transform(whole.report.cases, std::back_inserter(unfinished.not_run), &report::CaseResult::id);
    folder.write(unfinished);
    for (const auto& [path, owner] : whole.evidence) {
        const fs::path source = owner / path;
        report::write_atomically(folder.path() / path, [&](const fs::path& copy) { fs::copy_file(source, copy); });
    }
}

/// The cases that a reader of the comparison will open: the example of each problem, and the first that differ.
std::set<std::string> telling_cases(const std::vector<report::Report>& runs)
{
    constexpr std::size_t max_of_a_trend = 5;
    std::set<std::string> ids;
    for (const report::Report& run : runs) {
        std::ranges::for_each(report::problems_of(run),
                              [&](const report::Problem& each) { ids.insert(run.cases[each.example].id); });
    }
    std::map<report::Trend, std::size_t> counts;
    std::set<std::string> shown;
    for (const report::Difference& each : report::SideBySide(runs).differences) {
        const std::size_t earlier = shown.size();
        shown.insert(each.newly_broken.begin(), each.newly_broken.end());
        shown.insert(each.fixed.begin(), each.fixed.end());
        if (shown.size() > earlier ||
            (each.trend != report::Trend::coverage && ++counts[each.trend] <= max_of_a_trend)) {
            ids.insert(each.id);
        }
    }
    return ids;
}

void keep_only_evidence_of(const std::set<std::string>& ids, Whole& whole)
{
    std::set<std::string> kept;
    for (report::CaseResult& result : whole.report.cases) {
        if (!ids.contains(result.id) && result.is_judged()) {
            result.capture = result.log = "";
            result.configuration = result.attachments = {};
            std::ranges::for_each(result.earlier_attempts, [](report::EarlierAttempt& each) { each.evidence.clear(); });
        }
        std::ranges::copy(evidence_of(result), std::inserter(kept, kept.end()));
    }
    std::erase_if(whole.evidence, [&](const auto& each) { return !kept.contains(each.first); });
    std::erase_if(whole.report.digests, [&](const auto& each) { return !kept.contains(each.first); });
}

void slim_down(std::vector<Whole>& wholes)
{
    constexpr std::uintmax_t small_enough = 10'000'000;
    std::uintmax_t size = 0;
    for (const Whole& whole : wholes) {
        for (const auto& [path, owner] : whole.evidence) {
            size += fs::file_size(owner / path);
        }
    }
    if (size <= small_enough) {
        return;
    }
    std::vector<report::Report> runs(wholes.size());
    std::ranges::transform(wholes, runs.begin(), &Whole::report);
    const std::set<std::string> ids = telling_cases(runs);
    std::ranges::for_each(wholes, [&](Whole& each) { keep_only_evidence_of(ids, each); });
}

void attest(report::Attestation& stored, const report::Attestation& given)
{
    for (const auto field :
         {&report::Attestation::tester, &report::Attestation::model, &report::Attestation::serial_number}) {
        stored.*field = (given.*field).empty() ? stored.*field : given.*field;
    }
}

void sign_if_asked(const report::Folder& folder, const std::optional<report::SigningKey>& key, std::ostream& out)
{
    if (key) {
        report::sign(folder.path(), *key);
        out << fmt::format("Signed with the key whose SHA-256 fingerprint is {}.\n", key->fingerprint());
    }
}

int compare(std::vector<Whole> wholes, const std::string& target, const std::optional<report::SigningKey>& key,
            std::ostream& out)
{
    const report::Folder folder(target);
    report::Report top;
    folder.write(top);
    std::vector<report::Report> runs;
    std::set<std::string> taken;
    std::set<int> statuses;
    for (Whole& whole : wholes) {
        report::Report& run = whole.report;
        top.compared.push_back("runs/" + unique_slug(run.dut_name + "-" + run.dut_version, taken));
        top.dut_name += (runs.empty() ? "" : ", ") + run.dut_name;
        top.dut_version += (runs.empty() ? "" : ", ") + run.dut_version;
        const report::Folder own(folder.path() / top.compared.back());
        copy_evidence(whole, own);
        own.finish(run, /*is_indented=*/false);
        statuses.insert(exit_status_of(run));
        runs.push_back(std::move(run));
    }
    const report::SideBySide comparison(runs);
    folder.finish(top, comparison);
    report::Terminal(out, report::Terminal::Style::detect(), target).end(comparison);
    sign_if_asked(folder, key, out);
    for (const int status :
         {report::exit_status::trouble, report::exit_status::failed, report::exit_status::inconclusive}) {
        if (statuses.contains(status)) {
            return status;
        }
    }
    return report::exit_status::ok;
}

} // namespace

int merge_reports(const std::vector<std::string>& folders, const std::string& target, BaselineGate gate,
                  const judge::Catalogue& catalogue, std::ostream& out, const ReportOptions& options)
{
    const std::optional<report::SigningKey> key =
        options.signing_key.empty() ? std::nullopt
                                    : std::optional(report::SigningKey::read_private(options.signing_key));
    bool is_comparison = false;
    const std::vector<std::vector<StoredReport>> runs = group(read_parts(folders, target, is_comparison));
    std::vector<Whole> wholes;
    for (const std::vector<StoredReport>& parts : runs) {
        try {
            leave_out_what_is_missing(wholes.emplace_back(whole_of(parts, gate, catalogue)), out);
        } catch (const std::runtime_error& error) {
            if (runs.size() == 1) {
                throw;
            }
            throw std::runtime_error(fmt::format(
                "the folders come from different DUTs or runs, so they are compared; the run in {} has a problem: {}",
                parts.front().folder.string(), error.what()));
        }
    }
    if (wholes.size() > 1 && !gate.path().empty()) {
        throw std::runtime_error(
            "the folders come from different DUTs or runs, but --baseline applies to a single run");
    }
    if (options.attestation != report::Attestation() &&
        (wholes.size() > 1 || !is_conformance_run(wholes.front().report))) {
        throw std::runtime_error(
            "--tester, --model and --serial apply only to the report of one run, which has a conformance statement");
    }
    if (wholes.size() > 1) {
        // A comparison that is rebuilt keeps all that it has.
        if (!options.keeps_all_evidence && !is_comparison) {
            slim_down(wholes);
        }
        return compare(std::move(wholes), target, key, out);
    }
    report::Report& whole = wholes.front().report;
    attest(whole.attestation, options.attestation);
    const report::Folder folder(target);
    copy_evidence(wholes.front(), folder);
    if (!whole.was_interrupted()) {
        gate.apply(whole, out);
    }
    folder.finish(whole);
    report::Terminal(out, report::Terminal::Style::detect(), target).end(whole);
    sign_if_asked(folder, key, out);
    return exit_status_of(whole);
}

int verify_report(const std::string& folder, std::ostream& out, const std::string& key)
{
    const report::Verification found =
        report::verify(folder, key.empty() ? std::nullopt : std::optional(report::SigningKey::read_public(key)));
    // In the order of Problem::Kind.
    constexpr std::array descriptions{"is missing, or is not a regular file", "has been changed",
                                      "has no digest in the report"};
    for (const auto& [path, kind] : found.problems) {
        out << report::printable(path.string()) << ' ' << descriptions.at(static_cast<std::size_t>(kind)) << '\n';
    }
    for (const std::string& path : found.unknown_files) {
        out << "note: " << report::printable(path) << " is not part of the report\n";
    }
    out << fmt::format("{} of {} files match their digests in report.json.\nSHA-256 of report.json: {}\n", found.intact,
                       found.intact + found.problems.size(), found.digest);
    using Signature = report::Verification::Signature;
    if (found.signature == Signature::none) {
        out << (key.empty() ? "The report is not signed.\n"
                            : "The report is not signed, but --key requires a signature.\n");
    } else if (found.signature == Signature::invalid) {
        out << "The signature is not valid: report.json has been changed, or another key has signed the report.\n";
    } else {
        out << fmt::format("The signature of report.json is valid. SHA-256 fingerprint of the key: {}\n{}",
                           found.fingerprint,
                           key.empty() ? "That key comes from the report itself. To check who signed, give the "
                                         "signer's public key with --key.\n"
                                       : "");
    }
    const bool is_authentic =
        found.signature == Signature::valid || (found.signature == Signature::none && key.empty());
    return found.problems.empty() && is_authentic ? report::exit_status::ok : report::exit_status::failed;
}

} // namespace gracecheck::runner
