// A fresh container for each DUT. Its first process only sleeps, so that the routing software can restart inside it.
#include "dut/engine.hpp"
#include "dut/engine_throttle.hpp"
#include "dut/private_files.hpp"
#include "dut/site.hpp"
#include "lab/veth.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>
#include <csignal>
#include <fstream>
#include <iostream>
#include <sstream>

namespace gracecheck::dut {
namespace {

namespace fs = std::filesystem;
using lab::Namespace;

constexpr std::string_view name_start = "gracecheck-";
constexpr const char* longest_life_in_seconds = "86400";
constexpr std::size_t removals_per_call = 10;

/// The fields of proc_pid_stat(5) that are needed here.
struct ProcessFacts {
    std::string state;
    std::string parent;
    std::string start_time;

    explicit ProcessFacts(const fs::path& folder)
    {
        constexpr int fields_between = 17;
        std::string line;
        std::getline(std::ifstream(folder / "stat"), line);
        std::istringstream fields(line.substr(line.rfind(')') + 1));
        fields >> state >> parent;
        for (int i = 0; i <= fields_between; ++i) {
            fields >> start_time;
        }
    }
};

/// How the names of a run's containers begin. With the start time, no later process of the same number has the same.
std::string prefix_of(const std::string& process)
{
    const ProcessFacts facts("/proc/" + process);
    return fmt::format("{}{}-{}-", name_start, process, facts.state == "Z" ? "" : facts.start_time);
}

/// Marks the containers whose names hold process numbers that mean something here. An engine may serve others too.
std::string own_label()
{
    std::array<char, HOST_NAME_MAX + 1> host{};
    gethostname(host.data(), HOST_NAME_MAX);
    return fmt::format("gracecheck.dut={}/{}", host.data(), fs::read_symlink("/proc/self/ns/pid").string());
}

class ContainerSite : public Site {
public:
    ContainerSite(const Profile& profile, const Container& container)
        : Site(profile), container_(container), engine_(profile), prefix_(prefix_of(std::to_string(getpid())))
    {
        if (geteuid() != 0) {
            throw std::runtime_error("moving links into a container needs root; with rootless podman, run "
                                     "'podman unshare gracecheck ...'");
        }
        require_namespaces();
        remove_leftovers();
        try {
            engine_.call({"image", "inspect", "--format", "{{.Id}}", container.image});
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(
                fmt::format("cannot find the image {}; pull or build it first. {}", container.image, error.what()));
        }
    }

    ContainerSite(const ContainerSite&) = delete;
    ContainerSite& operator=(const ContainerSite&) = delete;

    ~ContainerSite() override
    {
        const DeferredSignals deferred;
        try {
            remove_leftovers();
        } catch (const std::exception& error) {
            std::cerr << "gracecheck: some containers could not be removed; the next run will remove them: "
                      << error.what() << '\n';
        }
    }

    void interrupt(const lab::Process& process) const override { process.signal(SIGTERM); }
    [[nodiscard]] bool is_busy() const override { return throttle_.is_busy(); }

    [[nodiscard]] std::string description() const override
    {
        return fmt::format("a container of the image {}, run by {}", container_.image, engine_.program());
    }

    std::vector<lab::LivePort> renew(const Setup& setup) override
    {
        throttle_.enter();
        remove_own();
        static int made = 0; // A case may have two sites.
        name_ = fmt::format("{}{}-{}", prefix_, getpid(), ++made);
        Command arguments{"run",
                          "--detach",
                          "--pull=never",
                          "--name=" + name_,
                          "--label=" + own_label(),
                          "--network=none",
                          "--hostname=dut",
                          "--cap-add=NET_ADMIN",
                          "--cap-add=NET_RAW",
                          "--cap-add=SYS_ADMIN",
                          "--stop-signal=KILL",
                          "--stop-timeout=0",
                          "--entrypoint=sleep"};
        arguments.insert(arguments.end(), container_.options.begin(), container_.options.end());
        arguments.insert(arguments.end(), {container_.image, longest_life_in_seconds});
        engine_.call(arguments);

        const pid_t first = engine_.process_of(name_);
        const fs::path folder = fmt::format("/proc/{}", first);
        for (const char* kind : {"ns/net", "ns/pid"}) {
            if (fs::read_symlink(folder / kind) == fs::read_symlink(fs::path("/proc/self") / kind)) {
                throw std::runtime_error("the container must have its own network and PID namespaces; check 'options'");
            }
        }
        processes_ = folder / "root/proc";
        files_ = std::make_unique<PrivateFiles>(Namespace(Namespace::Kind::mount, first), profile_.private_directories);
        return lay_veths(Namespace(Namespace::Kind::network), Namespace(Namespace::Kind::network, first),
                         attachments_of(setup), setup.forwarding);
    }

