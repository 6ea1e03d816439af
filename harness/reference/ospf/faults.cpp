// One fault for each requirement that an OSPF case can check.
#include "reference/switches.hpp"

namespace gracecheck::reference {
namespace {

std::vector<Fault> base_faults()
{
    return {
        {"dut-survives", "crashes on a grace-LSA, or on a packet that does not decode"},
        {"serves-other-neighbors", "stops hearing its second link after a grace-LSA or a packet that does not decode"},
        {"normal-after-help", "takes no update from its second link once it has helped"},
        {"adjacency-reforms", "ignores Database Descriptions while it helps"},
        {"lsas-refreshed", "never refreshes its router-LSA"},
        {"lsas-aged", "does not age its neighbours' router-LSAs"},
        {"bad-lsa-checksum", "does not verify the checksums of LSAs"},
        {"bad-packet-checksum", "does not verify the checksums of packets"},
        {"packets-authenticated", "uses another key than it is given"},
        {"wrong-digest-discarded", "does not verify digests"},
        {"old-sequence-discarded", "does not look at cryptographic sequence numbers"},
    };
}

std::vector<Fault> helper_faults()
{
    return {
        {"stays-on-forwarding-path", "removes its routes while it helps"},
        {"keep-advertising", "lists only Full neighbours in its LSAs"},
        {"keep-virtual-link-bit", "sets bit V only for a Full neighbour"},
        {"keep-dr", "leaves a neighbour that it helps out of elections"},
        {"per-segment", "starts to help link by link, but stops on all links at once"},
        {"enter-helper-mode", "never helps"},
        {"only-when-full", "helps a neighbour in any state"},
        {"identify-restarter", "helps the sender of a grace-LSA, or where no address is needed, the one that it names"},
        {"refuse-on-pending-change", "does not look at the retransmission list"},
        {"pending-refresh-allowed", "refuses for any LSA on the retransmission list"},
        {"refuse-expired", "helps for a whole period whatever the grace-LSA's age"},
        {"local-policy", "ignores its policy"},
        {"not-while-restarting", "helps during its own restart, and keeps that up afterwards"},
        {"renewal-updates-period", "ignores a second grace-LSA"},
        {"exit-on-flush", "helps on after the grace-LSA is flushed"},
        {"exit-on-expiry", "lets no grace period run out, a neighbour's or its own"},
        {"exit-on-topology-change", "helps on after a change"},
        {"refresh-is-no-change", "takes every new instance of an LSA for a change"},
        {"unseen-change-ignored", "stops helping for a change that the neighbour would not get"},
        {"exit-recalculates-dr", "keeps a neighbour in elections after the help"},
        {"exit-reoriginates-router-lsa", "keeps a neighbour in its router-LSA after the help"},
        {"exit-reoriginates-network-lsa", "keeps a neighbour in its network-LSA after the help"},
        {"exit-reoriginates-transit-area", "keeps bit V set after the help"},
        {"aggregated-exit", "starts to help on all links at once, but stops link by link"},
        {"no-grace-lsa-no-help", "helps every neighbour that has been Full"},
        {"link-local-scope", "passes a grace-LSA on over another link"},
        {"period-counts-from-age", "counts the period from the grace-LSA's arrival"},
        {"unknown-tlv-ignored", "refuses a grace-LSA with an unknown TLV"},
        {"strict-checking-parameter", "checks LSAs strictly whatever it is set to"},
    };
}

std::vector<Fault> restarter_faults()
{
    return {
        {"no-origination", "originates its router-LSA again as soon as it gets it back"},
        {"own-lsas-accepted", "flushes its router-LSA as soon as it gets it back"},
        {"calculates-routes", "brings no virtual link up while it restarts"},
        {"forwarding-untouched", "installs routes while it restarts"},
        {"dr-role-resumed", "overlooks that a hello names it as DR"},
        {"otherwise-normal", "ignores Database Descriptions while it restarts"},
        {"period-limit", "asks for 3600 s"},
        {"no-flush-on-shutdown", "flushes its router-LSA before it restarts"},
        {"forwarding-preserved", "removes its routes before it restarts"},
        {"grace-lsa-contents", "originates its grace-LSAs with age 60"},
        {"grace-lsa-per-interface", "sends no grace-LSA on its first link"},
        {"grace-lsa-retransmitted", "sends each grace-LSA only once"},
        {"no-early-exit", "ends its restart as soon as it gets a grace-LSA back"},
        {"exit-when-adjacent", "restarts on after all adjacencies are back"},
        {"exit-on-inconsistency", "restarts on after an inconsistent LSA"},
        {"exit-without-own-lsa", "restarts on although a Full neighbour did not have its router-LSA"},
        {"back-to-normal",
         "flushes its router-LSA as it ends a restart, and then takes no update from its second link"},
        {"reoriginate-router-lsas", "keeps an unchanged router-LSA from before the restart"},
        {"reoriginate-network-lsas", "keeps an unchanged network-LSA from before the restart"},
        {"install-routes", "installs no routes after a restart"},
        {"remove-stale-routes", "keeps every route that it has known"},
        {"flush-stale-lsas", "keeps every LSA of its own that it gets back"},
        {"flush-grace-lsas", "leaves its grace-LSAs in place"},
        {"fall-back-without-helper", "restarts on although a neighbour does not help"},
        {"packet-checksum", "begins its grace-LSAs after a crash with a packet whose checksum is wrong"},
        {"unplanned-can-be-disabled", "restarts gracefully after a crash whatever it is set to"},
        {"grace-lsa-before-hello", "says hello first after a crash"},
        {"grace-lsa-to-all-spf-routers", "sends its grace-LSA to AllDRouters after a crash"},
        {"grace-lsa-on-all-interfaces", "sends a grace-LSA on its first link only after a crash"},
        {"unplanned-reason", "gives reason 1 after a crash"},
        {"grace-lsa-identity", "takes any LSA with the right TLVs for a grace-LSA, and in OSPFv2 sends opaque ID 1"},
        {"tlv-padding", "does not pad its restart reason, and needs the grace period to come first"},
        {"period-tlv-present", "leaves the grace period out"},
        {"reason-tlv-present", "leaves the restart reason out"},
        {"no-do-not-age", "sets DoNotAge in its grace-LSAs"},
        {"restart-support-parameter", "sends grace-LSAs although it is set not to restart gracefully"},
        {"restart-interval-parameter", "asks for 200 s whatever it is set to"},
    };
}

std::vector<Fault> faults_of_version(wire::Protocol protocol)
{
    if (protocol == wire::Protocol::ospfv2) {
        return {{"address-tlv-present", "leaves its interface address out"},
                {"wrong-password-discarded", "does not verify passwords"}};
    }
    return {
        {"identified-by-router-id",
         "goes by a neighbour's source address, and refuses a grace-LSA with an address TLV"},
        {"grace-lsa-type", "sets the U-bit in its grace-LSAs"},
        {"link-state-id", "gives its grace-LSAs another ID than the interface's"},
        {"lsa-ids-preserved", "numbers its prefixes anew after a restart"},
        {"interface-ids-preserved", "numbers its interfaces anew after a restart"},
        {"sequence-increases", "begins its cryptographic sequence numbers anew after a restart"},
    };
}

} // namespace

std::vector<Fault> ospf_faults(wire::Protocol protocol)
{
    std::vector<Fault> all;
    for (const std::vector<Fault>& part :
         {base_faults(), helper_faults(), restarter_faults(), faults_of_version(protocol)}) {
        all.insert(all.end(), part.begin(), part.end());
    }
    return all;
}

} // namespace gracecheck::reference
