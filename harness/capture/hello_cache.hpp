// Remembers each sender's last hello, so that a repeated hello need not be decoded again.
#pragma once

#include "wire/frame.hpp"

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

    void clear() { entries_.clear(); }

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
};

} // namespace gracecheck::capture
