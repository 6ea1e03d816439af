#include "wire/checksum.hpp"
#include "wire/frame.hpp"
#include "wire/ospf/contents.hpp"
#include "wire/ospf/grace.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

namespace gracecheck::wire {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr auto router = ipv4(198, 18, 0, 1);
constexpr isis::SystemId system{{1, 2, 3, 4, 5, 6}};

ospf::Lsa router_lsa()
{
    const ospf::RouterLsa body{.links = {{ospf::LinkType::stub, ipv4(192, 0, 2, 0), ipv4(255, 255, 255, 0), 10, {7}}}};
    return ospf::sealed({{.key = ospf::router_lsa_key(router)}, body.encode()});
}

std::vector<ospf::Packet> ospf_packets()
{
    const ospf::Lsa lsa = router_lsa();
    const ospf::Lsa unknown = ospf::sealed({{.key = {ospf::LsType{42}, router, router}}, {1, 2, 3}});
    return {{.body = ospf::Hello{.hello_interval = 10, .neighbors = {router}}},
            {.body = ospf::DatabaseDescription{.mtu = 1500, .flags = 7, .headers = {lsa.header}}},
            {.body = ospf::LinkStateRequest{{lsa.header.key}}},
            {.body = ospf::LinkStateUpdate{{lsa, unknown}}, .trailer = {9, 9}},
            {.body = ospf::LinkStateAck{{lsa.header}}}};
}

std::vector<isis::Pdu> isis_pdus()
{
    using namespace isis;
    const Tlvs tlvs{to_tlv(Restart{.ra = true, .remaining_time = 30, .neighbor = system}), {250, {1, 2, 3}}};
    return {{Hello{.source = system, .lan = {{Level::two, 64, {system, 1}}}}, tlvs},
            {Hello{.source = system, .local_circuit_id = 3}, tlvs},
            sealed({Lsp{Level::two, {1200, {{system}}, 1}}, tlvs}),
            {Csnp{Level::one, {system}}, tlvs},
            {Psnp{Level::two, {system}}, tlvs}};
}

/// A valid encoding with a few octets changed, and perhaps cut short.
template <class Message>
Bytes mutated(const std::vector<Message>& messages)
{
    Bytes bytes = encode(messages.at(*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, messages.size()))));
    const auto position = rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, bytes.size()));
    for (int changes = *rc::gen::inRange(1, 4); changes > 0; --changes) {
        bytes[*position] = *rc::gen::arbitrary<std::uint8_t>();
    }
    if (*rc::gen::arbitrary<bool>() && *rc::gen::arbitrary<bool>()) {
        bytes.resize(*position);
    }
    return bytes;
}

TEST(Checksum, InternetChecksumOfAnOddNumberOfOctets)
{
    EXPECT_EQ(internet_checksum(Bytes{0xff, 0xff, 0x00, 0x02, 0x01}), 0xfefd);
}

RC_GTEST_PROP(Checksum, InternetChecksumOfPiecesIsThatOfSixteenBitWords, (const Bytes& bytes, std::size_t where))
{
    unsigned sum = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        sum += i % 2 == 0 ? bytes[i] * 256U : bytes[i];
        sum = (sum & 0xffffU) + (sum >> 16U);
    }
    const std::size_t cut = where % (bytes.size() + 1) / 2 * 2;
    RC_ASSERT(internet_checksum_of_pieces({ByteView(bytes).first(cut), ByteView(bytes).subspan(cut)}) == 0xffff - sum);
}

RC_GTEST_PROP(Checksum, FletcherCatchesAChangedBit, (Bytes bytes))
{
    bytes.resize(bytes.size() + 4);
    const std::uint16_t checksum = fletcher_checksum(bytes, 1);
    bytes[1] = static_cast<std::uint8_t>(checksum >> 8U);
    bytes[2] = static_cast<std::uint8_t>(checksum);
    RC_ASSERT(fletcher_valid(bytes));
    bytes[*rc::gen::inRange<std::size_t>(0, bytes.size())] ^= 0x10U;
    RC_ASSERT(!fletcher_valid(bytes));
}

TEST(Writer, RefusesAValueThatDoesNotFit)
{
    EXPECT_THROW(Writer().u8(256), std::length_error);
}

