#include "runner/interop.hpp"

#include "dut/process_device.hpp"
#include "reference/simulation.hpp"
#include "runner/case_run.hpp"
#include "runner/origin.hpp"
#include "runner/selection.hpp"
#include "runner/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::runner {
namespace {

using script::Pair;
using script::Scenario;

/// One DUT. It can meet itself, so it has a target for each role.
struct Party {
    std::string argument;
    std::string name;
    std::array<std::unique_ptr<Target>, 2> targets;

    [[nodiscard]] const dut::Profile& profile() const { return targets[0]->profile; }
};

std::string kind_of(const Party& party)
{
    if (!party.targets[0]->site) {
        return "simulated";
    }
    return party.profile().container ? "a container" : "a process";
}

std::vector<Party> open_parties(const std::vector<std::string>& arguments)
{
    std::vector<Party> parties;
    for (const std::string& argument : arguments) {
        if (std::ranges::count(parties, argument, &Party::argument) > 0) {
            continue;
        }
        Party& party = parties.emplace_back(Party{argument, "", {open_target(argument)}});
        if (party.profile().is_attached()) {
            throw std::runtime_error(
                fmt::format("{} {}; interop needs DUTs that gracecheck can start itself", argument,
                            party.profile().starts_itself() ? "starts its own daemons" : "is an attached DUT"));
        }
        if (kind_of(party) != kind_of(parties.front())) {
            throw std::runtime_error(fmt::format("{} is {} and {} is {}; interop needs DUTs of the same kind",
                                                 parties.front().argument, kind_of(parties.front()), argument,
                                                 kind_of(party)));
        }
        party.targets[1] = open_target(argument);
    }
    std::set<std::string> taken;
    for (Party& party : parties) {
        const auto is_namesake = [&](const Party& each) { return each.profile().name == party.profile().name; };
        const bool needs_version = std::ranges::count_if(parties, is_namesake) > 1;
        party.name = unique_slug(party.profile().name + (needs_version ? "-" + party.targets[0]->version : ""), taken);
    }
    return parties;
}

/// The restarter's profile, with the longer of each timer and window.
dut::Profile slower_of(const dut::Profile& restarter, const dut::Profile& helper, wire::Protocol protocol)
{
    dut::Profile both = restarter;
    both.tolerance = std::max(restarter.tolerance, helper.tolerance);
    both.timeout = std::max(restarter.timeout, helper.timeout);
    dut::Timers& timers = both.protocols.at(protocol).timers;
    for (const auto& [name, timer] : dut::named_timers(protocol)) {
        timers.*timer = std::max(timers.*timer, helper.protocols.at(protocol).timers.*timer);
    }
    timers.spf_delay = std::max(timers.spf_delay, helper.protocols.at(protocol).timers.spf_delay);
    return both;
}

report::CaseResult meet(const Scenario& scenario, const std::array<const Party*, 2>& parties,
                        const judge::Catalogue& catalogue, const Evidence& evidence)
{
    const wire::Protocol protocol = scenario.protocol;
    const dut::Profile both = slower_of(parties[0]->profile(), parties[1]->profile(), protocol);
    std::array profiles{parties[0]->profile(), parties[1]->profile()};
    if (protocol != wire::Protocol::isis) {
        // OSPF neighbours have to agree on these.
        for (dut::Profile& profile : profiles) {
            profile.protocols.at(protocol).timers.hello_interval = both.protocols.at(protocol).timers.hello_interval;
            profile.protocols.at(protocol).timers.dead_interval = both.protocols.at(protocol).timers.dead_interval;
        }
    }
    const auto play_on = [&](Pair::Side restarter, Pair::Side helper, const std::function<void(Time)>& wait,
                             std::chrono::system_clock::time_point epoch) {
        Pair pair(restarter, helper, wait);
        script::Lab lab(pair, pair, both, protocol, catalogue);
        const dut::ProtocolProfile& helping = profiles[1].protocols.at(protocol);
        lab.assumed().willing_helpers =
            helping.capabilities.contains("helper") &&
            (scenario.capability != "restarter.unplanned" || helping.capabilities.contains("helper.unplanned"));
        if (lab.assumed().willing_helpers && lab.assumed().edition != helping.edition) {
            lab.assumed().edition.reset();
        }
        script::ScenarioResult meeting = play(scenario, lab, pair, {parties[0]->name, parties[1]->name}, catalogue);
        report::CaseResult result{.id = evidence.id,
                                  .title = scenario.title,
                                  .judgement = std::move(meeting.judgement),
                                  .duration = pair.now().time_since_epoch(),
                                  .restart = std::move(meeting.restart),
                                  .pairing = {{parties[0]->name, parties[1]->name, meeting.lost}}};
        evidence.keep(result, lab.trace(), epoch, {{"restarter", restarter.device}, {"helper", helper.device}});
        return result;
    };

    Target& first = *parties[0]->targets[0];
    Target& second = *parties[1]->targets[1];
    if (!first.site) {
        reference::Simulation restarter(profiles[0], protocol, reference::seed_for(scenario.name + "/restarter"));
        reference::Simulation helper(profiles[1], protocol, reference::seed_for(scenario.name + "/helper"));
        return play_on({&restarter, &restarter}, {&helper, &helper}, {}, {});
    }
    lab::LiveNetwork near;
    lab::LiveNetwork far(&near);
    dut::ProcessDevice restarter(profiles[0], protocol, *first.site, near, first.person);
    dut::ProcessDevice helper(profiles[1], protocol, *second.site, far, second.person);
    report::CaseResult result = play_on(
        {&near, &restarter}, {&far, &helper}, [&](Time deadline) { lab::LiveNetwork::wait({&near, &far}, deadline); },
        near.epoch());
    first.site->clear();
    second.site->clear();
    return result;
}

Task task_for(const Scenario& scenario, const Party& restarter, const Party& helper, const judge::Catalogue& catalogue)
{
    const std::string_view protocol = dut::name_of(scenario.protocol);
    Task task{.id = fmt::format("{}/interop/{}/{}/{}", protocol, restarter.name, helper.name, scenario.name),
              .title = scenario.title,
              .limit =
                  time_limit(slower_of(restarter.profile(), helper.profile(), scenario.protocol), scenario.protocol),
              .sites = {restarter.targets[0]->site.get(), helper.targets[1]->site.get()},
              .pairing = {{restarter.name, helper.name}}};
    if (!restarter.profile().protocols.at(scenario.protocol).capabilities.contains(scenario.capability)) {
        task.unsupported =
            fmt::format("{} does not claim the {} capability '{}'", restarter.name, protocol, scenario.capability);
    }
    if (const auto& actions = restarter.profile().protocols.at(scenario.protocol).actions;
        !task.unsupported && scenario.capability == "restarter.planned" && !actions.contains("prepare_restart")) {
        task.unsupported = fmt::format("{} has no action 'prepare_restart'", restarter.name);
    }
    for (const Party* party : {&restarter, &helper}) {
        const dut::ProtocolProfile& claims = party->profile().protocols.at(scenario.protocol);
        if (!task.unsupported && scenario.has_bfd &&
            (!claims.capabilities.contains("bfd") || claims.unconfigurable.contains("bfd"))) {
            task.unsupported = fmt::format("{} does not claim the {} capability 'bfd'", party->name, protocol);
        }
    }
    task.body = [&, id = task.id](const std::filesystem::path& folder, std::size_t /*job*/) {
        return meet(scenario, {&restarter, &helper}, catalogue, {folder, id});
    };
    return task;
}

} // namespace

