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

    [[nodiscard]] int fd() const { return place_.handle.get(); }

private:
    /// A namespace, and for a mount namespace the root directory in it, without which setns would leave a chroot.
    struct Place {
        Descriptor handle;
        Descriptor root;

        static Place current(Kind kind);
        void enter() const;
    };

    /// Runs `work`, which may leave the namespace of this kind, and then returns to it.
    void with_return(const std::function<void()>& work) const;

    Kind kind_;
    Place place_;
};

} // namespace gracecheck::lab
