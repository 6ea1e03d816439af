#include "report/baseline.hpp"

#include "input/document.hpp"
#include "input/pattern.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

namespace gracecheck::report {
namespace {

using judge::Verdict;

constexpr int baseline_format = 1;

/// The DUT's violation of the check's requirement has kept the case from being set up.
bool has_blocked_set_up(const judge::Check& check)
{
    return check.blocked_by == check.requirement.id;
}

/// Each requirement that a case saw broken, and the first thing that was observed against it.
std::map<std::pair<std::string, Verdict>, std::string> breaches_in(const CaseResult& result)
{
    std::map<std::pair<std::string, Verdict>, std::string> breaches;
    for (const judge::Check& check : result.judgement.checks) {
        if (check.verdict == Verdict::fail || check.verdict == Verdict::warn) {
            breaches.emplace(std::pair(check.requirement.id, check.verdict), check.observed);
        } else if (has_blocked_set_up(check)) {
            const Verdict verdict = check.requirement.level == judge::Level::must ? Verdict::fail : Verdict::warn;
            breaches.emplace(std::pair(check.requirement.id, verdict), check.observed);
        }
    }
    return breaches;
}

bool is_users(std::string_view id)
{
    return id.starts_with(judge::user_prefix);
}

bool has(const std::set<std::string, std::less<>>& ids, const std::string& id)
{
    return ids.contains(id) || (is_users(id) && std::ranges::any_of(ids, [&](const std::string& pattern) {
                                    return is_users(pattern) && !input::matching(pattern, {id}).empty();
                                }));
}

bool is_decided(const judge::Judgement& judgement)
{
    return judgement.verdict == Verdict::inconclusive ? std::ranges::any_of(judgement.checks, has_blocked_set_up)
                                                      : judgement.verdict != Verdict::error;
}

} // namespace

Baseline::Baseline(Names names, std::string_view text) : names_(std::move(names))
{
    const input::Json document = input::parse_json(text);
    const input::Field root(document);
    root.require_format(baseline_format);
    root.allow_only({"$schema", "format", "dut", "known", "unsupported"});
    const auto ids_in = [&](const std::vector<input::Field>& patterns) {
        Ids ids;
        for (const input::Field& pattern : patterns) {
            if (is_users(pattern.text())) {
                ids.insert(pattern.text());
                continue;
            }
            const std::vector<std::string_view> matched = input::matching(pattern.text(), names_.cases);
            pattern.require(!matched.empty(), matched.empty() ? input::no_match(pattern.text(), names_.cases) : "");
            for (const std::string_view id : matched) {
                ids.emplace(id);
            }
        }
        return ids;
    };
    dut_ = root.text_of("dut");
    unsupported_ = ids_in(root.items_of("unsupported"));
    for (const input::Field& entry : root.items_of("known")) {
        entry.allow_only({"requirement", "verdict", "at_times", "note", "cases"});
        if (!is_users(entry["requirement"].text())) {
            entry["requirement"].require_one_of("requirement", entry["requirement"].text(), names_.requirements);
        }
        known_.push_back({entry["requirement"].text(),
                          entry.has("verdict") ? entry["verdict"].choice<Verdict>(
                                                     "verdict", {{"fail", Verdict::fail}, {"warn", Verdict::warn}})
                                               : Verdict::fail,
                          entry.flag_of("at_times"), entry.text_of("note"), ids_in(entry["cases"].items())});
    }
}

Comparison Baseline::compare(const CaseResult& result) const
{
    const Verdict verdict = result.judgement.verdict;
    const bool was_unsupported = has(unsupported_, result.id);
    if (verdict == Verdict::unsupported) {
        return was_unsupported ? Comparison{} : Comparison{Change::became_unsupported, result.judgement.reason};
    }
    auto unexplained = breaches_in(result);
    std::vector<std::string> notes;
    std::vector<std::string> missed;
    for (const Known& known : known_) {
        if (!has(known.cases, result.id)) {
            continue;
        }
        if (breaches_in(result).contains({known.requirement, known.verdict})) {
            unexplained.erase({known.requirement, known.verdict});
            notes.push_back(known.requirement + (known.note.empty() ? "" : ": " + known.note));
        } else if (!known.at_times) {
            missed.push_back(known.requirement);
        }
    }
    if (!unexplained.empty()) {
        const auto& [breach, observed] = *unexplained.begin();
        Comparison comparison{Change::new_failure,
                              fmt::format("{} {}: {}", name_of(breach.second), breach.first, observed)};
        for (const auto& each : unexplained) {
            comparison.new_violations.insert(each.first.first);
        }
        return comparison;
    }
    if (!is_decided(result.judgement)) {
        return {Change::undecided, result.judgement.reason};
    }
    if (was_unsupported) {
        return {Change::became_supported, "the baseline lists the case as unsupported"};
    }
    if (!missed.empty()) {
        return {Change::unexpected_pass, fmt::format("the DUT no longer violates {}", fmt::join(missed, ", "))};
    }
    return {Change::none, fmt::format("{}", fmt::join(notes, "; "))};
}

bool Baseline::knows(std::string_view protocol, std::string_view requirement) const
{
    return std::ranges::any_of(known_, [&](const Known& known) {
        return known.requirement == requirement && std::ranges::any_of(known.cases, [&](const std::string& id) {
                   return judge::without_user_prefix(id).starts_with(protocol);
               });
    });
}

Comparison Baseline::compare_by_requirement(const CaseResult& result) const
{
    std::vector<std::string> known;
    for (const auto& [breach, observed] : breaches_in(result)) {
        if (!knows(result.protocol(), breach.first)) {
            return {Change::new_failure, fmt::format("{} {}: {}", name_of(breach.second), breach.first, observed)};
        }
        known.push_back(breach.first);
    }
    return is_decided(result.judgement) || !known.empty()
               ? Comparison{Change::none, fmt::format("{}", fmt::join(known, "; "))}
               : Comparison{Change::undecided, result.judgement.reason};
}

bool Baseline::update(const Report& report)
{
    bool changed = false;
    for (const CaseResult& result : report.cases) {
        if (is_decided(result.judgement) && compare(result).change != Change::none) {
            learn(result);
            changed = true;
        }
    }
    // Only now, so that a note stays with its requirement when the cases that show it change.
    std::erase_if(known_, [](const Known& known) { return known.cases.empty(); });
    if (changed || dut_.empty()) {
        dut_ = report.dut_name + " " + report.dut_version;
    }
    return changed;
}

void Baseline::learn(const CaseResult& result)
{
    const std::string& id = result.id;
    if (!is_users(id) && !std::ranges::binary_search(names_.cases, id)) {
        throw std::runtime_error(fmt::format("this version of gracecheck does not know the case {}", result.id));
    }
    unsupported_.erase(id);
    if (result.judgement.verdict == Verdict::unsupported) {
        unsupported_.insert(id);
    }
    const auto breaches = breaches_in(result);
    for (Known& known : known_) {
        if (!breaches.contains({known.requirement, known.verdict}) && !known.at_times) {
            known.cases.erase(id);
        }
    }
    for (const auto& [breach, observed] : breaches) {
        const auto is_about = [&wanted = breach](const Known& known) {
            return std::pair(known.requirement, known.verdict) == wanted;
        };
        if (std::ranges::any_of(known_, [&](const Known& known) { return is_about(known) && has(known.cases, id); })) {
            continue;
        }
        // Somebody's note on other cases need not hold for this one.
        const std::string note = "Not yet examined.";
        const auto entry =
            std::ranges::find_if(known_, [&](const Known& known) { return is_about(known) && known.note == note; });
        (entry != known_.end() ? *entry : known_.emplace_back(Known{breach.first, breach.second, false, note}))
            .cases.insert(id);
    }
}

std::vector<std::string> Baseline::patterns_for(const Ids& ids) const
{
    std::vector<std::string> patterns;
    for (const std::string_view id : ids) {
        // The shortest beginning of the id below which lies no other case.
        std::size_t slash = is_users(id) ? std::string_view::npos : id.find('/');
        for (; slash != std::string_view::npos; slash = id.find('/', slash + 1)) {
            const std::string_view start = id.substr(0, slash + 1);
            const auto first = std::ranges::lower_bound(names_.cases, start);
            const auto outsider =
                std::find_if(first, names_.cases.end(), [&](std::string_view each) { return !ids.contains(each); });
            if (outsider == names_.cases.end() || !outsider->starts_with(start)) {
                break;
            }
        }
        const std::string pattern =
            slash == std::string_view::npos ? std::string(id) : std::string(id.substr(0, slash)) + "/*";
        if (patterns.empty() || patterns.back() != pattern) {
            patterns.push_back(pattern);
        }
    }
    return patterns;
}

std::string Baseline::text() const
{
    input::Json entries = input::Json::array();
    for (const Known& known : known_) {
        input::Json& entry = entries.emplace_back();
        entry["requirement"] = known.requirement;
        entry["verdict"] = name_of(known.verdict);
        if (known.at_times) {
            entry["at_times"] = true;
        }
        entry["note"] = known.note;
        entry["cases"] = patterns_for(known.cases);
    }
    const input::Json document{{"format", baseline_format},
                               {"dut", printable(dut_)},
                               {"known", entries},
                               {"unsupported", patterns_for(unsupported_)}};
    return document.dump(2) + "\n";
}

} // namespace gracecheck::report
