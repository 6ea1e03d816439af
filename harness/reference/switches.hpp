// The reference router's switches: editions, legal variations and deliberate faults.
#pragma once

#include "dut/profile.hpp"

/// gracecheck's own router, which proves the cases: it passes them all, and each of its faults must be caught.
namespace gracecheck::reference {

/// The text of each file in profiles/, by name.
std::map<std::string_view, std::string_view> profile_texts();

struct Fault {
    std::string name; ///< The last part of the id of the requirement that it breaks.
    std::string description;
};

/// Behaviour that is different, and as legal.
struct Variation {
    std::string_view name;
    std::string_view description;
    std::string_view edition; ///< The edition of IS-IS restart in which it makes a difference, if not the newest.
};

const std::vector<Fault>& isis_faults();
std::vector<Fault> ospf_faults(wire::Protocol protocol);
std::vector<Fault> faults(wire::Protocol protocol);
std::vector<Variation> variations(wire::Protocol protocol);
/// Of IS-IS restart: those of profiles, and "none" for a router without restart signaling.
std::vector<std::string_view> editions();

/// How the router is to behave: an edition, variations, and faults.
class Switches {
public:
    Switches() = default;
    /// Throws std::runtime_error for an unknown name, or a second edition.
    explicit Switches(const std::vector<std::string>& names);

    /// None for a router without restart signaling.
    [[nodiscard]] std::optional<dut::Edition> edition() const { return edition_; }
    [[nodiscard]] bool has(std::string_view name) const { return names_.contains(name); }

    /// An ordinary profile that runs the router with these switches, and claims what it then does.
    [[nodiscard]] dut::Profile profile() const;

private:
    std::optional<dut::Edition> edition_ = dut::Edition::rfc8706;
    std::set<std::string, std::less<>> names_;
};

} // namespace gracecheck::reference
