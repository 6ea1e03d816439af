#pragma once

#include "lab/descriptor.hpp"

#include <cstdint>
#include <functional>

namespace gracecheck::lab {

/// Owns a namespace that has no name. It lasts as long as this object or a process in it.
/// Entering or leaving a mount namespace resets the working directory, so use absolute paths.
class Namespace {
public:
    enum class Kind : std::uint8_t { network, mount };

    /// Creates one without entering it. Throws std::logic_error outside `Process::isolate`.
    explicit Namespace(Kind kind);

    /// Moves this process into it for good.
    void enter() const;
    /// Runs `work` in it, and comes back.
    void visit(const std::function<void()>& work) const;

    [[nodiscard]] int fd() const { return handle_.get(); }

private:
    Kind kind_;
    Descriptor handle_;
};

} // namespace gracecheck::lab
