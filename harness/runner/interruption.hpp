// Catches SIGINT, SIGTERM and SIGHUP, so that an interrupted run can finish its report.
#pragma once

#include "lab/descriptor.hpp"

#include <csignal>

namespace gracecheck::runner {

/// While it lives, SIGINT, SIGTERM and SIGHUP are held for the runner to read, and a closed pipe ends nothing.
class Interruption {
public:
    Interruption();
    Interruption(const Interruption&) = delete;
    Interruption& operator=(const Interruption&) = delete;
    ~Interruption();

    /// Readable when a signal has come.
    [[nodiscard]] int fd() const { return signals_.get(); }
    /// The number of the first signal that has come, or zero.
    int signal();

private:
    sigset_t earlier_mask_{};
    lab::Descriptor signals_;
    int first_ = 0;
};

} // namespace gracecheck::runner
