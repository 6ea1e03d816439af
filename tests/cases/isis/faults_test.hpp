// The IS-IS faults of the reference router that a test treats specially. A test fails for a missing or a stale entry.
#pragma once

#include "tests/cases/sight_test.hpp"

#include <set>

namespace gracecheck::testcases {

inline const std::set<std::string>& isis_faults_without_a_frame()
{
    static const std::set<std::string> names{
        // A packet does not come.
        "purge-on-resigning", "flood-new-lsp", "answer-older-lsp", "retransmit-lsp", "acknowledge-lsp", "synchronize",
        "disallowed-tlv-ignored", "complete-csnps", "floods-all-lsps", "csnp-sender-on-lan", "t3-from-ra", "t3-minimum",
        "t3-from-any-ra", "first-set-only", "zero-lifetime-not-awaited", "expired-lsp-not-awaited", "early-lsp-counts",
        "stale-lsps-purged", "stale-lsps-should-be-purged", "stale-pseudonode-purged", "csnps-while-restarting",
        "pseudonodes-as-normal", "restarting-retry", "restarting-retry-after-ra", "restarting-retry-after-csnp",
        "restarting-t2-expires", "answers-repeat-without-csnps", "floods-only-zeroth", "t3-from-first-ra",
        "purge-does-not-count", "restarting-t2-starts-again", "restarter-aborts",
        // Traffic is lost or misdirected.
        "spf-excludes-suppressed", "pr-needs-forwarding", "t3-expiry-forwarding", "forwarding-unchanged",
        "routes-as-normal", "no-transit-through-overloaded", "no-transit", "own-prefixes-reachable", "no-black-hole",
        "helper-forwards", "routes-survive-update", "ipv6-routes-lost", "no-routes-after-t2",
        "forwards-after-first-level", "routes-follow-lsps", "ecmp-route-lost", "one-path-in-restart",
        "topology-overload-ignored", "unnumbered-route-lost"};
    return names;
}

/// The faults that `analyze` does not name by default.
inline Sights isis_exceptions()
{
    // A capture shows the effect of these faults. Only the case's control shows the cause.
    Sights list{{"optional-fields-ignored", {"adjacency-kept"}},
                {"same-lan-address", {"lan-holding-time"}},
                {"first-set-only", {"restarting-synchronized"}},
                {"zero-lifetime-not-awaited", {"restarting-synchronized"}},
                {"expired-lsp-not-awaited", {"restarting-synchronized"}},
                {"early-lsp-counts", {"restarting-synchronized"}}};
    // A capture shows that the router flooded its LSP too early, and not why.
    for (const char* name : {"waits-for-listed-lsps", "union-of-interfaces", "levels-share-list", "awaits-only-zeroth",
                             "awaits-no-pseudonode", "corrupt-lsp-counts", "awaits-only-last-csnp"}) {
        list[name] = {"no-own-lsps-early"};
    }
    // These need probes, or a look at the process.
    add_unseen(list, {"dut-survives",
                      "spf-excludes-suppressed",
                      "pr-needs-forwarding",
                      "t3-expiry-forwarding",
                      "forwarding-unchanged",
                      "routes-as-normal",
                      "no-transit-through-overloaded",
                      "no-transit",
                      "own-prefixes-reachable",
                      "no-black-hole",
                      "helper-forwards",
                      "routes-survive-update",
                      "ipv6-routes-lost",
                      "no-routes-after-t2",
                      "forwards-after-first-level",
                      "routes-follow-lsps",
                      "ecmp-route-lost",
                      "one-path-in-restart",
                      "topology-overload-ignored",
                      "unnumbered-route-lost"});
    // The monitors have no rule for these. Only the cases judge them.
    add_unseen(list, {"one-remaining-time", "suppresses-both-levels", "t3-from-others-ra", "t3-is-signed",
                      "overload-ends-by-level", "topologies-in-hellos", "dead-link-advertised",
                      "session-survives-restart", "helper-aborts", "restarter-aborts", "failure-before-restart",
                      "no-early-bfd-packet", "bfd-tlv-lost-in-restart"});
    // These are not part of a restart.
    add_unseen(list, {"lsps-refreshed", "lifetime-counts-down", "detection-time-expires", "failure-signaled",
                      "admin-down-ignored", "bfd-tlv-in-hellos", "no-bfd-tlv-without-bfd", "adjacency-waits-for-bfd",
                      "adjacency-follows-bfd"});
    // This needs a control, because dropping a neighbor is not a fault in itself.
    add_unseen(list, {"serves-other-neighbors"});
    // These need the authentication key.
    add_unseen(list, {"wrong-password-discarded", "wrong-hmac-md5-discarded", "wrong-hmac-sha-discarded"});
    // These need the configuration, or the operator's commands.
    add_unseen(list,
               {"pr-sent", "pr-stays-set", "pr-cleared", "sa-on-start", "starts-with-rr", "all-spf-done",
                "t3-only-if-up", "inter-level-information", "stale-lsps-purged", "stale-lsps-should-be-purged",
                "csnps-while-restarting", "holding-time-covers-restart", "bit-set-after-boot", "lsp-at-each-adjacency",
                "lsp-not-empty", "bit-cleared-on-trigger", "second-restart-as-start", "overloaded-after-restart"});
    // These need T1, the number of its expirations, or T2. A router may give up at the first expiration.
    add_unseen(list, {"normal-hellos-inhibited", "waits-for-t1", "starting-ra-is-noted", "t3-from-first-ra"});
    for (const std::string phase : {"restarting-", "starting-"}) {
        for (const char* name :
             {"csnp-is-noted", "lan-no-tlv", "retry", "retry-after-ra", "retry-after-csnp", "gives-up",
              "gives-up-after-ra", "gives-up-after-csnp", "ra-for-other", "partial-csnps", "levels-apart",
              "csnp-of-restarter", "t2-expires", "t2-starts-again", "gap-in-csnps-missed", "one-ra-for-both-levels"}) {
            add_unseen(list, {phase + name});
        }
    }
    return list;
}

} // namespace gracecheck::testcases
