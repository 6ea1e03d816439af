// RFC 5882 4.2 and 4.3: a helper whose BFD session with the neighbor leaves state Up.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* planned_continues = "rfc5882/4.3.2.1/planned-restart-continues";

Options with(Bfd bfd)
{
    return {.features = {.bfd = bfd}};
}

CASE("ospf/helper/bfd-fails", "Without a grace-LSA, the DUT drops a neighbor whose BFD session fails", on(p2p, dut_dr),
     needs("bfd"), covers(bfd_detects, failure_signaled))
{
    Scene scene(lab, variant, with(shared_fate));
    // The hellos go on, so that only BFD can end the adjacency.
    scene.restarter().step("withholds its Database Descriptions, so that the adjacency cannot form again");
    scene.restarter().router().impair(speaker::dropping<DatabaseDescription>);
    scene.expect_end_of_help("the BFD session has failed", lab.now());
    const BfdEnd::Failure failure = scene.bfd().fail();
    if (scene.bfd().expect_detection(failure)) {
        lab.check(failure_signaled, *failure.last)
            .until(failure.detected + scene.timing().reaction)
            .reaches(!scene.restarter().advertised());
    }
}

CASE("ospf/helper/bfd-shut-down", "The DUT keeps a neighbor that puts its BFD session in state AdminDown",
     on(p2p, dut_dr), needs("bfd"), covers(admin_down_ignored))
{
    Scene scene(lab, variant, with(shared_fate));
    scene.restarter().step("withholds its Database Descriptions, so that a lost adjacency cannot form again");
    scene.restarter().router().impair(speaker::dropping<DatabaseDescription>);
    const Record& shutdown = scene.bfd().shut_down();
    scene.expect_kept(admin_down_ignored, shutdown, scene.restarter().advertised(),
                      shutdown.time + BfdEnd::usual_detection(lab) + scene.timing().reaction);
}

/// The session fails while the adjacency is still Full, as it does with BFD timers that are far below the dead
/// interval.
BfdEnd::Failure fail_in_restart(Scene& scene, const Grace& grace = {})
{
    scene.restarter().announce(grace);
    const BfdEnd::Failure failure = scene.bfd().fail();
    scene.lab().run_until(failure.detected + scene.timing().tolerance);
    scene.restarter().go_down();
    return failure;
}

CASES
{
    for (const auto& [name, which, kind] :
         {std::tuple("", "neither router sets", shared_fate),
          std::tuple("-independent-neighbor", "only the neighbor sets", Bfd{.is_neighbor_independent = true}),
          std::tuple("-independent-dut", "only the DUT sets", Bfd{.is_dut_independent = true})}) {
        add_cases(std::string("ospf/helper/bfd-fails-in-restart") + name,
                  std::string("The DUT stays in helper mode when a BFD session fails in which ") + which + " the C bit",
                  *name == '\0' ? on(p2p, dut_dr, dut_bdr) : on(p2p), needs("helper") + kind.needed(),
                  covers(bfd_detects, planned_continues), [bfd = kind](Lab& lab, const Network& network) {
                      Scene scene(lab, network, with(bfd));
                      if (const BfdEnd::Failure failure = fail_in_restart(scene);
                          scene.bfd().expect_detection(failure)) {
                          scene.expect_help_despite(planned_continues, *failure.last);
                      }
                  });
    }
}

CASE("ospf/helper/bfd-starts-anew",
     "The DUT stays in helper mode when the restarting router's BFD comes back in state Down", on(p2p, dut_dr),
     needs("helper", "bfd"), covers(planned_continues))
{
    Scene scene(lab, variant, with(shared_fate));
    scene.restarter().announce();
    lab.run_for(scene.timing().tolerance);
    const Record& down = scene.bfd().start_anew();
    scene.restarter().go_down();
    scene.expect_help_despite(planned_continues, down);
}

CASE("ospf/helper/independent-bfd-fails-in-restart",
     "The DUT exits helper mode when a BFD session fails in which both routers set the C bit", on(p2p, dut_dr),
     needs("helper") + independent.needed(), covers(enters, bfd_detects, helper_aborts))
{
    if (Scene control(lab, variant, as_control(with(independent)));
        !control.expect_help(enters, control.restarter().restart())) {
        return;
    }
    Scene scene(lab, variant, with(independent));
    scene.expect_end_of_help("the BFD session shows that the neighbor no longer forwards", lab.now());
    if (const BfdEnd::Failure failure = fail_in_restart(scene); scene.bfd().expect_detection(failure)) {
        scene.expect_withdrawal(helper_aborts, *failure.last, failure.detected);
    }
}

CASE("ospf/helper/bfd-fails-in-unplanned-restart",
     "The DUT may exit helper mode when BFD fails during a restart with reason 0 (unknown)", on(p2p),
     needs("helper", "helper.unplanned", "bfd"), covers(bfd_detects, unplanned_continues))
{
    Scene scene(lab, variant, with(shared_fate));
    scene.expect_end_of_help("the DUT need not help after the BFD session has failed", lab.now());
    if (const BfdEnd::Failure failure = fail_in_restart(scene, {.reason = RestartReason::unknown});
        scene.bfd().expect_detection(failure)) {
        lab.run_for(scene.timing().detection);
        lab.observe(unplanned_continues,
                    lab.holds(scene.restarter().advertised())
                        ? "the DUT stayed in helper mode after the BFD session failed"
                        : "the DUT withdrew the neighbor after the BFD session failed",
                    {failure.last->number});
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
