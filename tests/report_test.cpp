// A report's folder as evidence: rebuilt, verified, compared, and on a full disk.
#include "report/folder.hpp"
#include "support.hpp"

namespace gracecheck::tests {
namespace {

using testing::AllOf;
using testing::Not;

constexpr const char* faulty = "sim:t3-expires";
constexpr const char* failing = "isis/restarter/t3-expires/p2p-l2";

class Evidence : public InFolder {
protected:
    [[nodiscard]] fs::path made(const std::string& name, const std::string& dut) const
    {
        EXPECT_LE(
            gracecheck({"run", "--dut", dut, "--out", folder / name, failing, "ospfv3/helper/traffic/p2p"}).status, 1);
        return folder / name;
    }

    static void expect_valid(const fs::path& path)
    {
        const Outcome outcome = run({"/usr/bin/python3", "-m", "jsonschema", "--instance", path / "report.json",
                                     fs::path(GRACECHECK_SOURCE_DIR) / "schemas/report.schema.json"});
        EXPECT_EQ(outcome.status, 0) << outcome.output.substr(0, 2000);
    }
};

TEST_F(Evidence, EveryFormatIsRebuiltFromTheJsonAndTheCapturesAlone)
{
    const fs::path whole = made("whole", faulty);
    const fs::path bare = folder / "bare";
    const Json original = Json::parse(read_file(whole / "report.json"));
    report::write_file(bare / "report.json", read_file(whole / "report.json"));
    for (const Json& result : original["cases"]) {
        const std::string capture = result["capture"];
        report::write_file(bare / capture, read_file(whole / capture));
    }
    EXPECT_EQ(gracecheck({"report", bare, "--out", out()}).status, 1);
    for (const char* name : {"index.html", "summary.md", "junit.xml"}) {
        EXPECT_TRUE(read_file(out() / name) == read_file(whole / name)) << name;
    }
    const auto drawings = [](const fs::path& place) {
        const std::string page = read_file(place / "pages/0.js");
        return page.substr(0, page.rfind(R"("log":)")).substr(page.find(R"("ladder":)"));
    };
    EXPECT_TRUE(drawings(out()) == drawings(whole));
    EXPECT_EQ(report()["cases"][0]["log"], nullptr);
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);

    EXPECT_EQ(gracecheck({"report", whole, "--out", out()}).status, 1);
    EXPECT_TRUE(report() == original);
}

TEST_F(Evidence, ItSaysHowItWasMade)
{
    ASSERT_EQ(run_cases(faulty, {failing}).status, 1);
    const Json origin = report()["made"].at(0);
    EXPECT_EQ("gracecheck " + origin["gracecheck"].get<std::string>() + "\n", gracecheck({"--version"}).output);
    EXPECT_THAT(origin["command"].get<std::string>(),
                AllOf(HasSubstr(" run --dut sim:t3-expires"), HasSubstr(failing)));
    EXPECT_EQ(origin["kernel"].get<std::string>() + "\n", run({"uname", "-srm"}).output);
    EXPECT_THAT(origin["date"].get<std::string>(), testing::MatchesRegex("20..-..-..T..:..:..Z"));
    EXPECT_EQ(origin["profiles"][0]["reached_as"], "simulation");
    const std::string capture = report()["cases"][0]["capture"];
    EXPECT_THAT(run({"sha256sum", out() / capture}).output,
                testing::StartsWith(report()["sha256"][capture].get<std::string>()));
}

TEST_F(Evidence, VerifyNamesEachFileThatIsNotAsItWas)
{
    const fs::path place = made("run", faulty);
    EXPECT_EQ(gracecheck({"verify", place}).status, 0);
    report::write_file(place / "note.txt", "");
    EXPECT_EQ(gracecheck({"verify", place}).status, 0);

    const std::string capture = std::string("cases/") + failing + "/capture.pcapng";
    report::write_file(place / capture, read_file(place / capture) + "x");
    report::write_file(place / "index.html", "All passed.");
    fs::remove(place / "pages/1.js");
    const Outcome outcome = gracecheck({"verify", place});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output,
                AllOf(HasSubstr(capture + " has been changed"), HasSubstr("index.html has been changed"),
                      HasSubstr("pages/1.js is missing"), HasSubstr("note.txt is not part")));
    // Nor does `report` give a changed capture a new digest.
    EXPECT_THAT(gracecheck({"report", place, "--out", out()}).output, HasSubstr("has been changed"));

