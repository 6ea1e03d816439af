#include "capture/source.hpp"

#include <unistd.h>
#include <zlib.h>

#include <system_error>

namespace gracecheck::capture {
namespace {

constexpr std::size_t chunk_size = 1U << 16U;
constexpr int gzip_only = 16;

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
    read_stored();
    if (stored_.size() < 2 || stored_[0] != 0x1f || stored_[1] != 0x8b) {
        buffer_ = stored_;
        return;
    }
    inflater_ = std::make_unique<z_stream>();
    if (inflateInit2(inflater_.get(), MAX_WBITS + gzip_only) != Z_OK) {
        throw std::bad_alloc();
    }
    inflater_->next_in = stored_.data();
    inflater_->avail_in = static_cast<uInt>(stored_.size());
}

Source::~Source()
{
    if (inflater_) {
        inflateEnd(inflater_.get());
    }
}

bool Source::read_stored()
{
    stored_.resize(chunk_size);
    stored_.resize(std::feof(file_.get()) == 0 ? std::fread(stored_.data(), 1, stored_.size(), file_.get()) : 0);
    if (std::ferror(file_.get()) != 0) {
        throw std::runtime_error(std::generic_category().message(errno));
    }
    if (copy_) {
        copy_(stored_);
    } else {
        uncopied_.insert(uncopied_.end(), stored_.begin(), stored_.end());
    }
    return !stored_.empty();
}

bool Source::fill()
{
    if (!inflater_) {
        read_stored();
        buffer_.insert(buffer_.end(), stored_.begin(), stored_.end());
        return !stored_.empty();
    }
    if (!damage_.empty()) {
        return false;
    }
    if (inflater_->avail_in == 0 && read_stored()) {
        inflater_->next_in = stored_.data();
        inflater_->avail_in = static_cast<uInt>(stored_.size());
    }
    if (inflater_->avail_in == 0 && !in_member_) {
        return false;
    }
    const std::size_t used = buffer_.size();
    buffer_.resize(used + chunk_size);
    inflater_->next_out = &buffer_[used];
    inflater_->avail_out = chunk_size;
    const int result = inflate(inflater_.get(), Z_NO_FLUSH);
    buffer_.resize(buffer_.size() - inflater_->avail_out);
    in_member_ = result != Z_STREAM_END;
    if (result == Z_STREAM_END) {
        inflateReset(inflater_.get());
    } else if (result != Z_OK) {
        damage_ = result == Z_BUF_ERROR ? "the compressed data is truncated" : "the compressed data is damaged";
    }
    return true;
}

wire::ByteView Source::peek(std::size_t count)
{
    if (buffer_.size() - position_ < count) {
        buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(std::exchange(position_, 0)));
        while (buffer_.size() < count && fill()) {
        }
    }
    return wire::ByteView(buffer_).subspan(position_, std::min(count, buffer_.size() - position_));
}

wire::ByteView Source::take(std::size_t count)
{
    const wire::ByteView bytes = peek(count);
    position_ += bytes.size();
    return bytes;
}

void Source::copy_to(std::function<void(wire::ByteView)> copy)
{
    copy_ = std::move(copy);
    copy_(std::exchange(uncopied_, {}));
}

void Source::drain()
{
    while (copy_ && read_stored()) {
    }
}

} // namespace gracecheck::capture
