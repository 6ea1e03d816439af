#include "report/problems.hpp"

#include "judge/monitor.hpp"
#include "report/json.hpp"
#include "report/overview.hpp"
#include "report/router_label.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::report {
namespace {

using judge::Check;
using judge::Harm;
using judge::Verdict;

/// The violations that have one title, and one DUT.
struct Symptom {
    Problem problem;
    /// For each case, the frames that show the violation. Symptoms with the same frames are one problem.
    std::map<std::size_t, std::set<std::size_t>> evidence;
};

Symptom symptom_of(const Check& check, const judge::Requirement* requirement)
{
    constexpr std::string_view anybody = "The router";
    Problem problem{.harm = requirement != nullptr ? requirement->harm : Harm::advertisement,
                    .dut = RouterLabel::decode(check.router).dut};
    if (check.subject.deviation == judge::Deviation::crash || check.subject.deviation == judge::Deviation::hang) {
        problem.title = check.subject.deviation == judge::Deviation::crash ? "The router crashes" : "The router hangs";
    } else if (requirement != nullptr && !requirement->violation.empty()) {
        problem.title = requirement->violation;
    }
    problem.harm = check.requirement.id == judge::survival_requirement ? Harm::crash : problem.harm;
    if (!problem.dut.empty() && problem.title.starts_with(anybody)) {
        problem.title.replace(0, anybody.size(), problem.dut);
    }
    return {problem};
}

std::vector<Symptom> symptoms_of(const Report& report)
{
    std::map<std::string_view, const judge::Requirement*> catalogue;
    for (const judge::Requirement& each : report.requirements) {
        catalogue[each.id] = &each;
    }
    std::map<std::pair<std::string, std::string>, Symptom> found;
    for (std::size_t i = 0; i < report.cases.size(); ++i) {
        for (const Check& check : report.cases[i].judgement.checks) {
            if (!is_broken(check)) {
                continue;
            }
            const Symptom first = symptom_of(check, catalogue[check.requirement.id]);
            const std::string& title = first.problem.title;
            Symptom& symptom =
                found.try_emplace({title.empty() ? check.requirement.id : title, first.problem.dut}, first)
                    .first->second;
            symptom.problem.verdict = check.verdict == Verdict::fail ? Verdict::fail : symptom.problem.verdict;
            if (std::ranges::count(symptom.problem.requirements, check.requirement.id) == 0) {
                symptom.problem.requirements.push_back(check.requirement.id);
            }
            std::set<std::size_t>& frames = symptom.evidence[i];
            std::ranges::copy(check.subject.frame != 0 ? std::vector{check.subject.frame} : check.frames,
                              std::inserter(frames, frames.end()));
        }
    }
    std::vector<Symptom> symptoms(found.size());
    std::ranges::transform(found, symptoms.begin(), [](auto& each) { return std::move(each.second); });
    return symptoms;
}

/// The gravest symptom gives a problem its title.
std::vector<Problem> merged(std::vector<Symptom> symptoms)
{
    std::ranges::stable_sort(symptoms, {},
                             [](const Symptom& each) { return std::pair(each.problem.harm, each.problem.verdict); });
    std::vector<Problem> problems;
    std::map<std::pair<std::string, decltype(Symptom::evidence)>, std::size_t> positions;
    for (Symptom& each : symptoms) {
        const bool has_frames = std::ranges::none_of(each.evidence, [](const auto& one) { return one.second.empty(); });
        const auto [known, is_new] = positions.try_emplace({each.problem.dut, each.evidence}, problems.size());
        if (is_new || !has_frames || problems[known->second].harm == Harm::crash) {
            std::ranges::transform(each.evidence, std::back_inserter(each.problem.cases),
                                   [](const auto& one) { return one.first; });
            problems.push_back(std::move(each.problem));
        } else {
            Problem& problem = problems[known->second];
            problem.verdict = std::min(problem.verdict, each.problem.verdict);
            std::ranges::copy(each.problem.requirements, std::back_inserter(problem.requirements));
        }
    }
    return problems;
}

bool is_part_of(const Problem& problem, const Check& check)
{
    return is_broken(check) && std::ranges::count(problem.requirements, check.requirement.id) > 0 &&
           RouterLabel::decode(check.router).dut == problem.dut;
}

bool has_other_problems(const Problem& problem, const CaseResult& result)
{
    return std::ranges::any_of(result.judgement.checks,
                               [&](const Check& each) { return is_broken(each) && !is_part_of(problem, each); });
}

/// Beside another problem, the loss counts only if a check of the traffic puts it down to this problem.
std::optional<Duration> loss_by(const Problem& problem, const CaseResult& result)
{
    const auto blames_it = [&](const Check& each) {
        return each.subject.fact == judge::Subject::Fact::traffic &&
               (is_part_of(problem, each) || std::ranges::count(problem.requirements, each.blocked_by) > 0);
    };
    const bool is_blamed = std::ranges::any_of(result.judgement.checks, blames_it);
    // Two real routers also lose traffic where the RFCs allow that.
    if (result.judgement.traffic.empty() || (!is_blamed && (result.pairing || has_other_problems(problem, result)))) {
        return std::nullopt;
    }
    Duration most{};
    for (const judge::Loss& flow : result.judgement.traffic) {
        std::size_t lost = flow.lost;
        std::ranges::for_each(flow.intended,
                              [&](const judge::IntendedLoss& each) { lost -= std::min(lost, each.lost); });
        const double length = rounded_seconds(flow.span.end) - rounded_seconds(flow.span.begin);
        const double share =
            static_cast<double>(std::min(lost, flow.sent)) / static_cast<double>(std::max<std::size_t>(flow.sent, 1));
        most = std::max<Duration>(
            most, std::chrono::round<std::chrono::milliseconds>(std::chrono::duration<double>(length * share)));
    }
    return most;
}

bool is_new_in(const Problem& problem, const CaseResult& result)
{
    // An earlier version did not store which violations are new.
    return result.comparison && result.change() == Change::new_failure &&
           (result.comparison->new_violations.empty() ||
            std::ranges::any_of(problem.requirements,
                                [&](const std::string& id) { return result.comparison->new_violations.contains(id); }));
}

/// " (only in the variant virtual-link)", if the router keeps the rule in other variants and mostly breaks it in these.
std::string scope_of(const Problem& problem, const Report& report)
{
    constexpr std::size_t max_variants = 3;
    const auto variant_of = [](const CaseResult& result) { return result.id.substr(result.id.rfind('/') + 1); };
    std::set<std::string> variants;
    for (const std::size_t position : problem.cases) {
        variants.insert(variant_of(report.cases[position]));
    }
    if (variants.size() > max_variants || !is_conformance_run(report)) {
        return "";
    }
    std::size_t kept_there = 0;
    std::size_t kept_elsewhere = 0;
    for (const CaseResult& result : report.cases) {
        if (result.judgement.verdict == Verdict::pass &&
            std::ranges::find_first_of(result.requirements, problem.requirements) != result.requirements.end()) {
            ++(variants.contains(variant_of(result)) ? kept_there : kept_elsewhere);
        }
    }
    return kept_elsewhere > problem.cases.size() && kept_there < problem.cases.size()
               ? fmt::format(" (only in the variant{} {})", variants.size() > 1 ? "s" : "", fmt::join(variants, ", "))
               : "";
}

void assess(Problem& problem, const Report& report)
{
    std::map<std::size_t, Duration> losses;
    for (const std::size_t position : problem.cases) {
        if (const std::optional<Duration> lost = loss_by(problem, report.cases[position])) {
            losses[position] = *lost;
            problem.traffic_lost = std::max(problem.traffic_lost.value_or(0s), *lost);
        }
        if (is_new_in(problem, report.cases[position])) {
            problem.new_cases.push_back(position);
        }
    }
    if (problem.traffic_lost && problem.harm != Harm::crash) {
        problem.harm = problem.traffic_lost > 0s ? Harm::traffic : std::max(problem.harm, Harm::not_graceful);
    }
    // Less is plainer: a case that loses about as much as any, that is about the problem alone, and that is short.
    const auto obscurity = [&](std::size_t position) {
        const CaseResult& result = report.cases[position];
        const bool is_about_it =
            std::ranges::find_first_of(result.requirements, problem.requirements) != result.requirements.end();
        return std::tuple(losses[position] * 10 < problem.traffic_lost.value_or(0s) * 9, !is_about_it,
                          has_other_problems(problem, result), rounded_seconds(result.duration));
    };
    problem.example = std::ranges::min(problem.new_cases.empty() ? problem.cases : problem.new_cases, {}, obscurity);
    problem.check = &problem.check_in(report.cases[problem.example]);
    if (problem.title.empty()) {
        problem.title = "Observed: " + problem.check->observed;
    }
    problem.title += scope_of(problem, report);
}

} // namespace

