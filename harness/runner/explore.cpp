#include "runner/explore.hpp"

#include "report/integrity.hpp"
#include "report/terminal.hpp"
#include "runner/shrink.hpp"
#include "runner/walk_player.hpp"
#include "runner/walker.hpp"
#include "runner/words.hpp"

#include <fmt/format.h>

#include <ostream>

namespace gracecheck::runner {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;
using judge::Verdict;
using report::CaseResult;
using script::Walk;

constexpr std::size_t usual_walks = 200;
constexpr std::size_t usual_simulated_walks = 2000;
/// A real router may have a race, so a finding gets several reruns, and so does its scenario in the report.
constexpr std::size_t live_reruns = 3;
constexpr int killed_by_signal = 128;
// The parts of a budget, in percent, by which the search and the shrinking must end. The rest is for the report.
constexpr int search_share = 60;
constexpr int shrink_share = 93;
constexpr Duration news_interval = 10s;

/// The requirement that a check says is violated. That may also have kept the walk from being set up.
bool is_violation(const judge::Check& check)
{
    return is_broken(check) || (!check.blocked_by.empty() && check.blocked_by == check.requirement.id);
}

/// Walks that fail alike: in one role, they violate one requirement in the same way.
struct Group {
    std::size_t walker = 0;
    std::string requirement;
    judge::Deviation deviation{};
    bool is_known = false;
    std::size_t walks = 0;
    Walk example;        ///< The walk that took the least time, or on `sim` has the fewest events.
    Duration duration{}; ///< Of the example.
    bool is_confirmed = false;

    [[nodiscard]] bool is_shown_by(const CaseResult& result) const
    {
        return result.judgement.verdict != Verdict::error &&
               std::ranges::any_of(result.judgement.checks, [&](const judge::Check& each) {
                   return is_violation(each) && each.requirement.id == requirement &&
                          each.subject.deviation == deviation;
               });
    }
};

/// The walks of a role that stand for the others in the report.
struct Examples {
    std::optional<Walk> passing;
    std::optional<Walk> undecided;
    std::optional<Walk> broken; ///< It has ended in `error`.
};

class Explorer {
public:
    Explorer(const std::vector<script::Grammar>& grammars, const script::StageBuilder& builder,
             const ExploreOptions& what, const judge::Catalogue& catalogue, const RunOptions& options,
             std::ostream& out)
        : builder_(builder), what_(what), catalogue_(catalogue), options_(options), out_(out),
          gate_({options.baseline.path, false, true}, catalogue), target_(open_target(options.dut, options.speed)),
          walkers_(walkers_for(grammars, what.patterns, target_->profile, options.parameters.seed)),
          examples_(walkers_.size())
    {
        if (walkers_.empty()) {
            throw std::runtime_error("the profile claims none of the selected roles");
        }
        if (target_->profile.needs_operator()) {
            throw std::runtime_error("explore needs a profile with a command for every action, and no manual step");
        }
        // The seed chooses the walks. A scenario must take the same course when `run` replays it without the seed.
        options_.parameters = {};
    }

    int run(std::uint32_t seed)
    {
        {
            const report::Folder folder(options_.out, report::Folder::Earlier::replace_later);
            WalkPlayer player(*target_, catalogue_, builder_, options_,
                              folder.path() / report::scratch_folder / "walks");
            out_ << report::printable(
                        fmt::format("Exploring {} {} with seed {}", target_->profile.name, target_->version, seed))
                 << '\n'
                 << std::flush;
            search(player);
            confirm(player);
            shrink(player);
            signal_ = player.signal();
        }
        const int status = write_report(seed);
        return signal_ != 0 ? killed_by_signal + signal_ : status;
    }

private:
    [[nodiscard]] std::optional<Duration> time_left(int share) const
    {
        if (!options_.budget) {
            return std::nullopt;
        }
        // The report plays each finding again, side by side.
        Duration for_report{};
        for (const Group& group : groups_) {
            for_report = std::max(for_report, group.duration + group.duration / 4);
        }
        return std::min(*options_.budget * share / 100, *options_.budget - for_report) -
               (Clock::now() - options_.began);
    }

    [[nodiscard]] std::size_t reruns() const { return target_->is_simulated ? 1 : live_reruns; }

