#include "wire/ospf/signaling.hpp"

#include "wire/ospf/lsa_v3.hpp"

namespace gracecheck::wire::ospf {
namespace {

constexpr std::uint32_t v2_option_l = 0x10;
constexpr std::uint16_t extended_options_type = 1;

bool has_l_bit(const Packet& packet)
{
    const auto* hello = std::get_if<Hello>(&packet.body);
    const auto* description = std::get_if<DatabaseDescription>(&packet.body);
    const std::uint32_t options =
        (hello != nullptr ? hello->options : 0) | (description != nullptr ? description->options : 0);
    return (options & (packet.version == Version::v2 ? v2_option_l : v3::option_l)) != 0;
}

} // namespace

std::uint32_t extended_options_of(const Packet& packet)
{
    if (packet.trailer.empty() || !has_l_bit(packet)) {
        return 0;
    }
    const auto options = decode_with(packet.trailer, [&](Reader& in) {
        // In OSPFv2 the message digest comes first. The authentication field gives its length (RFC 2328 D.3).
        in.nested(packet.authentication_type == cryptographic_authentication ? packet.authentication[3] : 0, "digest");
        in.u16("LLS checksum");
        Reader tlvs = in.nested(4 * (std::max<std::size_t>(in.u16("LLS Data Length"), 1) - 1), "LLS TLVs");
        in.nested(in.remaining(), "");
        while (!tlvs.empty()) {
            const std::uint16_t type = tlvs.u16("TLV type");
            Reader value = tlvs.nested((tlvs.u16("TLV length") + 3U) & ~3U, "TLV value");
            if (type == extended_options_type) {
                return value.u32("extended options");
            }
        }
        return std::uint32_t{0};
    });
    return options ? *options : 0;
}

} // namespace gracecheck::wire::ospf
