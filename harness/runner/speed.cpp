#include "runner/speed.hpp"

#include "dut/process_device.hpp"

#include <fmt/core.h>

namespace gracecheck::runner {
namespace {

/// A router may send its first few hellos in a burst, so only the later gaps count.
constexpr std::size_t hellos_awaited = 9;
constexpr std::size_t gaps_counted = 5;
/// Jitter takes up to a quarter off the interval (RFC 1142 10.1), so at a speed of 2 an untouched clock gives 1.5.
constexpr double bearable_stretch = 1.3;
/// Whether libfaketime reaches a program does not turn on the factor, and a greater one makes the trial brief.
constexpr int least_speed_of_trial = 40;

dut::Setup lone_router(wire::Protocol protocol)
{
    const wire::Ipv4Address address = wire::ipv4(192, 0, 2, 1);
    dut::Interface interface{"test", {"eth0", {{2, 0, 0, 0, 0, 1}}, {address, 24}}};
    if (protocol == wire::Protocol::isis) {
        return {{interface}, dut::IsisSetup{{{0x19, 0x20, 0, 0, 0x20, 1}}, {{0x49, 0, 1}}}};
    }
    if (protocol == wire::Protocol::ospfv2) {
        return {{interface}, dut::OspfSetup{address}};
    }
    interface.attachment.ipv6_addresses = {{{{0xfe, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}}, 64}};
    return {{interface}, dut::OspfSetup{.router_id = address, .version = wire::ospf::Version::v3}};
}

std::vector<Time> hellos_in(const judge::Trace& trace)
{
    std::vector<Time> times;
    for (const judge::Record& record : trace.records) {
        if (record.frame.ospf<wire::ospf::Hello>() != nullptr || record.frame.isis<wire::isis::Hello>() != nullptr) {
            times.push_back(record.time);
        }
    }
    return times;
}

void time_hellos(Target& target, wire::Protocol protocol, const judge::Catalogue& catalogue)
{
    lab::LiveNetwork network;
    dut::ProcessDevice device(target.profile, protocol, *target.site, network, target.person,
                              std::max(target.speed, least_speed_of_trial));
    script::Lab lab(network, device, target.profile, protocol, catalogue);
    lab.start_dut(lone_router(protocol), {});
    const Duration due = Duration(lab.timers().hello_interval) / target.speed;
    lab.wait_until([&] { return hellos_in(lab.trace()).size() >= hellos_awaited; },
                   2 * static_cast<int>(hellos_awaited) * due + 2 * lab.timers().hello_interval);
    const std::vector<Time> hellos = hellos_in(lab.trace());
    std::vector<Duration> gaps;
    for (std::size_t i = hellos.size(); i > 1 && gaps.size() < gaps_counted; --i) {
        gaps.push_back(hellos[i - 1] - hellos[i - 2]);
    }
    if (gaps.empty()) {
        throw std::runtime_error("the DUT does not repeat its hello");
    }
    std::ranges::sort(gaps);
    if (const Duration usual = gaps[gaps.size() / 2]; usual > due * bearable_stretch) {
        throw std::runtime_error(fmt::format(
            "the DUT's clock did not speed up: hellos are {:.3f} s apart instead of {:.3f} s. libfaketime does not "
            "affect a program that is linked statically, gains privileges or reads the time without the C library",
            in_seconds(usual), in_seconds(due)));
    }
}

} // namespace

void require_speed(Target& target, const std::vector<const script::Case*>& cases, const judge::Catalogue& catalogue)
{
    std::set<wire::Protocol> protocols;
    for (const script::Case* test : cases) {
        if (target.speed > 1 && !test->unsupported_by(target.profile)) {
            protocols.insert(test->protocol());
        }
    }
    for (const wire::Protocol protocol : protocols) {
        try {
            const Duration limit =
                3 * static_cast<int>(hellos_awaited) * target.profile.protocols.at(protocol).timers.hello_interval;
            target.site->run_apart(
                [&] {
                    time_hellos(target, protocol, catalogue);
                    return std::string();
                },
                limit);
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(fmt::format("{} cannot run {} at --speed {}: {}", target.profile.name,
                                                 dut::name_of(protocol), target.speed, error.what()));
        }
    }
}

} // namespace gracecheck::runner
