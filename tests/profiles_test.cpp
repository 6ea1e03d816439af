// The profiles and baselines that gracecheck ships agree with its schemas and with its parser.
#include "dut/profile.hpp"
#include "support.hpp"

namespace gracecheck::tests {
namespace {

const fs::path source = GRACECHECK_SOURCE_DIR;

class Profiles : public InFolder {
protected:
    [[nodiscard]] Outcome validate(const Json& document, const std::string& schema) const
    {
        return run({"/usr/bin/python3", "-m", "jsonschema", "--instance", save(document),
                    source / "schemas" / (schema + ".schema.json")});
    }
};

TEST_F(Profiles, ThoseThatAreShippedLoadAndFitTheSchema)
{
    std::size_t count = 0;
    for (const char* part : {"harness/dut", "harness/reference", "docker", "reports"}) {
        for (const auto& entry : fs::recursive_directory_iterator(source / part)) {
            if (entry.path().extension() != ".json" || entry.path().filename() == "report.json") {
                continue;
            }
            ++count;
            const bool is_baseline = entry.path().string().ends_with(".baseline.json");
            const Outcome outcome =
                validate(Json::parse(read_file(entry), nullptr, true, true), is_baseline ? "baseline" : "profile");
            EXPECT_EQ(outcome.status, 0) << entry << outcome.output;
            if (is_baseline) {
                // The reference router passes this case, which some of the routers fail.
                EXPECT_THAT(run_cases("sim", {"--baseline", entry.path(), "ospfv2/helper/planned-restart/p2p"}).output,
                            testing::AnyOf(HasSubstr("results match"), HasSubstr("Unexpected passes")));
            } else {
                EXPECT_NO_THROW(dut::load_profile(entry.path())) << entry;
            }
        }
    }
    EXPECT_GE(count, 15);
    EXPECT_NE(validate({{"format", 1}, {"extends", "frr"}, {"container", {{"imag", "x"}}}}, "profile").status, 0);
}

TEST_F(Profiles, TheSchemaKnowsEachCapabilityAndTimer)
{
    const Json parts = Json::parse(read_file(source / "schemas/profile.schema.json"))["$defs"];
    for (const wire::Protocol protocol : dut::all_protocols) {
        EXPECT_THAT(parts[std::string(dut::name_of(protocol)) + "_capabilities"]["items"]["enum"].get<Words>(),
                    testing::UnorderedElementsAreArray(dut::known_capabilities(protocol)));
        for (const auto& [name, member] : dut::named_timers(protocol)) {
            EXPECT_TRUE(
                parts[protocol == wire::Protocol::isis ? "isis_timers" : "ospf_timers"]["properties"].contains(name))
                << name;
        }
    }
}

TEST_F(Profiles, InitWritesOneAndOverwritesNothing)
{
    const fs::path path = folder / "mein röuter.json";
    EXPECT_THAT(gracecheck({"init", path, "--from", "brid"}).output, HasSubstr("did you mean 'bird'?"));
    EXPECT_EQ(gracecheck({"init", path, "--from", "bird"}).status, 0);
    EXPECT_THAT(gracecheck({"init", path}).output, HasSubstr("exists"));
    EXPECT_EQ(read_file(path), read_file(source / "harness/dut/profiles/bird.json"));
    EXPECT_THAT(run_cases(folder / "mein router.json", {}).output, HasSubstr("did you mean '" + path.string() + "'?"));
}

} // namespace
} // namespace gracecheck::tests
