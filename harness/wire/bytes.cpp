#include "wire/bytes.hpp"

#include <fmt/core.h>

namespace gracecheck::wire {

std::string DecodeError::str() const
{
    return fmt::format("{} at offset {}", reason, offset);
}

Bytes Reader::bytes(std::size_t count, const char* field)
{
    const ByteView view = take(count, field);
    return {view.begin(), view.end()};
}

void Reader::fail(std::size_t offset, const std::string& reason)
{
    throw Failure(offset, reason);
}

void Reader::expect_end() const
{
    if (!empty()) {
        fail(offset_, fmt::format("{} octets too many", remaining()));
    }
}

void Reader::fall_short(std::size_t count, const char* field) const
{
    fail(offset_, fmt::format("{} needs {} octets but has {}", field, count, remaining()));
}

Writer& Writer::bytes(ByteView value)
{
    bytes_.insert(bytes_.end(), value.begin(), value.end());
    return *this;
}

void Writer::set_u16(std::size_t offset, std::uint64_t value)
{
    const Bytes field = Writer().u16(value).take();
    bytes_.at(offset) = field[0];
    bytes_.at(offset + 1) = field[1];
}

Writer& Writer::number(std::uint64_t value, std::size_t count)
{
    if (value >> (8 * count) != 0) {
        throw std::length_error(fmt::format("{} does not fit in a field of {} octets", value, count));
    }
    if (bytes_.empty()) {
        // Spares the first six steps of growth.
        constexpr std::size_t first_capacity = 40;
        bytes_.reserve(first_capacity);
    }
    while (count-- > 0) {
        bytes_.push_back(static_cast<std::uint8_t>(value >> (8 * count)));
    }
    return *this;
}

} // namespace gracecheck::wire
