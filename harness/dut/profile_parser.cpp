#include "dut/configuration.hpp"
#include "dut/extension.hpp"
#include "dut/operator.hpp"
#include "dut/site_parser.hpp"
#include "dut/template_names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <csignal>

namespace gracecheck::dut {
namespace {

using input::Field;
using input::Json;

constexpr int max_expirations = 100;

Timers parse_timers(const Field& field, wire::Protocol protocol)
{
    Timers timers;
    std::vector<std::string_view> names;
    for (const auto& [name, member] : named_timers(protocol)) {
        names.push_back(name);
    }
    for (const auto& [name, member] : optional_timers(protocol)) {
        names.push_back(name);
        timers.*member = field.has(name) ? field[name].whole_seconds() : 0s;
    }
    if (protocol == wire::Protocol::isis) {
        names.emplace_back("t1_expirations");
    }
    field.allow_only(names);
    if (field.has("t1_expirations")) {
        const Field count = field["t1_expirations"];
        timers.t1_expirations = count.is_text() ? count.choice<int>("value", {{"unlimited", Timers::unlimited}})
                                                : count.count(max_expirations);
    }
    for (const auto& [name, member] : named_timers(protocol)) {
        timers.*member = field[name].whole_seconds();
    }
    field.require(timers.dead_interval >= 3 * timers.hello_interval,
                  fmt::format("{} must be at least three times hello_interval", names.at(1)));
    return timers;
}

/// What the parts of one protocol's profile are read against.
struct Context {
    const Profile* profile;
    wire::Protocol protocol;

    void require_template(const Field& field, const std::string& text) const
    {
        const std::optional<std::string> fault =
            template_fault(text, protocol, profile->secrets, profile->group_values);
        field.require(!fault, fault.value_or(""));
    }

    [[nodiscard]] VersionNumber version(const Field& field, const std::string& text) const
    {
        VersionNumber number = version_number(text);
        field.require(!number.empty() && fmt::format("{}", fmt::join(number, ".")) == text,
                      fmt::format("'{}' must be a version, such as 9.1", text));
        field.require(!profile->version_command.empty(), "needs a 'version_command'");
        return number;
    }

