// Checks the format of a grace-LSA (RFC 3623 Appendix A, RFC 5187 section 2).
#pragma once

#include "judge/ospf_rules.hpp"

/// The form of a grace-LSA: RFC 3623 Appendix A, RFC 5187 section 2.
namespace gracecheck::judge::monitors::ospf {

using namespace wire::ospf;

namespace requirements {
inline constexpr const char* identity = "rfc3623/A/grace-lsa-identity";
inline constexpr const char* padding = "rfc3623/A/tlv-padding";
inline constexpr const char* has_address = "rfc3623/A/address-tlv-present";
inline constexpr const char* no_do_not_age = "rfc3623/A/no-do-not-age";
inline constexpr const char* v3_ls_type = "rfc5187/2.1/grace-lsa-type";
inline constexpr const char* v3_id = "rfc5187/2.2/link-state-id";

constexpr const char* has_period(Version version)
{
    return version == Version::v2 ? "rfc3623/A/period-tlv-present" : "rfc5187/2.2/period-tlv-present";
}

constexpr const char* has_reason(Version version)
{
    return version == Version::v2 ? "rfc3623/A/reason-tlv-present" : "rfc5187/2.2/reason-tlv-present";
}

constexpr const char* has_checksum(Version version)
{
    return version == Version::v2 ? "rfc2328/D.4.1/packet-checksum" : "rfc5340/4.2.1/packet-checksum";
}
} // namespace requirements

/// Whether the key is that of a grace-LSA. The flooding scope and the opaque ID may be wrong.
bool is_meant_as_grace_lsa(const LsaKey& key);

/// What is known of the interface that sent a grace-LSA.
struct Origin {
    std::optional<wire::Ipv4Address> address; ///< Set only on networks where the grace-LSA must have the address.
    std::optional<std::uint32_t> interface_id;
    bool uses_checksums = false;
};

using FormCheck = judge::ospf::RuleCheck;

std::vector<FormCheck> form_of(const Packet& packet, const Lsa& lsa, const Origin& origin);

} // namespace gracecheck::judge::monitors::ospf
