#include "wire/bfd.hpp"

#include <fmt/core.h>

namespace gracecheck::wire::bfd {
namespace {

constexpr std::size_t mandatory_size = 24;
constexpr unsigned version_shift = 5;
constexpr unsigned state_shift = 6;
constexpr unsigned diagnostic_mask = 0x1f;

/// From the highest bit after the state to the lowest bit.
constexpr std::array flag_members{&Control::poll,           &Control::final,
                                  &Control::is_independent, &Control::is_authenticated,
                                  &Control::demand,         &Control::multipoint};
constexpr unsigned first_flag = 0x20;

Control read(Reader& in)
{
    const unsigned first = in.u8("version and diagnostic");
    const unsigned second = in.u8("state and flags");
    Control packet{.version = static_cast<std::uint8_t>(first >> version_shift),
                   .diagnostic = static_cast<Diagnostic>(first & diagnostic_mask),
                   .state = static_cast<State>(second >> state_shift),
                   .detect_mult = in.u8("Detect Mult")};
    for (std::size_t i = 0; i < flag_members.size(); ++i) {
        packet.*flag_members.at(i) = (second & first_flag >> i) != 0;
    }
    const std::size_t length = in.u8("length");
    if (length < mandatory_size) {
        Reader::fail(in.offset() - 1, fmt::format("the length {} is less than {}", length, mandatory_size));
    }
    packet.my_discriminator = in.u32("My Discriminator");
    packet.your_discriminator = in.u32("Your Discriminator");
    packet.desired_min_tx = std::chrono::microseconds(in.u32("Desired Min TX Interval"));
    packet.required_min_rx = std::chrono::microseconds(in.u32("Required Min RX Interval"));
    packet.required_min_echo_rx = std::chrono::microseconds(in.u32("Required Min Echo RX Interval"));
    packet.authentication = in.bytes(length - mandatory_size, "authentication section");
    in.rest();
    return packet;
}

} // namespace

std::string name_of(State state)
{
    constexpr std::array names{"AdminDown", "Down", "Init", "Up"};
    return names.at(static_cast<std::size_t>(state));
}

Bytes encode(const Control& packet)
{
    unsigned flags = static_cast<unsigned>(packet.state) << state_shift;
    for (std::size_t i = 0; i < flag_members.size(); ++i) {
        flags |= packet.*flag_members.at(i) ? first_flag >> i : 0U;
    }
    Writer out;
    out.u8(static_cast<unsigned>(packet.version) << version_shift | static_cast<unsigned>(packet.diagnostic));
    out.u8(flags).u8(packet.detect_mult).u8(mandatory_size + packet.authentication.size());
    out.u32(packet.my_discriminator).u32(packet.your_discriminator);
    out.u32(packet.desired_min_tx.count()).u32(packet.required_min_rx.count()).u32(packet.required_min_echo_rx.count());
    return out.bytes(packet.authentication).take();
}

Decoded<Control> decode_control(ByteView bytes)
{
    return decode_with(bytes, read);
}

} // namespace gracecheck::wire::bfd
