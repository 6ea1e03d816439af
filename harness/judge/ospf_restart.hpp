// Patterns for the packets of a restarting OSPF DUT (RFC 3623 section 2, RFC 5187 section 3).
#pragma once

#include "judge/ospf.hpp"

/// What the packets of a DUT that restarts reveal: RFC 3623 section 2, RFC 5187 section 3.
namespace gracecheck::judge::ospf {

/// The DUT's own grace-LSA in this update, unless that LSA is flushed. The grace-LSA may be malformed.
const Lsa* own_grace_lsa(const Record& record);

Pattern any_grace_lsa();
Pattern any_grace_lsa(const Segment& segment);
Pattern flush_of_any_grace_lsa();
/// A flush that is more recent than this instance, and so removes it (RFC 2328 13.1).
Pattern effective_flush(const Segment& segment, const LsaHeader& header);
/// A flush of a self-originated LSA of any type.
Pattern flush_of_own_lsa();

// The trace must outlive these patterns. `before` is the last frame before the DUT began to restart.

/// A new instance of a self-originated LSA of types 1 to 5 or 7, or of their OSPFv3 counterparts. The DUT's last
/// instance before the restart is not new. Neither is an instance that a neighbor has sent to the DUT since.
Pattern origination(const Trace& trace, const Record& before);
/// A sign that the restart is over: an origination, a flush of an LSA of those types, or a flush of a grace-LSA.
Pattern end_of_restart(const Trace& trace, const Record& before);
/// A self-originated LSA whose prefix had another Link State ID before, or whose Link State ID had another prefix.
Pattern renumbering(const Trace& trace, const Record& before);

} // namespace gracecheck::judge::ospf
