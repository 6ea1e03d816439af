#include "capture/clocks.hpp"

#include <algorithm>
#include <queue>
#include <random>

namespace gracecheck::capture {
namespace {

using Order = SharedPacket::Order;

/// A router sends one packet on all its links within this time, unless it paces its packets.
constexpr Duration precision = 2ms;
/// Two interfaces of one host may stamp a cause and its effect this much out of order.
constexpr Duration stamp_error = 200us;
/// Two packets count as one only if their ages are about equal, so they were at most this far apart.
constexpr Duration longest_delay = 3s;
constexpr Duration margin_of_few = 100ms;
/// For clocks that share no packet.
constexpr Duration largest_offset = 10s;
constexpr std::size_t max_patterns = 8;

/// How far the second clock is ahead.
struct Offset {
    Duration proven{}; ///< The offset nearest to zero among those that the fewest packets contradict.
    Duration likely{}; ///< The offset that the most packets have.
    Duration margin = largest_offset;
};

bool contradicts(const SharedPacket& packet, Duration offset)
{
    const Duration delay = packet.difference - offset;
    if (packet.order == Order::together) {
        return abs(delay) > precision;
    }
    const Duration reaction = packet.order == Order::first_is_cause ? delay : -delay;
    return reaction < -stamp_error || reaction > longest_delay;
}

Offset offset_of(const std::vector<SharedPacket>& packets)
{
    if (packets.empty()) {
        return {};
    }
    const auto contradictions = [&](Duration offset) {
        return std::ranges::count_if(packets, [&](const SharedPacket& each) { return contradicts(each, offset); });
    };
    const auto distances = [&](Duration offset) {
        std::vector<Duration> all(packets.size());
        std::ranges::transform(packets, all.begin(),
                               [&](const SharedPacket& each) { return abs(each.difference - offset); });
        std::ranges::sort(all);
        return all;
    };
    const auto misfit = [&](const SharedPacket& candidate) {
        Duration sum{};
        for (const SharedPacket& each : packets) {
            sum += std::min(abs(each.difference - candidate.difference), margin_of_few);
        }
        return std::pair(contradictions(candidate.difference), sum);
    };
    std::vector<std::pair<std::ptrdiff_t, Duration>> misfits(packets.size());
    std::ranges::transform(packets, misfits.begin(), misfit);
    const Duration likely = packets[std::ranges::min_element(misfits) - misfits.begin()].difference;
    const Duration spread = distances(likely)[(packets.size() - 1) / 2];
    // One packet alone may belong to two different events.
    return {packets.size() == 1 || contradictions(0s) <= contradictions(likely) ? 0s : likely, likely,
            packets.size() < 3 ? margin_of_few : precision + 2 * spread};
}

/// A clock, and its offset from a clock that is known already.
struct Branch {
    std::size_t parent = 0;
    std::size_t clock = 0;
    Offset offset;
};

/// A spanning forest that prefers the pairs with the most packets. A parent comes before its branches.
std::vector<Branch> forest_of(std::size_t count, const SharedPackets& shared)
{
    using Edge = std::tuple<std::size_t, std::size_t, std::size_t>; // The number of packets, from and to.
    std::vector<std::vector<Edge>> edges(count);
    for (const auto& [clocks, packets] : shared) {
        edges[clocks.first].emplace_back(packets.size(), clocks.first, clocks.second);
        edges[clocks.second].emplace_back(packets.size(), clocks.second, clocks.first);
    }
    std::vector<Branch> forest;
    std::vector<bool> is_known(count);
    for (std::size_t root = 0; root < count; ++root) {
        std::priority_queue<Edge> open;
        for (open.emplace(0, root, root); !open.empty();) {
            const auto [weight, from, to] = open.top();
            open.pop();
            if (is_known[to]) {
                continue;
            }
            is_known[to] = true;
            std::ranges::for_each(edges[to], [&](const Edge& each) { open.push(each); });
            if (from != to) {
                const Offset offset = offset_of(shared.at(std::minmax(from, to)));
                forest.push_back(
                    {from, to, from < to ? offset : Offset{-offset.proven, -offset.likely, offset.margin}});
            }
        }
    }
    return forest;
}

template <class OffsetOf>
Shifts shifts_by(std::size_t count, const std::vector<Branch>& forest, OffsetOf offset_of_branch)
{
    Shifts shifts(count);
    for (std::size_t i = 0; i < forest.size(); ++i) {
        shifts[forest[i].clock] = shifts[forest[i].parent] - offset_of_branch(i);
    }
    const Duration least = shifts.empty() ? 0s : std::ranges::min(shifts);
    std::ranges::for_each(shifts, [&](Duration& each) { each -= least; });
    return shifts;
}

} // namespace

ClockEstimate estimate_clocks(std::size_t count, const SharedPackets& shared)
{
    const std::vector<Branch> forest = forest_of(count, shared);
    ClockEstimate estimate{shifts_by(count, forest, [&](std::size_t i) { return forest[i].offset.proven; })};
    estimate.is_measured.resize(count);
    for (const auto& [clocks, packets] : shared) {
        if (!packets.empty()) {
            estimate.is_measured[clocks.first] = estimate.is_measured[clocks.second] = true;
        }
    }
    const auto add = [&](Shifts shifts) {
        if (shifts != estimate.shifts && std::ranges::count(estimate.alternatives, shifts) == 0) {
            estimate.alternatives.push_back(std::move(shifts));
        }
    };
    // Each offset at either end of its margin: in every combination, or in a sample of the combinations.
    std::minstd_rand random;
    const bool tries_all = forest.size() <= 3;
    for (std::size_t pattern = 0; pattern < max_patterns; ++pattern) {
        add(shifts_by(count, forest, [&](std::size_t i) {
            const Offset& offset = forest[i].offset;
            const bool is_above = ((tries_all ? pattern >> i : random() >> 8U) & 1U) != 0;
            return is_above ? std::max(offset.proven, offset.likely) + offset.margin
                            : std::min(offset.proven, offset.likely) - offset.margin;
        }));
    }
    return estimate;
}

} // namespace gracecheck::capture
