#include "wire/frame.hpp"

#include <gtest/gtest.h>

namespace gracecheck::wire {
namespace {

using namespace std::chrono_literals;

const bfd::Control sample{.diagnostic = bfd::Diagnostic::neighbor_signaled_down,
                          .state = bfd::State::up,
                          .poll = true,
                          .is_independent = true,
                          .detect_mult = 5,
                          .my_discriminator = 1,
                          .your_discriminator = 0x0203,
                          .desired_min_tx = 1s,
                          .required_min_rx = 300ms};

TEST(BfdCodec, HasTheLayoutOfRfc5880)
{
    const Bytes bytes{0x23, 0xe8, 5, 24, 0, 0, 0, 1, 0, 0, 2, 3, 0, 0x0f, 0x42, 0x40, 0, 0x04, 0x93, 0xe0, 0, 0, 0, 0};
    EXPECT_EQ(encode(sample), bytes);
    EXPECT_EQ(*bfd::decode_control(bytes), sample);
}

TEST(BfdCodec, RefusesEveryTruncationAndALengthBeyondThePayload)
{
    Bytes bytes = encode(sample);
    for (std::size_t size = 0; size < bytes.size(); ++size) {
        EXPECT_FALSE(bfd::decode_control(ByteView(bytes).first(size))) << size;
    }
    ++bytes[3];
    EXPECT_FALSE(bfd::decode_control(bytes));
}

TEST(BfdCodec, CrossesALinkInIpv4AndIpv6)
{
    const Ipv6Address link_local{{0xfe, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1}};
    for (const IpAddress& address : {IpAddress(ipv4(192, 0, 2, 1)), IpAddress(link_local)}) {
        const BfdDatagram datagram{.source = address, .destination = address, .packet = sample};
        const Frame decoded = decode_frame(encode(Frame{{{2, 0, 0, 0, 0, 1}}, {{2, 0, 0, 0, 0, 2}}, datagram}));
        ASSERT_NE(decoded.as<BfdDatagram>(), nullptr);
        EXPECT_EQ(*decoded.as<BfdDatagram>(), datagram);
    }
}

} // namespace
} // namespace gracecheck::wire
