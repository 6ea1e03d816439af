// RFC 3623 3.1, checks 1 to 3 and 5, and sections 4 and 5: when a router enters helper mode, and for which neighbor.
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* loading_done = "rfc2328/10.9/loading-done";
constexpr const char* only_when_full = "rfc3623/3.1/only-when-full";
constexpr const char* identifies = "rfc3623/3.1/identify-restarter";
constexpr const char* by_router_id = "rfc5187/2/identified-by-router-id";
constexpr const char* pending_refresh = "rfc3623/3.1/pending-refresh-allowed";
constexpr const char* expired = "rfc3623/3.1/refuse-expired";
constexpr const char* not_while_restarting = "rfc3623/3.1/not-while-restarting";
constexpr const char* several = "rfc3623/3.1/several-restarters";
constexpr const char* no_grace_lsa = "rfc3623/4/no-grace-lsa-no-help";

CASE("ospf/helper/no-grace-lsa", "The DUT stops advertising a neighbor that goes down without a grace-LSA",
     everywhere(), needs("helper"), covers(enters, no_grace_lsa))
{
    expect_refusal(lab, variant, no_grace_lsa, [](Scene& scene, Run run) -> const Record& {
        if (run == Run::control) {
            return scene.restarter().restart();
        }
        const Record& last_hello = scene.restarter().next_hello();
        scene.restarter().go_down();
        return last_hello;
    });
}

CASE("ospf/helper/not-full", "The DUT does not enter helper mode for a neighbor that is in state Exchange",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(enters, only_when_full))
{
    if (Scene control(lab, variant, as_control()); !control.expect_help(enters, control.restarter().restart())) {
        return;
    }
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    scene.expect_end_of_help("the adjacency is not Full", lab.now());
    restarter.step("starts the database exchange again, and stays in state Exchange");
    restarter.router().hold(NeighborState::exchange); // The hellos continue, so the DR stays the same.
    lab.require(!restarter.advertised(), scene.timing().delivery + scene.timing().reaction);
    // The LSAs that this has changed must be acknowledged, or they would be a second reason to refuse.
    lab.run_for(scene.timing().reaction + scene.timing().delivery);

    const Record& grace = restarter.announce();
    scene.provoke_origination(); // Helper mode might show only in the DUT's next LSAs.
    scene.expect_kept(only_when_full, grace, !restarter.advertised(), lab.now() + scene.timing().reaction);
}

CASE("ospf/helper/unplanned-restart",
     "The DUT enters helper mode when a neighbor crashes and sends a grace-LSA before the adjacency times out",
     everywhere(), needs("helper", "helper.unplanned"), covers(enters))
{
    Scene scene(lab, variant);
    scene.expect_help(enters, scene.restarter().crash());
}

CASE("ospf/helper/unplanned-restart-too-late",
     "The DUT does not enter helper mode when the grace-LSA arrives after the adjacency has timed out", on(p2p, dut_dr),
     needs("helper", "helper.unplanned"), covers(enters, only_when_full))
{
    if (Scene control(lab, variant, as_control()); !control.expect_help(enters, control.restarter().crash())) {
        return;
    }
    Scene scene(lab, variant);
    scene.expect_end_of_help("the neighbor is down for longer than the dead interval", lab.now());
    const Record& grace = scene.restarter().crash(scene.timing().detection);
    scene.provoke_origination();
    scene.expect_kept(only_when_full, grace, !scene.restarter().advertised(), lab.now() + scene.timing().reaction);
}

// A router that comes back from a long unplanned outage has its grace-LSA in its database (RFC 3623 section 5).
CASE("ospf/helper/refused-grace-lsa-in-exchange",
     "The DUT completes the database exchange with a neighbor whose grace-LSA came too late for helper mode",
     on(p2p, dut_dr), needs("helper"), covers(loading_done))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Timing& timing = scene.timing();
    scene.expect_end_of_help("the neighbor is down for longer than the dead interval", lab.now());
    restarter.go_down();
    lab.require(!restarter.advertised(), timing.detection);
    const Record& before = lab.trace().records.back();
    restarter.step("starts again, and has a grace-LSA in its database");
    restarter.router().start();
    restarter.flood(restarter.grace_lsa({.reason = RestartReason::unknown}));
    restarter.await_full();
    if (lab.check(loading_done, before).until(lab.now() + timing.settling).reaches(restarter.advertised())) {
        restarter.flush_grace_lsa();
    }
}

