// Encodes and decodes the grace-LSA and its TLVs (RFC 3623 Appendix A, RFC 5187 section 2).
#pragma once

#include "wire/ospf/lsa.hpp"
#include "wire/time.hpp"

namespace gracecheck::wire::ospf {

inline constexpr LsType v3_grace_type = v3_type(0x000b);

constexpr LsaKey grace_lsa_key(RouterId router, Version version = Version::v2, std::uint32_t interface_id = 0)
{
    return version == Version::v2 ? LsaKey{LsType::link_opaque, opaque_id(3, 0), router}
                                  : LsaKey{v3_grace_type, {interface_id}, router};
}

constexpr bool is_grace_lsa(const LsaKey& key)
{
    return key == grace_lsa_key(key.advertising_router) || key.type == v3_grace_type;
}

enum class RestartReason : std::uint8_t { unknown = 0, software_restart = 1, software_upgrade = 2, switchover = 3 };

struct GraceTlv {
    static constexpr std::uint16_t period_type = 1;
    static constexpr std::uint16_t reason_type = 2;
    static constexpr std::uint16_t address_type = 3;

    std::uint16_t type = 0;
    Bytes value;
    std::optional<std::uint16_t> length; ///< Override.
    std::optional<Bytes> padding;        ///< Override of the zeros that align the TLV to four octets.

    bool operator==(const GraceTlv&) const = default;
};

GraceTlv grace_period_tlv(Seconds period);
GraceTlv restart_reason_tlv(RestartReason reason);
GraceTlv interface_address_tlv(Ipv4Address address);

struct GraceLsa {
    std::vector<GraceTlv> tlvs;

    // Each gives the first TLV of its type that has the right length.
    [[nodiscard]] std::optional<Seconds> period() const;
    [[nodiscard]] std::optional<RestartReason> reason() const;
    [[nodiscard]] std::optional<Ipv4Address> address() const;

    static GraceLsa read(Reader& in);
    [[nodiscard]] Bytes encode() const;
    bool operator==(const GraceLsa&) const = default;
};

} // namespace gracecheck::wire::ospf
