#include "script/reassembly.hpp"

#include <gtest/gtest.h>

namespace gracecheck::script {
namespace {

using namespace wire;

constexpr std::size_t ethernet_size = 14;

/// The octets from `offset` on of an IP datagram's payload, as a fragment.
Bytes fragment_of(ByteView whole, bool ipv6, std::size_t offset, std::size_t size)
{
    const std::size_t headers = ethernet_size + (ipv6 ? 40 : 20);
    const ByteView payload = whole.subspan(headers + offset);
    const bool more = size < payload.size();
    const ByteView piece = payload.first(std::min(size, payload.size()));
    Writer out;
    out.bytes(whole.first(headers));
    if (ipv6) {
        out.set_u16(ethernet_size + 4, 8 + piece.size());
        out.set_u16(ethernet_size + 6, 44U << 8U | 1U);
        out.u8(ospf::ip_protocol).u8(0).u16(offset | (more ? 1U : 0U)).u32(7);
    } else {
        out.set_u16(ethernet_size + 2, 20 + piece.size());
        out.set_u16(ethernet_size + 6, offset / 8 | (more ? 0x2000U : 0U));
    }
    return out.bytes(piece).take();
}

TEST(Reassembly, TheLastFragmentCarriesThePacket)
{
    for (const bool ipv6 : {false, true}) {
        const ospf::Version version = ipv6 ? ospf::Version::v3 : ospf::Version::v2;
        const IpAddress address = ipv6 ? IpAddress(Ipv6Address{{0xfe, 0x80}}) : ipv4(192, 0, 2, 1);
        const std::vector keys(150, ospf::router_lsa_key(ipv4(198, 18, 0, 1), version));
        const Bytes whole = encode(Frame{
            {}, {}, OspfDatagram{address, address, 1, {.version = version, .body = ospf::LinkStateRequest{keys}}}});
        judge::Trace trace;
        trace.begin_session({});
        const auto arrives = [&](LinkId link, std::size_t offset) {
            const judge::Record& record =
                trace.add({}, link, judge::Sender::dut, fragment_of(whole, ipv6, offset, 1200));
            reassemble_last(trace);
            return record.frame;
        };

        EXPECT_FALSE(arrives(LinkId{0}, 0).protocol());
        EXPECT_FALSE(arrives(LinkId{1}, 1200).protocol()) << "a piece on another link completes nothing";
        const Frame frame = arrives(LinkId{0}, 1200);
        const auto* request = frame.ospf<ospf::LinkStateRequest>();
        ASSERT_NE(request, nullptr);
        EXPECT_EQ(request->keys, keys);
    }
}

} // namespace
} // namespace gracecheck::script
