#include "script/case.hpp"

#include "judge/monitor.hpp"
#include "judge/traffic.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::script {
namespace {

using judge::Verdict;

/// After a script's end, the tester keeps recording for the tolerance divided by this number.
constexpr int final_wait_divisor = 10;

std::vector<Case>& registry()
{
    static std::vector<Case> cases;
    return cases;
}

/// A script must check exactly the requirements that the case declares, because `list` and `coverage` show them.
/// A script that checked nothing must not pass on the monitors' checks alone.
void compare_with_declaration(judge::Judgement& judgement, const Case& test, const Lab& lab)
{
    std::set<std::string> touched{std::string(judge::survival_requirement)};
    for (const judge::Check& check : lab.checks()) {
        touched.insert(check.requirement.id);
    }
    for (const judge::Observation& observation : lab.observations()) {
        touched.insert(observation.requirement);
    }
    for (const std::string& id : test.requirements) {
        const auto is_for_it = [&](const judge::Check& each) { return each.requirement.id == id; };
        if (touched.erase(id) == 0 && std::ranges::none_of(lab.closing_checks(), is_for_it) &&
            judgement.verdict == Verdict::pass) {
            judgement.raise(Verdict::error, fmt::format("the case declares {} but did not check it", id));
        }
    }
    touched.erase(std::string(judge::survival_requirement));
    if (!touched.empty() && !test.is_scenario()) {
        judgement.raise(Verdict::error, fmt::format("the case checked {} but does not declare it", *touched.begin()));
    }
    if (std::ranges::all_of(judgement.checks, &judge::Check::from_monitor) && judgement.verdict == Verdict::pass) {
        judgement.raise(test.is_scenario() ? Verdict::inconclusive : Verdict::error, "the case checked nothing");
    }
}

/// The checks of the monitors, of the script and of the epilogues, with no violation twice.
std::vector<judge::Check> joined(std::vector<judge::Check> monitored, const Case& test, const Lab& lab)
{
    std::vector<judge::Check> own = lab.checks();
    const auto is_known = [&](const judge::Check& found) {
        return std::ranges::any_of(own, [&](const judge::Check& each) {
            return each.requirement.id == found.requirement.id && each.verdict == found.verdict;
        });
    };
    const auto session_of = [&](const judge::Check& each) {
        return lab.trace().records.at(each.frames.back() - 1).session;
    };
    for (judge::Check check : lab.closing_checks()) {
        const bool is_declared = std::ranges::count(test.requirements, check.requirement.id) > 0;
        check.from_monitor = !is_declared && !test.is_scenario();
        // An epilogue may run a control on a fresh DUT. If that fails too, it explains the script's earlier failure.
        for (judge::Check& earlier : own) {
            if (is_broken(check) && is_broken(earlier) && session_of(earlier) < session_of(check) &&
                std::ranges::count(earlier.requirement.presupposes, check.requirement.id) > 0) {
                earlier.blocked_by = check.requirement.id;
            }
        }
        // A check that every case makes must not keep this case from its verdict.
        const bool is_repeated = is_broken(check) && is_known(check);
        const bool is_open = !is_declared && check.verdict == Verdict::inconclusive;
        if (!is_repeated && !is_open) {
            own.push_back(std::move(check));
        }
    }
    // Where the script and a monitor agree, the script's check has more detail.
    std::erase_if(monitored, is_known);
    // The script knows why an LSA or LSP must not be sent now, where a monitor can only name the general rule.
    std::erase_if(monitored, [&](const judge::Check& found) {
        return found.subject.fact == judge::Subject::Fact::sent && found.subject.advertisement &&
               std::ranges::any_of(own, [&](const judge::Check& each) {
                   return is_broken(each) && each.subject.fact == found.subject.fact &&
                          each.subject.advertisement == found.subject.advertisement;
               });
    });
    std::ranges::move(own, std::back_inserter(monitored));
    return monitored;
}

} // namespace

Needs Needs::operator+(const Needs& more) const
{
    Needs all = *this;
    all.claimed.insert(all.claimed.end(), more.claimed.begin(), more.claimed.end());
    all.unclaimed.insert(all.unclaimed.end(), more.unclaimed.begin(), more.unclaimed.end());
    all.conditions.insert(all.conditions.end(), more.conditions.begin(), more.conditions.end());
    all.keyword = keyword.empty() ? more.keyword : keyword;
    all.extra_time += more.extra_time;
    all.selftest_size = selftest_size ? selftest_size : more.selftest_size;
    all.baffles_monitors |= more.baffles_monitors;
    return all;
}

wire::Protocol Case::protocol() const
{
    const std::string_view rest = judge::without_user_prefix(id);
    if (const auto named = dut::protocol_named(rest.substr(0, rest.find('/')))) {
        return *named;
    }
    throw std::logic_error(fmt::format("case {} names no protocol", id));
}

