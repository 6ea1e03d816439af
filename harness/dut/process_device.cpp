#include "dut/process_device.hpp"

#include "dut/configuration.hpp"

#include <fmt/format.h>

#include <csignal>
#include <thread>

namespace gracecheck::dut {
namespace {

constexpr Duration readiness_pause = 200ms;
/// By then a daemon is in the directory that it stays in.
constexpr Duration settling_time = 1s;
/// How long a daemon gets to end at the end of a case, unless a wrapper such as valgrind slows the daemon down.
constexpr Duration parting_time = 5s;

} // namespace

ProcessDevice::ProcessDevice(const Profile& profile, wire::Protocol protocol, Site& site, lab::LiveNetwork& network,
                             Operator& person, int speed)
    : profile_(profile), protocol_(profile.protocols.at(protocol)), site_(site), network_(network), operator_(person),
      speed_(speed)
{
    redaction_ = Redaction(profile);
    epoch_ = network.epoch();
}

void ProcessDevice::start(const Setup& setup)
{
    stop();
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
        if (daemon.when.empty() || !render("{{#" + daemon.when + "}}set{{/" + daemon.when + "}}", setup,
                                           protocol_.timers, profile_.secrets, profile_.group_values)
                                        .empty()) {
            steps_.push_back({Step::Kind::start, daemon.name});
        }
    }
    if (protocol_.actions.contains("configure")) {
        begin("configure");
    }
}

