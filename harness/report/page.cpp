// The data that the page shows. page/types.d.ts gives its shape.
#include "report/page.hpp"

#include "report/bug_report.hpp"
#include "report/integrity.hpp"
#include "report/ladder.hpp"
#include "report/overview.hpp"
#include "report/router_label.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/evp.h>

#include <fstream>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;

/// In ASCII, and with nothing that could end a script element.
std::string as_script(const Json& data)
{
    std::string text;
    for (const char each : data.dump(-1, ' ', true, Json::error_handler_t::replace)) {
        if (each == '<') {
            text += "\\u003c";
        } else {
            text += each;
        }
    }
    return text;
}

std::string joined(const std::map<std::string_view, std::string_view>& files)
{
    std::string text;
    for (const auto& [name, content] : files) {
        text += content;
    }
    return text;
}

std::string in_base_64(const wire::Bytes& bytes)
{
    wire::Bytes text(2 * bytes.size() + 4);
    text.resize(EVP_EncodeBlock(text.data(), bytes.data(), static_cast<int>(bytes.size())));
    return {text.begin(), text.end()};
}

std::string frame(const Json& data)
{
    const std::string script = "\"use strict\";\n" + joined(page_scripts());
    std::string html(page_frames().at("index"));
    // The data comes last, so that nothing in it is taken for a placeholder.
    for (const auto& [placeholder, text] :
         {std::pair<std::string_view, std::string>{"SCRIPT-DIGEST", in_base_64(sha_256(script))},
          {"/* STYLE */", joined(page_styles())},
          {"/* SCRIPT */", script},
          {"\"DATA\"", as_script(data)}}) {
        html.replace(html.find(placeholder), placeholder.size(), text);
    }
    return html;
}

Json heading_of(const Report& report)
{
    Json counts = Json::object();
    for (const judge::Verdict verdict : judge::all_verdicts) {
        counts[std::string(name_of(verdict))] = report.count(verdict);
    }
    return {{"name", printable(report.dut_name)},
            {"version", printable(report.dut_version)},
            {"wall_s", rounded_seconds(report.wall)},
            {"counts", counts},
            {"made", list_of(report.origins)}};
}

Json entry_of(const CaseResult& result)
{
    Json entry{{"id", printable(result.id)},
               {"title", printable(result.title)},
               {"verdict", name_of(result.judgement.verdict)},
               {"reason", printable(result.judgement.reason)}};
    if (const std::string rounds = result.instability(); !rounds.empty()) {
        entry["unstable"] = printable(rounds);
    }
    if (result.comparison) {
        entry["change"] = change_names.at(static_cast<std::size_t>(result.change()));
        entry["known"] = result.is_known_failure();
    }
    if (result.pairing) {
        const Json whole = json_of(result);
        entry["pair"] = whole["pair"];
        entry["clean"] = result.is_clean();
        entry["outcome"] = result.restart ? whole["restart"]["outcome"] : Json();
        entry["took_s"] = result.restart ? whole["restart"]["duration_s"] : Json();
        std::set<std::string> culprits;
        for (const judge::Check& check : result.judgement.checks) {
            if (is_broken(check)) {
                culprits.insert(printable(RouterLabel::decode(check.router).role + ": " + check.requirement.id));
            }
        }
        entry["culprits"] = culprits;
        entry["loss_cause"] = printable(cause_of_loss(result));
    }
    if (result.restart && !result.pairing) {
        const judge::Account& restart = *result.restart;
        entry["story"] = {{"router", printable(restart.router)},
                          {"date", restart.began ? date_of(*restart.began) : ""},
                          {"helpers", printable(fmt::format("{}", fmt::join(restart.helpers, ", ")))},
                          {"outcome", outcome_of(result)},
                          {"cause", printable(restart.cause)}};
    }
    // A comparison leaves out the evidence of most cases.
    if (result.capture.empty() && result.is_judged()) {
        entry["rerun"] = printable(result.rerun);
    } else if (result.capture.empty()) {
        entry["result"] = json_of(result);
        entry["result"].erase("title");
    }
    return entry;
}

std::set<std::string> culprits_of(const Finding& finding, const Report& report)
{
    std::set<std::string> routers;
    for (const std::size_t position : finding.cases) {
        for (const judge::Check& check : report.cases[position].judgement.checks) {
            if (is_broken(check) && check.requirement.id == finding.check->requirement.id && !check.router.empty()) {
                routers.insert(printable(RouterLabel::decode(check.router).name()));
            }
        }
    }
    return routers;
}

Json problems_for_page(const Report& report, const std::vector<Problem>& problems)
{
    Json list = Json::array();
    for (const Problem& each : problems) {
        list.push_back(
            {{"title", printable(each.title)},
             {"verdict", name_of(each.verdict)},
             {"harm", name_of(each.harm)},
             {"cost", each.harm_in_words()},
             {"requirements", each.requirements},
             {"level", name_of(each.check->requirement.level)},
             {"routers", report.captures.empty() ? std::set<std::string>()
                                                 : culprits_of({each.example, each.check, each.cases}, report)},
             {"observed", printable(each.check->observed)},
             {"example", each.example},
             {"cases", each.cases},
             {"is_new", !each.new_cases.empty()},
             {"bug_report", path_of_bug_report(list.size())}});
    }
    return list;
}

