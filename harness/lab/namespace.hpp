// Creates, holds and enters network and mount namespaces.
#pragma once

#include "lab/descriptor.hpp"

#include <sys/types.h>

#include <cstdint>
#include <functional>

namespace gracecheck::lab {

/// Holds a namespace. One that has no name lasts as long as this object or a process in it.
/// Entering or leaving a mount namespace resets the working directory, so use absolute paths.
class Namespace {
public:
    enum class Kind : std::uint8_t { network, mount };

    /// Creates one without entering it. For a mount namespace, throws std::logic_error outside `Process::isolate`.
    explicit Namespace(Kind kind);
    /// The one that a process is in.
    Namespace(Kind kind, pid_t process) : kind_(kind), place_(Place::of(kind, std::to_string(process))) {}
    /// The network namespace that a file stands for, as those under /run/netns do.
    explicit Namespace(const std::string& file);

    /// Makes a directory the root of this mount namespace, with the present /dev, /proc and /sys in it.
    void change_root(const std::string& directory);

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

        static Place of(Kind kind, const std::string& process = "self");
        void enter() const;
    };

    /// Runs `work`, which may leave the namespace of this kind, and then returns to it.
    void with_return(const std::function<void()>& work) const;

    Kind kind_;
    Place place_;
};

/// Whether this process is in the network namespace that the program was started in.
bool is_in_host_network();

} // namespace gracecheck::lab
