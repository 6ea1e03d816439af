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

Json seconds_or_null(const std::optional<Duration>& duration)
{
    return duration ? Json(rounded_seconds(*duration)) : Json();
}

Json json_of(const judge::Account& restart)
{
    Json timeline = Json::array();
    for (const judge::Event& event : restart.timeline) {
        timeline.push_back(
            {{"time_s", rounded_seconds(event.time)}, {"frame", event.frame}, {"event", printable(event.text)}});
    }
    return {{"kind", restart.kind},
            {"router", restart.router},
            {"helpers", restart.helpers},
            {"outcome", name_of(restart.ending)},
            {"duration_s", seconds_or_null(restart.duration)},
            {"timeline", timeline}};
}

/// Adds the members that only a report of captures has.
void add_captures(Json& json, const std::vector<judge::Census>& captures)
{
    const auto packets = [](const judge::Census& census) {
        return Json{
            {"total", census.total}, {"isis", census.isis}, {"ospf", census.ospf}, {"malformed", census.malformed}};
    };
    judge::Census sum;
    Json all = Json::array();
    for (const judge::Census& census : captures) {
        sum = {"", sum.total + census.total, sum.isis + census.isis, sum.ospf + census.ospf,
               sum.malformed + census.malformed};
        Json unread = Json::array();
        for (const judge::Census::Unread& each : census.unread) {
            unread.push_back({{"what", each.what}, {"count", each.count}, {"first_frame", each.first_frame}});
        }
        all.push_back({{"name", printable(census.capture)},
                       {"packets", packets(census)},
                       {"not_decoded", unread},
                       {"remarks", census.remarks}});
    }
    if (!captures.empty()) {
        json["packets"] = packets(sum);
        json["captures"] = all;
    }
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
        if (!check.router.empty()) {
            checks.back()["router"] = printable(check.router);
        }
    }
    Json observations = Json::array();
    for (const judge::Observation& each : judgement.observations) {
        observations.push_back(
            {{"requirement", each.requirement}, {"observed", printable(each.observed)}, {"frames", each.frames}});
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
    Json json{{"id", result.id},
              {"title", printable(result.title)},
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
    if (result.restart) {
        json["restart"] = json_of(*result.restart);
    }
    if (result.pairing) {
        json["pair"] = {{"restarter", result.pairing->restarter},
                        {"helper", result.pairing->helper},
                        {"lost_s", seconds_or_null(result.pairing->lost)}};
    }
    return json;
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

std::optional<Duration> duration_if_any(const Json& object, const char* key)
{
    return object.at(key).is_null() ? std::nullopt : std::optional(duration(object, key));
}

std::size_t number(const Json& object, const char* key)
{
    return object.at(key).get<std::size_t>();
}

template <class Enum, std::size_t N>
Enum named(const std::array<std::string_view, N>& names, const Json& object, const char* key)
{
    const auto* name = std::ranges::find(names, text(object, key));
    if (name == names.end()) {
        throw std::invalid_argument(fmt::format("unknown {} '{}'", key, text(object, key)));
    }
    return static_cast<Enum>(name - names.begin());
}

judge::Account account_of(const Json& value)
{
    judge::Account restart{
        text(value, "kind"), text(value, "router"), value.at("helpers").get<std::vector<std::string>>(),
        named<judge::Ending>(judge::ending_names, value, "outcome"), duration_if_any(value, "duration_s")};
    for (const Json& event : value.at("timeline")) {
        restart.timeline.push_back({duration(event, "time_s"), number(event, "frame"), text(event, "event")});
    }
    return restart;
}

judge::Census census_of(const Json& value)
{
    const Json& packets = value.at("packets");
    judge::Census census{text(value, "name"),
                         number(packets, "total"),
                         number(packets, "isis"),
                         number(packets, "ospf"),
                         number(packets, "malformed"),
                         {},
                         value.at("remarks").get<std::vector<std::string>>()};
    for (const Json& each : value.at("not_decoded")) {
        census.unread.push_back({text(each, "what"), number(each, "count"), number(each, "first_frame")});
    }
    return census;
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
        result.comparison = {named<Change>(change_names, comparison, "change"), text(comparison, "detail")};
    }
    if (value.contains("restart")) {
        result.restart = account_of(value["restart"]);
    }
    if (value.contains("pair")) {
        const Json& pair = value["pair"];
        result.pairing = {text(pair, "restarter"), text(pair, "helper"), duration_if_any(pair, "lost_s")};
    }
    for (const Json& check : value.at("checks")) {
        result.judgement.checks.push_back(
            {{text(check, "requirement"), judge::parse_level(text(check, "level")), text(check, "statement")},
             judge::parse_verdict(text(check, "verdict")),
             text(check, "expected"),
             text(check, "observed"),
             frames(check),
             check.value("router", "")});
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
    Json json{{"format", report_format},
              {"dut", {{"name", printable(report.dut_name)}, {"version", printable(report.dut_version)}}},
              {"wall_s", rounded_seconds(report.wall)},
              {"baseline", text_or_null(printable(report.baseline))},
              {"shard", shard},
              {"not_run", report.not_run}};
    add_captures(json, report.captures);
    json["cases"] = std::move(cases);
    return dump(json, 2);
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
        for (const Json& each : value.value("captures", Json::array())) {
            report.captures.push_back(census_of(each));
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
