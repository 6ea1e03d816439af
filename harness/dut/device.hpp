#pragma once

#include "dut/setup.hpp"

namespace gracecheck::dut {

/// The way to a DUT. No call waits for it, so that the tester goes on speaking.
/// A command of the profile that fails or takes too long makes a call throw std::runtime_error.
class Device {
public:
    struct Status {
        bool busy = false;                ///< A start or an action is still under way.
        std::optional<std::string> death; ///< Which process ended unasked, and how.
    };

    Device() = default;
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    virtual ~Device() = default;

    /// Begins to start a fresh DUT on fresh links, in place of any earlier one.
    virtual void start(const Setup& setup) = 0;
    /// Begins one of the profile's actions.
    virtual void begin(std::string_view action) = 0;
    virtual Status poll() = 0;
};

} // namespace gracecheck::dut