TEST(Ospf, EveryPacketTypeAndAnUnknownLsaSurviveARoundTrip)
{
    for (const ospf::Packet& packet : ospf_packets()) {
        EXPECT_EQ(*ospf::decode_packet(encode(packet)), packet);
    }
}

RC_GTEST_PROP(Ospf, DamagedBytesGiveAnOffsetOrTheSameBytes, ())
{
    const Bytes bytes = mutated(ospf_packets());
    const auto decoded = ospf::decode_packet(bytes);
    RC_ASSERT((decoded ? encode(*decoded) == bytes : decoded.error().offset <= bytes.size()));
}

RC_GTEST_PROP(Ospf, AnyLsaBodyGivesAnOffsetOrTheSameBytes, (const Bytes& body))
{
    const auto check = [&]<class Body>(std::type_identity<Body>) {
        const auto decoded = ospf::decode_body<Body>({{}, body});
        RC_ASSERT((decoded ? decoded->encode() == body : decoded.error().offset <= 20 + body.size()));
    };
    check(std::type_identity<ospf::RouterLsa>());
    check(std::type_identity<ospf::NetworkLsa>());
    check(std::type_identity<ospf::SummaryLsa>());
    check(std::type_identity<ospf::ExternalLsa>());
    check(std::type_identity<ospf::GraceLsa>());
    check(std::type_identity<ospf::v3::RouterLsa>());
    check(std::type_identity<ospf::v3::NetworkLsa>());
    check(std::type_identity<ospf::v3::RouteLsa>());
    check(std::type_identity<ospf::v3::InterAreaRouterLsa>());
    check(std::type_identity<ospf::v3::LinkLsa>());
    check(std::type_identity<ospf::v3::IntraAreaPrefixLsa>());
}

RC_GTEST_PROP(Ospf, DamagedBytesOfVersion3GiveAnOffsetOrTheSameBytes, ())
{
    using namespace ospf;
    const Lsa lsa = sealed({{.key = router_lsa_key(router, Version::v3)}, v3::RouterLsa{.links = {{}}}.encode()});
    std::vector<Packet> packets;
    for (const PacketBody& body : std::vector<PacketBody>{
             ospf::Hello{.neighbors = {router}}, DatabaseDescription{.headers = {lsa.header}},
             LinkStateRequest{{lsa.header.key}}, LinkStateUpdate{{lsa}}, LinkStateAck{{lsa.header}}}) {
        const Packet& packet = packets.emplace_back(Packet{.version = Version::v3, .body = body});
        RC_ASSERT(*decode_packet(encode(packet), Version::v3) == packet);
    }
    const Bytes bytes = mutated(packets);
    const auto decoded = decode_packet(bytes, Version::v3);
    RC_ASSERT((decoded ? encode(*decoded) == bytes : decoded.error().offset <= bytes.size()));
}

TEST(Ospf, TheScopeOfAVersion3TypeGoesByItsBitsUnlessItIsUnknownWithoutTheUBit)
{
    using namespace ospf;
    EXPECT_EQ(scope_of(v3_type(0x2001)), FloodingScope::area);
    EXPECT_EQ(scope_of(v3_type(0xc00c)), FloodingScope::as);
    EXPECT_EQ(scope_of(v3_type(0x400c)), FloodingScope::link);
    EXPECT_EQ(scope_of(v3_grace_type), FloodingScope::link);
    EXPECT_EQ(scope_of(LsType::as_opaque), FloodingScope::as);
}

TEST(Ospf, OverridesReachTheWire)
{
    const Bytes bytes = encode(
        ospf::Packet{.body = ospf::LinkStateUpdate{.count = 9}, .type = 77, .length = 0x1234, .checksum = 0xabcd});
    EXPECT_THAT(Bytes(bytes.begin(), bytes.begin() + 4), ElementsAre(2, 77, 0x12, 0x34));
    EXPECT_THAT(Bytes(bytes.begin() + 12, bytes.begin() + 14), ElementsAre(0xab, 0xcd));
    EXPECT_EQ(bytes.back(), 9);
}

