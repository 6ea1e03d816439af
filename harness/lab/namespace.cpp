#include "lab/namespace.hpp"

#include "lab/process.hpp"

#include <fcntl.h>
#include <sched.h>

#include <stdexcept>

namespace gracecheck::lab {
namespace {

using Kind = Namespace::Kind;

Descriptor current(Kind kind)
{
    return Descriptor::open(kind == Kind::network ? "/proc/self/ns/net" : "/proc/self/ns/mnt", O_RDONLY);
}

/// Runs `work`, which may leave the namespace of this kind, and then returns to it.
void with_return(Kind kind, const std::function<void()>& work)
{
    const Descriptor home = current(kind);
    const auto come_back = [&] { checked(setns(home.get(), 0), "cannot return from a namespace"); };
    try {
        work();
    } catch (...) {
        come_back();
        throw;
    }
    come_back();
}

} // namespace

Namespace::Namespace(Kind kind) : kind_(kind)
{
    if (!is_isolated()) {
        throw std::logic_error("refusing to build a lab in the host's namespaces");
    }
    with_return(kind, [&] {
        checked(unshare(kind == Kind::network ? CLONE_NEWNET : CLONE_NEWNS), "cannot create a namespace");
        handle_ = current(kind);
    });
}

void Namespace::enter() const
{
    checked(setns(handle_.get(), 0), "cannot enter a namespace");
}

void Namespace::visit(const std::function<void()>& work) const
{
    with_return(kind_, [&] {
        enter();
        work();
    });
}

} // namespace gracecheck::lab
