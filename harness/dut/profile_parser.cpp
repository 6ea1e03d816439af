#include "dut/configuration.hpp"
#include "dut/profile.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <csignal>

namespace gracecheck::dut {
namespace {

using Json = nlohmann::ordered_json;

constexpr int profile_format = 1;
constexpr int max_depth = 16;
constexpr int max_seconds = 600;
constexpr int max_count = 100;

/// A value in the profile, with its place for the error messages.
class Field {
public:
    Field(const Json& value, std::string place) : value_(&value), place_(std::move(place)) {}

    void require(bool condition, std::string_view problem) const
    {
        if (!condition) {
            throw std::runtime_error(fmt::format("{}: {}", place_.empty() ? "top level" : place_, problem));
        }
    }

    void require_one_of(std::string_view what, std::string_view value, const std::vector<std::string_view>& known) const
    {
        require(std::ranges::count(known, value) > 0,
                fmt::format("unknown {} '{}' (known: {})", what, value, fmt::join(known, ", ")));
    }

    void allow_only(const std::vector<std::string_view>& keys) const
    {
        for (const auto& [key, field] : members()) {
            require_one_of("key", key, keys);
        }
    }

    [[nodiscard]] bool has(std::string_view key) const { return value_->contains(key); }

    Field operator[](std::string_view key) const
    {
        require(value_->is_object(), "must be an object");
        require(has(key), fmt::format("'{}' is missing", key));
        return {value_->at(std::string(key)), fmt::format("{}{}{}", place_, place_.empty() ? "" : ".", key)};
    }

    [[nodiscard]] std::vector<std::pair<std::string, Field>> members() const
    {
        require(value_->is_object(), "must be an object");
        std::vector<std::pair<std::string, Field>> result;
        for (const auto& member : value_->items()) {
            result.emplace_back(member.key(), (*this)[member.key()]);
        }
        return result;
    }

    [[nodiscard]] std::vector<Field> items() const
    {
        require(value_->is_array(), "must be a list");
        std::vector<Field> result;
        for (const Json& item : *value_) {
            result.emplace_back(item, fmt::format("{}[{}]", place_, result.size()));
        }
        return result;
    }

    /// The members or items of an optional part.
    [[nodiscard]] auto members_of(std::string_view key) const
    {
        return has(key) ? (*this)[key].members() : decltype(members())();
    }
    [[nodiscard]] auto items_of(std::string_view key) const
    {
        return has(key) ? (*this)[key].items() : decltype(items())();
    }

    [[nodiscard]] std::string text() const
    {
        require(value_->is_string(), "must be a string");
        return value_->get<std::string>();
    }

    template <class Value>
    [[nodiscard]] Value choice(std::string_view what,
                               const std::vector<std::pair<std::string_view, Value>>& choices) const
    {
        std::vector<std::string_view> names(choices.size());
        std::ranges::transform(choices, names.begin(), [](const auto& each) { return each.first; });
        require_one_of(what, text(), names);
        return choices.at(std::ranges::find(names, text()) - names.begin()).second;
    }

    [[nodiscard]] std::string path() const
    {
        require(text().starts_with('/'), "must be an absolute path");
        return text();
    }

    [[nodiscard]] std::vector<std::string> texts() const
    {
        std::vector<std::string> result;
        for (const Field& item : items()) {
            result.push_back(item.text());
        }
        return result;
    }

    [[nodiscard]] Command command() const
    {
        require(value_->is_array() && !value_->empty(),
                R"(must be a list of arguments, such as ["program", "--flag"])");
        return texts();
    }

    [[nodiscard]] double number() const
    {
        require(value_->is_number(), "must be a number");
        return value_->get<double>();
    }

    [[nodiscard]] int count() const
    {
        require(value_->is_number_integer() && number() >= 1 && number() <= max_count,
                fmt::format("must be a whole number from 1 to {}", max_count));
        return value_->get<int>();
    }

