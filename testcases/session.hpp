// Finds the first frame of the current DUT's session in a trace.
#pragma once

#include "script/lab.hpp"

namespace gracecheck::testcases {

/// The first frame of the present DUT's session. With an attached DUT, that is not the first of the trace.
inline const judge::Record& first_frame(const script::Lab& lab)
{
    const judge::Trace& trace = lab.trace();
    return *std::ranges::lower_bound(trace.records, trace.sessions.size() - 1, {}, &judge::Record::session);
}

} // namespace gracecheck::testcases
