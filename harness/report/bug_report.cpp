#include "report/bug_report.hpp"

#include "capture/writer.hpp"
#include "report/excerpt.hpp"
#include "report/folder.hpp"
#include "report/integrity.hpp"
#include "report/markdown_text.hpp"
#include "report/overview.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <fstream>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;
using markdown::code;
using markdown::prose;

constexpr std::size_t max_cases_listed = 50;
constexpr std::size_t max_text_size = 20'001;
/// Of a captured network's packets, the bug report has this many before and after the frames that it cites.
constexpr std::size_t margin = 300;

/// The smallest capture among the cases that are about the problem and show nothing else.
const CaseResult& smallest_case(const Report& report, const Problem& problem, const fs::path& folder)
{
    const auto weight = [&](std::size_t position) {
        const CaseResult& result = report.cases[position];
        std::error_code missing; // The size is then the largest number.
        return std::tuple(result.capture.empty(),
                          std::ranges::find_first_of(result.requirements, problem.requirements) ==
                              result.requirements.end(),
                          result.broken().size(), fs::file_size(folder / result.capture, missing));
    };
    return report.cases[std::ranges::min(problem.cases, {}, weight)];
}

/// Writes the frames around those that the result cites. Returns how many frames it has left out before them.
std::size_t cut_capture(const CaseResult& result, const fs::path& from, const fs::path& to)
{
    const std::vector<std::size_t> cited = cited_frames(result);
    const std::size_t skipped = cited.empty() ? 0 : std::max(cited.front(), margin + 1) - margin - 1;
    write_atomically(to, [&](const fs::path& partial) {
        std::ofstream out(partial, std::ios::binary);
        capture::File file(from);
        capture::Writer writer(
            [&](wire::ByteView bytes) { out.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes)); },
            file.application(), file.comments());
        std::map<std::pair<std::size_t, std::size_t>, std::size_t> interfaces;
        for (const capture::Packet* each = file.next();
             each != nullptr && !cited.empty() && each->number <= cited.back() + margin; each = file.next()) {
            if (each->number > skipped) {
                capture::Packet packet = *each;
                const auto [number, is_new] = interfaces.try_emplace({file.section(), packet.interface});
                packet.interface = number->second =
                    is_new ? writer.add(file.interfaces()[packet.interface]) : number->second;
                writer.add(packet);
            }
        }
        if (!out.flush()) {
            throw std::system_error(errno, std::generic_category(), "cannot write " + to.string());
        }
    });
    return skipped;
}

std::string start_of(const fs::path& path)
{
    std::string text(max_text_size, '\0');
    text.resize(std::ifstream(path, std::ios::binary).read(text.data(), std::ssize(text)).gcount());
    return text;
}

std::string facts_of(const Report& report, const Problem& problem, const judge::Check& check)
{
    std::string text = fmt::format("# {}\n\n", prose(problem.title));
    if (report.captures.empty()) {
        text += fmt::format("- **Router:** {}\n",
                            code(problem.dut.empty() ? report.dut_name + " " + report.dut_version : problem.dut));
    } else {
        text += fmt::format("- **Router:** {}\n", code(check.router));
    }
    text += fmt::format("- **Harm:** {}{}\n", problem.harm_in_words(),
                        problem.traffic_lost > 0s ? ", in " + code(report.cases[problem.example].id) : "");
    for (const std::string& id : problem.requirements) {
        const auto known = std::ranges::find(report.requirements, id, &judge::Requirement::id);
        const judge::Requirement& requirement = known != report.requirements.end() ? *known : check.requirement;
        const std::size_t slash = id.find('/');
        const std::string source = id.starts_with("rfc")
                                       ? fmt::format(", {} section {}", document_name(id.substr(0, slash)),
                                                     id.substr(slash + 1, id.rfind('/') - slash - 1))
                                       : "";
        text += fmt::format("- **Requirement** ({}): {} {}\n", prose(std::string(name_of(requirement.level)) + source),
                            prose(requirement.text), code(id));
    }
    for (const Origin& origin : std::span(report.origins).first(std::min<std::size_t>(report.origins.size(), 1))) {
        text += fmt::format("- **Found with:** gracecheck {}, on {}\n", code(origin.version),
                            code(origin.date.substr(0, origin.date.find('T'))));
    }
    return text;
}

