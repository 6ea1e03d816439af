#include "dissect/highlight.hpp"
#include "dissect/outline_test.hpp"
#include "wire/isis/authentication.hpp"
#include "wire/ospf/authentication.hpp"
#include "wire/ospf/contents.hpp"
#include "wire/ospf/grace.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include <set>

namespace gracecheck::dissect {
namespace {

using namespace wire;
using judge::about;
using judge::FieldId;
using judge::PacketType;
using judge::Value;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr auto dut = ipv4(198, 18, 0, 1);
constexpr auto peer = ipv4(198, 18, 0, 2);
constexpr MacAddress mac{{2, 0, 0, 0, 0, 1}};
constexpr isis::SystemId system{{0x19, 0x80, 0x18, 0, 0, 1}};
constexpr Ipv6Prefix prefix{{{0x20, 0x01, 0x0d, 0xb8}}, 32};

Frame ospf_frame(ospf::PacketBody body, ospf::Version version = ospf::Version::v2)
{
    const ospf::Packet packet{.version = version, .router_id = dut, .body = std::move(body)};
    return {mac, mac,
            version == ospf::Version::v2
                ? OspfDatagram{dut, ospf::all_spf_routers, 1, packet}
                : OspfDatagram{Ipv6Address{{0xfe, 0x80}}, ospf::all_spf_routers_v3, 1, packet}};
}

Frame update(std::vector<ospf::Lsa> lsas)
{
    const ospf::Version version = version_of(lsas.at(0).header.key.type);
    return ospf_frame(ospf::LinkStateUpdate{std::move(lsas)}, version);
}

ospf::Lsa grace_lsa(std::vector<ospf::GraceTlv> tlvs = {ospf::grace_period_tlv(60s)}, std::uint16_t age = 0)
{
    return ospf::sealed({{.age = age, .key = ospf::grace_lsa_key(dut)}, ospf::GraceLsa{std::move(tlvs)}.encode()});
}

ospf::Lsa router_lsa(ospf::RouterId router, std::int32_t instance = 0)
{
    const ospf::RouterLsa body{.links = {{ospf::LinkType::point_to_point, peer, dut, 10}}};
    return ospf::sealed(
        {{.key = ospf::router_lsa_key(router), .sequence = ospf::initial_sequence_number + instance}, body.encode()});
}

Frame isis_frame(isis::Pdu pdu)
{
    return {isis::all_iss, mac, std::move(pdu)};
}

Frame isis_hello(isis::Tlvs tlvs, std::uint16_t holding_time = 30)
{
    return isis_frame({isis::Hello{.source = system, .holding_time = holding_time}, std::move(tlvs)});
}

Frame lsp(isis::Tlvs tlvs = {})
{
    return isis_frame(isis::sealed({isis::Lsp{isis::Level::two, {1200, {{system}}, 4}, 7}, std::move(tlvs)}));
}

/// An update with an LSA of each kind that the version has.
Frame update_of_all_kinds(ospf::Version version)
{
    using enum ospf::LsaKind;
    const bool v2 = version == ospf::Version::v2;
    const ospf::Contents contents{.links = {{ospf::LinkType::transit, peer}},
                                  .attached_routers = {dut, peer},
                                  .prefixes = {{v2 ? IpPrefix(Ipv4Prefix{dut, 32}) : prefix, 5}},
                                  .referenced = ospf::router_lsa_key(dut, version)};
    std::vector<ospf::Lsa> lsas{ospf::sealed({{.key = ospf::grace_lsa_key(dut, version)}, grace_lsa().body})};
    for (const ospf::LsaKind kind : {router, network, summary, asbr_summary, external, nssa, link, prefixes}) {
        const ospf::LsType type = type_of(version, kind);
        if (kind_of(type) == kind) {
            lsas.push_back(ospf::sealed(
                {{.key = {type, dut, dut}},
                 kind == link ? ospf::v3::LinkLsa{.prefixes = {{prefix}}}.encode() : encode(type, contents)}));
        }
    }
    return update(lsas);
}

Frame with_key(Frame frame, ospf::Algorithm algorithm)
{
    ospf::authenticate(std::get<OspfDatagram>(frame.payload), {algorithm, "hunter2", 7}, 42);
    return frame;
}

Frame with_key(const Frame& frame, isis::Algorithm algorithm)
{
    return isis_frame(authenticated(std::get<isis::Pdu>(frame.payload), {algorithm, "hunter2", 7}));
}

std::vector<Frame> frames()
{
    using namespace isis;
    const ospf::LsaHeader header = router_lsa(dut).header;
    const Tlvs entry{to_tlv(LspEntry{1200, {{system}}, 4})};
    return {ospf_frame(ospf::Hello{.neighbors = {peer}}),
            with_key(ospf_frame(ospf::Hello{}), ospf::Algorithm::md5),
            with_key(ospf_frame(ospf::Hello{}, ospf::Version::v3), ospf::Algorithm::hmac_sha_256),
            ospf_frame(ospf::DatabaseDescription{.headers = {header}}),
            ospf_frame(ospf::LinkStateRequest{{header.key}}),
            ospf_frame(ospf::LinkStateAck{{header}}),
            update_of_all_kinds(ospf::Version::v2),
            update_of_all_kinds(ospf::Version::v3),
            with_key(isis_hello({to_tlv(Restart{.ra = true, .remaining_time = 9, .neighbor = system}),
                                 to_tlv(ThreeWay{ThreeWayState::up, 1, system, 2})}),
                     Algorithm::hmac_sha_256),
            isis_frame({Hello{.lan = Hello::Lan{}},
                        {to_tlv(LanNeighbor{mac}), to_tlv(Ipv4Interface{dut}), to_tlv(Ipv6Interface{}),
                         to_tlv(Topology{}), to_tlv(BfdEnabled{})}}),
            lsp({to_tlv(Area{{{0x49, 0, 1}}}),
                 to_tlv(NarrowIsReach{0, {{}}}),
                 to_tlv(IsReach{}),
                 to_tlv(NarrowIpReach{}),
                 {NarrowExternalIpReach::code, Bytes(12)},
                 to_tlv(ProtocolSupported{}),
                 to_tlv(Ipv4Reach{}),
                 to_tlv(Ipv6Reach{prefix}),
                 {137, {'r', 0xff}}}),
            isis_frame({Csnp{}, entry}),
            isis_frame({Psnp{}, entry}),
            {mac, mac, Arp{}},
            {mac, mac, NeighborDiscovery{}},
            {mac, mac, BfdDatagram{.source = dut, .destination = peer}},
            {mac, mac, Probe{dut, peer}}};
}

/// The fields with one of these names, at any depth. With no names, every field.
Words shown(const Frame& frame, const Words& names)
{
    const std::vector<Field> fields = fields_of(frame);
    Words lines;
    for (const Field* field : flattened(fields)) {
        if (names.empty() || std::ranges::count(names, field->name) > 0) {
            lines.push_back(line_of(*field));
        }
    }
    return lines;
}

Words highlighted(const judge::Subject& subject, const Frame& frame)
{
    return outline(fields_of(frame), highlight_of(subject, frame).paths);
}

std::string note_if_violated(judge::Subject subject, const Frame& frame)
{
    subject.conclude(true);
    return highlight_of(subject, frame).note;
}

TEST(Summary, LeadsWithWhatMattersForARestart)
{
    using isis::Restart;
    EXPECT_EQ(summary_of(ospf_frame(ospf::Hello{})), "Hello: no neighbors listed");
    EXPECT_EQ(summary_of(ospf_frame(ospf::Hello{.designated_router = dut, .neighbors = {peer}})),
              "Hello: DR 198.18.0.1, neighbor 198.18.0.2");
    EXPECT_EQ(summary_of(ospf_frame(ospf::DatabaseDescription{.flags = 7})), "DB Description: I, M, MS");
    EXPECT_EQ(summary_of(update({router_lsa(dut, 4)})), "LS Update: router-LSA 0x80000005 of 198.18.0.1");
    EXPECT_EQ(summary_of(update({grace_lsa({}, ospf::max_age)})), "LS Update: flush of grace-LSA");
    EXPECT_EQ(summary_of(update({router_lsa(dut), router_lsa(peer), grace_lsa()})),
              "LS Update: grace-LSA, 60 s and 2 more");
    EXPECT_EQ(summary_of(isis_hello({to_tlv(Restart{.ra = true, .remaining_time = 12}), to_tlv(isis::ThreeWay{})})),
              "P2P hello: RA, 12 s remaining, Down, hold 30 s");
    EXPECT_EQ(summary_of(lsp()), "L2 LSP 1980.1800.0001.00-00 0x00000004, overload");
    EXPECT_EQ(summary_of({.payload = Undecodable{Protocol::ospfv2, {2, "too short"}}}),
              "Malformed OSPFv2 packet: too short at offset 2");
}

TEST(Summary, OfAHelloChangesWithItsStateAndWithNothingElse)
{
    using isis::Restart;
    const auto hearing = [](std::vector<ospf::RouterId> neighbors) {
        return summary_of(ospf_frame(ospf::Hello{.neighbors = std::move(neighbors)}));
    };
    const Words lines{hearing({dut, peer, ipv4(198, 18, 0, 3)}),
                      hearing({dut, peer, ipv4(198, 18, 0, 4)}),
                      summary_of(isis_hello({})),
                      summary_of(isis_hello({}, 31)),
                      summary_of(isis_hello({to_tlv(Restart{})})),
                      summary_of(isis_hello({to_tlv(Restart{.sa = true})})),
                      summary_of(isis_hello({{Restart::code, {0, 0}}})),
                      summary_of(isis_hello({to_tlv(isis::ThreeWay{})}))};
    EXPECT_EQ(std::set(lines.begin(), lines.end()).size(), lines.size());
    EXPECT_EQ(hearing({dut, peer}), hearing({peer, dut}));
    EXPECT_EQ(summary_of(isis_hello({to_tlv(Restart{.remaining_time = 5}), {isis::padding_code, Bytes(9)}})), lines[4]);
}

TEST(Fields, AllThatWireDecodesIsKnownAndWellFormed)
{
    for (const Frame& frame : frames()) {
        EXPECT_THAT(shown(frame, {"Malformed", "Unknown TLV", "Body", "Trailing octets"}), IsEmpty())
            << summary_of(frame);
        EXPECT_THAT(shown(frame, {}), Each(Not(HasSubstr("incorrect")))) << summary_of(frame);
    }
}

TEST(Fields, ACaptureOfRawIpHasNoEthernetLayer)
{
    EXPECT_EQ(fields_of({.payload = Probe{dut, peer}}).at(0).name, "IPv4");
    EXPECT_EQ(fields_of(lsp()).at(0).name, "Ethernet");
}

TEST(Fields, LengthsAndTypesAreThoseOnTheWire)
{
    for (const Frame& frame : frames()) {
        if (const auto* pdu = frame.as<isis::Pdu>()) {
            const Bytes bytes = encode(*pdu);
            EXPECT_THAT(shown(frame, {"Length Indicator", "PDU Type", "PDU Length"}),
                        ElementsAre("Length Indicator: " + std::to_string(bytes[1]),
                                    "PDU Type: " + std::to_string(bytes[4]),
                                    "PDU Length: " + std::to_string(bytes.size())));
        }
    }
    EXPECT_THAT(shown(ospf_frame(ospf::Hello{}), {"Packet length"}), ElementsAre("Packet length: 44"));
}

TEST(Fields, AMalformedGraceLsaShowsWhatIsThereAndWhatIsWrong)
{
    const Frame frame =
        update({grace_lsa({{1, {0, 60}}, ospf::restart_reason_tlv({}), {9, {1}}, {3, {1, 2, 3, 4}, 8}})});
    EXPECT_THAT(shown(frame, {"Value", "Malformed"}),
                ElementsAre("Value: 00 3c", "Malformed: the length is 2, not 4", "Value: 0 (unknown)", "Value: 01",
                            "Value: 1.2.3.4", "Malformed: the length is 8, but the LSA ends after 4 octets"));
}

TEST(Fields, PaddingIsOneFieldAndAnUnknownTlvIsCutShort)
{
    const Frame frame =
        isis_hello({{isis::padding_code, Bytes(255)}, {250, Bytes(40)}, {isis::padding_code, Bytes(1)}});
    EXPECT_THAT(shown(frame, {"Padding"}), ElementsAre("Padding: 260 octets in 2 TLVs"));
    EXPECT_THAT(shown(frame, {"Value"}), ElementsAre(testing::EndsWith("00 00 and 8 more")));
}

TEST(Fields, AuthenticationShowsNoPassword)
{
    const Frame hello = ospf_frame(ospf::Hello{});
    for (const Frame& frame : {with_key(hello, ospf::Algorithm::simple), with_key(lsp(), isis::Algorithm::cleartext)}) {
        EXPECT_THAT(shown(frame, {}), Each(Not(testing::AnyOf(HasSubstr("hunter"), HasSubstr("68 75 6e")))));
        EXPECT_THAT(shown(frame, {}), Contains("Password: not shown"));
    }
    EXPECT_THAT(
        shown(with_key(hello, ospf::Algorithm::md5), {"Key ID", "Cryptographic sequence number", "Message digest"}),
        ElementsAre("Key ID: 7", "Cryptographic sequence number: 42", "Message digest: 16 octets"));
    EXPECT_THAT(
        shown(frames().at(2), {"Security Association ID", "Cryptographic Sequence Number", "Authentication Data"}),
        ElementsAre("Security Association ID: 7", "Cryptographic Sequence Number: 42",
                    "Authentication Data: 32 octets"));
}

TEST(Fields, AFrameThatCannotBeEncodedHasThemToo)
{
    EXPECT_NO_THROW(fields_of(ospf_frame(ospf::Hello{.options = 0x1000})));
    EXPECT_NO_THROW(fields_of(update({{{.key = {ospf::LsType{0x100}}}}})));
    EXPECT_NO_THROW(fields_of(isis_frame({isis::Lsp{.entry = {1200, {}, 1, 1}}, {{250, Bytes(300)}}})));
}

RC_GTEST_PROP(Fields, NoDamageMakesAnythingThrow, ())
{
    const auto below = [](std::size_t count) { return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, count)); };
    for (const Frame& intact : frames()) {
        Bytes bytes = encode(intact);
        for (std::size_t changes = 1 + below(4); changes > 0; --changes) {
            bytes[below(bytes.size())] = static_cast<std::uint8_t>(below(256));
        }
        bytes.resize(below(8) == 0 ? below(bytes.size()) : bytes.size());
        const Frame frame = decode_frame(bytes);
        RC_ASSERT(!summary_of(frame).empty());
        highlighted(about(ospf::grace_lsa_key(dut)).is_malformed("", FieldId::tlvs), frame);
        highlighted(about(PacketType::hello).has(FieldId::ra, true), frame);
    }
}

