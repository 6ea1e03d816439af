// Baselines, shards and merging, with the simulated router and its faults.
#include "report/folder.hpp"
#include "support.hpp"

#include <numeric>

namespace gracecheck::tests {
namespace {

using testing::AllOf;
using testing::Not;

constexpr const char* faulty = "sim:unknown-tlv-ignored";
constexpr const char* known_case = "ospfv2/helper/unknown-tlv-last/p2p";

class Baseline : public InFolder {
protected:
    [[nodiscard]] fs::path file() const { return folder / "known.json"; }

    [[nodiscard]] Outcome gate(const std::string& dut, Words more = {}) const
    {
        more.insert(more.end(), {"--baseline", file(), "ospfv2/helper/unknown-tlv-*", "ospfv2/helper/aged-grace-lsa",
                                 "isis/helper/planned-restart"});
        return run_cases(dut, more);
    }
};

TEST_F(Baseline, KnownFailuresAreGreenAndSkippedInJunit)
{
    EXPECT_THAT(gate(faulty).output, HasSubstr("does not exist; --update-baseline creates it"));
    EXPECT_EQ(gate(faulty, {"--update-baseline"}).status, 0);
    const Outcome outcome = gate(faulty);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.output, HasSubstr("match the baseline"));
    EXPECT_THAT(read_file(out() / "junit.xml"),
                AllOf(HasSubstr(R"(<skipped message="known fail: rfc3623/A/unknown-tlv-ignored)"),
                      HasSubstr(R"(failures="0")"), Not(HasSubstr("<failure"))));
}

TEST_F(Baseline, ARunThatJudgesNothingSaysThatItWritesNone)
{
    const Outcome outcome =
        run_cases("sim:none", {"isis/helper/restart/p2p-l2", "--baseline", file(), "--update-baseline"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.output, HasSubstr("known.json was not written"));
    EXPECT_FALSE(fs::exists(file()));
}

TEST_F(Baseline, EachKindOfChangeIsRedAndListedApart)
{
    EXPECT_EQ(gate(faulty, {"--update-baseline"}).status, 0);
    const Outcome changed = gate("sim:period-counts-from-age:rfc5306");
    EXPECT_EQ(changed.status, 1);
    EXPECT_THAT(changed.output, AllOf(HasSubstr("\nNew failures\n  ospfv2/helper/aged-grace-lsa/"),
                                      HasSubstr("\nUnexpected passes\n  ospfv2/helper/unknown-tlv-"),
                                      HasSubstr("\nBecame unsupported\n  isis/helper/planned-restart/")));
    EXPECT_THAT(read_file(out() / "junit.xml"), HasSubstr(R"(<failure type="unexpected-pass")"));

    EXPECT_EQ(gate("sim:rfc5306", {"--update-baseline"}).status, 0);
    EXPECT_THAT(gate("sim").output, HasSubstr("\nBecame supported\n  isis/helper/planned-restart/"));
}

TEST_F(Baseline, ANewFailureCannotHideBehindAKnownOne)
{
    EXPECT_EQ(gate(faulty, {"--update-baseline"}).status, 0);
    const Outcome outcome = run_cases("sim:dut-survives", {"--baseline", file(), known_case});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("fail gracecheck/robustness/dut-survives"));
}

TEST_F(Baseline, AnInconclusiveCaseIsRedAndAnUpdateDoesNotExcuseIt)
{
    EXPECT_EQ(gate(faulty, {"--update-baseline"}).status, 0);
    const std::string before = read_file(file());
    Json result = report();
    for (Json& test : result["cases"]) {
        if (test["id"] == known_case) {
            test["verdict"] = "inconclusive";
            test["checks"] = Json::array();
        }
    }
    report::write_file(out() / "report.json", result.dump());
    const Outcome outcome =
        gracecheck({"report", out(), "--out", folder / "again", "--baseline", file(), "--update-baseline"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr(std::string("\nInconclusive, or ended in an error\n  ") + known_case));
    EXPECT_EQ(read_file(file()), before);
}

TEST_F(Baseline, ListsACaseThatAViolationKeepsFromBeingSetUp)
{
    const auto on_lan = [&](const std::string& dut, Words more) {
        more.insert(more.end(), {"--baseline", file(), "ospfv2/helper/planned-restart/broadcast-dr",
                                 "ospfv2/helper/planned-restart/p2p"});
        return run_cases(dut, more);
    };
    EXPECT_EQ(on_lan("sim", {"--update-baseline"}).status, 0);
    EXPECT_THAT(on_lan("sim:dr-elected", {}).output, AllOf(HasSubstr("New failures"), HasSubstr("dr-elected")));
    EXPECT_EQ(on_lan("sim:dr-elected", {"--update-baseline"}).status, 0);
    EXPECT_EQ(on_lan("sim:dr-elected", {}).status, 0);
    EXPECT_THAT(on_lan("sim", {}).output, HasSubstr("no longer violates rfc2328/9.4/dr-elected"));
}

TEST_F(Baseline, AnUpdateKeepsNotesCommentsAndOtherCases)
{
    const std::string typed = R"(// mine
{"format": 1, "unsupported": ["ospfv3"], "known": [
  {"requirement": "rfc3623/A/unknown-tlv-ignored", "note": "Bug 7", "cases": ["ospfv2/*/unknown-tlv-*"]},
  {"requirement": "rfc3623/3/keep-dr", "at_times": true, "cases": ["*/aged-grace-lsa"]}]})";
    report::write_file(file(), typed);
    EXPECT_EQ(gate(faulty, {"--update-baseline"}).status, 0);
    EXPECT_EQ(read_file(file()), typed);

    EXPECT_EQ(gate(std::string(faulty) + ":period-counts-from-age", {"--update-baseline"}).status, 0);
    const Json written = Json::parse(read_file(file()));
    EXPECT_EQ(written["known"].size(), 3);
    EXPECT_EQ(written["known"][0]["note"], "Bug 7");
    EXPECT_EQ(written["known"][2]["cases"], Json({"ospfv2/helper/aged-grace-lsa/*"}));
    EXPECT_EQ(written["unsupported"], Json({"ospfv3/*"}));
    EXPECT_EQ(read_file(file().string() + ".orig"), typed);
}

TEST_F(Baseline, AMistakeInItStopsTheRunAndNamesTheNearest)
{
    for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
             {"{\n\"format\": 1,,}", "known.json: parse error at line 2, column 13"},
             {R"({"format": 2})", "reads only format 1"},
             {R"({"format": 1, "knwon": []})", "did you mean 'known'?"},
             {R"({"format": 1, "unsupported": ["isis/helpr/*"]})", "did you mean 'isis/helper/*'?"},
             {R"({"format": 1, "known": [{"requirement": "rfc3623/3/keep-DR", "cases": []}]})",
              "did you mean 'rfc3623/3/keep-dr'?"}}) {
        report::write_file(file(), text);
        const Outcome outcome = gate("sim", {"--update-baseline"});
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.output, HasSubstr(cause));
        EXPECT_EQ(read_file(file()), text);
    }
}

class Shards : public InFolder {
protected:
    [[nodiscard]] std::string shard(const std::string& which, const std::string& pattern = "ospfv2/helper/traffic",
                                    const std::string& dut = faulty)
    {
        const fs::path place = folder / std::to_string(++made_);
        EXPECT_LE(gracecheck({"run", "--dut", dut, "--shard", which, "--out", place, pattern}).status, 1);
        return place;
    }

    [[nodiscard]] Outcome merge(Words folders) const
    {
        folders.insert(folders.begin(), {GRACECHECK_PROGRAM, "report", "--out", out().filename()});
        return run(folders, [&] { fs::current_path(folder); });
    }

private:
    int made_ = 0;
};

TEST_F(Shards, TakeEquallyLongAndMergeIntoTheWholeRun)
{
    const Words parts{shard("3/3", "ospfv2/helper"), shard("1/3", "ospfv2/helper"), shard("2/3", "ospfv2/helper")};
    std::vector<double> loads;
    for (const fs::path part : parts) {
        const Json cases = Json::parse(read_file(part / "report.json"))["cases"];
        loads.push_back(std::accumulate(cases.begin(), cases.end(), 0.0, [](double sum, const Json& test) {
            return sum + test["duration_s"].get<double>();
        }));
    }
    EXPECT_LT(std::ranges::max(loads) / std::ranges::min(loads), 1.03);

    EXPECT_EQ(merge(parts).status, 1);
    const Json merged = report();
    const std::string capture = merged["cases"].back()["capture"];
    const std::string evidence = read_file(out() / capture);
    EXPECT_EQ(run_cases(faulty, {"ospfv2/helper"}).status, 1);
    EXPECT_EQ(merged["cases"], report()["cases"]);
    EXPECT_EQ(evidence, read_file(out() / capture));
}

TEST_F(Shards, ASetWithAGapOrAnOverlapIsRefused)
{
    const std::string first = shard("1/2");
    const auto spoilt = [&](const std::function<void(Json&)>& spoil) {
        const fs::path part = shard("2/2");
        Json result = Json::parse(read_file(part / "report.json"));
        spoil(result);
        report::write_file(part / "report.json", result.dump());
        return Words{first, part};
    };
    for (const auto& [parts, cause] : std::vector<std::pair<Words, std::string>>{
             {{first}, "has 2 shards, and these shards are missing: 2"},
             {{first, first, shard("2/2")}, "overlap"},
             {{first, shard("2/3")}, "not shards of one run"},
             {{first, shard("2/2", "ospfv3/helper/traffic")}, "not shards of one run"},
             {{first, shard("2/2", "ospfv2/helper/traffic", "sim")}, "different DUTs"},
             {{first, folder / "none"}, "No such file"},
             {spoilt([](Json& result) { result["cases"].erase(0); }), "some selected cases are in none of the shards"},
             {spoilt([](Json& result) { result["not_run"] = {"a"}; }), "was interrupted"},
             {spoilt([](Json& result) { result["format"] = 2; }), "reads only format 1"},
             {spoilt([](Json& result) { result["cases"][0]["log"] = "cases/../report.json"; }),
              "not a regular file under cases/"}}) {
        const Outcome outcome = merge(parts);
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.output, HasSubstr(cause));
        EXPECT_FALSE(fs::exists(out()));
    }
    EXPECT_THAT(gracecheck({"report", first, "--out", first + "/."}).output, HasSubstr("would replace"));
    for (const char* wrong : {"0/2", "3/2", "1", "1/2/3", "-1/2", "1/99999999999999999999999"}) {
        EXPECT_THAT(run_cases("sim", {std::string("--shard=") + wrong}).output, HasSubstr("--shard takes I/N"));
    }
    EXPECT_THAT(run_cases("sim", {"--shard", "1/2", known_case}).output, HasSubstr("too many"));
}

} // namespace
} // namespace gracecheck::tests
