// Encodes and decodes BFD Control packets (RFC 5880 4.1).
#pragma once

#include "wire/bytes.hpp"

#include <chrono>

namespace gracecheck::wire::bfd {

// RFC 5881 sections 4 and 5.
inline constexpr std::uint16_t control_port = 3784;
inline constexpr std::uint16_t first_source_port = 49152;
inline constexpr std::uint8_t single_hop_ttl = 255;

enum class State : std::uint8_t { admin_down, down, init, up };

/// The field has five bits, and a packet may have any value.
enum class Diagnostic : std::uint8_t {
    none = 0,
    detection_time_expired = 1,
    neighbor_signaled_down = 3,
    administratively_down = 7,
};

struct Control {
    std::uint8_t version = 1;
    Diagnostic diagnostic = Diagnostic::none;
    State state = State::down;
    bool poll = false;
    bool final = false;
    bool is_independent = false; ///< The C bit: BFD does not share fate with the sender's control plane.
    bool is_authenticated = false;
    bool demand = false;
    bool multipoint = false;
    std::uint8_t detect_mult = 3;
    std::uint32_t my_discriminator = 0;
    std::uint32_t your_discriminator = 0;
    std::chrono::microseconds desired_min_tx{};
    std::chrono::microseconds required_min_rx{};
    std::chrono::microseconds required_min_echo_rx{};
    Bytes authentication; ///< All that the Length field covers after the mandatory section.

    bool operator==(const Control&) const = default;
};

/// "AdminDown", "Down", "Init" or "Up".
std::string name_of(State state);

Bytes encode(const Control& packet);
/// `bytes` is the UDP payload. Octets beyond the packet's own length are ignored.
Decoded<Control> decode_control(ByteView bytes);

} // namespace gracecheck::wire::bfd
