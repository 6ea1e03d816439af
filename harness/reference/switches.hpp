// The reference router's switches: editions, legal variations and deliberate faults.
#pragma once

#include "dut/profile.hpp"
#include "reference/switch_name.hpp"

/// gracecheck's own router, which tests the cases. It passes every case, and a case must catch each of its faults.
namespace gracecheck::reference {

/// The text of each file in profiles/, by name.
std::map<std::string_view, std::string_view> profile_texts();

struct Fault {
    std::string name;
    std::string description;
    std::set<std::string> also_breaks; ///< The names of the other requirements that the router then violates.
    std::string violates; ///< The last part of the id of the requirement. For most faults that is the name too.
};

/// Behavior that differs from the default, and is equally legal.
using Variation = SwitchDeclaration;

std::vector<Fault> faults(wire::Protocol protocol);
std::vector<Variation> variations(wire::Protocol protocol);
/// The switches that take a number.
std::vector<SwitchDeclaration> quantities(wire::Protocol protocol);
/// The editions of IS-IS restart that a profile can name, and "none" for a router without restart signaling.
std::vector<std::string_view> editions();

/// How the router is to behave: an edition, variations, and faults.
class Switches {
public:
    Switches() = default;
    /// A numeric switch is written "name=value". "drawn=N" stands for the switches of the Nth drawn router, which the
    /// other names override. Throws std::runtime_error for an unknown name, a bad value, or a second edition.
    explicit Switches(const std::vector<std::string>& names);

    /// None for a router without restart signaling.
    [[nodiscard]] std::optional<dut::Edition> edition() const { return edition_; }
    [[nodiscard]] bool has(DeclaredName name) const { return names_.contains(name.str()); }
    /// The value of a numeric switch, if it is given.
    [[nodiscard]] std::optional<Duration> time(DeclaredName name) const { return time_named(name.str()); }
    /// Whether a switch has an effect only in the simulation.
    [[nodiscard]] bool needs_simulation() const;
    /// Every switch as the command line takes it, with a drawn router spelled out.
    [[nodiscard]] std::vector<std::string> spelled_out() const;
    /// For an IS-IS fault that is declared once for the two phases "restarting" and "starting".
    [[nodiscard]] bool has_in_phase(std::string_view phase, DeclaredName fault) const;

    /// An ordinary profile that runs the router with these switches, and claims the resulting capabilities.
    [[nodiscard]] dut::Profile profile() const;

private:
    void add(const std::string& word);
    [[nodiscard]] std::optional<Duration> time_named(std::string_view name) const;
    void set_timers(dut::Profile& profile) const;

    std::vector<std::string> given_;
    std::map<std::string, Duration, std::less<>> values_;
    std::optional<dut::Edition> edition_ = dut::Edition::rfc8706;
    std::set<std::string, std::less<>> names_;
};

} // namespace gracecheck::reference
