#include "runner/run.hpp"

#include "dut/process_device.hpp"
#include "report/folder.hpp"
#include "report/terminal.hpp"
#include "runner/case_run.hpp"
#include "runner/interruption.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sched.h>

#include <list>

namespace gracecheck::runner {
namespace {

using Clock = std::chrono::steady_clock;
using judge::Verdict;

constexpr std::size_t jobs_per_core = 32;
constexpr std::size_t max_default_jobs = 128;
/// Daemons that start at the same instant slow each other down badly.
constexpr std::chrono::milliseconds start_spacing = 150ms;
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

/// Builds an empty lab, so that a host that allows none gives one clear message and not an error for each case.
void require_lab()
{
    try {
        lab::Process probe = lab::Process::isolate([] {
            lab::VethNetwork().rebuild({{"eth0", {{2, 0, 0, 0, 0, 1}}, {wire::ipv4(192, 0, 2, 1), 24}}});
            const dut::PrivateFiles files({});
            return std::string();
        });
        std::string cause;
        if (const auto exit = probe.finish(60s, cause); !exit || !exit->succeeded()) {
            throw std::runtime_error(cause.empty() ? "cannot build a lab" : cause);
        }
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("{}. gracecheck needs veth support, and either root (in a container, with "
                                             "CAP_SYS_ADMIN and CAP_NET_ADMIN) or unprivileged user namespaces",
                                             error.what()));
    }
}

class Run {
public:
    Run(const judge::Catalogue& catalogue, const RunOptions& options, Target target, std::string version,
        std::ostream& out)
        : catalogue_(catalogue), options_(options), target_(std::move(target)), folder_(options.out),
          terminal_(out, report::Terminal::Style::detect(), options.out),
          report_{target_.profile.name, std::move(version)}
    {
    }

    int execute(const std::vector<const script::Case*>& cases)
    {
        for (const script::Case* test : cases) {
            report_.not_run.push_back(test->id);
        }
        save();
        terminal_.begin(report_, target_.simulated ? 1 : options_.jobs);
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
        for (const Job& job : running_) {
            job.process.signal(SIGKILL); // All at once: ending them one by one takes the kernel much longer.
        }
        running_.clear();
        save();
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
        if (waiting_.empty() || running_.size() >= (again ? (options_.jobs + 3) / 4 : options_.jobs) ||
            Clock::now() < last_start_ + start_spacing) {
            return;
        }
        const script::Case& test = *waiting_.front();
        waiting_.pop_front();
        if (target_.simulated) {
            finish(test, run_case(test, target_, catalogue_, folder_.path()));
            return;
        }
        last_start_ = Clock::now();
        try {
            running_.push_back({&test, lab::Process::isolate([&] {
                                    return report::to_json(run_case(test, target_, catalogue_, folder_.path()));
                                })});
        } catch (const std::system_error& error) {
            finish(test, {.judgement = {Verdict::error, error.what()}});
        }
    }

    void wait() const
    {
        pollfd signals{interruption_.fd(), POLLIN, 0};
        poll(&signals, 1, target_.simulated ? 0 : static_cast<int>(start_spacing.count() / 3));
    }

    /// Returns whether the job is over.
    bool collect(Job& job)
    {
        const std::optional<lab::Exit> exit = job.process.poll();
        job.process.output().read_available(job.output);
        const dut::Timers& timers = target_.profile.protocols.at(job.test->protocol()).timers;
        const Duration limit = case_limit_in_timers * (timers.dead_interval + timers.origination_interval +
                                                       timers.retransmit_interval + target_.profile.tolerance) +
                               10 * (target_.profile.timeout + timers.t2);
        const Duration elapsed = Clock::now() - job.began;
        if (exit && exit->succeeded()) {
            report::CaseResult result = report::case_from_json(job.output);
            if (result.judgement.verdict == Verdict::inconclusive &&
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
        result.rerun = fmt::format("{} run --dut {} {} --out gracecheck-rerun", shell_word(options_.program),
                                   shell_word(options_.dut), test.id);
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
    Target target_;
    report::Folder folder_;
    report::Terminal terminal_;
    report::Report report_;
    std::deque<const script::Case*> waiting_;
    std::list<Job> running_;
    std::map<const script::Case*, std::string> first_attempts_; ///< Why each was inconclusive.
    Clock::time_point began_ = Clock::now();
    Clock::time_point last_start_;
    Clock::time_point last_save_;
    bool unsaved_ = false;
};

} // namespace

std::size_t default_jobs()
{
    cpu_set_t cores;
    const int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return std::min(jobs_per_core * count, max_default_jobs);
}

int run(const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue, const RunOptions& options,
        std::ostream& out)
{
    // An earlier report stays until it is clear that this run can begin.
    Target target = find_target(options.dut);
    std::string version;
    try {
        version = dut::find_version(target.profile);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(
            fmt::format("cannot find the version of {}; is it installed? {}", target.profile.name, error.what()));
    }
    adapt_to_version(target.profile, version);
    if (!target.simulated) {
        require_lab();
    }
    return Run(catalogue, options, std::move(target), std::move(version), out).execute(cases);
}

} // namespace gracecheck::runner
