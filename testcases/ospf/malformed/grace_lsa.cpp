// Grace-LSAs that no correct router sends, and grace-LSAs with boundary values.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* serves_others = "gracecheck/robustness/serves-other-neighbors";

using Tlvs = std::vector<GraceTlv>;

// Where each TLV stands before a defect is applied.
constexpr std::size_t period = 0;
constexpr std::size_t reason = 1;
constexpr std::size_t address = 2;

/// A departure from a valid grace-LSA, at any of its layers.
struct Defect {
    void (*tlvs)(Tlvs&) = nullptr;
    void (*lsa)(Lsa&) = nullptr;       ///< The LSA's length and checksum are made to fit afterwards.
    void (*packet)(Packet&) = nullptr; ///< Nothing in the LSA is made to fit afterwards.
};

LinkStateUpdate& update_in(Packet& packet)
{
    return std::get<LinkStateUpdate>(packet.body);
}

LsaHeader& header_in(Packet& packet)
{
    return update_in(packet).lsas.at(0).header;
}

/// The restarter sends one grace-LSA, in OSPFv2 with all three TLVs, and goes down. `what` describes the defect.
const Record& restart_with(Scene& scene, const Defect& defect, const std::string& what)
{
    Neighbor& restarter = scene.restarter();
    GraceLsa body = restarter.grace_tlvs();
    body.tlvs.resize(address);
    if (scene.version() == Version::v2) {
        body.tlvs.push_back(interface_address_tlv(restarter.address()));
    }
    if (defect.tlvs != nullptr) {
        defect.tlvs(body.tlvs);
    }
    Lsa lsa = restarter.grace_lsa(body, 1s);
    if (defect.lsa != nullptr) {
        defect.lsa(lsa);
    }
    speaker::Transmission transmission = restarter.frame(LinkStateUpdate{{sealed(lsa)}});
    if (defect.packet != nullptr) {
        defect.packet(std::get<wire::OspfDatagram>(transmission.frame.payload).packet);
    }

    restarter.next_hello();
    restarter.go_down();
    const bool valid = defect.tlvs == nullptr && defect.lsa == nullptr && defect.packet == nullptr;
    return valid ? scene.lab().send(transmission, restarter.says("sends a valid grace-LSA"))
                 : scene.lab().send_malformed(transmission, restarter.says("sends a grace-LSA " + what));
}

/// "v2/name" and "v3/name" are for one version only.
std::string id_for(const std::string& name)
{
    const std::size_t slash = name.find('/');
    return slash == std::string::npos ? "ospf/malformed/" + name
                                      : "ospf" + name.substr(0, slash) + "/malformed" + name.substr(slash);
}

/// The RFCs do not say what to do with such a grace-LSA. The DUT may help or not, but must keep serving the witness.
void survives(const std::string& name, const std::string& what, const Defect& defect,
              const std::vector<Network>& networks = on(p2p, dut_dr))
{
    add_cases(id_for(name), "The DUT survives a grace-LSA " + what, networks, needs("helper"), covers(serves_others),
              [=](Lab& lab, const Network& network) {
                  Scene scene(lab, network);
                  const Record& sent = restart_with(scene, defect, what);
                  scene.expect_end_of_help("the DUT need not help the neighbor, which is down", sent.time);
                  // With both neighbors gone, the DUT would have nobody to send its new router-LSA to.
                  const judge::Condition served = both(scene.witness().advertised(), hears(witness_link, witness_id));
                  if (!lab.check(serves_others, sent).within(scene.timing().detection).keeps(served)) {
                      return;
                  }
                  lab.observe(serves_others,
                              lab.holds(scene.restarter().advertised())
                                  ? "the DUT entered helper mode for the sender"
                                  : "the DUT did not enter helper mode for the sender",
                              {sent.number});

                  const LsaKey key = new_external_route().cause(scene.witness().router());
                  const Record& update = lab.next_sent(update_with(witness_link, key), scene.timing().reaction);
                  lab.step(scene.witness().says("floods a new AS-external-LSA"), update);
                  lab.check(serves_others, update)
                      .within(scene.timing().delivery)
                      .dut_sends(acknowledgment_of(witness_link, *carried(update, key)));
              });
}

