#include "runner/run.hpp"

#include "report/merge.hpp"
#include "runner/case_run.hpp"
#include "runner/duration.hpp"
#include "runner/origin.hpp"
#include "runner/shard.hpp"
#include "runner/speed.hpp"
#include "runner/words.hpp"

#include <fmt/core.h>

#include <sstream>

namespace gracecheck::runner {
namespace {

constexpr std::size_t jobs_per_core = 32;
constexpr std::size_t max_default_jobs = 128;
/// Cases that start together also restart and end together, and an engine has to get through that in its time-outs.
constexpr std::size_t containers_per_core = 12;
constexpr std::size_t process_jobs_per_core = 96;
/// About as many can start in the time that a case takes.
constexpr std::size_t max_default_process_jobs = 192;
/// Half of the tolerance would make a case inconclusive. No case starts while the lag is above this part of it.
constexpr int bearable_part = 8;

/// The options that a rerun needs in order to be the same case.
std::string settings_of(const RunOptions& options)
{
    const script::Parameters& given = options.parameters;
    return (given.seed != script::Parameters().seed ? fmt::format(" --seed {}", given.seed) : "") +
           (given.size ? fmt::format(" --size {}", *given.size) : "") +
           (options.speed != 1 ? fmt::format(" --speed {}", options.speed) : "");
}

/// A trial is no conformance test, and its cases cannot be run by their ids.
Plan plan_for(std::vector<const script::Case*> cases, const judge::Catalogue& catalogue, const RunOptions& options,
              Target& target, bool is_trial)
{
    const dut::Profile& profile = target.profile;
    Plan plan{.dut_name = profile.name,
              .dut_version = target.version,
              .jobs = jobs_for(target, options.jobs > 0 ? options.jobs : usual_jobs(target)),
              .patience = profile.timeout,
              .asks_operator = profile.needs_operator(),
              .tries_again = !is_trial,
              .origin = origin_of(options.command, {&target}),
              .catalogue = &catalogue,
              .lag = &target.lag,
              .bearable_lag = profile.tolerance / bearable_part / target.speed};
    plan.origin.seed = options.parameters.seed;
    // So that no long case is left to run alone at the end.
    if (target.site && plan.jobs > 1 && cases.size() > plan.jobs) {
        std::ranges::transform(longest_first(cases, profile, catalogue), cases.begin(), &TimedCase::test);
    }
    for (const script::Case* test : cases) {
        // Another folder, so that the rerun does not replace the report that is being read.
        Task task{test->id, test->title,
                  fmt::format("{} {} --dut {}{}{} --out gracecheck-rerun", shell_word(options.program),
                              is_trial ? "doctor" : "run", shell_word(options.dut), is_trial ? "" : " " + test->id,
                              settings_of(options)),
                  test->unsupported_by(profile)};
        task.limit =
            task.unsupported ? Duration::zero() : time_limit(profile, test->protocol()) + test->needs.extra_time;
        task.requirements = test->requirements;
        task.sites = {target.site.get()};
        task.body = [&, test](const std::filesystem::path& folder) {
            return run_case(*test, target, catalogue, folder, options.parameters);
        };
        plan.tasks.push_back(std::move(task));
    }
    return plan;
}

} // namespace

std::size_t default_jobs(int speed)
{
    return std::max<std::size_t>(std::min(jobs_per_core * lab::core_count(), max_default_jobs) / speed, 1);
}

std::size_t usual_jobs(const Target& target, std::size_t duts)
{
    if (target.profile.container) {
        return std::min(default_jobs(target.speed), containers_per_core * lab::core_count() / duts);
    }
    if (target.speed > 1 || duts > 1) {
        return default_jobs(target.speed);
    }
    return std::min(process_jobs_per_core * lab::core_count(), max_default_process_jobs);
}

int run(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue, const RunOptions& options,
        std::ostream& out)
{
    // An earlier report stays until it is clear that this run can begin.
    BaselineGate gate(options.baseline, catalogue);
    const std::unique_ptr<Target> target = open_target(options.dut, options.speed);
    require_speed(*target, cases, catalogue);
    if (!options.shard) {
        return execute(plan_for(cases, catalogue, options, *target, false), options, std::move(gate), out);
    }
    std::vector<std::string_view> ids(cases.size());
    std::ranges::transform(cases, ids.begin(), &script::Case::id);
    RunOptions own = options;
    own.shard = {options.shard->index, options.shard->count, report::selection_digest(ids)};
    const std::vector<const script::Case*> share = share_of(*options.shard, cases, target->profile, catalogue);
    return execute(plan_for(share, catalogue, own, *target, false), own, std::move(gate), out);
}

report::Report run_quietly(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue,
                           const RunOptions& options, Target& target)
{
    std::ostringstream unseen;
    report::Report report;
    execute(plan_for(cases, catalogue, options, target, true), options, BaselineGate({}, catalogue), unseen, &report);
    return report;
}

} // namespace gracecheck::runner
