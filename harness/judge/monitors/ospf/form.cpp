#include "judge/monitors/ospf/form.hpp"

#include "wire/ospf/grace.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {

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
    std::vector<FormCheck> checks;
    const auto add = [&](const char* requirement, std::string expected, bool holds, const std::string& otherwise) {
        checks.push_back({requirement, std::move(expected), holds, holds ? "it is so" : otherwise});
    };
    if (origin.uses_checksums) {
        add(has_checksum(packet.version), "the packet with the grace-LSA has the right checksum", !packet.checksum,
            fmt::format("it has {:#06x}, so a neighbour has to discard it", packet.checksum.value_or(0)));
    }

    const LsaKey& key = lsa.header.key;
    const std::string actual = "it is the " + key.str();
    if (packet.version == Version::v2) {
        add(identity, "the grace-LSA is of type 9 with ID 3.0.0.0", is_grace_lsa(key), actual);
    } else {
        add(v3_ls_type, "the grace-LSA is of type 0x000b", is_grace_lsa(key), actual);
    }
    if (origin.interface_id) {
        const wire::Ipv4Address id{*origin.interface_id};
        add(v3_id, "the grace-LSA has the ID " + id.str(), key.id == id, actual);
    }
    add(no_do_not_age, "DoNotAge is clear", (lsa.header.age & do_not_age) == 0, "it is set");

    const auto body = decode_body<GraceLsa>(lsa);
    add(padding, "the grace-LSA is a row of padded TLVs", static_cast<bool>(body), body ? "" : body.error().str());
    if (!body) {
        return checks;
    }
    add(has_period(packet.version), "the grace-LSA has a period of four octets", body->period().has_value(),
        "it has none");
    add(has_reason(packet.version), "the grace-LSA has a reason of one octet, from 0 to 3",
        body->reason() && body->reason() <= RestartReason::switchover, "it has none");
    if (origin.address) {
        const std::optional<wire::Ipv4Address> given = body->address();
        add(has_address, "the grace-LSA has the interface address " + origin.address->str(), given == origin.address,
            "it has " + (given ? given->str() : "none"));
    }
    return checks;
}

} // namespace gracecheck::judge::monitors::ospf
