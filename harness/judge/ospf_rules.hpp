// The OSPF rules that a single frame decides. The cases and the monitors both call these functions.
#pragma once

#include "judge/query.hpp"
#include "wire/ospf/grace.hpp"

namespace gracecheck::judge::ospf {

using namespace wire::ospf;

/// The result of checking one frame against one requirement.
struct RuleCheck {
    const char* requirement;
    std::string expected;
    bool holds = false;
    std::string observed; ///< The sentence of `subject`.
    Subject subject;

    [[nodiscard]] Reading reading() const { return judge::reading(holds, subject); }
};

RuleCheck rule_check(const char* requirement, std::string expected, bool holds, Subject subject);

/// Whether the LSA is of types 1 to 5 or 7, or of their OSPFv3 counterparts.
bool describes_topology(const LsaKey& key);
/// RFC 2328 13.1, without the comparison of ages.
bool is_newer(const LsaHeader& a, const LsaHeader& b);
/// Whether `sent` is a flush that is recent enough to remove `instance`.
bool is_flush_of(const LsaHeader& sent, const LsaHeader& instance);

/// Nothing if the grace-LSA has no such TLV, or does not decode.
std::optional<Seconds> grace_period_of(const Lsa& lsa);
std::optional<RestartReason> restart_reason_of(const Lsa& lsa);
/// The reason is a software restart or a software upgrade.
bool announces_planned_restart(const Lsa& lsa);
/// The grace period of a grace-LSA, or the absence of that TLV.
Subject about_grace_period(const Lsa& lsa);
/// The restart reason of a grace-LSA, or the absence of that TLV.
Subject about_restart_reason(const Lsa& lsa);
/// The LS age of an LSA that should have been flushed.
Subject about_unflushed(const LsaHeader& header);
/// The DR that a hello names. `holds` says whether the DR is `address`.
Reading hello_names_dr(const Hello& hello, wire::Ipv4Address address);

/// The grace period is from 1 to 1800 s.
RuleCheck check_period_limit(const Lsa& lsa);
/// The grace-LSA was originated with LS age 0, so its LS age cannot exceed `limit`.
RuleCheck check_initial_age(const Lsa& lsa, Seconds limit);

// RFC 3623 section 5. These apply to the first grace-LSA on an interface after an unplanned outage.

/// Takes the frame numbers of that grace-LSA and of the first hello. The subject is the hello.
RuleCheck check_grace_lsa_before_hello(std::size_t grace_frame, std::size_t hello_frame);
/// The same for a caller that knows the order. The frame numbers of a merged capture do not show the order.
RuleCheck check_first_hello(std::size_t hello_frame, bool is_after_grace_lsa);
RuleCheck check_unplanned_reason(const Lsa& lsa);
/// For broadcast networks only. `destination` is that of the update with the grace-LSA.
RuleCheck check_unplanned_destination(const wire::IpAddress& destination);

// These compare a hello after the restart with the value in frame `earlier_frame`, before the restart.

RuleCheck check_interface_id(const Hello& hello, std::uint32_t earlier, std::size_t earlier_frame);
RuleCheck check_sequence_number(std::uint64_t sequence, std::uint64_t earlier, std::size_t earlier_frame);

/// The LSA for `prefix` has the Link State ID that the prefix had before the restart.
RuleCheck check_link_state_id(const LsaHeader& header, const wire::IpPrefix& prefix, wire::Ipv4Address earlier,
                              std::size_t earlier_frame = 0);

} // namespace gracecheck::judge::ospf
