// The faults of the reference router that `analyze` does not name by default. It names every other.
#pragma once

#include <map>
#include <string>

namespace gracecheck::testcases {

struct Sight {
    std::string named_as; ///< Empty if it finds nothing.
    bool needs_willing_helpers = false;
};

inline const std::map<std::string, Sight>& exceptions()
{
    static const std::map<std::string, Sight> all = [] {
        // Only the case's control shows the cause of these, and a capture the effect.
        std::map<std::string, Sight> list{{"identify-restarter", {"no-grace-lsa-no-help"}},
                                          {"identified-by-router-id", {"enter-helper-mode", true}},
                                          {"pending-refresh-allowed", {"enter-helper-mode", true}},
                                          {"unknown-tlv-ignored", {"enter-helper-mode", true}},
                                          {"refresh-is-no-change", {"keep-advertising", true}},
                                          {"optional-fields-ignored", {"adjacency-kept"}},
                                          {"same-lan-address", {"lan-holding-time"}},
                                          {"first-set-only", {"restarting-synchronized"}},
                                          {"zero-lifetime-not-awaited", {"restarting-synchronized"}},
                                          {"expired-lsp-not-awaited", {"restarting-synchronized"}},
                                          {"early-lsp-counts", {"restarting-synchronized"}}};
        // A helper's policy may call for these.
        for (const char* name : {"enter-helper-mode", "keep-advertising", "keep-dr", "unseen-change-ignored",
                                 "exit-on-topology-change", "refuse-on-pending-change"}) {
            list[name] = {name, true};
        }
        const auto unseen = [&](std::initializer_list<std::string> names) {
            for (const std::string& name : names) {
                list[name] = {};
            }
        };
        // It takes probes, or a look at the process.
        unseen({"dut-survives", "stays-on-forwarding-path", "forwarding-untouched", "forwarding-preserved",
                "install-routes", "remove-stale-routes", "spf-excludes-suppressed", "pr-needs-forwarding",
                "t3-expiry-forwarding", "forwarding-unchanged", "routes-as-normal", "no-transit-through-overloaded",
                "no-transit", "own-prefixes-reachable", "no-black-hole"});
        // They are no part of a restart.
        unseen({"lsas-refreshed", "lsas-aged", "lsps-refreshed", "lifetime-counts-down"});
        // It takes a control: to drop a neighbour is no fault in itself.
        unseen({"serves-other-neighbors"});
        // It takes the key.
        unseen({"packets-authenticated", "wrong-digest-discarded", "old-sequence-discarded", "wrong-password-discarded",
                "wrong-hmac-md5-discarded", "wrong-hmac-sha-discarded"});
        // It takes the configuration, or knowing what the operator has asked for.
        unseen({"local-policy",
                "strict-checking-parameter",
                "per-segment",
                "aggregated-exit",
                "unplanned-can-be-disabled",
                "restart-support-parameter",
                "restart-interval-parameter",
                "pr-sent",
                "pr-stays-set",
                "pr-cleared",
                "sa-on-start",
                "starts-with-rr",
                "all-spf-done",
                "t3-only-if-up",
                "inter-level-information",
                "stale-lsps-purged",
                "stale-lsps-should-be-purged",
                "csnps-while-restarting",
                "holding-time-covers-restart",
                "bit-set-after-boot",
                "lsp-at-each-adjacency",
                "lsp-not-empty",
                "bit-cleared-on-trigger"});
        // It takes T1, the number of its expirations, or T2: to give up at the first expiration is legal.
        unseen({"normal-hellos-inhibited", "waits-for-t1", "starting-ra-is-noted"});
        for (const std::string phase : {"restarting-", "starting-"}) {
            for (const char* name : {"csnp-is-noted", "lan-no-tlv", "retry", "retry-after-ra", "retry-after-csnp",
                                     "gives-up", "gives-up-after-ra", "gives-up-after-csnp", "ra-for-other",
                                     "partial-csnps", "levels-apart", "csnp-of-restarter", "t2-expires"}) {
                unseen({phase + name});
            }
        }
        return list;
    }();
    return all;
}

} // namespace gracecheck::testcases
