#include "runner/test_plan.hpp"

#include "dissect/dissect.hpp"
#include "judge/launch.hpp"
#include "judge/monitor.hpp"
#include "reference/simulation.hpp"
#include "script/story.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <atomic>
#include <future>
#include <thread>

namespace gracecheck::runner {
namespace {

using judge::Record;
using script::Case;
using script::Entry;
using script::in_prose;
using Texts = std::vector<std::string>;

constexpr std::string_view preamble = R"(# Test plan

Each procedure is what a case does when it is played against gracecheck's reference router, the device under test (DUT)
here. Every time is for that router's profile: with another DUT, it follows from that DUT's timers and tolerance.

The tester emulates all other routers. The *neighbour* is on the test link. The *witness* is on a link of its own, and
shows what the DUT tells the rest of the network. *Probes* are numbered packets for the DUT to forward. A *control* is a
first run that differs in one point, and shows that this point is what makes the difference.

An expected result stands under the step after which it is judged. Cases with the same procedure and the same expected
results share an entry.

In every case, and so not repeated below:

- `{}` ({}): {}
- The monitors hold every frame of the DUT's to the requirements that frames alone can show.
- A case that does not reach the state that it needs is inconclusive.
)";

/// One case, played.
struct Sheet {
    const Case* test = nullptr;
    std::string claims;
    std::string topology;
    std::string procedure;
};

/// The reference router in each edition, the newest first.
using Routers = std::vector<std::pair<std::string_view, dut::Profile>>;

/// For a cell of a table, or a line of a list.
std::string escaped(std::string_view text)
{
    std::string result;
    for (const char each : text) {
        if (std::string_view("|*<_").find(each) != std::string_view::npos) {
            result += '\\';
        }
        result += each;
    }
    return result;
}

/// A condition is code, so it is asked what it has against profiles with other editions and with short timers.
Texts conditions_of(const Case& test, const dut::Profile& suited, const Routers& routers)
{
    Texts texts;
    Texts editions;
    for (const auto& [name, edition] : dut::named_editions()) {
        const auto router = std::ranges::find(routers, name, &Routers::value_type::first);
        if (router != routers.end() && std::ranges::none_of(test.needs.conditions, [&](const auto& each) {
                return each(router->second).has_value();
            })) {
            editions.push_back(fmt::format("`{}`", name));
        }
    }
    if (editions.size() < dut::named_editions().size()) {
        texts.push_back(fmt::format("edition {}", fmt::join(editions, " or ")));
    }
    std::array hasty{suited, suited};
    hasty[0].protocols.at(test.protocol()).timers.t2 = 0s;
    hasty[1].protocols.at(test.protocol()).timers.t1_expirations = 0;
    for (const dut::Profile& profile : hasty) {
        for (const auto& condition : test.needs.conditions) {
            if (const std::optional<std::string> reason = condition(profile)) {
                constexpr std::string_view opening = "the case needs ";
                texts.push_back(reason->substr(reason->starts_with(opening) ? opening.size() : 0));
            }
        }
    }
    return texts;
}

std::string claims_of(const Case& test, const dut::Profile& suited, const Routers& routers)
{
    Texts claims{fmt::format("`{}`", dut::name_of(test.protocol()))};
    for (const std::string& capability : test.needs.claimed) {
        claims.push_back(fmt::format("`{}`", capability));
    }
    for (const std::string& capability : test.needs.unclaimed) {
        claims.push_back(fmt::format("not `{}`", capability));
    }
    if (!test.needs.conditions.empty()) {
        std::ranges::copy(conditions_of(test, suited, routers), std::back_inserter(claims));
    }
    return fmt::format("{}", fmt::join(claims, ", "));
}

/// The link's type, and its area or level.
std::string kind_of(const dut::Interface& interface, const dut::Setup& setup)
{
    const auto* ospf = std::get_if<dut::OspfSetup>(&setup.routing);
    if (ospf == nullptr) {
        return fmt::format("{} | {}", interface.broadcast ? "LAN" : "point-to-point",
                           in_prose(std::get<dut::IsisSetup>(setup.routing).levels));
    }
    const std::array types = interface.neighbors.empty() ? std::array{"point-to-point", "broadcast"}
                                                         : std::array{"point-to-multipoint", "NBMA"};
    std::string area = "area " + interface.area.str();
    if (interface.area != wire::ospf::AreaId{}) {
        area += fmt::format("{}{}{}", ospf->stub ? ", stub" : "", ospf->nssa ? ", NSSA" : "",
                            ospf->virtual_neighbor ? ", transit" : "");
    }
    return fmt::format("{} | {}", types.at(interface.broadcast ? 1 : 0), area);
}

std::string topology_of(const script::Lab& lab)
{
    const dut::Setup& setup = lab.setup();
    const auto* ospf = std::get_if<dut::OspfSetup>(&setup.routing);
    const std::string id =
        ospf != nullptr ? ospf->router_id.str() : std::get<dut::IsisSetup>(setup.routing).system_id.str();
    const auto setting = std::ranges::find_if(lab.journal(), [](const Entry& each) { return !each.setting.empty(); });
    std::string text =
        fmt::format("The DUT is {}{}.\n\n| Link | Type | {} | Routers beside the DUT |\n|---|---|---|---|\n", id,
                    setting != lab.journal().end() ? "; " + setting->setting : "", ospf != nullptr ? "Area" : "Level");
    for (std::size_t i = 0; i < setup.interfaces.size(); ++i) {
        Texts routers;
        for (const auto& [link, router] : lab.routers()) {
            if (index_of(link) == i) {
                routers.push_back(router);
            }
        }
        text += fmt::format("| {} | {} | {} |\n", setup.interfaces[i].link_name, kind_of(setup.interfaces[i], setup),
                            fmt::join(routers, ", "));
    }
    return text;
}

/// Tells a script's steps and checks without the capture that they refer to.
class Procedure {
public:
    explicit Procedure(const script::Lab& lab) : lab_(lab), steps_(lab.steps())
    {
        std::ranges::copy_if(lab.journal(), std::back_inserter(entries_),
                             [](const Entry& each) { return each.kind == Entry::Kind::step; });
    }

