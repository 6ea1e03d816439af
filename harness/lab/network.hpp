// The interface to a case's clock and to its links to the DUT.
#pragma once

#include "wire/address.hpp"
#include "wire/bytes.hpp"
#include "wire/time.hpp"

#include <optional>

namespace gracecheck::lab {

/// The DUT's end of a link.
struct Attachment {
    std::string name;
    wire::MacAddress mac;
    wire::Ipv4Prefix address;
    std::vector<wire::Ipv6Prefix> ipv6_addresses; ///< The link-local one first, if there are any.
    /// On an unnumbered link, the address of the far end. `address` is then a host address that links may share.
    std::optional<wire::Ipv4Address> peer;
};

/// A frame from the DUT.
struct Arrival {
    Time time;
    wire::LinkId link{};
    wire::Bytes bytes;
};

/// A case's clock and its links to the DUT. A case sees nothing else of the world.
class Network {
public:
    Network() = default;
    Network(const Network&) = delete;
    Network& operator=(const Network&) = delete;
    virtual ~Network() = default;

    [[nodiscard]] virtual Time now() const = 0;
    [[nodiscard]] virtual std::uint16_t mtu(wire::LinkId link) const = 0;
    virtual void send(wire::LinkId link, wire::ByteView frame) = 0;
    /// The frames that have arrived, oldest first. If there are none, waits for one, but not beyond `deadline`.
    virtual std::vector<Arrival> receive(Time deadline) = 0;
    /// How many frames were lost on the tester's side, in either direction.
    virtual std::size_t lost_frames() = 0;
    /// Whether the tester's end of the link has a carrier.
    [[nodiscard]] virtual bool has_carrier(wire::LinkId /*link*/) const { return true; }
    /// Gives the DUT's end of the link a carrier or takes the carrier away, if the link can have none.
    virtual void set_carrier(wire::LinkId /*link*/, bool /*is_on*/) {}
};

} // namespace gracecheck::lab
