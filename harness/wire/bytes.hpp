#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace gracecheck::wire {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;

struct DecodeError {
    std::size_t offset = 0; ///< From the start of the bytes that were given to the decoder.
    std::string reason;

    [[nodiscard]] std::string str() const;
    bool operator==(const DecodeError&) const = default;
};

/// A decoded value, or why there is none.
template <class T>
class [[nodiscard]] Decoded {
public:
    explicit Decoded(T value) : state_(std::move(value)) {}
    explicit Decoded(DecodeError error) : state_(std::move(error)) {}

    explicit operator bool() const { return state_.index() == 0; }
    const T& operator*() const& { return std::get<T>(state_); }
    T operator*() && { return std::get<T>(std::move(state_)); }
    const T* operator->() const { return &std::get<T>(state_); }
    [[nodiscard]] const DecodeError& error() const { return std::get<DecodeError>(state_); }

private:
    std::variant<T, DecodeError> state_;
};

/// The one bounds-checked, big-endian reader. Use it through `decode_with`, which turns a failure into a result.
class Reader {
public:
    struct Failure : std::runtime_error {
        Failure(std::size_t at, const std::string& reason) : std::runtime_error(reason), offset(at) {}
        std::size_t offset;
    };

    explicit Reader(ByteView bytes, std::size_t base = 0) : bytes_(bytes), offset_(base) {}

    [[nodiscard]] std::size_t offset() const { return offset_; }
    [[nodiscard]] std::size_t remaining() const { return bytes_.size(); }
    [[nodiscard]] bool empty() const { return bytes_.empty(); }

    // `field` names what is being read, for the error.
    std::uint8_t u8(const char* field) { return static_cast<std::uint8_t>(number(1, field)); }
    std::uint16_t u16(const char* field) { return static_cast<std::uint16_t>(number(2, field)); }
    std::uint32_t u24(const char* field) { return number(3, field); }
    std::uint32_t u32(const char* field) { return number(4, field); }
    Bytes bytes(std::size_t count, const char* field);
    Bytes rest() { return bytes(remaining(), ""); }

    template <std::size_t N>
    std::array<std::uint8_t, N> octets(const char* field)
    {
        std::array<std::uint8_t, N> result{};
        std::ranges::copy(take(N, field), result.begin());
        return result;
    }

    /// Consumes `count` octets and returns a reader that is confined to them.
    Reader nested(std::size_t count, const char* field);

    /// Calls `read_one` until no octets are left.
    template <class ReadOne>
    auto repeat(ReadOne read_one)
    {
        std::vector<decltype(read_one(*this))> items;
        while (!empty()) {
            items.push_back(read_one(*this));
        }
        return items;
    }

    [[noreturn]] static void fail(std::size_t offset, const std::string& reason);
    void expect_end() const;

private:
    ByteView take(std::size_t count, const char* field)
    {
        if (count > remaining()) {
            fall_short(count, field);
        }
        const ByteView taken = bytes_.first(count);
        bytes_ = bytes_.subspan(count);
        offset_ += count;
        return taken;
    }

    std::uint32_t number(std::size_t count, const char* field)
    {
        std::uint32_t value = 0;
        for (const std::uint8_t octet : take(count, field)) {
            value = value << 8U | octet;
        }
        return value;
    }

    [[noreturn]] void fall_short(std::size_t count, const char* field) const;

    ByteView bytes_;
    std::size_t offset_;
};

/// Runs `read` over all of `bytes`. Offsets in an error count from `base`.
template <class Read>
auto decode_with(ByteView bytes, Read read, std::size_t base = 0)
{
    Reader reader(bytes, base); // NOLINT(misc-const-correctness): `read` consumes it.
    using Result = Decoded<decltype(read(reader))>;
    try {
        auto value = read(reader);
        reader.expect_end();
        return Result(std::move(value));
    } catch (const Reader::Failure& failure) {
        return Result(DecodeError{failure.offset, failure.what()});
    }
}

/// Appends big-endian fields. A value that does not fit its field throws std::length_error.
class Writer {
public:
    Writer& u8(std::uint64_t value) { return number(value, 1); }
    Writer& u16(std::uint64_t value) { return number(value, 2); }
    Writer& u24(std::uint64_t value) { return number(value, 3); }
    Writer& u32(std::uint64_t value) { return number(value, 4); }
    Writer& bytes(ByteView value);
    void set_u16(std::size_t offset, std::uint64_t value);

    [[nodiscard]] std::size_t size() const { return bytes_.size(); }
    [[nodiscard]] ByteView view() const { return bytes_; }
    Bytes take() { return std::move(bytes_); }

private:
    Writer& number(std::uint64_t value, std::size_t count);

    Bytes bytes_;
};

} // namespace gracecheck::wire
