// The API in which cases are written: start the DUT, send frames, wait, and check requirements.
#pragma once

#include "dut/device.hpp"
#include "dut/profile.hpp"
#include "judge/query.hpp"
#include "script/parameters.hpp"
#include "script/prober.hpp"
#include "speaker/node.hpp"

#include <memory>

namespace gracecheck::script {

class Lab;

/// Ends a case as inconclusive: the state that it needs was not reached.
struct Inconclusive : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Ends a case as unsupported: the way in which the DUT is reached cannot serve it.
struct Unsupported : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Ends a case as failed: a process of the DUT ended unasked.
struct DutDied : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// One check of one requirement: `lab.check(id, stimulus).within(2s).dut_sends(pattern)`.
/// The last call lets time pass until the trace decides, records the result and returns whether the check held.
class [[nodiscard]] Check {
public:
    Check(Lab& lab, const judge::Requirement& requirement, const judge::Record& stimulus);

    // The window begins at the stimulus unless `from` moves it.
    Check from(Time begin) const;
    Check until(Time end) const;
    Check within(Duration length) const { return until(scope_.window.begin + length); }

    // NOLINTBEGIN(modernize-use-nodiscard): a case's last check has nothing left to decide.
    bool dut_sends(const judge::Pattern& pattern) const;
    bool dut_never_sends(const judge::Pattern& pattern) const;
    bool keeps(const judge::Condition& condition) const;
    bool reaches(const judge::Condition& condition) const;
    bool forwards(const std::vector<std::size_t>& flows, wire::LinkId link) const;
    bool never_forwards(const std::vector<std::size_t>& flows, wire::LinkId link) const;
    /// For a field of a frame that has already come. It needs no window.
    bool finds(const judge::Record& record, std::string expected, const judge::Reading& reading) const;
    // NOLINTEND(modernize-use-nodiscard)

private:
    [[nodiscard]] bool record(judge::Finding finding, std::optional<judge::Span> window) const;
    [[nodiscard]] bool decide(const std::function<judge::Finding()>& query) const;

    Lab* lab_;
    const judge::Requirement* requirement_;
    judge::Scope scope_;
};

/// One thing that a script has done. A test plan is written from these.
struct Entry {
    enum class Kind : std::uint8_t { step, check, observation };

    Kind kind = Kind::step;
    // The rest is for a step.
    std::string text;      ///< Without the setting.
    std::string setting;   ///< What only this variant of the case has.
    std::size_t frame = 0; ///< The one that stands for it, if any does.
    bool launches = false; ///< It restarts the DUT, and the frame is the last before the launch.
};

/// What a case works with: the DUT, the emulated routers, the clock and the trace.
/// There is one event loop, and it turns only while the case waits.
class Lab {
public:
    Lab(lab::Network& network, dut::Device& device, const dut::Profile& profile, wire::Protocol protocol,
        const judge::Catalogue& catalogue, Parameters parameters = {});

    [[nodiscard]] const Parameters& parameters() const { return parameters_; }
    [[nodiscard]] wire::Protocol protocol() const { return protocol_; }
    [[nodiscard]] const dut::ProtocolProfile& claims() const { return profile_.protocols.at(protocol_); }
    [[nodiscard]] const dut::Timers& timers() const { return claims().timers; }
    [[nodiscard]] Duration tolerance() const { return profile_.tolerance; }
    /// How long the DUT may take to start.
    [[nodiscard]] Duration timeout() const { return profile_.timeout; }
    [[nodiscard]] std::uint16_t mtu(wire::LinkId link) const { return network_.mtu(link); }

    /// Starts a fresh DUT and waits until it speaks on every link. Earlier emulated routers are destroyed.
    /// An attached DUT is only configured. `clear_leftovers` then has a session of its own, in which nothing is judged.
    void start_dut(const dut::Setup& setup, const std::function<void()>& clear_leftovers);
    [[nodiscard]] bool dut_is_attached() const { return profile_.is_attached(); }
    [[nodiscard]] wire::MacAddress dut_mac(wire::LinkId link) const
    {
        return setup_.interfaces.at(index_of(link)).attachment.mac;
    }
    /// What to add to the tester's sequence numbers, so that they outrank any that an attached DUT remembers.
    [[nodiscard]] std::uint32_t sequence_base() const { return sequence_base_; }
    /// Where the DUT's packets disagree with its set-up.
    [[nodiscard]] std::vector<std::string> mismatches() const;
    /// Runs one of the profile's actions, and waits for its end.
    void act(std::string_view action);
    /// Runs the profile's action that prepares a graceful restart. The DUT may be silent from now on.
    void prepare_dut_restart();
    /// Runs an action that restarts the DUT, and returns its first frame afterwards that is like this.
    const judge::Record& restart_dut(std::string_view action = "restart",
                                     const judge::Pattern& first = {"a packet", &judge::Record::shows_life});
    /// The last frame before the DUT's present process was launched.
    [[nodiscard]] const judge::Record& before_launch() const;
    /// Lets the DUT be silent until then without being taken to hang.
    void excuse_silence(Time until) { trace_.outages.push_back({now(), until}); }
    /// Raises the number of frames beyond which the DUT is taken to flood its links.
    void allow_frames(std::size_t more) { max_frames_ += more; }
    /// Starts a stream of probes, which lasts as long as this DUT, and returns the position of its flow in the trace.
    std::size_t probe(const Stream& stream);

    template <class Router, class Config>
    Router& add(Config config)
    {
        auto router = std::make_unique<Router>(std::move(config));
        Router& added = *router;
        nodes_.push_back(std::move(router));
        added.advance(now());
        return added;
    }