    [[nodiscard]] Duration duration() const
    {
        require(number() > 0 && number() <= max_seconds,
                fmt::format("must be more than 0 and at most {} seconds", max_seconds));
        return std::chrono::round<Duration>(std::chrono::duration<double>(number()));
    }

    [[nodiscard]] Seconds whole_seconds() const
    {
        require(duration() % 1s == 0s, "must be a whole number of seconds");
        return std::chrono::floor<Seconds>(duration());
    }

private:
    const Json* value_;
    std::string place_;
};

Timers parse_timers(const Field& field, wire::Protocol protocol, bool needs_restart_timers)
{
    Timers timers;
    std::vector<std::string_view> names;
    for (const auto& [name, member] : named_timers(protocol)) {
        names.push_back(name);
    }
    if (protocol == wire::Protocol::isis) {
        names.insert(names.end(), {"t1", "t1_expirations", "t2"});
    }
    field.allow_only(names);
    if (needs_restart_timers || field.has("t1") || field.has("t1_expirations") || field.has("t2")) {
        timers.t1 = field["t1"].whole_seconds();
        timers.t1_expirations = field["t1_expirations"].count();
        timers.t2 = field["t2"].whole_seconds();
    }
    for (const auto& [name, member] : named_timers(protocol)) {
        timers.*member = field[name].whole_seconds();
    }
    field.require(timers.dead_interval >= 3 * timers.hello_interval,
                  fmt::format("{} must be at least three times hello_interval", names.at(1)));
    return timers;
}

void add_files_and_daemons(ProtocolProfile& result, const Field& part, wire::Protocol protocol)
{
    for (const auto& [path, lines] : part.members_of("files")) {
        lines.require(path.starts_with('/'), "the name must be an absolute path");
        const std::string text = fmt::format("{}\n", fmt::join(lines.texts(), "\n"));
        const std::optional<std::string> fault = template_fault(text, protocol);
        lines.require(!fault, fault.value_or(""));
        result.files.push_back({path, text});
    }
    for (const Field& daemon : part.items_of("daemons")) {
        daemon.allow_only({"name", "command", "ready"});
        const std::string name = daemon["name"].text();
        daemon.require(std::ranges::count(result.daemons, name, &Daemon::name) == 0,
                       fmt::format("the name '{}' is taken", name));
        result.daemons.push_back(
            {name, daemon["command"].command(), daemon.has("ready") ? daemon["ready"].path() : ""});
    }
}

Step parse_step(const Field& field, const std::vector<Daemon>& daemons)
{
    if (field.has("run")) {
        field.allow_only({"run"});
        return {Step::Kind::run, "", field["run"].command()};
    }
    Step step;
    if (field.has("start")) {
        field.allow_only({"start", "arguments"});
        step = {Step::Kind::start, field["start"].text(),
                field.has("arguments") ? field["arguments"].texts() : Command()};
    } else if (field.has("signal")) {
        field.allow_only({"signal", "to"});
        step = {.kind = Step::Kind::signal,
                .daemon = field["to"].text(),
                .signal =
                    field["signal"].choice<int>("signal", {{"HUP", SIGHUP}, {"USR1", SIGUSR1}, {"USR2", SIGUSR2}})};
    } else {
        field.allow_only({"run", "start", "stop", "kill", "await_exit", "signal"});
        field.require(field.members().size() == 1, "must have one of run, start, stop, kill, await_exit and signal");
        step = {.kind = field.has("await_exit") ? Step::Kind::await_exit : Step::Kind::stop,
                .daemon = field.members().front().second.text(),
                .signal = field.has("kill") ? SIGKILL : SIGTERM};
    }
    std::vector<std::string_view> names(daemons.size());
    std::ranges::transform(daemons, names.begin(), &Daemon::name);
    field.require_one_of("daemon", step.daemon, names);
    return step;
}

ProtocolProfile parse_protocol(const Field& root, const Field& field, wire::Protocol protocol)
{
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
        const VersionNumber since = version_number(version);
        capabilities.require(!since.empty() && fmt::format("{}", fmt::join(since, ".")) == version,
                             "the key must be a version, such as 9.1");
        capabilities.require(root.has("version_command"), "needs a 'version_command'");
        for (const Field& capability : capabilities.items()) {
            result.capabilities_since[name_in(capability)] = since;
        }
    }
    const auto claims = [&](const std::string& capability) {
        return result.capabilities.contains(capability) || result.capabilities_since.contains(capability);
    };
    result.timers = parse_timers(field["timers"], protocol, isis && (claims("restarter") || claims("starter")));
    add_files_and_daemons(result, root, protocol);
    add_files_and_daemons(result, field, protocol);
    field.require(!result.daemons.empty(), "needs at least one entry in 'daemons'");

