// report.json. docs/usage.md describes the format.
#include "report/report.hpp"

#include <nlohmann/json.hpp>

namespace gracecheck::report {
namespace {

using Json = nlohmann::ordered_json;

constexpr int report_format = 1;

double rounded_seconds(Duration duration)
{
    return in_seconds(std::chrono::round<std::chrono::milliseconds>(duration));
}

Json path_or_null(const std::string& path)
{
    return path.empty() ? Json() : Json(path);
}

std::string path_from(const Json& value)
{
    return value.is_null() ? "" : value.get<std::string>();
}

Json json_of(const CaseResult& result)
{
    const judge::Judgement& judgement = result.judgement;
    Json checks = Json::array();
    for (const judge::Check& check : judgement.checks) {
        checks.push_back({{"requirement", check.requirement.id},
                          {"level", name_of(check.requirement.level)},
                          {"statement", check.requirement.text},
                          {"verdict", name_of(check.verdict)},
                          {"expected", check.expected},
                          {"observed", printable(check.observed)},
                          {"frames", check.frames}});
    }
    Json observations = Json::array();
    for (const judge::Observation& each : judgement.observations) {
        observations.push_back(
            {{"requirement", each.requirement}, {"observed", each.observed}, {"frames", each.frames}});
    }
    return {{"id", result.id},
            {"title", result.title},
            {"verdict", name_of(judgement.verdict)},
            {"reason", printable(judgement.reason)},
            {"duration_s", rounded_seconds(result.duration)},
            {"capture", path_or_null(result.capture)},
            {"log", path_or_null(result.log)},
            {"configuration", result.configuration},
            {"rerun", result.rerun},
            {"checks", checks},
            {"observations", observations}};
}

std::string dump(const Json& json, int indent)
{
    return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

} // namespace

std::string to_json(const Report& report)
{
    Json cases = Json::array();
    for (const CaseResult& result : report.cases) {
        cases.push_back(json_of(result));
    }
    return dump({{"format", report_format},
                 {"dut", {{"name", printable(report.dut_name)}, {"version", printable(report.dut_version)}}},
                 {"wall_s", rounded_seconds(report.wall)},
                 {"not_run", report.not_run},
                 {"cases", cases}},
                2);
}

std::string to_json(const CaseResult& result)
{
    return dump(json_of(result), -1);
}

CaseResult case_from_json(std::string_view json)
{
    const Json value = Json::parse(json);
    const auto text = [](const Json& object, const char* key) { return object.at(key).get<std::string>(); };
    const auto frames = [](const Json& object) { return object.at("frames").get<std::vector<std::size_t>>(); };
    CaseResult result{
        .id = text(value, "id"),
        .title = text(value, "title"),
        .judgement = {judge::parse_verdict(text(value, "verdict")), text(value, "reason")},
        .duration = std::chrono::round<Duration>(std::chrono::duration<double>(value.at("duration_s").get<double>())),
        .capture = path_from(value.at("capture")),
        .log = path_from(value.at("log")),
        .configuration = value.at("configuration").get<std::vector<std::string>>(),
        .rerun = text(value, "rerun")};
    for (const Json& check : value.at("checks")) {
        result.judgement.checks.push_back(
            {{text(check, "requirement"), judge::parse_level(text(check, "level")), text(check, "statement")},
             judge::parse_verdict(text(check, "verdict")),
             text(check, "expected"),
             text(check, "observed"),
             frames(check)});
    }
    for (const Json& each : value.at("observations")) {
        result.judgement.observations.push_back({text(each, "requirement"), text(each, "observed"), frames(each)});
    }
    return result;
}

} // namespace gracecheck::report
