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

Json text_or_null(const std::string& text)
{
    return text.empty() ? Json() : Json(text);
}

std::string text_or_empty(const Json& value)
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
    Json traffic = Json::array();
    for (const judge::Loss& each : judgement.traffic) {
        traffic.push_back({{"destination", each.destination},
                           {"sent", each.sent},
                           {"lost", each.lost},
                           {"longest_gap_s", rounded_seconds(each.longest_gap)}});
    }
    return {{"id", result.id},
            {"title", result.title},
            {"verdict", name_of(judgement.verdict)},
            {"reason", printable(judgement.reason)},
            {"duration_s", rounded_seconds(result.duration)},
            {"capture", text_or_null(result.capture)},
            {"log", text_or_null(result.log)},
            {"configuration", result.configuration},
            {"rerun", result.rerun},
            {"first_attempt", text_or_null(printable(result.first_attempt))},
            {"checks", checks},
            {"observations", observations},
            {"traffic", traffic}};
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
    const auto duration = [](const Json& object, const char* key) {
        return std::chrono::round<Duration>(std::chrono::duration<double>(object.at(key).get<double>()));
    };
    CaseResult result{.id = text(value, "id"),
                      .title = text(value, "title"),
                      .judgement = {judge::parse_verdict(text(value, "verdict")), text(value, "reason")},
                      .duration = duration(value, "duration_s"),
                      .capture = text_or_empty(value.at("capture")),
                      .log = text_or_empty(value.at("log")),
                      .configuration = value.at("configuration").get<std::vector<std::string>>(),
                      .rerun = text(value, "rerun"),
                      .first_attempt = text_or_empty(value.value("first_attempt", Json()))};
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
    for (const Json& each : value.value("traffic", Json::array())) {
        result.judgement.traffic.push_back({text(each, "destination"), each.at("sent").get<std::size_t>(),
                                            each.at("lost").get<std::size_t>(), duration(each, "longest_gap_s")});
    }
    return result;
}

} // namespace gracecheck::report
