#include "judge/monitor.hpp"

#include "judge/query.hpp"
#include "wire/ospf/grace.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

namespace gracecheck::judge {
namespace {

std::optional<Finding> survival(const Trace& trace, const std::optional<std::string>& death)
{
    const Record* last =
        trace.last([&](const Record& each) { return each.shows_life() && !trace.clearings.contains(each.session); });
    if (last == nullptr) {
        return std::nullopt;
    }
    const std::string expected =
        fmt::format("the DUT keeps running, and is never silent for more than {:g} s", in_seconds(trace.silence_limit));
    if (death) {
        return Finding{Outcome::violated, expected, *death, {last->number}};
    }
    for (std::size_t session = 0; session < trace.sessions.size(); ++session) {
        if (const auto silence = find_silence(trace, session, trace.sessions[session]);
            silence && !trace.clearings.contains(session)) {
            return Finding{Outcome::violated,
                           expected,
                           fmt::format("the DUT hung: it sent nothing for {:.1f} s after frame {}",
                                       in_seconds(silence->length), silence->last_frame->number),
                           {silence->last_frame->number}};
        }
    }
    return Finding{Outcome::held, expected, fmt::format("it talked until frame {}", last->number), {last->number}};
}

/// Speaks up only for a violation: that the DUT had time to commit one is for a case to show.
std::optional<Finding> grace_lsa_scope(const Trace& trace)
{
    std::map<wire::ospf::LsaKey, std::map<wire::LinkId, std::size_t>> received;
    for (const Record& record : trace.records) {
        const auto* update = record.frame.ospf<wire::ospf::LinkStateUpdate>();
        if (update == nullptr || trace.clearings.contains(record.session)) {
            continue;
        }
        for (const wire::ospf::Lsa& lsa : update->lsas) {
            // The DUT has a grace-LSA of its own for each link, and in OSPFv2 they all look alike.
            const bool own =
                record.sender == Sender::dut &&
                lsa.header.key.advertising_router == record.frame.as<wire::OspfDatagram>()->packet.router_id;
            if (!is_grace_lsa(lsa.header.key) || own) {
                continue;
            }
            auto& links = received[lsa.header.key];
            if (record.sender == Sender::tester) {
                links.emplace(record.link, record.number);
            } else if (!links.empty() && !links.contains(record.link)) {
                return Finding{Outcome::violated,
                               "the DUT floods a grace-LSA only on the link that it came from",
                               fmt::format("it sent the grace-LSA of frame {} on link '{}' in frame {}",
                                           links.begin()->second, trace.link_names.at(index_of(record.link)),
                                           record.number),
                               {links.begin()->second, record.number}};
            }
        }
    }
    return std::nullopt;
}

} // namespace

std::vector<Check> run_monitors(const Trace& trace, const Catalogue& catalogue, const std::optional<std::string>& death)
{
    std::vector<Check> checks;
    const auto add = [&](std::string_view requirement, std::optional<Finding> finding) {
        if (finding) {
            checks.push_back(to_check(catalogue.at(requirement), std::move(*finding)));
        }
    };
    add(survival_requirement, survival(trace, death));
    add("rfc3623/A/link-local-scope", grace_lsa_scope(trace));
    return checks;
}

} // namespace gracecheck::judge
