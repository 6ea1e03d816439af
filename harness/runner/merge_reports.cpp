#include "runner/merge_reports.hpp"

#include "report/folder.hpp"
#include "report/merge.hpp"
#include "report/terminal.hpp"

#include <fmt/core.h>

namespace gracecheck::runner {

namespace fs = std::filesystem;

int merge_reports(const std::vector<std::string>& folders, const std::string& target, Gate gate, std::ostream& out)
{
    std::vector<report::Part> parts;
    for (const std::string& folder : folders) {
        const report::Part& part = parts.emplace_back(report::read_part(folder));
        if (*fs::relative(fs::absolute(folder), fs::absolute(target)).begin() != "..") {
            throw std::runtime_error(
                fmt::format("writing to {} would replace {}; choose another --out", target, folder));
        }
        if (gate.path().empty() && part.report.baseline != parts.front().report.baseline) {
            throw std::runtime_error(
                fmt::format("{} and {} were not held against the same baseline; give one with --baseline",
                            folders.front(), folder));
        }
    }
    report::Report whole = merge(parts);
    // The results of an analysis share its capture.
    std::map<std::string, const report::Part*> evidence;
    for (const report::Part& part : parts) {
        for (const report::CaseResult& result : part.report.cases) {
            for (const std::string& path : evidence_of(result)) {
                if (const report::Part* owner = evidence.emplace(path, &part).first->second; owner != &part) {
                    throw std::runtime_error(fmt::format("{} and {} overlap: both have {}", owner->folder.string(),
                                                         part.folder.string(), path));
                }
            }
        }
    }

    const report::Folder folder(target);
    // Until the evidence is there, the report says that no case has finished.
    report::Report unfinished{whole.dut_name, whole.dut_version};
    std::ranges::transform(whole.cases, std::back_inserter(unfinished.not_run), &report::CaseResult::id);
    folder.write(unfinished);
    for (const auto& [path, part] : evidence) {
        fs::create_directories((folder.path() / path).parent_path());
        fs::copy_file(part->folder / path, folder.path() / path, fs::copy_options::overwrite_existing);
    }
    gate.apply(whole, out);
    folder.write(whole);
    report::Terminal(out, report::Terminal::Style::detect(), target).end(whole);
    return exit_status_of(whole);
}

} // namespace gracecheck::runner
