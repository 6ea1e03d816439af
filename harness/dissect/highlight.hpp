// Finds the decoded fields that a check's subject is about.
#pragma once

#include "dissect/dissect.hpp"

namespace gracecheck::dissect {

struct Highlight {
    std::vector<Path> paths;
    /// What the reader cannot see in the field itself: the entry that is missing, or the expected and earlier value.
    std::string note;
};

/// `frame` is the frame that the subject names. A field or entry that the frame lacks is shown by what should hold it.
/// There are no paths if the subject is not about a frame's content, or if the frame lacks the LSA, LSP or entry.
Highlight highlight_of(const judge::Subject& subject, const wire::Frame& frame);

} // namespace gracecheck::dissect
