// report.json, read back. A key that an older report lacks has a default.
#include "report/json_values.hpp"

#include <fmt/core.h>

namespace gracecheck::report {
namespace {

std::vector<std::string> texts(const Json& object, const char* key)
{
    return object.value(key, std::vector<std::string>());
}

std::string text_or_empty(const Json& value)
{
    return value.is_null() ? "" : value.get<std::string>();
}

std::vector<std::size_t> frames(const Json& object)
{
    std::vector<std::size_t> numbers;
    std::ranges::transform(object.at("frames").get_ref<const Json::array_t&>(), std::back_inserter(numbers),
                           whole<std::size_t>);
    return numbers;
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
            throw std::runtime_error(fmt::format("the report nests deeper than {} levels", max_depth));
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
    return whole<std::size_t>(object.at(key));
}

judge::Span span_of(const Json& value)
{
    return {duration(value, "from_s"), duration(value, "to_s")};
}

std::vector<judge::Event> events_of(const Json& values)
{
    std::vector<judge::Event> events;
    for (const Json& event : values) {
        events.push_back({duration(event, "time_s"), number(event, "frame"), text(event, "event")});
    }
    return events;
}

judge::Loss loss_of(const Json& value)
{
    judge::Loss loss{text(value, "destination"), number(value, "sent"), number(value, "lost"),
                     duration(value, "longest_gap_s"), value.contains("span") ? span_of(value["span"]) : judge::Span{}};
    for (const Json& gap : value.value("gaps", Json::array())) {
        loss.gaps.push_back(span_of(gap));
    }
    for (const Json& each : value.value("intended", Json::array())) {
        loss.intended.push_back({span_of(each.at("span")), text(each, "reason"), number(each, "lost")});
    }
    return loss;
}

std::vector<judge::Check> checks_of(const Json& list)
{
    std::vector<judge::Check> checks;
    for (const Json& check : list) {
        checks.push_back(
            {{text(check, "requirement"), judge::parse_level(text(check, "level")), text(check, "statement")},
             judge::parse_verdict(text(check, "verdict")),
             text(check, "expected"),
             text(check, "observed"),
             frames(check),
             check.value("router", ""),
             check.contains("window") ? std::optional(span_of(check["window"])) : std::nullopt,
             check.contains("subject") ? subject_of(check["subject"]) : judge::Subject()});
        checks.back().blocked_by = check.value("blocked_by", "");
    }
    return checks;
}

judge::Account account_of(const Json& value)
{
    judge::Account account{text(value, "kind"),
                           text(value, "router"),
                           texts(value, "helpers"),
                           named<judge::Ending>(judge::ending_names, value, "outcome"),
                           duration_if_any(value, "duration_s"),
                           events_of(value.at("timeline")),
                           value.value("cause", "")};
    if (value.contains("began_ms")) {
        constexpr std::size_t year_2096 = 4'000'000'000'000;
        account.began = std::chrono::milliseconds(std::min(number(value, "began_ms"), year_2096));
    }
    return account;
}

judge::CaptureStatistics statistics_of(const Json& value)
{
    const Json& packets = value.at("packets");
    judge::CaptureStatistics statistics{text(value, "name"),
                                        number(packets, "total"),
                                        number(packets, "isis"),
                                        number(packets, "ospf"),
                                        number(packets, "malformed"),
                                        {},
                                        value.at("remarks").get<std::vector<std::string>>()};
    for (const Json& each : value.at("not_decoded")) {
        statistics.unread.push_back({text(each, "what"), number(each, "count"), number(each, "first_frame")});
    }
    return statistics;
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
                      .first_attempt = text_or_empty(value.value("first_attempt", Json())),
                      .requirements = texts(value, "requirements")};
    result.attachments = texts(value, "attachments");
    result.notes = texts(value, "notes");
    result.measurements = value.value("measurements", std::map<std::string, double>());
    for (const Json& each : value.value("earlier_attempts", Json::array())) {
        result.earlier_attempts.push_back({judge::parse_verdict(text(each, "verdict")), text(each, "reason"),
                                           checks_of(each.at("checks")), texts(each, "evidence")});
    }
    result.judgement.steps = events_of(value.value("steps", Json::array()));
    if (const Json comparison = value.value("baseline", Json()); !comparison.is_null()) {
        result.comparison = {named<Change>(change_names, comparison, "change"), text(comparison, "detail"),
                             comparison.value("new_violations", std::set<std::string>())};
    }
    for (const Json& each : value.value("repeats", Json::array())) {
        result.repeats.push_back({judge::parse_verdict(text(each, "verdict")),
                                  each.at("broken").get<std::set<std::string>>(), number(each, "count")});
    }
    if (value.contains("restart")) {
        result.restart = account_of(value["restart"]);
    }
    if (value.contains("pair")) {
        const Json& pair = value["pair"];
        result.pairing = {text(pair, "restarter"), text(pair, "helper"), duration_if_any(pair, "lost_s")};
    }
    result.judgement.checks = checks_of(value.at("checks"));
    result.judgement.set_up_flaws = checks_of(value.value("set_up_flaws", Json::array()));
    for (const Json& each : value.at("observations")) {
        result.judgement.observations.push_back({text(each, "requirement"), text(each, "observed"), frames(each)});
    }
    for (const Json& each : value.value("traffic", Json::array())) {
        result.judgement.traffic.push_back(loss_of(each));
    }
    return result;
}

Origin origin_of(const Json& value)
{
    Origin origin{text(value, "gracecheck"), text(value, "command"), text(value, "kernel"), text(value, "date")};
    if (!value.at("seed").is_null()) {
        origin.seed = whole<std::uint64_t>(value["seed"]);
    }
    if (!value.at("speed").is_null()) {
        origin.speed = value["speed"].get<double>();
    }
    origin.program_digest = text_or_empty(value.value("gracecheck_sha256", Json()));
    if (const Json size = value.value("size", Json()); !size.is_null()) {
        origin.size = whole<std::size_t>(size);
    }
    origin.repeat = value.contains("repeat") ? number(value, "repeat") : 1;
    for (const Json& each : value.at("profiles")) {
        ProfileSummary profile{text(each, "name"), text(each, "reached_as"), duration(each, "tolerance_s")};
        for (const Json& protocol : each.at("protocols")) {
            profile.protocols.push_back(
                {text(protocol, "name"), text_or_empty(protocol.at("edition")), texts(protocol, "capabilities")});
            for (const auto& [name, seconds] : protocol.at("timers").get_ref<const Json::object_t&>()) {
                profile.protocols.back().timers[name] = whole<std::int64_t>(seconds);
            }
        }
        profile.digest = text_or_empty(each.value("sha256", Json()));
        origin.profiles.push_back(std::move(profile));
    }
    return origin;
}

void read_catalogue(const Json& value, Report& report)
{
    for (const Json& each : value.value("requirements", Json::array())) {
        report.requirements.push_back({text(each, "id"), judge::parse_level(text(each, "level")),
                                       text(each, "statement"), each.value("untestable", "")});
        if (each.contains("violation")) {
            report.requirements.back().violation = text(each, "violation");
            report.requirements.back().harm = named<judge::Harm>(judge::harm_names, each, "harm");
        }
    }
    for (const Json& each : value.value("documents", Json::array())) {
        judge::Document document{text(each, "name"), text(each, "title")};
        for (const Json& table : each.at("tables")) {
            document.tables.push_back({text(table, "title"), texts(table, "protocols"), texts(table, "states")});
            for (const Json& entry : table.at("entries")) {
                document.tables.back().entries.push_back({text(entry, "event"), text(entry, "state"),
                                                          text(entry, "action"), texts(entry, "requirements"),
                                                          texts(entry, "where_applicable")});
            }
        }
        report.documents.push_back(std::move(document));
    }
}

Exploration exploration_of(const Json& value)
{
    Exploration exploration{text(value, "role"),
                            value.at("walks").get<std::map<std::string, std::size_t>>(),
                            number(value.at("transitions"), "seen"),
                            number(value.at("transitions"), "all"),
                            number(value.at("pairs"), "seen"),
                            number(value.at("pairs"), "all")};
    for (const Json& each : value.at("findings")) {
        exploration.findings.push_back({text(each, "requirement"), number(each, "walks"), text(each, "standing"),
                                        text(each, "case"), text_or_empty(each.at("scenario"))});
    }
    return exploration;
}

} // namespace

