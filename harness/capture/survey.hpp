// Learns from the routing packets how a capture was taken: its real links and its clocks.
#pragma once

#include "capture/groups.hpp"
#include "capture/layout.hpp"
#include "wire/frame.hpp"

namespace gracecheck::capture {

/// A tap records each direction of a link on its own interface, and mergecap puts links with different clocks on one.
/// Only the hellos tell which interfaces of routers share a real link.
class Survey {
public:
    /// `time` is the frame's own time stamp. A hello that repeats its sender's last hello may be left out.
    void see(std::size_t link, Duration time, const wire::Frame& frame);

    [[nodiscard]] Layout layout() const;
    /// For links whose clocks are known: `clocks` has the clock of each link. The offsets may be of any size.
    [[nodiscard]] ClockEstimate estimate_for(const std::vector<std::size_t>& clocks) const;

private:
    /// A Router ID, a system ID or a MAC address.
    using Id = std::uint64_t;

    using Sender = std::pair<std::size_t, wire::MacAddress>;

    /// One router's interface, as its hellos describe it.
    struct Port {
        struct Key {
            wire::Protocol protocol{};
            Id name = 0; ///< How the neighbors' hellos list the interface.
            std::size_t link = 0;
            wire::MacAddress mac;
            wire::IpAddress address;
            std::uint32_t scope = 0; ///< The area, or the level of a LAN.

            auto operator<=>(const Key&) const = default;
        };

        Id router = 0;
        std::string label;
        std::uint32_t mask = 0;
        Id circuit = 0;          ///< What tells the interface from others with the same addresses, if anything does.
        Id neighbor_circuit = 0; ///< The same for the other end, on an IS-IS point-to-point circuit.
        std::set<Id> neighbors;
    };
    using Ports = std::map<Port::Key, Port>;

    /// One instance of an LSA or LSP, or a router's first restart signal.
    using Token = std::tuple<wire::Protocol, Id, std::uint64_t, std::uint64_t>;
    struct Stamp {
        Sender sender;
        Duration time{};
        int age = 0;
    };

    void see_ospf(const Sender& sender, Duration time, const wire::OspfDatagram& datagram, wire::Protocol protocol);
    void see_isis(const Sender& sender, Duration time, const wire::isis::Pdu& pdu);
    Port* port_of(const Port::Key& key);
    void stamp(const Token& token, const Stamp& seen);

    /// The interfaces that this interface lists as `neighbor`, and that list it in turn. They may be on any link.
    [[nodiscard]] std::vector<const Ports::value_type*> partners_of(const Ports::value_type& port, Id neighbor) const;
    /// Joins the links that have the same interface of a router.
    void join_twins(Groups<std::size_t>& links, std::set<std::size_t>& twins) const;
    /// Neighbors have one clock. If they are on different links of the capture, those links are two directions of one
    /// link.
    void join_neighbors(Groups<std::size_t>& links, Groups<Sender>& clocks) const;
    using Routers = std::map<std::pair<Sender, wire::Protocol>, Id>;
    /// For each clock, its first stamp, and the router that sent that packet.
    static std::map<std::size_t, std::pair<const Stamp*, Id>> earliest_of(const std::vector<Stamp>& stamps,
                                                                          wire::Protocol protocol,
                                                                          const Routers& routers,
                                                                          const std::map<Sender, std::size_t>& clocks);
    [[nodiscard]] SharedPackets shared_packets(const std::map<Sender, std::size_t>& clocks, bool is_one_file) const;

    Ports ports_;
    std::map<Token, std::vector<Stamp>> stamps_;
    std::size_t neighbor_count_ = 0;
};

} // namespace gracecheck::capture
