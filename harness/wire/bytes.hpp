// The bounds-checked big-endian reader and writer that all codecs use.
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
    explicit Decoded(const T& value) : state_(value) {}
    explicit Decoded(T&& value) : state_(std::move(value)) {}
    explicit Decoded(DecodeError error) : state_(std::move(error)) {}

    explicit operator bool() const { return state_.index() == 0; }
    const T& operator*() const& { return std::get<T>(state_); }
    T& operator*() & { return std::get<T>(state_); }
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
    std::uint8_t u8(const char* field) { return static_cast<std::uint8_t>(number<1>(field)); }
    std::uint16_t u16(const char* field) { return static_cast<std::uint16_t>(number<2>(field)); }
    std::uint32_t u24(const char* field) { return number<3>(field); }
    std::uint32_t u32(const char* field) { return number<4>(field); }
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
    Reader nested(std::size_t count, const char* field)
    {
        const std::size_t base = offset_;
        return Reader(take(count, field), base);
    }

    /// Calls `read_one` until no octets are left. `size_of_one`, if all are alike, spares the vector its growth.
    template <class ReadOne>
    auto repeat(ReadOne read_one, std::size_t size_of_one = 0)
    {
        std::vector<decltype(read_one(*this))> items;
        items.reserve(size_of_one > 0 ? remaining() / size_of_one : 0);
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
        const ByteView taken(bytes_.data(), count);
        bytes_ = {bytes_.data() + count, bytes_.size() - count};
        offset_ += count;
        return taken;
    }

    template <std::size_t N>
    std::uint32_t number(const char* field)
    {
        const std::uint8_t* octet = take(N, field).data();
        std::uint32_t value = 0;
#pragma GCC unroll 4
        for (std::size_t i = 0; i < N; ++i) {
            value = value << 8U | octet[i];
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
