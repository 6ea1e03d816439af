// Checks the format of the Restart TLV (RFC 8706 3.2) and the completeness of a set of CSNPs.
#pragma once

#include "wire/isis/tlv.hpp"

#include <map>

/// The form of the Restart TLV (RFC 8706 3.2), and what makes a set of CSNPs complete.
namespace gracecheck::judge::monitors::isis {

using namespace wire::isis;
using wire::isis::Level;

// Each is true of a TLV that breaks the rule as RFC 8706 has it.
bool has_invalid_flags(const Restart& tlv);
bool lacks_remaining_time(const Restart& tlv);
bool lacks_neighbor(const Restart& tlv);
bool has_spare_fields(const Restart& tlv);

/// "RA set, 20 s remaining, for 1980.1800.0002", and so on.
std::string describe(const Restart& tlv);

/// The LSP IDs that some CSNPs speak for.
class Coverage {
public:
    void add(LspId start, LspId end);
    [[nodiscard]] bool is_complete() const;

private:
    std::map<LspId, LspId> ranges_; ///< None touches another.
};

} // namespace gracecheck::judge::monitors::isis
