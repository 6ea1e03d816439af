#include "input/document.hpp"
#include "input/text.hpp"

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

namespace gracecheck::input {
namespace {

using testing::HasSubstr;

std::string utf16(std::u16string_view text, bool big_endian)
{
    std::string bytes;
    for (const char16_t unit : text) {
        const auto high = static_cast<char>(unit >> 8U);
        const auto low = static_cast<char>(unit & 0xffU);
        bytes += {big_endian ? high : low, big_endian ? low : high};
    }
    return bytes;
}

auto complains(const std::string& cause)
{
    return testing::ThrowsMessage<std::runtime_error>(HasSubstr(cause));
}

TEST(Input, ReadsUtf16InEitherOrderWithOrWithoutAMark)
{
    const std::u16string text = u"// né\r\n{\"a\": \"é \U0001f600\"}\r\n";
    for (const bool big_endian : {false, true}) {
        for (const std::u16string& marked : {text, u"\ufeff" + text}) {
            EXPECT_EQ(parse_json(utf16(marked, big_endian)).at("a"), "é \U0001f600");
        }
    }
    EXPECT_THAT([] { to_utf8(utf16(u"{\n", false) + "x"); }, complains("line 2: invalid UTF-16"));
    EXPECT_THAT([] { to_utf8(std::string("{\0\0\0", 4)); }, complains("neither UTF-8 nor UTF-16"));
}

TEST(Input, RefusesWhatIsTooLarge)
{
    EXPECT_THAT([] { read_file("/dev/zero"); }, complains("larger than 1 MiB"));
    EXPECT_THAT([] { parse_json(std::string(mebibyte, '[')); }, complains("deeper than 16"));
    std::string many = "[";
    while (many.size() < mebibyte) {
        many += "{},";
    }
    EXPECT_THAT([&] { parse_json(many); }, complains("more than 20000 values"));
}

TEST(Input, SuggestsTheNearestName)
{
    EXPECT_EQ(suggestion("Tiemout", {"timers", "timeout", "tolerance"}), "; did you mean 'timeout'?");
    EXPECT_EQ(suggestion("x", {}), "");
}

} // namespace
} // namespace gracecheck::input
