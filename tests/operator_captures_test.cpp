// `analyze` on captures as operators take them: compressed, in several files, and from a running capture.
#include "analyze_fixture.hpp"

#include <csignal>

namespace gracecheck::tests {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::Not;

const fs::path bad = examples / "ospfv2-planned-bad.pcapng";
constexpr const char* good_result = "restart of 198.18.0.1: completed, pass";
constexpr const char* bad_result = "restart of 198.18.0.1: expired, fail, rfc3623/2/dr-role-resumed";

class OperatorCaptures : public Analyze {
protected:
    /// A file for each link. The clock of each link is `step` ahead of the clock of the link before.
    [[nodiscard]] Words files_by_link(const fs::path& capture, Duration step) const
    {
        std::map<std::size_t, Packets> links;
        for (Captured& packet : read_packets(capture)) {
            packet.time += step * packet.interface;
            links[packet.interface].push_back(packet);
        }
        Words paths;
        for (const auto& [link, packets] : links) {
            paths.push_back(saved(as_pcap(packets, 1), fmt::format("link-{}.pcap", link)));
        }
        return paths;
    }

    [[nodiscard]] Outcome merge(Words paths) const
    {
        paths.emplace_back("--merge");
        return analyze(paths);
    }
};

TEST_F(OperatorCaptures, TheResultLeadsWithWhoWhenAndWhy)
{
    const std::string output = analyze({bad}).output;
    EXPECT_THAT(output, HasSubstr("  restarting   198.18.0.1, at 2026-12-21 16:33:46.675 UTC\n"
                                  "  helpers      198.18.0.2, 198.18.0.3\n"
                                  "  outcome      Expired after 32.0 s; "));
    EXPECT_THAT(output, HasSubstr("because      198.18.0.1 had not ended the restart when the grace period expired"));
    const Json restart = report()["cases"][0]["restart"];
    const Words stamp = tshark(bad, "frame.number == " + restart["timeline"][0]["frame"].dump(), {"frame.time_epoch"});
    EXPECT_NEAR(restart["began_ms"].get<double>(), 1000 * std::stod(stamp.at(0)), 1);
}

TEST_F(OperatorCaptures, EachCompressionIsReadAndItsDamageIsNamed)
{
    for (const auto& [program, suffix] : {std::pair("gzip", ".gz"), {"zstd", ".zst"}, {"lz4", ".lz4"}, {"xz", ".xz"}}) {
        SCOPED_TRACE(program);
        const fs::path packed = folder / (std::string("two parts.pcapng") + suffix);
        // Concatenated streams are one stream, as the programs themselves have it.
        ASSERT_EQ(run({"sh", "-c", R"({ head -c 30000 "$1" | $0 -c; tail -c +30001 "$1" | $0 -c; } >"$2")", program,
                       bad, packed})
                      .status,
                  0);
        EXPECT_EQ(analyze({packed}).status, 1);
        EXPECT_THAT(restarts(), ElementsAre(bad_result));
        const std::string content = read_file(packed);
        EXPECT_EQ(read_file(out() / report()["cases"][0]["capture"].get<std::string>()), content);
        EXPECT_THAT(analyze({saved(content.substr(0, content.size() - 200))}).output,
                    HasSubstr("the compressed data is truncated"));
    }
}

TEST_F(OperatorCaptures, EncryptedMacsecIsCountedAndNamed)
{
    Packets packets = read_packets(good);
    for (Captured& each : packets) {
        each.bytes.insert(each.bytes.begin() + 12, {0x88, 0xe5, 0x0c, 0, 0, 0, 0, 1});
    }
    EXPECT_THAT(analyze({saved(as_pcap(packets, 1))}).output,
                HasSubstr(fmt::format("encrypted MACsec frames ({}, first in frame 1)", packets.size())));
}

TEST_F(OperatorCaptures, MergedFilesAreOneEventWhateverTheirClocks)
{
    for (const Duration step : {0ms, 7ms, 4'300ms, -3'600'000ms}) {
        SCOPED_TRACE(step.count());
        const Outcome outcome = merge(files_by_link(good, step));
        EXPECT_THAT(restarts(), ElementsAre(good_result)) << outcome.output;
        EXPECT_THAT(report()["cases"][0]["restart"]["helpers"], ElementsAre("198.18.0.2", "198.18.0.3"));
        if (step == 4'300ms) {
            EXPECT_THAT(outcome.output, testing::ContainsRegex("is about 4\\.(299|300|301) s behind"));
        }
        EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
        EXPECT_EQ(merge(files_by_link(bad, step)).status, 1);
        EXPECT_THAT(restarts(), ElementsAre(bad_result));
    }
}

TEST_F(OperatorCaptures, RingFilesAreMergedInAnyOrder)
{
    const Packets packets = read_packets(bad);
    Words paths;
    for (std::size_t first = 0; first < packets.size(); first += 100) {
        const std::span piece = std::span(packets).subspan(first, std::min<std::size_t>(100, packets.size() - first));
        paths.insert(paths.begin(), saved(as_pcap({piece.begin(), piece.end()}, 1), fmt::format("ring.pcap{}", first)));
    }
    EXPECT_EQ(merge(paths).status, 1);
    EXPECT_THAT(restarts(), ElementsAre(bad_result));
    EXPECT_EQ(tshark(out() / "cases/merged.pcapng", "", {"frame.number"}).size(), packets.size());
    EXPECT_THAT(merge({good, "/dev/zero"}).output, HasSubstr("/dev/zero"));
}

TEST_F(OperatorCaptures, CtrlCKeepsTheFinishedResults)
{
    // The second capture is a pipe whose writer stays.
    lab::Process process = lab::Process::run(
        {"sh", "-c", R"(mkfifo "$3"; exec 3<>"$3"; head -c 2000 "$1" >&3; exec "$0" analyze "$1" "$3" --out "$2")",
         GRACECHECK_PROGRAM, good, out(), folder / "pipe"});
    std::string screen;
    ASSERT_TRUE(await_output(process, screen, "outcome")) << screen;
    process.signal(SIGINT);
    const Outcome outcome = outcome_of(process);
    EXPECT_EQ(outcome.status, 128 + SIGINT);
    EXPECT_THAT(outcome.output, HasSubstr("interrupted"));
    EXPECT_THAT(restarts(), ElementsAre(good_result));
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
}

TEST_F(OperatorCaptures, AClosedPipeKeepsTheFinishedResults)
{
    // The reader of the output has gone before gracecheck starts.
    run({"sh", "-c", R"(mkfifo "$3"; exec 4<>"$3" 5>"$3" 4<&-; "$0" analyze "$1" --out "$2" >&5)", GRACECHECK_PROGRAM,
         bad, out(), folder / "pipe"});
    EXPECT_THAT(restarts(), ElementsAre(bad_result));
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
}

TEST_F(OperatorCaptures, RestartSignalingIsToldButNotJudged)
{
    const fs::path capture = fs::path(GRACECHECK_SOURCE_DIR) / "tests/captures/restart-signaling.pcap";
    EXPECT_THAT(analyze({capture}).output,
                AllOf(HasSubstr("198.18.0.1 sends a hello with the RS bit on interface 0 (frame 6)"),
                      HasSubstr("complete their resynchronization on interface 0 (frame 13)"),
                      HasSubstr("Completed in 3.0 s; nothing was checked"), Not(HasSubstr("no graceful restart"))));
    EXPECT_THAT(restarts(), ElementsAre("restart-signaling of 198.18.0.1: completed, inconclusive"));

    Packets packets = read_packets(capture);
    EXPECT_THAT(analyze({saved(as_pcap({packets.begin(), packets.begin() + 10}, 1))}).output,
                HasSubstr("Outcome unknown"));
    constexpr std::size_t description_flags = 14 + 20 + 24 + 3;
    packets.at(8).bytes.at(description_flags) &= 0x07U;
    EXPECT_THAT(analyze({saved(as_pcap(packets, 1))}).output, HasSubstr("began a normal database exchange"));
    EXPECT_THAT(restarts(), ElementsAre("restart-signaling of 198.18.0.1: aborted, inconclusive"));
}

} // namespace
} // namespace gracecheck::tests
