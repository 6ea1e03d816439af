// `analyze`, on the recorded examples, on other forms of them, and on bad input.
#include "analyze_fixture.hpp"

#include <fmt/format.h>

#include <random>

namespace gracecheck::tests {
namespace {

using testing::Not;

TEST_F(Analyze, EachExampleGivesWhatItsIndexSays)
{
    std::size_t listed = 0;
    for (const std::string& line : split(read_file(examples / "README.md"), '\n')) {
        if (!line.starts_with("| `")) {
            continue;
        }
        std::string plain = line;
        std::erase(plain, '`');
        Words cells = split(plain, '|');
        for (std::string& cell : cells) {
            cell = cell.size() > 2 ? cell.substr(1, cell.size() - 2) : "";
        }
        SCOPED_TRACE(line);
        EXPECT_EQ(analyze({examples / cells.at(1)}).status, cells.at(4).starts_with("fail") ? 1 : 0);
        EXPECT_THAT(restarts(), testing::Contains(testing::EndsWith(": " + cells.at(3) + ", " + cells.at(4))));
        ++listed;
    }
    EXPECT_EQ(listed + 1, std::distance(fs::directory_iterator(examples), fs::directory_iterator()));
}

class AnalyzeForms : public Analyze, public testing::WithParamInterface<std::string> {};

TEST_P(AnalyzeForms, GiveTheSameVerdictsAndTheCountsOfTshark)
{
    const bool isis = GetParam().starts_with("isis");
    const fs::path original = examples / (GetParam() + (isis ? ".pcapng.gz" : ".pcapng"));
    // What gracecheck's own capture says about itself is lost on the way.
    const Words hints{"--complete",
                      "--edition",
                      "rfc8706",
                      "--router",
                      isis ? "1980.1800.0001" : "198.18.0.1",
                      "--router",
                      isis ? "1980.1800.0002" : "198.18.0.2"};
    const auto restarts_in = [&](const fs::path& capture) {
        Words arguments = hints;
        arguments.push_back(capture);
        EXPECT_LE(analyze(arguments).status, 1);
        Words found = restarts();
        std::ranges::sort(found);
        return found;
    };
    const Words expected = restarts_in(original);
    ASSERT_THAT(expected, Not(testing::IsEmpty()));
    const Packets packets = read_packets(original);
    for (const Form& form : capture_forms()) {
        if (form.carries_isis || !isis) {
            SCOPED_TRACE(form.name);
            const fs::path capture = saved(form.file(packets));
            EXPECT_EQ(restarts_in(capture), expected);
            // In these forms, tshark 4.0 finds neither IPv6 multicast in a pseudowire nor LLC behind a tag.
            const bool puzzles_tshark =
                form.name == "MPLS pseudowire" || form.name == "Cisco MetaData" || form.name.starts_with("MACsec");
            if (GetParam().ends_with(puzzles_tshark ? "ospfv2-planned-good" : "-planned-good")) {
                expect_counts_of_tshark(capture);
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Of, AnalyzeForms,
                         testing::Values("ospfv2-planned-good", "ospfv2-planned-bad", "ospfv2-unplanned-good",
                                         "ospfv3-planned-good", "ospfv3-planned-bad", "isis-planned-good",
                                         "isis-restart-bad"));

TEST_F(Analyze, OtherRoutersCapturesGiveTheCountsOfTsharkAndNoFinding)
{
    const fs::path captures = fs::path(GRACECHECK_SOURCE_DIR) / "../shared/captures";
    if (!fs::exists(captures)) {
        GTEST_SKIP() << "there are no captures at " << captures;
    }
    for (const fs::directory_entry& file : fs::directory_iterator(captures)) {
        if (file.path().extension().string().starts_with(".pcap")) {
            SCOPED_TRACE(file);
            EXPECT_THAT(analyze({file.path()}).output,
                        Not(testing::AnyOf(HasSubstr("Problems"), HasSubstr("Not decoded"))));
            expect_counts_of_tshark(file);
        }
    }
}

TEST_F(Analyze, ReadsGzipFromAPipeAndKeepsTheCapture)
{
    const Outcome outcome =
        run({"sh", "-c", R"(gzip -c "$1" | "$0" analyze - --out "$2")", GRACECHECK_PROGRAM, good, out()});
    EXPECT_EQ(outcome.status, 0) << outcome.output;
    const Json result = report()["cases"].at(0);
    // The frames are those that Wireshark shows in the copy.
    EXPECT_EQ(result["restart"]["timeline"][0]["frame"].dump(),
              tshark(out() / result["capture"].get<std::string>(), "ospf.v2.grace", {"frame.number"}).at(0));
    EXPECT_EQ(gracecheck({"report", out(), "--out", folder / "again"}).status, 0);
    EXPECT_EQ(read_file(folder / "again/report.json"), read_file(out() / "report.json"));
}

TEST_F(Analyze, AnOlderInstanceFromAnotherNeighborDoesNotEndLoading)
{
    const std::string id = "ospfv2/restarter/waits-with-default-route/p2p";
    ASSERT_EQ(gracecheck({"run", "--dut", "sim:default-route-originated-early", "--out", folder / "run", id}).status,
              1);
    EXPECT_THAT(analyze({folder / "run/cases" / id / "capture.pcapng"}).output,
                testing::AllOf(HasSubstr("while an adjacency was not Full"), HasSubstr("no-origination")));
}

TEST_F(Analyze, AuthenticatedPacketsNeedNoKey)
{
    ASSERT_EQ(
        gracecheck({"run", "--dut", "sim", "--out", folder / "run", "ospf*/restarter/restart/p2p-hmac-sha-256"}).status,
        0);
    for (const char* version : {"ospfv2", "ospfv3"}) {
        EXPECT_EQ(
            analyze({folder / "run/cases" / version / "restarter/restart/p2p-hmac-sha-256/capture.pcapng"}).status, 0);
        EXPECT_THAT(restarts(), testing::ElementsAre("restart of 198.18.0.100: completed, pass"));
    }
}

TEST_F(Analyze, SaysWhatItCannotTellOrDecode)
{
    Packets packets = read_packets(good);
    const std::size_t grace = std::stoul(tshark(good, "ospf.v2.grace", {"frame.number"}).at(0));
    const std::string early_end =
        as_pcap({packets.begin(), packets.begin() + static_cast<std::ptrdiff_t>(grace) + 1}, 1);
    EXPECT_THAT(analyze({saved(early_end.substr(0, early_end.size() - 9))}).output,
                testing::AllOf(HasSubstr(fmt::format("the file is truncated after frame {}", grace)),
                               HasSubstr("the capture does not show how the restart ended")));

    const Outcome quiet = analyze({saved(as_pcap({packets.begin(), packets.begin() + 50}, 1))});
    EXPECT_EQ(quiet.status, 2);
    EXPECT_THAT(quiet.output, HasSubstr("The capture shows no graceful restart."));
    EXPECT_THAT(
        analyze({saved(as_pcap(packets, 147))}).output,
        testing::AllOf(HasSubstr(fmt::format("packets of link type 147 ({}, first in frame 1)", packets.size())),
                       HasSubstr("The capture has no IS-IS or OSPF packets.")));

    for (Captured& packet : packets) {
        packet.cut = packet.bytes.size() - std::min<std::size_t>(packet.bytes.size(), 110);
        packet.bytes.resize(packet.bytes.size() - packet.cut);
    }
    EXPECT_THAT(analyze({saved(as_pcap(packets, 1)), "--complete"}).output,
                testing::AllOf(HasSubstr("OSPF packets truncated by the snap length"), Not(HasSubstr("Problems"))));
    EXPECT_GT(report()["packets"]["malformed"], 0);
}

TEST_F(Analyze, OneOfItsOwnCapturesIsNotTakenForCompleteOnceItIsFiltered)
{
    const fs::path whole = examples / "isis-restart-bad.pcapng.gz";
    ASSERT_EQ(run({"editcap", whole, folder / "filtered.pcapng", "3"}).status, 0);
    const Outcome outcome = analyze({folder / "filtered.pcapng"});
    EXPECT_EQ(outcome.status, 3);
    EXPECT_THAT(outcome.output, HasSubstr("adjacency-kept: undecided, because the capture may lack a frame"));
    EXPECT_EQ(analyze({folder / "filtered.pcapng", "--complete"}).status, 1);
}

TEST_F(Analyze, AHelperThatLosesItsExternalRoutesMayClearBitE)
{
    // FRR with factory timers. Its neighbor's inactivity timer runs for 20 s after the change.
    const fs::path capture = fs::path(GRACECHECK_SOURCE_DIR) / "tests/captures/helper-withdraws-externals.pcapng";
    const Outcome outcome = analyze({capture});
    EXPECT_THAT(outcome.output, HasSubstr("85 OSPF"));
    EXPECT_THAT(outcome.output, testing::Not(HasSubstr("helper-lsas-unchanged")));
}

TEST_F(Analyze, RefusesBadInputByItsCauseAndKeepsTheEarlierReport)
{
    ASSERT_EQ(analyze({good}).status, 0);
    const std::string earlier = read_file(out() / "report.json");
    const auto expect_refusal = [&](const Words& arguments, const std::string& cause) {
        const Outcome outcome = analyze(arguments);
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.output, HasSubstr(cause));
    };
    expect_refusal({good, folder / "missing"}, "missing: No such file");
    expect_refusal({folder}, "Is a directory");
    expect_refusal({saved("")}, "the file is empty");
    expect_refusal({saved(std::string(100, 'x'))}, "neither pcap nor pcapng");
    expect_refusal({"/dev/zero"}, "neither pcap nor pcapng");
    expect_refusal({out() / "cases/ospfv2-planned-good.pcapng"}, "would replace");
    expect_refusal({good, "--edition", "rfc1"}, "rfc8706");
    EXPECT_EQ(read_file(out() / "report.json"), earlier);
    expect_refusal({good, "--router", "198.18.0.9"}, "these routers do: 198.18.0.1, 198.18.0.2");

    // One hello from each of too many routers.
    const Packets packets = read_packets(good);
    Packets crowd(50'001, packets.at(std::stoul(tshark(good, "ospf.msg == 1", {"frame.number"}).at(0)) - 1));
    for (std::size_t i = 0; i < crowd.size(); ++i) {
        crowd[i].bytes.at(40) = static_cast<std::uint8_t>(i >> 8U);
        crowd[i].bytes.at(41) = static_cast<std::uint8_t>(i);
    }
    expect_refusal({saved(as_pcap(crowd, 1))}, "more than 50000 interfaces of routers");
}

TEST_F(Analyze, DamagedFilesEndInAResultOrARefusal)
{
    std::mt19937 random(3623);
    for (const char* name :
         {"ospfv2-planned-bad.pcapng", "ospfv3-unplanned-good.pcapng", "isis-restart-good.pcapng.gz"}) {
        const Packets original = read_packets(examples / name);
        const std::vector<Form> forms = capture_forms();
        for (int round = 0; round < 60; ++round) {
            std::string file = forms.at(random() % forms.size()).file(original);
            for (int change = round % 2 == 0 ? 3 : 300; change > 0; --change) {
                file.at(24 + random() % (file.size() - 24)) = static_cast<char>(random());
            }
            const Outcome outcome = analyze({saved(file), "--complete", "--willing-helpers"});
            ASSERT_THAT(outcome.status, testing::AllOf(testing::Ge(0), testing::Le(3))) << name << " " << round;
            ASSERT_THAT(outcome.output, testing::AnyOf(HasSubstr("Report: "), HasSubstr("cannot analyze")))
                << name << " " << round;
        }
    }
}

} // namespace
} // namespace gracecheck::tests
