#include "podman.hpp"

#include "report/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include <cstdlib>

namespace gracecheck::tests {
namespace {

// runc and the low limits serve hosts that have hybrid cgroups, or no right to raise a limit. A container has no
// network unless it asks for one, so podman makes no bridge on the host.
constexpr const char* containers_conf = R"([containers]
default_ulimits = ["nofile=1024:1024", "nproc=4096:4096"]
netns = "none"
[engine]
runtime = "runc"
events_logger = "none"
cgroup_manager = "cgroupfs"
lock_type = "file"
tmp_dir = {}
[network]
network_config_dir = {}
)";

// Without skip_mount_home a mount stays behind, and the build folder cannot be removed.
constexpr const char* storage_conf = R"([storage]
driver = "overlay"
graphroot = {}
runroot = {}
[storage.options.overlay]
skip_mount_home = "true"
)";

fs::path home()
{
    return fs::path(GRACECHECK_BINARY_DIR) / "podman";
}

/// Keeps tests that run side by side from making the same thing.
lab::Descriptor lock(const std::string& name)
{
    const fs::path path = home() / "locks" / name;
    fs::create_directories(path);
    lab::Descriptor held = lab::Descriptor::open(path, O_RDONLY);
    lab::checked(flock(held.get(), LOCK_EX), "cannot lock " + path.string());
    return held;
}

std::string output_of(const Words& command)
{
    const Outcome outcome = run(command);
    if (outcome.status != 0) {
        throw std::runtime_error(testing::PrintToString(command) + " failed:\n" + outcome.output);
    }
    return outcome.output;
}

std::string toml_path(const std::string& name)
{
    return Json((home() / name).string()).dump();
}

void configure(const char* variable, const std::string& name, const std::string& text)
{
    const fs::path path = home() / name;
    if (read_file(path) != text) {
        report::write_file(path, text);
    }
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the tests have one thread.
    lab::checked(setenv(variable, path.c_str(), 1), "cannot set the environment");
}

std::set<std::string> debian_sources()
{
    std::set<std::string> sources;
    const std::string release = debian_release();
    for (const std::string& suite : {release, release + "-updates", release + "-security"}) {
        const std::string lines =
            output_of({"apt-get", "indextargets", "--no-release-info", "--format", "deb $(REPO_URI) $(RELEASE) main",
                       "Identifier: Packages", "Component: main", "Release: " + suite});
        for (const std::string& line : split(lines, '\n')) {
            if (line.starts_with("deb ")) {
                sources.insert(line);
            }
        }
    }
    if (sources.empty()) {
        throw std::runtime_error("the host's apt has no source for Debian " + release);
    }
    return sources;
}

/// Its name follows from the command that makes it.
fs::path base_archive()
{
    Words command{"mmdebstrap",
                  "--variant=apt",
                  "--format=tar",
                  "--dpkgopt=force-unsafe-io",
                  R"(--aptopt=Acquire::Languages "none")",
                  debian_release()};
    const std::set<std::string> sources = debian_sources();
    command.insert(command.end(), sources.begin(), sources.end());
    const std::size_t digest = std::hash<std::string>{}(testing::PrintToString(command));
    const fs::path archive = home() / fmt::format("base-{:016x}.tar", digest);
    if (!fs::exists(archive)) {
        const fs::path unfinished = home() / "unfinished.tar";
        command.insert(command.end() - std::ssize(sources), unfinished);
        output_of(command);
        fs::rename(unfinished, archive);
    }
    return archive;
}

} // namespace

std::string debian_release()
{
    return read_file("/etc/debian_version").starts_with("13.") ? "trixie" : "bookworm";
}

bool can_use_podman()
{
    return geteuid() == 0;
}

void use_podman()
{
    const lab::Descriptor held = lock("configuration");
    configure("CONTAINERS_CONF", "containers.conf",
              fmt::format(containers_conf, toml_path("tmp"), toml_path("networks")));
    configure("CONTAINERS_STORAGE_CONF", "storage.conf",
              fmt::format(storage_conf, toml_path("graph"), toml_path("run")));
}

std::string base_image()
{
    use_podman();
    const lab::Descriptor held = lock("base");
    const fs::path archive = base_archive();
    const std::string tag = "gracecheck-" + archive.stem().string();
    if (run({"podman", "image", "exists", tag}).status != 0) {
        output_of({"podman", "import", "--change", "ENV PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin",
                   archive, tag});
    }
    return tag;
}

fs::path base_tree()
{
    use_podman();
    const lab::Descriptor held = lock("base");
    const fs::path archive = base_archive();
    const fs::path tree = home() / archive.stem();
    if (!fs::exists(tree)) {
        const fs::path unfinished = home() / "unfinished";
        fs::remove_all(unfinished);
        fs::create_directory(unfinished);
        output_of({"tar", "--extract", "--numeric-owner", "--file", archive, "--directory", unfinished});
        fs::rename(unfinished, tree);
    }
    return tree;
}

void build_image(const std::string& tag, const fs::path& dockerfile, const fs::path& context)
{
    // apt needs the host's network to reach its sources.
    output_of({"podman", "build", "--layers", "--force-rm", "--pull=never", "--network=host", "--build-arg",
               "BASE=" + base_image(), "--tag", tag, "--file", dockerfile, context});
}

std::string image_of(const std::string& dockerfile)
{
    const std::string tag = "gracecheck-" + dockerfile;
    const lab::Descriptor held = lock(tag);
    const fs::path checkout = GRACECHECK_SOURCE_DIR;
    if (dockerfile == "gracecheck") {
        const fs::path clone = home() / "clone";
        fs::remove_all(clone);
        output_of({"git", "clone", "--depth=1", "file://" + checkout.string(), clone});
        build_image(tag, clone / "docker/Dockerfile.gracecheck", clone);
    } else {
        build_image(tag, checkout / "docker" / ("Dockerfile." + dockerfile), checkout / "docker");
    }
    return tag;
}

} // namespace gracecheck::tests