CASE("ospfv2/helper/address-of-nobody",
     "On a broadcast, NBMA or point-to-multipoint network, the DUT identifies the restarting router by the interface "
     "address in the grace-LSA",
     on(dut_dr, dut_bdr, nbma_dr, p2mp), needs("helper"), covers(enters, identifies))
{
    expect_refusal(lab, variant, identifies, [](Scene& scene, Run run) -> const Record& {
        GraceLsa body = scene.restarter().grace_tlvs();
        if (run == Run::refused) {
            body.tlvs.back() = interface_address_tlv(address_on(test_link, 99).address);
        }
        return scene.restarter().restart(scene.restarter().grace_lsa(body));
    });
}

void address_plays_no_part(Lab& lab, const Network& network, const char* requirement)
{
    Scene scene(lab, network);
    GraceLsa body = scene.restarter().grace_tlvs();
    body.tlvs.push_back(interface_address_tlv(address_on(test_link, 99).address));
    scene.expect_help(requirement, scene.restarter().restart(scene.restarter().grace_lsa(body)));
}

CASE("ospfv2/helper/address-of-nobody",
     "On a point-to-point or virtual link, the DUT ignores the interface address in the grace-LSA",
     on(p2p, virtual_link), needs("helper"), covers(identifies))
{
    address_plays_no_part(lab, variant, identifies);
}

CASE("ospfv3/helper/address-of-nobody", "The DUT ignores an interface address in an OSPFv3 grace-LSA", on(p2p, dut_dr),
     needs("helper"), covers(by_router_id))
{
    address_plays_no_part(lab, variant, by_router_id);
}

CASE("ospfv3/helper/other-source-address",
     "The DUT enters helper mode when the grace-LSA comes from a different link-local address", on(p2p, dut_dr),
     needs("helper"), covers(by_router_id))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    speaker::Transmission update = restarter.frame(LinkStateUpdate{{restarter.grace_lsa({.age = 1s})}});
    std::get<wire::OspfDatagram>(update.frame.payload).source = link_local_of(99);
    restarter.next_hello();
    restarter.go_down();
    scene.expect_help(by_router_id,
                      lab.send(update, restarter.says("sends a grace-LSA from a different link-local address")));
}

void other_advertising_router(Lab& lab, const Network& network)
{
    expect_refusal(lab, network, identifies, [](Scene& scene, Run run) -> const Record& {
        Lsa lsa = scene.restarter().grace_lsa();
        if (run == Run::refused) {
            lsa.header.key.advertising_router = wire::ipv4(198, 18, 0, 99);
        }
        return scene.restarter().restart(sealed(lsa));
    });
}

CASES
{
    add_cases(
        "ospfv2/helper/other-advertising-router",
        "On a point-to-point link, the DUT identifies the restarting router by the grace-LSA's Advertising Router",
        on(p2p), needs("helper"), covers(enters, identifies), other_advertising_router);
    add_cases("ospfv3/helper/other-advertising-router",
              "The DUT identifies the restarting router by the grace-LSA's Advertising Router", on(p2p, dut_dr),
              needs("helper"), covers(enters, identifies), other_advertising_router);
}

CASE("ospf/helper/grace-lsa-of-another-neighbor",
     "The DUT does not enter helper mode for one neighbor when a different neighbor sends a grace-LSA",
     on(two_p2p_links, dut_dr_of_three), needs("helper"), covers(enters, identifies))
{
    expect_refusal(lab, variant, identifies, [](Scene& scene, Run run) -> const Record& {
        const Record& grace = (run == Run::control ? scene.restarter() : scene.third()).announce();
        scene.restarter().go_down();
        return grace;
    });
}

CASE("ospf/helper/relayed-grace-lsa",
     "The DUT enters helper mode for the originator of a grace-LSA that the BDR relays", on(dut_dr_of_three),
     needs("helper"), covers(identifies))
{
    Scene scene(lab, variant);
    const Lsa lsa = scene.restarter().grace_lsa({.age = 1s});
    scene.restarter().next_hello();
    scene.restarter().go_down();
    scene.expect_help(identifies, scene.third().announce(lsa));
}

CASES
{
    for (const Event& event : topology_changes()) {
        add_cases("ospf/helper/pending-" + std::string(event.name),
                  "The DUT does not enter helper mode while the neighbor has not acknowledged " +
                      std::string(event.title),
                  event.name == new_external_route().name ? on(p2p, dut_dr, dut_bdr) : on(p2p), needs("helper"),
                  covers(enters, pending_change), [=](Lab& lab, const Network& network) {
                      expect_refusal(lab, network, pending_change, [&](Scene& scene, Run run) -> const Record& {
                          return scene.restart_after(event, run == Run::control);
                      });
                  });
    }
    for (const Event& event : harmless_events()) {
        add_cases("ospf/helper/pending-" + std::string(event.name),
                  "The DUT enters helper mode although the neighbor has not acknowledged " + std::string(event.title),
                  on(p2p, dut_dr), needs("helper"), covers(pending_refresh), [=](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      scene.expect_help(pending_refresh, scene.restart_after(event, false));
                  });
    }
}

