// Drives a real DUT by running the steps of its profile.
#pragma once

#include "dut/fast_clock.hpp"
#include "dut/operator.hpp"
#include "dut/site.hpp"
#include "lab/live_network.hpp"

#include <deque>

namespace gracecheck::dut {

/// A real DUT, which it drives by the steps of its profile.
class ProcessDevice : public Device {
public:
    ProcessDevice(const Profile& profile, wire::Protocol protocol, Site& site, lab::LiveNetwork& network,
                  Operator& person, int speed = 1);

    void start(const Setup& setup) override;
    void begin(std::string_view action) override;
    Status poll() override;
    [[nodiscard]] std::uint32_t sequence_base() const override;

    const std::string& log() override;

private:
    struct Child {
        std::string name;
        lab::Process process;
        std::string unfinished_line;
        std::string last_line;
        bool has_survivors = false; ///< It has ended, and what it started has been told to end too.
    };

    [[nodiscard]] std::string rendered(const std::string& text_template) const;
    Child spawn(const std::string& name, Command command, const std::string& input = "");
    void begin_step(const Step& step);
    bool finish_step(const Step& step);
    /// "ospfd exited with status 1", with its last line of output, if it has ended.
    std::optional<std::string> ending_of(Child& child);
    void collect_output(Child& child);
    void note(std::string_view source, std::string_view line) { write_log(network_.now(), source, line); }
    [[nodiscard]] const Daemon& daemon_named(const std::string& name) const;

    const Profile& profile_;
    const ProtocolProfile& protocol_;
    Site& site_;
    lab::LiveNetwork& network_;
    Operator& operator_;
    int speed_;
    std::optional<FastClock> clock_;
    Setup setup_;
    std::vector<RenderedFile> files_;
    std::map<std::string, Child> daemons_;
    std::unique_ptr<Child> command_;
    std::deque<Step> steps_;
    Time step_deadline_ = never; ///< Set while the first of `steps_` is under way.
    Time last_launch_{};
};

} // namespace gracecheck::dut
