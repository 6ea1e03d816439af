// Loaded into a DUT ahead of libfaketime, whose ppoll (in 0.9.10) shortens no time-out of less than a second. FRR does
// all its waiting there. This is linked against no C library, so that it loads beside whichever the DUT has.
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <ctime>

extern "C" int ppoll(void* descriptors, unsigned long count, const timespec* timeout, const sigset_t* signals)
{
    constexpr long long nanoseconds_per_second = 1'000'000'000;
    constexpr std::size_t size_of_kernel_signal_set = (NSIG - 1) / 8;

    timespec shortened{};
    if (timeout != nullptr) {
        long long speed = 0;
        // NOLINTNEXTLINE(concurrency-mt-unsafe): libfaketime does the same at every turn.
        for (const char* digit = std::getenv("GRACECHECK_SPEED"); digit != nullptr && *digit != '\0'; ++digit) {
            speed = 10 * speed + (*digit - '0');
        }
        speed = speed > 0 ? speed : 1;
        shortened = {timeout->tv_sec / speed,
                     (timeout->tv_sec % speed * nanoseconds_per_second + timeout->tv_nsec) / speed};
    }
    return static_cast<int>(syscall(SYS_ppoll, descriptors, count, timeout != nullptr ? &shortened : nullptr, signals,
                                    size_of_kernel_signal_set));
}
