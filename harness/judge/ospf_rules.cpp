#include "judge/ospf_rules.hpp"

#include "judge/field_id.hpp"
#include "judge/ospf_windows.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::ospf {

RuleCheck rule_check(const char* requirement, std::string expected, bool holds, Subject subject)
{
    std::string observed = subject.sentence();
    return {requirement, std::move(expected), holds, std::move(observed), std::move(subject)};
}

bool describes_topology(const LsaKey& key)
{
    const LsaKind kind = kind_of(key.type);
    return kind >= LsaKind::router && kind <= LsaKind::nssa;
}

bool is_newer(const LsaHeader& a, const LsaHeader& b)
{
    return std::tuple(a.sequence, a.checksum, a.is_max_age()) > std::tuple(b.sequence, b.checksum, b.is_max_age());
}

bool is_flush_of(const LsaHeader& sent, const LsaHeader& instance)
{
    return sent.key == instance.key && sent.is_max_age() && !is_newer(instance, sent);
}

std::optional<Seconds> grace_period_of(const Lsa& lsa)
{
    const auto body = decode_body<GraceLsa>(lsa);
    return body ? body->period() : std::nullopt;
}

bool announces_planned_restart(const Lsa& lsa)
{
    const std::optional<RestartReason> reason = restart_reason_of(lsa);
    return reason == RestartReason::software_restart || reason == RestartReason::software_upgrade;
}

std::optional<RestartReason> restart_reason_of(const Lsa& lsa)
{
    const auto body = decode_body<GraceLsa>(lsa);
    return body ? body->reason() : std::nullopt;
}

Subject about_grace_period(const Lsa& lsa)
{
    const std::optional<Seconds> period = grace_period_of(lsa);
    return period ? about(lsa.header).has(FieldId::grace_period, *period)
                  : about(lsa.header).contains(FieldId::grace_period, false);
}

Subject about_restart_reason(const Lsa& lsa)
{
    const std::optional<RestartReason> reason = restart_reason_of(lsa);
    return reason ? about(lsa.header).has(FieldId::restart_reason, static_cast<int>(*reason))
                  : about(lsa.header).contains(FieldId::restart_reason, false);
}

Subject about_unflushed(const LsaHeader& header)
{
    return about(header).has(FieldId::ls_age, age_of(header)).expecting("3600 s (MaxAge)");
}

Reading hello_names_dr(const Hello& hello, wire::Ipv4Address address)
{
    return reading(
        hello.designated_router == address,
        about(PacketType::hello).has(FieldId::designated_router, hello.designated_router).expecting(address));
}

RuleCheck check_period_limit(const Lsa& lsa)
{
    constexpr Seconds ls_refresh_time = 1800s;
    const Seconds period = grace_period_of(lsa).value_or(0s);
    return rule_check("rfc3623/2.1/period-limit", "the grace-LSA has a grace period of 1 to 1800 s",
                      period >= 1s && period <= ls_refresh_time, about_grace_period(lsa).expecting("1 to 1800 s"));
}

RuleCheck check_initial_age(const Lsa& lsa, Seconds limit)
{
    const std::string wanted = fmt::format("at most {} s", limit.count());
    return rule_check(
        "rfc3623/2.1/grace-lsa-contents", "the grace-LSA is originated with LS age 0, so its LS age is " + wanted,
        age_of(lsa.header) <= limit, about(lsa.header).has(FieldId::ls_age, age_of(lsa.header)).expecting(wanted));
}

RuleCheck check_grace_lsa_before_hello(std::size_t grace_frame, std::size_t hello_frame)
{
    return check_first_hello(hello_frame, grace_frame < hello_frame);
}

RuleCheck check_first_hello(std::size_t hello_frame, bool is_after_grace_lsa)
{
    const bool holds = is_after_grace_lsa;
    return rule_check("rfc3623/5/grace-lsa-before-hello",
                      "after an unplanned outage, the grace-LSA is sent before the first hello on its link", holds,
                      about(PacketType::hello)
                          .was_sent()
                          .at(hello_frame)
                          .as(Deviation::early_packet)
                          .when(holds ? "after the grace-LSA" : "before the grace-LSA"));
}

RuleCheck check_unplanned_reason(const Lsa& lsa)
{
    const std::optional<RestartReason> reason = restart_reason_of(lsa);
    return rule_check("rfc3623/5/unplanned-reason",
                      "after an unplanned outage, the grace-LSA has restart reason 0 or 3",
                      reason == RestartReason::unknown || reason == RestartReason::switchover,
                      about_restart_reason(lsa).expecting("0 or 3"));
}

RuleCheck check_unplanned_destination(const wire::IpAddress& destination)
{
    const wire::IpAddress wanted = std::holds_alternative<wire::Ipv4Address>(destination)
                                       ? wire::IpAddress(all_spf_routers)
                                       : wire::IpAddress(all_spf_routers_v3);
    return rule_check(
        "rfc3623/5/grace-lsa-to-all-spf-routers",
        fmt::format("after an unplanned outage, the grace-LSA is sent to AllSPFRouters ({})", to_string(wanted)),
        destination == wanted,
        about(PacketType::update).has(FieldId::destination_address, destination).expecting(wanted));
}

RuleCheck check_interface_id(const Hello& hello, std::uint32_t earlier, std::size_t earlier_frame)
{
    const bool holds = hello.interface_id == earlier;
    Subject subject = about(PacketType::hello).has(FieldId::interface_id, hello.interface_id).expecting(earlier);
    return rule_check("rfc5187/3.2/interface-ids-preserved",
                      fmt::format("the hello has Interface ID {}, as before the restart", earlier), holds,
                      holds ? std::move(subject) : std::move(subject).previously(earlier, earlier_frame));
}

RuleCheck check_sequence_number(std::uint64_t sequence, std::uint64_t earlier, std::size_t earlier_frame)
{
    const std::string wanted = fmt::format("above {}", earlier);
    return rule_check("rfc7166/4.1/sequence-increases", "the hello has a cryptographic sequence number " + wanted,
                      sequence > earlier,
                      about(PacketType::hello)
                          .has(FieldId::cryptographic_sequence, sequence)
                          .expecting(wanted)
                          .previously(earlier, earlier_frame));
}

RuleCheck check_link_state_id(const LsaHeader& header, const wire::IpPrefix& prefix, wire::Ipv4Address earlier,
                              std::size_t earlier_frame)
{
    const bool holds = header.key.id == earlier;
    Subject subject = about(header)
                          .has(FieldId::link_state_id, header.key.id)
                          .expecting(earlier)
                          .when("for the prefix " + to_string(prefix));
    return rule_check(
        "rfc5187/3.1/lsa-ids-preserved",
        fmt::format("the LSA for {} has Link State ID {}, as before the restart", to_string(prefix), earlier.str()),
        holds, holds ? std::move(subject) : std::move(subject).previously(earlier, earlier_frame));
}

} // namespace gracecheck::judge::ospf
