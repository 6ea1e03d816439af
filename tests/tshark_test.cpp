// Holds the encoders and the pcapng writer against an independent decoder.
#include "report/folder.hpp"
#include "report/pcapng.hpp"
#include "support.hpp"
#include "wire/ospf/contents.hpp"
#include "wire/ospf/grace.hpp"

namespace gracecheck::tests {
namespace {

using namespace wire;

constexpr MacAddress mac{{2, 0, 0, 0, 0, 7}};
constexpr Ipv4Address mask = ipv4(255, 255, 255, 0);

constexpr Ipv4Address host(std::uint32_t number)
{
    return ipv4(192, 0, 2, number);
}

constexpr isis::SystemId system(std::uint8_t number)
{
    return {{0, 0, 0, 0, 0, number}};
}

class Tshark : public InFolder {
protected:
    using Fields = std::vector<std::pair<std::string, std::string>>;

    /// tshark must find these values in the frame, and no fault.
    void expect(const Frame& frame, Fields fields)
    {
        judge::Trace trace{.link_names = {"test", "witness"}};
        trace.begin_session({});
        trace.add(Time(1500ms + 7ns), LinkId{1}, judge::Sender::tester, encode(frame));
        report::write_file(capture(), report::to_pcapng(trace, std::chrono::system_clock::time_point(1000s)));

        fields.insert(
            fields.end(),
            {{"frame.interface_name", "witness"}, {"frame.time_epoch", "1001.500000007"}, {"eth.src", mac.str()}});
        Words names;
        for (const auto& [name, value] : fields) {
            names.push_back(name);
        }
        const Words lines = tshark(capture(), std::string("!") + tshark_complaint, names);
        ASSERT_EQ(lines.size(), 1) << "tshark complains";
        const Words values = split(lines[0], '|');
        for (std::size_t i = 0; i < fields.size(); ++i) {
            EXPECT_EQ(values.at(i), fields[i].second) << names[i];
        }
    }

    void expect(ospf::PacketBody body, Fields fields)
    {
        fields.insert(fields.end(), {{"ospf.srcrouter", "192.0.2.9"},
                                     {"ospf.area_id", "0.0.0.5"},
                                     {"ip.ttl", "1"},
                                     {"ip.dst", "224.0.0.5"},
                                     {"eth.dst", "01:00:5e:00:00:05"}});
        const OspfDatagram datagram{
            host(1), ospf::all_spf_routers, 1, {.router_id = host(9), .area_id = {5}, .body = std::move(body)}};
        expect(Frame{multicast_mac(ospf::all_spf_routers), mac, datagram}, fields);
        // tshark shows a wrong OSPF checksum, but does not count it as a fault.
        EXPECT_THAT(run({"tshark", "-V", "-r", capture()}).output,
                    testing::ContainsRegex("Checksum: 0x.... .correct.\n +Auth Type"));
    }

    void expect(const isis::Pdu& pdu, const Fields& fields) { expect(Frame{isis::all_l2_iss, mac, pdu}, fields); }

    static ospf::Lsa lsa(ospf::LsType type, Ipv4Address id, Bytes body)
    {
        return ospf::sealed({{.age = 12, .key = {type, id, host(9)}}, std::move(body)});
    }

