#include "testcases/paths.hpp"

#include "judge/traffic.hpp"
#include "script/early_end.hpp"
#include "script/story.hpp"
#include "testcases/addresses.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases {
namespace {

/// With a fair hash, all flows take the same one of two links in one run of eight million.
constexpr std::uint8_t flow_count = 24;
constexpr int probes_per_second = 5;

/// "no route for 1.5 s and a longer route for 4.0 s", or nothing without gaps.
std::vector<std::string> sums_of(const std::vector<judge::RouteGap>& gaps)
{
    std::vector<std::string> parts;
    for (const bool has_route : {false, true}) {
        std::optional<Duration> sum;
        for (const judge::RouteGap& gap : gaps) {
            sum = gap.has_route == has_route ? sum.value_or(0s) + gap.window.length() : sum;
        }
        if (sum) {
            parts.push_back(fmt::format("{} route for {:.1f} s", has_route ? "a longer" : "no", in_seconds(*sum)));
        }
    }
    return parts;
}

void report(script::Lab& lab, const judge::Record& since, const judge::RouteQuery& query, std::size_t flow,
            const std::vector<judge::RouteGap>& gaps)
{
    const judge::Flow& probes = lab.trace().flows.at(flow);
    const judge::Traffic traffic = measure(probes, {since.time, lab.now() - lab.trace().transit_limit});
    lab.observe(
        route_beyond,
        fmt::format("by the {}, for traffic to {} the witness had {}; the DUT itself dropped traffic for {:.1f} s",
                    query.router.index() == 0 ? "LSAs" : "LSPs", to_string(query.prefix),
                    gaps.empty() ? "the same route throughout" : script::in_prose(sums_of(gaps)),
                    in_seconds(static_cast<Duration::rep>(traffic.lost) * probes.interval)),
        {gaps.empty() ? since.number : gaps.front().frame});
}

} // namespace

Spread::Spread(script::Lab& lab, const wire::IpPrefix& network, Duration limit) : links{test_link, second_link}
{
    const Time began = lab.now();
    for (std::uint8_t host = 1; host <= flow_count; ++host) {
        script::Stream stream = stream_to(lab, network, probes_per_second);
        if (auto* v4 = std::get_if<wire::Ipv4Address>(&stream.destination)) {
            v4->value += host - 1U;
        } else {
            std::get<wire::Ipv6Address>(stream.destination).octets.back() = host;
        }
        flows.push_back(lab.probe(stream));
    }
    const auto is_spread = [&] {
        std::set<std::optional<wire::LinkId>> used;
        for (const std::size_t flow : flows) {
            const std::vector<judge::Flow::Packet>& packets = lab.trace().flows.at(flow).packets;
            used.insert(packets.size() > 1 ? packets[packets.size() - 2].link : std::nullopt);
        }
        return used == std::set<std::optional<wire::LinkId>>(links.begin(), links.end());
    };
    lab.require("the DUT spreads the flows over both equal-cost next hops", is_spread, limit);
    lab.expect_loss("the DUT had no route yet", began, lab.now(), flows);
    lab.run_for(lab.tolerance());
}

void Spread::report(script::Lab& lab, const judge::Record& since) const
{
    std::size_t moved = 0;
    std::size_t lossy = 0;
    for (const std::size_t flow : flows) {
        const judge::Flow& probes = lab.trace().flows.at(flow);
        const Time end = lab.now() - lab.trace().transit_limit;
        // The last probes before the event show which next hop the flow had.
        moved += measure(probes, {since.time - lab.tolerance(), end}).delivered.size() > 1 ? 1 : 0;
        lossy += measure(probes, {since.time, end}).lost > 0 ? 1 : 0;
    }
    lab.observe(
        flows_moved,
        fmt::format("of {} flows over two equal-cost next hops, {} moved to the other next hop and {} lost probes",
                    flows.size(), moved, lossy),
        {since.number});
}

void report_route(script::Lab& lab, const judge::Record& since, const judge::RouteQuery& query, std::size_t flow)
{
    const std::optional<std::vector<judge::RouteGap>> gaps = route_gaps(lab.trace(), since, query);
    if (!gaps) {
        lab.observe(route_beyond,
                    "the witness had no route to " + to_string(query.prefix) + " before the restart either",
                    {since.number});
        return;
    }
    report(lab, since, query, flow, *gaps);
}

void report_unintended_gaps(script::Lab& lab, const judge::Record& since, const judge::RouteQuery& query,
                            std::size_t flow)
{
    std::vector<judge::RouteGap> gaps = route_gaps(lab.trace(), since, query).value_or(std::vector<judge::RouteGap>());
    std::erase_if(
        gaps, [&](const judge::RouteGap& each) { return lab.trace().flows.at(flow).is_excused(each.window.begin); });
    const bool is_reported = std::ranges::count(lab.observations(), route_beyond, &judge::Observation::requirement) > 0;
    if (!gaps.empty() && !is_reported) {
        report(lab, since, query, flow, gaps);
    }
}

} // namespace gracecheck::testcases
