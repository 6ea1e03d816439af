#include "lab/descriptor.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <system_error>

namespace gracecheck::lab {

int checked(long result, const std::string& what)
{
    if (result < 0) {
        throw std::system_error(errno, std::generic_category(), what);
    }
    return static_cast<int>(result);
}

Descriptor::~Descriptor()
{
    if (fd_ >= 0) {
        close(fd_);
    }
}

Descriptor Descriptor::open(const std::string& path, int flags)
{
    constexpr mode_t mode = 0644;
    return Descriptor(checked(::open(path.c_str(), flags | O_CLOEXEC, mode), "cannot open " + path));
}

void Descriptor::write_all(std::string_view text) const
{
    while (!text.empty()) {
        text.remove_prefix(checked(TEMP_FAILURE_RETRY(write(fd_, text.data(), text.size())), "cannot write"));
    }
}

bool Descriptor::read_available(std::string& text, std::size_t limit) const
{
    std::array<char, 4096> buffer{};
    for (std::size_t total = 0; total < limit;) {
        const ssize_t count = read(fd_, buffer.data(), std::min(buffer.size(), limit - total));
        if (count <= 0) {
            return count < 0 && (errno == EAGAIN || errno == EINTR);
        }
        text.append(buffer.data(), count);
        total += count;
    }
    return true;
}

Pipe Pipe::create()
{
    std::array<int, 2> ends{};
    checked(pipe2(ends.data(), O_CLOEXEC), "cannot create a pipe");
    Pipe pipe{Descriptor(ends[0]), Descriptor(ends[1])};
    checked(fcntl(ends[0], F_SETFL, O_NONBLOCK), "cannot configure a pipe");
    return pipe;
}

} // namespace gracecheck::lab
