#include "capture/merge.hpp"

#include "capture/survey.hpp"
#include "capture/unwrap.hpp"

#include <fmt/core.h>

#include <queue>

namespace gracecheck::capture {
namespace {

/// A recorder that rotates its files loses no time, but a quiet link may have no packet for this long.
constexpr Duration longest_rotation = 60s;
constexpr std::size_t max_links = 10'000;

struct Outline {
    Duration first = Duration::max();
    Duration last = Duration::min();
    std::set<std::pair<std::size_t, wire::MacAddress>> senders; ///< Of routing packets, with their interfaces.
    std::vector<std::pair<std::uint16_t, std::string>> interfaces;
    std::string application;
    std::vector<std::string> comments;
    std::string damage;
    std::size_t recorder = 0; ///< The files of one ring have the same recorder, and so the same clock.
};

/// `owners` has the file of each link.
Outline outline_of(File& file, std::size_t position, Survey& survey, std::vector<std::size_t>& owners)
{
    Outline outline{.application = file.application(), .comments = file.comments()};
    Fragments fragments;
    HelloCache hellos;
    std::map<std::pair<std::size_t, std::string>, std::size_t> links;
    while (const Packet* packet = file.next()) {
        const Duration time = packet->time.value_or(0s);
        outline.first = std::min(outline.first, time);
        outline.last = std::max(outline.last, time);
        const Unwrapped inside = unwrap(*packet, file.interfaces()[packet->interface], fragments, false, &hellos);
        if (inside.is_repeat || !inside.content().protocol() || owners.size() > max_links) {
            continue;
        }
        const auto [link, is_new] = links.try_emplace({packet->interface, inside.path}, owners.size());
        if (is_new) {
            owners.push_back(position);
        }
        if (outline.senders.size() < max_links) {
            outline.senders.emplace(packet->interface, inside.content().source);
        }
        survey.see(link->second, time, inside.content());
    }
    for (const Interface& each : file.interfaces()) {
        outline.interfaces.emplace_back(each.link_type, each.name);
    }
    outline.damage = file.damage();
    return outline;
}

/// How well `next` continues the ring that ends with `last`: the less the better. Nothing if it does not.
std::optional<std::pair<bool, Duration>> misfit_of(const Outline& last, const Outline& next,
                                                   const std::set<std::pair<std::size_t, wire::MacAddress>>& senders)
{
    // A recorder with several interfaces writes their packets slightly out of order.
    const Duration overlap = last.interfaces.size() > 1 ? std::min<Duration>(2s, (last.last - last.first) / 10) : 0s;
    if (last.interfaces != next.interfaces || next.first < last.last - overlap ||
        next.first - last.last > longest_rotation) {
        return std::nullopt;
    }
    const bool has_other_senders = !next.senders.empty() && std::ranges::none_of(next.senders, [&](const auto& each) {
        return senders.contains(each);
    });
    return std::pair(has_other_senders, next.first - last.last);
}

/// Returns the first file of each recorder.
std::vector<std::size_t> find_rings(std::vector<Outline>& outlines)
{
    std::multimap<std::pair<Duration, Duration>, std::size_t> by_time;
    for (std::size_t i = 0; i < outlines.size(); ++i) {
        if (outlines[i].first <= outlines[i].last) {
            by_time.emplace(std::pair(outlines[i].first, outlines[i].last), i);
        }
    }
    std::vector<std::size_t> firsts;
    std::vector<std::size_t> lasts;
    std::vector<std::set<std::pair<std::size_t, wire::MacAddress>>> senders;
    for (const auto& [time, file] : by_time) {
        Outline& outline = outlines[file];
        std::optional<std::pair<bool, Duration>> best;
        outline.recorder = firsts.size();
        for (std::size_t ring = 0; ring < firsts.size(); ++ring) {
            if (const auto misfit = misfit_of(outlines[lasts[ring]], outline, senders[ring]);
                misfit && (!best || misfit < best)) {
                best = misfit;
                outline.recorder = ring;
            }
        }
        if (!best) {
            firsts.push_back(file);
            lasts.emplace_back();
            senders.emplace_back();
        }
        lasts[outline.recorder] = file;
        senders[outline.recorder].insert(outline.senders.begin(), outline.senders.end());
    }
    return firsts;
}

/// Has only those files open whose time has come, because a ring may have thousands of files.
void write_in_order(const std::vector<MergedFile>& files, const std::vector<Outline>& outlines,
                    const std::vector<std::size_t>& firsts, const Shifts& shifts, Writer& writer)
{
    // Of two packets with one time stamp, that of the earlier file comes first.
    using Next = std::tuple<Duration, Duration, Duration, std::size_t>;
    std::priority_queue<Next, std::vector<Next>, std::greater<>> queue;
    std::map<std::tuple<std::size_t, std::size_t, std::uint16_t, std::string>, std::size_t> interfaces;
    std::vector<std::pair<std::unique_ptr<File>, const Packet*>> open(files.size());
    for (std::size_t i = 0; i < files.size(); ++i) {
        if (outlines[i].first <= outlines[i].last) {
            queue.emplace(outlines[i].first + shifts.at(outlines[i].recorder), outlines[i].first, outlines[i].last, i);
        }
    }
    while (!queue.empty()) {
        const auto [time, first, last, position] = queue.top();
        queue.pop();
        const std::size_t recorder = outlines[position].recorder;
        auto& [file, next] = open[position];
        if (file) {
            Packet packet = *next;
            Interface interface = file->interfaces()[packet.interface];
            const auto [number, is_new] =
                interfaces.try_emplace({recorder, packet.interface, interface.link_type, interface.name});
            if (is_new && firsts.size() > 1) {
                const std::string own =
                    interface.name.empty() ? fmt::format("interface {}", packet.interface) : interface.name;
                interface.name =
                    files[firsts[recorder]].name + (outlines[position].interfaces.size() > 1 ? " " + own : "");
            }
            packet.interface = number->second = is_new ? writer.add(interface) : number->second;
            packet.time = time;
            writer.add(packet);
        } else {
            file = files[position].open();
        }
        if (next = file->next(); next != nullptr) {
            queue.emplace(next->time ? *next->time + shifts[recorder] : time, first, last, position);
        } else {
            file.reset();
        }
    }
}

} // namespace

std::vector<std::string> merge(const std::vector<MergedFile>& files, const Writer::Sink& sink)
{
    Survey survey;
    std::vector<std::size_t> clocks;
    std::vector<Outline> outlines;
    std::vector<std::string> remarks;
    for (const MergedFile& each : files) {
        outlines.push_back(outline_of(*each.open(), outlines.size(), survey, clocks));
        if (!outlines.back().damage.empty()) {
            remarks.push_back(fmt::format("The rest of {} cannot be read: {}.", each.name, outlines.back().damage));
        }
    }
    const std::vector<std::size_t> firsts = find_rings(outlines);
    std::ranges::for_each(clocks, [&](std::size_t& each) { each = outlines[each].recorder; });
    ClockEstimate estimate = survey.estimate_for(clocks);
    estimate.shifts.resize(firsts.size());
    estimate.is_measured.resize(firsts.size());
    const std::size_t reference = std::ranges::min_element(estimate.shifts) - estimate.shifts.begin();
    for (std::size_t i = 0; i < firsts.size() && firsts.size() > 1; ++i) {
        if (estimate.shifts[i] >= 1ms) {
            remarks.push_back(fmt::format(
                "The clock of {} is about {:.3f} s behind the clock of {}. The merged capture corrects for that.",
                files[firsts[i]].name, in_seconds(estimate.shifts[i]), files[firsts[reference]].name));
        } else if (!estimate.is_measured[i]) {
            remarks.push_back(fmt::format(
                "{} shares no LSA or LSP with the other files, so its clock is not corrected.", files[firsts[i]].name));
        }
    }
    // What a file says about itself holds for the whole only if all files say the same.
    const auto is_alike = [&](const Outline& each) {
        return each.application == outlines[0].application && each.comments == outlines[0].comments;
    };
    const Outline header = !outlines.empty() && std::ranges::all_of(outlines, is_alike) ? outlines[0] : Outline();
    Writer writer(sink, header.application, header.comments);
    write_in_order(files, outlines, firsts, estimate.shifts, writer);
    return remarks;
}

} // namespace gracecheck::capture
