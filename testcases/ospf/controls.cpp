#include "testcases/ospf/controls.hpp"

namespace gracecheck::testcases::ospf {
namespace {

using Control = void (*)(Scene&);

/// A DUT that does not help after an unusual grace-LSA may not help after a plain one either.
void plain_grace_lsa(Scene& scene)
{
    scene.expect_help(enters, scene.restarter().restart());
}

/// A DUT that outstays a renewed or aged grace period may outstay a plain grace period too.
void plain_expiry(Scene& scene)
{
    const Record& grace = scene.restarter().restart({.period = scene.timing().short_period});
    scene.expect_withdrawal(help_expires, grace, Timing::latest_expiry(scene.restarter().expiry(grace)));
}

/// A DUT that drops the returning neighbor after a harmless event may do the same without the event.
void plain_return(Scene& scene)
{
    const Record& grace = scene.restarter().restart();
    if (scene.expect_help(enters, grace) && scene.complete_restart(scene.restarter())) {
        scene.expect_kept(keeps_advertising, grace, scene.restarter().advertised(),
                          scene.lab().now() + scene.timing().reaction);
    }
}

Control control_for(const Proceedings& so_far)
{
    if (so_far.has_dropped_on_return) {
        return plain_return;
    }
    const std::vector<judge::Check>& checks = so_far.lab->checks();
    const auto failed = std::ranges::find_if(checks, judge::is_broken);
    if (failed == checks.end() || failed->requirement.id == keeps_advertising) {
        return nullptr;
    }
    const auto presupposes = [&](const char* id) {
        return std::ranges::count(failed->requirement.presupposes, id) > 0;
    };
    if (presupposes(help_expires) && so_far.is_help_over) {
        return plain_expiry;
    }
    const auto is_entry = [](const judge::Check& each) { return each.requirement.id == enters; };
    return presupposes(enters) && std::ranges::none_of(checks, is_entry) ? plain_grace_lsa : nullptr;
}

} // namespace

void run_control_if_needed(const Proceedings& so_far, const Options& options)
{
    const Control control = options.restart == dut::RestartSupport::none ? control_for(so_far) : nullptr;
    if (control == nullptr) {
        return;
    }
    Lab& lab = *so_far.lab;
    try {
        Scene scene(lab, so_far.network, as_control(options));
        lab.at_end([&] { control(scene); });
        lab.finish();
    } catch (const Inconclusive&) {
        lab.step("The control cannot be set up, and so explains nothing.");
    }
}

} // namespace gracecheck::testcases::ospf
