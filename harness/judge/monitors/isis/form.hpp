// Checks the format of the Restart TLV (RFC 8706 3.2) and the completeness of a set of CSNPs.
#pragma once

#include "judge/field_id.hpp"
#include "wire/isis/pdu.hpp"

#include <map>

/// The form of the Restart TLV (RFC 8706 3.2), and what makes a set of CSNPs complete.
namespace gracecheck::judge::monitors::isis {

using namespace wire::isis;
using wire::isis::Level;

/// A rule of RFC 8706 on the fields of a Restart TLV.
struct FormRule {
    std::string_view requirement;
    std::string_view duty; ///< What a router must do. It follows the router's name.
    bool (*is_broken)(const Restart&);
    /// The field that breaks the rule, for a TLV that breaks it.
    Subject (*subject)(const Restart&);
};

extern const FormRule valid_flags;
extern const FormRule remaining_time_present;
extern const FormRule neighbor_present;
extern const FormRule no_spare_fields;

/// The length of a hello's first Restart TLV, or that the hello has no Restart TLV.
Subject length_subject(const Tlvs& tlvs, Value expected);
/// The lengths at which a Restart TLV ends after a whole field.
inline constexpr const char* valid_lengths = "1, 3 or 9";

/// "RA set, Remaining Time 20 s, for 1980.1800.0002"
std::string describe(const Restart& tlv);

/// The LSP IDs that a set of CSNPs covers.
class Coverage {
public:
    void add(LspId start, LspId end);
    [[nodiscard]] bool is_complete() const;
    /// The first LSP ID that the set leaves out, and the end of `last` that faces that gap. The set is not complete.
    [[nodiscard]] Subject gap_subject(const Csnp& last) const;

private:
    std::map<LspId, LspId> ranges_; ///< No range touches another range.
};

} // namespace gracecheck::judge::monitors::isis
