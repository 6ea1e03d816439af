#include "dut/engine_throttle.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <thread>

namespace gracecheck::dut {
namespace {

constexpr const char* failure = "cannot wait for the container engine";

struct flock lock_on(int place, short type, int length = 1)
{
    return {.l_type = type, .l_whence = SEEK_SET, .l_start = place, .l_len = length};
}

void set(const lab::Descriptor& file, struct flock lock)
{
    lab::checked(TEMP_FAILURE_RETRY(fcntl(file.get(), F_SETLKW, &lock)), failure);
}

/// Takes the first free place of these, if there is one.
bool take_one(const lab::Descriptor& file, int first, int count)
{
    for (int place = first; place < first + count; ++place) {
        const struct flock lock = lock_on(place, F_WRLCK);
        if (fcntl(file.get(), F_SETLK, &lock) == 0) {
            return true;
        }
    }
    return false;
}

} // namespace

EngineThrottle::EngineThrottle(int lanes)
    : lanes_(lanes), file_(lab::checked(memfd_create("throttle", MFD_CLOEXEC), "cannot create an in-memory file"))
{
}

bool EngineThrottle::is_busy() const
{
    int held = 0;
    for (int place = 0; place < overflow(); ++place) {
        held += is_held(place) ? 1 : 0;
    }
    return held >= lanes_ || is_held(overflow());
}

void EngineThrottle::enter()
{
    leave();
    if (!take_one(file_, 0, lanes_)) {
        set(file_, lock_on(getpid() % lanes_, F_WRLCK));
    }
    inside_ = true;
}

void EngineThrottle::pass()
{
    if (!inside_ && !take_one(file_, lanes_, lanes_)) {
        set(file_, lock_on(overflow(), F_RDLCK));
    }
    inside_ = true;
}

void EngineThrottle::give_way(std::chrono::nanoseconds limit)
{
    constexpr std::chrono::milliseconds pause{50};
    leave();
    const auto deadline = std::chrono::steady_clock::now() + limit;
    while (is_busy() && std::chrono::steady_clock::now() < deadline) {
        std::this_thread::sleep_for(pause);
    }
    enter();
}

void EngineThrottle::leave()
{
    set(file_, lock_on(0, F_UNLCK, overflow() + 1));
    inside_ = false;
}

bool EngineThrottle::is_held(int place) const
{
    struct flock lock = lock_on(place, F_WRLCK);
    lab::checked(fcntl(file_.get(), F_GETLK, &lock), failure);
    return lock.l_type != F_UNLCK;
}

} // namespace gracecheck::dut
