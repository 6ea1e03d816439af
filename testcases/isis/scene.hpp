// The base fixture of all IS-IS cases: network variants, time windows and emulated routers.
#pragma once

#include "judge/isis_restart.hpp"
#include "script/case.hpp"
#include "script/story.hpp"
#include "speaker/isis/peer.hpp"
#include "testcases/addresses.hpp"
#include "testcases/bfd.hpp"
#include "testcases/paths.hpp"

namespace gracecheck::testcases::isis {

using namespace script;
using namespace judge::isis;
using dut::Edition;
using judge::Record;
using speaker::isis::AdjacencyState;
using speaker::isis::Peer;
using wire::isis::Levels;
using wire::isis::Pdu;
using wire::isis::ThreeWayState;

/// The remote network to which every restart case sends probes.
inline constexpr std::uint8_t watched_network = 20;

/// The DUT's place on the link to its neighbor.
enum class Role : std::uint8_t { point_to_point, dis, not_dis };

struct Network {
    Network(Role its_role, Levels its_levels);

    std::string name;
    Role role;
    Levels levels;
};

inline const std::vector<Role>& all_roles()
{
    static const std::vector roles{Role::point_to_point, Role::dis, Role::not_dis};
    return roles;
}

/// Each of the roles at level 1, at level 2 and at both.
std::vector<Network> at_all_levels(const std::vector<Role>& roles = all_roles());
/// For rules in which the level makes no difference: each of the roles at one level and at both.
std::vector<Network> at_some_levels(const std::vector<Role>& roles = all_roles());

/// The case is for these editions only.
Needs editions(const std::vector<Edition>& wanted);
inline Needs since_rfc3847()
{
    return editions({Edition::rfc5306, Edition::rfc8706});
}
inline Needs only_rfc8706()
{
    return editions({Edition::rfc8706});
}
inline Needs only_the_draft()
{
    return editions({Edition::draft_01});
}

constexpr SystemId system_id(std::uint8_t group, std::uint8_t number)
{
    return {{0x19, 0x80, 0x18, 0x00, group, number}};
}

inline constexpr SystemId dut_id = system_id(0, 1);
inline constexpr SystemId neighbor_id = system_id(0, 2);
inline constexpr SystemId witness_id = system_id(0, 3);
inline constexpr SystemId third_id = system_id(0, 4);
/// The group of the system IDs of any further routers in a scenario.
inline constexpr std::uint8_t further_routers = 0xf0;
inline constexpr std::uint8_t dut_priority = 64;

/// The windows of the IS-IS cases, from the profile's timers and its tolerance.
struct Timing : Windows {
    explicit Timing(const dut::Timers& timers, Duration its_tolerance);

    /// More LSPs than one CSNP can list.
    static constexpr std::uint8_t many = 100;
    /// The time to send that many LSPs on a LAN, where the default of RFC 1142 is 33 ms between two LSPs.
    static constexpr Duration pacing = many * Windows::pacing;

    /// From an event to the hello that reports it.
    Duration next_hello;
    /// From a first hello to an elected DIS: the initial wait, and a hello in each direction.
    Duration election;
    /// For a CSNP, the PSNP that answers it, and the LSPs that the PSNP asks for; twice, in case the first CSNP is
    /// early.
    Duration synchronization;
    /// From one RR to the next. If T1 is not declared, a long T1 is assumed.
    Duration retry;
    /// How long a restarting router that nothing holds back may take to flood its LSPs.
    Duration unhindered;
    /// For an adjacency that was lost to come back, and for the routes over that adjacency.
    Duration recovery;
    /// A holding time so long that its middle and its end can be told apart.
    Seconds long_holding_time;
};

struct Authentication {
    std::string name; ///< As in the capability.
    wire::isis::Key key;
    std::string requirement;

