// A run leaves nothing behind, however it ends.
#include "support.hpp"

#include <csignal>
#include <thread>

namespace gracecheck::tests {
namespace {

/// The namespaces that each process is in or holds open, by the process's folder in /proc.
std::multimap<std::string, fs::path> namespaces_in_use()
{
    std::multimap<std::string, fs::path> users;
    std::error_code gone;
    for (const fs::directory_entry& item : fs::directory_iterator("/proc")) {
        const fs::path& process = item.path();
        for (const char* part : {"ns", "fd"}) {
            for (fs::directory_iterator entry(process / part, gone); !gone && entry != fs::directory_iterator();
                 entry.increment(gone)) {
                std::error_code unreadable;
                const std::string target = fs::read_symlink(*entry, unreadable);
                if (target.starts_with("net:") || target.starts_with("mnt:") || target.starts_with("pid:")) {
                    users.emplace(target, process);
                }
            }
        }
    }
    return users;
}

/// The host's interfaces, routes, mounts and forwarding switch.
std::string host_state()
{
    std::string state =
        read_file("/proc/net/route") + read_file("/proc/self/mounts") + read_file("/proc/sys/net/ipv4/ip_forward");
    for (const std::string& line : split(read_file("/proc/net/dev"), '\n')) {
        state += line.substr(0, line.find(':'));
    }
    return state;
}

bool eventually(const std::function<bool()>& done)
{
    for (int attempt = 0; attempt < 600 && !done(); ++attempt) {
        std::this_thread::sleep_for(100ms);
    }
    return done();
}

class Cleanup : public InFolder {
protected:
    /// Signals a run when its short case has finished and its long ones have not.
    Outcome interrupt(int signal)
    {
        const std::string host_before = host_state();
        lab::Process process = lab::Process::run({GRACECHECK_PROGRAM, "run", "--dut", "frr", "--out", out(),
                                                  "isis/base/flooding/p2p-l2", "ospfv2/helper/no-grace-lsa"});
        std::string output;
        EXPECT_TRUE(eventually([&] {
            return process.output().read_available(output) && output.find("pass ") != std::string::npos;
        })) << output;

        // The namespaces of the run's own processes: they alone have its folder in their command line.
        std::set<std::string> made;
        for (const auto& [name, user] : namespaces_in_use()) {
            if (read_file(user / "cmdline").find(out().string()) != std::string::npos) {
                made.insert(name);
            }
        }
        for (const char* kind : {"net", "mnt", "pid"}) {
            made.erase(fs::read_symlink(fs::path("/proc/self/ns") / kind));
        }
        EXPECT_GE(made.size(), 3 * 5);
        EXPECT_EQ(host_state(), host_before);

        process.signal(signal);
        Outcome outcome = outcome_of(process);
        // Every process of a case is in its PID namespace, and a veth cannot outlive its network namespace.
        EXPECT_TRUE(eventually([&] {
            return std::ranges::none_of(namespaces_in_use(), [&](const auto& use) { return made.contains(use.first); });
        }));
        EXPECT_EQ(host_state(), host_before);
        return outcome;
    }
};

TEST_F(Cleanup, AfterCtrlCTheFinishedCasesAreInTheReport)
{
    const Outcome outcome = interrupt(SIGINT);
    EXPECT_EQ(outcome.status, 130);
    EXPECT_THAT(outcome.output, HasSubstr("1 pass, 5 not run (interrupted)"));
    const Json result = report();
    ASSERT_EQ(result["cases"].size(), 1);
    EXPECT_TRUE(fs::exists(out() / result["cases"][0]["capture"].get<std::string>()));
    EXPECT_EQ(result["not_run"].size(), 5);
}

TEST_F(Cleanup, AfterSigkillTheFolderCanBeUsedAgain)
{
    EXPECT_EQ(interrupt(SIGKILL).status, -1);
    EXPECT_EQ(run_cases("frr", {"isis/base/flooding/p2p-l2"}).status, 0);
}

} // namespace
} // namespace gracecheck::tests