    Json json = Json::parse(read_file(place / "report.json"));
    json["sha256"] = {{"../run/summary.md", json["sha256"]["summary.md"]}};
    report::write_file(place / "report.json", json.dump());
    EXPECT_THAT(gracecheck({"verify", place}).output,
                AllOf(HasSubstr("not a regular file"), HasSubstr("has no digest")));
    EXPECT_EQ(gracecheck({"verify", folder}).status, 2);
}

TEST_F(Evidence, AFileThatSomebodyAddedIsNotClearedAway)
{
    const fs::path place = made("run", faulty);
    report::write_file(place / "cases/isis/mine.pcapng", "mine");
    EXPECT_THAT(gracecheck({"run", "--dut", "sim", failing, "--out", place}).output,
                HasSubstr("such as cases/isis/mine.pcapng"));
    EXPECT_EQ(read_file(place / "cases/isis/mine.pcapng"), "mine");
}

TEST_F(Evidence, AVerdictThatContradictsItsChecksIsRefused)
{
    const fs::path place = made("run", faulty);
    Json json = Json::parse(read_file(place / "report.json"));
    json["cases"][0]["verdict"] = "pass";
    report::write_file(place / "report.json", json.dump());
    EXPECT_THAT(gracecheck({"report", place, "--out", out()}).output, HasSubstr("does not match its checks"));
}

TEST_F(Evidence, RunsAreComparedAndTheComparisonIsEvidenceToo)
{
    const fs::path good = made("good", "sim");
    const fs::path bad = made("bad", faulty);
    EXPECT_THAT(gracecheck({"report", bad, good, "--out", out()}).output,
                HasSubstr("Better: 1 case\n  Unchanged: 1 case"));
    EXPECT_THAT(gracecheck({"report", good, made("again", "sim"), "--out", out()}).output,
                HasSubstr("(run 2)\n  Unchanged: 2"));
    EXPECT_EQ(gracecheck({"report", good, bad, "--out", out()}).status, 1);
    EXPECT_THAT(read_file(out() / "summary.md"),
                AllOf(HasSubstr("### Worse: 1"), HasSubstr("| pass | fail | `rfc8706/4.2/t3-expires`")));
    expect_valid(out());

    EXPECT_EQ(gracecheck({"report", out(), "--out", folder / "rebuilt"}).status, 1);
    EXPECT_TRUE(read_file(out() / "index.html") == read_file(folder / "rebuilt/index.html"));
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
    fs::remove(out() / report()["compared"][1].get<std::string>() / "junit.xml");
    EXPECT_EQ(gracecheck({"verify", out()}).status, 1);
    EXPECT_THAT(gracecheck({"report", good, good, "--out", out()}).output, HasSubstr("overlap"));
}

TEST_F(Evidence, TwoRoutersAreComparedByNameAndNotAsAnUpgrade)
{
    const fs::path other = made("other", faulty);
    Json json = Json::parse(read_file(other / "report.json"));
    json["dut"] = {{"name", "acme"}, {"version", "7"}};
    report::write_file(other / "report.json", json.dump());
    const std::string screen = gracecheck({"report", made("good", "sim"), other, "--out", out()}).output;
    EXPECT_THAT(screen, HasSubstr("acme 7 violates what sim"));
    for (const std::string& text : {screen, read_file(out() / "summary.md")}) {
        EXPECT_THAT(text, Not(testing::ContainsRegex("Worse|Better|[Nn]ewly|[Ff]ixed|Unchanged")));
    }
}

TEST_F(Evidence, ALargeComparisonKeepsOnlyTheEvidenceThatTellsADifference)
{
    const auto captures = [&](const Words& options) {
        Words words{"report", folder / "good", folder / "bad", "--out", out()};
        words.insert(words.end(), options.begin(), options.end());
        EXPECT_EQ(gracecheck(words).status, 1);
        EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
        return std::ranges::count_if(fs::recursive_directory_iterator(out()), [](const fs::path& each) {
            return each.filename() == "capture.pcapng" && each.string().find("/cases/") != std::string::npos;
        });
    };
    for (const auto& [name, dut] : {std::pair("good", "sim"), {"bad", faulty}}) {
        gracecheck({"run", "--dut", dut, "--out", folder / name, failing, "ospfv2/helper"});
    }
    EXPECT_EQ(captures({}), 2);
    EXPECT_GT(captures({"--all-evidence"}), 500);
}

