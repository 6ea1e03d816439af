// RFC 8706 3.2.1 (c) and 3.3.1: what a helper sends after its RA, and what becomes of the DIS.
#include "testcases/isis/helping.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* complete_csnps = "rfc8706/3.2.1/complete-csnps";
constexpr const char* floods_all = "rfc8706/3.2.1/floods-all-lsps";
constexpr const char* ra_first = "rfc8706/3.2.1/ra-before-lsps";
constexpr const char* sender = "rfc8706/3.2.1/csnp-sender-on-lan";
constexpr const char* dis_unchanged = "rfc8706/3.2.1/dis-unchanged";
constexpr const char* lan_id_ignored = "rfc8706/3.3.1/lan-id-ignored";

constexpr std::uint8_t other_pseudonode = 99;

/// The neighbor asks for nothing after its RR, so the RR alone causes all that the DUT sends.
void expect_database(Helping& scene, const char* for_csnps, const char* for_lsps, const Record& request,
                     const std::vector<LspId>& ids)
{
    const Duration window = scene.timing().flooding(2 * ids.size());
    for (const Level level : scene.levels()) {
        scene.lab()
            .check(for_csnps, request)
            .within(window)
            .reaches(has_sent_complete_csnps({test_link, level}, request.time, ids));
        scene.lab().check(for_lsps, request).within(window).reaches(has_flooded({test_link, level}, request.time, ids));
    }
}

CASES
{
    for (const bool large : {false, true}) {
        add_cases(large ? "isis/helper/large-database" : "isis/helper/database",
                  large ? "The DUT answers an RR with every LSP of a database that fills several CSNPs"
                        : "The DUT answers an RR with a complete set of CSNPs and every LSP",
                  at_all_levels(), needs("helper"), covers(immediate_ra, complete_csnps, floods_all),
                  [=](Lab& lab, const Network& network) {
                      Helping scene(lab, network);
                      std::vector<LspId> ids = large ? scene.fill_dut() : std::vector<LspId>();
                      ids.insert(ids.end(), {{{dut_id}}, {{neighbor_id}}, {{witness_id}}});
                      scene.settle();
                      scene.go_silent();
                      const Record& request = scene.request();
                      if (scene.expect_ra(request) != nullptr) {
                          expect_database(scene, complete_csnps, floods_all, request, ids);
                      }
                  });
    }
}

CASE("isis/helper/database-with-fragments", "The DUT answers an RR with LSP fragments and pseudonode LSPs too",
     at_some_levels(), needs("helper"), covers(immediate_ra, complete_csnps, floods_all))
{
    using namespace wire::isis;
    Helping scene(lab, variant);
    constexpr SystemId remote = system_id(1, 1);
    const std::vector<LspId> ids{{{remote}}, {{remote}, 1}, {{remote}, 0xff}, {{remote, 1}}, {{remote, 0xff}, 0xff}};
    scene.step(scene.witness(), "floods fragments and pseudonode LSPs of a remote system");
    for (const Level level : scene.levels()) {
        for (const LspId id : ids) {
            Pdu pdu = scene.remote_lsp(level, remote);
            std::get<Lsp>(pdu.fixed).entry.id = id;
            pdu.tlvs.resize(id == ids.front() ? pdu.tlvs.size() : 0);
            scene.witness().flood(sealed(pdu));
        }
    }
    lab.run_for(scene.timing().transmission);
    scene.settle();
    scene.go_silent();
    if (const Record& request = scene.request(); scene.expect_ra(request) != nullptr) {
        expect_database(scene, complete_csnps, floods_all, request, ids);
    }
}

CASE("isis/helper/repeated-request-resynchronizes", "The DUT answers a repeated RR with its CSNPs and LSPs again",
     at_some_levels(), needs("helper"), covers(immediate_ra, complete_csnps, floods_all))
{
    Helping scene(lab, variant);
    scene.greet("sends a last normal hello, and then only acknowledges LSPs");
    scene.neighbor().impair([](const speaker::Transmission& sent) {
        return sent.frame.isis<wire::isis::Psnp>() != nullptr ? std::optional(Duration::zero()) : std::nullopt;
    });
    if (scene.expect_ra(scene.request()) != nullptr) {
        lab.run_for(scene.timing().transmission);
        if (const Record& again = scene.request(); scene.expect_ra(again) != nullptr) {
            expect_database(scene, complete_csnps, floods_all, again, {{{witness_id}}});
        }
    }
}

