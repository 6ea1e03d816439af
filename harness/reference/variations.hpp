// The numeric switches of the reference router that apply to every protocol. Each takes a number of seconds.
#pragma once

#include "reference/switch_name.hpp"

#include <array>

namespace gracecheck::reference {

inline constexpr auto common_quantities = std::to_array<SwitchDeclaration>({
    {"hello_interval", "has this hello interval"},
    {"retransmit_interval", "has this retransmission interval"},
    {"spf_delay", "calculates its routes this long after a change"},
});

/// The simulation applies these, so the DUT `reference` does not have them.
inline constexpr auto simulated_quantities = std::to_array<SwitchDeclaration>({
    {"outage", "is away for this long in each restart, crash and reboot"},
    {"hello_handling", "handles a hello this long after the hello has arrived"},
    {"update_handling", "handles an LSP or a Link State Update this long after its arrival"},
    {"exchange_handling", "handles every other packet this long after its arrival"},
    {"forwarding_delay", "forwards by new routes this long after it has calculated them"},
});

using Quantity = NameIn<common_quantities, simulated_quantities>;

} // namespace gracecheck::reference
