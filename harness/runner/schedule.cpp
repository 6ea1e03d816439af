#include "runner/schedule.hpp"

#include "report/folder.hpp"
#include "report/terminal.hpp"
#include "runner/interruption.hpp"
#include "runner/repetition.hpp"
#include "runner/start_pacer.hpp"

#include <fmt/core.h>
#include <poll.h>

#include <deque>
#include <future>
#include <list>

namespace gracecheck::runner {
namespace {

using Clock = std::chrono::steady_clock;
using judge::Verdict;

constexpr int poll_interval_in_milliseconds = 50;
constexpr Duration save_interval = 5s;
/// Every wait in a case is bounded. This is for a fault in gracecheck itself.
constexpr int case_limit_in_timers = 100;
constexpr int killed_by_signal = 128;

report::Terminal::Style style_for(const Plan& plan)
{
    report::Terminal::Style style = report::Terminal::Style::detect();
    style.live = style.live && !plan.asks_operator; // The progress line would overwrite the questions.
    return style;
}

class Run {
public:
    Run(const Plan& plan, const RunOptions& options, BaselineGate gate, std::ostream& out)
        : plan_(plan), gate_(std::move(gate)), out_(out), folder_(options.out),
          repetition_(folder_.path(), options.repeat), terminal_(out, style_for(plan), options.out),
          report_{.dut_name = plan.dut_name,
                  .dut_version = plan.dut_version,
                  .baseline = gate_.path(),
                  .shard = options.shard,
                  .origins = {plan.origin}}
    {
        report_.adopt(*plan.catalogue);
        folder_.reserve(plan.tasks.size());
    }

    [[nodiscard]] const report::Report& report() const { return report_; }

    int execute()
    {
        for (const Task& task : plan_.tasks) {
            report_.not_run.push_back(task.id);
        }
        std::ranges::sort(report_.not_run);
        save();
        terminal_.begin(report_, plan_.jobs);
        for (const Task& task : plan_.tasks) {
            if (task.unsupported) {
                publish(labelled({&task}, {.judgement = {Verdict::unsupported, *task.unsupported}}));
                continue;
            }
            for (std::size_t round = 0; round < repetition_.rounds(); ++round) {
                waiting_.push_back({&task, round});
            }
        }
        while ((!waiting_.empty() || !running_.empty() || !simulating_.empty()) && interruption_.signal() == 0) {
            if (plan_.tasks.front().sites.front() == nullptr) {
                simulate();
            } else {
                start_next();
                running_.remove_if([&](Job& job) { return collect(job); });
            }
            wait();
            report_.wall = Clock::now() - began_;
            terminal_.progress(report_, running_.size());
            if (unsaved_ && Clock::now() > last_save_ + save_interval) {
                save();
            }
        }
        stop_jobs();
        repetition_.clear();
        save();
        if (report_.not_run.empty()) {
            terminal_.pause();
            gate_.apply(report_, out_);
        }
        folder_.finish(report_);
        terminal_.end(report_);
        return report_.not_run.empty() ? report::exit_status_of(report_) : killed_by_signal + interruption_.signal();
    }

private:
    struct Attempt {
        const Task* task = nullptr;
        std::size_t round = 0;
        std::optional<std::string> first; ///< If this is a second attempt, why the first was inconclusive.
    };

    struct Job {
        Attempt attempt;
        lab::Process process;
        Clock::time_point began = Clock::now();
        std::string output;
    };

    /// Results are taken in the order of their tasks, so that the output is the same in every run.
    void simulate()
    {
        for (; !waiting_.empty() && simulating_.size() < plan_.jobs; waiting_.pop_front()) {
            const Attempt& next = waiting_.front();
            simulating_.emplace_back(next, std::async(std::launch::async | std::launch::deferred, next.task->body,
                                                      repetition_.folder_of(next.round)));
        }
        finish(simulating_.front().first, simulating_.front().second.get());
        simulating_.pop_front();
    }

    void start_next()
    {
        pacer_.watch(Clock::now(), plan_.lag != nullptr ? plan_.lag->take() : 0s);
        if (waiting_.empty() || !pacer_.is_open(Clock::now(), running_.size())) {
            return;
        }
        const Attempt attempt = waiting_.front();
        const Task& task = *attempt.task;
        // Second attempts come last, and have less beside them.
        if (running_.size() >= (attempt.first ? (plan_.jobs + 3) / 4 : plan_.jobs) ||
            std::ranges::any_of(task.sites, &dut::Site::is_busy)) {
            return;
        }
        waiting_.pop_front();
        pacer_.admit(Clock::now(), task.sites.size());
        try {
            running_.push_back({attempt, task.sites.front()->fork([&] {
                                    return report::to_json(task.body(repetition_.folder_of(attempt.round)));
                                })});
        } catch (const std::system_error& error) {
            finish(attempt, {.judgement = {Verdict::error, error.what()}});
        }
    }