    [[nodiscard]] std::string text() const
    {
        Texts lines;
        std::size_t steps = 0;
        auto check = lab_.checks().begin();
        auto observation = lab_.observations().begin();
        for (const Entry& entry : lab_.journal()) {
            if (entry.kind == Entry::Kind::step) {
                lines.push_back(fmt::format("{}. {}", ++steps, escaped(entry.text)));
            } else if (entry.kind == Entry::Kind::check) {
                lines.push_back(fmt::format("    - **Expected:** {} (`{}`).", without_frames(check->expected),
                                            check->requirement.id));
                ++check;
            } else {
                lines.push_back(fmt::format("    - **Recorded, not judged:** `{}`. With the reference router: {}.",
                                            observation->requirement, without_frames(observation->observed)));
                ++observation;
            }
        }
        // A check that is made for each link or level may read the same each time.
        lines.erase(std::ranges::unique(lines).begin(), lines.end());
        return fmt::format("{}\n", fmt::join(lines, "\n"));
    }

private:
    [[nodiscard]] std::string without_frames(std::string text) const
    {
        constexpr std::string_view word = "frame ";
        for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) {
            const std::size_t digits = at + word.size();
            const std::size_t end = std::min(text.find_first_not_of("0123456789", digits), text.size());
            if (end > digits) {
                text.replace(at, end - at, name_of(lab_.trace().records.at(std::stoul(text.substr(digits)) - 1)));
            }
        }
        return escaped(text);
    }

    [[nodiscard]] std::string name_of(const Record& record) const
    {
        // From the last, since the frame before a launch may be that of an earlier step too.
        for (std::size_t i = entries_.size(); i > 0; --i) {
            if (entries_[i - 1].frame == record.number) {
                return fmt::format("{}step {}", entries_[i - 1].launches ? "the launch in " : "", i);
            }
        }
        const auto before = static_cast<std::size_t>(
            std::ranges::upper_bound(steps_, record.number, {}, &judge::Event::frame) - steps_.begin());
        const Duration time = lab_.trace().since_first_frame(record.time);
        if (record.sender == judge::Sender::tester) {
            // A step may only have waited for this frame, or have set it off.
            for (const std::size_t number : {before + 1, before}) {
                if (number >= 1 && number <= steps_.size() && steps_[number - 1].time == time) {
                    return fmt::format("step {}", number);
                }
            }
        }
        return described(record, std::max<std::size_t>(before, 1));
    }

