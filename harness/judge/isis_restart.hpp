// Patterns and conditions on a DUT's IS-IS restart signaling and overload bit.
#pragma once

#include "judge/isis.hpp"
#include "judge/isis_rules.hpp"

/// What a DUT's PDUs reveal of restart signaling and of the overload bit.
namespace gracecheck::judge::isis {

using wire::isis::Restart;
using wire::isis::SystemId;

/// The Restart TLV of a hello.
std::optional<Restart> restart_of(const Record& record);
/// "the hello has RA set, Remaining Time 20 s, for 1980.1800.0002"
std::string describe_hello(const Record& record);

Pattern hello_with(Circuit circuit, const Flags& flags);
/// The DUT's last hello on the circuit has SA or RR set.
Condition is_starting(Circuit circuit);
Condition has_lan_id(Circuit circuit, NodeId id);

// Hellos on any link that break a rule on the form of the TLV.
Pattern hello_without_restart_tlv();
Pattern hello_with_invalid_flags();
Pattern hello_lacking_remaining_time();
Pattern hello_lacking_neighbor();
Pattern hello_with_spare_fields();
Pattern hello_with_tlv_length_other_than(std::size_t length);

/// The DUT's LSP number zero has the overload bit.
Condition is_overloaded(Level level, SystemId dut);
/// The LSPs of `dut` list this prefix.
Condition lsp_has_prefix(Level level, SystemId dut, wire::Ipv4Prefix prefix);
/// The DUT's LSP number zero on the circuit, with or without the overload bit if `overloaded` has a value.
Pattern own_lsp(Circuit circuit, SystemId dut, std::optional<bool> overloaded = {});
/// On any link, and not purged.
Pattern pseudonode_lsp(Level level, SystemId dut);
/// On any link, a purge of any of the DUT's LSPs.
Pattern own_purge(SystemId dut);

/// The versions of its own LSPs that a DUT had in the network when it went down.
class EarlierLsps {
public:
    /// From the frames of this record's session, up to and including the record.
    EarlierLsps(const Trace& trace, const Record& last_before, SystemId dut);

    /// On any link, one of the DUT's LSPs in another version. Flooding an earlier version does not count.
    [[nodiscard]] Pattern new_version(Level level, bool pseudonodes_too) const;
    /// A CSNP that lists one of the DUT's LSPs in another version.
    [[nodiscard]] Pattern csnp_with_new_version() const;

private:
    [[nodiscard]] bool is_new(Level level, const wire::isis::LspEntry& entry) const;

    SystemId dut_;
    std::map<std::pair<Level, LspId>, wire::isis::LspEntry> versions_;
};

} // namespace gracecheck::judge::isis
