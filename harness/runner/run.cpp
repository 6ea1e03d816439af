#include "runner/run.hpp"

#include "report/folder.hpp"
#include "report/merge.hpp"
#include "report/terminal.hpp"
#include "runner/case_run.hpp"
#include "runner/interruption.hpp"
#include "runner/shard.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <list>
#include <sstream>

namespace gracecheck::runner {
namespace {

using Clock = std::chrono::steady_clock;
using judge::Verdict;

constexpr std::size_t jobs_per_core = 32;
constexpr std::size_t max_default_jobs = 128;
/// Daemons that start at the same instant slow each other down badly.
constexpr Duration start_spacing = 150ms;
constexpr int poll_interval_in_milliseconds = 50;
constexpr Duration save_interval = 5s;
/// Every wait in a case is bounded. This is for a fault in gracecheck itself.
constexpr int case_limit_in_timers = 100;
constexpr int killed_by_signal = 128;

std::string shell_word(const std::string& word)
{
    if (!word.empty() && std::ranges::all_of(word, [](unsigned char c) {
            return std::isalnum(c) != 0 ||
                   std::string_view("_-./+:").find(static_cast<char>(c)) != std::string_view::npos;
        })) {
        return word;
    }
    std::string quoted = "'";
    for (const char c : word) {
        quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
    }
    return quoted + "'";
}

report::Terminal::Style style_for(const dut::Profile& profile)
{
    report::Terminal::Style style = report::Terminal::Style::detect();
    style.live = style.live && !profile.needs_operator(); // The progress line would overwrite the questions.
    return style;
}

class Run {
public:
    Run(const judge::Catalogue& catalogue, const RunOptions& options, Target& target, Gate gate, std::ostream& out)
        : catalogue_(catalogue), options_(options), target_(target), gate_(std::move(gate)), out_(out),
          jobs_(!target.site || target.profile.is_attached() ? 1 : options.jobs), folder_(options.out),
          terminal_(out, style_for(target.profile), options.out), report_{.dut_name = target.profile.name,
                                                                          .dut_version = target.version,
                                                                          .baseline = gate_.path(),
                                                                          .shard = options.shard}
    {
    }

    /// For a run that is no conformance test. Its cases cannot be run by their ids.
    void make_trial() { is_trial_ = true; }
    [[nodiscard]] const report::Report& report() const { return report_; }

    int execute(const std::vector<const script::Case*>& cases)
    {
        for (const script::Case* test : cases) {
            report_.not_run.push_back(test->id);
        }
        save();
        terminal_.begin(report_, jobs_);
        for (const script::Case* test : cases) {
            if (const auto reason = test->unsupported_by(target_.profile)) {
                finish(*test, {.judgement = {Verdict::unsupported, *reason}});
            } else {
                waiting_.push_back(test);
            }
        }
        while ((!waiting_.empty() || !running_.empty()) && interruption_.signal() == 0) {
            start_next();
            wait();
            running_.remove_if([&](Job& job) { return collect(job); });
            report_.wall = Clock::now() - began_;
            terminal_.progress(report_, running_.size());
            if (unsaved_ && Clock::now() > last_save_ + save_interval) {
                save();
            }
        }
        stop_jobs();
        save();
        if (report_.not_run.empty()) {
            terminal_.pause();
            gate_.apply(report_, out_);
            save();
        }
        terminal_.end(report_);
        return report_.not_run.empty() ? report::exit_status_of(report_) : killed_by_signal + interruption_.signal();
    }

private:
    struct Job {
        const script::Case* test;
        lab::Process process;
        Clock::time_point began = Clock::now();
        std::string output;
    };

    void start_next()
    {
        // Second attempts come last, and have less beside them.
        const bool again = !waiting_.empty() && first_attempts_.contains(waiting_.front());
        if (waiting_.empty() || running_.size() >= (again ? (jobs_ + 3) / 4 : jobs_) || Clock::now() < next_start_ ||
            (target_.site && target_.site->is_busy())) {
            return;
        }
        const script::Case& test = *waiting_.front();
        waiting_.pop_front();
        if (!target_.site) {
            finish(test, run_case(test, target_, catalogue_, folder_.path()));
            return;
        }
        next_start_ = Clock::now() + start_spacing;
        try {
            running_.push_back({&test, target_.site->fork([&] {
                                    return report::to_json(run_case(test, target_, catalogue_, folder_.path()));
                                })});
        } catch (const std::system_error& error) {
            finish(test, {.judgement = {Verdict::error, error.what()}});
        }
    }