std::string Problem::harm_in_words() const
{
    // In the order of Harm.
    constexpr std::array words{"Crash or hang", "No adjacency, so all traffic lost", "Restart no longer graceful",
                               "Wrong advertisement or route", "Form only"};
    if (harm == Harm::traffic && traffic_lost) {
        return fmt::format("Traffic lost for {:.{}f} s", in_seconds(*traffic_lost), *traffic_lost < 95ms ? 2 : 1);
    }
    return words.at(static_cast<std::size_t>(harm));
}

const Check& Problem::check_in(const CaseResult& result) const
{
    const std::vector<Check>& checks = result.judgement.checks;
    const auto rank = [&](const Check& each) {
        return std::pair(!is_part_of(*this, each),
                         std::ranges::find(requirements, each.requirement.id) - requirements.begin());
    };
    return *std::ranges::min_element(checks, {}, rank);
}

std::vector<Problem> problems_of(const Report& report)
{
    std::vector<Problem> problems = merged(symptoms_of(report));
    std::ranges::for_each(problems, [&](Problem& each) { assess(each, report); });
    std::ranges::stable_sort(problems, {}, [](const Problem& each) {
        const Duration lost = each.traffic_lost.value_or(each.harm == Harm::traffic ? Duration::max() : 0s);
        return std::tuple(each.harm, -lost, each.verdict, -std::ssize(each.cases));
    });
    return problems;
}

std::string headline_of(const Report& report, const std::vector<Problem>& problems)
{
    if (problems.empty()) {
        return report.judged_anything() ? "No problem was found." : "Nothing was judged.";
    }
    // In the order of Harm, for one problem and for several.
    constexpr std::array<std::array<const char*, 2>, judge::harm_names.size()> predicates{
        {{"is a crash or hang", "are crashes or hangs"},
         {"loses traffic", "lose traffic"},
         {"breaks a graceful restart", "break a graceful restart"},
         {"causes a wrong advertisement or route", "cause a wrong advertisement or route"},
         {"is of form only", "are of form only"}}};
    std::vector<std::string> parts;
    for (std::size_t harm = 0; harm < predicates.size(); ++harm) {
        if (const auto count = std::ranges::count(problems, static_cast<Harm>(harm), &Problem::harm); count > 0) {
            parts.push_back(fmt::format("{} {}", count, predicates.at(harm).at(count > 1 ? 1 : 0)));
        }
    }
    return fmt::format("{}: {}.", counted(problems.size(), "problem"), fmt::join(parts, ", "));
}

} // namespace gracecheck::report
