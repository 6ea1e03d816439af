// RFC 3623 section 5: a graceful restart after a crash.
#include "testcases/ospf/restarter/form.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* optional = "rfc3623/5/unplanned-optional";
constexpr const char* can_be_disabled = "rfc3623/5/unplanned-can-be-disabled";
constexpr const char* support_parameter = "rfc3623/B.1/restart-support-parameter";
constexpr const char* before_hello = "rfc3623/5/grace-lsa-before-hello";
constexpr const char* to_all = "rfc3623/5/grace-lsa-to-all-spf-routers";
constexpr const char* on_all = "rfc3623/5/grace-lsa-on-all-interfaces";
constexpr const char* repeated = "rfc3623/5/grace-lsa-repeated";
constexpr const char* reason = "rfc3623/5/unplanned-reason";

Needs unplanned()
{
    return needs("restarter", "restarter.unplanned");
}

Options supporting_it(const Lab& lab, Options options = {})
{
    options = Restarting::planned(lab, options);
    options.restart = dut::RestartSupport::unplanned;
    return options;
}

/// Checks that a grace-LSA goes to this neighbor after the crash, and returns the frame.
const Record* expect_grace_lsa(Restarting& scene, const Record& launch, const Neighbor& to)
{
    Lab& lab = scene.lab();
    const judge::Pattern grace = any_grace_lsa(to.segment());
    return lab.check(on_all, launch).until(lab.now() + scene.timing().delivery).dut_sends(grace)
               ? lab.await_dut(grace, launch, 0s)
               : nullptr;
}

void check_announcement(Restarting& scene, const Record& launch, const Record& grace)
{
    Lab& lab = scene.lab();
    const Record& hello = lab.require_dut(any_hello(grace.link), launch, scene.timing().adjacency);
    check_rule(lab, grace, hello, check_grace_lsa_before_hello(grace.number, hello.number));
    check_rule(lab, launch, grace, check_unplanned_reason(*own_grace_lsa(grace)));
    if (grace.link == test_link && scene.network().has_dr()) {
        check_rule(lab, launch, grace, check_unplanned_destination(grace.frame.as<wire::OspfDatagram>()->destination));
    }
}

void check_announcements(Lab& lab, const Network& network)
{
    Restarting scene(lab, network, supporting_it(lab));
    const Record& launch = scene.relaunch("crash");
    for (const Neighbor* helper : {&scene.neighbor(), &scene.witness()}) {
        const Record* grace = expect_grace_lsa(scene, launch, *helper);
        if (grace == nullptr) {
            return;
        }
        check_announcement(scene, launch, *grace);
        check_form(scene, launch, *grace, *helper);
        const Record* again = lab.await_dut(any_grace_lsa(helper->segment()), *grace, 0s);
        lab.observe(repeated,
                    again != nullptr ? "the DUT sent the grace-LSA more than once"
                                     : "the DUT sent the grace-LSA only once before its first hello",
                    {grace->number});
    }
}

CASES
{
    const std::string name = "unplanned-grace-lsa";
    const std::string title = "After a crash, the DUT sends a grace-LSA on every interface before any hello";
    add_form_cases(name, title, on(p2p), unplanned(), covers(on_all, before_hello, reason, repeated),
                   check_announcements);
    add_form_cases(name, title, on(dut_dr, dut_drother), unplanned(),
                   covers(on_all, before_hello, reason, repeated, to_all), check_announcements);
}

CASE("ospf/restarter/unplanned-restart", "After a crash, the DUT completes a graceful restart and loses no traffic",
     on(p2p, dut_dr, dut_bdr, normal_area, with_md5), unplanned(),
     covers_waiting(when_adjacent, forwarding_untouched, back_to_normal, optional))
{
    Restarting scene(lab, variant, supporting_it(lab, {.judges_traffic = true}));
    const Record& before = scene.witness().next_hello();
    scene.stall(scene.witness(), Stall::exstart);
    const Record& launch = scene.relaunch("crash");
    if (scene.expect_adjacent() && scene.expect_restarting() &&
        lab.check(forwarding_untouched, before).until(lab.now()).forwards({scene.flow()}, test_link) &&
        scene.expect_completion(scene.release()) != nullptr) {
        lab.observe(optional, "the DUT restarted gracefully after a crash", {launch.number});
        scene.expect_normal_life(back_to_normal);
    }
}

CASE("ospf/restarter/unplanned-off",
     "When configured for planned restarts only, the DUT sends no grace-LSA after a crash", on(p2p), unplanned(),
     covers(on_all, support_parameter, can_be_disabled))
{
    if (Restarting control(lab, variant, supporting_it(lab, as_control()));
        expect_grace_lsa(control, control.relaunch("crash"), control.neighbor()) == nullptr) {
        return;
    }
    const auto crashes_quietly = [&](const Options& options, const char* requirement) {
        Restarting scene(lab, variant, options);
        const Record& launch = scene.relaunch("crash");
        const auto holds = [&, end = lab.now() + scene.timing().delivery](const char* id) {
            return lab.check(id, launch).until(end).dut_never_sends(any_grace_lsa());
        };
        return holds(requirement) && (requirement == can_be_disabled || holds(can_be_disabled));
    };
    // A router that has no such setting still meets section 5 if it can be set not to restart gracefully at all.
    if (!crashes_quietly(Restarting::planned(lab), support_parameter)) {
        crashes_quietly({}, can_be_disabled);
    }
}

} // namespace
} // namespace gracecheck::testcases::ospf
