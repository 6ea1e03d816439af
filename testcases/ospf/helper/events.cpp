// RFC 3623 3.1 and 3.2: a link or the helper policy changes while the DUT is in helper mode.
#include "testcases/addresses.hpp"
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* policy = "rfc3623/3.1/local-policy";
constexpr const char* policy_measured = "gracecheck/measurement/policy-change";

CASE("ospf/helper/link-goes-down", "The DUT exits helper mode when another of its links goes down", on(two_p2p_links),
     needs("helper"), covers(enters, on_change))
{
    Scene scene(lab, variant);
    if (!scene.expect_help(enters, scene.restarter().restart())) {
        return;
    }
    const Record& before = scene.set_second_link(false);
    scene.expect_end_of_help("the topology has changed", before.time);
    lab.require(!scene.third().advertised(), scene.timing().detection);
    scene.expect_withdrawal(on_change, before, lab.now());
}

CASE("ospf/helper/link-comes-up", "The DUT exits helper mode when a link comes up and brings a new neighbor",
     on(two_p2p_links), needs("helper"), covers(enters, on_change))
{
    Scene scene(lab, variant);
    scene.lose_third();
    if (!scene.expect_help(enters, scene.restarter().restart())) {
        return;
    }
    const Record& before = scene.set_second_link(true);
    scene.expect_end_of_help("the topology has changed", before.time);
    lab.require(scene.third().advertised(), scene.timing().adjacency + scene.timing().reaction);
    scene.expect_withdrawal(on_change, before, lab.now());
}

// RFC 3623 applies the policy when helper mode begins, and does not list a change of policy among the reasons to exit.
CASE("ospf/helper/policy-changes",
     "After helper mode is disabled in the middle of a restart, the DUT refuses the next restart", on(p2p),
     needs("helper", "helper.policy.change"), covers(enters, reforms, policy, policy_measured))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    if (!scene.expect_help(enters, restarter.restart())) {
        return;
    }
    const Record& before = lab.trace().records.back();
    scene.expect_end_of_help("helper mode is disabled", before.time);
    lab.act("disable_helper");
    lab.run_for(scene.timing().detection);
    lab.observe(policy_measured,
                lab.holds(restarter.advertised()) ? "the DUT went on helping after helper mode was disabled"
                                                  : "the DUT exited helper mode when helper mode was disabled",
                {before.number});
    if (scene.complete_restart(restarter)) {
        scene.recover();
        const Record& second = restarter.restart();
        scene.expect_withdrawal(policy, second, second.time);
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
