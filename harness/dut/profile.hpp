// The DUT profile (capabilities, timers, configuration templates and commands) and its loader.
#pragma once

#include "wire/frame.hpp"
#include "wire/isis/edition.hpp"
#include "wire/time.hpp"

#include <filesystem>
#include <map>
#include <set>

/// A profile says, as data, what a DUT claims and how to configure and run it. docs/profiles.md describes the format.
namespace gracecheck::dut {

using Command = std::vector<std::string>;

/// The values that the DUT runs with. Every window derives from them.
struct Timers {
    Seconds hello_interval{};
    Seconds dead_interval{}; ///< In IS-IS, the holding time.
    Seconds retransmit_interval{};
    Seconds origination_interval{}; ///< MinLSInterval, or the minimum LSP generation interval.
    Seconds csnp_interval{};
    Seconds psnp_interval{};
    // RFC 8706 3.1. Each is zero if the profile does not declare it.
    Seconds t1{};
    int t1_expirations = 0; ///< After this many it cancels T1.
    Seconds t2{};
    Seconds spf_delay{};         ///< The longest time from a change in the database to the routing calculation.
    Seconds grace_period{};      ///< Zero unless the DUT always asks for this grace period.
    Seconds restart_hold_off{};  ///< The DUT refuses a graceful restart for this long after the last restart.
    Seconds min_overload_time{}; ///< The least overload time that can be configured.
    Seconds restart_time{};      ///< How long the DUT is silent in a restart. Only the estimates use this time.

    /// The value of `t1_expirations` for a router that repeats its RR for as long as the restart lasts.
    static constexpr int unlimited = 65535;
};

struct File {
    std::string path;
    std::string text_template;
};

/// The numbers of a version, such as 8, 4, 4.
using VersionNumber = std::vector<int>;

struct Daemon {
    std::string name;
    Command command;
    std::string ready;     ///< A path that exists once the next daemon may start.
    VersionNumber since;   ///< The first version that has it, if not all do.
    Command ready_command; ///< In place of `ready`: a command that succeeds once the daemon is ready.
    Command wrapper;       ///< The program and arguments that come before `command`, such as valgrind.
    std::map<std::string, std::string> environment;
    std::string when; ///< A template name. If there is one, the daemon runs only in the cases that set that name.
};

struct Step {
    enum class Kind : std::uint8_t { run, start, stop, await_exit, signal, ask };

    Kind kind = Kind::run;
    std::string daemon;     ///< For all but `run` and `ask`.
    Command arguments;      ///< The templates of the command of `run`, or of what `start` adds to the daemon's.
    int signal = 0;         ///< What `signal` and `stop` send.
    std::string input;      ///< The file that `run` gets as its standard input.
    bool starts = false;    ///< With `run` or `ask`: the routing software is down until this step starts it.
    std::string request;    ///< What `ask` wants of the operator.
    bool confirmed = false; ///< `ask` waits until the operator presses Enter.
    bool shows_configuration = false; ///< `ask` prints the configuration files first.
    bool allows_any_status = false;   ///< The command of `run` may fail.
};

using wire::isis::Edition;

/// All that applies to one protocol, with the profile's common files and daemons ahead of its own.
struct ProtocolProfile {
    std::set<std::string, std::less<>> capabilities;
    /// Further ones, each with the first version that has it. `adapt_to_version` moves them to the others.
    std::map<std::string, VersionNumber> capabilities_since;
    Edition edition = Edition::rfc8706;
    Timers timers;
    std::vector<File> files;
    std::vector<Daemon> daemons;
    std::map<std::string, std::vector<Step>, std::less<>> actions;
    /// The capabilities that no case can switch on, each with the template name that the profile does not use.
    std::map<std::string, std::string, std::less<>> unconfigurable;

    /// Whether a step of the action is known to be the one that starts the routing software.
    [[nodiscard]] bool marks_launch(std::string_view action) const;
};

struct Container {
    std::string engine; ///< Empty for whichever is installed.
    std::string image;  ///< Empty where the links lead to a container that runs already.
    Command options;
    /// The image starts its own daemons. The profile then drives the container as it would an attached DUT.
    bool has_own_entry_point = false;
    Command command; ///< The arguments for that entry point.
    Command ready;   ///< Succeeds once the router can be configured.
    Duration boot_timeout = 300s;
};

/// A link to a DUT that is there before the run, and stays after it.
struct Link {
    std::string node; ///< The container or namespace that has the interface. Empty for this host.
    std::string interface;
    bool is_dut_end = false; ///< The interface is the DUT's own, and the tester takes the other end of its veth.
    std::uint16_t vlan = 0;
    std::string dut_name; ///< What the DUT calls its end.
    bool shared_with_host = false;
};

/// One set of links to a router, or to an instance or VRF of a router. Each group takes one case at a time.
struct Group {
    std::string name;
    std::vector<Link> links;
    std::map<std::string, std::string> values; ///< For the template names `group.NAME`.
};

struct Profile {
    std::string name;
    Command version_command;
    /// What is added to every window for scheduling and processing.
    Duration tolerance = 1s;
    /// How long the DUT may take to send its first packet, and a step of an action to finish.
    Duration timeout = 20s;
    std::vector<std::string> private_directories;
    std::map<wire::Protocol, ProtocolProfile> protocols;

