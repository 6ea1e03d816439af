#include "testcases/sweep/sweep.hpp"

#include "judge/monitor.hpp"
#include "testcases/sweep/dice.hpp"
#include "testcases/sweep/reduction.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::sweep {
namespace {

using judge::Record;
using script::Inconclusive;
using script::Lab;

constexpr std::size_t max_trials = 16;

/// The runner ends a case after a hundred times these timers, and its result would be lost.
Duration time_allowed(const Lab& lab)
{
    const dut::Timers& timers = lab.timers();
    return 80 * (timers.dead_interval + timers.origination_interval + timers.retransmit_interval + lab.tolerance());
}

/// How a DUT crashed or hung.
struct Downfall {
    std::string text;
    bool is_death = false; ///< Otherwise it fell silent, which is also all that an attached DUT shows of a crash.
};

/// One series of mutants against one fresh DUT.
class Round {
public:
    Round(Lab& lab, const Staging& staging) : lab_(&lab), stage_(staging()) {}

    /// A round that is not judged sends the same packets, so that its series replays it.
    std::optional<Downfall> play(Series series, Time deadline, bool judged)
    {
        try {
            const std::optional<std::string> obstacle = send(series, deadline);
            if (!silence()) {
                close(series, obstacle, judged);
            }
        } catch (const script::DutDied& death) {
            return Downfall{death.what(), true};
        } catch (const Inconclusive&) {
            if (!silence()) {
                throw;
            }
        }
        if (const std::optional<judge::Silence> gap = silence()) {
            return Downfall{fmt::format("the DUT {}: it sent nothing for {:.1f} s after frame {}",
                                        lab_->dut_is_attached() ? "crashed or hung" : "hung", in_seconds(gap->length),
                                        gap->last_frame->number)};
        }
        return std::nullopt;
    }

    [[nodiscard]] const std::vector<Mutant>& mutants() const { return mutants_; }
    /// Whether it got as far as the valid packets that follow the mutants.
    [[nodiscard]] bool was_closing() const { return closing_; }

private:
    [[nodiscard]] std::optional<judge::Silence> silence() const
    {
        const judge::Trace& trace = lab_->trace();
        return find_silence(trace, trace.sessions.size() - 1, trace.sessions.back());
    }

    /// Returns why not all were sent, or not all to an adjacent DUT.
    std::optional<std::string> send(Series series, Time deadline)
    {
        for (std::size_t i = 0; i < series.size; ++i) {
            if (lab_->now() > deadline) {
                return fmt::format("the case had time for only {}; continue with --seed {}",
                                   counted(i, "mutated packet"), series.at(i));
            }
            mutants_.push_back(stage_->send_mutant(series.at(i)));
            if (!is_heard()) {
                return fmt::format(
                    "the DUT stopped answering the neighbor after the mutated packet with seed {} in frame {}",
                    series.at(i), mutants_.back().stimulus.sent->number);
            }
        }
        return std::nullopt;
    }

    /// An answer shows that the DUT has got past the mutant, and will take the next one from an adjacent router.
    bool is_heard()
    {
        const Time limit = lab_->now() + stage_->recovery();
        do {
            const std::optional<Stimulus> request = stage_->send_request();
            if (!request) {
                lab_->run_for(pace);
            } else if (lab_->await_dut(request->answer, *request->sent, request->window) != nullptr) {
                return true;
            }
        } while (lab_->now() < limit && !silence());
        return false;
    }

    void close(Series series, const std::optional<std::string>& obstacle, bool judged)
    {
        closing_ = true;
        const Time end = lab_->now() + stage_->reaction();
        const Stimulus control = stage_->send_control();
        if (!judged) {
            lab_->run_until(end);
            const Stimulus news = stage_->flood();
            if (lab_->await_dut(news.answer, *news.sent, news.window) == nullptr) {
                lab_->run_for(lab_->trace().silence_limit); // For a hang to show.
            }
            return;
        }
        const Record& first = mutants_.empty() ? *control.sent : *mutants_.front().stimulus.sent;
        if (!lab_->check(serves_others, first).until(end).keeps(stage_->serves_witness())) {
            return;
        }
        const Stimulus news = stage_->flood();
        if (!lab_->check(serves_others, *news.sent).within(news.window).dut_sends(news.answer)) {
            return;
        }
        if (obstacle) {
            throw Inconclusive(*obstacle);
        }
        const Record* answer =
            lab_->await_dut(control.answer, *control.sent, control.sent->time + control.window - lab_->now());
        if (answer == nullptr) {
            throw Inconclusive(
                fmt::format("the DUT did not send {} for the valid packet in frame {}, so the mutated packets "
                            "may not have reached the DUT's parser",
                            control.answer.description, control.sent->number));
        }
        const auto answered = std::ranges::count_if(mutants_, [&](const Mutant& each) { return is_answered(each); });
        lab_->observe(serves_others,
                      fmt::format("the DUT acknowledged {} of {} (first seed {}); the DUT answered the neighbor's "
                                  "request after each packet, and acknowledged a valid packet at the end",
                                  answered, counted(mutants_.size(), "mutated packet"), series.seed),
                      {first.number, control.sent->number, answer->number});
    }

