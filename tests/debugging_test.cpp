// The pauses, the action `on_failure`, core dumps and the reports of sanitizers.
#include "report/folder.hpp"
#include "support.hpp"

#include <unistd.h>

#include <cmath>

namespace gracecheck::tests {
namespace {

using testing::AllOf;
using testing::Not;

const std::string passing = "ospfv2/helper/reason-software-restart/p2p";
const std::string failing = "ospfv2/helper/unknown-tlv-last/p2p"; // With FRR.

class Debugging : public InFolder {
protected:
    lab::Process begin(const std::string& dut, const std::string& id, const std::string& option)
    {
        return lab::Process::run({GRACECHECK_PROGRAM, "run", "--dut", dut, "--out", out(), id, option},
                                 [&] { dup2(keyboard.reader.get(), STDIN_FILENO); });
    }

    /// The command that the pause has printed for this purpose.
    [[nodiscard]] std::string hint(const std::string& purpose) const
    {
        const std::size_t begin =
            screen.find_first_not_of(' ', screen.find("\n  " + purpose + " ") + purpose.size() + 3);
        return screen.substr(begin, screen.find('\n', begin) - begin);
    }

    [[nodiscard]] std::string in_shell(const std::string& script) const
    {
        return run({"sh", "-c", hint("shell")}, [&] { lab::give_input(script); }).output;
    }

    /// BIRD, with a further daemon that is built from this C++ source.
    Json beside_bird(const std::string& source, const std::string& option)
    {
        report::write_file(folder / "side.cpp", source);
        const Outcome built = run({"c++", "-g", option, "-o", folder / "side", folder / "side.cpp"});
        EXPECT_EQ(built.status, 0) << built.output;
        Json profile = built_in_profile("bird");
        profile["daemons"].push_back({{"name", "side"}, {"command", {folder / "side"}}});
        return profile;
    }

    lab::Pipe keyboard = lab::Pipe::create();
    std::string screen;
};

TEST_F(Debugging, APauseAtTheStartHoldsTheLabAndItsCommandsWork)
{
    lab::Process process = begin("bird", passing, "--pause-at-start");
    ASSERT_TRUE(await_output(process, screen, "press Enter")) << screen;
    // That is longer than the dead interval.
    EXPECT_THAT(in_shell("sleep 6; /usr/sbin/birdcl -s /run/bird/bird.ctl show ospf neighbors"),
                testing::ContainsRegex("Full.*Full"));
    EXPECT_THAT(run({"sh", "-c", hint("gdb bird") + " -batch -readnever -ex 'info inferiors'"}).output,
                HasSubstr("/usr/sbin/bird"));
    const std::string capture = hint("Wireshark").substr(0, hint("Wireshark").find('|'));
    EXPECT_THAT(run({"sh", "-c", capture + " -a duration:3 | tshark -r -"}).output, HasSubstr("Hello Packet"));
    keyboard.writer.write_all("\n");
    const Outcome outcome = outcome_of(process);
    // On a busy machine, gdb may hold the DUT for longer than its dead interval.
    EXPECT_THAT(outcome.output, testing::AnyOf(HasSubstr("1 pass in"), HasSubstr("silent during the pause")));
}

TEST_F(Debugging, ADutThatIsStoppedInAPauseIsNotBlamed)
{
    lab::Process process = begin("bird", passing, "--pause-at-start");
    ASSERT_TRUE(await_output(process, screen, "press Enter")) << screen;
    EXPECT_EQ(in_shell("kill -STOP $(pidof bird); sleep 7; kill -CONT $(pidof -z bird)"), "");
    keyboard.writer.write_all("\n");
    outcome_of(process);
    EXPECT_EQ(report()["cases"][0]["verdict"], "inconclusive");
    EXPECT_THAT(report()["cases"][0]["reason"].get<std::string>(), HasSubstr("silent during the pause"));
}

TEST_F(Debugging, APauseAtAFailureKeepsTheVerdictAndTheNeighbors)
{
    lab::Process process = begin("frr", failing, "--pause-on-fail");
    ASSERT_TRUE(await_output(process, screen, "press Enter")) << screen;
    EXPECT_THAT(screen, HasSubstr("The DUT violates rfc3623/A/unknown-tlv-ignored"));
    EXPECT_THAT(in_shell("sleep 6; vtysh -d ospfd -c 'show ip ospf neighbor'; kill -KILL $(pidof ospfd)"),
                HasSubstr("Full"));
    keyboard.writer.write_all("\n");
    const Outcome outcome = outcome_of(process);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, AllOf(HasSubstr("unknown-tlv-ignored in ospfv2/"), Not(HasSubstr("died"))));
}

TEST_F(Debugging, OnFailureSavesItsOutputAndDecidesNothing)
{
    const Json steps{{{"run", {"/no/such/cli"}}},
                     {{"run", {"sh", "-c", "echo {{secret.login}}; exit 3"}}},
                     {{"run", {"/usr/bin/vtysh", "-d", "ospfd", "-c", "show ip ospf neighbor"}}},
                     {{"run", {"sh", "-c", "kill -KILL $(pidof ospfd); sleep 1"}}}};
    const Json profile{
        {"format", 1}, {"extends", "frr"}, {"secrets", {{"login", "hunter22"}}}, {"actions", {{"on_failure", steps}}}};
    const Outcome outcome = run_cases(save(profile), {failing, passing});
    EXPECT_THAT(outcome.output, AllOf(HasSubstr("1 pass, 1 fail"), Not(HasSubstr("died"))));
    EXPECT_THAT(read_file(out() / "cases" / failing / "on_failure.txt"),
                AllOf(HasSubstr("cannot run /no/such/cli"), HasSubstr("********\n== the command exited with status 3"),
                      HasSubstr("Full")));
    EXPECT_FALSE(fs::exists(out() / "cases" / passing / "on_failure.txt"));
}

TEST_F(Debugging, ACrashKeepsItsAssertionItsBacktraceAndItsCore)
{
    const Json profile = beside_bird(R"(#include <cassert>
        #include <csignal>
        #include <cstdio>
        #include <unistd.h>
        void flush_lsa(int age) { assert(age < 3600); }
        int main() { signal(SIGABRT, [](int) { fputs("memory statistics\n", stderr); }); sleep(8); flush_lsa(3600); })",
                                     "-O0");
    const Outcome outcome = run_cases(save(profile), {passing});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(report()["cases"][0]["reason"].get<std::string>(), HasSubstr("Assertion `age < 3600' failed"));
    if (read_file("/proc/sys/kernel/core_pattern").find_first_of("|@/") != std::string::npos) {
        EXPECT_THAT(outcome.output, HasSubstr("kernel.core_pattern"));
    } else if (outcome.output.find("ulimit -Hc") == std::string::npos) {
        EXPECT_THAT(outcome.output, HasSubstr("flush_lsa < main"));
        EXPECT_THAT(read_file(out() / "cases" / passing / "crash-1.core"), testing::StartsWith("\177ELF"));
        EXPECT_EQ(gracecheck({"verify", out()}).status, 0);
    }
}

