// The IS-IS rules that one PDU decides. Both the cases and the monitors apply them.
#pragma once

#include "judge/field_id.hpp"
#include "judge/isis_windows.hpp"
#include "judge/query.hpp"

namespace gracecheck::judge::isis {

/// The flags that a Restart TLV must have. A member without a value may be anything.
struct Flags {
    std::optional<bool> rr;
    std::optional<bool> ra;
    std::optional<bool> sa;
    std::optional<bool> pr;
    std::optional<bool> pa;
    std::optional<wire::isis::SystemId> neighbor;
};

inline constexpr Flags normal_hello{false, false, false, false, false};
/// The first hello of a restarting router (RFC 8706 3.3.1).
inline constexpr Flags restarting_hello{.rr = true, .sa = false};
/// The hellos of a starting router, until T1 first expires (RFC 8706 3.3.2).
inline constexpr Flags starting_hello{.rr = false, .sa = true};

/// "RR set and SA clear"
std::string describe(const Flags& flags);
bool has_flags(const wire::isis::Restart& tlv, const Flags& flags);
/// Unless the state is Down, the TLV must name this neighbor or no neighbor.
bool has_three_way_state(const std::optional<wire::isis::ThreeWay>& tlv, wire::isis::ThreeWayState state,
                         wire::isis::SystemId neighbor);
bool has_overload_bit(const wire::isis::Lsp& lsp);

/// The flag that differs from `flags`. If no flag differs, the flag that tells the most.
Subject flags_subject(const std::optional<wire::isis::Restart>& tlv, const Flags& flags);
/// The three-way state of a hello. If the state is right and the TLV names another system than `neighbor`, that system.
Subject three_way_subject(const std::optional<wire::isis::ThreeWay>& tlv, wire::isis::ThreeWayState expected,
                          std::optional<wire::isis::SystemId> neighbor = {});
/// "Up", "Initializing" or "Down".
std::string name_of(wire::isis::ThreeWayState state);

/// What one rule says about one PDU.
struct Ruling {
    bool holds = false;
    std::string duty; ///< What the router must do. It follows the router's name: "keeps the LAN ID X".
    Subject subject;

    /// "the DUT keeps the LAN ID X"
    [[nodiscard]] std::string expected() const { return "the DUT " + duty; }
    [[nodiscard]] Reading observed() const { return reading(holds, subject); }
};

/// `which` names the hello: "its first hello on each circuit".
Ruling sets_flags(const std::optional<wire::isis::Restart>& tlv, const Flags& flags, std::string_view which);
/// The first hello of a restarting router on a point-to-point circuit (RFC 8706 3.3.1).
Ruling begins_initializing(const std::optional<wire::isis::ThreeWay>& tlv);
/// An RA or a PA (RFC 8706 3.2, 3.2.1 b and 3.2.3 b). The edition and the circuit decide whether the field may be
/// absent.
Ruling names_restarter(const wire::isis::Restart& tlv, wire::isis::SystemId restarter, bool is_lan,
                       wire::isis::Edition edition);
/// An RA on a point-to-point circuit (RFC 8706 3.2.1 b). The field is optional, but must not be stale.
Ruling echoes_circuit_id(const std::optional<wire::isis::ThreeWay>& tlv, std::uint32_t circuit_id);
/// An RA or a PA that is sent `left` before the adjacency expires (RFC 8706 3.2.1 b and 3.2.3 b).
Ruling gives_remaining_time(const wire::isis::Restart& tlv, Duration left, const Windows& windows);
/// A PR, before a restart that takes at least `outage` (RFC 8706 3.2.3).
Ruling asks_for_enough_time(const wire::isis::Restart& tlv, Duration outage);
/// A LAN hello without RR (RFC 8706 3.2.1 c and 3.3.1).
Ruling keeps_lan_id(const wire::isis::Hello& hello, wire::isis::NodeId lan_id);
/// The first LSP after T3 has expired (RFC 8706 3.4.1.1).
Ruling sets_overload_bit(const wire::isis::Lsp& lsp);

} // namespace gracecheck::judge::isis
