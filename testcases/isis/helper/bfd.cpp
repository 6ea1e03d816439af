// RFC 5882 4.3 and RFC 8706 3.2.3: a helper whose BFD session with the neighbor fails.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* failure_first = "rfc5882/4.3.2.2/failure-before-restart";
constexpr const char* may_ignore = "rfc8706/3.2.3/bfd-down-ignored";

std::vector<Network> networks()
{
    return {{Role::point_to_point, Levels::two}, {Role::dis, Levels::both}};
}

/// Returns the failure if the DUT detects it.
std::optional<BfdEnd::Failure> fail(const Helping& scene)
{
    scene.lab().expect_loss("the BFD session has failed", scene.lab().now());
    const BfdEnd::Failure failure = scene.bfd().fail();
    return scene.bfd().expect_detection(failure) ? std::optional(failure) : std::nullopt;
}

void expect_drop(const Helping& scene, const char* requirement)
{
    const std::optional<BfdEnd::Failure> failure = fail(scene);
    if (!failure) {
        return;
    }
    for (const Level level : scene.levels()) {
        scene.lab()
            .check(requirement, *failure->last)
            .until(failure->detected + scene.timing().reaction)
            .reaches(!scene.advertised(level));
    }
}

void report_choice(const Helping& scene, const char* requirement)
{
    if (const std::optional<BfdEnd::Failure> failure = fail(scene)) {
        scene.lab().run_until(failure->detected + scene.timing().reaction);
        scene.lab().observe(requirement,
                            scene.lab().holds(scene.up(scene.levels().front()))
                                ? "the DUT kept the adjacency after the BFD session failed"
                                : "the DUT dropped the adjacency after the BFD session failed",
                            {failure->last->number});
    }
}

/// The neighbor announces a planned restart, and goes silent. Returns whether the DUT has answered.
bool plan(Helping& scene)
{
    scene.go_silent();
    const Record& request = scene.send(
        scene.neighbor(), {.pr = true, .remaining_time = seconds_field<std::uint16_t>(scene.holding_time())});
    return scene.expect_answer("rfc8706/4.1/pa-sent", request, {.pa = true}) != nullptr;
}

CASE("isis/helper/bfd-fails-before-restart",
     "The DUT drops a restart-capable neighbor whose BFD session fails before any RR or PR", networks(),
     needs("helper", "bfd"), covers(bfd_detects, failure_first))
{
    Helping scene(lab, variant, {.bfd = shared_fate});
    scene.go_silent();
    expect_drop(scene, failure_first);
}

CASE("isis/helper/bfd-fails-in-restart",
     "The DUT may drop a neighbor in restart mode when a BFD session fails that shares fate with a control plane",
     networks(), needs("helper", "bfd"), covers(immediate_ra, bfd_detects, unplanned_continues))
{
    Helping scene(lab, variant, {.bfd = shared_fate});
    scene.go_silent();
    if (scene.expect_ra(scene.request()) != nullptr) {
        report_choice(scene, unplanned_continues);
    }
}

CASE("isis/helper/bfd-fails-in-planned-restart",
     "The DUT may ignore the failure of a BFD session with a neighbor in Planned Restart State", networks(),
     needs("helper", "bfd") + only_rfc8706(), covers("rfc8706/4.1/pa-sent", bfd_detects, may_ignore))
{
    if (Helping scene(lab, variant, {.bfd = shared_fate}); plan(scene)) {
        report_choice(scene, may_ignore);
    }
}

CASE("isis/helper/independent-bfd-fails-in-restart",
     "The DUT drops a neighbor in restart mode when a BFD session fails in which both routers set the C bit",
     networks(), needs("helper") + independent.needed(), covers(immediate_ra, bfd_detects, helper_aborts))
{
    Helping scene(lab, variant, {.bfd = independent});
    scene.go_silent();
    if (scene.expect_ra(scene.request()) != nullptr) {
        expect_drop(scene, helper_aborts);
    }
}

CASE("isis/helper/independent-bfd-fails-in-planned-restart",
     "The DUT drops a neighbor in Planned Restart State when a BFD session fails in which both routers set the C bit",
     networks(), needs("helper") + independent.needed() + only_rfc8706(),
     covers("rfc8706/4.1/pa-sent", bfd_detects, helper_aborts))
{
    if (Helping scene(lab, variant, {.bfd = independent}); plan(scene)) {
        expect_drop(scene, helper_aborts);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
