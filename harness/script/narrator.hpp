// Records a script's steps as sentences, for reports and for the test plan.
#pragma once

#include "dut/setup.hpp"
#include "judge/account.hpp"
#include "judge/trace.hpp"
#include "script/journal.hpp"
#include "script/stream.hpp"

namespace gracecheck::script {

class EventLoop;

/// A step is dropped in a clearing session, and if it repeats the last step with no wait in between.
class Narrator {
public:
    Narrator(const EventLoop& loop, Journal& journal) : loop_(loop), journal_(journal) {}

    void step(std::string text);
    void step(std::string text, const judge::Record& frame);
    void step_in_setting(const std::string& act, std::string setting);
    /// Streams that start together from one link share a step.
    void probes_start(const Stream& stream);
    /// `earlier` is the set-up of the case's previous DUT.
    void dut_starts(const dut::Setup& setup, const dut::Setup& earlier, bool is_attached);
    void action_begins(std::string_view action);
    /// Records that the last step has launched a new DUT process after this frame.
    void launched_after(const judge::Record& frame);

    void next_run_is_control() { is_control_ = true; }
    void name_dut(std::string name) { dut_name_ = std::move(name); }
    void name_router(wire::LinkId link, std::string name) { routers_.emplace(link, std::move(name)); }

    /// The steps in the order of their frames.
    [[nodiscard]] std::vector<judge::Event> steps() const;
    [[nodiscard]] const std::set<std::pair<wire::LinkId, std::string>>& routers() const { return routers_; }

private:
    struct ProbeStep {
        wire::LinkId link{};
        std::vector<std::string> destinations;
    };

    /// Returns whether the step was kept.
    bool add(std::string text, Time time, std::size_t frame);
    bool add_now(std::string text);
    /// The journal's last entry is a step, and the loop has not turned since that step.
    [[nodiscard]] bool has_just_added() const;
    [[nodiscard]] std::string text_of(const ProbeStep& step) const;

    const EventLoop& loop_;
    Journal& journal_;
    std::vector<judge::Event> steps_;
    std::optional<ProbeStep> probe_step_; ///< Set while the last step is the start of probes.
    std::set<std::pair<wire::LinkId, std::string>> routers_;
    std::string dut_name_ = "DUT";
    bool is_control_ = false;
    Time last_added_{};
};

} // namespace gracecheck::script
