// The profiles, baselines and reports that the first release stored still open, and nothing in them is lost.
#include "dut/profile.hpp"
#include "input/pattern.hpp"
#include "support.hpp"

namespace gracecheck::tests {
namespace {

fs::path released(const fs::path& path)
{
    return fs::path(GRACECHECK_SOURCE_DIR) / "tests/released" / path;
}

Json read_json(const fs::path& path)
{
    return Json::parse(read_file(path), nullptr, true, /*ignore_comments=*/true);
}

/// Later versions may add keys, but every stored key must keep its value.
void expect_contained(const Json& stored, const Json& current)
{
    for (const Json& change : Json::diff(stored, current)) {
        EXPECT_EQ(change["op"], "add") << change;
        EXPECT_FALSE(change["path"].get<std::string>().ends_with("/-")) << "a list has grown: " << change;
    }
}

/// The text of a template, from the lines that a profile has for it.
std::string text_of(const Json& lines)
{
    std::string text;
    for (const Json& line : lines) {
        text += line.get<std::string>() + "\n";
    }
    return text.empty() ? "\n" : text;
}

/// `stored` is a protocol's part of a profile, or the top level, which applies to every protocol.
void expect_loaded(const Json& stored, const dut::ProtocolProfile& loaded)
{
    const Json files = stored.value("files", Json::object());
    for (const auto& file : files.items()) {
        if (file.value().is_null()) { // It removes a file of the built-in profile.
            EXPECT_EQ(std::ranges::count(loaded.files, file.key(), &dut::File::path), 0);
            continue;
        }
        const auto found = std::ranges::find(loaded.files, file.key(), &dut::File::path);
        ASSERT_NE(found, loaded.files.end()) << file.key();
        EXPECT_EQ(found->text_template, text_of(file.value()));
    }
    for (const Json& daemon : stored.value("daemons", Json::array())) {
        const auto found = std::ranges::find(loaded.daemons, daemon["name"].get<std::string>(), &dut::Daemon::name);
        ASSERT_NE(found, loaded.daemons.end()) << daemon;
        EXPECT_EQ(Json(found->command), daemon["command"]);
    }
    const Json actions = stored.value("actions", Json::object());
    for (const auto& action : actions.items()) {
        if (!action.value().is_null()) {
            EXPECT_EQ(loaded.actions.at(action.key()).size(), action.value().size()) << action.key();
        }
    }
}

void expect_claims(const Json& stored, const dut::ProtocolProfile& loaded, wire::Protocol protocol)
{
    if (!stored.contains("timers")) { // The profile extends a built-in profile, and takes its claims.
        EXPECT_FALSE(loaded.capabilities.empty());
        return;
    }
    EXPECT_THAT(loaded.capabilities, testing::UnorderedElementsAreArray(stored.at("capabilities").get<Words>()));
    Json timers;
    for (const auto& [name, member] : dut::named_timers(protocol)) {
        timers[std::string(name)] = (loaded.timers.*member).count();
    }
    expect_contained(stored.at("timers"), timers);
}

using ReleasedProfiles = InFolder;

TEST_F(ReleasedProfiles, LoadWithAllThatTheyDescribe)
{
    std::size_t count = 0;
    for (const fs::directory_entry& entry : fs::directory_iterator(released("profiles"))) {
        SCOPED_TRACE(entry.path());
        ++count;
        const Json stored = read_json(entry);
        const dut::Profile loaded = dut::load_profile(entry.path());
        EXPECT_EQ(loaded.name, stored.value("name", stored.value("extends", "")));
        EXPECT_EQ(loaded.links.size(), stored.value("links", Json::array()).size());
        EXPECT_EQ(loaded.container.value_or(dut::Container{}).image, stored.value("/container/image"_json_pointer, ""));
        EXPECT_FALSE(loaded.protocols.empty());
        for (const wire::Protocol protocol : dut::all_protocols) {
            const Json own =
                stored.value("protocols", Json::object()).value(std::string(dut::name_of(protocol)), Json());
            if (!own.is_null()) {
                expect_loaded(stored, loaded.protocols.at(protocol));
                expect_loaded(own, loaded.protocols.at(protocol));
                expect_claims(own, loaded.protocols.at(protocol), protocol);
            }
        }
    }
    EXPECT_EQ(count, 10);
}

// The other profiles need a container image or a router that is already running.
TEST_F(ReleasedProfiles, OfTheBuiltInDutsAreAcceptedByRun)
{
    for (const std::string name : {"frr", "bird"}) {
        // Neither DUT is an IS-IS restarting router, so the run starts no daemon.
        const Outcome outcome = run_cases(released("profiles/" + name + ".json"), {"isis/restarter/restart/p2p-l2"});
        ASSERT_THAT(outcome.output, HasSubstr("1 unsupported"));
        EXPECT_EQ(report()["dut"]["name"], name);
    }
}

class ReleasedBaseline : public InFolder, public testing::WithParamInterface<const char*> {
protected:
    /// The baseline with each list of patterns replaced by the ids that the patterns select.
    static Json expanded(Json baseline)
    {
        std::set<std::string> all;
        for (const Json& requirement : Json::parse(gracecheck({"coverage", "--json"}).output)) {
            all.insert(requirement["cases"].begin(), requirement["cases"].end());
        }
        const std::vector<std::string_view> ids(all.begin(), all.end());
        const auto expand = [&](Json& patterns) {
            std::set<std::string_view> selected;
            for (const Json& pattern : patterns) {
                std::ranges::copy(input::matching(pattern, ids), std::inserter(selected, selected.end()));
            }
            EXPECT_FALSE(selected.empty()) << patterns;
            patterns = selected;
        };
        for (Json& known : baseline.at("known")) {
            expand(known.at("cases"));
        }
        expand(baseline.at("unsupported"));
        return baseline;
    }

