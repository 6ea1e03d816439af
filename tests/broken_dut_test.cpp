// A DUT that does not work passes nothing, and the message says why.
#include "support.hpp"

namespace gracecheck::tests {
namespace {

class BrokenDut : public InFolder {
protected:
    BrokenDut() { profile["timeout"] = 3; }

    Json& daemon() { return profile["daemons"][0]; }

    /// Has BIRD receive a signal once the case is under way.
    void signal_later(const std::string& signal)
    {
        Words command{"sh", "-c", "(sleep 13; kill -" + signal + " $$) & exec \"$@\"", "sh"};
        for (const Json& word : daemon()["command"]) {
            command.push_back(word);
        }
        daemon()["command"] = command;
    }

    /// Runs cases of each kind: help expected, help refused, and survival alone.
    void expect_all(const std::string& verdict, int status, const std::string& cause)
    {
        const Outcome outcome =
            run_cases(save(profile),
                      {"ospfv2/*/planned-restart/p2p", "ospfv2/*/no-grace-lsa/broadcast-dr", "ospfv2/*/no-tlvs/p2p"});
        EXPECT_EQ(outcome.status, status) << outcome.output;
        EXPECT_THAT(outcome.output, HasSubstr(cause));
        const Json cases = report()["cases"];
        EXPECT_EQ(cases.size(), 3);
        for (const Json& result : cases) {
            EXPECT_EQ(result["verdict"], verdict) << result["id"];
            EXPECT_THAT(result["reason"].get<std::string>(), HasSubstr(cause));
        }
    }

    Json profile = built_in_profile("bird");
};

TEST_F(BrokenDut, ItsProgramIsMissing)
{
    daemon()["command"] = {"/no/such/daemon"};
    expect_all("error", 2, "cannot run /no/such/daemon: No such file or directory");
}

TEST_F(BrokenDut, ItRejectsItsConfiguration)
{
    profile["files"]["/run/bird/bird.conf"] = {"nonsense"};
    expect_all("error", 2,
               "did not start: bird exited with status 1; its last output was: bird: /run/bird/bird.conf:1");
}

TEST_F(BrokenDut, ItNeverGetsReady)
{
    daemon()["ready"] = "/run/never";
    expect_all("error", 2, "bird did not create /run/never within 3 s");
}

TEST_F(BrokenDut, ItsProfileWouldWriteToTheHost)
{
    profile["files"][folder / "new.conf"] = {"text"};
    expect_all("error", 2, "neither in a private directory");
    EXPECT_FALSE(fs::exists(folder / "new.conf"));
}

TEST_F(BrokenDut, ItStaysSilent)
{
    daemon()["command"] = {"sleep", "600"};
    expect_all("inconclusive", 2, "the DUT runs but is silent: it sent no ospfv2 packet on eth0");
    EXPECT_THAT(report()["cases"][0]["first_attempt"].get<std::string>(), HasSubstr("silent"));
}

TEST_F(BrokenDut, ItIsKilledInMidCase)
{
    signal_later("KILL");
    expect_all("fail", 1, "the DUT died: bird was killed by signal 9");
    EXPECT_TRUE(report()["cases"][0]["first_attempt"].is_null());
}

TEST_F(BrokenDut, ItHangsInMidCase)
{
    signal_later("STOP");
    expect_all("fail", 1, "the DUT hung");
}

} // namespace
} // namespace gracecheck::tests
