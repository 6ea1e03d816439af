#include "judge/monitors/ospf/form.hpp"

#include "judge/field_id.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

using judge::ospf::about_grace_period;
using judge::ospf::about_restart_reason;
using judge::ospf::rule_check;

FormCheck check_checksum(const Packet& packet)
{
    // The packet keeps its checksum only if that checksum is wrong.
    Subject subject = packet.checksum
                          ? about(PacketType::update)
                                .has(FieldId::checksum, fmt::format("{:#06x}", *packet.checksum))
                                .expecting("the correct checksum")
                                .when("which is wrong, so a neighbor must discard the packet")
                          : about(PacketType::update).was_sent(FieldId::checksum).when("with a correct checksum");
    return rule_check(requirements::has_checksum(packet.version),
                      "the update with the grace-LSA has a correct checksum", !packet.checksum, std::move(subject));
}

FormCheck check_identity(Version version, const LsaHeader& header)
{
    const LsaKey& key = header.key;
    const auto type = static_cast<std::uint16_t>(key.type);
    if (version == Version::v3) {
        return rule_check(requirements::v3_ls_type, "the grace-LSA has LS type 0x000b", is_grace_lsa(key),
                          about(header).has(FieldId::ls_type, fmt::format("{:#06x}", type)).expecting("0x000b"));
    }
    return rule_check(
        requirements::identity, "the grace-LSA has LS type 9 and Link State ID 3.0.0.0", is_grace_lsa(key),
        key.type == LsType::link_opaque ? about(header).has(FieldId::link_state_id, key.id).expecting("3.0.0.0")
                                        : about(header).has(FieldId::ls_type, type).expecting(9));
}

FormCheck check_address(const LsaHeader& header, std::optional<wire::Ipv4Address> given, wire::Ipv4Address wanted)
{
    return rule_check(requirements::has_address, "the grace-LSA has the IP interface address " + wanted.str(),
                      given == wanted,
                      given ? about(header).has(FieldId::interface_address, *given).expecting(wanted)
                            : about(header).contains(FieldId::interface_address, false));
}

} // namespace

bool is_meant_as_grace_lsa(const LsaKey& key)
{
    const auto type = static_cast<std::uint32_t>(key.type);
    return version_of(key.type) == Version::v3
               ? (type & 0x1fffU) == (static_cast<std::uint32_t>(v3_grace_type) & 0x1fffU)
               : key.type >= LsType::link_opaque && key.type <= LsType::as_opaque && key.id.value >> 24U == 3;
}

std::vector<FormCheck> form_of(const Packet& packet, const Lsa& lsa, const Origin& origin)
{
    using namespace requirements;
    const LsaHeader& header = lsa.header;
    std::vector<FormCheck> checks;
    if (origin.uses_checksums) {
        checks.push_back(check_checksum(packet));
    }
    checks.push_back(check_identity(packet.version, header));
    if (origin.interface_id) {
        const wire::Ipv4Address id{*origin.interface_id};
        checks.push_back(rule_check(v3_id, "the grace-LSA has the Interface ID as its Link State ID: " + id.str(),
                                    header.key.id == id,
                                    about(header).has(FieldId::link_state_id, header.key.id).expecting(id)));
    }
    const bool does_not_age = (header.age & do_not_age) != 0;
    checks.push_back(rule_check(no_do_not_age, "the grace-LSA has DoNotAge clear", !does_not_age,
                                about(header).has(FieldId::do_not_age, does_not_age)));

    const auto body = decode_body<GraceLsa>(lsa);
    checks.push_back(rule_check(padding, "each TLV of the grace-LSA is padded to a multiple of four octets",
                                static_cast<bool>(body),
                                body ? about(header).was_sent(FieldId::tlvs).when("with correctly padded TLVs")
                                     : about(header).is_malformed(body.error().str(), FieldId::tlvs)));
    if (!body) {
        return checks;
    }
    checks.push_back(rule_check(has_period(packet.version), "the grace-LSA has a Grace Period TLV of four octets",
                                body->period().has_value(), about_grace_period(lsa)));
    checks.push_back(rule_check(
        has_reason(packet.version), "the grace-LSA has a restart reason TLV of one octet, with a value from 0 to 3",
        body->reason() && body->reason() <= RestartReason::switchover, about_restart_reason(lsa).expecting("0 to 3")));
    if (origin.address) {
        checks.push_back(check_address(header, body->address(), *origin.address));
    }
    return checks;
}

} // namespace gracecheck::judge::monitors::ospf