    const fs::path stored = released("baselines") / (std::string(GetParam()) + ".baseline.json");
    const std::string passing = "ospfv2/helper/planned-restart/p2p";
};

TEST_P(ReleasedBaseline, GatesARun)
{
    const auto gate = [&](const std::string& dut, const std::string& id) {
        return run_cases(dut, {"--baseline", stored, id});
    };
    EXPECT_EQ(gate("sim", passing).status, 0);
    const Outcome worse = gate("sim:keep-advertising", passing);
    EXPECT_EQ(worse.status, 1) << worse.output;
    EXPECT_EQ(report()["cases"][0]["baseline"]["change"], "new-failure");
    EXPECT_EQ(gate("sim", "isis/restarter/restart/p2p-l2").status, 1);
    EXPECT_EQ(report()["cases"][0]["baseline"]["change"], "became-supported");
}

TEST_P(ReleasedBaseline, KeepsEveryEntryWhenItIsUpdated)
{
    const fs::path copy = folder / "known.json";
    fs::copy_file(stored, copy);
    ASSERT_EQ(run_cases("sim:keep-advertising", {"--baseline", copy, "--update-baseline", passing}).status, 0);
    const Json before = expanded(read_json(stored));
    const Json after = expanded(read_json(copy));
    EXPECT_EQ(after["unsupported"], before["unsupported"]);
    EXPECT_GT(after["known"].size(), before["known"].size());
    for (const Json& known : before["known"]) {
        EXPECT_EQ(std::ranges::count(after["known"].get<std::vector<Json>>(), known), 1) << known;
    }
}

INSTANTIATE_TEST_SUITE_P(All, ReleasedBaseline, testing::Values("frr-8.4.4", "frr-10.3", "bird-2.0.12", "bird-3.1.8"),
                         [](const auto& each) { return std::to_string(each.index); });

class ReleasedReports : public InFolder {
protected:
    /// `rebuilt` is whole, has a page for each capture, and has all results and evidence of the stored report.
    static void expect_rebuilt(const fs::path& stored, const fs::path& rebuilt)
    {
        Json before = read_json(stored / "report.json");
        // The other files are rendered again, so only the evidence keeps its digests.
        std::erase_if(before.at("sha256").get_ref<Json::object_t&>(),
                      [](const auto& digest) { return !digest.first.starts_with("cases/"); });
        expect_contained(before, read_json(rebuilt / "report.json"));
        EXPECT_EQ(gracecheck({"verify", rebuilt}).status, 0);
        for (std::size_t i = 0; i < before["cases"].size(); ++i) {
            if (!before["cases"][i]["capture"].is_null()) {
                EXPECT_THAT(read_file(rebuilt / "pages" / (std::to_string(i) + ".js")),
                            testing::AllOf(HasSubstr(R"("frames":[[)"), HasSubstr(R"("problem":"")")));
            }
        }
    }
};

TEST_F(ReleasedReports, PassVerification)
{
    for (const char* name : {"sample", "analysis", "interop", "shard-1", "shard-2"}) {
        const Outcome outcome = gracecheck({"verify", released("reports") / name});
        EXPECT_EQ(outcome.status, 0) << outcome.output;
    }
}

TEST_F(ReleasedReports, AreRenderedAgainWithEveryKeyAndValue)
{
    for (const auto& [name, status] : {std::pair{"sample", 1}, {"analysis", 0}, {"interop", 1}}) {
        SCOPED_TRACE(name);
        const Outcome outcome = gracecheck({"report", released("reports") / name, "--out", out()});
        ASSERT_EQ(outcome.status, status) << outcome.output;
        expect_rebuilt(released("reports") / name, out());
    }
}

TEST_F(ReleasedReports, ShardsAreMerged)
{
    const Outcome outcome =
        gracecheck({"report", released("reports/shard-1"), released("reports/shard-2"), "--out", out()});
    ASSERT_EQ(outcome.status, 1) << outcome.output;
    std::map<std::string, Json> stored;
    for (const char* shard : {"shard-1", "shard-2"}) {
        const Json part = read_json(released("reports") / shard / "report.json");
        for (const Json& result : part["cases"]) {
            stored[result["id"]] = result;
        }
    }
    const Json merged = report()["cases"];
    ASSERT_EQ(merged.size(), stored.size());
    for (const Json& result : merged) {
        expect_contained(stored.at(result["id"]), result);
    }
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
}

TEST_F(ReleasedReports, TheSampleIsComparedWithANewRun)
{
    const fs::path sample = released("reports/sample");
    const auto cases = read_json(sample / "report.json")["cases"].get<std::vector<Json>>();
    const auto failed = std::ranges::find_if(cases, [](const Json& each) { return each["verdict"] == "fail"; });
    ASSERT_NE(failed, cases.end());
    ASSERT_EQ(gracecheck({"run", "--dut", "sim", "--out", folder / "new", failed->at("id")}).status, 0);
    const Outcome outcome = gracecheck({"report", sample, folder / "new", "--out", out()});
    EXPECT_THAT(outcome.output, HasSubstr("meets: 1 case\n"));
    EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
    expect_rebuilt(sample, out() / report()["compared"].at(0).get<std::string>());
}

// This fault counts only in a capture that is known to be complete, so `analyze` must understand the stored comments.
TEST_F(ReleasedReports, TheCaptureOfACaseIsAnalyzedWithItsAssumptions)
{
    const fs::path shard = released("reports/shard-1");
    const std::string capture = read_json(shard / "report.json")["cases"].at(0)["capture"];
    const Outcome outcome = gracecheck({"analyze", shard / capture, "--out", out()});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("fail rfc8706/4.1/adjacency-kept"));
}

} // namespace
} // namespace gracecheck::tests
