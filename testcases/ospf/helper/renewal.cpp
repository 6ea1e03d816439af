// RFC 3623 3.1, the exception: a new grace-LSA from a neighbor that is being helped.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* renewal = "rfc3623/3.1/renewal-updates-period";

CASE("ospf/helper/renewal-extends-period",
     "The DUT stays in helper mode longer when a second grace-LSA has a longer grace period", on(p2p, dut_dr, dut_bdr),
     needs("helper"), covers(renewal))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& first = restarter.announce({.period = scene.timing().short_period});
    lab.run_until(first.time + scene.timing().min_ls_interval);

    scene.expect_help_until_expiry(renewal, restarter.restart({.period = 2 * scene.timing().short_period}));
}

CASES
{
    for (const auto& [name, what, number] : {std::tuple("above-16-bits", "outgrows 16 bits", 0x8000ffffU),
                                             std::tuple("across-zero", "passes zero", 0xffffffffU),
                                             std::tuple("near-wrap", "is near its maximum", 0x7ffffff0U)}) {
        add_cases(std::string("ospf/helper/renewal-") + name,
                  std::string("The DUT accepts a second grace-LSA whose LS sequence number ") + what, on(p2p),
                  needs("helper"), covers(renewal),
                  [sequence = static_cast<std::int32_t>(number)](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      const Timing& timing = scene.timing();
                      Neighbor& restarter = scene.restarter();
                      restarter.set_grace_sequence(sequence);
                      const Record& first = restarter.announce({.period = timing.short_period});
                      lab.run_until(first.time + timing.min_ls_interval);
                      const Record& second = restarter.restart();
                      scene.expect_kept(renewal, second, restarter.advertised(),
                                        Timing::latest_expiry(restarter.expiry(first)) + timing.detection);
                  });
    }
}

CASE("ospf/helper/renewal-shortens-period",
     "The DUT exits helper mode sooner when a second grace-LSA has a shorter grace period", on(p2p, dut_dr, dut_bdr),
     needs("helper"), covers(enters, renewal))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Record& first = restarter.announce();
    lab.run_until(first.time + scene.timing().min_ls_interval);

    const Record& second = restarter.restart({.period = scene.timing().short_period});
    if (scene.expect_help(enters, second) && scene.expect_help_until_expiry(renewal, second)) {
        scene.expect_withdrawal(renewal, second, Timing::latest_expiry(restarter.expiry(second)));
    }
}

CASE("ospf/helper/renewal-while-not-full",
     "In helper mode, the DUT accepts a second grace-LSA although the adjacency is not Full", on(p2p, dut_dr, dut_bdr),
     needs("helper"), covers(keeps_advertising, renewal))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    const Timing& timing = scene.timing();
    const Record& first =
        restarter.restart({.period = std::chrono::ceil<Seconds>(timing.short_period + timing.adjacency)});
    restarter.come_back_and_stall(NeighborState::exchange);
    if (!scene.expect_kept(keeps_advertising, first, restarter.advertised(), lab.now() + timing.reaction)) {
        return;
    }
    const Record& second = restarter.announce();
    scene.expect_kept(renewal, second, restarter.advertised(),
                      Timing::latest_expiry(restarter.expiry(first)) + timing.reaction);
}

} // namespace
} // namespace gracecheck::testcases::ospf
