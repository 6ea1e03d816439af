// The protocol-specific part of an interoperability scenario: configuration, witnesses and windows.
#pragma once

#include "script/scenario.hpp"

namespace gracecheck::testcases::interop {

using script::Course;
using script::Lab;
using script::Pair;
using Role = Pair::Role;

/// The restarter's place on the link between the DUTs.
enum class Network : std::uint8_t { point_to_point, designated, not_designated };

/// What differs between the protocols: the DUTs' configuration, the witnesses, and the windows.
class Stage {
public:
    Stage() = default;
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;
    virtual ~Stage() = default;

    /// The networks that a witness announces as lying behind it.
    virtual void announce(Role beside, const std::vector<wire::IpPrefix>& networks) = 0;
    /// The DUTs are adjacent in the roles that the network calls for, and have finished starting.
    virtual void require_roles() = 0;
    /// Whether the DUT's LSAs describe its adjacency to the other, under the DR that it names.
    [[nodiscard]] virtual bool advertises(Role /*role*/) const { return true; }
    /// From now on the witnesses stay in helper mode whatever happens.
    virtual void help() = 0;
    [[nodiscard]] virtual judge::Pattern restarters_hello() const = 0;

    Duration convergence{}; ///< From the start to routes through both DUTs.
    Duration quiet{};       ///< After this time without flooding, no router has an update pending.
    Duration longest{};     ///< From the launch to the end of the restart, however it goes.
    Duration aftermath{};   ///< From there to the last of the monitors' deadlines.
};

/// The two interfaces of a DUT, with IPv6 addresses if they are wanted.
std::vector<dut::Interface> interfaces_of(Role role, Network network, bool with_ipv6, bool with_bfd = false);
speaker::Port witness_port(const Lab& lab, Role beside, bool with_ipv6);

// Each starts both DUTs and both witnesses.
std::unique_ptr<Stage> ospf_stage(Lab& lab, Pair& pair, Course& course, Network network, bool planned,
                                  bool with_bfd = false);
std::unique_ptr<Stage> isis_stage(Lab& lab, Pair& pair, Course& course, Network network, bool with_bfd = false);

} // namespace gracecheck::testcases::interop
