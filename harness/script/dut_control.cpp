#include "script/dut_control.hpp"

#include "judge/launch.hpp"
#include "judge/ospf_restart.hpp"
#include "script/early_end.hpp"
#include "script/event_loop.hpp"
#include "script/narrator.hpp"

#include <fmt/core.h>

namespace gracecheck::script {
namespace {

using judge::Record;
using judge::Sender;

/// The set-up with the names that an attached DUT has for its interfaces.
dut::Setup fitted_to(const std::vector<dut::Link>& links, dut::Setup setup)
{
    if (!links.empty() && links.size() < setup.interfaces.size()) {
        throw Unsupported(fmt::format("the case needs {} links to the DUT, but the profile has only {}",
                                      setup.interfaces.size(), links.size()));
    }
    for (std::size_t i = 0; i < links.size(); ++i) {
        (i < setup.interfaces.size() ? setup.interfaces[i].attachment.name : setup.unused_interfaces.emplace_back()) =
            links[i].dut_name;
    }
    return setup;
}

/// Asks for the DUT's MAC address, from a host address that no case uses.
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

void DutControl::start(const dut::Setup& setup, const std::function<void()>& clear_leftovers)
{
    dut::Setup fitted = fitted_to(profile_.links, setup);
    narrator_.dut_starts(setup, setup_, profile_.is_attached());
    setup_ = std::move(fitted);
    for (std::size_t i = trace_.link_names.size(); i < setup.interfaces.size(); ++i) {
        trace_.link_names.push_back(setup.interfaces[i].link_name);
    }
    loop_.remove_nodes();
    loop_.stop_probes();
    set_started(false);
    // The next run of the case is likely to restart the DUT too. A fresh DUT has no hold-off.
    const Time hold_off_end = std::exchange(hold_off_end_, Time());
    while ((profile_.needs_clearing() || profile_.configure_cleans) && loop_.now() < hold_off_end) {
        loop_.discard_arrivals();
    }
    device_.start(setup_);
    for (std::size_t i = 0; i < setup.interfaces.size(); ++i) {
        setup_.interfaces[i].mtu = loop_.mtu(static_cast<wire::LinkId>(i));
    }
    if (profile_.is_attached()) {
        // The packets that the DUT sends before it is configured belong to the previous case.
        for (poll(); device_busy_; poll()) {
            loop_.discard_arrivals();
        }
    }
    if (profile_.needs_clearing()) {
        narrator_.step("The tester clears what earlier cases have left in the DUT.");
        trace_.clearings.insert(trace_.sessions.size());
        begin_session();
        clear_leftovers();
        loop_.remove_nodes();
    }
    begin_session();
}

void DutControl::set_started(bool started)
{
    has_started_ = started;
    loop_.measure_lag(started);
}

void DutControl::begin_session()
{
    loop_.begin_session();
    sequence_base_ = device_.sequence_base();
    wait_for_device();

    const bool learns_addresses =
        profile_.needs_clearing() ? trace_.clearings.contains(trace_.sessions.size() - 1) : profile_.is_attached();
    for (std::size_t i = 0; i < setup_.interfaces.size(); ++i) {
        // On a link without multicast, the DUT sends nothing until a neighbor has answered its address request. That
        // neighbor must know the MAC address of an attached DUT in advance, so the first session asks for it.
        if (!setup_.interfaces[i].is_passive && (setup_.interfaces[i].neighbors.empty() || learns_addresses)) {
            await_first_packet(static_cast<wire::LinkId>(i));
            set_started(true);
        }
    }
}

void DutControl::await_first_packet(wire::LinkId link)
{
    dut::Interface& interface = setup_.interfaces.at(index_of(link));
    const bool multicasts = interface.neighbors.empty();
    const judge::Pattern packet{"", [&](const Record& record) {
                                    return record.sender == Sender::dut && record.link == link &&
                                           (record.frame.protocol() == protocol_ ||
                                            (!multicasts && is_address_reply(record.frame)));
                                }};
    const auto has_sent = [&] { return loop_.last(packet) != nullptr; };
    const Time deadline = loop_.now() + profile_.timeout;
    while (!multicasts && !has_sent() && loop_.now() < deadline) {
        loop_.send({link, address_request(interface)});
        loop_.wait_until(has_sent, claims().timers.hello_interval);
    }
    if (!loop_.wait_until(has_sent, deadline - loop_.now())) {
        throw Inconclusive(fmt::format("the DUT {}is silent: it sent no {} packet on {} within {:g} s{}",
                                       profile_.is_attached() ? "" : "runs but ", dut::name_of(protocol_),
                                       interface.attachment.name, in_seconds(profile_.timeout),
                                       loop_.has_carrier(link) ? "" : ", and the link has no carrier"));
    }
    interface.attachment.mac = loop_.last(packet)->frame.source;
}

void DutControl::excuse_silence(Time until)
{
    trace_.outages.push_back({loop_.now(), until});
}

void DutControl::require_hold_off()
{
    if (loop_.now() < hold_off_end_) {
        throw Unsupported(fmt::format("the case restarts the DUT twice within the profile's restart_hold_off of {} s",
                                      claims().timers.restart_hold_off.count()));
    }
}

void DutControl::begin_action(std::string_view action)
{
    if (action == "prepare_restart" || action == "restart" || action == "crash" || action == "planned_restart") {
        require_hold_off();
    }
    narrator_.action_begins(action);
    device_.begin(action);
}

void DutControl::act(std::string_view action)
{
    loop_.flush_nodes();
    begin_action(action);
    wait_for_device();
}

void DutControl::prepare_restart()
{
    excuse_silence(never);
    const auto restart = claims().actions.find("restart");
    if (restart == claims().actions.end() || !restart->second.empty()) {
        act("prepare_restart");
        return;
    }
    // One command both announces and carries out the restart, so the case cannot wait for the end of the command.
    loop_.flush_nodes();
    restarting_since_ = trace_.records.size();
    begin_action("prepare_restart");
    const Record& before = trace_.records.back();
    for (poll();
         device_busy_ && loop_.await(judge::ospf::any_grace_lsa(), Sender::dut, before.number, 0s) == nullptr;) {
        loop_.turn(never);
    }
}

const Record& DutControl::restart(std::string_view action, const judge::Pattern& first)
{
    if (trace_.outages.empty() || trace_.outages.back().end != never) {
        excuse_silence(never);
    }
    if (claims().marks_launch(action)) {
        act(action);
        restart_launch_ = device_launch_;
    } else {
        restart_launch_ = watch_launch(action);
    }
    narrator_.launched_after(before_launch());
    const Record* found = loop_.await(first, Sender::dut, before_launch().number, profile_.timeout);
    // The first sign of a launch may instead be the last packet of a router that shuts down without graceful restart.
    trace_.outages.back().end = loop_.now() + (claims().marks_launch(action) ? 0s : profile_.timeout);
    if (found == nullptr) {
        throw Inconclusive(fmt::format("the DUT did not send {} within {:g} s of its restart", first.description,
                                       in_seconds(profile_.timeout)));
    }
    if (action != "reboot") {
        hold_off_end_ = loop_.now() + claims().timers.restart_hold_off;
    }
    return *found;
}

Time DutControl::watch_launch(std::string_view action)
{
    if (action == "reboot") {
        // The packets of a router that shuts down look like the packets of a router that starts.
        throw Unsupported(R"(the case needs the step of 'reboot' that starts the software to be marked with "starts")");
    }
    loop_.flush_nodes();
    const judge::Pattern sign{"", [&](const Record& each) { return begins_anew(trace_, each, action != "crash"); }};
    const std::size_t since = std::exchange(restarting_since_, std::nullopt).value_or(trace_.records.size());
    if (const Record* early = loop_.await(sign, Sender::dut, since, 0s);
        early != nullptr && loop_.now() - early->time > profile_.tolerance) {
        throw Unsupported("the case must choose when the DUT restarts, but 'prepare_restart' restarts the DUT at once");
    }
    begin_action(action);
    poll();
    const Record* found = nullptr;
    for (bool last_round = false; found == nullptr && !last_round;) {
        last_round = !device_busy_;
        found = loop_.await(sign, Sender::dut, since, last_round ? profile_.timeout : EventLoop::longest_sleep);
    }
    if (found == nullptr) {
        throw Inconclusive(fmt::format("the DUT's packets showed no restart within {:g} s of the action '{}'",
                                       in_seconds(profile_.timeout), action));
    }
    return found->time;
}

const Record& DutControl::before_launch() const
{
    const Record* record = trace_.last([&](const Record& each) { return each.time < restart_launch_; });
    if (record == nullptr) {
        throw std::logic_error("the DUT has not been restarted");
    }
    return *record;
}

void DutControl::poll()
{
    const dut::Device::Status status = device_.poll();
    device_busy_ = status.busy;
    device_launch_ = status.last_launch;
    if (status.death && has_started_) {
        throw DutDied("the DUT died: " + *status.death);
    }
    if (status.death) {
        throw std::runtime_error("the DUT did not start: " + *status.death);
    }
    if (profile_.is_attached() && has_started_ && loop_.now() >= next_look_at_carriers_) {
        watch_carriers();
    }
}

void DutControl::watch_carriers()
{
    next_look_at_carriers_ = loop_.now() + EventLoop::longest_sleep;
    if (!trace_.outages.empty() && trace_.outages.back().contains(loop_.now())) {
        return;
    }
    for (std::size_t i = 0; i < setup_.interfaces.size(); ++i) {
        // A link that has had no carrier so far makes the DUT look silent, and that has its own message.
        const auto link = static_cast<wire::LinkId>(i);
        if (!loop_.has_carrier(link) &&
            loop_.last({"", [&](const Record& each) { return each.link == link && each.shows_life(); }}) != nullptr) {
            lost_carrier_ = fmt::format("the link to {} lost its carrier outside a restart, after frame {}",
                                        setup_.interfaces[i].attachment.name, trace_.records.size());
            throw Inconclusive(*lost_carrier_);
        }
    }
}

/// This wait needs no limit, because the device limits each step of an action.
void DutControl::wait_for_device()
{
    for (poll(); device_busy_;) {
        loop_.turn(never);
    }
}

} // namespace gracecheck::script
