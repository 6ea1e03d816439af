#pragma once

#include "judge/isis.hpp"
#include "script/case.hpp"
#include "speaker/isis/router.hpp"
#include "testcases/addresses.hpp"

namespace gracecheck::testcases::isis {

using namespace script;
using namespace judge::isis;
using judge::Record;
using speaker::isis::AdjacencyState;
using speaker::isis::Router;
using wire::isis::Levels;
using wire::isis::SystemId;

/// The DUT's place on the link to its neighbour.
enum class Role : std::uint8_t { point_to_point, dis, not_dis };

struct Network {
    std::string name;
    Role role = Role::point_to_point;
    Levels levels = Levels::both;
};

/// Each of the roles at level 1, at level 2 and at both.
std::vector<Network> at_all_levels(const std::vector<Role>& roles = {Role::point_to_point, Role::dis, Role::not_dis});

constexpr SystemId system_id(std::uint8_t group, std::uint8_t number)
{
    return {{0x19, 0x80, 0x18, 0x00, group, number}};
}

inline constexpr SystemId dut_id = system_id(0, 1);
inline constexpr SystemId neighbor_id = system_id(0, 2);
inline constexpr SystemId witness_id = system_id(0, 3);

/// The windows of the IS-IS cases, from the profile's timers and its tolerance.
struct Timing {
    explicit Timing(const Lab& lab);

    Duration tolerance;
    /// From an event to the hello that reports it.
    Duration next_hello;
    /// From a first hello to an elected DIS: the initial wait, and a hello in each direction.
    Duration election;
    /// For an LSP to go out, which may wait twice the minimum LSP transmission interval (RFC 1142 7.3.15.5).
    Duration transmission;
    /// From an event to the LSP that reports it.
    Duration reaction;
    /// For a CSNP, the PSNP that answers it, and the LSPs that the PSNP asks for; twice, in case the first CSNP is
    /// early.
    Duration synchronization;
};

///     neighbor ----- DUT ----- witness
///
/// The constructor starts a fresh DUT and brings the witness up. The neighbour is not yet started.
class Scene {
public:
    Scene(Lab& lab, Network network);

    [[nodiscard]] const Timing& timing() const { return timing_; }
    [[nodiscard]] Router& neighbor() const { return *neighbor_; }
    [[nodiscard]] Router& witness() const { return *witness_; }
    [[nodiscard]] std::vector<Level> levels() const { return each_of(network_.levels); }
    [[nodiscard]] bool is_lan() const { return network_.role != Role::point_to_point; }

    /// Starts the neighbour, or starts it again, and returns its first hello.
    const Record& start_neighbor();
    /// Starts the neighbour and waits until the DUT advertises the adjacency at every level.
    void converge();
    const Record& next_hello();
    /// Lets a neighbour that was held down go on, and returns a hello that shows that it hears the DUT.
    const Record& release_neighbor();

    /// The LAN ID that the DUT's last hello on the test link carried.
    [[nodiscard]] NodeId lan_id(Level level) const;
    /// The DUT's own LSPs tell of the neighbour: directly, by its pseudonode LSP, or by a link to the neighbour's.
    [[nodiscard]] judge::Condition advertised(Level level) const;

private:
    Router& add_router(SystemId id, wire::LinkId link);

    Lab* lab_;
    Network network_;
    Timing timing_;
    Router* neighbor_ = nullptr;
    Router* witness_ = nullptr;
};

/// The LSP of a system that has nothing but a prefix.
wire::isis::Pdu remote_lsp(Level level, SystemId system, std::uint32_t sequence);

} // namespace gracecheck::testcases::isis
