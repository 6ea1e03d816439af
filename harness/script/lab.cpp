#include "script/lab.hpp"

#include "dissect/dissect.hpp"
#include "judge/sampler.hpp"
#include "script/debugger.hpp"
#include "script/dut_control.hpp"
#include "script/event_loop.hpp"
#include "script/leftovers.hpp"
#include "script/mismatch.hpp"
#include "script/narrator.hpp"
#include "script/result_store.hpp"

#include <fmt/core.h>

namespace gracecheck::script {

using judge::Record;
using judge::Sender;

struct Lab::Parts {
    Parts(lab::Network& network, dut::Device& device, const dut::Profile& profile, wire::Protocol protocol,
          const Parameters& parameters)
        : loop(network, trace), narrator(loop, journal), results(journal),
          dut(device, profile, protocol, trace, loop, narrator), debugger(device, parameters, trace, loop, narrator)
    {
        results.on_violation = [this](const judge::Check& check) { debugger.on_violation(check); };
        loop.after_each_turn([this] { dut.poll(); });
        // An attached DUT may still run the protocol of an earlier case.
        if (profile.is_attached()) {
            loop.accept_only(protocol);
        }
    }

    judge::Trace trace;
    Journal journal;
    EventLoop loop;
    Narrator narrator;
    ResultStore results;
    DutControl dut;
    Debugger debugger;
    std::vector<std::function<void()>> epilogues;
    std::size_t first_flow = 0; ///< Of the current DUT.
};

Lab::Lab(lab::Network& network, dut::Device& device, const dut::Profile& profile, wire::Protocol protocol,
         const judge::Catalogue& catalogue, Parameters parameters)
    : profile_(profile), protocol_(protocol), catalogue_(catalogue), parameters_(parameters),
      parts_(std::make_unique<Parts>(network, device, profile, protocol, parameters_))
{
    judge::Trace& trace = parts_->trace;
    // While T1 runs, a restarting IS-IS router sends a hello only when T1 expires (RFC 8706 3.3.1).
    trace.silence_limit = std::max<Duration>(timers().dead_interval, timers().t1 > 0s ? timers().t1 + tolerance() : 0s);
    trace.transit_limit = tolerance();
    trace.assumed = {.edition = protocol == wire::Protocol::isis ? std::optional(claims().edition) : std::nullopt,
                     .complete = true,
                     .tolerance = tolerance(),
                     .retransmit_interval = timers().retransmit_interval,
                     .origination_interval = timers().origination_interval,
                     .t2 = timers().t2 > 0s ? std::optional(timers().t2) : std::nullopt,
                     .spf_delay = timers().spf_delay > 0s ? std::optional(timers().spf_delay) : std::nullopt,
                     .psnp_interval =
                         timers().psnp_interval > 0s ? std::optional(timers().psnp_interval) : std::nullopt};
}

Lab::~Lab() = default;

void Lab::start_dut(const dut::Setup& setup, const std::function<void()>& clear_leftovers)
{
    finish();
    parts_->debugger.before_next_dut();
    parts_->first_flow = trace().flows.size();
    parts_->dut.start(setup, clear_leftovers);
}

void Lab::dut_is_ready()
{
    if (const std::optional<std::string> leftover = profile_.configure_cleans ? leftover_in(trace()) : std::nullopt) {
        throw Inconclusive(*leftover);
    }
    parts_->debugger.on_start();
}

const dut::Setup& Lab::setup() const
{
    return parts_->dut.setup();
}

wire::MacAddress Lab::dut_mac(wire::LinkId link) const
{
    return setup().interfaces.at(index_of(link)).attachment.mac;
}

std::uint32_t Lab::sequence_base() const
{
    return parts_->dut.sequence_base();
}

std::vector<std::string> Lab::mismatches() const
{
    return script::mismatches(trace(), setup(), timers());
}

void Lab::act(std::string_view action)
{
    parts_->dut.act(action);
}

void Lab::prepare_dut_restart()
{
    parts_->dut.prepare_restart();
}

const Record& Lab::restart_dut(std::string_view action, const judge::Pattern& first)
{
    return parts_->dut.restart(action, first);
}

const Record& Lab::before_launch() const
{
    return parts_->dut.before_launch();
}

Time Lab::launched() const
{
    return parts_->dut.launched();
}

void Lab::excuse_silence(Time until)
{
    parts_->dut.excuse_silence(until);
}

std::uint16_t Lab::mtu(wire::LinkId link) const
{
    return parts_->loop.mtu(link);
}

void Lab::set_link(wire::LinkId link, bool is_up)
{
    parts_->loop.set_link(link, is_up, !profile_.is_attached());
}

void Lab::allow_frames(std::size_t more)
{
    parts_->loop.allow_frames(more);
}

std::size_t Lab::probe(const Stream& stream)
{
    parts_->narrator.probes_start(stream);
    return parts_->loop.start_probes(stream);
}

void Lab::add_node(std::unique_ptr<speaker::Node> node)
{
    parts_->loop.add_node(std::move(node));
}

Time Lab::now() const
{
    return parts_->loop.now();
}

void Lab::run_until(Time time)
{
    wait_until([] { return false; }, time - now());
}

bool Lab::wait_until(const std::function<bool()>& done, Duration limit)
{
    return parts_->loop.wait_until(done, limit);
}

void Lab::require(const std::string& state, const std::function<bool()>& done, Duration limit)
{
    if (!wait_until(done, limit)) {
        throw Inconclusive(fmt::format("the case could not be set up: timed out after {:.0f} s while waiting until {}",
                                       in_seconds(limit), state));
    }
}

void Lab::require(const judge::Condition& condition, Duration limit)
{
    judge::Sampler sampler(trace(), condition);
    require(condition.if_true, [&] { return sampler.holds(); }, limit);
}

const Record& Lab::send(const speaker::Transmission& transmission, std::string text)
{
    const Record& record = parts_->loop.send(transmission);
    step(text.empty() ? fmt::format("The tester sends \"{}\".", dissect::summary_of(record.frame)) : std::move(text),
         record);
    return record;
}

const Record& Lab::send_malformed(const speaker::Transmission& transmission, std::string text)
{
    Record& record = parts_->loop.send(transmission);
    record.malformed_on_purpose = true;
    step(text.empty() ? fmt::format("The tester sends \"{}\", malformed on purpose.", dissect::summary_of(record.frame))
                      : std::move(text),
         record);
    return record;
}

const Record& Lab::next_sent(const judge::Pattern& pattern, Duration limit)
{
    const Record* record = parts_->loop.await(pattern, Sender::tester, trace().records.size(), limit);
    if (record == nullptr) {
        throw Inconclusive("the case could not be set up: the emulated routers did not send " + pattern.description);
    }
    return *record;
}

const Record* Lab::await_dut(const judge::Pattern& pattern, const Record& since, Duration limit)
{
    return parts_->loop.await(pattern, Sender::dut, since.number, limit);
}

const Record& Lab::require_dut(const judge::Pattern& pattern, const Record& since, Duration limit)
{
    const Record* record = await_dut(pattern, since, limit);
    if (record == nullptr) {
        throw Inconclusive(fmt::format("the case could not be set up: the DUT did not send {} after frame {}",
                                       pattern.description, since.number));
    }
    return *record;
}

const Record* Lab::last(const judge::Pattern& pattern) const
{
    return parts_->loop.last(pattern);
}

bool Lab::holds(const judge::Condition& condition) const
{
    return judge::Sampler(trace(), condition).holds();
}

const judge::Trace& Lab::trace() const
{
    return parts_->trace;
}

judge::Assumptions& Lab::assumed()
{
    return parts_->trace.assumed;
}

void Lab::judge_deadlines()
{
    parts_->trace.has_deadlines_judged = true;
}

void Lab::baffle_monitors()
{
    if (trace().first_baffling_frame == 0) {
        parts_->trace.first_baffling_frame = trace().records.size() + 1;
        step("From here on fewer rules are checked, because gracecheck cannot tell what the DUT must do in this "
             "situation.");
    }
}

std::optional<std::string> Lab::handicap()
{
    if (const std::size_t lost = parts_->loop.lost_frames(); lost > 0) {
        assumed().complete = false;
        // The kernel also drops the frames for a link that has no carrier.
        return parts_->dut.lost_carrier().value_or(fmt::format("the kernel dropped {} of the tester's frames", lost));
    }
    // The other half of the tolerance is for the DUT.
    if (const Duration lag = parts_->loop.worst_lag(); lag > tolerance() / 2) {
        assumed().complete = false;
        return fmt::format("the tester ran {:.1f} s late; the machine is too busy, so try fewer --jobs",
                           in_seconds(lag));
    }

    if (parts_->dut.lost_carrier()) {
        return parts_->dut.lost_carrier();
    }
    if (parts_->debugger.has_stopped_dut()) {
        return "the DUT was silent during the pause, so its neighbors have timed out";
    }
    return profile_.configure_cleans ? leftover_in(trace()) : std::nullopt;
}

void Lab::end_set_up()
{
    parts_->trace.set_up_ends[trace().sessions.size() - 1] = trace().records.size();
}

void Lab::at_end(std::function<void()> epilogue)
{
    parts_->epilogues.push_back(std::move(epilogue));
}

void Lab::finish()
{
    parts_->results.is_closing = true;
    for (const auto& epilogue : std::exchange(parts_->epilogues, {})) {
        epilogue();
    }
    parts_->results.is_closing = false;
}

void Lab::expect_loss(const std::string& reason, Time from, Time until, const std::vector<std::size_t>& flows)
{
    for (std::size_t i = parts_->first_flow; i < trace().flows.size(); ++i) {
        if (flows.empty() || std::ranges::count(flows, i) > 0) {
            parts_->trace.flows[i].excuses.push_back({{from, until}, reason});
        }
    }
}

void Lab::expect_no_more_loss(Time from)
{
    for (std::size_t i = parts_->first_flow; i < trace().flows.size(); ++i) {
        for (judge::Flow::Excuse& excuse : parts_->trace.flows[i].excuses) {
            excuse.window.end = excuse.window.end == never ? from : excuse.window.end;
        }
    }
}

void Lab::step(std::string text)
{
    parts_->narrator.step(std::move(text));
}

void Lab::step(std::string text, const Record& frame)
{
    parts_->narrator.step(std::move(text), frame);
}

void Lab::step_in_setting(const std::string& act, std::string setting)
{
    parts_->narrator.step_in_setting(act, std::move(setting));
}

Lab& Lab::as_control()
{
    parts_->narrator.next_run_is_control();
    return *this;
}

void Lab::name_dut(std::string name)
{
    parts_->narrator.name_dut(std::move(name));
}

void Lab::name_router(wire::LinkId link, std::string name)
{
    parts_->narrator.name_router(link, std::move(name));
}

std::vector<judge::Event> Lab::steps() const
{
    return parts_->narrator.steps();
}

const std::set<std::pair<wire::LinkId, std::string>>& Lab::routers() const
{
    return parts_->narrator.routers();
}

Check Lab::check(std::string_view requirement, const Record& stimulus)
{
    return {parts_->loop, parts_->results, catalogue_.at(requirement), stimulus};
}

void Lab::observe(std::string_view requirement, std::string observed, std::vector<std::size_t> frames)
{
    parts_->results.add(judge::Observation{catalogue_.at(requirement).id, std::move(observed), std::move(frames)});
}

void Lab::measure(const std::string& name, double value)
{
    parts_->results.measurements[name] = value;
}

const std::map<std::string, double>& Lab::measurements() const
{
    return parts_->results.measurements;
}

void Lab::debug(const judge::Judgement& judgement, bool is_whole)
{
    // An emulated router may refer to variables of a script that has been cut short.
    if (!is_whole) {
        parts_->loop.remove_nodes();
    }
    parts_->debugger.on_verdict(judgement);
}

const std::vector<judge::Check>& Lab::checks() const
{
    return parts_->results.checks();
}

const std::vector<judge::Observation>& Lab::observations() const
{
    return parts_->results.observations();
}

const std::vector<judge::Check>& Lab::closing_checks() const
{
    return parts_->results.closing_checks();
}

const std::vector<judge::Observation>& Lab::closing_observations() const
{
    return parts_->results.closing_observations();
}

const Journal& Lab::journal() const
{
    return parts_->journal;
}

} // namespace gracecheck::script
