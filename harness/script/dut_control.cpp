// How a case starts and restarts its DUT.
#include "judge/launch.hpp"
#include "judge/ospf_restart.hpp"
#include "script/lab.hpp"
#include "script/mismatch.hpp"
#include "script/story.hpp"

#include <fmt/core.h>

namespace gracecheck::script {
namespace {

using judge::Record;
using judge::Sender;

/// The set-up with the names that an attached DUT has for its interfaces.
dut::Setup fitted_to(const std::vector<dut::Link>& links, dut::Setup setup)
{
    if (!links.empty() && links.size() < setup.interfaces.size()) {
        throw Unsupported(fmt::format("the case needs {} links to the DUT, and the profile has {}",
                                      setup.interfaces.size(), links.size()));
    }
    for (std::size_t i = 0; i < links.size(); ++i) {
        (i < setup.interfaces.size() ? setup.interfaces[i].attachment.name : setup.unused_interfaces.emplace_back()) =
            links[i].dut_name;
    }
    return setup;
}

/// Asks for the DUT's MAC address, as a host that no case has.
wire::Frame address_request(const dut::Interface& interface)
{
    constexpr std::uint8_t spare_host = 254;
    const lab::Attachment& dut = interface.attachment;
    const wire::MacAddress asker{{2, 0, 0, 0, 0, spare_host}};
    if (dut.ipv6_addresses.empty()) {
        return {{{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}},
                asker,
                wire::Arp{true, asker, {dut.address.network().address.value | spare_host}, {}, dut.address.address}};
    }
    const wire::Ipv6Address target = dut.ipv6_addresses.front().address;
    wire::Ipv6Address source = target;
    source.octets.back() = spare_host;
    // RFC 4291 2.7.1.
    const wire::Ipv6Address solicited_node{
        {0xff, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0xff, target.octets[13], target.octets[14], target.octets[15]}};
    return {multicast_mac(wire::IpAddress(solicited_node)), asker,
            wire::NeighborDiscovery{true, source, solicited_node, target}};
}

bool is_address_reply(const wire::Frame& frame)
{
    const auto* arp = frame.as<wire::Arp>();
    const auto* discovery = frame.as<wire::NeighborDiscovery>();
    return (arp != nullptr && !arp->is_request) || (discovery != nullptr && !discovery->is_solicitation);
}

} // namespace

void Lab::start_dut(const dut::Setup& setup, const std::function<void()>& clear_leftovers)
{
    dut::Setup fitted = fitted_to(profile_.links, setup);
    tell_start(setup);
    setup_ = std::move(fitted);
    for (std::size_t i = trace_.link_names.size(); i < setup.interfaces.size(); ++i) {
        trace_.link_names.push_back(setup.interfaces[i].link_name);
    }
    nodes_.clear();
    prober_.stop_all();
    dut_has_started_ = false;
    device_.start(setup_);
    for (std::size_t i = 0; i < setup.interfaces.size(); ++i) {
        setup_.interfaces[i].mtu = mtu(static_cast<wire::LinkId>(i));
    }
    if (dut_is_attached()) {
        // What it says before it has its configuration belongs to the last case.
        for (poll_device(); device_busy_; poll_device()) {
            network_.receive(now() + longest_sleep);
        }
        step("The tester clears what earlier cases have left in the DUT.");
        trace_.clearings.insert(trace_.sessions.size());
        begin_session();
        clear_leftovers();
        nodes_.clear();
    }
    begin_session();
}

void Lab::begin_session()
{
    trace_.begin_session(now());
    sequence_base_ = device_.sequence_base();
    last_turn_ = now();
    finish_device_steps();

    for (std::size_t i = 0; i < setup_.interfaces.size(); ++i) {
        dut::Interface& interface = setup_.interfaces[i];
        // Without multicast it cannot speak before a neighbour has answered for its address, and such a neighbour has
        // to know an attached DUT's MAC address beforehand.
        const bool multicasts = interface.neighbors.empty();
        if (!multicasts && !trace_.clearings.contains(trace_.sessions.size() - 1)) {
            continue;
        }
        const auto link = static_cast<wire::LinkId>(i);
        const judge::Pattern spoke{"", [&](const Record& record) {
                                       return record.sender == Sender::dut && record.link == link &&
                                              (record.frame.protocol() == protocol_ ||
                                               (!multicasts && is_address_reply(record.frame)));
                                   }};
        const auto has_spoken = [&] { return last(spoke) != nullptr; };
        const Time deadline = now() + profile_.timeout;
        while (!multicasts && !has_spoken() && now() < deadline) {
            put({link, address_request(interface)}, nullptr);
            wait_until(has_spoken, timers().hello_interval);
        }
        if (!wait_until(has_spoken, deadline - now())) {
            throw Inconclusive(fmt::format("the DUT {}is silent: it sent no {} packet on {} within {:g} s",
                                           dut_is_attached() ? "" : "runs but ", dut::name_of(protocol_),
                                           interface.attachment.name, in_seconds(profile_.timeout)));
        }
        interface.attachment.mac = last(spoke)->frame.source;
        dut_has_started_ = true;
    }
}

std::vector<std::string> Lab::mismatches() const
{
    return script::mismatches(trace_, setup_, timers());
}

void Lab::begin_action(std::string_view action)
{
    step(fmt::format("The {} {}.", dut_name_, effect_of(action)));
    device_.begin(action);
}

void Lab::act(std::string_view action)
{
    run_nodes(true);
    begin_action(action);
    finish_device_steps();
}

void Lab::prepare_dut_restart()
{
    excuse_silence(never);
    const auto restart = claims().actions.find("restart");
    if (restart == claims().actions.end() || !restart->second.empty()) {
        act("prepare_restart");
        return;
    }
    // One command announces the restart and carries it out, so the case cannot wait for its end.
    run_nodes(true);
    restarting_since_ = trace_.records.size();
    begin_action("prepare_restart");
    const Record& before = trace_.records.back();
    for (poll_device(); device_busy_ && await_dut(judge::ospf::any_grace_lsa(), before, 0s) == nullptr;) {
        turn(never);
    }
}

const Record& Lab::restart_dut(std::string_view action, const judge::Pattern& first)
{
    if (trace_.outages.empty() || trace_.outages.back().end != never) {
        excuse_silence(never);
    }
    if (claims().marks_launch(action)) {
        act(action);
        launch_ = last_launch_;
    } else {
        launch_ = watch_launch(action);
    }
    journal_.back().frame = before_launch().number;
    journal_.back().launches = true;
    const Record* found = await_dut(first, before_launch(), profile_.timeout);
    // A first sign may also be the goodbye of a router that is not restarting gracefully.
    trace_.outages.back().end = now() + (claims().marks_launch(action) ? 0s : profile_.timeout);
    if (found == nullptr) {
        throw Inconclusive(fmt::format("the DUT did not send {} within {:g} s of its restart", first.description,
                                       in_seconds(profile_.timeout)));
    }
    return *found;
}

Time Lab::watch_launch(std::string_view action)
{
    if (action == "reboot") {
        // What a router says as it shuts down looks like a start.
        throw Unsupported(R"(the case needs the step of 'reboot' that starts the software to be marked with "starts")");
    }
    run_nodes(true);
    const judge::Pattern sign{"", [&](const Record& each) { return begins_anew(trace_, each, action != "crash"); }};
    const std::size_t since = std::exchange(restarting_since_, std::nullopt).value_or(trace_.records.size());
    if (const Record* early = await(sign, Sender::dut, since, 0s);
        early != nullptr && now() - early->time > tolerance()) {
        throw Unsupported("the case has to choose when the DUT restarts, and 'prepare_restart' restarts it at once");
    }
    begin_action(action);
    poll_device();
    const Record* found = nullptr;
    for (bool last_round = false; found == nullptr && !last_round;) {
        last_round = !device_busy_;
        found = await(sign, Sender::dut, since, last_round ? profile_.timeout : longest_sleep);
    }
    if (found == nullptr) {
        throw Inconclusive(fmt::format("the DUT's packets showed no restart within {:g} s of the action '{}'",
                                       in_seconds(profile_.timeout), action));
    }
    return found->time;
}

const Record& Lab::before_launch() const
{
    const Record* record = trace_.last([&](const Record& each) { return each.time < launch_; });
    if (record == nullptr) {
        throw std::logic_error("the DUT has not been restarted");
    }
    return *record;
}

void Lab::poll_device()
{
    const dut::Device::Status status = device_.poll();
    device_busy_ = status.busy;
    last_launch_ = status.last_launch;
    if (status.death && dut_has_started_) {
        throw DutDied("the DUT died: " + *status.death);
    }
    if (status.death) {
        throw std::runtime_error("the DUT did not start: " + *status.death);
    }
}

/// The device bounds each step itself.
void Lab::finish_device_steps()
{
    for (poll_device(); device_busy_;) {
        turn(never);
    }
}

} // namespace gracecheck::script