TEST(Highlight, IsInTheInstanceThatTheSubjectNames)
{
    const Frame frame = update({router_lsa(peer, 1), router_lsa(dut), router_lsa(dut, 1)});
    const Value link = Value::link(ospf::LinkType::point_to_point, peer);
    const std::vector<Path> paths =
        highlight_of(about(router_lsa(dut, 1).header).lists(FieldId::links, link, true), frame).paths;
    ASSERT_THAT(outline(fields_of(frame), paths), ElementsAre("Link: point-to-point link to 198.18.0.2, metric 10"));
    EXPECT_THAT(outline(fields_of(frame), {{paths[0][0], paths[0][1]}}),
                ElementsAre("LSA: router-LSA of 198.18.0.1, 0x80000002"));
}

TEST(Highlight, TellsParallelLinksApart)
{
    using enum ospf::LinkType;
    const ospf::RouterLsa body{
        .links = {{point_to_point, peer, ipv4(192, 0, 2, 1), 10}, {point_to_point, peer, ipv4(192, 0, 2, 5), 20}}};
    const ospf::Lsa lsa = ospf::sealed({{.key = ospf::router_lsa_key(dut)}, body.encode()});
    const Value second = Value::link(point_to_point, peer, ipv4(192, 0, 2, 5).value);
    EXPECT_THAT(highlighted(about(lsa.header).lists(FieldId::links, second, true), update({lsa})),
                ElementsAre("Link: point-to-point link to 198.18.0.2, metric 20"));
}

