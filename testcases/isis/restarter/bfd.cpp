// RFC 5882 4.3: a restarting router that runs BFD with a helper.
#include "judge/bfd.hpp"

#include "testcases/addresses.hpp"
#include "testcases/isis/restarting.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* no_early_packet = "rfc5882/4.3.2.2/no-early-bfd-packet";

std::vector<Network> networks()
{
    return {{Role::point_to_point, Levels::two}, {Role::dis, Levels::both}};
}

CASE("isis/restarter/restart-with-bfd", "The DUT sends its RR before the first BFD packet of a new session", networks(),
     restarter() + needs("bfd"), covers(no_early_packet, synchronized, bfd_measured))
{
    Restarting scene(lab, variant, Phase::restarting, {.bfd = shared_fate});
    const Record& before = scene.next_hello();
    const Record& first = scene.begin();
    if (lab.await_dut(hello_with(scene.circuits().front(), {.pr = true}), before, 0s) != nullptr) {
        throw Unsupported("the case needs a restart that the DUT does not announce with PR");
    }
    // A session that has outlasted the routing software stays Up, and its packets do no harm.
    judge::Pattern early = judge::bfd::packet(test_link, false);
    early.description = "a BFD packet of a new session before its first RR";
    early.matches = [is_not_up = early.matches, request = scene.first_request(first).number](const Record& each) {
        return each.number < request && is_not_up(each) &&
               each.frame.as<wire::BfdDatagram>()->packet.your_discriminator == 0;
    };
    if (lab.check(no_early_packet, lab.before_launch()).until(lab.now() + 1ms).dut_never_sends(early) &&
        scene.expect_prompt_lsps(synchronized, first, first.time)) {
        lab.run_for(BfdEnd::usual_detection(lab));
        scene.bfd().report_since(before);
    }
}

// A helper that misses the TLV in a hello no longer requires BFD (RFC 6213 section 4).
CASE("isis/restarter/bfd-tlv", "The DUT's hellos have the BFD-enabled TLV throughout the restart", networks(),
     restarter() + needs("bfd", "bfd.tlv"), covers(synchronized, bfd_tlv_in_hellos))
{
    Restarting scene(lab, variant, Phase::restarting, {.bfd = shared_fate});
    const Record& before = scene.next_hello();
    if (const Record& first = scene.begin(); scene.expect_prompt_lsps(synchronized, first, first.time)) {
        lab.check(bfd_tlv_in_hellos, before).until(lab.now()).dut_never_sends(hello_with_bfd_tlv(test_link, false));
    }
}

CASE("isis/restarter/restart-with-independent-bfd",
     "A BFD session in which the DUT sets the C bit stays Up through the DUT's restart", networks(),
     restarter() + independent.needed(), covers(synchronized, session_survives))
{
    Restarting scene(lab, variant, Phase::restarting, {.bfd = independent});
    const Record& before = scene.next_hello();
    if (const Record& first = scene.begin(); scene.expect_prompt_lsps(synchronized, first, first.time)) {
        lab.run_for(BfdEnd::usual_detection(lab));
        scene.bfd().expect_up_since(before);
    }
}

CASE("isis/restarter/independent-bfd-fails-in-restart",
     "The DUT ends its restart when a BFD session fails in which both routers set the C bit",
     on(Network(Role::point_to_point, Levels::two)),
     restarter() + independent.needed() + since_rfc3847() + time_to_wait(3),
     covers(no_lsps_early, bfd_detects, restarter_aborts))
{
    // Only BFD may end the adjacency with the neighbor, which goes silent.
    Restarting scene(lab, variant, Phase::restarting, {.holding_time = 2 * lab.timers().t2, .bfd = independent});
    scene.block();
    const Record& first = scene.begin();
    if (!scene.expect_no_lsps(no_lsps_early, first, scene.end_of_wait())) {
        return;
    }
    if (!scene.bfd().await_up(0s)) {
        throw Unsupported("the case needs a DUT that has a BFD session during its restart");
    }
    scene.silence(scene.neighbor());
    lab.expect_loss("the BFD session shows that the neighbor no longer forwards", lab.now());
    const BfdEnd::Failure failure = scene.bfd().fail();
    const Time deadline = failure.detected + scene.timing().completion;
    if (scene.bfd().expect_detection(failure) &&
        scene.expect_before_t2(restarter_aborts, *failure.last, deadline,
                               scene.earlier().new_version(Level::two, false))) {
        lab.check(restarter_aborts, *failure.last)
            .until(deadline + scene.timing().reaction)
            .reaches(!scene.advertised(Level::two));
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
