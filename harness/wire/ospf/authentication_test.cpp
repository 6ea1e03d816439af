#include "wire/ospf/authentication.hpp"
#include "wire/ospf/lsa_v3.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

namespace gracecheck::wire::ospf {
namespace {

OspfDatagram empty_acknowledgment(Version version)
{
    const IpAddress address = version == Version::v2 ? IpAddress(Ipv4Address{}) : Ipv6Address{{0xfe, 0x80}};
    return {address, address, 1, {.version = version, .body = LinkStateAck{}}};
}

std::string trailer_for(Version version, Algorithm algorithm)
{
    OspfDatagram datagram = empty_acknowledgment(version);
    authenticate(datagram, {algorithm, "key"}, 9);
    EXPECT_EQ(sequence_of(datagram.packet), 9);
    EXPECT_TRUE(is_authentic(datagram, {algorithm, "key"}));
    EXPECT_FALSE(is_authentic(datagram, {algorithm, "other"}));
    return fmt::format("{:02x}", fmt::join(datagram.packet.trailer, ""));
}

// The digests were worked out from the RFCs' text with Python's hashlib and hmac modules.
TEST(OspfAuthentication, HasTheValuesThatTheRfcsDescribe)
{
    EXPECT_EQ(trailer_for(Version::v2, Algorithm::md5), "88db1d281f01dffd3342114a7235b15a");
    EXPECT_EQ(trailer_for(Version::v2, Algorithm::hmac_sha_256),
              "b5ee6f9f1b9ae380b4e169fb73063ac86f1cd86d8a51be16742749c2f5bd30ce");
    EXPECT_EQ(trailer_for(Version::v3, Algorithm::hmac_sha_256),
              "00010030000000010000000000000009"
              "54b46f7387ecc840bab79f1fe1277d3cf85356d431243caba23526795aa06fa2");
}

TEST(OspfAuthentication, AllowsForLinkLocalSignalling)
{
    const Key key{Algorithm::hmac_sha_256, "key"};
    const Bytes block{0, 0, 0, 2, 1, 2, 3, 4};
    OspfDatagram v2 = empty_acknowledgment(Version::v2);
    authenticate(v2, key, 9);
    v2.packet.trailer.insert(v2.packet.trailer.end(), block.begin(), block.end());
    EXPECT_TRUE(is_authentic(v2, key));

    OspfDatagram hello = empty_acknowledgment(Version::v3);
    hello.packet.body = Hello{.options = v3::option_l};
    hello.packet.trailer = block;
    authenticate(hello, key, 9);
    EXPECT_EQ(sequence_of(hello.packet), 9);
    EXPECT_TRUE(is_authentic(hello, key));
    ++hello.packet.trailer.at(5);
    EXPECT_FALSE(is_authentic(hello, key));
}

} // namespace
} // namespace gracecheck::wire::ospf
