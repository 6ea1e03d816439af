// One fault for each requirement that an IS-IS case can check.
#include "reference/switches.hpp"

namespace gracecheck::reference {
namespace {

std::vector<Fault> base_faults()
{
    return {
        {"dut-survives", "crashes on a hello with any but the plainest Restart TLV"},
        {"serves-other-neighbors",
         "stops hearing its second circuit after a PDU with any but the plainest Restart TLV"},
        {"link-to-pseudonode", "leaves pseudonodes out of its LSP"},
        {"pseudonode-lsp", "leaves itself out of its pseudonode LSP"},
        {"purge-on-resigning", "does not send the purge of its pseudonode LSP"},
        {"lsp-follows-adjacency", "never advertises the neighbours on its first circuit"},
        {"lsps-refreshed", "never refreshes its LSPs"},
        {"lifetime-counts-down", "does not age other systems' LSPs"},
        {"flood-new-lsp", "passes no LSP on over its second circuit"},
        {"answer-older-lsp", "ignores an older LSP"},
        {"dis-sends-csnps", "leaves out the last CSNP of each set"},
        {"retransmit-lsp", "sends an LSP only once"},
        {"acknowledge-lsp", "sends no PSNP"},
        {"synchronize", "does not send every second LSP of a large database"},
        {"p2p-holding-time", "uses its own holding time for a point-to-point neighbour"},
        {"lan-holding-time", "uses its own holding time for a LAN neighbour"},
        {"lan-adjacency", "has a LAN adjacency with whomever it hears"},
        {"three-way-handshake", "has a point-to-point adjacency with whomever it hears"},
        {"dis-election", "takes every neighbour's priority as 0"},
        {"wrong-password-discarded", "does not verify cleartext passwords"},
        {"wrong-hmac-md5-discarded", "does not verify HMAC-MD5"},
        {"wrong-hmac-sha-discarded", "does not verify HMAC-SHA"},
        {"disallowed-tlv-ignored", "discards an LSP or SNP that has a Restart TLV"},
        {"ordinary-hello-without-capability", "discards a hello that has a Restart TLV"},
    };
}

std::vector<Fault> helper_faults()
{
    return {
        {"tlv-in-every-hello", "sends the Restart TLV only when a flag is set"},
        {"valid-flag-combinations", "sets PA together with RA"},
        {"remaining-time-present", "sends the flags alone"},
        {"neighbor-id-present", "names nobody in its RA and PA"},
        {"optional-fields-omitted", "always sends a remaining time"},
        {"optional-fields-ignored", "ignores an RR that names a system"},
        {"invalid-flags-ignored", "acts on each flag of an invalid combination"},
        {"three-octet-tlv", "sends a Restart TLV of one octet when no flag is set"},
        {"adjacency-kept", "reinitializes the adjacency on RR"},
        {"hold-time-refreshed", "never refreshes the holding time on RR"},
        {"hold-time-refreshed-once", "refreshes the holding time on every RR"},
        {"hold-time-never-refreshed", "refreshes the holding time on RR"},
        {"restart-mode-cleared", "stays in restart mode after a normal hello"},
        {"restart-mode-has-no-effect", "keeps the adjacency on a normal hello in restart mode, whatever that says"},
        {"immediate-ra", "holds its RA back until the next regular hello"},
        {"ra-updates-three-way", "keeps the neighbour's old circuit ID in its RA"},
        {"ra-remaining-time", "reports five seconds less than remain"},
        {"ra-names-restarter", "names itself in its RA"},
        {"ra-before-lsps", "floods first and acknowledges afterwards"},
        {"complete-csnps", "sends no CSNP on RR"},
        {"floods-all-lsps", "floods only its own LSPs on RR"},
        {"csnp-sender-on-lan", "counts restarting and incapable routers when it decides who sends CSNPs"},
        {"dis-unchanged", "leaves a restarting router out of the DIS election"},
        {"lan-id-ignored", "takes the LAN ID from a hello with RR"},
        {"ra-without-adjacency", "does not answer an RR from a stranger"},
        {"same-lan-address", "matches an RR to an adjacency by the system ID alone"},
        {"suppress-adjacency", "ignores SA"},
        {"suppression-lasts", "suppresses only for the first three hellos with SA"},
        {"new-adjacency-suppressed", "heeds SA only if it begins when the adjacency is up"},
        {"unsuppress-adjacency", "goes on suppressing when SA is cleared"},
        {"spf-excludes-suppressed", "routes over a suppressed adjacency"},
        {"pa-sent", "does not answer PR"},
        {"pr-refreshes", "does not refresh the holding time on PR"},
        {"pr-sets-holding-time", "goes by the hello's holding time on PR"},
        {"pr-refreshes-once", "refreshes the holding time on every PR"},
        {"pa-remaining-time", "keeps the adjacency twice as long as its PA says"},
        {"pa-names-restarter", "names itself in its PA"},
        {"plan-cancelled", "keeps the long holding time when PR is cleared"},
        {"planned-state-maintained", "promises the time that PR asks for, but ends the adjacency after the usual one"},
        {"restarting-dis-dropped", "keeps a DIS in Planned Restart State through LSP updates"},
    };
}

/// The state tables of a restarting and a starting router have these in common.
std::vector<Fault> t1_faults()
{
    return {
        {"answers-rr", "does not answer RR"},
        {"csnp-is-noted", "cancels T1 on CSNPs alone"},
        {"ra-after-csnp", "overlooks an RA that follows the CSNPs"},
        {"csnp-after-ra", "overlooks CSNPs that follow the RA"},
        {"no-tlv", "keeps T1 running on a point-to-point hello without the TLV"},
        {"lan-no-tlv", "cancels T1 on a LAN hello without the TLV"},
        {"retry", "waits three times T1 when nothing has come"},
        {"retry-after-ra", "waits three times T1 once an RA has come"},
        {"retry-after-csnp", "waits three times T1 once the CSNPs have come"},
        {"gives-up", "never gives up when nothing has come"},
        {"gives-up-after-ra", "never gives up once an RA has come"},
        {"gives-up-after-csnp", "never gives up once the CSNPs have come"},
        {"ra-for-other", "takes an RA for another router as its own"},
        {"partial-csnps", "takes any CSNP for a complete set"},
        {"levels-apart", "takes the CSNPs of one level for those of both"},
        {"csnp-of-restarter", "counts the CSNPs of a neighbour that is restarting"},
        {"t2-expires", "lets T2 run for ever"},
        {"synchronized", "does not notice that it is synchronized after a wait, or with a large database"},
    };
}

std::vector<Fault> restarter_faults()
{
    return {
        {"pr-sent", "does not announce a planned restart"},
        {"pr-remaining-time", "asks for no time in its PR"},
        {"pr-stays-set", "sets PR in one hello only"},
        {"pr-cleared", "keeps PR set when the plan is cancelled"},
        {"proceeds-after-pa", "starts with SA in place of the planned restart"},
        {"pr-needs-forwarding", "loses its routes in the restart that it announced"},
        {"rr-on-restart", "sends no RR on its second circuit"},
        {"three-way-init", "restarts in three-way state Down"},
        {"up-on-ra", "stays Initializing on an RA"},
        {"wrong-circuit-id-ignored", "comes up on a hello that echoes another circuit ID"},
        {"lan-id-kept", "has another LAN ID after a restart"},
        {"normal-hellos-inhibited", "sends normal hellos while T1 runs"},
        {"force-reinitialization", "leaves an incapable neighbour's adjacency up"},
        {"accept-ra-without-id", "ignores an RA that names nobody"},
        {"lan-no-tlv-cancels", "keeps T1 running on a LAN hello without the TLV"},
        {"t3-from-ra", "ignores the remaining time of an RA"},
        {"t3-minimum", "sets T3 from the last RA"},
        {"t3-only-if-up", "sets T3 from a helper that has no adjacency with it"},
        {"t3-from-any-ra", "sets T3 only from a helper that has an adjacency with it"},
        {"t3-expires", "floods its LSPs without the overload bit when T3 expires"},
        {"t3-expiry-hellos", "goes on sending RR when T3 has expired"},
        {"t3-expiry-forwarding", "does not update its routes when T3 expires"},
        {"overload-until-t2", "clears the overload bit two seconds after T3 has expired"},
        {"all-spf-done", "keeps the overload bit and its old routes after the restart"},
        {"waits-for-listed-lsps", "does not wait for the LSPs that the CSNPs list"},
        {"union-of-interfaces", "waits only for what the last interface listed"},
        {"first-set-only", "also waits for what later CSNPs list"},
        {"zero-lifetime-not-awaited", "waits for an LSP that is listed as purged"},
        {"expired-lsp-not-awaited", "waits for an LSP beyond its lifetime"},
        {"early-lsp-counts", "waits for an LSP that came before the CSNPs"},
        {"waits-for-t1", "is synchronized as soon as one interface is"},
        {"no-own-lsps-early", "originates its LSPs as soon as it restarts"},
        {"waits-for-other-level", "floods each level's LSP when that level is synchronized"},
        {"inter-level-information", "leaves the level 1 prefixes out of its first level 2 LSP"},
        {"holding-time-covers-restart", "takes longer to restart than its holding time"},
        {"own-lsps-not-purged", "purges its old LSPs while it restarts"},
        {"stale-lsps-purged", "does not send the purge of an old fragment"},
        {"stale-lsps-should-be-purged", "does not send the purge of an old fragment"},
        {"stale-pseudonode-purged", "does not send the purge of an old pseudonode"},
        {"csnps-while-restarting", "sends no CSNP while it restarts"},
        {"csnp-own-entries", "lists an LSP of its own that it has not sent"},
        {"forwarding-unchanged", "updates its routes while it restarts"},
    };
}

std::vector<Fault> starter_faults()
{
    return {
        {"sa-on-start", "starts without SA"},
        {"starts-with-rr", "starts without RR"},
        {"sa-hello-when-up", "sends no hello between an adjacency coming up and the first RR"},
        {"rr-only-after-t1", "runs T1 before there is an adjacency"},
        {"starting-ra-is-noted", "cancels T1 on an RA alone"},
        {"starting-adjacency-up", "sends its overloaded LSP only after its CSNPs"},
        {"sa-until-synchronized", "clears SA when T1 is cancelled"},
        {"overload-until-synchronized", "clears the overload bit when T1 is cancelled"},
        {"pseudonodes-as-normal", "holds its pseudonode LSP back while it starts"},
        {"routes-as-normal", "installs no routes while it starts"},
        {"bit-set-after-boot", "ignores the configured overload time"},
        {"lsp-at-each-adjacency", "sends its overloaded LSP only after its CSNPs"},
        {"lsp-not-empty", "advertises nothing while it is overloaded"},
        {"bit-cleared-on-trigger", "stays overloaded for ever"},
        {"no-transit-through-overloaded", "routes through an overloaded router"},
        {"no-transit", "routes through an overloaded router"},
        {"own-prefixes-reachable", "has no route to an overloaded router's prefixes"},
        {"no-black-hole", "routes through an overloaded router whose adjacency has come back"},
    };
}

} // namespace

const std::vector<Fault>& isis_faults()
{
    static const std::vector<Fault> all = [] {
        std::vector<Fault> list;
        for (const std::vector<Fault>& group : {base_faults(), helper_faults(), restarter_faults(), starter_faults()}) {
            list.insert(list.end(), group.begin(), group.end());
        }
        for (const std::string phase : {"restarting", "starting"}) {
            for (const Fault& fault : t1_faults()) {
                list.push_back({phase + "-" + fault.name, "while " + phase + ", " + fault.description});
            }
        }
        return list;
    }();
    return all;
}

} // namespace gracecheck::reference
