#include "dissect/rules.hpp"

namespace gracecheck::dissect {
namespace {

// A transit link names the Designated Router's interface, which the checks do not, so all the links stand for it.
constexpr std::string_view with_neighbor =
    "LSA{own} > Attached Router={0} | LSA{own} > Link=* to {0}, * | LSA{own} > Links[Link=transit *]";
constexpr std::string_view without_neighbor =
    "LSA{own} > Attached Routers[!Attached Router={0}] | LSA=network-LSA *, MaxAge{own} > LS age"
    " | LSA{own} > Links[!Link=* to {0}, *]";

// clang-format off
constexpr auto ospf_rules = std::to_array<Rule>({
    {"* => it did not", ""},

    // What the sender's LSAs list.
    {"* list* %/% => its % 0x% is flushed",
     "LSA={2} *, 0x{3}, MaxAge{own}[Link State ID={0}] > LS age"
     " | LSA={2} *, 0x{3}, MaxAge{own}[Prefix={0}/{1}] > LS age"},
    {"* => its % 0x% is flushed", "LSA={0} *, 0x{1}, MaxAge{own} > LS age"},
    {"* => its % 0x% does not decode", "LSA={0} *, 0x{1}{own} > Malformed"},
    {"* => its router-LSA 0x% lists bit %", "LSA=router-LSA *, 0x{0}{own} > {1}=set"},
    {"* => its router-LSA 0x% does not list bit %", "LSA=router-LSA *, 0x{0}{own} > {1}=clear"},
    // The words do not say which of several parallel links is "this" one.
    {"* => its router-LSA 0x% * this * link to %", "LSA=router-LSA *, 0x{0}{own}[!Advertising Router={1}] > Links"},
    {"* => its router-LSA 0x% lists a %", "LSA=router-LSA *, 0x{0}{own} > Link={1}, *"},
    {"* => its router-LSA 0x% does not list a %", "LSA=router-LSA *, 0x{0}{own} > Links[!Link={1}, *]"},
    {"* => its network-LSA 0x% lists %", "LSA=network-LSA *, 0x{0}{own} > Attached Router={1}"},
    {"* => its network-LSA 0x% does not list %",
     "LSA=network-LSA *, 0x{0}{own} > Attached Routers[!Attached Router={1}]"},
    {"* => its % 0x% lists %/%",
     "LSA={0} *, 0x{1}{own} > Prefix={2}/{3} | LSA={0} {2} of *, 0x{1}{own} > Link State ID,Network Mask"},
    {"it keeps bit V set * => none of *", "LSA=router-LSA *{own}[!Link=virtual *] > V=clear"},
    {"it clears bit V * => the bit is still set", "LSA=router-LSA *{own} > V=set"},
    {"it goes on advertising % while * => it stops *", without_neighbor},
    {"it helps on after a change that % would * => it stops *", without_neighbor},
    {"it helps % => it stops *", without_neighbor},
    {"it * => % has been silent *, and its LSA still lists it", with_neighbor},
    {"it * => % does not hear it, and its LSA still lists it", with_neighbor},
    {"it does not help %, which * => its LSA lists *", with_neighbor},
    {"it drops %, which * => its LSA still lists *", with_neighbor},
    {"it * => * its LSA still lists it", "LSA{own} > Attached Routers | LSA{own} > Links"},

    // Hellos.
    {"* => its hello names % as DR", "Designated Router*={0}"},
    {"* => its hello names % as BDR", "Backup Designated Router*={0}"},
    {"it becomes DR again* => its hello names %", "Designated Router*={0}"},
    {"it elects another DR * => *its hello still names it", "Designated Router*"},
    {"* a hello that names * as DR => it did", "Designated Router*"},
    {"* => its hello lists %", "Neighbors > Neighbor*={0}"},
    {"* => its hello does not list %", "OSPF*[!Router ID={0}] > Neighbors[!Neighbor*={0}]"},
    {"* Interface ID * => it* has %", "OSPF*=Hello > Interface ID={0}"},
    {"* has a sequence number above * => it has %", "OSPF*=Hello > Cryptographic*={0}"},
    {"* sequence numbers rising => % follows *", "Cryptographic*={0}"},
    {"* verifies with the key *", "Authentication Data,Message digest,Password | Authentication"},

    // The form of a grace-LSA.
    {"the packet with the grace-LSA has the right checksum *", "OSPF*[TLVs] > Checksum"},
    {"the grace-LSA is of type 9 * => it is the link-local *", "{grace} > Link State ID"},
    {"the grace-LSA is of type 9 * => it is so", "{grace} > LS type,Link State ID"},
    {"the grace-LSA is of type *", "{grace} > LS type"},
    {"the grace-LSA has the ID *", "{grace} > Link State ID"},
    {"DoNotAge is clear *", "{grace} > LS age"},
    {"the grace-LSA's age *", "{grace} > LS age"},
    {"it originates its grace-LSA with age 0 *", "{grace} > LS age"},
    {"the grace-LSA is a row of *", "{grace} > TLVs > Malformed | {grace} > TLVs"},
    {"the grace-LSA has a period *", "{grace} > Grace Period | {grace} > TLVs"},
    {"* => it asks for % s", "{grace} > Grace Period={0} s | {grace} > TLVs[!Grace Period]"},
    {"the grace-LSA has a reason *", "{grace} > Graceful restart reason | {grace} > TLVs"},
    {"the restart reason is *", "{grace} > Graceful restart reason | {grace} > TLVs"},
    {"* => it gives reason %", "{grace} > Graceful restart reason={0} *"},
    {"the grace-LSA has the interface address *", "{grace} > IP interface address | {grace} > TLVs"},
    {"* => it goes to %", "Destination Address={0}"},
    {"* => it sends it to AllDRouters", "Destination Address=224.0.0.6 | Destination Address=ff02::6"},
    {"* => the hello came first", "OSPF*=Hello > Type"},
    {"* => its hello is ahead by*", "OSPF*=Hello > Type"},
    {"the grace-LSA comes ahead of *", "{grace}"},
    {"it sends its grace-LSA before any hello *", "{grace}"},
    {"it floods a grace-LSA only on * => it sends that of % *", "LSA=grace-LSA * of {0}, *"},

    // LSAs that are sent.
    {"* => its age went from % s to % s", "LSA=router-LSA * > LS age={1} s"},
    {"it keeps the Link State ID * for % => it has %", "LSA{own}[Prefix={0}] > Link State ID={1}"},
    {"* otherwise than before => it sent the % 0x%", "LSA={0}, 0x{1} > Link State ID"},
    {"* => it sent a flush of the % 0x%", "LSA={0}, 0x{1}, MaxAge > LS age"},
    {"* new instance * => it sent the % 0x%", "LSA={0}, 0x{1} > LS sequence number"},
    {"* => it sent the % 0x%", "LSA={0}, 0x{1}"},
    {"* => it flushes its %-LSA*", "LSA={0}-LSA *, MaxAge{own} > LS age"},
    {"* => it originates * %-LSA*", "LSA={0}-LSA *{own}[!LS age=*MaxAge*] > LS sequence number"},
    {"it flushes its grace-LSAs * => it does", "LSA=grace-LSA *, MaxAge{own} > LS age"},
    {"it flushes its grace-LSAs * still in place *", "{grace} > LS age"},
    {"it originates its % anew *", "LSA={0} *{own}[!LS age=*MaxAge*] > LS sequence number"},
    {"* a flush of the % => it did", "LSA={0}, *, MaxAge > LS age"},
    {"* a newer instance of the % in area * => it did", "LSA={0}, *{own} > LS sequence number"},
    {"* a newer instance of the % => it did", "LSA={0}, *{own} > LS sequence number"},
    {"* an update with the % 0x% => it did", "LSA={0}, 0x{1}[!Advertising Router={sender}]"},
    {"* an update with the % => it did", "LSA={0}, *[!Advertising Router={sender}]"},
    {"* an acknowledgment of the % => it did", "OSPF*=LS Ack > LSA header={0}, *"},
    {"* a Database Description that lists the % => it did", "LSA header={0}, *"},
    {"* a request for the % => it did", "Request={0}"},
    {"* => it has not got beyond ExStart *", "I=set"},
    {"* the last Database Description * => it did", "Flags[I=clear][M=clear] > M"},
});

constexpr auto isis_rules = std::to_array<Rule>({
    {"* => it did not", ""},

    // Adjacencies, as hellos show them.
    {"* => its hello reports % with no neighbour",
     "Point-to-Point*[!Neighbor System ID] > Adjacency Three-Way State={0}"},
    {"* => its hello reports % with %", "Point-to-Point*[Neighbor System ID={1}] > Adjacency Three-Way State={0}"},
    {"* => its hello has no three-way option", "IS-IS=P2P hello > TLVs[!Point-to-Point*]"},
    {"* => its hello lists %", "LAN Address={0}"},
    {"* => its hello does not list %",
     "IS-IS=*LAN hello[!LAN Address={0}] > IS Neighbours | IS-IS=*LAN hello > TLVs[!LAN Address]"},
    {"* => its hello has LAN ID %", "LAN ID={0}"},
    {"it keeps the LAN ID * => its hello has %", "LAN ID={0}"},
    {"* => it still names itself as DIS", "LAN ID"},
    {"the RA's three-way option has * => it has %", "IS-IS[RA=set] > Neighbor Extended Local Circuit ID={0}"},
    {"it echoes the circuit ID * => it echoes %", "Neighbor Extended Local Circuit ID={0}"},
    {"* => it is no longer up*", "Adjacency Three-Way State=Down | Adjacency Three-Way State=Initializing"},
    {"* => its hello does not have it up", "Adjacency Three-Way State=Down | Adjacency Three-Way State=Initializing"},
    {"* => it is still up *", "Adjacency Three-Way State=Up | IS-IS=*LAN hello > IS Neighbours"},
    {"* => the adjacency stays up", "Adjacency Three-Way State=Up"},
    {"* => its hello has * up", "Adjacency Three-Way State=Up"},
    {"* => its answer has it up", "Adjacency Three-Way State=Up"},
    {"it brings the adjacency up * => it does", "Adjacency Three-Way State=Up"},
    {"it begins in three-way state *", "Adjacency Three-Way State"},
    {"the first hello is not in three-way state *", "IS-IS[RR=set] > Adjacency Three-Way State"},
    {"* hello in *state Down* => it d*", "Adjacency Three-Way State=Down"},
    {"* with its usual holding time => it did", "IS-IS[!Flags=*(*] > Holding Time"},

    // The Restart TLV. Where a check says all that a hello's TLV has, other hellos never get as far as these rules.
    {"* => its hello has no Restart TLV", "IS-IS=*hello > TLVs"},
    {"* without a well-formed Restart TLV => it did", "Restart TLV=malformed | IS-IS=*hello > TLVs[!Restart TLV]"},
    {"* => it has one only while a flag is set", "IS-IS=*hello > TLVs[!Restart TLV]"},
    {"* => one has % octets, *", "Restart TLV > Length={0}"},
    {"it has a well-formed Restart TLV * => all *", "Restart TLV"},
    {"* a hello with a Restart TLV => it did", "Restart TLV"},
    {"* a Restart TLV whose length is not % => it did", "Restart TLV[!Length={0}] > Length"},
    {"it sends a Restart TLV of three octets *", "Restart TLV > Length"},
    {"* with several flags set, other * => it did",
     "Restart TLV[!Flags=*(RR, SA)] > Flags=*,* > RR,RA,SA,PR,PA=set"},
    {"it sets no two flags together *", "Restart TLV > Flags"},
    {"it ignores a Restart TLV with several *", "Restart TLV > RA,PA=set"},
    {"* without a remaining time => it did", "Restart TLV[RA,PR,PA=set][!Remaining Time]"},
    {"* without a system ID => it did", "Restart TLV[RA,PA=set][!Restarting Neighbor*]"},
    {"* its flags do not call for*",
     "Restart TLV[!RA,PR,PA=set] > Remaining Time,Restarting Neighbor* | Restart TLV[PR=set] > Restarting Neighbor*"},
    {"* as remaining, * => its hello *", "Remaining Time | Restart TLV"},
    {"it gives a remaining time *", "Remaining Time | Restart TLV"},
    {"it asks for time to restart *", "Remaining Time | Restart TLV"},
    {"the PR asks for *", "Restart TLV[PR=set] > Remaining Time"},
    {"* => it reports % s, and * later % s", "Remaining Time={1} s"},
    {"* => it reports % s; *", "Restart TLV[RA,PA=set] > Remaining Time"},
    {"* names * => its hello has *", "Restarting Neighbor* | Restart TLV"},
    {"it gives a system ID *", "Restarting Neighbor* | Restart TLV"},
    {"it acknowledges the request * => it does so *", "RA,PA=set"},
    {"it acknowledges the request * => its next hello*", "Restart TLV > Flags"},
    {"it sets % in its first hello *", "Restart TLV > {0}"},
    {"the first hello has RR set *", "RR"},
    {"the DUT's hellos have SA * RR * => its hello *", "RR,SA"},
    {"* hello with * => its hello has *", "Restart TLV > {flags}"},
    {"* hello with * => it did", "Restart TLV{wished}[!Flags=*RR, RA*] > {flags}"},
    {"* => it s* RR *", "RR=set"},
    {"* => the first that has it up has RR too", "RR=set"},
    {"* => it sends normal hellos between *", "RR=clear"},
    {"* => it starts with SA", "SA=set"},
    {"* => SA is still set *", "SA=set"},
    {"* => it clears SA before *", "SA=clear"},

    // What LSPs list.
    {"* => its level % *, is purged *", "IS-IS=L{0} LSP{version} > Remaining Lifetime=0 s"},
    {"* => its level % pseudonode LSP, *, lists %", "IS-IS=L{0} LSP{version}[!LSP ID=*.00-*] > Neighbor={1}, *"},
    {"* => its level % LSP %, *, lists %", "IS-IS=L{0} LSP{version}[LSP ID={1}-*] > Neighbor={2}, *"},
    {"* => its level % pseudonode LSP, *, does not list %",
     "IS-IS=L{0} LSP{version}[!LSP ID=*.00-*][!Neighbor={1}, *] > Extended IS*,IS Neighbours"
     " | IS-IS=L{0} LSP{version}[!LSP ID=*.00-*] > TLVs[!Neighbor]"},
    {"* => its level % LSP %, *, does not list %",
     "IS-IS=L{0} LSP{version}[LSP ID={1}-*][!Neighbor={2}, *] > Extended IS*,IS Neighbours"
     " | IS-IS=L{0} LSP{version}[LSP ID={1}-*] > TLVs[!Neighbor]"},
    {"* list %/% *=> its level % LSPs list it", "IS-IS=L{2} LSP > Prefix={0}/{1}, *"},
    {"* list %/% *=> its level % LSPs do not list it",
     "IS-IS=L{2} LSP[!Prefix={0}/{1}, *] > Extended IP*,IP Internal* | IS-IS=L{2} LSP > TLVs[!Prefix={0}/{1}, *]"},
    {"it leaves % out of its LSPs * => * list* it*", "{lsp} > Neighbor={0}*"},
    {"it advertises % once SA is clear => it does", "{lsp} > Neighbor={0}*"},
    {"it advertises % once SA is clear => it does not*", "{lsp} > TLVs[!Neighbor={0}*]"},

    // The overload bit.
    {"* => its level % LSP, *, has the bit %", "IS-IS=L{0} LSP{version}[LSP ID=*.00-00] > Overload bit={1}*"},
    {"* its level % LSP with the overload bit % => it did", "IS-IS=L{0} LSP > Overload bit={1}*"},
    {"the first LSP has the overload bit *", "Overload bit"},
    {"* => it floods its LSP without the overload bit before it has the level * LSP %",
     "{lsp} > Overload bit=clear | LSP Entry={0}, *"},
    {"the overloaded LSP precedes *", "Overload bit=set*"},
    {"* => the CSNP comes first", "IS-IS=* CSNP > PDU Type"},
    {"it sends its LSP with the overload bit ahead * => it does", "{lsp} > Overload bit=set*"},

    // LSPs and SNPs that are sent.
    {"* => its remaining lifetime went from % s to % s", "IS-IS=* LSP > Remaining Lifetime={1} s"},
    {"* a purge of level % LSP % => it did", "IS-IS=L{0} LSP[LSP ID={1}] > Remaining Lifetime=0 s"},
    {"* a purge of one of its own LSPs => it did", "IS-IS=* LSP > Remaining Lifetime=0 s"},
    {"* => it purges % before *", "IS-IS=* LSP[LSP ID={0}] > Remaining Lifetime=0 s"},
    {"* => % is still in place *", "IS-IS=* LSP[LSP ID={0}] > Remaining Lifetime"},
    {"* a new version of one of its level % LSPs => it did", "IS-IS=L{0} LSP > Sequence Number"},
    {"* a level % pseudonode LSP of its own => it did", "IS-IS=L{0} LSP[!LSP ID=*.00-*] > LSP ID"},
    {"* a PSNP that acknowledges level % LSP % => it did", "IS-IS=L{0} PSNP > LSP Entry={1}, *"},
    {"* level % LSP % => it did", "IS-IS=L{0} LSP > LSP ID={1}"},
    {"* a CSNP that lists a version * => it did", "IS-IS=* CSNP > LSP Entries"},
    {"it lists only versions * => it lists % with *", "LSP Entry={0}, *"},
    {"* => its CSNPs do not list %", "IS-IS=* CSNP > TLVs[!LSP ID={0}]"},
    {"* => its CSNPs *", "Start LSP ID,End LSP ID"},
    {"it covers every LSP ID *", "Start LSP ID,End LSP ID"},
    {"it answers the request with * CSNPs => it does", "Start LSP ID,End LSP ID"},
});
// clang-format on

} // namespace

std::span<const Rule> rules_for(wire::Protocol protocol)
{
    return protocol == wire::Protocol::isis ? std::span<const Rule>(isis_rules) : ospf_rules;
}

} // namespace gracecheck::dissect
