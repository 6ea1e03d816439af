// The numbers that outlast a restart: RFC 5187 section 3, RFC 3623 2.1 (2), RFC 7166 4.1.
#include "testcases/ospf/restarter/form.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* interface_ids = "rfc5187/3.2/interface-ids-preserved";
constexpr const char* lsa_ids = "rfc5187/3.1/lsa-ids-preserved";
constexpr const char* sequence_kept = "rfc3623/2.1/cryptographic-sequence";
constexpr const char* received_sequences = "rfc3623/security/received-sequence-numbers";
constexpr const char* sequence_increases = "rfc7166/4.1/sequence-increases";

/// The DUT's last hello to a neighbor before the launch, and its first after it.
std::pair<const Record&, const Record&> hellos_around(Restarting& scene, const Record& launch, const Neighbor& to)
{
    const judge::Pattern hello = any_hello(to.segment());
    const Record* last = scene.lab().last({"", [&](const Record& record) {
                                               return record.sender == judge::Sender::dut &&
                                                      record.number <= launch.number && hello.matches(record);
                                           }});
    return {*last, scene.lab().require_dut(hello, launch, 2 * scene.timing().adjacency)};
}

CASE("ospfv3/restarter/interface-ids", "The DUT keeps the Interface ID of every interface across the restart",
     on(two_p2p_links, dut_dr, virtual_link), needs("restarter"), covers(interface_ids))
{
    Restarting scene(lab, variant);
    const Record& launch = scene.begin();
    for (const Neighbor& helper : scene.neighbors()) {
        const auto [last, first] = hellos_around(scene, launch, helper);
        const std::uint32_t before = last.frame.ospf<Hello>()->interface_id;
        if (!check_rule(lab, last, first, check_interface_id(*first.frame.ospf<Hello>(), before, last.number))) {
            return;
        }
    }
}

void expect_same_lsa_ids(Restarting& scene)
{
    const Record& launch = scene.begin();
    if (scene.expect_completion(launch) != nullptr) {
        scene.lab()
            .check(lsa_ids, launch)
            .until(scene.lab().now() + scene.timing().settling)
            .dut_never_sends(renumbering(scene.lab().trace(), launch));
    }
}

CASE("ospfv3/restarter/inter-area-lsa-ids",
     "The DUT keeps the Link State ID of every inter-area prefix across the restart", on(normal_area, stub_area),
     needs("restarter"), covers(otherwise_normal, when_adjacent, lsa_ids))
{
    Restarting scene(lab, variant);
    // The lower prefix comes later, so a DUT that renumbers the prefixes in sorted order changes their IDs.
    constexpr std::uint8_t lower = probed_network - 1;
    scene.set_networks({lower, probed_network});
    lab.require(scene.summarizes(backbone, lower), scene.timing().settling);
    scene.settle();
    expect_same_lsa_ids(scene);
}

CASE("ospfv3/restarter/external-lsa-ids", "The DUT keeps the Link State ID of every external prefix across the restart",
     on(p2p), needs("restarter", "asbr"), covers(otherwise_normal, when_adjacent, lsa_ids))
{
    Restarting scene(lab, variant, Restarting::planned(lab, {.dut_is_asbr = true}));
    expect_same_lsa_ids(scene);
}

std::uint64_t sequence_in(const Record& record)
{
    return sequence_of(record.frame.as<wire::OspfDatagram>()->packet).value_or(0);
}

CASE("ospfv2/restarter/sequence-numbers",
     "The DUT completes the restart whether or not it preserves cryptographic sequence numbers",
     on(with_md5, with_hmac_sha), needs("restarter"),
     covers(otherwise_normal, when_adjacent, sequence_kept, received_sequences))
{
    Restarting scene(lab, variant);
    scene.prepare();
    // The witness's next packet has an old sequence number, as a replayed packet would.
    scene.witness().router().set_sequence_number(0);
    scene.witness().step("resets its cryptographic sequence number");
    const Record& launch = scene.relaunch();
    const auto [last, first] = hellos_around(scene, launch, scene.neighbor());
    lab.observe(sequence_kept,
                fmt::format("the DUT's cryptographic sequence number went from {} to {}", sequence_in(last),
                            sequence_in(first)),
                {last.number, first.number});
    const Record* heard = lab.await_dut(any_description(witness_link), launch, scene.timing().adjacency);
    lab.observe(received_sequences,
                heard != nullptr ? "the DUT accepted the witness's lower sequence numbers"
                                 : "the DUT did not accept the witness's lower sequence numbers",
                {(heard != nullptr ? *heard : launch).number});
    scene.witness().router().set_sequence_number(1'000'000);
    scene.witness().step("continues with higher sequence numbers than it has used before");
    scene.expect_completion(launch);
}

CASE("ospfv3/restarter/sequence-numbers", "The DUT's cryptographic sequence numbers keep increasing across the restart",
     on(with_hmac_sha), needs("restarter"), covers(sequence_increases))
{
    Restarting scene(lab, variant);
    const Record& launch = scene.begin();
    const Record& first = lab.require_dut(any_hello(test_link), launch, scene.timing().adjacency);
    const Record& last =
        *lab.last({"", [&](const Record& record) {
                       return record.shows_life() && record.link == test_link && record.number <= launch.number;
                   }});
    check_rule(lab, last, first, check_sequence_number(sequence_in(first), sequence_in(last), last.number));
}

} // namespace
} // namespace gracecheck::testcases::ospf
