#include "lab/namespace.hpp"

#include "lab/process.hpp"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <stdexcept>

namespace gracecheck::lab {

Namespace::Namespace(Kind kind) : kind_(kind)
{
    if (!is_isolated()) {
        throw std::logic_error("refusing to build a lab in the host's namespaces");
    }
    with_return([&] {
        checked(unshare(kind == Kind::network ? CLONE_NEWNET : CLONE_NEWNS), "cannot create a namespace");
        place_ = Place::current(kind);
    });
}

void Namespace::enter() const
{
    place_.enter();
}

void Namespace::visit(const std::function<void()>& work) const
{
    with_return([&] {
        enter();
        work();
    });
}

Namespace::Place Namespace::Place::current(Kind kind)
{
    if (kind == Kind::network) {
        return {Descriptor::open("/proc/self/ns/net", O_RDONLY)};
    }
    return {Descriptor::open("/proc/self/ns/mnt", O_RDONLY), Descriptor::open("/", O_PATH)};
}

void Namespace::Place::enter() const
{
    checked(setns(handle.get(), 0), "cannot enter a namespace");
    if (root.get() >= 0) {
        checked(fchdir(root.get()), "cannot enter a namespace's root directory");
        checked(chroot("."), "cannot enter a namespace's root directory");
    }
}

void Namespace::with_return(const std::function<void()>& work) const
{
    const Place home = Place::current(kind_);
    try {
        work();
    } catch (...) {
        home.enter();
        throw;
    }
    home.enter();
}

} // namespace gracecheck::lab