std::string story_of(const CaseResult& result, const judge::Check& check)
{
    std::string text = fmt::format("\n## What happens\n\nThe case is {}: {}\n\n", code(result.id), prose(result.title));
    for (const judge::Event& step :
         result.restart&& result.judgement.steps.empty() ? result.restart->timeline : result.judgement.steps) {
        text += fmt::format("1. {} (frame {})\n", prose(step.text), step.frame);
    }
    return text +
           markdown::block(printable("Expected: " + check.expected) + "\n" + printable("Observed: " + check.observed));
}

} // namespace

std::string path_of_bug_report(std::size_t position)
{
    return fmt::format("{}/{}/{}", problems_folder, position + 1, bug_report_name);
}

std::vector<std::string> write_bug_report(const Report& report, const Problem& problem, std::size_t position,
                                          const fs::path& folder)
{
    const CaseResult& result = smallest_case(report, problem, folder);
    const judge::Check& check = problem.check_in(result);
    const fs::path own = fs::path(path_of_bug_report(position)).parent_path();
    std::vector<std::string> files{path_of_bug_report(position)};
    std::string text = facts_of(report, problem, check) + story_of(result, check);
    text += "\n## To reproduce\n" + markdown::block(printable(result.rerun)) + "\n## Evidence\n\n";

    std::size_t skipped = 0;
    std::string configuration;
    std::vector<std::string> paths = result.configuration;
    paths.insert(paths.begin(), {result.capture, result.log});
    // A core dump is large, and may hold keys.
    std::ranges::copy_if(result.attachments, std::back_inserter(paths),
                         [](const std::string& each) { return !each.ends_with(".core"); });
    for (const std::string& path : paths) {
        if (!has_plain_file(folder, path)) {
            continue;
        }
        fs::path name = fs::path(path).lexically_relative(fs::path(result.capture).parent_path());
        name = is_inside(name) ? name : fs::path(path).filename();
        name = report.captures.empty() ? name : "capture.pcapng";
        if (report.captures.empty()) {
            write_atomically(folder / own / name, [&](const fs::path& copy) {
                fs::copy_file(folder / path, copy, fs::copy_options::overwrite_existing);
            });
        } else {
            skipped = cut_capture(result, folder / path, folder / own / name);
        }
        files.push_back(own / name);
        if (std::ranges::count(result.configuration, path) == 0) {
            text += fmt::format("- {}\n", code(name.string()));
        } else {
            configuration += fmt::format("\n{}\n{}", code(name.string()), markdown::block(start_of(folder / path)));
        }
    }
    std::vector<std::size_t> frames = check.frames;
    std::ranges::for_each(frames, [&](std::size_t& each) { each -= std::min(each, skipped); });
    if (skipped > 0) {
        text += fmt::format("\nThe capture is an excerpt. Its frame 1 is frame {} in the text above.\n", skipped + 1);
    }
    text += frames.empty() ? ""
                           : "\nThis Wireshark filter shows the frames of the violation:\n" +
                                 markdown::block(fmt::format("frame.number in {{{}}}", fmt::join(frames, ", ")));
    text += configuration.empty() ? "" : "\n## Configuration\n" + configuration;
    text += fmt::format("\n## The {} with this problem\n\n",
                        problem.cases.size() > 1 ? counted(problem.cases.size(), "case") : "case");
    for (const std::size_t each : std::span(problem.cases).first(std::min(problem.cases.size(), max_cases_listed))) {
        text += fmt::format("- {}\n", code(report.cases[each].id));
    }
    write_file(folder / files.front(), text + (problem.cases.size() > max_cases_listed ? "- ...\n" : ""));
    return files;
}

} // namespace gracecheck::report
