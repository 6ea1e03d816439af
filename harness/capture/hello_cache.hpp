// Remembers each sender's last hello, so that a repeated hello need not be decoded again.
#pragma once

#include "wire/frame.hpp"

#include <cstring>
#include <memory>
#include <unordered_map>

namespace gracecheck::capture {

/// Nearly all packets of a quiet link are such repeats.
class HelloCache {
public:
    struct Sender {
        std::size_t interface = 0;
        std::string path;
        wire::MacAddress mac;
        wire::IpAddress address;
        std::uint8_t type = 0; ///< Of the packet.

        bool operator==(const Sender&) const = default;
    };

    struct Entry {
        wire::Bytes bytes;
        wire::IpAddress destination;
        std::shared_ptr<const wire::Frame> frame;
        std::optional<std::size_t> link; ///< For the caller.
    };

    /// The entry stays valid until the next call.
    Entry& operator[](const Sender& sender)
    {
        constexpr std::size_t max_senders = 20'000;
        if (entries_.size() > max_senders) {
            clear();
        }
        return entries_[sender];
    }

    /// An Ethernet frame that has held a hello. Knowing the frame saves taking its layers off.
    struct Shortcut {
        std::size_t interface = 0;
        wire::Bytes bytes;
        std::string path;
        Entry* entry = nullptr;
        std::shared_ptr<const wire::Frame> frame; ///< The shortcut holds as long as the entry has this frame.

        /// Apart from the identification and the checksum of IPv4, which differ in each packet.
        [[nodiscard]] bool fits(std::size_t its_interface, wire::ByteView other) const
        {
            if (entry == nullptr || entry->frame != frame || interface != its_interface ||
                bytes.size() != other.size()) {
                return false;
            }
            const auto same = [&](std::size_t from, std::size_t to) {
                return std::memcmp(bytes.data() + from, other.data() + from, to - from) == 0;
            };
            const bool is_ipv4 = bytes[12] == 0x08 && bytes[13] == 0;
            return is_ipv4 ? same(0, 18) && same(20, 24) && same(26, bytes.size()) : same(0, bytes.size());
        }
    };

    static constexpr std::size_t shortest_frame = 34;

    /// The one place where a shortcut for this frame can be. The frame has at least `shortest_frame` octets.
    Shortcut& shortcut_for(std::size_t interface, wire::ByteView frame)
    {
        // The end of the source address, and the ID of any VLAN.
        return shortcuts_.at((interface * 7 + frame[10] * 31U + frame[11] + frame[15] * 13U) % shortcuts_.size());
    }

    void clear()
    {
        entries_.clear();
        shortcuts_.fill({});
    }

private:
    struct Hash {
        std::size_t operator()(const Sender& sender) const
        {
            const auto* v4 = std::get_if<wire::Ipv4Address>(&sender.address);
            std::size_t hash = sender.interface + (v4 != nullptr ? v4->value : 0) + sender.type;
            for (const std::uint8_t octet : sender.mac.octets) {
                hash = hash * 257 + octet;
            }
            return sender.path.empty() ? hash : hash ^ std::hash<std::string>{}(sender.path);
        }
    };

    std::unordered_map<Sender, Entry, Hash> entries_;
    std::array<Shortcut, 64> shortcuts_;
};

} // namespace gracecheck::capture
