#include "dut/process_device.hpp"

#include "dut/configuration.hpp"

#include <fmt/format.h>

#include <csignal>

namespace gracecheck::dut {
namespace {

constexpr std::size_t max_line_size = 4096;
constexpr std::size_t max_quoted_size = 200;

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
    return output.empty() ? "unknown" : output.substr(0, std::min(output.find('\n'), max_quoted_size));
}

} // namespace

void ProcessDevice::start(const Setup& setup)
{
    log();
    command_.reset();
    daemons_.clear();
    steps_.clear();
    step_deadline_ = never;

    std::vector<lab::Attachment> attachments(setup.interfaces.size());
    std::ranges::transform(setup.interfaces, attachments.begin(), &Interface::attachment);
    dut_side_ = &network_.rebuild(attachments, setup.forwarding);
    files_ = std::make_unique<PrivateFiles>(profile_.private_directories);
    auto& rendered = configurations_.emplace_back();
    for (const File& file : protocol_.files) {
        rendered.push_back({file.path, render(file.text_template, setup, protocol_.timers)});
        files_->write(file.path, rendered.back().text);
    }
    for (const Daemon& daemon : protocol_.daemons) {
        steps_.push_back({Step::Kind::start, daemon.name});
    }
}

void ProcessDevice::begin(std::string_view action)
{
    const auto found = protocol_.actions.find(action);
    if (found == protocol_.actions.end()) {
        throw std::runtime_error(fmt::format("the profile has no action '{}'", action));
    }
    steps_.insert(steps_.end(), found->second.begin(), found->second.end());
}

Device::Status ProcessDevice::poll()
{
    for (auto& [name, child] : daemons_) {
        const bool meant_to_end =
            std::ranges::any_of(steps_,
                                [&daemon = name](const Step& step) {
                                    return step.daemon == daemon && step.kind == Step::Kind::await_exit;
                                }) ||
            (step_deadline_ != never && steps_.front().kind == Step::Kind::stop && steps_.front().daemon == name);
        if (const auto ending = ending_of(child); ending && !meant_to_end) {
            return {.death = ending};
        }
    }
    while (!steps_.empty()) {
        if (step_deadline_ == never) {
            step_deadline_ = network_.now() + profile_.timeout;
            begin_step(steps_.front());
        }
        if (!finish_step(steps_.front())) {
            break;
        }
        steps_.pop_front();
        step_deadline_ = never;
    }
    return {.busy = !steps_.empty(), .last_launch = last_launch_};
}

const std::string& ProcessDevice::log()
{
    for (auto& [name, child] : daemons_) {
        collect_output(child);
    }
    return Device::log();
}

ProcessDevice::Child ProcessDevice::spawn(const std::string& name, const Command& command)
{
    note("gracecheck", fmt::format("running {}", fmt::join(command, " ")));
    return {name, lab::Process::run(command, [&] {
                dut_side_->enter();
                files_->mounts().enter();
            })};
}

void ProcessDevice::begin_step(const Step& step)
{
    const bool running = daemons_.contains(step.daemon);
    if (step.kind == Step::Kind::run) {
        command_ = std::make_unique<Child>(spawn(step.arguments.front(), step.arguments));
    } else if (running == (step.kind == Step::Kind::start)) {
        throw std::runtime_error(
            fmt::format("a step of the profile expects {} {}to be running", step.daemon, running ? "not " : ""));
    } else if (step.kind == Step::Kind::start) {
        Command command = daemon_named(step.daemon).command;
        command.insert(command.end(), step.arguments.begin(), step.arguments.end());
        last_launch_ = network_.now();
        daemons_.emplace(step.daemon, spawn(step.daemon, command));
    } else if (step.kind == Step::Kind::signal) {
        note("gracecheck", fmt::format("sending signal {} to {}", step.signal, step.daemon));
        daemons_.at(step.daemon).process.signal(step.signal);
    } else if (step.kind == Step::Kind::stop) {
        note("gracecheck", (step.signal == SIGKILL ? "killing " : "stopping ") + step.daemon);
        daemons_.at(step.daemon).process.signal(step.signal);
    }
}

bool ProcessDevice::finish_step(const Step& step)
{
    if (step.kind == Step::Kind::signal) {
        return true;
    }
    std::string awaited;
    if (step.kind == Step::Kind::start) {
        const std::string& ready = daemon_named(step.daemon).ready;
        if (ready.empty() || files_->exists(ready)) {
            return true;
        }
        awaited = fmt::format("{} did not create {}", step.daemon, ready);
    } else {
        Child& child = step.kind == Step::Kind::run ? *command_ : daemons_.at(step.daemon);
        if (const auto ending = ending_of(child)) {
            if (step.kind == Step::Kind::run && !child.process.poll().value_or(lab::Exit{}).succeeded()) {
                throw std::runtime_error("the command " + *ending);
            }
            daemons_.erase(step.daemon);
            return true;
        }
        awaited = child.name + " did not end";
    }
    if (network_.now() > step_deadline_) {
        throw std::runtime_error(fmt::format("{} within {:g} s", awaited, in_seconds(profile_.timeout)));
    }
    return false;
}

std::optional<std::string> ProcessDevice::ending_of(Child& child)
{
    const std::optional<lab::Exit> exit = child.process.poll();
    collect_output(child);
    if (!exit) {
        return std::nullopt;
    }
    if (!child.unfinished_line.empty()) {
        child.last_line = std::exchange(child.unfinished_line, "");
        note(child.name, child.last_line);
    }
    const std::string ending = fmt::format("{} {}", child.name, exit->str());
    return child.last_line.empty()
               ? ending
               : fmt::format("{}; its last output was: {}", ending, child.last_line.substr(0, max_quoted_size));
}

void ProcessDevice::collect_output(Child& child)
{
    std::string& text = child.unfinished_line;
    child.process.output().read_available(text);
    std::string_view rest = text;
    for (;;) {
        const std::size_t end = std::min(rest.find('\n'), max_line_size);
        if (end >= rest.size()) {
            break;
        }
        if (end > 0) {
            child.last_line = rest.substr(0, end);
            note(child.name, child.last_line);
        }
        rest.remove_prefix(rest[end] == '\n' ? end + 1 : end);
    }
    text.erase(0, text.size() - rest.size());
}

const Daemon& ProcessDevice::daemon_named(const std::string& name) const
{
    return *std::ranges::find(protocol_.daemons, name, &Daemon::name);
}

std::string find_version(const Profile& profile)
{
    if (profile.version_command.empty()) {
        return "unknown";
    }
    const std::string& program = profile.version_command.front();
    std::string output;
    const std::optional<lab::Exit> exit = lab::Process::run(profile.version_command).finish(profile.timeout, output);
    if (!exit) {
        throw std::runtime_error(fmt::format("{} did not end within {:g} s", program, in_seconds(profile.timeout)));
    }
    if (!exit->succeeded()) {
        throw std::runtime_error(fmt::format("{} {}: {}", program, exit->str(), output.substr(0, output.find('\n'))));
    }
    return version_in(output);
}

} // namespace gracecheck::dut
