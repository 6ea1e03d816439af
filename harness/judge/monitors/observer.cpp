#include "judge/monitors/observer.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors {
namespace {

using wire::Protocol;

/// Instances of a protocol can share a link, and have nothing to do with each other.
std::uint16_t instance_of(const wire::Frame& frame)
{
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        // In OSPFv2 the Instance ID is the upper octet of the AuType field.
        return (datagram->packet.instance | datagram->packet.authentication_type) >> 8U;
    }
    constexpr std::uint8_t instance_identifier = 7;
    for (const wire::isis::Tlv& tlv : frame.as<wire::isis::Pdu>()->tlvs) {
        if (tlv.code == instance_identifier && tlv.value.size() >= 2) {
            return wire::Reader(tlv.value).u16("instance");
        }
    }
    return 0;
}

} // namespace

void Limit::take()
{
    if (++used > most) {
        throw std::length_error(fmt::format("it has more than {} {}", most, what));
    }
}

Ledger& Context::begin_restart(Protocol protocol, std::string kind, std::string router)
{
    restart_limit.take();
    Ledger& ledger = restarts.emplace_back(assumed, protocol, judges_deadlines);
    ledger.account = {std::move(kind), std::move(router)};
    return ledger;
}

Ledger& Context::ledger_of(Protocol protocol, std::size_t link)
{
    Ledger& ledger = links.try_emplace({protocol, link}, assumed, protocol, judges_deadlines).first->second;
    ledger.link = link;
    return ledger;
}

Observer::Observer(const Assumptions& assumed, Deadlines deadlines)
    : context_{.assumed = assumed, .judges_deadlines = deadlines == Deadlines::judged}
{
}

std::size_t Observer::add_link(std::string name)
{
    context_.link_names.push_back(std::move(name));
    return context_.link_names.size() - 1;
}

void Observer::see(const Sighting& sighting, bool scripted)
{
    const wire::Frame& frame = *sighting.frame;
    for (const BfdEvent& event : bfd_.see(sighting)) {
        for (const auto& [key, monitor] : monitors_) {
            monitor->see_bfd(event);
        }
    }
    const std::optional<Protocol> protocol = frame.protocol();
    if (!protocol) {
        return;
    }
    if (frame.as<wire::Undecodable>() != nullptr) {
        for (const auto& [key, monitor] : monitors_) {
            if (key.first == protocol) {
                monitor->doubt(fmt::format("frame {} does not decode", sighting.mark.frame));
            }
        }
        return;
    }
    if (!sighting.is_repeat) {
        note_sender(frame, scripted);
    }
    std::unique_ptr<Monitor>& monitor = monitors_[{*protocol, instance_of(frame)}];
    if (!monitor) {
        monitor = protocol == Protocol::isis
                      ? isis_monitor(context_, bfd_)
                      : ospf_monitor(context_, bfd_, frame.as<wire::OspfDatagram>()->packet.version);
    }
    monitor->see(sighting);
}

void Observer::note_sender(const wire::Frame& frame, bool scripted)
{
    const auto note = [&](auto& senders, const auto& id) {
        if (senders.insert(id).second) {
            (scripted ? scripted_ : routers_).insert(id.str());
        }
    };
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        note(ospf_senders_, datagram->packet.router_id);
    } else if (const auto* hello = frame.isis<wire::isis::Hello>()) {
        note(isis_senders_, hello->source);
    }
}

void Observer::doubt(const std::string& why)
{
    for (const auto& [key, monitor] : monitors_) {
        monitor->doubt(why);
    }
}

void Observer::begin_anew()
{
    for (const auto& [key, monitor] : monitors_) {
        monitor->finish();
    }
    monitors_.clear();
    bfd_.clear();
    for (Limit* limit : {&context_.port_limit, &context_.neighbor_limit, &context_.record_limit}) {
        limit->used = 0;
    }
}

void Observer::date(std::size_t position, Duration began)
{
    if (std::optional<Account>& account = context_.restarts.at(position).account) {
        account->began = began;
    }
}

std::set<Violation> Observer::timed_violations()
{
    begin_anew();
    std::set<Violation> all;
    for (const Ledger& ledger : context_.restarts) {
        all.merge(ledger.timed_violations());
    }
    for (const auto& [key, ledger] : context_.links) {
        all.merge(ledger.timed_violations());
    }
    return all;
}

void Observer::suspect(const std::set<Violation>& violations, const std::string& why)
{
    for (Ledger& ledger : context_.restarts) {
        ledger.suspect(violations, why);
    }
    for (auto& [key, ledger] : context_.links) {
        ledger.suspect(violations, why);
    }
}

std::vector<Episode> Observer::finish(const Catalogue& catalogue, const std::set<std::string>& only)
{
    begin_anew();
    const auto is_judged = [&](const std::string& router) {
        return only.empty() ? !scripted_.contains(router) : only.contains(router);
    };
    std::vector<Episode> episodes;
    const auto add = [&](const Ledger& ledger, bool always) {
        Judgement judgement = ledger.conclude(catalogue, is_judged);
        if (always || !judgement.checks.empty() || !judgement.observations.empty()) {
            episodes.push_back({ledger.protocol, ledger.account,
                                ledger.account ? "" : context_.link_names.at(ledger.link), std::move(judgement),
                                ledger.remarks(is_judged)});
        }
    };
    for (Ledger& ledger : context_.restarts) {
        if (ledger.account) {
            std::ranges::sort(ledger.account->helpers);
            ledger.account->cause =
                ledger.account->ending == Ending::unknown ? ledger.unfinished : ledger.account->cause;
        }
        add(ledger, ledger.account && is_judged(ledger.account->router));
    }
    for (const auto& [key, ledger] : context_.links) {
        add(ledger, false);
    }
    return episodes;
}

} // namespace gracecheck::judge::monitors