CASE("ospf/helper/pending-own-lsa",
     "The DUT does not enter helper mode while the neighbor has not acknowledged the DUT's changed router-LSA",
     on(two_p2p_links), needs("helper"), covers(enters, pending_change))
{
    expect_refusal(lab, variant, pending_change, [&](Scene& scene, Run run) -> const Record& {
        scene.restarter().step(run == Run::control ? "keeps acknowledging LSAs" : "stops acknowledging LSAs");
        scene.restarter().router().withhold_acknowledgments(run == Run::refused);
        const Record& last_hello = scene.third().next_hello();
        scene.third().go_down();
        lab.require(!scene.third().advertised(), scene.timing().detection);
        lab.require_dut(update_with(test_link, router_lsa_key(dut_id, scene.version())), last_hello,
                        scene.timing().delivery);
        lab.run_for(scene.timing().tolerance);
        return scene.restarter().restart();
    });
}

CASES
{
    for (const auto& [name, title, excess] :
         {std::tuple("age-equals-period", "equals", 0s), std::tuple("age-exceeds-period", "exceeds", 10s)}) {
        add_cases(std::string("ospf/helper/") + name,
                  std::string("The DUT does not enter helper mode if the grace-LSA's LS age ") + title +
                      " the grace period",
                  on(p2p, dut_dr), needs("helper"), covers(enters, expired),
                  [beyond = excess](Lab& lab, const Network& network) {
                      expect_refusal(lab, network, expired, [&](Scene& scene, Run run) -> const Record& {
                          // Sending adds a second. The control has the same age, and a period that is not yet over.
                          const Seconds period = scene.timing().long_period;
                          return scene.restarter().restart(
                              {.period = run == Run::control ? 2 * period : period, .age = period + beyond - 1s});
                      });
                  });
    }
}

CASE("ospf/helper/dut-is-restarting", "The DUT does not enter helper mode during its own graceful restart",
     on(p2p, dut_bdr), needs("helper", "restarter"), covers(enters, not_while_restarting))
{
    const Timing timing(lab);
    const Seconds period = std::chrono::ceil<Seconds>(lab.timeout() + timing.adjacency + 3 * timing.delivery);
    const Options options = Restarting::planned(lab, {.dut_grace_period = period});
    if (Scene control(lab, variant, as_control(options)); !control.expect_help(enters, control.restarter().restart())) {
        return;
    }
    Restarting scene(lab, variant, options);
    Neighbor& neighbor = scene.neighbor();
    const Record& launch = scene.begin({&scene.witness()});
    lab.require_dut(neighbor.last_description(), launch, timing.adjacency);
    neighbor.await_full();
    lab.run_for(timing.delivery); // The DUT needs this time to reach Full too.
    const Record& grace = neighbor.restart({.period = Restarting::outlasting(lab, scene.expiry())});
    if (lab.now() > scene.expiry() || lab.await_dut(end_of_restart(lab.trace(), launch), launch, 0s) != nullptr) {
        throw Inconclusive("the DUT exited its own graceful restart before it had processed the neighbor's grace-LSA");
    }
    scene.release();

    // The DUT originates nothing until its own restart is over, at the latest when its grace period expires.
    scene.expect_withdrawal(not_while_restarting, grace,
                            timing.exit_deadline(scene.expiry(), scene.transmit_delay(neighbor)));
}

CASE("ospf/helper/several-restarters",
     "The DUT helps two neighbors at once, and keeps helping the second after the first completes its restart",
     on(two_p2p_links, dut_dr_of_three), needs("helper", "helper.several"), covers(enters, keeps_advertising, several))
{
    Scene scene(lab, variant);
    Neighbor& first = scene.restarter();
    Neighbor& second = scene.third();
    const Record& first_grace = first.announce();
    const Record& second_grace = second.restart();
    first.go_down();
    const judge::Condition both_advertised = both(first.advertised(), second.advertised());
    if (!scene.expect_kept(enters, first_grace, both_advertised, lab.now() + scene.timing().detection)) {
        return;
    }
    lab.observe(several, "the DUT helped two neighbors at once", {first_grace.number, second_grace.number});

    first.come_back();
    first.await_full();
    lab.run_for(scene.timing().delivery);
    first.finish_restart();
    scene.expect_kept(keeps_advertising, first_grace, both_advertised, lab.now() + scene.timing().detection);
}

} // namespace
} // namespace gracecheck::testcases::ospf
