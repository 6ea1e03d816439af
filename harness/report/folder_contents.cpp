#include "report/folder_contents.hpp"

#include "input/document.hpp"
#include "input/text.hpp"
#include "report/bug_report.hpp"
#include "report/folder.hpp"
#include "report/signature.hpp"
#include "report/statement.hpp"

#include <nlohmann/json.hpp>

#include <fstream>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;

/// What a report.json of any format says about its folder.
struct Outline {
    bool is_report = false;
    bool has_results = false;
    bool is_interrupted = false;
    bool is_signed = false;
    std::set<std::string> names; ///< The paths that the report names, and the ids of the cases that did not run.
};

Outline outline_of(const fs::path& folder)
{
    using Event = nlohmann::json::parse_event_t;
    constexpr int depth_of_verdict = 3;
    Outline outline;
    std::set<std::string> keys;
    std::string top;
    std::string key;
    const auto take = [&](int depth, Event event, const nlohmann::json& parsed) {
        const std::string text = parsed.is_string() ? parsed.get<std::string>() : "";
        if (event == Event::key) {
            key = text;
            top = depth == 1 ? *keys.insert(text).first : top;
        }
        if (text.starts_with("cases/") || (depth == 2 && !text.empty() && (top == "sha256" || top == "not_run"))) {
            outline.names.insert(text);
            outline.is_interrupted |= top == "not_run";
        }
        outline.has_results |= top == "cases" && depth == depth_of_verdict && key == "verdict" &&
                               (text == "pass" || text == "fail" || text == "warn");
        return event != Event::value; // Nothing else is needed, so little is kept.
    };
    std::error_code error;
    if (fs::is_regular_file(folder / "report.json", error)) {
        outline.is_report = nlohmann::json::parse(std::ifstream(folder / "report.json"), take, false).is_object() &&
                            keys.contains("format") && keys.contains("dut") && keys.contains("cases");
    }
    outline.is_signed = fs::exists(folder / signature_name, error);
    outline.is_interrupted &= !keys.contains("out_of_budget");
    return outline;
}

/// Whether a case's directory would have this part of a path.
bool is_name_of_evidence(const std::string& name, bool is_last)
{
    return name == "capture.pcapng" || name == "dut.log" || name == "on_failure.txt" || name == "container.log" ||
           name == "scenario.lua" || name.starts_with("crash-") || (name.starts_with("config-") && !is_last);
}

/// A run that was killed may have stored a case's evidence, and not yet the result.
bool is_evidence_of_unfinished_case(const fs::path& path, const Outline& outline)
{
    std::string id;
    for (auto part = std::next(path.begin()); part != path.end(); ++part) {
        if (outline.names.contains(id)) {
            return is_name_of_evidence(*part, std::next(part) == path.end());
        }
        id += (id.empty() ? "" : "/") + part->string();
    }
    return false;
}

/// The same for a bug report, which is written before report.json lists its files.
bool is_part_of_bug_report(const fs::path& path)
{
    const std::vector<std::string> parts(path.begin(), path.end());
    return parts.size() > 2 && parts[0] == problems_folder &&
           parts[1].find_first_not_of("0123456789") == std::string::npos &&
           (parts[2] == bug_report_name || is_name_of_evidence(parts[2], parts.size() == 3));
}

bool belongs_to(const Outline& outline, fs::path path)
{
    if (path == "report.json.partial" || *path.begin() == scratch_folder) {
        return true;
    }
    const bool is_partial = path.extension() == ".partial";
    path = is_partial ? path.parent_path() / path.stem() : path;
    const bool is_page = path.parent_path() == "pages" && path.extension() == ".js" &&
                         path.stem().string().find_first_not_of("0123456789") == std::string::npos;
    const bool is_evidence = *path.begin() == "cases" && (is_partial || is_evidence_of_unfinished_case(path, outline));
    return outline.is_report &&
           (path == "report.json" || path == "index.html" || path == "summary.md" || path == "junit.xml" ||
            path == statement_name || path == signature_name || (path == signer_name && outline.is_signed) ||
            is_part_of_bug_report(path) || is_page || is_evidence || outline.names.contains(path));
}

bool is_baseline(const fs::path& file)
{
    try {
        const input::Json document = input::parse_json(input::read_file(file));
        return document.contains("format") && (document.contains("known") || document.contains("unsupported"));
    } catch (const std::runtime_error&) {
        return false;
    }
}

bool may_stay(const fs::directory_entry& entry, int depth)
{
    const std::string name = entry.path().filename();
    if (name.starts_with('.') || name == "lost+found" || name == "Thumbs.db" || name == "desktop.ini") {
        return true;
    }
    std::error_code error;
    if (entry.is_directory(error)) {
        return depth == 0 && name.starts_with(interrupted_prefix);
    }
    return depth == 0 && name != "report.json" && entry.is_regular_file(error) && is_baseline(entry);
}

} // namespace

FolderContents contents_of(const fs::path& folder)
{
    std::map<fs::path, Outline> outlines{{"", outline_of(folder)}};
    const Outline& top = outlines.at("");
    FolderContents contents{.has_results = top.is_report && top.has_results};
    contents.has_interrupted_results = contents.has_results && top.is_interrupted;
    for (auto entry = fs::recursive_directory_iterator(folder, fs::directory_options::skip_permission_denied);
         entry != fs::recursive_directory_iterator(); ++entry) {
        const fs::path path = entry->path().lexically_relative(folder);
        // A comparison has a report for each of its runs.
        fs::path root = *path.begin() == not_judged_folder && entry.depth() >= 1 ? *path.begin() : "";
        root = *path.begin() == "runs" && entry.depth() >= 2 ? *path.begin() / *std::next(path.begin()) : root;
        if (!outlines.contains(root)) {
            outlines[root] = outline_of(folder / root);
        }
        const bool is_directory = fs::is_directory(entry->symlink_status());
        if (!is_directory && belongs_to(outlines[root], root.empty() ? path : path.lexically_relative(root))) {
            contents.own.push_back(path);
        } else if (may_stay(*entry, entry.depth())) {
            entry.disable_recursion_pending();
        } else if (!is_directory) {
            contents.foreign.push_back(path);
            if (!top.is_report) {
                break; // The folder may be a home directory.
            }
        }
    }
    return contents;
}

} // namespace gracecheck::report