    const std::vector<std::string_view> actions{"prepare_restart", "cancel_restart", "restart",
                                                "reboot",          "crash",          "withdraw_external"};
    for (const auto& [name, steps] : field.members_of("actions")) {
        steps.require_one_of("action", name, actions);
        std::vector<Step>& parsed = result.actions[name];
        for (const Field& step : steps.items()) {
            parsed.push_back(parse_step(step, result.daemons));
        }
    }
    for (const auto& [capability, action] :
         {std::pair("restarter", "restart"), std::pair(isis ? "restarter.planned" : "restarter", "prepare_restart"),
          std::pair("restarter.planned", "cancel_restart"), std::pair("starter", "reboot"),
          std::pair("overload-on-boot", "reboot"), std::pair("restarter.unplanned", "crash"),
          std::pair("asbr", "withdraw_external")}) {
        field.require(!claims(capability) || result.actions.contains(action),
                      fmt::format("the capability '{}' needs the action '{}'", capability, action));
    }
    return result;
}

Json parse_json(std::string_view text)
{
    std::vector<std::set<std::string>> keys;
    const auto guard = [&](int depth, Json::parse_event_t event, const Json& parsed) {
        if (depth > max_depth) {
            throw std::runtime_error(fmt::format("it nests deeper than {} levels", max_depth));
        }
        if (event == Json::parse_event_t::object_start) {
            keys.emplace_back();
        } else if (event == Json::parse_event_t::object_end) {
            keys.pop_back();
        } else if (event == Json::parse_event_t::key && !keys.back().insert(parsed.get<std::string>()).second) {
            throw std::runtime_error(fmt::format("the key {} stands twice in one object", parsed.dump()));
        }
        return true;
    };
    if (text.find('\0') != std::string_view::npos) {
        throw std::runtime_error("it is not UTF-8 text; save it as UTF-8");
    }
    try {
        return Json::parse(text, guard, /*allow_exceptions=*/true, /*ignore_comments=*/true);
    } catch (const Json::exception& error) {
        const std::string_view message = error.what();
        throw std::runtime_error(std::string(message.substr(message.find("] ") + 2))); // Less the library's error id.
    }
}

} // namespace

Profile parse_profile(std::string_view json)
{
    const Json document = parse_json(json);
    const Field root(document, "");
    root["format"].require(root["format"].number() == profile_format,
                           fmt::format("this gracecheck reads format {} only", profile_format));
    root.allow_only({"format", "name", "version_command", "tolerance", "timeout", "private_directories", "files",
                     "daemons", "protocols"});

    Profile profile{.name = root["name"].text()};
    if (root.has("version_command")) {
        profile.version_command = root["version_command"].command();
    }
    if (root.has("tolerance")) {
        profile.tolerance = root["tolerance"].duration();
    }
    if (root.has("timeout")) {
        profile.timeout = root["timeout"].duration();
    }
    for (const Field& directory : root.items_of("private_directories")) {
        profile.private_directories.push_back(directory.path());
    }
    root["protocols"].allow_only(
        {name_of(wire::Protocol::ospfv2), name_of(wire::Protocol::ospfv3), name_of(wire::Protocol::isis)});
    for (const auto& [name, field] : root["protocols"].members()) {
        if (const auto protocol = protocol_named(name)) {
            profile.protocols[*protocol] = parse_protocol(root, field, *protocol);
        }
    }
    return profile;
}

} // namespace gracecheck::dut
