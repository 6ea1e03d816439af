#include "dut/process_device.hpp"

#include "dut/configuration.hpp"

#include <fmt/format.h>

#include <csignal>

namespace gracecheck::dut {
namespace {

constexpr std::size_t max_line_size = 4096;
constexpr std::size_t max_quoted_size = 200;

} // namespace

ProcessDevice::ProcessDevice(const Profile& profile, wire::Protocol protocol, Site& site, lab::LiveNetwork& network,
                             Operator& person, int speed)
    : profile_(profile), protocol_(profile.protocols.at(protocol)), site_(site), network_(network), operator_(person),
      speed_(speed)
{
    redaction_ = Redaction(profile);
}

void ProcessDevice::start(const Setup& setup)
{
    log();
    command_.reset();
    daemons_.clear();
    steps_.clear();
    step_deadline_ = never;

    network_.connect({});
    network_.connect(site_.renew(setup));
    if (speed_ > 1) {
        clock_.emplace(site_, speed_, profile_.timeout);
    }
    setup_ = setup;
    for (std::size_t i = 0; i < setup.interfaces.size(); ++i) {
        setup_.interfaces[i].mtu = network_.mtu(static_cast<wire::LinkId>(i));
    }
    files_.clear();
    for (const File& file : protocol_.files) {
        files_.push_back({file.path, rendered(file.text_template)});
    }
    keep_configuration(setup, files_);
    for (const auto& [path, text] : files_) {
        site_.write(path, text);
    }
    for (const Daemon& daemon : protocol_.daemons) {
        steps_.push_back({Step::Kind::start, daemon.name});
    }
    if (protocol_.actions.contains("configure")) {
        begin("configure");
    }
}

std::uint32_t ProcessDevice::sequence_base() const
{
    // From the date, so that it also holds after a run that was killed. No case uses four numbers a second.
    constexpr std::uint32_t cycle = 1U << 30U;
    return profile_.is_attached()
               ? static_cast<std::uint32_t>(std::chrono::system_clock::now().time_since_epoch() / 250ms % cycle)
               : 0;
}

void ProcessDevice::begin(std::string_view action)
{
    const auto found = protocol_.actions.find(action);
    if (found == protocol_.actions.end()) {
        throw std::runtime_error(fmt::format("the profile has no action '{}'", action));
    }
    note("gracecheck", fmt::format("the action {} begins", action));
    if (action == "withdraw_external" && profile_.is_attached()) {
        operator_.forget_configuration();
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
            // A step is work, which a fast clock does not speed up.
            step_deadline_ =
                network_.now() + network_.speed() * (steps_.front().confirmed ? operator_patience : profile_.timeout);
            begin_step(steps_.front());
        }
        if (!finish_step(steps_.front())) {
            break;
        }
        steps_.pop_front();
        step_deadline_ = never;
        if (steps_.empty()) {
            site_.started();
        }
    }
    // A case has to meet the DUT's first packets, which need not wait for the end of the command that starts it.
    return {.busy = !steps_.empty() && (steps_.size() > 1 || !steps_.front().starts), .last_launch = last_launch_};
}

const std::string& ProcessDevice::log()
{
    for (auto& [name, child] : daemons_) {
        collect_output(child);
    }
    return Device::log();
}

std::string ProcessDevice::rendered(const std::string& text_template) const
{
    return render(text_template, setup_, protocol_.timers, profile_.secrets);
}

ProcessDevice::Child ProcessDevice::spawn(const std::string& name, Command command, const std::string& input)
{
    // The arguments may hold a password that the profile has not declared.
    note("gracecheck", "running " + command.front());
    for (std::string& word : command) {
        word = rendered(word);
    }
    const auto file = std::ranges::find(files_, input, &RenderedFile::path);
    return {name, site_.spawn(clock_ ? clock_->around(command) : command,
                              file != files_.end() ? std::optional(file->text) : std::nullopt)};
}

void ProcessDevice::begin_step(const Step& step)
{
    const bool running = daemons_.contains(step.daemon);
    if (step.starts) {
        last_launch_ = network_.now();
    }
    if (step.kind == Step::Kind::run) {
        command_ = std::make_unique<Child>(spawn(step.arguments.front(), step.arguments, step.input));
    } else if (step.kind == Step::Kind::ask) {
        note("gracecheck", "asking the operator: " + step.request);
        operator_.ask(step, files_, profile_.timeout);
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
        site_.signal(step.daemon, daemons_.at(step.daemon).process, step.signal);
    } else if (step.kind == Step::Kind::stop) {
        note("gracecheck", (step.signal == SIGKILL ? "killing " : "stopping ") + step.daemon);
        site_.signal(step.daemon, daemons_.at(step.daemon).process, step.signal);
    }
}

bool ProcessDevice::finish_step(const Step& step)
{
    if (step.kind == Step::Kind::signal) {
        return true;
    }
    std::string awaited;
    if (step.kind == Step::Kind::ask) {
        if (operator_.has_answered()) {
            return true;
        }
        awaited = "the operator did not answer";
    } else if (step.kind == Step::Kind::start) {
        const std::string& ready = daemon_named(step.daemon).ready;
        const bool runs = site_.locate(step.daemon);
        if (runs && (ready.empty() || site_.exists(ready))) {
            return true;
        }
        awaited = step.daemon + (runs ? " did not create " + ready : " did not start");
    } else {
        Child& child = step.kind == Step::Kind::run ? *command_ : daemons_.at(step.daemon);
        if (const auto ending = ending_of(child)) {
            if (step.kind == Step::Kind::run && !child.process.poll().value_or(lab::Exit{}).succeeded()) {
                throw std::runtime_error("the command " + *ending);
            }
            // A start script may end before the daemon that it has started. The daemon then gets the signal once.
            if (step.kind != Step::Kind::stop || !lab::is_isolated() ||
                !child.process.signal_survivors(std::exchange(child.has_survivors, true) ? 0 : step.signal)) {
                daemons_.erase(step.daemon);
                return true;
            }
        }
        awaited = child.name + " did not exit";
    }
    if (network_.now() > step_deadline_) {
        throw std::runtime_error(fmt::format("{} within {:g} s", awaited,
                                             in_seconds(step.confirmed ? operator_patience : profile_.timeout)));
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
    return child.last_line.empty() ? ending
                                   : fmt::format("{}; its last output was: {}", ending,
                                                 redaction_.of(child.last_line).substr(0, max_quoted_size));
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

} // namespace gracecheck::dut