    void search(WalkPlayer& player)
    {
        const std::size_t usual = target_->is_simulated ? usual_simulated_walks : usual_walks;
        const std::size_t wanted = what_.walks.value_or(options_.budget ? SIZE_MAX : usual);
        std::size_t played = 0;
        Clock::time_point next_news = Clock::now() + news_interval;
        for (std::size_t drawn = 0, before = SIZE_MAX; drawn < wanted && played != before;) {
            before = played;
            std::vector<Walker::Drawn> batch;
            std::vector<Walk> walks;
            const std::size_t first = drawn;
            for (; drawn < wanted && batch.size() < player.batch_size(); ++drawn) {
                walks.push_back(batch.emplace_back(walkers_[drawn % walkers_.size()].draw()).walk);
            }
            const auto results = player.play(walks, time_left(search_share));
            for (std::size_t i = 0; i < batch.size(); ++i) {
                if (const std::optional<CaseResult>& result = results[i]) {
                    ++played;
                    note((first + i) % walkers_.size(), batch[i], *result);
                }
            }
            if (Clock::now() > next_news) {
                next_news = Clock::now() + news_interval;
                out_ << fmt::format("{} walks, new findings: {}, time: {}", played,
                                    std::ranges::count(groups_, false, &Group::is_known),
                                    report::roughly(Clock::now() - options_.began))
                     << '\n'
                     << std::flush;
            }
        }
        if (played == 0 && player.signal() == 0) {
            throw std::runtime_error("no walk fits into the budget; give more time");
        }
        const Duration taken = Clock::now() - options_.began;
        out_ << fmt::format("Played {} walk{} in {:.1f} s.", played, played == 1 ? "" : "s", in_seconds(taken)) << '\n'
             << std::flush;
    }

    void note(std::size_t walker, const Walker::Drawn& drawn, const CaseResult& result)
    {
        walkers_[walker].note(drawn, result);
        Examples& examples = examples_[walker];
        const Verdict verdict = result.judgement.verdict;
        if (verdict == Verdict::error) {
            examples.broken = examples.broken.value_or(drawn.walk);
            return;
        }
        std::optional<Walk>& example = verdict == Verdict::pass ? examples.passing : examples.undecided;
        example = example.value_or(drawn.walk);
        // A walk counts for its first new violation alone. The later violations may follow from the first.
        std::set<std::string> counted;
        bool has_new = false;
        for (const judge::Check& check : result.judgement.checks) {
            const bool is_known = gate_.knows(dut::name_of(drawn.walk.protocol), check.requirement.id);
            if (!is_violation(check) || !counted.insert(check.requirement.id).second ||
                (!is_known && std::exchange(has_new, true))) {
                continue;
            }
            auto group = std::ranges::find_if(groups_, [&](const Group& each) {
                return each.walker == walker && each.requirement == check.requirement.id &&
                       (is_known || each.deviation == check.subject.deviation);
            });
            if (group == groups_.end()) {
                group = groups_.insert(group, {walker, check.requirement.id, check.subject.deviation, is_known, 0,
                                               drawn.walk, result.duration});
            }
            ++group->walks;
            if (std::pair(result.duration, drawn.walk.events.size()) <
                std::pair(group->duration, group->example.events.size())) {
                group->example = drawn.walk;
                group->duration = result.duration;
            }
        }
    }

    void confirm(WalkPlayer& player)
    {
        std::vector<Walk> walks;
        for (const Group& group : groups_) {
            walks.insert(walks.end(), group.is_known ? 0 : reruns(), group.example);
        }
        const auto results = player.play(walks, time_left(shrink_share));
        auto result = results.begin();
        for (Group& group : groups_) {
            for (std::size_t i = 0; i < reruns() && !group.is_known; ++i, ++result) {
                // Without the time for a rerun, the run for the report has to confirm the finding.
                group.is_confirmed = group.is_confirmed || !*result || group.is_shown_by(**result);
            }
        }
    }

    void shrink(WalkPlayer& player)
    {
        std::vector<std::pair<Group*, Shrinker>> shrinkers;
        for (Group& group : groups_) {
            if (group.is_confirmed) {
                shrinkers.emplace_back(&group, Shrinker(group.example));
            }
        }
        if (!shrinkers.empty()) {
            out_ << fmt::format("Shrinking {} finding{}.", shrinkers.size(), shrinkers.size() == 1 ? "" : "s") << '\n'
                 << std::flush;
        }
        for (bool is_whole = true; is_whole;) {
            std::vector<Walk> walks;
            for (const auto& [group, shrinker] : shrinkers) {
                std::ranges::copy(shrinker.candidates(), std::back_inserter(walks));
            }
            const auto results = player.play(walks, time_left(shrink_share));
            is_whole = !walks.empty() && std::ranges::count(results, false, &std::optional<CaseResult>::has_value) == 0;
            auto result = results.begin();
            for (auto& [group, shrinker] : shrinkers) {
                std::vector<bool> has_failed;
                for (std::size_t i = 0; i < shrinker.candidates().size(); ++i, ++result) {
                    has_failed.push_back(*result && group->is_shown_by(**result));
                }
                if (!has_failed.empty()) {
                    shrinker.take(has_failed);
                }
                group->example = shrinker.best();
            }
        }
    }

