// report.json. docs/usage.md describes the format.
#include "report/report.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gracecheck::report {
namespace {

using Json = nlohmann::ordered_json;

constexpr int report_format = 1;

double rounded_seconds(Duration duration)
{
    return in_seconds(std::chrono::round<std::chrono::milliseconds>(duration));
}

Json text_or_null(const std::string& value)
{
    return value.empty() ? Json() : Json(value);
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
    Json comparison;
    if (result.comparison) {
        comparison = {{"change", change_names.at(static_cast<std::size_t>(result.comparison->change))},
                      {"detail", printable(result.comparison->detail)}};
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
            {"baseline", comparison},
            {"checks", checks},
            {"observations", observations},
            {"traffic", traffic}};
}

std::string text(const Json& object, const char* key)
{
    return object.at(key).get<std::string>();
}

std::vector<std::size_t> frames(const Json& object)
{
    return object.at("frames").get<std::vector<std::size_t>>();
}

Duration duration(const Json& object, const char* key)
{
    constexpr double longest = 1e9;
    return std::chrono::round<Duration>(
        std::chrono::duration<double>(std::clamp(object.at(key).get<double>(), 0.0, longest)));
}

/// Copying a value that nests without end would overflow the stack.
void require_shallow(std::string_view json)
{
    static constexpr int max_depth = 16;
    const auto nothing_kept = Json::parse(json, [](int depth, Json::parse_event_t event, const Json& /*parsed*/) {
        if (depth > max_depth) {
            throw std::runtime_error(fmt::format("it nests deeper than {} levels", max_depth));
        }
        return event == Json::parse_event_t::object_start || event == Json::parse_event_t::array_start;
    });
}

CaseResult case_of(const Json& value)
{
    CaseResult result{.id = text(value, "id"),
                      .title = text(value, "title"),
                      .judgement = {judge::parse_verdict(text(value, "verdict")), text(value, "reason")},
                      .duration = duration(value, "duration_s"),
                      .capture = text_or_empty(value.at("capture")),
                      .log = text_or_empty(value.at("log")),
                      .configuration = value.at("configuration").get<std::vector<std::string>>(),
                      .rerun = text(value, "rerun"),
                      .first_attempt = text_or_empty(value.value("first_attempt", Json()))};
    if (const Json comparison = value.value("baseline", Json()); !comparison.is_null()) {
        const auto* name = std::ranges::find(change_names, text(comparison, "change"));
        if (name == change_names.end()) {
            throw std::invalid_argument(fmt::format("unknown change '{}'", text(comparison, "change")));
        }
        result.comparison = {static_cast<Change>(name - change_names.begin()), text(comparison, "detail")};
    }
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
    Json shard;
    if (report.shard) {
        shard = {
            {"index", report.shard->index}, {"count", report.shard->count}, {"selection", report.shard->selection}};
    }
    return dump({{"format", report_format},
                 {"dut", {{"name", printable(report.dut_name)}, {"version", printable(report.dut_version)}}},
                 {"wall_s", rounded_seconds(report.wall)},
                 {"baseline", text_or_null(printable(report.baseline))},
                 {"shard", shard},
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
    return case_of(Json::parse(json));
}

Report report_from_json(std::string_view json)
{
    try {
        require_shallow(json);
        const Json value = Json::parse(json);
        if (value.at("format") != report_format) {
            throw std::runtime_error(fmt::format("this gracecheck reads format {} only", report_format));
        }
        Report report{.dut_name = text(value.at("dut"), "name"),
                      .dut_version = text(value.at("dut"), "version"),
                      .wall = duration(value, "wall_s"),
                      .not_run = value.at("not_run").get<std::vector<std::string>>(),
                      .baseline = text_or_empty(value.value("baseline", Json()))};
        if (const Json shard = value.value("shard", Json()); !shard.is_null()) {
            report.shard = {shard.at("index").get<std::size_t>(),
                            std::min(shard.at("count").get<std::size_t>(), Shard::max_count), text(shard, "selection")};
        }
        for (const Json& each : value.at("cases")) {
            report.cases.push_back(case_of(each));
        }
        return report;
    } catch (const Json::exception& error) {
        throw std::runtime_error(fmt::format("it is no gracecheck report: {}", error.what()));
    } catch (const std::invalid_argument& error) {
        throw std::runtime_error(error.what());
    }
}

} // namespace gracecheck::report
