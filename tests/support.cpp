#include "support.hpp"

#include "report/folder.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>

#include <fstream>

namespace gracecheck::tests {

Outcome outcome_of(lab::Process& process)
{
    Outcome outcome;
    for (;; poll(nullptr, 0, 5)) {
        const std::optional<lab::Exit> exit = process.poll();
        process.output().read_available(outcome.output);
        if (exit) {
            outcome.status = WIFEXITED(exit->status) ? WEXITSTATUS(exit->status) : -1;
            return outcome;
        }
    }
}

Outcome run(const Words& command, const std::function<void()>& prepare)
{
    lab::Process process = lab::Process::run(command, prepare);
    return outcome_of(process);
}

Outcome gracecheck(Words arguments)
{
    arguments.insert(arguments.begin(), GRACECHECK_PROGRAM);
    return run(arguments);
}

bool await_output(lab::Process& process, std::string& screen, const std::string& text, std::size_t from)
{
    const auto end = std::chrono::steady_clock::now() + 300s;
    for (bool runs = true; runs && screen.find(text, from) == std::string::npos; poll(nullptr, 0, 20)) {
        runs = !process.poll() && std::chrono::steady_clock::now() < end;
        process.output().read_available(screen);
    }
    return screen.find(text, from) != std::string::npos;
}

std::string read_file(const fs::path& path)
{
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

Words split(const std::string& text, char separator)
{
    Words parts;
    std::istringstream stream(text);
    for (std::string part; std::getline(stream, part, separator);) {
        parts.push_back(part);
    }
    return parts;
}

Words tshark(const fs::path& capture, const std::string& filter, const Words& fields)
{
    // tshark looks for duplicate addresses across all links of a file. Unnumbered links share an address by design.
    Words command{"tshark", "-n",
                  "-o",     "ip.check_checksum:TRUE",
                  "-o",     "arp.detect_duplicate_ips:FALSE",
                  "-r",     capture,
                  "-Y",     filter,
                  "-T",     "fields",
                  "-E",     "separator=|"};
    for (const std::string& field : fields) {
        command.insert(command.end(), {"-e", field});
    }
    const Outcome outcome =
        run(command, [] { dup2(lab::Descriptor::open("/dev/null", O_WRONLY).get(), STDERR_FILENO); });
    EXPECT_EQ(outcome.status, 0) << testing::PrintToString(command);
    return split(outcome.output, '\n');
}

void InFolder::SetUp()
{
    std::string name = fs::temp_directory_path() / "gracecheck tést XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
}

void InFolder::TearDown()
{
    if (HasFailure()) {
        std::cout << "The test's files are in " << folder << '\n';
    } else {
        fs::remove_all(folder);
    }
}

Json InFolder::built_in_profile(const std::string& name)
{
    return Json::parse(read_file(fs::path(GRACECHECK_SOURCE_DIR) / "harness/dut/profiles" / (name + ".json")), nullptr,
                       true, true);
}

std::string InFolder::save(const Json& profile) const
{
    const fs::path path = folder / "profile.json";
    report::write_file(path, profile.dump());
    return path;
}

Outcome InFolder::run_cases(const std::string& dut, Words patterns) const
{
    patterns.insert(patterns.begin(), {"run", "--dut", dut, "--out", out()});
    return gracecheck(patterns);
}

} // namespace gracecheck::tests
