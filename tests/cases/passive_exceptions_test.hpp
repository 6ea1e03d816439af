// The faults of the reference router that `analyze` does not name by default. A test fails for a missing or a stale
// entry.
#pragma once

#include "wire/frame.hpp"

#include <map>
#include <optional>
#include <string>

namespace gracecheck::testcases {

struct Sight {
    std::string named_as; ///< The requirement that `analyze` reports. Empty if it reports none for the fault.
    bool needs_willing_helpers = false;
};

inline const std::map<std::string, Sight>& exceptions()
{
    static const std::map<std::string, Sight> all = [] {
        // A capture shows the effect of these faults. Only the case's control shows the cause.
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
        // A helper's policy can explain these faults.
        for (const char* name : {"enter-helper-mode", "keep-advertising", "keep-dr", "unseen-change-ignored",
                                 "exit-on-topology-change", "refuse-on-pending-change"}) {
            list[name] = {name, true};
        }
        const auto unseen = [&](std::initializer_list<std::string> names) {
            for (const std::string& name : names) {
                list[name] = {};
            }
        };
        // These need probes, or a look at the process.
        unseen({"dut-survives", "stays-on-forwarding-path", "forwarding-untouched", "forwarding-preserved",
                "install-routes", "remove-stale-routes", "spf-excludes-suppressed", "pr-needs-forwarding",
                "t3-expiry-forwarding", "forwarding-unchanged", "routes-as-normal", "no-transit-through-overloaded",
                "no-transit", "own-prefixes-reachable", "no-black-hole"});
        // These are not part of a restart.
        unseen({"lsas-refreshed", "lsas-aged", "lsps-refreshed", "lifetime-counts-down"});
        // This needs a control, because dropping a neighbor is not a fault in itself.
        unseen({"serves-other-neighbors"});
        // These need the authentication key.
        unseen({"packets-authenticated", "wrong-digest-discarded", "old-sequence-discarded", "wrong-password-discarded",
                "wrong-hmac-md5-discarded", "wrong-hmac-sha-discarded"});
        // These need the configuration, or the operator's commands.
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
        // These need T1, the number of its expirations, or T2. A router may give up at the first expiration.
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

inline std::optional<Sight> exception_for(const std::string& fault, wire::Protocol protocol)
{
    // In OSPFv3, this fault only makes a helper accept too much.
    if (fault == "grace-lsa-identity" && protocol == wire::Protocol::ospfv3) {
        return Sight{};
    }
    const auto found = exceptions().find(fault);
    return found != exceptions().end() ? std::optional(found->second) : std::nullopt;
}

} // namespace gracecheck::testcases
