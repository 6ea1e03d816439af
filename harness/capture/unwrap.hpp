// Finds the routing packet inside a captured packet's link-layer, tunnel and IP headers.
#pragma once

#include "capture/file.hpp"
#include "capture/fragments.hpp"
#include "capture/hello_cache.hpp"
#include "wire/frame.hpp"

namespace gracecheck::capture {

/// Why a packet that is or may hold a routing packet cannot be decoded.
struct Obstacle {
    enum class Kind : std::uint8_t {
        too_many_tunnels,
        truncated_header,
        malformed_header,
        link_type,
        mpls,
        pppoe,
        truncated_fragment,
        esp,
        other_gre,
        truncated_isis,
        truncated_ospf,
        malformed_isis,
        malformed_ospf,
        encrypted_macsec,
        other_tunnel
    };

    Kind kind{};
    std::uint16_t link_type = 0; ///< Only with Kind::link_type.

    /// A plural noun phrase: "ESP packets".
    [[nodiscard]] std::string str() const;
    auto operator<=>(const Obstacle&) const = default;
};

/// What lies inside a packet's link layer, tunnels and IP header.
struct Unwrapped {
    /// OtherPayload for what is no routing packet, or only a fragment of one.
    wire::Frame frame;
    /// What sets its link apart from others on the same interface: " vlan 10".
    std::string path;
    bool is_cooked = false;
    std::optional<Obstacle> obstacle;
    std::size_t digest = 0; ///< Of the routing packet and its sender, or zero.
    /// With a cache, the entry of a hello. The entry then has the frame, and `frame` has no payload.
    HelloCache::Entry* hello = nullptr;
    bool is_repeat = false;

    [[nodiscard]] const wire::Frame& content() const { return hello != nullptr ? *hello->frame : frame; }
};

/// It is Linux's interface "any", or looks like it.
bool is_cooked(const Interface& interface);

Unwrapped unwrap(const Packet& packet, const Interface& interface, Fragments& fragments, bool takes_digest = true,
                 HelloCache* hellos = nullptr);

} // namespace gracecheck::capture