TEST(Highlight, NamesWhatIsMissingAtTheListThatLacksIt)
{
    const Frame frame = update({router_lsa(dut), grace_lsa({})});
    const judge::Subject no_link =
        about(router_lsa(dut).header).lists(FieldId::links, Value::link(ospf::LinkType::transit, peer), false);
    EXPECT_THAT(highlighted(no_link, frame), ElementsAre("Links: 1"));
    EXPECT_EQ(note_if_violated(no_link, frame), "missing: a transit link to 198.18.0.2");
    const judge::Subject no_period = about(grace_lsa().header).contains(FieldId::grace_period, false);
    EXPECT_THAT(highlighted(no_period, frame), ElementsAre("TLVs: 0"));
    EXPECT_EQ(note_if_violated(no_period, frame), "missing: the grace period");
    EXPECT_THAT(highlighted(about(lsp()).lists(FieldId::prefixes, prefix, false), lsp()), ElementsAre("TLVs: 0"));
}

TEST(Highlight, GivesTheExpectedAndTheEarlierValue)
{
    const Frame frame = ospf_frame(ospf::Hello{.designated_router = peer});
    const judge::Subject subject = about(frame).has(FieldId::designated_router, peer).expecting(dut).previously(dut, 7);
    EXPECT_THAT(highlighted(subject, frame), ElementsAre("Designated Router: 198.18.0.2"));
    EXPECT_EQ(note_if_violated(subject, frame), "expected: 198.18.0.1; previously: 198.18.0.1 in frame 7");
    EXPECT_EQ(highlight_of(subject, frame).note, "") << "a check that held has no note";
}

