#include "testcases/ospf/neighbor.hpp"

#include "judge/ospf_restart.hpp"
#include "judge/ospf_rules.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

using script::in_prose;

std::string name_of(const GraceTlv& tlv)
{
    switch (tlv.type) {
    case GraceTlv::period_type:
        return "grace period";
    case GraceTlv::reason_type:
        return "restart reason";
    case GraceTlv::address_type:
        return "interface address";
    default:
        return fmt::format("unknown ({} octets)", tlv.value.size());
    }
}

std::string return_to(NeighborState limit)
{
    if (limit == NeighborState::full) {
        return "comes back, and forms the adjacency again";
    }
    if (limit == NeighborState::down) {
        return "comes back, and sends hellos that list no neighbors";
    }
    constexpr std::array names{"Down", "Init", "2-Way", "ExStart", "Exchange", "Loading"};
    return fmt::format("comes back, and keeps the adjacency in state {}", names.at(static_cast<std::size_t>(limit)));
}

} // namespace

std::optional<Time> end_of_period(const Record& record, const Lsa& lsa)
{
    const std::optional<Seconds> period = grace_period_of(lsa);
    return period ? std::optional(expiry_of(lsa.header, record.time, *period)) : std::nullopt;
}

judge::Pattern Neighbor::last_description() const
{
    return judge::ospf::last_description(segment(), interface().config.port.mac);
}

std::vector<Lsa> Neighbor::lsas_of(RouterId origin, LsaKind kind) const
{
    std::vector<Lsa> lsas;
    for (const auto& [key, stored] :
         router_->database(scope_of(type_of(router_->config().version, kind)), interface_)) {
        if (key.advertising_router == origin && kind_of(key.type) == kind && !stored.lsa.header.is_max_age()) {
            lsas.push_back(stored.lsa);
        }
    }
    return lsas;
}

std::vector<Lsa> Neighbor::grace_lsas_of(RouterId origin) const
{
    std::vector<Lsa> lsas;
    for (const auto& [key, stored] : router_->database(FloodingScope::link, interface_)) {
        if (key.advertising_router == origin && is_grace_lsa(key) && !stored.lsa.header.is_max_age()) {
            lsas.push_back(stored.lsa);
        }
    }
    return lsas;
}

void Neighbor::forget_grace_lsas() const
{
    for (const Lsa& lsa : grace_lsas_of(adjacency_.dut.id)) {
        router_->forget(lsa.header.key, interface_);
    }
}

bool Neighbor::is_known_by_address() const
{
    return router_->config().version == Version::v2 &&
           (interface().elects() || interface().is(speaker::ospf::NetworkType::point_to_multipoint));
}

GraceLsa Neighbor::grace_tlvs(const Grace& grace) const
{
    GraceLsa body{{grace_period_tlv(grace.period.value_or(timing_.long_period)), restart_reason_tlv(grace.reason)}};
    if (is_known_by_address()) {
        body.tlvs.push_back(interface_address_tlv(address()));
    }
    return body;
}

Lsa Neighbor::grace_lsa(const GraceLsa& tlvs, Seconds age)
{
    last_grace_lsa_ = sealed(
        {{.age = seconds_field<std::uint16_t>(age), .key = grace_key(), .sequence = next_sequence_++}, tlvs.encode()});
    // Sending adds a second to the age.
    const Time expiry = lab_->now() + tlvs.period().value_or(0s) - age - Timing::age_step;
    end_of_help_ = std::max(timing_.earliest_expiry(expiry), lab_->now());
    return last_grace_lsa_;
}

const Lsa& Neighbor::flushed_grace_lsa()
{
    end_of_help_ = lab_->now();
    last_grace_lsa_.header.age = max_age;
    return last_grace_lsa_;
}

std::string Neighbor::act_of(const Lsa& lsa) const
{
    return (lsa.header.is_max_age() ? "flushes its grace-LSA" : "sends " + described(lsa)) + where();
}

const Record& Neighbor::announce(const Lsa& lsa)
{
    flood(lsa);
    return delivered(update_with(segment(), lsa.header.key), lsa.header, act_of(lsa));
}

void Neighbor::go_down()
{
    step("stops sending packets");
    router_->stop();
    went_down_ = lab_->now();
}

void Neighbor::mute()
{
    step("stops sending packets" + where() + " only");
    router_->help(adjacency_.dut.id);
    router_->impair([link = link(), area = adjacency_.area](const speaker::Transmission& sent) {
        const auto* datagram = sent.frame.as<wire::OspfDatagram>();
        const bool muted = sent.link == link && datagram != nullptr && datagram->packet.area_id == area;
        return muted ? std::nullopt : std::optional(Duration::zero());
    });
    went_down_ = lab_->now();
}

const Record& Neighbor::restart(const Lsa& lsa)
{
    if (twin_ != nullptr) {
        twin_->announce();
    }
    const Record& announcement = announce(lsa);
    go_down();
    return announcement;
}

const Record& Neighbor::crash(Duration outage)
{
    next_hello();
    go_down();
    lab_->run_for(outage);
    const Lsa lsa = grace_lsa({.reason = RestartReason::unknown, .age = 1s});
    return lab_->send(frame(LinkStateUpdate{{lsa}}), fmt::format("After {}, and before any hello, the {} sends {}.",
                                                                 in_prose(outage), name_, described(lsa)));
}

