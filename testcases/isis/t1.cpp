// The timer T1 of a restarting and of a starting router: RFC 8706 3.3 and tables 2 and 3. The helpers withhold an LSP
// throughout, so that only what happens on the test link can end T1.
#include "testcases/isis/restarting.hpp"

namespace gracecheck::testcases::isis {
namespace {

/// Registers cases for one phase, and names its requirements.
struct Table {
    Phase phase;
    std::string role;
    std::string prefix;
    std::string table_section;
    std::string prose_section;

    [[nodiscard]] std::string in(const std::string& section, const std::string& name) const
    {
        return "rfc8706/" + section + "/" + prefix + name;
    }
    [[nodiscard]] std::string cell(const std::string& name) const { return in(table_section, name); }

    [[nodiscard]] Needs repeats(int count) const { return retries(count, phase); }

    /// `arrange` sets the neighbor's help, before the DUT comes back. `script` gets the DUT's first RR.
    void add(const std::string& name, const std::string& title, const std::vector<Network>& networks, const Needs& more,
             const std::vector<std::string>& requirements, const std::function<void(Restarting&)>& arrange,
             const std::function<void(Restarting&, const Record&)>& script) const
    {
        // A starting router of the draft behaves as a restarting one.
        const Needs edition = phase == Phase::starting ? starts_with_requests() : Needs{};
        add_cases("isis/" + role + "/" + name, title, networks, able_to(phase) + edition + more, requirements,
                  [=, its_phase = phase](Lab& lab, const Network& network) {
                      Restarting scene(lab, network, its_phase);
                      scene.block();
                      arrange(scene);
                      script(scene, scene.first_request(scene.begin()));
                  });
    }
};

std::function<void(Restarting&)> answering(bool ra, bool csnps)
{
    return [=](Restarting& scene) {
        scene.neighbor().help.acknowledges = ra;
        scene.neighbor().help.csnp_levels = csnps ? Levels::both : Levels::none;
    };
}

std::vector<Network> lans()
{
    return at_some_levels({Role::dis, Role::not_dis});
}

bool retries_everywhere(Restarting& scene, const std::string& requirement, const Record& stimulus, int times = 1)
{
    return std::ranges::all_of(scene.circuits(), [&](const Circuit& circuit) {
        return scene.expect_t1_running(requirement, stimulus, circuit, times);
    });
}

/// The stimulus must cancel T1 on each circuit where T1 would otherwise go on.
void cancelled_everywhere(Restarting& scene, const std::string& requirement, const Record& stimulus, Time since)
{
    for (const Circuit& circuit : scene.circuits()) {
        if (scene.would_retry(requirement, stimulus, circuit)) {
            scene.expect_cancelled(requirement, stimulus, circuit, since);
        }
    }
}

/// Waits until the DUT has shown that it has the adjacency, without which it would discard CSNPs.
void await_adjacency(Restarting& scene)
{
    scene.greet("sends a normal hello");
    for (const Circuit& circuit : scene.circuits()) {
        scene.lab().require(scene.is_lan() ? hears(circuit, mac_on(test_link, neighbor_host))
                                           : reports_three_way(circuit, ThreeWayState::up, neighbor_id),
                            2 * scene.timing().retry);
    }
}

void add_expirations(const Table& table)
{
    for (const auto& [suffix, what, ra, csnps] :
         {std::tuple("", "no RA and no CSNPs", false, false), std::tuple("-after-ra", "only an RA", true, false),
          std::tuple("-after-csnp", "only CSNPs", false, true)}) {
        const std::string retry = table.cell(std::string("retry") + suffix);
        const std::string gives_up = table.cell(std::string("gives-up") + suffix);
        table.add(std::string("t1-retries") + suffix,
                  std::string("The DUT repeats its RR each time T1 expires if the neighbor sends ") + what,
                  at_some_levels(), table.repeats(1), {retry}, answering(ra, csnps),
                  [=](Restarting& scene, const Record& first) {
                      for (const Circuit& circuit : scene.circuits()) {
                          scene.expect_retries(retry, first, circuit, 3);
                      }
                  });
        table.add(std::string("t1-gives-up") + suffix,
                  std::string("The DUT stops sending RR at its retry limit if the neighbor sends ") + what,
                  at_some_levels(), gives_up_in_time(), {gives_up}, answering(ra, csnps),
                  [=](Restarting& scene, const Record& first) {
                      for (const Circuit& circuit : scene.circuits()) {
                          scene.expect_giving_up(gives_up, first, circuit);
                      }
                  });
    }
}

void add_orders(const Table& table)
{
    const Phase phase = table.phase;
    const std::string ra_noted = table.cell(table.phase == Phase::starting ? "ra-is-noted" : "retry-after-ra");
    const std::string csnp_after_ra = table.cell("csnp-after-ra");
    table.add("ra-then-csnps", "After an RA, the DUT keeps T1 running until the CSNPs arrive", at_all_levels(),
              table.repeats(2), {ra_noted, csnp_after_ra}, answering(true, false),
              [=](Restarting& scene, const Record& first) {
                  // Table 2 has no row of its own for an RA that is noted.
                  const auto goes_on = [&](const Circuit& circuit) {
                      return phase == Phase::starting ? scene.expect_t1_running(ra_noted, first, circuit)
                                                      : scene.expect_retries(ra_noted, first, circuit);
                  };
                  if (std::ranges::all_of(scene.circuits(), goes_on)) {
                      const Record& csnp = scene.send_csnps();
                      cancelled_everywhere(scene, csnp_after_ra, csnp, csnp.time);
                  }
              });

    table.add("csnps-in-reverse-order", "A complete set of CSNPs cancels T1 in whatever order the CSNPs arrive",
              at_some_levels(), table.repeats(1), {csnp_after_ra}, answering(true, false),
              [=](Restarting& scene, const Record&) {
                  scene.lab().run_for(scene.timing().tolerance);
                  scene.neighbor().help.pieces = speaker::isis::Help::Pieces::reversed;
                  const Record& csnp = scene.send_csnps();
                  cancelled_everywhere(scene, csnp_after_ra, csnp, csnp.time);
              });

    const std::string csnp_noted = table.cell("csnp-is-noted");
    const std::string ra_after_csnp = table.cell("ra-after-csnp");
    table.add("csnps-then-ra", "After the CSNPs, the DUT keeps T1 running until the RA arrives", at_all_levels(),
              table.repeats(3), {csnp_noted, ra_after_csnp}, answering(false, false),
              [=](Restarting& scene, const Record&) {
                  await_adjacency(scene);
                  const Record& csnp = scene.send_csnps();
                  scene.neighbor().help.csnp_levels = Levels::none; // The DUT must remember that set.
                  scene.step(scene.neighbor(), "sends no further CSNPs");
                  if (retries_everywhere(scene, csnp_noted, csnp)) {
                      const Record& ra = scene.send_ra();
                      cancelled_everywhere(scene, ra_after_csnp, ra, ra.time);
                  }
              });
}

/// Something that must not cancel T1. As the control, a correct RA and correct CSNPs then must cancel T1.
void add_near_miss(const Table& table, const std::string& name, const std::string& title,
                   const std::vector<Network>& networks, const Needs& more, const std::string& requirement,
                   const std::function<void(Restarting&)>& arrange)
{
    const std::string control = table.cell("csnp-after-ra");
    table.add(name, title, networks, table.repeats(2) + more, {requirement, control}, arrange,
              [=](Restarting& scene, const Record& first) {
                  // Where the answer of one level is missing, it is that level's T1 that has to go on.
                  const bool lacks_level_1 = scene.neighbor().help.csnp_levels == Levels::two ||
                                             scene.neighbor().help.ra_levels == Levels::two;
                  const Circuit circuit = lacks_level_1 ? scene.circuits().front() : scene.circuits().back();
                  // One RR must be left for the control.
                  if (!scene.expect_t1_running(requirement, first, circuit,
                                               std::min(2, scene.requests_left(circuit, first.time) - 1))) {
                      return;
                  }
                  speaker::isis::Help& help = scene.neighbor().help;
                  help.addressee.reset();
                  help.completes_csnps = true;
                  help.ra_levels = Levels::both;
                  help.pieces = speaker::isis::Help::Pieces::none;
                  scene.send_ra();
                  const Record& csnp = scene.send_csnps();
                  cancelled_everywhere(scene, control, csnp, csnp.time);
              });
}

void add_near_misses(const Table& table)
{
    add_near_miss(table, "ra-for-another-router", "An RA that names another router does not cancel T1", lans(),
                  since_rfc3847(), table.in(table.prose_section, "ra-for-other"),
                  [](Restarting& scene) { scene.neighbor().help.addressee = third_id; });
    add_near_miss(table, "incomplete-csnps", "CSNPs that do not cover every LSP ID do not cancel T1", at_some_levels(),
                  {}, table.in(table.prose_section, "partial-csnps"),
                  [](Restarting& scene) { scene.neighbor().help.completes_csnps = false; });
    add_near_miss(table, "middle-csnp-lost", "The first and the last of three CSNPs do not cancel T1", at_some_levels(),
                  {}, table.in(table.prose_section, "partial-csnps"),
                  [](Restarting& scene) { scene.neighbor().help.pieces = speaker::isis::Help::Pieces::middle_lost; });
    for (const Levels sent : {Levels::one, Levels::two}) {
        const std::string level = std::to_string(static_cast<int>(sent));
        add_near_miss(table, "csnps-of-level-" + level + "-only",
                      "Level " + level + " CSNPs do not cancel T1 while the CSNPs of the other level are missing",
                      {{Role::point_to_point, Levels::both}, {Role::dis, Levels::both}, {Role::not_dis, Levels::both}},
                      {}, table.in("3.3.3", "levels-apart"),
                      [=](Restarting& scene) { scene.neighbor().help.csnp_levels = sent; });
        add_near_miss(table, "ra-of-level-" + level + "-only",
                      "On a LAN, a level " + level + " RA does not cancel the T1 of the other level",
                      {{Role::dis, Levels::both}, {Role::not_dis, Levels::both}}, {}, table.in("3.3.3", "levels-apart"),
                      [=](Restarting& scene) { scene.neighbor().help.ra_levels = sent; });
    }
    add_near_miss(table, "csnps-of-a-restarting-neighbor",
                  "CSNPs from a neighbor that is also restarting do not cancel T1", lans(), since_rfc3847(),
                  table.in("3.4", "csnp-of-restarter"), [](Restarting& scene) {
                      scene.neighbor().help.csnp_levels = Levels::none;
                      Peer& third = scene.add_helper(third_id, scene.port(test_link, third_host), 1);
                      third.help.acknowledges = false;
                      scene.step(third, "joins the LAN, and is set to send CSNPs but no RA");
                      third.start();
                      scene.lab().run_for(scene.timing().election + scene.timing().synchronization);
                      scene.step(third, "starts sending hellos with RR set");
                      third.signal.rr = true;
                      third.greet();
                      scene.lab().run_for(scene.timing().tolerance);
                  });
}

const Record& drop_the_tlv(Restarting& scene)
{
    scene.neighbor().help.capable = false;
    return scene.greet();
}

void add_incapable_neighbors(const Table& table)
{
    const std::string no_tlv = table.cell("no-tlv");
    table.add("neighbor-without-tlv", "On a point-to-point circuit, a hello without the Restart TLV cancels T1",
              at_all_levels({Role::point_to_point}), table.repeats(1), {no_tlv}, answering(false, false),
              [=](Restarting& scene, const Record&) {
                  const Record& hello = drop_the_tlv(scene);
                  cancelled_everywhere(scene, no_tlv, hello, hello.time);
              });
    const std::string lan_no_tlv = table.in(table.prose_section, "lan-no-tlv");
    table.add("neighbor-without-tlv", "On a LAN, a hello without the Restart TLV does not cancel T1", lans(),
              table.repeats(1) + since_rfc3847(), {lan_no_tlv}, answering(false, false),
              [=](Restarting& scene, const Record&) { retries_everywhere(scene, lan_no_tlv, drop_the_tlv(scene), 2); });
}

void add_mutual_restart(const Table& table)
{
    const std::string answers = table.cell("answers-rr");
    table.add("neighbor-restarts-too",
              std::string("The DUT answers an RR with an RA while the DUT itself is ") +
                  (table.phase == Phase::starting ? "starting" : "restarting"),
              at_some_levels(), time_to_wait(), {answers}, answering(true, true),
              [=](Restarting& scene, const Record&) {
                  scene.lab().run_for(std::min(scene.timing().next_hello, scene.timing().retry));
                  scene.neighbor().signal.rr = true;
                  const Record& request = scene.greet();
                  for (const Circuit& circuit : scene.circuits()) {
                      scene.lab()
                          .check(answers, request)
                          .within(scene.timing().tolerance)
                          .dut_sends(hello_with(circuit, {.ra = true}));
                  }
              });
}

/// Where the editions differ for a restarting router on a LAN.
void add_editions(const Table& table)
{
    const auto nameless = [](Restarting& scene) { scene.neighbor().help.names_addressee = false; };
    const std::string accepts = "rfc5306/3.2/accept-ra-without-id";
    table.add("ra-without-system-id", "Under RFC 5306, the DUT accepts an RA that has no system ID", lans(),
              table.repeats(2) + editions({Edition::rfc5306}), {accepts}, nameless,
              [=](Restarting& scene, const Record& first) {
                  // A helper that has lost the adjacency sends its CSNPs only for the third RR.
                  const int rounds = scene.has_outlasted_helpers() ? 2 : 1;
                  cancelled_everywhere(scene, accepts, first, first.time + rounds * scene.timing().retry);
              });

    const std::string optional = "rfc8706/3.2/ra-without-id-optional";
    const std::string control = table.cell("csnp-after-ra");
    table.add("ra-without-system-id-optional",
              "Under RFC 8706, the DUT may ignore an RA that has no system ID, but accepts an RA with the DUT's ID",
              lans(), table.repeats(2) + only_rfc8706(), {optional, control}, nameless,
              [=](Restarting& scene, const Record& first) {
                  Lab& lab = scene.lab();
                  const bool repeated =
                      lab.await_dut(scene.request(scene.circuits().front()), first, scene.timing().retry) != nullptr;
                  lab.observe(optional,
                              repeated ? "the DUT ignored the RA that has no system ID"
                                       : "the DUT accepted the RA that has no system ID",
                              {first.number});
                  scene.neighbor().help.names_addressee = true;
                  scene.send_ra();
                  const Record& csnp = scene.send_csnps();
                  cancelled_everywhere(scene, control, csnp, csnp.time);
              });

    const std::string cancels = "draft-ietf-isis-restart-01/4.2/lan-no-tlv-cancels";
    table.add("draft-neighbor-without-tlv", "Under the draft, a hello without the Restart TLV also cancels T1 on a LAN",
              lans(), table.repeats(1) + only_the_draft(), {cancels}, answering(false, false),
              [=](Restarting& scene, const Record&) {
                  const Record& hello = drop_the_tlv(scene);
                  cancelled_everywhere(scene, cancels, hello, hello.time);
              });
}

CASES
{
    const Table restarting{Phase::restarting, "restarter", "restarting-", "4.2", "3.3.1"};
    for (const Table& table : {restarting, Table{Phase::starting, "starter", "starting-", "4.3", "3.3.2"}}) {
        add_expirations(table);
        add_orders(table);
        add_near_misses(table);
        add_incapable_neighbors(table);
        add_mutual_restart(table);
    }
    add_editions(restarting);
}

} // namespace
} // namespace gracecheck::testcases::isis
