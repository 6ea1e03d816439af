// Reassembles fragmented IP datagrams from a capture, in bounded memory.
#pragma once

#include "wire/address.hpp"
#include "wire/bytes.hpp"

#include <map>
#include <optional>

namespace gracecheck::capture {

/// Puts IP datagrams together, in bounded memory.
class Fragments {
public:
    struct Key {
        std::string link;
        wire::IpAddress source;
        wire::IpAddress destination;
        std::uint32_t identification = 0;

        auto operator<=>(const Key&) const = default;
    };

    struct Piece {
        std::size_t frame = 0;
        std::size_t offset = 0;
        bool is_last = false;
        wire::ByteView bytes;
        bool may_be_other_traffic = false; ///< Its datagram is then not counted if it stays incomplete.
    };

    /// Returns the whole payload if this piece completes it.
    std::optional<wire::Bytes> add(const Key& key, const Piece& piece);
    /// Gives up those that are incomplete, and returns how many were, ever, and a frame of the first.
    std::pair<std::size_t, std::size_t> finish();

private:
    struct Datagram {
        std::size_t first_frame = 0;
        bool may_be_other_traffic = false;
        wire::Bytes bytes;
        std::vector<bool> is_known; ///< For each eight octets.
        std::optional<std::size_t> size;
    };

    void give_up_oldest();

    std::map<Key, Datagram> datagrams_;
    /// The last frame that completed each of the latest, so that a second copy of a piece begins no new one.
    std::map<Key, std::size_t> completed_;
    std::size_t given_up_ = 0;
    std::size_t first_given_up_ = 0;
};

} // namespace gracecheck::capture
