// RFC 3623 3.1, check 4, and Appendix B.2: local policy, and the restart reasons that a policy can depend on.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* policy = "rfc3623/3.1/local-policy";
constexpr const char* support_parameter = "rfc3623/B.2/helper-support-parameter";
constexpr const char* strict_parameter = "rfc3623/B.2/strict-checking-parameter";
constexpr const char* strict_optional = "rfc3623/3.2/strict-checking-optional";

const Record& plain_restart(Scene& scene, Run /*run*/)
{
    return scene.restarter().restart();
}

CASES
{
    using enum RestartReason;
    for (const auto& [name, code] :
         {std::pair("unknown", unknown), std::pair("software-restart", software_restart),
          std::pair("software-upgrade", software_upgrade), std::pair("switchover", switchover)}) {
        const bool planned = code == software_restart || code == software_upgrade;
        add_cases(std::string("ospf/helper/reason-") + name,
                  "The DUT enters helper mode for a grace-LSA with restart reason " +
                      std::to_string(static_cast<int>(code)),
                  on(p2p, dut_dr), planned ? needs("helper") : needs("helper", "helper.unplanned"), covers(enters),
                  [reason = code](Lab& lab, const Network& network) {
                      Scene scene(lab, network);
                      scene.expect_help(enters, scene.restarter().restart({.reason = reason}));
                  });
    }
}

CASE("ospf/helper/policy-never", "The DUT does not enter helper mode when helper mode is disabled",
     on(p2p, dut_dr, dut_bdr), needs("helper", "helper.policy.never"), covers(enters, policy, support_parameter))
{
    if (expect_refusal(lab, variant, policy, plain_restart,
                       [](Run run) { return Options{{.enabled = run == Run::control}}; })) {
        lab.observe(support_parameter, "the DUT has a setting that disables helper mode", lab.checks().back().frames);
    }
}

CASE("ospf/helper/policy-planned-only",
     "When configured to help with planned restarts only, the DUT does not enter helper mode after a neighbor crashes",
     on(p2p, dut_dr), needs("helper", "helper.policy.planned-only"), covers(enters, policy))
{
    // Reasons 0 and 3 may also be given for a planned restart, so the refused restart is a real crash.
    const auto restart = [](Scene& scene, Run run) -> const Record& {
        return run == Run::control ? scene.restarter().restart({.reason = RestartReason::software_upgrade})
                                   : scene.restarter().crash();
    };
    expect_refusal(lab, variant, policy, restart, [](Run) { return Options{{.planned_only = true}}; });
}

CASE("ospf/helper/policy-router-id", "The DUT does not enter helper mode for a Router ID that its policy excludes",
     on(p2p, dut_dr), needs("helper", "helper.policy.router-id"), covers(enters, policy))
{
    expect_refusal(lab, variant, policy, plain_restart, [](Run run) {
        const bool control = run == Run::control;
        return Options{{.refused_router = control ? witness_id : restarter_id,
                        .accepted_routers = {control ? restarter_id : witness_id}}};
    });
}

CASE("ospf/helper/policy-max-period",
     "The DUT does not stay in helper mode for longer than its configured maximum grace period", on(p2p, dut_dr),
     needs("helper", "helper.policy.max-period"), covers(enters, policy))
{
    const Seconds limit = Timing(lab).short_period;
    const Options options{{.max_period = limit}};
    if (Scene control(lab, variant, as_control(options));
        !control.expect_help(enters, control.restarter().restart({.period = limit}))) {
        return;
    }
    // The DUT may refuse the longer grace period, or shorten it.
    Scene scene(lab, variant, options);
    const Record& grace = scene.restarter().restart();
    scene.expect_withdrawal(policy, grace, Timing::latest_expiry(grace.time + limit));
}

CASE("ospf/helper/strict-checking-off",
     "With strict LSA checking off, the DUT stays in helper mode after a topology change", on(p2p, dut_dr),
     needs("helper", "helper.lax-lsa-checking"), covers(enters, strict_parameter, strict_optional))
{
    Scene scene(lab, variant, {{.strict_lsa_checking = false}});
    if (!scene.expect_help(enters, scene.restarter().restart())) {
        return;
    }
    const Record& change = scene.cause(new_external_route());
    if (scene.expect_help_despite(strict_parameter, change)) {
        lab.observe(strict_optional,
                    "with strict LSA checking off, the DUT stayed in helper mode after a topology change",
                    {change.number});
    }
}

CASE("ospf/helper/strict-checking-off-at-entry",
     "With strict LSA checking off, the DUT enters helper mode although the neighbor has not acknowledged a new LSA",
     on(p2p, dut_dr), needs("helper", "helper.lax-lsa-checking"), covers(strict_parameter))
{
    Scene scene(lab, variant, {{.strict_lsa_checking = false}});
    scene.expect_help(strict_parameter, scene.restart_after(new_external_route(), false));
}

} // namespace
} // namespace gracecheck::testcases::ospf
