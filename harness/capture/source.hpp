// Reads octets from a file or from standard input, and decompresses gzip.
#pragma once

#include "wire/bytes.hpp"

#include <cstdio>
#include <functional>
#include <memory>

struct z_stream_s;

namespace gracecheck::capture {

/// The octets of a file or of standard input, unpacked if they are gzip. It never seeks.
class Source {
public:
    /// "-" is standard input. Throws std::runtime_error, with the cause, if the file cannot be read.
    explicit Source(const std::string& path);
    Source(const Source&) = delete;
    Source& operator=(const Source&) = delete;
    ~Source();

    /// The next octets, which stay valid until the next call. There are fewer only at the end.
    wire::ByteView take(std::size_t count);
    wire::ByteView peek(std::size_t count);

    /// From now on, hands `copy` the file as it is stored, from its first octet.
    void copy_to(std::function<void(wire::ByteView)> copy);
    /// Copies what has not been read.
    void drain();

    [[nodiscard]] bool is_compressed() const { return inflater_ != nullptr; }
    /// Why the octets ended early, if the compression says that they did.
    [[nodiscard]] const std::string& damage() const { return damage_; }

private:
    bool read_stored();
    bool fill();

    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    std::unique_ptr<z_stream_s> inflater_;
    bool in_member_ = false;
    wire::Bytes stored_;
    wire::Bytes uncopied_;
    std::function<void(wire::ByteView)> copy_;
    wire::Bytes buffer_;
    std::size_t position_ = 0;
    std::string damage_;
};

} // namespace gracecheck::capture