    void started() override { throttle_.leave(); }

    void clear() override
    {
        throttle_.give_way(profile_.timeout);
        remove_own();
        throttle_.leave();
    }

    void write(const std::string& path, std::string_view text) override { files_->write(path, text); }
    [[nodiscard]] bool exists(const std::string& path) const override { return files_->exists(path); }

    lab::Process spawn(const Command& command, const std::optional<std::string>& input) override
    {
        throttle_.pass();
        earlier_ = guests();
        located_ = false;
        return run(engine_.exec(name_, command, input.has_value()), input, [] {});
    }

    bool locate(const std::string& daemon) override
    {
        for (const fs::path& process : located_ ? std::set<fs::path>() : guests()) {
            if (!earlier_.contains(process)) {
                daemons_[daemon] = lab::Descriptor(::open(process.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
                located_ = daemons_[daemon].get() >= 0;
            }
        }
        return located_;
    }

    /// The engine's own process would not pass the signal on.
    void signal(const std::string& daemon, const lab::Process& /*process*/, int number) override
    {
        if (syscall(SYS_pidfd_send_signal, daemons_.at(daemon).get(), number, nullptr, 0) < 0 && errno != ESRCH) {
            throw std::system_error(errno, std::generic_category(), "cannot signal " + daemon);
        }
    }

    /// No run is watching for Ctrl-C yet.
    std::string run_apart(const std::function<std::string()>& body, Duration limit) override
    {
        const DeferredSignals deferred;
        std::string result = Site::run_apart(body, limit);
        remove_leftovers();
        return result;
    }

private:
    /// The processes that the engine has put into the container. Seen from inside, they have no parent.
    [[nodiscard]] std::set<fs::path> guests() const
    {
        std::set<fs::path> found;
        std::error_code gone;
        for (const fs::directory_entry& entry : fs::directory_iterator(processes_, gone)) {
            if (!entry.is_symlink(gone) && std::isdigit(entry.path().filename().string().front()) != 0 &&
                ProcessFacts(entry.path()).parent == "0") {
                found.insert(entry.path());
            }
        }
        return found;
    }

    void remove_own()
    {
        files_.reset();
        daemons_.clear();
        try {
            if (!name_.empty()) {
                remove({std::exchange(name_, "")});
            }
        } catch (const std::runtime_error&) { // NOLINT(bugprone-empty-catch): the run tries again, and then says so.
        }
    }

    void remove(Command names) const
    {
        names.insert(names.begin(), {"rm", "--force", "--volumes"});
        engine_.call(names);
    }

    /// Removes the containers of this run, and of every run that is over.
    void remove_leftovers() const
    {
        std::istringstream lines(engine_.call({"ps", "--all", "--filter=label=" + own_label(), "--format={{.Names}}"}));
        Command doomed;
        for (std::string name; std::getline(lines, name);) {
            if (!name.starts_with(name_start)) {
                continue;
            }
            const std::string owner =
                name.substr(name_start.size(), name.find('-', name_start.size()) - name_start.size());
            if (name.starts_with(prefix_) || !name.starts_with(prefix_of(owner))) {
                doomed.push_back(name);
            }
            if (doomed.size() == removals_per_call) {
                remove(std::exchange(doomed, {}));
            }
        }
        if (!doomed.empty()) {
            remove(doomed);
        }
    }

    const Container& container_;
    Engine engine_;
    std::string prefix_;
    EngineThrottle throttle_{lab::core_count()};

    std::string name_;
    fs::path processes_; ///< The container's own /proc.
    std::unique_ptr<PrivateFiles> files_;
    std::set<fs::path> earlier_; ///< Its guests before the last spawn.
    bool located_ = false;
    std::map<std::string, lab::Descriptor> daemons_;
};

} // namespace

std::unique_ptr<Site> open_containers(const Profile& profile)
{
    if (!profile.container) {
        throw std::logic_error("the profile has no container");
    }
    return std::make_unique<ContainerSite>(profile, *profile.container);
}

} // namespace gracecheck::dut
