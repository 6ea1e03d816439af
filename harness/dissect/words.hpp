// The names of protocols, packets, LSAs and flag bits, shared by packet summaries and field trees.
#pragma once

#include "judge/field_id.hpp"
#include "wire/frame.hpp"

/// The names that the summary and the fields have in common.
namespace gracecheck::dissect {

using Words = std::vector<std::string>;

struct Bit {
    std::uint32_t mask;
    std::string_view name;
    judge::FieldId id = judge::FieldId::none;
};

inline constexpr std::array<Bit, 3> description_bits{
    {{0x04, "I", judge::FieldId::init_bit}, {0x02, "M", judge::FieldId::more_bit}, {0x01, "MS"}}};
inline constexpr std::array<Bit, 5> restart_bits{{{0x01, "RR", judge::FieldId::rr},
                                                  {0x02, "RA", judge::FieldId::ra},
                                                  {0x04, "SA", judge::FieldId::sa},
                                                  {0x08, "PR", judge::FieldId::pr},
                                                  {0x10, "PA", judge::FieldId::pa}}};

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
