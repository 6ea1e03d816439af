#include "dut/site.hpp"

#include "dut/configuration.hpp"
#include "dut/redaction.hpp"
#include "input/quoting.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <csignal>

namespace gracecheck::dut {
namespace {

constexpr std::size_t max_quoted_size = 200;
/// A container is made, inspected and used.
constexpr int commands_per_errand = 4;

/// The first word with digits on both sides of a dot, or else the first line.
std::string version_in(const std::string& output)
{
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    for (std::size_t dot = 1; dot + 1 < output.size(); ++dot) {
        if (output[dot] == '.' && is_digit(output[dot - 1]) && is_digit(output[dot + 1])) {
            const std::size_t begin = output.find_last_of(" \t\n(", dot) + 1;
            return output.substr(begin, std::min(output.find_first_of(" \t\r\n,)", dot) - begin, max_quoted_size));
        }
    }
    return output.empty() ? "unknown" : output.substr(0, std::min(output.find_first_of("\r\n"), max_quoted_size));
}

} // namespace

std::unique_ptr<Site> Site::open(const Profile& profile)
{
    if (profile.starts_itself()) {
        return open_self_starting_containers(profile);
    }
    if (profile.is_attached()) {
        return open_links(profile);
    }
    return profile.container ? open_containers(profile) : open_namespaces(profile);
}

lab::Process Site::fork(const std::function<std::string()>& body) const
{
    return lab::Process::copy(body);
}

void Site::interrupt(const lab::Process& process) const
{
    process.signal(SIGKILL);
}

std::string Site::find_version()
{
    Command command = profile_.version_command;
    for (std::string& word : command) {
        word = render(word, profile_.secrets, profile_.group_values);
    }
    const Redaction redaction(profile_);
    try {
        return command.empty() ? "unknown" : version_in(redaction.of(run_alone(command)));
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(
            fmt::format("cannot find the version of {}; is it {}? {}", profile_.name,
                        profile_.is_attached() && !profile_.starts_itself() ? "reachable" : "installed",
                        redaction.of(error.what()).substr(0, 3 * max_quoted_size)));
    }
}

void Site::require_programs()
{
    std::set<std::string> programs;
    for (const auto& [protocol, claims] : profile_.protocols) {
        for (const Daemon& daemon : claims.daemons) {
            if (!daemon.when.empty()) {
                continue; // Most cases run without this program, and the others report that it is missing.
            }
            for (const Command& command : {daemon.command, daemon.wrapper, daemon.ready_command}) {
                programs.insert(command.empty() ? "" : command.front());
            }
        }
        for (const auto& [action, steps] : claims.actions) {
            for (const Step& step : steps) {
                programs.insert(step.kind == Step::Kind::run ? step.arguments.front() : "");
            }
        }
    }
    const std::string missing = profile_.is_attached() ? "" : run_errand([&] {
        std::erase_if(programs,
                      [&](const std::string& program) { return !program.starts_with('/') || exists(program); });
        return fmt::format("{}", fmt::join(programs, ", "));
    });
    if (!missing.empty()) {
        throw std::runtime_error("the profile names programs that do not exist: " + missing);
    }
}

std::string Site::run_alone(const Command& command)
{
    return run_errand([&] { return output_of(spawn(command, std::nullopt), command.front(), profile_.timeout); });
}

std::string Site::run_errand(const std::function<std::string()>& body)
{
    return run_apart(
        [&] {
            renew({});
            return body();
        },
        0s);
}

std::string Site::run_apart(const std::function<std::string()>& body, Duration limit)
{
    std::string output;
    const std::optional<lab::Exit> exit = fork(body).finish(commands_per_errand * profile_.timeout + limit, output);
    if (!exit || !exit->succeeded()) {
        throw std::runtime_error(output.empty() ? "a gracecheck child process did not finish" : output);
    }
    return output;
}

lab::Process Site::run(const Command& command, const std::optional<std::string>& input,
                       const std::function<void()>& enter)
{
    return lab::Process::run(command, [&] {
        if (input) {
            lab::give_input(*input);
        }
        enter();
    });
}

std::vector<lab::Attachment> Site::attachments_of(const Setup& setup)
{
    std::vector<lab::Attachment> attachments(setup.interfaces.size());
    std::ranges::transform(setup.interfaces, attachments.begin(), &Interface::attachment);
    return attachments;
}

Site::Hint Site::wireshark_hint(Command enter, const std::vector<std::string>& interfaces)
{
    enter.insert(enter.end(), {"dumpcap", "-q", "-w", "-"});
    for (const std::string& name : interfaces) {
        enter.insert(enter.end(), {"-i", name});
    }
    return {"Wireshark", input::shell_line(enter) + " | wireshark -k -i -"};
}

std::vector<std::string> Site::interfaces_of(const Setup& setup)
{
    std::vector<std::string> names(setup.interfaces.size());
    std::ranges::transform(setup.interfaces, names.begin(), [](const Interface& each) { return each.attachment.name; });
    return names;
}

} // namespace gracecheck::dut
