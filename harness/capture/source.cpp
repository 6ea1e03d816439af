#include "capture/source.hpp"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <system_error>

namespace gracecheck::capture {
namespace {

constexpr std::size_t chunk_size = 1U << 16U;

std::FILE* open_file(const std::string& path)
{
    if (path == "-" && isatty(STDIN_FILENO) != 0) {
        throw std::runtime_error("the input is a terminal; pipe a capture into gracecheck");
    }
    std::FILE* file = path == "-" ? stdin : std::fopen(path.c_str(), "re");
    if (file == nullptr) {
        throw std::runtime_error(std::generic_category().message(errno));
    }
    return file;
}

} // namespace

Source::Source(const std::string& path) : file_(open_file(path), std::fclose)
{
    refill(Decompressor::magic_size);
    decompressor_ = Decompressor::open(wire::ByteView(buffer_).first(end_));
    if (decompressor_) {
        stored_.swap(buffer_);
        compressed_ = wire::ByteView(stored_).first(std::exchange(end_, 0));
    }
}

Source::~Source() = default;

std::size_t Source::read_stored(std::span<std::uint8_t> room)
{
    ssize_t count = -1;
    while (count < 0 && !is_at_end_) {
        std::array<pollfd, 2> watched{{{fileno(file_.get()), POLLIN, 0}, {stop_, POLLIN, 0}}};
        if (poll(watched.data(), watched.size(), -1) > 0 && watched[1].revents != 0) {
            damage_ = "the analysis was interrupted";
            is_at_end_ = true;
        } else if (count = read(watched[0].fd, room.data(), room.size());
                   count < 0 && errno != EINTR && errno != EAGAIN) {
            throw std::runtime_error(std::generic_category().message(errno));
        }
    }
    is_at_end_ = count <= 0;
    const wire::ByteView bytes = room.first(is_at_end_ ? 0 : count);
    if (copy_) {
        copy_(bytes);
    } else if (keeps_start_) {
        uncopied_.insert(uncopied_.end(), bytes.begin(), bytes.end());
    }
    return bytes.size();
}

bool Source::fill()
{
    buffer_.resize(std::max(buffer_.size(), end_ + chunk_size));
    const std::span room = std::span(buffer_).subspan(end_, chunk_size);
    if (!decompressor_) {
        end_ += read_stored(room);
        return !is_at_end_;
    }
    if (compressed_.empty()) {
        compressed_ = wire::ByteView(stored_).first(read_stored(stored_));
    }
    if (!damage_.empty() || (compressed_.empty() && !in_frame_)) {
        return false;
    }
    const Decompressor::Step step = decompressor_->run(compressed_, room);
    compressed_ = compressed_.subspan(step.consumed);
    end_ += step.produced;
    in_frame_ = !step.ends_frame;
    if (step.is_damaged || (step.consumed + step.produced == 0 && in_frame_)) {
        damage_ = step.is_damaged ? "the compressed data is damaged" : "the compressed data is truncated";
    }
    return true;
}

void Source::refill(std::size_t count)
{
    if (position_ > 0) {
        std::copy(buffer_.data() + position_, buffer_.data() + end_, buffer_.data());
        end_ -= std::exchange(position_, 0);
    }
    while (end_ < count && fill()) {
    }
}

void Source::copy_to(std::function<void(wire::ByteView)> copy)
{
    copy_ = std::move(copy);
    copy_(std::exchange(uncopied_, {}));
}

void Source::drain()
{
    wire::Bytes room(chunk_size);
    while (copy_ && read_stored(room) > 0) {
    }
}

} // namespace gracecheck::capture
