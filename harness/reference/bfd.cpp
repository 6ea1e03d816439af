#include "reference/bfd.hpp"

#include "reference/bfd_faults.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iterator>
#include <sstream>

namespace gracecheck::reference {

using BfdSwitch = NameIn<bfd_faults, isis_bfd_faults>;

BfdService::BfdService(const Settings& settings)
    : switches_(settings.switches),
      config_{.ports = settings.bfd_ports, .parameters = {.is_independent = settings.has_independent_bfd}}
{
    if (switches_.has(BfdSwitch("detection-time-expires"))) {
        config_.parameters.ignores_silence = true;
    }
}

void BfdService::start(Time now)
{
    endpoint_.emplace(config_);
    endpoint_->advance(now);
    for (const auto& [peer, frame] : std::exchange(last_frames_, {})) {
        if (switches_.has(BfdSwitch("no-early-bfd-packet"))) {
            endpoint_->open(peer);
        }
    }
}

bool BfdService::receive(wire::LinkId link, const wire::Frame& frame, Routing* routing, Time now)
{
    if (endpoint_) {
        endpoint_->receive(link, frame, now);
        last_frames_[{link, frame.source, frame.as<wire::BfdDatagram>()->source}] = frame;
    }
    return report_changes(routing);
}

bool BfdService::run(Routing* routing, Time now, std::vector<speaker::Transmission>& output)
{
    if (!endpoint_ && routing != nullptr && !config_.ports.empty()) {
        start(now);
    }
    if (!endpoint_) {
        return false;
    }
    for (const speaker::bfd::Peer& peer :
         routing != nullptr ? routing->bfd_peers() : std::vector<speaker::bfd::Peer>()) {
        if (std::ranges::count(config_.ports, peer.link, &speaker::Port::link) > 0) {
            endpoint_->open(peer);
        }
    }
    std::ranges::move(endpoint_->advance_if_due(now), std::back_inserter(output));
    return report_changes(routing);
}

bool BfdService::report_changes(Routing* routing)
{
    if (!endpoint_ || routing == nullptr) {
        return false;
    }
    const std::vector<speaker::bfd::Change> changes = endpoint_->take_changes();
    std::ranges::for_each(changes, [&](const auto& each) { routing->on_bfd(each); });
    return !changes.empty();
}

void BfdService::on_outage(bool keeps_forwarding)
{
    if (!keeps_forwarding || !config_.parameters.is_independent ||
        switches_.has(BfdSwitch("session-survives-restart"))) {
        endpoint_.reset();
    } else if (endpoint_) {
        endpoint_->repeat_changes();
    }
}

std::string BfdService::saved() const
{
    std::string text;
    for (const auto& [peer, frame] : last_frames_) {
        if (config_.parameters.is_independent && frame.as<wire::BfdDatagram>()->packet.state == wire::bfd::State::up) {
            text += fmt::format("{} {:d}\n", index_of(peer.link), fmt::join(encode(frame), " "));
        }
    }
    return text;
}

void BfdService::restore(const std::string& saved, Time now)
{
    if (saved.empty() || config_.ports.empty() || switches_.has(BfdSwitch("session-survives-restart"))) {
        return;
    }
    start(now);
    std::istringstream lines(saved);
    for (std::string line; std::getline(lines, line);) {
        std::istringstream words(line);
        unsigned link = 0;
        words >> link;
        const wire::Frame frame = wire::decode_frame(wire::Bytes(std::istream_iterator<unsigned>(words), {}));
        if (endpoint_ && frame.as<wire::BfdDatagram>() != nullptr) {
            endpoint_->restore(static_cast<wire::LinkId>(link), frame);
        }
    }
}

bool ends_adjacency(const speaker::bfd::Change& change, bool is_independent, bool is_restarting,
                    const Switches& switches)
{
    if (change.is_administrative) {
        return switches.has(BfdSwitch("admin-down-ignored"));
    }
    if (!is_restarting) {
        return !switches.has(BfdSwitch("failure-signaled"));
    }
    return is_independent && change.is_peer_independent;
}

} // namespace gracecheck::reference
