#include "report/background_file.hpp"

namespace gracecheck::report {
namespace {

constexpr std::size_t block_size = 1U << 21U;

} // namespace

BackgroundFile::BackgroundFile(const std::filesystem::path& path, std::string name)
    : name_(std::move(name)), stream_(path, std::ios::binary)
{
    if (!stream_) {
        throw std::system_error(errno, std::generic_category(), "cannot write " + name_);
    }
}

void BackgroundFile::add(wire::ByteView bytes)
{
    gathering_.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    if (gathering_.size() >= block_size) {
        hand_over();
    }
}

std::string BackgroundFile::finish()
{
    hand_over();
    written_.get();
    return digest_.finish_in_hex();
}

void BackgroundFile::hand_over()
{
    if (written_.valid()) {
        written_.get();
    }
    writing_.swap(gathering_);
    gathering_.clear();
    // Where no thread can be made, the work is done when its result is asked for.
    written_ = std::async(std::launch::async | std::launch::deferred, [this] { write(); });
}

void BackgroundFile::write()
{
    auto digested = std::async(std::launch::async | std::launch::deferred, [this] { digest_.add(writing_); });
    if (!stream_.write(writing_.data(), std::ssize(writing_)).flush()) {
        throw std::system_error(errno, std::generic_category(), "cannot write " + name_);
    }
    digested.get();
}

} // namespace gracecheck::report
