#include "capture/fragments.hpp"

namespace gracecheck::capture {
namespace {

constexpr std::size_t max_datagrams = 256;
constexpr std::size_t max_datagram_size = 65535;
constexpr std::size_t unit = 8;
/// A frame that a capture has twice follows itself closely.
constexpr std::size_t copy_distance = 4;

} // namespace

std::optional<wire::Bytes> Fragments::add(const Key& key, const Piece& piece)
{
    std::erase_if(completed_, [&](const auto& each) { return each.second + copy_distance < piece.frame; });
    if (piece.is_last && completed_.contains(key)) {
        return std::nullopt;
    }
    if (datagrams_.size() == max_datagrams && !datagrams_.contains(key)) {
        give_up_oldest();
    }
    Datagram& datagram = datagrams_.try_emplace(key, Datagram{piece.frame, piece.may_be_other_traffic}).first->second;
    const std::size_t end = piece.offset + piece.bytes.size();
    if (end > max_datagram_size) {
        return std::nullopt;
    }
    datagram.bytes.resize(std::max(datagram.bytes.size(), end));
    datagram.is_known.resize((datagram.bytes.size() + unit - 1) / unit);
    std::ranges::copy(piece.bytes, datagram.bytes.begin() + static_cast<std::ptrdiff_t>(piece.offset));
    for (std::size_t i = piece.offset / unit; i < (end + (piece.is_last ? unit - 1 : 0)) / unit; ++i) {
        datagram.is_known[i] = true;
    }
    datagram.size = piece.is_last ? end : datagram.size;
    if (datagram.size != datagram.bytes.size() ||
        std::count(datagram.is_known.begin(), datagram.is_known.end(), false) > 0) {
        return std::nullopt;
    }
    completed_[key] = piece.frame;
    return std::move(datagrams_.extract(key).mapped().bytes);
}

void Fragments::give_up_oldest()
{
    const auto oldest = std::ranges::min_element(datagrams_, {}, [](const auto& each) {
        return std::pair(!each.second.may_be_other_traffic, each.second.first_frame);
    });
    if (!oldest->second.may_be_other_traffic) {
        first_given_up_ = given_up_++ == 0 ? oldest->second.first_frame : first_given_up_;
    }
    datagrams_.erase(oldest);
}

std::pair<std::size_t, std::size_t> Fragments::finish()
{
    while (!datagrams_.empty()) {
        give_up_oldest();
    }
    return {given_up_, first_given_up_};
}

} // namespace gracecheck::capture
