#include "lab/namespace.hpp"

#include "lab/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sched.h>
#include <sys/mount.h>
#include <unistd.h>

#include <filesystem>
#include <stdexcept>

namespace gracecheck::lab {
namespace {

namespace fs = std::filesystem;

fs::path present_network()
{
    std::error_code no_proc;
    return fs::read_symlink("/proc/self/ns/net", no_proc);
}

const fs::path host_network = present_network();

} // namespace

bool is_in_host_network()
{
    return present_network() == host_network;
}

Namespace::Namespace(Kind kind) : kind_(kind)
{
    if (kind == Kind::mount && !is_isolated()) {
        throw std::logic_error("refusing to create the test network in the host's namespaces");
    }
    with_return([&] {
        checked(unshare(kind == Kind::network ? CLONE_NEWNET : CLONE_NEWNS), "cannot create a namespace");
        place_ = Place::of(kind);
    });
}

Namespace::Namespace(const std::string& file) : kind_(Kind::network), place_{Descriptor::open(file, O_RDONLY)} {}

void Namespace::change_root(const std::string& directory)
{
    visit([&] {
        for (const std::string part : {"/dev", "/proc", "/sys"}) {
            const std::string inside = directory + part;
            if (!fs::is_directory(fs::symlink_status(inside))) {
                throw std::runtime_error(
                    fmt::format("{} is not a root file system: it has no directory {}", directory, part));
            }
            checked(mount(part.c_str(), inside.c_str(), nullptr, MS_BIND | MS_REC, nullptr), "cannot mount " + inside);
        }
        place_.root = Descriptor::open(directory, O_PATH);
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

Namespace::Place Namespace::Place::of(Kind kind, const std::string& process)
{
    const std::string folder = "/proc/" + process;
    if (kind == Kind::network) {
        return {Descriptor::open(folder + "/ns/net", O_RDONLY)};
    }
    return {Descriptor::open(folder + "/ns/mnt", O_RDONLY), Descriptor::open(folder + "/root", O_PATH)};
}

void Namespace::Place::enter() const
{
    checked(setns(handle.get(), 0), "cannot enter a namespace");
    if (root.get() >= 0) {
        checked(fchdir(root.get()), "cannot enter a namespace's root directory");
        const bool is_entered = chroot(".") == 0 && chdir("/") == 0;
        checked(is_entered ? 0 : -1, "cannot enter a namespace's root directory");
    }
}

void Namespace::with_return(const std::function<void()>& work) const
{
    const Place home = Place::of(kind_);
    try {
        work();
    } catch (...) {
        home.enter();
        throw;
    }
    home.enter();
}

} // namespace gracecheck::lab