CASE("isis/helper/acknowledgment-first", "The DUT sends the RA before any LSP or CSNP", at_some_levels(),
     needs("helper"), covers(immediate_ra, ra_first))
{
    Helping scene(lab, variant);
    const Circuit circuit = scene.circuits().front();
    scene.go_silent();
    // Start just after a periodic CSNP, if the DUT sends any, so that the next is not mistaken for an answer.
    lab.await_dut(any_csnp(circuit), lab.trace().records.back(), lab.timers().csnp_interval + scene.timing().tolerance);
    scene.send(scene.neighbor(), {});
    const Record& request = scene.request();
    if (const Record* answer = scene.expect_ra(request)) {
        const judge::Pattern csnp = any_csnp(circuit);
        const judge::Pattern flooded = lsp(circuit, {{witness_id}});
        const Record& first = lab.require_dut(
            {"a CSNP or an LSP", [&](const Record& each) { return csnp.matches(each) || flooded.matches(each); }},
            request, scene.timing().transmission);
        const bool in_order = answer->number < first.number;
        lab.check(ra_first, request)
            .finds(first, "the DUT sends the RA before its first CSNP or LSP",
                   judge::reading(in_order, judge::about(first.frame)
                                                .was_sent()
                                                .as(judge::Deviation::early_packet)
                                                .when(fmt::format("{} the RA in frame {}",
                                                                  in_order ? "after" : "before", answer->number))));
    }
}

/// The DIS restarts, with a third router on the LAN that does not outrank the DUT as the sender of CSNPs.
CASES
{
    const auto dut_sends = [](const std::string& name, const std::string& what, const Needs& more,
                              const std::function<void(Helping&)>& add_third) {
        add_cases("isis/helper/csnp-sender-" + name,
                  "The DUT resynchronizes a restarting DIS when a third router " + what,
                  at_some_levels({Role::not_dis}), needs("helper") + more, covers(immediate_ra, sender),
                  [=](Lab& lab, const Network& network) {
                      Helping scene(lab, network);
                      add_third(scene);
                      scene.go_silent();
                      const Record& request = scene.request();
                      if (scene.expect_ra(request) != nullptr) {
                          expect_database(scene, sender, sender, request, {{{witness_id}}});
                      }
                  });
    };
    dut_sends("by-priority", "has a lower priority", {}, [](Helping& scene) { scene.add_third(dut_priority - 1); });
    dut_sends("by-address", "has the same priority and a lower MAC address", {},
              [](Helping& scene) { scene.add_third(dut_priority, true, wire::MacAddress{{0, 0, 0, 0, 0, 1}}); });
    dut_sends("beside-incapable", "has a higher priority but sends no Restart TLV", {},
              [](Helping& scene) { scene.add_third(dut_priority + 1, false); });
    dut_sends("beside-restarting", "has a higher priority but is in restart mode", since_rfc3847(), [](Helping& scene) {
        Peer& third = scene.add_third(dut_priority + 1);
        scene.silence(third);
        scene.request(third);
        scene.lab().run_for(scene.timing().transmission); // For the answers to that request to pass.
    });
}

CASE("isis/helper/csnp-sender-outranked", "The DUT sends an RA even when a third router is responsible for the CSNPs",
     at_some_levels({Role::not_dis}), needs("helper"), covers(immediate_ra, sender))
{
    Helping scene(lab, variant);
    scene.add_third(dut_priority + 1);
    scene.go_silent();
    scene.await_dut_hello();
    const Record& request = scene.request();
    if (scene.expect_ra(request) != nullptr) {
        // The RFC says who has to send, but does not forbid the others to.
        const Record* csnp = lab.await_dut(any_csnp(scene.circuits().front()), request, scene.timing().transmission);
        lab.observe(sender,
                    csnp != nullptr ? "the DUT sent CSNPs although the third router is responsible for them"
                                    : "the DUT left the CSNPs to the third router",
                    {request.number});
    }
}

CASES
{
    for (const bool other_id : {false, true}) {
        add_cases(other_id ? "isis/helper/lan-id-ignored" : "isis/helper/dis-unchanged",
                  other_id ? "The DUT ignores the LAN ID in the RR of a restarting DIS"
                           : "The DUT keeps a restarting neighbor as DIS",
                  at_all_levels({Role::not_dis}), needs("helper") + (other_id ? since_rfc3847() : Needs{}),
                  other_id ? covers(immediate_ra, lan_id_ignored, dis_unchanged) : covers(immediate_ra, dis_unchanged),
                  [=](Lab& lab, const Network& network) {
                      Helping scene(lab, network);
                      const NodeId before = scene.lan_id(scene.levels().front());
                      scene.go_silent();
                      const Record& request = scene.send(scene.neighbor(), {.rr = true}, [&](Pdu& pdu) {
                          Helping::forgetting(ThreeWayState::down)(pdu);
                          if (auto& lan = std::get<wire::isis::Hello>(pdu.fixed).lan; lan && other_id) {
                              lan->lan_id.pseudonode = other_pseudonode;
                          }
                      });
                      if (scene.expect_ra(request) == nullptr) {
                          return;
                      }
                      const Duration window = scene.timing().next_hello + scene.timing().reaction;
                      for (const Circuit& circuit : scene.circuits()) {
                          const NodeId other{neighbor_id, other_pseudonode};
                          if (other_id &&
                              !lab.check(lan_id_ignored, request).within(window).keeps(!has_lan_id(circuit, other))) {
                              return;
                          }
                          lab.check(dis_unchanged, request)
                              .within(window)
                              .keeps(both(has_lan_id(circuit, before), scene.advertised(circuit.level)));
                      }
                  });
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