    [[nodiscard]] Command command(const Field& field) const
    {
        Command words = field.command();
        for (const std::string& word : words) {
            require_template(field, word);
        }
        return words;
    }
};

Daemon parse_daemon(const Field& field, const Context& context)
{
    field.allow_only({"name", "command", "ready", "since", "when", "wrapper", "env"});
    Daemon daemon{field["name"].text(), context.command(field["command"])};
    if (field.has("ready") && field["ready"].is_text()) {
        daemon.ready = field["ready"].absolute_path();
    } else if (field.has("ready")) {
        daemon.ready_command = context.command(field["ready"]);
    }
    if (field.has("since")) {
        daemon.since = context.version(field["since"], field["since"].text());
    }
    if (field.has("when")) {
        daemon.when = field["when"].text();
        context.require_template(field["when"], "{{#" + daemon.when + "}}{{/" + daemon.when + "}}");
    }
    if (field.has("wrapper")) {
        daemon.wrapper = context.command(field["wrapper"]);
    }
    for (const auto& [name, value] : field.members_of("env")) {
        value.require(!name.empty() && name.find('=') == std::string::npos && !name.starts_with('-'),
                      "is not a valid name for an environment variable");
        context.require_template(value, value.text());
        daemon.environment[name] = value.text();
    }
    return daemon;
}

void add_files_and_daemons(ProtocolProfile& result, const Field& part, const Context& context)
{
    const bool attached = context.profile->is_attached();
    for (const auto& [path, lines] : part.members_of("files")) {
        const std::filesystem::path parts(path);
        lines.require(attached || path.starts_with('/'), "the name must be an absolute path");
        lines.require(parts.has_filename() && std::ranges::count(parts, std::filesystem::path("..")) == 0,
                      "the name must be a file name without '..'");
        const std::string text = fmt::format("{}\n", fmt::join(lines.texts(), "\n"));
        context.require_template(lines, text);
        result.files.push_back({path, text});
    }
    for (const Field& daemon : part.items_of("daemons")) {
        daemon.require(!attached, fmt::format("{}; use the action 'configure' instead of daemons",
                                              context.profile->starts_itself()
                                                  ? "a container with 'own_entry_point' starts its own daemons"
                                                  : "a DUT with 'links' is already running"));
        Daemon parsed = parse_daemon(daemon, context);
        // A profile that extends another may run a daemon always that the other profile runs only at times.
        std::erase_if(result.daemons, [&](const Daemon& each) {
            return each.name == parsed.name && !each.when.empty() && parsed.when.empty();
        });
        daemon.require(std::ranges::count(result.daemons, parsed.name, &Daemon::name) == 0,
                       fmt::format("the name '{}' is already in use", parsed.name));
        result.daemons.push_back(std::move(parsed));
    }
}

Step parse_run(const Field& field, const std::vector<File>& files, const Context& context)
{
    field.allow_only({"run", "input", "starts", "any_status"});
    Step step{.arguments = context.command(field["run"]),
              .input = field.text_of("input"),
              .starts = field.flag_of("starts"),
              .allows_any_status = field.flag_of("any_status")};
    if (field.has("input")) {
        std::vector<std::string_view> names(files.size());
        std::ranges::transform(files, names.begin(), &File::path);
        field["input"].require_one_of("file", step.input, names);
    }
    return step;
}

Step parse_step(const Field& field, const ProtocolProfile& claims, const Context& context)
{
    if (field.has("run")) {
        return parse_run(field, claims.files, context);
    }
    Step step;
    if (field.has("start")) {
        field.allow_only({"start", "arguments"});
        step = {Step::Kind::start, field["start"].text(), field.texts_of("arguments")};
        for (const std::string& word : step.arguments) {
            context.require_template(field, word);
        }
    } else if (field.has("signal")) {
        field.allow_only({"signal", "to"});
        step = {.kind = Step::Kind::signal,
                .daemon = field["to"].text(),
                .signal =
                    field["signal"].choice<int>("signal", {{"HUP", SIGHUP}, {"USR1", SIGUSR1}, {"USR2", SIGUSR2}})};
    } else {
        field.allow_only({"run", "start", "stop", "kill", "await_exit", "signal"});
        field.require(field.members().size() == 1,
                      "must have exactly one of run, start, stop, kill, await_exit and signal");
        step = {.kind = field.has("await_exit") ? Step::Kind::await_exit : Step::Kind::stop,
                .daemon = field.members().front().second.text(),
                .signal = field.has("kill") ? SIGKILL : SIGTERM};
    }
    std::vector<std::string_view> names(claims.daemons.size());
    std::ranges::transform(claims.daemons, names.begin(), &Daemon::name);
    field.require_one_of("daemon", step.daemon, names);
    const Daemon& named = *std::ranges::find(claims.daemons, step.daemon, &Daemon::name);
    field.require(named.since.empty(), "a step cannot name a daemon that has 'since'");
    field.require(named.when.empty(), "a step cannot name a daemon that has 'when'");
    return step;
}

void add_actions(ProtocolProfile& result, const Field& part, const Context& context)
{
    for (const auto& [name, steps] : part.members_of("actions")) {
        if (!name.starts_with(user_action_prefix)) {
            steps.require_one_of("action", name, {known_actions.begin(), known_actions.end()});
        }
        std::vector<Step>& parsed = result.actions[name] = {};
        for (const Field& step : steps.items()) {
            step.require(parsed.empty() || !parsed.back().starts, "the step with 'starts' must be the last step");
            step.require(name != "on_failure" || (step.has("run") && !step.has("starts")),
                         "'on_failure' can only run commands");
            parsed.push_back(parse_step(step, result, context));
        }
    }
}

/// Every claim needs its actions. For a DUT with links, the operator does what the profile has no command for.
void complete_actions(ProtocolProfile& result, const Field& field, const Context& context)
{
    const Profile& profile = *context.profile;
    const auto require = [&](const std::string& action, const std::string& needer) {
        if (!result.actions.contains(action) && profile.is_attached() && !profile.starts_itself() &&
            profile.groups.size() < 2) {
            leave_to_operator(result, action, context.protocol);
        }
        field.require(result.actions.contains(action), fmt::format("{} needs the action '{}'", needer, action));
    };
    if (profile.is_attached()) {
        require("configure", profile.starts_itself() ? "'own_entry_point'" : "a profile with several groups");
    }
    std::vector<std::pair<std::string, std::string>> needs{{"restarter", "restart"}};
    if (context.protocol != wire::Protocol::isis) {
        needs.emplace_back("restarter", "prepare_restart");
    } else if (!result.actions.contains("planned_restart")) {
        needs.insert(needs.end(), {{"restarter.planned", "prepare_restart"}, {"restarter.planned", "cancel_restart"}});
    }
    needs.insert(needs.end(), {{"starter", "reboot"},
                               {"overload-on-boot", "reboot"},
                               {"restarter.unplanned", "crash"},
                               {"asbr", "withdraw_external"},
                               {"helper.policy.change", "disable_helper"}});
    for (const auto& [capability, action] : needs) {
        if (result.capabilities.contains(capability) || result.capabilities_since.contains(capability)) {
            require(action, fmt::format("the capability '{}'", capability));
        }
    }
}

/// A profile that replaces the templates of the profile that it extends still inherits that profile's claims.
void note_unconfigurable(ProtocolProfile& result)
{
    std::string all;
    for (const File& file : result.files) {
        all += file.text_template;
    }
    for (const Daemon& daemon : result.daemons) {
        all += fmt::format("{}", fmt::join(daemon.command, " "));
    }
    for (const auto& [action, steps] : result.actions) {
        for (const Step& step : steps) {
            all += fmt::format("{}", fmt::join(step.arguments, " "));
        }
    }
    for (const auto& [capability, name] : switched_capabilities()) {
        if (!uses_name(all, name)) {
            result.unconfigurable.emplace(capability, name);
        }
    }
}

ProtocolProfile parse_protocol(const Field& root, const Field& field, const Context& context)
{
    const wire::Protocol protocol = context.protocol;
    const bool attached = context.profile->is_attached();
    const bool isis = protocol == wire::Protocol::isis;
    field.allow_only({"capabilities", "capabilities_since", "edition", "timers", "files", "daemons", "actions"});
    ProtocolProfile result;
    if (field.has("edition")) {
        field.require(isis, "only isis has editions");
        result.edition = field["edition"].choice("edition", named_editions());
    }
    const auto name_in = [&](const Field& capability) {
        capability.require_one_of("capability", capability.text(), known_capabilities(protocol));
        return capability.text();
    };
    for (const Field& capability : field.items_of("capabilities")) {
        result.capabilities.insert(name_in(capability));
    }
    for (const auto& [version, capabilities] : field.members_of("capabilities_since")) {
        const VersionNumber since = context.version(capabilities, version);
        for (const Field& capability : capabilities.items()) {
            result.capabilities_since[name_in(capability)] = since;
        }
    }
    result.timers = parse_timers(field["timers"], protocol);
    add_files_and_daemons(result, root, context);
    add_files_and_daemons(result, field, context);
    field.require(attached || !result.daemons.empty(), "needs at least one entry in 'daemons'");
    add_actions(result, root, context);
    add_actions(result, field, context);
    complete_actions(result, field, context);
    note_unconfigurable(result);
    return result;
}

} // namespace

Profile parse_profile(std::string_view json, const std::filesystem::path& folder)
{
    Json document = extended(input::parse_json(json), folder);
    const Field root(document);
    root.allow_only({"$schema",
                     "format",
                     "extends",
                     "name",
                     "version_command",
                     "tolerance",
                     "timeout",
                     "root",
                     "container",
                     "links",
                     "secrets",
                     "private_directories",
                     "files",
                     "daemons",
                     "actions",
                     "protocols",
                     "groups",
                     "restart_hits_all_groups",
                     "configure_cleans",
                     "configure_time"});

    Profile profile{.name = root["name"].text(), .folder = folder};
    parse_site(root, profile);
    if (root.has("version_command")) {
        profile.version_command = root["version_command"].command();
        for (const std::string& word : profile.version_command) {
            const std::optional<std::string> fault =
                template_fault(word, std::nullopt, profile.secrets, profile.group_values);
            root["version_command"].require(!fault, fault.value_or(""));
        }
    }
    if (root.has("tolerance")) {
        profile.tolerance = root["tolerance"].duration();
    }
    for (const Field& directory : root.items_of("private_directories")) {
        profile.private_directories.push_back(directory.absolute_path());
    }
    root["protocols"].allow_only(
        {name_of(wire::Protocol::ospfv2), name_of(wire::Protocol::ospfv3), name_of(wire::Protocol::isis)});
    for (const auto& [name, field] : root["protocols"].members()) {
        if (const auto protocol = protocol_named(name)) {
            profile.protocols[*protocol] = parse_protocol(root, field, {&profile, *protocol});
        }
    }
    root["protocols"].require(!profile.protocols.empty(), "must have at least one of ospfv2, ospfv3 and isis");
    if (root.has("timeout")) {
        profile.timeout = root["timeout"].duration();
    } else if (profile.is_attached()) {
        profile.timeout = 60s;
    }
    document.erase("secrets");
    profile.canonical_text = document.dump(-1, ' ', false, Json::error_handler_t::replace);
    return profile;
}

} // namespace gracecheck::dut