TEST(Ospf, AWrongChecksumIsKeptAndNoticed)
{
    EXPECT_EQ(ospf::decode_packet(encode(ospf::Packet{.checksum = 1}))->checksum, 1);
    ospf::Lsa lsa = router_lsa();
    lsa.header.age = 100;
    EXPECT_TRUE(checksum_valid(lsa));
    ++lsa.header.sequence;
    EXPECT_FALSE(checksum_valid(lsa));
}

TEST(Ospf, AnOverrunningLsaIsReportedAtItsBody)
{
    ospf::Lsa lsa = router_lsa();
    lsa.header.length += 4;
    const auto decoded = ospf::decode_packet(encode(ospf::Packet{.body = ospf::LinkStateUpdate{{lsa}}}));
    EXPECT_EQ(decoded.error().str(), "LSA body needs 24 octets but has 20 at offset 48");
}

TEST(GraceLsa, IsLaidOutAsInAppendixA)
{
    const ospf::GraceLsa grace{{ospf::grace_period_tlv(300s),
                                ospf::restart_reason_tlv(ospf::RestartReason::software_upgrade),
                                ospf::interface_address_tlv(ipv4(192, 0, 2, 9))}};
    EXPECT_THAT(grace.encode(), ElementsAre(0, 1, 0, 4, 0, 0, 1, 44, 0, 2, 0, 1, 2, 0, 0, 0, 0, 3, 0, 4, 192, 0, 2, 9));
    const ospf::GraceLsa decoded = *ospf::decode_body<ospf::GraceLsa>({{}, grace.encode()});
    EXPECT_EQ(decoded.period(), 300s);
    EXPECT_EQ(decoded.reason(), ospf::RestartReason::software_upgrade);
    EXPECT_EQ(decoded.address(), ipv4(192, 0, 2, 9));
}

TEST(GraceLsa, KeepsAnUnknownTlvAndSkipsAShortOne)
{
    const ospf::GraceLsa grace{{{99, {1, 2, 3}}, {ospf::GraceTlv::period_type, {1, 2}}}};
    EXPECT_EQ(*ospf::decode_body<ospf::GraceLsa>({{}, grace.encode()}), grace);
    EXPECT_EQ(grace.period(), std::nullopt);
}

TEST(GraceLsa, AnOverrunningTlvIsReportedFromTheStartOfTheLsa)
{
    const ospf::GraceLsa grace{{{.type = 1, .value = {0, 0, 0, 1}, .length = 8}}};
    EXPECT_EQ(ospf::decode_body<ospf::GraceLsa>({{}, grace.encode()}).error().offset, 24);
}

TEST(Isis, EveryPduTypeAndAnUnknownTlvSurviveARoundTrip)
{
    for (const isis::Pdu& pdu : isis_pdus()) {
        EXPECT_EQ(*isis::decode_pdu(encode(pdu)), pdu);
    }
}

RC_GTEST_PROP(Isis, DamagedBytesGiveAnOffsetOrTheSameBytes, ())
{
    const Bytes bytes = mutated(isis_pdus());
    const auto decoded = isis::decode_pdu(bytes);
    RC_ASSERT((decoded ? encode(*decoded) == bytes : decoded.error().offset <= bytes.size()));
}

RC_GTEST_PROP(Isis, AnyTlvValueGivesAnOffsetOrTheSameBytes, (const Bytes& value))
{
    const auto check = [&]<class Entry>(const Entry&) {
        const auto decoded = isis::decode_entries<Entry>({Entry::code, value});
        Writer out;
        for (const Entry& entry : decoded ? *decoded : std::vector<Entry>()) {
            entry.write(out);
        }
        RC_ASSERT((decoded ? out.take() == value : decoded.error().offset <= 2 + value.size()));
    };
    using namespace isis;
    std::apply([&](const auto&... entry) { (check(entry), ...); },
               std::tuple<Area, NarrowIsReach, LanNeighbor, LspEntry, IsReach, NarrowIpReach, Ipv4Reach, Ipv6Reach,
                          Restart, ThreeWay>());
}