void ProcessDevice::stop()
{
    command_.reset();
    steps_.clear();
    step_deadline_ = never;
    // A sanitizer or valgrind writes its report as the daemon exits. A daemon may need those that started before it.
    for (const Daemon& daemon : std::vector(protocol_.daemons.rbegin(), protocol_.daemons.rend())) {
        if (!daemons_.contains(daemon.name)) {
            continue;
        }
        Child& child = daemons_.at(daemon.name);
        if (child.has_crashed) {
            examine_crash(child);
        } else if (!child.process.poll()) {
            note("gracecheck", "the case is done with " + child.name);
            signal(child, SIGTERM);
        }
        const auto deadline = std::chrono::steady_clock::now() +
                              (daemon.wrapper.empty() ? std::min(parting_time, profile_.timeout) : profile_.timeout);
        while (!(ending_of(child) && has_outlived_family(child, SIGTERM)) &&
               std::chrono::steady_clock::now() < deadline) {
            std::this_thread::sleep_for(20ms);
        }
        forget_daemon(daemon.name);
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
    if ((action == "withdraw_external" || action == "disable_helper") && profile_.is_attached()) {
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
            child.has_crashed = true;
            return {.death = ending};
        }
        if (network_.now() >= child.next_inspection) {
            child.next_inspection = never;
            inspect(child);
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
    return render(text_template, setup_, protocol_.timers, profile_.secrets, profile_.group_values);
}

Command ProcessDevice::prepared(Command command) const
{
    for (std::string& word : command) {
        word = rendered(word);
    }
    return clock_ ? clock_->around(command) : command;
}

std::unique_ptr<ProcessDevice::Child> ProcessDevice::spawn(const Command& command, const std::string& input)
{
    const auto file = std::ranges::find(files_, input, &RenderedFile::path);
    return std::make_unique<Child>(
        Child{command.front(),
              site_.spawn(prepared(command), file != files_.end() ? std::optional(file->text) : std::nullopt)});
}

void ProcessDevice::start_daemon(const Step& step)
{
    const Daemon& daemon = daemon_named(step.daemon);
    Command command;
    if (!daemon.environment.empty()) {
        command.emplace_back("env");
    }
    for (const auto& [name, value] : daemon.environment) {
        command.push_back(fmt::format("{}={}", name, value));
    }
    for (const Command* part : {&daemon.wrapper, &daemon.command, &step.arguments}) {
        command.insert(command.end(), part->begin(), part->end());
    }
    note("gracecheck", "running " + daemon.command.front());
    last_launch_ = network_.now();
    command_.reset();
    last_refusal_.clear();
    daemons_.emplace(daemon.name, Child{daemon.name, site_.spawn_daemon(prepared(command))});
    watch_output();
}

void ProcessDevice::begin_step(const Step& step)
{
    const bool running = daemons_.contains(step.daemon);
    if (step.starts) {
        last_launch_ = network_.now();
    }
    if (step.kind == Step::Kind::run) {
        // The arguments may hold a password that the profile has not declared.
        note("gracecheck", "running " + step.arguments.front());
        command_ = spawn(step.arguments, step.input);
    } else if (step.kind == Step::Kind::ask) {
        note("gracecheck", "asking the operator: " + step.request);
        operator_.ask(step, files_, profile_.timeout);
    } else if (running == (step.kind == Step::Kind::start)) {
        throw std::runtime_error(
            fmt::format("a step of the profile expects {} {}to be running", step.daemon, running ? "not " : ""));
    } else if (step.kind == Step::Kind::start) {
        start_daemon(step);
    } else if (step.kind == Step::Kind::signal) {
        note("gracecheck", fmt::format("sending signal {} to {}", step.signal, step.daemon));
        signal(daemons_.at(step.daemon), step.signal);
    } else if (step.kind == Step::Kind::stop) {
        note("gracecheck", (step.signal == SIGKILL ? "killing " : "stopping ") + step.daemon);
        signal(daemons_.at(step.daemon), step.signal);
    }
}

bool ProcessDevice::finish_step(const Step& step)
{
    if (step.kind == Step::Kind::signal) {
        return true;
    }
    std::string awaited;
    if (step.kind == Step::Kind::ask) {
        awaited = operator_.has_answered() ? "" : "the operator did not answer";
    } else if (step.kind == Step::Kind::start) {
        awaited = awaited_from(daemon_named(step.daemon));
    } else if (step.kind == Step::Kind::run) {
        const std::optional<std::string> ending = ending_of(*command_);
        if (ending && !command_->process.poll().value_or(lab::Exit{}).succeeded()) {
            if (!step.allows_any_status) {
                throw std::runtime_error("the command " + *ending);
            }
            note("gracecheck", "the command " + *ending);
        }
        awaited = ending ? "" : command_->name + " did not exit";
    } else if (Child& daemon = daemons_.at(step.daemon);
               ending_of(daemon) && (step.kind != Step::Kind::stop || has_outlived_family(daemon, step.signal))) {
        forget_daemon(step.daemon);
    } else {
        awaited = daemon.name + " did not exit";
    }
    if (!awaited.empty() && network_.now() > step_deadline_) {
        throw std::runtime_error(fmt::format("{} within {:g} s{}", awaited,
                                             in_seconds(step.confirmed ? operator_patience : profile_.timeout),
                                             last_refusal_.empty() ? "" : ": " + last_refusal_));
    }
    return awaited.empty();
}

std::string ProcessDevice::awaited_from(const Daemon& daemon)
{
    Child& child = daemons_.at(daemon.name);
    if (!child.is_located) {
        const std::optional<std::filesystem::path> folder = site_.locate(child.process);
        if (!folder) {
            return daemon.name + " did not start";
        }
        child.is_located = true;
        if (!folder->empty()) {
            child.handle.emplace(*folder);
            child.next_inspection = network_.now() + network_.speed() * settling_time;
            inspect(child);
        }
    }
    if (daemon.ready_command.empty()) {
        return daemon.ready.empty() || site_.exists(daemon.ready) ? ""
                                                                  : daemon.name + " did not create " + daemon.ready;
    }
    if (!command_ && network_.now() >= next_readiness_test_) {
        command_ = spawn(daemon.ready_command);
        command_->is_quiet = true;
    }
    if (const std::optional<std::string> ending = command_ ? ending_of(*command_) : std::nullopt) {
        const bool is_ready = std::exchange(command_, nullptr)->process.poll().value_or(lab::Exit{}).succeeded();
        last_refusal_ = is_ready ? "" : *ending;
        if (is_ready) {
            return "";
        }
        next_readiness_test_ = network_.now() + network_.speed() * readiness_pause;
    }
    return daemon.name + " was not ready";
}

void ProcessDevice::inspect(Child& daemon)
{
    if (daemon.handle) {
        if (lab::Descriptor directory = daemon.handle->working_directory();
            directory.get() >= 0 && site_.keeps_core(*daemon.handle)) {
            daemon.directory = std::move(directory);
        }
    }
}

void ProcessDevice::signal(Child& daemon, int number)
{
    if (daemon.handle) {
        daemon.has_signalled_all = lab::reaches_whole_family(*daemon.handle, number);
        daemon.signalled = lab::signal_program(*daemon.handle, number);
    } else {
        daemon.process.signal(number);
    }
}

bool ProcessDevice::has_outlived_family(Child& daemon, int signal)
{
    // A start script may end before the daemon that it has started. The daemon then gets the signal once, unless the
    // daemon has had the signal together with the script.
    const bool is_first = !std::exchange(daemon.has_survivors, true);
    const int number = is_first && !daemon.has_signalled_all ? signal : 0;
    bool has_survivors = false;
    for (const lab::ProcessHandle& each : daemon.signalled) {
        if (each.is_running()) {
            each.signal(number);
            has_survivors = true;
        }
    }
    // A program that has left its parent is still in the process group.
    return !has_survivors && !(lab::is_isolated() && daemon.process.signal_survivors(is_first ? signal : 0));
}

std::optional<std::string> ProcessDevice::ending_of(Child& child)
{
    const std::optional<lab::Exit> exit = child.process.poll();
    collect_output(child, exit.has_value());
    if (!exit) {
        return std::nullopt;
    }
    const std::string words = child.output.last_words();
    return fmt::format("{} {}{}{}", child.name, exit->str(), words.empty() ? "" : "; ", words);
}

std::vector<std::string> ProcessDevice::collect_output(Child& child, bool is_last)
{
    std::string text;
    if (!child.is_drained && !child.process.output().read_available(text)) {
        child.is_drained = true;
        watch_output();
    }
    std::vector<std::string> lines = child.output.add(text, is_last, redaction_);
    for (const std::string& line : child.is_quiet ? std::vector<std::string>() : lines) {
        note(child.name, line);
    }
    return lines;
}

void ProcessDevice::watch_output()
{
    std::vector<int> descriptors;
    for (const auto& [name, child] : daemons_) {
        if (!child.is_drained) {
            descriptors.push_back(child.process.output().get());
        }
    }
    network_.watch(std::move(descriptors), [this] { log(); });
}

void ProcessDevice::forget_daemon(const std::string& name)
{
    Child& daemon = daemons_.at(name);
    collect_output(daemon, true);
    for (const std::string& line : daemon.output.memory_errors()) {
        notes_.push_back(fmt::format("{} reported: {}", name, line));
    }
    daemons_.erase(name);
    watch_output();
}

const Daemon& ProcessDevice::daemon_named(const std::string& name) const
{
    return *std::ranges::find(protocol_.daemons, name, &Daemon::name);
}

} // namespace gracecheck::dut
