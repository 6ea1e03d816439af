#include "report/background_file.hpp"
#include "report/integrity.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;

TEST(BackgroundFile, WritesEveryBlockInOrderAndGivesTheirDigest)
{
    const fs::path path = fs::path(testing::TempDir()) / ("background-" + std::to_string(getpid()));
    std::string whole;
    BackgroundFile file(path, "it");
    for (std::size_t piece = 0; piece < 100; ++piece) {
        const wire::Bytes bytes(piece * 999, static_cast<std::uint8_t>(piece));
        file.add(bytes);
        whole.append(bytes.begin(), bytes.end());
    }
    EXPECT_EQ(file.finish(), digest_of(whole));
    EXPECT_EQ(digest_of_file(path), digest_of(whole));
    fs::remove(path);
}

TEST(BackgroundFile, AFailureNamesTheFileAndTheCause)
{
    const auto says = [](const char* text) {
        return testing::ThrowsMessage<std::system_error>(testing::HasSubstr(text));
    };
    EXPECT_THAT([] { BackgroundFile("/no/such/folder/file", "it"); }, says("cannot write it: No such file"));
    BackgroundFile file("/dev/full", "it");
    file.add(wire::Bytes(10));
    EXPECT_THAT([&] { file.finish(); }, says("cannot write it: No space left"));
}

} // namespace
} // namespace gracecheck::report