TEST(Isis, RestartTlvHasItsThreeLengthsAndFiveFlags)
{
    using isis::Restart;
    EXPECT_THAT(to_tlv(Restart{.rr = true, .sa = true}).value, ElementsAre(0x05));
    EXPECT_THAT(to_tlv(Restart{.pr = true, .remaining_time = 258}).value, ElementsAre(0x08, 1, 2));
    EXPECT_THAT(to_tlv(Restart{.pa = true, .remaining_time = 9, .neighbor = system}).value,
                ElementsAre(0x10, 0, 9, 1, 2, 3, 4, 5, 6));
    EXPECT_THAT(to_tlv(Restart{.ra = true, .reserved = 7}).value, ElementsAre(0xe2));
    EXPECT_THAT(isis::decode_entries<Restart>({Restart::code, {0, 0}}).error().str(), HasSubstr("remaining time"));
}

TEST(Isis, OverridesReachTheWire)
{
    const isis::Pdu pdu{
        isis::Psnp{}, {{.code = 211, .value = {1}, .length = 200}}, {.length_indicator = 5, .type = 31}, 0x0102};
    EXPECT_THAT(encode(pdu), ElementsAre(0x83, 5, 1, 0, 31, 1, 0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 0, 211, 200, 1));
}

TEST(Isis, PaddingReachesEverySize)
{
    const isis::Pdu hello = isis_pdus().front();
    for (std::size_t size = encode(hello).size() + 2; size < 600; ++size) {
        isis::Pdu padded = hello;
        pad(padded, size);
        ASSERT_EQ(encode(padded).size(), size);
    }
}

TEST(Isis, ListEntriesSpillIntoTheNextTlv)
{
    isis::Tlvs tlvs;
    for (int i = 0; i < 16; ++i) {
        append(tlvs, isis::LspEntry{});
    }
    EXPECT_EQ(tlvs.size(), 2);
    EXPECT_EQ(isis::entries<isis::LspEntry>(tlvs).size(), 16);
}

TEST(Isis, LspIdsCarryOver)
{
    EXPECT_EQ((isis::LspId{{{{0, 0, 0, 0, 1, 0xff}}, 0xff}, 0xff}).successor().str(), "0000.0000.0200.00-00");
}

std::vector<Frame> frames()
{
    const MacAddress mac{{2, 0, 0, 0, 0, 1}};
    return {{mac, mac, Arp{true, mac, router, {}, router}},
            {mac, mac, OspfDatagram{router, ospf::all_spf_routers, 1, ospf_packets().at(3)}},
            {isis::all_iss, mac, isis_pdus().at(4)},
            {mac, mac, NeighborDiscovery{false, {{0xfe, 0x80}}, {{0xfe, 0x80, 1}}, {{0xfe, 0x80, 2}}}},
            {mac, mac, Probe{router, router, 1, 2}},
            {mac, mac, Probe{Ipv6Address{{0x20, 0x01, 0x0d, 0xb8}}, Ipv6Address{{0x20, 0x01, 0x0d, 0xb8, 1}}, 1, 2}}};
}

TEST(Frame, SurvivesARoundTripWithEthernetPadding)
{
    for (const Frame& frame : frames()) {
        Bytes bytes = encode(frame);
        bytes.resize(bytes.size() + 10);
        EXPECT_EQ(decode_frame(bytes), frame);
    }
}

TEST(Frame, AHelloThatFillsAJumboFrameHasATypeInPlaceOfItsLength)
{
    isis::Pdu hello = isis_pdus().front();
    isis::pad(hello, 8997);
    const Frame frame{isis::all_l2_iss, {{2, 0, 0, 0, 0, 1}}, hello};
    const Bytes bytes = encode(frame);
    EXPECT_THAT(Bytes(bytes.begin() + 12, bytes.begin() + 17), ElementsAre(0x88, 0x70, 0xfe, 0xfe, 3));
    EXPECT_EQ(decode_frame(bytes), frame);
}

RC_GTEST_PROP(Frame, WhateverDecodesFromDamagedBytesIsStable, ())
{
    const Frame frame = decode_frame(mutated(frames()));
    RC_PRE((frame.as<OtherPayload>() == nullptr && frame.as<Undecodable>() == nullptr));
    RC_ASSERT(decode_frame(encode(frame)) == frame);
}

} // namespace
} // namespace gracecheck::wire
