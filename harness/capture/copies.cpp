#include "capture/copies.hpp"

#include <algorithm>

namespace gracecheck::capture {
namespace {

/// A frame that passes a bridge or a mirror port twice does so at once.
constexpr Duration copy_delay = 5ms;
constexpr std::size_t max_recent_packets = 64;
/// Two recorders differ by the delay of the link and by the drift of their clocks. No router repeats a packet this
/// soon.
constexpr Duration recorder_difference = 300ms;
constexpr std::size_t max_counted_packets = 100'000;

} // namespace

std::size_t Copies::original(std::size_t link) const
{
    for (auto twin = twins_.find(link); twin != twins_.end(); twin = twins_.find(link)) {
        link = twin->second;
    }
    return link;
}

bool Copies::is_bridged(const Packet& packet, bool is_hello)
{
    while (!recent_.empty() &&
           (packet.time - recent_.front().time > copy_delay || recent_.size() > max_recent_packets)) {
        recent_.pop_front();
    }
    for (const Packet& each : recent_) {
        if (each.digest != packet.digest) {
            continue;
        }
        if (is_hello && original(packet.link) != original(each.link)) {
            twins_[original(packet.link)] = original(each.link);
        }
        if (original(packet.link) == original(each.link)) {
            return true;
        }
    }
    recent_.push_back(packet);
    return false;
}

bool Copies::is_recorded_twice(const Packet& packet, std::size_t real_link)
{
    while (!counted_.empty() &&
           (packet.time - counted_.front().first > recorder_difference || counted_.size() > max_counted_packets)) {
        const auto& [time, key] = counted_.front();
        if (const auto last = last_counted_.find(key); last != last_counted_.end() && last->second == time) {
            counts_.erase(key);
            last_counted_.erase(last);
        }
        counted_.pop_front();
    }
    const Key key{real_link, packet.digest};
    counted_.emplace_back(packet.time, key);
    last_counted_[key] = packet.time;
    std::map<std::size_t, std::size_t>& counts = counts_[key];
    const std::size_t count = ++counts[packet.link];
    return std::ranges::any_of(counts,
                               [&](const auto& each) { return each.first != packet.link && each.second >= count; });
}

} // namespace gracecheck::capture
