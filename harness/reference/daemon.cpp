#include "reference/daemon.hpp"

#include "lab/descriptor.hpp"
#include "lab/kernel_routes.hpp"
#include "lab/live_port.hpp"
#include "reference/bfd.hpp"
#include "reference/routing.hpp"

#include <fcntl.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <iostream>
#include <iterator>

namespace gracecheck::reference {
namespace {

lab::Descriptor watch_signals()
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGHUP);
    sigaddset(&signals, SIGUSR1);
    sigaddset(&signals, SIGUSR2);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    return lab::Descriptor(lab::checked(signalfd(-1, &signals, SFD_NONBLOCK), "cannot watch for signals"));
}

void install(lab::KernelRoutes& kernel, const Routes& routes, const Settings& settings)
{
    std::multimap<wire::IpPrefix, lab::KernelRoutes::NextHop> table;
    for (const auto& [prefix, hops] : routes) {
        for (const Route& hop : hops) {
            table.insert({prefix, {settings.interfaces.at(index_of(hop.link)), hop.next_hop}});
        }
    }
    kernel.replace_all(table);
    std::cerr << routes.size() << " routes installed\n";
}

Storage load(const std::string& path)
{
    Storage storage;
    if (Duration::rep ticks = 0; std::ifstream(path) >> ticks >> storage.boots) {
        storage.grace_end = Time(Duration(ticks));
    }
    return storage;
}

void save(const std::string& path, const Storage& storage)
{
    if (!(std::ofstream(path) << storage.grace_end.time_since_epoch().count() << ' ' << storage.boots << std::flush)) {
        throw std::runtime_error("cannot write " + path);
    }
}

/// Without these sockets the kernel would answer each unicast OSPF or BFD packet with an ICMP error. Nothing reads
/// them.
std::array<lab::Descriptor, 3> claim_protocols()
{
    lab::Descriptor bfd(socket(AF_INET6, SOCK_DGRAM, 0));
    const sockaddr_in6 any{.sin6_family = AF_INET6, .sin6_port = htons(wire::bfd::control_port)};
    // The router works without the port too.
    if (bfd.get() >= 0) {
        std::ignore = bind(bfd.get(), reinterpret_cast<const sockaddr*>(&any), sizeof any);
    }
    return {lab::Descriptor(socket(AF_INET, SOCK_RAW, wire::ospf::ip_protocol)),
            lab::Descriptor(socket(AF_INET6, SOCK_RAW, wire::ospf::ip_protocol)), std::move(bfd)};
}

void obey(std::uint32_t signal, Routing& routing, bool runs_ospf)
{
    if (signal == SIGHUP) {
        routing.withdraw_external();
    } else if (signal == SIGUSR2 && runs_ospf) {
        routing.disable_helper();
    } else {
        routing.plan_restart(signal == SIGUSR1);
    }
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
    for (const speaker::Port& port : settings.ports) {
        descriptors.push_back({ports.emplace_back(settings.interfaces.at(ports.size()), port.mtu).fd(), POLLIN, 0});
    }
    [[maybe_unused]] const auto sockets = claim_protocols();

    // This clock goes on across a restart, so that a time in the storage keeps its meaning.
    const auto now = [] { return Time(std::chrono::steady_clock::now().time_since_epoch()); };
    const std::string storage_path = configuration_path + ".state";
    Storage storage = load(storage_path);
    std::optional<Storage> saved;
    const std::unique_ptr<Routing> routing = boot(settings, storage, restart, now());
    speaker::Node& router = routing->node();
    BfdService bfd(settings);
    const std::string bfd_path = configuration_path + ".bfd";
    std::string saved_bfd;
    if (std::ifstream file(bfd_path); restart) {
        bfd.restore({std::istreambuf_iterator<char>(file), {}}, now());
    }

    for (bool touched = true;;) {
        std::vector<speaker::Transmission> output;
        touched |= bfd.run(routing.get(), now(), output);
        std::ranges::move(std::exchange(touched, false) ? router.advance(now()) : router.advance_if_due(now()),
                          std::back_inserter(output));
        if (const std::string sessions = bfd.saved(); std::exchange(saved_bfd, sessions) != sessions) {
            std::ofstream(bfd_path) << sessions;
        }
        if (std::exchange(saved, storage) != storage) {
            save(storage_path, storage);
        }
        if (const std::optional<Routes> routes = routing->take_routes()) {
            install(kernel, *routes, settings);
        }
        for (const auto& [link, frame] : output) {
            ports.at(index_of(link)).send(encode(frame));
        }

        const auto wait = std::chrono::ceil<std::chrono::milliseconds>(
            std::clamp<Duration>(std::min(router.next_wakeup(), bfd.next_wakeup()) - now(), 0s, 1s));
        poll(descriptors.data(), descriptors.size(), static_cast<int>(wait.count()));
        for (signalfd_siginfo signal{}; read(signals.get(), &signal, sizeof signal) > 0; touched = true) {
            obey(signal.ssi_signo, *routing, !settings.ospf.router.interfaces.empty());
        }
        for (std::size_t i = 0; i < ports.size(); ++i) {
            ports[i].drain([&](auto /*stamp*/, wire::ByteView bytes) {
                // Everything else is the kernel's business.
                if (const wire::Frame frame = wire::decode_frame(bytes); frame.protocol()) {
                    router.receive(static_cast<wire::LinkId>(i), frame, now());
                } else if (frame.as<wire::BfdDatagram>() != nullptr) {
                    touched |= bfd.receive(static_cast<wire::LinkId>(i), frame, routing.get(), now());
                }
            });
        }
    }
}

} // namespace gracecheck::reference
