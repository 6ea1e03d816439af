// RFC 8706 3.4: which LSP a restarting router waits for, and what counts as its arrival.
#include "testcases/isis/restarting.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* waits = "rfc8706/3.4/waits-for-listed-lsps";

/// The helpers list the LSP `withheld` and do not send it. They do send `decoy`, which a careless DUT takes for it.
void expect_wait_for(Restarting& scene, LspId withheld, Levels at, LspId decoy)
{
    using namespace wire::isis;
    Lab& lab = scene.lab();
    lab.step(fmt::format("The neighbor and the witness get the LSPs of a remote system, and are set to list {}LSP {} "
                         "in their CSNPs and to withhold that LSP.",
                         at == Levels::both ? "" : in_prose(at) + " ", withheld.str()));
    for (Peer* helper : {&scene.neighbor(), &scene.witness()}) {
        helper->help.withheld.insert(withheld);
        helper->help.withheld_levels = at;
        for (const Level level : scene.levels()) {
            for (const LspId id : std::set{withheld, decoy}) {
                Pdu pdu = scene.remote_lsp(level, id.node.system);
                std::get<Lsp>(pdu.fixed).entry.id = id;
                helper->flood(sealed(pdu));
            }
        }
    }
    const Record& first = scene.begin();
    // The other LSPs must also arrive once after the CSNPs of both levels.
    lab.run_for(scene.timing().tolerance);
    scene.send_witness_csnps();
    if (!scene.expect_no_lsps(waits, first, scene.end_of_wait())) {
        return;
    }
    lab.step("The tester sends the withheld LSP.");
    for (Peer* helper : {&scene.neighbor(), &scene.witness()}) {
        helper->help.withheld.clear();
        helper->synchronize();
    }
    scene.expect_prompt_lsps(synchronized, first, lab.now());
}

CASE("isis/restarter/fragment-withheld", "The DUT waits for a listed LSP fragment although fragment zero has arrived",
     at_some_levels({Role::point_to_point}), restarter() + time_to_wait(), covers(waits, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    expect_wait_for(scene, {{Restarting::missing}, 7}, Levels::both, {{Restarting::missing}});
}

CASE("isis/restarter/pseudonode-withheld",
     "The DUT waits for a listed pseudonode LSP although the system's own LSP has arrived",
     at_some_levels({Role::point_to_point}), restarter() + time_to_wait(), covers(waits, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    expect_wait_for(scene, {{Restarting::missing, 3}}, Levels::both, {{Restarting::missing}});
}

CASES
{
    for (const Levels at : {Levels::one, Levels::two}) {
        const std::string level = std::to_string(static_cast<int>(at));
        add_cases(
            "isis/restarter/same-lsp-id-withheld-at-level-" + level,
            "The DUT waits for a level " + level + " LSP although the LSP with that ID has arrived at the other level",
            std::vector<Network>{{Role::point_to_point, Levels::both}}, restarter() + since_rfc3847() + time_to_wait(),
            covers(waits, synchronized), [=](Lab& lab, const Network& network) {
                Restarting scene(lab, network, Phase::restarting);
                expect_wait_for(scene, {{Restarting::missing}}, at, {{Restarting::missing}});
            });
    }
}

CASE("isis/restarter/listed-lsp-purged", "The DUT stops waiting for a listed LSP when a purge of that LSP arrives",
     at_some_levels(), restarter() + time_to_wait(), covers(waits, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    scene.block();
    const Record& first = scene.begin();
    if (!scene.expect_no_lsps(waits, first, scene.end_of_wait())) {
        return;
    }
    lab.step("The remote system purges the withheld LSP.");
    for (const Level level : scene.levels()) {
        scene.neighbor().purge(level, {{Restarting::missing}});
        scene.witness().purge(level, {{Restarting::missing}});
    }
    scene.expect_prompt_lsps(synchronized, first, scene.release().time);
}

CASES
{
    // The CSNP of the first piece lists the lowest LSP ID, and the CSNP of the second piece lists the next.
    constexpr SystemId lowest = system_id(0, 0);
    for (const auto& [place, fragment] : {std::pair("first", std::uint8_t{0}), std::pair("second", std::uint8_t{1})}) {
        add_cases(fmt::format("isis/restarter/lsp-listed-in-{}-csnp", place),
                  fmt::format("The DUT waits for an LSP that the {} of three CSNPs lists", place),
                  at_some_levels({Role::point_to_point}), restarter() + time_to_wait(), covers(waits, synchronized),
                  [=, number = fragment](Lab& lab, const Network& network) {
                      Restarting scene(lab, network, Phase::restarting);
                      lab.step("The neighbor and the witness are set to divide each set of CSNPs into three.");
                      scene.neighbor().help.pieces = scene.witness().help.pieces =
                          speaker::isis::Help::Pieces::in_order;
                      expect_wait_for(scene, {{lowest}, number}, Levels::both, {{lowest}});
                  });
    }
}

/// The witness sends the withheld LSP after `spoil` has made it one that the DUT must discard.
void expect_wait_despite(Restarting& scene, const std::string& flaw, const std::function<Pdu(Pdu)>& spoil)
{
    scene.block();
    const Record& first = scene.begin();
    scene.lab().run_for(2 * scene.timing().tolerance);
    for (const Level level : scene.levels()) {
        scene.lab().send_malformed(
            scene.witness().frame(level, spoil(*scene.witness().find(level, {{Restarting::missing}}))),
            Scene::says(scene.witness(), "sends the withheld LSP with " + flaw));
    }
    scene.expect_wait(waits, first);
}

CASE("isis/restarter/listed-lsp-corrupted", "The DUT keeps waiting for a listed LSP that arrives with a wrong checksum",
     at_some_levels({Role::point_to_point}), restarter() + time_to_wait(), covers(waits, synchronized))
{
    Restarting scene(lab, variant, Phase::restarting);
    expect_wait_despite(scene, "a wrong checksum", [](Pdu lsp) {
        lsp.tlvs.back().value.back() ^= 1U;
        return lsp;
    });
}

CASES
{
    for (const Authentication& method : authentications()) {
        add_cases("isis/restarter/" + method.name + "-listed-lsp-forged",
                  "The DUT keeps waiting for a listed LSP that arrives with a wrong " + method.name + " key",
                  on(Network(Role::point_to_point, Levels::two)), restarter() + method.needed() + time_to_wait(),
                  covers(waits, synchronized), [=](Lab& lab, const Network& network) {
                      Restarting scene(lab, network, Phase::restarting, {.key = method.key});
                      expect_wait_despite(scene, "a wrong key", [&](const Pdu& lsp) {
                          return authenticated(lsp, {method.key.algorithm, another_key});
                      });
                  });
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
