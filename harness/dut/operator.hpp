// Asks the user at the terminal to do the steps for which a profile has no command.
#pragma once

#include "dut/device.hpp"
#include "dut/profile.hpp"
#include "lab/descriptor.hpp"

namespace gracecheck::dut {

/// The person at the terminal, who does what an attached DUT's profile has no commands for.
/// The run makes one, and each case's process has a copy of it, which works only where the DUT is attached.
class Operator {
public:
    Operator();

    /// `limit` is for a request that is not confirmed.
    void ask(const Step& step, const std::vector<Device::RenderedFile>& files, Duration limit);
    /// Whether the last request is done with. Throws std::runtime_error if there is nobody to answer.
    bool has_answered();
    /// The DUT no longer has the configuration that was last applied.
    void forget_configuration() const;

private:
    [[nodiscard]] std::string applied() const;

    lab::Descriptor applied_; ///< A file in memory, which outlasts a case: the last configuration that was confirmed.
    std::string shown_;
    bool waiting_ = false;
};

/// Gives an action the steps that ask the operator for it.
void leave_to_operator(ProtocolProfile& claims, const std::string& action, wire::Protocol protocol);

/// The templates in neutral/, which describe a set-up in no vendor's language.
std::map<std::string_view, std::string_view> neutral_configurations();

} // namespace gracecheck::dut