Json requirements_of(const Report& report)
{
    const auto standings = statuses_of(report);
    Json list = list_of(report.requirements);
    for (std::size_t i = 0; i < list.size(); ++i) {
        Json& cases = list[i]["cases"] = Json::array();
        if (const auto found = standings.find(report.requirements[i].id); found != standings.end()) {
            for (const auto& [position, standing] : found->second) {
                cases.push_back(Json::array({position, standing}));
            }
        }
    }
    return list;
}

/// Null if there is no such file.
Json end_of_log(const fs::path& folder, const CaseResult& result)
{
    const std::string& path = result.log;
    const std::uintmax_t max_size = result.judgement.verdict == judge::Verdict::pass ? 16'384 : 262'144;
    if (!has_plain_file(folder, path)) {
        return {};
    }
    std::ifstream file(folder / path, std::ios::binary);
    std::string line;
    Json lines = Json::array();
    if (const std::uintmax_t size = fs::file_size(folder / path); size > max_size) {
        file.seekg(static_cast<std::streamoff>(size - max_size));
        std::getline(file, line);
        lines.push_back("[the earlier lines are in the file]");
    }
    while (std::getline(file, line)) {
        std::ranges::replace(line, '\t', ' ');
        lines.push_back(printable(line));
    }
    return lines;
}

} // namespace

std::string to_html(const Report& report)
{
    Json cases = Json::array();
    for (const CaseResult& result : report.cases) {
        cases.push_back(entry_of(result));
    }
    Json findings = Json::array();
    for (const Finding& each : findings_of(report)) {
        findings.push_back({{"requirement", each.check->requirement.id}, {"routers", culprits_of(each, report)}});
    }
    Json outside = Json::array();
    for (const Finding& each : findings_outside_tables(report)) {
        outside.push_back({{"requirement", each.check->requirement.id},
                           {"verdict", name_of(each.check->verdict)},
                           {"observed", printable(each.check->observed)},
                           {"cases", each.cases}});
    }
    const std::vector<Problem> problems = problems_of(report);
    return frame({{"kind", "run"},
                  {"run", heading_of(report)},
                  {"baseline", printable(report.baseline)},
                  {"shard", report.shard ? fmt::format("{} of {}", report.shard->index, report.shard->count) : ""},
                  {"not_run", report.not_run.size()},
                  {"out_of_budget", report.is_out_of_budget},
                  {"captures", list_of(report.captures)},
                  {"standings", status_names},
                  {"headline", headline_of(report, problems)},
                  {"untested", untested_of(report)},
                  {"has_statement", is_conformance_run(report)},
                  {"problems", problems_for_page(report, problems)},
                  {"findings", std::move(findings)},
                  {"outside_tables", std::move(outside)},
                  {"documents", list_of(report.documents)},
                  {"requirements", requirements_of(report)},
                  {"cases", std::move(cases)}});
}

std::string to_html(const SideBySide& comparison, const std::vector<std::string>& folders)
{
    Json runs = Json::array();
    std::map<std::string, Json> requirements;
    for (std::size_t i = 0; i < folders.size(); ++i) {
        const Report& run = comparison.runs->at(i);
        runs.push_back(heading_of(run));
        runs.back()["label"] = comparison.labels[i];
        runs.back()["folder"] = folders[i];
        runs.back()["headline"] = headline_of(run, problems_of(run));
        runs.back()["untested"] = untested_of(run);
        const auto standings = statuses_of(run);
        for (const judge::Requirement& requirement : run.requirements) {
            Json& entry = requirements.try_emplace(requirement.id, json_of(requirement)).first->second;
            if (const auto found = standings.find(requirement.id); found != standings.end()) {
                const RequirementStatus worst =
                    std::ranges::min_element(found->second, {}, [](const auto& each) { return each.second; })->second;
                entry["standings"][i] = status_names.at(static_cast<std::size_t>(worst));
            }
        }
    }
    Json differences = Json::array();
    for (const Difference& each : comparison.differences) {
        Json verdicts = Json::array();
        std::string title;
        for (const CaseResult* result : each.results) {
            verdicts.push_back(result != nullptr ? Json(name_of(result->judgement.verdict)) : Json());
            title = result != nullptr ? result->title : title;
        }
        differences.push_back({{"id", printable(each.id)},
                               {"title", printable(title)},
                               {"trend", trend_names.at(static_cast<std::size_t>(each.trend))},
                               {"verdicts", verdicts},
                               {"newly_broken", each.newly_broken},
                               {"fixed", each.fixed}});
    }
    Json all = Json::array();
    for (auto& [id, entry] : requirements) {
        all.push_back(std::move(entry));
    }
    Json headings{{"alike", comparison.heading_of_alike()}};
    for (std::size_t i = 0; i < trend_names.size(); ++i) {
        headings[std::string(trend_names.at(i))] = comparison.heading_of(static_cast<Trend>(i));
    }
    return frame({{"kind", "comparison"},
                  {"runs", std::move(runs)},
                  {"alike", comparison.alike},
                  {"is_one_router", comparison.is_one_router},
                  {"headings", std::move(headings)},
                  {"requirements", std::move(all)},
                  {"differences", std::move(differences)}});
}

std::string path_of_page(std::size_t position)
{
    return fmt::format("pages/{}.js", position);
}

std::string to_page(const Report& report, std::size_t position, const Excerpt& excerpt, const fs::path& folder)
{
    const CaseResult& result = report.cases.at(position);
    return fmt::format("receivePage({}, {});\n", position,
                       as_script(object_of({{"result", json_of(result)},
                                            {"ladder", ladder_of(result, excerpt)},
                                            {"log", end_of_log(folder, result)}})));
}

} // namespace gracecheck::report
