// RFC 5882 4.3: a restarting router that runs BFD with a helper.
#include "testcases/ospf/restarting.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* restarter_continues = "rfc5882/4.3.2.1/restarter-continues";

Options with(const Lab& lab, Bfd bfd)
{
    return Restarting::planned(lab, {.judges_traffic = true, .features = {.bfd = bfd}});
}

CASE("ospf/restarter/restart-with-bfd", "The DUT completes a graceful restart while it runs BFD with a helper",
     on(p2p, dut_dr), needs("restarter", "bfd"), covers(otherwise_normal, when_adjacent, bfd_measured))
{
    Restarting scene(lab, variant, with(lab, shared_fate));
    const Record& before = scene.prepare();
    if (scene.expect_completion(scene.relaunch()) != nullptr) {
        lab.run_for(BfdEnd::usual_detection(lab));
        scene.bfd().report_since(before);
    }
}

CASE("ospf/restarter/restart-with-independent-bfd",
     "A BFD session in which the DUT sets the C bit stays Up through the DUT's restart", on(p2p, dut_dr),
     needs("restarter") + independent.needed(), covers(otherwise_normal, when_adjacent, session_survives))
{
    Restarting scene(lab, variant, with(lab, independent));
    const Record& before = scene.prepare();
    if (scene.expect_completion(scene.relaunch()) != nullptr) {
        lab.run_for(BfdEnd::usual_detection(lab));
        scene.bfd().expect_up_since(before);
    }
}

/// Keeps the DUT in graceful restart, and then makes its BFD session fail. Returns the failure if the DUT detects it.
std::optional<BfdEnd::Failure> fail_in_restart(Restarting& scene, bool keeps_neighbor_away)
{
    scene.begin({&scene.third()});
    if (!scene.expect_adjacent() || !scene.expect_restarting()) {
        return std::nullopt;
    }
    if (!scene.bfd().await_up(BfdEnd::usual_detection(scene.lab()))) {
        throw Unsupported("the case needs a DUT that has a BFD session during its restart");
    }
    if (keeps_neighbor_away) {
        scene.stall(scene.neighbor(), Stall::exstart);
    }
    const BfdEnd::Failure failure = scene.bfd().fail();
    return scene.bfd().expect_detection(failure) ? std::optional(failure) : std::nullopt;
}

CASE("ospf/restarter/bfd-fails-in-restart",
     "The DUT stays in graceful restart when a BFD session fails that shares fate with a control plane",
     on(two_p2p_links), needs("restarter", "bfd"), covers_waiting(bfd_detects, restarter_continues))
{
    Restarting scene(lab, variant, with(lab, shared_fate));
    if (const std::optional<BfdEnd::Failure> failure = fail_in_restart(scene, false)) {
        lab.check(restarter_continues, *failure->last)
            .until(failure->detected + scene.timing().aftermath)
            .dut_never_sends(end_of_restart(lab.trace(), *failure->last));
    }
}

CASE("ospf/restarter/independent-bfd-fails-in-restart",
     "The DUT exits graceful restart when a BFD session fails in which both routers set the C bit", on(two_p2p_links),
     needs("restarter") + independent.needed(), covers_waiting(bfd_detects, restarter_aborts))
{
    Restarting scene(lab, variant, with(lab, independent));
    if (const std::optional<BfdEnd::Failure> failure = fail_in_restart(scene, true)) {
        scene.expect_end_of_help("the BFD session shows that the neighbor no longer forwards", failure->last->time);
        if (scene.expect_exit(restarter_aborts, *failure->last, failure->detected + scene.timing().aftermath) !=
            nullptr) {
            lab.check(restarter_aborts, *failure->last)
                .until(lab.now() + scene.timing().aftermath)
                .reaches(!scene.neighbor().advertised());
        }
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
