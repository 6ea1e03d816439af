// Finds the frames that a capture has recorded more than once.
#pragma once

#include "wire/time.hpp"

#include <deque>
#include <map>

namespace gracecheck::capture {

class Copies {
public:
    struct Packet {
        Time time;
        std::size_t digest = 0;
        std::size_t link = 0;
    };

    /// On the interface "any", a bridge and its port are two links, until a hello shows that they are one.
    bool is_bridged(const Packet& packet, bool is_hello);
    /// The link itself, or the link that `is_bridged` has found to be the same.
    [[nodiscard]] std::size_t original(std::size_t link) const;

    /// Whether another link of the capture has just shown this packet of the same real link.
    bool is_recorded_twice(const Packet& packet, std::size_t real_link);

private:
    std::map<std::size_t, std::size_t> twins_;
    std::deque<Packet> recent_;

    using Key = std::pair<std::size_t, std::size_t>; ///< The real link and the digest.
    /// How often each link has shown a packet lately.
    std::map<Key, std::map<std::size_t, std::size_t>> counts_;
    std::deque<std::pair<Time, Key>> counted_;
    std::map<Key, Time> last_counted_;
};

} // namespace gracecheck::capture
