#include "script/lab.hpp"

#include "dissect/dissect.hpp"
#include "judge/sampler.hpp"
#include "script/reassembly.hpp"

#include <fmt/core.h>

namespace gracecheck::script {
namespace {

using judge::Record;
using judge::Sender;

} // namespace

Lab::Lab(lab::Network& network, dut::Device& device, const dut::Profile& profile, wire::Protocol protocol,
         const judge::Catalogue& catalogue, Parameters parameters)
    : network_(network), device_(device), profile_(profile), protocol_(protocol), catalogue_(catalogue),
      parameters_(parameters)
{
    trace_.silence_limit = timers().dead_interval;
    trace_.transit_limit = tolerance();
    trace_.assumed = {.edition = protocol == wire::Protocol::isis ? std::optional(claims().edition) : std::nullopt,
                      .complete = true,
                      .tolerance = tolerance(),
                      .retransmit_interval = timers().retransmit_interval,
                      .origination_interval = timers().origination_interval,
                      .t2 = timers().t2 > 0s ? std::optional(timers().t2) : std::nullopt};
}

void Lab::run_until(Time time)
{
    wait_until([] { return false; }, time - now());
}

bool Lab::wait_until(const std::function<bool()>& done, Duration limit)
{
    const Time deadline = now() + limit;
    run_nodes(true);
    while (!done()) {
        if (now() >= deadline) {
            return false;
        }
        turn(deadline);
    }
    return true;
}

void Lab::require(const std::string& state, const std::function<bool()>& done, Duration limit)
{
    if (!wait_until(done, limit)) {
        throw Inconclusive(
            fmt::format("the set-up was not reached: waited {:.0f} s in vain until {}", in_seconds(limit), state));
    }
}

void Lab::require(const judge::Condition& condition, Duration limit)
{
    judge::Sampler sampler(trace_, condition);
    require(condition.if_true, [&] { return sampler.holds(); }, limit);
}

const Record& Lab::send(const speaker::Transmission& transmission, std::string text)
{
    const Record& record = put(transmission, nullptr);
    step(text.empty() ? fmt::format("The tester sends \"{}\".", dissect::summary_of(record.frame)) : std::move(text),
         record);
    return record;
}

const Record& Lab::send_malformed(const speaker::Transmission& transmission, std::string text)
{
    Record& record = put(transmission, nullptr);
    record.malformed_on_purpose = true;
    step(text.empty() ? fmt::format("The tester sends \"{}\", malformed on purpose.", dissect::summary_of(record.frame))
                      : std::move(text),
         record);
    return record;
}

const Record& Lab::next_sent(const judge::Pattern& pattern, Duration limit)
{
    const Record* record = await(pattern, Sender::tester, trace_.records.size(), limit);
    if (record == nullptr) {
        throw Inconclusive("the set-up was not reached: the tester had no occasion to send " + pattern.description);
    }
    return *record;
}

const Record* Lab::await_dut(const judge::Pattern& pattern, const Record& since, Duration limit)
{
    return await(pattern, Sender::dut, since.number, limit);
}

const Record& Lab::require_dut(const judge::Pattern& pattern, const Record& since, Duration limit)
{
    const Record* record = await_dut(pattern, since, limit);
    if (record == nullptr) {
        throw Inconclusive(fmt::format("the set-up was not reached: the DUT did not send {} after frame {}",
                                       pattern.description, since.number));
    }
    return *record;
}

const Record* Lab::last(const judge::Pattern& pattern) const
{
    const Record* found = trace_.last(pattern.matches);
    return found != nullptr && found->session + 1 == trace_.sessions.size() ? found : nullptr;
}

bool Lab::holds(const judge::Condition& condition) const
{
    return judge::Sampler(trace_, condition).holds();
}

Check Lab::check(std::string_view requirement, const Record& stimulus)
{
    return {*this, catalogue_.at(requirement), stimulus};
}

void Lab::observe(std::string_view requirement, std::string observed, std::vector<std::size_t> frames)
{
    observations_.push_back({catalogue_.at(requirement).id, std::move(observed), std::move(frames)});
    journal_.push_back({Entry::Kind::observation});
}

std::optional<std::string> Lab::handicap()
{
    if (const std::size_t lost = network_.lost_frames(); lost > 0) {
        trace_.assumed.complete = false;
        return fmt::format("the kernel dropped {} of the tester's frames", lost);
    }
    // The other half of the tolerance is the DUT's.
    if (worst_lag_ > tolerance() / 2) {
        trace_.assumed.complete = false;
        return fmt::format("the tester ran {:.1f} s late; the machine is too busy, so try fewer --jobs",
                           in_seconds(worst_lag_));
    }
    return std::nullopt;
}

void Lab::turn(Time until)
{
    Time limit = std::min(until, last_turn_ + longest_sleep);
    for (const auto& node : nodes_) {
        limit = std::min(limit, node->next_wakeup());
    }
    // Probes come and go far more often than anything happens that a case could be waiting for.
    const std::size_t known = trace_.records.size();
    do {
        const Time deadline = std::min(limit, prober_.next_due());
        take_in(deadline);
        if (dut_has_started_) {
            worst_lag_ = std::max(worst_lag_, now() - std::max(deadline, last_turn_));
        }
        last_turn_ = now();
        prober_.send_due();
    } while (trace_.records.size() == known && now() < limit);
    run_nodes();
    poll_device();
}

void Lab::take_in(Time deadline)
{
    const Time before = now();
    std::vector<lab::Arrival> arrivals = network_.receive(deadline);
    for (lab::Arrival& arrival : arrivals) {
        // An attached DUT may still run the protocol of an earlier case.
        const bool foreign =
            dut_is_attached() && wire::decode_frame(arrival.bytes).protocol().value_or(protocol_) != protocol_;
        if (foreign || prober_.take(arrival)) {
            continue;
        }
        const Record& record = trace_.add(arrival.time, arrival.link, Sender::dut, std::move(arrival.bytes));
        reassemble_last(trace_);
        for (const auto& node : nodes_) {
            node->receive(record.link, record.frame, now());
        }
    }
    trace_.extend(before);
    if (trace_.records.size() > max_frames_) {
        throw Inconclusive(fmt::format("the case has more than {} frames; the DUT floods its links", max_frames_));
    }
}

/// Lets the emulated routers speak until none has more to say.
void Lab::run_nodes(bool touched)
{
    for (bool spoke = true; spoke; touched = false) {
        spoke = false;
        for (const auto& node : nodes_) {
            for (const speaker::Transmission& transmission :
                 touched ? node->advance(now()) : node->advance_if_due(now())) {
                put(transmission, node.get());
                spoke = true;
            }
        }
    }
}

Record& Lab::put(const speaker::Transmission& transmission, const speaker::Node* sender)
{
    take_in(now()); // A frame that is already waiting must not look like an answer to this one.
    Record& record = trace_.add(now(), transmission.link, Sender::tester, wire::encode(transmission.frame));
    network_.send(record.link, record.bytes);
    // A frame from the case itself is meant for the DUT alone.
    for (const auto& node : nodes_) {
        if (sender != nullptr && node.get() != sender) {
            node->receive(record.link, record.frame, now());
        }
    }
    return record;
}

const Record* Lab::await(const judge::Pattern& pattern, Sender sender, std::size_t after, Duration limit)
{
    const Record* found = nullptr;
    const auto search = [&] {
        for (; found == nullptr && after < trace_.records.size(); ++after) {
            const Record& record = trace_.records[after];
            found = record.sender == sender && pattern.matches(record) ? &record : nullptr;
        }
        return found != nullptr;
    };
    wait_until(search, limit);
    return found;
}

} // namespace gracecheck::script