    void wait() const
    {
        pollfd signals{interruption_.fd(), POLLIN, 0};
        poll(&signals, 1, target_.site ? poll_interval_in_milliseconds : 0);
    }

    void stop_jobs()
    {
        // All at once: ending them one by one takes the kernel much longer.
        for (const Job& job : running_) {
            target_.site->interrupt(job.process);
        }
        const Clock::time_point deadline = Clock::now() + target_.profile.timeout;
        for (Job& job : running_) {
            job.process.finish(deadline - Clock::now(), job.output);
        }
        running_.clear();
    }

    /// Returns whether the job is over.
    bool collect(Job& job)
    {
        const std::optional<lab::Exit> exit = job.process.poll();
        job.process.output().read_available(job.output);
        const dut::Timers& timers = target_.profile.protocols.at(job.test->protocol()).timers;
        const Duration limit =
            case_limit_in_timers * (timers.dead_interval + timers.origination_interval + timers.retransmit_interval +
                                    target_.profile.tolerance) +
            10 * (target_.profile.timeout + timers.t2 + (target_.profile.is_attached() ? dut::operator_patience : 0s));
        const Duration elapsed = Clock::now() - job.began;
        if (exit && exit->succeeded()) {
            report::CaseResult result = report::case_from_json(job.output);
            if (result.judgement.verdict == Verdict::inconclusive && !is_trial_ &&
                first_attempts_.emplace(job.test, result.judgement.reason).second) {
                waiting_.push_back(job.test);
            } else {
                finish(*job.test, std::move(result));
            }
        } else if (exit || elapsed > limit) {
            const std::string what = exit ? exit->str() : "did not end in time";
            finish(*job.test,
                   {.judgement = {Verdict::error, job.output.empty() ? "the case's process " + what : job.output},
                    .duration = elapsed});
        }
        return exit || elapsed > limit;
    }

    void finish(const script::Case& test, report::CaseResult result)
    {
        result.id = test.id;
        result.title = test.title;
        if (const auto first = first_attempts_.find(&test); first != first_attempts_.end()) {
            result.first_attempt = first->second;
        }
        // Another folder, so that the rerun does not replace the report that is being read.
        result.rerun =
            fmt::format("{} {} --dut {}{} --out gracecheck-rerun", shell_word(options_.program),
                        is_trial_ ? "doctor" : "run", shell_word(options_.dut), is_trial_ ? "" : " " + test.id);
        gate_.compare(result);
        terminal_.show(result);
        std::erase(report_.not_run, test.id);
        const auto position = std::ranges::lower_bound(report_.cases, test.id, {}, &report::CaseResult::id);
        report_.cases.insert(position, std::move(result));
        unsaved_ = true;
    }

    void save()
    {
        folder_.write(report_);
        last_save_ = Clock::now();
        unsaved_ = false;
    }

    Interruption interruption_;
    const judge::Catalogue& catalogue_;
    const RunOptions& options_;
    Target& target_;
    Gate gate_;
    std::ostream& out_;
    std::size_t jobs_;
    bool is_trial_ = false;
    report::Folder folder_;
    report::Terminal terminal_;
    report::Report report_;
    std::deque<const script::Case*> waiting_;
    std::list<Job> running_;
    std::map<const script::Case*, std::string> first_attempts_; ///< Why each was inconclusive.
    Clock::time_point began_ = Clock::now();
    Clock::time_point next_start_;
    Clock::time_point last_save_;
    bool unsaved_ = false;
};

} // namespace

std::size_t default_jobs()
{
    return std::min(jobs_per_core * lab::core_count(), max_default_jobs);
}

int run(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue, const RunOptions& options,
        std::ostream& out)
{
    // An earlier report stays until it is clear that this run can begin.
    Gate gate(options.baseline, catalogue);
    const std::unique_ptr<Target> target = open_target(options.dut);
    if (!options.shard) {
        return Run(catalogue, options, *target, std::move(gate), out).execute(cases);
    }
    std::vector<std::string_view> ids(cases.size());
    std::ranges::transform(cases, ids.begin(), &script::Case::id);
    RunOptions own = options;
    own.shard = {options.shard->index, options.shard->count, report::selection_digest(ids)};
    const std::vector<const script::Case*> share = share_of(*options.shard, cases, target->profile, catalogue);
    return Run(catalogue, own, *target, std::move(gate), out).execute(share);
}

report::Report run_quietly(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue,
                           const RunOptions& options, Target& target)
{
    std::ostringstream unseen;
    Run trial(catalogue, options, target, Gate({}, catalogue), unseen);
    trial.make_trial();
    trial.execute(cases);
    return trial.report();
}

} // namespace gracecheck::runner