    [[nodiscard]] Needs needed() const { return needs("authentication." + name); }
};

std::vector<Authentication> authentications();

struct Options {
    bool capable = false; ///< Whether the tester's routers take part in restart signaling.
    bool traffic = false;
    bool second_link = false;
    std::optional<wire::isis::Key> key;
    std::optional<Seconds> overload_time;
    std::optional<Seconds> holding_time; ///< Of the tester's routers, in place of the DUT's.
    bool judges_set_up = false;          ///< The case answers for what the DUT does in its first start.
    bool has_own_ending = false;         ///< The script calls the fixture's `close` itself.
    wire::isis::Style style;    ///< What the DUT is configured for. The tester's routers follow the DUT in any case.
    bool is_unnumbered = false; ///< For a point-to-point test link.
    std::optional<Bfd> bfd;     ///< On the test link.
};

/// A way to configure the DUT in which a restart must work as usual.
struct Feature {
    std::string name;
    std::string words; ///< To follow "with".
    Options options;
    Needs needed;
    std::vector<Network> networks;
};

/// Narrow and transition metrics, multi-topology, and an unnumbered link.
std::vector<Feature> features();

/// The flows of one destination: IPv4, and IPv6 if the DUT has it.
using Flows = std::vector<std::size_t>;

///     neighbor --+-- DUT ----- witness
///       (third) -+
///
/// The constructor starts a fresh DUT and brings the witness up. The neighbor is not yet started.
class Scene {
public:
    Scene(Lab& lab, Network network, Options options = {});

    [[nodiscard]] Lab& lab() const { return *lab_; }
    [[nodiscard]] const Timing& timing() const { return timing_; }
    [[nodiscard]] Peer& neighbor() const { return *neighbor_; }
    [[nodiscard]] Peer& witness() const { return *witness_; }
    [[nodiscard]] Role role() const { return network_.role; }
    [[nodiscard]] bool is_lan() const { return network_.role != Role::point_to_point; }
    [[nodiscard]] bool is(Edition edition) const { return lab_->claims().edition == edition; }
    [[nodiscard]] std::vector<Level> levels() const { return each_of(network_.levels); }
    /// The test link at each level that has hellos of its own: on a point-to-point link, one stands for both.
    [[nodiscard]] std::vector<Circuit> circuits() const;

    /// The options must have BFD.
    [[nodiscard]] const BfdEnd& bfd() const;
    [[nodiscard]] bool has_bfd() const { return bfd_.has_value(); }
    /// Writes an LSP with wide metrics and one topology as the DUT expects it, and seals the LSP.
    [[nodiscard]] Pdu in_style(Pdu lsp) const;
    /// Adds the third router on the second link, and waits until the DUT advertises that router.
    Peer& add_third_on_second_link();
    /// The neighbor and the third router advertise one network at the same cost. Starts the flows to that network.
    Spread share_network(Peer& third);
    /// The neighbor and the witness advertise a link between them, at a high cost.
    void add_detour();
    /// Reports what has become of the witness's route to the watched network since this frame.
    void report_route(const Record& since) const;
    /// Takes the second link down or up, and returns the last frame before that.
    const Record& set_second_link(bool is_up) const; // NOLINT(modernize-use-nodiscard): the step is what counts.

    /// Adds a router to one of the links. It is not started.
    Peer& add_router(SystemId id, const speaker::Port& port, std::uint8_t priority);
    [[nodiscard]] speaker::Port port(wire::LinkId link, std::uint8_t host) const;

    /// A sentence about a router, for a step: "The witness goes silent."
    [[nodiscard]] static std::string says(const Peer& router, const std::string& act);
    /// Records the step that the router takes next.
    void step(const Peer& router, const std::string& act) const { lab_->step(says(router, act)); }
    /// The router neither sends nor receives until it resumes, and keeps its state.
    void silence(Peer& router) const;
    void resume(Peer& router) const;
    /// Stops the neighbor, which forgets its adjacencies.
    void stop_neighbor() const;
    /// Puts this remote network behind the neighbor, in place of any earlier one.
    void set_network(std::uint8_t number);

    /// Starts the neighbor, or starts it again, and returns its first hello.
    const Record& start_neighbor();
    /// Starts the neighbor and waits until the DUT advertises the adjacency at every level.
    void converge();
    /// Waits until the DUT has finished starting, and floods no more.
    void settle();
    /// The neighbor's next hello.
    const Record& next_hello();
    /// Has the neighbor send its hellos now, and returns the first. By default the step describes the TLV.
    const Record& greet(const std::string& act = {});
    /// Lets a neighbor whose adjacency was held Down bring the adjacency up. Returns a hello that lists the DUT.
    const Record& release_neighbor();

    /// Ends the case as unsupported if the DUT's three-way TLV has the state alone, as RFC 5303 3.1 allows.
    void require_circuit_id() const;
    /// The LAN ID that the DUT's last hello on the test link carried.
    [[nodiscard]] NodeId lan_id(Level level) const;
    /// The DUT advertises the neighbor: directly, in the DUT's pseudonode LSP, or by a link to the neighbor's
    /// pseudonode.
    [[nodiscard]] judge::Condition advertised(Level level) const;