    std::filesystem::path folder; ///< Where the profile lies.
    std::filesystem::path root;   ///< The DUT's root file system, if it is not the host's.
    std::optional<Container> container;
    std::vector<Link> links;
    std::map<std::string, std::string> secrets;

    std::vector<Group> groups;                       ///< Empty for a profile with plain `links`.
    std::map<std::string, std::string> group_values; ///< Of the group that `links` belongs to.
    bool restart_hits_all_groups = false;
    /// After the action `configure`, the DUT has no neighbors and no LSAs or LSPs of other routers.
    bool configure_cleans = false;
    Duration configure_time{}; ///< How long that action takes. Only the estimates use this time.
    /// The profile as JSON, with `extends` resolved and without its secrets.
    std::string canonical_text;

    /// The DUT is already running when a case configures the DUT, and has links that outlast the case.
    [[nodiscard]] bool is_attached() const { return !links.empty(); }
    /// The DUT is a container that starts its own daemons. Such a DUT also counts as attached.
    [[nodiscard]] bool starts_itself() const { return container && container->has_own_entry_point; }
    /// The tester must remove what earlier cases have left in the DUT.
    [[nodiscard]] bool needs_clearing() const { return is_attached() && !configure_cleans && !starts_itself(); }
    /// This profile with the links and values of one of its groups.
    [[nodiscard]] Profile for_group(std::size_t index) const;
    [[nodiscard]] bool needs_operator() const;
};

inline constexpr auto known_actions =
    std::to_array<std::string_view>({"configure", "prepare_restart", "cancel_restart", "restart", "reboot", "crash",
                                     "withdraw_external", "planned_restart", "on_failure", "disable_helper"});
/// A profile may have further actions with this prefix, for scenario files.
inline constexpr std::string_view user_action_prefix = "user_";

/// The most links that a case uses.
inline constexpr std::size_t max_links = 3;
/// How long an operator may take to confirm a step.
inline constexpr Duration operator_patience = 600s;

inline constexpr std::array all_protocols{wire::Protocol::ospfv2, wire::Protocol::ospfv3, wire::Protocol::isis};

/// The protocol's name in profiles and case ids.
std::string_view name_of(wire::Protocol protocol);
std::optional<wire::Protocol> protocol_named(std::string_view name);
/// The names of the editions in profiles, the newest first.
std::vector<std::pair<std::string_view, Edition>> named_editions();
std::vector<std::string_view> known_capabilities(wire::Protocol protocol);
/// The capabilities that a case switches on through a template name, each with that name.
std::map<std::string_view, std::string_view> switched_capabilities();
/// Each timer's name in profiles and templates.
std::vector<std::pair<std::string_view, Seconds Timers::*>> named_timers(wire::Protocol protocol);
/// The same for the timers that a profile may leave out.
std::vector<std::pair<std::string_view, Seconds Timers::*>> optional_timers(wire::Protocol protocol);

/// The first dotted numbers in a text, such as "frr-10.3-dev". Empty if it has none.
VersionNumber version_number(std::string_view text);
/// Leaves the claims and daemons of this version. Throws std::runtime_error if that matters and it has no number.
void adapt_to_version(Profile& profile, std::string_view version);

/// The text of each file in profiles/, by name.
std::map<std::string_view, std::string_view> built_in_profiles();
/// The same for the commented profiles in starters/, which a user's own begins from.
std::map<std::string_view, std::string_view> starter_profiles();

/// Throws std::runtime_error, naming the place and the cause, if the text is not a valid profile.
/// Relative paths in it count from `folder`.
Profile parse_profile(std::string_view json, const std::filesystem::path& folder = ".");
/// A built-in profile by its name, or any other by its path.
Profile load_profile(const std::string& name_or_path);

} // namespace gracecheck::dut
