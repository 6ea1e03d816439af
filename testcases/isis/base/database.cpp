// The update process: RFC 1142 7.3.15 to 7.3.17.
#include "testcases/isis/scene.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* follows_lsps = "rfc1142/7.2.1/routes-follow-lsps";
constexpr const char* synchronizes = "rfc1142/7.3.17/synchronize";
constexpr const char* floods = "rfc1142/7.3.15.1/flood-new-lsp";
constexpr const char* answers_older = "rfc1142/7.3.15.1/answer-older-lsp";
constexpr const char* sends_csnps = "rfc1142/7.3.15.3/dis-sends-csnps";
constexpr const char* retransmits = "rfc1142/7.3.15.5/retransmit-lsp";
constexpr const char* acknowledges = "rfc1142/7.3.17/acknowledge-lsp";

constexpr SystemId remote = system_id(1, 1);
constexpr LspId remote_id{{remote}};

CASE("isis/base/replaced-network",
     "The DUT forwards to a network that the neighbor adds, and not to one that it withdraws",
     at_all_levels({Role::point_to_point}), needs(), covers(follows_lsps))
{
    Scene scene(lab, variant, {.traffic = true});
    scene.converge();
    scene.set_network(10);
    const Flows old_route = scene.probe(10, 10);
    scene.require_traffic(old_route, test_link);
    scene.settle();

    const Record& before = scene.next_hello();
    scene.set_network(11);
    const Flows new_route = scene.probe(11, 10);
    lab.expect_loss("the neighbor withdrew the network", lab.now(), never, old_route);
    lab.expect_loss("the DUT had no route yet", lab.now(), never, new_route);
    lab.run_for(scene.timing().completion);
    if (scene.expect_traffic(follows_lsps, before, lab.now(), new_route, test_link)) {
        lab.check(follows_lsps, before)
            .from(lab.now())
            .within(scene.timing().tolerance)
            .never_forwards(old_route, test_link);
    }
}

CASE("isis/base/synchronization", "A new neighbor and the DUT synchronize databases that fill several CSNPs",
     at_all_levels(), needs(), covers(synchronizes))
{
    Scene scene(lab, variant);
    const std::vector<LspId> duts = scene.fill_dut();
    const Record& hello = scene.start_neighbor();
    const std::vector<LspId> neighbors = scene.fill(scene.neighbor(), 2);

    const Duration window = scene.timing().election + scene.timing().synchronization + 4 * Timing::pacing;
    for (const Level level : scene.levels()) {
        lab.check(synchronizes, hello).within(window).reaches(has_flooded({test_link, level}, hello.time, duts));
        lab.check(synchronizes, hello)
            .within(window)
            .reaches(has_flooded({witness_link, level}, hello.time, neighbors));
    }
}

CASE("isis/base/flooding", "The DUT floods new LSPs and purges, and answers an old LSP with the newer version",
     at_all_levels(), needs(), covers(floods, answers_older))
{
    Scene scene(lab, variant);
    scene.converge();
    const Duration window = scene.timing().transmission;
    for (const Level level : scene.levels()) {
        const Circuit test{test_link, level};
        const Circuit witness{witness_link, level};
        if (!lab.check(floods, scene.flood(scene.witness(), level, remote, 1))
                 .within(window)
                 .dut_sends(lsp(test, remote_id, scene.sequence(1))) ||
            !lab.check(floods, scene.flood(scene.neighbor(), level, remote, 2))
                 .within(window)
                 .dut_sends(lsp(witness, remote_id, scene.sequence(2)))) {
            return;
        }
        // The neighbor keeps the newer version, so that it has no reason to ask for it.
        if (!lab.check(answers_older, lab.send(scene.neighbor().frame(level, scene.remote_lsp(level, remote, 1)),
                                               fmt::format("The neighbor sends version 1 of the level {} LSP again.",
                                                           number_of(level))))
                 .within(window)
                 .dut_sends(lsp(test, remote_id, scene.sequence(2)))) {
            lab.run_for(window + scene.timing().next_hello); // The capture then shows whether the answer is only late.
            return;
        }

        scene.neighbor().purge(level, remote_id);
        const Record& purge = lab.next_sent(purge_of(test, remote_id), scene.timing().tolerance);
        lab.step("The neighbor purges the remote system's LSP.", purge);
        lab.check(floods, purge).within(window).dut_sends(purge_of(witness, remote_id));
    }
}

CASE("isis/base/reliable-flooding",
     "On a point-to-point circuit, the DUT acknowledges LSPs and retransmits unacknowledged LSPs",
     at_all_levels({Role::point_to_point}), needs(), covers(acknowledges, floods, retransmits))
{
    Scene scene(lab, variant);
    scene.converge();
    scene.step(scene.neighbor(), "stops acknowledging LSPs");
    scene.neighbor().withhold_acknowledgments(true);
    for (const Level level : scene.levels()) {
        const Record& sent = scene.flood(scene.witness(), level, remote, 1);
        lab.check(acknowledges, sent)
            .within(lab.timers().psnp_interval + scene.timing().tolerance)
            .dut_sends(acknowledgment_of({witness_link, level}, remote_id, scene.sequence(1)));

        const judge::Pattern passed_on = lsp({test_link, level}, remote_id);
        if (lab.check(floods, sent).within(scene.timing().transmission).dut_sends(passed_on)) {
            lab.check(retransmits, lab.require_dut(passed_on, sent, 0s))
                .within(scene.timing().transmission)
                .dut_sends(passed_on);
        }
    }
}

CASE("isis/base/periodic-csnps", "As DIS, the DUT sends a complete set of CSNPs in every CSNP interval",
     at_all_levels({Role::dis}), needs(), covers(sends_csnps))
{
    Scene scene(lab, variant);
    const std::vector<LspId> ids = scene.fill_dut();
    scene.converge();
    for (int round = 0; round < 2; ++round) {
        const Record& hello = scene.next_hello();
        for (const Level level : scene.levels()) {
            // The window may open in the middle of one set.
            lab.check(sends_csnps, hello)
                .within(2 * lab.timers().csnp_interval + scene.timing().tolerance)
                .reaches(has_sent_complete_csnps({test_link, level}, hello.time, ids));
        }
    }
}

CASES
{
    for (const Authentication& method : authentications()) {
        add_cases(
            "isis/base/" + method.name + "-authentication",
            "With " + method.name + " authentication, the DUT floods an LSP only if the key is correct",
            std::vector<Network>{{Role::point_to_point, Levels::both}, {Role::dis, Levels::both}}, method.needed(),
            covers(floods, method.requirement), [=](Lab& lab, const Network& network) {
                Scene scene(lab, network, {.key = method.key});
                scene.converge();
                const Level level = scene.levels().back();
                const judge::Pattern passed_on = lsp({witness_link, level}, remote_id);
                const Pdu forged = authenticated(scene.remote_lsp(level, remote), {method.key.algorithm, another_key});
                lab.check(method.requirement, lab.send(scene.neighbor().frame(level, forged),
                                                       "The neighbor floods a remote system's LSP with a wrong key."))
                    .within(scene.timing().transmission)
                    .dut_never_sends(passed_on);
                lab.check(floods, scene.flood(scene.neighbor(), level, remote, 2))
                    .within(scene.timing().transmission)
                    .dut_sends(passed_on);
            });
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