TEST_F(Evidence, EachKindOfReportFitsTheSchema)
{
    gracecheck({"run", "--dut", faulty, "--shard", "1/1", "--baseline", folder / "known.json", "--update-baseline",
                "--out", folder / "run", failing, "ospfv2/*/traffic/p2p", "ospfv2/malformed/*/p2p",
                "isis/base/*/p2p-l1"});
    gracecheck(
        {"interop", "sim", "sim:forwarding-preserved", "--only", "*/p2p-planned-quiet", "--out", folder / "pairs"});
    gracecheck(
        {"analyze", fs::path(GRACECHECK_SOURCE_DIR) / "pcaps/ospfv2-planned-bad.pcapng", "--out", folder / "analysis"});
    for (const char* name : {"run", "pairs", "analysis"}) {
        expect_valid(folder / name);
        EXPECT_EQ(gracecheck({"verify", folder / name}).status, 0) << name;
    }
}

TEST_F(Evidence, ARepeatedCaseIsOneResultWithOneCapture)
{
    const Outcome outcome = run_cases(faulty, {"--repeat", "3", failing});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("had the same result in all rounds"));
    EXPECT_EQ(report()["cases"].at(0)["repeats"],
              Json::parse(R"([{"verdict": "fail", "broken": ["rfc8706/4.2/t3-expires"], "count": 3}])"));
    EXPECT_THAT(gracecheck({"verify", out()}).output, testing::StartsWith("12 of 12 files"));
    expect_valid(out());
}

TEST_F(Evidence, TheCaptureExplainsItselfInWireshark)
{
    ASSERT_EQ(run_cases(faulty, {failing}).status, 1);
    const Json result = report()["cases"][0];
    const fs::path capture = out() / result["capture"].get<std::string>();
    const auto frames_with = [&](const std::string& text) {
        return tshark(capture, "frame.comment contains \"" + text + "\"", {"frame.number"});
    };
    EXPECT_THAT(frames_with(result["steps"].back()["event"]),
                testing::Contains(result["steps"].back()["frame"].dump()));
    const auto broken = std::ranges::find(result["checks"], "fail", [](const Json& each) { return each["verdict"]; });
    EXPECT_THAT(frames_with("check fail: rfc8706/4.2/t3-expires (MUST)"),
                testing::Contains((*broken)["frames"].back().dump()));
}

TEST_F(Evidence, AFullDiskEndsTheRunAndKeepsWhatWasFinished)
{
    // The small file system lasts as long as the namespace, so the shell copies the report out of it.
    fs::create_directory(folder / "disk");
    const Outcome outcome = run(
        {"unshare", "--map-root-user", "--mount", "sh", "-c",
         R"(mount -t tmpfs -o size=3m none "$1/disk" && { "$2" run --dut sim 'ospfv2/helper/*/p2p' --out "$1/disk/r"; s=$?; cp -r "$1/disk/r" "$1/kept"; exit $s; })",
         "sh", folder, GRACECHECK_PROGRAM});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.output,
                AllOf(HasSubstr("the disk is full"), HasSubstr("finished results"), Not(HasSubstr("error "))));
    EXPECT_EQ(gracecheck({"report", folder / "kept", "--out", out()}).status, 2);
    EXPECT_GT(report()["cases"].size(), 5);
    EXPECT_GT(report()["not_run"].size(), 0);
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder / "kept")) {
        EXPECT_NE(entry.path().extension(), ".partial");
    }
}

TEST_F(Evidence, AnAnalysisHasTheDigestOfItsCopy)
{
    const fs::path capture = fs::path(GRACECHECK_SOURCE_DIR) / "pcaps/ospfv2-planned-good.pcapng";
    ASSERT_EQ(gracecheck({"analyze", capture, "--out", out()}).status, 0);
    const std::string copy = report()["cases"][0]["capture"];
    EXPECT_EQ(read_file(out() / copy), read_file(capture));
    EXPECT_TRUE(report()["sha256"].contains(copy));
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
}

using Sample = InFolder;

TEST_F(Sample, IsWholeAndCanBeRebuilt)
{
    const fs::path sample = fs::path(GRACECHECK_SOURCE_DIR) / "reports/sample";
    const Outcome verified = gracecheck({"verify", sample});
    EXPECT_EQ(verified.status, 0) << verified.output;
    const Outcome rebuilt = gracecheck({"report", sample, "--out", out()});
    EXPECT_EQ(rebuilt.status, 1) << rebuilt.output;
    const Json stored = Json::parse(read_file(sample / "report.json"));
    for (const Json& change : Json::diff(stored["cases"], report()["cases"])) {
        EXPECT_EQ(change["op"], "add") << change;
    }
}

} // namespace
} // namespace gracecheck::tests
