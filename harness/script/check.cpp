#include "script/check.hpp"

#include "judge/traffic.hpp"
#include "script/event_loop.hpp"
#include "script/result_store.hpp"

namespace gracecheck::script {
namespace {

/// Says when an open finding may have changed. A query reads the whole trace, and most turns do not affect the result.
class TraceWatcher {
public:
    TraceWatcher(const judge::Trace& trace, judge::Window window)
        : trace_(&trace), window_(window), seen_(trace.records.size()), asked_(trace.sessions.back().end)
    {
        const judge::Record* last = trace.last(&judge::Record::shows_life);
        last_life_ = last != nullptr ? last->time : Time{};
    }

    bool has_changed()
    {
        bool dut_sent = false;
        for (; seen_ < trace_->records.size(); ++seen_) {
            const judge::Record& record = trace_->records[seen_];
            dut_sent = dut_sent || record.sender == judge::Sender::dut;
            last_life_ = record.shows_life() ? record.time : last_life_;
        }
        const Time now = trace_->sessions.back().end;
        const Time before = std::exchange(asked_, now);
        return dut_sent || (before < window_.begin && now >= window_.begin) || now >= window_.end ||
               now - last_life_ > trace_->silence_limit;
    }

private:
    const judge::Trace* trace_;
    judge::Window window_;
    std::size_t seen_;
    Time asked_;
    Time last_life_;
};

} // namespace

Check::Check(EventLoop& loop, ResultStore& results, const judge::Requirement& requirement,
             const judge::Record& stimulus)
    : loop_(&loop), results_(&results), requirement_(&requirement),
      scope_{&loop.trace(), &stimulus, {stimulus.time, stimulus.time}, results.is_closing}
{
    // The window of such a check would never close.
    if (stimulus.session + 1 != loop.trace().sessions.size()) {
        throw std::logic_error("a check starts from a frame of an earlier session");
    }
}

Check Check::from(Time begin) const
{
    Check moved = *this;
    moved.scope_.window.begin = begin;
    return moved;
}

Check Check::until(Time end) const
{
    Check moved = *this;
    moved.scope_.window.end = end;
    return moved;
}

bool Check::dut_sends(const judge::Pattern& pattern) const
{
    return decide([&] { return judge::dut_sends(scope_, pattern); });
}

bool Check::dut_never_sends(const judge::Pattern& pattern) const
{
    return decide([&] { return judge::dut_never_sends(scope_, pattern); });
}

bool Check::keeps(const judge::Condition& condition) const
{
    return decide([&] { return judge::keeps(scope_, condition); });
}

bool Check::reaches(const judge::Condition& condition) const
{
    return decide([&] { return judge::reaches(scope_, condition); });
}

bool Check::forwards(const std::vector<std::size_t>& flows, wire::LinkId link) const
{
    return decide([&] { return judge::forwards(scope_, flows, link); });
}

bool Check::never_forwards(const std::vector<std::size_t>& flows, wire::LinkId link) const
{
    return decide([&] { return judge::never_forwards(scope_, flows, link); });
}

bool Check::forwards_on_any(const std::vector<std::size_t>& flows, const std::vector<wire::LinkId>& links) const
{
    return decide([&] { return judge::forwards_on_any(scope_, flows, links); });
}

bool Check::shares(const std::vector<std::size_t>& flows, const std::vector<wire::LinkId>& links) const
{
    return decide([&] { return judge::shares(scope_, flows, links); });
}

bool Check::finds(const judge::Record& record, std::string expected, const judge::Reading& reading) const
{
    return this->record(judge::inspection(scope_, record, std::move(expected), reading), std::nullopt);
}

bool Check::is_undecided(std::string expected, const std::string& why) const
{
    return record(
        {judge::Outcome::undecided, std::move(expected), "undecided, because " + why, {scope_.stimulus->number}},
        std::nullopt);
}

bool Check::decide(const std::function<judge::Finding()>& query) const
{
    if (scope_.window.length() <= 0s) {
        throw std::logic_error("the check of " + requirement_->id + " has an empty window");
    }
    loop_->flush_nodes();
    judge::Finding finding = query();
    const judge::Trace& trace = loop_->trace();
    TraceWatcher watcher(trace, scope_.window);
    while (finding.outcome == judge::Outcome::open) {
        loop_->turn(never);
        if (watcher.has_changed()) {
            finding = query();
        }
    }
    return record(std::move(finding), judge::Span{trace.since_first_frame(scope_.window.begin),
                                                  trace.since_first_frame(scope_.window.end)});
}

bool Check::record(judge::Finding finding, std::optional<judge::Span> window) const
{
    judge::Check check = judge::to_check(*requirement_, std::move(finding));
    check.window = window;
    const bool passed = check.verdict == judge::Verdict::pass;
    results_->add(std::move(check));
    return passed;
}

} // namespace gracecheck::script