    [[nodiscard]] bool is_answered(const Mutant& mutant) const
    {
        const auto& [sent, answer, window] = mutant.stimulus;
        const std::deque<Record>& records = lab_->trace().records;
        for (std::size_t i = sent->number; i < records.size() && records[i].time <= sent->time + window; ++i) {
            if (records[i].sender == judge::Sender::dut && answer.matches(records[i])) {
                return true;
            }
        }
        return false;
    }

    Lab* lab_;
    std::unique_ptr<Stage> stage_;
    std::vector<Mutant> mutants_;
    bool closing_ = false;
};

/// Fresh DUTs on which parts of a series are tried, for as long as there are any to be had.
class Trials {
public:
    Trials(Lab& lab, const Staging& staging, Time last_start) : lab_(&lab), staging_(&staging), last_start_(last_start)
    {
    }

    bool kills(Series series)
    {
        if (cut_short_.empty() && (count_ == max_trials || lab_->now() > last_start_)) {
            cut_short_ = "it reached its limit";
        }
        if (!cut_short_.empty()) {
            return false;
        }
        try {
            Round round(*lab_, *staging_);
            ++count_;
            return round.play(series, never, false).has_value();
        } catch (const std::runtime_error& obstacle) {
            // Whatever goes wrong now, the first DUT has failed.
            cut_short_ = obstacle.what();
            return false;
        }
    }

    [[nodiscard]] std::size_t count() const { return count_; }
    /// Why the search ended early, if it did.
    [[nodiscard]] const std::string& cut_short() const { return cut_short_; }

private:
    Lab* lab_;
    const Staging* staging_;
    Time last_start_;
    std::size_t count_ = 0;
    std::string cut_short_;
};

std::string replay_of(Series series)
{
    return fmt::format("--seed {} --size {}", series.seed, series.size);
}

/// What the trials say about the round that brought a DUT down, and the frame of that round to look at.
std::pair<std::string, const Record*> explain(const Round& round, std::uint32_t seed, Trials& trials)
{
    const std::vector<Mutant>& mutants = round.mutants();
    const Series whole{seed, mutants.size()};
    const Record* last = mutants.back().stimulus.sent;
    if (round.was_closing() && trials.kills({seed, 0})) {
        return {"the valid packets at the end of the sweep cause the same failure on a fresh DUT, without any mutated "
                "packet",
                last};
    }
    const std::optional<Series> shortest = reduce(whole, [&](Series part) { return trials.kills(part); });
    const Series found = shortest.value_or(whole);
    const Mutant& first = mutants.at(found.seed - seed);
    const Mutant& final = mutants.at(found.seed - seed + found.size - 1);
    const std::size_t frame = final.stimulus.sent->number;

    std::string text;
    if (!shortest) {
        text = fmt::format("{}; the last mutated packet was {} in frame {}; replay the whole series with {}",
                           trials.count() == 0 ? "no fresh DUT was tried" : "no fresh DUT failed in the same way",
                           final.description, frame, replay_of(whole));
    } else if (found.size == 1) {
        text =
            fmt::format("one packet causes the same failure on a fresh DUT: {} in frame {}; replay the packet with {}",
                        final.description, frame, replay_of(found));
    } else {
        text =
            fmt::format("no single packet that was tried causes the same failure on a fresh DUT; the shortest series "
                        "that causes the failure runs from {} in frame {} to {} in frame {}; replay the series with {}",
                        first.description, first.stimulus.sent->number, final.description, frame, replay_of(found));
    }
    if (!trials.cut_short().empty()) {
        text += fmt::format("; the search ended after {}, because {}", counted(trials.count(), "fresh DUT"),
                            trials.cut_short());
    }
    return {text, final.stimulus.sent};
}

/// Records the failure in place of the monitors, which know less about it.
void report(Lab& lab, judge::Deviation kind, const std::string& text, const Record& culprit)
{
    const Record* repeated = lab.last({"", [](const Record& record) { return record.malformed_on_purpose; }});
    if (repeated == nullptr) {
        // A check has to start from a frame of the last DUT's session.
        lab.observe(judge::survival_requirement, text, {culprit.number});
        return;
    }
    lab.check(judge::survival_requirement, *repeated)
        .finds(culprit, "the DUT does not crash or hang, whatever packets it receives",
               judge::reading(false, judge::stopped(kind, text)));
}

} // namespace

void run(Lab& lab, std::size_t default_size, const Staging& staging)
{
    const Series series{lab.parameters().seed, lab.parameters().size.value_or(default_size)};
    const Time start = lab.now();
    const Time deadline = start + time_allowed(lab);
    Round round(lab, staging);
    const std::optional<Downfall> downfall = round.play(series, deadline, true);
    if (!downfall) {
        return;
    }
    std::string text = downfall->text;
    if (!round.mutants().empty()) {
        // No trial takes much longer than the round that it is a part of.
        Trials trials(lab, staging, deadline - (lab.now() - start));
        const auto [explanation, culprit] = explain(round, series.seed, trials);
        text += "; " + explanation;
        report(lab, downfall->is_death ? judge::Deviation::crash : judge::Deviation::hang, text, *culprit);
    }
    if (downfall->is_death) {
        throw script::DutDied(text);
    }
}

} // namespace gracecheck::testcases::sweep
