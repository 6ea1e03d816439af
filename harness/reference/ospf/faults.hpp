// The reference router's OSPF faults: one for each requirement that a case can check.
#pragma once

#include "reference/ospf/variations.hpp"
#include "reference/variations.hpp"

namespace gracecheck::reference {

inline constexpr auto ospf_base_faults = std::to_array<SwitchDeclaration>({
    {"dut-survives", "crashes on a grace-LSA, or on a packet that does not decode"},
    {"serves-other-neighbors", "ignores its second link after a grace-LSA or a packet that does not decode"},
    {"normal-after-help", "ignores updates on its second link after it has exited helper mode"},
    {"adjacency-reforms", "ignores Database Description packets in helper mode"},
    {"lsas-refreshed", "never refreshes its router-LSA"},
    {"lsas-aged", "does not age its neighbors' router-LSAs"},
    {"bad-lsa-checksum", "does not verify the checksums of LSAs"},
    {"bad-packet-checksum", "does not verify the checksums of packets"},
    {"packets-authenticated", "authenticates with a key other than the configured key"},
    {"wrong-digest-discarded", "does not verify digests"},
    {"old-sequence-discarded", "does not check cryptographic sequence numbers"},
});

inline constexpr auto ospf_helper_faults = std::to_array<SwitchDeclaration>({
    {"stays-on-forwarding-path", "removes its routes in helper mode"},
    {"keep-advertising", "lists only Full neighbors in its LSAs"},
    {"keep-virtual-link-bit", "sets bit V only for a Full neighbor"},
    {"keep-dr", "leaves the restarting router out of DR elections"},
    {"per-segment", "enters helper mode link by link, but exits helper mode on all links at once"},
    {"enter-helper-mode", "never enters helper mode"},
    {"only-when-full", "helps a neighbor in any state"},
    {"identify-restarter",
     "identifies the restarting router by the sender of the grace-LSA, or by an address TLV that does not apply"},
    {"refuse-on-pending-change", "does not check the retransmission list before it enters helper mode"},
    {"pending-refresh-allowed", "refuses to help if any LSA is on the retransmission list"},
    {"refuse-expired", "helps for a whole grace period whatever the grace-LSA's age"},
    {"local-policy", "ignores its helper policy"},
    {"not-while-restarting", "enters helper mode during its own restart, and stays in helper mode afterwards"},
    {"renewal-updates-period", "ignores a second grace-LSA"},
    {"exit-on-flush", "stays in helper mode after the grace-LSA is flushed"},
    {"exit-on-expiry", "lets no grace period expire, neither a neighbor's nor its own"},
    {"exit-on-topology-change", "stays in helper mode after a topology change"},
    {"refresh-is-no-change", "treats every new instance of an LSA as a topology change"},
    {"unseen-change-ignored", "exits helper mode for a change that would not be flooded to the restarting router"},
    {"exit-recalculates-dr", "keeps a neighbor in DR elections after it has exited helper mode"},
    {"exit-reoriginates-router-lsa", "keeps a neighbor in its router-LSA after it has exited helper mode"},
    {"exit-reoriginates-network-lsa", "keeps a neighbor in its network-LSA after it has exited helper mode"},
    {"exit-reoriginates-transit-area", "keeps bit V set after it has exited helper mode"},
    {"aggregated-exit", "enters helper mode on all links at once, but exits helper mode link by link"},
    {"no-grace-lsa-no-help", "helps every neighbor that has been Full"},
    {"link-local-scope", "floods a grace-LSA onto another link"},
    {"period-counts-from-age", "counts the grace period from the grace-LSA's arrival"},
    {"unknown-tlv-ignored", "refuses a grace-LSA with an unknown TLV"},
    {"strict-checking-parameter", "uses strict LSA checking even when that is disabled"},
});

inline constexpr auto ospf_restarter_faults = std::to_array<SwitchDeclaration>({
    {"no-origination", "re-originates its router-LSA as soon as it receives the old instance"},
    {"own-lsas-accepted", "flushes its router-LSA as soon as it receives the old instance"},
    {"calculates-routes", "brings no virtual link up while it restarts"},
    {"forwarding-untouched", "installs routes while it restarts"},
    {"dr-role-resumed", "does not resume the DR role when a hello names it as DR"},
    {"otherwise-normal", "ignores Database Description packets while it restarts"},
    {"period-limit", "asks for a grace period of 3600 s"},
    {"no-flush-on-shutdown", "flushes its router-LSA before it restarts"},
    {"forwarding-preserved", "removes its routes before it restarts"},
    {"grace-lsa-contents", "originates its grace-LSAs with age 60"},
    {"grace-lsa-per-interface", "sends no grace-LSA on its first link"},
    {"grace-lsa-retransmitted", "sends each grace-LSA only once"},
    {"no-early-exit", "exits graceful restart as soon as it receives its own grace-LSA"},
    {"exit-when-adjacent", "stays in graceful restart after all adjacencies are back"},
    {"exit-on-inconsistency", "stays in graceful restart after an inconsistent LSA"},
    {"exit-without-own-lsa", "stays in graceful restart although a Full neighbor did not have its router-LSA"},
    {"back-to-normal",
     "flushes its router-LSA when it exits graceful restart, and then ignores updates on its second link"},
    {"reoriginate-router-lsas", "keeps an unchanged router-LSA from before the restart"},
    {"reoriginate-network-lsas", "keeps an unchanged network-LSA from before the restart"},
    {"install-routes", "installs no routes after a restart"},
    {"remove-stale-routes", "keeps every route that it has known"},
    {"flush-stale-lsas", "does not flush its stale LSAs after a restart"},
    {"flush-grace-lsas", "does not flush its grace-LSAs"},
    {"fall-back-without-helper", "stays in graceful restart although a neighbor does not help"},
    {"packet-checksum", "sends its first grace-LSA after a crash in a packet with a wrong checksum"},
    {"unplanned-can-be-disabled", "restarts gracefully after a crash even when that is disabled"},
    {"grace-lsa-before-hello", "sends a hello before its grace-LSA after a crash"},
    {"grace-lsa-to-all-spf-routers", "sends its grace-LSA to AllDRouters after a crash"},
    {"grace-lsa-on-all-interfaces", "sends a grace-LSA on its first link only after a crash"},
    {"unplanned-reason", "gives restart reason 1 after a crash"},
    {"grace-lsa-identity", "treats any LSA with the right TLVs as a grace-LSA, and in OSPFv2 sends opaque ID 1"},
    {"tlv-padding", "does not pad its restart reason TLV, and requires the grace period TLV to come first"},
    {"period-tlv-present", "leaves the grace period TLV out of its grace-LSAs"},
    {"reason-tlv-present", "leaves the restart reason TLV out of its grace-LSAs"},
    {"no-do-not-age", "sets DoNotAge in its grace-LSAs"},
    {"restart-support-parameter", "sends grace-LSAs although graceful restart is disabled"},
    {"restart-interval-parameter", "asks for a grace period of 200 s whatever is configured"},
});

inline constexpr auto ospfv2_faults = std::to_array<SwitchDeclaration>({
    {"address-tlv-present", "leaves the IP interface address TLV out of its grace-LSAs"},
    {"wrong-password-discarded", "does not verify passwords"},
});

inline constexpr auto ospfv3_faults = std::to_array<SwitchDeclaration>({
    {"identified-by-router-id", "identifies a neighbor by source address, and refuses a grace-LSA with an address TLV"},
    {"grace-lsa-type", "sets the U-bit in its grace-LSAs"},
    {"link-state-id", "gives its grace-LSAs a Link State ID other than the Interface ID"},
    {"lsa-ids-preserved", "gives its prefixes other Link State IDs after a restart"},
    {"interface-ids-preserved", "gives its interfaces other Interface IDs after a restart"},
    {"sequence-increases", "resets its cryptographic sequence numbers after a restart"},
});

/// The name of an OSPF fault or variation.
using OspfSwitch = NameIn<ospf_base_faults, ospf_helper_faults, ospf_restarter_faults, ospfv2_faults, ospfv3_faults,
                          ospf_variations, ospf_quantities, common_quantities>;

} // namespace gracecheck::reference
