// Describes a frame for a report: a one-line summary, a tree of fields, and the fields to highlight.
#pragma once

#include "judge/verdict.hpp"
#include "wire/frame.hpp"

/// Frames in words, for the reader of a report. No verdict rests on any of it.
namespace gracecheck::dissect {

struct Field {
    std::string name;
    std::string value; ///< Of a field with parts, what sets it apart from its like. It may be empty.
    std::vector<Field> parts;
};

/// A field's position in each level of the tree, from the top.
using Path = std::vector<std::size_t>;

/// A short line: "LS Update: grace-LSA, 60 s".
std::string summary_of(const wire::Frame& frame);
/// One field for each layer, with all that has been decoded below it.
std::vector<Field> fields_of(const wire::Frame& frame);
/// The fields that a check is about, in a frame that it cites. Empty if the frame only marks a time, or if what is
/// wrong is that no packet came.
std::vector<Path> fields_at_issue(const judge::Check& check, const wire::Frame& frame);

} // namespace gracecheck::dissect