    /// Gives a router the LSPs of many systems, at each level.
    std::vector<LspId> fill(Peer& router, std::uint8_t group) const;
    /// Fills the DUT's database by way of the witness.
    std::vector<LspId> fill_dut();
    /// Has a router flood the LSP of a remote system, and returns the frame.
    const Record& flood(Peer& from, Level level, SystemId system, std::uint32_t version = 1);
    /// The LSP of a system that has nothing but a prefix.
    [[nodiscard]] Pdu remote_lsp(Level level, SystemId system, std::uint32_t version = 1,
                                 std::uint16_t lifetime = 1200) const;
    /// The sequence number of that version, counted from 1, of an LSP that the tester makes.
    [[nodiscard]] std::uint32_t sequence(std::uint32_t version) const { return lab_->sequence_base() + version; }

    /// Starts probes from the witness's link to a remote network.
    Flows probe(std::uint8_t network, int per_second = 100);
    /// Whether the last probe of each flow that has had time to arrive came out on this link.
    [[nodiscard]] bool arrives(const Flows& flows, wire::LinkId link) const;
    void require_traffic(const Flows& flows, wire::LinkId link);
    /// Checks that the flows come out on the link without loss, once they do or at the latest from `deadline` on.
    bool expect_traffic(std::string_view requirement, const Record& stimulus, Time deadline, const Flows& flows,
                        wire::LinkId link);

    /// Checks that the DUT sends its overloaded LSP on the circuit by then, and ahead of any CSNP.
    bool expect_overloaded_lsp_first(std::string_view requirement, const Record& stimulus, const Circuit& circuit,
                                     Time end);
    /// Checks the form of every Restart TLV that the DUT has sent since `since`, as far as all editions agree on it.
    void expect_well_formed(const Record& since);

    /// The declared T2, or else a T2 that few routers exceed.
    [[nodiscard]] Duration t2() const;
    /// Takes over what the monitors have found about a requirement so far. Without a finding, the check is undecided.
    // NOLINTNEXTLINE(modernize-use-nodiscard): the check is recorded, so the last one of a script needs no test.
    bool expect_by_monitors(std::string_view requirement, const Record& stimulus) const;

    /// The probes through the neighbor that `complete_set_up` has started. The list is empty if the DUT did not forward
    /// them before any restart.
    [[nodiscard]] const Flows& watched() const { return watched_; }
    /// The neighbor and the witness, and each router that has been added since.
    [[nodiscard]] const std::vector<Peer*>& routers() const { return *routers_; }
    /// Makes every router send normal hellos and help as usual.
    void restore_routers() const;
    /// Waits until a lost adjacency to the neighbor has come back with its routes, and ends the intended loss.
    void await_recovery() const;

protected:
    /// Ends the set-up with the network converged and quiet, and with probes running through the neighbor.
    void complete_set_up();
    [[nodiscard]] bool has_own_ending() const { return options_.has_own_ending; }
    /// Reports it if the witness has lost its route since this frame, although the script has not disturbed the probes.
    void report_lost_route(const Record& since) const;

private:
    void require_declared_holding_time() const;
    void require_style() const;
    [[nodiscard]] judge::RouteQuery watched_route() const;
    void await_quiet(Duration limit);
    // leftovers.cpp
    void clear_leftovers();

    Lab* lab_;
    Network network_;
    Options options_;
    Timing timing_;
    Peer* neighbor_ = nullptr;
    Peer* witness_ = nullptr;
    bool has_network_ = false;
    Flows watched_;
    std::optional<BfdEnd> bfd_;
    /// Shared with the copy of the scene that closes the case.
    std::shared_ptr<std::vector<Peer*>> routers_ = std::make_shared<std::vector<Peer*>>();
};

inline constexpr const char* tlv_in_every_hello = "rfc8706/3.2/tlv-in-every-hello";
inline constexpr const char* remaining_time_present = "rfc8706/3.2/remaining-time-present";

/// Checks a frame that has already come against a rule that the monitors apply too.
bool expect_rule(const Check& check, const Record& record, const Ruling& ruling);

/// The three-way TLV of a hello.
std::optional<wire::isis::ThreeWay> three_way_of(const Record& hello);

/// A hello with these flags clear. A hello without the Restart TLV counts, because that TLV has its own requirement.
judge::Pattern hello_without(const Circuit& circuit, const Flags& clear);

/// What a Restart TLV signals, to follow "a hello": "with RR set".
std::string signal_of(const std::optional<Restart>& restart);

} // namespace gracecheck::testcases::isis