/// A requirement says that such a grace-LSA must not start helper mode.
void refused(const std::string& name, const std::string& what, const char* requirement, const Defect& defect)
{
    add_cases(id_for(name), "The DUT does not enter helper mode for a grace-LSA " + what, on(p2p, dut_dr),
              needs("helper"), covers(enters, requirement), [=](Lab& lab, const Network& network) {
                  expect_refusal(lab, network, requirement, [&](Scene& scene, Run run) -> const Record& {
                      return restart_with(scene, run == Run::control ? Defect{} : defect, what);
                  });
              });
}

CASES // Missing TLVs.
{
    survives("no-tlvs", "with no TLVs", {[](Tlvs& t) { t.clear(); }});
    survives("missing-period", "with no grace period", {[](Tlvs& t) { t.erase(t.begin() + period); }});
    survives("missing-reason", "with no restart reason", {[](Tlvs& t) { t.erase(t.begin() + reason); }});
    survives("v2/missing-address", "with no interface address", {[](Tlvs& t) { t.erase(t.begin() + address); }},
             on(dut_dr));
}

CASES // Short and long TLVs.
{
    survives("empty-period", "whose grace period TLV has length 0", {[](Tlvs& t) { t[period].value.clear(); }});
    survives("short-period", "whose grace period TLV has length 2", {[](Tlvs& t) { t[period].value = {0, 90}; }});
    survives("long-period", "whose grace period TLV has length 8", {[](Tlvs& t) { t[period].value.resize(8); }});
    survives("empty-reason", "whose restart reason TLV has length 0", {[](Tlvs& t) { t[reason].value.clear(); }});
    survives("long-reason", "whose restart reason TLV has length 4", {[](Tlvs& t) { t[reason].value = {0, 0, 0, 1}; }});
    survives("v2/short-address", "whose interface address TLV has length 3",
             {[](Tlvs& t) { t[address].value.resize(3); }});
    survives("v2/long-address", "whose interface address TLV has length 16",
             {[](Tlvs& t) { t[address].value.resize(16); }});
    survives("unpadded-reason", "whose restart reason TLV is not padded",
             {[](Tlvs& t) { t[reason].padding = wire::Bytes(); }});
    survives("nonzero-padding", "whose padding is not zero", {[](Tlvs& t) { t[reason].padding = {0xff, 0xff, 0xff}; }});
}

CASES // Repeated TLVs.
{
    survives("repeated-period", "with two different grace periods",
             {[](Tlvs& t) { t.push_back(grace_period_tlv(1s)); }});
    survives("repeated-reason", "with two different restart reasons",
             {[](Tlvs& t) { t.push_back(restart_reason_tlv(RestartReason::unknown)); }});
    survives("v2/repeated-address", "with two different interface addresses",
             {[](Tlvs& t) { t.push_back(interface_address_tlv(address_on(test_link, 99).address)); }});
    survives("many-tlvs", "with about 150 grace period TLVs", {[](Tlvs& t) { t.resize(152, GraceTlv(t[period])); }});
}

CASES // Lengths that overrun.
{
    survives("overrunning-first-tlv", "whose first TLV claims 65535 octets",
             {[](Tlvs& t) { t[period].length = 0xffff; }});
    survives("overrunning-last-tlv", "whose last TLV runs past the end of the LSA",
             {[](Tlvs& t) { t.back().length = 8; }});
    survives("cut-tlv-value", "that ends after a TLV's header",
             {.lsa = [](Lsa& l) { l.body.resize(l.body.size() - 4); }});
    survives("cut-tlv-header", "that ends within a TLV's header",
             {.lsa = [](Lsa& l) { l.body.resize(l.body.size() - 6); }});
    survives("overrunning-lsa", "that runs past the end of its packet",
             {.packet = [](Packet& p) { header_in(p).length += 64; }});
    survives("lsa-length-zero", "of length 0", {.packet = [](Packet& p) { header_in(p).length = 0; }});
    survives("overrunning-lsa-count", "in an update that claims 1000 LSAs",
             {.packet = [](Packet& p) { update_in(p).count = 1000; }});
}

