#include "dissect/field.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::dissect {

Field text(std::string name, std::string value)
{
    return {std::move(name), std::move(value)};
}

Field number(std::string name, std::uint64_t value)
{
    return {std::move(name), std::to_string(value)};
}

Field seconds(std::string name, std::uint64_t value)
{
    return {std::move(name), std::to_string(value) + " s"};
}

Field hex(std::string name, std::uint32_t value, int digits)
{
    return {std::move(name), fmt::format("0x{:0{}x}", value, digits)};
}

Field coded(std::string name, std::size_t value, std::initializer_list<std::string_view> meanings)
{
    const std::string_view meaning = value < meanings.size() ? std::span(meanings)[value] : "";
    return {std::move(name), fmt::format("{} ({})", value, meaning.empty() ? "undefined" : meaning)};
}

Field checksum(std::string name, std::uint16_t value, bool is_right)
{
    return {std::move(name), fmt::format("{:#06x}{}", value, is_right ? "" : " (incorrect)")};
}

Field flag(std::string name, bool is_set)
{
    return {std::move(name), is_set ? "set" : "clear"};
}

Field bits(std::string name, std::uint32_t value, int digits, std::span<const Bit> names)
{
    Field field = hex(std::move(name), value, digits);
    if (const std::string set = names_of(value, names); !set.empty()) {
        field.value.append(" (").append(set).append(")");
    }
    return field;
}

Field flags(std::string name, std::uint32_t value, std::span<const Bit> names)
{
    Field field = bits(std::move(name), value, 2, names);
    field.parts.reserve(names.size());
    for (const Bit& bit : names) {
        field.parts.push_back(tagged(bit.id, flag(std::string(bit.name), (value & bit.mask) != 0)));
    }
    return field;
}

Field octets(std::string name, wire::ByteView value)
{
    const wire::ByteView head = value.first(std::min<std::size_t>(value.size(), 32));
    return {std::move(name),
            fmt::format("{:02x}{}", fmt::join(head, " "),
                        head.size() < value.size() ? fmt::format(" and {} more", value.size() - head.size()) : "")};
}

Field withheld(std::string name, std::size_t size)
{
    return {std::move(name), counted(size, "octet")};
}

Field malformed(std::string why)
{
    return {.name = "Malformed", .value = std::move(why), .is_fault = true};
}

Field tagged(FieldId id, Field field)
{
    field.id = id;
    return field;
}

Field entry(judge::Value name, Field field)
{
    field.entries.push_back(std::move(name.text));
    return field;
}

} // namespace gracecheck::dissect
