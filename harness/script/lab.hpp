// The API in which cases are written: start the DUT, send frames, wait, and check requirements.
#pragma once

#include "dut/device.hpp"
#include "dut/profile.hpp"
#include "judge/query.hpp"
#include "script/check.hpp"
#include "script/early_end.hpp"
#include "script/journal.hpp"
#include "script/parameters.hpp"
#include "script/stream.hpp"
#include "speaker/node.hpp"

#include <memory>

namespace gracecheck::script {

/// What a case works with: the DUT, the emulated routers, the clock and the trace.
/// There is one event loop, and the loop runs only while the case waits.
///
/// `Lab` is a facade. `DutControl`, `EventLoop`, `Narrator` and `ResultStore` do the work.
class Lab {
public:
    Lab(lab::Network& network, dut::Device& device, const dut::Profile& profile, wire::Protocol protocol,
        const judge::Catalogue& catalogue, Parameters parameters = {});
    Lab(const Lab&) = delete;
    Lab& operator=(const Lab&) = delete;
    ~Lab();

    // The profile and the command line.

    [[nodiscard]] const judge::Catalogue& catalogue() const { return catalogue_; }
    [[nodiscard]] const Parameters& parameters() const { return parameters_; }
    [[nodiscard]] wire::Protocol protocol() const { return protocol_; }
    [[nodiscard]] const dut::ProtocolProfile& claims() const { return profile_.protocols.at(protocol_); }
    [[nodiscard]] const dut::Timers& timers() const { return claims().timers; }
    [[nodiscard]] Duration tolerance() const { return profile_.tolerance; }
    /// How long the DUT may take to start.
    [[nodiscard]] Duration timeout() const { return profile_.timeout; }
    [[nodiscard]] bool dut_is_attached() const { return profile_.is_attached(); }

    // The DUT.

    /// Starts a fresh DUT and waits until the DUT has sent a packet on every link. Destroys the earlier emulated
    /// routers. An attached DUT is only configured. Unless that cleans the DUT, `clear_leftovers` then runs in a
    /// separate session, which is not judged.
    void start_dut(const dut::Setup& setup, const std::function<void()>& clear_leftovers);
    /// A fixture calls this when the DUT has its first adjacency. Ends the case as inconclusive if the DUT still has
    /// the state of an earlier case. `--pause-at-start` pauses here.
    void dut_is_ready();
    [[nodiscard]] const dut::Setup& setup() const;
    [[nodiscard]] wire::MacAddress dut_mac(wire::LinkId link) const;
    /// What to add to the tester's sequence numbers, so that they exceed any that an attached DUT remembers.
    [[nodiscard]] std::uint32_t sequence_base() const;
    /// Where the DUT's packets disagree with the DUT's set-up.
    [[nodiscard]] std::vector<std::string> mismatches() const;
    /// Runs one of the profile's actions, and waits until the action is complete.
    void act(std::string_view action);
    /// Runs the profile's action that prepares a graceful restart. The DUT may be silent from this moment.
    void prepare_dut_restart();
    /// Runs an action that restarts the DUT, and returns the first frame from the new process that matches `first`.
    const judge::Record& restart_dut(std::string_view action = "restart",
                                     const judge::Pattern& first = {"a packet", &judge::Record::shows_life});
    /// The last frame before the DUT's current process was launched.
    [[nodiscard]] const judge::Record& before_launch() const;
    /// When the DUT's current process was launched. Its timers cannot have started earlier.
    [[nodiscard]] Time launched() const;
    /// Until this time, silence from the DUT does not count as a hang.
    void excuse_silence(Time until);

    // The links, the emulated routers and the clock.

    [[nodiscard]] std::uint16_t mtu(wire::LinkId link) const;
    /// A link that is down carries no frame. If gracecheck has made the link, the DUT also loses its carrier.
    void set_link(wire::LinkId link, bool is_up);
    /// Raises the number of frames above which the case ends because the DUT floods the links.
    void allow_frames(std::size_t more);
    /// Starts a stream of probes, which runs until the next `start_dut`. Returns the index of its flow in the trace.
    std::size_t probe(const Stream& stream);

    /// Adds an emulated router, which lives until the next `start_dut`.
    template <class Router, class Config>
    Router& add(Config config)
    {
        auto router = std::make_unique<Router>(std::move(config));
        Router& added = *router;
        add_node(std::move(router));
        return added;
    }

    [[nodiscard]] Time now() const;
    void run_until(Time time);
    void run_for(Duration duration) { run_until(now() + duration); }
    /// Waits until `done` returns true. Returns false if the limit is reached first.
    bool wait_until(const std::function<bool()>& done, Duration limit);
    /// Like `wait_until`, but ends the case as inconclusive at the limit. `state` is a clause: "the witness is Full".
    void require(const std::string& state, const std::function<bool()>& done, Duration limit);
    void require(const judge::Condition& condition, Duration limit);

