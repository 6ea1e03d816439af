#include "reference/daemon.hpp"

#include "lab/descriptor.hpp"
#include "lab/kernel_routes.hpp"
#include "lab/live_port.hpp"
#include "reference/isis_router.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

namespace gracecheck::reference {
namespace {

lab::Descriptor watch_signals()
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGUSR1);
    sigaddset(&signals, SIGUSR2);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    return lab::Descriptor(lab::checked(signalfd(-1, &signals, SFD_NONBLOCK), "cannot watch for signals"));
}

void install(lab::KernelRoutes& kernel, const Routes& routes, const Settings& settings)
{
    std::map<wire::IpPrefix, lab::KernelRoutes::NextHop> table;
    for (const auto& [prefix, route] : routes) {
        table[prefix] = {settings.interfaces.at(index_of(route.link)), route.next_hop};
    }
    kernel.replace_all(table);
    std::cerr << routes.size() << " routes installed\n";
}

} // namespace

void run_daemon(const std::string& configuration_path, bool restart)
{
    const lab::Descriptor signals = watch_signals();
    std::string text;
    lab::Descriptor::open(configuration_path, O_RDONLY).read_available(text);
    const Settings settings = parse_settings(text);

    lab::KernelRoutes kernel;
    std::vector<lab::LivePort> ports;
    std::vector<pollfd> descriptors{{signals.get(), POLLIN, 0}};
    for (const CircuitConfig& circuit : settings.isis.circuits) {
        descriptors.push_back(
            {ports.emplace_back(settings.interfaces.at(ports.size()), circuit.port.mtu).fd(), POLLIN, 0});
    }

    const auto now = [zero = std::chrono::steady_clock::now()] {
        return Time(std::chrono::steady_clock::now() - zero);
    };
    IsisRouter router(settings);
    router.begin(restart ? IsisRouter::Phase::restarting : IsisRouter::Phase::starting);
    for (bool touched = true;;) {
        const std::vector<speaker::Transmission> output =
            std::exchange(touched, false) ? router.advance(now()) : router.advance_if_due(now());
        if (const std::optional<Routes> routes = router.take_routes()) {
            install(kernel, *routes, settings);
        }
        for (const auto& [link, frame] : output) {
            ports.at(index_of(link)).send(encode(frame));
        }

        const auto wait =
            std::chrono::ceil<std::chrono::milliseconds>(std::clamp<Duration>(router.next_wakeup() - now(), 0s, 1s));
        poll(descriptors.data(), descriptors.size(), static_cast<int>(wait.count()));
        for (signalfd_siginfo signal{}; read(signals.get(), &signal, sizeof signal) > 0; touched = true) {
            router.plan_restart(signal.ssi_signo == SIGUSR1);
        }
        for (std::size_t i = 0; i < ports.size(); ++i) {
            ports[i].drain([&](auto /*stamp*/, wire::ByteView bytes) {
                // Everything else is the kernel's business.
                if (const wire::Frame frame = wire::decode_frame(bytes); frame.protocol() == wire::Protocol::isis) {
                    router.receive(static_cast<wire::LinkId>(i), frame, now());
                }
            });
        }
    }
}

} // namespace gracecheck::reference