int interop(const std::vector<Scenario>& scenarios, const InteropOptions& wanted, const judge::Catalogue& catalogue,
            const RunOptions& options, std::ostream& out)
{
    const std::vector<Party> parties = open_parties(wanted.duts);
    Plan plan{.catalogue = &catalogue};
    std::vector<const Target*> targets;
    std::vector<std::string> names;
    std::vector<std::string> versions;
    std::string command = shell_word(options.program) + " interop";
    for (const Party& party : parties) {
        names.push_back(party.profile().name);
        versions.push_back(party.targets[0]->version);
        targets.push_back(party.targets[0].get());
        command += " " + shell_word(party.argument);
        plan.patience = std::max(plan.patience, party.profile().timeout);
    }
    plan.origin = origin_of(options.command, targets);
    plan.dut_name = fmt::format("{}", fmt::join(names, ", "));
    plan.dut_version = fmt::format("{}", fmt::join(versions, ", "));
    plan.jobs = jobs_for(*targets.front(), options.jobs > 0 ? options.jobs : usual_jobs(*targets.front(), 2));

    std::vector<Task> tasks;
    for (const Scenario& scenario : scenarios) {
        for (const Party& restarter : parties) {
            for (const Party& helper : parties) {
                if (restarter.profile().protocols.contains(scenario.protocol) &&
                    helper.profile().protocols.contains(scenario.protocol)) {
                    tasks.push_back(task_for(scenario, restarter, helper, catalogue));
                    tasks.back().rerun = fmt::format("{} --only {} --out gracecheck-rerun", command, tasks.back().id);
                }
            }
        }
    }
    std::vector<std::string_view> ids(tasks.size());
    std::ranges::transform(tasks, ids.begin(), &Task::id);
    for (const std::size_t position : select(ids, wanted.patterns, wanted.excluded)) {
        plan.tasks.push_back(tasks[position]);
    }
    return execute(plan, options, BaselineGate({}, catalogue), out);
}

} // namespace gracecheck::runner