    void wait() const
    {
        pollfd signals{interruption_.fd(), POLLIN, 0};
        poll(&signals, 1, plan_.tasks.front().sites.front() != nullptr ? poll_interval_in_milliseconds : 0);
    }

    void stop_jobs()
    {
        // All at once: ending them one by one takes the kernel much longer.
        for (const Job& job : running_) {
            job.attempt.task->sites.front()->interrupt(job.process);
        }
        const Clock::time_point deadline = Clock::now() + plan_.patience;
        for (Job& job : running_) {
            job.process.finish(deadline - Clock::now(), job.output);
        }
        running_.clear();
        simulating_.clear();
    }

    /// Returns whether the job is over.
    bool collect(Job& job)
    {
        const std::optional<lab::Exit> exit = job.process.poll();
        job.process.output().read_available(job.output);
        const Duration limit = job.attempt.task->limit;
        const Duration elapsed = Clock::now() - job.began;
        if (exit && exit->succeeded()) {
            report::CaseResult result = report::case_from_json(job.output);
            // A fault of the DUT's would be in the way of a second attempt too.
            const bool is_blocked = std::ranges::any_of(
                result.judgement.checks, [](const judge::Check& each) { return !each.blocked_by.empty(); });
            if (result.judgement.verdict == Verdict::inconclusive && !is_blocked && plan_.tries_again &&
                !job.attempt.first) {
                waiting_.push_back({job.attempt.task, job.attempt.round, result.judgement.reason});
            } else {
                finish(job.attempt, std::move(result));
            }
        } else if (exit || elapsed > limit) {
            const std::string what = exit ? exit->str() : "did not finish in time";
            finish(job.attempt,
                   {.judgement = {Verdict::error, job.output.empty() ? "the case's process " + what : job.output},
                    .duration = elapsed});
        }
        return exit || elapsed > limit;
    }

    void finish(const Attempt& attempt, report::CaseResult result)
    {
        // Every later case would end in the same way.
        if (result.disk_full) {
            terminal_.pause();
            folder_.give_up(report_, result.judgement.reason);
        }
        if (auto whole = repetition_.add(attempt.round, labelled(attempt, std::move(result)))) {
            publish(std::move(*whole));
        }
    }

    [[nodiscard]] report::CaseResult labelled(const Attempt& attempt, report::CaseResult result) const
    {
        const Task& task = *attempt.task;
        result.id = task.id;
        result.requirements = task.requirements;
        result.title = task.title;
        result.rerun = task.rerun;
        result.pairing = result.pairing ? result.pairing : task.pairing;
        result.first_attempt = attempt.first.value_or("");
        gate_.compare(result);
        return result;
    }

    void publish(report::CaseResult result)
    {
        terminal_.show(result);
        std::erase(report_.not_run, result.id);
        const auto position = std::ranges::lower_bound(report_.cases, result.id, {}, &report::CaseResult::id);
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
    const Plan& plan_;
    BaselineGate gate_;
    std::ostream& out_;
    report::Folder folder_;
    Repetition repetition_;
    report::Terminal terminal_;
    report::Report report_;
    std::deque<Attempt> waiting_;
    std::list<Job> running_;
    std::deque<std::pair<Attempt, std::future<report::CaseResult>>> simulating_;
    Clock::time_point began_ = Clock::now();
    StartPacer pacer_{plan_.bearable_lag};
    Clock::time_point last_save_;
    bool unsaved_ = false;
};

} // namespace

Duration time_limit(const dut::Profile& profile, wire::Protocol protocol)
{
    const dut::Timers& timers = profile.protocols.at(protocol).timers;
    return case_limit_in_timers * (timers.dead_interval + timers.origination_interval + timers.retransmit_interval +
                                   timers.spf_delay + profile.tolerance) +
           10 * (profile.timeout + timers.t2 + timers.grace_period +
                 (profile.is_attached() ? dut::operator_patience : 0s));
}

int execute(const Plan& plan, const RunOptions& options, BaselineGate gate, std::ostream& out, report::Report* report)
{
    Run run(plan, options, std::move(gate), out);
    const int status = run.execute();
    if (report != nullptr) {
        *report = run.report();
    }
    return status;
}

} // namespace gracecheck::runner