    /// Adds the cases that stand for the role's walks, and returns the account of the role.
    report::Exploration choose_cases(std::size_t walker)
    {
        report::Exploration account = walkers_[walker].account();
        const auto add = [&](const Walk& walk, const std::string& name, const std::string& title) -> script::Case& {
            const std::string unique =
                unique_slug(fmt::format("{}-{}-{}", dut::name_of(walk.protocol), walk.role, name), names_);
            script::Case& test = cases_.emplace_back(case_of(walk, unique, title, builder_));
            test.file = fs::path(options_.out) / "cases" / test.id / "scenario.lua";
            return test;
        };
        for (const Group& group : groups_) {
            if (group.walker != walker) {
                continue;
            }
            script::Case& test = add(group.example, group.requirement.substr(group.requirement.rfind('/') + 1),
                                     "The DUT meets " + group.requirement);
            report::Exploration::Finding finding{group.requirement, group.walks,
                                                 group.is_known ? "known" : "unconfirmed", test.id};
            if (group.is_confirmed) {
                finding.standing = "new";
                finding.scenario = "scenarios/" + test.id.substr(test.id.rfind('/') + 1) + ".lua";
                test.file = fs::path(options_.out) / finding.scenario;
                scenarios_[finding.scenario] = test.source;
            }
            account.findings.push_back(std::move(finding));
        }
        const Examples& examples = examples_[walker];
        if (examples.passing) {
            add(*examples.passing, "passing-walk", "One of the walks that passed");
        } else if (examples.undecided && account.findings.empty()) {
            add(*examples.undecided, "undecided-walk", "One of the walks, none of which was judged");
        }
        if (examples.broken) {
            add(*examples.broken, "walk-with-error", "One of the walks that ended in an error");
        }
        return account;
    }

    int write_report(std::uint32_t seed)
    {
        std::vector<report::Exploration> accounts;
        accounts.reserve(walkers_.size());
        for (std::size_t walker = 0; walker < walkers_.size(); ++walker) {
            accounts.push_back(choose_cases(walker));
        }
        if (cases_.empty()) {
            return report::exit_status::trouble;
        }
        out_ << "Running the findings and one passing walk of each role for the report." << '\n' << std::flush;
        std::vector<const script::Case*> chosen;
        chosen.reserve(cases_.size());
        for (const script::Case& test : cases_) {
            chosen.push_back(&test);
        }
        RunOptions options = options_;
        options.budget.reset();
        options.repeat = scenarios_.empty() ? 1 : reruns();
        Plan plan = plan_for(chosen, catalogue_, options, *target_);
        plan.can_resume = false;
        plan.origin.seed = seed;
        plan.on_end = [&](report::Report& report, const fs::path& folder) {
            report.explorations = accounts;
            report.wall = Clock::now() - options_.began;
            for (const auto& [path, text] : scenarios_) {
                report::write_file(folder / path, text);
                report.digests[path] = report::digest_of_file(folder / path);
            }
        };
        return execute(plan, options, std::move(gate_), out_);
    }

    const script::StageBuilder& builder_;
    const ExploreOptions& what_;
    const judge::Catalogue& catalogue_;
    RunOptions options_;
    std::ostream& out_;
    BaselineGate gate_;
    std::unique_ptr<Target> target_;
    std::vector<Walker> walkers_;
    std::vector<Examples> examples_;
    std::vector<Group> groups_;
    int signal_ = 0;

    // For the report.
    std::deque<script::Case> cases_;
    std::set<std::string> names_;
    std::map<std::string, std::string> scenarios_; ///< The text of each file, by its path in the report's folder.
};

} // namespace

int explore(const std::vector<script::Grammar>& grammars, const script::StageBuilder& builder,
            const ExploreOptions& what, const judge::Catalogue& catalogue, const RunOptions& options, std::ostream& out)
{
    return Explorer(grammars, builder, what, catalogue, options, out).run(options.parameters.seed);
}

} // namespace gracecheck::runner
