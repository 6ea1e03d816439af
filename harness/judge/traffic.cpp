#include "judge/traffic.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::judge {
namespace {

/// The frame of the first packet in the window that is `wanted`; or if that is not in the capture, of the last before
/// it.
template <class Test>
std::size_t frame_near(const Flow& flow, Window window, Test wanted)
{
    std::size_t frame = 0;
    for (const Flow::Packet& packet : flow.packets) {
        frame = packet.frame != 0 ? packet.frame : frame;
        if (window.contains(packet.sent) && wanted(packet)) {
            break;
        }
    }
    return frame;
}

Finding judge_flows(const Scope& scope, const std::vector<std::size_t>& flows, wire::LinkId link, bool all)
{
    const Trace& trace = *scope.trace;
    const std::string& link_name = trace.link_names.at(index_of(link));
    std::vector<std::string> destinations;
    std::vector<std::string> results;
    std::vector<std::size_t> frames;
    Subject subject; // Of the first flow that is not as expected, or else of the last flow.
    bool is_violated = false;
    bool idle = flows.empty();
    for (const std::size_t position : flows) {
        const Flow& flow = trace.flows.at(position);
        const Traffic traffic = measure(flow, scope.window, scope.skips_intended_loss);
        const std::size_t on_link = traffic.delivered.contains(link) ? traffic.delivered.at(link) : 0;
        const bool as_expected = on_link == (all ? traffic.sent : 0);
        idle = idle || traffic.sent == 0;
        frames.push_back(frame_near(flow, scope.window, [&](const Flow::Packet& packet) {
            return as_expected ||
                   ((packet.link == link) != all && !(scope.skips_intended_loss && flow.is_excused(packet.sent)));
        }));
        destinations.push_back(flow.destination);
        Subject of_flow = probes(flow.destination, traffic.str(trace))
                              .expecting(fmt::format("{} on link '{}'", all ? traffic.sent : 0, link_name))
                              .as(all && traffic.lost > 0 ? Deviation::lost_traffic : Deviation::unexpected_traffic)
                              .at(frames.back());
        results.push_back(of_flow.sentence());
        if (!is_violated) {
            subject = std::move(of_flow);
        }
        is_violated = is_violated || !as_expected;
    }
    Finding finding = expecting(scope,
                                fmt::format("{} probe to {} leaves the DUT on link '{}'", all ? "every" : "no",
                                            fmt::join(destinations, " or "), link_name),
                                true);
    finding.outcome = is_violated ? Outcome::violated : Outcome::held;
    finding.observed = fmt::format("{}", fmt::join(results, "; "));
    finding.frames.insert(finding.frames.end(), frames.begin(), frames.end());
    finding.subject = std::move(subject);
    if (trace.sessions.at(scope.stimulus->session).end < scope.window.end + trace.transit_limit) {
        finding.outcome = Outcome::open;
    } else if (idle) {
        finding.outcome = Outcome::undecided;
    }
    // Traffic that does not come out proves nothing about a DUT that has stopped.
    return all || finding.outcome != Outcome::held ? finding : if_alive(scope, finding);
}

Finding judge_paths(const Scope& scope, const std::vector<std::size_t>& flows, const std::vector<wire::LinkId>& links,
                    bool needs_each)
{
    const Trace& trace = *scope.trace;
    const auto name_of = [&](wire::LinkId link) { return "'" + trace.link_names.at(index_of(link)) + "'"; };
    const auto is_wanted = [&](std::optional<wire::LinkId> link) {
        return link && std::ranges::count(links, *link) > 0;
    };
    Traffic sum;
    std::set<wire::LinkId> steady;
    std::size_t frame = 0;
    for (const std::size_t position : flows) {
        const Flow& flow = trace.flows.at(position);
        const Traffic traffic = measure(flow, scope.window, scope.skips_intended_loss);
        sum.sent += traffic.sent;
        sum.lost += traffic.lost;
        sum.longest_gap = std::max(sum.longest_gap, traffic.longest_gap);
        for (const auto& [link, count] : traffic.delivered) {
            sum.delivered[link] += count;
        }
        if (traffic.delivered.size() == 1) {
            steady.insert(traffic.delivered.begin()->first);
        }
        if (frame == 0 || traffic.lost > 0 || traffic.delivered.size() > 1) {
            frame = frame_near(flow, scope.window, [&](const Flow::Packet& packet) { return !is_wanted(packet.link); });
        }
    }
    std::vector<std::string> names;
    std::ranges::transform(links, std::back_inserter(names), name_of);
    const auto unused =
        std::ranges::find_if(links, [&](wire::LinkId link) { return needs_each && !steady.contains(link); });
    const bool holds = sum.lost == 0 && unused == links.end() &&
                       std::ranges::all_of(sum.delivered, [&](const auto& each) { return is_wanted(each.first); });
    const std::string destinations = fmt::format("{} hosts", flows.size());
    Finding finding =
        expecting(scope,
                  fmt::format("every probe to {} leaves the DUT on link {}{}", destinations, fmt::join(names, " or "),
                              needs_each ? ", and each link keeps some flows" : ""),
                  true);
    finding.subject =
        probes(destinations,
               sum.str(trace) + (unused != links.end() ? ", and no flow stayed on link " + name_of(*unused) : ""))
            .expecting(needs_each ? "no loss, and flows on each link" : "no loss")
            .as(sum.lost > 0 ? Deviation::lost_traffic : Deviation::unexpected_traffic)
            .at(frame);
    finding.observed = finding.subject.sentence();
    finding.frames.push_back(frame);
    finding.outcome = holds ? Outcome::held : Outcome::violated;
    if (trace.sessions.at(scope.stimulus->session).end < scope.window.end + trace.transit_limit) {
        finding.outcome = Outcome::open;
    } else if (sum.sent == 0) {
        finding.outcome = Outcome::undecided;
    }
    return finding;
}

std::vector<Span> gaps_in(const Flow& flow, Window window, const Trace& trace)
{
    constexpr std::size_t max_gaps = 100;
    std::vector<Span> gaps;
    bool in_gap = false;
    for (const Flow::Packet& packet : flow.packets) {
        const bool is_lost = !packet.link && window.contains(packet.sent);
        if (is_lost && !in_gap) {
            gaps.push_back({trace.since_first_frame(packet.sent)});
        }
        if (is_lost) {
            gaps.back().end = trace.since_first_frame(packet.sent + flow.interval);
        }
        in_gap = is_lost;
    }
    std::ranges::sort(gaps, std::greater(), [](const Span& gap) { return gap.end - gap.begin; });
    gaps.resize(std::min(gaps.size(), max_gaps));
    std::ranges::sort(gaps, {}, &Span::begin);
    return gaps;
}

/// Each packet counts for the first excuse that covers it.
std::vector<IntendedLoss> intended_in(const Flow& flow, Window window, const Trace& trace)
{
    std::vector<IntendedLoss> all(flow.excuses.size());
    for (const Flow::Packet& packet : flow.packets) {
        const auto excuse = std::ranges::find_if(
            flow.excuses, [&](const Flow::Excuse& each) { return each.window.contains(packet.sent); });
        if (packet.link || !window.contains(packet.sent) || excuse == flow.excuses.end()) {
            continue;
        }
        IntendedLoss& loss = all.at(excuse - flow.excuses.begin());
        if (loss.lost++ == 0) {
            loss.span.begin = trace.since_first_frame(packet.sent);
            loss.reason = excuse->reason;
        }
        loss.span.end = trace.since_first_frame(packet.sent + flow.interval);
    }
    std::erase_if(all, [](const IntendedLoss& each) { return each.lost == 0; });
    return all;
}

} // namespace

