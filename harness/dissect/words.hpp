// The names of protocols, packets, LSAs and flag bits, shared by packet summaries and field trees.
#pragma once

#include "wire/frame.hpp"

/// The names that the summary and the fields have in common.
namespace gracecheck::dissect {

using Words = std::vector<std::string>;

struct Bit {
    std::uint32_t mask;
    std::string_view name;
};

inline constexpr std::array<Bit, 3> description_bits{{{0x04, "I"}, {0x02, "M"}, {0x01, "MS"}}};
inline constexpr std::array<Bit, 5> restart_bits{
    {{0x01, "RR"}, {0x02, "RA"}, {0x04, "SA"}, {0x08, "PR"}, {0x10, "PA"}}};

/// With commas between them, and without the empty ones.
std::string joined(const Words& words);
/// The names of those that are set.
std::string names_of(std::uint32_t value, std::span<const Bit> bits);
/// "1 LSA", "2 LSAs".
std::string counted(std::size_t count, std::string_view noun);
std::string sequence_text(std::uint32_t sequence);

std::string_view protocol_name(wire::Protocol protocol);
std::string_view packet_name(const wire::ospf::Packet& packet);
std::string pdu_name(const wire::isis::Pdu& pdu);
std::string state_name(wire::isis::ThreeWayState state);

/// Whatever its Opaque ID and flooding scope, since a faulty one is to be read as what it was meant for.
bool has_grace_body(const wire::ospf::LsaKey& key);
std::string lsa_name(const wire::ospf::LsaKey& key);

} // namespace gracecheck::dissect