const Record& Neighbor::come_back(NeighborState limit)
{
    router_->hold(limit);
    router_->start(speaker::ospf::Start::graceful);
    const Record& hello = next_hello();
    lab_->step(says(return_to(limit)), hello);
    return hello;
}

const Record& Neighbor::next_hello()
{
    const auto own_hello = [&](const Record& record) {
        return segment().has(record) && record.frame.ospf<Hello>() != nullptr &&
               record.frame.as<wire::OspfDatagram>()->packet.router_id == id();
    };
    return lab_->next_sent({"a hello", own_hello}, timing_.hello + timing_.tolerance);
}

void Neighbor::come_back_and_stall(NeighborState limit)
{
    const Record& hello = come_back(limit);
    lab_->require_dut(any_description(segment()), hello, timing_.adjacency);
    lab_->require(
        "the restarting router has begun the database exchange", [&] { return state() == limit; }, timing_.adjacency);
}

void Neighbor::await(NeighborState least)
{
    // Twice the time, since a virtual link comes up after its transit area.
    lab_->require(
        id().str() + " is adjacent to the DUT", [&] { return state() >= least; },
        2 * (timing_.adjacency + timing_.calculation));
}

void Neighbor::await_full()
{
    await(NeighborState::full);
    if (twin_ != nullptr) {
        twin_->await(NeighborState::full);
    }
}

void Neighbor::release() const
{
    router_->impair({});
    router_->withhold_answers({});
    router_->withhold_acknowledgments(false);
    router_->hold(NeighborState::full);
}

void Neighbor::declare_role()
{
    if (router_->interface().elects()) {
        next_hello();
        lab_->run_for(timing_.tolerance / 2);
    }
}

const Record& Neighbor::flush_grace_lsa()
{
    declare_role();
    return announce(flushed_grace_lsa());
}

const Record& Neighbor::finish_restart()
{
    declare_role();
    // A helper need not hand a grace-LSA back.
    for (Neighbor* each : {this, twin_}) {
        if (each != nullptr && std::exchange(each->end_of_help_, std::nullopt) &&
            router_->find(each->grace_key(), each->interface_) == nullptr) {
            Lsa flushed = each->last_grace_lsa_;
            flushed.header.age = max_age;
            router_->flood(flushed, each->interface_);
        }
    }
    router_->finish_restart();
    last_grace_lsa_.header.age = max_age;
    return delivered(effective_flush(segment(), last_grace_lsa_.header), last_grace_lsa_.header,
                     "exits graceful restart: it re-originates its LSAs and flushes its grace-LSA");
}

Time Neighbor::expiry(const Record& announcement) const
{
    const Lsa* lsa = carried_if(announcement, [&](const Lsa& each) { return each.header.key == grace_key(); });
    if (const std::optional<Time> end = lsa != nullptr ? end_of_period(announcement, *lsa) : std::nullopt) {
        return *end;
    }
    throw std::logic_error("the frame announces no grace period");
}

std::string Neighbor::where() const
{
    if (router_->config().interfaces.size() == 1) {
        return "";
    }
    return interface().is(speaker::ospf::NetworkType::virtual_link)
               ? " on the virtual link"
               : " on the " + lab_->trace().link_names.at(index_of(link())) + " link";
}

std::string Neighbor::described(const Lsa& lsa) const
{
    const auto decoded = decode_body<GraceLsa>(lsa);
    const GraceLsa body = decoded ? *decoded : GraceLsa{};
    std::vector<std::string> marks;
    if (const auto reason = body.reason(); reason && reason != RestartReason::software_restart) {
        constexpr std::array names{"unknown", "software restart", "software upgrade", "switchover"};
        const auto code = static_cast<std::size_t>(*reason);
        marks.push_back(
            fmt::format("restart reason {} ({})", code, code < names.size() ? names.at(code) : "undefined"));
    }
    if (lsa.header.age > 1) {
        marks.push_back(fmt::format("an LS age of {} s", lsa.header.age + 1)); // Sending adds a second.
    }
    if (lsa.header.key.advertising_router != id()) {
        marks.push_back("the Advertising Router " + lsa.header.key.advertising_router.str());
    }
    if (const auto given = body.address(); given && (given != address() || !is_known_by_address())) {
        const bool is_own = lsa.header.key.advertising_router == id();
        marks.push_back(given == address()
                            ? "its interface address"
                            : fmt::format("the {}interface address {}", is_own ? "wrong " : "", given->str()));
    }
    const auto is_unknown = [](const GraceTlv& tlv) { return tlv.type > GraceTlv::address_type; };
    if (!std::ranges::is_sorted(body.tlvs, {}, &GraceTlv::type) || std::ranges::any_of(body.tlvs, is_unknown)) {
        std::vector<std::string> names(body.tlvs.size());
        std::ranges::transform(body.tlvs, names.begin(), [](const GraceTlv& tlv) { return name_of(tlv); });
        marks.push_back("the TLV order " + in_prose(names));
    }
    marks.insert(marks.begin(), "a grace period of " + in_prose(body.period().value_or(0s)));
    return "a grace-LSA with " + in_prose(marks);
}

const Record& Neighbor::delivered(const judge::Pattern& pattern, const LsaHeader& header, const std::string& act)
{
    const Record& sent = lab_->next_sent(pattern, timing_.tolerance);
    lab_->step(says(act), sent);
    lab_->await_dut(acknowledgment_of(segment(), header), sent, timing_.delivery);
    return sent;
}

} // namespace gracecheck::testcases::ospf