std::optional<std::string> Case::unsupported_by(const dut::Profile& profile) const
{
    const std::string_view name = dut::name_of(protocol());
    const auto found = profile.protocols.find(protocol());
    if (found == profile.protocols.end()) {
        return fmt::format("the profile does not claim {}", name);
    }
    for (const std::string& capability : needs.claimed) {
        if (!found->second.capabilities.contains(capability)) {
            return fmt::format("the profile does not claim the {} capability '{}'", name, capability);
        }
        if (const auto unused = found->second.unconfigurable.find(capability);
            unused != found->second.unconfigurable.end()) {
            return fmt::format("the profile claims the {} capability '{}', but does not use the template name '{}'",
                               name, capability, unused->second);
        }
    }
    for (const std::string& capability : needs.unclaimed) {
        if (found->second.capabilities.contains(capability)) {
            return fmt::format("the case is for routers without the {} capability '{}'", name, capability);
        }
    }
    for (const auto& condition : needs.conditions) {
        if (auto reason = condition(profile)) {
            return reason;
        }
    }
    return std::nullopt;
}

judge::Judgement play(const Case& test, Lab& lab, const judge::Catalogue& catalogue)
{
    std::optional<std::string> death;
    std::optional<std::pair<Verdict, std::string>> cut_short;
    std::optional<judge::Check> blocked;
    bool is_whole = false;
    lab.assumed().has_mutants = test.needs.baffles_monitors;
    try {
        test.script(lab);
        lab.finish();
        // A script often ends on the first packet of a burst, and the monitors must see the whole burst.
        if (!test.needs.baffles_monitors) {
            lab.run_for(lab.tolerance() / final_wait_divisor);
        }
        is_whole = true;
    } catch (const EndedByPause& event) {
        lab.step("The case ends here, because " + std::string(event.what()) + ".");
    } catch (const Concluded& event) {
        lab.step("The scenario ends here, because " + std::string(event.what()) + ".");
        is_whole = true;
    } catch (const DutDied& event) {
        death = event.what();
    } catch (const Unsupported& event) {
        // What the DUT has already done wrong still counts.
        const auto held = [](const judge::Check& each) { return each.verdict == Verdict::pass; };
        if (std::ranges::all_of(lab.checks(), held) &&
            std::ranges::all_of(judge::run_monitors(lab.trace(), catalogue, death), held)) {
            return {Verdict::unsupported, event.what()};
        }
    } catch (const Blocked& event) {
        cut_short = {Verdict::inconclusive, event.what()};
        blocked = {.requirement = catalogue.at(event.requirement),
                   .expected = "the case can be set up",
                   .observed = event.what(),
                   .frames = {lab.trace().records.size()},
                   .blocked_by = event.requirement};
    } catch (const Inconclusive& event) {
        std::vector<std::string> clauses = lab.mismatches();
        clauses.insert(clauses.begin(), event.what());
        cut_short = {Verdict::inconclusive, fmt::format("{}", fmt::join(clauses, "; "))};
    } catch (const std::exception& event) {
        cut_short = {Verdict::error, event.what()};
    }

    judge::Monitored monitored = judge::monitor_case(lab.trace(), catalogue, death);
    std::vector<judge::Check> checks = joined(std::move(monitored.checks), test, lab);
    if (blocked) {
        checks.push_back(std::move(*blocked));
    }
    const std::optional<std::string> handicap = lab.handicap();
    lab.assumed().has_mutants |= lab.trace().first_baffling_frame != 0; // For `analyze`, through the capture.
    const std::string dut_id = judge::id_of_dut(lab.trace());
    for (judge::Check& check : checks) {
        if (check.subject.router.empty()) {
            check.subject.router = dut_id;
        }
        // A crash counts even if the tester ran late.
        if (handicap && !(death && check.requirement.id == judge::survival_requirement)) {
            check.verdict = Verdict::inconclusive;
            check.subject.deviation = judge::Deviation::none;
        }
    }

    judge::Judgement judgement = judge::conclude(std::move(checks));
    judgement.observations = lab.observations();
    std::ranges::copy(lab.closing_observations(), std::back_inserter(judgement.observations));
    std::ranges::move(monitored.observations, std::back_inserter(judgement.observations));
    if (!handicap) {
        judgement.set_up_flaws = judge::conclude(std::move(monitored.set_up_flaws)).checks;
        std::erase_if(judgement.set_up_flaws, std::not_fn(judge::is_broken));
    }
    judgement.steps = lab.steps();
    judgement.traffic = judge::losses(lab.trace());
    if (cut_short) {
        judgement.raise(cut_short->first, cut_short->second);
    }
    if (judgement.verdict == Verdict::inconclusive) {
        judgement.reason = handicap.value_or(cut_short ? cut_short->second : judgement.reason);
    }
    compare_with_declaration(judgement, test, lab);
    lab.debug(judgement, is_whole);
    return judgement;
}

const std::vector<Case>& all_cases()
{
    static const std::vector<Case> cases = [] {
        std::vector<Case> chosen = registry();
        std::erase_if(chosen, [](const Case& test) { return !test.needs.keyword.empty(); });
        return chosen;
    }();
    return cases;
}

const std::vector<Case>& known_cases()
{
    return registry();
}

void register_case(Case test)
{
    test.requirements.emplace_back(judge::survival_requirement);
    std::vector<Case>& cases = registry();
    const auto position = std::ranges::lower_bound(cases, test.id, {}, &Case::id);
    cases.insert(position, std::move(test));
}

} // namespace gracecheck::script
