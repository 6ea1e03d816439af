// Builds the named fields of a dissected frame.
#pragma once

#include "dissect/dissect.hpp"
#include "dissect/words.hpp"

/// What the layers' fields are made with.
namespace gracecheck::dissect {

using Fields = std::vector<Field>;
using judge::FieldId;

/// Moves each into place, where an initializer list would copy it with all its parts.
template <std::same_as<Field>... Each>
void add(Fields& fields, Each... each)
{
    if (fields.empty()) {
        fields.reserve(sizeof...(each));
    }
    (fields.push_back(std::move(each)), ...);
}

template <std::same_as<Field>... Parts>
Field group(std::string name, std::string value, Parts... parts)
{
    Field field{std::move(name), std::move(value)};
    add(field.parts, std::move(parts)...);
    return field;
}

Field text(std::string name, std::string value);
Field number(std::string name, std::uint64_t value);
Field seconds(std::string name, std::uint64_t value);
Field hex(std::string name, std::uint32_t value, int digits);
/// "2 (transit)". The meanings count from zero, and one that is empty or missing is "undefined".
Field coded(std::string name, std::size_t value, std::initializer_list<std::string_view> meanings);
Field checksum(std::string name, std::uint16_t value, bool is_right);
Field flag(std::string name, bool is_set);
/// One field that names the bits that are set.
Field bits(std::string name, std::uint32_t value, int digits, std::span<const Bit> names);
/// The same, with a part for each bit.
Field flags(std::string name, std::uint32_t value, std::span<const Bit> names);
/// In hexadecimal, and no more than the first 32.
Field octets(std::string name, wire::ByteView value);
/// How long they are, and nothing of what they hold.
Field withheld(std::string name, std::size_t size);
Field malformed(std::string why);

Field tagged(FieldId id, Field field);
/// Makes the field an entry of a list, under this name. An entry can have several names.
Field entry(judge::Value name, Field field);

/// An address or an ID.
template <class Value>
Field shown(std::string name, const Value& value)
{
    return text(std::move(name), value.str());
}

Field ospf_layer(const wire::OspfDatagram& datagram);
Field lsa_field(const wire::ospf::Lsa& lsa);
Field lsa_header_field(const wire::ospf::LsaHeader& header);
Field lsa_key_field(const wire::ospf::LsaKey& key);
Field options_field(std::uint32_t options, wire::ospf::Version version);

Field isis_layer(const wire::isis::Pdu& pdu);
Field tlv_field(const wire::isis::Tlv& tlv);

} // namespace gracecheck::dissect
