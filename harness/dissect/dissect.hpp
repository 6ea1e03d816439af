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
    // The rest lets a check's subject find the field.
    judge::FieldId id{};
    judge::Advertisement advertisement; ///< If the field is an LSA or LSP, or the header or name of one.
    std::vector<std::string> entries;   ///< If the field is an entry of a list, each judge::Value that names it.
    bool is_fault = false;              ///< The field says why something does not decode.
};

/// A field's position in each level of the tree, from the top.
using Path = std::vector<std::size_t>;

/// A short line: "LS Update: grace-LSA, 60 s".
std::string summary_of(const wire::Frame& frame);
/// One field for each layer, with all that has been decoded below it.
std::vector<Field> fields_of(const wire::Frame& frame);

} // namespace gracecheck::dissect
