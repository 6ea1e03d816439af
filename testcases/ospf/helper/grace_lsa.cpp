// RFC 3623 Appendix A: the legal forms of a grace-LSA, its age and its scope.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* unknown_ignored = "rfc3623/A/unknown-tlv-ignored";
constexpr const char* padding = "rfc3623/A/tlv-padding";
constexpr const char* counts_from_age = "rfc3623/A/period-counts-from-age";
constexpr const char* link_local = "rfc3623/A/link-local-scope";

constexpr std::uint16_t unknown_type = 0x8001;

using Tlvs = std::vector<GraceTlv>;

void add_legal_form(const std::string& name, const std::string& title, const std::vector<Network>& networks,
                    const char* requirement, void (*edit)(Tlvs&))
{
    add_cases(name, title, networks, needs("helper"), covers(requirement), [=](Lab& lab, const Network& network) {
        Scene scene(lab, network);
        GraceLsa body = scene.restarter().grace_tlvs();
        edit(body.tlvs);
        scene.expect_help(requirement, scene.restarter().restart(scene.restarter().grace_lsa(body)));
    });
}

CASES
{
    const std::vector networks = on(p2p, dut_dr);
    add_legal_form("ospf/helper/unknown-tlv-first", "The DUT ignores an unknown TLV at the start of a grace-LSA",
                   networks, unknown_ignored,
                   [](Tlvs& tlvs) { tlvs.insert(tlvs.begin(), {unknown_type, {1, 2, 3, 4}}); });
    add_legal_form("ospf/helper/unknown-tlv-last", "The DUT ignores an unknown TLV at the end of a grace-LSA", networks,
                   unknown_ignored, [](Tlvs& tlvs) { tlvs.push_back({unknown_type, {1, 2, 3, 4}}); });
    add_legal_form("ospf/helper/unknown-tlv-empty", "The DUT ignores an unknown TLV of length 0 in a grace-LSA",
                   networks, unknown_ignored, [](Tlvs& tlvs) { tlvs.insert(tlvs.begin(), {unknown_type}); });
    add_legal_form("ospf/helper/unknown-tlv-padded",
                   "The DUT skips an unknown TLV of length 5, and its padding, in a grace-LSA", networks,
                   unknown_ignored, [](Tlvs& tlvs) { tlvs.insert(tlvs.begin(), {unknown_type, {1, 2, 3, 4, 5}}); });
    add_legal_form("ospf/helper/tlvs-reversed",
                   "The DUT accepts a grace-LSA in which the grace period TLV follows the padded restart reason TLV",
                   networks, padding, [](Tlvs& tlvs) { std::ranges::reverse(tlvs); });
    add_legal_form("ospfv2/helper/address-tlv",
                   "The DUT accepts a grace-LSA with an interface address on a link that does not require the address",
                   on(p2p), enters, [](Tlvs& tlvs) {
                       tlvs.push_back(interface_address_tlv(address_on(test_link, neighbor_host).address));
                   });
}

CASE("ospf/helper/aged-grace-lsa", "The DUT subtracts the grace-LSA's LS age from the grace period",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(keeps_advertising, counts_from_age))
{
    Scene scene(lab, variant);
    const Seconds age = scene.timing().long_period;
    const Record& grace = scene.restarter().restart({.period = age + scene.timing().short_period, .age = age});
    if (scene.expect_help_until_expiry(keeps_advertising, grace)) {
        scene.expect_withdrawal(counts_from_age, grace, Timing::latest_expiry(scene.restarter().expiry(grace)));
    }
}

CASE("ospf/helper/grace-lsa-stays-on-link", "The DUT does not flood a grace-LSA to other links",
     on(p2p, dut_dr, dut_bdr), needs("helper"), covers(link_local))
{
    Scene scene(lab, variant);
    Neighbor& restarter = scene.restarter();
    // The control: an opaque LSA of area scope does reach the witness.
    const Lsa information = router_information(restarter.router(), FloodingScope::area);
    const LsaKey opaque = information.header.key;
    restarter.router().originate(opaque.type, opaque.id, information.body);
    const Record& control = lab.next_sent(update_with(test_link, opaque), scene.timing().tolerance);
    lab.step(restarter.says("floods an opaque LSA of area scope, as the control"), control);
    lab.require_dut(update_with(witness_link, opaque), control, scene.timing().delivery);

    const Record& grace = restarter.announce();
    const LsaKey key = restarter.grace_key();
    if (!lab.check(link_local, grace)
             .until(lab.now() + scene.timing().delivery)
             .dut_never_sends(update_with(witness_link, key))) {
        return;
    }

    // A database exchange on another link must not list the grace-LSA either (RFC 5250 3.2).
    scene.witness().step("restarts, and exchanges databases with the DUT");
    scene.witness().router().start();
    // In OSPFv3 the grace-LSA has a type of its own, so any LSA serves as the control.
    const LsaKey listed = scene.version() == Version::v2 ? opaque : router_lsa_key(restarter.id(), Version::v3);
    lab.require_dut(description_of(witness_link, listed), grace, scene.timing().adjacency);
    scene.witness().await_full();
    lab.check(link_local, grace).until(lab.now()).dut_never_sends(description_of(witness_link, key));
}

} // namespace
} // namespace gracecheck::testcases::ospf