    [[nodiscard]] std::string described(const Record& record, std::size_t step) const
    {
        const auto kind = [](const Record& each) {
            return judge::is_hello(each) ? "hello" : '"' + dissect::summary_of(each.frame) + '"';
        };
        const Entry& entry = entries_.at(step - 1);
        const std::size_t first = entry.launches ? entry.frame + 1 : steps_.at(step - 1).frame;
        std::size_t earlier = 0;
        for (std::size_t number = first; number < record.number; ++number) {
            const Record& each = lab_.trace().records.at(number - 1);
            const bool alike =
                each.link == record.link && each.frame.source == record.frame.source && kind(each) == kind(record);
            earlier += alike ? 1 : 0;
        }
        const char* sender = record.sender == judge::Sender::dut ? "DUT" : "tester";
        const std::string& link = lab_.trace().link_names.at(index_of(record.link));
        if (earlier == 0) {
            return fmt::format("the {}'s first {} on the {} link since step {}", sender, kind(record), link, step);
        }
        return fmt::format("the {}'s {} on the {} link that comes {:.1f} s into step {}", sender, kind(record), link,
                           in_seconds(lab_.trace().since_first_frame(record.time) - steps_.at(step - 1).time), step);
    }

    const script::Lab& lab_;
    std::vector<judge::Event> steps_;
    std::vector<Entry> entries_; ///< One for each of the steps.
};

Sheet sheet_of(const Case& test, const Routers& routers, const judge::Catalogue& catalogue)
{
    const auto router =
        std::ranges::find_if(routers, [&](const auto& each) { return !test.unsupported_by(each.second); });
    if (router == routers.end()) {
        throw std::runtime_error(test.id + " applies to no edition of the reference router");
    }
    reference::Simulation simulation(router->second, test.protocol());
    script::Lab lab(simulation, simulation, router->second, test.protocol(), catalogue);
    if (const judge::Judgement judgement = play(test, lab, catalogue); judgement.verdict != judge::Verdict::pass) {
        throw std::runtime_error(fmt::format("{} is {} on the reference router, so it has no plan: {}", test.id,
                                             name_of(judgement.verdict), judgement.reason));
    }
    return {&test, claims_of(test, router->second, routers), topology_of(lab), Procedure(lab).text()};
}

std::vector<Sheet> sheets_of(const std::vector<const Case*>& cases, const Routers& routers,
                             const judge::Catalogue& catalogue)
{
    std::vector<Sheet> sheets(cases.size());
    std::atomic<std::size_t> next = 0;
    std::vector<std::future<void>> workers(std::max(std::thread::hardware_concurrency(), 1U));
    for (std::future<void>& worker : workers) {
        worker = std::async(std::launch::async, [&] {
            for (std::size_t i = next++; i < cases.size(); i = next++) {
                sheets[i] = sheet_of(*cases[i], routers, catalogue);
            }
        });
    }
    std::ranges::for_each(workers, [](std::future<void>& worker) { worker.get(); });
    return sheets;
}

/// The first so many parts of a case's id.
std::string_view head_of(std::string_view id, int parts)
{
    std::size_t end = 0;
    for (; parts > 0 && end != std::string_view::npos; --parts) {
        end = id.find('/', end + 1);
    }
    return id.substr(0, end);
}

/// The variants of one case that share an entry.
using Group = std::vector<const Sheet*>;

