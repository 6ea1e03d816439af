#pragma once

#include "dut/device.hpp"
#include "dut/private_files.hpp"
#include "dut/profile.hpp"
#include "lab/process.hpp"
#include "lab/veth_network.hpp"

#include <deque>

namespace gracecheck::dut {

/// A DUT made of this host's programs, run in network and mount namespaces of their own.
class ProcessDevice : public Device {
public:
    ProcessDevice(const Profile& profile, wire::Protocol protocol, lab::VethNetwork& network)
        : profile_(profile), protocol_(profile.protocols.at(protocol)), network_(network)
    {
    }

    void start(const Setup& setup) override;
    void begin(std::string_view action) override;
    Status poll() override;

    const std::string& log() override;

private:
    struct Child {
        std::string name;
        lab::Process process;
        std::string unfinished_line;
        std::string last_line;
    };

    Child spawn(const std::string& name, const Command& command);
    void begin_step(const Step& step);
    bool finish_step(const Step& step);
    /// "ospfd exited with status 1", with its last words, if it has ended.
    std::optional<std::string> ending_of(Child& child);
    void collect_output(Child& child);
    void note(std::string_view source, std::string_view line) { write_log(network_.now(), source, line); }
    [[nodiscard]] const Daemon& daemon_named(const std::string& name) const;

    const Profile& profile_;
    const ProtocolProfile& protocol_;
    lab::VethNetwork& network_;
    const lab::Namespace* dut_side_ = nullptr;
    std::unique_ptr<PrivateFiles> files_;
    std::map<std::string, Child> daemons_;
    std::unique_ptr<Child> command_;
    std::deque<Step> steps_;
    Time step_deadline_ = never; ///< Set while the first of `steps_` is under way.
    Time last_launch_{};
};

/// The version that the profile's version command prints, or "unknown" if it has none.
/// Throws std::runtime_error if the command fails, which mostly means that the DUT is not installed.
std::string find_version(const Profile& profile);

} // namespace gracecheck::dut
