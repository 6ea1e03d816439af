// Adjacencies and the DIS: RFC 1142 7.2.3, 8.2 and 8.4, RFC 5303, and RFC 8706 3.3.1 for a router without restart.
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* handshake = "rfc5303/3.2/three-way-handshake";
constexpr const char* lan_adjacency = "rfc1142/8.4.1.5/lan-adjacency";
constexpr const char* lsp_follows = "rfc1142/7.3.6/lsp-follows-adjacency";
constexpr const char* election = "rfc1142/8.4.4/dis-election";
constexpr const char* pseudonode_lsp = "rfc1142/7.2.3/pseudonode-lsp";
constexpr const char* link_to_pseudonode = "rfc1142/7.2.3/link-to-pseudonode";
constexpr const char* purge_on_resigning = "rfc1142/7.2.3/purge-on-resigning";
constexpr const char* ordinary_hello = "rfc8706/3.3.1/ordinary-hello-without-capability";

/// The neighbor's hellos do not list the DUT. The DUT must list the neighbor in its hellos, but not in its LSPs.
bool expect_one_way(Lab& lab, Scene& scene, const char* requirement)
{
    scene.step(scene.neighbor(), "is set not to list the DUT in its hellos");
    scene.neighbor().hold(AdjacencyState::down);
    const Record& hello = scene.start_neighbor();
    return std::ranges::all_of(scene.levels(), [&](Level level) {
        const Circuit circuit{test_link, level};
        return lab.check(requirement, hello)
                   .within(scene.timing().next_hello)
                   .reaches(scene.is_lan() ? hears(circuit, mac_on(test_link, neighbor_host))
                                           : reports_three_way(circuit, ThreeWayState::initializing, neighbor_id)) &&
               lab.check(requirement, hello)
                   .within(scene.timing().election + scene.timing().reaction)
                   .keeps(!scene.advertised(level));
    });
}

void expect_advertised(Lab& lab, Scene& scene, const char* requirement, const Record& hello)
{
    for (const Level level : scene.levels()) {
        lab.check(requirement, hello)
            .within(scene.timing().election + scene.timing().reaction)
            .reaches(scene.advertised(level));
    }
}

CASE("isis/base/adjacency", "A point-to-point adjacency comes up only after the three-way handshake",
     at_all_levels({Role::point_to_point}), needs(), covers(handshake, lsp_follows))
{
    Scene scene(lab, variant);
    if (!expect_one_way(lab, scene, handshake)) {
        return;
    }
    const Record& hello = scene.release_neighbor();
    lab.check(handshake, hello)
        .within(2 * scene.timing().next_hello)
        .reaches(reports_three_way({test_link, scene.levels().front()}, ThreeWayState::up, neighbor_id));
    expect_advertised(lab, scene, lsp_follows, hello);
}

CASE("isis/base/adjacency", "A LAN adjacency comes up only after each router lists the other in its hellos",
     at_all_levels({Role::dis, Role::not_dis}), needs(), covers(lan_adjacency, lsp_follows))
{
    Scene scene(lab, variant);
    if (expect_one_way(lab, scene, lan_adjacency)) {
        expect_advertised(lab, scene, lsp_follows, scene.release_neighbor());
    }
}

CASES
{
    for (const auto& [roles, id] :
         {std::pair(std::vector{Role::point_to_point}, "rfc1142/8.2.5/p2p-holding-time"),
          std::pair(std::vector{Role::dis, Role::not_dis}, "rfc1142/8.4.1.5/lan-holding-time")}) {
        add_cases("isis/base/holding-time", "An adjacency lasts for the holding time in the neighbor's last hello",
                  at_all_levels(roles), needs(), covers(id), [requirement = id](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      scene.converge();
                      // Long enough to tell from the DUT's own holding time.
                      const auto holding_time =
                          std::chrono::ceil<Seconds>(lab.timers().dead_interval + scene.timing().reaction + 2s);
                      scene.neighbor().edit_hellos([=](wire::isis::Pdu& pdu) {
                          std::get<wire::isis::Hello>(pdu.fixed).holding_time =
                              seconds_field<std::uint16_t>(holding_time);
                      });
                      const Record& last = scene.next_hello();
                      lab.step(Scene::says(scene.neighbor(), "sends a hello with a holding time of " +
                                                                 in_prose(holding_time) + " and goes down"),
                               last);
                      scene.neighbor().stop();
                      for (const Level level : scene.levels()) {
                          // A link to another system's pseudonode says nothing about adjacencies (RFC 1142 7.3.7).
                          const judge::Condition heard = hears({test_link, level}, mac_on(test_link, neighbor_host));
                          const judge::Condition up = network.role == Role::not_dis ? heard : scene.advertised(level);
                          lab.check(requirement, last).within(holding_time - 1s - scene.timing().tolerance).keeps(up);
                          // The purge of a pseudonode LSP has a requirement of its own, so a hello is enough.
                          lab.check(requirement, last)
                              .within(holding_time + scene.timing().next_hello + scene.timing().reaction)
                              .reaches(scene.is_lan() ? !heard : !up);
                      }
                  });
    }
}