    /// Sends a frame at once, and records a step. The step's default text is the frame's summary.
    const judge::Record& send(const speaker::Transmission& transmission, std::string text = {});
    /// Like `send`, and marks the frame in the capture as malformed on purpose.
    const judge::Record& send_malformed(const speaker::Transmission& transmission, std::string text = {});
    /// Waits for the next matching frame from an emulated router.
    const judge::Record& next_sent(const judge::Pattern& pattern, Duration limit);
    /// Waits for the DUT's first matching frame after `since`. Returns null if the limit is reached first.
    const judge::Record* await_dut(const judge::Pattern& pattern, const judge::Record& since, Duration limit);
    /// Like `await_dut`, but ends the case as inconclusive at the limit.
    const judge::Record& require_dut(const judge::Pattern& pattern, const judge::Record& since, Duration limit);
    /// The last matching frame of the current session, from the DUT or from the tester.
    [[nodiscard]] const judge::Record* last(const judge::Pattern& pattern) const;
    [[nodiscard]] bool holds(const judge::Condition& condition) const;
    [[nodiscard]] const judge::Trace& trace() const;
    /// What the monitors may assume. The initial values come from the profile.
    judge::Assumptions& assumed();
    /// Has the monitors judge deadlines too.
    void judge_deadlines();
    /// Says that the monitors cannot know how the DUT takes what happens next. They find no violation from here on.
    void baffle_monitors();
    /// If the tester lost frames or ran late, or the lab was not in order, the reason why no verdict can be given.
    std::optional<std::string> handicap();

    // The whole restart.

    /// Marks the end of the set-up. A violation that a monitor finds before this point shows in every case, and so is
    /// listed apart from the verdict. A case that never calls this answers for its set-up.
    void end_set_up();
    /// Registers a function that runs when the script is done with the current DUT, also after a failed check. The
    /// function must not refer to the script's variables. Its checks need not be among those that the case declares.
    void at_end(std::function<void()> epilogue);
    /// Runs the registered functions now. `start_dut` and `play` call this.
    void finish();
    /// Says that the running probes may be lost for a time. A traffic check of an epilogue skips that time, and the
    /// report calls the loss intended. `reason` is a clause. An empty `flows` means all flows of the current DUT.
    void expect_loss(const std::string& reason, Time from, Time until = never,
                     const std::vector<std::size_t>& flows = {});
    /// Gives an end to each intended loss that has none.
    void expect_no_more_loss(Time from);

    // The steps that reports and the test plan show.

    /// Says what the script does next. `text` is a sentence.
    /// The step is dropped in a clearing session, and if it repeats the last step with no wait in between.
    void step(std::string text);
    /// Says what the script has done by sending this frame.
    void step(std::string text, const judge::Record& frame);
    /// A step of two clauses. `setting` says what is special about the network in this variant.
    void step_in_setting(const std::string& act, std::string setting);
    /// Makes the steps say that the next DUT is started for the control run.
    Lab& as_control();
    /// Sets what the steps call the DUT.
    void name_dut(std::string name);
    /// Records for the test plan that an emulated router is on a link.
    void name_router(wire::LinkId link, std::string name);
    [[nodiscard]] std::vector<judge::Event> steps() const;
    [[nodiscard]] const std::set<std::pair<wire::LinkId, std::string>>& routers() const;

    // The results.

    Check check(std::string_view requirement, const judge::Record& stimulus);
    /// Records what the DUT did where the RFC leaves the choice to the DUT.
    void observe(std::string_view requirement, std::string observed, std::vector<std::size_t> frames);
    /// Records a value that `doctor` has measured, under the value's name in profiles. A time is in seconds.
    void measure(const std::string& name, double value);
    [[nodiscard]] const std::map<std::string, double>& measurements() const;
    /// Runs `on_failure` and pauses, as far as the verdict calls for that. `play` calls this last.
    /// `is_whole` says that the script has run to its end, so that the emulated routers can keep talking.
    void debug(const judge::Judgement& judgement, bool is_whole);
    [[nodiscard]] const std::vector<judge::Check>& checks() const;
    [[nodiscard]] const std::vector<judge::Observation>& observations() const;
    /// What the epilogues have checked and observed.
    [[nodiscard]] const std::vector<judge::Check>& closing_checks() const;
    [[nodiscard]] const std::vector<judge::Observation>& closing_observations() const;
    /// The steps, checks and observations in the script's order.
    [[nodiscard]] const Journal& journal() const;

private:
    /// Defined in lab.cpp, so that a change to one of the parts does not recompile the cases.
    struct Parts;

    void add_node(std::unique_ptr<speaker::Node> node);

    const dut::Profile& profile_;
    wire::Protocol protocol_;
    const judge::Catalogue& catalogue_;
    Parameters parameters_;
    std::unique_ptr<Parts> parts_;
};

} // namespace gracecheck::script