TEST(Highlight, IsEmptyInAFrameThatLacksTheSubject)
{
    const Frame frame = update({router_lsa(dut)});
    const Value other_link = Value::link(ospf::LinkType::virtual_link, peer);
    EXPECT_THAT(highlighted(about(router_lsa(dut, 1).header).was_sent(), frame), IsEmpty());
    EXPECT_THAT(highlighted(about(router_lsa(dut).header).lists(FieldId::links, other_link, true), frame), IsEmpty());
    EXPECT_THAT(highlighted(judge::missing("a hello"), frame), IsEmpty());
    EXPECT_THAT(highlighted({}, frame), IsEmpty());
}

TEST(Highlight, EveryFieldThatACheckCanNameIsTaggedInSomePacket)
{
    std::vector<Frame> all = frames();
    all.push_back(update({grace_lsa({ospf::restart_reason_tlv({}), {ospf::GraceTlv::address_type, {192, 0, 2, 1}}})}));
    std::set<FieldId> tagged{FieldId::do_not_age}; // It is a part of the LS age.
    for (const Frame& frame : all) {
        const std::vector<Field> fields = fields_of(frame);
        for (const Field* field : flattened(fields)) {
            tagged.insert(field->id);
        }
    }
    for (const judge::FieldInfo& field : judge::all_fields()) {
        EXPECT_TRUE(tagged.contains(field.id)) << field.key;
    }
}

} // namespace
} // namespace gracecheck::dissect
