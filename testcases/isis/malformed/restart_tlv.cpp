// Restart TLVs that no correct router sends. Where no rule says what to do, the DUT need only go on serving the
// witness.
#include "testcases/isis/helping.hpp"

#include <fmt/core.h>

#include <bit>

namespace gracecheck::testcases::isis {
namespace {

using wire::isis::Tlv;

constexpr const char* serves_others = "gracecheck/robustness/serves-other-neighbors";
constexpr const char* invalid_ignored = "rfc8706/3.2/invalid-flags-ignored";
constexpr const char* disallowed_ignored = "rfc8918/3.1/disallowed-tlv-ignored";

constexpr std::uint8_t rr = 0x01;

/// Where both an RA and a suppression would show.
std::vector<Network> networks()
{
    return {{Role::point_to_point, Levels::two}, {Role::dis, Levels::one}};
}

/// The neighbor's last hello ends with these TLVs, in place of its Restart TLV. `described` follows "a hello".
const Record& send_last_hello(Helping& scene, const std::vector<Tlv>& tlvs, const std::string& described)
{
    scene.go_silent();
    speaker::Transmission hello = scene.hello(scene.neighbor(), scene.levels().front(), {});
    auto& all = std::get<Pdu>(hello.frame.payload).tlvs;
    std::erase_if(all,
                  [](const Tlv& tlv) { return tlv.code == Restart::code || tlv.code == wire::isis::padding_code; });
    all.insert(all.end(), tlvs.begin(), tlvs.end());
    return scene.lab().send_malformed(hello, Scene::says(scene.neighbor(), "sends a hello " + described));
}

void expect_service(Helping& scene, const Record& sent)
{
    Lab& lab = scene.lab();
    const Level level = scene.levels().front();
    if (!lab.check(serves_others, sent)
             .within(scene.timing().reaction)
             .keeps(lsp_lists(level, {dut_id}, {witness_id}))) {
        return;
    }
    const Record* answer = lab.await_dut(any_hello(scene.circuits().front()), sent, 0s);
    lab.observe(serves_others,
                fmt::format("after the malformed hello, {}; the adjacency with the neighbor is {}",
                            answer != nullptr ? describe_hello(*answer) : "the DUT sent no hello",
                            lab.holds(scene.up(level)) ? "advertised" : "not advertised"),
                {sent.number});
    lab.check(serves_others, scene.flood(scene.witness(), level, system_id(1, 1)))
        .within(lab.timers().psnp_interval + scene.timing().tolerance)
        .dut_sends(acknowledgment_of({witness_link, level}, {{system_id(1, 1)}}, scene.sequence(1)));
}

void survives(const std::string& name, const std::string& what, const std::vector<Tlv>& tlvs)
{
    add_cases("isis/malformed/" + name, "The DUT survives a hello that has " + what, networks(), needs("helper"),
              covers(serves_others), [=](Lab& lab, const Network& network) {
                  Helping scene(lab, network);
                  expect_service(scene, send_last_hello(scene, tlvs, "that has " + what));
              });
}

Tlv full_tlv(std::uint8_t flags)
{
    Restart restart = Restart::from_flags(flags);
    restart.remaining_time = 60;
    restart.neighbor = dut_id;
    return to_tlv(restart);
}

CASES // Lengths.
{
    for (const int length : {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 255}) {
        Tlv tlv = full_tlv(rr);
        tlv.value.resize(length);
        survives(fmt::format("length-{}", length), fmt::format("a Restart TLV of length {}", length), {tlv});
    }
    survives("overrun", "a Restart TLV that runs past the end of the PDU", {{Restart::code, {rr}, 9}});
    survives("overrun-far", "a Restart TLV with length 255 and no value", {{Restart::code, {}, 255}});
}

CASES // Fields and reserved bits.
{
    survives("ra-without-fields", "an RA with no Remaining Time", {to_tlv(Restart{.ra = true})});
    survives("pr-without-time", "a PR with no Remaining Time", {to_tlv(Restart{.pr = true})});
    survives("pr-of-no-time", "a PR with a Remaining Time of 0 s", {to_tlv(Restart{.pr = true, .remaining_time = 0})});
    survives("pr-of-all-time", "a PR with a Remaining Time of 65535 s",
             {to_tlv(Restart{.pr = true, .remaining_time = 0xffff})});
    survives("pa-without-system-id", "a PA with no system ID", {to_tlv(Restart{.pa = true, .remaining_time = 60})});
    survives("reserved-bits", "a Restart TLV with all reserved bits set", {to_tlv(Restart{.reserved = 7})});
    survives("reserved-bits-and-rr", "an RR with all reserved bits set", {to_tlv(Restart{.rr = true, .reserved = 7})});
    survives("repeated", "two copies of the same RR", {to_tlv(Restart{.rr = true}), to_tlv(Restart{.rr = true})});
    survives("repeated-in-conflict", "three Restart TLVs: a normal TLV, an RR and an SA",
             {to_tlv(Restart{}), to_tlv(Restart{.rr = true}), to_tlv(Restart{.sa = true})});
}

CASES // All 32 combinations of the flags, named by their octet.
{
    for (std::uint8_t flags = 0; flags < 32; ++flags) {
        const std::string name = fmt::format("flags-{:02x}", flags);
        if (std::popcount(flags) <= 1 || flags == Restart{.rr = true, .sa = true}.flags()) {
            survives(name, fmt::format("a Restart TLV with flags {:#04x} and all optional fields", flags),
                     {full_tlv(flags)});
            continue;
        }
        add_cases(
            "isis/malformed/" + name,
            fmt::format("The DUT ignores a Restart TLV with the invalid flags {:#04x}", flags), networks(),
            needs("helper"), covers(serves_others, invalid_ignored, immediate_ra),
            [=](Lab& lab, const Network& network) {
                Helping scene(lab, network);
                const Record& sent = send_last_hello(scene, {full_tlv(flags)}, signal_of(Restart::from_flags(flags)));
                const Circuit circuit = scene.circuits().front();
                const Duration window = scene.timing().reaction;
                if (scene.is(Edition::rfc8706)) {
                    lab.check(invalid_ignored, sent).within(window).dut_never_sends(hello_with(circuit, {.ra = true}));
                    lab.check(invalid_ignored, sent).within(window).dut_never_sends(hello_with(circuit, {.pa = true}));
                    lab.check(invalid_ignored, sent).within(window).keeps(scene.up(circuit.level));
                } else {
                    lab.observe(invalid_ignored, "the DUT's edition has no rule on combinations of flags",
                                {sent.number});
                }
                expect_service(scene, sent);
                scene.resume(scene.neighbor());
                scene.go_silent();
                scene.expect_ra(scene.request()); // The control.
            });
    }
}

CASE("isis/malformed/tlv-in-lsp", "The DUT ignores a Restart TLV in an LSP and floods the LSP", networks(),
     needs("helper"), covers(disallowed_ignored))
{
    const Helping scene(lab, variant);
    const Level level = scene.levels().front();
    Pdu pdu = scene.remote_lsp(level, system_id(1, 1));
    pdu.tlvs.push_back(to_tlv(Restart{.rr = true, .sa = true}));
    const Record& sent = lab.send_malformed(scene.neighbor().frame(level, sealed(pdu)),
                                            "The neighbor floods a new LSP that has a Restart TLV with RR and SA set.");
    lab.check(disallowed_ignored, sent)
        .within(scene.timing().transmission)
        .dut_sends(lsp({witness_link, level}, {{system_id(1, 1)}}));
    lab.check(disallowed_ignored, sent).within(scene.timing().reaction).keeps(scene.up(level));
}

CASES
{
    for (const bool complete : {false, true}) {
        add_cases(
            complete ? "isis/malformed/tlv-in-csnp" : "isis/malformed/tlv-in-psnp",
            fmt::format("The DUT ignores a Restart TLV in a {0} and answers the {0}", complete ? "CSNP" : "PSNP"),
            std::vector<Network>{{Role::point_to_point, Levels::two},
                                 {complete ? Role::not_dis : Role::dis, Levels::one}},
            needs("helper"), covers(disallowed_ignored), [=](Lab& lab, const Network& network) {
                using namespace wire::isis;
                const Helping scene(lab, network);
                const Level level = scene.levels().front();
                // Either says that the neighbor lacks the witness's LSP.
                Pdu pdu = complete ? Pdu{Csnp{level, {neighbor_id}}}
                                   : Pdu{Psnp{level, {neighbor_id}}, {to_tlv(LspEntry{1200, {{witness_id}}})}};
                pdu.tlvs.push_back(to_tlv(Restart{.sa = true}));
                const Record& sent = lab.send_malformed(
                    scene.neighbor().frame(level, pdu),
                    fmt::format("The neighbor requests the witness's LSP with a {} that has a Restart TLV with SA set.",
                                complete ? "CSNP" : "PSNP"));
                lab.check(disallowed_ignored, sent)
                    .within(scene.timing().transmission)
                    .dut_sends(lsp({test_link, level}, {{witness_id}}));
                lab.check(disallowed_ignored, sent).within(scene.timing().reaction).keeps(scene.up(level));
            });
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