    [[nodiscard]] fs::path capture() const { return folder / "capture.pcapng"; }
};

TEST_F(Tshark, OspfHelloAndExchange)
{
    using namespace ospf;
    expect(Hello{mask, 10, option_e, 7, 40, host(2), host(3), {host(4), host(5)}},
           {{"ospf.hello.network_mask", "255.255.255.0"},
            {"ospf.hello.hello_interval", "10"},
            {"ospf.hello.router_priority", "7"},
            {"ospf.hello.router_dead_interval", "40"},
            {"ospf.hello.designated_router", "192.0.2.2"},
            {"ospf.hello.backup_designated_router", "192.0.2.3"},
            {"ospf.hello.active_neighbor", "192.0.2.4,192.0.2.5"}});
    const LsaHeader header = lsa(LsType::network, host(2), Bytes(8)).header;
    expect(DatabaseDescription{.mtu = 1500, .flags = DatabaseDescription::more, .sequence = 77, .headers = {header}},
           {{"ospf.db.interface_mtu", "1500"},
            {"ospf.dbd.m", "1"},
            {"ospf.dbd.ms", "0"},
            {"ospf.db.dd_sequence", "77"},
            {"ospf.v2.options.o", "1,0"},
            {"ospf.lsa.length", "28"}});
    expect(LinkStateRequest{{header.key}},
           {{"ospf.lsa", "2"}, {"ospf.link_state_id", "192.0.2.2"}, {"ospf.advrouter", "192.0.2.9"}});
    expect(LinkStateAck{{header}}, {{"ospf.msg", "5"}, {"ospf.lsa.age", "12"}, {"ospf.lsa.seqnum", "0x80000001"}});
}

TEST_F(Tshark, Ospfv3)
{
    using namespace ospf;
    const auto expect_v3 = [&](PacketBody body, const Fields& fields) {
        const OspfDatagram datagram{Ipv6Address{{0xfe, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}},
                                    all_spf_routers_v3,
                                    1,
                                    {.version = Version::v3, .router_id = host(9), .body = std::move(body)}};
        expect(Frame{multicast_mac(all_spf_routers_v3), mac, datagram}, fields);
        EXPECT_THAT(run({"tshark", "-V", "-r", capture()}).output,
                    testing::ContainsRegex("Checksum: 0x.... .correct.\n +Instance"));
    };
    const auto update = [&](LsaKind kind, const Contents& contents) {
        const LsType type = type_of(Version::v3, kind);
        return LinkStateUpdate{{lsa(type, {7}, encode(type, contents))}};
    };
    const Reach reach{Ipv6Prefix{{{0x20, 0x01, 0x0d, 0xb8, 0, 5}}, 48}, 20};
    expect_v3(Hello{.hello_interval = 10, .priority = 7, .dead_interval = 40, .interface_id = 5},
              {{"eth.dst", "33:33:00:00:00:05"},
               {"ospf.hello.interface_id", "5"},
               {"ospf.hello.router_priority", "7"},
               {"ospf.hello.router_dead_interval", "40"}});
    expect_v3(update(LsaKind::router, {.links = {{LinkType::transit, host(2), 3, 4, 10}}}),
              {{"ospf.v3.lsa.interface_id", "3"},
               {"ospf.v3.lsa.neighbor_interface_id", "4"},
               {"ospf.v3.lsa.neighbor_router_id", "192.0.2.2"}});
    expect_v3(update(LsaKind::asbr_summary, {.boundary_router = host(4), .metric = 30}),
              {{"ospf.v3.lsa.destination_router_id", "192.0.2.4"}, {"ospf.metric", "30"}});
    for (const LsaKind kind : {LsaKind::summary, LsaKind::external, LsaKind::nssa, LsaKind::prefixes}) {
        expect_v3(update(kind, {.prefixes = {reach}, .referenced = router_lsa_key(host(9), Version::v3)}),
                  {{"ospf.v3.address_prefix.ipv6", "2001:db8:5::"}, {"ospf.metric", "20"}});
    }
}

TEST_F(Tshark, OspfLsas)
{
    using namespace ospf;
    const auto update = [](LsType type, Bytes body) { return LinkStateUpdate{{lsa(type, host(9), std::move(body))}}; };
    expect(update(LsType::router,
                  RouterLsa{.flags = RouterLsa::bit_e, .links = {{LinkType::transit, host(2), host(1), 33}}}.encode()),
           {{"ospf.v2.router.lsa.flags.e", "1"},
            {"ospf.v2.router.lsa.flags.b", "0"},
            {"ospf.lsa.router.linktype", "2"},
            {"ospf.lsa.router.linkid", "192.0.2.2"},
            {"ospf.lsa.router.linkdata", "192.0.2.1"},
            {"ospf.lsa.router.metric0", "33"}});
    expect(update(LsType::network, NetworkLsa{mask, {host(1), host(2)}}.encode()),
           {{"ospf.lsa.network.netmask", "255.255.255.0"}, {"ospf.lsa.network.attchrtr", "192.0.2.1,192.0.2.2"}});
    for (const LsType type : {LsType::summary, LsType::asbr_summary}) {
        expect(update(type, SummaryLsa{.mask = mask, .metric = 70000}.encode()), {{"ospf.metric", "70000"}});
    }
    for (const LsType type : {LsType::as_external, LsType::nssa}) {
        expect(update(type, ExternalLsa{mask, {{.metric = 20, .forwarding_address = host(8), .tag = 6}}}.encode()),
               {{"ospf.lsa.asext.type", "1"},
                {"ospf.metric", "20"},
                {"ospf.lsa.asext.fwdaddr", "192.0.2.8"},
                {"ospf.lsa.asext.extrttag", "6"}});
    }
    const GraceLsa grace{
        {grace_period_tlv(120s), restart_reason_tlv(RestartReason::switchover), interface_address_tlv(host(1))}};
    expect(LinkStateUpdate{{lsa(LsType::link_opaque, grace_lsa_key({}).id, grace.encode())}},
           {{"ospf.v2.grace.period", "120"}, {"ospf.v2.grace.reason", "3"}, {"ospf.v2.grace.ip", "192.0.2.1"}});
}

TEST_F(Tshark, IsisHellos)
{
    using namespace isis;
    Pdu lan{Hello{Levels::both, system(1), 30, {{Level::two, 65, {system(2), 3}}}},
            {to_tlv(Area{{{0x49, 0, 1}}}), to_tlv(LanNeighbor{mac}), to_tlv(Ipv4Interface{host(1)}),
             to_tlv(ProtocolSupported{ProtocolSupported::ipv6}), to_tlv(Ipv6Interface{{{0xfe, 0x80}}}),
             to_tlv(Restart{.ra = true, .remaining_time = 21, .neighbor = system(4)})}};
    pad(lan, 1497);
    expect(lan, {{"isis.type", "16"},
                 {"isis.hello.source_id", "0000.0000.0001"},
                 {"isis.hello.holding_timer", "30"},
                 {"isis.hello.pdu_length", "1497"},
                 {"isis.hello.priority", "65"},
                 {"isis.hello.lan_id", "0000.0000.0002.03"},
                 {"isis.hello.is_neighbor", mac.str()},
                 {"isis.hello.clv_ipv4_int_addr", "192.0.2.1"},
                 {"isis.hello.clv_ipv6_int_addr", "fe80::"},
                 {"isis.hello.clv_restart_flags.ra", "1"},
                 {"isis.hello.clv_restart.remain_time", "21"},
                 {"isis.hello.clv_restart.neighbor", "0000.0000.0004"}});
    expect(
        Pdu{Hello{.circuit_type = Levels::one, .source = system(1), .local_circuit_id = 5},
            {to_tlv(ThreeWay{ThreeWayState::initializing, 6, system(2), 7}), to_tlv(Restart{.rr = true, .sa = true})}},
        {{"isis.type", "17"},
         {"isis.hello.circuit_type", "0x01"},
         {"isis.hello.local_circuit_id", "5"},
         {"isis.hello.adjacency_state", "1"},
         {"isis.hello.extended_local_circuit_id", "0x00000006"},
         {"isis.hello.neighbor_systemid", "0000.0000.0002"},
         {"isis.hello.neighbor_extended_local_circuit_id", "0x00000007"},
         {"isis.hello.clv_restart_flags.rr", "1"},
         {"isis.hello.clv_restart_flags.sa", "1"}});
}

TEST_F(Tshark, IsisLspsAndSnps)
{
    using namespace isis;
    const LspEntry entry{900, {{system(1), 2}, 3}, 44, 0x1234};
    expect(sealed({Lsp{Level::two, entry, Lsp::level_2_is | Lsp::overload},
                   {to_tlv(IsReach{{system(2), 1}, 70000}), to_tlv(Ipv4Reach{{host(128), 25}, 11, true}),
                    to_tlv(Ipv6Reach{{{{0x20, 0x01, 0x0d, 0xb8}}, 33}, 12}),
                    to_tlv(NarrowIsReach{0, {{{9, 0x80, 0x80, 0x80}, {system(5)}}}}),
                    to_tlv(NarrowIpReach{.address = host(0), .mask = mask})}}),
           {{"isis.type", "20"},
            {"isis.lsp.lsp_id", "0000.0000.0001.02-03"},
            {"isis.lsp.remaining_life", "900"},
            {"isis.lsp.sequence_number", "0x0000002c"},
            {"isis.lsp.checksum.status", "1"},
            {"isis.lsp.overload", "1"},
            {"isis.lsp.ext_is_reachability.is_neighbor_id", "0000.0000.0002.01"},
            {"isis.lsp.ext_is_reachability.metric", "70000"},
            {"isis.lsp.ext_ip_reachability.ipv4_prefix", "192.0.2.128"},
            {"isis.lsp.ext_ip_reachability.prefix_length", "25"},
            {"isis.lsp.ext_ip_reachability.distribution", "1"},
            {"isis.lsp.ipv6_reachability.ipv6_prefix", "2001:db8::"},
            {"isis.lsp.ipv6_reachability.prefix_length", "33"},
            {"isis.lsp.eis_neighbors.is_neighbor", "0000.0000.0005.00"},
            {"isis.lsp.eis_neighbors.default_metric", "9"},
            {"isis.lsp.ip_reachability.ipv4_prefix", "192.0.2.0"}});
    expect(Pdu{Csnp{Level::one, {system(1)}}, {to_tlv(entry)}}, {{"isis.type", "24"},
                                                                 {"isis.csnp.end_lsp_id", "ffff.ffff.ffff.ff-ff"},
                                                                 {"isis.csnp.lsp_id", "0000.0000.0001.02-03"},
                                                                 {"isis.csnp.lsp_checksum", "0x1234"}});
    expect(Pdu{Psnp{Level::two, {system(1)}}, {to_tlv(entry)}},
           {{"isis.type", "27"}, {"isis.psnp.source_id", "0000.0000.0001"}, {"isis.csnp.lsp_remain_life", "900"}});
}

} // namespace
} // namespace gracecheck::tests
