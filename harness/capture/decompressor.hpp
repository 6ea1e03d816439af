// Decompresses gzip, zstd, lz4 and xz, piece by piece.
#pragma once

#include "wire/bytes.hpp"

#include <memory>

namespace gracecheck::capture {

class Decompressor {
public:
    /// How many octets of a file tell its compression.
    static constexpr std::size_t magic_size = 6;

    struct Step {
        std::size_t consumed = 0;
        std::size_t produced = 0;
        bool ends_frame = false; ///< The file may end here. Another frame may follow too.
        bool is_damaged = false;
    };

    /// Null if a file that begins like this is not compressed.
    static std::unique_ptr<Decompressor> open(wire::ByteView start);

    Decompressor() = default;
    Decompressor(const Decompressor&) = delete;
    Decompressor& operator=(const Decompressor&) = delete;
    virtual ~Decompressor() = default;

    virtual Step run(wire::ByteView input, std::span<std::uint8_t> output) = 0;
    /// ".gz"
    [[nodiscard]] virtual const char* extension() const = 0;
};

} // namespace gracecheck::capture
