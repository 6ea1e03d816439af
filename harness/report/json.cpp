// report.json, written. docs/reports.md describes the format.
#include "report/json.hpp"

#include "report/problems.hpp"

namespace gracecheck::report {
namespace {

Json text_or_null(const std::string& value)
{
    return value.empty() ? Json() : Json(value);
}

Json seconds_or_null(const std::optional<Duration>& duration)
{
    return duration ? Json(rounded_seconds(*duration)) : Json();
}

Json json_of(const judge::Span& span)
{
    return {{"from_s", rounded_seconds(span.begin)}, {"to_s", rounded_seconds(span.end)}};
}

Json json_of(const std::vector<judge::Event>& events)
{
    Json all = Json::array();
    for (const judge::Event& event : events) {
        all.push_back(
            {{"time_s", rounded_seconds(event.time)}, {"frame", event.frame}, {"event", printable(event.text)}});
    }
    return all;
}

Json json_of(const judge::Loss& loss)
{
    Json gaps = Json::array();
    for (const judge::Span& gap : loss.gaps) {
        gaps.push_back(json_of(gap));
    }
    Json intended = Json::array();
    for (const judge::IntendedLoss& each : loss.intended) {
        intended.push_back({{"span", json_of(each.span)}, {"lost", each.lost}, {"reason", each.reason}});
    }
    return {{"destination", loss.destination},
            {"sent", loss.sent},
            {"lost", loss.lost},
            {"longest_gap_s", rounded_seconds(loss.longest_gap)},
            {"span", json_of(loss.span)},
            {"gaps", gaps},
            {"intended", intended}};
}

Json json_of(const ProfileSummary& profile)
{
    Json protocols = Json::array();
    for (const ProfileSummary::Protocol& each : profile.protocols) {
        protocols.push_back({{"name", each.name},
                             {"edition", text_or_null(each.edition)},
                             {"capabilities", each.capabilities},
                             {"timers", each.timers}});
    }
    return {{"name", printable(profile.name)},
            {"reached_as", profile.reached_as},
            {"tolerance_s", rounded_seconds(profile.tolerance)},
            {"protocols", protocols},
            {"sha256", text_or_null(profile.digest)}};
}

Json json_of(const judge::Table& table)
{
    Json entries = Json::array();
    for (const judge::Table::Entry& each : table.entries) {
        entries.push_back({{"event", each.event},
                           {"state", each.state},
                           {"action", each.action},
                           {"requirements", each.requirements}});
        if (!each.where_applicable.empty()) {
            entries.back()["where_applicable"] = each.where_applicable;
        }
    }
    return {{"title", table.title}, {"protocols", table.protocols}, {"states", table.states}, {"entries", entries}};
}

Json json_of(const judge::Account& restart)
{
    Json json = object_of({{"kind", restart.kind},
                           {"router", restart.router},
                           {"helpers", restart.helpers},
                           {"outcome", name_of(restart.ending)},
                           {"duration_s", seconds_or_null(restart.duration)},
                           {"timeline", json_of(restart.timeline)}});
    if (!restart.cause.empty()) {
        json["cause"] = printable(restart.cause);
    }
    if (restart.began) {
        json["began_ms"] = *restart.began / 1ms;
    }
    return json;
}

Json packets_of(const judge::CaptureStatistics& statistics)
{
    return {{"total", statistics.total},
            {"isis", statistics.isis},
            {"ospf", statistics.ospf},
            {"malformed", statistics.malformed}};
}

/// Adds the members that only a report of captures has.
void add_captures(Json& json, const std::vector<judge::CaptureStatistics>& captures)
{
    judge::CaptureStatistics sum;
    for (const judge::CaptureStatistics& statistics : captures) {
        sum = {"", sum.total + statistics.total, sum.isis + statistics.isis, sum.ospf + statistics.ospf,
               sum.malformed + statistics.malformed};
    }
    if (!captures.empty()) {
        json["packets"] = packets_of(sum);
        json["captures"] = list_of(captures);
    }
}

Json json_of_problems(const Report& report)
{
    Json problems = Json::array();
    for (const Problem& each : problems_of(report)) {
        Json cases = Json::array();
        std::ranges::for_each(each.cases, [&](std::size_t position) { cases.push_back(report.cases[position].id); });
        problems.push_back(object_of({{"title", printable(each.title)},
                                      {"verdict", name_of(each.verdict)},
                                      {"harm", name_of(each.harm)},
                                      {"traffic_lost_s", seconds_or_null(each.traffic_lost)},
                                      {"requirements", each.requirements},
                                      {"cases", std::move(cases)},
                                      {"example", report.cases[each.example].id}}));
        if (!report.baseline.empty()) {
            problems.back()["new"] = !each.new_cases.empty();
        }
    }
    return problems;
}

std::string dump(const Json& json, int indent)
{
    return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

} // namespace

double rounded_seconds(Duration duration)
{
    return in_seconds(std::chrono::round<std::chrono::milliseconds>(duration));
}

Json json_of(const judge::CaptureStatistics& statistics)
{
    Json unread = Json::array();
    for (const judge::CaptureStatistics::Unread& each : statistics.unread) {
        unread.push_back({{"what", each.what}, {"count", each.count}, {"first_frame", each.first_frame}});
    }
    return {{"name", printable(statistics.capture)},
            {"packets", packets_of(statistics)},
            {"not_decoded", unread},
            {"remarks", statistics.remarks}};
}

Json json_of(const Origin& origin)
{
    Json profiles = Json::array();
    for (const ProfileSummary& profile : origin.profiles) {
        profiles.push_back(json_of(profile));
    }
    return {{"gracecheck", origin.version},
            {"command", printable(origin.command)},
            {"date", origin.date},
            {"kernel", printable(origin.kernel)},
            {"seed", origin.seed ? Json(*origin.seed) : Json()},
            {"speed", origin.speed ? Json(*origin.speed) : Json()},
            {"profiles", profiles},
            {"gracecheck_sha256", text_or_null(origin.program_digest)},
            {"size", origin.size ? Json(*origin.size) : Json()},
            {"repeat", origin.repeat}};
}

Json json_of(const judge::Requirement& requirement)
{
    Json json =
        object_of({{"id", requirement.id}, {"level", name_of(requirement.level)}, {"statement", requirement.text}});
    if (!requirement.untestable.empty()) {
        json["untestable"] = requirement.untestable;
    }
    if (!requirement.violation.empty()) {
        json["violation"] = requirement.violation;
        json["harm"] = name_of(requirement.harm);
    }
    return json;
}

Json json_of(const judge::Document& document)
{
    Json tables = Json::array();
    for (const judge::Table& table : document.tables) {
        tables.push_back(json_of(table));
    }
    return {{"name", document.name}, {"title", document.title}, {"tables", tables}};
}

Json object_of(Json::initializer_list_t members)
{
    constexpr std::size_t room = 16;
    Json::object_t object;
    object.reserve(members.size() + room);
    for (const auto& member : members) {
        Json pair = member.moved_or_copied();
        object.emplace_back(pair.at(0).get<std::string>(), std::move(pair.at(1)));
    }
    Json json = Json::object();
    json.get_ref<Json::object_t&>().swap(object);
    return json;
}

namespace {

Json json_of_checks(const std::vector<judge::Check>& all)
{
    Json checks = Json::array();
    for (const judge::Check& check : all) {
        checks.push_back(object_of({{"requirement", check.requirement.id},
                                    {"level", name_of(check.requirement.level)},
                                    {"statement", check.requirement.text},
                                    {"verdict", name_of(check.verdict)},
                                    {"expected", printable(check.expected)},
                                    {"observed", printable(check.observed)},
                                    {"frames", check.frames}}));
        if (!check.router.empty()) {
            checks.back()["router"] = printable(check.router);
        }
        if (check.subject) {
            checks.back()["subject"] = report::json_of(check.subject);
        }
        if (!check.blocked_by.empty()) {
            checks.back()["blocked_by"] = check.blocked_by;
        }
        if (check.window) {
            checks.back()["window"] = json_of(*check.window);
        }
    }
    return checks;
}

} // namespace

Json json_of(const CaseResult& result)
{
    const judge::Judgement& judgement = result.judgement;
    Json observations = Json::array();
    for (const judge::Observation& each : judgement.observations) {
        observations.push_back(
            {{"requirement", each.requirement}, {"observed", printable(each.observed)}, {"frames", each.frames}});
    }
    Json traffic = Json::array();
    for (const judge::Loss& each : judgement.traffic) {
        traffic.push_back(json_of(each));
    }
    Json comparison;
    if (result.comparison) {
        comparison = {{"change", change_names.at(static_cast<std::size_t>(result.comparison->change))},
                      {"detail", printable(result.comparison->detail)}};
        if (!result.comparison->new_violations.empty()) {
            comparison["new_violations"] = result.comparison->new_violations;
        }
    }
    Json json = object_of({{"id", result.id},
                           {"title", printable(result.title)},
                           {"verdict", name_of(judgement.verdict)},
                           {"reason", printable(judgement.reason)},
                           {"duration_s", rounded_seconds(result.duration)},
                           {"capture", text_or_null(result.capture)},
                           {"log", text_or_null(result.log)},
                           {"configuration", result.configuration},
                           {"rerun", printable(result.rerun)},
                           {"first_attempt", text_or_null(printable(result.first_attempt))},
                           {"baseline", comparison},
                           {"requirements", result.requirements},
                           {"steps", json_of(judgement.steps)},
                           {"checks", json_of_checks(judgement.checks)},
                           {"observations", observations},
                           {"traffic", traffic}});
    if (!judgement.set_up_flaws.empty()) {
        json["set_up_flaws"] = json_of_checks(judgement.set_up_flaws);
    }
    for (const Repeat& each : result.repeats) {
        json["repeats"].push_back({{"verdict", name_of(each.verdict)}, {"broken", each.broken}, {"count", each.count}});
    }
    if (!result.attachments.empty()) {
        json["attachments"] = result.attachments;
    }
    for (const std::string& note : result.notes) {
        json["notes"].push_back(printable(note));
    }
    if (!result.measurements.empty()) {
        json["measurements"] = result.measurements;
    }
    for (const EarlierAttempt& each : result.earlier_attempts) {
        json["earlier_attempts"].push_back({{"verdict", name_of(each.verdict)},
                                            {"reason", printable(each.reason)},
                                            {"checks", json_of_checks(each.checks)},
                                            {"evidence", each.evidence}});
    }
    if (result.disk_full) {
        json["disk_full"] = true;
    }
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

std::string to_json(const Report& report, bool is_indented)
{
    Json shard;
    if (report.shard) {
        shard = {
            {"index", report.shard->index}, {"count", report.shard->count}, {"selection", report.shard->selection}};
    }
    Json json = object_of({{"format", report_format},
                           {"dut", {{"name", printable(report.dut_name)}, {"version", printable(report.dut_version)}}},
                           {"wall_s", rounded_seconds(report.wall)},
                           {"baseline", text_or_null(printable(report.baseline))},
                           {"shard", shard},
                           {"not_run", report.not_run}});
    if (report.is_out_of_budget) {
        json["out_of_budget"] = true;
    }
    for (const Exploration& each : report.explorations) {
        Json findings = Json::array();
        for (const Exploration::Finding& finding : each.findings) {
            findings.push_back({{"requirement", finding.requirement},
                                {"walks", finding.walks},
                                {"standing", finding.standing},
                                {"case", finding.case_id},
                                {"scenario", text_or_null(finding.scenario)}});
        }
        json["explored"].push_back({{"role", each.role},
                                    {"walks", each.walks},
                                    {"transitions", {{"seen", each.transitions}, {"all", each.all_transitions}}},
                                    {"pairs", {{"seen", each.pairs}, {"all", each.all_pairs}}},
                                    {"findings", findings}});
    }
    add_captures(json, report.captures);
    json["made"] = list_of(report.origins);
    if (!report.compared.empty()) {
        json["compared"] = report.compared;
    }
    if (const auto& [tester, model, serial_number] = report.attestation; report.attestation != Attestation()) {
        json["attestation"] = {{"tester", text_or_null(tester)},
                               {"model", text_or_null(model)},
                               {"serial_number", text_or_null(serial_number)}};
    }
    json["problems"] = json_of_problems(report);
    json["cases"] = list_of(report.cases);
    json["requirements"] = list_of(report.requirements);
    json["documents"] = list_of(report.documents);
    if (!report.statement_digest.empty()) {
        json["statement_sha256"] = report.statement_digest;
    }
    // Adding thousands of members one by one to an ordered object takes quadratic time.
    json["sha256"] = Json::object_t(report.digests.begin(), report.digests.end());
    return dump(json, is_indented ? 2 : -1);
}

std::string to_json(const CaseResult& result)
{
    return dump(json_of(result), -1);
}

} // namespace gracecheck::report
