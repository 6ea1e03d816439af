// Reads octets from a file or from standard input, and decompresses them.
#pragma once

#include "capture/decompressor.hpp"

#include <cstdio>
#include <functional>
#include <memory>

namespace gracecheck::capture {

/// The octets of a file or of standard input, unpacked if they are compressed. It never seeks.
class Source {
public:
    /// "-" is standard input. Throws std::runtime_error, with the cause, if the file cannot be read.
    explicit Source(const std::string& path);
    Source(const Source&) = delete;
    Source& operator=(const Source&) = delete;
    ~Source();

    /// The next octets, which stay valid until the next call. There are fewer only at the end.
    wire::ByteView take(std::size_t count)
    {
        const wire::ByteView bytes = peek(count);
        position_ += bytes.size();
        return bytes;
    }
    wire::ByteView peek(std::size_t count)
    {
        if (end_ - position_ < count) {
            refill(count);
        }
        return {buffer_.data() + position_, std::min(count, end_ - position_)};
    }

    /// The octets end early once this descriptor is readable.
    void stop_on(int descriptor) { stop_ = descriptor; }

    /// From now on, hands `copy` the file as it is stored, from its first octet. Call this before `forgo_copy`.
    void copy_to(std::function<void(wire::ByteView)> copy);
    /// Copies what has not been read.
    void drain();
    /// No copy will be made, so the octets that have been read need not be kept.
    void forgo_copy() { keeps_start_ = false; }

    [[nodiscard]] bool is_compressed() const { return decompressor_ != nullptr; }
    /// ".gz", or nothing for a file that is not compressed.
    [[nodiscard]] const char* compression() const { return decompressor_ ? decompressor_->extension() : ""; }
    /// Why the octets ended early, if they did.
    [[nodiscard]] const std::string& damage() const { return damage_; }

private:
    std::size_t read_stored(std::span<std::uint8_t> room);
    void refill(std::size_t count);
    /// Adds to the buffer, and returns false at the end.
    bool fill();

    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    int stop_ = -1;
    bool is_at_end_ = false;
    std::unique_ptr<Decompressor> decompressor_;
    bool in_frame_ = false;
    wire::Bytes stored_;
    wire::ByteView compressed_; ///< What of `stored_` is not decompressed yet.
    wire::Bytes uncopied_;
    bool keeps_start_ = true;
    std::function<void(wire::ByteView)> copy_;
    wire::Bytes buffer_;
    std::size_t position_ = 0;
    std::size_t end_ = 0;
    std::string damage_;
};

} // namespace gracecheck::capture
