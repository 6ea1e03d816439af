// What the seeds make of a grace-LSA and of a hello.
#include "testcases/isis/malformed/mutation.hpp"
#include "testcases/ospf/malformed/mutation.hpp"

#include <gmock/gmock.h>

#include <set>

namespace gracecheck::testcases {
namespace {

using namespace wire::ospf;
using wire::isis::Pdu;
using wire::isis::Restart;

constexpr std::uint32_t seeds = 3000;
/// With room for the headers of IPv6.
constexpr std::size_t largest_packet = 1400;

Lsa grace_lsa(Version version)
{
    GraceLsa body{{grace_period_tlv(120s), restart_reason_tlv(RestartReason::software_restart)}};
    if (version == Version::v2) {
        body.tlvs.push_back(interface_address_tlv(wire::ipv4(192, 0, 2, 2)));
    }
    return sealed({{.age = 1, .key = grace_lsa_key(wire::ipv4(198, 18, 0, 2), version, 7)}, body.encode()});
}

wire::Bytes update_of(std::uint32_t seed, Version version)
{
    return encode(Packet{.version = version, .body = ospf::mutate(seed, grace_lsa(version)).update});
}

isis::MutatedHello hello_of(std::uint32_t seed)
{
    const Pdu hello{wire::isis::Hello{.holding_time = 30},
                    {to_tlv(wire::isis::Area{{{0x49, 0, 1}}}), to_tlv(Restart{})}};
    return isis::mutate(seed, hello, {{1, 2, 3, 4, 5, 6}});
}

/// FNV-1a over the packets of all the seeds.
std::uint32_t digest_of(const std::function<wire::Bytes(std::uint32_t)>& packet_of)
{
    std::uint32_t digest = 2'166'136'261;
    for (std::uint32_t seed = 0; seed < seeds; ++seed) {
        for (const std::uint8_t octet : packet_of(seed)) {
            digest = (digest ^ octet) * 16'777'619;
        }
    }
    return digest;
}

// People keep seeds in bug reports. A change to these numbers makes each of those mean another packet.
TEST(Mutants, AreTheSameOnEveryPlatformAndInEveryVersion)
{
    EXPECT_EQ(digest_of([](std::uint32_t seed) { return update_of(seed, Version::v2); }), 2'158'046'772U);
    EXPECT_EQ(digest_of([](std::uint32_t seed) { return update_of(seed, Version::v3); }), 3'755'569'485U);
    EXPECT_EQ(digest_of([](std::uint32_t seed) { return encode(hello_of(seed).pdu); }), 3'212'699'140U);
}

TEST(Mutants, OfAGraceLsaAreVariedAndPassTheChecksums)
{
    for (const Version version : {Version::v2, Version::v3}) {
        const Lsa valid = grace_lsa(version);
        std::set<wire::Bytes> packets;
        std::size_t readable = 0;
        std::size_t unchanged = 0;
        for (std::uint32_t seed = 0; seed < seeds; ++seed) {
            SCOPED_TRACE(seed);
            const wire::Bytes bytes = update_of(seed, version);
            EXPECT_LE(bytes.size(), largest_packet);
            const auto packet = decode_packet(bytes, version);
            ASSERT_TRUE(packet);
            EXPECT_EQ(packet->checksum, std::nullopt);
            const auto& update = std::get<LinkStateUpdate>(packet->body);
            const Lsa& lsa = update.lsas.at(0);
            EXPECT_TRUE(checksum_valid(lsa));
            EXPECT_EQ(lsa.header.sequence, valid.header.sequence);
            EXPECT_EQ(kind_of(lsa.header.key.type), LsaKind::other);
            packets.insert(bytes);
            readable += decode_body<GraceLsa>(lsa) ? 1 : 0;
            unchanged += bytes == encode(Packet{.version = version, .body = LinkStateUpdate{{valid}}}) ? 1 : 0;
        }
        EXPECT_GT(packets.size(), seeds / 2);
        EXPECT_GT(readable, seeds / 4);
        EXPECT_GT(seeds - readable, seeds / 10);
        EXPECT_LT(unchanged, seeds / 100);
    }
}

TEST(Mutants, OfAHelloAreVariedAndHaveEveryCombinationOfFlags)
{
    std::set<wire::Bytes> packets;
    std::set<int> flags;
    std::size_t readable = 0;
    for (std::uint32_t seed = 0; seed < seeds; ++seed) {
        const Pdu pdu = hello_of(seed).pdu;
        const wire::Bytes bytes = encode(pdu);
        EXPECT_LE(bytes.size(), largest_packet) << seed;
        const auto tlv = std::ranges::find(pdu.tlvs, Restart::code, &wire::isis::Tlv::code);
        ASSERT_NE(tlv, pdu.tlvs.end()) << seed;
        if (!tlv->value.empty()) {
            flags.insert(tlv->value.front() % 32);
        }
        packets.insert(bytes);
        readable += wire::isis::decode_pdu(bytes) ? 1 : 0;
    }
    EXPECT_GT(packets.size(), seeds / 2);
    EXPECT_EQ(flags.size(), 32);
    EXPECT_GT(readable, seeds / 2);
    EXPECT_GT(seeds - readable, seeds / 20);
}

} // namespace
} // namespace gracecheck::testcases
