#include "dissect/words.hpp"

#include "wire/ospf/grace.hpp"

#include <fmt/core.h>

namespace gracecheck::dissect {

std::string joined(const Words& words)
{
    std::string text;
    for (const std::string& word : words) {
        text.append(text.empty() || word.empty() ? "" : ", ").append(word);
    }
    return text;
}

std::string names_of(std::uint32_t value, std::span<const Bit> bits)
{
    std::string text;
    for (const Bit& bit : bits) {
        if ((value & bit.mask) != 0) {
            text.append(text.empty() ? "" : ", ").append(bit.name);
        }
    }
    return text;
}

std::string counted(std::size_t count, std::string_view noun)
{
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string sequence_text(std::uint32_t sequence)
{
    return fmt::format("{:#010x}", sequence);
}

std::string_view protocol_name(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::isis) {
        return "IS-IS";
    }
    return protocol == wire::Protocol::ospfv2 ? "OSPFv2" : "OSPFv3";
}

std::string_view packet_name(const wire::ospf::Packet& packet)
{
    constexpr std::array names{"Hello", "DB Description", "LS Request", "LS Update", "LS Ack"};
    return names.at(packet.body.index());
}

std::string pdu_name(const wire::isis::Pdu& pdu)
{
    using namespace wire::isis;
    const auto at = [](Level level, std::string_view kind) { return fmt::format("L{} {}", number_of(level), kind); };
    if (const auto* hello = pdu.as<Hello>()) {
        return hello->lan ? at(hello->lan->level, "LAN hello") : "P2P hello";
    }
    if (const auto* lsp = pdu.as<Lsp>()) {
        return at(lsp->level, "LSP");
    }
    const auto* csnp = pdu.as<Csnp>();
    return csnp != nullptr ? at(csnp->level, "CSNP") : at(std::get<Psnp>(pdu.fixed).level, "PSNP");
}

std::string state_name(wire::isis::ThreeWayState state)
{
    constexpr std::array names{"Up", "Initializing", "Down"};
    const auto number = static_cast<std::size_t>(state);
    return number < names.size() ? names.at(number) : fmt::format("undefined state {}", number);
}

bool has_grace_body(const wire::ospf::LsaKey& key)
{
    using namespace wire::ospf;
    constexpr std::uint32_t function_code = 0x1fff;
    if (version_of(key.type) == Version::v3) {
        return v3_type(static_cast<std::uint32_t>(key.type) & function_code) == v3_grace_type;
    }
    return key.type >= LsType::link_opaque && key.type <= LsType::as_opaque && key.id.value >> 24U == 3;
}

std::string lsa_name(const wire::ospf::LsaKey& key)
{
    return is_grace_lsa(key) ? "grace-LSA" : name_of(key.type);
}

} // namespace gracecheck::dissect
