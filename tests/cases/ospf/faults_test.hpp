// The OSPF faults of the reference router that a test treats specially. A test fails for a missing or a stale entry.
#pragma once

#include "tests/cases/sight_test.hpp"

#include <set>

namespace gracecheck::testcases {

inline const std::set<std::string>& ospf_faults_without_a_frame()
{
    static const std::set<std::string> names{
        // A packet does not come.
        "normal-after-help", "calculates-routes", "grace-lsa-per-interface", "grace-lsa-retransmitted",
        "exit-when-adjacent", "exit-on-inconsistency", "exit-without-own-lsa", "fall-back-without-helper",
        "grace-lsa-on-all-interfaces", "consistency-in-one-area", "stuck-after-second-start", "waits-for-passive-area",
        "stuck-after-helping", "waits-for-grace-lsa", "restarter-aborts", "newer-own-lsa-replaced",
        // Traffic is lost or misdirected.
        "stays-on-forwarding-path", "forwarding-untouched", "forwarding-preserved", "install-routes",
        "remove-stale-routes", "routes-need-full-neighbor", "route-gap-at-exit", "external-routes-lost",
        "old-restart-timer-runs", "late-route-not-reinstalled", "ecmp-route-lost", "one-path-in-restart"};
    return names;
}

/// The faults that `analyze` does not name by default.
inline Sights ospf_exceptions()
{
    // A capture shows the effect of these faults. Only the case's control shows the cause.
    Sights list{{"identify-restarter", {"no-grace-lsa-no-help"}},
                {"identified-by-router-id", {"enter-helper-mode", true}},
                {"pending-refresh-allowed", {"enter-helper-mode", true}},
                {"unknown-tlv-ignored", {"enter-helper-mode", true}},
                {"refresh-is-no-change", {"keep-advertising", true}},
                {"unsigned-grace-sequence", {"keep-advertising", true}},
                {"restarts-only-once", {"no-origination"}},
                {"unnumbered-not-awaited", {"no-origination"}},
                {"no-restart-after-abort", {"no-origination"}}};
    // A helper's policy can explain these further faults too.
    list.insert({{"helps-only-once", {"enter-helper-mode", true}},
                 {"no-help-after-abort", {"enter-helper-mode", true}},
                 {"second-outage-ends-help", {"keep-advertising", true}},
                 {"old-grace-timer-runs", {"keep-advertising", true}},
                 {"change-ignored-while-full", {"exit-on-topology-change", true}},
                 {"unnumbered-not-helped", {"enter-helper-mode", true}},
                 {"own-c-bit-ignored", {"planned-restart-continues", true}},
                 {"neighbor-c-bit-ignored", {"planned-restart-continues", true}},
                 {"any-area-ends-help-unseen", {"unseen-change-ignored", true}}});
    // A capture proves a change only if the helper floods it to the restarting router, which is down in these cases.
    add_unseen(list, {"change-ends-one-help", "first-router-lsa-only"});
    // A helper's policy can explain these faults.
    for (const char* name : {"enter-helper-mode", "keep-advertising", "keep-dr", "unseen-change-ignored",
                             "exit-on-topology-change", "refuse-on-pending-change", "planned-restart-continues"}) {
        list[name] = {name, true};
    }
    // No neighbor shows whether the router is still in helper mode.
    add_unseen(list, {"summaries-need-full-backbone"});
    // These need probes, or a look at the process.
    add_unseen(list, {"dut-survives", "stays-on-forwarding-path", "forwarding-untouched", "forwarding-preserved",
                      "install-routes", "remove-stale-routes", "routes-need-full-neighbor", "route-gap-at-exit",
                      "external-routes-lost", "old-restart-timer-runs", "late-route-not-reinstalled", "ecmp-route-lost",
                      "one-path-in-restart"});
    // The monitors have no rule for this. Only the case judges it.
    add_unseen(list, {"backup-resumes-as-dr", "max-metric-stays", "own-change-ignored", "dead-link-advertised",
                      "new-neighbor-ignored", "stuck-after-helping", "newer-own-lsa-replaced",
                      "session-survives-restart", "helper-aborts", "restarter-aborts", "restarter-continues"});
    // The cases keep a neighbor in Loading, and the restart ends so soon that a late LSA could explain the capture.
    add_unseen(list, {"default-route-originated-early", "range-flushed", "opaque-lsas-flushed"});
    // These are not part of a restart.
    add_unseen(list, {"lsas-refreshed", "lsas-aged", "dr-elected", "loading-done", "lsa-follows-full",
                      "externals-not-refreshed", "detection-time-expires", "failure-signaled", "admin-down-ignored"});
    // This needs a control, because dropping a neighbor is not a fault in itself.
    add_unseen(list, {"serves-other-neighbors"});
    // These need the authentication key.
    add_unseen(list, {"packets-authenticated", "wrong-digest-discarded", "old-sequence-discarded",
                      "wrong-password-discarded"});
    // These need the configuration, or the operator's commands.
    add_unseen(list, {"local-policy", "strict-checking-parameter", "per-segment", "aggregated-exit",
                      "unplanned-can-be-disabled", "restart-support-parameter", "restart-interval-parameter",
                      "policy-change-ignored"});
    return list;
}

} // namespace gracecheck::testcases