std::vector<Group> groups_of(const std::vector<Sheet>& sheets)
{
    std::vector<Group> groups;
    for (const Sheet& sheet : sheets) {
        const auto alike = std::ranges::find_if(groups, [&](const Group& group) {
            const Sheet& other = *group.front();
            return other.test->title == sheet.test->title && head_of(other.test->id, 3) == head_of(sheet.test->id, 3) &&
                   other.test->requirements == sheet.test->requirements && other.procedure == sheet.procedure;
        });
        (alike != groups.end() ? *alike : groups.emplace_back()).push_back(&sheet);
    }
    return groups;
}

/// Adds to `topologies` those that it does not yet have.
std::string entry_of(const Group& group, Texts& topologies, const judge::Catalogue& catalogue)
{
    const Case& test = *group.front()->test;
    const std::string_view name = head_of(test.id, 3);
    Texts variants;
    std::string rows;
    for (const Sheet* sheet : group) {
        const auto number = std::ranges::find(topologies, sheet->topology) - topologies.begin() + 1;
        if (number > std::ssize(topologies)) {
            topologies.push_back(sheet->topology);
        }
        variants.push_back(sheet->test->id.substr(std::min(name.size() + 1, sheet->test->id.size())));
        rows +=
            fmt::format("| `{0}` | {1} | [Topology {2}](#topology-{2}) |\n", sheet->test->id, sheet->claims, number);
    }
    std::string text = fmt::format("\n#### {} ({})\n\n**Purpose:** {}.\n\n"
                                   "| Case | The profile must claim | Topology |\n|---|---|---|\n{}\n"
                                   "| Requirement | Level | Statement |\n|---|---|---|\n",
                                   name, fmt::join(variants, ", "), escaped(test.title), rows);
    for (const std::string& id : test.requirements) {
        if (id != judge::survival_requirement) {
            const judge::Requirement& requirement = catalogue.at(id);
            text += fmt::format("| `{}` | {} | {} |\n", id, name_of(requirement.level), escaped(requirement.text));
        }
    }
    return text + "\n**Procedure and expected results:**\n\n" + group.front()->procedure;
}

std::string timers_of(const dut::Profile& profile, wire::Protocol protocol)
{
    const dut::Timers& timers = profile.protocols.at(protocol).timers;
    Texts values;
    for (const auto& [name, member] : dut::named_timers(protocol)) {
        values.push_back(fmt::format("`{}` {}", name, in_prose(timers.*member)));
    }
    if (protocol == wire::Protocol::isis) {
        values.push_back(fmt::format("T1 {} with {} expirations, T2 {}", in_prose(timers.t1), timers.t1_expirations,
                                     in_prose(timers.t2)));
    }
    return fmt::format("The reference profile has {}, and a tolerance of {}.", fmt::join(values, ", "),
                       in_prose(profile.tolerance));
}

} // namespace

std::string test_plan(const std::vector<const Case*>& cases, const judge::Catalogue& catalogue)
{
    Routers routers;
    for (const std::string_view edition : reference::editions()) {
        routers.emplace_back(edition, reference::Switches({std::string(edition)}).profile());
    }
    std::vector<const Case*> ordered = cases;
    std::ranges::sort(ordered, {}, &Case::id);
    const std::vector<Sheet> sheets = sheets_of(ordered, routers, catalogue);

    const judge::Requirement& survival = catalogue.at(judge::survival_requirement);
    std::string text = fmt::format(preamble, survival.id, name_of(survival.level), escaped(survival.text));
    Texts topologies;
    std::string_view last;
    for (const Group& group : groups_of(sheets)) {
        const Case& test = *group.front()->test;
        if (head_of(test.id, 1) != head_of(last, 1)) {
            text +=
                fmt::format("\n## {}\n\n{}\n", head_of(test.id, 1), timers_of(routers.front().second, test.protocol()));
        }
        if (head_of(test.id, 2) != head_of(last, 2)) {
            text += fmt::format("\n### {}\n", head_of(test.id, 2));
        }
        last = test.id;
        text += entry_of(group, topologies, catalogue);
    }
    text += "\n## Topologies\n";
    for (std::size_t i = 0; i < topologies.size(); ++i) {
        text += fmt::format("\n### Topology {}\n\n{}", i + 1, topologies[i]);
    }
    return text;
}

} // namespace gracecheck::runner
