// A DUT made of programs of this host or of another root file system, in network and mount namespaces of their own.
#include "dut/private_files.hpp"
#include "dut/site.hpp"
#include "lab/veth.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <fstream>

namespace gracecheck::dut {
namespace {

using lab::Namespace;

class NamespaceSite : public Site {
public:
    explicit NamespaceSite(const Profile& profile) : Site(profile)
    {
        if (std::error_code error; !profile.root.empty()) {
            root_ = std::filesystem::canonical(profile.root, error);
            if (error) {
                throw std::system_error(error, "cannot use the root file system " + profile.root.string());
            }
        }
        require_namespaces();
    }

    [[nodiscard]] lab::Process fork(const std::function<std::string()>& body) const override
    {
        return lab::Process::isolate(body);
    }

    [[nodiscard]] std::string description() const override
    {
        return root_.empty() ? "a process on this host" : "a process in the root file system " + root_.string();
    }

    std::vector<lab::LivePort> renew(const Setup& setup) override
    {
        Namespace mounts(Namespace::Kind::mount);
        if (!root_.empty()) {
            mounts.change_root(root_);
        }
        files_ = std::make_unique<PrivateFiles>(std::move(mounts), profile_.private_directories);
        network_ = std::make_unique<Namespace>(Namespace::Kind::network);
        return lay_veths(Namespace(Namespace::Kind::network), *network_, attachments_of(setup), setup.forwarding);
    }

    void write(const std::string& path, std::string_view text) override { files_->write(path, text); }
    [[nodiscard]] bool exists(const std::string& path) const override { return files_->exists(path); }

    lab::Process spawn(const Command& command, const std::optional<std::string>& input) override
    {
        return run(command, input, [&] {
            network_->enter();
            files_->mounts().enter();
        });
    }

private:
    std::string run_alone(const Command& command) override
    {
        return root_.empty() ? output_of(lab::Process::run(command), command.front(), profile_.timeout)
                             : Site::run_alone(command);
    }

    std::filesystem::path root_;
    std::unique_ptr<Namespace> network_;
    std::unique_ptr<PrivateFiles> files_;
};

bool setting_is(const std::string& name, std::string_view value)
{
    std::string found;
    return std::ifstream("/proc/sys/" + name) >> found && found == value;
}

/// Why this host may refuse namespaces, and what to do about it.
std::string remedy()
{
    if (geteuid() == 0) {
        return "gracecheck needs veth support. In a container, gracecheck also needs CAP_SYS_ADMIN and CAP_NET_ADMIN";
    }
    if (setting_is("kernel/apparmor_restrict_unprivileged_userns", "1")) {
        return "AppArmor restricts user namespaces here, as on Ubuntu 23.10 and later. Run as root, give gracecheck an "
               "AppArmor profile with the rule 'userns,', or set kernel.apparmor_restrict_unprivileged_userns to 0";
    }
    if (setting_is("kernel/unprivileged_userns_clone", "0")) {
        return "Run as root, or set kernel.unprivileged_userns_clone to 1";
    }
    if (setting_is("user/max_user_namespaces", "0")) {
        return "Run as root, or set user.max_user_namespaces above 0";
    }
    return "gracecheck needs veth support, and either root or unprivileged user namespaces. A chroot and most "
           "containers do not allow user namespaces";
}

} // namespace

std::unique_ptr<Site> open_namespaces(const Profile& profile)
{
    return std::make_unique<NamespaceSite>(profile);
}

void require_namespaces()
{
    try {
        lab::Process probe = lab::Process::isolate([] {
            lay_veths(Namespace(Namespace::Kind::network), Namespace(Namespace::Kind::network),
                      {{"eth0", {{2, 0, 0, 0, 0, 1}}, {wire::ipv4(192, 0, 2, 1), 24}}}, false);
            const PrivateFiles files(Namespace(Namespace::Kind::mount), {});
            return std::string();
        });
        std::string cause;
        if (const auto exit = probe.finish(60s, cause); !exit || !exit->succeeded()) {
            throw std::runtime_error(cause.empty() ? "cannot create the test network" : cause);
        }
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("{}. {}", error.what(), remedy()));
    }
}

} // namespace gracecheck::dut
