// The interface through which a case starts, restarts and watches a real or simulated DUT.
#pragma once

#include "dut/redaction.hpp"
#include "dut/setup.hpp"

namespace gracecheck::dut {

/// The way to a DUT. No call waits for it, so that the tester goes on speaking.
/// A command of the profile that fails or takes too long makes a call throw std::runtime_error.
class Device {
public:
    struct RenderedFile {
        std::string path;
        std::string text;
    };

    struct Status {
        bool busy = false;                ///< A start or an action is still under way.
        std::optional<std::string> death; ///< Which process ended unasked, and how.
        Time last_launch{};               ///< When a process of the DUT was last started.
    };

    Device() = default;
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    virtual ~Device() = default;

    /// Begins to start a fresh DUT on fresh links, in place of any earlier one, or to configure an attached one.
    virtual void start(const Setup& setup) = 0;
    /// Begins one of the profile's actions.
    virtual void begin(std::string_view action) = 0;
    virtual Status poll() = 0;
    /// Above every sequence number that the tester has used with this DUT before now.
    [[nodiscard]] virtual std::uint32_t sequence_base() const { return 0; }

    // Neither of these holds a key or a password.
    /// The files that each start was given.
    [[nodiscard]] const std::vector<std::vector<RenderedFile>>& configurations() const { return configurations_; }
    /// What the DUT and its commands have written, each line with the case's time and its source.
    virtual const std::string& log() { return log_; }

protected:
    void write_log(Time time, std::string_view source, std::string_view line);

    void keep_configuration(const Setup& setup, std::vector<RenderedFile> files);

    Redaction redaction_;

private:
    std::vector<std::vector<RenderedFile>> configurations_;
    std::string log_;
};

} // namespace gracecheck::dut