    [[nodiscard]] Time now() const { return network_.now(); }
    void run_until(Time time);
    void run_for(Duration duration) { run_until(now() + duration); }
    /// Lets time pass until `done` holds, and returns whether it did so within the limit.
    bool wait_until(const std::function<bool()>& done, Duration limit);
    /// The same for a state that the case cannot do without. `state` is a clause: "the witness is Full".
    void require(const std::string& state, const std::function<bool()>& done, Duration limit);
    void require(const judge::Condition& condition, Duration limit);

    /// Puts a frame on a link now. That is a step, which by default is told by the frame's summary.
    const judge::Record& send(const speaker::Transmission& transmission, std::string text = {});
    /// The same, and marks it in the capture as malformed on purpose.
    const judge::Record& send_malformed(const speaker::Transmission& transmission, std::string text = {});
    /// The next such frame from an emulated router.
    const judge::Record& next_sent(const judge::Pattern& pattern, Duration limit);
    /// The DUT's first such frame after `since`, if there is one within the limit from now.
    const judge::Record* await_dut(const judge::Pattern& pattern, const judge::Record& since, Duration limit);
    /// The same for a frame that the case cannot do without.
    const judge::Record& require_dut(const judge::Pattern& pattern, const judge::Record& since, Duration limit);
    /// The last such frame so far, from either side.
    [[nodiscard]] const judge::Record* last(const judge::Pattern& pattern) const;
    [[nodiscard]] bool holds(const judge::Condition& condition) const;

    Check check(std::string_view requirement, const judge::Record& stimulus);
    /// Tells the reader of a report, and of the test plan, what the script does next. `text` is a sentence.
    /// It is dropped in a clearing session, and if it repeats the last step with no wait in between.
    void step(std::string text);
    /// The same for what it has done with this frame.
    void step(std::string text, const judge::Record& frame);
    /// A step in two clauses, of which the second says what sets this variant's network apart.
    void step_in_setting(const std::string& act, std::string setting);
    /// Has the steps say that the next DUT is for the control.
    Lab& as_control();
    /// What the steps are to call the DUT.
    void name_dut(std::string name) { dut_name_ = std::move(name); }
    /// Notes for the test plan that an emulated router is on a link.
    void name_router(wire::LinkId link, std::string name) { routers_.emplace(link, std::move(name)); }
    /// Records what the DUT did where it is free to choose.
    void observe(std::string_view requirement, std::string observed, std::vector<std::size_t> frames);

    [[nodiscard]] const judge::Trace& trace() const { return trace_; }
    /// What the monitors are told. It comes from the profile.
    judge::Assumptions& assumed() { return trace_.assumed; }
    [[nodiscard]] const std::vector<judge::Check>& checks() const { return checks_; }
    [[nodiscard]] const std::vector<judge::Observation>& observations() const { return observations_; }
    [[nodiscard]] std::vector<judge::Event> steps() const;
    /// The steps, checks and observations in the script's order.
    [[nodiscard]] const std::vector<Entry>& journal() const { return journal_; }
    [[nodiscard]] const dut::Setup& setup() const { return setup_; }
    [[nodiscard]] const std::set<std::pair<wire::LinkId, std::string>>& routers() const { return routers_; }
    /// Why the tester's own conduct rules a verdict out, if it does.
    std::optional<std::string> handicap();

private:
    friend class Check;

    /// The loop never sleeps for longer, so that it notices a dead process and can tell its own lateness.
    static constexpr Duration longest_sleep = 100ms;

    // dut_control.cpp
    void begin_session();
    void begin_action(std::string_view action);
    /// Begins an action whose steps do not tell when the software starts, and finds that out from the DUT's packets.
    Time watch_launch(std::string_view action);
    void poll_device();
    void finish_device_steps();

    // steps.cpp
    void tell_start(const dut::Setup& setup);
    /// Returns whether the step was kept.
    bool tell(std::string text, Time time, std::size_t frame);
    /// The last entry is a step, and the loop has not turned since.
    [[nodiscard]] bool has_just_told() const;

    // lab.cpp
    void turn(Time until);
    void take_in(Time deadline);
    /// `touched` means that the case may have changed one of them.
    void run_nodes(bool touched = false);
    judge::Record& put(const speaker::Transmission& transmission, const speaker::Node* sender);
    const judge::Record* await(const judge::Pattern& pattern, judge::Sender sender, std::size_t after, Duration limit);

    lab::Network& network_;
    dut::Device& device_;
    const dut::Profile& profile_;
    wire::Protocol protocol_;
    const judge::Catalogue& catalogue_;
    Parameters parameters_;

    std::vector<std::unique_ptr<speaker::Node>> nodes_;
    judge::Trace trace_;
    Prober prober_{network_, trace_};
    std::vector<judge::Check> checks_;
    std::vector<judge::Observation> observations_;
    std::vector<judge::Event> steps_;
    std::vector<Entry> journal_;
    std::set<std::pair<wire::LinkId, std::string>> routers_;
    std::string dut_name_ = "DUT";
    bool is_control_ = false;
    Time last_told_{};
    dut::Setup setup_;
    std::uint32_t sequence_base_ = 0;
    bool dut_has_started_ = false;
    bool device_busy_ = false;
    Time last_launch_{}; ///< As the device has it.
    Time launch_{};      ///< That of the last restart.
    /// The last frame before a command that both announces a restart and carries it out.
    std::optional<std::size_t> restarting_since_;
    std::size_t max_frames_ = 100'000;
    Time last_turn_{};
    Duration worst_lag_{};
};

} // namespace gracecheck::script