CASES // Boundary values.
{
    refused("period-zero", "with a grace period of 0 s", "rfc3623/3.1/refuse-expired",
            {[](Tlvs& t) { t[period] = grace_period_tlv(0s); }});
    refused("max-age", "that arrives at MaxAge", "rfc3623/3.1/refuse-expired",
            {.lsa = [](Lsa& l) { l.header.age = max_age; }});
    survives("period-1801", "with a grace period of 1801 s", {[](Tlvs& t) { t[period] = grace_period_tlv(1801s); }});
    survives("period-top-bit", "with a grace period of 2^31 s",
             {[](Tlvs& t) { t[period] = grace_period_tlv(0x80000000s); }});
    survives("period-all-ones", "with a grace period of 2^32-1 s",
             {[](Tlvs& t) { t[period] = grace_period_tlv(0xffffffffs); }});
    survives("reason-4", "with the undefined restart reason 4", {[](Tlvs& t) { t[reason].value = {4}; }});
    survives("reason-255", "with the undefined restart reason 255", {[](Tlvs& t) { t[reason].value = {255}; }});
    survives("v2/address-zero", "with the interface address 0.0.0.0",
             {[](Tlvs& t) { t[address] = interface_address_tlv({}); }});
    survives("v2/address-of-dut", "with the DUT's own interface address",
             {[](Tlvs& t) { t[address] = interface_address_tlv(address_on(test_link, dut_host).address); }});
    survives("do-not-age", "with DoNotAge set", {.lsa = [](Lsa& l) { l.header.age |= do_not_age; }});
    survives("v2/opaque-id-1", "with opaque ID 1", {.lsa = [](Lsa& l) { ++l.header.key.id.value; }});
    survives("reserved-sequence-number", "with sequence number 0x80000000",
             {.lsa = [](Lsa& l) { l.header.sequence = initial_sequence_number - 1; }});
}

CASE("ospf/malformed/period-1800", "The DUT enters helper mode for the longest recommended grace period, 1800 s",
     on(p2p, dut_dr), needs("helper", "helper.any-period"), covers(enters))
{
    Scene scene(lab, variant);
    scene.expect_help(enters, scene.restarter().restart({.period = 1800s}));
}

CASES // Checksums and flooding scope.
{
    refused("bad-lsa-checksum", "with a wrong checksum", "rfc2328/13/bad-lsa-checksum",
            {.packet = [](Packet& p) { header_in(p).checksum ^= 0x0101U; }});
    refused("v2/bad-packet-checksum", "in a packet with a wrong checksum", "rfc2328/D.5.1/bad-packet-checksum",
            {.packet = [](Packet& p) { p.checksum = checksum_of(p) ^ 0x0101U; }});
    refused("v3/bad-packet-checksum", "in a packet whose checksum omits the IPv6 pseudo-header",
            "rfc5340/4.2.2/bad-packet-checksum", {.packet = [](Packet& p) { p.checksum = checksum_of(p); }});
    refused("v2/area-scope", "of area scope", "rfc3623/A/grace-lsa-identity",
            {.lsa = [](Lsa& l) { l.header.key.type = LsType::area_opaque; }});
    refused("v2/other-opaque-type", "with a wrong opaque type", "rfc3623/A/grace-lsa-identity",
            {.lsa = [](Lsa& l) { l.header.key.id = opaque_id(254, 0); }});
    refused("v2/as-scope", "of AS scope", "rfc3623/A/grace-lsa-identity",
            {.lsa = [](Lsa& l) { l.header.key.type = LsType::as_opaque; }});
    refused("v3/other-function-code", "with a wrong function code", "rfc3623/A/grace-lsa-identity",
            {.lsa = [](Lsa& l) { l.header.key.type = v3_type(0x1ffe); }});
    survives("v3/area-scope", "of area scope", {.lsa = [](Lsa& l) { l.header.key.type = v3_type(0x200b); }});
    survives("v3/as-scope", "of AS scope", {.lsa = [](Lsa& l) { l.header.key.type = v3_type(0x400b); }});
    survives("v3/reserved-scope", "of the reserved scope",
             {.lsa = [](Lsa& l) { l.header.key.type = v3_type(0x600b); }});
    survives("v3/u-bit", "with the U-bit set", {.lsa = [](Lsa& l) { l.header.key.type = v3_type(0x800b); }});
    survives("v3/other-link-state-id", "whose Link State ID is not the Interface ID",
             {.lsa = [](Lsa& l) { ++l.header.key.id.value; }});
}

} // namespace
} // namespace gracecheck::testcases::ospf
