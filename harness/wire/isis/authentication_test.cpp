#include "wire/isis/authentication.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

namespace gracecheck::wire::isis {
namespace {

std::string value_in_empty_psnp(const Key& key)
{
    return fmt::format("{:02x}", fmt::join(authenticated({Psnp{}}, key).tlvs.at(0).value, ""));
}

// The digests were worked out from the RFCs' text with Python's hmac module.
TEST(Authentication, HasTheValuesThatTheRfcsDescribe)
{
    EXPECT_EQ(value_in_empty_psnp({Algorithm::cleartext, "key"}), "016b6579");
    EXPECT_EQ(value_in_empty_psnp({Algorithm::hmac_md5, "key"}), "36b4e08275e8b86113df8a14bb3370e616");
    EXPECT_EQ(value_in_empty_psnp({Algorithm::hmac_sha_256, std::string(40, 'k')}),
              "0300015029b86b7a8696ad5aae514880abe72763079596ee485bd7b3c3cb22c896799e");
}

TEST(Authentication, CoversAnLspButForItsLifetime)
{
    const Key key{Algorithm::hmac_sha_256, "key"};
    Pdu lsp = authenticated({Lsp{Level::one, {1200, {}, 1}}}, key);
    EXPECT_TRUE(checksum_valid(lsp));
    std::get<Lsp>(lsp.fixed).entry.remaining_lifetime = 7;
    EXPECT_TRUE(is_authentic(lsp, key));
    EXPECT_FALSE(is_authentic(lsp, {key.algorithm, "other"}));
    ++std::get<Lsp>(lsp.fixed).entry.sequence;
    EXPECT_FALSE(is_authentic(lsp, key));
    EXPECT_FALSE(is_authentic({Lsp{}}, key));
}

} // namespace
} // namespace gracecheck::wire::isis