// The other cases list what the monitors find in their set-up apart from their verdict.
CASE("isis/base/first-start",
     "A freshly started DUT forms its adjacencies, and the monitors find no violation meanwhile", at_some_levels(),
     needs(), covers(lsp_follows))
{
    Scene scene(lab, variant, {.capable = lab.claims().capabilities.contains("helper"), .judges_set_up = true});
    expect_advertised(lab, scene, lsp_follows, scene.start_neighbor());
    scene.settle();
}

CASE("isis/base/dis-elected", "With the highest priority, the DUT becomes DIS and originates the pseudonode LSP",
     at_all_levels({Role::dis}), needs(), covers(election, pseudonode_lsp, link_to_pseudonode))
{
    Scene scene(lab, variant);
    const Record& hello = scene.start_neighbor();
    const Duration window = scene.timing().election + scene.timing().reaction;
    for (const Level level : scene.levels()) {
        if (!lab.check(pseudonode_lsp, hello).within(window).reaches(scene.advertised(level)) ||
            !lab.check(election, hello)
                 .from(lab.now())
                 .within(scene.timing().next_hello)
                 .reaches(names_as_dis({test_link, level}, dut_id))) {
            return;
        }
        const NodeId pseudonode = scene.lan_id(level);
        lab.check(pseudonode_lsp, hello).within(window).reaches(lsp_lists(level, pseudonode, {dut_id}));
        lab.check(link_to_pseudonode, hello).within(window).reaches(lsp_lists(level, {dut_id}, pseudonode));
    }
}

CASE("isis/base/dis-resigns", "The DUT resigns as DIS to a router with a higher priority and purges its pseudonode LSP",
     at_all_levels({Role::dis}), needs(), covers(election, purge_on_resigning, link_to_pseudonode))
{
    Scene scene(lab, variant);
    scene.converge();
    std::map<Level, NodeId> earlier;
    for (const Level level : scene.levels()) {
        earlier[level] = scene.lan_id(level);
    }
    scene.neighbor().set_priority(127);
    const Record& hello = scene.next_hello();
    lab.step("The neighbor raises its priority to 127, which is higher than the DUT's priority.", hello);
    const Duration window = scene.timing().election + scene.timing().reaction;
    for (const Level level : scene.levels()) {
        lab.check(election, hello)
            .within(scene.timing().election)
            .reaches(names_as_dis({test_link, level}, neighbor_id));
        lab.check(purge_on_resigning, hello)
            .within(window)
            .dut_sends(purge_of({witness_link, level}, {earlier[level]}));
        lab.check(link_to_pseudonode, hello)
            .within(window)
            .reaches(lsp_lists(level, {dut_id}, scene.neighbor().lan_id(level)));
    }
}

// A router that is not DIS shows nowhere whether a LAN adjacency is Up or Initializing.
CASE("isis/base/restart-request-without-capability",
     "A router without restart signaling treats a hello with RR set as an ordinary hello",
     at_all_levels({Role::point_to_point, Role::dis}), lacks("helper"), covers(ordinary_hello))
{
    Scene scene(lab, variant);
    scene.converge();
    // Falling back to Initializing need not change an LSP (RFC 5303 3.2), so there the three-way state is judged.
    const auto in_state = [&](ThreeWayState state, Level level) {
        if (!scene.is_lan()) {
            return reports_three_way({test_link, level}, state, neighbor_id);
        }
        return state == ThreeWayState::up ? scene.advertised(level) : !scene.advertised(level);
    };
    const auto expect = [&](ThreeWayState state, const Record& hello, Duration window) {
        return std::ranges::all_of(scene.levels(), [&](Level level) {
            return lab.check(ordinary_hello, hello).within(window).reaches(in_state(state, level));
        });
    };
    const Duration window = scene.timing().election + scene.timing().reaction;

    // The neighbor has forgotten the DUT, and says so in three-way state Down or in an empty list of neighbors.
    scene.step(scene.neighbor(), "drops its adjacency with the DUT, and is set not to list the DUT in its hellos");
    scene.neighbor().hold(AdjacencyState::down);
    scene.neighbor().edit_hellos(
        [](wire::isis::Pdu& pdu) { pdu.tlvs.push_back(to_tlv(wire::isis::Restart{.rr = true})); });
    const Record& request = scene.start_neighbor();
    if (!expect(ThreeWayState::initializing, request, window)) {
        return;
    }
    // A router that discarded these hellos would lose the adjacency too, but could not form it again from them.
    expect(ThreeWayState::up, scene.release_neighbor(), window);
    lab.check(ordinary_hello, request).until(lab.now()).dut_never_sends(hello_with_restart_tlv(test_link));
}

} // namespace
} // namespace gracecheck::testcases::isis
