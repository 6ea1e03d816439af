// The network variants on which the OSPF cases run.
#pragma once

#include "script/case.hpp"
#include "wire/ospf/authentication.hpp"

/// The variants of the OSPF cases.
namespace gracecheck::testcases::ospf {

using namespace script;
using wire::ospf::Algorithm;

/// The DUT's place on the test link. The DUT's LSAs name a neighbor on a network with a DR only if one of the two is
/// that DR, so wherever the DUT is not, the neighbor is.
enum class Role : std::uint8_t {
    point_to_point,
    dr,
    only_dr, ///< DR, and no other router is eligible.
    backup,
    other
};

enum class Layout : std::uint8_t {
    plain,
    no_multicast, ///< NBMA, or in the role `point_to_point`, point-to-multipoint.
    parallel,     ///< The second link leads to the same neighbor.
    /// The test link and the second are in a transit area, and the neighbor reaches the backbone by a virtual link.
    virtual_link,
    // The DUT is a border router, with the neighbor and the witness in one area and the third router in the backbone.
    border,
    stub,
    nssa,
};

struct Network {
    std::string_view name;
    Role role = Role::point_to_point;
    /// A further router: the BDR of the broadcast network, or a neighbor on a second point-to-point link.
    bool third_router = false;
    Layout layout = Layout::plain;
    std::optional<Algorithm> authentication;
    bool is_unnumbered = false; ///< OSPFv2: the links to the neighbor have no subnet.

    [[nodiscard]] bool has_dr() const { return role != Role::point_to_point; }
    [[nodiscard]] bool dut_is_dr() const { return role == Role::dr || role == Role::only_dr; }
    [[nodiscard]] bool has_areas() const { return layout >= Layout::virtual_link; }
    [[nodiscard]] bool third_is_backup() const { return third_router && has_dr() && !has_areas(); }
};

inline constexpr Network p2p{"p2p"};
inline constexpr Network two_p2p_links{"p2p", Role::point_to_point, true};
inline constexpr Network dut_dr{"broadcast-dr", Role::dr};
inline constexpr Network dut_dr_of_three{"broadcast-dr-of-three", Role::dr, true};
inline constexpr Network dut_only_dr{"broadcast-only-dr", Role::only_dr};
inline constexpr Network dut_bdr{"broadcast-bdr", Role::backup};
inline constexpr Network dut_drother{"broadcast-drother", Role::other, true};
inline constexpr Network nbma_dr{"nbma-dr", Role::dr, false, Layout::no_multicast};
inline constexpr Network nbma_bdr{"nbma-bdr", Role::backup, false, Layout::no_multicast};
inline constexpr Network p2mp{"p2mp", Role::point_to_point, false, Layout::no_multicast};
inline constexpr Network parallel_links{"parallel-links", Role::point_to_point, false, Layout::parallel};
inline constexpr Network virtual_link{"virtual-link", Role::backup, true, Layout::virtual_link};
inline constexpr Network normal_area{"normal-area", Role::point_to_point, true, Layout::border};
inline constexpr Network stub_area{"stub-area", Role::point_to_point, true, Layout::stub};
inline constexpr Network nssa_area{"nssa-area", Role::point_to_point, true, Layout::nssa};
inline constexpr Network with_password{.name = "p2p-simple", .authentication = Algorithm::simple};
inline constexpr Network with_md5{.name = "p2p-md5", .authentication = Algorithm::md5};
inline constexpr Network with_hmac_sha{.name = "p2p-hmac-sha-256", .authentication = Algorithm::hmac_sha_256};

inline constexpr Network unnumbered{.name = "p2p-unnumbered", .is_unnumbered = true};
inline constexpr Network parallel_unnumbered{
    .name = "parallel-unnumbered", .layout = Layout::parallel, .is_unnumbered = true};

using Networks = std::vector<Network>;

Networks operator+(Networks some, const Networks& more);
/// Each role of the DUT, in one area.
Networks everywhere();
/// Those, and each other type of network and area.
Networks in_every_layout();
Networks authenticated();

/// The capabilities that a DUT needs for this network.
Needs needs_of(const Network& network);

/// What a scene with authentication checks first: that the DUT's own packets verify.
const char* authenticates(wire::ospf::Version version);

/// As `script::add_cases`, with the capabilities that each network needs and what its scene checks. A name that begins
/// with "ospf/" stands for both "ospfv2/" and "ospfv3/". A network that a version cannot have is left out of it.
void add_ospf_cases(const std::string& name, const std::string& title, const Networks& networks, const Needs& needed,
                    const std::vector<std::string>& requirements,
                    const std::function<void(Lab&, const Network&)>& script);

template <class Script>
void add_cases(const std::string& name, const std::string& title, const Networks& networks, const Needs& needed,
               const std::vector<std::string>& requirements, const Script& script)
{
    add_ospf_cases(name, title, networks, needed, requirements, script);
}

} // namespace gracecheck::testcases::ospf
