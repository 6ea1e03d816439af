// RFC 5882 4.2 and RFC 6213: IS-IS with BFD, outside any restart.
#include "testcases/addresses.hpp"
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* no_tlv_without_bfd = "rfc6213/3/no-bfd-tlv-without-bfd";
constexpr const char* waits_for_bfd = "rfc6213/3.2/adjacency-waits-for-bfd";
constexpr const char* follows_bfd = "rfc6213/3.2/adjacency-follows-bfd";

std::vector<Network> networks()
{
    return {{Role::point_to_point, Levels::two}, {Role::dis, Levels::both}};
}

/// A holding time that outlasts the case, so that only BFD can end the adjacency.
Options with_bfd(const Lab& lab)
{
    const Timing timing(lab.timers(), lab.tolerance());
    return {.holding_time = timing.long_holding_time + std::chrono::ceil<Seconds>(3 * BfdEnd::usual_detection(lab)),
            .bfd = shared_fate};
}

CASE("isis/base/bfd-fails", "The DUT drops a neighbor whose BFD session fails", networks(), needs("bfd"),
     covers(bfd_detects, failure_signaled))
{
    Scene scene(lab, variant, with_bfd(lab));
    scene.converge();
    scene.settle();
    scene.greet("sends a last hello and goes silent");
    scene.neighbor().pause();
    const BfdEnd::Failure failure = scene.bfd().fail();
    for (const Level level : scene.bfd().expect_detection(failure) ? scene.levels() : std::vector<Level>()) {
        lab.check(failure_signaled, *failure.last)
            .until(failure.detected + scene.timing().reaction)
            .reaches(!scene.advertised(level));
    }
}

CASE("isis/base/bfd-shut-down", "The DUT keeps a neighbor that puts its BFD session in state AdminDown", networks(),
     needs("bfd"), covers(admin_down_ignored))
{
    Scene scene(lab, variant, with_bfd(lab));
    scene.converge();
    scene.settle();
    scene.greet("sends a last hello and goes silent, so that a lost adjacency cannot form again");
    scene.neighbor().pause();
    const Record& shutdown = scene.bfd().shut_down();
    for (const Level level : scene.levels()) {
        lab.check(admin_down_ignored, shutdown)
            .until(shutdown.time + BfdEnd::usual_detection(lab) + scene.timing().reaction)
            .keeps(scene.advertised(level));
    }
}

CASE("isis/base/bfd-tlv", "The DUT's hellos have the BFD-enabled TLV on a circuit with BFD, and on no other circuit",
     networks(), needs("bfd", "bfd.tlv"), covers(bfd_tlv_in_hellos, no_tlv_without_bfd))
{
    Scene scene(lab, variant, with_bfd(lab));
    scene.converge();
    const Record& hello = scene.next_hello();
    const Time end = hello.time + 2 * scene.timing().next_hello;
    lab.check(bfd_tlv_in_hellos, hello).until(end).dut_never_sends(hello_with_bfd_tlv(test_link, false));
    lab.check(no_tlv_without_bfd, hello).until(end).dut_never_sends(hello_with_bfd_tlv(witness_link, true));
}

/// The neighbor repeats the DUT's BFD-enabled TLV, and so must have heard that TLV before its own first hello.
void require_bfd(const Scene& scene)
{
    // A router that is still starting may have other rules for its hellos.
    scene.lab().require(!is_starting(scene.circuits().front()), scene.t2() + scene.timing().next_hello);
    scene.step(scene.neighbor(), "has the same BFD-enabled TLV in its hellos as the DUT");

    scene.lab().require_dut(hello_with_bfd_tlv(test_link, true), scene.lab().trace().records.back(),
                            scene.timing().retry + scene.timing().next_hello);
}

/// The DUT's hellos do not acknowledge the neighbor.
judge::Condition shuns_neighbor(const Scene& scene)
{
    const Circuit circuit = scene.circuits().front();
    return scene.is_lan() ? !hears(circuit, mac_on(test_link, neighbor_host))
                          : reports_three_way(circuit, ThreeWayState::down, neighbor_id);
}

judge::Pattern acknowledges_neighbor(const Scene& scene)
{
    const auto read = shuns_neighbor(scene).observe;
    return {.description = "a hello that acknowledges the neighbor",
            .matches = [=](const Record& each) { return !read(each).value_or(judge::Reading{true}).holds; },
            .subject = [=](const Record& each) { return read(each).value_or(judge::Reading{}).subject; }};
}

CASE("isis/base/adjacency-waits-for-bfd",
     "If both routers send the BFD-enabled TLV, the adjacency comes up only after the BFD session", networks(),
     needs("bfd", "bfd.tlv"), covers(waits_for_bfd))
{
    Scene scene(lab, variant, with_bfd(lab));
    require_bfd(scene);
    lab.step("The neighbor does not answer BFD packets.");
    scene.bfd().endpoint().fall_silent();
    if (lab.dut_is_attached()) {
        lab.run_for(BfdEnd::usual_detection(lab) + lab.tolerance()); // An earlier session may still be Up.
    }
    const Record& hello = scene.start_neighbor();
    if (lab.check(waits_for_bfd, hello).within(scene.timing().election).keeps(shuns_neighbor(scene))) {
        lab.step("The neighbor starts to answer BFD packets.");
        scene.bfd().resume();
        lab.require(scene.advertised(scene.levels().front()), scene.timing().recovery + BfdEnd::usual_detection(lab));
    }
}

CASE("isis/base/adjacency-follows-bfd",
     "If both routers send the BFD-enabled TLV, the adjacency is down for as long as the BFD session", networks(),
     needs("bfd", "bfd.tlv"), covers(bfd_detects, follows_bfd))
{
    Scene scene(lab, variant, with_bfd(lab));
    require_bfd(scene);
    scene.converge();
    scene.settle();
    if (const BfdEnd::Failure failure = scene.bfd().fail(); scene.bfd().expect_detection(failure)) {
        if (!lab.check(follows_bfd, *failure.last)
                 .until(failure.detected + scene.timing().next_hello)
                 .reaches(shuns_neighbor(scene))) {
            return;
        }
        for (const judge::Sample& each : sample(lab.trace(), failure.last->session, shuns_neighbor(scene))) {
            if (each.record->number > failure.last->number && each.reading.holds) {
                lab.check(follows_bfd, *each.record)
                    .within(scene.timing().election)
                    .dut_never_sends(acknowledges_neighbor(scene));
                return;
            }
        }
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
