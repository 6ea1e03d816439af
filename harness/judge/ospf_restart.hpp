// Patterns for the packets of a restarting OSPF DUT (RFC 3623 section 2, RFC 5187 section 3).
#pragma once

#include "judge/ospf.hpp"

/// What the packets of a DUT that restarts reveal: RFC 3623 section 2, RFC 5187 section 3.
namespace gracecheck::judge::ospf {

/// The DUT's own LSA in this update that is meant as a grace-LSA, well-formed or not, and is not flushed.
const Lsa* own_grace_lsa(const Record& record);

Pattern any_grace_lsa();
Pattern any_grace_lsa(const Segment& segment);
Pattern flush_of_any_grace_lsa();
/// A flush that is more recent than this instance, and so removes it (RFC 2328 13.1).
Pattern effective_flush(const Segment& segment, const LsaHeader& header);
/// Of any type.
Pattern flush_of_own_lsa();

// The trace must outlive these patterns. `before` is the last frame before the DUT began to restart.

/// An own LSA of types 1 to 5 or 7, or their OSPFv3 counterparts, that is neither the last instance that the DUT sent
/// before nor one that it has been given since.
Pattern origination(const Trace& trace, const Record& before);
/// Any of the signs that a restart is over: an origination, or a flush of such an LSA or of a grace-LSA.
Pattern end_of_restart(const Trace& trace, const Record& before);
/// An own LSA that pairs a Link State ID and a prefix of which either had another partner before.
Pattern renumbering(const Trace& trace, const Record& before);

} // namespace gracecheck::judge::ospf
