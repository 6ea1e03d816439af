#include "dut/engine.hpp"

#include "input/text.hpp"
#include "lab/process.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <sstream>

namespace gracecheck::dut {
namespace {

/// An engine that sees other process numbers than gracecheck would lead it into a stranger's namespaces.
bool belongs_to(pid_t process, const std::string& container_id)
{
    return std::ranges::any_of(std::array{"cgroup", "mountinfo"}, [&](const char* part) {
        const std::string path = fmt::format("/proc/{}/{}", process, part);
        return access(path.c_str(), R_OK) == 0 && input::read_file(path).find(container_id) != std::string::npos;
    });
}

std::optional<std::string> installed()
{
    const char* path = std::getenv("PATH"); // NOLINT(concurrency-mt-unsafe): nothing sets it.
    for (const char* name : {"docker", "podman"}) {
        std::istringstream folders(path != nullptr ? path : "");
        for (std::string folder; std::getline(folders, folder, ':');) {
            if (access((std::filesystem::path(folder) / name).c_str(), X_OK) == 0) {
                return name;
            }
        }
    }
    return std::nullopt;
}

} // namespace

DeferredSignals::DeferredSignals()
{
    sigset_t held;
    sigemptyset(&held);
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        sigaddset(&held, number);
    }
    pthread_sigmask(SIG_BLOCK, &held, &earlier_);
}

DeferredSignals::~DeferredSignals()
{
    pthread_sigmask(SIG_SETMASK, &earlier_, nullptr);
}

Engine::Engine(const Profile& profile)
    : program_(profile.container ? profile.container->engine : ""), timeout_(profile.timeout)
{
    if (program_.empty()) {
        program_ = installed().value_or("");
    }
    if (program_.empty()) {
        throw std::runtime_error("containers need docker or podman, and neither is on PATH");
    }
}

std::string Engine::call(const Command& arguments) const
{
    Command command{program_};
    command.insert(command.end(), arguments.begin(), arguments.end());
    const DeferredSignals deferred; // An engine that is killed in mid-call can leave a container that it does not list.
    return output_of(lab::Process::run(command), program_ + " " + arguments.front(), timeout_);
}

pid_t Engine::process_of(const std::string& container) const
{
    // Warnings come on the same pipe.
    constexpr std::string_view mark = "process=";
    const std::string output =
        call({"container", "inspect", "--format", std::string(mark) + "{{.State.Pid}} {{.Id}}", container});
    std::istringstream words(output.substr(std::min(output.rfind(mark) + mark.size(), output.size())));
    pid_t process = 0;
    std::string id;
    if (!(words >> process >> id) || process <= 0) {
        throw std::runtime_error(fmt::format("the container {} is not running", container));
    }
    if (!belongs_to(process, id)) {
        throw std::runtime_error(
            fmt::format("process {} does not belong to the container {}: gracecheck must run on the "
                        "container engine's host, and in the engine's PID namespace",
                        process, container));
    }
    return process;
}

Command Engine::exec(const std::string& container, const Command& command, bool has_input) const
{
    Command whole{program_, "exec"};
    if (has_input) {
        whole.emplace_back("--interactive");
    }
    whole.push_back(container);
    whole.insert(whole.end(), command.begin(), command.end());
    return whole;
}

} // namespace gracecheck::dut
