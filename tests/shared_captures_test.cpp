// Holds the codecs against other routers' packets, where a folder of captures lies beside the checkout.
#include "support.hpp"
#include "wire/frame.hpp"
#include "wire/ospf/grace.hpp"
#include "wire/ospf/lsa_v3.hpp"

#include <pcap/pcap.h>

namespace gracecheck::tests {
namespace {

using namespace wire;

template <class Body>
void expect_same_body(const ospf::Lsa& lsa)
{
    const auto body = ospf::decode_body<Body>(lsa);
    ASSERT_TRUE(body) << body.error().str();
    EXPECT_EQ(body->encode(), lsa.body);
}

void expect_same_v3_body(const ospf::Lsa& lsa)
{
    using enum ospf::LsaKind;
    const ospf::LsaKind kind = kind_of(lsa.header.key.type);
    if (kind == router) {
        expect_same_body<ospf::v3::RouterLsa>(lsa);
    } else if (kind == network) {
        expect_same_body<ospf::v3::NetworkLsa>(lsa);
    } else if (kind == asbr_summary) {
        expect_same_body<ospf::v3::InterAreaRouterLsa>(lsa);
    } else if (kind == link) {
        expect_same_body<ospf::v3::LinkLsa>(lsa);
    } else if (kind == prefixes) {
        expect_same_body<ospf::v3::IntraAreaPrefixLsa>(lsa);
    } else if (kind != other) {
        expect_same_body<ospf::v3::RouteLsa>(lsa);
    }
}

void expect_same_body(const ospf::Lsa& lsa)
{
    using enum ospf::LsType;
    const ospf::LsType type = lsa.header.key.type;
    if (version_of(type) == ospf::Version::v3) {
        expect_same_v3_body(lsa);
    } else if (type == router) {
        expect_same_body<ospf::RouterLsa>(lsa);
    } else if (type == network) {
        expect_same_body<ospf::NetworkLsa>(lsa);
    } else if (type == summary || type == asbr_summary) {
        expect_same_body<ospf::SummaryLsa>(lsa);
    } else if (type == as_external || type == nssa) {
        expect_same_body<ospf::ExternalLsa>(lsa);
    } else if (is_grace_lsa(lsa.header.key)) {
        expect_same_body<ospf::GraceLsa>(lsa);
    }
    if (checksum_valid(lsa)) {
        EXPECT_EQ(sealed(lsa), lsa);
    }
}

template <class Entry>
void expect_same_value(const isis::Tlv& tlv)
{
    if (tlv.code == Entry::code) {
        const auto entries = isis::decode_entries<Entry>(tlv);
        ASSERT_TRUE(entries) << entries.error().str();
        Writer out;
        for (const Entry& entry : *entries) {
            entry.write(out);
        }
        EXPECT_EQ(out.take(), tlv.value);
    }
}

template <class... Entries>
void expect_same_values(const isis::Tlvs& tlvs)
{
    for (const isis::Tlv& tlv : tlvs) {
        (expect_same_value<Entries>(tlv), ...);
    }
}

/// Returns the frame's PDU encoded again, having checked its typed parts; or nothing for any other frame.
Bytes reencoded(const Frame& frame)
{
    if (const auto* datagram = frame.as<OspfDatagram>()) {
        if (const auto* update = frame.ospf<ospf::LinkStateUpdate>()) {
            std::ranges::for_each(update->lsas, [](const ospf::Lsa& lsa) { expect_same_body(lsa); });
        }
        return encode(datagram->packet, datagram->envelope());
    }
    if (const auto* pdu = frame.as<isis::Pdu>()) {
        using namespace isis;
        expect_same_values<Area, NarrowIsReach, LanNeighbor, LspEntry, IsReach, NarrowIpReach, NarrowExternalIpReach,
                           ProtocolSupported, Ipv4Interface, Ipv4Reach, Restart, Ipv6Interface, Ipv6Reach, ThreeWay>(
            pdu->tlvs);
        if (const auto* lsp = pdu->as<Lsp>();
            lsp != nullptr && lsp->entry.remaining_lifetime > 0 && checksum_valid(*pdu)) {
            EXPECT_EQ(sealed(*pdu), *pdu);
        }
        return encode(*pdu);
    }
    return {};
}

/// The captures on Frame Relay have two octets of address, and then an EtherType.
Bytes as_ethernet(ByteView frame, int link_type)
{
    return link_type == DLT_FRELAY ? Writer().bytes(Bytes(12)).bytes(frame.subspan(2)).take()
                                   : Bytes(frame.begin(), frame.end());
}

TEST(SharedCaptures, EveryPduOnEthernetOrFrameRelayReencodesToTheSameBytes)
{
    const fs::path captures = fs::path(GRACECHECK_SOURCE_DIR) / "../shared/captures";
    if (!fs::exists(captures)) {
        GTEST_SKIP() << "there are no captures at " << captures;
    }
    std::size_t total = 0;
    for (const fs::directory_entry& item : fs::directory_iterator(captures)) {
        const fs::path& path = item.path();
        if (!path.extension().string().starts_with(".pcap")) {
            continue;
        }
        SCOPED_TRACE(path);
        std::array<char, PCAP_ERRBUF_SIZE> error{};
        const std::unique_ptr<pcap_t, void (*)(pcap_t*)> file(pcap_open_offline(path.c_str(), error.data()),
                                                              pcap_close);
        ASSERT_TRUE(file) << error.data();
        const int link_type = pcap_datalink(file.get());
        if (link_type != DLT_EN10MB && link_type != DLT_FRELAY) {
            continue;
        }
        Words decoded;
        pcap_pkthdr* header = nullptr;
        const u_char* data = nullptr;
        for (int number = 1; pcap_next_ex(file.get(), &header, &data) == 1; ++number) {
            const Bytes bytes = as_ethernet({data, header->caplen}, link_type);
            if (const Bytes again = reencoded(decode_frame(bytes)); !again.empty()) {
                EXPECT_FALSE(std::ranges::search(bytes, again).empty()) << "frame " << number;
                decoded.push_back(std::to_string(number));
            }
        }
        EXPECT_EQ(decoded, tshark(path, "isis || ospf", {"frame.number"}));
        total += decoded.size();
    }
    EXPECT_GT(total, 0);
    std::cout << total << " PDUs\n";
}

} // namespace
} // namespace gracecheck::tests
