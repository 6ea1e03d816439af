#include "runner/interruption.hpp"

#include <sys/signalfd.h>
#include <unistd.h>

namespace gracecheck::runner {

Interruption::Interruption()
{
    sigset_t held;
    sigemptyset(&held);
    for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
        struct sigaction current{};
        sigaction(number, nullptr, &current);
        if (number != SIGHUP || current.sa_handler != SIG_IGN) { // Under nohup a hang-up is no interruption.
            sigaddset(&held, number);
        }
    }
    signals_ =
        lab::Descriptor(lab::checked(signalfd(-1, &held, SFD_NONBLOCK | SFD_CLOEXEC), "cannot watch for signals"));
    pthread_sigmask(SIG_BLOCK, &held, &earlier_mask_);
}

Interruption::~Interruption()
{
    signal();
    pthread_sigmask(SIG_SETMASK, &earlier_mask_, nullptr);
}

int Interruption::signal()
{
    for (signalfd_siginfo received{}; read(signals_.get(), &received, sizeof received) > 0;) {
        if (first_ == 0 && received.ssi_signo != SIGPIPE) {
            first_ = static_cast<int>(received.ssi_signo);
        }
    }
    return first_;
}

} // namespace gracecheck::runner
