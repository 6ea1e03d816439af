// Tells the frame that a check judged from the frames that only mark a time.
#pragma once

#include "judge/verdict.hpp"

namespace gracecheck::dissect {

/// Whether the check's own words single out another frame as the one that it judged. A stimulus can look just like
/// the answer to it, and `fields_at_issue`, which goes by content, cannot tell the two apart.
bool only_marks_a_time(const judge::Check& check, std::size_t frame_number);

} // namespace gracecheck::dissect