TEST_F(Debugging, ALeakThatIsReportedAtTheExitIsNoted)
{
    Json profile = beside_bird(R"(#include <csignal>
        #include <unistd.h>
        int main() { signal(SIGTERM, [](int) {}); for (int i = 0; i < 9; ++i) { new int[25]; } pause(); })",
                               "-fsanitize=address");
    profile["daemons"][1]["env"] = {{"ASAN_OPTIONS", "exitcode=0"}};
    profile["daemons"][1]["wrapper"] = {"setarch", "-R"};
    const Outcome outcome = run_cases(save(profile), {passing});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.output, HasSubstr("side reported: SUMMARY: AddressSanitizer: "));
    EXPECT_THAT(read_file(out() / "summary.md"), HasSubstr("leaked"));
}

TEST_F(Debugging, TheLogHasTheClockOfTheCapture)
{
    Json profile = built_in_profile("bird");
    profile["daemons"].push_back(
        {{"name", "side"}, {"command", {"bash", "-c", "sleep 3; echo now; echo >/dev/udp/192.0.2.2/9; sleep 100"}}});
    ASSERT_EQ(run_cases(save(profile), {passing}).status, 0);
    const std::string log = read_file(out() / "cases" / passing / "dut.log");
    const Words clock = split(log.substr(log.rfind('\n', log.find("side: now")) + 1, 12), ':');
    const double logged = std::stod(clock.at(0)) * 3600 + std::stod(clock.at(1)) * 60 + std::stod(clock.at(2));
    const Words times = tshark(out() / "cases" / passing / "capture.pcapng", "udp.dstport == 9 && ip.src == 192.0.2.1",
                               {"frame.time_epoch"});
    EXPECT_NEAR(std::remainder(std::stod(times.at(0)) - logged, 86400), 0, 0.5);
}

} // namespace
} // namespace gracecheck::tests
