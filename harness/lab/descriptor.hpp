// Owners for file descriptors and pipes, and error checking for system calls.
#pragma once

#include <string>
#include <string_view>
#include <utility>

namespace gracecheck::lab {

/// Returns the result of a system call, or throws std::system_error with errno and `what` if it is negative.
int checked(long result, const std::string& what);

/// Owns a file descriptor.
class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int fd) : fd_(fd) {}
    Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
    Descriptor& operator=(Descriptor other) noexcept
    {
        std::swap(fd_, other.fd_);
        return *this;
    }
    ~Descriptor();

    static Descriptor open(const std::string& path, int flags);

    [[nodiscard]] int get() const { return fd_; }
    void write_all(std::string_view text) const;
    /// Appends at most `limit` octets of what a non-blocking descriptor has now. Returns false at the end of its data.
    bool read_available(std::string& text, std::size_t limit = 1U << 20U) const;

private:
    int fd_ = -1;
};

/// Reading does not block; writing does.
struct Pipe {
    Descriptor reader;
    Descriptor writer;

    static Pipe create();
};

} // namespace gracecheck::lab
