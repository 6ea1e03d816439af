// Reassembles fragmented OSPF packets in the trace of a case.
#pragma once

#include "judge/trace.hpp"

namespace gracecheck::script {

/// If the trace's last record is the IP fragment that completes an OSPF packet, gives it that packet, as Wireshark
/// shows it. Any other fragment of one gets no payload. OSPF may rely on fragmentation (RFC 2328 A.1, RFC 5340 A.1).
void reassemble_last(judge::Trace& trace);

} // namespace gracecheck::script