CaseResult case_from_json(std::string_view json)
{
    const Json value = Json::parse(json);
    CaseResult result = case_of(value);
    result.disk_full = value.value("disk_full", false);
    return result;
}

Report report_from_json(std::string_view json)
{
    try {
        require_shallow(json);
        const Json value = Json::parse(json);
        if (value.at("format") != report_format) {
            throw std::runtime_error(fmt::format("this version of gracecheck reads only format {}", report_format));
        }
        Report report{.dut_name = text(value.at("dut"), "name"),
                      .dut_version = text(value.at("dut"), "version"),
                      .wall = duration(value, "wall_s"),
                      .not_run = value.at("not_run").get<std::vector<std::string>>(),
                      .baseline = text_or_empty(value.value("baseline", Json())),
                      .compared = texts(value, "compared"),
                      .digests = value.value("sha256", std::map<std::string, std::string>())};
        report.is_out_of_budget = value.value("out_of_budget", false);
        for (const Json& each : value.value("explored", Json::array())) {
            report.explorations.push_back(exploration_of(each));
        }
        if (const Json said = value.value("attestation", Json()); !said.is_null()) {
            report.attestation = {text_or_empty(said.at("tester")), text_or_empty(said.at("model")),
                                  text_or_empty(said.at("serial_number"))};
        }
        report.statement_digest = value.value("statement_sha256", "");
        read_catalogue(value, report);
        for (const Json& each : value.value("made", Json::array())) {
            report.origins.push_back(origin_of(each));
        }
        if (const Json shard = value.value("shard", Json()); !shard.is_null()) {
            report.shard = {number(shard, "index"), std::min(number(shard, "count"), Shard::max_count),
                            text(shard, "selection")};
        }
        for (const Json& each : value.value("captures", Json::array())) {
            report.captures.push_back(statistics_of(each));
        }
        for (const Json& each : value.at("cases")) {
            report.cases.push_back(case_of(each));
        }
        return report;
    } catch (const Json::exception& error) {
        throw std::runtime_error(fmt::format("the file is not a gracecheck report: {}", error.what()));
    } catch (const std::invalid_argument& error) {
        throw std::runtime_error(error.what());
    }
}

} // namespace gracecheck::report