std::string Traffic::str(const Trace& trace) const
{
    std::string text = fmt::format("{} sent, {} lost", sent, lost);
    if (lost > 0) {
        text += fmt::format(", longest gap {:.0f} ms", 1000 * in_seconds(longest_gap));
    }
    for (const auto& [link, count] : delivered) {
        text += fmt::format(", {} on link '{}'", count, trace.link_names.at(index_of(link)));
    }
    return text;
}

Traffic measure(const Flow& flow, Window window, bool skips_intended_loss)
{
    Traffic traffic;
    Time gap_began = never;
    for (auto packet = std::ranges::lower_bound(flow.packets, window.begin, {}, &Flow::Packet::sent);
         packet != flow.packets.end() && packet->sent <= window.end; ++packet) {
        if (skips_intended_loss && flow.is_excused(packet->sent)) {
            gap_began = never;
            continue;
        }
        ++traffic.sent;
        if (const std::optional<wire::LinkId> link = packet->link) {
            ++traffic.delivered[*link];
            gap_began = never;
        } else {
            ++traffic.lost;
            gap_began = std::min(gap_began, packet->sent);
            traffic.longest_gap = std::max(traffic.longest_gap, packet->sent + flow.interval - gap_began);
        }
    }
    return traffic;
}

Loss loss_in(const Flow& flow, Window window, const Trace& trace)
{
    const Traffic traffic = measure(flow, window);
    return {flow.destination,
            traffic.sent,
            traffic.lost,
            traffic.longest_gap,
            Span{trace.since_first_frame(window.begin), trace.since_first_frame(std::max(window.begin, window.end))},
            gaps_in(flow, window, trace),
            intended_in(flow, window, trace)};
}

std::vector<Loss> losses(const Trace& trace)
{
    std::vector<Loss> all;
    for (const Flow& flow : trace.flows) {
        if (!flow.packets.empty()) {
            all.push_back(
                loss_in(flow, {flow.packets.front().sent, flow.packets.back().sent - trace.transit_limit}, trace));
        }
    }
    return all;
}

Finding forwards(const Scope& scope, const std::vector<std::size_t>& flows, wire::LinkId link)
{
    return judge_flows(scope, flows, link, true);
}

Finding never_forwards(const Scope& scope, const std::vector<std::size_t>& flows, wire::LinkId link)
{
    return judge_flows(scope, flows, link, false);
}

Finding forwards_on_any(const Scope& scope, const std::vector<std::size_t>& flows,
                        const std::vector<wire::LinkId>& links)
{
    return judge_paths(scope, flows, links, false);
}

Finding shares(const Scope& scope, const std::vector<std::size_t>& flows, const std::vector<wire::LinkId>& links)
{
    return judge_paths(scope, flows, links, true);
}

} // namespace gracecheck::judge
