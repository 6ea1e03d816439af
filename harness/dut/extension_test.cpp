#include "dut/configuration.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

namespace gracecheck::dut {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;

class Extension : public testing::Test {
protected:
    void TearDown() override { fs::remove_all(folder); }

    void write(const std::string& name, const std::string& text) const
    {
        fs::create_directories((folder / name).parent_path());
        std::ofstream(folder / name) << text;
    }

    [[nodiscard]] Profile parse(const std::string& members) const
    {
        return parse_profile(R"({"format": 1, )" + members + "}", folder);
    }

    [[nodiscard]] std::string error_in(const std::string& members) const
    {
        try {
            std::ignore = parse(members);
        } catch (const std::runtime_error& error) {
            return error.what();
        }
        return "no error";
    }

    fs::path folder = fs::temp_directory_path() / ("gracecheck-extension-" + std::to_string(getpid()));
};

TEST_F(Extension, AFileIsExtendedAndKeepsItsOwnRelativePaths)
{
    write("lab/login.txt", "hunter22\n");
    write("lab/base.json", R"({"format": 1, "extends": "bird", "name": "base", "root": "tree", "tolerance": 2,
                               "secrets": {"login": {"file": "login.txt"}}})");
    const Profile profile = parse(R"("extends": "lab/base.json", "name": "mine")");
    EXPECT_EQ(profile.name, "mine");
    EXPECT_EQ(profile.tolerance, 2s);
    EXPECT_EQ(profile.root.filename(), "tree");
    EXPECT_EQ(profile.root.parent_path().filename(), "lab");
    EXPECT_EQ(profile.secrets.at("login"), "hunter22");
    EXPECT_THAT(profile.canonical_text, testing::Not(HasSubstr("login")));
}

TEST_F(Extension, AnErrorNamesTheFile)
{
    write("a.json", R"({"format": 1, "extends": "b.json"})");
    write("b.json", R"({"format": 1, "extends": "./a.json"})");
    write("c.json", R"({"format": 1,})");
    EXPECT_THAT(error_in(R"("extends": "a.json")"), HasSubstr("a.json extends itself"));
    EXPECT_THAT(error_in(R"("extends": "c.json")"), HasSubstr("extends: c.json: line 1, column 13"));
    EXPECT_THAT(error_in(R"("extends": "d.json")"), HasSubstr("extends: d.json: "));
    EXPECT_THAT(error_in(R"("extends": "brid")"), HasSubstr("did you mean 'bird'?"));
}

TEST_F(Extension, ADaemonIsChangedWithoutRestatingIt)
{
    const Profile profile = parse(R"("extends": "frr",
        "daemons": {"mgmtd": null, "ospfd": {"wrapper": ["valgrind"], "env": {"A": "{{router_id}}"}}},
        "protocols": {"isis": {"daemons": {"isisd": {"ready": ["true"]}}}})");
    const std::vector<Daemon>& daemons = profile.protocols.at(wire::Protocol::ospfv2).daemons;
    ASSERT_EQ(daemons.size(), 3);
    EXPECT_EQ(daemons[2].command.front(), "/usr/lib/frr/ospfd");
    EXPECT_THAT(daemons[2].wrapper, ElementsAre("valgrind"));
    EXPECT_EQ(daemons[2].environment.at("A"), "{{router_id}}");
    EXPECT_THAT(profile.protocols.at(wire::Protocol::isis).daemons.back().ready_command, ElementsAre("true"));
    EXPECT_THAT(error_in(R"("extends": "frr", "daemons": {"opsfd": {}})"), HasSubstr("did you mean 'ospfd'?"));
}

TEST_F(Extension, GroupsHaveTheirOwnLinksAndValues)
{
    const auto groups = [](const std::string& second, const std::string& rest) {
        return R"("extends": "bird", "daemons": null, "protocols": {"ospfv3": null, "ospfv2": {"capabilities": ["helper"],
                  "actions": null}}, "groups": [{"name": "a", "links": ["a:e1", "a:e2"], "values": {"host": "r1"}}, )" +
               second + "]" + rest;
    };
    const std::string second = R"({"name": "b", "links": ["b:e1", "b:e2"], "values": {"host": "r2"}})";
    const std::string scope = R"(, "restart_hits_all_groups": false)";
    const std::string rest = scope + R"(, "actions": {"configure": [{"run": ["ssh", "{{group.host}}"]}]})";
    const Profile profile = parse(groups(second, rest)).for_group(1);
    EXPECT_EQ(profile.links.front().node, "b");
    EXPECT_EQ(render("{{group.name}} {{group.host}}", {}, profile.group_values), "b r2");

    EXPECT_THAT(error_in(groups(second, "")), HasSubstr("'restart_hits_all_groups' is missing"));
    EXPECT_THAT(error_in(groups(second, scope)), HasSubstr("several groups needs the action 'configure'"));
    EXPECT_THAT(error_in(groups(R"({"name": "b", "links": ["b:e1", "b:e2"]})", rest)), HasSubstr("same names"));
    EXPECT_THAT(error_in(groups(R"({"name": "b", "links": ["b:e1", "b:e2", "b:e3"], "values": {"host": ""}})", rest)),
                HasSubstr("as many links"));
    EXPECT_THAT(error_in(groups(R"({"name": "b", "links": ["a:e2", "a:e3"], "values": {"host": ""}})", rest)),
                HasSubstr("same interface as the group 'a'"));
}

TEST_F(Extension, AKeyThatWouldHaveNoEffectIsAnError)
{
    EXPECT_THAT(error_in(R"("extends": "bird", "configure_cleans": true)"), HasSubstr("new in each case"));
    EXPECT_THAT(error_in(R"("extends": "bird", "container": {"image": "x", "ready": ["true"]})"),
                HasSubstr("own_entry_point"));
    EXPECT_THAT(
        error_in(R"("extends": "bird", "container": {"image": "x", "own_entry_point": true, "ready": ["true"]})"),
        HasSubstr("starts its own daemons"));
    EXPECT_THAT(error_in(R"("extends": "bird", "actions": {"on_failure": [{"stop": "bird"}]})"),
                HasSubstr("only run commands"));
}

} // namespace
} // namespace gracecheck::dut
